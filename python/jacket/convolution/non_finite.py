"""Gives each NaN and infinity just the outputs that the definition of a convolution gives it.

A transform would spread such a value over a whole frame. So the finite values are convolved alone,
and exact convolutions of flags and signs count the terms of each output that are not finite.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from jacket._checks import Array
from jacket.convolution.engine import Options, exactly, spread
from jacket.rings import NUMBERS

Attempt = Callable[..., Array | None]
"""`attempt(a, b, *options)` convolves floats, or gives None if it meets one that is not finite."""


def _of_finite(attempt: Attempt, a: Array, b: Array, options: Options) -> Array:
    """A transform may overflow where the result does not, so each signal is then scaled to 1."""
    if (result := attempt(a, b, *options)) is not None:
        return result
    a, b, windows = spread(a, b, options)
    first, second = (np.frexp(np.abs(x).max(tuple(windows), keepdims=True))[1] for x in (a, b))
    scaled = _of_finite(attempt, np.ldexp(a, -first), np.ldexp(b, -second), options)
    return np.asarray(np.ldexp(scaled, first + second))


def _of_reals(attempt: Attempt, a: Array, b: Array, options: Options) -> Array:
    finite = np.isfinite(a), np.isfinite(b)
    result = _of_finite(attempt, np.where(finite[0], a, 0), np.where(finite[1], b, 0), options)
    if finite[0].all() and finite[1].all():
        return result

    def sum_over_others(x: Array, y: Array, kind: str) -> Array:
        counting = options._replace(kind=kind, method="auto")
        of_finite = exactly(NUMBERS, x * finite[0], y * finite[1], counting)
        return np.asarray(exactly(NUMBERS, x, y, counting) - of_finite)

    unsigned = "cyclic" if options.kind == "negacyclic" else options.kind
    count = sum_over_others(np.ones_like(finite[0]), np.ones_like(finite[1]), unsigned)
    # A NaN has no sign, and neither has 0, which makes a NaN of an infinity.
    signs = ((x > 0).astype(np.int8) - (x < 0) for x in (a, b))
    balance = sum_over_others(next(signs), next(signs), options.kind)
    spoilt = np.where(np.abs(balance) == count, np.copysign(np.inf, balance), np.nan)
    np.copyto(result, spoilt, where=count > 0)
    return result


def mended(attempt: Attempt, a: Array, b: Array, options: Options) -> Array:
    """The operands have one floating dtype, and `attempt` is for the dtype of their real parts."""
    if a.dtype.kind != "c":
        return _of_reals(attempt, a, b, options)
    parts = [
        [_of_reals(attempt, x, y, options) for y in (b.real, b.imag)] for x in (a.real, a.imag)
    ]
    result = (parts[0][0] - parts[1][1]).astype(a.dtype)
    result.imag = parts[0][1] + parts[1][0]
    return result
