"""Normal forms, roots of unity and a test for zero, for SymPy expressions."""

from __future__ import annotations

import math
import operator
import sys
from functools import lru_cache, reduce
from typing import Any

_MATRIX_ORDER = 5
"""Matrices of this order satisfy no identity of degree below twice it."""


def is_symbolic(value: Any) -> bool:
    sympy = sys.modules.get("sympy")
    return sympy is not None and isinstance(value, sympy.Basic)


def require_sympy() -> Any:
    try:
        import sympy
    except ImportError:
        raise TypeError(
            "exact complex entries need SymPy; install it, or convert the input with "
            ".astype(complex)"
        ) from None
    return sympy


@lru_cache(maxsize=4096)
def root_of_unity(steps: int, order: int) -> Any:
    """exp(-2πi·steps/order), in square roots where plain ones suffice."""
    if 2 * steps % order == 0:
        return -1 if steps else 1
    sympy = require_sympy()
    root = sympy.exp(-2 * sympy.pi * sympy.I * sympy.Rational(steps, order))
    return sympy.expand(root, complex=True) if 24 % order == 0 else root


def _multiplied_out(expression: Any, power: Any = 1) -> Any:
    """SymPy leaves (a⁻¹)⁻¹ as it is if a does not commute, and at times a sum with a quaternion."""
    if expression.is_commutative:
        return expression**power
    if expression.is_Pow and expression.exp.is_Integer:
        return _multiplied_out(expression.base, expression.exp * power)
    if expression.is_Mul:
        sign = 1 if power > 0 else -1
        factors = [_multiplied_out(factor, sign) for factor in expression.args[::sign]]
        return reduce(operator.mul, factors * abs(power))
    if expression.is_Add:
        expression = reduce(operator.add, map(_multiplied_out, expression.args))
    return expression if power == 1 else expression**power


def conjugate(expression: Any) -> Any:
    """It reverses a product, which for symbols that do not commute only SymPy's adjoint does."""
    sympy = require_sympy()
    is_plain = expression.is_commutative or isinstance(expression, sympy.Quaternion)
    return expression.conjugate() if is_plain else sympy.adjoint(expression)


@lru_cache(maxsize=4096)
def normal_form(expression: Any) -> Any:
    """Expanded, with sums of roots of unity reduced by their cyclotomic polynomial."""
    sympy = require_sympy()
    if isinstance(expression, sympy.Quaternion):
        return sympy.Quaternion(*map(normal_form, expression.args[:4]))
    if not expression.is_commutative:
        tidied = _multiplied_out(expression)
        return normal_form(tidied) if isinstance(tidied, sympy.Quaternion) else sympy.expand(tidied)
    expanded = sympy.expand(expression)
    angles = {atom: atom.args[0] / (sympy.pi * sympy.I) for atom in expanded.atoms(sympy.exp)}
    angles = {atom: angle for atom, angle in angles.items() if angle.is_Rational}
    if not angles or not expanded.is_Add:
        return expanded
    half_turn = math.lcm(*(angle.q for angle in angles.values()))
    if half_turn % 2 == 0:
        angles[sympy.I] = sympy.Rational(1, 2)
    root = sympy.Dummy()
    polynomial = expanded.xreplace(
        {atom: root ** (angle * half_turn % (2 * half_turn)) for atom, angle in angles.items()}
    )
    if not polynomial.is_polynomial(root):
        return expanded
    remainder = sympy.rem(polynomial, sympy.cyclotomic_poly(2 * half_turn, root), root)
    return sympy.expand(remainder.xreplace({root: sympy.exp(sympy.pi * sympy.I / half_turn)}))


@lru_cache(maxsize=4096)
def inverse(expression: Any) -> Any:
    if not expression.is_commutative:
        return normal_form(expression**-1)
    return normal_form(require_sympy().radsimp(1 / expression, symbolic=False))


def _as_matrix(expression: Any, matrices: dict[Any, Any]) -> Any:
    """With a matrix for each part that does not commute and is no sum, product or power."""
    sympy = require_sympy()
    if expression.is_commutative:
        return expression * sympy.eye(_MATRIX_ORDER)
    if expression.is_Add or expression.is_Mul:
        parts = (_as_matrix(part, matrices) for part in expression.args)
        return reduce(operator.add if expression.is_Add else operator.mul, parts)
    if expression.is_Pow and expression.exp.is_Integer:
        return _as_matrix(expression.base, matrices) ** expression.exp
    import random  # Importing jacket should not wait for this.

    draw = random.Random(len(matrices))
    fresh = sympy.Matrix(_MATRIX_ORDER, _MATRIX_ORDER, lambda *_: draw.randint(-9999, 9999))
    return matrices.setdefault(expression, fresh)


@lru_cache(maxsize=4096)
def is_zero(expression: Any) -> bool:
    sympy = require_sympy()
    reduced = normal_form(expression)
    if isinstance(reduced, sympy.Quaternion):
        return all(map(is_zero, reduced.args[:4]))
    if not reduced.is_commutative:
        # Expanding settles polynomials, but does not cancel a sum against its inverse.
        inverts_sums = any(power.base.is_Add for power in reduced.atoms(sympy.Pow))
        return inverts_sums and all(map(is_zero, _as_matrix(reduced, {})))
    if reduced == 0 or not reduced.is_Add:
        return bool(reduced.is_zero)
    # One value that is plainly not zero settles it, much sooner than simplifying would.
    point = {symbol: k + sympy.Rational(10, 7) for k, symbol in enumerate(reduced.free_symbols)}
    sample = abs(reduced.xreplace(point).evalf(40))
    if sample.is_Float and sample > 1e-20:
        return False
    return bool(sympy.simplify(reduced) == 0 or reduced.equals(0))
