"""Input and output that are never cut short, and files that appear only when complete."""

from __future__ import annotations

import contextlib
import io
import os
import shutil
import stat
import sys
import tempfile
import traceback
from collections.abc import Iterator
from typing import IO, Any

from jacket._system import system
from jacket.files.formats import HEAD_SIZE, first_bytes, needs_more


class _Descriptor(io.RawIOBase):
    """Waits where a non-blocking descriptor would give nothing, or take only a part."""

    def __init__(self, number: int) -> None:
        self._number = number
        self.head = b""  # was read early, and is given out first

    def readable(self) -> bool:
        return True

    def writable(self) -> bool:
        return True

    def read_more(self, size: int) -> bytes:
        return system.read_some(self._number, size)

    def readinto(self, buffer: Any) -> int:
        data = self.head[: len(buffer)] or self.read_more(min(len(buffer), 2**20))
        self.head = self.head[len(data) :]
        buffer[: len(data)] = data
        return len(data)

    def write(self, data: Any) -> int:
        whole = rest = memoryview(data).cast("B")
        while rest:
            rest = rest[system.write_some(self._number, rest) :]
        return len(whole)


@contextlib.contextmanager
def opened_input(path: str) -> Iterator[tuple[IO[bytes], bytes]]:
    """The file, and enough of its first bytes to tell its format. None of them is used up."""
    if path == "-" and sys.stdin is None:
        raise ValueError("stdin is closed")
    with open(0 if path == "-" else path, "rb", closefd=path != "-") as file:
        if stat.S_ISREG(os.fstat(file.fileno()).st_mode) and file.tell() == 0:
            yield file, first_bytes(file, HEAD_SIZE)
            return
        stream = _Descriptor(file.fileno())
        while needs_more(stream.head) and (more := stream.read_more(HEAD_SIZE - len(stream.head))):
            stream.head += more
        yield io.BufferedReader(stream, 1), stream.head


@contextlib.contextmanager
def seekable(file: IO[bytes]) -> Iterator[IO[bytes]]:
    """The file, or a copy of a stream on disk."""
    if file.seekable():
        yield file
        return
    with tempfile.TemporaryFile() as copy:
        shutil.copyfileobj(file, copy)
        copy.flush()
        copy.seek(0)
        yield copy


@contextlib.contextmanager
def _stream(number: int, *, seeks: bool) -> Iterator[IO[bytes]]:
    stream: Any = _Descriptor(number)
    if not seeks:
        yield stream
        return
    with tempfile.TemporaryFile() as whole:
        yield whole
        whole.seek(0)
        shutil.copyfileobj(whole, stream)


@contextlib.contextmanager
def _replacement(path: str) -> Iterator[IO[bytes]]:
    target = os.path.realpath(path)
    partial = os.path.join(os.path.dirname(target), f".jacket-{os.urandom(6).hex()}.part")
    mode = 0o600 if os.path.exists(target) else 0o666
    try:
        with open(partial, "x+b", opener=lambda name, flags: os.open(name, flags, mode)) as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if os.path.exists(target):
            system.replace_contents(target, partial)
        else:
            os.replace(partial, target)
    except BaseException as error:
        if isinstance(error, OSError) and error.filename == partial:
            error.filename = path
        # Its frames may hold a memory map, and not every system can remove a file that is mapped.
        traceback.clear_frames(error.__traceback__)
        raise
    finally:
        with contextlib.suppress(OSError):
            os.remove(partial)


@contextlib.contextmanager
def complete_file(path: str, *, seeks: bool = True) -> Iterator[IO[bytes]]:
    """Writes beside the file and renames at the end. Stdout, pipes and devices are written to."""
    if path == "-" and sys.stdout is None:
        raise ValueError("stdout is closed")
    with contextlib.ExitStack() as stack:
        number = 1 if path == "-" else system.descriptor_named(path)
        if number is None and os.path.exists(path) and not os.path.isfile(path):
            number = stack.enter_context(open(path, "wb")).fileno()
        if path == "-" and system.is_terminal(1):
            raise ValueError("raw samples would garble the terminal; redirect them, or name a file")
        yield stack.enter_context(
            _replacement(path) if number is None else _stream(number, seeks=seeks)
        )
