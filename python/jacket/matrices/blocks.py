"""Operators from any entries, and from blocks along a diagonal."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numpy as np

from jacket._checks import Array, as_order
from jacket._exports import public
from jacket.matrices.combinators import as_operator, finite_elements, in_common_ring
from jacket.matrices.description import Description
from jacket.matrices.inversion import SingularError, inverse_of
from jacket.matrices.nodes import Dense, DirectSum, adopted
from jacket.matrices.operator import Operator
from jacket.rings import LONG_NUMBERS, OBJECTS, Domain, Ring, domain_for


def _inverse_in(entries: Array, own: Domain) -> Callable[[Domain], Array]:
    """A computation in long double or in objects gets an inverse that is as exact as it is."""

    @cache
    def entries_in(domain: Domain) -> Array:
        if domain is own or (domain is OBJECTS and entries.dtype.kind == "i"):
            return inverse_of(adopted(entries, domain), domain)
        inverse = entries_in(OBJECTS if domain is OBJECTS.opposite else own)
        if domain is LONG_NUMBERS and inverse.dtype.kind in "fc":
            return inverse_of(entries.astype(np.result_type(entries.dtype, np.longdouble)), domain)
        return adopted(inverse, domain)

    return entries_in


@public
def asoperator(array: Any, *, ring: Ring = None) -> Operator:
    """Any matrix as an `Operator`, so that it can be a factor of `kron` or a piece of `compose`.

    Args:
        array: Finite entries in any rectangular shape. They are copied. An `Operator` is returned
            as it is.
        ring: The ring of the entries, if the array does not show it.

    Returns:
        The operator. Its `inverse` is exact over a finite ring, over objects, and for integers
        whose determinant is ±1. That raises ValueError if the matrix is singular, or is so nearly
        singular that no digit of a floating-point inverse could be trusted.

    See Also:
        `asmatrix`, `kron`

    Examples:
        >>> subsets = jk.kron(*[jk.asoperator([[1, 0], [1, 1]])] * 2)
        >>> subsets @ [1, 2, 3, 4]
        array([ 1,  3,  4, 10])
        >>> subsets.inverse @ [1, 3, 4, 10]
        array([1, 2, 3, 4])
    """
    if isinstance(array, Operator):
        return as_operator(array, ring)
    domain = domain_for(ring, array)
    entries = finite_elements(array, domain, "the matrix")
    if entries.ndim != 2 or not entries.size:
        raise ValueError(f"a matrix must have rows and columns, not the shape {entries.shape}")
    description = Description(asoperator, entries, ring=domain)

    @cache
    def invert() -> Operator:
        node = Dense(entries.shape, _inverse_in(entries, domain))
        try:
            node.entries_in(domain)
        except SingularError as error:
            raise ValueError(f"{description} has no inverse, as {error}") from None
        return Operator(node, domain, description)

    node = Dense(entries.shape, partial(adopted, entries))
    return Operator(node, domain, description, invert=invert)


@public
def block_diagonal(*operators: Any) -> Operator:
    """The direct sum A ⊕ B ⊕ …, with the entries of `scipy.linalg.block_diag`.

    Args:
        *operators: The blocks, which may be rectangular. Each acts on the next run of a signal's
            values. An array that is not GBH needs `asoperator`.

    Returns:
        An operator that runs each block by that block's own fast transform.

    See Also:
        `kron`

    Examples:
        >>> jk.block_diagonal(jk.sylvester(4), jk.sylvester(2)) @ [1, 2, 3, 4, 5, 6]
        array([10, -2, -4,  0, 11, -1])
    """
    if not operators:
        raise TypeError("block_diagonal needs at least one operator")
    operands, domain = in_common_ring(operators)
    if len(operands) == 1:
        return operands[0]
    # A sum that is built up in a loop stays flat.
    blocks = [
        block
        for one in operands
        for block in (one._description.function is block_diagonal and one._description.arguments)
        or (one,)
    ]
    node = DirectSum(tuple(block._node for block in blocks))
    as_order(max(node.order, node.width), "the order of the sum")
    return Operator(
        node,
        domain,
        Description(block_diagonal, *blocks),
        invert=lambda: block_diagonal(*(block.inverse for block in blocks)),
    )
