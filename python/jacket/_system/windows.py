"""Windows. The module `posix` says what each name is for."""

from __future__ import annotations

import sys

assert sys.platform == "win32"

import ctypes
import errno
import math
import msvcrt
import os
import stat
import threading
import time
from ctypes import wintypes

ENDING_SIGNALS = "SIGTERM", "SIGBREAK"

INTERRUPTED_STATUS = 0xC000013A - 2**32
"""This is STATUS_CONTROL_C_EXIT, after which cmd offers to end a batch file."""

TEXT_ENCODING: str | None = "utf-8"
"""Redirected text would otherwise be in a code page that lacks most letters."""

_kernel = ctypes.WinDLL("kernel32", use_last_error=True)
_IGNORE_MERGE_ERRORS = 2


def _handle(descriptor: int) -> wintypes.HANDLE:
    return wintypes.HANDLE(msvcrt.get_osfhandle(descriptor))


def _is_empty_pipe(descriptor: int) -> bool:
    """A pipe that was closed at its other end does not count, nor does anything but a pipe."""
    held = wintypes.DWORD()
    is_open = _kernel.PeekNamedPipe(_handle(descriptor), None, 0, None, ctypes.byref(held), None)
    return bool(is_open) and held.value == 0


def container_limits(_root: str = "") -> tuple[float, float]:
    return math.inf, math.inf


def hold_across_forks(_lock: threading.RLock) -> None:
    """Windows cannot fork."""


def read_some(descriptor: int, size: int) -> bytes:
    # Ctrl-C cannot interrupt a read from a pipe, so the waiting is done here. A pipe holds little
    # and a sleep is long, so a writer that keeps up is waited for without sleeping.
    busy_until = time.perf_counter() + 0.002
    while _is_empty_pipe(descriptor):
        time.sleep(0 if time.perf_counter() < busy_until else 0.001)
    return os.read(descriptor, size)


def write_some(descriptor: int, data: memoryview) -> int:
    return os.write(descriptor, data)


def is_closed_pipe(error: BaseException) -> bool:
    # The C library usually reports one as an invalid argument, as it does a bad file name.
    is_invalid = isinstance(error, OSError) and error.errno == errno.EINVAL and not error.filename
    return isinstance(error, BrokenPipeError) or (is_invalid and stat.S_ISFIFO(os.fstat(1).st_mode))


def is_terminal(descriptor: int) -> bool:
    # `os.isatty` is true of NUL too.
    return bool(_kernel.GetConsoleMode(_handle(descriptor), ctypes.byref(wintypes.DWORD())))


def descriptor_named(_path: str) -> int | None:
    return None


def reserve_space(_descriptor: int, _start: int, _size: int) -> None:
    """Making the memory map reserves the space."""


def replace_contents(old: str, new: str) -> None:
    # Without a backup, a failure half way could leave neither file.
    backup = f"{new}.old"
    if _kernel.ReplaceFileW(old, new, backup, _IGNORE_MERGE_ERRORS, None, None):
        os.remove(backup)
        return
    error = ctypes.WinError(ctypes.get_last_error())
    if os.path.exists(backup):
        os.replace(backup, old)
    error.filename = new
    raise error
