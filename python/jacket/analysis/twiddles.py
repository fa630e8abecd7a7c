"""Finds the ways in which a normalised matrix is a twiddled product, from its labels alone.

That is Diţă's construction, of which Cooley and Tukey's is a case: entry ((i, a), (j, b)) is
A[i, j]·D[j, a]·B[a, b]. The rows (i, 0) are those of a factor, as `factor_rows.py` finds them. The
others are their cosets, and likewise for the columns (0, b). The transpose has the same form with A
and B exchanged, so one of the two has the smaller factor in A's place.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from jacket._checks import Array
from jacket.analysis.budget import Budget
from jacket.analysis.factor_rows import FactorRows, RowSearch
from jacket.analysis.labels import Codebook, RowIndex, row_classes
from jacket.analysis.normalised import Normalised, count
from jacket.analysis.splitting import Split, in_turn
from jacket.rings.primes import divisors

_STEPS_A_TURN = 16


def _as_multiples(factor: Array, rows: Array, book: Codebook) -> Array | None:
    """The order in which these rows are one of them times each of the factor's."""
    places = RowIndex(rows).find
    candidates = rows
    while len(candidates):
        found = places(book.product(candidates[0], factor))
        if found.min() >= 0:
            return found
        candidates = candidates[places(book.product(candidates, factor[found.argmin()])) >= 0]
    return None


def _cosets(labels: Array, cosets: Array, classes: Array, book: Codebook) -> Array | None:
    """A grid of the rows, whose first column is coset 0, and whose others are its multiples."""
    members = np.flatnonzero(cosets == 0)
    _, one_of_each = np.unique(classes, return_index=True)
    shown, grid = labels[:, one_of_each], []
    for coset in np.argsort(cosets, kind="stable").reshape(-1, len(members)):
        if (order := _as_multiples(shown[members], shown[coset], book)) is None:
            return None
        grid.append(coset[order])
    return np.array(grid).T


def _checked(matrix: Normalised, found: FactorRows, budget: Budget) -> Split | None:
    labels, book = matrix.labels, matrix.book
    budget.spend(labels.size // len(found.rows))
    row_cosets = row_classes(labels[:, found.classes == found.classes[0]])
    if (np.bincount(row_cosets) != len(found.rows)).any():
        return None
    budget.spend(labels.size)
    column_cosets = row_classes(found.classes[:, None])
    columns = _cosets(matrix.transposed.labels, column_cosets, row_cosets, book)
    rows = None if columns is None else _cosets(labels, row_cosets, column_cosets, book)
    if rows is None or columns is None:
        return None
    outer, inner = matrix.part(rows[:, 0], columns[0]), matrix.part(rows[0], columns[:, 0])
    for a, lines in enumerate(rows.T):
        twiddled = book.product(outer.labels, labels[lines[0], columns[0]])
        if not np.array_equal(
            labels[lines][:, columns.T], book.product(twiddled[..., None], inner.labels[a])
        ):
            return None
    return Split(rows, columns.T, outer, inner)


def _of_order(
    matrix: Normalised, size: int, budget: Budget, *, transposed: bool
) -> Iterator[Split | None]:
    side = matrix.transposed if transposed else matrix
    search = RowSearch(side, size, budget)
    pool = search.candidates()
    for found in search.run(pool[np.argsort(-count(side.partners(pool)), kind="stable")]):
        split = None if found is None else _checked(side, found, budget)
        if split and transposed:
            split = Split(
                split.columns.T, split.rows.T, split.inner.transposed, split.outer.transposed
            )
        yield split


def twiddled_split(matrix: Normalised, budget: Budget) -> Split | None:
    """With A as `outer` and B as `inner`. Even splits are tried first, as they save the most."""
    sizes = [k for k in divisors(matrix.order)[:0:-1] if k * k <= matrix.order]
    searches = [
        _of_order(matrix, size, budget, transposed=transposed)
        for size in sizes
        for transposed in (False, True)[: 1 + (size * size < matrix.order)]
    ]
    return next(filter(None, in_turn(searches, _STEPS_A_TURN)), None)
