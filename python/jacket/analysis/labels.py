"""Numbers the distinct entries of a matrix, so that searches compare integers in every ring."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from jacket._checks import Array, row_blocks
from jacket.rings import NUMBERS, OBJECTS, Domain, Root

Blocks = Callable[[], Iterator[Array]]
"""Gives the rows of a matrix in blocks, afresh on each call."""

ERROR_GROWTH = 8
"""Two normalised entries, each a ratio of four, can differ by this many times the tolerance."""


class TooManyValuesError(ValueError):
    """The tolerance does not separate the entries into distinct values."""


class Codebook(ABC):
    """The distinct values; an entry's label is its index among them."""

    domain: Domain
    values: Array

    @abstractmethod
    def find(self, elements: Array) -> Array:
        """The label of each element, or -1 for a value that is not in the book."""

    def label(self, integer: int) -> int:
        return int(self.find(self.domain.integers(integer))[0])

    def product(self, a: Array, b: Array) -> Array:
        """The labels of the products of labelled values; -1 stays -1."""
        found = self.find(self.domain.multiply(self.values[a], self.values[b]))
        return np.where((a < 0) | (b < 0), -1, found)

    def power(self, labels: Array, exponent: int) -> Array:
        if exponent == 1:
            return labels
        half = self.power(labels, exponent // 2)
        square = self.product(half, half)
        return self.product(square, labels) if exponent % 2 else square


def _position(keys: Array, wanted: Array) -> Array:
    at = np.searchsorted(keys, wanted).clip(max=len(keys) - 1)
    return np.where(keys[at] == wanted, at, -1)


class _ResidueCodebook(Codebook):
    def __init__(self, blocks: Blocks, domain: Domain) -> None:
        self.domain = domain
        self.values = np.unique(np.concatenate([np.unique(block) for block in blocks()]))

    def find(self, elements: Array) -> Array:
        return _position(self.values, elements)


class _ObjectCodebook(Codebook):
    domain = OBJECTS

    def __init__(self, blocks: Blocks) -> None:
        self.values = np.empty(0, object)
        self._spellings: dict[Any, int] = {}
        for block in blocks():
            for value in block.flat:
                if self._find_one(value) < 0:
                    self._spellings[value] = len(self.values)
                    self.values = np.append(self.values, OBJECTS.array([value]))

    def _find_one(self, value: Any) -> int:
        if value not in self._spellings:
            matches = np.flatnonzero(OBJECTS.equal(self.values, OBJECTS.array([value])))
            self._spellings[value] = int(matches[0]) if matches.size else -1
        return self._spellings[value]

    def find(self, elements: Array) -> Array:
        return np.array([self._find_one(value) for value in elements.flat]).reshape(elements.shape)


class _Clusters:
    """Groups points on a line, or on a circle, that are nearer to each other than `gap`."""

    def __init__(self, cells: Array, gap: float, period: float | None) -> None:
        points = cells * (gap / 4)
        breaks = np.flatnonzero(np.diff(cells) > 4)
        low, high = points[np.r_[0, breaks + 1]], points[np.r_[breaks, -1]]
        if (high - low).max() > 3 * gap:
            raise TooManyValuesError(
                f"entries lie too close together to tell apart at tol={gap / ERROR_GROWTH:g}; "
                "pass a smaller tol, with entries that are as accurate"
            )
        self._low, self._high = low - gap, high + gap
        self._borders = (high[:-1] + low[1:]) / 2
        self._names = np.arange(len(low))
        if period is not None and low[0] + period - high[-1] <= gap:
            self._names[-1] = 0

    def __len__(self) -> int:
        return len(self._names)

    def find(self, points: Array) -> Array:
        at = np.searchsorted(self._borders, points)
        return np.where((self._low[at] <= points) & (points <= self._high[at]), self._names[at], -1)


def _polar(numbers: Array) -> tuple[Array, Array]:
    # The circle is cut at an angle that no root of unity of modest order is near.
    angle = np.angle(numbers)
    angle = np.where(angle < -3.0, angle + math.tau, angle)
    return np.log(np.abs(numbers)).astype(float), angle.astype(float)


class _NumberCodebook(Codebook):
    """Clusters sizes and angles apart, which makes the tolerance a relative one."""

    domain = NUMBERS

    def __init__(self, blocks: Blocks, tol: float) -> None:
        self._gap = ERROR_GROWTH * tol
        cells = [[np.unique(np.rint(axis * 4 / self._gap)) for axis in _polar(b)] for b in blocks()]
        sizes, angles = (np.unique(np.concatenate(axis)) for axis in zip(*cells, strict=True))
        self._sizes = _Clusters(sizes, self._gap, None)
        self._angles = _Clusters(angles, self._gap, math.tau)
        summaries = [
            _group_means(self._key(block).ravel(), block.ravel(), None) for block in blocks()
        ]
        self._keys, means, _ = _group_means(*map(np.concatenate, zip(*summaries, strict=True)))
        self.values = means

    def _key(self, numbers: Array) -> Array:
        size, angle = _polar(numbers)
        size, angle = self._sizes.find(size), self._angles.find(angle)
        return np.where((size < 0) | (angle < 0), -1, size * len(self._angles) + angle)

    def find(self, elements: Array) -> Array:
        return _position(self._keys, self._key(elements))


def _group_means(keys: Array, values: Array, weights: Array | None) -> tuple[Array, Array, Array]:
    """Each key, the mean of its values and their weight. Equal values keep their exact mean."""
    distinct = np.unique(keys)
    groups = np.searchsorted(distinct, keys)
    means = np.empty(len(distinct), np.result_type(values.dtype, float))
    means[groups] = values
    totals = np.bincount(groups, weights)
    spread = (values - means[groups]) * (1 if weights is None else weights)
    means += np.bincount(groups, spread.real.astype(float)) / totals
    if means.dtype.kind == "c":
        means += 1j * np.bincount(groups, spread.imag.astype(float)) / totals
    return distinct, means, totals


def root_order(numbers: Array, tol: float, longest: int) -> int | None:
    """The least q for which all the numbers are q-th roots of unity, as far as `tol` can show."""
    if np.abs(np.abs(numbers) - 1).max() > tol:
        return None
    turns = np.angle(numbers).astype(float) / math.tau
    # Past these orders, almost any angle would be near enough to some root.
    orders = np.arange(1, 1 + int(min(max(longest, 0.1 / math.sqrt(tol)), 1 / tol, 2**20)))
    for part in row_blocks(len(turns), len(orders)):
        multiples = turns[part, None] * orders
        orders = orders[(np.abs(multiples - np.rint(multiples)) <= orders * tol / math.tau).all(0)]
    return int(orders[0]) if orders.size else None


def snapped(numbers: Array, tol: float, longest: int) -> Array:
    """The numbers, made exact where they are within `tol` of roots of unity or of an axis."""
    order = root_order(numbers, tol, longest)
    if order is not None:
        steps = np.rint(-np.angle(numbers) / math.tau * order).astype(np.int64) % order
        return NUMBERS.array(NUMBERS.powers(Root(order, 1 % order), steps))
    size = np.abs(numbers)

    def tidy(part: Array) -> Array:
        near = (np.abs(part - np.rint(part)) <= tol * size) & (np.abs(part) * tol < 1e-3)
        return np.where(near, np.rint(part), part)

    return NUMBERS.array(tidy(numbers.real) + 1j * tidy(numbers.imag))


def label_blocks(blocks: Blocks, domain: Domain, tol: float) -> tuple[Array, Codebook]:
    """The labels of the entries, and their codebook."""
    book: Codebook
    if domain is NUMBERS:
        book = _NumberCodebook(blocks, tol)
    else:
        book = _ObjectCodebook(blocks) if domain is OBJECTS else _ResidueCodebook(blocks, domain)
    dtype = np.int16 if len(book.values) < 2**15 else np.int32
    labels = np.concatenate([book.find(block).astype(dtype) for block in blocks()])
    if domain is NUMBERS:
        book.values = snapped(book.values, ERROR_GROWTH / 2 * tol, 4 * labels.shape[1])
    return labels, book


def in_blocks(*matrices: Array) -> Blocks:
    """The rows of the matrices, one below the other."""
    return lambda: (matrix[rows] for matrix in matrices for rows in row_blocks(*matrix.shape))


def scrambled(integers: Array) -> Array:
    """A 64-bit hash of each integer. Sums of these identify multisets."""
    mixed = (integers.astype(np.uint64) + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
    for _ in range(2):
        mixed = (mixed ^ mixed >> np.uint64(29)) * np.uint64(0xBF58476D1CE4E5B9)
    return np.asarray(mixed ^ mixed >> np.uint64(32))


def row_classes(labels: Array) -> Array:
    """Numbers the rows so that equal ones agree, in order of first appearance."""
    weights = scrambled(np.arange(labels.shape[1]))
    hashes = np.concatenate(
        [labels[rows].astype(np.uint64) @ weights for rows in row_blocks(*labels.shape)]
    )
    _, first, classes = np.unique(hashes, return_index=True, return_inverse=True)
    return np.asarray(np.argsort(np.argsort(first))[classes])
