"""Sylvester's matrix as a dense array, with the behaviour of `scipy.linalg.hadamard`."""

from __future__ import annotations

import math
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from jacket._checks import Array
from jacket._exports import public
from jacket._limits import require_memory
from jacket.matrices.bits import parity

_LARGEST_KEPT = 256


@cache
def _negative(order: int) -> Array:
    indices = np.arange(order, dtype=np.uint32)
    return parity(indices[:, None] & indices).astype(np.int8)


@cache
def _signs(order: int) -> Array:
    return np.asarray(1 - 2 * _negative(order))


def _build(order: int, dtype: np.dtype[Any]) -> Array:
    if order <= _LARGEST_KEPT:
        return _signs(order).astype(dtype)
    # A row is a run of copies of a small matrix's row or its negation, so it is written once.
    outer = order // _LARGEST_KEPT
    small = _build(_LARGEST_KEPT, dtype)
    pieces = np.stack([small, -small], axis=1).reshape(-1, _LARGEST_KEPT)
    choice = _negative(outer)[:, None, :] + 2 * np.arange(_LARGEST_KEPT)[:, None]
    return pieces.take(choice, axis=0).reshape(order, order)


@public
def hadamard(n: Any, dtype: DTypeLike = int) -> Array:
    """Sylvester's Hadamard matrix as an array, exactly as `scipy.linalg.hadamard` returns it.

    To multiply by it, `wht` is far faster, and builds no array.

    Args:
        n: The order, which is a power of two.
        dtype: The dtype of the result.

    Returns:
        A new n × n array of ±1.

    Raises:
        ValueError: If n is not a power of two.

    See Also:
        `wht`, `sylvester`, `real_hadamard`

    Examples:
        >>> jk.hadamard(2, dtype=float)
        array([[ 1.,  1.],
               [ 1., -1.]])
    """
    order = 1 if n < 1 else 1 << round(math.log2(n))
    if order != n:
        raise ValueError(
            f"n must be a positive integer and a power of 2, not {n}; "
            "jk.real_hadamard(n) has multiples of 4 such as 12"
        )
    one = np.array([[1]], dtype=dtype)
    if order == 1:
        return one
    signed = np.negative(one).dtype  # As in SciPy, this refuses bool and makes the bytes native.
    if order > _LARGEST_KEPT:
        require_memory(order**2 * signed.itemsize, f"hadamard({order})", "jk.wht never builds it")
    return _build(order, signed)
