"""What Z/m and Galois fields share: elements are integers, and so are roots of unity."""

from __future__ import annotations

import math
from abc import abstractmethod
from bisect import bisect
from typing import Any

import numpy as np

from jacket._checks import Array, as_array
from jacket.rings.domain import Domain, Root
from jacket.rings.primes import divisors, prime_factors


class FiniteDomain(Domain):
    def __init__(self, size: int) -> None:
        self.size = size
        self.dtype: np.dtype[Any] = np.dtype(
            np.int64 if size <= 2**63 else np.uint64 if size < 2**64 else object
        )

    @property
    @abstractmethod
    def longest_length(self) -> int:
        """The lengths that have a Fourier matrix are the divisors of this."""

    @property
    @abstractmethod
    def unit_count(self) -> int: ...

    @abstractmethod
    def _default_root(self, order: int) -> int: ...

    @abstractmethod
    def _square_roots(self, order: int) -> list[int]: ...

    @abstractmethod
    def _power(self, element: int, exponent: int) -> int: ...

    def _integers_only(self, values: Any, name: str) -> Array:
        array = as_array(values, name)
        if array.dtype.kind in "biu" or (array.size == 0 and isinstance(values, (list, tuple))):
            return array.astype(np.uint64 if array.dtype.kind == "u" else np.int64, copy=False)
        if array.dtype == object and all(hasattr(value, "__index__") for value in array.flat):
            return np.array([int(value) for value in array.flat], object).reshape(array.shape)
        raise TypeError(
            f"{name} must be integers in {self}, not of dtype {array.dtype}; "
            "if the values are whole, convert them with .astype(int)"
        )

    def root(self, order: int, value: Any = None) -> Root:
        self.require_order(order)
        if self.longest_length % order:
            lengths = divisors(self.longest_length)
            at = bisect(lengths, order)
            nearest = ", ".join(map(str, lengths[max(at - 3, 0) : at + 3]))
            raise ValueError(
                f"{self} has no primitive root of unity of order {order}; the lengths that work "
                f"are the divisors of {self.longest_length}, such as {nearest}"
            )
        default = self._default_root(order) if order > 1 else 1
        if value is None:
            return Root(order, default)
        element = self.scalar(value, "the root")
        prefix = f"{element} is not a primitive root of unity of order {order} in {self}"
        if self._power(element, order) != 1:
            raise ValueError(f"{prefix}: its power {order} is not 1; {default} is one")
        for prime in set(prime_factors(order)):
            power = self.array([self._power(element, order // prime)])
            if not self.is_unit(self.add(power, self.integers(-1)))[0]:
                raise ValueError(
                    f"{prefix}: its power {order // prime}, less 1, is not a unit, so the matrix "
                    f"would not be GBH; {default} is one"
                )
        return Root(order, element)

    def root_power(self, root: Root, exponent: int) -> Root:
        order = root.order // math.gcd(exponent, root.order)
        return Root(order, self._power(root.value, exponent % root.order))

    def powers(self, root: Root, exponents: Array) -> Array:
        if exponents.size > root.order:
            return np.asarray(self.powers(root, np.arange(root.order))[exponents])
        # Two tables of about the square root of the order cover every exponent.
        step = math.isqrt(root.order) + 1
        low = self._geometric(root.value, step)
        high = self._geometric(self._power(root.value, step), step)
        return self.multiply(high[exponents // step], low[exponents % step])

    def _geometric(self, ratio: int, count: int) -> Array:
        terms = self.array([1])
        while len(terms) < count:
            later = self.multiply(terms, self.array([self._power(ratio, len(terms))]))
            terms = np.concatenate([terms, later])
        return terms

    def square_root(self, order: int) -> Array:
        if math.isqrt(order) ** 2 == order:
            return self.integers(math.isqrt(order))
        roots = self._square_roots(order)
        if not roots:
            raise ValueError(
                f'norm="ortho" needs a square root of {order}, and {self} has none; '
                'use norm="backward" or "forward"'
            )
        return self.array([min(roots)])

    def common_order(self, units: Array) -> int:
        """The least k for which every unit has k-th power 1."""
        elements, order = units.tolist(), self.unit_count
        for prime in prime_factors(order):
            if all(self._power(element, order // prime) == 1 for element in elements):
                order //= prime
        return order
