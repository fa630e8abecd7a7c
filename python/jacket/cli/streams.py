"""Input in blocks, output that appears only when complete, and a progress line."""

from __future__ import annotations

import contextlib
import io
import os
import shutil
import sys
import time
from collections.abc import Iterator
from typing import IO, Any

import numpy as np

from jacket._checks import Array

BLOCK_SIZE = 4 * 2**20


def read_frames(
    file: IO[bytes], dtype: np.dtype[Any], frame: int, *, size: int | None, pad: bool
) -> Iterator[Array]:
    """Arrays of whole frames, as soon as they arrive, from `size` bytes or up to the end."""
    frame_size = frame * dtype.itemsize
    buffer = np.empty(max(1, BLOCK_SIZE // frame_size) * frame_size, np.uint8)
    held = total = 0
    while size is None or total < size:
        room = len(buffer) if size is None else min(len(buffer), held + size - total)
        count = file.readinto1(buffer[held:room])  # type: ignore[attr-defined]
        if not count:
            break
        held, total = held + count, total + count
        if whole := held - held % frame_size:
            yield buffer[:whole].view(dtype).reshape(-1, frame)
            held -= whole
            buffer[:held] = buffer[whole : whole + held]
    if size is not None and total < size:
        raise ValueError(
            f"the input ends after {total} bytes of data, and its header promises {size}"
        )
    if held % dtype.itemsize:
        raise ValueError(f"the input ends at byte {total}, within a {dtype} sample; check --dtype")
    if held and not pad:
        raise ValueError(
            f"the last frame has {held // dtype.itemsize} of {frame} samples; "
            "pass --pad to fill it with zeros"
        )
    if held:
        buffer[held:frame_size] = 0
        yield buffer[:frame_size].view(dtype).reshape(1, frame)


@contextlib.contextmanager
def complete_file(path: str) -> Iterator[IO[bytes]]:
    """Writes beside the file and renames at the end. Stdout, pipes and devices are written to."""
    if path == "-":
        if sys.stdout.isatty():
            raise ValueError("raw samples would garble the terminal; redirect them, or name a file")
        yield sys.stdout.buffer
        return
    if os.path.exists(path) and not os.path.isfile(path):
        with open(path, "wb") as stream:
            yield stream
        return
    target = os.path.realpath(path)
    partial = os.path.join(os.path.dirname(target), f".jacket-{os.urandom(6).hex()}.part")
    try:
        with open(partial, "x+b") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if os.path.exists(target):
            shutil.copymode(target, partial)
        os.replace(partial, target)
    except OSError as error:
        if error.filename == partial:
            error.filename = path
        raise
    finally:
        with contextlib.suppress(OSError):
            os.remove(partial)


def npy_header(shape: tuple[int, ...], dtype: np.dtype[Any], *, fortran: bool) -> bytes:
    """NumPy pads it so that its length does not change as the outermost axis grows."""
    header = io.BytesIO()
    fields = {"descr": dtype.str, "fortran_order": fortran, "shape": shape}
    np.lib.format.write_array_header_1_0(header, fields)
    return header.getvalue()


class Progress:
    """One line on stderr, and only if that is a terminal."""

    def __init__(self, total: int | None) -> None:
        self._total = total
        self._done = 0
        self._due = 0.0
        self._shown = sys.stderr.isatty()

    def __enter__(self) -> Progress:
        return self

    def __exit__(self, *_: object) -> None:
        if self._shown and self._done:
            self._show(end="\n")

    def advance(self, size: int) -> None:
        self._done += size
        if self._shown and time.monotonic() >= self._due:
            self._due = time.monotonic() + 0.1
            self._show(end="")

    def _show(self, end: str) -> None:
        share = f" ({min(self._done / self._total, 1):.0%})" if self._total else ""
        print(
            f"\r{self._done / 2**20:,.1f} MiB transformed{share}",
            end=end,
            file=sys.stderr,
            flush=True,
        )
