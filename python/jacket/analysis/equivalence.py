"""Permutation equivalence, by colour refinement and backtracking.

Rows and columns are coloured by what they look like, and recoloured by the colours that they
meet, until nothing changes. Where lines are still alike, one is matched with each candidate.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from jacket._checks import Array, public
from jacket.analysis.budget import DEFAULT_BUDGET, Budget
from jacket.analysis.labels import in_blocks, label_blocks, scrambled
from jacket.analysis.properties import Subject
from jacket.matrices.matrix import Matrix
from jacket.rings import NUMBERS, OBJECTS, Ring, domain_for
from jacket.rings.finite import FiniteDomain

Colours = tuple[Array, Array]

# The first colours take n⁴ steps, and save far more on matrices with few symmetries.
_LARGEST_PROFILED = 512


def _profiles(labels: Array) -> Array:
    """For each row u, a hash of the multiset of Σ u·v·w over all pairs of rows v and w."""
    if len(labels) > _LARGEST_PROFILED:
        return np.zeros(len(labels), np.uint64)
    weights = (scrambled(labels) % np.uint64(1021)).astype(float)  # small, so that sums are exact
    return np.array([scrambled(weights * row @ weights.T).sum() for row in weights])


def _count(colours: Colours) -> int:
    return sum(len(np.unique(side)) for side in colours)


class _Search:
    def __init__(self, first: Array, second: Array, budget: Budget) -> None:
        self._labels = first, second
        self._hashes = scrambled(first), scrambled(second)
        self._budget = budget

    def _refined(self, which: int, colours: Colours) -> Colours:
        hashes, (rows, columns) = self._hashes[which], colours
        while True:
            self._budget.spend(hashes.size)
            before = _count((rows, columns))
            rows = scrambled(rows + hashes @ scrambled(columns))
            columns = scrambled(columns + np.einsum("i,ij", scrambled(rows), hashes))
            if _count((rows, columns)) == before:
                return rows, columns

    def _singled_out(self, which: int, colours: Colours, side: int, line: int) -> Colours:
        marked = colours[0].copy(), colours[1].copy()
        marked[side][line] = ~marked[side][line]
        return self._refined(which, marked)

    def run(self) -> tuple[Array, Array] | None:
        first, second = (
            self._refined(which, (_profiles(labels), _profiles(labels.T)))
            for which, labels in enumerate(self._labels)
        )
        return self._match(first, second)

    def _match(self, first: Colours, second: Colours) -> tuple[Array, Array] | None:
        if not all(
            np.array_equal(np.sort(a), np.sort(b)) for a, b in zip(first, second, strict=True)
        ):
            return None
        # The rows of a GBH matrix differ, so once the columns are told apart they are too.
        colours, sizes = np.unique(second[1], return_counts=True)
        if sizes.max() == 1:
            rows, columns = (
                np.argsort(a)[np.argsort(np.argsort(b))] for a, b in zip(first, second, strict=True)
            )
            same = np.array_equal(self._labels[0][np.ix_(rows, columns)], self._labels[1])
            return (rows, columns) if same else None
        colour = colours[sizes.argmax()]
        fixed = self._singled_out(1, second, 1, int(np.argmax(second[1] == colour)))
        for candidate in np.flatnonzero(first[1] == colour):
            if found := self._match(self._singled_out(0, first, 1, candidate), fixed):
                return found
        return None


def _shared_ring(ring: Ring, *operands: Any) -> Ring:
    for operand in operands:
        domain = operand._domain if isinstance(operand, Matrix) else domain_for(None, operand)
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
    return _Search(*np.split(labels, 2), budget=steps).run()
