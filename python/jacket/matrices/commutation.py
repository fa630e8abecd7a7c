"""What still holds of an expression whose entries do not commute.

The inverse and the conjugate of a product reverse it, and so does multiplying from the right. So
M*, `H`, `inverse` and `x @ M` keep an expression's structure in any ring. The plain transpose
reverses which factor meets the input first, and no product; it needs entries that commute.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from jacket.matrices import nodes
from jacket.rings import OBJECTS


def _scales(side: nodes.Side, order: int) -> Iterator[Any]:
    if side.scale:
        yield from side.scale(np.arange(order), OBJECTS)


def constants_of(node: nodes.Node) -> Iterator[Any]:
    """Elements from whose sums, products and inverses all the entries are made."""
    match node:
        case nodes.CentreWeighted():
            yield node.weight
        case nodes.Table() | nodes.BackCirculant():
            yield from node.entries.flat
        case nodes.Dense():
            yield from node.entries_in(OBJECTS).flat
        case nodes.Fourier() | nodes.Generalised() | nodes.Negacyclic() | nodes.Quadriphase():
            yield OBJECTS.root_value(node.root)  # SymPy's I is also the quaternion i.
        case nodes.Diagonal():
            yield from _scales(node.side, node.order)
        case nodes.Rearranged():
            yield from _scales(node.rows, node.order)
            yield from _scales(node.columns, node.order)
    for part in node.parts:
        yield from constants_of(part)


def _clash(first: list[nodes.Node], second: list[nodes.Node]) -> tuple[Any, Any] | None:
    ours, theirs = (
        [one for node in side for one in constants_of(node)] for side in (first, second)
    )
    return OBJECTS.clash(ours, theirs)


def transpose_clash(node: nodes.Node) -> tuple[Any, Any] | None:
    """Two elements that would have to commute for the transpose to be fast, and as GBH as it is."""
    parts = list(node.parts)
    if isinstance(node, nodes.Rearranged):
        parts += [nodes.Diagonal(node.order, side) for side in (node.rows, node.columns)]
    # That of a ⊗ b still has the entries a·b, and the blocks of a direct sum never meet.
    if not isinstance(node, (nodes.Kronecker, nodes.DirectSum)):
        for k, part in enumerate(parts):
            if clash := _clash([part], parts[k + 1 :]):
                return clash
    if isinstance(node, (nodes.Table, nodes.Dense)):
        entries = node.entries if isinstance(node, nodes.Table) else node.entries_in(OBJECTS)
        if not np.array_equal(entries, entries.T):
            return _clash([node], [node])
    return next(filter(None, map(transpose_clash, node.parts)), None)
