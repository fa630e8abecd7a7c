"""Dask: batches map over chunks, and a longer signal is transformed factor by factor."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import dask.array
import numpy as np

from jacket import _core
from jacket._checks import Array, as_array
from jacket.matrices import nodes
from jacket.matrices.families import sylvester
from jacket.matrices.interface import before_signs, domain_of, node_of
from jacket.matrices.matrix import Matrix
from jacket.matrices.operator import Operator
from jacket.matrices.products import is_product, kron, random_signs, rearranged
from jacket.planning.array_library import taken_shape
from jacket.planning.dtypes import DType, is_half_precision
from jacket.planning.plan import Plan, plan
from jacket.planning.route import Call
from jacket.rings import field_of
from jacket.rings.finite import FiniteDomain


def _smallest_factors(matrix: Matrix) -> list[Matrix]:
    node = node_of(matrix)
    while isinstance(node, nodes.Transposed):
        node = node.base
    if isinstance(node, nodes.Sylvester) and node.ordering == "natural" and node.order > 2:
        return [sylvester(2, ring=matrix.ring)] * (node.order.bit_length() - 1)
    if is_product(node):
        return [part for factor in matrix.factors for part in _smallest_factors(factor)]
    return [matrix]


def _chunk_sizes(x: Any) -> list[int]:
    """The largest along each axis; 1 where it is unknown."""
    return [1 if math.isnan(size) else max(size, 1) for size in x.chunksize]


def _mapped(x: Any, function: Callable[..., Array], dtype: DType, **options: Any) -> Any:
    rank = len(options.get("chunks", x.chunks))
    return x.map_blocks(function, dtype=dtype, meta=np.empty((0,) * rank, dtype), **options)


def _reshaped(chunk: Array, start: int, count: int, lengths: tuple[int, ...]) -> Array:
    """Replaces `count` axes by `lengths`, after one that takes what those leave."""
    rest = math.prod(chunk.shape[start : start + count]) // math.prod(lengths)
    return chunk.reshape(*chunk.shape[:start], rest, *lengths, *chunk.shape[start + count :])


def _transformed(chunk: Array, planned: Plan, call: Call) -> Array:
    """Each run of the plan's order along the call's axis."""
    signals = _reshaped(chunk, call.axis, 1, (planned.matrix.shape[1],))
    direction = planned.inverse if call.inverse else planned.forward
    result = direction(signals, call.axis + 1, call.norm, workers=call.workers)
    return np.asarray(result).reshape(chunk.shape)


def _in_dtype(chunk: Array, call: Call, dtype: DType) -> Array:
    """Half precision is widened, so that it is rounded only after the last axis."""
    return np.asarray(
        call.run(chunk.astype(np.float32) if is_half_precision(chunk.dtype) else chunk), dtype
    )


def _signed(chunk: Array, seed: int, axis: int, convert: Plan, block_info: Any = None) -> Array:
    signals = convert.forward(chunk[..., None], workers=1)[..., 0]
    negative = random_signs(seed, np.arange(*block_info[0]["array-location"][axis])) == 1
    return np.where(negative.reshape(-1, *[1] * (chunk.ndim - axis - 1)), -signals, signals)


def _resized(x: Any, axis: int, length: int) -> Any:
    x = x[(slice(None),) * axis + (slice(length),)]
    missing, size = length - x.shape[axis], _chunk_sizes(x)[axis]
    if not missing:
        return x
    # The zeros are made from the chunks beside them, whose other sizes may be unknown.
    edge = x[(slice(None),) * axis + (slice(0),)].rechunk({axis: -1})
    counts = [size] * (missing // size) + [missing % size] * (missing % size > 0)
    zeros = {
        count: _mapped(
            edge,
            partial(_zeros_beside, axis=axis, count=count),
            x.dtype,
            chunks=(*x.chunks[:axis], (count,), *x.chunks[axis + 1 :]),
        )
        for count in set(counts)
    }
    parts = [x] * (missing < length) + [zeros[count] for count in counts]
    return dask.array.concatenate(parts, axis, allow_unknown_chunksizes=True)


def _zeros_beside(chunk: Array, axis: int, count: int) -> Array:
    return np.zeros((*chunk.shape[:axis], count, *chunk.shape[axis + 1 :]), chunk.dtype)


@dataclass(frozen=True)
class _Graph:
    """Adds transforms to a graph, in which no chunk outgrows the input's if it can be helped."""

    call: Call
    dtype: DType
    """What is computed in, between all the factors and axes."""
    budget: int

    def _rechunk(self, x: Any, chunks: dict[int, Any]) -> Any:
        known = {axis: size for axis, size in chunks.items() if not math.isnan(x.shape[axis])}
        # Without a limit, Dask may pass through chunks that hold the whole signal.
        return x.rechunk(known, block_size_limit=self.budget * x.dtype.itemsize)

    def _in_runs(self, x: Any, axis: int, order: int) -> Any:
        """Chunks of whole runs along the axis, cut along the others until they fit the budget."""
        if not any(size % order for size in x.chunks[axis]):
            return x
        sizes = _chunk_sizes(x)
        shrinks = order < sizes[axis]
        sizes[axis] = order * max(1, sizes[axis] // order)
        for other in reversed(range(x.ndim)) if shrinks else range(x.ndim):
            if other != axis and not math.isnan(x.shape[other]):
                room = self.budget * sizes[other] // math.prod(sizes)
                sizes[other] = max(1, min(x.shape[other], room))
        return self._rechunk(x, dict(enumerate(sizes)))

    def whole(self, x: Any, matrix: Operator, axis: int) -> Any:
        finite = isinstance(domain_of(matrix), FiniteDomain)
        planned = plan(matrix, None if finite else self.dtype)
        task = partial(_transformed, planned=planned, call=self.call._replace(axis=axis))
        dtype = task(np.empty((0,) * x.ndim, x.dtype)).dtype
        return _mapped(self._in_runs(x, axis, matrix.shape[1]), task, dtype)

    def resizing(self, x: Any, axis: int, n: int | None, length: int) -> Any:
        """The call on one whole axis, to which it gives another length."""
        x = self._in_runs(x, axis, x.shape[axis]).rechunk({axis: -1})
        task = partial(_in_dtype, call=self.call._replace(axis=axis, n=n), dtype=self.dtype)
        chunks = (*x.chunks[:axis], (length,), *x.chunks[axis + 1 :])
        return _mapped(x, task, self.dtype, chunks=chunks)

    def at_once(self, x: Any, axes: Sequence[int], shape: Sequence[int]) -> Any:
        """The whole call in each task, which keeps the order of entries that may not commute."""
        x, rows = x.rechunk(dict.fromkeys(axes, -1)), self.call.result_length()
        chunks = [(rows or shape[k],) if k in axes else own for k, own in enumerate(x.chunks)]
        return _mapped(x, self.call.run, self.dtype, chunks=tuple(chunks))

    def by_factors(self, x: Any, factors: list[Matrix], axis: int) -> Any:
        """The last factors act within a chunk. The rest act along a new axis, after a rechunk."""
        cut = len(factors) - 1
        while cut and math.prod(factor.order for factor in factors[cut - 1 :]) <= self.budget:
            cut -= 1
        inner = kron(*factors[cut:])
        flat = self.whole(x, inner, axis)
        if cut == 0:
            return flat
        counts = tuple(count // inner.order for count in flat.chunks[axis])
        chunks = (*flat.chunks[:axis], counts, (inner.order,), *flat.chunks[axis + 1 :])
        fold = partial(_reshaped, start=axis, count=1, lengths=(inner.order,))
        folded = _mapped(flat, fold, flat.dtype, chunks=chunks, new_axis=axis + 1)
        done = self._rechunk(self.by_factors(folded, factors[:cut], axis), dict(enumerate(chunks)))
        unfold = partial(_reshaped, start=axis, count=2, lengths=())
        return _mapped(done, unfold, done.dtype, chunks=flat.chunks, drop_axis=axis + 1)

    def along(self, x: Any, matrix: Operator, axis: int) -> Any:
        fits = x.numblocks[axis] == 1 or matrix.shape[1] <= self.budget or 0 in x.shape
        if fits or not isinstance(matrix, Matrix):
            return self.whole(x, matrix, axis)
        if (signed := before_signs(matrix)) and self.dtype.kind in "fc":
            base, seed = signed
            convert = plan(sylvester(1), self.dtype)
            signs = partial(_mapped, function=_signed, dtype=self.dtype, seed=seed, axis=axis)
            if self.call.inverse:
                return signs(self.along(x, base, axis), convert=convert)
            return self.along(signs(x, convert=convert), base, axis)
        factors, graph, domain = _smallest_factors(matrix), self, domain_of(matrix)
        if isinstance(domain, FiniteDomain) and self.call.norm == "ortho":
            # The factors' orders may have no square roots, so the last factor takes the whole's.
            root = domain.square_root(matrix.order)
            scale = root if self.call.inverse else domain.invert(root)
            factors[-1] = rearranged(factors[-1], row_scales=scale.repeat(factors[-1].order))
            norm = "forward" if self.call.inverse else None
            graph = replace(self, call=self.call._replace(norm=norm))
        return graph.by_factors(x, factors, axis)


def _known_shape(x: Any, axes: Sequence[int]) -> list[int]:
    for axis in axes:
        if math.isnan(x.shape[axis]):
            raise ValueError(f"the length of axis {axis} is unknown; call .compute_chunk_sizes()")
    return [length if axis in axes else 0 for axis, length in enumerate(x.shape)]


def _finished(chunk: Array, dtype: DType, field: Any) -> Array:
    with np.errstate(over="ignore"):  # Half precision becomes infinite, as in the engine.
        result = chunk.astype(dtype, copy=False)
    return result if field is None else result.view(field)


def run(call: Call, x: Any, out: Any) -> Any:
    if out is not None:
        raise TypeError("a Dask array is lazy, so it takes no out=; use dask.array.store")
    # Dask has its own threads, so each task takes one unless more are asked for.
    call = call.in_field_of(x)._replace(workers=1 if call.workers is None else call.workers)
    given = _core.checked_axes(call.axis, x.ndim)
    shape = _known_shape(x, given)
    axes, resized = call.geometry(shape)
    # An empty batch gives the dtype, and raises now what a task would later.
    empty = call._replace(axis=[axis + 1 for axis in given]).run(np.empty((0, *shape), x.dtype))
    matrices = call.matrices([order for _, order in axes], x.ndim)

    half = call.family.half_spectrum if axes else None
    scaling = None
    if call.scale is not None:  # It is applied once, to each chunk of the result.
        scaling = call._replace(axis=(), n=None, block=None, norm=None).run
        call = call._replace(parameter=call.parameter.ordering)
    working = np.dtype(np.float32) if is_half_precision(empty.dtype) else empty.dtype
    graph = _Graph(call, working, max(math.prod(_chunk_sizes(x)), 2))
    x = _mapped(x, partial(as_array, name="the input"), x.dtype)
    if is_half_precision(empty.dtype) and x.dtype.kind in "biu":
        # Half precision must hold the integers, though the graph computes in float32.
        x = replace(graph, dtype=empty.dtype).whole(x, sylvester(1), 0)
    taken = taken_shape(resized, axes, half)
    for axis, _ in axes:
        x = _resized(x, axis, taken[axis])
    if empty.dtype == object and any(one.dtype.kind in "cO" for one in matrices):
        return graph.at_once(x, given, resized)
    if half == "result":
        x = graph.resizing(x, *axes[0], resized[axes[0][0]])
    for (axis, _), matrix in list(zip(axes, matrices, strict=True))[bool(half) :]:
        rows = call.result_length()
        x = graph.resizing(x, axis, None, rows) if rows else graph.along(x, matrix, axis)
    if half == "input":
        x = graph.resizing(x, *axes[0], resized[axes[0][0]])
    if scaling is not None:
        x = _mapped(x, scaling, scaling(np.empty((0,) * x.ndim, x.dtype)).dtype)
    finish = partial(_finished, dtype=empty.dtype, field=field_of(empty))
    return x.map_blocks(finish, dtype=empty.dtype, meta=finish(np.empty((0,) * x.ndim, x.dtype)))
