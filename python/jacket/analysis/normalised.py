"""A normalised matrix as labels, with the tables that the search for factors consults."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from jacket._checks import Array, packed, row_blocks
from jacket.analysis.labels import Codebook, label_blocks, scrambled
from jacket.analysis.properties import Subject, border_scales

_SAMPLE = 32


def unpacked(members: Array) -> Array:
    return np.flatnonzero(np.unpackbits(members.view(np.uint8), bitorder="little"))


def count(sets: Array) -> Array:
    return np.asarray(np.bitwise_count(sets).sum(-1, dtype=int))


class Normalised:
    """The labels of a GBH matrix whose first row and column are all 1."""

    def __init__(self, labels: Array, book: Codebook) -> None:
        self.labels = labels
        self.book = book
        self.order = len(labels)
        self.one = labels[0, 0]
        self._has_partners = np.zeros(self.order, bool)
        self._partners = np.zeros((self.order, -(-self.order // 64)), np.uint64)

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

    @cached_property
    def _sample(self) -> Array:
        return np.argsort(scrambled(np.arange(self.order)))[:_SAMPLE]

    def _partners_of(self, rows: Array) -> Array:
        """Whether each of `rows` times each row is a row. Only some columns are compared, so a
        few pairs may be marked that are not partners; that costs time, never an answer."""
        own = np.zeros(self.order, np.uint32)
        products = np.zeros((len(rows), self.order), np.uint32)
        # Many values are slow to multiply, and tell rows apart in fewer columns.
        for column in self._sample[: _SAMPLE // 4 if len(self.book.values) > 4096 else None]:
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
        shift = np.uint32(max(32 - 12 - self.order.bit_length(), 6))
        is_own = np.zeros(2**32 >> int(shift), bool)
        is_own[own >> shift] = True
        return np.concatenate(
            [is_own[products[part] >> shift] for part in row_blocks(*products.shape)]
        )

    def partners(self, rows: Array) -> Array:
        """For each of these rows, the set of rows whose entrywise product with it is a row."""
        if not self._has_partners[rows].all():
            new = rows[~self._has_partners[rows]]
            self._partners[new], self._has_partners[new] = packed(self._partners_of(new)), True
        return np.asarray(self._partners[rows])

    @cached_property
    def ones(self) -> Array:
        """For each row, the set of columns in which it is 1."""
        return packed(self.labels == self.one)

    def group_rows(self) -> Array:
        """The rows that seem to be partners of every row. Those that are form a group."""
        return np.flatnonzero(self._partners_of(self._sample).all(0))

    def classes_at_least(self, classes: Array, rows: Array) -> Array:
        """For each row: a lower bound on how many classes there are once it cuts these."""
        pairs = (
            classes[self._sample] * len(self.book.values) + self.labels[rows[:, None], self._sample]
        )
        return np.asarray(1 + np.count_nonzero(np.diff(np.sort(pairs)), axis=1))

    def constant_on(self, classes: Array, rows: Array) -> Array:
        """Which of the rows are constant on each class of columns."""
        member = np.empty(classes.max() + 1, int)
        member[classes] = np.arange(self.order)
        twins, sample = member[classes], self._sample
        first = self.labels[rows[:, None], sample] == self.labels[rows[:, None], twins[sample]]
        constant: Array = first.all(1)  # Most rows fail on a few columns.
        lines = self.labels[rows[constant]]
        constant[constant] = (lines.take(twins, axis=1) == lines).all(1)
        return constant


def moved_first(order: int, line: int) -> Array:
    return np.append(line, np.delete(np.arange(order), line))


def normalised(subject: Subject, rows: Array, columns: Array) -> Normalised:
    """The matrix with its lines in this order, scaled so that the first of each kind is all 1."""
    domain = subject.domain
    row_scales, column_scales = map(domain.invert, border_scales(subject, rows[0], columns[0]))

    def blocks() -> Iterator[Array]:
        for part in row_blocks(*subject.entries.shape):
            block = domain.multiply(subject.entries[rows[part]], column_scales)
            yield domain.multiply(block, row_scales[rows[part], None])[:, columns]

    return Normalised(*label_blocks(blocks, domain, subject.tol))
