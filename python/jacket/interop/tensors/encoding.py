"""A call as the plain arguments of an operator, which a traced program can store."""

from __future__ import annotations

import json
import warnings
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, TypeVar
from weakref import WeakValueDictionary

import numpy as np
import torch

from jacket._checks import as_integer
from jacket.matrices.interface import text_of
from jacket.matrices.operator import Operator
from jacket.matrices.records import from_record, to_record
from jacket.planning.families import (
    FOURIER,
    FROM_HALF,
    GIVEN,
    JACKET,
    ON_THE_RIGHT,
    TO_HALF,
    WALSH,
    JacketParameter,
    Scale,
    ScaledWalsh,
)
from jacket.planning.route import Call
from jacket.planning.runner import division_for
from jacket.rings import OBJECTS, Zmod, domain_for

SCHEMA = (
    "str family, str? matrix, bool inverse, str? norm, int[] axis, SymInt[]? n, int[]? block, "
    "int? workers"
)
"""`family` is the JSON of a family's name, ring, dtype and options, and `matrix` an operator's."""

_FAMILIES = {one.name: one for one in (WALSH, FOURIER, TO_HALF, FROM_HALF, JACKET, GIVEN)}
_matrices: WeakValueDictionary[str, Operator] = WeakValueDictionary()

_Function = TypeVar("_Function")


def run_while_compiling(function: _Function) -> _Function:
    """`torch.compiler.assume_constant_result`, without the seconds that importing that takes."""
    function._dynamo_marked_constant = True  # type: ignore[attr-defined]
    return function


@run_while_compiling
def _family_text(name: str, dtype: Any, ring: Any, *options: Any) -> str:
    """A Zmod comes as its modulus, as one that is made while compiling is not yet an object."""
    ring = Zmod(ring) if isinstance(ring, int) else ring
    # Exact objects are recorded as floats, which is only right for floating-point input.
    exact = domain_for(ring, options[0] if name == "jacket" else None) is OBJECTS
    records = [to_record(option) for option in options]
    return json.dumps([name, to_record(ring), dtype and dtype.name, exact, *records])


def _matrix_text(matrix: Operator) -> str:
    text = text_of(matrix)
    if not torch.compiler.is_compiling() and matrix.ring is not object:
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
    if isinstance(value, torch.Tensor) and torch.jit.is_tracing():
        warnings.warn(
            f"torch.jit.trace records {name} as a constant, so it will not follow the input; "
            "use torch.export",
            torch.jit.TracerWarning,
            stacklevel=2,
        )
    return value if type(value) in (int, torch.SymInt) else as_integer(value, name)


def encoded(call: Call) -> tuple[Any, ...]:
    """`torch.compile` traces this, so it is all plain Python."""
    name, ring, matrix = call.family.name, call.ring, None
    options: list[Any] = []
    if name == "given":
        matrix, options = _matrix_text(call.parameter), [call.family is ON_THE_RIGHT]
    elif name == "jacket":
        options = [call.parameter.weight, call.parameter.dft_order]
    elif isinstance(call.parameter, ScaledWalsh):
        options = [call.parameter.ordering, call.parameter.scale.value]
    elif name == "walsh":
        options = [call.parameter]
    division_for(call.norm, inverse=call.inverse)
    options = [ring.modulus if isinstance(ring, Zmod) else ring, *options]
    if torch.compiler.is_compiling():  # A weight or a modulus that has varied is still a constant.
        guard_scalar = torch.fx.experimental.symbolic_shapes.guard_scalar
        options = [guard_scalar(one) if type(one) in (int, float) else one for one in options]
    axis = listed(call.axis, 1, "axis") or []
    return (
        _family_text(name, call.dtype, *options),
        matrix,
        call.inverse,
        call.norm,
        axis,
        listed(call.n, len(axis), "n"),
        listed(call.block, len(axis), "block"),
        None if call.workers is None else as_integer(call.workers, "workers"),
    )


@lru_cache(maxsize=256)
def _family(text: str) -> tuple[Call, bool]:
    """A call with only its family, ring, dtype and parameter, and whether it gives objects."""
    name, ring, dtype, exact, *records = json.loads(text)
    call = Call(_FAMILIES[name], from_record(ring), dtype and np.dtype(dtype))
    match name, *map(from_record, records):
        case "given", True:
            call = call._replace(family=ON_THE_RIGHT)
        case "jacket", weight, dft_order:
            call = call._replace(parameter=JacketParameter(weight, dft_order, type(weight)))
        case "walsh", ordering:
            call = call._replace(parameter=ordering)
        case "walsh", ordering, scale:
            call = call._replace(parameter=ScaledWalsh(ordering, Scale(scale, type(scale))))
    return call, exact


def decoded(x: Any, family: str, matrix: str | None, *rest: Any) -> Call:
    call, exact = _family(family)
    if exact and not (x.is_floating_point() or x.is_complex()):
        raise TypeError("the result would be Python objects, which no tensor can hold")
    parameter = call.parameter if matrix is None else _matrices.get(matrix)
    if matrix is not None and parameter is None:
        parameter = _matrices[matrix] = from_record(json.loads(matrix))
    return Call(call.family, call.ring, call.dtype, parameter, *rest)
