"""The Matrix: an immutable expression for a generalised Butson Hadamard matrix."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from jacket._checks import Array, public, require_memory, row_blocks, shape_of
from jacket.matrices.description import Description
from jacket.matrices.nodes import Node, Table, Transposed
from jacket.rings import LONG_NUMBERS, NUMBERS, Domain, Ring


@public
class Matrix:
    """A generalised Butson Hadamard matrix: M M* = nI. Make one with a constructor.

    It is immutable, hashable and picklable, holds no dense entries unless it was given them,
    and multiplies by a fast transform. Two are equal when the same call makes them.

    >>> M = jk.kron(jk.k2(2), jk.sylvester(2))
    >>> M.order, M.factors
    (8, (k2(2), sylvester(2)))
    >>> M @ np.arange(8)
    array([ 28,  -4,  -4,   0, -20,   0,   0,   0])
    """

    __slots__ = ("__weakref__", "_description", "_domain", "_factors", "_hash", "_node")
    __array_priority__ = 100.0  # makes NumPy leave `x @ M` to __rmatmul__

    def __init__(
        self, node: Node, domain: Domain, description: Description, factors: tuple[Matrix, ...] = ()
    ) -> None:
        if not isinstance(node, Node):
            raise TypeError("make a Matrix with a constructor, such as jk.asmatrix(array)")
        self._node = node
        self._domain = domain
        self._description = description
        self._factors = factors
        self._hash = hash(description.identity)

    @property
    def order(self) -> int:
        """The number of rows, and of columns."""
        return self._node.order

    @property
    def shape(self) -> tuple[int, int]:
        """(order, order)."""
        return self.order, self.order

    @property
    def ring(self) -> Ring:
        """None for real or complex entries, a `Zmod`, a `galois.GF` class, or `object`."""
        return self._domain.ring

    @property
    def dtype(self) -> np.dtype[Any]:
        """The dtype of the entries."""
        corner = np.zeros(1, int)
        return self._node.block(corner, corner, self._domain).dtype

    @property
    def factors(self) -> tuple[Matrix, ...]:
        """The matrices whose tensor product this is, or else the matrix alone."""
        return self._factors or (self,)

    @property
    def star(self) -> Matrix:
        """M*, the transpose of the inverses of the entries. It is n times the inverse of M."""
        return self._transposed("star")

    @property
    def T(self) -> Matrix:  # noqa: N802
        """The transpose."""
        return self._transposed("T")

    def _transposed(self, name: str) -> Matrix:
        call = self._description
        if call.function is getattr and call.arguments[1] == name:
            original: Matrix = call.arguments[0]
            return original
        node = Transposed(self._node, inverted=name == "star")
        factors = tuple(factor._transposed(name) for factor in self._factors)
        return Matrix(node, self._domain, Description(getattr, self, name), factors)

    def dense(self, dtype: DTypeLike | None = None) -> Array:
        """All the entries, from the defining formula. TypeError if `dtype` cannot hold them."""
        wanted = None if dtype is None else np.dtype(dtype)
        self._require_room(wanted or self.dtype)
        long = wanted is not None and wanted.char in "gG" and self._domain is NUMBERS
        entries = self._domain.export(self._entries(LONG_NUMBERS if long else self._domain))
        return entries if wanted is None else _cast(entries, wanted)

    def _require_room(self, dtype: np.dtype[Any]) -> None:
        size = self.order**2 * dtype.itemsize
        require_memory(
            size, f"a dense matrix of order {self.order}", "`@` and jk.ght never build it"
        )

    def _plain_entries(self) -> Array:
        """For reading only: a table's entries are not copied."""
        return self._node.entries if isinstance(self._node, Table) else self._entries(self._domain)

    def _entries(self, domain: Domain) -> Array:
        self._require_room(self.dtype)
        indices = np.arange(self.order)
        entries = np.zeros(self.shape, self.dtype)  # not empty: a later block may widen them all
        for rows in row_blocks(self.order, self.order):
            block = self._node.block(indices[rows], indices, domain)
            entries = entries.astype(np.result_type(entries.dtype, block.dtype), copy=False)
            entries[rows] = block
        return entries

    def __array__(self, dtype: DTypeLike | None = None, *, copy: bool | None = None) -> Array:
        if copy is False:
            raise ValueError("a Matrix holds no array to share; its entries are made on request")
        return np.asarray(self.dense(dtype))

    def __matmul__(self, x: Any) -> Any:
        return self._times(x, -1 if len(shape_of(x)) < 2 else -2)

    def __rmatmul__(self, x: Any) -> Any:
        return self.T._times(x, -1)

    def _times(self, x: Any, axis: int) -> Any:
        from jacket.planning.plan import plan  # the one import from a layer above

        return plan(self).forward(x.dense() if isinstance(x, Matrix) else x, axis)

    def matvec(self, x: Any) -> Any:
        """M x. This and `rmatvec` make `scipy.sparse.linalg.aslinearoperator(M)` work."""
        return self @ x

    def rmatvec(self, x: Any) -> Any:
        """The conjugate transpose times x, which differs from M* x unless all |entries| are 1."""
        if self.dtype.kind != "c":
            return self.T @ x
        return np.conj(self.T @ np.conj(x))

    rmatmat = rmatvec

    def __eq__(self, other: object) -> Any:
        if isinstance(other, np.ndarray):
            return self.dense() == other
        if not isinstance(other, Matrix):
            return NotImplemented
        return self._description.identity == other._description.identity

    def __ne__(self, other: object) -> Any:
        equal = self == other
        return ~equal if isinstance(equal, np.ndarray) else not equal

    def __hash__(self) -> int:
        return self._hash

    def __repr__(self) -> str:
        return str(self._description)

    def __reduce__(self) -> tuple[Any, ...]:
        return self._description.reduce()


def _cast(entries: Array, dtype: np.dtype[Any]) -> Array:
    if entries.dtype.kind == "c" and dtype.kind not in "cO":
        if entries.imag.any():
            raise TypeError(
                f"the entries are complex, and {dtype} would drop their imaginary parts"
            )
        entries = entries.real
    cast = entries.astype(dtype, copy=False)
    if dtype.kind in "biu" and not np.array_equal(cast, entries):
        raise TypeError(f"{dtype} cannot hold the entries exactly; use a wider or floating dtype")
    return cast
