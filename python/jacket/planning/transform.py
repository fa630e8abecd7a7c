"""One direction and scaling of one matrix, with the stages and programs made for it so far."""

from __future__ import annotations

import math
from functools import cached_property
from typing import Any

import numpy as np

from jacket._checks import Array
from jacket.matrices.matrix import Matrix
from jacket.planning import native, portable
from jacket.planning.layout import run_on_any_layout
from jacket.planning.lowering import lower, scale_stage, simplify
from jacket.planning.stages import Stage
from jacket.rings import INTEGERS, LONG_NUMBERS, NUMBERS, OBJECTS, Domain
from jacket.rings.finite import FiniteDomain


def division_for(norm: Any, *, inverse: bool) -> float:
    """The power of n by which the result is divided."""
    if norm is not None and not (
        isinstance(norm, str) and norm in ("backward", "ortho", "forward")
    ):
        raise ValueError(f'norm must be None, "backward", "ortho" or "forward", not {norm!r}')
    return 0.5 if norm == "ortho" else float(inverse != (norm == "forward"))


class Transform:
    """M, or M*, divided by n to the power `division`."""

    def __init__(self, matrix: Matrix, *, star: bool, division: float) -> None:
        self.matrix = matrix
        self._star = star
        self._division = division
        self._stages: dict[Domain, tuple[Stage, ...]] = {}
        self._programs: dict[np.dtype[Any], native.Program] = {}

    def _divisor(self, domain: Domain) -> Array:
        order = self.matrix.order
        return domain.square_root(order) if self._division == 0.5 else domain.integers(order)

    def stages(self, domain: Domain) -> tuple[Stage, ...]:
        """Objects are divided afterwards, and everything else by a stage."""
        if domain not in self._stages:
            stages = lower(self.matrix, domain, star=self._star)
            if self._division and domain is not OBJECTS:
                stages = simplify(
                    [*stages, scale_stage(domain.invert(self._divisor(domain)))], domain
                )
            self._stages[domain] = stages
        return self._stages[domain]

    def domain_of(self, dtype: np.dtype[Any]) -> Domain:
        if isinstance(self.matrix._domain, FiniteDomain):
            return self.matrix._domain
        if dtype.kind in "iO":
            return INTEGERS if dtype.kind == "i" else OBJECTS
        return LONG_NUMBERS if dtype.char in "gG" else NUMBERS

    def program(self, dtype: np.dtype[Any]) -> native.Program | None:
        """None if the engine has no arithmetic for it."""
        if dtype not in self._programs:
            domain = self.domain_of(dtype)
            if not native.runs_natively(domain, dtype):
                return None
            self._programs[dtype] = native.compile_stages(
                self.stages(domain), self.matrix.order, domain, dtype
            )
        return self._programs[dtype]

    @cached_property
    def is_numeric(self) -> bool:
        """Whether the entries have values as floats, which symbols have not."""
        try:
            self.stages(NUMBERS)
        except TypeError:
            return False
        return True

    @cached_property
    def is_complex(self) -> bool:
        stages = self.stages(NUMBERS)
        return self.matrix.dtype.kind == "c" or any(
            s.has_root or s.values.dtype.kind == "c" for s in stages
        )

    @cached_property
    def integer_gain(self) -> int | None:
        """A bound on the sum of magnitudes in a row; None unless the entries are integers."""
        if self._division or self.is_complex:
            return None
        stages = self.stages(INTEGERS)
        if any(stage.values.dtype.kind == "f" for stage in stages):
            return None
        return math.prod(stage.gain() for stage in stages)

    def run(
        self, dtype: np.dtype[Any], x: Array, axis: int, out: Array, workers: int | None
    ) -> None:
        if program := self.program(dtype):
            run_on_any_layout(program.run, dtype, x, axis, out, workers)
            return
        domain = self.domain_of(dtype)
        result = portable.run_stages(self.stages(domain), x.astype(dtype, copy=False), axis, domain)
        if domain is OBJECTS:
            result = (
                OBJECTS.divide(result, self._divisor(domain))
                if self._division
                else OBJECTS.export(result)
            )
        out[...] = result
