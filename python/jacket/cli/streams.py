"""Input and output that are never cut short, and files that appear only when complete."""

from __future__ import annotations

import contextlib
import io
import os
import re
import select
import shutil
import stat
import sys
import tempfile
from collections.abc import Iterator
from typing import IO, Any

from jacket.files.formats import HEAD_SIZE, needs_more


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
        while True:
            try:
                return os.read(self._number, size)
            except BlockingIOError:
                select.select([self._number], [], [])

    def readinto(self, buffer: Any) -> int:
        data = self.head[: len(buffer)] or self.read_more(min(len(buffer), 2**20))
        self.head = self.head[len(data) :]
        buffer[: len(data)] = data
        return len(data)

    def write(self, data: Any) -> int:
        whole = rest = memoryview(data).cast("B")
        while rest:
            try:
                rest = rest[os.write(self._number, rest) :]
            except BlockingIOError:
                select.select([], [self._number], [])
        return len(whole)


@contextlib.contextmanager
def opened_input(path: str) -> Iterator[tuple[IO[bytes], bytes]]:
    """The file, and enough of its first bytes to tell its format. None of them is used up."""
    if path == "-" and sys.stdin is None:
        raise ValueError("stdin is closed")
    with open(0 if path == "-" else path, "rb", closefd=path != "-") as file:
        if stat.S_ISREG(os.fstat(file.fileno()).st_mode) and file.tell() == 0:
            yield file, os.pread(file.fileno(), HEAD_SIZE, 0)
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


def _descriptor_named(path: str) -> int | None:
    """Names such as /dev/stdout mean a descriptor as it is, and not the file that it has open."""
    if path == "-":
        if sys.stdout is None:
            raise ValueError("stdout is closed")
        return 1
    for _ in range(40):  # as many links as Linux follows
        folder, name = os.path.realpath(os.path.dirname(path)), os.path.basename(path)
        if re.fullmatch(rf"/dev/fd|/proc/{os.getpid()}(/task/\d+)?/fd", folder) and name.isdigit():
            return int(name)
        if not os.path.islink(path):
            break
        path = os.path.join(folder, os.readlink(path))
    return None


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


def _take_over(file: IO[bytes], old: os.stat_result) -> bool:
    """Gives a new file the owner and mode of an old one, if the system allows it."""
    try:
        os.fchown(file.fileno(), old.st_uid, old.st_gid)
    except OSError:
        return False
    os.fchmod(file.fileno(), stat.S_IMODE(old.st_mode))
    return True


@contextlib.contextmanager
def _replacement(path: str) -> Iterator[IO[bytes]]:
    target = os.path.realpath(path)
    old = os.stat(target) if os.path.exists(target) else None
    partial = os.path.join(os.path.dirname(target), f".jacket-{os.urandom(6).hex()}.part")
    try:
        number = os.open(partial, os.O_RDWR | os.O_CREAT | os.O_EXCL, 0o600 if old else 0o666)
        with open(number, "r+b") as file:
            yield file
            file.flush()
            os.fsync(number)
            if old is None or _take_over(file, old):
                os.replace(partial, target)
            else:  # Only writing into the old file keeps its owner.
                shutil.copyfile(partial, target)
    except OSError as error:
        if error.filename == partial:
            error.filename = path
        raise
    finally:
        with contextlib.suppress(OSError):
            os.remove(partial)


@contextlib.contextmanager
def complete_file(path: str, *, seeks: bool = True) -> Iterator[IO[bytes]]:
    """Writes beside the file and renames at the end. Stdout, pipes and devices are written to."""
    with contextlib.ExitStack() as stack:
        number = _descriptor_named(path)
        if number is None and os.path.exists(path) and not os.path.isfile(path):
            number = stack.enter_context(open(path, "wb")).fileno()
        if path == "-" and os.isatty(1):
            raise ValueError("raw samples would garble the terminal; redirect them, or name a file")
        yield stack.enter_context(
            _replacement(path) if number is None else _stream(number, seeks=seeks)
        )
