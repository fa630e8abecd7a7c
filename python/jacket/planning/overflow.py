"""Refuses integer input whose result would wrap, or which a plan's floating dtype would round."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from jacket import _core
from jacket._checks import Array
from jacket.planning.cache import Run
from jacket.planning.dtypes import DType, is_bfloat16
from jacket.planning.runner import Runner

_PIECE = 2**16  # elements
_INT64 = np.dtype(np.int64)

Examiner = Callable[[Array, dict[int, int]], None]
"""Raises unless some whole signals can be transformed. It is given the order along each axis."""


def _pieces(shape: Sequence[int], orders: dict[int, int]) -> Iterator[tuple[slice, ...]]:
    """Indices of whole signals, with about `_PIECE` elements each, cut from the outside in."""
    sizes = [max(length, 1) for length in shape]
    for axis, length in enumerate(sizes):
        order = orders.get(axis, 1)
        sizes[axis] = order * max(1, _PIECE * length // math.prod(sizes) // order)
        sizes[axis] = min(sizes[axis], max(length, order))
    return itertools.product(
        *(
            [slice(start, start + size) for start in range(0, length, size)]
            for length, size in zip(shape, sizes, strict=True)
        )
    )


def _guarded(
    runner: Runner, given: DType, working: DType, result: DType, limit: int, examine: Examiner
) -> Run:
    """Signals with a magnitude above `limit` are examined before anything is written."""
    run = runner.function(working, result)
    if limit >= (1 if given.kind == "b" else max(np.iinfo(given).max, -np.iinfo(given).min)):
        return run
    run_within = runner.function_within(limit, working, result)

    def guarded(x: Array, axis: Any, n: Any, block: Any, out: Any, workers: Any) -> Array:
        if (done := run_within(x, axis, n, block, out, workers)) is not None:
            return done
        axes, shape = _core.geometry(x.shape, axis, n, block, None)
        kept = x[tuple(map(slice, shape))]
        for piece in _pieces(kept.shape, dict(axes)):
            if _core.largest_magnitude(kept[piece]) > limit:
                examine(kept[piece], dict(axes))
        return run(x, axis, n, block, out, workers)

    return guarded


def _moduli_beyond(bound: int) -> Iterator[int]:
    """Odd numbers whose least common multiple is above the bound; none if the bound is 0."""
    multiple, modulus = 1, 2**62 - 1
    while multiple <= bound:
        yield modulus
        multiple, modulus = math.lcm(multiple, modulus), modulus - 2


def refusing_overflow(runner: Runner, given: DType, dtype: DType) -> Run:
    """Wrapping arithmetic is exact whenever the true result fits, so only that is checked."""
    limits, gain = np.iinfo(dtype), runner.integer_gain or 1
    is_uint64 = dtype == np.uint64

    def examine(x: Array, orders: dict[int, int]) -> None:
        lengths = [-(-x.shape[axis] // order) * order for axis, order in orders.items()]
        arguments = x, list(orders), lengths, list(orders.values()), None, None
        wrapped = runner.function(_INT64, _INT64)(*arguments).view(
            np.uint64 if is_uint64 else _INT64
        )
        fits = limits.min <= int(wrapped.min()) and int(wrapped.max()) <= limits.max
        # A value that has wrapped differs from the true one modulo one of these moduli.
        for modulus in _moduli_beyond((_core.largest_magnitude(x) * gain >> 63) + is_uint64):
            residues = (wrapped % modulus).view(_INT64)
            fits = fits and np.array_equal(runner.modulo(modulus)(*arguments), residues)
        if not fits:
            raise OverflowError(
                f"the result has a value that {dtype} cannot hold; convert the input with "
                ".astype(float), or with .astype(object) for exact integers"
            )

    working = np.dtype(np.int32 if dtype.itemsize <= 4 else np.int64)
    return _guarded(runner, given, working, dtype, min(limits.max, -limits.min) // gain, examine)


def refusing_rounding(runner: Runner, given: DType, planned: DType, dtype: DType) -> Run:
    digits = 8 if is_bfloat16(planned) else np.finfo(planned).nmant + 1

    def refuse(_x: Array, _orders: dict[int, int]) -> None:
        raise TypeError(
            f"the input has integers above 2^{digits}, which {planned} would round; "
            "use a wider dtype, or convert them with .astype"
        )

    if digits >= 53:  # Integers go to double precision unchecked, as they do throughout NumPy.
        return runner.function(dtype, dtype)
    return _guarded(runner, given, dtype, dtype, 2**digits, refuse)
