"""Convolutions for which the engine has no arithmetic or no method."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from jacket._checks import Array
from jacket._limits import require_memory
from jacket.convolution.engine import Options, exactly, spread
from jacket.planning.families import FOURIER, WALSH
from jacket.planning.route import INVERSE, Call
from jacket.rings import OBJECTS, Field, Zmod, domain_for


def _full_shape(a: Array, b: Array, windows: dict[int, slice], kind: str) -> list[int]:
    """The shape of the convolution before anything wraps around or is cut off."""
    shape = [n if m == 1 else m for m, n in zip(a.shape, b.shape, strict=True)]
    for axis in windows:
        lengths = a.shape[axis], b.shape[axis]
        shape[axis] = max(lengths) if kind == "dyadic" else sum(lengths) - 1
    require_memory(math.prod(shape) * a.itemsize, "the convolution", "convolve a part at a time")
    return shape


def _along(rank: int, parts: dict[int, Any]) -> tuple[Any, ...]:
    return tuple(parts.get(axis, slice(None)) for axis in range(rank))


def _wanted(full: Array, windows: dict[int, slice], kind: str) -> Array:
    for axis, window in windows.items() if kind.endswith("cyclic") else ():
        kept, wrapped = np.split(full.swapaxes(axis, 0), [window.stop])
        kept[: len(wrapped)] += -wrapped if kind == "negacyclic" else wrapped
    return np.array(full[_along(full.ndim, windows)])


def by_definition(a: Array, b: Array, options: Options) -> Array:
    """This asks the least of the elements, and keeps those of `a` on the left of each product."""
    a, b, windows = spread(a, b, options)
    full = np.zeros(_full_shape(a, b, windows, options.kind), a.dtype)
    fewer, more = sorted([a, b], key=lambda x: math.prod(x.shape[axis] for axis in windows))
    lines = np.ix_(
        *(
            range(n if axis not in windows else more.shape[axis])
            for axis, n in enumerate(full.shape)
        )
    )
    for index in np.ndindex(*(fewer.shape[axis] for axis in windows)):
        shifts = dict(zip(windows, index, strict=True))
        tap = fewer[_along(a.ndim, {axis: slice(k, k + 1) for axis, k in shifts.items()})]
        if options.kind == "dyadic":
            places = tuple(line ^ shifts.get(axis, 0) for axis, line in enumerate(lines))
        else:
            places = _along(
                a.ndim, {axis: slice(k, k + more.shape[axis]) for axis, k in shifts.items()}
            )
        full[places] += tap * more if fewer is a else more * tap
    return _wanted(full, windows, options.kind)


def by_transforms(a: Array, b: Array, options: Options) -> Array:
    """The whole of each signal is one frame."""
    a, b, windows = spread(a, b, options)
    shape = _full_shape(a, b, windows, options.kind)
    lengths = [1 << (shape[axis] - 1).bit_length() for axis in windows]
    call = Call(WALSH, parameter="natural") if options.kind == "dyadic" else Call(FOURIER)
    call = call._replace(ring=object if a.dtype == object else None, axis=list(windows), n=lengths)
    padded = call._replace(inverse=INVERSE).run(call.run(a) * call.run(b))
    full = (padded.real if a.dtype.kind == "f" else padded)[tuple(map(slice, shape))]
    return _wanted(full, windows, options.kind)


def of_objects(a: Array, b: Array, options: Options) -> Array:
    is_transformed = options.kind == "dyadic" and options.method != "direct"
    return OBJECTS.export((by_transforms if is_transformed else by_definition)(a, b, options))


def of_long_doubles(a: Array, b: Array, *options: Any) -> Array | None:
    """Gives None, as the engine does, if it meets a value that is not finite."""
    result = by_transforms(a, b, Options(*options))
    return result if np.isfinite(result).all() else None


def in_large_field(field: Field, a: Array, b: Array, options: Options) -> Array:
    """An element is a polynomial over the prime field, whose coefficients are its digits."""
    prime, degree = field.characteristic, int(field.ring.degree)
    if prime >= 2**64:
        return field.array(of_objects(a.astype(object), b.astype(object), options) % prime)
    a, b, windows = spread(a, b, options)
    options = options._replace(axis=[axis + 1 for axis in windows])
    places = field.array([prime**k for k in range(degree)])
    a, b = (np.stack([x // place % prime for place in places]).astype(np.uint64) for x in (a, b))
    total = field.integers(0)
    for place, digits in zip(places, a, strict=True):
        # These digits of a times all of b's are those of an element.
        products = exactly(domain_for(Zmod(prime)), digits[None], b, options)
        element = np.tensordot(places, products.astype(field.dtype), 1)
        total = field.add(total, field.multiply(element, field.array([place])))
    return total
