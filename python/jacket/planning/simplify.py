"""Merges neighbouring stages, and puts scales where a pass can absorb them."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction

import numpy as np

from jacket._checks import Array
from jacket.planning.stages import MOVES, Stage
from jacket.rings import Domain

_DIAGONALS = "diagonal", "sign_diagonal"


def scale_stage(scale: Array) -> Stage:
    return Stage("diagonal", 1, values=scale, may_vanish=True)


def _commutes(scale: Array) -> bool:
    return scale.dtype != object or isinstance(scale[0], (int, Fraction))


def _merge(earlier: Stage, later: Stage, domain: Domain) -> list[Stage] | None:
    if earlier.kind == later.kind == "walsh" and later.stride == earlier.stride * earlier.order:
        return [replace(earlier, order=earlier.order * later.order)]
    if (earlier.order, earlier.stride) != (later.order, later.stride):
        return None
    if earlier.kind == later.kind == "permutation":
        indices = earlier.values[later.values]
        return [replace(earlier, values=indices)] if (np.diff(indices) != 1).any() else []
    if earlier.kind == later.kind == "sign_diagonal":
        return [replace(earlier, values=earlier.values != later.values)]
    if earlier.kind in _DIAGONALS and later.kind in _DIAGONALS:
        first, second = (
            stage.values if stage.has_constants else domain.signs(stage.values)
            for stage in (earlier, later)
        )
        may_vanish = earlier.may_vanish or later.may_vanish
        values = domain.multiply(second, first)
        return [
            replace(earlier, kind="diagonal", values=values, may_vanish=may_vanish, is_twist=False)
        ]
    return None


def _after_arithmetic(stages: list[Stage]) -> int:
    place = len(stages)
    while place and stages[place - 1].kind in MOVES:
        place -= 1
    return place


def _add_scale(stages: list[Stage], scale: Array, domain: Domain) -> None:
    place = _after_arithmetic(stages)
    if domain.is_one(scale)[0]:
        return
    if place and (last := stages[place - 1]).may_vanish and last.has_constants:
        stages[place - 1] = replace(last, values=domain.multiply(scale, last.values))
    else:
        stages.insert(place, scale_stage(scale))


def simplify(stages: list[Stage], domain: Domain, *, is_gbh: bool) -> tuple[Stage, ...]:
    """A GBH matrix gets one scale for all. A chain keeps its own, or its values might overflow."""
    merged: list[Stage] = []
    scale = domain.integers(1)
    for stage in stages:
        if stage.is_scale and _commutes(stage.values):
            scale = domain.multiply(scale, stage.values)
            continue
        if not is_gbh and _after_arithmetic(merged):
            _add_scale(merged, scale, domain)
            scale = domain.integers(1)
        if merged and (joined := _merge(merged[-1], stage, domain)) is not None:
            merged[-1:] = joined
        else:
            merged.append(stage)
    _add_scale(merged, scale, domain)
    return tuple(merged)
