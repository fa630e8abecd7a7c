"""Finds the ways in which a normalised matrix is a tensor product, from its labels alone.

In A ⊗ B, with B the smaller factor and of order k, the k rows 1 ⊗ b
  - cut the columns into k equal classes, on each of which they are constant;
  - have n/k common partners, the rows a ⊗ 1, whose entrywise products with them are rows too.
The same holds for the columns 1 ⊗ b, and the rows a ⊗ 1 are those that are 1 on them. The search
tries every set of rows, then of columns, with these properties, and checks each against all the
entries. So a split that it yields is right, and when it ends there is no other.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from jacket._checks import Array, row_blocks
from jacket.analysis.budget import Budget
from jacket.analysis.labels import Codebook, row_classes, scrambled
from jacket.rings.primes import prime_factors

_SAMPLE = 32


class Normalised:
    """The labels of a GBH matrix whose first row and column are all 1."""

    def __init__(self, labels: Array, book: Codebook) -> None:
        self.labels = labels
        self.book = book
        self.order = len(labels)
        self.one = labels[0, 0]

    @cached_property
    def transposed(self) -> Normalised:
        return Normalised(np.ascontiguousarray(self.labels.T), self.book)

    def part(self, rows: Array, columns: Array) -> Normalised:
        return Normalised(self.labels[rows][:, columns], self.book)

    def sign_rows(self) -> Array:
        """The rows that are all ±1, the first included."""
        return np.flatnonzero(
            ((self.labels == self.one) | (self.labels == self.book.label(-1))).all(1)
        )

    @cached_property
    def census(self) -> tuple[Array, Array]:
        """For each row: how many values it takes, and the gcd of how often it takes them."""
        counts, grains = [], []
        for rows in row_blocks(self.order, self.order):
            ordered = np.sort(self.labels[rows].astype(np.int32), axis=1)
            for changes in ordered[:, 1:] != ordered[:, :-1]:
                starts = np.flatnonzero(changes) + 1
                counts.append(len(starts) + 1)
                grains.append(np.gcd.reduce(starts, initial=self.order))
        return np.array(counts), np.array(grains)

    def _sample(self) -> Array:
        return np.argsort(scrambled(np.arange(self.order)))[:_SAMPLE]

    def _partners_of(self, rows: Array) -> Array:
        """Whether each of `rows` times each row is a row. Only some columns are compared, so a
        few pairs may be marked that are not partners; that costs time, never an answer."""
        own = np.zeros(self.order, np.uint32)
        products = np.zeros((len(rows), self.order), np.uint32)
        for column in self._sample():
            weights = scrambled(np.arange(len(self.book.values) + 1) * self.order + column).astype(
                np.uint32
            )
            own += weights[self.labels[:, column]]
            left, left_codes = np.unique(self.labels[rows, column], return_inverse=True)
            right, right_codes = np.unique(self.labels[:, column], return_inverse=True)
            table = np.concatenate(
                [
                    weights[self.book.product(left[part, None], right)]
                    for part in row_blocks(len(left), len(right))
                ]
            )
            products += table.take(right_codes, axis=1).take(left_codes, axis=0)
        own.sort()
        return np.concatenate(
            [
                own[np.searchsorted(own[:-1], products[part])] == products[part]
                for part in row_blocks(*products.shape)
            ]
        )

    @cached_property
    def partners(self) -> Array:
        return self._partners_of(np.arange(self.order))

    def group_rows(self) -> Array:
        """The rows that seem to be partners of every row. Those that are form a group."""
        return np.flatnonzero(self._partners_of(self._sample()).all(0))

    def constant_on(self, classes: Array, rows: Array) -> Array:
        """Which of the rows are constant on each class of columns."""
        member = np.empty(classes.max() + 1, int)
        member[classes] = np.arange(self.order)
        lines = self.labels[rows]
        return np.asarray((lines.take(member[classes], axis=1) == lines).all(1))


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


class SplitSearch:
    """The complete search for inner factors of one order."""

    def __init__(self, matrix: Normalised, inner_order: int, budget: Budget) -> None:
        self._matrix = matrix
        self._size = inner_order
        self._share = matrix.order // inner_order
        self._budget = budget

    def __iter__(self) -> Iterator[Split]:
        matrix = self._matrix
        rows, columns = (side.census[1] % self._share == 0 for side in (matrix, matrix.transposed))
        if min(rows.sum(), columns.sum()) < self._size:
            return
        everyone, first = np.ones(matrix.order, bool), np.zeros(1, int)
        pool = self._viable(np.flatnonzero(rows)[1:], everyone)
        # Rows with many partners are the likeliest to come from one factor alone.
        pool = pool[np.argsort(-matrix.partners[pool].sum(1), kind="stable")]
        yield from self._grow(first, np.zeros(matrix.order, int), everyone, pool, pool[:0])

    def _viable(self, rows: Array, common: Array) -> Array:
        return rows[(self._matrix.partners[rows] & common).sum(1) >= self._share]

    def _grow(
        self, members: Array, classes: Array, common: Array, pool: Array, tried: Array
    ) -> Iterator[Split]:
        """Adds rows from the pool. Sets that hold a row of `tried` have been seen already."""
        matrix = self._matrix
        if classes.max() + 1 == self._size:
            if len(members) == self._size:
                yield from self._complete(np.sort(members), classes, common)
            return
        for place, row in enumerate(pool):
            if len(members) + len(pool) - place < self._size:
                return
            self._budget.spend(matrix.order)
            pairs = classes * len(matrix.book.values) + matrix.labels[row]
            _, finer, sizes = np.unique(pairs, return_inverse=True, return_counts=True)
            if (sizes % self._share).any():
                continue
            self._budget.spend(matrix.order * (len(pool) + len(tried)))
            passed = np.concatenate([tried, pool[:place]])
            rest = self._viable(pool[place:], common & matrix.partners[row])
            if len(members) + len(rest) < self._size or matrix.constant_on(finer, passed).any():
                continue
            joins = matrix.constant_on(finer, rest)
            shared = common & matrix.partners[rest[joins]].all(0)
            if shared.sum() >= self._share:
                grown = np.concatenate([members, rest[joins]])
                yield from self._grow(
                    grown, finer, shared, self._viable(rest[~joins], shared), passed
                )

    def _complete(self, rows: Array, classes: Array, common: Array) -> Iterator[Split]:
        """Looks for the inner factor's columns: one in each class, partner to all of the first."""
        matrix = self._matrix
        partners = matrix.transposed.partners
        outer_columns = np.flatnonzero(classes == classes[0])
        columns = np.flatnonzero(partners[outer_columns[-_SAMPLE:]].all(0))
        columns = columns[partners[columns][:, outer_columns].all(1)]
        self._budget.spend(matrix.order * len(columns))
        for chosen in self._pick(
            matrix.transposed.labels[columns] == matrix.one, classes[columns], common
        ):
            self._budget.spend(matrix.order**2)
            if split := _checked_split(matrix, rows, columns[chosen]):
                yield split

    def _pick(self, ones: Array, classes: Array, outer_rows: Array) -> Iterator[Array]:
        """Each choice of a column narrows down the outer factor's rows, which are 1 on it."""
        self._budget.spend(ones.size)
        kept = (ones & outer_rows).sum(1)
        viable, settled = kept >= self._share, kept == outer_rows.sum()
        options = np.bincount(classes[viable], minlength=self._size)
        if options.min() == 0:
            return
        open_classes = np.setdiff1d(np.arange(self._size), classes[settled])
        if not open_classes.size:
            yield settled
            return
        tightest = open_classes[options[open_classes].argmin()]
        for column in np.flatnonzero(viable & (classes == tightest)):
            yield from self._pick(ones, classes, outer_rows & ones[column])
