"""The integers modulo m."""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from jacket._checks import Array, as_integer
from jacket._exports import public
from jacket.rings import primes
from jacket.rings.finite import FiniteDomain
from jacket.rings.numbers import product_mod


@public
@dataclass(frozen=True)
class Zmod:
    """The ring of integers modulo m, for 2 ≤ m < 2^64, on plain integer arrays.

    Inputs are reduced, and results are int64, or uint64 where m exceeds 2^63.

    Args:
        modulus: The number m, which need not be prime.

    Examples:
        >>> jk.dft([1, 2, 3, 4], ring=jk.Zmod(769))
        array([ 10, 643, 767, 122])
    """

    modulus: int

    def __post_init__(self) -> None:
        modulus = as_integer(self.modulus, "the modulus")
        if not 2 <= modulus < 2**64:
            remedy = "; for a larger prime p, use ring=galois.GF(p)" if modulus > 2 else ""
            raise ValueError(
                f"the modulus must be at least 2 and below 2^64, not {modulus}{remedy}"
            )
        object.__setattr__(self, "modulus", modulus)

    def __repr__(self) -> str:
        return f"Zmod({self.modulus})"

    def __reduce__(self) -> tuple[Any, ...]:
        return Zmod, (self.modulus,)


class Residues(FiniteDomain):
    def __init__(self, ring: Zmod) -> None:
        super().__init__(ring.modulus)
        self.ring = ring

    def __str__(self) -> str:
        return repr(self.ring)

    def array(self, values: Any, name: str = "the input") -> Array:
        array = self._integers_only(values, name)
        if array.dtype == np.int64 and self.size >= 2**63:
            array = array.astype(object)
        return np.asarray(array % np.array(self.size, array.dtype), self.dtype)

    def add(self, a: Array, b: Array) -> Array:
        if self.size > 2**62:
            return self.array(a.astype(object) + b.astype(object))
        return np.asarray((a + b) % self.size)

    def negate(self, a: Array) -> Array:
        return np.where(a == 0, a, np.array(self.size - 1, self.dtype) - a + (a != 0))

    def multiply(self, a: Array, b: Array) -> Array:
        return product_mod(a, b, self.size)

    def matmul(self, a: Array, b: Array) -> Array:
        """By limbs so short that BLAS sums their products exactly in float64."""
        bits = (53 - a.shape[1].bit_length()) // 2
        shifts = range(0, self.size.bit_length(), bits)

        def limbs(matrix: Array) -> list[Array]:
            return [((matrix >> shift) & (2**bits - 1)).astype(float) for shift in shifts]

        total = np.zeros((len(a), b.shape[1]), np.int64 if self.size <= 2**31 else object)
        for (i, left), (j, right) in itertools.product(enumerate(limbs(a)), enumerate(limbs(b))):
            part = (left @ right).astype(np.int64).astype(total.dtype) % self.size
            total = (total + part * pow(2, bits * (i + j), self.size)) % self.size
        return total.astype(self.dtype)

    def is_unit(self, a: Array) -> Array:
        return np.asarray(np.gcd(a.astype(np.uint64), np.uint64(self.size)) == 1)

    def invert(self, units: Array) -> Array:
        distinct, places = np.unique(units, return_inverse=True)
        inverses = np.array([pow(unit, -1, self.size) for unit in distinct.tolist()], self.dtype)
        return inverses[places].reshape(units.shape)

    @property
    def longest_length(self) -> int:
        return math.gcd(*(prime - 1 for prime in primes.prime_factors(self.size)))

    @property
    def unit_count(self) -> int:
        return math.prod(power - power // prime for prime, power in primes.prime_powers(self.size))

    def _default_root(self, order: int) -> int:
        return primes.from_remainders(
            (
                pow(primes.primitive_root(prime, power), (power - power // prime) // order, power),
                power,
            )
            for prime, power in primes.prime_powers(self.size)
        )

    def _square_roots(self, order: int) -> list[int]:
        choices = []
        for prime, power in primes.prime_powers(self.size):
            root = primes.square_root(order, prime, power)
            choices.append([] if root is None else [(root, power), (power - root, power)])
        return [primes.from_remainders(choice) for choice in itertools.product(*choices)]

    def _power(self, element: int, exponent: int) -> int:
        return pow(element, exponent, self.size)
