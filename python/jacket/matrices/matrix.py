"""The Matrix: an operator that is a generalised Butson Hadamard matrix."""

from __future__ import annotations

from jacket._exports import attribute, public
from jacket.matrices.nodes import Diagonal, Kronecker, Side, Transposed
from jacket.matrices.operator import Operator


@public
class Matrix(Operator):
    """A generalised Butson Hadamard matrix: an `Operator` with M M* = nI. Constructors make one.

    >>> M = jk.kron(jk.k2(2), jk.sylvester(2))
    >>> M.order, M.factors
    (8, (k2(2), sylvester(2)))
    >>> M @ np.arange(8)
    array([ 28,  -4,  -4,   0, -20,   0,   0,   0])
    """

    __slots__ = ()

    @property
    def order(self) -> int:
        """The number of rows, and of columns."""
        return self._node.order

    @property
    def factors(self) -> tuple[Matrix, ...]:
        """The matrices whose tensor product this is, or else the matrix alone."""
        return self._factors or (self,)

    @attribute
    def star(self) -> Matrix:
        """M*, the transpose of the inverses of the entries. It is n times the inverse of M."""
        return self._keeping(
            "star", lambda: self._derived("star", Transposed(self._node, inverted=True))
        )

    def _inverted(self) -> Operator:
        order = self.order
        scale = Side(scale=lambda _, domain: domain.invert(domain.integers(order)))
        return Operator(
            Kronecker((Diagonal(1, scale), self.star._node)), self._domain, self._description
        )
