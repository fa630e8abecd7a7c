"""The one cache: the runners that were used last, bounded in bytes and in number."""

from __future__ import annotations

import os
import threading
from collections.abc import Callable, Hashable
from typing import Any, Protocol, TypeVar

from jacket import _core
from jacket._checks import Array, public
from jacket._system import system

MOST_RUNNERS = 256

Run = Callable[[Array, Any, Any, Any, Any, Any], Array]
"""`run(x, axis, n, block, out, workers)`."""

Index = dict[Hashable, Any]
"""Finds the function that runs a call. The engine enters transforms in it under integer keys."""


class _Sized(Protocol):
    @property
    def nbytes(self) -> int: ...


_Kept = TypeVar("_Kept", bound=_Sized)


def _most_bytes() -> int:
    text = os.environ.get("JACKET_CACHE_MIB") or "256"
    if not text.isdecimal():
        raise ImportError(f"JACKET_CACHE_MIB is {text!r}; unset it or give a whole number of MiB")
    return int(text) << 20


MOST_BYTES = _most_bytes()

calls: Index = {}
"""The index of the cache.

It is emptied whenever the runners change. So it keeps none alive, and the calls that find their
runners again mark those as recent, while a look-up that succeeds here has nothing to record.
"""

_runners: dict[Hashable, Any] = {}  # the most recent last
_sizes: dict[Hashable, int] = {}
_unmeasured: set[Hashable] = set()
_lock = threading.RLock()
system.hold_across_forks(_lock)


def find(key: Hashable, make: Callable[[], _Kept]) -> _Kept:
    """The runner of this key. The caller trims, once the runner has the tables that it needs."""
    with _lock:
        runner: _Kept | None = _runners.pop(key, None)
        if runner is None:
            runner = make()
            calls.clear()
        _runners[key] = runner
        _unmeasured.add(key)
        return runner


def trim(*grown: Hashable) -> None:
    """Drops any runner that is too large alone, and then the oldest until the rest fit."""
    with _lock:
        if _core.kept_scratch() > MOST_BYTES // 2:
            _core.free_scratch()
        room = max(MOST_BYTES - _core.kept_scratch(), 0)
        for key in _unmeasured.union(grown):
            if key in _runners:
                _sizes[key] = _runners[key].nbytes
                if _sizes[key] > room:
                    _drop(key)
        _unmeasured.clear()
        while len(_runners) > MOST_RUNNERS or sum(_sizes.values()) > room:
            _drop(next(iter(_runners)))


def _drop(key: Hashable) -> None:
    del _runners[key], _sizes[key]
    calls.clear()


@public
def clear_cache() -> None:
    """Free the plans and the scratch memory that calls have left for later ones.

    A `Plan` that is held stays valid, and keeps its own tables.

    >>> jk.clear_cache()
    """
    with _lock:
        calls.clear()
        _runners.clear()
        _sizes.clear()
        _unmeasured.clear()
    _core.free_scratch()
    _core.return_freed_memory()
