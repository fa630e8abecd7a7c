"""Reads IN and writes OUT, each in the format that it shows."""

from __future__ import annotations

import contextlib
import os
from argparse import Namespace
from collections.abc import Callable, Iterator
from functools import partial
from typing import IO, Any

import numpy as np

from jacket.cli.streams import opened_input, seekable
from jacket.files import archives, audio, formats, npy, pictures, signal_text
from jacket.files.signals import Signals

Writer = Callable[[IO[bytes], Signals], None]


def _dtype_of(options: Namespace) -> np.dtype[Any]:
    try:
        dtype = np.dtype(options.dtype or "float32")
    except (TypeError, ValueError, SyntaxError):
        dtype = np.dtype(object)
    if dtype.kind not in "biufc":
        raise ValueError(
            f"--dtype must name a type of number, such as float32, not {options.dtype!r}"
        )
    return dtype


def _read(found: str, file: IO[bytes], options: Namespace) -> Signals:
    choose = partial(archives.chosen, name=options.name, square=False, option="--name")
    match found:
        case "npy":
            return npy.read_npy_signals(file)
        case "npz":
            return archives.read_npz(file, choose)
        case "mat":
            return archives.read_mat(file, choose)
        case "wav" | "flac":
            return audio.read_audio(file)
        case "png" | "jpeg":
            return pictures.read_picture(file)
        case "text":
            return signal_text.read_table(file, has_axis=options.axis is not None)
    return Signals(_dtype_of(options), (-1,), npy.read_pieces(file))


@contextlib.contextmanager
def read_signals(options: Namespace) -> Iterator[tuple[str, IO[bytes], Signals]]:
    """IN's format, its file, and its samples."""
    with contextlib.ExitStack() as stack:
        file, head = stack.enter_context(opened_input(options.input))
        try:
            found = options.format or formats.recognised(options.input, head)
            if options.name is not None and found not in ("npz", "mat"):
                raise ValueError(f"--name picks a variable of .npz or .mat, and this is {found}")
            if found not in ("raw", "npy", "text"):
                file = stack.enter_context(seekable(file))
            signals = _read(found, file, options)
            if options.dtype is not None and _dtype_of(options) != signals.dtype:
                raise ValueError(
                    f"it is {found} and holds {signals.dtype}; --dtype is only for raw samples"
                )
        except ValueError as error:
            raise ValueError(
                f"{'stdin' if options.input == '-' else options.input}: {error}"
            ) from None
        yield found, file, signals


def write_raw(file: IO[bytes], signals: Signals) -> None:
    if signals.fortran:
        raise ValueError("IN is in Fortran order, which raw output cannot show; name a .npy file")
    for piece in signals.pieces:
        file.write(piece.data)


def writer_for(path: str) -> Writer:
    named = formats.by_name(path)
    separator = {".csv": ",", ".tsv": "\t", ".tab": "\t"}.get(
        os.path.splitext(path)[1].lower(), " "
    )
    writers: dict[str | None, Writer] = {
        None: write_raw,
        "npy": npy.write_npy,
        "npz": archives.write_npz,
        "mat": archives.write_mat,
        "wav": audio.write_wav,
        "text": partial(signal_text.write_table, separator=separator),
    }
    if named not in writers:
        raise ValueError(
            f"{path}: jacket does not write {named}, which may not hold the result; "
            "name a .npy, .npz, .mat, .csv, .tsv, .txt or .wav file"
        )
    return writers[named]
