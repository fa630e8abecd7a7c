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
    """A transform that is ready to run, as a list of simple stages. Make one with `plan`.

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
        """Multiplies each signal along an axis by the plan's matrix, as `ght` does.

        Args:
            x: The signals, as any array or nested list. A tensor or a Dask array gives one of the
                same kind.
            axis: The axis to transform, a sequence of axes, or None for all of them.
            norm: The scaling, as for `wht`. Only a `Matrix` takes one.
            out: The array to write the result to. It may be `x`, or overlap it.
            workers: The number of threads, as for `wht`.

        Returns:
            The products, in the plan's dtype if it has one. If `out` is given, it is returned.

        Examples:
            >>> jk.plan(jk.sylvester(2), np.float32).forward([3, 1])
            array([4., 2.], dtype=float32)
        """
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
        """Undoes `forward` with the same `norm`, as `ight` does.

        Args:
            x: The coefficients, as any array, tensor or nested list.
            axis: The axis to transform, a sequence of axes, or None for all of them.
            norm: The scaling, as for `wht`. Only a `Matrix` takes one.
            out: The array to write the result to. It may be `x`, or overlap it.
            workers: The number of threads, as for `wht`.

        Returns:
            The signals. If `out` is given, it is returned.

        Raises:
            ValueError: If the operator has no inverse.

        Examples:
            >>> jk.plan(jk.sylvester(2)).inverse([4, 2])
            array([3., 1.])
        """
        route = routes.get(type(x), convert_and_run)
        return route(
            self._index, GIVEN, self._ring, self._dtype, self._matrix,
            INVERSE, norm, x, axis, None, None, out, workers,
        )  # fmt: skip

    @untraced
    def verify(self) -> verification.Report:
        """Compares the transform and its inverse with dense multiplication.

        Every row is compared up to order 2048. Beyond that, sampled rows are built from the
        formula, and the rest are checked by a round trip, if there is an inverse. So is the inverse
        of any dense factor, within a tolerance that grows with that factor's condition number.

        Returns:
            A report with the `max_error` that was found, the `tolerance`, and `rows_checked`.

        Raises:
            VerificationError: If an error is above the tolerance.

        Examples:
            >>> jk.plan(jk.fourier(12)).verify().rows_checked
            12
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
    """Prepares the transform by a matrix, so that you can fix its dtype, inspect it or verify it.

    While a plan is held, the same arguments give the same plan.

    Args:
        matrix: A `Matrix`, any other `Operator`, or an array that is a generalised Butson Hadamard
            matrix. An array is searched for its structure.
        dtype: The dtype to compute in and to return, which is made complex if the matrix is. Input
            that it cannot hold is refused. By default the plan follows each input.

    Returns:
        The `Plan`.

    See Also:
        `ght`, `factorise`

    Examples:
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
