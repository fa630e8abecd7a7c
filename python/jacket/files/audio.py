"""WAV and FLAC, a block at a time. Samples are (time, channel), with the values that are stored."""

from __future__ import annotations

import os
import re
import struct
from collections.abc import Iterator
from typing import IO, Any

import numpy as np

from jacket._checks import Array
from jacket.files.formats import first_bytes, optional_module
from jacket.files.signals import BLOCK_SIZE, Signals, as_bytes

DEFAULT_RATE = 44100
_MOST_CHANNELS = 1024

# libsndfile fills an integer from the top. By subtype: what to ask for, the shift that undoes
# that, what is stored, and its `levels`. Compressed samples are decoded to int16.
_SUBTYPES = {
    "PCM_S8": ("int16", 8, "int8", (0, 2**7)),
    "PCM_U8": ("int16", 8, "uint8", (2**7, 2**7)),
    "PCM_16": ("int16", 0, "int16", (0, 2**15)),
    "PCM_24": ("int32", 8, "int32", (0, 2**23)),
    "PCM_32": ("int32", 0, "int32", (0, 2**31)),
    "FLOAT": ("float32", 0, "float32", None),
    "DOUBLE": ("float64", 0, "float64", None),
}

# Players take floats from -1 to 1, so what comes from a recording of integers must be scaled before
# it can be played. This comment in a file of floats carries the recording's `levels` along.
_COMMENT = "jacket: {}, with silence at {} and full scale {}"
_COMMENT_PATTERN = re.compile(_COMMENT.format("(spectrum|scaled)", r"(\d{1,3})", r"([1-9]\d{0,9})"))

_UNKNOWN_LENGTH = 2**63 - 1  # libsndfile's count for a FLAC file that was written to a pipe
_UNKNOWN_SIZE = 0x7FFF0000  # A recorder that cannot seek gives a WAV file at least this size.


def _require_complete(file: IO[bytes]) -> None:
    """libsndfile takes a WAV file that was cut short for a shorter recording."""
    head, size = first_bytes(file, 2**20), os.fstat(file.fileno()).st_size
    if not head.startswith((b"RIFF", b"RIFX", b"RF64")):
        return
    chunk, place = struct.Struct(">4sI" if head.startswith(b"RIFX") else "<4sI"), 12
    while place + chunk.size <= len(head):
        name, length = chunk.unpack_from(head, place)
        place += chunk.size
        if name == b"data":
            if head[12:16] == b"ds64":  # RF64 keeps the size there, as it may need 64 bits.
                length = int.from_bytes(head[28:36], "little")
            elif length >= _UNKNOWN_SIZE:
                return
            if size < place + length:
                raise ValueError(
                    f"it ends at byte {size}, and its header promises {place + length}"
                )
            return
        place += length + length % 2


def _opened(file: IO[bytes]) -> Any:
    soundfile = optional_module("soundfile", "reading audio")

    class Forwards(soundfile.SoundFile):  # type: ignore[misc,name-defined]
        def seekable(self) -> bool:
            """Otherwise soundfile seeks after each read, which fails if the length is unknown."""
            return False

    os.lseek(file.fileno(), 0, os.SEEK_SET)
    try:
        return Forwards(file.fileno(), closefd=False)  # Given a name, it would trust that.
    except soundfile.LibsndfileError as error:
        raise ValueError(f"it is not readable audio: {error.error_string}") from None


def _blocks(sound: Any, dtype: str) -> Iterator[Array]:
    try:
        while len(block := sound.read(BLOCK_SIZE // (8 * sound.channels), dtype)):
            yield block
    except RuntimeError as error:  # soundfile's errors are of this kind.
        raise ValueError(f"the audio is damaged or cut short: {error}") from None


def read_audio(file: IO[bytes]) -> Signals:
    _require_complete(file)
    sound = _opened(file)
    frames = sound.frames
    if frames in (0, _UNKNOWN_LENGTH) and sound.format == "FLAC":
        frames, sound = sum(map(len, _blocks(sound, "int16"))), _opened(file)
    if not frames:
        raise ValueError("its header says that it has no samples")
    asked, shift, stored, levels = _SUBTYPES.get(sound.subtype, _SUBTYPES["PCM_16"])
    noted = None if levels else _COMMENT_PATTERN.fullmatch(sound.comment)
    offset, factor = (128 if stored == "uint8" else 0), 1
    if noted:
        levels = int(noted[2]), int(noted[3])
        offset, factor = levels if noted[1] == "scaled" else (0, 1)

    def pieces() -> Iterator[Array]:
        left = frames
        for block in _blocks(sound, asked):
            left -= len(block)
            values = block >> shift if shift else block
            if offset or factor > 1:
                values = offset + factor * values
            yield as_bytes(values.astype(stored, copy=False))
        if left:
            raise ValueError(f"the audio ends {left} samples before its header says")

    shape = (frames,) if sound.channels == 1 else (frames, sound.channels)
    signals = Signals(np.dtype(stored), shape, pieces(), (0,), rate=sound.samplerate, levels=levels)
    signals.is_spectrum = noted is not None and noted[1] == "spectrum"
    return signals


def _channels(signals: Signals) -> tuple[int, Iterator[Array]]:
    """Each signal is a channel."""
    shape = signals.shape[::-1] if signals.fortran else signals.shape
    if len(shape) > 2 or len(signals.axes or ()) != 1:
        raise ValueError("WAV holds one signal a channel, and the result has more axes; use .npy")
    if len(shape) == 2 and signals.axes == (1,):
        return shape[0], iter([signals.whole().T])
    return shape[1] if len(shape) == 2 else 1, signals.in_rows()


def write_wav(file: IO[bytes], signals: Signals) -> None:
    soundfile, dtype = optional_module("soundfile", "writing audio"), signals.dtype
    if dtype.kind == "c" or dtype.itemsize > 8:
        raise ValueError(f"WAV cannot hold the {dtype} result; use .npy, .npz or .csv")
    count, blocks = _channels(signals)
    if not 0 < count <= _MOST_CHANNELS:
        raise ValueError(f"WAV holds 1 to {_MOST_CHANNELS} signals, not {count}; use .npy")
    stored: np.dtype[Any] = np.result_type(dtype if dtype.kind == "f" else float, np.float32)
    rate, subtype = signals.rate or DEFAULT_RATE, "FLOAT" if stored.itemsize == 4 else "DOUBLE"
    size = 0
    silence, full_scale = (not signals.is_spectrum and signals.levels) or (0, 1)
    try:
        with soundfile.SoundFile(
            file.fileno(), "w", rate, count, subtype, format="WAV", closefd=False
        ) as sound:
            if signals.levels:
                kind = "spectrum" if signals.is_spectrum else "scaled"
                sound.comment = _COMMENT.format(kind, *signals.levels)
            for block in blocks:
                size += block.size * stored.itemsize
                if size > 2**32 - 2**16:
                    raise ValueError("WAV holds up to 4 GiB; use .npy")
                if (
                    dtype.kind in "iu"
                    and block.size
                    and max(block.max(), -int(block.min())) > 2**53
                ):
                    raise ValueError("WAV would round integers above 2^53; use .npy or .csv")
                sound.write((block.astype(stored) - silence) / full_scale)
    except (soundfile.LibsndfileError, AssertionError) as error:  # It asserts that all is written.
        raise OSError(f"the audio could not be written in full. {error}") from None
