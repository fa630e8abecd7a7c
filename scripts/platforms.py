"""Tests jacket on the platforms that an x86-64 Linux machine can emulate, and links it for macOS.

    make platforms [ONLY="windows arm"]

The emulated processors run only the essential tests, which reach every pass and the command.
"""

import sys

import cross
import rigs

PYTEST = "-m", "pytest", "-q", "--numprocesses=auto", "--dist=worksteal", "-p", "no:cacheprovider"


def _essential_tests(rig: rigs.Rig, target: cross.Target) -> None:
    rig.install(cross.manylinux_wheel(target, rigs.RIGS), "-rtests/essential-requirements.txt")
    rig.run("-c", "import jacket; jacket.show_config()")
    rig.run(*PYTEST, "-m", "essential")


def windows() -> None:
    """The wheel is built here, because Zig does not start under Wine 8."""
    rig, python = rigs.windows()
    wheel = cross.build_wheel(cross.WINDOWS, python)
    # pip does not see that pytest and others need these on Windows, as it runs on Linux.
    rig.install(wheel, f"{wheel}[test]", "colorama", "tzdata")
    rig.run("-c", "import jacket; jacket.show_config()")
    # Under Wine, Dask's cluster of processes never starts, even without jacket.
    rig.run(*PYTEST, "--ignore=tests/test_instruction_sets.py", "-k", "not dask_on_two_processes")


def arm() -> None:
    _essential_tests(rigs.linux_arm(), cross.LINUX_ARM)


def without_avx() -> None:
    """Nehalem is the oldest processor that NumPy runs on."""
    _essential_tests(rigs.linux_x86("Nehalem"), cross.LINUX_X86)


def macos() -> None:
    for target in cross.MACOS_ARM, cross.MACOS_X86:
        cross.build_wheel(target)


def main(names: list[str]) -> None:
    checks = {check.__name__: check for check in (windows, arm, without_avx, macos)}
    if not set(names) <= set(checks):
        sys.exit(f"choose from {', '.join(checks)}")
    for name in names or checks:
        checks[name]()
        cross.announce(f"Passed: {name}")


if __name__ == "__main__":
    main(sys.argv[1:])
