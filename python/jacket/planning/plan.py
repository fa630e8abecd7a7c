"""Plans: a matrix and a dtype, with the runners that they have used."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any
from weakref import WeakValueDictionary

import numpy as np
from numpy.typing import DTypeLike

from jacket._checks import Array
from jacket._exports import public, untraced
from jacket._types import Integers, Norm, method_array_to_array
from jacket.matrices.combinators import as_operator
from jacket.matrices.interface import domain_of
from jacket.matrices.operator import Operator, size_of
from jacket.planning import cache, dtypes, rules, verification
from jacket.planning.families import GIVEN
from jacket.planning.route import FORWARD, INVERSE, convert_and_run, routes
from jacket.planning.runner import Direction, Runner, runner_for
from jacket.planning.stages import Stage
from jacket.rings import NUMBERS
from jacket.rings.finite import FiniteDomain


def _read_only(stage: Stage) -> Array:
    """A user may see these values, which an operator or a program may share."""
    values = stage.values.view()
    values.setflags(write=False)
    return values


@public
class Plan:
    """An operator lowered to stages. Make one with `jk.plan`.

    It keeps its tables for as long as it is held. It can be shared between threads, pickled, and
    used after a fork.
    """

    @untraced
    def __init__(self, matrix: Any, dtype: DTypeLike | None = None) -> None:
        self._matrix = as_operator(matrix)
        self._dtype = dtypes.plan_dtype(dtype, domain_of(self._matrix))
        self._ring = self._matrix.ring
        self._index: cache.Index = {}
        (stages,) = self._runner().stages(domain_of(self._matrix))
        self._stages = tuple(stage.with_values(_read_only) for stage in stages)
        cache.trim()

    def _runner(self) -> Runner:
        return runner_for((self._matrix,), self._matrix.shape[1:], Direction())

    @property
    def matrix(self) -> Operator:
        """The matrix, or other operator, that `forward` multiplies by."""
        return self._matrix

    @property
    def dtype(self) -> np.dtype[Any] | None:
        """The dtype that the plan was asked for, or None if it follows its input."""
        return self._dtype

    @property
    def stages(self) -> tuple[Stage, ...]:
        """The stages of `forward`, in order, each with a `kind`, an `order` and a `stride`."""
        return self._stages

    @method_array_to_array
    def forward(
        self,
        x: Any,
        axis: Integers | None = -1,
        norm: Norm = None,
        *,
        out: Any = None,
        workers: int | None = None,
    ) -> Any:
        """M x along `axis`. The arguments are those of `jk.ght`."""
        route = routes.get(type(x), convert_and_run)
        return route(
            self._index, GIVEN, self._ring, self._dtype, self._matrix,
            FORWARD, norm, x, axis, None, None, out, workers,
        )  # fmt: skip

    @method_array_to_array
    def inverse(
        self,
        x: Any,
        axis: Integers | None = -1,
        norm: Norm = None,
        *,
        out: Any = None,
        workers: int | None = None,
    ) -> Any:
        """Undoes `forward` with the same `norm`; ValueError if the operator has no inverse."""
        route = routes.get(type(x), convert_and_run)
        return route(
            self._index, GIVEN, self._ring, self._dtype, self._matrix,
            INVERSE, norm, x, axis, None, None, out, workers,
        )  # fmt: skip

    @untraced
    def verify(self) -> verification.Report:
        """Compare both directions with dense multiplication; VerificationError if they differ.

        Every row is compared up to order 2048. Beyond that, sampled rows are built from the
        formula, and the rest are checked by a round trip, if there is an inverse. So is the inverse
        of any dense factor, within a tolerance that grows with that factor's condition number.
        """
        for piece in verification.pieces_taken_on_trust(self._matrix):
            plan(piece, self._dtype).verify()
        return verification.verify(self._matrix, self._dtype, self.forward, self.inverse)

    def __str__(self) -> str:
        domain, runner = domain_of(self._matrix), self._runner()
        dtype = verification.working_dtype(self._matrix, self._dtype)
        if domain is NUMBERS and dtype.kind != "O":
            dtype = rules.numeric_dtype(runner, self._dtype, dtype)
        elements = domain if isinstance(domain, FiniteDomain) else self._dtype or "any dtype"
        lines = [
            f"Plan of {size_of(self._matrix.shape)} for {elements}",
            *(f"  {number}. {stage}" for number, stage in enumerate(self._stages, 1)),
            *(f"  {line}" for line in runner.describe(dtype)),
        ]
        if any(stage.search_cut_short for stage in self._stages):
            lines.append(
                "  the search for structure ran out of budget, or could not tell entries apart; "
                "try jk.factorise with a larger budget= or a smaller tol="
            )
        cache.trim()
        return "\n".join(lines)

    def __repr__(self) -> str:
        return f"plan({self._matrix!r}{'' if self._dtype is None else f', {self._dtype.name!r}'})"

    def __reduce__(self) -> tuple[Any, ...]:
        return plan, (self._matrix, self._dtype)


_held: WeakValueDictionary[Hashable, Plan] = WeakValueDictionary()


@public
def plan(matrix: Any, dtype: DTypeLike | None = None) -> Plan:
    """The plan for a matrix. While it is held, the same arguments give the same plan.

    Args:
        matrix: A `Matrix` or other `Operator`, or an array, whose tensor structure is then found.
        dtype: What to compute in and return, made complex if the matrix is. Input that it
            cannot hold is refused. By default the plan follows each input.

    >>> p = jk.plan(jk.kron(jk.k2(2), jk.sylvester(256)), np.float32)
    >>> [stage.kind for stage in p.stages]
    ['walsh', 'centre_weighted']
    >>> p.verify().max_error < 1e-5
    True
    """
    expression = as_operator(matrix)
    # NumPy holds that float64 equals None, so False stands for no dtype.
    key = expression, dtype is not None and np.dtype(dtype)
    found = _held.get(key)
    if found is None:
        found = _held[key] = Plan(expression, dtype)
    return found
