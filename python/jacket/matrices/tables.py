"""Matrices that a user gives entry by entry, and the test of the GBH condition."""

from __future__ import annotations

import math
import weakref
from collections.abc import Callable, Hashable
from typing import Any

import numpy as np

from jacket._checks import Array, as_array, row_blocks
from jacket._exports import public
from jacket.matrices.description import Description
from jacket.matrices.matrix import Matrix
from jacket.matrices.nodes import Table
from jacket.matrices.operator import Operator
from jacket.rings import NUMBERS, Domain, Ring, domain_for

LARGEST_TOLERANCE = 0.01
DOUBLE_TOLERANCE = 1e-10
"""Wide enough for exp(2πi·jk/n) computed without reducing jk."""

# The check takes n³ steps, so `ght(x, array)` must not repeat it while its plan is cached.
_validated: weakref.WeakValueDictionary[Hashable, Matrix] = weakref.WeakValueDictionary()


class NotHadamardError(ValueError):
    """Entries that are not those of a GBH matrix, though they may be an operator's."""


def tolerance(tol: float | None, dtype: np.dtype[Any]) -> float:
    """The relative error allowed in each entry."""
    if tol is None:
        coarse = dtype.kind in "fc" and np.finfo(dtype).bits < 64
        return min(16 * float(np.finfo(dtype).eps), 1e-3) if coarse else DOUBLE_TOLERANCE
    if not isinstance(tol, (int, float, np.number)) or not 0 <= float(tol) <= LARGEST_TOLERANCE:
        raise ValueError(f"tol must be a relative error from 0 to 0.01, not {tol!r}")
    return max(float(tol), 1e-15)


def allowed_move(entries: Array, tol: float) -> float:
    """The relative amount by which finding structure may move an entry.

    The default tolerance is wide, so that rounded entries pass as GBH. But entries move only by a
    tolerance that the user gave, and otherwise by rounding. That of exp(2πi·jk/n) grows with n.
    """
    if tol != DOUBLE_TOLERANCE:
        return tol
    return min(tol, 2e-15 * len(entries)) if entries.dtype.kind == "c" else 1e-15


def read_entries(array: Any, ring: Ring, tol: float | None) -> tuple[Array, Domain, float]:
    """A user's array as elements, with their domain and tolerance."""
    if isinstance(array, Operator):
        require_ring(array, ring)
        array, ring = array.dense(), array.ring
    domain = domain_for(ring, array)
    plain = as_array(array, "the matrix")
    allowed = tolerance(tol, plain.dtype)
    return domain.array(plain, "the matrix"), domain, 0.0 if domain.exact else allowed


def slack_for(entries: Array, tol: float) -> float:
    """How far from 0 a sum of ratios may be, relative to its terms. Integers carry no error."""
    return 2 * (0 if entries.dtype.kind == "i" else tol) + 1e-15 * math.sqrt(len(entries))


def unbalanced(pair: tuple[int, int], imbalance: float | None = None) -> str:
    """`imbalance` is the largest of any pair's sum of ratios, relative to the size of its terms."""
    fault = f"rows {pair[0]} and {pair[1]} are not orthogonal: their ratios do not sum to 0"
    if imbalance is None or not math.isfinite(imbalance):
        return fault
    fault += f", and such sums reach {imbalance:.2g} of their total size"
    if imbalance > 2 * LARGEST_TOLERANCE:
        return f"{fault}, which is too far off for any tolerance"
    enough = min(0.6 * imbalance, LARGEST_TOLERANCE)  # Each ratio has the errors of two entries.
    return (
        f"{fault}; if the entries are rounded, pass their relative error, such as tol={enough:.2g}"
    )


def gbh_fault(entries: Array, domain: Domain, tol: float) -> str | None:
    """Why the entries are not a GBH matrix, or None if they are."""
    if entries.ndim != 2 or entries.shape[0] != entries.shape[1] or not entries.size:
        return f"it must be square and not empty, and its shape is {entries.shape}"
    units = domain.is_unit(entries)
    if not units.all():
        row, column = np.argwhere(~units)[0]
        return f"the entry in row {row}, column {column} is {entries[row, column]}, not a unit"
    try:
        domain.require_order(len(entries))
    except ValueError as error:
        return str(error)
    return _unbalanced_rows(entries, domain, tol)


def _plainly_orthogonal(entries: Array, star: Array, slack: float) -> bool:
    """Whether random probes, in n² steps, put each row of M M* - nI far inside the tolerance."""
    order = len(entries)
    # In units of the rows' geometric means, the terms of each sum are at least n in total size.
    means = np.exp(np.log(np.abs(entries)).mean(1, keepdims=True))
    probes = np.random.default_rng(0).standard_normal((order, 32))
    residue = entries @ (star @ (probes * means)) / means - order * probes
    return bool((np.abs(residue) <= slack * order / 2).all())


def _unbalanced_rows(entries: Array, domain: Domain, tol: float) -> str | None:
    """Names the first pair at fault, and suggests a tolerance that is enough for every pair."""
    first, worst = None, 0.0
    order = len(entries)
    star = domain.invert(entries).T
    if domain is NUMBERS:
        # BLAS is fast only in floating point.
        slack = slack_for(entries, tol)
        star = star.astype(np.result_type(star.dtype, float), copy=False)
        if order > 512 and _plainly_orthogonal(entries, star, slack):
            return None
        star_sizes = np.abs(star)
        same_size = star_sizes.max() <= 1.01 * star_sizes.min()
    for rows in row_blocks(order, order // 8):  # BLAS needs tall blocks.
        sums = domain.matmul(entries[rows], star)
        if domain is NUMBERS:
            sizes = order if same_size else domain.matmul(np.abs(entries[rows]), star_sizes)
            with np.errstate(invalid="ignore"):
                errors = np.nan_to_num(np.abs(sums) / sizes, nan=np.inf, posinf=np.inf)
            errors[errors <= slack] = 0
        else:
            errors = np.where(domain.equal(sums, domain.integers(0)), 0, np.inf)
        np.fill_diagonal(errors[:, rows], 0)
        worst = max(worst, float(errors.max()))
        if worst and first is None:
            row, other = np.argwhere(errors)[0]
            first = int(rows.start + row), int(other)
        if worst > 2 * LARGEST_TOLERANCE:
            break
    return None if first is None else unbalanced(first, worst)


def describe_table(
    entries: Array, domain: Domain, tol: float, constructor: Callable[..., Matrix] | None = None
) -> Description:
    default = domain.exact or tol == DOUBLE_TOLERANCE or entries.dtype.kind == "i"
    return Description(constructor or asmatrix, entries, ring=domain, tol=None if default else tol)


def require_ring(matrix: Operator, ring: Ring) -> None:
    if ring is not None and domain_for(ring).ring != matrix.ring:
        raise TypeError(
            f"mixed rings: the matrix is over {matrix._domain}, not {domain_for(ring)}; "
            "pass ring= to its constructor"
        )


@public
def asmatrix(array: Any, ring: Ring = None, *, tol: float | None = None) -> Matrix:
    """Makes a `Matrix` from the entries of a generalised Butson Hadamard (GBH) matrix.

    Args:
        array: A square array with M M* = nI, where M* is the transpose of the inverses of the
            entries. It is copied. A `Matrix` is returned as it is.
        ring: The ring of the entries. A galois array or an array of objects needs none.
        tol: The relative error of each entry. By default it is 1e-10, or 2e-6 for single precision.

    Returns:
        The `Matrix`. Its structure is searched for when it is first used.

    Raises:
        ValueError: If the array is not GBH. The message names the entry or the rows at fault, and
            says how far off they are.

    See Also:
        `asoperator`, `factorise`, `is_gbh`

    Examples:
        >>> jk.asmatrix([[1, 1j], [1, -1j]]) @ [1, 2]
        array([1.+2.j, 1.-2.j])
    """
    if isinstance(array, Matrix):
        require_ring(array, ring)
        return array
    entries, domain, tol = read_entries(array, ring, tol)
    entries = entries.copy()
    description = describe_table(entries, domain, tol)
    matrix = _validated.get(description.identity)
    if matrix is None:
        if fault := gbh_fault(entries, domain, tol):
            raise NotHadamardError(f"not a generalised Butson Hadamard matrix: {fault}")
        matrix = _validated[description.identity] = Matrix(Table(entries, tol), domain, description)
    return matrix
