"""Galois fields. The galois package does the arithmetic; elements are its integers."""

from __future__ import annotations

from functools import cached_property, partial
from typing import Any

import numpy as np

from jacket._checks import Array
from jacket.rings.domain import Root
from jacket.rings.finite import FiniteDomain


class Field(FiniteDomain):
    def __init__(self, field: Any) -> None:
        super().__init__(int(field.order))
        self.ring = field
        self.characteristic = int(field.characteristic)

    def __str__(self) -> str:
        return f"GF({self.size})"

    @property
    def definition(self) -> dict[str, Any]:
        """The arguments of `galois.GF`, as another process could not find the class by its name."""
        options = {"order": self.size, "primitive_element": int(self.ring.primitive_element)}
        if self.size != self.characteristic:
            options["irreducible_poly"] = int(self.ring.irreducible_poly)
        return options

    def __reduce__(self) -> tuple[Any, ...]:
        """Unpickles as the galois class."""
        import galois

        options = self.definition
        return partial(galois.GF, options.pop("order"), verify=False, **options), ()

    def array(self, values: Any, name: str = "the input") -> Array:
        array = self._integers_only(values, name)
        self.require_elements(array, name)
        return array.astype(self.dtype, copy=False)

    def require_elements(self, array: Array, name: str = "the input") -> None:
        if array.size and not 0 <= int(array.min()) <= int(array.max()) < self.size:
            raise ValueError(
                f"{name} must be from 0 to {self.size - 1} to name elements of {self}; "
                "negate in the field, as in -GF(1)"
            )

    def export(self, a: Array) -> Array:
        elements: Array = a.astype(self.ring.dtypes[-1]).view(self.ring)
        return elements

    def _plain(self, elements: Array) -> Array:
        return np.asarray(elements).astype(self.dtype, copy=False)

    def integers(self, values: Any) -> Array:
        return self.array(np.atleast_1d(values).astype(object) % self.characteristic)

    def add(self, a: Array, b: Array) -> Array:
        return self._plain(self.export(a) + self.export(b))

    def negate(self, a: Array) -> Array:
        return self._plain(-self.export(a))

    def multiply(self, a: Array, b: Array) -> Array:
        return self._plain(self.export(a) * self.export(b))

    def matmul(self, a: Array, b: Array) -> Array:
        return self._plain(self.export(a) @ self.export(b))

    def is_unit(self, a: Array) -> Array:
        return np.asarray(a != 0)

    def invert(self, units: Array) -> Array:
        return self._plain(np.reciprocal(self.export(units)))

    @property
    def longest_length(self) -> int:
        return self.size - 1

    @property
    def unit_count(self) -> int:
        return self.size - 1

    def _default_root(self, order: int) -> int:
        return self._power(int(self.ring.primitive_element), (self.size - 1) // order)

    def _square_roots(self, order: int) -> list[int]:
        element = self.export(self.integers(order))
        if not element.is_square().all():  # type: ignore[attr-defined]
            return []
        root = np.sqrt(element)
        return [int(root[0]), int(-root[0])]

    def _power(self, element: int, exponent: int) -> int:
        return int(self.ring(element) ** exponent)

    @cached_property
    def tables(self) -> tuple[Array, Array]:
        """The powers of the primitive element, and each of them plus one."""
        generator = Root(self.size - 1, int(self.ring.primitive_element))
        powers = self.powers(generator, np.arange(generator.order))
        return powers.astype(np.uint64), self.add(powers, self.integers(1)).astype(np.uint64)
