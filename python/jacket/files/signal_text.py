"""Signals as a table of text. A single row or column is one signal."""

from __future__ import annotations

import re
from collections import Counter
from typing import IO, Any

import numpy as np

from jacket._checks import Array, as_array
from jacket.files.signals import Signals
from jacket.files.tables import (
    Row,
    counts_up,
    decode,
    lines_of,
    parse_number,
    require_clear_commas,
    rows_of,
)

_NOT_FINITE = re.compile(r"\(?([-+\d.e]|nan|inf(inity)?)+j?\)?", re.IGNORECASE)
# What stands where a number was meant: a mark for a missing value, or a slip in typing one.
_FAULTY = re.compile(r"(?i:n/?a|null|none|true|false|#.*|[-?.]+)|[-+(<>$€£]*\.?\d\S*")


def _sample(cell: str) -> Any:
    """Unlike a matrix's entry, it may be infinite or NaN, and may not be a bare sign or i."""
    number = parse_number(cell)
    if number is not None:
        return number if cell[-1].isdigit() or any(map(str.isdigit, cell)) else None
    try:
        value = complex(cell) if _NOT_FINITE.fullmatch(cell) and "n" in cell.lower() else None
    except ValueError:
        return None
    return value if value is None or "j" in cell.lower() else value.real


def _is_word(cell: str) -> bool:
    return bool(cell) and _sample(cell) is None and not _FAULTY.fullmatch(cell)


def _is_heading(row: Row, width: int, columns: slice) -> bool:
    """A title, or a row of names or of column numbers. One wrong cell does not make data so."""
    cells = row.cells[columns] if len(row.cells) == width else row.cells
    numbers = [cell for cell in cells if _sample(cell) is not None]
    if not numbers:
        return len(row.cells) != width or not any(cells) or any(map(_is_word, cells))
    if len(row.cells) != width:
        return any(map(_is_word, cells)) and (_is_word(cells[0]) or len(numbers) < len(cells) - 1)
    return not row.cells[0] and counts_up(row.cells[1:])  # as pandas heads columns with no names


def _number_columns(rows: list[Row], width: int) -> slice:
    """Without the columns of words or dates on either side."""
    later = [row for row in rows[len(rows) // 2 :] if len(row.cells) == width]
    first, last = 0, width
    while first < last - 1 and all(_is_label(row.cells[first]) for row in later):
        first += 1
    while first < last - 1 and len(later) > 1 and all(_is_word(r.cells[last - 1]) for r in later):
        last -= 1
    return slice(first, last)


def _is_label(cell: str) -> bool:
    return _is_word(cell) or bool(
        re.fullmatch(r"\d+([-/:.])\d+(\1\d+|:.*|[ T].*).*|\d+:\d+.*", cell)
    )


def _require_one_reading(headings: list[Row], data: list[Row], lines: list[str]) -> None:
    """Refuses what a single column could be mistaken for, or could lose unseen."""
    width, last = len(data[0].cells), lines[data[-1].line - 1].strip()
    start = headings[-1].line if headings else 0
    if '""' in lines[start : data[-1].line]:  # as pandas writes a gap
        gap = lines.index('""', start)
        raise ValueError(f"line {gap + 1}: the sample is missing")
    if width == 1 and len(headings) > 1 and _sample(headings[-1].cells[-1]) is not None:
        raise headings[-1].not_a_number(0)  # Under a heading, "about 1.5" is likelier a sample.
    decimals = width == 2 and re.fullmatch(r"[-+]?\d+,\d+", last)
    if decimals and all(row.cells[1].isdecimal() for row in data):
        lone_name = bool(headings) and len(headings[-1].cells) == 1
        if lone_name or any(re.match(r"0\d", row.cells[1]) for row in data):
            raise ValueError(
                f"line {data[-1].line}: {last!r} may be one number or two; write decimals with a "
                "point, or name both columns"
            )


def read_table(file: IO[bytes], *, has_axis: bool) -> Signals:
    text = decode(file.read())
    lines = lines_of(text)
    rows = rows_of(lines, signs=False)
    width = Counter(len(row.cells) for row in rows[::-1]).most_common(1)[0][0]
    columns, start = _number_columns(rows, width), 0
    while start < len(rows) - 1 and _is_heading(rows[start], width, columns):
        start += 1
    headings, data = rows[:start], rows[start:]
    names = headings[-1].cells if headings and len(headings[-1].cells) == width else []
    if names[:1] == [""] and columns.stop > 1 and counts_up([row.cells[0] for row in data]):
        columns = slice(1, columns.stop)  # pandas' index

    samples = [[_sample(cell) for cell in row.cells[columns]] for row in data]
    for row, values in zip(data, samples, strict=True):
        if None in values:
            raise row.not_a_number(columns.start + values.index(None))
        row.require_width(width)
    require_clear_commas([Row(row.line, row.cells[columns]) for row in data] if "," in text else [])
    _require_one_reading(headings, data, lines)
    array = _as_samples(samples)
    if 1 in array.shape:
        return Signals.of(array.ravel())
    if names and len(data) > array.shape[1] and not has_axis:
        raise ValueError(
            "it names its columns; pass --axis 0 if each is a signal, or --axis 1 if each row is"
        )
    return Signals.of(array)


def _as_samples(samples: list[list[Any]]) -> Array:
    array = as_array(samples, "the table")
    if array.dtype != object:
        return array
    if not all(isinstance(value, int) for value in array.flat):
        return np.array(
            [complex(v) if isinstance(v, complex) else float(v) for v in array.flat]
        ).reshape(array.shape)
    if not 0 <= array.min() <= array.max() < 2**64:
        raise ValueError("it has integers that 64 bits cannot hold; write them with a point")
    return array.astype(np.uint64)


def _spelt(value: Any) -> str:
    """Python prints the shortest digits that read back as the same double."""
    if not isinstance(value, (complex, np.complexfloating)):
        return str(value)
    imaginary = str(value.imag)
    return f"{value.real}{'' if imaginary.startswith('-') else '+'}{imaginary}j"


def write_table(file: IO[bytes], signals: Signals, separator: str) -> None:
    """One signal is a column."""
    if len(signals.shape) > 2:
        raise ValueError(f"text holds two axes, and the result has {len(signals.shape)}; use .npy")
    for block in signals.in_rows():
        table = block.reshape(len(block), -1) if block.size else np.empty((0, 1))
        for part in np.array_split(table, table.size // 2**16 + 1):
            lines = (separator.join(map(_spelt, row)) + "\n" for row in part.tolist())
            file.write("".join(lines).encode())
