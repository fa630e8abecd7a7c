"""The arithmetic that matrices, analysis and plans need from a ring."""

from __future__ import annotations

from abc import abstractmethod
from typing import Any, NamedTuple

import numpy as np

from jacket._checks import Array

Ring = Any
"""None, a `Zmod`, a `galois.GF` class, or `object`."""


class Root(NamedTuple):
    """A primitive root of unity: `value` itself in a finite ring, else exp(-2πi·value/order)."""

    order: int
    value: int


class Domain:  # With ABC for a base, each `isinstance` would take several times as long.
    """One ring's arithmetic, entry by entry, on plain NumPy arrays."""

    ring: Ring
    exact = True

    @abstractmethod
    def __str__(self) -> str: ...

    @abstractmethod
    def array(self, values: Any, name: str = "the input") -> Array:
        """A user's values as elements; TypeError if they are not of this ring."""

    @abstractmethod
    def add(self, a: Array, b: Array) -> Array: ...

    @abstractmethod
    def negate(self, a: Array) -> Array: ...

    @abstractmethod
    def multiply(self, a: Array, b: Array) -> Array: ...

    @abstractmethod
    def matmul(self, a: Array, b: Array) -> Array:
        """The product of two matrices."""

    @abstractmethod
    def is_unit(self, a: Array) -> Array: ...

    @abstractmethod
    def invert(self, units: Array) -> Array: ...

    @abstractmethod
    def root(self, order: int, value: Any = None) -> Root:
        """The default root of this order, or `value` once it is seen to give a GBH matrix."""

    @abstractmethod
    def root_power(self, root: Root, exponent: int) -> Root:
        """For an exponent that is coprime to the order or divides it."""

    @abstractmethod
    def powers(self, root: Root, exponents: Array) -> Array:
        """For exponents below the root's order."""

    @abstractmethod
    def square_root(self, order: int) -> Array:
        """A square root of the order, as one element."""

    @property
    def opposite(self) -> Domain:
        """The same elements with each product the other way round; itself, if they all commute."""
        return self

    def conjugate(self, a: Array) -> Array:
        """A finite ring has no conjugation."""
        return a

    def export(self, a: Array) -> Array:
        """Elements as the user expects to see them."""
        return a

    def integers(self, values: Any) -> Array:
        """The images of integers in the ring, as at least one dimension."""
        return self.array(np.atleast_1d(values))

    def equal(self, a: Array, b: Array, tol: float = 0.0) -> Array:  # noqa: ARG002
        return np.asarray(a == b)

    def is_one(self, a: Array, tol: float = 0.0) -> Array:
        return self.equal(a, self.integers(1), tol)

    def is_sign(self, a: Array, tol: float = 0.0) -> Array:
        return self.is_one(a, tol) | self.equal(a, self.integers(-1), tol)

    def signs(self, negative: Array) -> Array:
        """-1 where `negative` is set and 1 elsewhere."""
        return np.asarray(self.integers([1, -1])[negative.astype(np.uint8, copy=False)])

    def scalar(self, value: Any, name: str) -> Any:
        """One unit in a canonical, hashable form."""
        element = self.array(value, name)
        if element.ndim:
            raise TypeError(f"{name} must be a single value, not an array of shape {element.shape}")
        if not self.is_unit(element.reshape(1))[0]:
            raise ValueError(f"{name} must be a unit of {self}, but {value} has no inverse")
        return element.item()

    def root_value(self, root: Root) -> Any:
        return self.powers(root, np.array([1 % root.order])).item()

    def require_order(self, order: int) -> None:
        """The inverse divides by the order."""
        if self.is_unit(self.integers(order))[0]:
            return
        if order % 2 == 0 and self.is_one(self.integers(-1))[0]:
            raise ValueError(
                f"{self} has characteristic 2, so 1 and -1 are equal and the order {order} is "
                "not a unit; use an odd order or a ring of odd characteristic"
            )
        raise ValueError(
            f"the order {order} is not a unit of {self}, so the transform has no inverse; "
            "use an order that is coprime to the characteristic"
        )
