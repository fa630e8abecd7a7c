"""Permutation equivalence of two GBH matrices."""

from __future__ import annotations

from typing import Any

from jacket._checks import Array, public
from jacket.analysis.budget import DEFAULT_BUDGET, Budget
from jacket.analysis.labels import in_blocks, label_blocks
from jacket.analysis.matching import match_lines
from jacket.analysis.properties import Subject
from jacket.matrices.interface import domain_of
from jacket.matrices.operator import Operator
from jacket.rings import NUMBERS, OBJECTS, Ring, domain_for
from jacket.rings.finite import FiniteDomain


def _shared_ring(ring: Ring, *operands: Any) -> Ring:
    for operand in operands:
        domain = domain_of(operand) if isinstance(operand, Operator) else domain_for(None, operand)
        if ring is None and isinstance(domain, FiniteDomain):
            ring = domain.ring
    return ring


@public
def equivalent(
    A: Any,
    B: Any,
    *,
    tol: float | None = None,
    ring: Ring = None,
    budget: int = DEFAULT_BUDGET,
) -> tuple[Array, Array] | None:
    """`rows` and `cols` such that `A[np.ix_(rows, cols)]` is B, or None if there are none.

    Both are GBH matrices. SearchBudgetError is raised if `budget` steps do not settle it.

    >>> jk.equivalent(jk.fourier(4), jk.k2(1j))
    (array([0, 1, 3, 2]), array([0, 1, 3, 2]))
    >>> jk.equivalent(jk.fourier(4), jk.sylvester(4)) is None
    True
    """
    ring, steps = _shared_ring(ring, A, B), Budget(budget)
    first, second = Subject.of(A, tol, ring), Subject.of(B, tol, ring)
    if first.entries.shape != second.entries.shape:
        return None
    domain, entries = first.domain, [first.entries, second.entries]
    if first.domain is not second.domain and not isinstance(domain, FiniteDomain):
        # Exact objects beside numbers: floats are compared as floats, and integers exactly.
        domain = NUMBERS if any(array.dtype.kind in "fc" for array in entries) else OBJECTS
        entries = [
            domain.array(array, "a matrix that is compared with floats") for array in entries
        ]
    labels, _ = label_blocks(in_blocks(*entries), domain, max(first.tol, second.tol) / 4)
    return match_lines(labels[: len(labels) // 2], labels[len(labels) // 2 :], steps)
