"""A matrix as text: rows of signs, or a table of numbers, around which a square is found."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable

import numpy as np

from jacket._checks import Array
from jacket.files.tables import Row, counts_up, parse_number, require_clear_commas, rows_of

_FRACTION = re.compile(r"(?<![\w./])(\d{1,18})/([1-9]\d{0,17})(?![\w./])", re.ASCII)
_REMARK_AFTER_SIGNS = re.compile(r"^(\s*[+-]{2,})[\s,;]+[^\s,;+-]{2}.*")
_RULE = re.compile(r"[\s|+:,;]*[-=_][-=_\s|+:,;]*")


def _tidied(line: str) -> str:
    if "/" in line:
        line = _FRACTION.sub(lambda match: repr(int(match[1]) / int(match[2])), line)
    remarked = _REMARK_AFTER_SIGNS.match(line)
    return remarked[1] if remarked else line


def _without_rules(lines: list[str]) -> list[str]:
    """In a table of numbers. Among rows of signs, a rule is known only by its place."""
    of_signs = sum(bool(line.strip()) and not line.strip("+- \t,;|") for line in lines)
    of_numbers = sum(
        bool(re.search(r"\d", line)) and not re.match(r"\s*[#%]", line) for line in lines
    )
    if of_numbers <= max(of_signs, 1):
        return lines
    return ["" if _RULE.fullmatch(line) else line for line in lines]


def _commonest(widths: Iterable[int]) -> int:
    """Of two that are as common, the later."""
    return Counter([*widths][::-1]).most_common(1)[0][0]


def _end_of_entries(row: Row) -> int:
    """A cell with digits and no letters is meant as an entry, even if it is no number."""
    place = row.first_word(1)
    while place is not None and re.fullmatch(r"[\W\d]*\d\W*", row.cells[place]):
        place = row.first_word(place + 1)
    return place or len(row.cells)


def _without_remarks(rows: list[Row]) -> list[Row]:
    """Words that start where most rows' numbers end are remarks. Elsewhere they are faults."""
    ends = list(map(_end_of_entries, rows))
    width = _commonest(ends)
    if not 2 <= width <= len(rows) + 1:
        return rows
    return [
        Row(row.line, row.cells[:width]) if end == width < len(row.cells) else row
        for row, end in zip(rows, ends, strict=True)
    ]


def _has_labels(rows: list[Row], width: int) -> bool:
    """Whether the first column is words, or counts the rows of a table one too wide."""
    if not 2 < width <= len(rows) + 1:
        return False
    labels = [row.cells[0] for row in rows[1 - width :]]
    if all(parse_number(label) is None for label in labels):
        return True
    above = rows[-width] if len(rows) >= width else None
    return counts_up(labels) and (
        above is None or above.first_word() is not None or len(above.cells) < width
    )


def _data_rows(rows: list[Row]) -> list[Row]:
    """Without titles, a header row, and a column of labels, which leave a square."""
    width = _commonest(len(row.cells) for row in rows)
    skip = int(_has_labels(rows, width))
    order = width - skip
    start = 0
    while len(rows) - start > order and (
        _is_heading(rows[start], width, skip) or (start and rows[start].distinct <= {"-"})
    ):
        start += 1
    data = rows[start:]
    for row in data:
        if (place := row.first_word(skip)) is not None:
            raise row.not_a_number(place)
        row.require_width(width)
    if len(data) != order:
        raise ValueError(
            f"lines {data[0].line} to {data[-1].line} hold {len(data)} rows of {order} entries; "
            "a matrix must be square"
        )
    return [Row(row.line, row.cells[skip:]) for row in data] if skip else data


def _is_heading(row: Row, width: int, skip: int) -> bool:
    lone = len(row.cells) == 1 < width
    return lone or row.first_word() is not None or counts_up(row.cells[-(width - skip) :])


def read_text(lines: list[str]) -> Array:
    rows = rows_of(_without_rules(list(map(_tidied, lines))), signs=True)
    rows = _data_rows(_without_remarks(rows))
    require_clear_commas(rows)
    numbers = [row.numbers() for row in rows]
    # NumPy would make floats of signed and unsigned rows together.
    is_wide = any(row.dtype.kind == "u" for row in numbers)
    return np.array([row.tolist() for row in numbers] if is_wide else numbers)
