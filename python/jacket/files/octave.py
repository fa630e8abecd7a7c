"""Octave's text format: variables in turn, each under comments that give its name and type."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from jacket._checks import Array, as_array
from jacket._limits import require_memory
from jacket.files.cells import NUMBER, Parser
from jacket.files.rows import Row
from jacket.files.text import printable
from jacket.files.variables import Choice

_FIELD = re.compile(r"[#%] (name|type|rows|columns|ndims|length): (.*)")
_FULL = re.compile(r"((float )?(complex )?|u?int\d+ |bool )(matrix|scalar)|bool")
_COMPLEX = re.compile(r"\(([^,()]+),([^,()]+)\)")
_MOST_AXES = 32


@dataclass
class _Variable:
    name: str
    fields: dict[str, str] = field(default_factory=dict)
    lines: list[tuple[int, str]] = field(default_factory=list)

    @property
    def kind(self) -> str:
        return self.fields.get("type", "").removeprefix("global ")

    def fault(self, what: str) -> ValueError:
        return ValueError(f"its variable {printable(self.name)} {what}")

    def _lengths(self, texts: list[str]) -> tuple[int, ...]:
        if len(texts) > _MOST_AXES or not all(re.fullmatch(r"[0-9]{1,18}", one) for one in texts):
            raise self.fault("has no readable shape")
        return tuple(map(int, texts))

    def _stated_shape(self) -> tuple[int, ...]:
        if "ndims" in self.fields:
            return self._lengths(self.lines[0][1].split() if self.lines else [""])
        absent = "" if self.kind.endswith("matrix") else "1"
        return self._lengths([self.fields.get(side, absent) for side in ("rows", "columns")])

    def _range(self) -> tuple[float, float, int]:
        """The first value, the last and the count. Octave stores 0:7 as its ends and its step."""
        try:
            start, limit, step = map(float, self.lines[0][1].split()[:3])
            steps = math.floor((limit - start) / step * (1 + 1e-15))
        except (ArithmeticError, IndexError, ValueError):
            raise self.fault("is not a readable range") from None
        return start, (min if step > 0 else max)(start + steps * step, limit), max(steps + 1, 0)

    @property
    def members(self) -> int:
        """How many of the variables that follow are its fields or its cells."""
        if self.kind == "cell":
            return math.prod(self._stated_shape())
        has_fields = "struct" in self.kind or self.kind in ("class", "function handle")
        return self._lengths([self.fields.get("length", "0")])[0] if has_fields else 0

    @property
    def shape(self) -> tuple[int, ...] | None:
        """None if it does not hold numbers. A ValueError if it lacks some, as in a cut file."""
        if self.kind.endswith("range"):
            return 1, self._range()[2]
        if not _FULL.fullmatch(self.kind):
            return self._stated_shape() if self.kind.endswith(" matrix") else None
        shape = self._stated_shape()
        count = sum(len(line.split()) for _, line in self.lines["ndims" in self.fields :])
        if count != math.prod(shape):
            raise self.fault(f"has {count} values for shape {shape}")
        return shape

    def array(self, parse: Parser) -> Array:
        """After `ndims` the values go down the columns, and otherwise along the rows."""
        if self.kind.endswith("range"):
            first, last, count = self._range()
            require_memory(8 * count, f"the range {printable(self.name)}", "save fewer values")
            return np.linspace(first, last, count)[None]
        if not _FULL.fullmatch(self.kind):
            raise self.fault(f"is a {printable(self.kind)}; save it with full()")
        by_columns = "ndims" in self.fields
        values: list[complex] = []
        for number, line in self.lines[by_columns:]:
            row = Row(number, _COMPLEX.sub(r"\1+\2j", line).replace("+-", "-").split(), parse)
            if row.count < len(row.cells):
                row.cells = line.split()
                raise ValueError(row.not_a_number(len(row.kinds) - len(row.kinds.lstrip(NUMBER))))
            values += row.values if isinstance(row.values, list) else row.values.tolist()
        array, shape = as_array(values, self.name), self._stated_shape()
        return array.reshape(shape[::-1]).T if by_columns else array.reshape(shape)


def is_octave(lines: list[str]) -> bool:
    return any(
        line[1:].startswith(" name: ") and following[1:].startswith(" type: ")
        for line, following in pairwise(lines)
    )


def _variables(lines: list[str]) -> Iterator[_Variable]:
    """Those at the top level, and not the fields of a struct or the cells of a cell array."""
    every = [_Variable("")]
    for number, line in enumerate(lines, 1):
        found = _FIELD.fullmatch(line.strip())
        if found and found[1] == "name":
            every.append(_Variable(found[2]))
        elif found:
            every[-1].fields[found[1]] = found[2]
        elif line.strip() and line.lstrip()[0] not in "#%":
            every[-1].lines.append((number, line))
    owed = 0
    for variable in every[1:]:
        if not owed:
            yield variable
        owed = max(owed - 1, 0) + variable.members
    # Octave ends every line, so a last number with nothing after it has lost some of its digits.
    ends_in_a_line = lines[0][2:].startswith("Created by Octave") and lines[-1].strip()
    if owed or not every[-1].kind or ends_in_a_line:
        raise ValueError(f"it is cut short at line {len(lines)}")


def read_octave(lines: list[str], choose: Choice, parse: Parser) -> tuple[str, Array, bool]:
    """The variable's name, its values, and whether it was saved in single precision."""
    variables = {variable.name: variable for variable in _variables(lines)}
    variable = variables[choose({name: one.shape for name, one in variables.items()})]
    return variable.name, variable.array(parse), variable.kind.startswith("float")
