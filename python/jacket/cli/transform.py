"""`jacket transform`: a .npy array or a stream of samples, a block at a time."""

from __future__ import annotations

import contextlib
import math
import os
import sys
from argparse import Namespace
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import IO, Any

import numpy as np

from jacket import _core
from jacket._checks import Array
from jacket._limits import require_memory
from jacket.cli.choice import chosen_matrix
from jacket.cli.streams import BLOCK_SIZE, Progress, complete_file, npy_header, read_frames
from jacket.files.npy import NPY_MAGIC, read_npy_header
from jacket.planning.plan import plan

Transform = Callable[[Array], Array]
"""Along axis 1."""


@dataclass(frozen=True)
class _Layout:
    """The input as blocks of `length` rows of `inner` samples, in the order of its bytes."""

    dtype: np.dtype[Any]
    length: int | None
    inner: int = 1
    size: int | None = None
    shape: tuple[int, ...] | None = None
    """None where the input is a run of frames."""
    fortran: bool = False


def _raw_layout(options: Namespace) -> _Layout:
    try:
        dtype = np.dtype(options.dtype or "float32")
    except TypeError:
        dtype = np.dtype(object)
    if dtype.kind not in "biufc":
        raise ValueError(
            f"--dtype must name a type of number, such as float32, not {options.dtype!r}"
        )
    if options.axis not in (0, -1):
        raise ValueError("raw samples have one axis, so --axis does not apply")
    return _Layout(dtype, options.frame)


def _npy_layout(file: IO[bytes], options: Namespace) -> _Layout:
    try:
        shape, fortran, dtype = read_npy_header(file)
    except ValueError as error:
        raise ValueError(f"{options.input}: {error}") from None
    (axis,) = _core.checked_axes(options.axis, len(shape))
    size = math.prod(shape) * dtype.itemsize
    if options.dtype is not None and np.dtype(options.dtype) != dtype:
        raise ValueError(f"{options.input} holds {dtype}, and --dtype is only for raw samples")
    if options.frame is not None and len(shape) == 1:
        return _Layout(dtype, options.frame, size=size)
    if options.pad or options.frame not in (None, shape[axis]):
        raise ValueError(
            f"--frame and --pad cut a 1-D array into frames, and {options.input} has shape {shape}"
        )
    if fortran and not _is_npy_name(options.output):
        raise ValueError(
            f"{options.input} is in Fortran order, which raw output cannot show; name a .npy file"
        )
    inner = math.prod(shape[:axis] if fortran else shape[axis + 1 :])
    return _Layout(dtype, shape[axis], inner, size, shape, fortran)


def _is_npy_name(path: str) -> bool:
    return path.lower().endswith(".npy")


def _by_columns(
    source: IO[bytes],
    target: IO[bytes],
    shape: tuple[int, int, int],
    dtype: np.dtype[Any],
    transform: Transform,
    progress: Progress,
) -> None:
    """For signals that lie across a large file: strips of columns, through memory maps."""
    x = np.memmap(source, dtype, "r", source.tell(), shape)
    result = transform(np.empty((0, shape[1]), dtype)).dtype
    target.flush()
    start = target.tell()
    if hasattr(os, "posix_fallocate"):  # A full disk must be an error now, not a fault later.
        os.posix_fallocate(target.fileno(), start, x.size * result.itemsize)
    y = np.memmap(target, result, "r+", start, shape)
    width = max(1, 8 * BLOCK_SIZE // (shape[1] * dtype.itemsize))
    for block in range(shape[0]):
        for column in range(0, shape[2], width):
            strip = np.s_[block : block + 1, :, column : column + width]
            y[strip] = transform(np.ascontiguousarray(x[strip]))
            progress.advance(x[strip].nbytes)
    y.flush()


def _convert(source: IO[bytes], options: Namespace) -> None:
    is_npy = _is_npy_name(options.input) or source.peek(6).startswith(NPY_MAGIC)  # type: ignore[attr-defined]
    layout = _npy_layout(source, options) if is_npy else _raw_layout(options)
    stored = os.fstat(source.fileno()).st_size - source.tell() if source.seekable() else None
    if stored is not None and layout.size is not None and stored < layout.size:
        raise ValueError(
            f"{options.input} has {stored} bytes of data, and its header promises {layout.size}"
        )
    chosen = plan(chosen_matrix(options, layout.length))
    length = chosen.matrix.order
    require_memory(
        4 * length * layout.dtype.itemsize, f"a signal of length {length}", "pass a shorter --frame"
    )
    direction = chosen.inverse if options.inverse else chosen.forward
    transform = partial(direction, axis=1, norm=options.norm, workers=options.workers)
    result = transform(np.empty((0, length), layout.dtype)).dtype
    if result.hasobject:
        raise TypeError("the result would be Python objects, which no file of samples can hold")

    frame = length * layout.inner
    with complete_file(options.output) as target, Progress(layout.size or stored) as progress:
        header = partial(npy_header, dtype=result, fortran=layout.fortran)
        if _is_npy_name(options.output):
            target.write(header(layout.shape or (0,)))
        count = 0
        across = layout.inner > 1 and frame * layout.dtype.itemsize > 8 * BLOCK_SIZE
        if across and layout.shape and source.seekable() and target.readable():
            blocks = math.prod(layout.shape) // frame
            _by_columns(
                source, target, (blocks, length, layout.inner), layout.dtype, transform, progress
            )
        elif frame:
            for frames in read_frames(
                source, layout.dtype, frame, size=layout.size, pad=options.pad
            ):
                target.write(
                    transform(frames.reshape(-1, length, layout.inner)).reshape(-1).view(np.uint8)
                )
                target.flush()
                count += frames.size
                progress.advance(frames.nbytes)
        if _is_npy_name(options.output) and layout.shape is None:
            target.seek(0)
            target.write(header((count,)))


def run(options: Namespace) -> int:
    with contextlib.ExitStack() as stack:
        _convert(
            sys.stdin.buffer
            if options.input == "-"
            else stack.enter_context(open(options.input, "rb")),
            options,
        )
    return 0
