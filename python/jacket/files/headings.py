"""The names of a table's columns, which may stand in a comment or have another separator."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from jacket.files.cells import DATE, EMPTY, NUMBER, WORD, kind_of, parse_sample
from jacket.files.rows import DELIMITERS, Row, cells_of
from jacket.files.tables import Table, counts_up


def mark_numbered_heading(rows: list[Row]) -> None:
    """pandas numbers the columns that have no names, and leaves the corner over its index empty."""
    place = next(k for k, row in enumerate(rows) if row.count)
    if place + 1 < len(rows):
        row, below = rows[place : place + 2]
        corner = len(below.kinds) - len(below.kinds.lstrip(EMPTY)) + 1
        if row.kinds.startswith(EMPTY * corner) and counts_up(row.values[corner : row.width]):
            row.kinds = row.kinds.replace(NUMBER, WORD)


def _ways_to_split(line: str) -> Iterator[list[str]]:
    text = line.lstrip("#%/! ")
    yield from (cells_of(text, delimiter) for delimiter in DELIMITERS if delimiter in text)
    if "  " in text.strip():
        yield cells_of(re.sub(r"\s{2,}", "\t", text.strip()), "\t")
    words = cells_of(text, None)
    # A line of words with a number or a date among them is a title.
    if not any(parse_sample(word) is not None or kind_of(word) == DATE for word in words):
        yield re.split(r" (?![(\[])", " ".join(words))  # A unit stays with its name.
        yield words
        if len(words) > 2:  # Rows of two samples are so unlikely that any words may be two names.
            yield [" ".join(words[: len(words) // 2]), " ".join(words[len(words) // 2 :])]


def headings_of(table: Table, lines: list[str]) -> Iterator[list[str]]:
    """The names in each line above the table that has one for each column, the nearest first."""
    has_index = table.columns[0] == 0 and counts_up(table.column(0))
    for line in reversed(lines[: table.rows[0].line - 1]):
        for names in _ways_to_split(line):
            width = max((k + 1 for k, name in enumerate(names) if name), default=0)
            if any(parse_sample(name) is None for name in names[:width]):
                if width in table.fitting_widths:
                    yield names
                elif has_index and width == table.width - 1 and (width > 1 or line[0] in '" '):
                    # R and pandas do not name an index, but only R's quotes make sure of one.
                    yield ["" if '"' in line else "index", *names]


def places_of(wanted: Sequence[str], table: Table, lines: list[str]) -> list[int]:
    """The columns that a user gave by name, or by number as NumPy counts them."""
    headings = list(headings_of(table, lines))

    def place_of(name: str) -> int:
        if re.fullmatch(r"-?\d{1,9}", name) and -table.width <= int(name) < table.width:
            return int(name) % table.width
        for names in headings:
            if names.count(name) > 1:
                raise ValueError(f"two columns are named {name!r}; give --columns a number")
            if name in names:
                return names.index(name)
        named = f", and named {', '.join(headings[0])[:200]}" if headings else ""
        raise ValueError(
            f"it has no column {name!r}; its columns are numbered 0 to {table.width - 1}{named}"
        )

    return list(map(place_of, wanted))
