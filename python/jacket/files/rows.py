"""Lines of text as rows of cells: comments, brackets, separators and quotes."""

from __future__ import annotations

import csv
import re
import string
from collections.abc import Iterator
from typing import Any

from jacket.files.cells import (
    EMPTY,
    FAULTY,
    MONTH,
    NUMBER,
    WORD,
    Parser,
    kind_of,
    parse_in_bulk,
    with_complex_numbers_joined,
)

DELIMITERS = ";\t|,"

_SHORTEST_ROW_IN_BULK = 16
_COMMENT = re.compile(r"(?:^|\s)#(?![A-Z/0]+[!?]|N/A).*|^ *(?:```|%).*")
_ARRAY_START = re.compile(r"\s*(?:[A-Za-z][\w.]*\s*[=(]\s*){0,2}(?=[\[{])")
_ARRAY_ROW_END = re.compile(r"[\]}][\s,;]*[\[{]")
_BRACKETS = str.maketrans("[]{}", "    ")
_YEAR = r"(?:19|20)\d\d(?![\w.])"
_SPACED_DATE = re.compile(
    rf"(?<![\w.:-])(?:\d\d? {MONTH} {_YEAR}|{MONTH} +\d\d?(?:,? {_YEAR}| (?=\d+:))"
    rf"|{_YEAR} {MONTH} \d\d?(?= \S)|{MONTH} {_YEAR}(?= \S)"
    r"|\d\d:\d\d:\d\d [-+][01]\d[03]0(?![\w.]))",
    re.IGNORECASE,
)
_SIGNS_AND_REMARK = re.compile(r"(\s*[+-]{2,})[\s,;]+[^\s,;+-]{2}")
_SEPARATORS = str.maketrans("", "", string.whitespace + "\xa0,;|\"'")


class Row:
    """The cells of a line, their values (None for what is no number), and their kinds."""

    __slots__ = ("cells", "kinds", "line", "values")

    def __init__(self, line: int, cells: list[str], parse: Parser) -> None:
        self.line, self.cells, self.kinds = line, cells, NUMBER * len(cells)
        self.values: Any = parse_in_bulk(cells) if len(cells) >= _SHORTEST_ROW_IN_BULK else None
        if self.values is None:
            self.values = list(map(parse, cells))
            if None in self.values:
                pairs = zip(cells, self.values, strict=True)
                self.kinds = "".join(kind_of(c) if value is None else NUMBER for c, value in pairs)
        if cells == [""]:  # Only quotes can give this, and they are how pandas writes a gap.
            self.kinds = FAULTY

    @property
    def width(self) -> int:
        """The number of cells, up to the last that is not empty."""
        return len(self.kinds.rstrip(EMPTY))

    @property
    def count(self) -> int:
        """How many of the cells are numbers."""
        return self.kinds.count(NUMBER)

    @property
    def is_prose(self) -> bool:
        """Whether it starts with a word or is mostly words, as a title or a setting does."""
        return self.kinds.lstrip(EMPTY).startswith(WORD) or self.kinds.count(WORD) > self.count

    def not_a_number(self, place: int) -> str:
        if not self.cells[place]:
            entry = f", entry {place + 1}" if len(self.cells) > 1 else ""
            return f"line {self.line}{entry}: the sample is missing"
        return f"line {self.line}, entry {place + 1}: {self.cells[place][:30]!r} is not a number"


def _has_any(line: str, marks: str) -> bool:
    """This is far quicker than a pattern, on the long lines of a matrix."""
    return any(map(line.__contains__, marks))


def _unbracketed(lines: list[str]) -> Iterator[tuple[int, str]]:
    """The lines without comments, where an array in brackets has a line for each of its rows."""
    depth = opened = 0
    for number, whole in enumerate(lines, 1):
        line = _COMMENT.sub("", whole) if _has_any(whole, "#`%") else whole
        if not depth and not _has_any(line, "[]{}"):
            yield number, line
            continue
        if not depth and (start := _ARRAY_START.match(line)):
            line, opened = line[start.end() :], number
        if depth or opened == number:
            if re.search(r"(?:[\[{]\s*){3}", line):
                raise ValueError(f"line {number}: text holds two axes, and this array has more")
            depth = max(0, depth + sum(map(line.count, "[{")) - sum(map(line.count, "]}")))
            end = len(line) if depth else max(map(line.rfind, "]}"))
            inside = _ARRAY_ROW_END.sub("\n", line[:end])
            if re.search(r",|[\dij.]\s+[-+\d.ij]", inside):  # The cells have another separator.
                inside = inside.replace(";", "\n")
            line = inside + re.sub(r"^[\]}](?:,\s*dtype=\w+)?\)", "", line[end:])
        yield from ((number, part) for part in line.translate(_BRACKETS).split("\n"))
    if depth:
        raise ValueError(f"line {opened}: the bracket is never closed, so it may be cut short")


def _signs(line: str) -> list[str] | None:
    remarked = _SIGNS_AND_REMARK.match(line)
    signs = (remarked[1] if remarked else line).translate(_SEPARATORS)
    if not signs.isascii():
        signs = "".join(signs.split())
    others = len(signs) - signs.count("+") - signs.count("-")
    # A row of signs with a typo is still split by character, so that the error can point at it.
    mostly_signs = 4 * others <= len(signs) and re.search(r"[+-]{2}", signs)
    return list(signs) if mostly_signs or not others else None


def cells_of(line: str, delimiter: str | None) -> list[str]:
    """With no delimiter, any run of spaces separates cells."""
    line = line.rstrip(" ,;\t".replace(delimiter or "\n", "")).lstrip(" ")
    if delimiter is None:
        line = with_complex_numbers_joined(line)
    if '"' in line:
        spaced = line if delimiter else " ".join(line.split())
        try:
            cells = next(csv.reader([spaced], delimiter=delimiter or " ", skipinitialspace=True))
        except csv.Error as error:
            raise ValueError(f"it is not a table: {error}") from None
    else:
        cells = line.split(delimiter)
    if delimiter and (not line.isascii() or _has_any(line, " \t\v\f")):
        cells = list(map(str.strip, cells))
    return [cell.strip("\"'") for cell in cells] if _has_any(line, "\"'") else cells


def _delimiter(lines: list[str]) -> str | None:
    """The first that most lines of data have. One that only ends lines separates nothing."""
    lines = [line.strip(" ") for line in lines[:: len(lines) // 1000 + 1]]
    numeric = [line for line in lines if re.match(r"[\W_]*\d", line)]
    voters = numeric if len(numeric) > 1 else lines[len(lines) // 2 :]
    for mark in DELIMITERS:
        inner = sum(mark in line.strip().rstrip(",;") for line in voters)
        if inner > sum(mark not in line for line in voters):
            return mark
    return None


def _with_dates_joined(line: str) -> str:
    """A date such as 1 Jan 2024 is one cell, whatever separates the others."""
    if " " not in line or not _has_any(line, ":JFMASONDabcglnprtuv"):
        return line
    return _SPACED_DATE.sub(lambda date: re.sub(",? +", "-", date[0]), line)


def rows_of(lines: list[str], parse: Parser, *, signs: bool = False) -> list[Row]:
    """The rows of all but comments and blank lines. With `signs`, ++- is three cells."""
    kept = [(k, _with_dates_joined(line)) for k, line in _unbracketed(lines) if line.strip()]
    delimiter = _delimiter([line for _, line in kept])
    split = ((k, (signs and _signs(line)) or cells_of(line, delimiter)) for k, line in kept)
    rows = [Row(number, cells, parse) for number, cells in split if cells]
    if not any(row.count for row in rows):
        raise ValueError("it has no rows of numbers")
    return rows
