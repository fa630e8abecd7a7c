"""Tables of numbers as people and programs write them: encodings, separators and spellings."""

from __future__ import annotations

import cmath
import codecs
import csv
import math
import re
import string
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from jacket._checks import Array

_REAL = r"(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?"
_PLAIN = re.compile(r"-?\d+(\.\d*)?([eE][+-]?\d+)?", re.ASCII)
_NUMBER = re.compile(rf"[+-]?{_REAL}|(?:[+-]?{_REAL}[+-]|[+-])?(?:{_REAL})?j", re.ASCII)
_SPACED_IMAGINARY = re.compile(rf"(?<=[\d.]) *([+-]) +((?:{_REAL})?\*?[ij])\b", re.IGNORECASE)
_MARKUP = re.compile(r"[\[\]{}]|(?:^|\s)#(?![A-Z/0]+[!?]|N/A).*|^```.*")
_SEPARATORS = str.maketrans("", "", string.whitespace + "\xa0,;|\"'")
_AS_ZEROS = bytes.maketrans(b"123456789", b"0" * 9)
_FULL_WIDTH = {0xFEE0 + code: code for code in range(0x21, 0x7F)}
_DASHES = str.maketrans("\u2212\u2013\u2014\u2010", "----", "\x1a\ufeff\u200b")


def decode(content: bytes, *, partial: bool = False) -> str:
    """With `partial`, the content may end within a character."""
    marks = {codecs.BOM_UTF32_LE: "utf-32", codecs.BOM_UTF32_BE: "utf-32"}
    marks |= {codecs.BOM_UTF16_LE: "utf-16", codecs.BOM_UTF16_BE: "utf-16"}
    encodings = [name for mark, name in marks.items() if content.startswith(mark)][:1]
    if not encodings and b"\0" in content[:2]:
        encodings = ["utf-16-be" if content[0] == 0 else "utf-16-le"]
    # Numbers are ASCII in every code page, so a wrong guess can only garble a title.
    for encoding in encodings or ["utf-8", "cp1252", "latin-1"]:
        try:
            text = codecs.getincrementaldecoder(encoding)().decode(content, final=not partial)
        except UnicodeError:
            continue
        if "\0" not in text:
            return text.translate(_DASHES)
    raise ValueError("it is neither text nor in another format that is read")


@lru_cache(maxsize=2**16)
def parse_number(cell: str) -> int | float | complex | None:
    if plain := _PLAIN.fullmatch(cell):
        number = float(cell) if plain.lastindex else int(cell)
        return None if number in (math.inf, -math.inf) else number
    if cell in ("+", "-"):
        return int(cell + "1")
    # NumPy puts complex numbers in brackets. Around a real one they may mean a minus: refuse it.
    text = re.sub(r"^\((.*[ij])\)$", r"\1", cell.lower().translate(_FULL_WIDTH))
    text = re.sub(r"\s*([+-])\s*", r"\1", text)
    text = re.sub(r"\*?(?:im|i|j)$", "j", text).replace("+-", "-").replace(",", ".")
    if not _NUMBER.fullmatch(text):
        return None
    if text.lstrip("+-").isdecimal():
        return int(text)
    value = complex(text)
    return None if not cmath.isfinite(value) else value if value.imag else value.real


@dataclass
class Row:
    line: int
    cells: list[str]

    @cached_property
    def distinct(self) -> set[str]:
        return set(self.cells)

    @cached_property
    def in_bulk(self) -> Array | None:
        """The numbers, if all are spelt as programs write them, which NumPy reads far sooner."""
        text = ";".join(self.cells).replace("i", "j")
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
        if len(numbers) != len(self.cells) or not np.abs(numbers).max() < 2**53:
            return None
        return numbers if dtype is complex and numbers.imag.any() else numbers.real

    def numbers(self) -> Array:
        """For a row with no word."""
        if self.in_bulk is not None:
            return self.in_bulk
        values = {cell: parse_number(cell) for cell in self.distinct}
        return np.array(list(map(values.get, self.cells)))

    def first_word(self, start: int = 0) -> int | None:
        """The place of the first cell that is no number."""
        if self.in_bulk is not None:
            return None
        if words := {cell for cell in self.distinct if parse_number(cell) is None}:
            return next((k for k in range(start, len(self.cells)) if self.cells[k] in words), None)
        return None

    def not_a_number(self, place: int) -> ValueError:
        cell = self.cells[place][:30]
        return ValueError(f"line {self.line}, entry {place + 1}: {cell!r} is not a number")

    def require_width(self, width: int) -> None:
        if len(self.cells) != width:
            raise ValueError(
                f"line {self.line} has {len(self.cells)} entries, and most have {width}"
            )


def _has_any(line: str, parts: Iterable[str]) -> bool:
    """Far quicker than a pattern, on the long lines of a matrix."""
    return any(part in line for part in parts)


def _signs(line: str) -> list[str] | None:
    signs = line.translate(_SEPARATORS)
    if not signs.isascii():
        signs = "".join(signs.split())
    others = len(signs) - signs.count("+") - signs.count("-")
    # A row of signs with a typo is still split by character, so that the error can point at it.
    mostly_signs = 4 * others <= len(signs) and re.search(r"[+-]{2}", signs)
    return list(signs) if mostly_signs or not others else None


def _cells(line: str, delimiter: str | None) -> list[str]:
    if delimiter is None:
        is_spaced = _has_any(line, "ijIJ") and _has_any(line, ("+ ", "- "))
        cells = (_SPACED_IMAGINARY.sub(r"\1\2", line) if is_spaced else line).split()
    else:
        quoted = csv.reader([line], delimiter=delimiter, skipinitialspace=True)
        cells = next(quoted) if '"' in line else line.split(delimiter)
        if not line.isascii() or _has_any(line, " \t\v\f"):
            cells = list(map(str.strip, cells))
    if _has_any(line, "\"'"):
        cells = [cell.strip("\"'") for cell in cells]
    while delimiter and cells and not cells[-1]:
        cells.pop()
    return cells


def lines_of(text: str) -> list[str]:
    return text.replace("\r\n", "\n").replace("\r", "\n").split("\n")


def rows_of(lines: list[str], *, signs: bool) -> list[Row]:
    """Without comments, blank lines or empty columns. With `signs`, ++- is three cells."""
    numbered = [
        (number, (_MARKUP.sub(" ", line) if _has_any(line, "[]{}#`") else line).strip(" "))
        for number, line in enumerate(lines, 1)
    ]
    kept = [(number, line) for number, line in numbered if line.strip(' \t,;"') and line[0] != "%"]
    # The later lines are data, and a delimiter is in all of them; one at the end is only a mark.
    later = [line.strip().rstrip(",;") for _, line in kept[len(kept) // 2 :][:8]]
    delimiter = next(
        (mark for mark in ";\t|," if sum(mark in line for line in later) * 2 > len(later)), None
    )
    try:
        rows = [
            Row(number, (signs and _signs(line)) or _cells(line.rstrip(",; \t"), delimiter))
            for number, line in kept
        ]
    except csv.Error as error:
        raise ValueError(f"it is not a table: {error}") from None
    if not any(row.cells for row in rows):
        raise ValueError("it has no rows")
    width = max(len(row.cells) for row in rows)
    filled = [k for k in range(width) if any(any(row.cells[k : k + 1]) for row in rows)]
    if len(filled) == width:
        return [row for row in rows if row.cells]
    return [
        Row(row.line, [row.cells[k] for k in filled if k < len(row.cells)])
        for row in rows
        if row.cells
    ]


def counts_up(cells: list[str]) -> bool:
    return any(
        [parse_number(cell) for cell in cells] == list(range(start, start + len(cells)))
        for start in (0, 1)
    )


def require_clear_commas(rows: list[Row]) -> None:
    """A comma is a decimal point, unless every one could as well mark thousands."""
    rows = [row for row in rows if "," in "".join(row.cells)]
    commas = {cell: row.line for row in rows[::-1] for cell in row.distinct if "," in cell}
    if commas and all(re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", cell) for cell in commas):
        cell, line = min(commas.items(), key=lambda item: item[1])
        raise ValueError(
            f"line {line}: {cell!r} may be a decimal or thousands; write it without a comma"
        )
