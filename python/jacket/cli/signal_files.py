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
from jacket.files import archives, audio, formats, npy, octave, pictures, signal_text, text_output
from jacket.files.cells import parse_sample
from jacket.files.signals import Signals
from jacket.files.text import lines_of
from jacket.files.variables import chosen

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
    lines = lines_of(file.read()) if found == "text" else []
    found = "Octave's text" if octave.is_octave(lines) else found
    if options.name is not None and found not in ("npz", "mat", "Octave's text"):
        raise ValueError(
            f"--name picks a variable of .npz, .mat or Octave's text, and this is {found}"
        )
    if (options.columns or options.skip_rows) and found != "text":
        raise ValueError(f"--columns and --skip-rows are for a table of text, and this is {found}")
    choose = partial(chosen, name=options.name, square=False, option="--name")
    match found:
        case "npy":
            return npy.read_npy(file)
        case "npz":
            return archives.read_npz(file, choose)
        case "mat":
            return archives.read_mat(file, choose)
        case "Octave's text":
            name, array, _ = octave.read_octave(lines, choose, parse_sample)
            return Signals.of_matlab(signal_text.as_samples(array), name)
        case "wav" | "flac":
            return audio.read_audio(file)
        case "png" | "jpeg":
            return pictures.read_picture(file)
        case "text":
            has_axis = options.axis is not None
            choices = signal_text.Choices(options.columns, options.skip_rows, has_axis)
            return signal_text.read_table(lines, choices)
    return Signals(_dtype_of(options), (-1,), npy.read_pieces(file))


@contextlib.contextmanager
def read_signals(options: Namespace) -> Iterator[tuple[str, IO[bytes], Signals]]:
    """IN's format, its file, and its samples."""
    name = "stdin" if options.input == "-" else options.input
    with contextlib.ExitStack() as stack:
        file, head = stack.enter_context(opened_input(options.input))
        may_be_text = _dtype_of(options).itemsize > 1
        try:
            found = options.format or formats.recognised(
                options.input, head, may_be_text=may_be_text
            )
            if found not in ("raw", "npy", "text"):
                file = stack.enter_context(seekable(file))
            signals = _read(found, file, options)
            if options.dtype is not None and _dtype_of(options) != signals.dtype:
                raise ValueError(
                    f"it is {found} and holds {signals.dtype}; --dtype is only for raw samples"
                )
        except ValueError as error:
            is_guess = options.dtype and not (formats.by_name(name) or formats.by_start(head))
            hint = "; if it is raw samples, pass --format raw" if is_guess else ""
            raise ValueError(f"{name}: {error}{hint}") from None
        if signals.notice:
            options.notices.append(f"{name}: {signals.notice}")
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
        "text": partial(text_output.write_table, separator=separator),
    }
    if named not in writers:
        raise ValueError(
            f"{path}: jacket does not write {named}, which may not hold the result; "
            "name a .npy, .npz, .mat, .csv, .tsv, .txt or .wav file"
        )
    return writers[named]
