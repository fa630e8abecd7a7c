"""What the cache keeps: operators in one direction and scaling, with their stages and programs."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Sequence
from functools import cached_property, partial, reduce
from typing import Any, NamedTuple

import numpy as np

from jacket import _core
from jacket._checks import Array
from jacket._types import HalfSpectrum
from jacket.matrices.combinators import single_element
from jacket.matrices.interface import domain_of, stored_bytes, structure_of
from jacket.matrices.operator import Operator
from jacket.planning import cache, native, numpy_path
from jacket.planning.dtypes import DType
from jacket.planning.families import Scale
from jacket.planning.lowering import lower, real_fourier_stage
from jacket.planning.simplify import scale_stage, simplify
from jacket.planning.stages import Stage, with_blocks
from jacket.rings import INTEGERS, NUMBERS, OBJECTS, Domain, Zmod, domain_for
from jacket.rings.finite import FiniteDomain

Stages = tuple[Stage, ...]


def division_for(norm: Any, *, inverse: bool) -> float:
    """The power of n by which the result is divided."""
    if norm is not None and not (
        isinstance(norm, str) and norm in ("backward", "ortho", "forward")
    ):
        raise ValueError(f'norm must be None, "backward", "ortho" or "forward", not {norm!r}')
    return 0.5 if norm == "ortho" else float(inverse != (norm == "forward"))


class Direction(NamedTuple):
    """M, or M* or another operator's inverse, divided by n to the power `division`."""

    star: bool = False
    division: float = 0
    half: HalfSpectrum = None
    on_the_right: bool = False
    """Whether the entries multiply from the right, as in `x @ M`."""
    scale: Scale | None = None


def runner_for(
    matrices: tuple[Operator, ...], orders: Sequence[int], direction: Direction
) -> Runner:
    """`orders` has the number of columns of each matrix."""
    make = partial(Runner, matrices, orders, direction)
    return cache.find((matrices, direction), structure_of(matrices[0]), make)


class Runner:
    """Matrices in one direction, along each of some axes."""

    def __init__(
        self,
        matrices: tuple[Operator, ...],
        orders: Sequence[int],
        direction: Direction,
        on_growth: Callable[[], None],
    ) -> None:
        self._on_growth = on_growth
        self._star, self._division, self.half, on_the_right, scale = direction
        self._objects = OBJECTS.opposite if on_the_right else OBJECTS
        self.domain = domain_of(matrices[0])
        self._is_finite = isinstance(self.domain, FiniteDomain)
        self._matrices = matrices
        self._scale = scale and single_element(scale.value, self.domain, "scale").reshape(1)
        self._orders = orders
        self._stages: dict[Domain, list[Stages]] = {}
        self._programs: dict[Hashable, native.Compiled] = {}
        self._python_bytes = max(map(stored_bytes, matrices))
        self._is_complex = self.has_new_numbers = False

    @property
    def nbytes(self) -> int:
        size = self._python_bytes
        for compiled in [*self._programs.values()]:
            size += _core.table_bytes(compiled.program)
        return size

    def _divisor(self, domain: Domain) -> Array:
        if self._division == 1:
            return domain.integers(math.prod(self._orders))
        if isinstance(domain, FiniteDomain):  # Of two square roots, each axis has its own choice.
            return reduce(domain.multiply, map(domain.square_root, self._orders))
        return domain.square_root(math.prod(self._orders))

    def stages(self, domain: Domain) -> list[Stages]:
        """For each axis. Objects are divided afterwards, and everything else by a stage."""
        if domain not in self._stages:
            axes: list[Stages] = []
            for k, matrix in enumerate(self._matrices):
                if k and matrix == self._matrices[k - 1]:
                    axes.append(axes[-1])
                    continue
                stages, is_complex = lower(matrix, domain, star=self._star)
                axes.append(stages)
                self._is_complex |= is_complex and domain is NUMBERS
                for stage in with_blocks(stages):
                    self._python_bytes += stage.values.nbytes
            if self.half:
                axes[0] = (real_fourier_stage(self._orders[0], self.half, star=self._star),)
            if self._division and domain is not self._objects:
                scale = scale_stage(domain.invert(self._divisor(domain)))
                axes[-1] = simplify([*axes[-1], scale], domain, is_gbh=True)
            if self._scale is not None:
                factor = domain.array(self._scale)
                axes[-1] = simplify([*axes[-1], scale_stage(factor)], domain, is_gbh=True)
                self._is_complex |= factor.dtype.kind == "c"
            self._stages[domain] = axes
        return self._stages[domain]

    def _all_stages(self, domain: Domain) -> list[Stage]:
        return [stage for stages in self.stages(domain) for stage in stages]

    @cached_property
    def is_numeric(self) -> bool:
        """Whether the entries have values as floats, which symbols have not."""
        try:
            self.stages(NUMBERS)
        except TypeError:
            return False
        return True

    @property
    def is_complex(self) -> bool:
        self.stages(NUMBERS)
        return self._is_complex

    @cached_property
    def integer_gain(self) -> int | None:
        """A bound on the sum of magnitudes in a row; None unless the entries are integers."""
        if self._division or self.is_complex:
            return None
        stages = self._all_stages(INTEGERS)
        if any(stage.values.dtype.kind == "f" for stage in with_blocks(stages)):
            return None
        return math.prod(stage.gain() for stage in stages)

    def _arithmetic(self, dtype: DType) -> native.Arithmetic:
        return native.arithmetic(self.domain if self._is_finite else self._objects, dtype)

    def runs_natively(self, dtype: DType) -> bool:
        return bool(self._arithmetic(dtype).ring)

    def _program(
        self, arithmetic: native.Arithmetic, stages: list[Stages] | None = None
    ) -> _core.Program:
        key = arithmetic.domain, arithmetic.dtype
        if (compiled := self._programs.get(key)) is None:
            axes = list(zip(self._orders, stages or self.stages(arithmetic.domain), strict=True))
            compiled = native.compile_stages(axes, arithmetic, self._on_growth)
            self._programs[key] = compiled
            self.has_new_numbers = compiled.has_new_numbers
        return compiled.program

    def modulo(self, modulus: int) -> cache.Run:
        """For integer entries: the same transform modulo an odd number below 2^63."""
        arithmetic = native.arithmetic(domain_for(Zmod(modulus)), np.dtype(np.int64))

        def reduced(stage: Stage) -> Array:
            return stage.values % modulus if stage.has_constants else stage.values

        stages = [tuple(one.with_values(reduced) for one in own) for own in self.stages(INTEGERS)]
        return _core.bind(self._program(arithmetic, stages), arithmetic.dtype, None)

    def function(self, dtype: DType, result: DType) -> cache.Run:
        """Computes in `dtype`, whatever the input's, and makes new results of dtype `result`."""
        arithmetic = self._arithmetic(dtype)
        if arithmetic.ring:
            return _core.bind(self._program(arithmetic), result, None)
        domain = arithmetic.domain
        divisor = self._divisor(domain) if self._division and domain is self._objects else None
        return numpy_path.function(
            self.stages(domain),
            domain,
            dtype,
            result,
            divisor,
            self.half,
            backwards=self._star and domain is self._objects,
        )

    def function_within(
        self, limit: int, dtype: DType, result: DType
    ) -> Callable[..., Array | None]:
        """The same for integers, which gives None and writes nothing if one is above `limit`."""
        if self.runs_natively(dtype):
            return _core.bind(self._program(self._arithmetic(dtype)), result, limit)
        run = self.function(dtype, result)
        return lambda x, *rest: None if _core.largest_magnitude(x) > limit else run(x, *rest)

    def describe(self, dtype: DType) -> list[str]:
        """What the engine does with one contiguous signal, for a runner of one axis."""
        if not self.runs_natively(dtype):
            return ["runs with NumPy"]
        program = self._program(self._arithmetic(dtype))
        additions, products = map(round, _core.operations(program))
        return [
            f"operations: about {additions:,} additions and {products:,} multiplications",
            f"runs with {_core.instruction_set} as: {_core.recipe(program, [1])}",
        ]
