"""The cores and the memory that this process may use, within any container's limits."""

from __future__ import annotations

from jacket import _core
from jacket._system import system


def read_limits(root: str = "") -> int:
    """Tells the engine both limits, and returns that of memory."""
    cores, memory = system.container_limits(root)
    usable = int(min(memory, _core.physical_memory()))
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
