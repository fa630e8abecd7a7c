"""Where a call's matrices come from. A source is part of a key, and is quick to make and hash."""

from __future__ import annotations

from typing import Any

import numpy as np

from jacket._checks import as_order, is_power_of_two
from jacket._types import Half
from jacket.matrices.combinators import in_ring
from jacket.matrices.families import fourier, reverse_jacket, sylvester
from jacket.matrices.interface import for_right_products, identity_of
from jacket.matrices.matrix import Matrix
from jacket.matrices.operator import Operator
from jacket.planning.dtypes import DType
from jacket.rings import Ring, domain_for

Source = tuple[Any, ...]
"""(family, ring, dtype, *options), where `family(order, ring, *options)` makes a matrix.

The dtype is a plan's, or None. Every item is immutable. In a key, items are equal only if their
types are too.
"""

_IMMUTABLE = {type(None), int, float, complex, np.int64, np.float32, np.float64, np.complex128}


def walsh_family(order: int, ring: Ring, ordering: Any) -> Matrix:
    if not is_power_of_two(order):
        blocks = f" transform blocks with block={order & -order}," if order % 2 == 0 else ""
        raise ValueError(
            f"the WHT needs a length that is a power of two, not {order};{blocks} pad with "
            f"n={1 << order.bit_length()}, or use jk.ght(x, jk.real_hadamard({order}))"
        )
    return sylvester(order, ordering, ring=ring)


def fourier_family(order: int, ring: Ring) -> Matrix:
    return fourier(order, ring=ring)


def to_half_family(order: int, ring: Ring) -> Matrix:
    """The DFT from real signals to half spectra."""
    if ring is not None:
        raise TypeError(
            f"a real DFT takes real or complex numbers, not {domain_for(ring)}; use dft"
        )
    return fourier(order)


def from_half_family(order: int, ring: Ring) -> Matrix:
    """The DFT from half spectra to real signals."""
    return to_half_family(order, ring)


def half_of(source: Source) -> Half:
    if source[0] is to_half_family:
        return "result"
    return "input" if source[0] is from_half_family else None


def jacket_family(order: int, ring: Ring, weight: Any, dft_order: int | None, *_: Any) -> Matrix:
    return reverse_jacket(order, weight, dft_order, ring=ring)


def jacket_source(weight: Any, dft_order: Any, ring: Ring) -> Source:
    if dft_order is not None:
        dft_order = as_order(dft_order, "dft_order")
    if type(weight) in _IMMUTABLE:
        return jacket_family, ring, None, weight, dft_order
    # A tensor or an array may change, so its value is taken now.
    domain = domain_for(ring, weight)
    weight = domain.scalar(weight, "the weight r")
    ring = ring if domain.ring is object else domain.ring
    return jacket_family, ring, None, weight, dft_order, identity_of(weight)


def given_family(_order: int, ring: Ring, matrix: Operator, transposed: bool) -> Operator:  # noqa: FBT001
    if (moved := in_ring(matrix, ring)) is None:
        raise TypeError(
            f"mixed rings: an array is over {domain_for(ring)} and the matrix over "
            f"{domain_for(matrix.ring)}; pass ring= to the matrix's constructor"
        )
    return for_right_products(moved) if transposed else moved


def matrix_source(
    matrix: Operator, dtype: DType | None = None, *, transposed: bool = False
) -> Source:
    return given_family, matrix.ring, dtype, matrix, transposed


def is_on_the_right(source: Source) -> bool:
    return source[0] is given_family and bool(source[4])


def result_length(source: Source) -> int | None:
    """Along each axis, if it is not the input's."""
    if source[0] is not given_family or source[3].shape[0] == source[3].shape[1]:
        return None
    return int(source[3].shape[1 if source[4] else 0])


def transposed_source(source: Source) -> Source:
    """The families' matrices are all symmetric."""
    return (*source[:-1], not source[-1]) if source[0] is given_family else source
