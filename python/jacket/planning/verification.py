"""Checks a plan against products with rows that come from the matrix's formula."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from jacket._checks import Array, public, row_blocks
from jacket._limits import require_memory
from jacket.matrices.interface import domain_of, node_of
from jacket.matrices.matrix import Matrix
from jacket.matrices.products import entry_tolerance
from jacket.planning.dtypes import DType, is_bfloat16
from jacket.rings import LONG_NUMBERS, NUMBERS, OBJECTS, Domain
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


def working_dtype(matrix: Matrix, dtype: DType | None) -> DType:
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


def _rows_to_check(order: int, domain: Domain) -> Array:
    slow = domain is OBJECTS or (isinstance(domain, FiniteDomain) and domain.size > 2**31)
    complete = _LARGEST_COMPLETE_SLOW if slow else _LARGEST_COMPLETE
    if order <= complete:
        return np.arange(order)
    sample = np.random.default_rng(order).integers(order, size=max(6, complete**2 // order))
    return np.unique([0, order - 1, *sample])


class _Check:
    def __init__(self, matrix: Matrix, dtype: DType) -> None:
        own = domain_of(matrix)
        floating = {"O": OBJECTS, "g": LONG_NUMBERS, "G": LONG_NUMBERS}.get(dtype.char, NUMBERS)
        self.domain = own if isinstance(own, FiniteDomain) else floating
        self.x = _signals(matrix.order, self.domain, dtype)
        self.rows = _rows_to_check(matrix.order, self.domain)
        self.condition = 1.0
        rounding = (
            2.0**-7 if is_bfloat16(dtype) else np.finfo(dtype if dtype.kind in "fc" else float).eps
        )
        growth = 4 if dtype.itemsize == 2 else 16 * (1 + math.log2(matrix.order))
        inherited = 32 * entry_tolerance(node_of(matrix))
        self.tolerance = 0.0 if self.domain.exact else float(growth * rounding + inherited)

    def values(self, array: Any) -> Array:
        plain = np.asarray(array)
        return self.domain.array(plain.astype(np.float32) if is_bfloat16(plain.dtype) else plain)

    def error(self, got: Array, wanted: Array, size: Array | float = 1.0) -> float:
        if self.domain.exact:
            return 0.0 if self.domain.equal(self.values(got), wanted).all() else math.inf
        return float(np.nan_to_num(np.abs(self.values(got) - wanted) / size, nan=math.inf).max())

    def against_rows(self, matrix: Matrix, results: list[Array], divisor: Array) -> float:
        domain, x, worst = self.domain, self.values(self.x), 0.0
        for part in row_blocks(len(self.rows), matrix.order):
            rows = self.rows[part]
            entries = node_of(matrix).block(rows, np.arange(matrix.order), domain)
            wanted = domain.multiply(domain.matmul(entries, x), domain.invert(divisor))
            size = 1.0
            if not domain.exact:
                sizes = np.abs(entries).astype(float)
                size = np.sqrt(sizes**2 @ np.abs(x) ** 2) / divisor
                self.condition = max(self.condition, sizes.max() / sizes.min())
            worst = max(worst, *(self.error(result[rows], wanted, size) for result in results))
        return worst


def verify(matrix: Matrix, dtype: DType | None, forward: Direction, inverse: Direction) -> Report:
    order = matrix.order
    require_memory(256 * order, f"verifying order {order}", "verify its factors instead")
    check = _Check(matrix, working_dtype(matrix, dtype))
    x, domain = check.x, check.domain
    # Half precision has too little range for unscaled results.
    norm = "ortho" if x.dtype.itemsize == 2 else None
    divisors = (
        [domain.square_root(order)] * 2 if norm else [domain.integers(1), domain.integers(order)]
    )
    errors = {}
    for name, direction, dense, divisor in (
        ("forward", forward, matrix, divisors[0]),
        ("inverse", inverse, matrix.star, divisors[1]),
    ):
        # Rows and columns take different paths through the engine.
        results = [direction(x, 0, norm), direction(np.ascontiguousarray(x.T), 1, norm).T]
        errors[name] = check.against_rows(dense, results, divisor)
    if len(check.rows) < order:
        restored = inverse(forward(np.ascontiguousarray(x.T), 1, norm), 1, norm).T
        errors["round trip"] = check.error(restored, check.values(x), check.condition)
    for name, error in errors.items():
        if not error <= check.tolerance:
            raise VerificationError(
                f"the {name} of the plan for {matrix!r} differs from dense multiplication by "
                f"{error:.2g}, and the tolerance is {check.tolerance:.2g}"
            )
    return Report(max(errors.values()), check.tolerance, len(check.rows))
