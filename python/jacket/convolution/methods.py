"""Chooses how to convolve rows in one arithmetic, and has the engine do it."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from jacket import _core
from jacket._checks import Array
from jacket.convolution.arithmetic import Arithmetic
from jacket.planning.dtypes import is_long
from jacket.planning.families import FOURIER, WALSH
from jacket.planning.route import INVERSE, Call

# Costs are in levels of an FFT there and back, and were timed.
_COPIES_AND_PRODUCT = 3
_CACHES = 32 * 1024, 256 * 1024
"""Bytes, beyond each of which a frame's every doubling costs a level more."""
_TAPS_A_LEVEL = {"f": 4.0, "c": 2.0, "i": 1.0, "u": 1.0}

_DIRECT_STEP = 2048
_LONGEST_FRAME = 2**32 - 1


@dataclass(frozen=True)
class Window:
    """Outputs `start` to `start + count` of the convolution of `length` values with `taps`."""

    length: int
    taps: int
    start: int
    count: int
    kind: str = "linear"
    """A cyclic or a dyadic one is all of its `length`."""


@dataclass(frozen=True)
class Frames:
    """Overlapping frames of the signal, of whose cyclic convolutions `step` outputs are kept."""

    length: int
    step: int
    first: int
    """Where in the signal the first frame starts."""
    skipped: int
    """Outputs of each frame before those that are kept."""


def _smooth_lengths(least: int, most: int) -> Iterator[int]:
    for odd in 1, 3, 5, 9, 15, 25, 45, 75:
        length = odd * (32 if odd > 1 else 2)
        while length < min(2 * most, _LONGEST_FRAME):
            if length >= least:
                yield length
            length *= 2


def _choices(window: Window) -> Iterator[Frames]:
    length, taps, start, count = window.length, window.taps, window.start, window.count
    is_cyclic = window.kind == "cyclic"
    if is_cyclic and math.gcd(length, 210**64) == length:  # It has no prime above 7.
        yield Frames(length, length, 0, 0)
    # One frame is enough if all that wraps around lands on outputs that are not kept.
    whole = length + taps - 1 if is_cyclic else max(start + count, length + taps - 1 - start)
    for size in _smooth_lengths(min(whole, taps + taps // 4), whole):
        if size >= whole and not is_cyclic:
            yield Frames(size, count, 0, start)
        elif size >= taps:
            yield Frames(size, size - taps + 1, start - taps + 1, taps - 1)


@lru_cache(maxsize=64)
def best_frames(arithmetic: Arithmetic, window: Window, shares: int) -> tuple[float, Frames | None]:
    """The cost of an output, in taps, and any frames. Each filter serves `shares` rows."""
    if window.kind == "dyadic":
        return 0, Frames(window.length, window.length, 0, 0)

    def cost(frames: Frames) -> float:
        size = frames.length * arithmetic.dtype.itemsize
        levels = math.log2(frames.length) + sum(max(0, math.log2(size / one)) for one in _CACHES)
        levels += _COPIES_AND_PRODUCT + (frames.length & (frames.length - 1) != 0)
        transforms = -(-window.count // frames.step) + 0.5 / shares
        return transforms * frames.length * levels / window.count

    possible = (frames for frames in _choices(window) if arithmetic.has_length(frames.length))
    best = min(possible, key=cost, default=None)
    return math.inf if best is None else cost(best) * _TAPS_A_LEVEL[arithmetic.dtype.kind], best


def _in_long_double(window: Window, x: Array, taps: Array) -> Array:
    """The engine has no such arithmetic, so it is one frame, on the NumPy path."""
    family = (WALSH, None, None, "natural") if window.kind == "dyadic" else (FOURIER,)
    whole = 1 << (window.length + window.taps - 2).bit_length()
    call = Call(*family, n=whole if window.kind == "linear" else window.length)
    result = call._replace(inverse=INVERSE).run(call.run(x) * call.run(taps))
    kept = result[..., window.start : window.start + window.count]
    return np.array(kept if x.dtype.kind == "c" else kept.real)


def _rows_of(operand: Array) -> tuple[Array, Array]:
    """Its rows, each contiguous, and their numbers in the shape of its batch."""
    rows = operand.reshape(-1, operand.shape[-1])
    numbers = np.arange(len(rows), dtype=np.uint64).reshape(operand.shape[:-1])
    return rows if rows.strides[1] == rows.itemsize else rows.copy(), numbers


def convolved(arithmetic: Arithmetic, window: Window, x: Array, taps: Array, workers: int) -> Array:
    """Along the last axis, with the others broadcast. There are no more taps than values."""
    x, taps = (operand.astype(arithmetic.dtype, copy=False) for operand in (x, taps))
    if is_long(arithmetic.dtype):
        return _in_long_double(window, x, taps)
    (x, signal_numbers), (taps, filter_numbers) = _rows_of(x), _rows_of(taps)
    batch = np.broadcast(signal_numbers, filter_numbers).shape
    operands = np.empty((*batch, 2), np.uint64)
    operands[..., 0], operands[..., 1] = signal_numbers, filter_numbers
    out = np.empty((math.prod(batch), window.count), arithmetic.dtype)
    operands, is_cyclic = operands.reshape(-1, 2), window.kind == "cyclic"

    cost, frames = best_frames(arithmetic, window, min(len(out) // len(taps), 64))
    if frames is None or cost >= window.taps:
        # Transforms of length 1 do nothing, and bring the ring.
        program = arithmetic.transforms(1, dyadic=True).forward
        pieces = _DIRECT_STEP + window.taps - 1, _DIRECT_STEP, window.start - window.taps + 1
        _core.filter_directly(
            program, x, taps[:, ::-1], operands, (*pieces, is_cyclic), out, workers
        )
    else:
        made = arithmetic.transforms(frames.length, dyadic=window.kind == "dyadic")
        spectral = made.forward, made.inverse, made.pair_weights, frames.skipped
        pieces = frames.length, frames.step, frames.first
        _core.filter_by_frames(*spectral, x, taps, operands, (*pieces, is_cyclic), out, workers)
    return out.reshape(*batch, window.count)
