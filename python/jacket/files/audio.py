"""WAV and FLAC, a block at a time. Samples are (time, channel), with the values that are stored."""

from __future__ import annotations

import os
from collections.abc import Iterator
from typing import IO, Any

import numpy as np

from jacket._checks import Array
from jacket.files.formats import first_bytes, optional_module
from jacket.files.signals import BLOCK_SIZE, Signals, as_bytes

DEFAULT_RATE = 44100
_MOST_CHANNELS = 1024

# libsndfile fills an integer from the top. By subtype: what to ask for, the shift that undoes
# that, and what is stored. Compressed samples are decoded to int16.
_SUBTYPES = {
    "PCM_S8": ("int16", 8, "int8"),
    "PCM_U8": ("int16", 8, "uint8"),
    "PCM_24": ("int32", 8, "int32"),
    "PCM_32": ("int32", 0, "int32"),
    "FLOAT": ("float32", 0, "float32"),
    "DOUBLE": ("float64", 0, "float64"),
}


def _require_complete(file: IO[bytes]) -> None:
    """libsndfile takes a WAV file that was cut short for a shorter recording."""
    head, size = first_bytes(file, 8), os.fstat(file.fileno()).st_size
    promised = 8 + int.from_bytes(head[4:], "big" if head.startswith(b"RIFX") else "little")
    # A recorder that cannot seek writes a huge size, and some writers count the first 8 bytes.
    if head.startswith(b"RIF") and size + 8 < promised < 0x7FFF0000:
        raise ValueError(f"it ends at byte {size}, and its header promises {promised}")


def read_audio(file: IO[bytes]) -> Signals:
    soundfile = optional_module("soundfile", "reading audio")
    _require_complete(file)
    try:
        sound = soundfile.SoundFile(file.fileno(), closefd=False)  # Given a name, it trusts that.
    except soundfile.LibsndfileError as error:
        raise ValueError(f"it is not readable audio: {error.error_string}") from None
    if not sound.frames:
        raise ValueError("its header says that it has no samples")
    asked, shift, stored = _SUBTYPES.get(sound.subtype, ("int16", 0, "int16"))

    def pieces() -> Iterator[Array]:
        left = sound.frames
        while left:
            try:
                block = sound.read(min(left, BLOCK_SIZE // (8 * sound.channels)), asked)
            except soundfile.LibsndfileError as error:
                raise ValueError(f"the audio is damaged: {error.error_string}") from None
            if not len(block):
                raise ValueError(f"the audio ends {left} samples before its header says")
            left -= len(block)
            if shift:
                block = (block >> shift) + (128 if stored == "uint8" else 0)
            yield as_bytes(block.astype(stored, copy=False))

    shape = (sound.frames,) if sound.channels == 1 else (sound.frames, sound.channels)
    return Signals(np.dtype(stored), shape, pieces(), axes=(0,), rate=sound.samplerate)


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
    try:
        with soundfile.SoundFile(
            file.fileno(), "w", rate, count, subtype, format="WAV", closefd=False
        ) as sound:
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
                sound.write(block.astype(stored))
    except (soundfile.LibsndfileError, AssertionError) as error:  # It asserts that all is written.
        raise OSError(f"the audio could not be written in full. {error}") from None
