"""The transforms as functions, in the manner of `numpy.fft`."""

from __future__ import annotations

from typing import Any

import numpy as np

from jacket._exports import traceable
from jacket._types import Integers, Norm, Ordering, array_to_array
from jacket.matrices.combinators import as_operator
from jacket.matrices.interface import multiply_with
from jacket.matrices.operator import Operator
from jacket.planning.cache import calls
from jacket.planning.families import (
    FOURIER,
    FROM_HALF,
    GIVEN,
    JACKET,
    ON_THE_RIGHT,
    TO_HALF,
    WALSH,
    jacket_arguments,
    scaled_arguments,
)
from jacket.planning.route import FORWARD, INVERSE, convert_and_run, routes
from jacket.rings import Ring, field_of


@traceable
@array_to_array
def wht(
    x: Any,
    n: Integers | None = None,
    axis: Integers | None = -1,
    norm: Norm = None,
    *,
    ordering: Ordering = "natural",
    scale: Any = None,
    block: Integers | None = None,
    ring: Ring = None,
    out: Any = None,
    workers: int | None = None,
) -> Any:
    """The Walsh-Hadamard transform: y[j] = Σ (-1)^popcount(j & k) x[k], in natural order.

    Args:
        x: Any array. Floats keep their precision, and integers give exact int64.
        n: The length to cut or zero-pad each axis to, or a sequence with one for each, in which
            -1 keeps a length. Nothing else pads.
        axis: The axis to transform, a sequence of them, or None for all. Its length is a power
            of two.
        norm: As in `numpy.fft`: None or "backward" divides the inverse by n, "forward" divides
            this, and "ortho" divides both by √n.
        ordering: "natural", "sequency" or "dyadic".
        scale: A number that multiplies the result, after any `norm`. It takes no extra pass.
        block: Transform each run of this many by itself, or give one for each axis. It is then
            the n of `norm`.
        ring: A `Zmod`, a `galois.GF` class or `object`, to compute exactly in that ring.
        out: Where to write the result. It may be `x`, or overlap it.
        workers: How many threads. By default all cores on a large job, or OMP_NUM_THREADS.
            A negative number counts back from the cores, so -1 is all of them.

    >>> jk.wht([1, 0, 1, 0, 0, 1, 1, 0])
    array([ 4,  2,  0, -2,  0,  2,  0,  2])
    """
    parameter: Any = ordering
    if scale is not None:
        ring, parameter = scaled_arguments(ordering, scale, ring)
    route = routes.get(type(x), convert_and_run)
    return route(
        calls, WALSH, ring, None, parameter, FORWARD, norm, x, axis, n, block, out, workers
    )


@traceable
@array_to_array
def iwht(
    x: Any,
    n: Integers | None = None,
    axis: Integers | None = -1,
    norm: Norm = None,
    *,
    ordering: Ordering = "natural",
    scale: Any = None,
    block: Integers | None = None,
    ring: Ring = None,
    out: Any = None,
    workers: int | None = None,
) -> Any:
    """The inverse of `wht`, with the same arguments. Here too, `scale` multiplies the result.

    >>> jk.iwht([4, 2, 0, -2, 0, 2, 0, 2])
    array([1., 0., 1., 0., 0., 1., 1., 0.])
    """
    parameter: Any = ordering
    if scale is not None:
        ring, parameter = scaled_arguments(ordering, scale, ring)
    route = routes.get(type(x), convert_and_run)
    return route(
        calls, WALSH, ring, None, parameter, INVERSE, norm, x, axis, n, block, out, workers
    )


@traceable
@array_to_array
def rjt(
    x: Any,
    weight: Any = None,
    *,
    dft_order: int | None = None,
    n: Integers | None = None,
    axis: Integers | None = -1,
    norm: Norm = None,
    block: Integers | None = None,
    ring: Ring = None,
    out: Any = None,
    workers: int | None = None,
) -> Any:
    """The reverse jacket transform, by S ⊗ K2(weight) ⊗ fourier_jacket(dft_order).

    See `reverse_jacket` for the matrix, and `wht` for the other arguments.

    >>> jk.rjt([1, 2, 3, 4], weight=2)
    array([10, -1, -5,  0])
    """
    ring, parameter = jacket_arguments(weight, dft_order, ring)
    route = routes.get(type(x), convert_and_run)
    return route(
        calls, JACKET, ring, None, parameter, FORWARD, norm, x, axis, n, block, out, workers
    )


@traceable
@array_to_array
def irjt(
    x: Any,
    weight: Any = None,
    *,
    dft_order: int | None = None,
    n: Integers | None = None,
    axis: Integers | None = -1,
    norm: Norm = None,
    block: Integers | None = None,
    ring: Ring = None,
    out: Any = None,
    workers: int | None = None,
) -> Any:
    """The inverse of `rjt`, with the same arguments.

    >>> jk.irjt([10, -1, -5, 0], weight=2)
    array([1., 2., 3., 4.])
    """
    ring, parameter = jacket_arguments(weight, dft_order, ring)
    route = routes.get(type(x), convert_and_run)
    return route(
        calls, JACKET, ring, None, parameter, INVERSE, norm, x, axis, n, block, out, workers
    )


@traceable
@array_to_array
def dft(
    x: Any,
    n: Integers | None = None,
    axis: Integers | None = -1,
    norm: Norm = None,
    *,
    block: Integers | None = None,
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
    route = routes.get(type(x), convert_and_run)
    return route(calls, FOURIER, ring, None, None, FORWARD, norm, x, axis, n, block, out, workers)


@traceable
@array_to_array
def idft(
    x: Any,
    n: Integers | None = None,
    axis: Integers | None = -1,
    norm: Norm = None,
    *,
    block: Integers | None = None,
    ring: Ring = None,
    out: Any = None,
    workers: int | None = None,
) -> Any:
    """The inverse of `dft`, with the same arguments.

    >>> jk.idft([10, 643, 767, 122], ring=jk.Zmod(769))
    array([1, 2, 3, 4])
    """
    route = routes.get(type(x), convert_and_run)
    return route(calls, FOURIER, ring, None, None, INVERSE, norm, x, axis, n, block, out, workers)


@traceable
@array_to_array
def rdft(
    x: Any,
    n: Integers | None = None,
    axis: Integers | None = -1,
    norm: Norm = None,
    *,
    out: Any = None,
    workers: int | None = None,
) -> Any:
    """The DFT of real signals, of any length n: y[j] for j up to n // 2.

    The rest are their conjugates. It agrees with `numpy.fft.rfft`. With a sequence of axes it is
    `rfftn`, and the last of them is the one that is halved. See `wht` for the arguments.

    >>> jk.rdft([1, 2, 3, 4])
    array([10.+0.j, -2.+2.j, -2.+0.j])
    """
    route = routes.get(type(x), convert_and_run)
    return route(calls, TO_HALF, None, None, None, FORWARD, norm, x, axis, n, None, out, workers)


@traceable
@array_to_array
def irdft(
    x: Any,
    n: Integers | None = None,
    axis: Integers | None = -1,
    norm: Norm = None,
    *,
    out: Any = None,
    workers: int | None = None,
) -> Any:
    """The inverse of `rdft`, which agrees with `numpy.fft.irfft` and `irfftn`.

    `n` is the length of the real result. For m values it is 2(m - 1) by default, so a signal of odd
    length needs it. The imaginary parts of y[0], and of y[n/2] for an even n, are ignored.

    >>> jk.irdft([10, -2 + 2j, -2])
    array([1., 2., 3., 4.])
    """
    route = routes.get(type(x), convert_and_run)
    return route(calls, FROM_HALF, None, None, None, INVERSE, norm, x, axis, n, None, out, workers)


@traceable
@array_to_array
def ght(
    x: Any,
    matrix: Any,
    axis: Integers | None = -1,
    norm: Norm = None,
    *,
    out: Any = None,
    workers: int | None = None,
) -> Any:
    """The generalised Hadamard transform M x, for a `Matrix`, a GBH array or any `Operator`.

    An array is read in the field of the input, if that has one. See `wht` for the other arguments.

    >>> jk.ght(np.arange(12), jk.real_hadamard(12))[0]
    np.int64(66)
    """
    if not isinstance(matrix, Operator):
        matrix = as_operator(matrix, field_of(x))
    route = routes.get(type(x), convert_and_run)
    return route(
        calls, GIVEN, matrix.ring, None, matrix, FORWARD, norm, x, axis, None, None, out, workers
    )


@traceable
@array_to_array
def ight(
    x: Any,
    matrix: Any,
    axis: Integers | None = -1,
    norm: Norm = None,
    *,
    out: Any = None,
    workers: int | None = None,
) -> Any:
    """The inverse of `ght`, with the same arguments. For a `Matrix` it is M* x / n.

    >>> jk.ight([3, -1], jk.k1())
    array([1., 2.])
    """
    if not isinstance(matrix, Operator):
        matrix = as_operator(matrix, field_of(x))
    route = routes.get(type(x), convert_and_run)
    return route(
        calls, GIVEN, matrix.ring, None, matrix, INVERSE, norm, x, axis, None, None, out, workers
    )


def _product(matrix: Operator, x: Any, is_on_the_left: bool) -> Any:  # noqa: FBT001
    axis = -1
    if is_on_the_left:
        x = x.dense() if isinstance(x, Operator) else x
        axis = -1 if (x.ndim if hasattr(x, "ndim") else np.ndim(x)) < 2 else -2
    family = GIVEN if is_on_the_left else ON_THE_RIGHT
    route = routes.get(type(x), convert_and_run)
    return route(
        calls, family, matrix.ring, None, matrix, FORWARD, None, x, axis, None, None, None, None
    )


multiply_with(_product)
