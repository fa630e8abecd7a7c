"""The Operator: an immutable expression for a linear map."""

from __future__ import annotations

import sys
from collections.abc import Callable
from typing import Any, ClassVar, TypeVar, overload

import numpy as np
from numpy.typing import DTypeLike

from jacket._checks import Array
from jacket._exports import attribute, public, untraced
from jacket._limits import require_memory
from jacket._types import Foreign, Signals, method_array_to_array
from jacket.matrices import foreign_products
from jacket.matrices.commutation import transpose_clash
from jacket.matrices.description import Description
from jacket.matrices.indexing import entries_at
from jacket.matrices.nodes import Conjugated, Node, Transposed
from jacket.rings import LONG_NUMBERS, NUMBERS, Domain, Ring

_Self = TypeVar("_Self", bound="Operator")
_Kept = TypeVar("_Kept")


@public
class Operator:
    """A matrix that is held as a formula. Functions such as `compose` and `kron` make one.

    It is immutable, hashable and picklable, holds no dense entries unless it was given them,
    and multiplies by one fast plan. Two are equal when the same call makes them.

    >>> A = jk.compose(jk.select([0, 3], 4), jk.sylvester(4))
    >>> A.shape, A[1]
    ((2, 4), array([ 1, -1, -1,  1]))
    >>> A @ np.arange(4)
    array([6, 0])
    """

    __slots__ = (
        "__weakref__", "_description", "_domain", "_factors", "_hash", "_invert", "_kept", "_node",
    )  # fmt: skip
    __array_priority__ = 100.0  # makes NumPy leave `x @ A` to __rmatmul__
    __array_function__ = foreign_products.array_function
    __array_wrap__ = property(foreign_products.array_wrap)
    _product: ClassVar[Callable[[Operator, Any, bool], Any]]  # from the layer above

    def __init__(
        self,
        node: Node,
        domain: Domain,
        description: Description,
        factors: tuple[Any, ...] = (),
        invert: Callable[[], Operator] | None = None,
    ) -> None:
        if not isinstance(node, Node):
            kind = type(self).__name__
            raise TypeError(f"make a {kind} with a constructor, such as jk.asmatrix(array)")
        self._node = node
        self._domain = domain
        self._description = description
        self._factors = factors
        self._invert = invert
        self._hash = hash(description.identity)
        self._kept: dict[str, Any] = {}
        if "pandas" in sys.modules:
            foreign_products.make_pandas_defer()

    def _keeping(self, name: str, make: Callable[[], _Kept]) -> _Kept:
        """Solvers and compiled programs ask for an attribute such as `H` at every step."""
        kept: _Kept = (
            self._kept[name] if name in self._kept else self._kept.setdefault(name, make())
        )
        return kept

    @attribute
    def _text(self) -> str:
        """The expression as JSON. A compiled program serves any operator that has the same text."""
        from jacket.matrices.records import to_text

        return self._keeping("text", lambda: to_text(self))

    @property
    def shape(self) -> tuple[int, int]:
        """The number of rows, and of columns."""
        return self._node.order, self._node.width

    @property
    def ring(self) -> Ring:
        """None for real or complex entries, a `Zmod`, a `galois.GF` class, or `object`."""
        return self._domain.ring

    @attribute
    def dtype(self) -> np.dtype[Any]:
        """The dtype of the entries."""
        with np.errstate(all="ignore"):  # The bound may overflow, but only its type is used.
            return self._node.largest_entry(self._domain).dtype

    @attribute
    def T(self: _Self) -> _Self:  # noqa: N802
        """The transpose. TypeError if its entries would have to commute, and do not."""
        if self.ring is object and (clash := transpose_clash(self._node)):
            raise TypeError(
                f"the transpose of {self!r} needs entries that commute, and {clash[0]} and "
                f"{clash[1]} do not; x @ M, .H and .star need none"
            )
        return self._keeping("T", self._unchecked_transpose)

    def _unchecked_transpose(self: _Self) -> _Self:
        return self._derived("T", Transposed(self._node, inverted=False))

    @attribute
    def H(self: _Self) -> _Self:  # noqa: N802
        """The conjugate transpose. In a ring with no conjugation it is the transpose."""
        return self._keeping(
            "H", lambda: self._derived("H", Conjugated(Transposed(self._node, inverted=False)))
        )

    def _derived(self: _Self, name: str, node: Node) -> _Self:
        """An attribute that undoes itself, and that commutes with `kron` and with `inverse`."""
        call = self._description
        if call.function is getattr and call.arguments[1] == name:
            original: _Self = call.arguments[0]
            return original
        factors = tuple(
            factor._unchecked_transpose() if name == "T" else getattr(factor, name)
            for factor in self._factors
        )
        description = Description(getattr, self, name)
        return type(self)(
            node, self._domain, description, factors, lambda: getattr(self.inverse, name)
        )

    @attribute
    def inverse(self) -> Operator:
        """The inverse, piece by piece. ValueError names a piece that has none."""
        return self._keeping("inverse", self._described_inverse)

    def _described_inverse(self) -> Operator:
        call = self._description
        if call.function is getattr and call.arguments[1] == "inverse":
            original: Operator = call.arguments[0]
            return original
        made = self._inverted()
        description = Description(getattr, self, "inverse")
        return Operator(made._node, self._domain, description, made._factors, lambda: self)

    def _inverted(self) -> Operator:
        if self._invert is None or self.shape[0] != self.shape[1]:
            raise ValueError(
                f"{self!r} has no inverse, as its shape is {self.shape}; see .T and .H"
            )
        return self._invert()

    @untraced
    def dense(self, dtype: DTypeLike | None = None) -> Array:
        """Builds all the entries, from the formula that defines them.

        Args:
            dtype: The dtype of the result. By default it is the operator's own.

        Returns:
            A new array of the operator's shape.

        Raises:
            TypeError: If the dtype cannot hold the entries.
            ValueError: If the array could not fit in memory.

        Examples:
            >>> jk.sylvester(2).dense(float)
            array([[ 1.,  1.],
                   [ 1., -1.]])
        """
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
        size = self.shape[0] * self.shape[1] * dtype.itemsize
        require_memory(
            size, f"a dense matrix of {size_of(self.shape)}", "`@` and jk.ght never build it"
        )

    def _entries(self, domain: Domain) -> Array:
        self._require_room(self.dtype)
        indices, columns = map(np.arange, self.shape)
        entries = np.zeros(self.shape, self.dtype)  # not empty: a later block may widen them all
        for rows in self._node.row_blocks(len(indices)):
            block = self._node.submatrix(indices[rows], columns, domain)
            entries = entries.astype(np.result_type(entries.dtype, block.dtype), copy=False)
            entries[rows] = block
        return entries

    @untraced
    def __getitem__(self, key: Any) -> Any:
        """What `dense()[key]` is, with only those entries built."""
        return entries_at(self._node, self._domain, key)

    def __array__(self, dtype: DTypeLike | None = None, *, copy: bool | None = None) -> Array:
        if copy is False:
            raise ValueError("an operator holds no array to share; its entries are made on request")
        foreign_products.check_dense_use(self, sys._getframe(1))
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
        """Multiplies a vector by the operator. SciPy's solvers use this name.

        Args:
            x: The vector.

        Returns:
            `A @ x`.

        Examples:
            >>> jk.select([1], 2).matvec([3, 4])
            array([4])
        """
        return self @ x

    @method_array_to_array
    def rmatvec(self, x: Any) -> Any:
        """Multiplies a vector by the operator's conjugate transpose.

        Args:
            x: The vector.

        Returns:
            `A.H @ x`.

        Examples:
            >>> jk.select([1], 2).rmatvec([4])
            array([0, 4])
        """
        return self.H @ x

    @method_array_to_array
    def matmat(self, x: Any) -> Any:
        """Multiplies many columns by the operator, in one call.

        Args:
            x: An array with a vector in each column.

        Returns:
            `A @ x`.

        Examples:
            >>> jk.select([1], 2).matmat([[1, 2], [3, 4]])
            array([[3, 4]])
        """
        return self @ x

    @method_array_to_array
    def rmatmat(self, x: Any) -> Any:
        """Multiplies many columns by the operator's conjugate transpose, in one call.

        Args:
            x: An array with a vector in each column.

        Returns:
            `A.H @ x`.

        Examples:
            >>> jk.select([1], 2).rmatmat([[3, 4]])
            array([[0, 0],
                   [3, 4]])
        """
        return self.H @ x

    def linear_operator(self, dtype: DTypeLike | None = None) -> Any:
        """This operator as a `scipy.sparse.linalg.LinearOperator`, for SciPy's solvers and PyLops.

        Unlike `aslinearoperator`, it multiplies many columns in one call, and its dtype is not an
        integer type just because the entries are ±1. Solvers that trust that dtype would round.

        Args:
            dtype: The dtype that it reports, and that integer input is converted to. By default
                it is float64, or complex128 if the entries are complex.

        Returns:
            The `LinearOperator`, whose adjoint is the conjugate transpose.

        Raises:
            TypeError: If the dtype is real and the entries are complex, or if the operator is over
                a finite ring and no dtype is given.

        Examples:
            >>> jk.sylvester(2).linear_operator() @ np.array([1, 2])
            array([ 3., -1.])
        """
        from jacket.matrices.scipy_operator import as_linear_operator

        return as_linear_operator(self, dtype)

    def __eq__(self, other: object) -> Any:
        if isinstance(other, np.ndarray):
            return self.dense() == other
        if not isinstance(other, Operator):
            return NotImplemented
        return self._description.matches(other._description)

    def __ne__(self, other: object) -> Any:
        equal = self == other
        return ~equal if isinstance(equal, np.ndarray) else not equal

    def __hash__(self) -> int:
        return self._hash

    def __repr__(self) -> str:
        return str(self._description)

    def __copy__(self: _Self) -> _Self:
        return self

    def __deepcopy__(self: _Self, _memo: object) -> _Self:
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return self._description.reduce()


def size_of(shape: tuple[int, int]) -> str:
    return f"order {shape[0]}" if shape[0] == shape[1] else f"shape {shape}"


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
