"""How the other packages reach into an expression. They use no private member of an operator."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from typing import Any

from jacket._checks import Array
from jacket.matrices import description
from jacket.matrices.composition import Composition
from jacket.matrices.matrix import Matrix
from jacket.matrices.nodes import Node, Table
from jacket.matrices.operator import Operator
from jacket.matrices.products import randomised
from jacket.matrices.tables import describe_table
from jacket.rings import Domain


def node_of(matrix: Operator) -> Node:
    return matrix._node


def domain_of(matrix: Operator) -> Domain:
    return matrix._domain


def entries_of(matrix: Matrix) -> Array:
    """As elements of its domain, for reading only: a table's entries are not copied."""
    node = matrix._node
    return node.entries if isinstance(node, Table) else matrix._entries(matrix._domain)


def matrix_of(table: Table, domain: Domain) -> Matrix:
    """For entries that are known to be GBH."""
    return Matrix(table, domain, describe_table(table.entries, domain, table.tol))


def before_signs(matrix: Operator) -> tuple[Matrix, int] | None:
    """The matrix and the seed from which `randomised` made this one, if it did."""
    call = matrix._description
    return (
        (call.arguments[0], call.arguments[1])
        if call.function is randomised and isinstance(matrix, Matrix)
        else None
    )


def for_right_products(operator: Operator) -> Operator:
    """The transpose, which gives `x @ operator` if its entries multiply on the right."""
    return operator._unchecked_transpose()


def parts_of(operator: Operator) -> list[Operator]:
    """The operator itself, and all that it was made from."""
    parts = [operator]
    for part in parts:
        # A rotation is a product, though its description names no pieces.
        made_from = (
            part._node.pieces
            if isinstance(part._node, Composition)
            else part._description.arguments
        )
        parts += [one for one in made_from if isinstance(one, Operator)]
    return parts


def text_of(operator: Operator) -> str:
    """Its record as JSON."""
    return operator._text


def stored_bytes(matrix: Operator) -> int:
    """The size of the arrays in an expression."""
    return matrix._description.nbytes


def structure_of(matrix: Operator) -> int:
    """A hash of the constructors in an expression, whatever their lengths and numbers are."""
    return matrix._description.structure


def identity_of(value: Any) -> Hashable:
    """Equal for two arguments of a constructor only if they are sure to give one matrix."""
    return description.identity_of(value)


def multiply_with(product: Callable[[Operator, Any, bool], Any]) -> None:
    """Gives `@` its transform: `product(matrix, x, is_on_the_left)`."""
    Operator._product = product
