"""Builds jacket's wheel for any platform, for this version of Python, with Zig's Clang."""

import os
import re
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parent.parent
VERSION = sysconfig.get_python_version()
TAG = VERSION.replace(".", "")


class Target(NamedTuple):
    zig: str
    """Zig's name for it, which includes the oldest system that it supports."""
    platform: str
    """Python's name for it."""
    suffix: str
    """The end of an extension module's file name."""


LINUX_X86 = Target("x86_64-linux-gnu.2.28", "linux-x86_64", f".cpython-{TAG}-x86_64-linux-gnu.so")
LINUX_ARM = Target(
    "aarch64-linux-gnu.2.28", "linux-aarch64", f".cpython-{TAG}-aarch64-linux-gnu.so"
)
MACOS_X86 = Target("x86_64-macos.13.3", "macosx-13.3-x86_64", f".cpython-{TAG}-darwin.so")
MACOS_ARM = Target("aarch64-macos.13.3", "macosx-13.3-arm64", f".cpython-{TAG}-darwin.so")
WINDOWS = Target("x86_64-windows-gnu", "win-amd64", f".cp{TAG}-win_amd64.pyd")


def run(*command: object, **options: object) -> None:
    subprocess.run(list(map(str, command)), check=True, **options)


def announce(message: str) -> None:
    print(f"== {message}", flush=True)


def _headers(folder: Path) -> Path:
    """This Python's headers, which serve every 64-bit Unix."""
    include = Path(sysconfig.get_path("include"))
    # Debian's own pyconfig.h only includes the real one, from a folder that Zig does not search.
    config = include.parent / sysconfig.get_config_var("MULTIARCH") / include.name / "pyconfig.h"
    headers = Path(shutil.copytree(include, folder / include.name, dirs_exist_ok=True))
    if config.exists():
        shutil.copy2(config, headers / "pyconfig.h")
    return headers


def build_wheel(target: Target, windows_python: Path | None = None) -> Path:
    """Each target keeps its objects, so only what has changed is compiled again."""
    announce(f"Building for {target.zig}")
    folder = ROOT / "build" / f"objects-{target.zig}"
    shutil.rmtree(folder / "wheel", ignore_errors=True)
    defined = {
        "JACKET_TARGET": target.zig,
        "JACKET_WERROR": "ON",
        "Python_INCLUDE_DIR": windows_python / "include" if windows_python else _headers(folder),
        "PYTHON_MODULE_EXTENSION": target.suffix,
    }
    if windows_python is not None:
        defined["Python_LIBRARY"] = windows_python / f"libs/python{TAG}.lib"
    run(
        *(sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", folder / "wheel"),
        *(f"-Cbuild-dir={folder}", "-Cinstall.strip=false"),
        *(f"-Ccmake.define.{name}={value}" for name, value in defined.items()),
        ROOT,
        env=os.environ
        | {"_PYTHON_HOST_PLATFORM": target.platform, "SETUPTOOLS_EXT_SUFFIX": target.suffix},
    )
    return next((folder / "wheel").glob("*.whl"))


def manylinux_wheel(target: Target, folder: Path) -> Path:
    """auditwheel finds the oldest glibc that the wheel could run with, and 2.28 must be enough.

    It cannot be asked for a particular tag of another processor, so the tag is set afterwards.
    """
    tag = target.platform.replace("linux-", "manylinux_2_28_")
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as audited:
        run("auditwheel", "repair", f"--wheel-dir={audited}", build_wheel(target))
        (wheel,) = Path(audited).iterdir()
        if min(map(int, re.findall(r"manylinux_2_(\d+)", wheel.name))) > 28:
            sys.exit(f"{wheel.name} needs a glibc that is newer than 2.28")
        run("wheel", "tags", f"--platform-tag={tag}", wheel)
        return Path(shutil.copy(next(Path(audited).glob(f"*-{tag}.whl")), folder))
