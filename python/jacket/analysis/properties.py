"""Facts about a matrix that need no search."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from jacket._checks import Array, row_blocks
from jacket._exports import public
from jacket.analysis.labels import TooManyValuesError, in_blocks, label_blocks, root_order
from jacket.matrices.interface import domain_of, entries_of, node_of
from jacket.matrices.matrix import Matrix
from jacket.matrices.products import border_fault, entry_tolerance, rearranged
from jacket.matrices.tables import (
    DOUBLE_TOLERANCE,
    asmatrix,
    gbh_fault,
    read_entries,
    require_ring,
    tolerance,
)
from jacket.rings import NUMBERS, OBJECTS, Domain, Ring
from jacket.rings.finite import FiniteDomain


@dataclass(frozen=True)
class Subject:
    """A GBH matrix under analysis."""

    matrix: Matrix
    entries: Array
    domain: Domain
    tol: float

    @staticmethod
    def of(matrix: Any, tol: float | None, ring: Ring) -> Subject:
        if isinstance(matrix, Matrix):
            require_ring(matrix, ring)
            inherited = entry_tolerance(node_of(matrix)) or DOUBLE_TOLERANCE
            tol = inherited if tol is None else tolerance(tol, matrix.dtype)
        else:
            tol = tolerance(tol, np.asarray(matrix).dtype)
            matrix = asmatrix(matrix, ring, tol=tol)
        return Subject(matrix, entries_of(matrix), domain_of(matrix), tol)

    def require_commuting(self, what: str) -> None:
        entry = OBJECTS.noncentral(self.entries) if self.domain is OBJECTS else None
        if entry is not None:
            raise TypeError(
                f"{what} needs entries that commute, and {entry} is of a ring where they do not"
            )

    def lines(self, *, signs: bool) -> tuple[Array, Array]:
        """The rows, and the columns, that are all 1, or with `signs`, all ±1."""
        test = self.domain.is_sign if signs else self.domain.is_one
        blocks = row_blocks(*self.entries.shape)
        passing = np.concatenate([test(self.entries[rows], self.tol) for rows in blocks])
        return np.flatnonzero(passing.all(1)), np.flatnonzero(passing.all(0))

    def jacket_lines(self) -> tuple[tuple[int, Array], tuple[int, Array]]:
        """For rows and columns: the line of ones and all the ±1 lines. ValueError if too few."""
        ones, signs = self.lines(signs=False), self.lines(signs=True)
        fault = f"its order, {len(self.entries)}, is odd" if len(self.entries) % 2 else None
        for name, one, sign in zip(("row", "column"), ones, signs, strict=True):
            if not one.size:
                fault = fault or f"no {name} is all 1 (see jk.normalise)"
            elif sign.size < 2:
                fault = fault or f"no second {name} is all ±1"
        if fault:
            raise ValueError(f"no permutation makes this a jacket matrix: {fault}")
        return (int(ones[0][0]), signs[0]), (int(ones[1][0]), signs[1])


def jacket_order(order: int, first: int, sign_lines: Array) -> Array:
    """The lines in their order, but for the line of ones first and another ±1 line last."""
    last = sign_lines[sign_lines != first][-1]
    return np.concatenate([[first], np.setdiff1d(np.arange(order), [first, last]), [last]])


@public
def is_gbh(matrix: Any, *, tol: float | None = None, ring: Ring = None) -> bool:
    """Tests whether an array is a generalised Butson Hadamard (GBH) matrix.

    Such a matrix M is square, its entries and its order n are invertible, and M M* = nI, where M*
    is the transpose of the inverses of the entries.

    Args:
        matrix: Any array, or a `Matrix`.
        tol: The relative error of each entry. By default it is 1e-10, or 2e-6 for single precision.
        ring: The ring of the entries. A galois array or an array of objects needs none.

    Returns:
        True or False. `asmatrix` says what is wrong with an array that is not GBH.

    See Also:
        `asmatrix`, `is_jacket`

    Examples:
        >>> jk.is_gbh([[1, 1], [2, -2]]), jk.is_gbh([[1, 1], [1, 2]])
        (True, False)
    """
    if isinstance(matrix, Matrix):
        require_ring(matrix, ring)
        return (
            gbh_fault(entries_of(matrix), domain_of(matrix), Subject.of(matrix, tol, ring).tol)
            is None
        )
    return gbh_fault(*read_entries(matrix, ring, tol)) is None


@public
def is_jacket(matrix: Any, *, tol: float | None = None, ring: Ring = None) -> bool:
    """Tests whether an array is a jacket matrix.

    That is a generalised Butson Hadamard matrix whose first row and column are all 1, and whose
    last row and column are all ±1.

    Args:
        matrix: Any array, or a `Matrix`.
        tol: The relative error of each entry. By default it is 1e-10, or 2e-6 for single precision.
        ring: The ring of the entries. A galois array or an array of objects needs none.

    Returns:
        True or False, for the rows and columns in the order that they have.

    See Also:
        `to_jacket`, `is_gbh`

    Examples:
        >>> jk.is_jacket(jk.fourier(6)), jk.is_jacket(jk.fourier_jacket(6))
        (False, True)
    """
    if not isinstance(matrix, Matrix) and not is_gbh(matrix, tol=tol, ring=ring):
        return False
    known = asmatrix(matrix, ring, tol=tol)
    return border_fault(known, jacket=True, tol=tolerance(tol, known.dtype)) is None


@public
def to_jacket(matrix: Any, *, tol: float | None = None, ring: Ring = None) -> tuple[Array, Array]:
    """Finds an order of the rows and columns that makes a matrix a jacket matrix.

    Args:
        matrix: A `Matrix`, or an array that is a generalised Butson Hadamard (GBH) matrix.
        tol: The relative error of each entry. By default it is 1e-10, or 2e-6 for single precision.
        ring: The ring of the entries. A galois array or an array of objects needs none.

    Returns:
        The pair `rows, cols` for which `M[np.ix_(rows, cols)]` is a jacket matrix.

    Raises:
        ValueError: If there is no such order.

    See Also:
        `is_jacket`

    Examples:
        >>> jk.to_jacket(jk.fourier(4))
        (array([0, 1, 3, 2]), array([0, 1, 3, 2]))
    """
    subject = Subject.of(matrix, tol, ring)
    rows, columns = subject.jacket_lines()
    return jacket_order(len(subject.entries), *rows), jacket_order(len(subject.entries), *columns)


@public
def jacket_width(matrix: Any, *, tol: float | None = None, ring: Ring = None) -> int:
    """The width of a jacket matrix, which is how thick its border of ±1 can be made.

    Args:
        matrix: A jacket matrix, with its rows and columns in any order.
        tol: The relative error of each entry. By default it is 1e-10, or 2e-6 for single precision.
        ring: The ring of the entries. A galois array or an array of objects needs none.

    Returns:
        Half the number of rows that are all ±1, or of such columns if they are fewer, rounded down.

    Raises:
        ValueError: If no order of the rows and columns gives a jacket matrix.

    See Also:
        `is_primary`

    Examples:
        >>> jk.jacket_width(jk.sylvester(16)), jk.jacket_width(jk.k3())
        (8, 1)
    """
    return min(len(signs) for _, signs in Subject.of(matrix, tol, ring).jacket_lines()) // 2


def border_scales(subject: Subject, row: int, column: int) -> tuple[Array, Array]:
    """The row and column scales whose removal makes this row and column all 1."""
    entries, domain = subject.entries, subject.domain
    return entries[:, column], domain.multiply(domain.invert(entries[row, [column]]), entries[row])


@public
def normalise(matrix: Any, *, tol: float | None = None, ring: Ring = None) -> Matrix:
    """Scales the rows and columns of a matrix so that the first of each is all 1.

    Args:
        matrix: A `Matrix`, or an array that is a generalised Butson Hadamard (GBH) matrix.
        tol: The relative error of each entry. By default it is 1e-10, or 2e-6 for single precision.
        ring: The ring of the entries. A galois array or an array of objects needs none.

    Returns:
        The scaled `Matrix`.

    Raises:
        ValueError: If the array is not GBH.

    Examples:
        >>> jk.normalise([[2, 4], [3, -6]]).dense()
        array([[ 1,  1],
               [ 1, -1]])
    """
    subject = Subject.of(matrix, tol, ring)
    domain = subject.domain
    rows, columns = (domain.invert(scales) for scales in border_scales(subject, 0, 0))
    if not isinstance(matrix, Matrix):
        entries = domain.multiply(domain.multiply(rows[:, None], subject.entries), columns)
        entries[0] = entries[:, 0] = domain.integers(1)
        return asmatrix(entries, domain.ring, tol=min(4 * subject.tol, 0.01))
    return rearranged(matrix, row_scales=rows, col_scales=columns)


def _least_order(values: Array, tol: float) -> int | None:
    return root_order(values, tol, max(2 * len(values), int(0.1 / math.sqrt(tol))))


@public
def butson_order(matrix: Any, *, tol: float | None = None, ring: Ring = None) -> int | None:
    """Finds the least q for which every entry is a q-th root of unity.

    In floating point, q is sought up to 0.1/√tol, or up to twice the number of distinct entries.

    Args:
        matrix: A `Matrix`, or an array that is a generalised Butson Hadamard (GBH) matrix.
        tol: The relative error of each entry. By default it is 1e-10, or 2e-6 for single precision.
        ring: The ring of the entries. A galois array or an array of objects needs none.

    Returns:
        That q, or None if there is none.

    Raises:
        ValueError: If the array is not GBH.

    Examples:
        >>> jk.butson_order(jk.k3()), jk.butson_order(jk.k2(2))
        (6, None)
    """
    subject = Subject.of(matrix, tol, ring)
    subject.require_commuting("butson_order")
    entries, domain = subject.entries, subject.domain
    if isinstance(domain, FiniteDomain):
        return domain.common_order(np.unique(entries))
    if domain is NUMBERS:
        try:
            return _least_order(
                label_blocks(in_blocks(entries), domain, subject.tol / 4)[1].values, subject.tol
            )
        except TooManyValuesError:
            return None
    values = domain.array(list(set(entries.flat)))
    try:
        order = _least_order(values.astype(complex), DOUBLE_TOLERANCE)
    except TypeError:  # a free symbol
        return None
    return order if order and domain.is_one(values**order).all() else None
