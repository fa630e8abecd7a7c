"""Signals as text: the one table of a file. Where a second reading fits, the file is refused."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise

import numpy as np

from jacket._checks import Array
from jacket.files import doubts
from jacket.files.cells import DATE, EMPTY, FAULTY, WORD, parse_sample
from jacket.files.headings import headings_of, mark_numbered_heading, places_of
from jacket.files.rows import Row, rows_of
from jacket.files.signals import Signals
from jacket.files.tables import Table, counts_up, tables_in

_AS_WORDS = str.maketrans(EMPTY + FAULTY, WORD + WORD)


@dataclass(frozen=True)
class Choices:
    """What the user has said about a table."""

    columns: Sequence[str] = ()
    skipped_rows: Sequence[int] = ()
    """Counts of lines at the start, or at the end if they are negative."""
    has_axis: bool = False


def _shape(chosen: frozenset[int], row: Row) -> str:
    """The places of numbers and dates. Rows that start with a word must also be equally long."""
    shape = row.kinds.translate(_AS_WORDS)
    if chosen:  # Any other column may have gaps, but the first still tells data from settings.
        first = row.kinds[0] if 0 in chosen or row.kinds[0] in (WORD, DATE) else FAULTY
        shape = first + "".join(kind if k in chosen else WORD for k, kind in enumerate(shape))[1:]
    return shape if shape.startswith(WORD) else shape.rstrip(WORD)


def _the_table(lines: list[str], choices: Choices) -> Table:
    rows = rows_of(_without_skipped(lines, choices.skipped_rows), parse_sample)
    mark_numbered_heading(rows)
    table, tables = _likeliest(rows, frozenset())
    if columns := places_of(choices.columns, table, lines) if choices.columns else []:
        for above, row in pairwise(rows if 0 not in columns else []):
            if row.kinds[0] == EMPTY and row.count:  # Settings may stand beside the first rows.
                row.kinds = above.kinds[0] + row.kinds[1:]
        table, tables = _likeliest(rows, frozenset(columns))
        for k in columns:
            if k not in table.columns:
                faults = (row.not_a_number(k) for row in table.rows if k < len(row.cells))
                raise ValueError(next(faults, f"column {k} has no numbers"))
    if (place := doubts.first_doubt(table, tables)) is not None:
        shape_of = partial(_shape, frozenset(columns))
        unlike = next(r for r in rows[min(place, table.stop) :] if shape_of(r) != table.shape)
        also = ", or choose with --columns" if table.width > 1 and not columns else ""
        raise ValueError(f"{table.difference(unlike)}; {_how_to_keep_only(table, lines)}{also}")
    return replace(table, columns=columns or table.columns)


def _how_to_keep_only(table: Table, lines: list[str]) -> str:
    first, last = table.rows[0].line, table.rows[-1].line
    counts = ",".join(str(count) for count in (first - 1, last - _last_line(lines)) if count)
    return f"if only lines {first} to {last} are data, pass --skip-rows={counts}"


def _likeliest(rows: list[Row], chosen: frozenset[int]) -> tuple[Table, list[Table]]:
    """The largest table that is not prose, or else the last, since settings come before data."""
    tables = list(tables_in(rows, partial(_shape, chosen)))
    if not tables:
        raise ValueError("it has no numbers in the columns to be read")
    plain = [table for table in tables if not all(row.is_prose for row in table.rows)]
    return max(plain, key=lambda table: table.size, default=tables[-1]), tables


def _last_line(lines: list[str]) -> int:
    return next((k for k in range(len(lines), 0, -1) if lines[k - 1].strip()), 0)


def _without_skipped(lines: list[str], counts: Sequence[int]) -> list[str]:
    """Skipped lines become blank, so that the others keep their numbers."""
    start, stop = max(0, *counts, 0), _last_line(lines) + min(0, *counts, 0)
    return [line if start <= k < stop else "" for k, line in enumerate(lines)]


def as_samples(array: Array) -> Array:
    """Python's large integers in a dtype that a file of samples can hold."""
    if array.dtype != object:
        return array
    kinds = set(map(type, array.flat))
    try:
        return array.astype(complex if complex in kinds else float if float in kinds else np.uint64)
    except OverflowError:
        raise ValueError(
            "it has integers that 64 bits cannot hold; write them with a point"
        ) from None


def read_table(lines: list[str], choices: Choices) -> Signals:
    table = _the_table(lines, choices)
    names = next(headings_of(table, lines), None)
    if table.width == 1:
        doubts.require_no_gaps(table, lines)
    if not names and table.rows[0].line - 1 not in choices.skipped_rows:
        doubts.require_no_numbered_heading(table)
    if not choices.columns:
        doubts.require_no_hidden_samples(table)
        if not names:
            doubts.require_no_decimal_commas(table, lines)
        index, *others = table.columns
        if names and others and not names[index] and counts_up(table.column(index)):
            table = replace(table, columns=others)
    array = as_samples(table.numbers())
    if names and len(array) > array.shape[1] > 1 and not choices.has_axis:
        raise ValueError(
            "it names its columns; pass --axis 0 if each is a signal, or --axis 1 if each row is, "
            "or pick one with --columns"
        )
    notice = table.passed_over(
        _without_skipped(lines, choices.skipped_rows), were_chosen=bool(choices.columns)
    )
    return Signals.of(array.ravel() if 1 in array.shape else array, notice=notice)
