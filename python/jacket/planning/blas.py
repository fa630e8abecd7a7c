"""Runs large dense factors as NumPy's matrix products, and the other stages in the engine."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np

from jacket import _core
from jacket._checks import Array
from jacket.planning.cache import Run
from jacket.planning.dtypes import DType, require_constants_fit
from jacket.planning.portable import resized
from jacket.planning.stages import Stage

_LEAST_WHOLE, _LEAST_FACTOR = 48, 96
"""The orders from which BLAS wins: for a whole matrix, and for a factor, which may need copies."""

_LEAST_PRODUCTS = 2**15
"""For fewer multiplications, the way to BLAS through Python takes longer than the engine."""

_LARGEST_AS_REAL = 128
_SIGNALS_A_BLOCK = 512

Axes = Sequence[tuple[int, Sequence[Stage]]]

Step = Callable[[Array, Array | None], Array]
"""Transforms the last axis, into the second array if there is one."""


def _is_for_blas(stage: Stage, order: int, dtype: DType) -> bool:
    """Not a real matrix on complex signals, for which the engine does half the work."""
    least = _LEAST_WHOLE if stage.order == order else _LEAST_FACTOR
    is_alike = (stage.values.dtype.kind == "c") == (dtype.kind == "c")
    return stage.kind == "dense" and stage.order >= least and is_alike


def wins(axes: Axes, dtype: DType) -> bool:
    stages = [(stage, order) for order, own in axes for stage in own]
    return (
        dtype.char in "fdFD"
        and not any(stage.taken for stage, _ in stages)
        and any(_is_for_blas(stage, order, dtype) for stage, order in stages)
    )


def _right_operand(entries: Array, dtype: DType) -> Array:
    """The transpose. A small complex one is quicker as a real matrix, on pairs of parts."""
    transposed = np.array(entries.T, dtype, order="C")
    if dtype.kind != "c" or len(entries) > _LARGEST_AS_REAL:
        return transposed
    pairs = np.stack([transposed, 1j * transposed], 1)
    return pairs.view(transposed.real.dtype).reshape(2 * len(entries), -1)


@np.errstate(all="ignore")  # The engine does not warn of infinities either.
def _product(operand: Array, order: int, stride: int, x: Array, out: Array | None) -> Array:
    if stride == 1 and out is not None and out.dtype == x.dtype and out.flags.c_contiguous:
        rows = np.ascontiguousarray(x).reshape(-1, order).view(operand.dtype)
        np.matmul(rows, operand, out.reshape(-1, order).view(operand.dtype))
        return out
    rows = np.ascontiguousarray(x.reshape(-1, order, stride).swapaxes(1, 2)).reshape(-1, order)
    product: Array = (rows.view(operand.dtype) @ operand).view(x.dtype)
    product = product.reshape(-1, stride, order).swapaxes(1, 2).reshape(x.shape)
    if out is not None:
        out[...] = product
    return product


def _in_engine(run: Run, x: Array, out: Array | None) -> Array:
    return run(x, -1, None, None, out, 1)


def _steps(
    order: int, stages: Sequence[Stage], dtype: DType, engine: Callable[[Axes], Run]
) -> Iterator[Step]:
    for is_dense, group in itertools.groupby(stages, lambda one: _is_for_blas(one, order, dtype)):
        if not is_dense:
            yield partial(_in_engine, engine([(order, list(group))]))
            continue
        for stage in group:
            require_constants_fit(stage.values, dtype, may_vanish=False)
            yield partial(_product, _right_operand(stage.values, dtype), stage.order, stage.stride)


def _apply(steps: Sequence[Step], dtype: DType, x: Array, out: Array) -> None:
    """A block at a time, so that no copy is the size of the batch."""
    if x.size > _SIGNALS_A_BLOCK * x.shape[-1]:
        axis = int(np.argmax(x.shape[:-1]))
        for halves in zip(np.array_split(x, 2, axis), np.array_split(out, 2, axis), strict=True):
            _apply(steps, dtype, *halves)
        return
    x = x.astype(dtype, copy=False)
    for step in steps[:-1]:
        x = step(x, None)
    steps[-1](x, out)


def _signals(array: Array, axis: int, order: int) -> Array:
    """A view whose last axis is each run of `order` along this one."""
    moved = array.swapaxes(axis, -1)
    runs = moved.shape[-1] // order
    return moved if runs == 1 else moved.reshape(*moved.shape[:-1], runs, order)


def _overlap(x: Array, out: Array) -> bool:
    """Other than as two views of the same elements."""
    same = x.ctypes.data == out.ctypes.data and (x.strides, x.dtype) == (out.strides, out.dtype)
    return not same and np.may_share_memory(x, out)


def function(axes: Axes, dtype: DType, engine: Callable[[Axes], Run]) -> Run:
    """As the engine's, which `engine` makes from stages."""
    steps = [list(_steps(order, stages, dtype, engine)) for order, stages in axes]
    largest = max(stage.order for _, own in axes for stage in own if stage.kind == "dense")
    least_size = _LEAST_PRODUCTS // largest
    without_blas = engine(axes) if largest < least_size else None

    def run(x: Array, axis: Any, n: Any, block: Any, out: Any, workers: Any) -> Array:
        if without_blas and x.size < least_size:
            return without_blas(x, axis, n, block, out, workers)
        along, shape = _core.geometry(x.shape, axis, n, block, None)
        _core.team_size(workers, 0)
        if x.shape != shape:
            x = resized(x, shape, dtype)
        if out is None:
            out = np.empty_like(x, dtype)
        else:
            _core.check_out(out, shape)
            # A later block must not read what an earlier one wrote.
            if x.size > _SIGNALS_A_BLOCK * along[0][1] and _overlap(x, out):
                x = x.copy()
        for (place, order), own in zip(along, steps, strict=True):
            _apply(own, dtype, _signals(x, place, order), _signals(out, place, order))
            x = out
        return out  # type: ignore[no-any-return]

    return run
