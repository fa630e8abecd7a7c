"""Which dtype a transform of real or complex numbers computes in and returns."""

from __future__ import annotations

from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from jacket import _core
from jacket._checks import Array
from jacket.rings import Domain
from jacket.rings.finite import FiniteDomain

DType = np.dtype[Any]

OBJECT: DType = np.dtype(object)

RAW_BFLOAT16 = np.dtype([("bfloat16", np.uint16)])
"""Carries bfloat16 where NumPy has no type for it."""

# Other packages' dtypes reuse NumPy's kinds and characters, so only the types tell them apart.
_FLOATS = np.float16, np.float32, np.float64, np.longdouble
_INEXACT = (*_FLOATS, np.complex64, np.complex128, np.clongdouble)


def is_bfloat16(dtype: DType) -> bool:
    return dtype.itemsize == 2 and (dtype == RAW_BFLOAT16 or dtype.name == "bfloat16")


def is_half_precision(dtype: DType) -> bool:
    return dtype.type is np.float16 or is_bfloat16(dtype)


def is_long(dtype: DType) -> bool:
    return dtype.type in (np.longdouble, np.clongdouble)


def is_inexact(dtype: DType) -> bool:
    return dtype.type in _INEXACT or is_bfloat16(dtype)


def native(dtype: DType) -> DType:
    return dtype if dtype.isnative else dtype.newbyteorder("=")


def holds_integers(dtype: DType, largest: int) -> bool:
    return dtype.kind == "O" or (dtype.kind in "iu" and np.iinfo(dtype).max >= largest)


def _holds(wide: DType, narrow: DType) -> bool:
    if is_bfloat16(wide) or not is_inexact(wide):
        return is_bfloat16(wide) and is_bfloat16(narrow)
    return bool(np.can_cast(np.float32 if is_bfloat16(narrow) else narrow, wide))


def plan_dtype(dtype: DTypeLike | None, domain: Domain) -> DType | None:
    if dtype is None:
        return None
    chosen = native(np.dtype(dtype))
    if isinstance(domain, FiniteDomain):
        if chosen.kind not in "iuO":
            raise TypeError(f"a plan over {domain} takes integers, not {chosen}")
        keeps_32_bits = chosen.itemsize == 4 and holds_integers(chosen, domain.size - 1)
        return chosen if keeps_32_bits else None  # Otherwise the ring settles the result's type.
    if is_inexact(chosen) or chosen in (np.int32, np.int64, OBJECT):
        return chosen
    raise TypeError(
        f"a plan's dtype must be int32, int64, floating, complex or object, not {chosen}"
    )


@lru_cache(maxsize=256)
def result_dtype(given: DType, planned: DType | None, *, is_complex: bool, exact: bool) -> DType:
    """With `exact`, the transform takes integers to integers."""
    given = native(given)
    if given.kind in "biu":
        if planned is None or planned.kind == "i":
            dtype = (planned or np.dtype(np.int64)) if exact else np.dtype(float)
        else:
            dtype = planned
    elif is_inexact(given):
        dtype = planned or given
    elif given.type.__module__ != "numpy":
        raise TypeError(f"jacket does not compute in {given}; convert it with .astype(np.float32)")
    else:
        raise TypeError(f"the input must be numeric, not of dtype {given}")
    if is_complex:
        dtype = np.result_type(np.float32 if is_half_precision(dtype) else dtype, np.complex64)
    if given.kind not in "biu" and not _holds(dtype, given):
        raise TypeError(
            f"this plan is for {dtype}, which cannot hold {given} input; make a plan for "
            f"{given}, or convert the input with .astype"
        )
    return dtype


def dtype_for_out(result: DType, wanted: DType) -> DType:
    """A wider `out` is computed in. Any integers will do if the result is seen to fit."""
    if (result.kind == "i" and wanted.kind in "iu") or _holds(native(wanted), result):
        return native(wanted)
    raise TypeError(
        f"out has dtype {wanted}, which cannot hold the {result} result; "
        f"pass an array of {result}, or leave out unset"
    )


@lru_cache(maxsize=4)
def _normal_range(dtype: DType) -> tuple[float, float]:
    return float(np.finfo(dtype).smallest_normal), float(np.finfo(dtype).max)


def require_constants_fit(constants: Array, dtype: DType, *, may_vanish: bool) -> None:
    """A unit that became infinite or zero, or lost its digits, would spoil every result."""
    smallest, largest = _normal_range(dtype)
    if may_vanish and constants.dtype.char == "d":  # A long diagonal needs no temporary array.
        extremes = [_core.largest_magnitude(constants)]
    else:
        sizes = np.maximum(np.abs(constants.real), np.abs(constants.imag))
        extremes = [sizes.max()] if may_vanish else [sizes.max(), sizes.min()]
    for size in extremes:
        if (size or not may_vanish) and not smallest <= size <= largest:
            raise ValueError(
                f"this transform multiplies by about {size:.3g}, which {np.finfo(dtype).dtype} "
                "cannot hold; convert the input to a wider dtype, or use a weight or a scale "
                "nearer to 1"
            )
