"""Hands stages to the C++ engine."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from functools import cache
from typing import Any
from weakref import WeakValueDictionary

from jacket import _core
from jacket.planning.dtypes import DType, is_long, require_constants_fit
from jacket.planning.stages import Stage
from jacket.rings import Domain, Field, Residues
from jacket.rings.finite import FiniteDomain
from jacket.rings.primes import is_prime

LARGEST_TABULATED_FIELD = 2**20

Axes = Sequence[tuple[int, Sequence[Stage]]]
"""The order and the stages along each axis."""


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


class Compiled:
    """A program of the engine. Unlike the program itself, this can be referred to weakly."""

    def __init__(self, program: _core.Program) -> None:
        self.program = program


_latest: WeakValueDictionary[Hashable, Compiled] = WeakValueDictionary()
"""For each structure, a program that has it, for as long as the cache or a plan holds that."""


def _structure(axes: Axes, domain: Domain, dtype: DType) -> Hashable:
    """All that there is to the stages but their free numbers."""
    items: list[Hashable] = [domain, dtype]
    for order, stages in axes:
        items.append(order)
        for one in stages:
            items += one.kind, one.order, one.stride
            if not one.has_free_numbers:
                items += (
                    one.root,
                    one.transposed,
                    one.taken,
                    one.values.dtype.char,
                    one.values.tobytes(),
                )
    return tuple(items)


def compile_stages(
    axes: Axes, domain: Domain, dtype: DType, on_growth: Callable[[], None]
) -> Compiled:
    """Stages with new numbers in a known structure reuse its recipes and its other tables."""
    free = []
    for _, stages in axes:
        for stage in stages:
            if stage.has_constants and dtype.kind in "fc":
                require_constants_fit(stage.values, dtype, may_vanish=stage.may_vanish)
            if stage.has_free_numbers:
                free.append(stage)
    structure = _structure(axes, domain, dtype) if free else None
    like = _latest.get(structure) if free else None
    program = like and _core.with_numbers(like.program, free, on_growth)
    compiled = Compiled(program or _core.compile(ring_fields(domain, dtype), list(axes), on_growth))
    if free:
        _latest[structure] = compiled
    return compiled
