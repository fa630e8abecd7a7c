"""Argument checks and array helpers that every layer shares."""

from __future__ import annotations

import operator
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

LARGEST_ORDER = 2**63 - 1

_PLAIN_NUMBERS = frozenset((bool, int, float, complex))


def as_integer(value: Any, name: str) -> int:
    if not isinstance(value, bool):
        try:
            return operator.index(value)
        except TypeError:
            pass
    raise TypeError(f"{name} must be an integer, not {value!r}")


def as_order(value: Any, name: str = "the order") -> int:
    order = value if type(value) is int else as_integer(value, name)
    if order < 1:
        raise ValueError(f"{name} must be at least 1, not {order}")
    if order > LARGEST_ORDER:
        raise ValueError(f"{name} must be below 2^63 for an array to hold a signal, not {order}")
    return order


def is_power_of_two(number: int) -> bool:
    return number > 0 and number & (number - 1) == 0


def items_in(values: Any) -> Iterator[Any]:
    """What nested sequences are made of, or the value itself. Python's numbers are left out."""
    if not isinstance(values, Sequence) or isinstance(values, (str, bytes, range, memoryview)):
        yield values
    elif not _PLAIN_NUMBERS.issuperset(map(type, values)):
        for value in values:
            if type(value) not in _PLAIN_NUMBERS:
                yield from items_in(value)


def _is_masked(value: Any) -> bool:
    return isinstance(value, np.ndarray) and hasattr(value, "mask") and np.ma.is_masked(value)


def _require_plain(items: Iterable[Any], name: str) -> None:
    for item in items:
        if isinstance(item, np.generic):
            continue
        if _is_masked(item):
            raise ValueError(f"{name} has masked entries; choose their values with .filled(value)")
        if getattr(item, "requires_grad", False) is True:
            raise TypeError(f"no gradient can reach {name}; pass its value, with .detach()")
        if hasattr(type(item), "nnz"):  # A DataFrame itself has an attribute for each column.
            method = "toarray" if hasattr(item, "toarray") else "todense"
            raise TypeError(f"{name} is sparse; make it dense with .{method}()")


def as_array(values: Any, name: str) -> Array:
    """A plain array of the same values: no masked entry is exposed and no integer rounded."""
    if type(values) is np.ndarray and not values.dtype.hasobject:
        return values
    _require_plain(items_in(values), name)
    if hasattr(type(values), "resolve_conj"):  # NumPy cannot take every tensor as it is.
        values = values.resolve_conj().resolve_neg()
        values = values.float() if str(values.dtype) == "torch.bfloat16" else values
        values = values.clone()  # NumPy's view would leave the caller's tensor unable to resize.
    array = np.asarray(values)
    if array.dtype == object and array.size and hasattr(type(values), "iterrows"):
        # pandas gives objects for a table of nullable or mixed columns, though not for each column.
        columns = [np.asarray(column) for _, column in values.items()]
        array = np.stack(columns, 1) if all(c.dtype.kind in "biufc" for c in columns) else array
    if array.dtype == object and not _PLAIN_NUMBERS.issuperset(map(type, array.flat)):
        _require_plain(array.flat, name)
    # NumPy turns a list of integers that no one dtype holds, such as uint64 and int, into floats.
    guessed = isinstance(values, Sequence) and array.dtype == np.float64
    if guessed and array.size and (array == np.rint(array)).all():
        items = np.asarray(values, dtype=object).ravel().tolist()
        if all(np.asarray(item).dtype.kind in "biu" for item in items):
            exact = np.array([int(item) for item in items], object).reshape(array.shape)
            return (
                exact.astype(np.int64) if -(2**63) <= exact.min() <= exact.max() < 2**63 else exact
            )
    return array


def plain_out(out: Any) -> Array:
    if not isinstance(out, np.ndarray):
        raise TypeError(f"out must be a NumPy array, not {type(out).__name__}")
    if _is_masked(out):
        raise ValueError("out has masked entries, which would hide results; pass a plain array")
    return np.asarray(out)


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
