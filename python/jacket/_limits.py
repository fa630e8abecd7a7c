"""The cores and the memory that this process may use, within any container's limits."""

from __future__ import annotations

import math
import os
from collections.abc import Iterator

from jacket import _core


def _words(path: str) -> list[str]:
    try:
        with open(path, encoding="ascii", errors="replace") as file:
            return file.read().split()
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


def read_limits(root: str = "") -> int:
    """Tells the engine both limits, and returns that of memory."""
    cores, memory = container_limits(root)
    usable = int(min(memory, os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")))
    _core.set_limits(int(min(cores, 2**16)), usable)
    return usable


MEMORY = read_limits()


def require_memory(size: int, what: str, remedy: str) -> None:
    """Refuse at once what could only end in swapping or in the process being killed."""
    if size > MEMORY:
        raise ValueError(
            f"{what} would take {size / 2**30:.3g} GiB and this process may use "
            f"{MEMORY / 2**30:.3g} GiB; {remedy}"
        )
