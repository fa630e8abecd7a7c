"""A call as the plain arguments of an operator, which a traced program can store."""

from __future__ import annotations

import json
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any, TypeVar
from weakref import WeakKeyDictionary, WeakValueDictionary

import numpy as np
import torch

from jacket._checks import as_integer
from jacket.matrices.operator import Operator
from jacket.matrices.records import from_record, to_record
from jacket.planning import families
from jacket.planning.route import Call
from jacket.planning.runner import division_for
from jacket.rings import OBJECTS, Zmod, domain_for

SCHEMA = (
    "str family, str? matrix, bool inverse, str? norm, int[] axis, SymInt[]? n, int[]? block, "
    "int? workers"
)
"""`family` is the JSON of a source's name, ring, dtype and options, and `matrix` its operator's."""

_FAMILIES: dict[str, Callable[..., Operator]] = {
    "walsh": families.walsh_family,
    "fourier": families.fourier_family,
    "to half": families.to_half_family,
    "from half": families.from_half_family,
    "jacket": families.jacket_family,
    "given": families.given_family,
}

_texts: WeakKeyDictionary[Operator, str] = WeakKeyDictionary()
_matrices: WeakValueDictionary[str, Operator] = WeakValueDictionary()

_Function = TypeVar("_Function")


def run_while_compiling(function: _Function) -> _Function:
    """`torch.compiler.assume_constant_result`, without the seconds that importing that takes."""
    function._dynamo_marked_constant = True  # type: ignore[attr-defined]
    return function


@run_while_compiling
def _family_text(family: Any, ring: Any, dtype: Any, *options: Any) -> str:
    """A Zmod comes as its modulus, as one that is made while compiling is not yet an object."""
    ring = Zmod(ring) if isinstance(ring, int) else ring
    (name,) = (name for name, known in _FAMILIES.items() if known is family)
    # Exact objects are recorded as floats, which is only right for floating-point input.
    exact = domain_for(ring, options[0] if name == "jacket" else None) is OBJECTS
    records = [to_record(option) for option in options[:2]]
    return json.dumps([name, to_record(ring), dtype and dtype.name, exact, *records])


@run_while_compiling
def _matrix_text(matrix: Operator) -> str:
    text = _texts.get(matrix)
    if text is None:
        text = _texts[matrix] = json.dumps(to_record(matrix))
        if matrix.ring is not object:
            _matrices[text] = matrix
    return text


def listed(value: Any, count: int, name: str) -> list[Any] | None:
    if value is None:
        return None
    is_sequence = not isinstance(value, int) and (
        isinstance(value, Sequence) or getattr(value, "ndim", 0) > 0
    )
    items = list(value) if is_sequence else [value] * count
    if name == "n" and not is_sequence and _integer(value, name) < 1:
        raise ValueError(f"n must be at least 1, not {value}")
    return [_integer(item, name) for item in items]


def _integer(value: Any, name: str) -> Any:
    return value if type(value) in (int, torch.SymInt) else as_integer(value, name)


def encoded(call: Call) -> tuple[Any, ...]:
    """`torch.compile` traces this, so it is all plain Python."""
    family, ring, dtype, *options = call.source
    matrix = _matrix_text(options.pop(0)) if family is families.given_family else None
    division_for(call.norm, inverse=call.inverse)
    if torch.compiler.is_compiling():  # A weight that has varied must still be a constant.
        guard_scalar = torch.fx.experimental.symbolic_shapes.guard_scalar
        options = [guard_scalar(one) if type(one) in (int, float) else one for one in options]
    axis = listed(call.axis, 1, "axis") or []
    return (
        _family_text(family, ring.modulus if isinstance(ring, Zmod) else ring, dtype, *options),
        matrix,
        call.inverse,
        call.norm,
        axis,
        listed(call.n, len(axis), "n"),
        listed(call.block, len(axis), "block"),
        None if call.workers is None else as_integer(call.workers, "workers"),
    )


@lru_cache(maxsize=256)
def _family(text: str) -> tuple[families.Source, bool]:
    name, ring, dtype, exact, *options = json.loads(text)
    head = _FAMILIES[name], from_record(ring), dtype and np.dtype(dtype)
    return (*head, *map(from_record, options)), exact


def decoded(x: Any, family: str, matrix: str | None, *rest: Any) -> Call:
    source, exact = _family(family)
    if exact and not (x.is_floating_point() or x.is_complex()):
        raise TypeError("the result would be Python objects, which no tensor can hold")
    if matrix is not None:
        found = _matrices.get(matrix)
        if found is None:
            found = _matrices[matrix] = from_record(json.loads(matrix))
        source = (*source[:3], found, *source[3:])
    return Call(source, *rest)
