"""A table is a run of rows that have their numbers in the same columns."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import Any

from jacket._checks import Array, as_array
from jacket.files.cells import EMPTY, NUMBER
from jacket.files.rows import Row

Shape = Callable[[Row], str]
"""Gives the kinds of a row's cells, as far as they must agree from row to row."""


@dataclass(frozen=True)
class Table:
    every_row: list[Row]
    """All the rows of the file. The table is those from `start` to `stop`."""
    start: int
    stop: int
    shape: str
    columns: Sequence[int]

    @cached_property
    def rows(self) -> list[Row]:
        return self.every_row[self.start : self.stop]

    @cached_property
    def width(self) -> int:
        return max(row.width for row in self.rows)

    @cached_property
    def fitting_widths(self) -> range:
        """The widths of a row that has a cell for each column of numbers, and no new column."""
        return range(max(self.columns) + 1, self.width + 1)

    @property
    def size(self) -> int:
        return (self.stop - self.start) * len(self.columns)

    def column(self, k: int) -> list[Any]:
        return [row.values[k] for row in self.rows]

    def numbers(self) -> Array:
        self._require_clear_commas()
        picked = [row.values for row in self.rows]
        whole = len(self.columns) if list(self.columns) == [*range(len(self.columns))] else 0
        return as_array(
            [row if len(row) == whole else [row[k] for k in self.columns] for row in picked],
            "the table",
        )

    def _require_clear_commas(self) -> None:
        """A comma is a decimal point, unless every one could as well mark thousands."""
        rows = (row for row in self.rows if "," in "".join(row.cells))
        commas = [(r.line, r.cells[k]) for r in rows for k in self.columns if "," in r.cells[k]]
        if commas and all(re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", cell) for _, cell in commas):
            line, cell = commas[0]
            raise ValueError(
                f"line {line}: {cell!r} may be a decimal or thousands; write it without a comma"
            )

    def difference(self, other: Row) -> str:
        """Says what keeps another row from being one of this table's."""
        first = self.rows[0]
        for row, model in (other, first), (first, other):
            pairs = enumerate(zip(row.kinds, model.kinds, strict=False))
            for place, (kind, wanted) in pairs:
                if wanted == NUMBER != kind and (row is other or kind != EMPTY):
                    return row.not_a_number(place)
        if other.width != first.width:
            return f"line {other.line} has {other.width} entries, and most have {first.width}"
        return f"line {other.line} is not of the same kind as line {first.line}"

    def passed_over(self, lines: list[str], *, were_chosen: bool = False) -> str | None:
        """Says which lines and columns are not read. Columns that were chosen need no word."""
        read = {row.line for row in self.rows}
        unread = [k for k, line in enumerate(lines, 1) if k not in read and line.strip(" \t[]{});")]
        filled = {
            k
            for kinds in {row.kinds for row in self.rows}
            for k, kind in enumerate(kinds)
            if kind != EMPTY
        }
        columns = [] if were_chosen else sorted(filled - set(self.columns))
        parts = [_listed(noun, ks) for noun, ks in (("line", unread), ("column", columns)) if ks]
        return f"passed over {' and '.join(parts)}" if parts else None


def _listed(noun: str, numbers: list[int]) -> str:
    runs = [[k for _, k in run] for _, run in groupby(enumerate(numbers), lambda p: p[1] - p[0])]
    spans = [f"{run[0]} to {run[-1]}" if len(run) > 1 else str(run[0]) for run in runs[:5]]
    more = ", ..." if len(runs) > len(spans) else ""
    return f"{noun}{'s' if len(numbers) > 1 else ''} {', '.join(spans)}{more}"


def tables_in(rows: list[Row], shape_of: Shape) -> Iterator[Table]:
    start = 0
    for shape, run in groupby(map(shape_of, rows)):
        stop = start + sum(1 for _ in run)
        if columns := [k for k, kind in enumerate(shape) if kind == NUMBER]:
            yield Table(rows, start, stop, shape, columns)
        start = stop


def counts_up(values: Sequence[Any], starts: Sequence[int] = (0, 1)) -> bool:
    return any(list(values) == list(range(start, start + len(values))) for start in starts)
