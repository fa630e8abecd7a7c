"""Matches the rows and columns of two labelled matrices, by colour refinement and backtracking.

Rows and columns are coloured by what they look like, and recoloured by the colours that they
meet, until nothing changes. Where columns are still alike, one is matched with each candidate.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np

from jacket._checks import Array
from jacket.analysis.budget import Budget, SearchBudgetError
from jacket.analysis.labels import scrambled

Colours = tuple[Array, Array]

_SMALL_PRIME = np.uint64(1021)
"""Sums of products of three weights below this are exact in floating point."""


def _count(colours: Colours) -> int:
    return sum(len(np.unique(side)) for side in colours)


class _Colouring:
    """With `pairwise`, a column's colour also shows how it meets every other column."""

    def __init__(self, labels: Array, budget: Budget, *, pairwise: bool) -> None:
        self.labels = labels
        self._hashes = scrambled(np.arange(-1, labels.max() + 1))[labels + 1]
        self._budget = budget
        self._pairwise = pairwise

    @cached_property
    def _weights(self) -> Array:
        return np.asarray(self._hashes % _SMALL_PRIME, float)

    def _stable(self, rows: Array, columns: Array) -> Colours:
        while True:
            self._budget.spend(self._hashes.size)
            before = _count((rows, columns))
            rows = scrambled(rows + self._hashes @ scrambled(columns))
            columns = scrambled(columns + np.einsum("i,ij", scrambled(rows), self._hashes))
            if _count((rows, columns)) == before:
                return rows, columns

    def _refined(self, rows: Array, columns: Array) -> Colours:
        rows, columns = self._stable(rows, columns)
        if not self._pairwise:
            return rows, columns
        self._budget.spend(self._hashes.size * (8 + len(rows) // 64))
        meetings = self._weights.T * (rows % _SMALL_PRIME).astype(float) @ self._weights
        return self._stable(rows, columns + scrambled(meetings.astype(np.uint64) + columns).sum(1))

    def start(self, colours: Colours | None) -> Colours:
        blank = np.zeros(len(self.labels), np.uint64)
        return self._refined(*(colours or (blank, blank)))

    def single_out(self, colours: Colours, column: int) -> Colours:
        marked = colours[1].copy()
        marked[column] = ~marked[column]
        return self._refined(colours[0], marked)


def _match(
    first: _Colouring, ours: Colours, second: _Colouring, theirs: Colours
) -> tuple[Array, Array] | None:
    sides = list(zip(ours, theirs, strict=True))
    if not all(np.array_equal(np.sort(a), np.sort(b)) for a, b in sides):
        return None
    # The rows of a GBH matrix differ, so once the columns are told apart they are too.
    colours, sizes = np.unique(theirs[1], return_counts=True)
    if sizes.max() == 1:
        rows, columns = (np.argsort(a)[np.argsort(np.argsort(b))] for a, b in sides)
        return (
            (rows, columns)
            if np.array_equal(first.labels[np.ix_(rows, columns)], second.labels)
            else None
        )
    colour = colours[sizes.argmax()]
    # An arbitrary column is likely to be a typical one, which many candidates match.
    alike = np.flatnonzero(theirs[1] == colour)
    fixed = second.single_out(theirs, alike[int(colour) % len(alike)])
    candidates = np.flatnonzero(ours[1] == colour)
    for candidate in candidates[np.argsort(scrambled(candidates))]:
        if found := _match(first, first.single_out(ours, candidate), second, fixed):
            return found
    return None


def match_lines(
    first: Array, second: Array, budget: Budget, colours: tuple[Colours, Colours] | None = None
) -> tuple[Array, Array] | None:
    """The rows and columns of `first` that make `second`, or None. They keep any `colours`."""
    ours, theirs = colours or (None, None)

    def search(steps: Budget, *, pairwise: bool) -> tuple[Array, Array] | None:
        a, b = (_Colouring(labels, steps, pairwise=pairwise) for labels in (first, second))
        return _match(a, a.start(ours), b, b.start(theirs))

    # Most matches need no backtracking, and so none of the n³ steps that cut it short.
    trial = budget.share(rounds=100, entries=first.size)
    try:
        found = search(trial, pairwise=False)
    except SearchBudgetError:
        return search(budget, pairwise=True)
    budget.pay_for(trial)
    return found
