"""Equivalence of two GBH matrices: by permutations, and by permutations and scales."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from jacket._checks import Array, row_blocks
from jacket._exports import public
from jacket.analysis.budget import DEFAULT_BUDGET, Budget
from jacket.analysis.labels import Codebook, in_blocks, label_blocks, scrambled
from jacket.analysis.matching import Colours, match_lines
from jacket.analysis.normalised import Normalised, moved_first, normalised
from jacket.analysis.properties import Subject
from jacket.matrices.interface import domain_of
from jacket.matrices.operator import Operator
from jacket.rings import NUMBERS, OBJECTS, Ring, domain_for
from jacket.rings.finite import FiniteDomain

_LARGEST_PROFILED = 256
"""The profile of one line takes n⁴ operations."""

_MOST_FORMS = 4
"""A matrix with more kinds of place has few symmetries, and then profiles tell the places apart."""


def _shared_ring(ring: Ring, *operands: Any) -> Ring:
    for operand in operands:
        domain = domain_of(operand) if isinstance(operand, Operator) else domain_for(None, operand)
        if ring is None and isinstance(domain, FiniteDomain):
            ring = domain.ring
    return ring


def _subjects(A: Any, B: Any, tol: float | None, ring: Ring) -> tuple[Subject, Subject]:
    """In one domain, with one tolerance."""
    ring = _shared_ring(ring, A, B)
    both = Subject.of(A, tol, ring), Subject.of(B, tol, ring)
    domain, tol = both[0].domain, max(one.tol for one in both)
    if domain is not both[1].domain and not isinstance(domain, FiniteDomain):
        # Exact objects beside numbers: floats are compared as floats, and integers exactly.
        domain = NUMBERS if any(one.entries.dtype.kind in "fc" for one in both) else OBJECTS
    first, second = (
        replace(one, tol=tol)
        if one.domain is domain or isinstance(domain, FiniteDomain)
        else Subject(
            one.matrix,
            domain.array(one.entries, "a matrix that is compared with floats"),
            domain,
            tol,
        )
        for one in both
    )
    return first, second


@public
def equivalent(
    A: Any,
    B: Any,
    *,
    tol: float | None = None,
    ring: Ring = None,
    budget: int = DEFAULT_BUDGET,
) -> tuple[Array, Array] | None:
    """Finds whether reordering the rows and columns of one matrix gives another.

    Args:
        A: A `Matrix`, or an array that is a generalised Butson Hadamard (GBH) matrix.
        B: The matrix to compare it with.
        tol: The relative error of each entry. By default it is 1e-10, or 2e-6 for single precision.
        ring: The ring of the entries. A galois array or an array of objects needs none.
        budget: How many steps the search may take. The default allows some seconds.

    Returns:
        The pair `rows, cols` for which `A[np.ix_(rows, cols)]` is B, or None if there is none.

    Raises:
        SearchBudgetError: If the budget runs out before the answer is certain.

    See Also:
        `hadamard_equivalent`

    Examples:
        >>> jk.equivalent(jk.fourier(4), jk.k2(1j))
        (array([0, 1, 3, 2]), array([0, 1, 3, 2]))
        >>> jk.equivalent(jk.fourier(4), jk.sylvester(4)) is None
        True
    """
    steps, (first, second) = Budget(budget), _subjects(A, B, tol, ring)
    if first.entries.shape != second.entries.shape:
        return None
    labels, _ = label_blocks(in_blocks(first.entries, second.entries), first.domain, first.tol / 4)
    return match_lines(labels[: len(labels) // 2], labels[len(labels) // 2 :], steps)


def _lattice_roots(book: Codebook) -> Array | None:
    """The values as numbers, if all are fourth or all are sixth roots of unity."""
    domain, values = book.domain, book.values
    if domain is not NUMBERS:
        return np.where(domain.is_one(values), 1.0, -1.0) if domain.is_sign(values).all() else None
    if np.abs(values).max() < 2 and any(
        np.allclose((1.0 * values) ** q, 1, 0, 1e-12) for q in (4, 6)
    ):
        return values.astype(complex if values.dtype.kind == "c" else float)
    return None


def _profile(roots: Array, row: int, budget: Budget) -> Array:
    """Colours for the rows, by the quadruples that they form with this one, which scales keep.

    Rows r, i, j, k give the size of the sum of i·j/(r·k) along them. Its square is an integer.
    """
    order = len(roots)
    budget.spend(order**3)
    rows = roots * roots[row].conj()
    hashes, colours = scrambled(np.arange(order**2 + 1)), []
    for part in row_blocks(order, order**2):
        sums = (rows[part, None] * rows).reshape(-1, order) @ rows.conj().T
        squares = np.rint((sums * sums.conj()).real).astype(np.intp)
        colours.append(scrambled(hashes[squares].sum(1)).reshape(-1, order).sum(1))
    return np.concatenate(colours)


class _Failures:
    """The places at which a matrix does not match, and their images under its symmetries."""

    def __init__(self, order: int, budget: Budget) -> None:
        self.places = np.zeros((order, order), bool)
        self._budget = budget
        self._forms: list[Array] = []
        self._symmetries: list[tuple[Array, ...]] = []

    def add(self, row: int, column: int, form: Array) -> None:
        """Two places that give one normalised form show a symmetry."""
        matches = (match_lines(form, other, self._budget) for other in self._forms)
        if lines := next(filter(None, matches), None):
            self._symmetries.append(np.ix_(*lines))
        elif len(self._forms) < _MOST_FORMS:
            self._forms.append(form)
        count, self.places[row, column] = 0, True
        while count < (count := int(self.places.sum())):
            for symmetry in self._symmetries:
                self.places |= self.places[symmetry]


def _scaled_match(ours: Array, target: Normalised, budget: Budget) -> tuple[Array, Array] | None:
    """Each row and column of ours in turn is made all 1, and what results is matched by lines."""
    book, domain, order = target.book, target.book.domain, target.order

    def made_one(entries: Array, column: int | slice) -> Array:
        return domain.multiply(domain.invert(entries[..., column, None]), entries)

    labels = book.find(made_one(made_one(ours.T, 0).T, 0))
    values = _lattice_roots(book) if order <= _LARGEST_PROFILED and labels.min() >= 0 else None

    blank = np.zeros(order, np.uint64)

    def colours_of(labelled: Array, row: int) -> Colours:
        return blank if values is None else _profile(values[labelled], row, budget), blank

    theirs, failed = colours_of(target.labels, 0), _Failures(order, budget)
    for row in range(order):
        if failed.places[row].all():
            continue
        colours = colours_of(labels, row)
        if (np.sort(colours[0]) != np.sort(theirs[0])).any():
            continue
        budget.spend(order**2)
        ratios = made_one(ours.T, row).T
        # One other row rules out most columns of a matrix with many values.
        possible = (book.find(made_one(ratios[row - 1], slice(None))) >= 0).all(1)
        for column in map(int, np.flatnonzero(possible)):
            if failed.places[row, column]:
                continue
            budget.spend(order**2)
            labelled = book.find(made_one(ratios, column))
            if labelled.min() < 0:
                continue
            if lines := match_lines(labelled, target.labels, budget, (colours, theirs)):
                return lines
            if len(np.unique(colours[0])) <= order // 8 + 2:  # Or else a failure costs little.
                failed.add(row, column, labelled)
    return None


@public
def hadamard_equivalent(
    A: Any,
    B: Any,
    *,
    tol: float | None = None,
    ring: Ring = None,
    budget: int = DEFAULT_BUDGET,
) -> tuple[Array, Array, Array, Array] | None:
    """Finds whether reordering and scaling the rows and columns of one matrix gives another.

    This is the equivalence that catalogues of Hadamard matrices use.

    Args:
        A: A `Matrix`, or an array that is a generalised Butson Hadamard (GBH) matrix.
        B: The matrix to compare it with.
        tol: The relative error of each entry. By default it is 1e-10, or 2e-6 for single precision.
        ring: The ring of the entries. A galois array or an array of objects needs none.
        budget: How many steps the search may take. The default allows some seconds.

    Returns:
        The four arrays `rows, cols, row_scales, col_scales` with which `rearranged` turns A into B,
        or None if there are none.

    Raises:
        SearchBudgetError: If the budget runs out before the answer is certain.

    See Also:
        `equivalent`, `rearranged`

    Examples:
        >>> A, B = jk.real_hadamard(12), -jk.real_hadamard(12).dense().T
        >>> rows, cols, left, right = jk.hadamard_equivalent(A, B)
        >>> np.array_equal(jk.rearranged(A, rows, cols, row_scales=left, col_scales=right), B)
        True
        >>> jk.hadamard_equivalent(jk.fourier(4), jk.sylvester(4)) is None
        True
    """
    steps, (first, second) = Budget(budget), _subjects(A, B, tol, ring)
    for subject in first, second:
        subject.require_commuting("hadamard_equivalent")
    if first.entries.shape != second.entries.shape:
        return None
    # An arbitrary place is likely to be a typical one, which many of ours match.
    domain, order = first.domain, len(first.entries)
    lines = moved_first(order, order // 3), moved_first(order, order * 4 // 7)
    found = _scaled_match(first.entries, normalised(second, *lines), steps)
    if found is None:
        return None
    rows, columns = (ours[np.argsort(theirs)] for ours, theirs in zip(found, lines, strict=True))
    down = domain.multiply(second.entries[:, 0], domain.invert(first.entries[rows, columns[0]]))
    across = domain.multiply(second.entries[0], domain.invert(first.entries[rows[0], columns]))
    scales = down, domain.multiply(across, domain.invert(down[:1]))
    left, right = (domain.export(domain.array(one)) for one in scales)
    return rows, columns, left, right
