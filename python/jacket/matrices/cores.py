"""Hadamard matrices whose order is no power of two: Paley's, Goethals and Seidel's, Miyamoto's.

Each is a rule `negative(rows, columns)` that says where the entries are -1.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable
from functools import cache, lru_cache

import numpy as np

from jacket._checks import Array
from jacket.matrices.seeds import FIRST_SEEDS, QUATERNION_SIGNS, SECOND_SEEDS
from jacket.rings.primes import prime_factors

Rule = Callable[[Array, Array], Array]

_MIYAMOTO_FIELDS = (73, 81, 101, 149)
"""Those for which there are no seeds. For each q, Paley has a core of order q - 1."""


def _is_prime_power(number: int) -> bool:
    return len(set(prime_factors(number))) == 1


@lru_cache(maxsize=8)
def _is_square(size: int) -> Array:
    """Which elements of GF(size) are non-zero squares; an element is its digits in base p."""
    prime, degree = prime_factors(size)[0], len(prime_factors(size))
    squares = np.zeros(size, bool)
    if degree == 1:
        squares[np.arange(1, size) ** 2 % size] = True
        return squares
    # Find a recurrence of maximal period. Its states are the powers of a primitive element.
    start = (1,) + (0,) * (degree - 1)
    for feedback in itertools.product(range(1, prime), *[range(prime)] * (degree - 1)):
        states: list[tuple[int, ...]] = []
        state = start
        while not states or state != start:
            states.append(state)
            shifted = (0, *state[:-1])
            state = tuple(
                (a + state[-1] * b) % prime for a, b in zip(shifted, feedback, strict=True)
            )
        if len(states) == size - 1:
            break
    squares[np.array(states[::2]) @ prime ** np.arange(degree)] = True
    return squares


def paley_sequence(size: int, *, transposed: bool = False) -> Array:
    """Where the core of Paley's matrix over GF(size) is -1, by the row less the column."""
    negative = ~_is_square(size)
    if transposed and size % 4 == 3:  # -1 is no square.
        negative[1:] = ~negative[1:]
    return negative


def _difference(a: Array, b: Array, size: int) -> Array:
    """In GF(size), digit by digit."""
    prime, *others = prime_factors(size)
    places = [prime**digit for digit in range(len(others) + 1)]
    return np.asarray(sum((a // p - b // p) % prime * p for p in places))


def opposite_columns(columns: Array, size: int) -> Array:
    """Paley's first kind is symmetric with these columns: for each x of the field, that of -x."""
    return np.where(columns > 0, 1 + _difference(np.zeros(1, int), columns - 1, size), 0)


def paley(order: int, sequence: Array) -> Rule:
    """Normalised: the first kind if the order is one more than the field's, or else the second."""

    def first_kind(rows: Array, columns: Array) -> Array:
        difference = _difference(rows - 1, columns - 1, len(sequence))
        return np.asarray((rows > 0) & (columns > 0) & sequence[difference])

    def second_kind(rows: Array, columns: Array) -> Array:
        (row, lower), (column, right) = np.divmod(rows, 2), np.divmod(columns, 2)
        raw = np.where(row == column, lower | right, first_kind(row, column) ^ (lower & right))
        return np.asarray(raw.astype(bool) ^ (rows == 1) ^ (columns == 1))

    return first_kind if order == len(sequence) + 1 else second_kind


def _goethals_seidel(sequences: Callable[[], Array]) -> Rule:
    """The array of four circulants that Goethals and Seidel gave."""
    made = cache(sequences)

    def negative(rows: Array, columns: Array) -> Array:
        length = made().shape[1]
        (i, row), (j, column) = np.divmod(rows, length), np.divmod(columns, length)
        reflected = length - 1 - column - row
        shift = np.where(i == j, column - row, np.where((i == 0) | (j == 0), reflected, -reflected))
        return np.asarray(QUATERNION_SIGNS[i, j] * made()[i ^ j, shift % length] < 0)

    return negative


def paley_field(order: int) -> int | None:
    """The order of the field from which Paley makes the core of this order, if he does."""
    # Order 28 has both kinds; the engine has a kernel for the second.
    if _is_prime_power(order - 1) and order != 28:
        return order - 1
    return order // 2 - 1 if order % 8 == 4 and _is_prime_power(order // 2 - 1) else None


@cache
def _miyamoto(size: int) -> Array:
    """Where Miyamoto's matrix of order 4q is -1, from GF(q) and a matrix of order q - 1 (1991)."""
    half, nonsquare = size // 2, paley_sequence(size)
    units = 1 + np.argsort(nonsquare[1:], kind="stable")
    conference = np.where(nonsquare[_difference(units[:, None], units, size)], -1, 1)
    np.fill_diagonal(conference, 0)
    conference[:half, :half] *= -1

    lines, inner = np.arange(size - 1), core(size - 1)
    assert inner is not None
    hadamard, identity = np.where(inner(lines[:, None], lines), -1, 1), np.eye(size - 1, dtype=int)
    hadamard[half:, :half] *= -1

    # Each place has a sign in just one of these, which are 4 x 4 blocks of order (q - 1)/2.
    u, v = (
        whole.reshape(4, half, 4, half)
        for whole in (
            np.kron(np.eye(2, dtype=int), conference),
            np.block([[identity, hadamard], [hadamard.T, identity]]),
        )
    )
    blocks = np.ones((4, size, 4, size), int)
    blocks[:, 1:, :, 1:] = np.tile(u, (2, 1, 2))
    blocks[:, 1:, :, 1:] += np.kron(np.array([[[[1, -1]], [[-1, 1]]]]), v)
    signs = np.array([[1, 1, 1, 1], [-1, 1, 1, -1], [-1, -1, 1, 1], [-1, 1, -1, 1]])
    for k in range(4):
        blocks[k, 0, k, 1:] = blocks[k, 1:, k, 0] = -1
    return np.asarray(blocks * signs[:, None, :, None] < 0).reshape(4 * size, -1)


def _unnormalised(order: int) -> Rule | None:
    length = order // 4
    if length in _MIYAMOTO_FIELDS:
        return lambda rows, columns: _miyamoto(length)[rows, columns]
    sequences = FIRST_SEEDS.get(length) or SECOND_SEEDS.get(length)
    return None if sequences is None else _goethals_seidel(sequences)


def is_first_core(order: int) -> bool:
    """Whether version 0.1 had a core of this order, which is a multiple of 4."""
    return paley_field(order) is not None or order // 4 in FIRST_SEEDS


def core(order: int) -> Rule | None:
    """A normalised Hadamard matrix of an order that is a multiple of 4, if one is known here."""
    if size := paley_field(order):
        made = cache(lambda: paley(order, paley_sequence(size)))
        return lambda rows, columns: made()(rows, columns)  # noqa: PLW0108
    rule = _unnormalised(order)
    if rule is None:
        return None
    zero = np.zeros(1, int)
    return lambda i, j: rule(i, j) ^ rule(i, zero) ^ rule(zero, j) ^ rule(zero, zero)
