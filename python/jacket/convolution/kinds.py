"""`convolve`: its arguments, and the ring that they call for."""

from __future__ import annotations

import math
from typing import Any, Literal, get_args

import numpy as np

from jacket import _core
from jacket._checks import Array, as_array, is_power_of_two, public
from jacket._limits import require_memory
from jacket._types import Integers, Signals
from jacket.convolution import exact
from jacket.convolution.arithmetic import Arithmetic
from jacket.convolution.problem import Kind, Problem
from jacket.planning import dtypes
from jacket.planning.dtypes import DType
from jacket.rings import NUMBERS, OBJECTS, Domain, Field, Residues, Ring, domain_for, field_of

Mode = Literal["full", "same", "valid"]


def _require_choice(value: Any, choices: Any, name: str) -> None:
    if not isinstance(value, str) or value not in get_args(choices):
        *others, last = (f'"{choice}"' for choice in get_args(choices))
        raise ValueError(f"{name} must be {', '.join(others)} or {last}, not {value!r}")


def _elements(values: Any, domain: Domain, name: str) -> Array:
    array = as_array(values, name)
    if domain is NUMBERS:
        array = np.array(array.tolist()) if array.dtype == object else array
        dtypes.result_dtype(array.dtype, None, is_complex=False, exact=True)  # It must be numeric.
    elif not (isinstance(domain, Residues) and array.dtype.kind in "biu"):
        array = domain.array(array, name)
    if array.ndim == 0:
        raise ValueError(f"{name} is a single value; it needs at least one axis")
    return array.astype(dtypes.native(array.dtype), copy=False)


def _domain(ring: Ring, a: Any, b: Any) -> Domain:
    if ring is not None or field_of(a, b) is not None:
        return domain_for(ring, a, b)
    objects = [x for x in (as_array(a, "a"), as_array(b, "b")) if x.dtype == object]
    floats = any(isinstance(value, (float, complex)) for x in objects for value in x.flat)
    return (
        OBJECTS if objects and not (floats and domain_for(None, *objects) is NUMBERS) else NUMBERS
    )


def _with_last(axes: tuple[int, ...], rank: int) -> list[int]:
    return [*(axis for axis in range(rank) if axis not in axes), *axes]


def _with_axes_last(x: Array, axes: tuple[int, ...], rank: int) -> Array:
    """An operand that has only as many axes as are convolved lies along those, which are sorted."""
    if x.ndim == len(axes):
        return x.reshape(*[1] * (rank - x.ndim), *x.shape)
    x = x.reshape(*[1] * (rank - x.ndim), *x.shape)
    return x.transpose(_with_last(axes, rank))


def _window(kind: Kind, mode: Mode, m: int, n: int) -> tuple[int, int]:
    """The first output that is wanted along an axis, and how many are."""
    if min(m, n) == 0:
        raise ValueError("an operand is empty along an axis that is convolved")
    if kind == "dyadic" and not is_power_of_two(max(m, n)):
        raise ValueError(
            f"a dyadic convolution needs a length that is a power of two, not {max(m, n)}"
        )
    if kind != "linear":
        return 0, max(m, n)
    count = {"full": m + n - 1, "same": m, "valid": abs(m - n) + 1}[mode]
    return (m + n - 1 - count) // 2, count


def _floating_dtype(a: DType, b: DType) -> DType:
    if a == b:
        return a
    return np.result_type(*(np.float32 if dtypes.is_bfloat16(one) else one for one in (a, b)))


def _solved(problem: Problem, a: Array, b: Array, domain: Domain) -> Array:
    if isinstance(domain, Residues):
        return exact.of_residues(problem, a, b, domain.size)
    if isinstance(domain, Field):
        return exact.of_field(problem, a, b, domain).astype(domain.ring.dtypes[0]).view(domain.ring)
    if domain is OBJECTS:
        return exact.of_objects(problem, a, b)
    if a.dtype.kind in "biu" and b.dtype.kind in "biu":
        return exact.of_integers(problem, a, b)
    dtype = _floating_dtype(a.dtype, b.dtype)
    working = np.dtype(np.float32) if dtypes.is_half_precision(dtype) else dtype
    with np.errstate(over="ignore", invalid="ignore"):  # as in the engine
        return problem.solve(Arithmetic(working), a, b).astype(dtype, copy=False)


@public
def convolve(
    a: Signals,
    b: Signals,
    kind: Kind = "linear",
    *,
    mode: Mode = "full",
    axis: Integers = -1,
    ring: Ring = None,
    workers: int | None = None,
) -> Array:
    """The convolution y[k] = Σ a[i]·b[j], over the i and j that give k.

    It picks its own method: the definition for few taps, and otherwise FFTs of overlapping frames.
    Integers give exact int64 or raise OverflowError, and every `Zmod` works.

    Args:
        a: Any array. The axes that are not convolved broadcast with those of `b`.
        b: The same. An operand with only as many axes as are convolved lies along those.
        kind: For "linear", i + j = k. For "cyclic", that holds modulo the longer length n, and for
            "negacyclic" too, with what wraps around negated. For "dyadic", i XOR j = k.
        mode: Of a linear one, as in `scipy.signal`: "full", "same" as `a`, or "valid".
        axis: The axis to convolve along, or a sequence of them in any order.
        ring: A `Zmod`, a `galois.GF` class or `object`, to compute exactly in that ring.
        workers: How many threads, as for `wht`.

    >>> jk.convolve([1, 2, 3], [1, 1])
    array([1, 3, 5, 3])
    >>> jk.convolve([1, 2, 3], [0, 1], "negacyclic", ring=jk.Zmod(10))  # times x, mod x³ + 1
    array([7, 1, 2])
    """
    _require_choice(kind, Kind, "kind")
    _require_choice(mode, Mode, "mode")
    if kind != "linear" and mode != "full":
        raise ValueError(f'mode="{mode}" is for a linear convolution, not a {kind} one')
    domain = _domain(ring, a, b)
    x, y = _elements(a, domain, "a"), _elements(b, domain, "b")
    rank = max(x.ndim, y.ndim)
    axes = tuple(sorted(_core.checked_axes(axis, rank)))
    if not axes:
        raise ValueError("a convolution needs at least one axis")
    shapes = x.shape, y.shape
    x, y = _with_axes_last(x, axes, rank), _with_axes_last(y, axes, rank)
    others = rank - len(axes)
    try:
        batch = np.broadcast_shapes(x.shape[:others], y.shape[:others])
    except ValueError:
        raise ValueError(
            f"the shapes {shapes[0]} and {shapes[1]} do not broadcast on their other axes"
        ) from None
    lengths = list(zip(x.shape[others:], y.shape[others:], strict=True))
    if mode == "valid" and any(m < n for m, n in lengths) and any(m > n for m, n in lengths):
        raise ValueError('for mode="valid", one operand must be at least as long on every axis')
    windows = tuple(_window(kind, mode, m, n) for m, n in lengths)
    counts = [count for _, count in windows]
    size = math.prod((*batch, *counts)) * max(x.dtype.itemsize, y.dtype.itemsize)
    require_memory(size, "the convolution", "convolve a part at a time")
    problem = Problem(kind, windows, _core.team_size(workers, size))
    if size:
        result = _solved(problem, x, y, domain)
    else:  # One signal of zeros gives the dtype.
        x, y = (np.zeros((1,) * others + v.shape[others:], v.dtype) for v in (x, y))
        result = np.broadcast_to(
            _solved(problem, x, y, domain), (*batch, *counts), subok=True
        ).copy()
    return result.transpose(sorted(range(rank), key=_with_last(axes, rank).__getitem__))
