"""Finds the ring of a call from its `ring=` argument and from the values that it was given."""

from __future__ import annotations

import sys
from functools import lru_cache
from typing import Any

import numpy as np

from jacket._checks import as_array, items_in
from jacket.rings.domain import Domain, Ring
from jacket.rings.field import Field
from jacket.rings.modular import Residues, Zmod
from jacket.rings.numbers import NUMBERS
from jacket.rings.objects import OBJECTS


def _is_field(ring: Any) -> bool:
    galois = sys.modules.get("galois")
    return galois is not None and isinstance(ring, type) and issubclass(ring, galois.FieldArray)


def _kind_of(array: Any) -> type:
    """A Dask array's is that of its chunks."""
    return type(getattr(array, "_meta", array))


def field_of(*values: Any) -> Ring:
    """The galois class of the values, or None if they have none."""
    if "galois" not in sys.modules or (len(values) == 1 and type(values[0]) is np.ndarray):
        return None
    fields: set[Ring] = {
        kind for value in values for kind in map(_kind_of, items_in(value)) if _is_field(kind)
    }
    if len(fields) > 1:
        names = " and ".join(sorted(str(_finite_domain(field)) for field in fields))
        raise TypeError(f"mixed rings: values from {names} were given together")
    return fields.pop() if fields else None


@lru_cache(maxsize=16)
def _finite_domain(ring: Ring) -> Domain:
    return Residues(ring) if isinstance(ring, Zmod) else Field(ring)


def _needs_objects(values: Any) -> bool:
    array = as_array(values, "the input")
    if array.dtype != object:
        return array.dtype == np.uint64 and int(array.max(initial=0)) >= 2**63
    return not all(
        isinstance(value, (float, complex, np.number))
        or (isinstance(value, int) and abs(value) < 2**53)
        for value in array.flat
    )


def domain_for(ring: Ring, *values: Any) -> Domain:
    """The domain of `ring`, or with None, of the values. Values of None are passed over."""
    for value in values:
        if value is not None and (type(value) is not np.ndarray or value.dtype.kind not in "ifc"):
            break
    else:
        if ring is None:
            return NUMBERS  # This is the common case, so it is settled first.
    given = [value for value in values if value is not None]
    if not (ring is None or ring is object or isinstance(ring, Zmod) or _is_field(ring)):
        raise TypeError(f"ring must be None, jk.Zmod(m), a galois.GF class or object, not {ring!r}")
    if (field := field_of(*given)) is not None:
        if ring is not None and ring is not field:
            raise TypeError(
                f"mixed rings: values from {_finite_domain(field)} were given for "
                f"{domain_for(ring)}; build the matrix and its input over one ring"
            )
        ring = field
    if ring is None:
        return OBJECTS if any(map(_needs_objects, given)) else NUMBERS
    return OBJECTS if ring is object else _finite_domain(ring)
