"""Matrices as text: rows of signs, or tables of numbers, as people and programs write them."""

from __future__ import annotations

import cmath
import codecs
import csv
import re
from collections import Counter
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from jacket._checks import Array

_REAL = r"(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?"
_NUMBER = re.compile(rf"[+-]?{_REAL}|(?:[+-]?{_REAL}[+-]|[+-])?(?:{_REAL})?j", re.ASCII)
_SPACED_IMAGINARY = re.compile(rf"(?<=[\d.]) *([+-]) +((?:{_REAL})?\*?[ij])\b", re.IGNORECASE)
_FULL_WIDTH = {0xFEE0 + code: code for code in range(0x21, 0x7F)}
_DASHES = str.maketrans("\u2212\u2013\u2014\u2010", "----", "\x1a\ufeff\u200b")


def _decode(content: bytes) -> str:
    marks = {codecs.BOM_UTF32_LE: "utf-32", codecs.BOM_UTF32_BE: "utf-32"}
    marks |= {codecs.BOM_UTF16_LE: "utf-16", codecs.BOM_UTF16_BE: "utf-16"}
    encodings = [name for mark, name in marks.items() if content.startswith(mark)][:1]
    if not encodings and b"\0" in content[:2]:
        encodings = ["utf-16-be" if content[0] == 0 else "utf-16-le"]
    # Numbers are ASCII in every code page, so a wrong guess can only garble a title.
    for encoding in encodings or ["utf-8", "cp1252", "latin-1"]:
        try:
            text = content.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return text.translate(_DASHES)
    raise ValueError("it is neither text nor a .npy array")


@lru_cache(maxsize=2**16)
def parse_number(cell: str) -> int | float | complex | None:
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


@dataclass(frozen=True)
class _Row:
    line: int
    cells: list[str]

    def first_word(self, start: int = 0) -> int | None:
        """The place of the first cell that is no number."""
        if all(parse_number(cell) is not None for cell in set(self.cells[start:])):
            return None
        return next(k for k in range(start, len(self.cells)) if parse_number(self.cells[k]) is None)


def _cells(line: str, delimiter: str | None) -> list[str]:
    signs = re.sub(r"[\s,;|\"']", "", line)
    # A row of signs with a typo is still split by character, so that the error can point at it.
    mostly_signs = re.search(r"[+-]{2}", signs) and 4 * len(re.findall("[^+-]", signs)) <= len(
        signs
    )
    if mostly_signs or not signs.strip("+-"):
        return list(signs)
    if delimiter is None:
        return [cell.strip("\"'") for cell in _SPACED_IMAGINARY.sub(r"\1\2", line).split()]
    cells = [
        cell.strip().strip("\"'")
        for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    ]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _rows(text: str) -> list[_Row]:
    lines = [
        (number, re.sub(r"[\[\]{}]|(?:^|\s)#(?![A-Z/0]+[!?]|N/A).*|^```.*", " ", line).strip(" "))
        for number, line in enumerate(re.split(r"\r\n|\r|\n", text), 1)
    ]
    lines = [(number, line) for number, line in lines if line.strip(' \t,;"') and line[0] != "%"]
    # The later lines are data, and a delimiter is in all of them; one at the end is only a mark.
    later = [line.strip().rstrip(",;") for _, line in lines[len(lines) // 2 :][:8]]
    delimiter = next(
        (mark for mark in ";\t|," if sum(mark in line for line in later) * 2 > len(later)), None
    )
    try:
        rows = [_Row(number, _cells(line.rstrip(",; \t"), delimiter)) for number, line in lines]
    except csv.Error as error:
        raise ValueError(f"it is not a table: {error}") from None
    if not any(row.cells for row in rows):
        raise ValueError("it has no rows")
    filled = sorted({place for row in rows for place, cell in enumerate(row.cells) if cell})
    return [
        _Row(row.line, [row.cells[k] for k in filled if k < len(row.cells)])
        for row in rows
        if row.cells
    ]


def _counts_up(cells: list[str]) -> bool:
    return any(
        [parse_number(cell) for cell in cells] == list(range(start, start + len(cells)))
        for start in (0, 1)
    )


def _has_labels(rows: list[_Row], width: int) -> bool:
    """Whether the first column is words, or counts the rows of a table one too wide."""
    if not 2 < width <= len(rows) + 1:
        return False
    labels = [row.cells[0] for row in rows[1 - width :]]
    if all(parse_number(label) is None for label in labels):
        return True
    above = rows[-width] if len(rows) >= width else None
    return _counts_up(labels) and (
        above is None or above.first_word() is not None or len(above.cells) < width
    )


def _data_rows(rows: list[_Row]) -> list[_Row]:
    """Without titles, a header row, and a column of labels, which leave a square."""
    width = Counter(len(row.cells) for row in rows[::-1]).most_common(1)[0][0]
    skip = int(_has_labels(rows, width))
    order = width - skip
    start = 0
    while len(rows) - start > order and _is_heading(rows[start], width, skip):
        start += 1
    data = rows[start:]
    for row in data:
        if (place := row.first_word(skip)) is not None:
            raise ValueError(
                f"line {row.line}, entry {place + 1}: {row.cells[place][:30]!r} is not a number"
            )
        if len(row.cells) != width:
            raise ValueError(f"line {row.line} has {len(row.cells)} entries, and most have {width}")
    if len(data) != order:
        raise ValueError(
            f"lines {data[0].line} to {data[-1].line} hold {len(data)} rows of {order} entries; "
            "a matrix must be square"
        )
    return [_Row(row.line, row.cells[skip:]) for row in data]


def _is_heading(row: _Row, width: int, skip: int) -> bool:
    lone = len(row.cells) == 1 < width
    return lone or row.first_word() is not None or _counts_up(row.cells[-(width - skip) :])


def _require_clear_commas(rows: list[_Row]) -> None:
    """A comma is a decimal point, unless every one could as well mark thousands."""
    commas = {cell: row.line for row in rows[::-1] for cell in set(row.cells) if "," in cell}
    if commas and all(re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", cell) for cell in commas):
        cell, line = min(commas.items(), key=lambda item: item[1])
        raise ValueError(
            f"line {line}: {cell!r} may be a decimal or thousands; write it without a comma"
        )


def read_text(content: bytes) -> Array:
    rows = _data_rows(_rows(_decode(content)))
    _require_clear_commas(rows)
    return np.array([[parse_number(cell) for cell in row.cells] for row in rows])
