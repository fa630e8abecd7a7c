"""GBH matrices from perfect sequences and from cocycles."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from jacket._checks import Array, as_array
from jacket._exports import public
from jacket.matrices.matrix import Matrix
from jacket.matrices.nodes import BackCirculant
from jacket.matrices.tables import asmatrix, describe_table, read_entries, slack_for, unbalanced
from jacket.rings import NUMBERS, Domain, Ring

_LONGEST_TABULATED = 256
"""Up to here the entries are few, and a plan gains by the search for their tensor factors."""


def _unchecked(terms: Array, domain: Domain, tol: float) -> Matrix:
    call = describe_table(terms, domain, tol, back_circulant)
    return Matrix(BackCirculant(terms, tol), domain, call)


def _sequence_fault(terms: Array, domain: Domain, tol: float) -> str | None:
    """As `gbh_fault`, from one product with the matrix, which is never formed."""
    units = domain.is_unit(terms)
    if not units.all():
        return f"term {units.argmin()} is {terms[units.argmin()]}, not a unit"
    try:
        domain.require_order(len(terms))
    except ValueError as error:
        return str(error)
    matrix, inverses = _unchecked(terms, domain, tol), domain.invert(terms)
    if domain is NUMBERS:
        sizes = _unchecked(np.abs(terms), domain, tol) @ np.abs(1.0 * inverses)
        with np.errstate(invalid="ignore"):
            errors = (np.abs(matrix @ (1.0 * inverses)) / sizes)[1:]
        wrong, worst = ~(errors <= slack_for(terms, tol)), float(errors.max(initial=0))
    else:
        sums, worst = domain.array(np.asarray(matrix @ inverses)), None
        wrong = ~domain.equal(sums, domain.integers(0))[1:]
    return unbalanced((0, 1 + int(wrong.argmax())), worst) if wrong.any() else None


@public
def back_circulant(sequence: Any, *, ring: Ring = None, tol: float | None = None) -> Matrix:
    """The matrix whose entry (j, k) is s[(j + k) mod n], for a perfect sequence s.

    A sequence is perfect when Σ s[k] / s[k + t] is 0 for every shift t ≠ 0. A long one is checked
    and applied as a convolution.

    Args:
        sequence: The terms s, which must all be invertible.
        ring: The ring of the entries. A galois array or an array of objects needs none.
        tol: The relative error of each entry. By default it is 1e-10, or 2e-6 for single precision.

    Returns:
        The `Matrix`.

    Raises:
        ValueError: If the sequence is not perfect.

    Examples:
        >>> jk.back_circulant([1, 1, 1, -1]).dense()[1]
        array([ 1,  1, -1,  1])
    """
    terms, domain, tol = read_entries(sequence, ring, tol)
    if terms.ndim != 1 or not terms.size:
        raise ValueError(f"the sequence must be 1-D and not empty, not of shape {terms.shape}")
    if len(terms) > _LONGEST_TABULATED:
        terms = terms.copy()
        if fault := _sequence_fault(terms, domain, tol):
            raise ValueError(f"the sequence is not perfect: {fault}")
        return _unchecked(terms, domain, tol)
    indices = np.arange(len(terms))
    try:
        return asmatrix(terms[(indices[:, None] + indices) % len(terms)], domain.ring, tol=tol)
    except ValueError as error:
        raise ValueError(f"the sequence is not perfect, so its matrix is {error}") from None


def _generators(table: Array) -> list[int]:
    """Elements whose products give all the others."""
    generators: list[int] = []
    reached = np.zeros(len(table), bool)
    while not reached.all():
        generators.append(int(reached.argmin()))
        fresh = np.append(np.flatnonzero(reached), generators[-1])
        while fresh.size:
            reached[fresh] = True
            products = np.unique(table[fresh[:, None], generators])
            fresh = products[~reached[products]]
    return generators


def _require_on_triples(table: Array, holds: Callable[[int], Array], fault: str) -> None:
    """Light's test: an associative law needs checking only with generators in the middle."""
    for middle in _generators(table):
        failures = np.argwhere(~holds(middle))
        if failures.size:
            raise ValueError(f"{fault} for g, h, k = {failures[0, 0]}, {middle}, {failures[0, 1]}")


def _group(group_table: Any) -> Array:
    table = as_array(group_table, "the group table")
    if (
        table.ndim != 2
        or table.shape[0] != table.shape[1]
        or table.dtype.kind not in "iu"
        or not table.size
    ):
        raise ValueError("the group table must be a square array of integers")
    elements = np.arange(len(table))
    if not all((np.sort(lines) == elements).all() for lines in (table, table.T)):
        raise ValueError(
            f"each row and column of a group table must hold each of 0 to {len(table) - 1} once"
        )
    table = table.astype(np.int64)
    _require_on_triples(
        table,
        lambda h: table[table[:, h]] == table[:, table[h]],
        "the group table is not associative: (gh)k differs from g(hk)",
    )
    return table


@public
def cocyclic(
    group_table: Any, cocycle: Any, *, ring: Ring = None, tol: float | None = None
) -> Matrix:
    """The matrix with entry (g, h) = ψ(g, h), for an orthogonal cocycle ψ on a finite group.

    Args:
        group_table: The group's multiplication table. Its elements are 0 to n - 1, and entry (g, h)
            is the product gh.
        cocycle: The values of ψ, as an n × n array or as a function of g and h. They satisfy ψ(g,
            h) ψ(gh, k) = ψ(g, hk) ψ(h, k).
        ring: The ring of the entries. A galois array or an array of objects needs none.
        tol: The relative error of each entry. By default it is 1e-10, or 2e-6 for single precision.

    Returns:
        The `Matrix`.

    Raises:
        ValueError: If the table is no group, or ψ is not an orthogonal cocycle.

    Examples:
        >>> jk.cocyclic([[0, 1], [1, 0]], lambda g, h: (-1) ** (g * h)).dense()
        array([[ 1,  1],
               [ 1, -1]])
    """
    table = _group(group_table)
    if callable(cocycle):
        cocycle = [[cocycle(g, h) for h in range(len(table))] for g in range(len(table))]
    values, domain, tol = read_entries(cocycle, ring, tol)
    if values.shape != table.shape:
        raise ValueError(f"the cocycle must have shape {table.shape}, not {values.shape}")

    def satisfied(h: int) -> Array:
        left = domain.multiply(values[:, [h]], values[table[:, h]])
        return domain.equal(left, domain.multiply(values[:, table[h]], values[h]), 4 * tol)

    _require_on_triples(
        table, satisfied, "not a cocycle: ψ(g, h) ψ(gh, k) differs from ψ(g, hk) ψ(h, k)"
    )
    try:
        return asmatrix(values, domain.ring, tol=tol)
    except ValueError as error:
        raise ValueError(f"the cocycle is not orthogonal, so its matrix is {error}") from None
