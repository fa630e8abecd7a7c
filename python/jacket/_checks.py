"""Argument checks and array helpers that every layer shares."""

from __future__ import annotations

import operator
import os
from collections.abc import Iterator
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Exported = TypeVar("Exported")

LARGEST_ORDER = 2**63 - 1


def public(item: Exported) -> Exported:
    """Make pickles refer to `item` as `jacket.<name>`, so that private modules can move."""
    item.__module__ = "jacket"
    return item


def as_integer(value: Any, name: str) -> int:
    if not isinstance(value, bool):
        try:
            return operator.index(value)
        except TypeError:
            pass
    raise TypeError(f"{name} must be an integer, not {value!r}")


def as_order(value: Any, name: str = "the order") -> int:
    order = as_integer(value, name)
    if order < 1:
        raise ValueError(f"{name} must be at least 1, not {order}")
    if order > LARGEST_ORDER:
        raise ValueError(f"{name} must be below 2^63 for an array to hold a signal, not {order}")
    return order


def is_power_of_two(number: int) -> bool:
    return number > 0 and number & (number - 1) == 0


def require_memory(size: int, what: str, remedy: str) -> None:
    """Refuse at once what could only end in swapping or in the process being killed."""
    available = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    if size > available:
        raise ValueError(
            f"{what} would take {size / 2**30:.3g} GiB and this machine has "
            f"{available / 2**30:.3g} GiB; {remedy}"
        )


def arrays_in(values: Any) -> Iterator[Array]:
    """The value if it is an array, or the arrays that a nested list is made of."""
    if isinstance(values, np.ndarray):
        yield values
    elif (
        isinstance(values, (list, tuple))
        and values
        and isinstance(values[0], (list, tuple, np.ndarray))
    ):
        for value in values:
            yield from arrays_in(value)


def is_masked(values: Any) -> bool:
    return any(hasattr(array, "mask") and np.ma.is_masked(array) for array in arrays_in(values))


def as_array(values: Any, name: str) -> Array:
    """A plain array of the same values: no masked entry is exposed and no integer rounded."""
    if is_masked(values):
        raise ValueError(f"{name} has masked entries; choose their values with .filled(value)")
    array = np.asarray(values)
    # NumPy turns a list of integers that no one dtype holds into floats.
    guessed = isinstance(values, (list, tuple)) and array.dtype == np.float64
    if guessed and np.abs(array).max(initial=0) >= 2**63:
        exact = np.asarray(values, dtype=object)
        if all(isinstance(value, (int, np.integer)) for value in exact.flat):
            return exact
    return array


def shape_of(x: Any) -> tuple[int, ...]:
    shape = tuple(x.shape) if hasattr(x, "shape") else np.shape(x)
    if any(isinstance(length, float) for length in shape):
        raise ValueError("the input's shape is unknown; for Dask, call .compute_chunk_sizes()")
    return shape


def packed(sets: Array) -> Array:
    """Boolean rows as sets of bits, 64 to a word, from the lowest bit up."""
    bits = np.packbits(sets, axis=-1, bitorder="little")
    words = np.zeros((*bits.shape[:-1], -(-bits.shape[-1] // 8) * 8), np.uint8)
    words[..., : bits.shape[-1]] = bits
    return words.view(np.uint64)


def row_blocks(rows: int, columns: int) -> Iterator[slice]:
    """Slices of rows with about 2^18 entries each, so that temporary arrays stay in cache."""
    step = max(1, 2**18 // max(columns, 1))
    for start in range(0, rows, step):
        yield slice(start, min(start + step, rows))
