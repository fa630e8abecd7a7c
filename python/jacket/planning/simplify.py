"""Merges neighbouring stages, and puts scales where a pass can absorb them."""

from __future__ import annotations

import numpy as np

from jacket._checks import Array
from jacket.planning.stages import MOVES, Stage
from jacket.rings import INTEGERS, Domain
from jacket.rings.objects import is_rational

_DIAGONALS = "diagonal", "sign_diagonal"


def scale_stage(scale: Array) -> Stage:
    return Stage("diagonal", 1, values=scale, may_vanish=True)


def _commutes(scale: Array) -> bool:
    return scale.dtype != object or is_rational(scale[0])


def _product(a: Array, b: Array, domain: Domain) -> Array | None:
    """The product of two constants, unless that would change their type or lose their range."""
    with np.errstate(all="ignore"):
        product = domain.multiply(a, b)
    if product.dtype.kind not in "fc":
        return product
    if a.dtype.kind == b.dtype.kind == "i":
        return None
    # Stages serve every precision, so the range is that of the narrowest.
    sizes, limits = np.abs(product), np.finfo(np.float32)
    fits = ((limits.smallest_normal <= sizes) & (sizes <= limits.max)) | (a == 0) | (b == 0)
    return product if fits.all() else None


def _merge(earlier: Stage, later: Stage, domain: Domain) -> list[Stage] | None:
    if earlier.kind == later.kind == "walsh" and later.stride == earlier.stride * earlier.order:
        return [earlier._replace(order=earlier.order * later.order)]
    if (earlier.order, earlier.stride) != (later.order, later.stride):
        return None
    if earlier.kind == later.kind == "permutation":
        indices = earlier.values[later.values]
        return [earlier._replace(values=indices)] if (np.diff(indices) != 1).any() else []
    if earlier.kind == later.kind == "sign_diagonal":
        return [earlier._replace(values=earlier.values != later.values)]
    if earlier.kind in _DIAGONALS and later.kind in _DIAGONALS:
        first, second = (
            stage.values if stage.has_constants else domain.signs(stage.values)
            for stage in (earlier, later)
        )
        may_vanish = earlier.may_vanish or later.may_vanish
        if (values := _product(second, first, domain)) is None:
            return None
        return [
            earlier._replace(kind="diagonal", values=values, may_vanish=may_vanish, is_twist=False)
        ]
    return None


def _after_arithmetic(stages: list[Stage]) -> int:
    place = len(stages)
    while place and stages[place - 1].kind in MOVES:
        place -= 1
    return place


def _add_scale(stages: list[Stage], scale: Array, domain: Domain) -> None:
    place = _after_arithmetic(stages)
    # A scale of 1.0 is what makes the result of a plan for integers floating.
    if domain.is_one(scale)[0] and not (domain is INTEGERS and scale.dtype.kind == "f"):
        return
    last = stages[place - 1] if place else None
    absorbs = last is not None and last.may_vanish and last.kind == "diagonal"
    if last and absorbs and (values := _product(scale, last.values, domain)) is not None:
        stages[place - 1] = last._replace(values=values)
    else:
        stages.insert(place, scale_stage(scale))


def _with_simple_blocks(stage: Stage, domain: Domain) -> Stage:
    blocks = tuple(
        (taken, simplify(list(own), domain, is_gbh=False)) for taken, own in stage.blocks
    )
    return stage._replace(blocks=blocks)


def simplify(stages: list[Stage], domain: Domain, *, is_gbh: bool) -> tuple[Stage, ...]:
    """A GBH matrix gets one scale for all. A chain keeps its own, or its values might overflow."""
    merged: list[Stage] = []
    scale: Array | None = None
    for given in stages:
        stage = _with_simple_blocks(given, domain) if given.blocks else given
        if stage.is_scale and _commutes(stage.values):
            product = stage.values if scale is None else _product(scale, stage.values, domain)
            if scale is not None and product is None:
                _add_scale(merged, scale, domain)
            scale = stage.values if product is None else product
            continue
        if scale is not None and not is_gbh and _after_arithmetic(merged):
            _add_scale(merged, scale, domain)
            scale = None
        if merged and (joined := _merge(merged[-1], stage, domain)) is not None:
            merged[-1:] = joined
        else:
            merged.append(stage)
    if scale is not None:
        _add_scale(merged, scale, domain)
    return tuple(merged)
