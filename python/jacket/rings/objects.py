"""Any other ring, as object arrays: large integers, fractions, SymPy expressions, quaternions."""

from __future__ import annotations

import itertools
import math
import sys
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from jacket._checks import Array, as_array
from jacket.rings import symbolic
from jacket.rings.domain import Domain, Root
from jacket.rings.numbers import RootsOnCircle, product_mod


def _each(function: Callable[..., Any], *arrays: Array) -> Array:
    with np.errstate(all="ignore"):  # Flags that Python code leaves behind are not NumPy's errors.
        return np.asarray(np.frompyfunc(function, len(arrays), 1)(*arrays), object)


def _exact(value: Any) -> Any:
    """Floats become the rationals that they are, and NumPy's integers ones that cannot wrap."""
    if isinstance(value, (bool, np.bool_, np.integer)):
        return int(value)
    if isinstance(value, (complex, np.complexfloating)):
        imaginary = value.imag and symbolic.require_sympy().I * _exact(value.imag)
        return _exact(value.real) + (imaginary or 0)
    if isinstance(value, (float, np.floating)) and math.isfinite(value):
        return _quotient(*value.as_integer_ratio())
    return value


def is_rational(value: Any) -> bool:
    """Whether it is an int or a Fraction. Only a program that has one imports that class."""
    return isinstance(value, (int, getattr(sys.modules.get("fractions"), "Fraction", int)))


def _quotient(dividend: Any, divisor: Any) -> Any:
    if isinstance(dividend, int) and is_rational(divisor):
        import fractions  # It imports decimal, which is slow to load.

        fraction = dividend / fractions.Fraction(divisor)
        return fraction.numerator if fraction.denominator == 1 else fraction
    return dividend / divisor


def _tidy(value: Any) -> Any:
    return symbolic.normal_form(value) if symbolic.is_symbolic(value) else value


def _inverse(value: Any) -> Any:
    return symbolic.inverse(value) if symbolic.is_symbolic(value) else _quotient(1, value)


def _conjugate(value: Any) -> Any:
    if symbolic.is_symbolic(value):
        return symbolic.conjugate(value)
    return value.conjugate() if hasattr(value, "conjugate") else value


def _is_unit(value: Any) -> bool:
    if isinstance(value, float):  # Only infinities and NaN are still floats.
        return False
    if symbolic.is_symbolic(value):
        return value.is_finite is not False and value == value and not symbolic.is_zero(value)
    try:
        return bool(_inverse(value) * value == 1 or value != 0)
    except ArithmeticError:
        return False


def _equal(a: Any, b: Any) -> bool:
    if a == b:
        return True
    difference = a + -b
    return symbolic.is_symbolic(difference) and symbolic.is_zero(difference)


def _distinct(values: Array) -> list[Any]:
    """Without the rational numbers, which commute with everything."""
    others = [value for value in values if not is_rational(value)]
    try:
        return list(dict.fromkeys(others))
    except TypeError:
        return others


class Objects(RootsOnCircle):
    """Their products need not commute."""

    ring = object

    @property
    def opposite(self) -> Domain:
        return _OPPOSITE

    def clash(self, first: Iterable[Any], second: Iterable[Any]) -> tuple[Any, Any] | None:
        """One of each that do not commute, if there are such."""
        ours, theirs = (
            _distinct(_each(_exact, np.fromiter(values, object))) for values in (first, second)
        )
        for a, b in itertools.product(ours, theirs):
            declared = all(getattr(one, "is_commutative", False) for one in (a, b))
            if not declared and not _equal(a * b, b * a):
                return a, b
        return None

    def noncentral(self, values: Array) -> Any:
        """One of the values that may not commute with all the ring, or None."""
        declared = (one for one in values.flat if getattr(one, "is_commutative", None) is False)
        found = next(declared, None)
        return (self.clash(values.flat, values.flat) or [None])[0] if found is None else found

    def __str__(self) -> str:
        return "a ring of Python objects"

    def array(self, values: Any, name: str = "the input") -> Array:
        array = as_array(values, name)
        for value in array.flat if array.dtype.kind in "OSUMmV" else ():
            if (
                not (hasattr(value, "__neg__") and hasattr(value, "__mul__"))
                or array.dtype != object
            ):
                raise TypeError(f"{name} must be numeric or elements of a ring, not {value!r}")
        return _each(_exact, array)

    def export(self, a: Array) -> Array:
        return _each(_tidy, a)

    def add(self, a: Array, b: Array) -> Array:
        return np.asarray(a + b)

    def negate(self, a: Array) -> Array:
        return -a

    def conjugate(self, a: Array) -> Array:
        return self.export(_each(_conjugate, a))

    def multiply(self, a: Array, b: Array) -> Array:
        return self.export(a * b)

    def divide(self, a: Array, divisor: Array) -> Array:
        """Division asks less of an element than multiplication by a Fraction does."""
        return self.export(_each(_quotient, a, divisor))

    def matmul(self, a: Array, b: Array) -> Array:
        return self.export(a @ b)

    def is_unit(self, a: Array) -> Array:
        return _each(_is_unit, a).astype(bool)

    def invert(self, units: Array) -> Array:
        return _each(_inverse, units)

    def equal(self, a: Array, b: Array, tol: float = 0.0) -> Array:  # noqa: ARG002
        return _each(_equal, a, b).astype(bool)

    def powers(self, root: Root, exponents: Array) -> Array:
        steps = product_mod(exponents, root.value, root.order)
        return _each(lambda step: symbolic.root_of_unity(int(step), root.order), steps)

    def square_root(self, order: int) -> Array:
        whole = math.isqrt(order)
        return self.integers(whole if whole**2 == order else symbolic.require_sympy().sqrt(order))


class _Opposite(Objects):
    @property
    def opposite(self) -> Domain:
        return OBJECTS

    def multiply(self, a: Array, b: Array) -> Array:
        return super().multiply(b, a)

    def matmul(self, a: Array, b: Array) -> Array:
        return super().matmul(b.T, a.T).T


OBJECTS = Objects()
_OPPOSITE = _Opposite()
