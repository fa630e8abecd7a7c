"""Finds the ways in which a normalised matrix is a tensor product, from its labels alone.

In A ⊗ B, with B the smaller factor and of order k, the k rows 1 ⊗ b
  - cut the columns into k equal classes, on each of which they are constant;
  - have n/k common partners, the rows a ⊗ 1, whose entrywise products with them are rows too.
The same holds for the columns 1 ⊗ b, and the rows a ⊗ 1 are those that are 1 on them. The search
tries every set of rows, then of columns, with these properties, and checks each against all the
entries. So a split that it yields is right, and when it ends there is no other.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from jacket._checks import Array, packed
from jacket.analysis.budget import Budget
from jacket.analysis.labels import Codebook, row_classes
from jacket.analysis.normalised import Normalised, count, unpacked
from jacket.rings.primes import prime_factors


@dataclass(frozen=True)
class Split:
    """Entry (rows[i, j], columns[k, l]) is outer[i, k] times inner[j, l]."""

    rows: Array
    columns: Array
    outer: Normalised
    inner: Normalised


def _grid(matrix: Normalised, outer_columns: Array, inner_columns: Array) -> Array | None:
    """Row a ⊗ b looks like a on the outer factor's columns and like b on the inner one's."""
    outer, inner = (
        row_classes(matrix.labels[:, columns]) for columns in (outer_columns, inner_columns)
    )
    if (outer.max() + 1, inner.max() + 1) != (len(outer_columns), len(inner_columns)):
        return None
    grid = np.full((len(outer_columns), len(inner_columns)), -1)
    grid[outer, inner] = np.arange(matrix.order)
    return grid if grid.min() >= 0 else None


def _checked_split(matrix: Normalised, inner_rows: Array, inner_columns: Array) -> Split | None:
    outer_rows = np.flatnonzero((matrix.labels[:, inner_columns] == matrix.one).all(1))
    outer_columns = np.flatnonzero((matrix.labels[inner_rows] == matrix.one).all(0))
    if (
        not len(outer_rows) * len(inner_rows)
        == len(outer_columns) * len(inner_columns)
        == matrix.order
    ):
        return None
    rows = _grid(matrix, outer_columns, inner_columns)
    columns = _grid(matrix.transposed, outer_rows, inner_rows)
    if rows is None or columns is None or rows.shape != columns.shape:
        return None
    outer, inner = matrix.part(rows[:, 0], columns[:, 0]), matrix.part(rows[0], columns[0])
    outer_values = np.unique(outer.labels)
    codes = np.searchsorted(outer_values, outer.labels)
    for j, inner_row in enumerate(inner.labels):
        inner_values, inner_codes = np.unique(inner_row, return_inverse=True)
        products = matrix.book.product(outer_values[:, None], inner_values).astype(
            matrix.labels.dtype
        )
        if not np.array_equal(
            matrix.labels[rows[:, j]][:, columns], products[:, inner_codes][codes]
        ):
            return None
    return Split(rows, columns, outer, inner)


def generates(book: Codebook, labels: Array, order: int) -> Array:
    """Which of these roots of unity of a prime-power order are primitive."""
    distinct, places = np.unique(labels, return_inverse=True)
    power = book.power(distinct, order // prime_factors(order)[0])
    return np.asarray((power != book.label(1))[places])


def cyclic_splits(matrix: Normalised, budget: Budget) -> Iterator[Split]:
    """A short cut to factors that are DFTs, of which a character table has astronomically many.

    A row and a column of the groups, of one order, that meet in a primitive root of that order
    generate such a factor.
    """
    rows, columns = matrix.group_rows(), matrix.transposed.group_rows()
    everything = np.arange(matrix.order)
    column_orders = matrix.transposed.census[0][columns]
    for row in rows:
        order = int(matrix.census[0][row])
        if order == matrix.order or len(set(prime_factors(order))) != 1:
            continue
        fitting = columns[column_orders == order]
        for column in fitting[generates(matrix.book, matrix.labels[row, fitting], order)][:1]:
            budget.spend(matrix.order**2)
            inner_rows = np.flatnonzero(matrix.constant_on(matrix.labels[row], everything))
            inner_columns = matrix.transposed.constant_on(matrix.labels[:, column], everything)
            if split := _checked_split(matrix, inner_rows, np.flatnonzero(inner_columns)):
                yield split


class _Search:
    """The complete search for inner factors of one order. It yields None after each step."""

    def __init__(self, matrix: Normalised, inner_order: int, budget: Budget) -> None:
        self._matrix = matrix
        self._size = inner_order
        self._share = matrix.order // inner_order
        self._budget = budget

    def run(self) -> Iterator[Split | None]:
        matrix = self._matrix
        rows, columns = (side.census[1] % self._share == 0 for side in (matrix, matrix.transposed))
        if min(rows.sum(), columns.sum()) < self._size:
            return
        everyone, classes = packed(np.ones(matrix.order, bool)), np.zeros(matrix.order, int)
        pool = self._viable(np.flatnonzero(rows)[1:], classes, everyone)
        # Rows with many partners are the likeliest to come from one factor alone, and rows with
        # many values settle most of it at once. Partners of all say nothing of which factor.
        promise = count(matrix.partners[pool]) % matrix.order * matrix.census[0][pool]
        pool = pool[np.argsort(-promise, kind="stable")]
        yield from self._grow(np.zeros(1, int), classes, everyone, pool, pool[:0])

    def _viable(self, rows: Array, classes: Array, common: Array) -> Array:
        rows = rows[count(self._matrix.partners[rows] & common) >= self._share]
        return rows[self._matrix.classes_at_least(classes, rows) <= self._size]

    def _grow(
        self, members: Array, classes: Array, common: Array, pool: Array, tried: Array
    ) -> Iterator[Split | None]:
        """Adds rows from the pool. Sets that hold a row of `tried` have been seen already."""
        matrix = self._matrix
        if classes.max() + 1 == self._size:
            if len(members) == self._size:
                yield from self._complete(np.sort(members), classes, common)
            return
        absorbed = np.zeros(len(pool), bool)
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
            rest = self._viable(pool[place:], finer, common & matrix.partners[row])
            if len(members) + len(rest) < self._size or matrix.constant_on(finer, passed).any():
                continue
            joins = matrix.constant_on(finer, rest)
            # A row that makes the same cut would only find this row among those tried.
            same_cut = rest[joins][matrix.classes_at_least(classes, rest[joins]) == len(sizes)]
            absorbed |= np.isin(pool, same_cut, kind="table")
            shared = common & np.bitwise_and.reduce(matrix.partners[rest[joins]])
            if count(shared) >= self._share:
                grown = np.concatenate([members, rest[joins]])
                yield from self._grow(
                    grown, finer, shared, self._viable(rest[~joins], finer, shared), passed
                )

    def _complete(self, rows: Array, classes: Array, common: Array) -> Iterator[Split | None]:
        """Looks for the inner factor's columns: one in each class, partner to all of the first."""
        transposed = self._matrix.transposed
        columns = unpacked(np.bitwise_and.reduce(transposed.partners[classes == classes[0]]))
        for chosen in self._pick(transposed.ones[columns], classes[columns], common):
            self._budget.spend(transposed.order**2)
            yield _checked_split(self._matrix, rows, columns[chosen])

    def _pick(self, ones: Array, classes: Array, outer_rows: Array) -> Iterator[Array]:
        """Each choice of a column narrows down the outer factor's rows, which are 1 on it."""
        self._budget.spend(ones.size)
        kept = count(ones & outer_rows)
        viable, settled = kept >= self._share, kept == count(outer_rows)
        options = np.bincount(classes[viable], minlength=self._size)
        if options.min() == 0:
            return
        options[classes[settled]] = len(ones) + 1
        if options.min() > len(ones):
            yield settled
            return
        for column in np.flatnonzero(viable & (classes == options.argmin())):
            yield from self._pick(ones, classes, outer_rows & ones[column])


def searched_splits(matrix: Normalised, inner_orders: list[int], budget: Budget) -> Iterator[Split]:
    """The orders take turns, as finding a factor is far quicker than proving that there is none."""
    searches = [_Search(matrix, order, budget).run() for order in inner_orders]
    for results in itertools.zip_longest(*searches):
        yield from filter(None, results)
