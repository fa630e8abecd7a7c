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

# Python calls the methods of an imported name by a slower way, which shows in a short transform.
_routes = routes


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
    """The Walsh-Hadamard transform, which is a product with `sylvester(n)`.

    In natural order, y[j] = Σ (-1)^popcount(j & k) x[k]. That is `scipy.linalg.hadamard(n) @ x`, in
    n log n steps.

    Args:
        x: The signals, as any array or nested list. A tensor or a Dask array gives one of the same
            kind.
        n: The length that the axis is cut or padded to, with zeros. For several axes, give one for
            each, where -1 keeps a length.
        axis: The axis to transform, a sequence of axes, or None for all of them.
        norm: The scaling, as in `numpy.fft`. None or "backward" divides the inverse by n, "forward"
            divides the forward transform by n, and "ortho" divides both by √n.
        ordering: The order of the coefficients: "natural", "sequency" or "dyadic".
        scale: A number that multiplies the result, after any `norm`. It takes no extra pass.
        block: If given, each run of this many values is transformed by itself, and this is the n of
            `norm`. For several axes, give one for each.
        ring: A `Zmod`, a `galois.GF` class or `object`, to compute exactly in that ring.
        out: The array to write the result to. It may be `x`, or overlap it.
        workers: The number of threads. By default a large job uses all the cores, or
            OMP_NUM_THREADS. A negative number counts back from the number of cores, so -1 is all of
            them.

    Returns:
        The coefficients. Floats keep their precision, and integers give exact int64 unless they are
        divided. If `out` is given, it is returned.

    Raises:
        ValueError: If a length is not a power of two. Only `n` pads a signal.
        OverflowError: If an integer result does not fit its dtype.

    See Also:
        `iwht`, `sylvester`, `real_hadamard`

    Examples:
        >>> jk.wht([1, 0, 1, 0, 0, 1, 1, 0])
        array([ 4,  2,  0, -2,  0,  2,  0,  2])
    """
    parameter: Any = ordering
    if scale is not None:
        ring, parameter = scaled_arguments(ordering, scale, ring)
    route = _routes.get(type(x), convert_and_run)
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
    """The inverse of `wht`, which by default is the same transform divided by n.

    Args:
        x: The coefficients, as any array, tensor or nested list.
        n: The length that the axis is cut or padded to, with zeros. For several axes, give one for
            each, where -1 keeps a length.
        axis: The axis to transform, a sequence of axes, or None for all of them.
        norm: The scaling: None, "backward", "forward" or "ortho", as for `wht`.
        ordering: The order of the coefficients: "natural", "sequency" or "dyadic".
        scale: A number that multiplies the result, after any `norm`. It takes no extra pass.
        block: If given, each run of this many values is transformed by itself, and this is the n of
            `norm`. For several axes, give one for each.
        ring: A `Zmod`, a `galois.GF` class or `object`, to compute exactly in that ring.
        out: The array to write the result to. It may be `x`, or overlap it.
        workers: The number of threads, as for `wht`.

    Returns:
        The signals. Integers give float64, unless `norm` is "forward" and so nothing is divided. If
        `out` is given, it is returned.

    See Also:
        `wht`

    Examples:
        >>> jk.iwht([4, 2, 0, -2, 0, 2, 0, 2])
        array([1., 0., 1., 0., 0., 1., 1., 0.])
    """
    parameter: Any = ordering
    if scale is not None:
        ring, parameter = scaled_arguments(ordering, scale, ring)
    route = _routes.get(type(x), convert_and_run)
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
    """The reverse jacket transform, which is a product with `reverse_jacket(n, weight, dft_order)`.

    With a real weight this is the centre-weighted Hadamard transform. Note that the second argument
    is the weight, and not the length as in `numpy.fft`.

    Args:
        x: The signals, as any array or nested list. A tensor or a Dask array gives one of the same
            kind.
        weight: The weight r of the factor `k2(r)`, which may be any number but 0. None leaves that
            factor out.
        dft_order: The even order of the factor `fourier_jacket`. None leaves that factor out.
        n: The length that the axis is cut or padded to, with zeros. For several axes, give one for
            each, where -1 keeps a length.
        axis: The axis to transform, a sequence of axes, or None for all of them.
        norm: The scaling: None, "backward", "forward" or "ortho", as for `wht`.
        block: If given, each run of this many values is transformed by itself, and this is the n of
            `norm`. For several axes, give one for each.
        ring: A `Zmod`, a `galois.GF` class or `object`, to compute exactly in that ring.
        out: The array to write the result to. It may be `x`, or overlap it.
        workers: The number of threads, as for `wht`.

    Returns:
        The coefficients. If `out` is given, it is returned.

    Raises:
        ValueError: If a length is not a power of two times the orders of the factors.

    See Also:
        `irjt`, `reverse_jacket`, `k2`

    Examples:
        >>> jk.rjt([1, 2, 3, 4], weight=2)
        array([10, -1, -5,  0])
    """
    ring, parameter = jacket_arguments(weight, dft_order, ring)
    route = _routes.get(type(x), convert_and_run)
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
    """The inverse of `rjt` with the same weight and options.

    Args:
        x: The coefficients, as any array, tensor or nested list.
        weight: The weight r of the factor `k2(r)`, which may be any number but 0. None leaves that
            factor out.
        dft_order: The even order of the factor `fourier_jacket`. None leaves that factor out.
        n: The length that the axis is cut or padded to, with zeros. For several axes, give one for
            each, where -1 keeps a length.
        axis: The axis to transform, a sequence of axes, or None for all of them.
        norm: The scaling: None, "backward", "forward" or "ortho", as for `wht`.
        block: If given, each run of this many values is transformed by itself, and this is the n of
            `norm`. For several axes, give one for each.
        ring: A `Zmod`, a `galois.GF` class or `object`, to compute exactly in that ring.
        out: The array to write the result to. It may be `x`, or overlap it.
        workers: The number of threads, as for `wht`.

    Returns:
        The signals. If `out` is given, it is returned.

    See Also:
        `rjt`

    Examples:
        >>> jk.irjt([10, -1, -5, 0], weight=2)
        array([1., 2., 3., 4.])
    """
    ring, parameter = jacket_arguments(weight, dft_order, ring)
    route = _routes.get(type(x), convert_and_run)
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
    """The discrete Fourier transform of any length: y[j] = Σ exp(-2πi·jk/n) x[k].

    It agrees with `numpy.fft.fft`, and on several axes with `fftn`. Over a finite ring, or for a
    galois array, it is the number-theoretic transform with the default root of `fourier`.

    Args:
        x: The signals, as any array or nested list. A tensor or a Dask array gives one of the same
            kind.
        n: The length that the axis is cut or padded to, with zeros. For several axes, give one for
            each, where -1 keeps a length.
        axis: The axis to transform, a sequence of axes, or None for all of them.
        norm: The scaling: None, "backward", "forward" or "ortho", as for `wht`.
        block: If given, each run of this many values is transformed by itself, and this is the n of
            `norm`. For several axes, give one for each.
        ring: A `Zmod`, a `galois.GF` class or `object`, to compute exactly in that ring.
        out: The array to write the result to. It may be `x`, or overlap it.
        workers: The number of threads, as for `wht`.

    Returns:
        The spectrum, which is complex at the precision of the input, or else in the ring. If `out`
        is given, it is returned.

    Raises:
        ValueError: If a finite ring has no root of unity of that length.

    See Also:
        `idft`, `rdft`, `fourier`

    Examples:
        >>> jk.dft([1, 2, 3, 4])
        array([10.+0.j, -2.+2.j, -2.+0.j, -2.-2.j])
    """
    route = _routes.get(type(x), convert_and_run)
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
    """The inverse of `dft`, which agrees with `numpy.fft.ifft` and `ifftn`.

    Args:
        x: The coefficients, as any array, tensor or nested list.
        n: The length that the axis is cut or padded to, with zeros. For several axes, give one for
            each, where -1 keeps a length.
        axis: The axis to transform, a sequence of axes, or None for all of them.
        norm: The scaling: None, "backward", "forward" or "ortho", as for `wht`.
        block: If given, each run of this many values is transformed by itself, and this is the n of
            `norm`. For several axes, give one for each.
        ring: A `Zmod`, a `galois.GF` class or `object`, to compute exactly in that ring.
        out: The array to write the result to. It may be `x`, or overlap it.
        workers: The number of threads, as for `wht`.

    Returns:
        The signals, which are complex, or else in the ring. If `out` is given, it is returned.

    See Also:
        `dft`, `irdft`

    Examples:
        >>> jk.idft([10, 643, 767, 122], ring=jk.Zmod(769))
        array([1, 2, 3, 4])
    """
    route = _routes.get(type(x), convert_and_run)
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
    """The DFT of real signals of any length n, which gives y[j] for j up to n // 2.

    The other values are the conjugates of these. It agrees with `numpy.fft.rfft`. On several axes
    it agrees with `rfftn`, and halves the last of them.

    Args:
        x: The signals, as any array or nested list. A tensor or a Dask array gives one of the same
            kind.
        n: The length that the axis is cut or padded to, with zeros. For several axes, give one for
            each, where -1 keeps a length.
        axis: The axis to transform, a sequence of axes, or None for all of them.
        norm: The scaling: None, "backward", "forward" or "ortho", as for `wht`.
        out: The array to write the result to. It may be `x`, or overlap it.
        workers: The number of threads, as for `wht`.

    Returns:
        The half spectrum, which is complex at the precision of the input. If `out` is given, it is
        returned.

    Raises:
        TypeError: If the input is complex.

    See Also:
        `irdft`, `dft`

    Examples:
        >>> jk.rdft([1, 2, 3, 4])
        array([10.+0.j, -2.+2.j, -2.+0.j])
    """
    route = _routes.get(type(x), convert_and_run)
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

    The imaginary parts of y[0], and of y[n/2] for an even n, are ignored.

    Args:
        x: The half spectrum, as any array, tensor or nested list.
        n: The length of the real result, or one for each axis. For m values it is 2(m - 1) by
            default, so a signal of odd length needs it.
        axis: The axis to transform, a sequence of axes, or None for all of them.
        norm: The scaling: None, "backward", "forward" or "ortho", as for `wht`.
        out: The array to write the result to. It may be `x`, or overlap it.
        workers: The number of threads, as for `wht`.

    Returns:
        The real signals. If `out` is given, it is returned.

    See Also:
        `rdft`

    Examples:
        >>> jk.irdft([10, -2 + 2j, -2])
        array([1., 2., 3., 4.])
    """
    route = _routes.get(type(x), convert_and_run)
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
    """The generalised Hadamard transform: the product of a matrix with each signal along an axis.

    If the input is a galois array, a matrix that is given as an array is read in its field.

    Args:
        x: The signals, as any array or nested list. A tensor or a Dask array gives one of the same
            kind.
        matrix: A `Matrix`, any other `Operator`, or an array that is a generalised Butson Hadamard
            matrix. An array is searched for its structure.
        axis: The axis to transform, a sequence of axes, or None for all of them.
        norm: The scaling, as for `wht`. Only a `Matrix` takes one.
        out: The array to write the result to. It may be `x`, or overlap it.
        workers: The number of threads, as for `wht`.

    Returns:
        The products. If `out` is given, it is returned.

    Raises:
        ValueError: If the length of the axis is not the matrix's number of columns.

    See Also:
        `ight`, `plan`

    Examples:
        >>> jk.ght(np.arange(12), jk.real_hadamard(12))[0]
        np.int64(66)
    """
    if not isinstance(matrix, Operator):
        matrix = as_operator(matrix, field_of(x))
    route = _routes.get(type(x), convert_and_run)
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
    """The inverse of `ght`. For a `Matrix` M of order n, it is the product with `M.star` / n.

    Args:
        x: The coefficients, as any array, tensor or nested list.
        matrix: A `Matrix`, any other `Operator`, or an array that is a generalised Butson Hadamard
            matrix. An array is searched for its structure.
        axis: The axis to transform, a sequence of axes, or None for all of them.
        norm: The scaling, as for `wht`. Only a `Matrix` takes one.
        out: The array to write the result to. It may be `x`, or overlap it.
        workers: The number of threads, as for `wht`.

    Returns:
        The signals. If `out` is given, it is returned.

    Raises:
        ValueError: If the operator has no inverse.

    See Also:
        `ght`

    Examples:
        >>> jk.ight([3, -1], jk.k1())
        array([1., 2.])
    """
    if not isinstance(matrix, Operator):
        matrix = as_operator(matrix, field_of(x))
    route = _routes.get(type(x), convert_and_run)
    return route(
        calls, GIVEN, matrix.ring, None, matrix, INVERSE, norm, x, axis, None, None, out, workers
    )


def _product(matrix: Operator, x: Any, is_on_the_left: bool) -> Any:  # noqa: FBT001
    axis = -1
    if is_on_the_left:
        x = x.dense() if isinstance(x, Operator) else x
        axis = -1 if (x.ndim if hasattr(x, "ndim") else np.ndim(x)) < 2 else -2
    family = GIVEN if is_on_the_left else ON_THE_RIGHT
    route = _routes.get(type(x), convert_and_run)
    return route(
        calls, family, matrix.ring, None, matrix, FORWARD, None, x, axis, None, None, None, None
    )


multiply_with(_product)
