"""Runs stages with NumPy alone, for what the engine has no arithmetic for.

That is long double, Python objects, and large Galois fields.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from jacket import _core
from jacket._checks import Array
from jacket._limits import require_memory
from jacket.matrices.nodes import Quadriphase, natural_rows, reverse_bits
from jacket.planning.cache import Run
from jacket.planning.dtypes import DType
from jacket.planning.stages import Stage
from jacket.rings import LONG_NUMBERS, OBJECTS, Domain, Root
from jacket.rings.primes import prime_factors

_LARGEST_DIRECT_PRIME = 127


class _Factors:
    """Each method transforms the first axis of a 2-D array."""

    def __init__(self, domain: Domain) -> None:
        self._domain = domain

    def apply(self, stage: Stage, x: Array) -> Array:
        domain, values = self._domain, stage.values
        if x.dtype.kind == "c" and not stage.has_root and values.dtype.kind != "c":
            # A complex product would spread an infinity in one part to the other, as NaN.
            parts = self.apply(stage, np.ascontiguousarray(x).view(x.real.dtype))
            return np.ascontiguousarray(parts).view(x.dtype)
        match stage.kind:
            case "walsh" | "twisted":
                return self._levels(x, stage)
            case "centre_weighted":
                (outer, border), (inner, centre) = (
                    self._butterfly(x[0], x[3]),
                    self._butterfly(x[1], x[2]),
                )
                first, last = self._butterfly(outer, inner)
                third, second = self._butterfly(border, domain.multiply(centre, values))
                return np.stack([first, second, third, last])
            case "quadriphase":
                return domain.matmul(
                    Quadriphase(stage.root).block(np.arange(8), np.arange(8), domain), x
                )
            case "fourier":
                return self._fourier(x, stage.root)
            case "dense" | "signs":
                return domain.matmul(values if stage.kind == "dense" else domain.signs(values), x)
            case "diagonal" | "sign_diagonal":
                return domain.multiply(
                    x, (values if stage.kind == "diagonal" else domain.signs(values))[:, None]
                )
            case "permutation":
                return np.asarray(x[values])
        return x[np.argsort(natural_rows(np.arange(stage.order), stage.order, stage.kind))]

    def _butterfly(self, a: Array, b: Array) -> tuple[Array, Array]:
        return self._domain.add(a, b), self._domain.add(a, self._domain.negate(b))

    def _levels(self, x: Array, stage: Stage) -> Array:
        domain, twisted = self._domain, stage.root.order // 2

        def twist(halves: Array) -> Array:
            count = min(twisted, len(halves))
            if count < 2:
                return halves
            twiddles = domain.powers(
                stage.root, reverse_bits(np.arange(count), twisted.bit_length() - 1)
            )
            return np.concatenate(
                [domain.multiply(halves[:count], twiddles[:, None]), halves[count:]]
            )

        levels = range(stage.order.bit_length() - 1)
        for level in reversed(levels) if stage.transposed else levels:
            blocks = x.reshape(1 << level, 2, -1)
            if stage.transposed:
                low, high = self._butterfly(blocks[:, 0], blocks[:, 1])
                high = twist(high)
            else:
                low, high = self._butterfly(blocks[:, 0], twist(blocks[:, 1]))
            x = np.stack([low, high], axis=1)
        return x.reshape(stage.order, -1)

    def _fourier(self, x: Array, root: Root) -> Array:
        domain, order = self._domain, root.order
        radix = prime_factors(order)[0]
        if order == 2:
            return np.stack(self._butterfly(x[0], x[1]))
        if radix == order:
            if domain is LONG_NUMBERS and order > _LARGEST_DIRECT_PRIME:
                return self._bluestein(x, root)
            return domain.matmul(
                domain.powers(root, np.outer(range(order), range(order)) % order), x
            )
        rest = order // radix
        x = self._fourier(x.reshape(radix, -1), domain.root_power(root, rest)).reshape(
            radix, rest, -1
        )
        x = domain.multiply(x, domain.powers(root, np.outer(range(radix), range(rest)))[..., None])
        return self._fourier(
            x.swapaxes(0, 1).reshape(rest, -1), domain.root_power(root, radix)
        ).reshape(order, -1)

    def _bluestein(self, x: Array, root: Root) -> Array:
        """As the engine's: jk = T(j + k) - T(j) - T(k) for the triangular numbers T."""
        order, length = root.order, 1 << (2 * root.order).bit_length()
        indices = np.arange(length)
        chirp = self._domain.powers(root, indices * (indices - 1) // 2 % order)[:, None]
        spectrum = self._fourier(chirp, Root(length, length - 1)) / length
        padded = np.pad(x * chirp[:order].conj(), ((0, length - order), (0, 0)))
        correlation = self._fourier(
            self._fourier(padded, Root(length, 1)) * spectrum, Root(length, 1)
        )
        return np.asarray(correlation[:order] * chirp[:order].conj())


def run_stages(stages: Sequence[Stage], x: Array, axis: int, domain: Domain) -> Array:
    """`x` is left as it is."""
    factors = _Factors(domain)
    signals = np.moveaxis(x, axis, 0)
    shape = signals.shape
    for stage in stages if x.size else ():
        blocks = shape[0] // (stage.order * stage.stride)
        columns = signals.reshape(blocks, stage.order, -1).swapaxes(0, 1).reshape(stage.order, -1)
        signals = factors.apply(stage, columns).reshape(stage.order, blocks, -1).swapaxes(0, 1)
    return np.moveaxis(signals.reshape(shape), 0, axis)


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
) -> Run:
    """As the engine's, from the stages along each axis. Objects are divided by `divisor`."""

    def run(x: Array, axis: Any, n: Any, block: Any, out: Any, workers: Any) -> Array:
        axes, shape = _core.geometry(x.shape, axis, n, block)
        _core.check_workers(workers)
        require_memory(dtype.itemsize * math.prod(shape), "the result", "pass a smaller n")
        kept, signals = x[tuple(map(slice, shape))], np.zeros(shape, dtype)
        signals[tuple(map(slice, kept.shape))] = kept
        for (one, _), own in zip(axes, stages, strict=True):
            signals = run_stages(own, signals, one, domain)
        if domain is OBJECTS:
            signals = (
                OBJECTS.export(signals) if divisor is None else OBJECTS.divide(signals, divisor)
            )
        return delivered(signals, result, out)

    return run
