"""Files of named variables: NumPy's .npz and MATLAB's .mat."""

from __future__ import annotations

import math
import re
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import IO

import numpy as np

from jacket._checks import Array
from jacket.files.formats import optional_module
from jacket.files.npy import read_npy_header, read_npy_signals, write_npy
from jacket.files.signals import Signals

_MATLAB_CLASSES = {"double": "float64", "single": "float32", "logical": "bool"} | {
    f"{sign}int{bits}": f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64)
}
_DAMAGE = zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError


Choice = Callable[[dict[str, tuple[int, ...]]], str]
"""Picks one of a file's numeric variables, given their shapes."""


def chosen(
    shapes: dict[str, tuple[int, ...]], name: str | None, *, square: bool, option: str
) -> str:
    """Single numbers, such as a rate, are passed over. `option` is how a user gives the name."""
    if name is not None:
        if name not in shapes:
            listed = ", ".join(shapes) or "none"
            raise ValueError(f"it has no numeric variable {name}; those that it has are: {listed}")
        return name
    fitting = [one for one, shape in shapes.items() if not square or shape == shape[:1] * 2]
    arrays = [one for one in fitting if math.prod(shapes[one]) != 1] or (
        fitting if len(fitting) == len(shapes) else []
    )
    if len(arrays) != 1:
        kind, names = ("square", arrays) if square else ("numeric", list(shapes))
        remedy = f"; pick one with {option}" if names else ""
        raise ValueError(f"its {kind} variables are: {', '.join(names) or 'none'}{remedy}")
    return arrays[0]


def read_npz(file: IO[bytes], choose: Choice) -> Signals:
    def undamaged(pieces: Iterator[Array]) -> Iterator[Array]:
        try:
            yield from pieces
            member.read(1)  # Reaching the end checks the CRC.
        except _DAMAGE as error:
            raise ValueError(f"the .npz file is damaged: {error}") from None

    try:
        archive, shapes = zipfile.ZipFile(file), {}
        if not all(entry.endswith(".npy") for entry in archive.namelist()):
            raise ValueError("it is a ZIP file, but not NumPy's .npz; unpack or convert it")
        for entry in archive.namelist():
            try:
                shapes[entry.removesuffix(".npy")] = read_npy_header(archive.open(entry))[0]
            except ValueError:
                continue  # It holds no numbers.
        name = choose(shapes)
        member = archive.open(f"{name}.npy")
    except _DAMAGE as error:
        raise ValueError(f"it is not a readable .npz file: {error}") from None
    signals = read_npy_signals(member)
    return replace(signals, pieces=undamaged(signals.pieces), name=name)


def write_npz(file: IO[bytes], signals: Signals) -> None:
    # A header needs the length, which a stream shows only at its end.
    with tempfile.TemporaryFile() as array, zipfile.ZipFile(file, "w") as archive:
        write_npy(array, signals)
        array.seek(0)
        with archive.open(f"{signals.name or 'result'}.npy", "w", force_zip64=True) as member:
            shutil.copyfileobj(array, member)


def read_mat(file: IO[bytes], choose: Choice) -> Signals:
    """MATLAB has no arrays of one axis, so a row or a column is one signal."""
    io = optional_module("scipy.io", "reading .mat files")
    try:
        variables = {
            one: (shape, _MATLAB_CLASSES[kind])
            for one, shape, kind in io.whosmat(file)
            if kind in _MATLAB_CLASSES
        }
    except Exception as error:  # SciPy lets the errors of its parsers through.
        raise ValueError(f"it is not a readable .mat file: {error}") from None
    name = choose({one: shape for one, (shape, _) in variables.items()})
    try:
        array = io.loadmat(file, variable_names=[name])[name]
    except Exception as error:
        raise ValueError(f"its variable {name} is damaged: {error}") from None
    if not isinstance(array, np.ndarray):
        raise ValueError(f"its variable {name} is sparse; save it with full()")
    # MATLAB stores whole numbers in the narrowest type, whatever their class.
    dtype = np.dtype(variables[name][1])
    array = array.astype(np.result_type(dtype, np.complex64) if array.dtype.kind == "c" else dtype)
    return Signals.of(array.ravel() if array.ndim == 2 and 1 in array.shape else array, name=name)


def write_mat(file: IO[bytes], signals: Signals) -> None:
    io = optional_module("scipy.io", "writing .mat files")
    if signals.dtype.type in (np.longdouble, np.clongdouble):
        raise ValueError(f".mat cannot hold the {signals.dtype} result; use .npy or .npz")
    array = signals.whole()
    if array.nbytes >= 2**31:
        raise ValueError(".mat holds up to 2 GiB in a variable; use .npy or .npz")
    name = signals.name if re.fullmatch(r"[A-Za-z]\w{0,62}", signals.name or "", re.ASCII) else None
    io.savemat(file, {name or "result": array})
