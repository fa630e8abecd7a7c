"""Finds circulants that stand in their natural order, whole or within one row and column."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import product

import numpy as np

from jacket import _core
from jacket._checks import Array, row_blocks
from jacket.rings import Domain


@dataclass(frozen=True)
class Circulant:
    """With its columns in this order, the matrix or its core is back-circulant."""

    sequence: Array
    columns: Array | None
    is_quicker: bool
    """Whether it should run as a convolution, for which any border must be ones."""


def _is_back_circulant(square: Array, columns: Array, domain: Domain, tol: float) -> bool:
    order, lines = len(square), np.arange(len(square))
    return all(
        domain.equal(square[rows], square[(lines[rows, None] + columns) % order, 0], tol).all()
        for rows in [slice(1, 2), *row_blocks(order, order)]  # Most matrices fail on one row.
    )


def as_circulant(entries: Array, domain: Domain, tol: float) -> Circulant | None:
    if entries.dtype == object or len(entries) < 4:
        return None
    tol = 0 if entries.dtype.kind == "i" else 2 * tol
    for border, sign in product((0, 1), (1, -1)):
        square = entries[border:, border:]
        columns = sign * np.arange(len(square)) % len(square)
        if not _is_back_circulant(square, columns, domain, tol):
            continue
        sequence, edges = square[:, 0].copy(), np.append(entries[:border], entries[:, :border])
        gains = _core.gains_as_convolution(len(square), bool(domain.is_sign(sequence).all()))
        fits = gains and bool(domain.equal(edges, domain.integers(1), tol).all())
        return Circulant(sequence, None if sign == 1 else np.r_[:border, border + columns], fits)
    return None
