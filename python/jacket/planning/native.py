"""Hands stages to the C++ engine."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

from jacket import _core
from jacket.planning.dtypes import DType, is_long, require_constants_fit
from jacket.planning.stages import Stage
from jacket.rings import Domain, Field, Residues
from jacket.rings.finite import FiniteDomain
from jacket.rings.primes import is_prime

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


@cache
def _name_of(dtype: DType) -> str:
    """NumPy works a name out afresh each time, which is slow."""
    return dtype.name


def ring_fields(domain: Domain, dtype: DType) -> dict[str, Any]:
    """The engine's description of the ring in which it computes."""
    if not isinstance(domain, FiniteDomain):
        return {"element": _name_of(dtype)}
    if isinstance(domain, Field) and not _is_modular(domain):
        return dict(zip(("powers", "successors"), domain.tables, strict=True))
    return {"element": "modular32" if domain.size < 2**31 else "modular64", "modulus": domain.size}


def compile_stages(
    axes: Sequence[tuple[int, Sequence[Stage]]],
    domain: Domain,
    dtype: DType,
    on_growth: Callable[[], None],
) -> _core.Program:
    """From the order and the stages along each axis."""
    for _, stages in axes:
        for stage in stages:
            if stage.has_constants and dtype.kind in "fc":
                require_constants_fit(stage.values, dtype, may_vanish=stage.may_vanish)
    return _core.compile(ring_fields(domain, dtype), list(axes), on_growth)
