"""The one cache: the runners that were used last, bounded in bytes and in number."""

from __future__ import annotations

import itertools
import os
import threading
from collections import deque
from collections.abc import Callable, Hashable
from functools import partial
from typing import Any, Protocol, TypeVar, cast

from jacket import _core
from jacket._checks import Array
from jacket._exports import public
from jacket._system import system

MOST_RUNNERS = 256

Run = Callable[[Array, Any, Any, Any, Any, Any], Array]
"""`run(x, axis, n, block, out, workers)`."""

Index = dict[Hashable, Any]
"""Finds the function that runs a call. The engine enters transforms in it under integer keys."""


class _Sized(Protocol):
    has_new_numbers: bool
    """Whether it took the plan of another runner, and so cost only a copy of its numbers."""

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

A look-up that succeeds here records nothing. So the index is emptied from time to time, and the
calls that then find their runners again mark those as recent. That also frees dropped runners.
"""

_TURNOVER = 2**20
"""The index is emptied when so many bytes have come or gone. A new runner adds a 64th of them."""


class _Entry:
    __slots__ = ("is_reused", "key", "kind", "runner", "size")

    def __init__(self, key: Hashable, kind: Hashable, runner: _Sized) -> None:
        self.key, self.kind, self.runner, self.size = key, kind, runner, 0
        self.is_reused = False


class _Cache:
    """Each entry has a number, which is quicker to hash than its key and keeps nothing alive."""

    def __init__(self) -> None:
        self.numbers: dict[Hashable, int] = {}
        self.entries: dict[int, _Entry] = {}  # the most recent last
        self.kinds: dict[Hashable, dict[int, None]] = {}  # in the same order
        self.unmeasured: set[int] = set()
        self.passed_over: deque[int] = deque(maxlen=MOST_RUNNERS)  # the hashes of some keys
        self.size = self.turnover = 0

    def add(self, number: int, entry: _Entry) -> None:
        self.entries[number] = entry
        self.kinds.setdefault(entry.kind, {})[number] = None
        self.size += entry.size

    def take(self, number: int) -> _Entry:
        entry = self.entries.pop(number)
        del self.kinds[entry.kind][number]
        if not self.kinds[entry.kind]:
            del self.kinds[entry.kind]
        self.size -= entry.size
        return entry

    def drop(self, number: int) -> None:
        entry = self.take(number)
        del self.numbers[entry.key]
        self.turnover += entry.size

    def pass_over(self, kind: Hashable) -> None:
        """Drops the last but one of a kind, if it has new numbers that were only used once.

        A loop over long diagonals then reuses the same memory, which is far quicker than filling
        the cache with fresh pages. Numbers that come back after all are kept the second time.
        """
        for number in list(self.kinds[kind])[-2:-1]:
            entry, seen = self.entries[number], hash(self.entries[number].key)
            if entry.runner.has_new_numbers and not (entry.is_reused or seen in self.passed_over):
                self.passed_over.append(seen)
                self.drop(number)

    def make_room(self, number: int, room: int) -> None:
        """Measures an entry again. A kind that has over a quarter of the cache makes the room."""
        entry = self.entries[number]
        growth = entry.runner.nbytes - entry.size
        entry.size += growth
        self.size += growth
        self.turnover += abs(growth)
        if entry.size > room:
            self.drop(number)
        elif entry.size >= _TURNOVER and entry.runner.has_new_numbers:
            self.pass_over(entry.kind)
        while len(self.entries) > MOST_RUNNERS or self.size > room:
            alike = self.kinds.get(entry.kind, {})
            is_large = len(alike) * max(entry.size / (room + 1), 1 / MOST_RUNNERS) > 1 / 4
            self.drop(next(iter(alike if is_large and len(alike) > 1 else self.entries)))


_cache = _Cache()
_new_numbers = itertools.count()
_lock = threading.RLock()
system.hold_across_forks(_lock)


def find(key: Hashable, kind: Hashable, make: Callable[[Callable[[], None]], _Kept]) -> _Kept:
    """The runner of this key. The caller trims, once the runner has the tables that it needs.

    Runners of one kind differ only in their lengths or their numbers. `make` is given a function
    that the new runner must call whenever it grows.
    """
    with _lock:
        number = _cache.numbers.get(key)
        if number is None:
            number = next(_new_numbers)
            entry = _Entry(key, kind, make(partial(trim, number)))
            _cache.numbers[key] = number
            _cache.turnover += _TURNOVER // 64
        else:
            entry = _cache.take(number)
            entry.is_reused = True
        _cache.add(number, entry)
        _cache.unmeasured.add(number)
        return cast("_Kept", entry.runner)


def trim(*grown: int) -> None:
    """Drops any runner that is too large alone, and then old ones until the rest fit."""
    if not (grown or _cache.unmeasured):
        return
    with _lock:
        if (scratch := _core.kept_scratch()) > MOST_BYTES // 2:
            _core.free_scratch()
            scratch = 0
        numbers, _cache.unmeasured = _cache.unmeasured.union(grown), set()
        for number in numbers:
            if number in _cache.entries:
                _cache.make_room(number, MOST_BYTES - scratch)
        if _cache.turnover >= min(_TURNOVER, MOST_BYTES // 4):
            _cache.turnover = 0
            calls.clear()


@public
def clear_cache() -> None:
    """Free the plans and the scratch memory that calls have left for later ones.

    A `Plan` that is held stays valid, and keeps its own tables.

    >>> jk.clear_cache()
    """
    with _lock:
        calls.clear()
        for number in list(_cache.entries):
            _cache.drop(number)
    _core.free_scratch()
    _core.return_freed_memory()
