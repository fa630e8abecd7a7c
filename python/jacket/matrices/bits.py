"""The bits of indices, by which Sylvester's matrix and its orderings are defined."""

from __future__ import annotations

import numpy as np

from jacket._checks import Array


def parity(bits: Array) -> Array:
    return np.asarray(np.bitwise_count(bits) & 1)


def reverse_bits(indices: Array, width: int) -> Array:
    result = np.zeros_like(indices)
    for bit in range(width):
        result = result << 1 | (indices >> bit & 1)
    return result


def natural_rows(rows: Array, order: int, ordering: str) -> Array:
    """Which row of Sylvester's matrix each row of an ordering is."""
    if ordering == "natural":
        return rows
    return reverse_bits(
        rows ^ rows >> 1 if ordering == "sequency" else rows, order.bit_length() - 1
    )
