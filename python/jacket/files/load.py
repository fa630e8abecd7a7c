"""Loads a matrix from a file of either format."""

from __future__ import annotations

import os

import numpy as np

from jacket._checks import Array, as_order, public
from jacket.files.matrix_text import read_text
from jacket.files.npy import NPY_MAGIC, read_npy
from jacket.rings import NUMBERS, Root

LARGEST_FILE = 300 * 2**20


def _from_exponents(exponents: Array, root_order: int) -> Array:
    whole = np.asarray(exponents == exponents.real // 1)
    if not whole.all():
        row, column = np.argwhere(~whole)[0]
        raise ValueError(
            f"row {row + 1}, entry {column + 1}: the exponent {exponents[row, column]} is not whole"
        )
    steps = exponents.real.astype(np.int64) % root_order
    return NUMBERS.array(NUMBERS.powers(Root(root_order, root_order - 1), steps))


@public
def load_matrix(path: str | os.PathLike[str], root_order: int | None = None) -> Array:
    """A square array from a file of up to 300 MiB. ValueError names the fault and its place.

    The file is a `.npy` array, whose pickles are never loaded, or text: rows of `+` and `-`, or
    a table of numbers, with `i` or `j` for complex ones. Titles, comments, a header row and a
    column of labels are passed over. Whether the matrix is GBH is not checked here.

    Args:
        path: The file. Its content, and not its name, shows its format.
        root_order: If given, the entries are exponents k, and stand for exp(2πi·k/root_order).
    """
    order = None if root_order is None else as_order(root_order, "root_order")
    with open(path, "rb") as file:
        size = os.fstat(file.fileno()).st_size
        # A pipe has no size, so its reading is bounded too.
        content = file.read(size or LARGEST_FILE + 1) if size <= LARGEST_FILE else b""
    try:
        if max(size, len(content)) > LARGEST_FILE:
            raise ValueError(
                f"it is larger than the limit of {LARGEST_FILE >> 20} MiB for a matrix"
            )
        entries = read_npy(content) if content.startswith(NPY_MAGIC) else read_text(content)
        return entries if order is None else _from_exponents(entries, order)
    except ValueError as error:
        raise ValueError(f"{os.fspath(path)}: {error}") from None
