"""The number theory of 64-bit integers that rings and constructions need."""

from __future__ import annotations

import itertools
import math
from collections import Counter
from collections.abc import Iterable
from functools import lru_cache

# As Miller-Rabin witnesses, these decide primality for every number below 2^64.
_SMALL_PRIMES = (2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37)


def _split_twos(number: int) -> tuple[int, int]:
    twos = (number & -number).bit_length() - 1
    return twos, number >> twos


def is_prime(number: int) -> bool:
    if number < 2 or any(number % prime == 0 for prime in _SMALL_PRIMES):
        return number in _SMALL_PRIMES
    twos, odd = _split_twos(number - 1)
    return all(
        pow(witness, odd, number) == 1
        or any(pow(witness, odd << k, number) == number - 1 for k in range(twos))
        for witness in _SMALL_PRIMES
    )


def _proper_divisor(composite: int) -> int:
    """Pollard's rho."""
    for prime in _SMALL_PRIMES:
        if composite % prime == 0:
            return prime
    shift, divisor = 0, composite
    while divisor == composite:
        shift, slow, fast, divisor = shift + 1, 2, 2, 1
        while divisor == 1:
            slow = (slow * slow + shift) % composite
            fast = (pow(fast * fast + shift, 2, composite) + shift) % composite
            divisor = math.gcd(slow - fast, composite)
    return divisor


@lru_cache(maxsize=1024)
def prime_factors(number: int) -> tuple[int, ...]:
    """In increasing order, with repeats."""
    if number == 1:
        return ()
    if is_prime(number):
        return (number,)
    divisor = _proper_divisor(number)
    return tuple(sorted(prime_factors(divisor) + prime_factors(number // divisor)))


def prime_powers(number: int) -> list[tuple[int, int]]:
    """Each prime factor, with the highest power of it that divides the number."""
    return [(prime, prime**count) for prime, count in Counter(prime_factors(number)).items()]


def divisors(number: int) -> list[int]:
    found = {1}
    for prime in prime_factors(number):
        found |= {divisor * prime for divisor in found}
    return sorted(found)


def primitive_root(prime: int, power: int) -> int:
    """The smallest generator of the units modulo a power of an odd prime."""
    units = power - power // prime
    cofactors = [units // factor for factor in set(prime_factors(units))]
    return next(
        candidate
        for candidate in itertools.count(2)
        if candidate % prime and all(pow(candidate, k, power) != 1 for k in cofactors)
    )


def square_root(unit: int, prime: int, power: int) -> int | None:
    """A square root modulo a power of an odd prime, by Tonelli and Shanks."""
    if pow(unit, prime // 2, prime) != 1:
        return None
    twos, odd = _split_twos(power - power // prime)
    correction = pow(primitive_root(prime, power), odd, power)
    root, excess = pow(unit, (odd + 1) // 2, power), pow(unit, odd, power)
    for bit in reversed(range(twos - 1)):
        if pow(excess, 1 << bit, power) != 1:
            root, excess = root * correction % power, excess * correction**2 % power
        correction = correction**2 % power
    return root


def from_remainders(remainders: Iterable[tuple[int, int]]) -> int:
    """The least number with the given (remainder, modulus) pairs, whose moduli are coprime."""
    value, product = 0, 1
    for remainder, modulus in remainders:
        value += product * ((remainder - value) * pow(product, -1, modulus) % modulus)
        product *= modulus
    return value
