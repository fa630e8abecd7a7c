"""Finds the sets of rows that could be all of one factor's, in a tensor or a twiddled product.

For a factor of order k, these k rows of a normalised matrix
  - cut the columns into k equal classes, on each of which they are constant;
  - have n/k common partners, whose entrywise products with them are rows too.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import reduce

import numpy as np

from jacket._checks import Array, packed
from jacket.analysis.budget import Budget
from jacket.analysis.likelihood import Guess
from jacket.analysis.normalised import Normalised, count


@dataclass(frozen=True)
class FactorRows:
    rows: Array
    classes: Array
    """The class of each column."""
    partners: Array
    """As a set of bits."""


class RowSearch:
    """The search for the sets of one size: all, or those that fit a guess. It yields None after
    each step."""

    def __init__(
        self, matrix: Normalised, size: int, budget: Budget, guess: Guess | None = None
    ) -> None:
        self._matrix = matrix
        self._size = size
        self._share = matrix.order // size
        self._budget = budget
        anything = np.ones(matrix.order, bool)
        self._everyone = packed(anything)
        self._guess = guess or Guess(anything, [(self._everyone, self._share)])

    def candidates(self) -> Array:
        """The rows but the first that could be in a set."""
        matrix = self._matrix
        rows = np.flatnonzero((matrix.census[1] % self._share == 0) & self._guess.inner_rows)[1:]
        if len(rows) + 1 < self._size:
            return rows[:0]
        return rows[self._suffice(matrix.partners(rows)) & (matrix.census[0][rows] <= self._size)]

    def run(self, pool: Array) -> Iterator[FactorRows | None]:
        """Among these candidates, which are tried in their order."""
        classes = np.zeros(self._matrix.order, int)
        yield from self._grow(np.zeros(1, int), classes, self._everyone, pool, pool[:0])

    def _suffice(self, partners: Array) -> Array:
        """Whether each of these sets can hold the other factor's rows."""
        enough = (count(partners & rows) >= needed for rows, needed in self._guess.outer_rows)
        return np.asarray(reduce(np.logical_and, enough))

    def _viable(self, rows: Array, classes: Array, common: Array) -> Array:
        rows = rows[self._suffice(self._matrix.partners(rows) & common)]
        return rows[self._matrix.classes_at_least(classes, rows) <= self._size]

    def _grow(
        self, members: Array, classes: Array, common: Array, pool: Array, tried: Array
    ) -> Iterator[FactorRows | None]:
        """Adds rows from the pool. Sets that hold a row of `tried` have been seen already."""
        matrix = self._matrix
        if classes.max() + 1 == self._size:
            if len(members) == self._size:
                yield FactorRows(np.sort(members), classes, common)
            return
        absorbed, partners = np.zeros(len(pool), bool), matrix.partners(pool)
        for place, row in enumerate(pool):
            if len(members) + len(pool) - place < self._size:
                return
            if absorbed[place]:
                continue
            self._budget.spend(matrix.order + 64 * len(pool))
            yield None
            pairs = classes * len(matrix.book.values) + matrix.labels[row]
            _, finer, sizes = np.unique(pairs, return_inverse=True, return_counts=True)
            if (sizes % self._share).any():
                continue
            passed = np.concatenate([tried, pool[:place]])
            rest = self._viable(pool[place:], finer, common & partners[place])
            if len(members) + len(rest) < self._size or matrix.constant_on(finer, passed).any():
                continue
            joins = matrix.constant_on(finer, rest)
            # A row that makes the same cut would only find this row among those tried.
            same_cut = rest[joins][matrix.classes_at_least(classes, rest[joins]) == len(sizes)]
            absorbed |= np.isin(pool, same_cut, kind="table")
            shared = common & np.bitwise_and.reduce(matrix.partners(rest[joins]))
            if self._suffice(shared):
                grown = np.concatenate([members, rest[joins]])
                yield from self._grow(
                    grown, finer, shared, self._viable(rest[~joins], finer, shared), passed
                )
