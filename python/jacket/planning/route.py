"""The one route of every call: find its runner, hand it the arrays, and wrap the result.

A call takes `route_for(type(x), convert_and_run)`, as even one more Python frame would show in
the time of a short transform. Its arguments are known, source, inverse, norm, x, axis, n, block,
out and workers; `known` is the cache's index, or a Plan's own, which keeps its runners alive.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from jacket import _core
from jacket._checks import as_array, plain_out
from jacket.matrices.matrix import Matrix
from jacket.matrices.operator import Operator, size_of
from jacket.planning import cache, foreign, rules
from jacket.planning.dtypes import DType
from jacket.planning.families import (
    Source,
    from_half_family,
    half_of,
    is_on_the_right,
    to_half_family,
)
from jacket.planning.runner import Direction, Runner, division_for, runner_for
from jacket.rings import domain_for, field_of

FORWARD, INVERSE = False, True


class Call(NamedTuple):
    """A call without its arrays."""

    source: Source
    inverse: bool
    norm: Any = None
    axis: Any = -1
    n: Any = None
    block: Any = None
    workers: Any = None

    def run(self, x: Any, out: Any = None, known: cache.Index = cache.calls) -> Any:
        source, inverse, norm, axis, n, block, workers = self
        route = route_for(type(x), convert_and_run)
        return route(known, source, inverse, norm, x, axis, n, block, out, workers)

    def geometry(self, shape: Sequence[int]) -> tuple[tuple[tuple[int, int], ...], tuple[int, ...]]:
        """Each axis with its order, as `matrices` has them, and the shape of the result."""
        return _core.geometry(shape, self.axis, self.n, self.block, half_of(self.source))

    def matrices(self, orders: Sequence[int], rank: int) -> tuple[Operator, ...]:
        """One for each axis: any that is halved, and then the last first."""
        family, ring, _, *options = self.source
        try:
            matrices = tuple(family(order, ring, *options) for order in orders)
        except ValueError as error:
            if self.block is None:
                raise
            raise ValueError(f"with block={self.block}, {str(error).partition(';')[0]}") from None
        axes = sorted(_core.checked_axes(self.axis, rank), reverse=True)
        for matrix, axis, length in zip(matrices, axes, orders, strict=True):
            if not isinstance(matrix, Matrix):
                self._check_operator(matrix)
            if length != matrix.shape[1]:
                raise ValueError(_length_fault(matrix, axis, length))
        return matrices

    def _check_operator(self, operator: Operator) -> None:
        if self.norm is not None:
            raise ValueError(
                f"norm is for a Matrix, whose inverse is M*/n; for {operator!r}, use jk.scaled"
            )
        if self.inverse:
            _ = operator.inverse

    def runner(self, orders: Sequence[int], rank: int) -> Runner:
        division = division_for(self.norm, inverse=self.inverse)
        matrices, source = self.matrices(orders, rank), self.source
        if not isinstance(matrices[0], Matrix):
            division = 0
        return runner_for(
            matrices, Direction(self.inverse, division, half_of(source), is_on_the_right(source))
        )

    def resolve(
        self, orders: Sequence[int], rank: int, given: DType, wanted: DType | None
    ) -> cache.Run:
        if orders:
            return rules.checked_run(self.runner(orders, rank), self.source[2], given, wanted)
        division_for(self.norm, inverse=self.inverse)
        return rules.copy

    def in_field_of(self, x: Any) -> Call:
        """A galois array brings its own ring, and keeps its dtype."""
        if field_of(x) is None:
            return self
        family, ring, _, *options = self.source
        dtype = getattr(x, "dtype", None)
        return self._replace(source=(family, domain_for(ring, x).ring, dtype, *options))


def _length_fault(matrix: Operator, axis: int, length: int) -> str:
    order, size = matrix.shape[1], size_of(matrix.shape)
    fault = f"the matrix has {size}, but axis {axis} of the input has length {length}"
    if length % order:
        return f"{fault}; pad or cut the input, or choose another axis"
    return (
        f"{fault}, which is {length // order} blocks; to transform each block, reshape that axis "
        f"to ({length // order}, {order}), or with wht, rjt and dft pass block={order}"
    )


def _split(arguments: tuple[Any, ...]) -> tuple[cache.Index, Call, Any, Any]:
    known, source, inverse, norm, x, axis, n, block, out, workers = arguments
    return known, Call(source, inverse, norm, axis, n, block, workers), x, out


def _resolve_and_run(slots: tuple[int, int], key: tuple[Any, ...], *arguments: Any) -> Any:
    known, call, x, out = _split(arguments)
    given, wanted, *orders = key[len(call.source) + 2 :]
    try:
        run = call.resolve(orders, x.ndim, given, wanted)
        for slot in slots:
            known[slot] = key, run, *known.get(slot, ())[:14]  # the eight latest
    finally:
        cache.trim()
    return run(x, call.axis, call.n, call.block, out, call.workers)


def convert_and_run(*arguments: Any) -> Any:
    """Where anything but plain arrays branches off."""
    known, call, x, out = _split(arguments)
    if adapter := foreign.adapter_for(x):
        return adapter(call, x, out)
    call = call.in_field_of(x)
    if field_of(out) not in (None, call.source[1]):
        raise TypeError(f"mixed rings: out is over {domain_for(None, out)}, and the input is not")
    result = call.run(as_array(x, "the input"), None if out is None else plain_out(out), known)
    return result if out is None else out


_routes: dict[type, Callable[..., Any]] = {
    np.ndarray: _core.router(_resolve_and_run, convert_and_run, from_half_family, to_half_family)
}
route_for: Callable[[type, Callable[..., Any]], Callable[..., Any]] = _routes.get
