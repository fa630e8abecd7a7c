"""Normal forms, roots of unity and a test for zero, for SymPy expressions."""

from __future__ import annotations

import math
import sys
from functools import lru_cache
from typing import Any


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


@lru_cache(maxsize=4096)
def normal_form(expression: Any) -> Any:
    """Expanded, with sums of roots of unity reduced by their cyclotomic polynomial."""
    sympy = require_sympy()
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
    return normal_form(require_sympy().radsimp(1 / expression, symbolic=False))


@lru_cache(maxsize=4096)
def is_zero(expression: Any) -> bool:
    sympy = require_sympy()
    reduced = normal_form(expression)
    if reduced == 0 or not reduced.is_Add:
        return bool(reduced.is_zero)
    # One value that is plainly not zero settles it, much sooner than simplifying would.
    point = {symbol: k + sympy.Rational(10, 7) for k, symbol in enumerate(reduced.free_symbols)}
    sample = abs(reduced.xreplace(point).evalf(40))
    if sample.is_Float and sample > 1e-20:
        return False
    return bool(sympy.simplify(reduced) == 0 or reduced.equals(0))
