"""Checks a plan against products with rows that come from the matrix's formula."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from jacket._checks import Array
from jacket._exports import public
from jacket._limits import require_memory
from jacket.matrices.commutation import constants_of
from jacket.matrices.composition import LARGEST_DENSE_PIECE, Composition
from jacket.matrices.interface import domain_of, node_of, parts_of
from jacket.matrices.matrix import Matrix
from jacket.matrices.nodes import Dense, nodes_in
from jacket.matrices.operator import Operator, size_of
from jacket.matrices.products import entry_tolerance, structure_tolerance
from jacket.planning.dtypes import DType, is_bfloat16
from jacket.planning.lowering import lower
from jacket.planning.stages import Stage
from jacket.rings import LONG_NUMBERS, NUMBERS, OBJECTS, Domain, symbolic
from jacket.rings.finite import FiniteDomain

Direction = Callable[..., Any]

_LARGEST_COMPLETE = 2048
_LARGEST_COMPLETE_SLOW = 128


@public
class VerificationError(ArithmeticError):
    """A plan's result differs from dense multiplication."""


@dataclass(frozen=True)
class Report:
    """Errors are relative to the root sum of squares of the terms of an output."""

    max_error: float
    tolerance: float
    rows_checked: int


def working_dtype(matrix: Operator, dtype: DType | None) -> DType:
    domain = domain_of(matrix)
    if isinstance(domain, FiniteDomain):
        return domain.dtype
    return dtype or np.dtype(object if domain is OBJECTS else float)


def _signals(order: int, domain: Domain, dtype: DType) -> Array:
    """Two signals, one a column. None of their values is 0, so that every entry counts."""
    generator = np.random.default_rng(order)
    if isinstance(domain, FiniteDomain):
        return domain.array(generator.integers(1, min(domain.size, 2**63), (order, 2)))
    if dtype.kind in "iO":
        return generator.choice([-3, -2, -1, 1, 2, 3], (order, 2)).astype(dtype)
    real, imaginary = generator.uniform(0.5, 1, (2, order, 2)) * generator.choice(
        [-1, 1], (2, order, 2)
    )
    return np.asarray(real + 1j * imaginary if dtype.kind == "c" else real).astype(dtype)


def _stranger(operator: Operator) -> Any:
    """An element that does not commute with the entries, if they are such that there is one."""
    entry = OBJECTS.noncentral(OBJECTS.array(np.fromiter(constants_of(node_of(operator)), object)))
    if not symbolic.is_symbolic(entry):
        return 7 if entry is None else entry
    sympy = symbolic.require_sympy()
    is_quaternion = isinstance(entry, sympy.Quaternion)
    return sympy.Quaternion(2, 3, 5, 7) if is_quaternion else sympy.Dummy(commutative=False)


def _is_chain(operator: Operator) -> bool:
    return any(isinstance(node_of(part), Composition) for part in parts_of(operator))


def pieces_taken_on_trust(operator: Operator) -> set[Operator]:
    """Those whose own plans give the rows of a chain, and so must be verified first."""
    parts = parts_of(operator) if _is_chain(operator) else []
    return {one for one in parts if max(one.shape) > LARGEST_DENSE_PIECE and not _is_chain(one)}


def _growth_of(stages: Sequence[Stage]) -> float:
    growth = 1.0
    for stage in stages:
        if stage.blocks:
            growth *= max(_growth_of(own) for _, own in stage.blocks)
        elif stage.kind == "dense":
            growth *= float(np.hypot.reduce(np.abs(stage.values), 1, float).max())
        else:
            largest = float(np.abs(stage.values).max()) if stage.has_constants else 1
            growth *= max(largest, 1) if stage.kind == "centre_weighted" else largest
            growth *= math.sqrt(stage.order) if stage.has_sums else 1
    return growth


def _growth(operator: Operator) -> float:
    """About the most by which it multiplies the size of a typical value, had nothing cancelled."""
    return _growth_of(lower(operator, NUMBERS, star=False).stages)


def _rows_to_check(shape: tuple[int, int], domain: Domain) -> Array:
    order = shape[0]
    slow = domain is OBJECTS or (isinstance(domain, FiniteDomain) and domain.size > 2**31)
    complete = _LARGEST_COMPLETE_SLOW if slow else _LARGEST_COMPLETE
    if order * shape[1] <= complete**2:
        return np.arange(order)
    sample = np.random.default_rng(order).integers(order, size=max(6, complete**2 // shape[1]))
    return np.unique([0, order - 1, *sample])


class _Check:
    def __init__(self, matrix: Operator, dtype: DType) -> None:
        own = domain_of(matrix)
        floating = {"O": OBJECTS, "g": LONG_NUMBERS, "G": LONG_NUMBERS}.get(dtype.char, NUMBERS)
        self.domain = own if isinstance(own, FiniteDomain) else floating
        self.x = _signals(matrix.shape[1], self.domain, dtype)
        if matrix.ring is object and self.domain is OBJECTS:
            self.x = self.x * _stranger(matrix) + np.roll(self.x, 1)
        self.rows = _rows_to_check(matrix.shape, self.domain)
        self.condition = 1.0
        rounding = (
            2.0**-7 if is_bfloat16(dtype) else np.finfo(dtype if dtype.kind in "fc" else float).eps
        )
        growth = 4 if dtype.itemsize == 2 else 16 * (1 + math.log2(max(matrix.shape)))
        inherited = 32 * structure_tolerance(node_of(matrix))
        self.tolerance = 0.0 if self.domain.exact else float(growth * rounding + inherited)

    def values(self, array: Any) -> Array:
        plain = np.asarray(array)
        return self.domain.array(plain.astype(np.float32) if is_bfloat16(plain.dtype) else plain)

    def error(self, got: Array, wanted: Array, size: Array | float = 1.0) -> float:
        if self.domain.exact:
            return 0.0 if self.domain.equal(self.values(got), wanted).all() else math.inf
        return float(np.nan_to_num(np.abs(self.values(got) - wanted) / size, nan=math.inf).max())

    def against_rows(self, matrix: Operator, results: list[Array], divisor: Array) -> float:
        domain, x, worst = self.domain, self.values(self.x), 0.0
        # A chain's terms may cancel before they become entries, but their errors do not.
        least = (
            _growth(matrix) * float(np.abs(x).max())
            if _is_chain(matrix) and not domain.exact
            else 0
        )
        for part in node_of(matrix).row_blocks(len(self.rows)):
            rows = self.rows[part]
            entries = node_of(matrix).submatrix(rows, np.arange(matrix.shape[1]), domain)
            if not domain.exact and entries.dtype.kind == results[0].dtype.kind == "i":
                # Wrapping arithmetic is exact, since a plan refuses any result that does not fit.
                is_exact = all(np.array_equal(one[rows], entries @ x) for one in results)
                worst = max(worst, 0.0 if is_exact else math.inf)
            wanted = domain.multiply(domain.matmul(entries, x), domain.invert(divisor))
            size = 1.0
            if not domain.exact:
                sizes = np.abs(entries).astype(float)
                size = np.sqrt(sizes**2 @ np.abs(x) ** 2) / divisor
                size = np.maximum(size, max(least, np.finfo(float).tiny))
                if isinstance(matrix, Matrix):
                    self.condition = max(self.condition, sizes.max() / sizes.min())
            worst = max(worst, *(self.error(result[rows], wanted, size) for result in results))
        return worst


def _inverse_of(operator: Operator) -> Operator | None:
    try:
        return operator.inverse
    except ValueError:
        return None


def verify(matrix: Operator, dtype: DType | None, forward: Direction, inverse: Direction) -> Report:
    require_memory(
        256 * max(matrix.shape), f"verifying {size_of(matrix.shape)}", "verify its factors instead"
    )
    check = _Check(matrix, working_dtype(matrix, dtype))
    domain, norm = check.domain, None
    divisors = [domain.integers(1)] * 2
    # Half precision has too little range for unscaled results.
    is_half_precision = check.x.dtype.itemsize == 2
    if isinstance(matrix, Matrix):
        opposite: Operator | None = matrix.star
        divisors[1] = domain.integers(matrix.order)
        if is_half_precision:
            norm, divisors = "ortho", [domain.square_root(matrix.order)] * 2
    else:
        opposite = _inverse_of(matrix)
        if opposite is not None and not domain.exact:
            check.condition = _growth(matrix) * _growth(opposite)
    errors, signals = {}, check.x
    for name, direction, dense, divisor in (
        ("forward", forward, matrix, divisors[0]),
        ("inverse", inverse, opposite, divisors[1]),
    ):
        if dense is None:
            continue
        if is_half_precision and norm is None:
            check.x = (signals.astype(float) / (_growth(dense) or 1) ** 0.5).astype(signals.dtype)
        # Rows and columns take different paths through the engine.
        results = [
            direction(check.x, 0, norm),
            direction(np.ascontiguousarray(check.x.T), 1, norm).T,
        ]
        errors[name] = check.against_rows(dense, results, divisor)
    # The inverse of a dense factor has no formula, so only a round trip shows that it is right.
    has_dense_factors = any(isinstance(one, Dense) for one in nodes_in(node_of(matrix)))
    wants_round_trip = has_dense_factors or len(check.rows) < matrix.shape[0]
    if wants_round_trip and opposite is not None and not (is_half_precision and norm is None):
        restored = inverse(forward(np.ascontiguousarray(signals.T), 1, norm), 1, norm).T
        error = check.error(restored, check.values(signals), check.condition)
        # M* undoes a table of rounded entries only as nearly as that table is GBH.
        errors["round trip"] = max(error - 32 * entry_tolerance(node_of(matrix)), 0)
    for name, error in errors.items():
        if not error <= check.tolerance:
            raise VerificationError(
                f"the {name} of the plan for {matrix!r} differs from dense multiplication by "
                f"{error:.2g}, and the tolerance is {check.tolerance:.2g}"
            )
    return Report(max(errors.values()), check.tolerance, len(check.rows))
