"""Octave's text format: variables in turn, each under comments that give its name and type."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from jacket._checks import Array
from jacket.files.archives import Choice
from jacket.files.tables import Row, parse_number

_FIELD = re.compile(r"[#%] (name|type|rows|columns|ndims): (.*)")
_NUMERIC = re.compile(r"(global )?((float )?(complex )?|u?int\d+ |bool )(matrix|scalar)|bool")


@dataclass
class _Variable:
    fields: dict[str, str] = field(default_factory=dict)
    lines: list[tuple[int, str]] = field(default_factory=list)

    @property
    def shape(self) -> tuple[int, ...]:
        lengths = [self.fields.get(side, "1") for side in ("rows", "columns")]
        if "ndims" in self.fields:
            lengths = self.lines[0][1].split() if self.lines else [""]
        if not all(map(str.isdecimal, lengths)):
            raise ValueError(f"its variable {self.fields['name']} has no readable shape")
        return tuple(map(int, lengths))

    def array(self) -> Array:
        """After `ndims` the values go down the columns, and otherwise along the rows."""
        by_columns = "ndims" in self.fields
        values: list[complex | None] = []
        for number, line in self.lines[by_columns:]:
            row = Row(number, re.sub(r"\((\S+?),(\S+?)\)", r"\1+\2j", line).split())
            if (place := row.first_word()) is not None:
                raise Row(number, line.split()).not_a_number(place)
            if not by_columns:
                row.require_width(self.shape[1])
            values += map(parse_number, row.cells)
        if len(values) != np.prod(self.shape, dtype=object):
            name = self.fields["name"]
            raise ValueError(f"its variable {name} has {len(values)} values for shape {self.shape}")
        array = np.array(values).reshape(self.shape, order="F" if by_columns else "C")
        if "float" in self.fields["type"] and array.dtype.kind in "fc":
            return array.astype(np.complex64 if array.dtype.kind == "c" else np.float32)
        return array


def is_octave(lines: list[str]) -> bool:
    return any(
        line[1:].startswith(" name: ") and following[1:].startswith(" type: ")
        for line, following in pairwise(lines)
    )


def read_octave(lines: list[str], choose: Choice) -> Array:
    variables: dict[str, _Variable] = {}
    current = _Variable()
    for number, line in enumerate(lines, 1):
        if found := _FIELD.fullmatch(line.strip()):
            if found[1] == "name":
                current = variables[found[2]] = _Variable()
            current.fields[found[1]] = found[2]
        elif line.strip() and line.lstrip()[0] not in "#%":
            current.lines.append((number, line))
    shapes = {
        name: variable.shape
        for name, variable in variables.items()
        if _NUMERIC.fullmatch(variable.fields.get("type", "")) and name != "<cell-element>"
    }
    return variables[choose(shapes)].array()
