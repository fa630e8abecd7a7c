"""The real and complex numbers, in floating point. Integers stay integers while they fit."""

from __future__ import annotations

import cmath
import math
from typing import Any

import numpy as np

from jacket._checks import Array, as_array
from jacket.rings.domain import Domain, Root

_QUARTER_TURNS = np.array([1, -1j, -1, 1j])


def largest_magnitude(integers: Array) -> int:
    return max(int(integers.max(initial=0)), -int(integers.min(initial=0)))


class RootsOnCircle(Domain):
    """Rings whose roots of unity are complex numbers, which an exponent names exactly."""

    def root(self, order: int, value: Any = None) -> Root:
        if value is None:
            return Root(order, 1 % order)
        try:
            number = complex(value)
        except (TypeError, ValueError):
            raise TypeError(f"a root of unity must be a number, not {value!r}") from None
        steps = round(-cmath.phase(number) / math.tau * order) if cmath.isfinite(number) else 0
        if not abs(number - cmath.exp(-1j * math.tau * steps / order)) <= min(1e-6, 1 / order):
            fault = f"its power {order} is not 1"
        elif math.gcd(steps, order) != 1:
            fault = f"its order is {order // math.gcd(steps, order)}"
        else:
            return Root(order, steps % order)
        raise ValueError(
            f"{value} is not a primitive root of unity of order {order}: {fault}; "
            f"use exp(2πi·k/{order}) with k coprime to {order}"
        )

    def root_power(self, root: Root, exponent: int) -> Root:
        shared = math.gcd(exponent, root.order)
        order = root.order // shared
        return Root(order, root.value * (exponent // shared) % order)


def product_mod(a: Array, b: Array | int, modulus: int) -> Array:
    """a·b mod `modulus` for non-negative values below it, without overflow."""
    if modulus <= 2**31:
        return np.asarray(a * b % modulus)
    exact = a.astype(object) * np.asarray(b).astype(object) % modulus
    return np.asarray(exact).astype(a.dtype)


class Numbers(RootsOnCircle):
    ring = None
    exact = False

    def __init__(self, real: type[np.floating[Any]]) -> None:
        self._real = np.dtype(real)
        self._complex = np.result_type(real, np.complex64)

    def __str__(self) -> str:
        return "the real or complex numbers"

    def array(self, values: Any, name: str = "the input") -> Array:
        """The narrowest of int64, real and complex that holds the values."""
        array = as_array(values, name)
        if array.dtype == object:
            array = self._from_objects(array, name)
        if array.dtype.kind in "biu":
            fits = array.dtype.itemsize < 8 or largest_magnitude(array) < 2**63
            return array.astype(np.int64 if fits else self._real, copy=False)
        if array.dtype.kind not in "fc" and not np.can_cast(array.dtype, np.clongdouble):
            raise TypeError(f"{name} must be numeric, not of dtype {array.dtype}")
        if array.dtype.kind == "c":
            if array.imag.any():
                return array.astype(np.result_type(array.dtype, self._complex), copy=False)
            array = array.real
        array = array.astype(np.promote_types(array.dtype, self._real), copy=False)
        if array.size and not array.item(0).is_integer():
            return array
        whole = np.abs(array).max(initial=0) <= 2**53 and (array == np.rint(array)).all()
        return array.astype(np.int64) if whole else array

    @staticmethod
    def _from_objects(array: Array, name: str) -> Array:
        try:
            return array.astype(complex)
        except (TypeError, ValueError):
            raise TypeError(f"{name} must be numeric") from None

    def integers(self, values: Any) -> Array:
        is_small = type(values) is int and abs(values) < 2**63
        return np.array([values]) if is_small else super().integers(values)

    def require_order(self, order: int) -> None:
        """Every order is a unit here."""

    def add(self, a: Array, b: Array) -> Array:
        return np.asarray(a + b)

    def negate(self, a: Array) -> Array:
        return -a

    def conjugate(self, a: Array) -> Array:
        return np.asarray(a.conj() + 0) if a.dtype.kind == "c" else a  # with no negative zeros

    def multiply(self, a: Array, b: Array) -> Array:
        integers = a.dtype.kind == b.dtype.kind == "i"
        if integers and largest_magnitude(a) * largest_magnitude(b) >= 2**63:
            a = a.astype(self._real)
        return np.asarray(a * b)

    def matmul(self, a: Array, b: Array) -> Array:
        dtype = np.result_type(a.dtype, b.dtype, self._real)
        return np.asarray(a.astype(dtype, copy=False) @ b.astype(dtype, copy=False))

    def is_unit(self, a: Array) -> Array:
        return np.asarray(np.isfinite(a) & (a != 0))

    def invert(self, units: Array) -> Array:
        if units.dtype.kind == "i" and largest_magnitude(units) <= 1:
            return units
        return np.asarray(1 / units.astype(np.result_type(units.dtype, self._real), copy=False))

    def equal(self, a: Array, b: Array, tol: float = 0.0) -> Array:
        if tol == 0 or a.dtype.kind == b.dtype.kind == "i":
            return np.asarray(a == b)
        return np.asarray(np.abs(a - b) <= tol * np.abs(b))

    def powers(self, root: Root, exponents: Array) -> Array:
        order = root.order
        if exponents.size > order:
            return np.asarray(self.powers(root, np.arange(order))[exponents])
        return self.clockwise(product_mod(exponents, root.value, order), order)

    def clockwise(self, steps: Array, order: int) -> Array:
        """exp(-2πi·steps/order), for any real steps."""
        # Whole quarter turns are exact, and they leave a small angle that is accurate.
        steps = steps.astype(np.longdouble)
        quarters = np.rint(4 * steps / order)
        angle = (4 * steps - quarters * order) / order * 2 * np.arctan(np.longdouble(1))
        turned = np.exp(-1j * angle.astype(self._real)) * _QUARTER_TURNS[quarters.astype(int) % 4]
        return np.asarray(turned + 0, self._complex)  # Adding 0 clears negative zeros.

    def square_root(self, order: int) -> Array:
        return np.sqrt(np.array([order], np.longdouble)).astype(self._real)


NUMBERS = Numbers(np.float64)
INTEGERS = Numbers(np.float64)
"""The same arithmetic, as a sign to the planner that integer entries must stay exact."""
LONG_NUMBERS = Numbers(np.longdouble)
