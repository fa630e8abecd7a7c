"""Files of named variables: NumPy's .npz and MATLAB's .mat."""

from __future__ import annotations

import os
import re
import shutil
import struct
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import replace
from typing import IO

import numpy as np

from jacket._checks import Array
from jacket.files.formats import optional_module
from jacket.files.npy import read_npy, read_npy_header, write_npy
from jacket.files.signals import Signals
from jacket.files.text import printable
from jacket.files.variables import Choice, Shapes

_MATLAB_CLASSES = {"double": "float64", "single": "float32", "logical": "bool"} | {
    f"{sign}int{bits}": f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64)
}
_OLDEST_ITEM_SIZES = {0: 8, 1: 4, 2: 4, 3: 2, 4: 2}
_DAMAGE = zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError


def read_npz(file: IO[bytes], choose: Choice) -> Signals:
    def undamaged(pieces: Iterator[Array]) -> Iterator[Array]:
        try:
            yield from pieces
            member.read(1)  # Reaching the end checks the CRC.
        except _DAMAGE as error:
            raise ValueError(f"the .npz file is damaged: {error}") from None

    shapes: Shapes = {}
    try:
        archive = zipfile.ZipFile(file)
        if not all(entry.endswith(".npy") for entry in archive.namelist()):
            raise ValueError("it is a ZIP file, but not NumPy's .npz; unpack or convert it")
        for entry in archive.namelist():
            try:
                shapes[entry.removesuffix(".npy")] = read_npy_header(archive.open(entry))[0]
            except ValueError:
                shapes[entry.removesuffix(".npy")] = None
        name = choose(shapes)
        member = archive.open(f"{name}.npy")
    except _DAMAGE as error:
        raise ValueError(f"it is not a readable .npz file: {error}") from None
    signals = read_npy(member)
    return replace(signals, pieces=undamaged(signals.pieces), name=name)


def write_npz(file: IO[bytes], signals: Signals) -> None:
    # A header needs the length, which a stream shows only at its end.
    with tempfile.TemporaryFile() as array, zipfile.ZipFile(file, "w") as archive:
        write_npy(array, signals)
        array.seek(0)
        with archive.open(f"{signals.name or 'result'}.npy", "w", force_zip64=True) as member:
            shutil.copyfileobj(array, member)


def _require_whole_mat(file: IO[bytes]) -> None:
    """SciPy lists the variables of a file that was cut short as if they were all there."""
    size = file.seek(0, os.SEEK_END)
    file.seek(0)
    head = file.read(128)
    is_oldest = b"\0" in head[:4]
    is_big_endian = head[:2] == b"\0\0" and any(head[2:4]) if is_oldest else head[126:] == b"MI"
    header = struct.Struct((">" if is_big_endian else "<") + ("5I" if is_oldest else "2I"))
    end = 0 if is_oldest else len(head)
    while end + header.size <= size:
        file.seek(end)
        kind, length, *rest = header.unpack(file.read(header.size))
        if is_oldest:
            columns, is_complex, name_length = rest
            item = _OLDEST_ITEM_SIZES.get(kind // 10 % 10, 1) * (2 if is_complex else 1)
            length = name_length + length * columns * item
        end += header.size + length
    if end != size:
        raise ValueError(f"it is damaged or cut short, as it ends within a variable at byte {size}")
    file.seek(0)


def read_mat(file: IO[bytes], choose: Choice) -> Signals:
    io = optional_module("scipy.io", "reading .mat files")
    try:
        listed = io.whosmat(file)
    except Exception as error:  # SciPy lets the errors of its parsers through.
        raise ValueError(f"it is not a readable .mat file: {error}") from None
    _require_whole_mat(file)
    kinds = {one: kind for one, _, kind in listed}
    numeric = {*_MATLAB_CLASSES, "sparse"}
    name = choose({one: shape if kind in numeric else None for one, shape, kind in listed})
    try:
        array = io.loadmat(file, variable_names=[name])[name]
    except Exception as error:
        raise ValueError(f"its variable {printable(name)} is damaged: {error}") from None
    if not isinstance(array, np.ndarray):
        raise ValueError(f"its variable {printable(name)} is sparse; save it with full()")
    # MATLAB stores whole numbers in the narrowest type, whatever their class.
    dtype = np.dtype(_MATLAB_CLASSES[kinds[name]])
    array = array.astype(np.result_type(dtype, np.complex64) if array.dtype.kind == "c" else dtype)
    return Signals.of_matlab(array, name)


def write_mat(file: IO[bytes], signals: Signals) -> None:
    io = optional_module("scipy.io", "writing .mat files")
    if signals.dtype.type in (np.longdouble, np.clongdouble):
        raise ValueError(f".mat cannot hold the {signals.dtype} result; use .npy or .npz")
    array = signals.whole()
    if array.nbytes >= 2**31:
        raise ValueError(".mat holds up to 2 GiB in a variable; use .npy or .npz")
    name = signals.name if re.fullmatch(r"[A-Za-z]\w{0,62}", signals.name or "", re.ASCII) else None
    io.savemat(file, {name or "result": array})
