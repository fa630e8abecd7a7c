"""Finds the second readings of a table of signals, so that none of them is chosen silently."""

from __future__ import annotations

import re
from itertools import pairwise, takewhile

from jacket.files.cells import DATE, EMPTY, FAULTY, NUMBER, WORD
from jacket.files.rows import Row
from jacket.files.tables import Table

_DECIMAL_COMMA = re.compile(r"[-+]?\d+,\d+(e[-+]?\d+)?", re.IGNORECASE)


def _is_heading(row: Row, table: Table) -> bool:
    return row.width in table.fitting_widths and WORD in row.kinds and not row.count


def _may_be_damaged(place: int, table: Table) -> bool:
    """Whether a row that touches the table may be one of its rows, with a sample that is wrong."""
    row, first, is_below = table.every_row[place], table.rows[0], place >= table.stop
    kinds = row.kinds.ljust(table.width, EMPTY)
    labels = [k for k, kind in enumerate(first.kinds) if kind == DATE or (k, kind) == (0, WORD)]
    # A row with other labels is a setting or a total, and one with the same dates is data.
    if any(kinds[k] != first.kinds[k] for k in labels):
        return False
    if DATE in first.kinds:
        return True
    # Data is expected just under a heading, and in a last row that has all its separators.
    if is_below:
        is_expected = row.width > 0 and len(row.cells) == len(first.cells)
    else:
        is_expected = place > 0 and _is_heading(table.every_row[place - 1], table)
    samples = {kinds[k] for k in table.columns}
    if WORD not in row.kinds and DATE not in row.kinds:  # It has only numbers, faults and gaps.
        return row.width > 0 or is_expected
    if row.width not in table.fitting_widths:  # It is a title, or a row with a remark or a gap.
        return is_expected and bool(row.count or labels)
    # A row as wide as the data is a heading only if it lies above, with words for its samples.
    return is_below or NUMBER in samples or WORD not in samples


def first_doubt(table: Table, tables: list[Table]) -> int | None:
    """The place of a row outside the table that may be data too."""
    rows, plain = table.every_row, not table.rows[0].is_prose and len(table.rows) > 1
    # Another table is harmless only if it is prose, and does not look like a part of this one.
    doubts = [
        other.start
        for other in tables
        if other is not table
        and (other.shape == table.shape or not all(row.is_prose for row in other.rows))
    ]
    # A line touches the table unless more blank lines part it than part the table's own rows.
    spacing = table.rows[1].line - table.rows[0].line if len(table.rows) > 1 else 1
    for edge, place in (table.start, table.start - 1), (table.stop - 1, table.stop):
        touches = 0 <= place < len(rows) and abs(rows[place].line - rows[edge].line) <= spacing
        if touches and _may_be_damaged(place, table):
            # The refusal names the first of several rows that are damaged alike.
            unlike = (k for k in range(place, -1, -1) if rows[k].kinds != rows[place].kinds)
            doubts.append(next(unlike, -1) + 1)
    # What is passed over must not outweigh the table. Above a heading, any number of settings may.
    above = rows[: table.start][::-1]
    if sum(r.count for r in (takewhile(lambda r: r.count, above) if plain else above)) > table.size:
        doubts.append(table.start - 1)
    if sum(row.count or WORD in row.kinds for row in rows[table.stop :]) > table.size:
        doubts.append(table.stop)
    return min(doubts, default=None)


def require_no_gaps(table: Table, lines: list[str]) -> None:
    """In a lone column, a blank line is a missing sample, unless one follows every row."""
    gaps = [
        [k + 1 for k in range(above.line, below.line - 1) if not lines[k].strip()]
        for above, below in pairwise(table.rows)
        if below.line > above.line + 1
    ]
    is_even = len(gaps) == len(table.rows) - 1 > 2 and len(set(map(len, gaps))) == 1
    if any(gaps) and not is_even:
        raise ValueError(
            f"line {max(gaps, key=len)[0]}: the sample is missing, as the line is blank"
        )


def require_no_hidden_samples(table: Table) -> None:
    """Refuses to pass over a column of faulty numbers, or a word in the midst of a lone row."""
    rows = table.rows
    found: dict[int, set[str]] = {}
    for kinds in {row.kinds.rstrip(EMPTY) for row in rows}:
        for k, kind in enumerate(kinds):
            found.setdefault(k, set()).add(kind)
    for k, seen in found.items():
        within_one_row = len(rows) == 1 and k > table.columns[0] and seen & {WORD, EMPTY}
        if within_one_row or (FAULTY in seen and not seen & {WORD, DATE}):
            row = next(row for row in rows if row.kinds[k : k + 1] == FAULTY or within_one_row)
            raise ValueError(f"{row.not_a_number(k)}; to pass over its column, use --columns")


def require_no_decimal_commas(table: Table, lines: list[str]) -> None:
    """Two columns of integers may be one of decimals. Two bare rows are too few for a signal."""
    first = table.rows[0].line
    if table.width != 2 or not _DECIMAL_COMMA.fullmatch(lines[first - 1].strip()):
        return
    pairs = [",".join(row.cells) for row in table.rows]
    is_likely = len(pairs) > 2 or table.start > 0 or re.search(r",0\d", " ".join(pairs))
    if is_likely and all(map(_DECIMAL_COMMA.fullmatch, pairs)):
        raise ValueError(
            f"line {first}: {pairs[0][:30]!r} is ambiguous, as it may be one number or two; "
            "pass --columns 0,1 for two, or write decimals with a point"
        )


def require_no_numbered_heading(table: Table) -> None:
    """pandas may head columns 0, 1, 2, which stands out if the other rows have decimal points."""
    first, rest = table.rows[0], table.rows[1:]
    cells = [cell for cell, kind in zip(first.cells, first.kinds, strict=True) if kind == NUMBER]
    if rest and cells == list(map(str, range(len(cells)))):
        for k in table.columns:
            if not any(row.cells[k].lstrip("+-").isdecimal() for row in rest):
                raise ValueError(
                    f"line {first.line} may be samples or the numbers of the columns; pass "
                    f"--skip-rows {first.line} if it is a heading, or else {first.line - 1}"
                )
