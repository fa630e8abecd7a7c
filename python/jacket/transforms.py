"""The transforms as functions, in the manner of `numpy.fft`."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from jacket._checks import as_array, as_order, is_power_of_two, public, require_memory, shape_of
from jacket.matrices.families import fourier, reverse_jacket, sylvester
from jacket.matrices.matrix import Matrix
from jacket.matrices.tables import asmatrix
from jacket.planning import foreign
from jacket.planning.job import checked_axes, checked_workers
from jacket.planning.native import Run
from jacket.planning.plan import PLANS_KEPT, Axes, Call, Plan, plan
from jacket.rings import Ring, domain_for, field_of

Lengths = int | tuple[int, ...] | None

# What a malformed call can raise on the way to its plan. The checked path then names the cause.
_MALFORMED = (TypeError, ValueError, LookupError)


Family = Callable[..., Matrix]
"""Makes a matrix from a length, a ring, and the family's own options."""


def _walsh(length: int, ring: Ring, ordering: str) -> Matrix:
    if not is_power_of_two(length):
        raise ValueError(
            f"the WHT needs a length that is a power of two, not {length}; pad with "
            f"n={1 << length.bit_length()}, or use jk.ght(x, jk.real_hadamard({length}))"
        )
    return sylvester(length, ordering, ring=ring)


def _jacket(length: int, ring: Ring, weight: Any, dft_order: int | None) -> Matrix:
    return reverse_jacket(length, weight, dft_order, ring=ring)


def _fourier(length: int, ring: Ring) -> Matrix:
    return fourier(length, ring=ring)


@lru_cache(maxsize=PLANS_KEPT, typed=True)
def _family_plan(family: Family, length: int, ring: Ring, *options: Any) -> Plan:
    """Finds a plan from plain arguments, many times sooner than by building its Matrix."""
    return plan(family(length, ring, *options))


@lru_cache(maxsize=PLANS_KEPT)
def _walsh_shortcut(length: int, dtype: Any, norm: str | None, ordering: str) -> Run:
    """KeyError until such a call has been through the checks once."""
    return _family_plan(_walsh, length, None, ordering)._forward[dtype, norm]


def _ring_of(x: Any, ring: Ring = None) -> Ring:
    return ring if field_of(x) is None else domain_for(ring, x).ring


def _resized(x: Any, shape: Sequence[int]) -> Any:
    if adapter := foreign.adapter_for(x):
        return adapter.resize(x, shape)
    array = as_array(x, "the input")
    kept = array[tuple(map(slice, shape))]
    if kept.shape != tuple(shape):
        require_memory(array.itemsize * math.prod(shape), "the padded input", "pass a smaller n")
        kept, part = np.zeros(shape, array.dtype), kept
        kept[tuple(map(slice, part.shape))] = part
    return kept if (field := field_of(x)) is None else field(kept)


def _transform(
    family: Family,
    options: tuple[Any, ...],
    x: Any,
    n: Lengths,
    axis: Axes,
    norm: str | None,
    out: Any,
    workers: int | None,
    *,
    ring: Ring = None,
    inverse: bool = False,
) -> Any:
    if n is None and type(x) is np.ndarray:
        try:
            ready = _family_plan(family, x.shape[axis], ring, *options)
        except _MALFORMED:
            pass
        else:
            return (ready.inverse if inverse else ready.forward)(
                x, axis, norm, out=out, workers=workers
            )
    shape = list(shape_of(x))
    axes = checked_axes(axis, len(shape))
    lengths = (
        n if isinstance(n, (tuple, list)) else [shape[one] if n is None else n for one in axes]
    )
    if len(lengths) != len(axes):
        raise ValueError(f"n has {len(lengths)} lengths for {len(axes)} axes")
    ring = _ring_of(x, ring)
    hashable = all(isinstance(value, Hashable) for value in (ring, *options))
    steps = []
    for one, length in zip(axes, lengths, strict=True):
        shape[one] = as_order(length, f"the length of axis {one}" if n is None else "n")
        find = _family_plan if hashable else _family_plan.__wrapped__
        steps.append((find(family, shape[one], ring, *options), one))
    return Call(steps, norm, inverse, checked_workers(workers)).run(
        x if n is None else _resized(x, shape), out
    )


@public
def wht(
    x: Any,
    n: Lengths = None,
    axis: Axes = -1,
    norm: str | None = None,
    *,
    ordering: str = "natural",
    out: Any = None,
    workers: int | None = None,
) -> Any:
    """The Walsh-Hadamard transform: y[j] = Σ (-1)^popcount(j & k) x[k], in natural order.

    Args:
        x: Any array. Floats keep their precision, and integers give exact int64.
        n: The length to cut or zero-pad each axis to, or one for each. Nothing else pads.
        axis: The axis to transform, or a tuple of them. Its length is a power of two.
        norm: As in `numpy.fft`: None or "backward" divides the inverse by n, "forward" divides
            this, and "ortho" divides both by √n.
        ordering: "natural", "sequency" or "dyadic".
        out: Where to write the result. It may be `x`, or overlap it.
        workers: How many threads. By default all cores on a large job, or OMP_NUM_THREADS.

    >>> jk.wht([1, 0, 1, 0, 0, 1, 1, 0])
    array([ 4,  2,  0, -2,  0,  2,  0,  2])
    """
    if n is None and type(x) is np.ndarray:
        try:  # One look-up, as going through `_transform` and the plan would outlast a short WHT.
            run = _walsh_shortcut(x.shape[axis], x.dtype, norm, ordering)
        except _MALFORMED:
            pass
        else:
            if (result := run(x, axis, out, workers)) is not None:
                return result
    return _transform(_walsh, (ordering,), x, n, axis, norm, out, workers)


@public
def iwht(
    x: Any,
    n: Lengths = None,
    axis: Axes = -1,
    norm: str | None = None,
    *,
    ordering: str = "natural",
    out: Any = None,
    workers: int | None = None,
) -> Any:
    """The inverse of `wht`, with the same arguments.

    >>> jk.iwht([4, 2, 0, -2, 0, 2, 0, 2])
    array([1., 0., 1., 0., 0., 1., 1., 0.])
    """
    return _transform(_walsh, (ordering,), x, n, axis, norm, out, workers, inverse=True)


@public
def rjt(
    x: Any,
    weight: Any = None,
    *,
    dft_order: int | None = None,
    axis: Axes = -1,
    norm: str | None = None,
    out: Any = None,
    workers: int | None = None,
) -> Any:
    """The reverse jacket transform, by S ⊗ K2(weight) ⊗ fourier_jacket(dft_order).

    See `reverse_jacket` for the matrix, and `wht` for the other arguments.

    >>> jk.rjt([1, 2, 3, 4], weight=2)
    array([10, -1, -5,  0])
    """
    return _transform(_jacket, (weight, dft_order), x, None, axis, norm, out, workers)


@public
def irjt(
    x: Any,
    weight: Any = None,
    *,
    dft_order: int | None = None,
    axis: Axes = -1,
    norm: str | None = None,
    out: Any = None,
    workers: int | None = None,
) -> Any:
    """The inverse of `rjt`, with the same arguments.

    >>> jk.irjt([10, -1, -5, 0], weight=2)
    array([1., 2., 3., 4.])
    """
    return _transform(_jacket, (weight, dft_order), x, None, axis, norm, out, workers, inverse=True)


@public
def dft(
    x: Any,
    n: Lengths = None,
    axis: Axes = -1,
    norm: str | None = None,
    *,
    ring: Ring = None,
    out: Any = None,
    workers: int | None = None,
) -> Any:
    """The discrete Fourier transform, of any length: y[j] = Σ exp(-2πi·jk/n) x[k].

    It agrees with `numpy.fft.fft`. Over a finite `ring`, or for a galois array, it is the
    number-theoretic transform with the default root of `fourier`. See `wht` for the rest.

    >>> jk.dft([1, 2, 3, 4])
    array([10.+0.j, -2.+2.j, -2.+0.j, -2.-2.j])
    """
    return _transform(_fourier, (), x, n, axis, norm, out, workers, ring=ring)


@public
def idft(
    x: Any,
    n: Lengths = None,
    axis: Axes = -1,
    norm: str | None = None,
    *,
    ring: Ring = None,
    out: Any = None,
    workers: int | None = None,
) -> Any:
    """The inverse of `dft`, with the same arguments.

    >>> jk.idft([10, 643, 767, 122], ring=jk.Zmod(769))
    array([1, 2, 3, 4])
    """
    return _transform(_fourier, (), x, n, axis, norm, out, workers, ring=ring, inverse=True)


def _plan_for(x: Any, matrix: Any) -> Plan:
    """A plain array of entries is read in the field of the input."""
    return plan(matrix if isinstance(matrix, Matrix) else asmatrix(matrix, _ring_of(x)))


@public
def ght(
    x: Any,
    matrix: Any,
    axis: Axes = -1,
    norm: str | None = None,
    *,
    out: Any = None,
    workers: int | None = None,
) -> Any:
    """The generalised Hadamard transform M x, for a `Matrix` or a GBH array.

    See `wht` for the other arguments.

    >>> jk.ght(np.arange(12), jk.real_hadamard(12))[0]
    np.int64(66)
    """
    return _plan_for(x, matrix).forward(x, axis, norm, out=out, workers=workers)


@public
def ight(
    x: Any,
    matrix: Any,
    axis: Axes = -1,
    norm: str | None = None,
    *,
    out: Any = None,
    workers: int | None = None,
) -> Any:
    """The inverse of `ght`, M* x / n, with the same arguments.

    >>> jk.ight([3, -1], jk.k1())
    array([1., 2.])
    """
    return _plan_for(x, matrix).inverse(x, axis, norm, out=out, workers=workers)
