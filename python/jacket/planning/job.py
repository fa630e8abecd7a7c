"""Checks a call's arrays, settles its types, and only then runs it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from jacket._checks import Array, as_array, as_integer
from jacket.planning import dtypes
from jacket.planning.layout import check_out
from jacket.planning.transform import Transform
from jacket.rings import NUMBERS, OBJECTS, Residues, domain_for, field_of
from jacket.rings.finite import FiniteDomain
from jacket.rings.numbers import largest_magnitude


def checked_axes(axis: Any, rank: int) -> list[int]:
    if rank == 0:
        raise ValueError("the input is a single value; it needs at least one axis")
    axes = [
        as_integer(one, "axis") for one in (axis if isinstance(axis, (tuple, list)) else (axis,))
    ]
    for one in axes:
        if not -rank <= one < rank:
            raise np.exceptions.AxisError(one, rank)
    axes = [one % rank for one in axes]
    if not axes or len(set(axes)) < len(axes):
        raise ValueError(f"axis must name at least one axis and none twice, not {axis}")
    return axes


def checked_workers(workers: Any) -> int | None:
    if workers is None:
        return None
    count = as_integer(workers, "workers")
    if count < 1:
        raise ValueError(f"workers must be at least 1, or None for all cores, not {count}")
    return min(count, 2**16)


@dataclass(frozen=True)
class Job:
    """Transforms, all over one ring, each along its own axis."""

    steps: Sequence[tuple[Transform, int]]
    dtype: dtypes.DType | None = None
    workers: int | None = None

    def check_shape(self, shape: tuple[int, ...]) -> None:
        for transform, axis in self.steps:
            if shape[axis] != transform.matrix.order:
                raise ValueError(
                    f"the matrix has order {transform.matrix.order}, but axis {axis} of the input "
                    f"has length {shape[axis]}; pad or cut the input, or choose another axis"
                )

    def numeric_dtype(self, x: Array) -> dtypes.DType:
        is_complex = any(transform.is_complex for transform, _ in self.steps)
        exact = x.dtype.kind in "biu" and all(transform.integer_gain for transform, _ in self.steps)
        return dtypes.result_dtype(x, self.dtype, is_complex=is_complex, exact=exact)

    def run(self, values: Any, out: Any) -> Any:
        domain = self.steps[0][0].matrix._domain
        if (field := field_of(values, out)) not in (None, domain.ring):
            raise TypeError(
                f"mixed rings: an array is over {domain_for(field)} and the matrix over {domain}; "
                "pass ring= to the matrix's constructor"
            )
        x = as_array(values, "the input")
        self.check_shape(x.shape)
        target = None if out is None else check_out(out, x.shape)
        if isinstance(domain, FiniteDomain):
            result = self._run_finite(domain, values, x, target)
        elif self._needs_objects(x):
            result = self._run_objects(x, target)
        else:
            result = self._run_numbers(x, target)
        return result if out is None else out

    def _needs_objects(self, x: Array) -> bool:
        if x.dtype.kind == "O" or (self.dtype is not None and self.dtype.kind == "O"):
            return True
        if self.steps[0][0].matrix._domain is not OBJECTS:
            return False
        wants_floats = x.dtype.kind not in "biu" or (
            self.dtype is not None and self.dtype.kind != "i"
        )
        return not (wants_floats and all(transform.is_numeric for transform, _ in self.steps))

    def _run_steps(self, dtype: dtypes.DType, x: Array, out: Array | None) -> Array:
        if out is None:
            out = np.empty_like(x, dtype)
        if len(self.steps) > 1 and (dtypes.is_half(dtype) or dtypes.native(out.dtype) != dtype):
            # Values between the axes must not be rounded to, or wrap in, a narrow type.
            wide = np.dtype(np.float32) if dtypes.is_half(dtype) else dtype
            np.copyto(out, self._run_steps(wide, x, None), casting="unsafe")
            return out
        for transform, axis in self.steps:
            transform.run(dtype, x, axis, out, self.workers)
            x = out
        return out

    def _run_numbers(self, x: Array, out: Array | None) -> Array:
        dtype = self.numeric_dtype(x)
        if out is not None:
            dtype = dtypes.dtype_for_out(dtype, out)
        if dtype.kind == "i":
            self._require_fit(x, dtype)
            if out is not None and out.dtype != dtype:
                self._require_fit(x, out.dtype)
        return self._run_steps(dtype, x, out)

    def _require_fit(self, x: Array, dtype: dtypes.DType) -> None:
        """Wrapping arithmetic is exact whenever the true result fits, so only that is checked."""
        limits = np.iinfo(dtype)
        bound = largest_magnitude(x) * math.prod(t.integer_gain or 1 for t, _ in self.steps)
        if bound <= min(limits.max, -limits.min):
            return
        estimate = self._run_steps(np.dtype(float), x, None)
        low, high, error = float(estimate.min()), float(estimate.max()), bound // 2**40 + 1
        if limits.min + error < low and high < limits.max - error:
            return
        if limits.min - error <= low and high <= limits.max + error:
            exact = self._run_steps(np.dtype(object), x, None)
            if limits.min <= exact.min() and exact.max() <= limits.max:
                return
        raise OverflowError(
            f"the result reaches about {max(low, high, key=abs):.3g}, which {dtype} cannot hold; "
            "convert the input with .astype(float), or with .astype(object) for exact integers"
        )

    def _run_objects(self, x: Array, out: Array | None) -> Array:
        if out is not None and out.dtype.kind != "O":
            raise TypeError(f"out must have dtype object to hold an exact result, not {out.dtype}")
        floats = x.dtype.kind == "O" and any(
            isinstance(value, (float, complex)) for value in x.flat
        )
        if floats and domain_for(None, x) is NUMBERS and all(t.is_numeric for t, _ in self.steps):
            numbers = np.array(x.tolist())
            result = replace(self, dtype=None)._run_numbers(numbers, None).astype(object)
        else:
            result = self._run_steps(np.dtype(object), OBJECTS.array(x), None)
        if out is not None:
            out[...] = result
        return result

    def _run_finite(self, domain: FiniteDomain, values: Any, x: Array, out: Array | None) -> Array:
        """`x` is `values` as a plain array."""
        if out is not None and not _holds_integers(out.dtype, domain.size - 1):
            raise TypeError(
                f"out has dtype {out.dtype}, which cannot hold the elements of {domain}"
            )
        is_element = type(values) is domain.ring
        engine_reduces = isinstance(domain, Residues) and self.steps[0][0].program(domain.dtype)
        if not is_element and not (
            engine_reduces and x.dtype.kind in "biu" and np.can_cast(x.dtype, domain.dtype)
        ):
            x = domain.array(values)
        result = self._run_steps(domain.dtype, x, out)
        if out is not None or isinstance(domain, Residues):
            return result
        elements: Array = result.astype(x.dtype if is_element else domain.ring.dtypes[0]).view(
            domain.ring
        )
        return elements


def _holds_integers(dtype: dtypes.DType, largest: int) -> bool:
    return dtype.kind == "O" or (dtype.kind in "iu" and np.iinfo(dtype).max >= largest)
