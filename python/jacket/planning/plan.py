"""Plans, and the cache that shares them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from jacket import _core
from jacket._checks import public, shape_of
from jacket.matrices.matrix import Matrix
from jacket.matrices.tables import asmatrix
from jacket.planning import dtypes, foreign, verification
from jacket.planning.job import Job, checked_axes, checked_workers
from jacket.planning.native import Run
from jacket.planning.shortcuts import shortcut
from jacket.planning.stages import Stage
from jacket.planning.transform import Transform, division_for
from jacket.rings import NUMBERS
from jacket.rings.finite import FiniteDomain

PLANS_KEPT = 32

Axes = int | tuple[int, ...]


@dataclass(frozen=True)
class Call:
    """A transform by a plan along each of some axes, with its arguments checked."""

    steps: Sequence[tuple[Plan, int]]
    norm: str | None
    inverse: bool
    workers: int | None

    def job(self) -> Job:
        steps = [
            (plan._transform(self.norm, inverse=self.inverse), axis) for plan, axis in self.steps
        ]
        return Job(steps, self.steps[0][0].dtype, self.workers)

    def run(self, x: Any, out: Any = None) -> Any:
        if adapter := foreign.adapter_for(x):
            self.job().check_shape(tuple(x.shape))
            return adapter.run(self, x, out)
        result = self.job().run(x, out)
        self.steps[0][0]._remember(x, self.norm, inverse=self.inverse)
        return result


@public
class Plan:
    """A matrix lowered to stages. Make one with `jk.plan`.

    It can be shared between threads, pickled, and used after a fork.
    """

    def __init__(self, matrix: Any, dtype: DTypeLike | None = None) -> None:
        self._matrix = asmatrix(matrix)
        self._dtype = dtypes.plan_dtype(dtype, self._matrix._domain)
        self._transforms: dict[tuple[bool, float], Transform] = {}
        # The engine's entry points by input dtype and norm, for input that needs no checks here.
        self._forward: dict[tuple[Any, Any], Run] = {}
        self._inverse: dict[tuple[Any, Any], Run] = {}
        self._stages = self._transform(None, inverse=False).stages(self._matrix._domain)

    @property
    def matrix(self) -> Matrix:
        """The matrix that `forward` multiplies by."""
        return self._matrix

    @property
    def dtype(self) -> np.dtype[Any] | None:
        """The dtype that the plan was asked for, or None if it follows its input."""
        return self._dtype

    @property
    def stages(self) -> tuple[Stage, ...]:
        """The stages of `forward`, in order, each with a `kind`, an `order` and a `stride`."""
        return self._stages

    def forward(
        self,
        x: Any,
        axis: Axes = -1,
        norm: str | None = None,
        *,
        out: Any = None,
        workers: int | None = None,
    ) -> Any:
        """M x along `axis`. The arguments are those of `jk.ght`."""
        try:
            run = self._forward[x.dtype, norm]
        except (AttributeError, KeyError, TypeError):
            pass
        else:
            if (result := run(x, axis, out, workers)) is not None:
                return result
        return self._call(x, axis, norm, workers, inverse=False).run(x, out)

    def inverse(
        self,
        x: Any,
        axis: Axes = -1,
        norm: str | None = None,
        *,
        out: Any = None,
        workers: int | None = None,
    ) -> Any:
        """M* x / n along `axis`, which undoes `forward` with the same `norm`."""
        try:
            run = self._inverse[x.dtype, norm]
        except (AttributeError, KeyError, TypeError):
            pass
        else:
            if (result := run(x, axis, out, workers)) is not None:
                return result
        return self._call(x, axis, norm, workers, inverse=True).run(x, out)

    def verify(self) -> verification.Report:
        """Compare both directions with dense multiplication; VerificationError if they differ.

        Every row is compared up to order 2048. Beyond that, sampled rows are built from the
        formula, and the rest are checked by a round trip.
        """
        return verification.verify(self._matrix, self._dtype, self.forward, self.inverse)

    def _call(
        self, x: Any, axis: Axes, norm: str | None, workers: int | None, *, inverse: bool
    ) -> Call:
        steps = [(self, one) for one in checked_axes(axis, len(shape_of(x)))]
        return Call(steps, norm, inverse, checked_workers(workers))

    def _transform(self, norm: str | None, *, inverse: bool) -> Transform:
        key = inverse, division_for(norm, inverse=inverse)
        if key not in self._transforms:
            self._transforms[key] = Transform(self._matrix, star=inverse, division=key[1])
        return self._transforms[key]

    def _remember(self, x: Any, norm: str | None, *, inverse: bool) -> None:
        """Lets later input of this dtype go straight to the engine, if it can."""
        known = self._inverse if inverse else self._forward
        if type(x) is np.ndarray and (x.dtype, norm) not in known:
            run = shortcut(self._transform(norm, inverse=inverse), self._dtype, x.dtype)
            if run is not None:
                known[x.dtype, norm] = run

    def __str__(self) -> str:
        order, domain = self._matrix.order, self._matrix._domain
        transform = self._transform(None, inverse=False)
        dtype = verification.working_dtype(self._matrix, self._dtype)
        if domain is NUMBERS and dtype.kind != "O":
            dtype = Job([(transform, 0)], self._dtype).numeric_dtype(np.zeros(0, dtype))
        program = transform.program(dtype)
        additions, products = (
            round(order * sum(s.operations()[k] for s in self._stages)) for k in (0, 1)
        )
        elements = domain if isinstance(domain, FiniteDomain) else self._dtype or "any dtype"
        engine = f"{_core.instruction_set} as: {program.describe()}" if program else "NumPy"
        lines = [
            f"Plan of order {order} for {elements}",
            *(f"  {number}. {stage}" for number, stage in enumerate(self._stages, 1)),
            f"  operations: about {additions:,} additions and {products:,} multiplications",
            f"  runs with {engine}",
        ]
        return "\n".join(lines)

    def __repr__(self) -> str:
        return f"plan({self._matrix!r}{'' if self._dtype is None else f', {self._dtype.name!r}'})"

    def __reduce__(self) -> tuple[Any, ...]:
        return plan, (self._matrix, self._dtype)


@lru_cache(maxsize=PLANS_KEPT)
def _cached_plan(matrix: Matrix, dtype: np.dtype[Any] | None, _has_dtype: bool) -> Plan:  # noqa: FBT001
    return Plan(matrix, dtype)


@public
def plan(matrix: Any, dtype: DTypeLike | None = None) -> Plan:
    """The plan for a matrix, from a cache of the 32 most recently used.

    Args:
        matrix: A `Matrix`, or an array, whose tensor structure is then found.
        dtype: What to compute in and return, made complex if the matrix is. Input that it
            cannot hold is refused. By default the plan follows each input.

    >>> p = jk.plan(jk.kron(jk.k2(2), jk.sylvester(256)), np.float32)
    >>> [stage.kind for stage in p.stages]
    ['walsh', 'centre_weighted']
    >>> p.verify().max_error < 1e-5
    True
    """
    # NumPy holds that float64 equals None, so the key says which was meant.
    return _cached_plan(
        asmatrix(matrix), None if dtype is None else np.dtype(dtype), dtype is not None
    )
