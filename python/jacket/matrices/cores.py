"""Hadamard matrices whose order is no power of two: Paley's, Williamson's, Goethals and Seidel's.

Each is a rule `negative(rows, columns)` that says where the entries are -1.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable
from functools import cache, lru_cache

import numpy as np

from jacket._checks import Array
from jacket.matrices import seeds
from jacket.rings.primes import prime_factors

Rule = Callable[[Array, Array], Array]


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


def paley(order: int, sequence: Array) -> Rule:
    """Normalised: the first kind if the order is one more than the field's, or else the second."""
    prime, *others = prime_factors(len(sequence))
    places = [prime**digit for digit in range(len(others) + 1)]

    def first_kind(rows: Array, columns: Array) -> Array:
        difference = sum(((rows - 1) // p - (columns - 1) // p) % prime * p for p in places)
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
        return np.asarray(seeds.QUATERNION_SIGNS[i, j] * made()[i ^ j, shift % length] < 0)

    return negative


def paley_field(order: int) -> int | None:
    """The order of the field from which Paley makes the core of this order, if he does."""
    # Order 28 has both kinds; the engine has a kernel for the second.
    if _is_prime_power(order - 1) and order != 28:
        return order - 1
    return order // 2 - 1 if order % 8 == 4 and _is_prime_power(order // 2 - 1) else None


def _unnormalised(order: int) -> Rule | None:
    length = order // 4
    if length in seeds.WILLIAMSON:
        return _goethals_seidel(lambda: seeds.williamson_sequences(length))
    if length % 3 == 2 and (length + 1) // 3 in seeds.TURYN:
        return _goethals_seidel(lambda: seeds.turyn_sequences((length + 1) // 3))
    return _goethals_seidel(seeds.baumert_hall_sequences) if length == 39 else None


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
