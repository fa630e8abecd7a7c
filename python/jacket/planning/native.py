"""Hands stages to the C++ engine."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from jacket import _core
from jacket._checks import packed
from jacket._types import Half
from jacket.planning.dtypes import DType, is_long, require_constants_fit
from jacket.planning.stages import Stage
from jacket.rings import Domain, Field, Residues
from jacket.rings.finite import FiniteDomain
from jacket.rings.primes import is_prime, prime_factors

LARGEST_TABULATED_FIELD = 2**20


def _is_modular(domain: FiniteDomain) -> bool:
    integers = isinstance(domain, Residues) or (domain.size < 2**64 and is_prime(domain.size))
    return integers and domain.size % 2 == 1


def has_arithmetic(domain: Domain, dtype: DType) -> bool:
    if isinstance(domain, FiniteDomain):
        return _is_modular(domain) or (
            isinstance(domain, Field) and domain.size <= LARGEST_TABULATED_FIELD
        )
    return dtype.kind != "O" and not is_long(dtype)


def _ring_fields(domain: Domain, dtype: DType) -> dict[str, Any]:
    if not isinstance(domain, FiniteDomain):
        return {"element": dtype.name}
    if isinstance(domain, Field) and not _is_modular(domain):
        return dict(zip(("powers", "successors"), domain.tables, strict=True))
    return {"element": "modular32" if domain.size < 2**31 else "modular64", "modulus": domain.size}


def _stage_fields(stage: Stage) -> dict[str, Any]:
    kind = "scale" if stage.is_scale else stage.kind
    fields: dict[str, Any] = {"kind": kind, "order": stage.order, "stride": stage.stride}
    if stage.has_constants:
        fields["values"] = stage.values
    if stage.is_twist:
        fields["is_twist"] = True
    if stage.has_root:
        fields["root"] = stage.root.value
    if kind in ("signs", "paley", "sign_diagonal"):
        fields["negative"] = packed(stage.values.ravel())
    if kind == "paley":
        fields |= {"field": len(stage.values), "prime": prime_factors(len(stage.values))[0]}
    if kind == "twisted":
        fields |= {"r": stage.root.order.bit_length() - 2, "transposed": stage.transposed}
    if kind in ("permutation", "selection"):
        fields |= {"indices": stage.values, "taken": stage.taken}
    return fields


def compile_stages(
    axes: Sequence[tuple[int, Sequence[Stage]]],
    domain: Domain,
    dtype: DType,
    on_growth: Callable[[], None],
    half: Half,
) -> _core.Program:
    """From the order and the stages along each axis."""
    for _, stages in axes:
        for stage in stages:
            if stage.has_constants and np.issubdtype(dtype, np.inexact):
                require_constants_fit(stage.values, dtype, may_vanish=stage.may_vanish)
    fields = [(order, list(map(_stage_fields, stages))) for order, stages in axes]
    return _core.compile(_ring_fields(domain, dtype), fields, on_growth, half)
