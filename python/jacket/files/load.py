"""Loads a matrix from a file of any format that is read."""

from __future__ import annotations

import io
import math
import os

import numpy as np

from jacket._checks import Array, as_order
from jacket._exports import public
from jacket.files.archives import read_mat, read_npz
from jacket.files.cells import parse_entry
from jacket.files.formats import HEAD_SIZE, by_name, by_start, not_read
from jacket.files.matrix_text import find_matrix
from jacket.files.npy import read_npy
from jacket.files.octave import is_octave, read_octave
from jacket.files.text import lines_of, printable
from jacket.files.variables import Shapes, chosen
from jacket.rings import NUMBERS

LARGEST_FILE = 300 * 2**20


def _from_exponents(exponents: Array, root_order: int) -> Array:
    if exponents.dtype == object:  # Integers that no dtype holds are reduced while they are exact.
        reduced = [k % root_order if isinstance(k, int) else k for k in exponents.flat]
        exponents = np.reshape(reduced, exponents.shape)
    exponents = NUMBERS.array(exponents)
    usable = np.isfinite(exponents) & (exponents.imag == 0)
    if not usable.all():
        row, column = np.argwhere(~usable)[0]
        raise ValueError(
            f"row {row + 1}, entry {column + 1}: the exponent {exponents[row, column]} is not real"
        )
    return NUMBERS.array(NUMBERS.clockwise(-(exponents.real % root_order), root_order))


def _require_square(shape: tuple[int, ...]) -> None:
    if len(shape) != 2 or shape[0] != shape[1] or not shape[0]:
        raise ValueError(f"a matrix must be square and not empty, and its shape is {shape}")


def _read(path: str, content: bytes, name: str | None) -> tuple[Array, str | None]:
    def choose(shapes: Shapes) -> str:
        choice = chosen(shapes, name, square=True, option="name=")
        shape = shapes[choice] or (1, 1)
        _require_square(shape)
        if math.prod(shape) > LARGEST_FILE:
            raise ValueError(
                f"its variable {printable(choice)} unpacks to more than {LARGEST_FILE >> 20} MiB"
            )
        return choice

    shown, file = by_start(content[:HEAD_SIZE]), io.BytesIO(content)
    if shown is None and by_name(path) == "mat" and b"\0\0" in content[:4]:
        shown = "mat"  # The oldest have no mark, and start with a small integer.
    if shown == "MATLAB 7.3":
        raise not_read(shown)
    if shown in ("npz", "mat"):
        return np.atleast_2d((read_npz if shown == "npz" else read_mat)(file, choose).whole()), None
    lines = None if shown == "npy" else lines_of(content)
    if lines is not None and is_octave(lines):
        _, array, is_single = read_octave(lines, choose, parse_entry)
        if is_single and array.dtype.kind in "fc":  # The dtype sets the default tolerance.
            array = array.astype(np.complex64 if array.dtype.kind == "c" else np.float32)
        return array, None
    if name is not None:
        raise ValueError("it has no named variables, so name= does not apply")
    if lines is None:
        stored = read_npy(file)
        _require_square(stored.shape)
        return stored.whole(), None
    table = find_matrix(lines)
    return table.numbers(), table.passed_over(lines)


def read_matrix_file(
    path: str | os.PathLike[str], root_order: int | None, name: str | None
) -> tuple[Array, str | None]:
    """What `load_matrix` returns, and a notice of any lines or columns that were passed over."""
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
        entries, notice = _read(os.fspath(path), content, name)
        entries = entries.astype(entries.dtype.newbyteorder("="), copy=False)
        return entries if order is None else _from_exponents(entries, order), notice
    except ValueError as error:
        raise ValueError(f"{os.fspath(path)}: {error}") from None


@public
def load_matrix(
    path: str | os.PathLike[str], root_order: int | None = None, *, name: str | None = None
) -> Array:
    """Reads a square array from a file of up to 300 MiB.

    The file may be `.npy`, `.npz` or `.mat`, whose pickles are never loaded. It may also be text:
    Octave's format, rows of `+` and `-`, or a table of numbers with `i` or `j` for complex ones.
    Titles, comments, headings and labels are passed over.

    Args:
        path: The file. Its content shows its format, and only MATLAB's oldest format needs the name
            `.mat`.
        root_order: If given, the entries are real numbers k that stand for exp(2πi·k/root_order).
            So 1 reads phases in turns.
        name: The variable to take, if the file has several square ones.

    Returns:
        The array. Whether it is a Hadamard matrix is not checked.

    Raises:
        ValueError: If the file holds no square array. The message names the fault and its place.

    See Also:
        `asmatrix`

    Examples:
        >>> np.savetxt("exponents.txt", [[0, 0], [0, 1]])
        >>> jk.load_matrix("exponents.txt", root_order=2)
        array([[ 1,  1],
               [ 1, -1]])
    """
    return read_matrix_file(path, root_order, name)[0]
