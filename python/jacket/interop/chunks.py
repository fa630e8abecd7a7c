"""Dask: batches map over chunks, and a longer signal is transformed factor by factor."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import dask.array
import numpy as np

from jacket._checks import Array
from jacket.matrices import nodes
from jacket.matrices.families import sylvester
from jacket.matrices.matrix import Matrix
from jacket.matrices.products import is_product, kron, random_signs, randomised, rearranged
from jacket.planning.dtypes import is_half
from jacket.planning.plan import Call, Plan, plan
from jacket.rings.finite import FiniteDomain


def _smallest_factors(matrix: Matrix) -> list[Matrix]:
    node = matrix._node
    while isinstance(node, nodes.Transposed):
        node = node.base
    if isinstance(node, nodes.Sylvester) and node.ordering == "natural" and node.order > 2:
        return [sylvester(2, ring=matrix.ring)] * (node.order.bit_length() - 1)
    if is_product(node):
        return [part for factor in matrix.factors for part in _smallest_factors(factor)]
    return [matrix]


def _rechunk(x: Any, chunks: tuple[Any, ...], budget: int) -> Any:
    # Without a limit, Dask may pass through chunks that hold the whole signal.
    return x.rechunk(chunks, block_size_limit=budget * x.dtype.itemsize)


def _rechunked(x: Any, axis: int, length: int, budget: int) -> Any:
    """Chunks of `length` along the axis, cut along the others until they fit the budget."""
    sizes = [max(size, 1) for size in x.chunksize]
    sizes[axis] = length
    for other in reversed(range(x.ndim)) if length < x.chunksize[axis] else range(x.ndim):
        if other != axis:
            sizes[other] = max(1, min(x.shape[other], budget * sizes[other] // math.prod(sizes)))
    return _rechunk(x, tuple(sizes), budget)


def _reshaped(block: Array, axis: int, count: int, lengths: tuple[int, ...]) -> Array:
    return block.reshape(*block.shape[:axis], *lengths, *block.shape[axis + count :])


def _signed(block: Array, seed: int, axis: int, block_info: Any = None) -> Array:
    negative = random_signs(seed, np.arange(*block_info[0]["array-location"][axis]))
    return np.asarray(
        block * (1 - 2 * negative.astype(np.int8)).reshape(-1, *[1] * (block.ndim - axis - 1))
    )


@dataclass(frozen=True)
class _Schedule:
    """Builds the graph of one transform, in which no chunk outgrows the input's if it can."""

    call: Call
    budget: int

    def whole(self, x: Any, step: Plan, axis: int) -> Any:
        if x.numblocks[axis] > 1:
            x = _rechunked(x, axis, x.shape[axis], self.budget)
        call = replace(self.call, steps=[(step, axis)])
        dtype = _result_dtype(call, x.dtype)
        return x.map_blocks(call.run, dtype=dtype, meta=np.empty((0,) * x.ndim, dtype))

    def by_factors(self, x: Any, factors: list[Matrix], axis: int, dtype: Any) -> Any:
        """The last factors act within a chunk. The rest act along a new axis, after a rechunk."""
        cut = len(factors) - 1
        while cut and math.prod(factor.order for factor in factors[cut - 1 :]) <= self.budget:
            cut -= 1
        inner = plan(kron(*factors[cut:]), dtype)
        if cut == 0:
            return self.whole(x, inner, axis)
        length = inner.matrix.order
        flat = _rechunked(x, axis, length * max(1, x.chunksize[axis] // length), self.budget)
        before, counts, after = flat.chunks[:axis], flat.chunks[axis], flat.chunks[axis + 1 :]
        folded_chunks = (*before, tuple(count // length for count in counts), (length,), *after)
        folded = flat.map_blocks(
            _reshaped, axis, 1, (-1, length), chunks=folded_chunks, new_axis=axis + 1, dtype=x.dtype
        )
        done = self.by_factors(self.whole(folded, inner, axis + 1), factors[:cut], axis, dtype)
        return _rechunk(done, folded_chunks, self.budget).map_blocks(
            _reshaped, axis, 2, (-1,), chunks=flat.chunks, drop_axis=axis + 1, dtype=done.dtype
        )

    def along(self, x: Any, step: Plan, axis: int) -> Any:
        matrix = step.matrix
        if x.numblocks[axis] == 1 or matrix.order <= self.budget or not x.size:
            return self.whole(x, step, axis)
        result = _result_dtype(replace(self.call, steps=[(step, axis)]), x.dtype)
        if matrix._description.function is randomised and result.kind in "fc":
            base, seed = matrix._description.arguments
            signs = partial(dask.array.map_blocks, _signed, seed=seed, axis=axis, dtype=result)
            if self.call.inverse:
                return signs(self.along(x, plan(base, step.dtype), axis))
            return self.along(signs(x.astype(result)), plan(base, step.dtype), axis)
        factors, schedule = _smallest_factors(matrix), self
        if isinstance(matrix._domain, FiniteDomain) and self.call.norm == "ortho":
            # The factors' orders may have no square roots, so the last factor takes the whole's.
            root = matrix._domain.square_root(matrix.order)
            scale = root if self.call.inverse else matrix._domain.invert(root)
            factors[-1] = rearranged(factors[-1], row_scales=scale.repeat(factors[-1].order))
            schedule = replace(
                self, call=replace(self.call, norm="forward" if self.call.inverse else None)
            )
        working = np.dtype(np.float32) if is_half(result) else result
        return schedule.by_factors(x, factors, axis, working).astype(result)


def _result_dtype(call: Call, dtype: np.dtype[Any]) -> np.dtype[Any]:
    """Found by transforming an empty batch, which also raises now what a worker would later."""
    ((step, _),) = call.steps
    empty = np.empty((0, step.matrix.order), dtype)
    result: np.dtype[Any] = replace(call, steps=[(step, 1)]).run(empty).dtype
    return result


def run(call: Call, x: Any, out: Any) -> Any:
    if out is not None:
        raise TypeError("a Dask array is lazy, so it takes no out=; use dask.array.store")
    # Dask has its own threads, so each task takes one unless more are asked for.
    schedule = _Schedule(replace(call, workers=call.workers or 1), max(math.prod(x.chunksize), 2))
    for step, axis in call.steps:
        x = schedule.along(x, step, axis)
    return x


def resize(x: Any, shape: Sequence[int]) -> Any:
    for axis, length in enumerate(shape):
        x = x[(slice(None),) * axis + (slice(length),)]
        if x.shape[axis] < length:
            missing = (*x.shape[:axis], length - x.shape[axis], *x.shape[axis + 1 :])
            chunks = tuple(max(size, 1) for size in x.chunksize)
            x = dask.array.concatenate(
                [x, dask.array.zeros(missing, dtype=x.dtype, chunks=chunks)], axis
            )
    return x
