"""NumPy's .npy format, without its pickles."""

from __future__ import annotations

import io
import math
from typing import IO, Any

import numpy as np

from jacket._checks import Array

NPY_MAGIC = b"\x93NUMPY"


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


def read_npy(content: bytes) -> Array:
    file = io.BytesIO(content)
    shape, fortran, dtype = read_npy_header(file)
    if len(shape) != 2 or shape[0] != shape[1] or not shape[0]:
        raise ValueError(f"a matrix must be square and not empty, and its shape is {shape}")
    needed = file.tell() + math.prod(shape) * dtype.itemsize
    if len(content) < needed:
        raise ValueError(f"it ends at byte {len(content)}, and its header promises {needed}")
    entries = np.frombuffer(content, dtype, math.prod(shape), file.tell())
    return entries.reshape(shape, order="F" if fortran else "C").astype(dtype.newbyteorder("="))
