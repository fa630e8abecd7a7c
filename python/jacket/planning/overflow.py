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
from jacket.planning.dtypes import OBJECT, DType, is_bfloat16
from jacket.planning.runner import Runner
from jacket.rings import OBJECTS

_PIECE = 2**16  # elements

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


def refusing_overflow(runner: Runner, given: DType, dtype: DType) -> Run:
    """Wrapping arithmetic is exact whenever the true result fits, so only that is checked."""
    limits, gain = np.iinfo(dtype), runner.integer_gain or 1

    def examine(x: Array, orders: dict[int, int]) -> None:
        def transformed(wide: DType, signals: Array) -> Array:
            lengths = [-(-x.shape[axis] // order) * order for axis, order in orders.items()]
            blocks = list(orders.values())
            return runner.function(wide, wide)(signals, list(orders), lengths, blocks, None, None)

        bound = _core.largest_magnitude(x) * gain
        wide, error = (np.int64, 0) if bound < 2**63 else (np.float64, bound // 2**40)
        result = transformed(np.dtype(wide), x)
        low, high = result.min().item(), result.max().item()
        reach = low if low < limits.min else high
        in_doubt = not (abs(low - limits.min) > error and abs(high - limits.max) > error)
        if error and in_doubt:
            result = transformed(OBJECT, OBJECTS.array(x))
            low, high = result.min(), result.max()
        if not limits.min <= low <= high <= limits.max:
            raise OverflowError(
                f"the result reaches about {reach:.3g}, which "
                f"{dtype} cannot hold; convert the input with .astype(float), or with "
                ".astype(object) for exact integers"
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
