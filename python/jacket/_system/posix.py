"""Linux, macOS and their like."""

from __future__ import annotations

import contextlib
import math
import os
import re
import stat
import sys
import threading
from collections.abc import Iterator

assert sys.platform != "win32"

ENDING_SIGNALS = "SIGTERM", "SIGHUP", "SIGQUIT", "SIGXCPU"
"""These end a process at once, unless it handles them."""

INTERRUPTED_STATUS = 130
"""The exit status by which a shell knows that Ctrl-C ended a command."""

TEXT_ENCODING: str | None = None
"""The encoding for text on the standard streams. None leaves that of the locale."""


def _words(path: str) -> list[str]:
    try:
        with open(path, "rb") as file:
            return os.fsdecode(file.read()).split()
    except OSError:
        return []


def _control_groups(root: str) -> Iterator[str]:
    """The folders of this process's groups and of their ancestors, whose limits all apply."""
    for line in _words(f"{root}/proc/self/cgroup"):
        controllers, _, group = line.partition(":")[2].partition(":")
        if not controllers or {"cpu", "memory"} & set(controllers.split(",")):
            names = group.rstrip("/").split("/")
            for depth in range(len(names)):
                yield f"{root}/sys/fs/cgroup/{controllers}{'/'.join(names[: depth + 1])}"


def container_limits(root: str = "") -> tuple[float, float]:
    """Cores and bytes, from either version of Linux's control groups; infinite without any."""
    cores = memory = math.inf
    for folder in _control_groups(root):
        quota = _words(f"{folder}/cpu.max") or (
            _words(f"{folder}/cpu.cfs_quota_us") + _words(f"{folder}/cpu.cfs_period_us")
        )
        if len(quota) == 2 and quota[0].isdecimal():
            cores = min(cores, math.ceil(int(quota[0]) / int(quota[1])))
        size = _words(f"{folder}/memory.max") or _words(f"{folder}/memory.limit_in_bytes")
        if size and size[0].isdecimal():
            memory = min(memory, int(size[0]))
    return cores, memory


def hold_across_forks(lock: threading.RLock) -> None:
    """A child must not inherit a lock that is held by a thread which the child lacks."""
    os.register_at_fork(
        before=lock.acquire, after_in_parent=lock.release, after_in_child=lock.release
    )


def _wait_for(readable: list[int], writable: list[int]) -> None:
    """A signal that arrives just before a wait does not end it, so each wait is kept short."""
    import select  # Only the command needs it.

    while not any(select.select(readable, writable, [], 0.2)):
        pass


def read_some(descriptor: int, size: int) -> bytes:
    """Waits for at least one byte or the end, even on a descriptor that would not block."""
    while True:
        _wait_for([descriptor], [])
        with contextlib.suppress(BlockingIOError):
            return os.read(descriptor, size)


def write_some(descriptor: int, data: memoryview) -> int:
    """Waits until at least one byte is taken, and returns how many were."""
    while True:
        try:
            return os.write(descriptor, data)
        except BlockingIOError:
            _wait_for([], [descriptor])


def is_closed_pipe(error: BaseException) -> bool:
    """Whether a write failed because its reader has gone."""
    return isinstance(error, BrokenPipeError)


def is_terminal(descriptor: int) -> bool:
    return os.isatty(descriptor)


def descriptor_named(path: str) -> int | None:
    """Names such as /dev/stdout mean a descriptor as it is, and not the file that it has open."""
    for _ in range(40):  # as many links as Linux follows
        folder, name = os.path.realpath(os.path.dirname(path)), os.path.basename(path)
        if re.fullmatch(rf"/dev/fd|/proc/{os.getpid()}(/task/\d+)?/fd", folder) and name.isdigit():
            return int(name)
        if not os.path.islink(path):
            break
        path = os.path.join(folder, os.readlink(path))
    return None


def reserve_space(descriptor: int, start: int, size: int) -> None:
    """Makes a full disk an error now, and not a fault when a memory map is written."""
    if sys.platform == "linux":
        os.posix_fallocate(descriptor, start, size)


def replace_contents(old: str, new: str) -> None:
    """Gives the name `old` the contents of `new`, while it keeps its owner and permissions."""
    status = os.stat(old)
    descriptor = os.open(new, os.O_RDONLY | os.O_NOFOLLOW)
    try:
        os.fchown(descriptor, status.st_uid, status.st_gid)
    except OSError:  # Only writing into the old file then keeps its owner.
        import shutil  # It loads three libraries for compression, which nothing else needs.

        shutil.copyfile(new, old)
    else:
        os.fchmod(descriptor, stat.S_IMODE(status.st_mode))
        os.replace(new, old)
    finally:
        os.close(descriptor)
