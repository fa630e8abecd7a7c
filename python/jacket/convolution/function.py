"""`convolve`: its arguments, and the ring that they call for."""

from __future__ import annotations

import sys
from typing import Any, Literal

import numpy as np

from jacket._checks import Array, as_array
from jacket._exports import traceable
from jacket._types import Integers, Signals
from jacket.convolution import engine, non_finite, numpy_path
from jacket.convolution.engine import Options
from jacket.planning import dtypes, native
from jacket.planning.cache import calls
from jacket.planning.dtypes import DType
from jacket.rings import NUMBERS, OBJECTS, Domain, Field, Residues, Ring, Zmod, domain_for, field_of


def _elements(values: Any, domain: Domain, name: str) -> Array:
    array = as_array(values, name)
    if domain is NUMBERS:
        array = np.array(array.tolist()) if array.dtype == object else array
        dtypes.result_dtype(array.dtype, None, is_complex=False, exact=True)  # It must be numeric.
    elif not (isinstance(domain, Residues) and array.dtype.kind in "biu"):
        array = domain.array(array, name)
    return array


def _domain(ring: Ring, a: Any, b: Any) -> Domain:
    if ring is not None or field_of(a, b) is not None:
        return domain_for(ring, a, b)
    objects = [x for x in (as_array(a, "a"), as_array(b, "b")) if x.dtype == object]
    floats = any(isinstance(value, (float, complex)) for x in objects for value in x.flat)
    return (
        OBJECTS if objects and not (floats and domain_for(None, *objects) is NUMBERS) else NUMBERS
    )


def _floating_dtype(a: DType, b: DType) -> DType:
    if a == b:
        return dtypes.native(a)
    return np.result_type(*(np.float32 if dtypes.is_bfloat16(one) else one for one in (a, b)))


def _of_floats(a: Array, b: Array, options: Options, key: Any) -> Array:
    dtype = _floating_dtype(a.dtype, b.dtype)
    working = np.dtype(np.float32) if dtypes.is_half_precision(dtype) else dtype
    is_long = dtypes.is_long(dtype)
    if options.method == "direct" and (is_long or options.kind == "dyadic"):
        result = numpy_path.by_definition(a.astype(working), b.astype(working), options)
        return result.astype(dtype, copy=False)
    if is_long:
        attempt: non_finite.Attempt = numpy_path.of_long_doubles
        found = attempt(a.astype(dtype), b.astype(dtype), *options)
    else:
        found = engine.function_for(NUMBERS, dtype, key)(a, b, *options)
    if found is not None:
        return found
    if not is_long:
        attempt = engine.function_for(NUMBERS, np.finfo(working).dtype)
    result = non_finite.mended(attempt, a.astype(working), b.astype(working), options)
    return result.astype(dtype, copy=False)


def _in_field(field: Field, a: Array, b: Array, options: Options) -> Array:
    if field.size == field.characteristic < 2**64:
        elements = engine.exactly(domain_for(Zmod(field.size)), a, b, options)
    elif native.arithmetic(field, field.dtype).ring:
        elements = engine.exactly(field, a, b, options)
    else:
        elements = numpy_path.in_large_field(field, a, b, options)
    return elements.astype(field.ring.dtypes[0]).view(field.ring)


def _convert_and_convolve(a: Any, b: Any, ring: Ring, options: Options) -> Array:
    domain = _domain(ring, a, b)
    x, y = _elements(a, domain, "a"), _elements(b, domain, "b")
    # Later arrays of these dtypes can go straight to the engine.
    key = x.dtype, y.dtype, domain.size if isinstance(domain, Residues) else None
    if isinstance(domain, Field):
        return _in_field(domain, x, y, options)
    if domain is OBJECTS:
        return numpy_path.of_objects(x, y, options)
    if x.dtype.kind in "biu" and y.dtype.kind in "biu":
        return engine.exactly(domain, x, y, options, key)
    with np.errstate(over="ignore", invalid="ignore"):  # The engine gives no warnings either.
        return _of_floats(x, y, options, key)


@traceable
def convolve(
    a: Signals,
    b: Signals,
    kind: Literal["linear", "cyclic", "negacyclic", "dyadic"] = "linear",
    *,
    mode: Literal["full", "same", "valid"] = "full",
    axis: Integers | None = -1,
    ring: Ring = None,
    workers: int | None = None,
    method: Literal["auto", "direct", "fft"] = "auto",
) -> Array:
    """The convolution y[k] = Σ a[i]·b[j], where the sum is over the i and j that give k.

    It filters signals and multiplies polynomials. By every method, a NaN or an infinity reaches
    just the outputs that this definition gives it. Note that the third argument is the kind, and
    not the mode as in `numpy.convolve`.

    Args:
        a: The first operand, as any array. Its axes that are not convolved broadcast with those of
            `b`.
        b: The second operand. If it has only as many axes as are convolved, it lies along those.
        kind: Which i and j give k. For "linear", i + j = k. For "cyclic", that holds modulo the
            longer length. For "negacyclic" it does too, and the terms that wrap around are negated.
            For "dyadic", i XOR j = k.
        mode: Which part of a linear convolution to return, as in `scipy.signal`: "full", "same" or
            "valid".
        axis: The axis to convolve along, a sequence of axes in any order, or None for all of them.
        ring: A `Zmod`, a `galois.GF` class or `object`, to compute exactly in that ring.
        workers: The number of threads, as for `wht`.
        method: "direct" sums the terms of the definition, which keeps small outputs accurate beside
            large ones. "fft" transforms overlapping frames. "auto" takes the quicker of the two.

    Returns:
        A NumPy array. Integers give exact int64.

    Raises:
        OverflowError: If an integer result does not fit in int64.

    Examples:
        >>> jk.convolve([1, 2, 3], [1, 1])
        array([1, 3, 5, 3])
        >>> jk.convolve([1, 2, 3], [0, 1], "negacyclic", ring=jk.Zmod(10))  # times x, mod x³ + 1
        array([7, 1, 2])
    """
    if (
        "torch._dynamo" in sys.modules
        and (compiler := sys.modules["torch"].compiler).is_compiling()
    ):
        options = Options(kind, mode, axis, method, workers)
        untraced: Array = compiler.disable(_convert_and_convolve)(a, b, ring, options)
        return untraced
    # One more Python frame would show in the time of a short convolution.
    if type(a) is type(b) is np.ndarray and (ring is None or type(ring) is Zmod):
        run = calls.get((a.dtype, b.dtype, ring and ring.modulus))
        result: Array | None = run and run(a, b, kind, mode, axis, method, workers)
        if result is not None:
            return result
    return _convert_and_convolve(a, b, ring, Options(kind, mode, axis, method, workers))
