"""A matrix as text: the largest table, which must be square. That settles what else is in doubt."""

from __future__ import annotations

import re
from dataclasses import replace

from jacket.files.cells import NUMBER, WORD, parse_entry
from jacket.files.rows import Row, rows_of
from jacket.files.tables import Table, counts_up, tables_in

_RULE = re.compile(r"[\s|+:,;]*[-=_][-=_\s|+:,;]*")


def _without_rules(lines: list[str]) -> list[str]:
    """Blanks the rules of dashes, unless the file is rows of signs, which they could be."""
    of_signs = sum(bool(line.strip()) and not line.strip("+- \t,;|") for line in lines)
    of_numbers = sum(
        bool(re.search(r"\d", line)) and not re.match(r"\s*[#%]", line) for line in lines
    )
    if of_numbers <= max(of_signs, 1):
        return lines
    return ["" if _RULE.fullmatch(line) else line for line in lines]


def _shape(row: Row) -> str:
    """The places of a row's numbers. From the first word after them, all is a remark."""
    end = row.kinds.find(WORD, max(row.kinds.find(NUMBER), 0))
    kinds = row.kinds if end < 0 else row.kinds[:end]
    return re.sub(f"[^{NUMBER}]", WORD, kinds).rstrip(WORD)


def _is_heading(row: Row, *, is_first: bool) -> bool:
    """Whether a row with numbers only numbers the columns, or rules off a title."""
    numbers = [value for value in row.values if value is not None]
    return counts_up(numbers) or (set(row.cells) == {"-"} and not is_first)


def _squared(table: Table) -> Table:
    """Leaves out a first row or column that only counts the others, if that gives a square."""
    excess = len(table.rows) - len(table.columns)
    if excess == 1 and _is_heading(table.rows[0], is_first=table.start == 0):
        return replace(table, start=table.start + 1)
    if excess == -1 and len(table.rows) > 1 and counts_up(table.column(table.columns[0])):
        return replace(table, columns=table.columns[1:])
    return table


def _may_be_entries(row: Row, table: Table) -> bool:
    """Whether a row outside the table may be a damaged one of the matrix, or another matrix's."""
    is_above = row.line < table.rows[0].line
    if row.count < 2 or (is_above and _is_heading(row, is_first=row is table.every_row[0])):
        return False
    if _shape(row) == table.shape:
        return True
    if len(table.rows) != len(table.columns):
        return not row.is_prose or row.width == table.width
    return not (row.is_prose or (is_above and row.count < row.width))


def find_matrix(lines: list[str]) -> Table:
    rows = [row for row in rows_of(_without_rules(lines), parse_entry, signs=True) if row.width]
    table = _squared(max([*tables_in(rows, _shape)][::-1], key=lambda one: one.size))
    for place in *range(table.start), *range(table.stop, len(rows)):
        if _may_be_entries(rows[place], table):
            unlike = (row for row in rows[min(place, table.stop) :] if _shape(row) != table.shape)
            raise ValueError(table.difference(next(unlike, rows[place])))
    if len(table.rows) != len(table.columns):
        first, last = table.rows[0].line, table.rows[-1].line
        raise ValueError(
            f"lines {first} to {last} hold {len(table.rows)} rows of {len(table.columns)} entries; "
            "a matrix must be square"
        )
    return table
