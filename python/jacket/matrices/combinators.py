"""The few pieces from which operators are made, beside GBH matrices."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any, cast

import numpy as np

from jacket import _core
from jacket._checks import Array, as_order
from jacket._exports import public
from jacket.matrices.composition import Composition
from jacket.matrices.description import Description
from jacket.matrices.indexing import positions
from jacket.matrices.matrix import Matrix
from jacket.matrices.nodes import Diagonal, Kronecker, Selection, Side, adopted
from jacket.matrices.operator import Operator
from jacket.matrices.tables import NotHadamardError, asmatrix
from jacket.rings import NUMBERS, OBJECTS, Domain, Ring, domain_for
from jacket.rings.finite import FiniteDomain


class IndexRangeError(IndexError, ValueError):
    """A bad value to a constructor, which NumPy would call a bad index."""


def in_ring(operator: Operator, ring: Ring) -> Operator | None:
    """The operator over this ring, if it is so already, or is all 0 and 1 and was given none."""
    call = operator._description
    if operator.ring == ring:
        return operator
    if operator.ring is not None or isinstance(operator, Matrix):
        return None
    if call.function in (identity, select):
        return cast("Operator", call.function(*call.arguments, ring=ring))
    parts = [in_ring(one, ring) if isinstance(one, Operator) else one for one in call.arguments]
    if call.function.__name__ not in ("getattr", "compose", "kron", "block_diagonal") or any(
        p is None for p in parts
    ):
        return None
    return cast("Operator", call.function(*parts))


def as_operator(value: Any, ring: Ring = None) -> Operator:
    """A plain array must be GBH, and is read in this ring."""
    if not isinstance(value, Operator):
        try:
            return asmatrix(value, ring)
        except NotHadamardError as error:
            raise ValueError(
                f"{error}; to use any other matrix, wrap it in jk.asoperator"
            ) from None
    if ring is None:
        return value
    if (moved := in_ring(value, domain_for(ring).ring)) is None:
        raise TypeError(
            f"mixed rings: {value!r} is over {value._domain}, not {domain_for(ring)}; "
            "pass ring= to its constructor"
        )
    return moved


def in_common_ring(operands: Sequence[Any]) -> tuple[list[Operator], Domain]:
    """Plain arrays are read in the finite ring of the operators beside them."""
    domains = [one._domain for one in operands if isinstance(one, Operator)]
    if len(domains) == len(operands) == domains.count(NUMBERS):
        return list(operands), NUMBERS
    rings = [domain.ring for domain in domains if isinstance(domain, FiniteDomain)]
    arrays = (one for one in operands if not isinstance(one, Operator))
    shared = domain_for(rings[0] if rings else None, *arrays)
    finite = shared.ring if isinstance(shared, FiniteDomain) else None
    operators = [as_operator(operand, finite) for operand in operands]
    if finite is not None:
        return operators, shared
    return operators, OBJECTS if any(one.ring is object for one in operators) else NUMBERS


def is_deep(operator: Operator) -> bool:
    """Whether a further step should be a piece of a product, so that a loop nests no deeper."""
    return operator._description.depth > 16


def self_inverse(node: Diagonal, domain: Domain, description: Description) -> Operator:
    return Operator(node, domain, description, invert=lambda: Operator(node, domain, description))


@public
def identity(n: int, *, ring: Ring = None) -> Operator:
    """The identity matrix. As a factor of `kron`, it makes a transform act on blocks.

    Args:
        n: The order.
        ring: The ring of the entries. By default it takes that of the operators beside it.

    Returns:
        The `Operator`.

    Examples:
        >>> jk.kron(jk.identity(2), jk.k1()) @ [1, 2, 3, 4]  # each pair by itself
        array([ 3, -1,  7, -1])
    """
    order, domain = as_order(n), domain_for(ring)
    return self_inverse(Diagonal(order, Side()), domain, Description(identity, order, ring=domain))


def finite_elements(values: Any, domain: Domain, name: str) -> Array:
    array = domain.array(values, name)
    is_finite = array.dtype.char == "d" and math.isfinite(_core.largest_magnitude(array))
    if not is_finite and not isinstance(domain, FiniteDomain):
        flat = array.reshape(-1)
        usable = domain.is_unit(flat) | domain.equal(flat, domain.integers(0))
        if not usable.all():
            index = tuple(map(int, np.unravel_index(usable.argmin(), array.shape)))
            place = f" at index {index[0] if array.ndim == 1 else index}" if array.ndim else ""
            raise ValueError(f"{name} must be finite, but is {flat[usable.argmin()]}{place}")
    is_own = array.base is None and array is not values and isinstance(values, (np.ndarray, list))
    return array if is_own else array.copy()


def single_element(value: Any, domain: Domain, name: str) -> Array:
    """A scale as an array with no axes. It may be 0."""
    element = finite_elements(value, domain, name)
    if element.ndim:
        raise TypeError(
            f"a scale must be a single value, not of shape {element.shape}; see diagonal"
        )
    return element


def _diagonal(values: Array, domain: Domain, description: Description) -> Operator:
    def invert() -> Operator:
        units = domain.is_unit(values)
        if not units.all():
            place = f"entry {units.argmin()}" if description.function is diagonal else "scale"
            raise ValueError(
                f"{description} has no inverse, as its {place} is {values[units.argmin()]}, "
                f"which is not a unit of {domain}"
            )
        side = Side(scale=lambda index, own: own.invert(adopted(values, own))[index])
        return Operator(Diagonal(len(values), side), domain, description)

    largest = int(np.abs(values).argmax()) if values.dtype.kind == "i" else 0
    side = Side(
        scale=lambda index, own: adopted(values[index], own), largest=largest, values=values
    )
    return Operator(Diagonal(len(values), side), domain, description, invert=invert)


@public
def diagonal(values: Any, *, ring: Ring = None) -> Operator:
    """The diagonal matrix of some values, which multiplies a signal by them one by one.

    Args:
        values: The diagonal. It is copied, and may have zeros.
        ring: The ring of the entries. A galois array or an array of objects needs none.

    Returns:
        The `Operator`.

    See Also:
        `compose`, `scaled`

    Examples:
        >>> jk.diagonal([2, 0, -1]) @ [1, 2, 3]
        array([ 2,  0, -3])
    """
    domain = domain_for(ring, values)
    array = finite_elements(values, domain, "a diagonal")
    if array.ndim != 1 or not array.size:
        raise ValueError(
            f"a diagonal must be one or more values in a row, not of shape {array.shape}"
        )
    return _diagonal(array, domain, Description(diagonal, array, ring=domain))


@public
def select(indices: Any, n: int, *, ring: Ring = None) -> Operator:
    """Some rows of the identity matrix, which pick `x[indices]` from a signal.

    The transpose scatters values back, and adds together those that go to one place.

    Args:
        indices: The places to pick. They may repeat, count from the end, or be a Boolean mask.
        n: The length of the signals that it picks from.
        ring: The ring of the entries. By default it takes that of the operators beside it.

    Returns:
        The `Operator`.

    See Also:
        `compose`

    Examples:
        >>> S = jk.select([2, 0], 3)
        >>> S @ [10, 20, 30], S.T @ [1, 2]
        (array([30, 10]), array([2, 0, 1]))
    """
    order, domain = as_order(n, "select's n"), domain_for(ring)
    try:
        rows = positions(indices, order, "select's list of indices")
    except IndexError as error:
        raise IndexRangeError(error) from None
    if rows.ndim != 1 or not rows.size:
        raise ValueError(f"select needs one or more indices in a row, not of shape {rows.shape}")
    node, description = Selection(rows, order), Description(select, rows, order, ring=domain)

    def invert() -> Operator:
        if node.terms > 1:
            raise ValueError(f"{description} has no inverse, as it takes an index twice")
        return Operator(node, domain, description).T

    return Operator(node, domain, description, invert=invert)


@public
def scaled(A: Any, c: Any) -> Operator:
    """An operator times a number, which takes no extra pass over the data.

    Use it in place of `norm` for an operator that is not a `Matrix`.

    Args:
        A: A `Matrix`, any other `Operator`, or an array that is a generalised Butson Hadamard
            matrix.
        c: The number.

    Returns:
        The `Operator` c·A.

    Examples:
        >>> jk.scaled(jk.k1(), 0.5) @ [3, 1]
        array([2., 1.])
    """
    base = as_operator(A)
    domain = domain_for(base.ring, c)
    if isinstance(domain, FiniteDomain):
        base = as_operator(base, domain.ring)
    value = single_element(c, domain, f"the scale of {base!r}")
    if is_deep(base):
        return compose(scaled(identity(base.shape[0], ring=base.ring), c), base)
    description = Description(scaled, base, value.item())
    scale = _diagonal(value.reshape(1), domain, description)

    def invert() -> Operator:
        return Operator(
            Kronecker((scale.inverse._node, base.inverse._node), backwards=True),
            domain,
            description,
        )

    return Operator(Kronecker((scale._node, base._node)), domain, description, invert=invert)


def composed(pieces: Sequence[Operator], domain: Domain, description: Description) -> Operator:
    def invert() -> Operator:
        return composed([piece.inverse for piece in reversed(pieces)], domain, description)

    flat = [
        part
        for piece in pieces
        for part in (piece._node.pieces if isinstance(piece._node, Composition) else (piece,))
    ]
    return Operator(Composition(tuple(flat)), domain, description, invert=invert)


@public
def compose(*operators: Any) -> Operator:
    """The product A·B·… of several operators, in which the last acts first.

    The product is never built. It runs as one plan, which takes a few signals at a time through all
    the pieces while they are in cache.

    Args:
        *operators: The pieces, whose shapes must fit as in a matrix product. An array that is not a
            generalised Butson Hadamard matrix needs `asoperator`.

    Returns:
        The `Operator`.

    Raises:
        ValueError: If the shapes do not fit.

    See Also:
        `kron`, `diagonal`, `select`, `scaled`

    Examples:
        >>> F = jk.fourier(4)
        >>> mean = jk.compose(F.inverse, jk.diagonal([1, 0, 0, 0]), F)
        >>> (mean @ [1, 2, 3, 6]).real
        array([3., 3., 3., 3.])
    """
    if not operators:
        raise TypeError("compose needs at least one operator")
    pieces, domain = in_common_ring(operators)
    for place, (left, right) in enumerate(pairwise(pieces)):
        if left._node.width != right._node.order:
            raise ValueError(
                f"the shapes do not chain: piece {place}, {left!r}, takes {left.shape[1]} values, "
                f"but piece {place + 1}, {right!r}, which acts before it, gives {right.shape[0]}"
            )
    if len(pieces) == 1:
        return pieces[0]
    # A product that is built up in a loop stays flat.
    flat = [
        part
        for piece in pieces
        for part in (piece._description.function is compose and piece._description.arguments)
        or (piece,)
    ]
    return composed(flat, domain, Description(compose, *flat))
