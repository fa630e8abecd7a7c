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


def _salted(labels: Array, salt: int) -> Array:
    return scrambled(labels.astype(int) + (salt << 32)).astype(np.uint32)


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
    def _by_columns(self) -> Array:
        return np.ascontiguousarray(self.labels.T)

    @cached_property
    def transposed(self) -> Normalised:
        return Normalised(self._by_columns, self.book)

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

    def _draw(self, attempt: int) -> Array:
        return np.argsort(scrambled(np.arange(self.order) + attempt * self.order))[:_SAMPLE]

    @cached_property
    def _sample(self) -> Array:
        return self._draw(0)

    @cached_property
    def _sampled(self) -> Array:
        return self.labels.take(self._sample, axis=1)

    def _partners_of(self, rows: Array, attempt: int = 0) -> Array:
        """Whether each of `rows` times each row is a row. Only some columns are compared, so a
        few pairs may be marked that are not partners; that costs time, never an answer."""
        own = np.zeros(self.order, np.uint32)
        products = np.zeros((len(rows), self.order), np.uint32)
        patterns = 1
        for salt, column in enumerate(self._draw(attempt), attempt * _SAMPLE):
            own += _salted(self.labels[:, column], salt)
            left, left_codes = np.unique(self.labels[rows, column], return_inverse=True)
            right, right_codes = np.unique(self.labels[:, column], return_inverse=True)
            table = np.concatenate(
                [
                    _salted(self.book.product(left[part, None], right), salt)
                    for part in row_blocks(len(left), len(right))
                ]
            )
            products += table.take(right_codes, axis=1).take(left_codes, axis=0)
            # Many values are slow to multiply, and tell rows apart in fewer columns.
            if (patterns := patterns * len(right)) > 2**64:
                break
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
    def partner_counts(self) -> Array:
        """For each row. Three samples of columns leave next to no false partner."""
        rows = np.arange(self.order)
        second, third = (packed(self._partners_of(rows, attempt)) for attempt in (1, 2))
        return count(self.partners(rows) & second & third)

    @cached_property
    def ones(self) -> Array:
        """For each row, the set of columns in which it is 1."""
        return packed(self.labels == self.one)

    def group_rows(self) -> Array:
        """The rows that seem to be partners of every row. Those that are form a group."""
        return np.flatnonzero(self._partners_of(self._sample).all(0))

    def classes_at_least(self, classes: Array, rows: Array) -> Array:
        """For each row: a lower bound on how many classes there are once it cuts these."""
        kind = np.promote_types(np.int32, np.min_scalar_type(-self.order * len(self.book.values)))
        pairs = self._sampled.take(rows, axis=0).astype(kind)
        pairs += (classes[self._sample] * len(self.book.values)).astype(kind)
        pairs.sort()
        return np.asarray(1 + (pairs[:, 1:] != pairs[:, :-1]).sum(1))

    def constant_on(self, classes: Array, rows: Array) -> Array:
        """Which of the rows are constant on each class of columns."""
        member = np.empty(classes.max() + 1, int)
        member[classes] = np.arange(self.order)
        twins = member[classes]
        sampled_twins = self._by_columns[twins[self._sample]].take(rows, axis=1).T
        # Most rows fail on a few columns.
        constant: Array = (self._sampled.take(rows, axis=0) == sampled_twins).all(1)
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
