"""Loads a matrix from a file of any format that is read."""

from __future__ import annotations

import io
import math
import os

import numpy as np

from jacket._checks import Array, as_order, public
from jacket.files.archives import chosen, read_mat, read_npz
from jacket.files.formats import HEAD_SIZE, by_name, by_start, not_read
from jacket.files.matrix_text import read_text
from jacket.files.npy import read_npy, require_square
from jacket.files.octave import is_octave, read_octave
from jacket.files.tables import decode, lines_of
from jacket.rings import NUMBERS

LARGEST_FILE = 300 * 2**20


def _from_exponents(exponents: Array, root_order: int) -> Array:
    exponents = NUMBERS.array(exponents % root_order if exponents.dtype == object else exponents)
    usable = np.isfinite(exponents) & (exponents.imag == 0)
    if not usable.all():
        row, column = np.argwhere(~usable)[0]
        raise ValueError(
            f"row {row + 1}, entry {column + 1}: the exponent {exponents[row, column]} is not real"
        )
    return NUMBERS.array(NUMBERS.clockwise(-(exponents % root_order), root_order))


def _read(path: str, content: bytes, name: str | None) -> Array:
    def choose(shapes: dict[str, tuple[int, ...]]) -> str:
        choice = chosen(shapes, name, square=True, option="name=")
        require_square(shapes[choice] or (1, 1))
        if math.prod(shapes[choice]) > LARGEST_FILE:
            raise ValueError(f"its variable {choice} unpacks to more than {LARGEST_FILE >> 20} MiB")
        return choice

    shown = by_start(content[:HEAD_SIZE])
    if shown is None and by_name(path) == "mat" and b"\0\0" in content[:4]:
        shown = "mat"  # The oldest have no mark, and start with a small integer.
    if shown == "MATLAB 7.3":
        raise not_read(shown)
    if shown in ("npz", "mat"):
        read = read_npz if shown == "npz" else read_mat
        array = np.atleast_2d(read(io.BytesIO(content), choose).whole())
        return array.astype(array.dtype.newbyteorder("="), copy=False)
    lines = None if shown == "npy" else lines_of(decode(content))
    if lines is not None and is_octave(lines):
        return read_octave(lines, choose)
    if name is not None:
        raise ValueError("it has no named variables, so name= does not apply")
    return read_npy(content) if lines is None else read_text(lines)


@public
def load_matrix(
    path: str | os.PathLike[str], root_order: int | None = None, *, name: str | None = None
) -> Array:
    """A square array from a file of up to 300 MiB. ValueError names the fault and its place.

    The file is `.npy`, `.npz` or `.mat`, whose pickles are never loaded, or text: Octave's, rows
    of `+` and `-`, or a table of numbers, with `i` or `j` for complex ones. Titles, comments, a
    header, labels and remarks are passed over. Whether the matrix is GBH is not checked here.

    Args:
        path: The file. Its content shows its format; only MATLAB's oldest needs the name `.mat`.
        root_order: If given, the entries are real numbers k, and stand for exp(2πi·k/root_order).
            So 1 reads phases in turns.
        name: The variable to take, where a file has several square ones.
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
        entries = _read(os.fspath(path), content, name)
        return entries if order is None else _from_exponents(entries, order)
    except ValueError as error:
        raise ValueError(f"{os.fspath(path)}: {error}") from None
