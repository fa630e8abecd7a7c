"""The inverse of a square array of any elements."""

from __future__ import annotations

import numpy as np

from jacket._checks import Array
from jacket.rings import Domain, Residues, Zmod, domain_for
from jacket.rings.numbers import largest_magnitude

_LARGEST_PRIME = 2**64 - 59


class SingularError(ValueError):
    """Its message completes "… has no inverse, as …"."""


def inverse_of(entries: Array, domain: Domain) -> Array:
    """Exact in an exact ring, and for integers whose inverse is integers that fit int64."""
    if domain.exact:
        return _by_elimination(entries, domain)
    try:
        inverse = _in_floating_point(entries)
    except SingularError:
        if entries.dtype.kind != "i" or (whole := _large_integers(entries)) is None:
            raise
        return whole
    if entries.dtype.kind != "i":
        return inverse
    whole = np.rint(inverse)
    largest = float(np.abs(whole).max())
    # BLAS multiplies such integers exactly, and an error of a unit could not hide in the inverse.
    if largest**2 * largest_magnitude(entries) * len(entries) ** 2 < 2**48:
        is_exact = np.array_equal(entries @ whole, np.eye(len(entries)))
        return whole.astype(np.int64) if is_exact else inverse
    whole = _large_integers(entries)
    return inverse if whole is None else whole


def _in_floating_point(entries: Array) -> Array:
    """Rows and columns are first scaled by powers of two, so that their units do not matter."""
    rows = 2.0 ** -np.frexp(np.abs(entries).max(1, keepdims=True) * 1.0)[1].clip(-1000, 1000)
    columns = 2.0 ** -np.frexp(np.abs(rows * entries).max(0))[1].clip(-1000, 1000)
    scaled = rows * entries * columns
    try:
        inverse = np.linalg.inv(scaled.astype(complex if entries.dtype.kind == "c" else float))
    except np.linalg.LinAlgError:
        raise SingularError("it is singular") from None
    with np.errstate(all="ignore"):
        condition = float(np.abs(scaled).sum(0).max() * np.abs(inverse).sum(0).max())
        if not condition < 1e15:
            raise SingularError(
                f"it is singular or nearly so: its condition number is about {condition:.1g}"
            )
        # LAPACK has no long double, so Newton's iteration supplies the further digits.
        for _ in range(3 if inverse.dtype != scaled.dtype else 0):
            inverse = 2 * inverse - inverse @ scaled @ inverse
        inverse = columns[:, None] * inverse * rows.T
    if not np.isfinite(inverse).all():
        raise SingularError(f"that would have entries which {inverse.dtype} cannot hold")
    return np.asarray(inverse)


def _large_integers(entries: Array) -> Array | None:
    """The inverse, if it is integers that fit int64. They are then its residues nearest to 0."""
    try:
        # An even determinant is found far more quickly, and rules most matrices out.
        for domain in map(domain_for, (Zmod(2), Zmod(_LARGEST_PRIME))):
            residues = _by_elimination(domain.array(entries), domain).astype(object)
    except SingularError:
        return None
    whole = np.where(residues > _LARGEST_PRIME // 2, residues - _LARGEST_PRIME, residues)
    is_exact = np.array_equal(entries.astype(object) @ whole, np.eye(len(entries), dtype=int))
    return whole.astype(np.int64) if is_exact else None


def _by_elimination(entries: Array, domain: Domain) -> Array:
    """Gauss and Jordan's. Rows are only multiplied on the left, so entries need not commute."""
    order = len(entries)
    rows = np.concatenate([entries, domain.integers(np.eye(order, dtype=int))], 1)
    for k in range(order):
        if isinstance(domain, Residues) and not domain.is_unit(rows[k:, k]).any():
            _gather_divisor(rows[k:], k, domain)
        units = domain.is_unit(rows[k:, k])
        if not units.any():
            raise SingularError(f"it is singular over {domain}")
        pivot = k + int(units.argmax())
        rows[[k, pivot]] = rows[[pivot, k]]
        row = domain.multiply(domain.invert(rows[k, k : k + 1]), rows[k, k:])
        rows[:, k:] = domain.add(rows[:, k:], domain.multiply(domain.negate(rows[:, k, None]), row))
        rows[k, k:] = row
    return domain.array(domain.export(rows[:, order:]))


def _gather_divisor(rows: Array, column: int, domain: Domain) -> None:
    """Euclid's algorithm, which leaves the column's greatest common divisor in the first row.

    That may be a unit where no entry is, as with 2 and 3 modulo 6.
    """
    for other in range(1, len(rows)):
        while rows[other, column]:
            quotient = rows[:1, column] // rows[other, column]
            rest = domain.add(rows[0], domain.negate(domain.multiply(quotient, rows[other])))
            rows[0], rows[other] = rows[other], rest
