"""Picks one variable from a file that has several."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable

from jacket.files.text import printable

Shapes = dict[str, tuple[int, ...] | None]
"""The shape of each variable, or None for one that does not hold numbers."""

Choice = Callable[[Shapes], str]


def _listed(names: Iterable[str]) -> str:
    return printable(", ".join(names)[:300]) or "none"


def chosen(variables: Shapes, name: str | None, *, square: bool, option: str) -> str:
    """The variable of that name, or else the only array. `option` is how a user gives the name.

    Empty variables are passed over, and so are those that a program keeps for itself, whose names
    start with two underscores. A single number is taken only if the file has nothing else.
    """
    if name is not None and variables.get(name) is not None:
        return name
    own = {one: shape for one, shape in variables.items() if not one.startswith("__")}
    shapes = {one: shape for one, shape in own.items() if shape is not None}
    if name is not None:
        raise ValueError(
            f"it has no numeric variable {name}; those that it has are: {_listed(shapes)}"
        )
    fitting = [one for one, shape in shapes.items() if not square or shape == shape[:1] * 2]
    arrays = [one for one in fitting if math.prod(shapes[one]) > 1]
    if not arrays and len(own) == 1:
        arrays = [one for one in shapes if math.prod(shapes[one]) <= 1]
    if len(arrays) == 1:
        return arrays[0]
    kind, names = ("square", arrays) if square else ("numeric", list(shapes))
    remedy = f"; pick one with {option}" if names else ""
    if not arrays and (others := [one for one in own if one not in shapes]):
        remedy += f". These are not arrays of numbers, and are not read: {_listed(others)}"
    raise ValueError(f"its {kind} variables are: {_listed(names)}{remedy}")
