"""Finds circulants that stand in their natural order, alone or within a border of ones."""

from __future__ import annotations

import numpy as np

from jacket._checks import Array, row_blocks
from jacket.matrices.cocycles import unchecked_back_circulant
from jacket.matrices.operator import Operator
from jacket.matrices.operators import compose, select
from jacket.rings import OBJECTS, Domain

_SHORTEST = {"whole": 56, "bordered": 350}
"""From about these orders a convolution is quicker than a dense product, even for many signals."""

_SHORTEST_OF_SIGNS = {"whole": 512, "bordered": 4096}


def _column_steps(square: Array, domain: Domain, tol: float) -> Array | None:
    """The k for each column, if entry (j, that column) depends only on j + k, modulo the order."""
    order, lines = len(square), np.arange(len(square))
    for steps in lines, -lines % order:
        if all(
            domain.equal(
                square[rows], square[(lines[rows, None] + steps) % order, 0], 2 * tol
            ).all()
            for rows in row_blocks(order, order)
        ):
            return steps
    return None


def as_convolution(entries: Array, domain: Domain, tol: float) -> Operator | None:
    """An equal operator that runs as a convolution, if there is one and it is the quicker."""
    order, ring = len(entries), domain.ring
    if domain is OBJECTS:
        return None
    shortest = _SHORTEST_OF_SIGNS if domain.is_sign(entries).all() else _SHORTEST
    if order >= shortest["whole"] and (steps := _column_steps(entries, domain, tol)) is not None:
        whole = unchecked_back_circulant(entries[:, 0].copy(), domain, tol)
        return compose(whole, select(steps, order, ring=ring).T)
    if order < shortest["bordered"] or not domain.is_one(np.r_[entries[0], entries[:, 0]]).all():
        return None
    core, size = entries[1:, 1:], order - 1
    if (steps := _column_steps(core, domain, tol)) is None:
        return None
    # In a longer back-circulant, the border lies where the sums of indices meet only ones.
    border, length = 2 * size - 1, 4 * size - 1
    terms = np.full(length, entries[0, 0])
    terms[:border] = core[np.arange(border) % size, 0]
    rows, columns = (
        select(np.r_[border, lines], length, ring=ring) for lines in (np.arange(size), steps)
    )
    return compose(rows, unchecked_back_circulant(terms, domain, tol), columns.T)
