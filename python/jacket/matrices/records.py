"""An expression as JSON's kinds of data, which can be read back without running anyone's code."""

from __future__ import annotations

import base64
import json
from typing import Any

import numpy as np

from jacket.matrices.constructors import ATTRIBUTES, CONSTRUCTORS
from jacket.matrices.operator import Operator
from jacket.rings import NUMBERS, Domain, Field, Zmod, domain_for


def to_record(value: Any) -> Any:
    """Of a matrix or an argument of a constructor. Exact objects become floating-point numbers."""
    if isinstance(value, Operator):
        call = value._description
        options = {name: to_record(option) for name, option in call.options.items()}
        return {"call": [call.function.__name__, list(map(to_record, call.arguments)), options]}
    if value is object or isinstance(value, (Zmod, type)):
        value = domain_for(value)
    if isinstance(value, Field):
        return {"field": value.definition}
    if isinstance(value, Domain):
        return {"modulus": value.ring.modulus} if isinstance(value.ring, Zmod) else None
    if isinstance(value, tuple):
        return {"tuple": list(map(to_record, value))}
    if isinstance(value, np.ndarray):
        array = NUMBERS.array(value, "the matrix") if value.dtype == object else value
        return {"array": [array.dtype.str, array.shape, base64.b64encode(array.tobytes()).decode()]}
    if value is None or isinstance(value, (str, int)):
        return value
    if isinstance(value, np.integer):
        return int(value)
    try:
        number = complex(value)
    except TypeError:
        raise TypeError(f"{value!r} has no value as a number") from None
    return {"complex": [number.real, number.imag]} if number.imag else number.real


def to_text(operator: Operator) -> str:
    return json.dumps(to_record(operator))


def from_record(record: Any) -> Any:
    match record:
        case {"call": ["getattr", [base, name], _]} if name in ATTRIBUTES:
            return getattr(from_record(base), name)
        case {"call": [name, arguments, options]} if name in CONSTRUCTORS:
            keywords = {key: from_record(option) for key, option in options.items()}
            return CONSTRUCTORS[name](*map(from_record, arguments), **keywords)
        case {"field": definition}:
            import galois

            return galois.GF(definition.pop("order"), **definition)
        case {"modulus": modulus}:
            return Zmod(modulus)
        case {"tuple": items}:
            return tuple(map(from_record, items))
        case {"array": [dtype, shape, text]}:
            return np.frombuffer(base64.b64decode(text), dtype).reshape(shape)
        case {"complex": [real, imaginary]}:
            return complex(real, imaginary)
        case None | str() | int() | float():
            return record
    raise ValueError(f"this release cannot read the matrix {str(record)[:60]}")
