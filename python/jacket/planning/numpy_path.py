"""A run with the engine's arguments, for the elements that only NumPy can compute with."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from jacket import _core
from jacket._checks import Array
from jacket._limits import require_memory
from jacket._types import HalfSpectrum
from jacket.planning.cache import Run
from jacket.planning.dtypes import DType
from jacket.planning.stages import Stage
from jacket.rings import OBJECTS, Domain


def delivered(values: Array, dtype: DType, out: Array | None) -> Array:
    """A copy of the values: `out`, or a new array of `dtype`."""
    if out is None:
        return values.astype(dtype)
    _core.check_out(out, values.shape)
    out[...] = values
    return out


def function(
    stages: Sequence[Sequence[Stage]],
    domain: Domain,
    dtype: DType,
    result: DType,
    divisor: Array | None,
    half: HalfSpectrum,
    *,
    backwards: bool,
) -> Run:
    """As the engine's, from the stages along each axis. Objects are divided by `divisor`.

    With `backwards` the first axis goes first, as it must to undo entries that do not commute.
    """

    from jacket.planning.array_library import ArrayLibrary, taken_shape  # Few programs need this.

    step = -1 if backwards else 1

    def run(x: Array, axis: Any, n: Any, block: Any, out: Any, workers: Any) -> Array:
        axes, shape = _core.geometry(x.shape, axis, n, block, half)
        _core.team_size(workers, 0)
        require_memory(dtype.itemsize * math.prod(shape), "the result", "pass a smaller n")
        taken = taken_shape(shape, axes, half)
        kept, signals = x[tuple(map(slice, taken))], np.zeros(taken, dtype)
        signals[tuple(map(slice, kept.shape))] = kept
        signals = ArrayLibrary(domain).run_axes(stages[::step], signals, axes[::step])
        if domain.ring is object:
            signals = (
                OBJECTS.export(signals) if divisor is None else OBJECTS.divide(signals, divisor)
            )
        return delivered(signals, result, out)

    return run
