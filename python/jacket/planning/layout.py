"""Brings arrays of any layout to an engine that takes only contiguous ones."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from jacket._checks import Array, is_masked
from jacket.planning.native import Run

_BUFFER_SIZE = 2**20


def check_out(out: Any, shape: tuple[int, ...]) -> Array:
    """`out` as a plain array."""
    if not isinstance(out, np.ndarray):
        raise TypeError(f"out must be a NumPy array, not {type(out).__name__}")
    if is_masked(out):
        raise ValueError("out has masked entries, which would hide results; pass a plain array")
    if out.shape != shape:
        raise ValueError(f"out must have the result's shape {shape}, not {out.shape}")
    if not out.flags.writeable:
        raise ValueError("out is read-only; pass a writeable array, or leave out unset")
    reach = out.itemsize
    for stride, length in (
        sorted(zip(map(abs, out.strides), shape, strict=True)) if out.size else ()
    ):
        if length > 1 and stride < reach:
            raise ValueError("out's strides make its elements overlap; pass an ordinary array")
        reach += stride * (length - 1)
    return np.asarray(out)


def _same_elements(x: Array, out: Array) -> bool:
    return (
        x.dtype == out.dtype
        and x.__array_interface__["data"][0] == out.__array_interface__["data"][0]
        and all(
            a == b
            for a, b, length in zip(x.strides, out.strides, x.shape, strict=True)
            if length > 1
        )
    )


def _overlap(x: Array, out: Array) -> bool:
    # With a little effort NumPy can tell interleaved views apart; its stubs do not allow for it.
    return bool(np.may_share_memory(x, out, max_work=1000))  # type: ignore[arg-type, unused-ignore]


def _pieces(shape: tuple[int, ...], axis: int, size: int) -> Iterator[tuple[slice, ...]]:
    """Indices of whole signals, with about `size` elements each, cut from the outside in."""
    steps = list(shape)
    for dimension, length in enumerate(shape):
        if dimension != axis:
            steps[dimension] = max(1, min(length, size * length // math.prod(steps)))
    counts = [-(-length // step) for length, step in zip(shape, steps, strict=True)]
    for place in np.ndindex(*counts):
        yield tuple(slice(k * step, (k + 1) * step) for k, step in zip(place, steps, strict=True))


def run_on_any_layout(
    run: Run, dtype: np.dtype[Any], x: Array, axis: int, out: Array, workers: int | None
) -> None:
    """`run` takes `dtype`; `x` is converted to it, and the result to `out`'s dtype."""
    if not x.size:
        return
    overlaps = x is out or _overlap(x, out)
    in_place = x is out or (overlaps and _same_elements(x, out))
    if overlaps and not in_place:
        x = x.copy()
    if not out.flags.c_contiguous:
        order = sorted(range(out.ndim), key=lambda dimension: -abs(out.strides[dimension]))
        x, out, axis = x.transpose(order), out.transpose(order), order.index(axis)
    if run(x, axis, out, workers) is not None:
        return
    if not in_place and out.flags.c_contiguous and out.dtype == dtype:
        np.copyto(out, x, casting="unsafe")
        if run(out, axis, out, workers) is not None:
            return
        x = out
    for piece in _pieces(x.shape, axis, _BUFFER_SIZE // dtype.itemsize):
        buffer = x[piece].astype(dtype, order="C")
        np.copyto(out[piece], run(buffer, axis, buffer, workers), casting="unsafe")  # type: ignore[arg-type]
