"""Matrices made from other matrices."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, overload

import numpy as np

from jacket._checks import Array, as_array, as_integer, as_order
from jacket._exports import public
from jacket._types import Entries
from jacket.matrices.combinators import (
    as_operator,
    compose,
    composed,
    identity,
    in_common_ring,
    is_deep,
    self_inverse,
)
from jacket.matrices.commutation import constants_of
from jacket.matrices.description import Description
from jacket.matrices.matrix import Matrix
from jacket.matrices.nodes import (
    BackCirculant,
    Diagonal,
    Kronecker,
    Node,
    Rearranged,
    Side,
    Table,
    Transposed,
    adopted,
    nodes_in,
)
from jacket.matrices.operator import Operator
from jacket.matrices.tables import DOUBLE_TOLERANCE, allowed_move, asmatrix
from jacket.rings import OBJECTS, Domain, domain_for


def _rounded_tables(node: Node) -> list[Table | BackCirculant]:
    tables = [one for one in nodes_in(node) if isinstance(one, (Table, BackCirculant))]
    return [table for table in tables if table.entries.dtype.kind in "fc"]


def entry_tolerance(node: Node) -> float:
    """The relative error that the entries of an expression inherit from users' tables."""
    return sum(table.tol for table in _rounded_tables(node))


def structure_tolerance(node: Node) -> float:
    """The relative amount by which finding structure in those tables may move the entries."""
    return sum(allowed_move(table.entries, table.tol) for table in _rounded_tables(node))


def _product_node(factors: Sequence[Operator]) -> Kronecker:
    node = Kronecker(tuple(factor._node for factor in factors))
    as_order(max(node.order, node.width), "the order of the product")
    return node


def tensor_product(factors: Sequence[Matrix], domain: Domain, description: Description) -> Matrix:
    return Matrix(_product_node(factors), domain, description, tuple(factors))


@overload
def kron(*matrices: Matrix | Entries) -> Matrix: ...
@overload
def kron(*matrices: Operator | Entries) -> Operator: ...
@public
def kron(*matrices: Any) -> Operator:
    """The Kronecker product A ⊗ B ⊗ …, which has the entries of `np.kron` but is never built.

    Args:
        *matrices: The factors, which are any operators. An array that is not a generalised Butson
            Hadamard matrix needs `asoperator`.

    Returns:
        A `Matrix` if every factor is one, and otherwise an `Operator`.

    See Also:
        `compose`, `asoperator`

    Examples:
        >>> jk.kron(jk.k1(), jk.k1()).dense()
        array([[ 1,  1,  1,  1],
               [ 1, -1,  1, -1],
               [ 1,  1, -1, -1],
               [ 1, -1, -1,  1]])
    """
    if not matrices:
        raise TypeError("kron needs at least one matrix")
    operands, domain = in_common_ring(matrices)
    factors = [
        factor
        for operand in operands
        for factor in (_is_plain_product(operand) and operand._factors) or (operand,)
    ]
    if len(operands) == 1:
        return operands[0]
    description = Description(kron, *factors)
    if all(isinstance(factor, Matrix) for factor in factors):
        return tensor_product(factors, domain, description)

    def invert() -> Operator:
        inverses: list[Operator] = [factor.inverse for factor in factors]
        if domain.opposite is domain:
            return kron(*inverses)
        return Operator(
            Kronecker(tuple(one._node for one in inverses), backwards=True), domain, description
        )

    return Operator(_product_node(factors), domain, description, tuple(factors), invert)


def _is_plain_product(operator: Operator) -> bool:
    """Where entries may not commute, those of (A ⊗ B)* are not those of A* ⊗ B*."""
    node = operator._node
    if operator.ring is object and OBJECTS.clash(*[list(constants_of(node))] * 2):
        return isinstance(node, Kronecker) and not node.backwards
    return is_product(node)


def is_product(node: Node) -> bool:
    return is_product(node.base) if isinstance(node, Transposed) else isinstance(node, Kronecker)


def border_fault(matrix: Matrix, *, jacket: bool, tol: float = DOUBLE_TOLERANCE) -> str | None:
    """Why the matrix is not normalised, or with `jacket`, not in jacket form."""
    domain, order = matrix._domain, matrix.order
    if jacket and order % 2:
        return f"its order, {order}, is odd"
    tol = max(tol, entry_tolerance(matrix._node))
    lines = [("first", 0, domain.is_one, "1"), ("last", order - 1, domain.is_sign, "±1")]
    for place, line, test, wanted in lines[: 2 if jacket else 1]:
        for name, node in (
            ("row", matrix._node),
            ("column", Transposed(matrix._node, inverted=False)),
        ):
            if not test(node.submatrix(np.array([line]), np.arange(order), domain), tol).all():
                return f"its {place} {name} is not all {wanted}"
    return None


def dagger_node(product: Node, jacket_order: int) -> Node:
    def source(index: Array) -> Array:
        shifted = index + (index >= jacket_order - 1)
        return np.where(index == product.order - 1, jacket_order - 1, shifted)

    return Rearranged(product, Side(source), Side(source))


@public
def dagger(B: Any, K: Any) -> Matrix:
    """The paper's jacket matrix (B ⊗ K)†.

    It is `kron(B, K)` with the row and the column at `K.order - 1` moved to the end.

    Args:
        B: A generalised Butson Hadamard matrix whose first row and column are all 1.
        K: A jacket matrix.

    Returns:
        The `Matrix`.

    See Also:
        `kron`, `k6`

    Examples:
        >>> jk.is_jacket(jk.dagger(jk.b3(), jk.k1()))
        True
    """
    operands, domain = in_common_ring((B, K))
    normalised, jacket = map(asmatrix, operands)
    if fault := border_fault(normalised, jacket=False):
        raise ValueError(f"dagger needs B to be normalised, but {fault}; see jk.normalise")
    if fault := border_fault(jacket, jacket=True):
        raise ValueError(f"dagger needs K to be a jacket matrix, but {fault}; see jk.to_jacket")
    node = dagger_node(kron(normalised, jacket)._node, jacket.order)
    return Matrix(node, domain, Description(dagger, normalised, jacket))


def _permutation(indices: Any, order: int, name: str) -> Array | None:
    if indices is None:
        return None
    array, identity = as_array(indices, name), np.arange(order)
    if (
        array.dtype.kind not in "iu"
        or array.ndim != 1
        or not np.array_equal(np.sort(array), identity)
    ):
        raise ValueError(f"{name} must hold each of the integers 0 to {order - 1} once")
    return None if np.array_equal(array, identity) else array.astype(np.int64)


def _scales(values: Any, matrix: Matrix, name: str) -> Array | None:
    if values is None:
        return None
    domain = matrix._domain
    if domain_for(matrix.ring, values).ring != matrix.ring:
        raise TypeError(f"mixed rings: {name} must be from {domain}, as the matrix is")
    array = domain.array(values, name)
    if array.shape != (matrix.order,) or not domain.is_unit(array).all():
        raise ValueError(f"{name} must be {matrix.order} units of {domain}")
    return None if domain.is_one(array).all() else array.copy()


def _side(indices: Array | None, scales: Array | None) -> Side:
    return Side(
        None if indices is None else indices.__getitem__,
        None if scales is None else lambda index, domain: adopted(scales[index], domain),
        int(np.abs(scales).argmax()) if scales is not None and scales.dtype.kind == "i" else 0,
    )


@public
def rearranged(
    matrix: Any,
    rows: Any = None,
    cols: Any = None,
    *,
    row_scales: Any = None,
    col_scales: Any = None,
) -> Matrix:
    """A matrix with its rows and columns reordered and scaled, which is as fast as the original.

    Its entries are `row_scales[:, None] * M[np.ix_(rows, cols)] * col_scales`.

    Args:
        matrix: A `Matrix`, or an array that is a generalised Butson Hadamard (GBH) matrix.
        rows: A permutation of the rows, or None to keep their order.
        cols: A permutation of the columns, or None to keep their order.
        row_scales: An invertible number for each row of the result, or None.
        col_scales: An invertible number for each column of the result, or None.

    Returns:
        The `Matrix`, which has the same `factors` as the original.

    See Also:
        `hadamard_equivalent`

    Examples:
        >>> jk.rearranged(jk.k1(), rows=[1, 0], col_scales=[1, 3]).dense()
        array([[ 1, -3],
               [ 1,  3]])
    """
    base = asmatrix(matrix)
    options = {
        "rows": _permutation(rows, base.order, "rows"),
        "cols": _permutation(cols, base.order, "cols"),
        "row_scales": _scales(row_scales, base, "row_scales"),
        "col_scales": _scales(col_scales, base, "col_scales"),
    }
    if all(option is None for option in options.values()):
        return base
    node = Rearranged(
        base._node,
        _side(options["rows"], options["row_scales"]),
        _side(options["cols"], options["col_scales"]),
    )
    return Matrix(node, base._domain, Description(rearranged, base, **options), base.factors)


def random_words(seed: int, indices: Array) -> Array:
    """These outputs of SplitMix64."""
    state = np.uint64(seed) + (indices + 1).astype(np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    for shift, multiplier in (30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB):
        state = (state ^ state >> np.uint64(shift)) * np.uint64(multiplier)
    return np.asarray(state ^ state >> np.uint64(31))


def random_signs(seed: int, indices: Array) -> Array:
    return np.asarray(random_words(seed, indices) >> np.uint64(63))


def as_seed(value: Any) -> int:
    seed = as_integer(value, "the seed")
    if not 0 <= seed < 2**64:
        raise ValueError(f"the seed must be from 0 to 2^64 - 1, not {seed}")
    return seed


@overload
def randomised(matrix: Matrix | Entries, seed: int) -> Matrix: ...
@overload
def randomised(matrix: Operator, seed: int) -> Operator: ...
@public
def randomised(matrix: Any, seed: int) -> Operator:
    """A matrix with pseudo-random signs on its columns, which is M D for a diagonal D of ±1.

    Sign j is -1 where output j of the generator SplitMix64, started from the seed, has its top bit
    set. The signs depend on nothing else, and will not change in any release.

    Args:
        matrix: A `Matrix`, any other `Operator`, or an array that is a generalised Butson Hadamard
            matrix.
        seed: An integer from 0 to 2^64 - 1.

    Returns:
        A `Matrix` if the argument is one, and otherwise an `Operator`.

    See Also:
        `rotation`

    Examples:
        >>> jk.randomised(jk.sylvester(4), seed=1).dense()[0]
        array([-1, -1, -1,  1])
    """
    base, seed = as_operator(matrix), as_seed(seed)
    signs = Side(scale=lambda index, domain: domain.signs(random_signs(seed, index)), seed=seed)
    domain, description = base._domain, Description(randomised, base, seed)
    if isinstance(base, Matrix):
        return Matrix(Rearranged(base._node, Side(), signs), domain, description)
    width = base.shape[1]
    alone = Description(randomised, identity(width, ring=base.ring), seed)
    pieces = base, self_inverse(Diagonal(width, signs), domain, alone)
    return compose(*pieces) if is_deep(base) else composed(pieces, domain, description)
