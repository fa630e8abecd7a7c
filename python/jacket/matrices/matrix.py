"""The Matrix: an immutable expression for a generalised Butson Hadamard matrix."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, ClassVar, overload

import numpy as np
from numpy.typing import DTypeLike

from jacket._checks import Array, as_array, public, row_blocks
from jacket._limits import require_memory
from jacket._types import Foreign, Signals, method_array_to_array
from jacket.matrices.description import Description
from jacket.matrices.nodes import Node, Transposed
from jacket.rings import LONG_NUMBERS, NUMBERS, Domain, Ring
from jacket.rings.finite import FiniteDomain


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
    _product: ClassVar[Callable[[Matrix, Any, bool], Any]]  # from the layer above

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
        return self._node.largest_entry(self._domain).dtype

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
        long = (
            wanted is not None
            and wanted in (np.longdouble, np.clongdouble)
            and self._domain is NUMBERS
        )
        entries = self._domain.export(self._entries(LONG_NUMBERS if long else self._domain))
        return entries if wanted is None else _cast(entries, wanted)

    def _require_room(self, dtype: np.dtype[Any]) -> None:
        size = self.order**2 * dtype.itemsize
        require_memory(
            size, f"a dense matrix of order {self.order}", "`@` and jk.ght never build it"
        )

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

    @overload
    def __matmul__(self, x: Foreign) -> Foreign: ...
    @overload
    def __matmul__(self, x: Signals) -> Array: ...
    def __matmul__(self, x: Any) -> Any:
        return self._product(x, True)  # noqa: FBT003

    @overload
    def __rmatmul__(self, x: Foreign) -> Foreign: ...
    @overload
    def __rmatmul__(self, x: Signals) -> Array: ...
    def __rmatmul__(self, x: Any) -> Any:
        return self._product(x, False)  # noqa: FBT003

    @method_array_to_array
    def matvec(self, x: Any) -> Any:
        """M x. This and `rmatvec` make `scipy.sparse.linalg.aslinearoperator(M)` work."""
        return self @ x

    @method_array_to_array
    def rmatvec(self, x: Any) -> Any:
        """The conjugate transpose times x, which differs from M* x unless all |entries| are 1."""
        if self.dtype.kind not in "cO" or isinstance(self._domain, FiniteDomain):
            return self.T @ x
        return _conjugate(self.T @ _conjugate(x))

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

    def __copy__(self) -> Matrix:
        return self

    def __deepcopy__(self, _memo: object) -> Matrix:
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return self._description.reduce()


def _conjugate(x: Any) -> Any:
    array = x if hasattr(x, "conj") else as_array(x, "the input")
    if array.dtype == object and not all(hasattr(v, "conjugate") for v in np.ravel(array)):
        return array  # a ring with no conjugation
    return array.conj()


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
