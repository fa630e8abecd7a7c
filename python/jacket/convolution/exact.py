"""Convolutions with no rounding, each in the cheapest arithmetic that is sure to be exact."""

from __future__ import annotations

import itertools
import math
import operator

import numpy as np

from jacket import _core
from jacket._checks import Array
from jacket.convolution.arithmetic import Arithmetic
from jacket.convolution.problem import Problem, padded, part_of
from jacket.planning.families import WALSH
from jacket.planning.route import INVERSE, Call
from jacket.rings import OBJECTS, Field

PRIMES = 2013265921, 1811939329, 2113929217, 1711276033, 1107296257, 469762049
"""Each has roots of order 2^25, and their product exceeds 2^182."""

_EXACT_IN_DOUBLES = 2**41
"""An FFT convolution errs by less than 2^-43 times the two norms' product (Percival, 2003)."""

_MOST_DIRECT_TAPS = 24
"""Of 64-bit integers, or modulo a number that has no FFT. Timed."""


def _reduced(x: Array, modulus: int) -> Array:
    dtype = Arithmetic.modulo(modulus).dtype
    if x.dtype.itemsize < 8:
        x = x.astype(np.int64)
    if x.dtype.kind == "i" and modulus >= 2**63:  # Adding it once is enough.
        return np.where(x < 0, x.astype(dtype) + dtype.type(modulus), x.astype(dtype))
    divisor = x.dtype.type(modulus)
    # NumPy divides by a scalar far more quickly than it takes remainders.
    return (x if 0 <= x.min() <= x.max() < divisor else x - x // divisor * divisor).astype(dtype)


def _residues(problem: Problem, a: Array, b: Array, bound: int) -> tuple[Array, tuple[int, ...]]:
    """Of results whose magnitude is at most `bound`, modulo as few primes as tell them apart."""
    products = itertools.accumulate(PRIMES, operator.mul)
    primes = PRIMES[: 1 + sum(product <= 4 * bound for product in products)]
    results = []
    for prime in primes:
        arithmetic = Arithmetic.modulo(prime)
        if not problem.suits(arithmetic, a, b, _MOST_DIRECT_TAPS):
            raise ValueError(
                "for an exact convolution, one operand must have fewer than 2^24 values"
            )
        results.append(problem.solve(arithmetic, _reduced(a, prime), _reduced(b, prime)))
    return np.stack(results), primes


def _joined(residues: Array, primes: tuple[int, ...], modulus: int) -> Array:
    flat = _core.join_residues(residues.reshape(len(primes), -1), primes, modulus)
    return flat.reshape(residues.shape[1:])


def _bounds(problem: Problem, a: Array, b: Array) -> tuple[int, bool]:
    """The largest magnitude of a result, and whether double precision rounds to each exactly."""
    largest = _core.largest_magnitude(a) * _core.largest_magnitude(b)
    sizes = problem.signal_size(a), problem.signal_size(b)
    if problem.kind != "linear":  # What wraps around is there twice, on each axis.
        sizes = max(sizes) * 2 ** len(problem.windows), min(sizes)
    return largest * min(sizes), largest**2 * math.prod(sizes) <= _EXACT_IN_DOUBLES**2


def _in_doubles(problem: Problem, a: Array, b: Array) -> Array:
    result = problem.solve(Arithmetic(np.dtype(float)), a, b)
    return np.asarray(np.rint(result, out=result).astype(np.int64))


def of_integers(problem: Problem, a: Array, b: Array) -> Array:
    bound, rounds_exactly = _bounds(problem, a, b)
    wrapping = Arithmetic(np.dtype(np.int64))
    if bound < 2**63 and problem.suits(wrapping, a, b, _MOST_DIRECT_TAPS):
        return problem.solve(wrapping, a, b)
    if rounds_exactly:
        return _in_doubles(problem, a, b)
    residues, primes = _residues(problem, a, b, bound)
    result = _joined(residues, primes, 0).view(np.int64)
    # What has wrapped no longer has its residues.
    for prime, own in zip(primes, residues, strict=True) if bound >= 2**63 else ():
        if not np.array_equal(_reduced(result, prime), own):
            raise OverflowError(
                "the convolution has a value that int64 cannot hold; convert an operand with "
                ".astype(float), or with .astype(object) for exact integers"
            )
    return result


def of_residues(problem: Problem, a: Array, b: Array, modulus: int) -> Array:
    """Of any integers. The result is int64, or uint64 for a modulus above 2^63."""
    a, b, own = _reduced(a, modulus), _reduced(b, modulus), Arithmetic.modulo(modulus)
    dtype = np.int64 if modulus <= 2**63 else np.uint64
    if modulus % 2 and problem.suits(own, a, b, _MOST_DIRECT_TAPS):
        return problem.solve(own, a, b).astype(dtype)
    bound, rounds_exactly = _bounds(problem, a, b)
    if rounds_exactly:
        return _reduced(_in_doubles(problem, a, b), modulus).astype(dtype)
    return _joined(*_residues(problem, a, b, bound), modulus).view(dtype)


def of_field(problem: Problem, a: Array, b: Array, field: Field) -> Array:
    """An element is a polynomial over the prime field, whose coefficients are its digits."""
    prime, degree = field.characteristic, int(field.ring.degree)
    if prime >= 2**64:
        return field.array(of_objects(problem, a.astype(object), b.astype(object)) % prime)
    if degree == 1:
        return of_residues(problem, a, b, prime)
    places = field.array([prime**k for k in range(degree)])
    a, b = (np.stack([x // place % prime for place in places]).astype(np.uint64) for x in (a, b))
    total = field.integers(0)
    for place, digits in zip(places, a, strict=True):
        # These digits of a times all of b's are those of an element.
        products = of_residues(problem, digits[None], b, prime).astype(field.dtype)
        element = np.tensordot(places, products, 1)
        total = field.add(total, field.multiply(element, field.array([place])))
    return total


def of_objects(problem: Problem, a: Array, b: Array) -> Array:
    """By the definition, which asks the least of the elements; a dyadic one by the WHT."""
    rank = len(problem.windows)
    if problem.kind == "dyadic":
        call = Call(WALSH, object, None, "natural", axis=range(-rank, 0))
        product = call.run(padded(a, problem.shape)) * call.run(padded(b, problem.shape))
        return np.asarray(call._replace(inverse=INVERSE).run(product))
    if problem.kind != "linear":
        a, problem = problem.unwrapped(a, b, OBJECTS.negate)
    lengths = [m + n - 1 for m, n in zip(a.shape[-rank:], b.shape[-rank:], strict=True)]
    full = np.zeros((*np.broadcast_shapes(a.shape[:-rank], b.shape[:-rank]), *lengths), object)
    for shift in np.ndindex(b.shape[-rank:]):
        term = a * part_of(b, [(k, 1) for k in shift])
        part_of(full, list(zip(shift, a.shape[-rank:], strict=True)))[...] += term
    return OBJECTS.export(part_of(full, problem.windows))
