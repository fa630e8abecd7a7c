"""The kinds of expression that an operator can be.

Each gives any block of its entries from the defining formula, and never by a fast transform,
so that `dense()` is an independent check on plans.
"""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Callable, Iterator
from functools import cached_property, reduce
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np

from jacket._checks import Array, row_blocks
from jacket.matrices.bits import natural_rows, parity, reverse_bits
from jacket.rings import LONG_NUMBERS, Domain, Root
from jacket.rings.numbers import product_mod

if TYPE_CHECKING:
    from jacket.matrices.operator import Operator

IndexMap = Callable[[Array], Array]
"""A function of row or column indices, so that no table exists until one is needed."""


def adopted(values: Array, domain: Domain) -> Array:
    """Stored elements in the domain of a computation. Numbers are only ever widened."""
    if domain is LONG_NUMBERS and values.dtype.kind in "fc":
        return values.astype(np.result_type(values.dtype, np.longdouble))
    return domain.array(values) if domain.exact or values.dtype == object else values


def largest_of(values: Array) -> Array:
    flat = values.reshape(-1)
    return np.abs(flat).max(keepdims=True) if flat.dtype.kind == "i" else flat[:1]


def nodes_in(node: Node) -> list[Node]:
    """The node, and all that it is made from."""
    nodes = [node]
    for one in nodes:
        nodes += one.parts
    return nodes


class Node:
    """Nodes are plain classes. Dataclasses would be slow to import, and an ABC to check for."""

    def __init__(self, order: int, width: int | None = None) -> None:
        """These are the numbers of its rows and of its columns."""
        self.order, self.width = order, width or order

    @property
    def terms(self) -> int:
        """No row or column has more entries that are not 0."""
        return max(self.order, self.width)

    @property
    def parts(self) -> tuple[Node, ...]:
        """The nodes that it is made from."""
        base = getattr(self, "base", None)
        return () if base is None else (base,)

    def row_blocks(self, count: int) -> Iterator[slice]:
        """So many rows, in slices that are quick to build."""
        return row_blocks(count, self.width)

    @abstractmethod
    def submatrix(self, rows: Array, columns: Array, domain: Domain) -> Array:
        """The entries in these rows and columns."""

    def largest_entry(self, domain: Domain) -> Array:
        """One value with the dtype of all the entries; of integers, a bound on their magnitude."""
        corner = np.zeros(1, int)
        return self.submatrix(corner, corner, domain).reshape(1)


class Sylvester(Node):
    """Sylvester's matrix, with its rows in some order."""

    def __init__(self, order: int, ordering: str = "natural") -> None:
        super().__init__(order)
        self.ordering = ordering

    def submatrix(self, rows: Array, columns: Array, domain: Domain) -> Array:
        narrow = np.min_scalar_type(self.order - 1)
        rows = natural_rows(rows, self.order, self.ordering)
        return domain.signs(parity(rows.astype(narrow)[:, None] & columns.astype(narrow)))


class CentreWeighted(Node):
    """K2(weight)."""

    def __init__(self, weight: Any) -> None:
        super().__init__(4)
        self.weight = weight

    def submatrix(self, rows: Array, columns: Array, domain: Domain) -> Array:
        signs = domain.integers([[1, 1, 1, 1], [1, -1, 1, -1], [1, 1, -1, -1], [1, -1, -1, 1]])
        weighted = domain.multiply(signs, domain.array([self.weight]))
        centre = np.array([False, True, True, False])
        return np.where(centre[:, None] & centre, weighted, signs).take(rows, 0).take(columns, 1)

    def largest_entry(self, domain: Domain) -> Array:
        return largest_of(self.submatrix(np.arange(2), np.arange(2), domain))


class Fourier(Node):
    """Entry (j, k) is the root to the power jk."""

    def __init__(self, order: int, root: Root) -> None:
        super().__init__(order)
        self.root = root

    def submatrix(self, rows: Array, columns: Array, domain: Domain) -> Array:
        return domain.powers(self.root, product_mod(rows[:, None], columns, self.order))


class Generalised(Node):
    """(GT)_r, where the root has order 2^(r+1)."""

    def __init__(self, order: int, root: Root) -> None:
        super().__init__(order)
        self.root = root

    @property
    def r(self) -> int:
        return self.root.order.bit_length() - 2

    def submatrix(self, rows: Array, columns: Array, domain: Domain) -> Array:
        # An input in the second half of its block picks up that block's twiddle, and a sign if
        # the output is in the second half too. The output's top bits say which block that is.
        levels, half_turn = self.order.bit_length() - 1, self.root.order // 2
        exponents = np.zeros((len(rows), len(columns)), np.int64)
        for bit in range(levels):
            block = rows >> (bit + 1)
            twiddle = np.where(block < half_turn, reverse_bits(block, self.r), 0)
            exponents += np.outer(twiddle + half_turn * (rows >> bit & 1), columns >> bit & 1)
        return domain.powers(self.root, exponents % self.root.order)


class Negacyclic(Node):
    """The root has twice the order."""

    def __init__(self, order: int, root: Root, *, bit_reversed: bool) -> None:
        super().__init__(order)
        self.root, self.bit_reversed = root, bit_reversed

    def submatrix(self, rows: Array, columns: Array, domain: Domain) -> Array:
        if self.bit_reversed:
            rows = reverse_bits(rows, self.order.bit_length() - 1)
        return domain.powers(
            self.root, product_mod(2 * rows[:, None] + 1, columns, self.root.order)
        )


class Quadriphase(Node):
    """K4(i), where the root is i."""

    def __init__(self, root: Root) -> None:
        super().__init__(8)
        self.root = root

    def submatrix(self, rows: Array, columns: Array, domain: Domain) -> Array:
        printed = "00000000 01302132 03211230 00113322 02131302 01233210 03320112 02022020"
        exponents = np.array([[int(digit) for digit in row] for row in printed.split()])
        return domain.powers(self.root, exponents[np.ix_(rows, columns)])


class Signs(Node):
    """A ±1 matrix with no tensor structure; `negative(rows, columns)` broadcasts."""

    def __init__(
        self, order: int, negative: Callable[[Array, Array], Array], paley_field: int | None = None
    ) -> None:
        super().__init__(order)
        self.negative, self.paley_field = negative, paley_field

    def submatrix(self, rows: Array, columns: Array, domain: Domain) -> Array:
        return domain.signs(self.negative(rows[:, None], columns))


class Table(Node):
    """Entries that a user gave, each good to a relative error of `tol`.

    Unless the `search` for structure is due, it has found no tensor factors. What it found instead
    is `faster`: an equal chain, whose M* is that of its pieces.
    """

    def __init__(
        self,
        entries: Array,
        tol: float,
        search: Literal["due", "finished", "cut short"] = "due",
        faster: Operator | None = None,
    ) -> None:
        super().__init__(len(entries))
        self.entries, self.tol, self.search, self.faster = entries, tol, search, faster

    def submatrix(self, rows: Array, columns: Array, domain: Domain) -> Array:
        return adopted(self.entries[np.ix_(rows, columns)], domain)

    def largest_entry(self, domain: Domain) -> Array:
        return adopted(self._largest, domain)

    @cached_property
    def _largest(self) -> Array:
        return largest_of(self.entries)


class Dense(Node):
    """Any entries, in any shape. `entries_in(domain)` gives them for a computation."""

    def __init__(self, shape: tuple[int, ...], entries_in: Callable[[Domain], Array]) -> None:
        super().__init__(*shape)
        self.entries_in = entries_in

    def submatrix(self, rows: Array, columns: Array, domain: Domain) -> Array:
        entries: Array = self.entries_in(domain)[np.ix_(rows, columns)]
        return entries

    def largest_entry(self, domain: Domain) -> Array:
        return largest_of(self.entries_in(domain))


class BackCirculant(Node):
    """From a sequence that a user gave, with the `tol` of a table."""

    def __init__(self, entries: Array, tol: float) -> None:
        super().__init__(len(entries))
        self.entries, self.tol = entries, tol

    def submatrix(self, rows: Array, columns: Array, domain: Domain) -> Array:
        return adopted(self.entries[(rows[:, None] + columns) % self.order], domain)

    def largest_entry(self, domain: Domain) -> Array:
        return adopted(largest_of(self.entries), domain)


class Kronecker(Node):
    """The tensor product of the factors.

    With `backwards`, an entry is its last factor's times the one's before, as in an inverse.
    """

    def __init__(self, factors: tuple[Node, ...], *, backwards: bool = False) -> None:
        super().__init__(
            math.prod(one.order for one in factors), math.prod(one.width for one in factors)
        )
        self.factors, self.backwards = factors, backwards

    @property
    def parts(self) -> tuple[Node, ...]:
        return self.factors

    @property
    def terms(self) -> int:
        return math.prod(factor.terms for factor in self.factors)

    def submatrix(self, rows: Array, columns: Array, domain: Domain) -> Array:
        if len(self.factors) == 1:
            return self.factors[0].submatrix(rows, columns, domain)
        # Halving keeps all but the last product small.
        middle = len(self.factors) // 2
        left, right = (
            Kronecker(half, backwards=self.backwards)
            for half in (self.factors[:middle], self.factors[middle:])
        )
        return (domain.opposite if self.backwards else domain).multiply(
            left._repeating_block(rows // right.order, columns // right.width, domain),
            right._repeating_block(rows % right.order, columns % right.width, domain),
        )

    def largest_entry(self, domain: Domain) -> Array:
        entries = []
        for factor in self.factors:  # A comprehension would take a second frame at each level.
            entries.append(factor.largest_entry(domain))
        return reduce(domain.multiply, entries)

    def _repeating_block(self, rows: Array, columns: Array, domain: Domain) -> Array:
        rows, row_places = np.unique(rows, return_inverse=True)
        columns, column_places = np.unique(columns, return_inverse=True)
        return self.submatrix(rows, columns, domain).take(column_places, 1).take(row_places, 0)


class DirectSum(Node):
    """The blocks along a diagonal, with zeros beside them."""

    def __init__(self, blocks: tuple[Node, ...]) -> None:
        super().__init__(sum(one.order for one in blocks), sum(one.width for one in blocks))
        self.blocks = blocks

    @property
    def parts(self) -> tuple[Node, ...]:
        return self.blocks

    @property
    def terms(self) -> int:
        return max(block.terms for block in self.blocks)

    def submatrix(self, rows: Array, columns: Array, domain: Domain) -> Array:
        entries = np.zeros((len(rows), len(columns)), self.largest_entry(domain).dtype)
        top = left = 0
        for block in self.blocks:
            own_rows = np.flatnonzero((top <= rows) & (rows < top + block.order))
            own_columns = np.flatnonzero((left <= columns) & (columns < left + block.width))
            if len(own_rows) and len(own_columns):
                part = block.submatrix(rows[own_rows] - top, columns[own_columns] - left, domain)
                entries = entries.astype(np.result_type(entries.dtype, part.dtype), copy=False)
                entries[np.ix_(own_rows, own_columns)] = part
            top, left = top + block.order, left + block.width
        return entries

    def largest_entry(self, domain: Domain) -> Array:
        return largest_of(np.concatenate([block.largest_entry(domain) for block in self.blocks]))


class Side(NamedTuple):
    """What happens to the rows, or the columns: line i is line `index(i)` times `scale(i)`."""

    index: IndexMap | None = None  # type: ignore[assignment]
    scale: Callable[[Array, Domain], Array] | None = None
    largest: int = 0
    """The line whose scale is the largest."""
    values: Array | None = None
    """All the scales, if they are stored. A plan then need not gather them."""
    seed: int | None = None
    """The seed, if the scales are the signs of `randomised`. The engine then makes them."""


class Diagonal(Node):
    """The identity, with its lines scaled by any elements."""

    def __init__(self, order: int, side: Side) -> None:
        super().__init__(order)
        self.side = side

    @property
    def terms(self) -> int:
        return 1

    def submatrix(self, rows: Array, columns: Array, domain: Domain) -> Array:
        values = self.side.scale(rows, domain) if self.side.scale else domain.integers(1)
        return np.where(rows[:, None] == columns, values[:, None], domain.integers(0))

    def largest_entry(self, domain: Domain) -> Array:
        line = np.array([self.side.largest])
        return largest_of(self.submatrix(line, line, domain))


class Selection(Node):
    """These rows of the identity of order `taken`."""

    def __init__(self, indices: Array, taken: int) -> None:
        super().__init__(len(indices), taken)
        self.indices = indices

    @cached_property
    def terms(self) -> int:
        return int(np.unique(self.indices, return_counts=True)[1].max())

    def submatrix(self, rows: Array, columns: Array, domain: Domain) -> Array:
        return np.asarray(
            domain.integers([0, 1])[(self.indices[rows, None] == columns).view(np.uint8)]
        )

    def largest_entry(self, domain: Domain) -> Array:
        return domain.integers(1)


class Rearranged(Node):
    """The base, with its rows and columns permuted and scaled."""

    def __init__(self, base: Node, rows: Side, columns: Side) -> None:
        super().__init__(base.order)
        self.base, self.rows, self.columns = base, rows, columns

    def submatrix(self, rows: Array, columns: Array, domain: Domain) -> Array:
        entries = self.base.submatrix(
            self.rows.index(rows) if self.rows.index else rows,
            self.columns.index(columns) if self.columns.index else columns,
            domain,
        )
        if self.rows.scale:
            entries = domain.multiply(self.rows.scale(rows, domain)[:, None], entries)
        if self.columns.scale:
            entries = domain.multiply(entries, self.columns.scale(columns, domain))
        return entries

    def largest_entry(self, domain: Domain) -> Array:
        largest = self.base.largest_entry(domain)
        for side in self.rows, self.columns:
            if side.scale:
                largest = domain.multiply(largest, side.scale(np.array([side.largest]), domain))
        return largest


class Transposed(Node):
    """The transpose, and with `inverted`, M*: the transpose of the entries' inverses."""

    def __init__(self, base: Node, *, inverted: bool) -> None:
        super().__init__(base.width, base.order)
        self.base, self.inverted = base, inverted

    @property
    def terms(self) -> int:
        return self.base.terms

    def submatrix(self, rows: Array, columns: Array, domain: Domain) -> Array:
        entries = self.base.submatrix(columns, rows, domain).T
        return domain.invert(entries) if self.inverted else entries

    def largest_entry(self, domain: Domain) -> Array:
        largest = self.base.largest_entry(domain)
        return domain.invert(largest) if self.inverted else largest


class Conjugated(Node):
    """The conjugates of the entries."""

    def __init__(self, base: Node) -> None:
        super().__init__(base.order, base.width)
        self.base = base

    @property
    def terms(self) -> int:
        return self.base.terms

    def submatrix(self, rows: Array, columns: Array, domain: Domain) -> Array:
        return domain.conjugate(self.base.submatrix(rows, columns, domain))

    def largest_entry(self, domain: Domain) -> Array:
        return self.base.largest_entry(domain)
