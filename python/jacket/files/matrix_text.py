"""A matrix as text: rows of signs, or a table of numbers, around which a square is found."""

from __future__ import annotations

from collections import Counter

import numpy as np

from jacket._checks import Array
from jacket.files.tables import Row, counts_up, decode, parse_number, require_clear_commas, rows_of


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
    width = Counter(len(row.cells) for row in rows[::-1]).most_common(1)[0][0]
    skip = int(_has_labels(rows, width))
    order = width - skip
    start = 0
    while len(rows) - start > order and _is_heading(rows[start], width, skip):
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
    return [Row(row.line, row.cells[skip:]) for row in data]


def _is_heading(row: Row, width: int, skip: int) -> bool:
    lone = len(row.cells) == 1 < width
    return lone or row.first_word() is not None or counts_up(row.cells[-(width - skip) :])


def read_text(content: bytes) -> Array:
    rows = _data_rows(rows_of(decode(content), signs=True))
    require_clear_commas(rows)
    return np.array([[parse_number(cell) for cell in row.cells] for row in rows])
