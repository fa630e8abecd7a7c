"""One cell of a table: the number that it spells, or else what kind of thing it is."""

from __future__ import annotations

import cmath
import math
import re
from collections.abc import Callable
from functools import lru_cache

import numpy as np

from jacket._checks import Array

Number = int | float | complex
Parser = Callable[[str], Number | None]

# Each kind of cell is one letter, so the kinds of a row are a short string.
NUMBER, DATE, WORD, EMPTY = "n", "d", "w", "_"
FAULTY = "?"
"""A mark for a missing value, or a slip in typing a number."""

MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}\.?"

_LONGEST_NUMBER = 4300  # Python refuses longer integers, as they take quadratic time to read.
_REAL = r"(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?"
_PLAIN = re.compile(r"-?\d+(\.\d*)?([eE][+-]?\d+)?", re.ASCII)
_NUMBER = re.compile(rf"[+-]?{_REAL}|(?:[+-]?{_REAL}[+-]|[+-])?(?:{_REAL})?j", re.ASCII)
_SPACED_IMAGINARY = re.compile(rf"(?<=[\d.]) *([+-]) +((?:{_REAL})?\*?[ij])\b", re.IGNORECASE)
_FRACTION = re.compile(r"(?<![\w./])(\d{1,18})/([1-9]\d{0,17})(?![\w./])", re.ASCII)
_DATE = re.compile(
    r"(\d{1,4}([-/.])\d\d?\2\d{1,4}|\d{4}[-/]\d\d?|\d\d?[-/]\d{4}|\d{4}[- ]?[qwm]\d\d?)"
    r"([ t_]+\S*:.*| \d\d\.\d\d\.\d\d.*)?"
    rf"|\d{{1,4}}[-/. ]*{MONTH}([-/, ]*\d.*)?|{MONTH}[-/ ]+\d.*"
    r"|\d+:\d.*|\d{8}t\d.*|\d{4}-\d\d-\d\d[-t_z+/].*|\d{1,4}年.*",
    re.IGNORECASE,
)
_FAULTY = re.compile(
    r"(?i:n/?a|nat|<na>|null|none|true|false)|#.*|--?|[?.]+|[-+(<>$€£]*\.?\d(\S*|[-+\d.,\se]*)"
)
_AS_ZEROS = bytes.maketrans(b"123456789", b"0" * 9)
_FULL_WIDTH = {0xFEE0 + code: code for code in range(0x21, 0x7F)}


def parse_number(cell: str) -> Number | None:
    """A finite number. A bare sign or i stands for one of size 1, and a comma for a point."""
    if len(cell) > _LONGEST_NUMBER:
        return None
    if plain := _PLAIN.fullmatch(cell):
        number = float(cell) if plain.lastindex else int(cell)
        return None if number in (math.inf, -math.inf) else number
    if cell in ("+", "-"):
        return int(cell + "1")
    # NumPy puts complex numbers in brackets. Around a real one they may mean a minus: refuse it.
    text = re.sub(r"^\((.*[ij])\)$", r"\1", cell.lower().translate(_FULL_WIDTH))
    text = re.sub(r" ?([+-]) ?", r"\1", " ".join(text.split()))
    text = re.sub(r"\*?(?:im|i|j)$", "j", text).replace("+-", "-").replace(",", ".")
    if not _NUMBER.fullmatch(text):
        return None
    if text.lstrip("+-").isdecimal():
        return int(text)
    value = complex(text)
    return None if not cmath.isfinite(value) else value if value.imag else value.real


@lru_cache(maxsize=2**16)
def parse_entry(cell: str) -> Number | None:
    """An entry of a matrix, which may also be written with fractions."""
    if "/" in cell:
        cell = _FRACTION.sub(lambda match: repr(int(match[1]) / int(match[2])), cell)
    return parse_number(cell)


@lru_cache(maxsize=2**16)
def parse_sample(cell: str) -> Number | None:
    """A sample of a signal, which may be infinite or NaN, and may not be a bare sign or i."""
    number = parse_number(cell)
    if number is not None:
        return number if cell[-1].isdigit() or any(map(str.isdigit, cell)) else None
    text = cell.lower()
    try:
        value = complex(re.sub(r"i$", "j", text)) if "nan" in text or "inf" in text else None
    except ValueError:
        return None
    return value if value is None or text.rstrip(")")[-1] in "ij" else value.real


def kind_of(cell: str) -> str:
    """The kind of a cell that is no number."""
    if not cell:
        return EMPTY
    start = cell[:100]  # This is enough to tell, and it bounds the time that the patterns take.
    return DATE if _DATE.fullmatch(start) else FAULTY if _FAULTY.fullmatch(start) else WORD


def with_complex_numbers_joined(line: str) -> str:
    """MATLAB prints 1 + 2i, which must stay one cell where spaces separate cells."""
    is_spaced = any(letter in line for letter in "ijIJ") and ("+ " in line or "- " in line)
    return _SPACED_IMAGINARY.sub(r"\1\2", line) if is_spaced else line


def parse_in_bulk(cells: list[str]) -> Array | None:
    """The numbers, if all are spelt as programs write them, which NumPy reads far sooner."""
    text = ";".join(cells).replace("i", "j")
    shape = text.encode("ascii", "replace").translate(_AS_ZEROS)
    marks = shape.translate(None, b"0;+-")
    if not text or marks.strip(b".eEj()") or marks.count(b"(") != marks.count(b"j)"):
        return None
    if not marks and b"0" * 16 in shape:  # It may not fit, which old NumPy only warns of.
        return None
    dtype = complex if b"j" in marks else float if marks else np.int64
    try:
        numbers = np.loadtxt([text], dtype, delimiter=";", ndmin=1)
    except ValueError:
        return None
    if len(numbers) != len(cells) or not np.abs(numbers).max() < 2**53:
        return None
    return numbers if dtype is complex and numbers.imag.any() else numbers.real
