"""NumPy's indexing, on entries that are built only as they are asked for."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from jacket._checks import Array, as_array
from jacket._limits import require_memory
from jacket.matrices.nodes import Node
from jacket.rings import Domain

_PAIRS_AT_ONCE = 64


def positions(indices: Any, length: int, name: str) -> Array:
    """From integers, which may count from the end, or from a mask. IndexError names a bad one."""
    array = as_array(indices, name)
    if array.dtype.kind == "b":
        if array.shape != (length,):
            raise IndexError(f"{name} is a mask of shape {array.shape} for a length of {length}")
        return np.flatnonzero(array)
    if array.dtype.kind not in "iu" and array.size:
        raise IndexError(f"{name} must hold integers, not {array.dtype}")
    for index in (int(array.min()), int(array.max())) if array.size else ():
        if not -length <= index < length:
            raise IndexError(
                f"{name} holds {index}, which is out of range for a length of {length}"
            )
    return np.asarray(array.astype(np.int64) % length)


def _expanded(key: Any, shape: tuple[int, int]) -> list[Any]:
    """With an item for each of the two axes, beside any that are None or an empty Ellipsis."""
    items: list[Any] = []
    for item in key if isinstance(key, tuple) else (key,):
        if getattr(item, "dtype", None) == bool and np.shape(item) == shape:  # noqa: E721
            items += np.nonzero(item)
        else:
            items.append(item)
    missing = 2 - sum(item is not None and item is not ... for item in items)
    if missing < 0:
        raise IndexError(f"an operator has 2 axes, and {2 - missing} were indexed")
    place = next((k for k, item in enumerate(items) if item is ...), len(items))
    return [*items[:place], *[slice(None)] * missing, *items[place:]]


def _block(node: Node, rows: Array, columns: Array, domain: Domain) -> Array:
    dtype = node.largest_entry(domain).dtype
    require_memory(len(rows) * len(columns) * dtype.itemsize, "these entries", "index fewer")
    if not (len(rows) and len(columns)):
        return np.zeros((len(rows), len(columns)), dtype)
    entries = node.submatrix(rows, columns, domain)
    return entries.astype(np.result_type(dtype, entries.dtype), copy=False)


def entries_at(node: Node, domain: Domain, key: Any) -> Any:
    items = _expanded(key, (node.order, node.width))
    places = [k for k, item in enumerate(items) if item is not None and item is not ...]
    lines = []  # the rows and the columns that are asked for, which the items then index
    for place, length in zip(places, (node.order, node.width), strict=True):
        if isinstance(items[place], slice):
            chosen = range(length)[items[place]]
            require_memory(8 * len(chosen), "these entries", "index fewer")
            lines.append(np.arange(chosen.start, chosen.stop, chosen.step))
            items[place] = slice(None)
        else:
            given = positions(items[place], length, "the index")
            distinct, inverse = np.unique(given, return_inverse=True)
            lines.append(distinct)
            items[place] = inverse.reshape(given.shape)
    pairs = [items[place] for place in places]
    if not any(isinstance(item, slice) for item in pairs):
        count = math.prod(np.shape(np.broadcast_to(0, tuple(map(len, lines)))[tuple(pairs)]))
        if len(lines[0]) * len(lines[1]) > _PAIRS_AT_ONCE * count > 0:
            return domain.export(_scattered(node, domain, lines, items, places))
    found = _block(node, lines[0], lines[1], domain)[tuple(items)]
    return domain.export(np.array(found, getattr(found, "dtype", object)))[()]


def _scattered(
    node: Node, domain: Domain, lines: list[Array], items: list[Any], places: list[int]
) -> Array:
    """Pairs of a row and a column, which are far fewer than the block that holds them."""
    rows, columns = np.broadcast_arrays(lines[0][items[places[0]]], lines[1][items[places[1]]])
    flat = rows.ravel(), columns.ravel()
    parts = [
        _block(node, flat[0][k : k + _PAIRS_AT_ONCE], flat[1][k : k + _PAIRS_AT_ONCE], domain)
        for k in range(0, rows.size, _PAIRS_AT_ONCE)
    ]
    items[places[0]], items[places[1]] = np.arange(rows.size).reshape(rows.shape), 0
    return np.asarray(np.concatenate([part.diagonal() for part in parts])[:, None][tuple(items)])
