"""Finds the ways in which a normalised matrix is a tensor product, from its labels alone.

In A ⊗ B, with B the smaller factor, `factor_rows.py` finds the rows 1 ⊗ b. The columns 1 ⊗ b have
the same properties, and the rows a ⊗ 1 are those that are 1 on them. The search tries every such
set of rows, then of columns, and checks each against all the entries. So a split that it yields is
right, and when it ends there is no other.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from jacket._checks import Array
from jacket.analysis.budget import Budget
from jacket.analysis.factor_rows import RowSearch
from jacket.analysis.labels import Codebook, row_classes, scrambled
from jacket.analysis.likelihood import Guess
from jacket.analysis.normalised import Normalised, count, unpacked
from jacket.rings.primes import prime_factors

_ATTEMPTS, _STEPS_AN_ATTEMPT = 40, 24

Guide = Callable[[Normalised, int], Sequence[Guess | None]]
"""What to look for, given a matrix and an inner order. None is anything, which keeps the proof."""


@dataclass(frozen=True)
class Split:
    """Entry (rows[i, j], columns[k, l]) is outer[i, k] times inner[j, l]."""

    rows: Array
    columns: Array
    outer: Normalised
    inner: Normalised

    def transposed(self) -> Split:
        return Split(self.columns, self.rows, self.outer.transposed, self.inner.transposed)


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


def _inner_columns(
    ones: Array, classes: Array, outer_rows: Array, sizes: tuple[int, int], budget: Budget
) -> Iterator[Array]:
    """Each choice of a column narrows down the outer factor's rows, which are 1 on it."""
    budget.spend(ones.size)
    kept = count(ones & outer_rows)
    viable, settled = kept >= sizes[0], kept == count(outer_rows)
    options = np.bincount(classes[viable], minlength=sizes[1])
    if options.min() == 0:
        return
    options[classes[settled]] = len(ones) + 1
    if options.min() > len(ones):
        yield settled
        return
    for column in np.flatnonzero(viable & (classes == options.argmin())):
        yield from _inner_columns(ones, classes, outer_rows & ones[column], sizes, budget)


def _splits_of_order(
    matrix: Normalised, size: int, budget: Budget, guess: Guess | None, attempt: int = 0
) -> Iterator[Split | None]:
    """The whole search for inner factors of one order. It yields None after each step.

    Each attempt breaks ties in another way.
    """
    transposed, share = matrix.transposed, matrix.order // size
    possible = transposed.census[1] % share == 0
    if possible.sum() < size:
        return
    search = RowSearch(matrix, size, budget, guess)
    pool = search.candidates()
    pool = pool[(matrix.labels[pool][:, possible] != matrix.one).any(1)]
    # Rows with many partners are the likeliest to come from one factor alone, and rows with
    # many values settle most of it at once. Partners of all say nothing of which factor.
    promise = count(matrix.partners(pool)) % matrix.order * matrix.census[0][pool]
    for found in search.run(pool[np.lexsort((scrambled(pool * attempt), -promise))]):
        yield None
        if found is None:
            continue
        # The inner factor's columns are one in each class, and partner to all of the first.
        first = np.flatnonzero(found.classes == found.classes[0])
        if (transposed.census[1][first] % size).any():
            continue
        columns = unpacked(np.bitwise_and.reduce(transposed.partners(first)))
        ones, classes = transposed.ones[columns], found.classes[columns]
        for chosen in _inner_columns(ones, classes, found.partners, (share, size), budget):
            budget.spend(matrix.order**2)
            yield _checked_split(matrix, found.rows, columns[chosen])


def _fresh_starts(
    matrix: Normalised, sizes: Collection[int], budget: Budget, guide: Guide
) -> Iterator[Split | None]:
    """A bad first choice can hold the complete search for long, where most others soon succeed."""
    for attempt, size in itertools.product(range(1, _ATTEMPTS), sizes):
        for side in (matrix.transposed, matrix) if size in sizes else ():
            options = guide(side, size)
            search = _splits_of_order(side, size, budget, options[attempt % len(options)], attempt)
            for split in itertools.islice(search, _STEPS_AN_ATTEMPT):
                yield split if split is None or side is matrix else split.transposed()


def in_turn(searches: list[Iterator[Split | None]], steps: int = 1) -> Iterator[Split | None]:
    """So many steps of each, until all have ended."""
    while searches:
        search, taken = searches.pop(0), 0
        for step in itertools.islice(search, steps):
            taken += 1
            yield step
        if taken == steps:
            searches.append(search)


def unguided(_matrix: Normalised, _size: int) -> list[None]:
    return [None]


def searched_splits(
    matrix: Normalised, inner_orders: list[int], budget: Budget, guide: Guide
) -> Iterator[Split]:
    """The orders take turns, as finding a factor is far quicker than proving that there is none."""
    searches = {
        size: in_turn([_splits_of_order(matrix, size, budget, one) for one in guide(matrix, size)])
        for size in inner_orders
        if guide(matrix, size) and guide(matrix.transposed, size)
    }
    fresh = _fresh_starts(matrix, searches.keys(), budget, guide)
    for turn in itertools.count():
        for order, search in list(searches.items()):
            if not (step := list(itertools.islice(search, 1))):
                del searches[order]
            yield from filter(None, step)
        if not searches:
            return
        if turn > _STEPS_AN_ATTEMPT:
            yield from filter(None, itertools.islice(fresh, len(searches)))
