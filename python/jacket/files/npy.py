"""NumPy's .npy format, without its pickles."""

from __future__ import annotations

import io
import math
from collections.abc import Iterator
from typing import IO, Any

import numpy as np

from jacket._checks import Array
from jacket.files.signals import BLOCK_SIZE, Signals


def read_npy_header(file: IO[bytes]) -> tuple[tuple[int, ...], bool, np.dtype[Any]]:
    """The shape, whether the order is Fortran's, and the dtype, leaving the file at the data."""
    formats = np.lib.format
    try:
        major, _ = formats.read_magic(file)
        shape, fortran, dtype = (
            formats.read_array_header_1_0 if major == 1 else formats.read_array_header_2_0
        )(file)
    except Exception as error:  # NumPy lets errors of several parsers through.
        raise ValueError(f"not a readable .npy header ({str(error).splitlines()[0]})") from None
    if dtype.hasobject:
        raise ValueError("it holds pickled objects, which are never loaded; save a numeric array")
    if dtype.kind not in "biufc" or min(shape, default=0) < 0:
        raise ValueError(f"it must hold an array of numbers, not {dtype} of shape {shape}")
    return shape, fortran, dtype


def read_pieces(file: IO[bytes], size: int | None = None) -> Iterator[Array]:
    """Bytes as soon as they arrive: `size` of them, or all to the end."""
    buffer, total = np.empty(BLOCK_SIZE, np.uint8), 0
    while size is None or total < size:
        count = file.readinto1(buffer[: None if size is None else size - total])  # type: ignore[attr-defined]
        if not count:
            break
        total += count
        yield buffer[:count]
    if size is not None and total < size:
        raise ValueError(
            f"the input ends after {total} bytes of data, and its header promises {size}"
        )


def read_npy(file: IO[bytes]) -> Signals:
    shape, fortran, dtype = read_npy_header(file)
    pieces = read_pieces(file, math.prod(shape) * dtype.itemsize)
    return Signals(dtype, shape[::-1] if fortran else shape, pieces, fortran=fortran)


def npy_header(signals: Signals, rows: int) -> bytes:
    """NumPy pads it so that its length does not change as the outermost axis grows."""
    header, shape = io.BytesIO(), (rows, *signals.shape[1:])
    fields = {"descr": signals.dtype.str, "fortran_order": signals.fortran}
    np.lib.format.write_array_header_1_0(
        header, fields | {"shape": shape[::-1] if signals.fortran else shape}
    )
    return header.getvalue()


def write_npy(file: IO[bytes], signals: Signals) -> None:
    file.write(npy_header(signals, max(signals.shape[0], 0)))
    size = sum(file.write(piece.data) for piece in signals.pieces)
    if signals.shape[0] < 0:
        file.seek(0)
        file.write(npy_header(signals, size // signals.dtype.itemsize))
