"""Hands stages to the C++ engine."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable
from functools import lru_cache
from typing import Any, NamedTuple
from weakref import WeakValueDictionary

import numpy as np

from jacket import _core
from jacket.planning.dtypes import DType, is_half_precision, is_long, require_constants_fit
from jacket.planning.stages import WITH_CONSTANTS, Stage, with_blocks
from jacket.rings import INTEGERS, LONG_NUMBERS, NUMBERS, Domain, Field, Residues
from jacket.rings.finite import FiniteDomain
from jacket.rings.primes import is_prime

LARGEST_TABULATED_FIELD = 2**20

Axes = list[tuple[int, tuple[Stage, ...]]]
"""The order and the stages along each axis."""


def _is_modular(domain: FiniteDomain) -> bool:
    integers = isinstance(domain, Residues) or (domain.size < 2**64 and is_prime(domain.size))
    return integers and domain.size % 2 == 1


def modular_ring(modulus: int) -> dict[str, Any]:
    return {"element": "modular32" if modulus < 2**31 else "modular64", "modulus": modulus}


def _ring(domain: Domain, dtype: DType) -> dict[str, Any]:
    if not isinstance(domain, FiniteDomain):
        return {} if dtype.kind == "O" or is_long(dtype) else {"element": dtype.name}
    if isinstance(domain, Field) and not _is_modular(domain):
        fits = domain.size <= LARGEST_TABULATED_FIELD
        return dict(zip(("powers", "successors"), domain.tables, strict=True)) if fits else {}
    return modular_ring(domain.size) if _is_modular(domain) else {}


class Arithmetic(NamedTuple):
    """How a call computes."""

    domain: Domain
    """The domain of the stages' constants."""
    dtype: DType
    ring: dict[str, Any]
    """The engine's description of the ring. It is empty if the engine has no arithmetic for it."""


@lru_cache(maxsize=32)
def arithmetic(exact: Domain, dtype: DType) -> Arithmetic:
    """`exact` is a finite ring, or else the domain that serves if the dtype is object."""
    dtype = np.dtype(np.float32) if is_half_precision(dtype) else dtype
    domain = exact
    if not isinstance(exact, FiniteDomain) and dtype.kind != "O":
        domain = INTEGERS if dtype.kind == "i" else LONG_NUMBERS if is_long(dtype) else NUMBERS
    return Arithmetic(domain, dtype, _ring(domain, dtype))


class Compiled:
    """A program of the engine. Unlike the program itself, this can be referred to weakly."""

    def __init__(self, program: _core.Program, *, has_new_numbers: bool = False) -> None:
        self.program, self.has_new_numbers = program, has_new_numbers


_latest: WeakValueDictionary[Hashable, Compiled] = WeakValueDictionary()
"""For each structure, a program that has it, for as long as the cache or a plan holds that."""


def _structure(axes: Iterable[tuple[int, tuple[Stage, ...]]], *, has_arguments: bool) -> Hashable:
    """All that there is to the stages but their free numbers. Those in blocks are not free."""
    items: list[Hashable] = []
    for order, stages in axes:
        items.append(order)
        for one in stages:
            items += one.kind, one.order, one.stride, one.root, one.transposed, one.taken
            if one.values.size and not (has_arguments and one.has_free_numbers):
                items += one.values.dtype.char, one.values.tobytes()
            if one.blocks:
                items.append(_structure(one.blocks, has_arguments=False))
    return tuple(items)


def compile_stages(axes: Axes, computed_in: Arithmetic, on_growth: Callable[[], None]) -> Compiled:
    """Stages with new numbers in a known structure reuse its recipes and its other tables."""
    domain, dtype, ring = computed_in
    free = []
    for _, stages in axes:
        for stage in with_blocks(stages) if dtype.kind in "fc" else ():
            if stage.kind in WITH_CONSTANTS:
                require_constants_fit(stage.values, dtype, may_vanish=stage.may_vanish)
        for stage in stages:
            if stage.values.size and stage.has_free_numbers:
                free.append(stage)
    if not free:
        return Compiled(_core.compile(ring, axes, on_growth))
    structure = domain, dtype, _structure(axes, has_arguments=True)
    like = _latest.get(structure)
    program = like and _core.with_numbers(like.program, free, on_growth)
    compiled = _latest[structure] = Compiled(
        program or _core.compile(ring, axes, on_growth), has_new_numbers=program is not None
    )
    return compiled
