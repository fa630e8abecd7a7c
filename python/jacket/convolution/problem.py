"""A convolution of any kind on any axes, as one of rows."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from jacket._checks import Array
from jacket.convolution.arithmetic import Arithmetic
from jacket.convolution.methods import Window, best_frames, convolved

Kind = Literal["linear", "cyclic", "negacyclic", "dyadic"]


@dataclass(frozen=True)
class Problem:
    """Along the last axes of two operands, whose other axes broadcast."""

    kind: Kind
    windows: tuple[tuple[int, int], ...]
    """For each axis, the first output that is wanted, and how many are."""
    workers: int

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(count for _, count in self.windows)

    def signal_size(self, operand: Array) -> int:
        return math.prod(operand.shape[-len(self.windows) :])

    def suits(self, arithmetic: Arithmetic, a: Array, b: Array, most_taps: int) -> bool:
        """Whether the arithmetic has a long enough FFT, or so few taps need none."""
        if self.kind == "dyadic":
            return arithmetic.dtype.kind != "i"
        rank = len(self.windows)
        if self.signal_size(a) < self.signal_size(b):
            a, b = b, a
        # At most so many, once the rows of a signal are laid end to end.
        taps = b.shape[-rank] * math.prod(np.add(a.shape, b.shape)[a.ndim - rank + 1 :].tolist())
        window = Window(taps, taps, 0, 2 * taps - 1)
        return taps <= most_taps or best_frames(arithmetic, window, 1)[1] is not None

    def solve(self, arithmetic: Arithmetic, a: Array, b: Array) -> Array:
        if self.kind == "dyadic":
            return self._dyadic(arithmetic, a, b)
        if self.signal_size(a) < self.signal_size(b):
            a, b = b, a
        if len(self.windows) == 1 and self.kind != "negacyclic":
            window = Window(a.shape[-1], b.shape[-1], *self.windows[0], self.kind)
            return convolved(arithmetic, window, a, b, self.workers)
        if self.kind == "linear":
            return self._end_to_end(arithmetic, a, b)
        a, linear = self.unwrapped(a, b, lambda x: arithmetic.negate(x.astype(arithmetic.dtype)))
        return linear.solve(arithmetic, a, b)

    def unwrapped(
        self, a: Array, b: Array, negate: Callable[[Array], Array]
    ) -> tuple[Array, Problem]:
        """`a` after what wraps around, and the linear convolution that is then wanted."""
        a, windows = padded(a, self.shape), []
        for axis, length in enumerate(self.shape, -len(self.windows)):
            end = a.take(range(length - b.shape[axis] + 1, length), axis)
            a = np.concatenate([negate(end) if self.kind == "negacyclic" else end, a], axis)
            windows.append((b.shape[axis] - 1, length))
        return a, Problem("linear", tuple(windows), self.workers)

    def _end_to_end(self, arithmetic: Arithmetic, a: Array, b: Array) -> Array:
        """With the inner axes padded so that nothing carries, a signal is one long row."""
        rank = len(self.windows)
        inner = [m + n - 1 for m, n in zip(a.shape, b.shape, strict=True)][a.ndim - rank + 1 :]
        row = math.prod(inner)
        a, b = (padded(x, inner).reshape(*x.shape[:-rank], -1) for x in (a, b))
        start, count = self.windows[0]
        flat = Problem("linear", ((start * row, count * row),), self.workers).solve(
            arithmetic, a, b
        )
        whole = flat.reshape(*flat.shape[:-1], count, *inner)
        return np.ascontiguousarray(part_of(whole, self.windows[1:]))

    def _dyadic(self, arithmetic: Arithmetic, a: Array, b: Array) -> Array:
        """XOR on several axes is XOR on the flat index."""
        rank, size = len(self.windows), math.prod(self.shape)
        a, b = (padded(x, self.shape).reshape(*x.shape[:-rank], size) for x in (a, b))
        flat = convolved(arithmetic, Window(size, size, 0, size, "dyadic"), a, b, self.workers)
        return flat.reshape(*flat.shape[:-1], *self.shape)


def part_of(x: Array, windows: Sequence[tuple[int, int]]) -> Array:
    """From the start and the length along each of its last axes."""
    slices = [slice(start, start + count) for start, count in windows]
    return x[(slice(None),) * (x.ndim - len(slices)) + tuple(slices)]


def padded(x: Array, lengths: Sequence[int]) -> Array:
    """With zeros at the ends of its last axes."""
    shape = (*x.shape[: x.ndim - len(lengths)], *lengths)
    if shape == x.shape:
        return x
    longer = np.zeros(shape, x.dtype)
    longer[tuple(map(slice, x.shape))] = x
    return longer
