"""Samples on their way from a file or to one, in whatever format."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from jacket._checks import Array

BLOCK_SIZE = 4 * 2**20


@dataclass
class Signals:
    dtype: np.dtype[Any]
    shape: tuple[int, ...]
    """In the order of the samples. The first length is -1 while it is unknown."""
    pieces: Iterator[Array]
    """The samples' bytes in turn, cut anywhere. Each piece is valid until the next is taken."""
    axes: tuple[int, ...] | None = None
    """Those along which the format says that signals lie."""
    fortran: bool = False
    """Whether the array is the transpose of what `shape` and `pieces` describe."""
    rate: int | None = None
    name: str | None = None
    levels: tuple[int, int] | None = None
    """For a recording of integers: the value of silence, and how far above it full scale lies."""
    is_spectrum: bool = False
    """Whether these are a recording's coefficients, which are not meant to be played."""
    notice: str | None = None
    """What the reader passed over, for the user to be told."""

    @classmethod
    def of(cls, array: Array, **details: Any) -> Signals:
        plain = np.ascontiguousarray(array).reshape(array.shape)
        return cls(plain.dtype, plain.shape, iter([as_bytes(plain)]), **details)

    @classmethod
    def of_matlab(cls, array: Array, name: str) -> Signals:
        """MATLAB and Octave have no arrays of one axis, so a row or a column is one signal."""
        return cls.of(array.ravel() if array.ndim == 2 and 1 in array.shape else array, name=name)

    def whole(self) -> Array:
        data = bytearray()
        for piece in self.pieces:
            data += piece.data
        array = np.frombuffer(data, self.dtype).reshape(self.shape)
        return array.T if self.fortran else array

    def in_rows(self) -> Iterator[Array]:
        """For a result, each of whose pieces is whole rows of a table."""
        if self.fortran:
            yield self.whole()
            return
        for piece in self.pieces:
            yield piece.view(self.dtype).reshape(-1, *self.shape[1:])


def as_bytes(array: Array) -> Array:
    return np.ascontiguousarray(array).reshape(-1).view(np.uint8)
