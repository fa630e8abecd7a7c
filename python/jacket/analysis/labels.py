"""Numbers the distinct entries of a matrix, so that searches compare integers in every ring."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any

import numpy as np

from jacket._checks import Array, row_blocks
from jacket.rings import NUMBERS, OBJECTS, Domain, Root

Blocks = Callable[[], Iterator[Array]]
"""Gives the rows of a matrix in blocks, afresh on each call."""

ERROR_GROWTH = 8
"""Two normalised entries, each a ratio of four, can differ by this many times the tolerance."""

_MOST_TABULATED = 2048


class TooManyValuesError(ValueError):
    """The tolerance does not separate the entries into distinct values."""


class Codebook(ABC):
    """The distinct values; an entry's label is its index among them."""

    domain: Domain
    values: Array
    _products_asked = 0

    @abstractmethod
    def find(self, elements: Array) -> Array:
        """The label of each element, or -1 for a value that is not in the book."""

    def label(self, integer: int) -> int:
        return int(self.find(self.domain.integers(integer))[0])

    def narrowed(self, labels: Array) -> Array:
        return labels.astype(np.int16 if len(self.values) < 2**15 else np.int32)

    def product(self, a: Array, b: Array) -> Array:
        """The labels of the products of labelled values; -1 stays -1."""
        count = len(self.values)
        self._products_asked += np.broadcast(a, b).size
        if self._products_asked < count**2 or count > _MOST_TABULATED:
            return self._multiplied(a, b)
        return np.asarray(self._products[a, b])

    @cached_property
    def _products(self) -> Array:
        """Made once as many have been asked for, so it at most doubles the work."""
        labels = np.r_[: len(self.values), -1]
        blocks = row_blocks(len(labels), len(labels))
        return np.concatenate(
            [self.narrowed(self._multiplied(labels[rows, None], labels)) for rows in blocks]
        )

    def _multiplied(self, a: Array, b: Array) -> Array:
        with np.errstate(all="ignore"):  # A product beyond the range of floats is in no book.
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

    def __init__(self, points: Array, gap: float, period: float | None) -> None:
        points = np.sort(points)
        breaks = np.flatnonzero(np.diff(points) > gap)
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
    return np.log(np.abs(numbers)).astype(float, copy=False), angle.astype(float, copy=False)


class _NumberCodebook(Codebook):
    """Clusters sizes and angles apart, which makes the tolerance a relative one."""

    domain = NUMBERS

    def __init__(self, numbers: Array, counts: Array, tol: float) -> None:
        gap = ERROR_GROWTH * tol
        sizes, angles = _polar(numbers)
        self._sizes, self._angles = _Clusters(sizes, gap, None), _Clusters(angles, gap, math.tau)
        self._keys, groups = np.unique(self._key(sizes, angles), return_inverse=True)
        self.values, _ = _group_means(groups, numbers, counts)

    def _key(self, size: Array, angle: Array) -> Array:
        size, angle = self._sizes.find(size), self._angles.find(angle)
        return np.where((size < 0) | (angle < 0), -1, size * len(self._angles) + angle)

    def find(self, elements: Array) -> Array:
        sizes, angles = _polar(elements.ravel())
        # Among many values, a search in order is several times as quick.
        order = np.argsort(angles) if len(self._keys) > 64 else slice(None)
        labels = np.empty(elements.size, int)
        labels[order] = _position(self._keys, self._key(sizes[order], angles[order]))
        return labels.reshape(elements.shape)


def _group_means(groups: Array, values: Array, weights: Array | None) -> tuple[Array, Array]:
    """The mean and the weight of each group. Equal values keep their exact mean."""
    totals = np.bincount(groups, weights)
    means = np.empty(len(totals), np.result_type(values.dtype, float))
    means[groups] = values
    spread = values - means[groups] if weights is None else (values - means[groups]) * weights
    means += np.bincount(groups, spread.real.astype(float)) / totals
    if means.dtype.kind == "c":
        means += 1j * np.bincount(groups, spread.imag.astype(float)) / totals
    return means, totals


def _grouped(hashes: Array) -> Array:
    """Numbers the distinct hashes. Tables settle nearly all of them sooner than sorting would."""
    table = np.zeros(2**16, np.uint64)
    slots = (hashes >> np.uint64(48)).view(np.int64)
    table[slots] = hashes
    clashes = np.flatnonzero(table[slots] != hashes)
    used = np.zeros(len(table), bool)
    used[slots] = True
    groups = (np.cumsum(used) - 1)[slots]
    groups[clashes] = used.sum() + np.unique(hashes[clashes], return_inverse=True)[1]
    return np.asarray(groups)


def _label_numbers(blocks: Blocks, tol: float) -> tuple[Array, Codebook]:
    """Entries in one cell of a fine grid are pooled first, so that few remain to be clustered."""
    pools, means, counts = [], [], []
    for block in blocks():
        sizes, angles = (np.rint(axis / tol).astype(np.int64) for axis in _polar(block.ravel()))
        groups = _grouped(scrambled(scrambled(sizes) + angles.view(np.uint64)))
        pool_means, pool_counts = _group_means(groups, block.ravel(), None)
        pools.append(groups.astype(np.min_scalar_type(len(pool_means))).reshape(block.shape))
        means.append(pool_means)
        counts.append(pool_counts)
    book = _NumberCodebook(np.concatenate(means), np.concatenate(counts), tol)
    labels = [
        book.narrowed(book.find(values))[pool] for values, pool in zip(means, pools, strict=True)
    ]
    book.values = snapped(book.values, ERROR_GROWTH / 2 * tol)
    return np.concatenate(labels), book


def root_order(numbers: Array, tol: float, longest: int) -> int | None:
    """The least q for which all the numbers are q-th roots of unity, up to `longest`."""
    if np.abs(np.abs(numbers) - 1).max() > tol:
        return None
    turns = np.angle(numbers).astype(float) / math.tau
    orders = np.arange(1, 1 + min(longest, int(1 / tol), 2**20))
    while orders.size and turns.size:  # The fewer orders are left, the more turns go at once.
        some, turns = np.split(turns, [1 + 2**18 // len(orders)])
        multiples = some[:, None] * orders
        orders = orders[(np.abs(multiples - np.rint(multiples)) <= orders * tol / math.tau).all(0)]
    return int(orders[0]) if orders.size else None


def snapped(numbers: Array, tol: float) -> Array:
    """The numbers, made exact where they are within `tol` of roots of unity or of an axis."""
    # Any angle is near some root, so a high order counts only if its roots are well represented.
    order = root_order(numbers, tol, max(24, 2 * len(numbers)))
    if order is not None:
        steps = np.rint(-np.angle(numbers) / math.tau * order).astype(np.int64) % order
        return NUMBERS.array(NUMBERS.powers(Root(order, 1 % order), steps))
    size = np.abs(numbers)

    # A cosine is very near to 1 well before its sine is near to 0, so the two go together.
    is_whole = np.abs(numbers - np.rint(numbers)) <= tol * size
    is_whole &= is_whole.all() | (size <= 16)  # A large number is near an integer by chance.

    def tidy(part: Array) -> Array:
        near = (is_whole | (np.abs(part) <= tol * size)) & (np.abs(part) * tol < 1e-3)
        return np.where(near, np.rint(part), part)

    return NUMBERS.array(tidy(numbers.real) + 1j * tidy(numbers.imag))


def label_blocks(blocks: Blocks, domain: Domain, tol: float) -> tuple[Array, Codebook]:
    """The labels of the entries, and their codebook."""
    if domain is NUMBERS:
        return _label_numbers(blocks, tol)
    book = _ObjectCodebook(blocks) if domain is OBJECTS else _ResidueCodebook(blocks, domain)
    return np.concatenate([book.narrowed(book.find(block)) for block in blocks()]), book


def in_blocks(*matrices: Array) -> Blocks:
    """The rows of the matrices, one below the other."""
    return lambda: (matrix[rows] for matrix in matrices for rows in row_blocks(*matrix.shape))


def scrambled(integers: Array) -> Array:
    """A 64-bit hash of each integer. Sums of these identify multisets."""
    mixed = integers.astype(np.uint64) + np.uint64(1)
    for multiplier in 0x9E3779B97F4A7C15, 0xBF58476D1CE4E5B9:
        mixed *= np.uint64(multiplier)
        mixed ^= mixed >> np.uint64(31)
    return np.asarray(mixed)


def row_hashes(labels: Array) -> Array:
    weights = scrambled(np.arange(labels.shape[1]))
    return np.concatenate(
        [labels[rows].astype(np.uint64) @ weights for rows in row_blocks(*labels.shape)]
    )


def row_classes(labels: Array) -> Array:
    """Numbers the rows so that equal ones agree, in order of first appearance."""
    _, first, classes = np.unique(row_hashes(labels), return_index=True, return_inverse=True)
    return np.asarray(np.argsort(np.argsort(first))[classes])


class RowIndex:
    def __init__(self, labels: Array) -> None:
        self._hashes, self._rows = np.unique(row_hashes(labels), return_index=True)

    def find(self, labels: Array) -> Array:
        """Which row each of these is, or -1."""
        at = _position(self._hashes, row_hashes(labels))
        return np.where(at < 0, -1, self._rows[at])
