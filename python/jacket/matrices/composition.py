"""The entries of a product of operators."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Iterator
from functools import reduce
from operator import attrgetter

import numpy as np

from jacket._checks import Array, row_blocks
from jacket.matrices.nodes import Diagonal, Node, Selection, Side, Transposed
from jacket.matrices.operator import Operator
from jacket.rings import Domain
from jacket.rings.numbers import largest_magnitude

LARGEST_DENSE_PIECE = 2048
"""A row of a product depends on all of each later piece. Beyond this order that is too many
entries to build, and the row is multiplied by the piece's own plan."""


_NODE = attrgetter("_node")


def _as_side(node: Node, *, of_rows: bool) -> Side | None:
    """What it does to the rows of the operator after it, or to the columns of the one before."""
    if isinstance(node, Transposed):
        return _as_side(node.base, of_rows=not of_rows)
    if isinstance(node, Selection) and of_rows:
        return Side(node.indices.__getitem__)
    return node.side if isinstance(node, Diagonal) else None


def _picked(side: Side, lines: Array, domain: Domain, scales: list[Array]) -> Array:
    """The lines that these come from. Any scales on the way are added to the list."""
    if side.scale:
        scales.append(side.scale(lines, domain))
    return side.index(lines) if side.index else lines


def _times(left: Array, piece: Operator, domain: Domain) -> Array:
    node, columns = piece._node, np.arange(piece.shape[1])
    if side := _as_side(node, of_rows=False):
        picked = left[:, side.index(columns)] if side.index else left
        return domain.multiply(picked, side.scale(columns, domain)) if side.scale else picked
    bound = math.inf
    if not domain.exact and left.dtype.kind == piece.dtype.kind == "i":
        bound = largest_magnitude(left) * largest_magnitude(node.largest_entry(domain)) * node.terms
    if node.order * node.width > LARGEST_DENSE_PIECE**2:
        if not domain.exact and bound >= 2**63:
            left = left.astype(np.result_type(left.dtype, domain.square_root(1).dtype))
        product = np.asarray(left @ piece)
        return domain.array(product) if domain.exact else product
    right = node.submatrix(np.arange(node.order), columns, domain)
    if bound < 2**53:  # BLAS is then exact.
        return domain.matmul(left, right).astype(np.int64)
    return np.asarray(left @ right) if bound < 2**63 else domain.matmul(left, right)


class Composition(Node):
    """The last piece acts first."""

    def __init__(self, pieces: tuple[Operator, ...]) -> None:
        super().__init__(pieces[0]._node.order, pieces[-1]._node.width)
        self.pieces = pieces

    @property
    def parts(self) -> tuple[Node, ...]:
        return tuple(map(_NODE, self.pieces))

    @property
    def terms(self) -> int:
        return min(super().terms, math.prod(piece._node.terms for piece in self.pieces))

    def row_blocks(self, count: int) -> Iterator[slice]:
        """Each builds the later pieces again, so they are large."""
        return row_blocks(count, max(max(piece.shape) for piece in self.pieces) // 16)

    def submatrix(self, rows: Array, columns: Array, domain: Domain) -> Array:
        # Diagonals and selections at either end only pick and scale the lines of what is between.
        pieces, row_scales, column_scales = deque(self.pieces), list[Array](), list[Array]()
        while len(pieces) > 1:
            if side := _as_side(pieces[0]._node, of_rows=True):
                rows = _picked(side, rows, domain, row_scales)
                pieces.popleft()
            elif side := _as_side(pieces[-1]._node, of_rows=False):
                columns = _picked(side, columns, domain, column_scales)
                pieces.pop()
            else:
                break
        entries = Composition(tuple(pieces))._multiplied(rows, columns, domain)
        for scales in reversed(row_scales):
            entries = domain.multiply(scales[:, None], entries)
        return reduce(domain.multiply, reversed(column_scales), entries)

    def _multiplied(self, rows: Array, columns: Array, domain: Domain) -> Array:
        first, *rest = self.pieces
        if not rest:
            return first._node.submatrix(rows, columns, domain)
        if len(columns) < len(rows) and domain.opposite is domain:
            transposed = Composition(tuple(piece.T for piece in reversed(self.pieces)))
            return transposed.submatrix(columns, rows, domain).T
        entries = first._node.submatrix(rows, np.arange(first.shape[1]), domain)
        for piece in rest:
            entries = _times(entries, piece, domain)
        return entries[:, columns]

    def largest_entry(self, domain: Domain) -> Array:
        nodes = [piece._node for piece in self.pieces]
        largest = reduce(domain.multiply, (node.largest_entry(domain) for node in nodes))
        if domain.exact or largest.dtype.kind != "i":
            return largest
        # An entry sums over the paths through all the pieces but one.
        terms = sorted(node.terms for node in nodes)[:-1]
        return reduce(domain.multiply, map(domain.integers, terms), largest)
