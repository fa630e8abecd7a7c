"""Names a factor that the search has found, so that it can run by its own fast algorithm."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from jacket._checks import Array, is_power_of_two
from jacket.analysis.budget import DEFAULT_BUDGET, Budget
from jacket.analysis.labels import in_blocks
from jacket.analysis.matching import match_lines
from jacket.analysis.normalised import Normalised
from jacket.matrices.families import fourier, generalised, k2, sylvester
from jacket.matrices.interface import entries_of, matrix_of
from jacket.matrices.matrix import Matrix
from jacket.matrices.nodes import Table
from jacket.matrices.operator import Operator
from jacket.matrices.primaries import k4
from jacket.matrices.real import real_hadamard
from jacket.rings import NUMBERS, Domain


@dataclass(frozen=True)
class Named:
    """The labelled matrix, with these rows and columns taken in order, is `matrix`."""

    matrix: Matrix
    rows: Array
    columns: Array

    @staticmethod
    def in_order(matrix: Matrix) -> Named:
        return Named(matrix, np.arange(matrix.order), np.arange(matrix.order))


def irreducible_table(
    entries: Array,
    domain: Domain,
    tol: float,
    *,
    finished: bool = True,
    faster: Operator | None = None,
) -> Matrix:
    entries = domain.array(entries)
    return matrix_of(Table(entries, tol, "finished" if finished else "cut short", faster), domain)


def table_of(
    labelled: Normalised, tol: float, *, finished: bool = True, faster: Operator | None = None
) -> Matrix:
    domain, entries = labelled.book.domain, labelled.book.values[labelled.labels]
    own = tol if domain is NUMBERS else 0
    return irreducible_table(entries, domain, own, finished=finished, faster=faster)


def as_fourier(labelled: Normalised) -> Named | None:
    """A row and a column with no repeated value put a DFT's columns and rows in order."""
    order, book, labels = labelled.order, labelled.book, labelled.labels
    rows = np.flatnonzero(labelled.census[0] == order)
    if not rows.size:
        return None
    columns = np.flatnonzero(labelled.transposed.census[0] == order)
    domain, indices = book.domain, np.arange(order)
    try:
        usual = book.find(domain.powers(domain.root(order), indices))
        # The usual root serves unless the ring has several groups of roots of this order.
        column = columns[np.argmax(labels[rows[0], columns] == usual[1])]
        root = domain.root(order, book.values[labels[rows[0], column]])
    except (ValueError, TypeError):  # The entry is no root of unity, or is a symbol.
        return None
    powers = book.find(domain.powers(root, indices))
    exponents = np.zeros(len(book.values), int)
    exponents[powers] = indices
    row_order, column_order = (
        np.argsort(exponents[labels[:, column]]),
        np.argsort(exponents[labels[rows[0]]]),
    )
    for j, row in enumerate(row_order):
        if not np.array_equal(labels[row, column_order], powers[j * indices % order]):
            return None
    return Named(fourier(order, domain.root_value(root), ring=domain.ring), row_order, column_order)


def _as_centre_weighted(labelled: Normalised) -> Named | None:
    book, domain = labelled.book, labelled.book.domain
    sign_lines = labelled.sign_rows(), labelled.transposed.sign_rows()
    if labelled.order != 4 or min(map(len, sign_lines)) < 2:
        return None
    rows, columns = (np.r_[np.setdiff1d(range(4), lines[-1]), lines[-1]] for lines in sign_lines)
    weight = book.values[labelled.labels[rows[1], columns[2]]]
    matrix = k2(weight, ring=domain.ring)
    found = book.find(np.asarray(matrix))
    return (
        Named(matrix, rows, columns)
        if np.array_equal(found, labelled.part(rows, columns).labels)
        else None
    )


def _with_kernels(labelled: Normalised) -> Iterator[Matrix]:
    """Matrices of this order, with as many values, that run faster than a dense factor."""
    order, ring = labelled.order, labelled.book.domain.ring
    values = int(labelled.census[0].max())
    if values == 2 and order in (12, 20, 28):
        yield real_hadamard(order, ring=ring)
    if values == 4 and order == 8:
        yield k4(ring=ring)
    if 2 < values < order and is_power_of_two(order) and is_power_of_two(values):
        twisted = generalised(order, values.bit_length() - 2, ring=ring)
        yield from (twisted, twisted.star)


def _as_known(labelled: Normalised) -> Named | None:
    # The ring may lack a candidate's roots, or the match its budget; dense is right either way.
    with contextlib.suppress(ValueError):
        for matrix in _with_kernels(labelled):
            entries = entries_of(matrix)
            labels = np.concatenate([labelled.book.find(block) for block in in_blocks(entries)()])
            if lines := match_lines(labelled.labels, labels, Budget(DEFAULT_BUDGET)):
                return Named(matrix, *lines)
    return None


def recognise(labelled: Normalised) -> Named | None:
    if labelled.order <= 2:
        return Named.in_order(sylvester(labelled.order, ring=labelled.book.domain.ring))
    return as_fourier(labelled) or _as_centre_weighted(labelled) or _as_known(labelled)
