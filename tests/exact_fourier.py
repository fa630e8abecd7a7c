"""A reference DFT from integer arithmetic, which is as precise on every platform.

Roots of unity are integers with 80 bits after the point. A sum of their products with a signal of
small integers is exact in float64 if the roots are taken 16 bits at a time.
"""

from fractions import Fraction
from functools import lru_cache

import mpmath
import numpy as np

LIMB_BITS, LIMBS = 16, 5
POINT = LIMB_BITS * LIMBS
LONGEST_SUM = 2**12
LARGEST_SAMPLE = 2**23
GUARDED = POINT + 10


def whole_signal(shape, seed):
    """Complex noise whose parts are integers that float32 holds."""
    parts = np.random.default_rng(seed).standard_normal((2, *shape)) * LARGEST_SAMPLE / 4
    real, imaginary = np.clip(np.rint(parts), -LARGEST_SAMPLE, LARGEST_SAMPLE)
    return real + 1j * imaginary


def _times(a, b):
    return a[0] * b[0] - a[1] * b[1], a[0] * b[1] + a[1] * b[0]


def roots(n):
    """The real and imaginary parts of exp(-2πik/n) for every k, as Python's integers."""
    powers = np.array([[1 << GUARDED], [0]], object)
    with mpmath.workprec(2 * GUARDED):
        while (count := powers.shape[1]) < n:
            root = mpmath.expjpi(mpmath.mpf(-2 * count) / n) * 2**GUARDED
            more = _times(powers[:, : n - count], (int(root.real), int(root.imag)))
            powers = np.concatenate([powers, np.array(more) >> GUARDED], 1)
    return powers >> GUARDED - POINT


@lru_cache(maxsize=1)
def _roots_and_limbs(n):
    """The limbs are complex, from the lowest up. Only the last has signs."""
    integers = roots(n)
    lowest = (integers & 2 ** (2 * LIMB_BITS) - 1).astype(np.int64)
    rest = (integers >> 2 * LIMB_BITS).astype(np.int64)
    limbs = [lowest, lowest >> LIMB_BITS, rest, rest >> LIMB_BITS]
    limbs = [*(limb % 2**LIMB_BITS for limb in limbs), rest >> 2 * LIMB_BITS]
    return integers, [real + 1j * imaginary for real, imaginary in limbs]


class ExactDft:
    """Some outputs of the DFT of each row of `x`, whose parts are integers up to LARGEST_SAMPLE."""

    def __init__(self, x, outputs):
        n = x.shape[-1]
        run, (table, limbs) = min(n, LONGEST_SUM), _roots_and_limbs(n)
        runs = np.pad(x, [(0, 0), (0, -n % run)]).reshape(len(x), -1, run)
        exponents = np.outer(np.arange(run), outputs) % n
        sums = 0
        for k, limb in enumerate(limbs):
            part = runs @ limb[exponents]
            sums += (
                np.stack([part.real, part.imag]).astype(np.int64).astype(object) << k * LIMB_BITS
            )
        starts = table[:, np.outer(np.arange(0, n, run), outputs) % n]
        parts = np.array(_times(sums, starts)).sum(2)
        rounded = parts.astype(float)
        lost = (parts - np.frompyfunc(int, 1, 1)(rounded)).astype(float)
        self.outputs = outputs
        self.rounded, self.lost = (
            (v[0] + 1j * v[1]) * 2.0 ** (-2 * POINT) for v in (rounded, lost)
        )

    def error(self, got):
        """The root mean square of the errors of these outputs of `got`, relative to theirs."""
        errors = got[:, self.outputs].astype(complex) - self.rounded - self.lost
        return np.linalg.norm(errors) / np.linalg.norm(self.rounded)


def some_outputs(count, fewest=96):
    """A fixed sample of the outputs. A sample of k measures an error to about 1/√k of itself."""
    size = max(fewest, min(512, 2**23 // count))
    return np.sort(np.random.default_rng(count).permutation(count)[:size])


def root_errors(got):
    """How far each part of got[k] is from that of exp(-2πik/n)."""
    return [
        abs(Fraction(value) - Fraction(exact, 2**POINT))
        for values, exacts in zip([got.real, got.imag], roots(len(got)), strict=True)
        for value, exact in zip(values, exacts, strict=True)
    ]
