"""Multiplies out the stages of a small complex matrix, where one dense product is quicker."""

from __future__ import annotations

import numpy as np

from jacket.planning.array_library import ArrayLibrary
from jacket.planning.dtypes import DType
from jacket.planning.stages import Stage
from jacket.rings import NUMBERS
from jacket.rings.primes import is_prime

_OVERHEAD = 18
"""Diagonals and transposes take as long as a dense product of this order. Timed."""


def _equal_order(stage: Stage) -> float:
    """That of the dense product which takes as long, for a stage of quadratic time. Timed."""
    if stage.kind == "dense":
        return 1.5 * stage.order
    is_direct = stage.kind == "fourier" and stage.order > 13 and is_prime(stage.order)
    return stage.order / 2 if is_direct else 0


def _is_irregular(stage: Stage) -> bool:
    """The other stages have kernels that beat a dense product at any order."""
    is_general = stage.kind == "diagonal" and not (stage.is_scale or stage.is_twist)
    is_complex = stage.values.dtype.kind == "c" or stage.has_root
    return is_complex and (is_general or _equal_order(stage) > 0)


def collapsed(stages: tuple[Stage, ...], order: int, dtype: DType) -> tuple[Stage, ...]:
    """For a GBH matrix, whose entries are not 0 and so spread an infinity as its stages do."""
    own = [stage for stage in stages if not stage.is_scale]
    time = _OVERHEAD + sum(map(_equal_order, own))
    if len(own) < 2 or not any(map(_is_irregular, own)) or order > min(time, 64):
        return stages
    with np.errstate(all="ignore"):
        entries = ArrayLibrary(NUMBERS).run(stages, np.eye(order, dtype=complex), 0)
    sizes, limits = np.abs(entries), np.finfo(dtype)
    fits = 2 * limits.smallest_normal <= sizes.min() and sizes.max() <= limits.max
    return (Stage("dense", order, values=entries),) if fits else stages
