"""`jacket transform`: the samples of a file or a stream, a block of whole signals at a time."""

from __future__ import annotations

import contextlib
import math
import os
from argparse import Namespace
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import IO

import numpy as np

from jacket import _core
from jacket._checks import Array
from jacket._limits import require_memory
from jacket._system import system
from jacket.cli.choice import REAL_DFT, fixed_matrix, matrix_of_length, real_dft_family, ring_of
from jacket.cli.progress import Progress
from jacket.cli.signal_files import read_signals, write_raw, writer_for
from jacket.cli.streams import complete_file
from jacket.cli.undoing import noting_clipping, undoing_notice
from jacket.files.audio import write_wav
from jacket.files.npy import npy_header, write_npy
from jacket.files.signals import BLOCK_SIZE, Signals, as_bytes
from jacket.matrices.matrix import Matrix
from jacket.matrices.operator import Operator
from jacket.planning.families import Family
from jacket.planning.route import Call

_LARGEST_UNIT_READ_WHOLE = 8 * BLOCK_SIZE


@dataclass(frozen=True)
class _Job:
    """The samples as a run of units, each of which is transformed by itself."""

    run: Callable[..., Array]
    """For an array of units."""
    unit: tuple[int, ...]
    shape: tuple[int, ...]
    """Of the whole result."""
    pads: bool
    keeps_columns: bool
    """Whether each column of a unit becomes one of the same length, by itself."""
    gives_coefficients: bool
    """Whether it is a forward transform, and not an inverse or an operator such as a filter."""


def _axes(options: Namespace, signals: Signals) -> tuple[int, ...]:
    """Those of the array that the user sees."""
    rank = len(signals.shape)
    if options.axis is not None and rank == 1 and options.axis not in ((0,), (-1,)):
        raise ValueError("the input is one signal, which has one axis, so --axis does not apply")
    if options.axis is None and signals.axes is None and rank > 1:
        last = signals.shape[0 if signals.fortran else -1]
        if options.pad or options.frame not in (None, last):
            raise ValueError(f"the input has {rank} axes; say with --axis which to cut into frames")
    return _core.checked_axes(options.axis or signals.axes or -1, rank)


def _frame(options: Namespace, signals: Signals, fixed: Operator | None) -> int | None:
    frame: int | None = options.frame
    if frame is None and (signals.shape[0] < 0 or signals.rate is not None):
        frame = None if fixed is None else fixed.shape[1]  # for a stream, or a recording
    if frame is None and signals.shape[0] < 0:
        raise ValueError("raw samples need --frame, the length of each transform")
    if frame is None and options.pad:
        raise ValueError("--pad fills a short last frame, so it needs --frame")
    return frame


def _job(options: Namespace, signals: Signals) -> _Job:
    shape, fixed = list(signals.shape), fixed_matrix(options)
    given = [len(shape) - 1 - k if signals.fortran else k for k in signals.axes or ()]
    axes, frame = sorted(given), _frame(options, signals, fixed)
    # The lengths of a frame along each axis, before and after.
    taken = {axis: frame or shape[axis] for axis in axes}
    if is_real := options.family == REAL_DFT:
        made = dict(taken)
        halved = given[-1]
        order = frame or (2 * (shape[halved] - 1) if options.inverse else shape[halved])
        lengths = order, order // 2 + 1
        taken[halved], made[halved] = lengths[::-1] if options.inverse else lengths
    else:
        matrices = {n: matrix_of_length(options, n, fixed) for n in taken.values()}
        made = {axis: matrices[length].shape[0] for axis, length in taken.items()}
    for axis in axes if frame else ():
        if shape[axis] > 0 and shape[axis] % taken[axis] and not options.pad:
            raise ValueError(_short_frame(shape[axis] % taken[axis], taken[axis]))
    for axis in axes:
        if shape[axis] > 0:
            shape[axis] = -(-shape[axis] // taken[axis]) * made[axis]

    unit, lengths_after = list(signals.shape[axes[0] :]), [shape[axis] for axis in axes]
    if frame and axes[0] == 0:  # The frames of the first axis follow one another.
        unit[0], lengths_after[0] = taken[0], made[0]
    if is_real:
        call = Call(real_dft_family(options), n=frame)
    else:
        call = Call(Family("chosen", lambda order, *_: matrices[order]))
    call = call._replace(
        ring=ring_of(options), inverse=options.inverse, norm=options.norm, workers=options.workers
    )
    frames = {1 + axis - axes[0]: taken[axis] for axis in given}
    run: Callable[..., Array] = partial(_resizing_frames, call, frames)
    if keeps_lengths := made == taken and not is_real:
        run = call._replace(axis=sorted(frames), n=lengths_after, block=frame).run
    is_forward = not options.inverse and frame != 1 and isinstance(fixed, (Matrix, type(None)))
    keeps_columns = keeps_lengths and len(axes) == 1
    return _Job(run, tuple(unit), tuple(shape), options.pad, keeps_columns, is_forward)


def _resizing_frames(call: Call, frames: dict[int, int], units: Array) -> Array:
    """A frame that changes its length gets an axis of its own. `frames` has them in order."""
    missing = [(0, -length % (frames.get(k) or 1)) for k, length in enumerate(units.shape)]
    if any(count for _, count in missing):
        units = np.pad(units, missing)
    split = [
        (length // (frames.get(k) or 1), frames.get(k, 1)) for k, length in enumerate(units.shape)
    ]
    axes = [2 * axis + 1 for axis in frames]
    result = call._replace(axis=axes).run(units.reshape([n for pair in split for n in pair]))
    return np.reshape(result, np.multiply(result.shape[::2], result.shape[1::2]))


def _short_frame(count: int, frame: int) -> str:
    return f"the last frame has {count} of {frame} samples; pass --pad to fill it with zeros"


def _units(signals: Signals, job: _Job) -> Iterator[Array]:
    """Arrays of whole units, as soon as they arrive."""
    dtype, size = signals.dtype, math.prod(job.unit) * signals.dtype.itemsize
    require_memory(4 * size, f"a signal of shape {job.unit}", "pass a shorter --frame")
    buffer, held = np.empty(max(1, BLOCK_SIZE // max(size, 1)) * size, np.uint8), 0
    for piece in signals.pieces:
        taken = 0
        while taken < len(piece):
            count = min(len(piece) - taken, len(buffer) - held)
            buffer[held : held + count] = piece[taken : taken + count]
            held, taken = held + count, taken + count
            if whole := held - held % size:
                yield buffer[:whole].view(dtype).reshape(-1, *job.unit)
                held -= whole
                buffer[:held] = buffer[whole : whole + held]
    if held % dtype.itemsize:
        raise ValueError(f"the input ends within a {dtype} sample; check --dtype")
    if held and not job.pads:
        raise ValueError(_short_frame(held // dtype.itemsize, job.unit[0]))
    if held:
        buffer[held:size] = 0
        yield buffer[:size].view(dtype).reshape(1, *job.unit)


def _transformed(signals: Signals, job: _Job, progress: Progress) -> Iterator[Array]:
    for units in _units(signals, job):
        yield as_bytes(job.run(units))
        progress.advance(units.nbytes)


def _by_columns(
    source: IO[bytes], x: Signals, target: IO[bytes], y: Signals, job: _Job, progress: Progress
) -> None:
    """For signals that lie across a large file: strips of columns, through memory maps."""
    rows, columns = job.unit[0], math.prod(job.unit[1:])
    shape = math.prod(x.shape) // (rows * columns), rows, columns
    if os.fstat(source.fileno()).st_size < source.tell() + math.prod(shape) * x.dtype.itemsize:
        raise ValueError("the input has less data than its header promises")
    given = np.memmap(source, x.dtype, "r", source.tell(), shape)
    target.flush()
    start = target.tell()
    system.reserve_space(target.fileno(), start, given.size * y.dtype.itemsize)
    result = np.memmap(target, y.dtype, "r+", start, shape)
    width = max(1, _LARGEST_UNIT_READ_WHOLE // (rows * x.dtype.itemsize))
    for unit in range(shape[0]):
        for column in range(0, columns, width):
            strip = np.s_[unit : unit + 1, :, column : column + width]
            job.run(given[strip], result[strip])
            progress.advance(given[strip].nbytes)
    result.flush()


def _lies_across(x: Signals, job: _Job) -> bool:
    size = math.prod(job.unit) * x.dtype.itemsize
    has_columns = job.keeps_columns and math.prod(job.unit[1:]) > 1
    return has_columns and size > _LARGEST_UNIT_READ_WHOLE and job.shape == x.shape


def run(options: Namespace) -> int:
    write = writer_for(options.output)
    # IN is closed before OUT takes its name, since not every system can replace an open file.
    with contextlib.ExitStack() as output, read_signals(options) as (found, source, signals):
        x = replace(signals, axes=_axes(options, signals))
        job = _job(options, x)
        dtype = job.run(np.empty((0, *job.unit), x.dtype)).dtype
        if dtype.hasobject:
            raise TypeError("the result would be Python objects, which no file of samples can hold")
        stored = os.fstat(source.fileno()).st_size if source.seekable() else None
        target = output.enter_context(complete_file(options.output, seeks=write is not write_raw))
        total = stored if x.shape[0] < 0 else math.prod(x.shape) * x.dtype.itemsize
        with Progress(total) as progress:
            y = replace(x, dtype=dtype, shape=job.shape, rate=options.rate or x.rate)
            y.is_spectrum = job.gives_coefficients and not x.is_spectrum
            y.pieces = _transformed(x, job, progress)
            if write is write_wav and options.inverse and not x.levels:
                y.pieces = noting_clipping(options, y)
            can_map = found == "npy" and source.seekable() and target.seekable()
            is_plain = write is write_npy or (write is write_raw and not x.fortran)
            if can_map and is_plain and _lies_across(x, job):
                target.write(npy_header(y, y.shape[0]) if write is write_npy else b"")
                _by_columns(source, x, target, y, job, progress)
            else:
                write(target, y)
    if notice := undoing_notice(options, x, y):
        options.notices.append(notice)
    return 0
