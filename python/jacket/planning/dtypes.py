"""Which dtype a transform of real or complex numbers computes in and returns."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from jacket._checks import Array
from jacket.rings import Domain
from jacket.rings.finite import FiniteDomain
from jacket.rings.numbers import largest_magnitude

DType = np.dtype[Any]

RAW_BFLOAT16 = np.dtype([("bfloat16", np.uint16)])
"""Carries bfloat16 where NumPy has no type for it."""


def is_bfloat16(dtype: DType) -> bool:
    return dtype.itemsize == 2 and (dtype == RAW_BFLOAT16 or dtype.name == "bfloat16")


def is_half(dtype: DType) -> bool:
    return dtype.char == "e" or is_bfloat16(dtype)


def native(dtype: DType) -> DType:
    return dtype if dtype.isnative else dtype.newbyteorder("=")


def plan_dtype(dtype: DTypeLike | None, domain: Domain) -> DType | None:
    if dtype is None:
        return None
    chosen = native(np.dtype(dtype))
    if isinstance(domain, FiniteDomain):
        if chosen.kind not in "iuO":
            raise TypeError(f"a plan over {domain} takes integers, not {chosen}")
        return None  # The ring settles the result's type.
    if chosen.char in "fdgFDGO" or is_half(chosen) or chosen in (np.int32, np.int64):
        return chosen
    raise TypeError(
        f"a plan's dtype must be int32, int64, floating, complex or object, not {chosen}"
    )


def _with_complex(dtype: DType, *, is_complex: bool) -> DType:
    if not is_complex:
        return dtype
    return np.dtype(np.complex64) if is_half(dtype) else np.result_type(dtype, np.complex64)


def _require_exact_integers(x: Array, dtype: DType) -> None:
    digits = 8 if is_bfloat16(dtype) else np.finfo(dtype).nmant + 1
    if digits < 53 and isinstance(x, np.ndarray) and largest_magnitude(x) > 2**digits:
        raise TypeError(
            f"the input has integers above 2^{digits}, which {dtype} would round; "
            "use a wider dtype, or convert them with .astype"
        )


def result_dtype(x: Array, planned: DType | None, *, is_complex: bool, exact: bool) -> DType:
    """With `exact`, the transform takes integers to integers."""
    given = native(x.dtype)
    if given.kind in "biu":
        if planned is None or planned.kind == "i":
            dtype = (planned or np.dtype(np.int64)) if exact else np.dtype(float)
        else:
            dtype = planned
            _require_exact_integers(x, planned)
    elif given.char not in "fdgFDG" and not is_half(given):
        raise TypeError(f"the input must be numeric, not of dtype {given}")
    else:
        dtype = planned or given
    dtype = _with_complex(dtype, is_complex=is_complex)
    if given.kind not in "biu" and not np.can_cast(given, dtype):
        raise TypeError(
            f"this plan is for {dtype}, which cannot hold {given} input; make a plan for "
            f"{given}, or convert the input with .astype"
        )
    return dtype


def dtype_for_out(result: DType, out: Array) -> DType:
    """A wider `out` is computed in. Narrower integers will do if the result is seen to fit."""
    given = native(out.dtype)
    if result.kind == "i" and given.kind in "iu":
        return np.dtype(np.int32) if given == np.int32 else result
    if np.can_cast(result, given) and given.kind != "O" and (given.kind in "fc" or given == result):
        return given
    raise TypeError(
        f"out has dtype {out.dtype}, which cannot hold the {result} result; "
        f"pass an array of {result}, or leave out unset"
    )
