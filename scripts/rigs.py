"""Sets up Pythons for other platforms under build/rigs, on Debian or Ubuntu for x86-64.

A rig is only for tests: nothing in it is shipped, and the machine's own packages are not touched.
"""

import hashlib
import os
import shlex
import shutil
import subprocess
import sys
from dataclasses import dataclass, field
from pathlib import Path

from cross import ROOT, TAG, VERSION, announce, run

RIGS = ROOT / "build/rigs"


@dataclass(frozen=True)
class Rig:
    python: list[object]
    packages: Path
    platforms: list[str]
    """The tags of the wheels that it takes."""
    environment: dict[str, str] = field(default_factory=dict)

    def run(self, *arguments: object) -> None:
        """Its output is relayed, because Python under Wine cannot start with a file for that."""
        with subprocess.Popen(
            list(map(str, [*self.python, *arguments])),
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"} | self.environment,
            cwd=ROOT,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
        ) as process:
            while output := process.stdout.read1():
                sys.stdout.buffer.write(output)
                sys.stdout.flush()
        if process.returncode:
            sys.exit(process.returncode)

    def install(self, wheel: Path, *requirements: str) -> None:
        """This machine fetches the requirements, and the rig's own pip installs jacket."""
        done = (
            self.packages / f"installed-{hashlib.sha256(repr(requirements).encode()).hexdigest()}"
        )
        if not done.exists():
            run(
                *(sys.executable, "-m", "pip", "install", "--quiet", "--only-binary=:all:"),
                *(f"--platform={platform}" for platform in self.platforms),
                *("--upgrade", "--target", self.packages, "pip", "numpy", *requirements),
                cwd=ROOT,
            )
            done.touch()
        self.run(
            *("-m", "pip", "--isolated", "install", "--quiet", "--no-index", "--no-deps"),
            *("--force-reinstall", "--no-warn-script-location", wheel.relative_to(ROOT)),
        )


def _require(program: str, remedy: str) -> None:
    if shutil.which(program) is None:
        sys.exit(f"{program} is missing. Install it with {remedy}")


def _linux_rig(name: str, processor: str, home: Path, launcher: list[object]) -> Rig:
    """A virtual environment whose Python is a script, so that subprocesses are emulated too."""
    folder = RIGS / name
    packages, python = folder / f"lib/python{VERSION}/site-packages", folder / "bin/python"
    for made in packages, python.parent:
        made.mkdir(parents=True, exist_ok=True)
    (folder / "pyvenv.cfg").write_text(f"home = {home}\n")
    program = shlex.quote(str(home / f"python{VERSION}"))
    start = f'{shlex.join(map(str, launcher))} -0 "$0"' if launcher else '-a "$0"'
    python.write_text(f'#!/bin/bash\nexec {start} {program} "$@"\n')
    python.chmod(0o755)
    tags = [f"manylinux_2_{minor}_{processor}" for minor in range(17, 29)]
    return Rig([python], packages, [*tags, f"manylinux2014_{processor}"])


def linux_x86(emulated_processor: str | None = None) -> Rig:
    """This machine's Python, on its own processor or on one that qemu emulates."""
    launcher = []
    if emulated_processor is not None:
        _require("qemu-x86_64", "apt-get install qemu-user")
        launcher = ["qemu-x86_64", "-cpu", emulated_processor]
    return _linux_rig(f"x86-{TAG}", "x86_64", Path(sys.base_prefix, "bin"), launcher)


def linux_arm() -> Rig:
    """The distribution's Python for arm64, under qemu. It must be of this Python's version."""
    _require("qemu-aarch64", "apt-get install qemu-user")
    folder = RIGS / f"arm-{TAG}"
    root, apt = folder / "root", folder / "apt"
    if not root.exists():
        announce(f"Fetching the distribution's Python {VERSION} for arm64")
        for made in "lists/partial", "archives/partial":
            (apt / made).mkdir(parents=True, exist_ok=True)
        (apt / "status").touch()
        settings = [
            *("APT::Architecture=arm64", "APT::Architectures=arm64", "APT::Sandbox::User=root"),
            *(f"Dir::State={apt}", f"Dir::State::status={apt}/status", f"Dir::Cache={apt}"),
        ]
        get = ["apt-get", "-qq", "--yes", *(f"-o{setting}" for setting in settings)]
        run(*get, "update")
        run(
            *get,
            "install",
            "--download-only",
            "--no-install-recommends",
            f"python{VERSION}",
            "libstdc++6",
        )
        for package in apt.glob("archives/*.deb"):
            run("dpkg", "--extract", package, apt / "root")
        (apt / "root").rename(root)
    return _linux_rig(folder.name, "aarch64", root / "usr/bin", ["qemu-aarch64", "-L", root])


def windows() -> tuple[Rig, Path]:
    """conda-forge's CPython for Windows under Wine, and the folder that it is installed in."""
    _require("wine", "apt-get install wine wine64")
    _require("micromamba", "the instructions at https://mamba.readthedocs.io")
    folder = RIGS / f"windows-{TAG}"
    packages = folder / "Lib/site-packages"
    environment = {
        "WINEPREFIX": str(folder / "wine"),
        "WINEDEBUG": "-all",
        # Wine 8's own C library lacks some complex functions, so Microsoft's is preferred.
        "WINEDLLOVERRIDES": "ucrtbase,msvcp140=n,b;mscoree,mshtml=",
        "WINEPATH": f"Z:{folder}/Library/bin",
        "LC_ALL": "C.UTF-8",
    }
    if not (folder / "ready").exists():
        announce(f"Setting up Python {VERSION} for Windows under Wine")
        shutil.rmtree(folder, ignore_errors=True)
        run(
            *("micromamba", "create", "--quiet", "--yes", "--prefix", folder, "--platform=win-64"),
            *("--override-channels", "--channel=conda-forge", f"python={VERSION}"),
        )
        (folder / "DLLs/_wmi.pyd").unlink(missing_ok=True)  # It crashes Wine.
        run("wine", "winecfg", "-v", "win10", env=os.environ | environment)
        (folder / "ready").touch()
    python = ["wine", folder / "python.exe"]
    return Rig(python, packages, ["win_amd64"], environment), folder
