"""The one route of every call: find its runner, hand it the arrays, and wrap the result.

A call takes `routes.get(type(x), convert_and_run)` itself, because even one more Python frame would
show in the time of a short transform. The arguments of a route are those of `convert_and_run`. The
first is the cache's index, or a Plan's own index, which keeps that plan's runners alive.
"""

from __future__ import annotations

import sys
from collections.abc import Callable, Sequence
from types import FunctionType
from typing import Any, NamedTuple, cast

import numpy as np

from jacket import _core
from jacket._checks import Array, as_array, plain_out
from jacket._exports import untraced
from jacket.matrices.matrix import Matrix
from jacket.matrices.operator import Operator, size_of
from jacket.planning import cache, foreign, rules
from jacket.planning.dtypes import DType
from jacket.planning.families import GIVEN, ON_THE_RIGHT, Family, Scale, ScaledWalsh
from jacket.planning.runner import Direction, Runner, division_for, runner_for
from jacket.rings import Ring, domain_for, field_of

FORWARD, INVERSE = False, True


class Call(NamedTuple):
    """A call without its arrays."""

    family: Family
    ring: Ring = None
    dtype: DType | None = None
    """The dtype that a plan was made for."""
    parameter: Any = None
    """What else picks the family's member, such as an ordering. It is immutable."""
    inverse: bool = FORWARD
    norm: Any = None
    axis: Any = -1
    n: Any = None
    block: Any = None
    workers: Any = None

    def run(self, x: Any, out: Any = None, index: cache.Index = cache.calls) -> Any:
        family, ring, dtype, parameter, inverse, norm, axis, n, block, workers = self
        return routes.get(type(x), convert_and_run)(
            index, family, ring, dtype, parameter, inverse, norm, x, axis, n, block, out, workers
        )

    def geometry(self, shape: Sequence[int]) -> tuple[tuple[tuple[int, int], ...], tuple[int, ...]]:
        """Each axis with its order, as `matrices` has them, and the shape of the result."""
        return _core.geometry(shape, self.axis, self.n, self.block, self.family.half_spectrum)

    def result_length(self) -> int | None:
        """The length of the result along each axis, if the call's operator is rectangular."""
        if self.family.name != "given" or self.parameter.shape[0] == self.parameter.shape[1]:
            return None
        return int(self.parameter.shape[1 if self.family is ON_THE_RIGHT else 0])

    @property
    def scale(self) -> Scale | None:
        return self.parameter.scale if isinstance(self.parameter, ScaledWalsh) else None

    def transposed(self) -> Call:
        """The members of the other families are all symmetric."""
        if self.family.name != "given":
            return self
        return self._replace(family=GIVEN if self.family is ON_THE_RIGHT else ON_THE_RIGHT)

    def matrices(self, orders: Sequence[int], rank: int) -> tuple[Operator, ...]:
        """One for each axis: any that is halved, and then the last first."""
        matrices: tuple[Operator, ...] = ()
        for order in orders:
            try:
                matrix = self.family.member(order, self.ring, self.parameter)
            except ValueError as error:
                if self.block is None:
                    raise
                fault = str(error).partition(";")[0]
                raise ValueError(f"with block={self.block}, {fault}") from None
            if (self.inverse or self.norm is not None) and not isinstance(matrix, Matrix):
                self._check_operator(matrix)
            if order != matrix.shape[1]:
                axes = sorted(_core.checked_axes(self.axis, rank), reverse=True)
                raise ValueError(_length_fault(matrix, axes[len(matrices)], order))
            matrices += (matrix,)
        return matrices

    def _check_operator(self, operator: Operator) -> None:
        if self.norm is not None:
            raise ValueError(
                f"norm is for a Matrix, whose inverse is M*/n; for {operator!r}, use jk.scaled"
            )
        _ = operator.inverse

    def runner(self, orders: Sequence[int], rank: int) -> Runner:
        division = division_for(self.norm, inverse=self.inverse)
        matrices, half = self.matrices(orders, rank), self.family.half_spectrum
        if not isinstance(matrices[0], Matrix):
            division = 0
        return runner_for(
            matrices,
            orders,
            Direction(self.inverse, division, half, self.family is ON_THE_RIGHT, self.scale),
        )

    def resolve(self, orders: Sequence[int], x: Array, out: Array | None) -> cache.Run:
        """The function that runs this call on arrays of these dtypes and lengths."""
        if orders:
            wanted = None if out is None else out.dtype
            return rules.checked_run(self.runner(orders, x.ndim), self.dtype, x.dtype, wanted)
        division_for(self.norm, inverse=self.inverse)
        if self.scale is None:
            return rules.copy
        # Along no axes, each value is a signal of its own.
        alone = self._replace(axis=-1, n=None, block=None)
        return lambda x, _axis, _n, _block, out, _workers: _scaled_copy(alone, x, out)

    def in_field_of(self, x: Any) -> Call:
        """A galois array brings its own ring, and keeps its dtype."""
        if field_of(x) is None:
            return self
        return self._replace(ring=domain_for(self.ring, x).ring, dtype=getattr(x, "dtype", None))


def _scaled_copy(call: Call, x: Array, out: Array | None) -> Array:
    if out is None:
        return cast("Array", call.run(x[..., None])[..., 0])
    call.run(x[..., None], out[..., None])
    return out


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
    index, family, ring, dtype, parameter, inverse, norm, x, axis, n, block, out, workers = (
        arguments
    )
    call = Call(family, ring, dtype, parameter, inverse, norm, axis, n, block, workers)
    return index, call, x, out


@untraced
def _resolve_and_run(vacancy: Any, orders: Sequence[int], *arguments: Any) -> Any:
    _, call, x, out = _split(arguments)
    try:
        run = call.resolve(orders, x, out)
        is_traceable = "torch._dynamo" in sys.modules and isinstance(run, FunctionType)
        _core.remember(vacancy, untraced(run) if is_traceable else run)
        return run(x, call.axis, call.n, call.block, out, call.workers)
    finally:
        cache.trim()


def _convert_and_run(*arguments: Any) -> Any:
    """The route for anything but plain arrays. `_split` names its arguments."""
    index, call, x, out = _split(arguments)
    if adapter := foreign.adapter_for(x):
        return adapter(call, x, out)
    call = call.in_field_of(x)
    if field_of(out) not in (None, call.ring):
        raise TypeError(f"mixed rings: out is over {domain_for(None, out)}, and the input is not")
    result = call.run(as_array(x, "the input"), None if out is None else plain_out(out), index)
    return result if out is None else out


convert_and_run: Callable[..., Any] = _convert_and_run
route_arrays = _core.router(_resolve_and_run, convert_and_run)
routes: dict[type, Callable[..., Any]] = {np.ndarray: route_arrays}
"""The types of array that have a route of their own, with the arguments of `convert_and_run`."""
