"""Runs stages with the operations of an array library, for what the engine cannot take.

That is long double, Python objects and large Galois fields in NumPy, and PyTorch's other devices.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from jacket._checks import Array, row_blocks
from jacket._types import HalfSpectrum
from jacket.matrices.bits import natural_rows, reverse_bits
from jacket.matrices.cores import paley
from jacket.matrices.nodes import Quadriphase
from jacket.planning.stages import Stage
from jacket.rings import Domain, Root
from jacket.rings.primes import prime_factors

_LARGEST_DIRECT_PRIME = 127


Axes = Sequence[tuple[int, int]]
"""Each axis with its order, any that is halved first."""


def taken_shape(result: Sequence[int], axes: Axes, half: HalfSpectrum) -> list[int]:
    """What the input is cut or padded to, for a result of this shape."""
    shape = list(result)
    if half:
        axis, order = axes[0]
        shape[axis] = order // 2 + 1 if half == "input" else order
    return shape


class ArrayLibrary:
    """NumPy, with a domain's arithmetic. Another library overrides the members up to `run`.

    Constants are always worked out in NumPy, by the domain.
    """

    library: Any = np
    """Has `stack`, `concatenate`, `moveaxis` and `zeros_like`."""

    def __init__(self, domain: Domain) -> None:
        self.domain = domain

    def add(self, a: Any, b: Any) -> Any:
        return self.domain.add(a, b)

    def subtract(self, a: Any, b: Any) -> Any:
        return self.domain.add(a, self.domain.negate(b))

    def times(self, x: Any, constants: Array) -> Any:
        return self.domain.multiply(constants, x)

    def matmul(self, constants: Array, x: Any) -> Any:
        return self.domain.matmul(constants, x)

    def take(self, x: Any, rows: Array) -> Any:
        return x[rows]

    def is_complex(self, x: Any) -> bool:
        return bool(x.dtype.kind == "c")

    def from_parts(self, real: Any, imaginary: Any) -> Any:
        joined = real.astype(np.result_type(real.dtype, np.complex64))
        joined.imag = imaginary
        return joined

    def run(self, stages: Sequence[Stage], x: Any, axis: int) -> Any:
        """On each run of the stages' order along the axis. `x` is left as it is."""
        signals = self.library.moveaxis(x, axis, 0)
        length, *rest = signals.shape
        for stage in stages:
            takes, gives = stage.takes, stage.gives
            spans, length = length // (takes * stage.stride), length // takes * gives
            if length and 0 not in rest:
                rows = signals.reshape(spans, takes, -1).swapaxes(0, 1).reshape(takes, -1)
                signals = self._apply(stage, rows).reshape(gives, spans, -1).swapaxes(0, 1)
        return self.library.moveaxis(signals.reshape(length, *rest), 0, axis)

    def run_axes(self, stages: Sequence[Sequence[Stage]], x: Any, axes: Axes) -> Any:
        """With the stages of each axis. For a real DFT, even real signals come as complex."""
        if stages and stages[0] and stages[0][0].kind == "from_half_spectrum":
            return self.run(stages[0], self.run_axes(stages[1:], x, axes[1:]), axes[0][0]).real
        for (axis, _), own in zip(axes, stages, strict=True):
            x = self.run(own, x, axis)
        return x

    # Each of these transforms the first axis of a 2-D array.

    def _with_real_ends(self, x: Any, order: int) -> Any:
        """The first half of a real signal's spectrum, with the rounding errors of its ends gone."""
        pairs = (order - 1) // 2
        real = self.from_parts(x.real, self.library.zeros_like(x.real))
        return self.library.concatenate(
            [real[:1], x[1 : 1 + pairs], real[1 + pairs : order - pairs]]
        )

    def _apply(self, stage: Stage, x: Any) -> Any:
        domain, values = self.domain, stage.values
        if stage.blocks:
            return self._by_blocks(x, stage)
        if self.is_complex(x) and not stage.has_root and values.dtype.kind != "c":
            # A complex product would spread an infinity in one part to the other, as NaN.
            return self.from_parts(self._apply(stage, x.real), self._apply(stage, x.imag))
        match stage.kind:
            case "walsh" | "twisted":
                return self._levels(x, stage)
            case "centre_weighted":
                outer, border = self._butterfly(x[0], x[3])
                inner, centre = self._butterfly(x[1], x[2])
                first, last = self._butterfly(outer, inner)
                third, second = self._butterfly(border, self.times(centre, values))
                return self.library.stack([first, second, third, last])
            case "quadriphase":
                indices = np.arange(8)
                return self.matmul(Quadriphase(stage.root).submatrix(indices, indices, domain), x)
            case "fourier":
                return self._fourier(x, stage.root)
            case "to_half_spectrum":
                return self._with_real_ends(self._fourier(x, stage.root), stage.order)
            case "from_half_spectrum":
                mirrored = self.take(x, np.arange((stage.order - 1) // 2, 0, -1)).conj()
                whole = self.library.concatenate([self._with_real_ends(x, stage.order), mirrored])
                return self._fourier(whole, stage.root)
            case "dense" | "signs":
                return self.matmul(values if stage.kind == "dense" else domain.signs(values), x)
            case "paley" | "back_circulant":
                return self._by_rows(x, stage)
            case "diagonal" | "sign_diagonal":
                factors = values if stage.kind == "diagonal" else domain.signs(values)
                return self.times(x, factors[:, None])
            case "permutation":
                return self.take(x, values)
            case "selection":
                return self.take(
                    self.library.concatenate([x, self.library.zeros_like(x[:1])]), values
                )
        rows = natural_rows(np.arange(stage.order), stage.order, stage.kind)
        return self.take(x, np.argsort(rows))

    def _by_blocks(self, x: Any, stage: Stage) -> Any:
        pieces, start = [], 0
        for taken, stages in stage.blocks:
            pieces.append(self.run(stages, x[start : start + taken], 0))
            start += taken
        return self.library.concatenate(pieces)

    def _butterfly(self, a: Any, b: Any) -> tuple[Any, Any]:
        return self.add(a, b), self.subtract(a, b)

    def _by_rows(self, x: Any, stage: Stage) -> Any:
        """A few rows of the matrix at a time, which takes linear memory."""
        order, indices = stage.order, np.arange(stage.order)

        def entries(rows: Array) -> Array:
            if stage.kind == "paley":
                return self.domain.signs(paley(order, stage.values)(rows, indices))
            border = order - len(stage.values)
            core = stage.values[(rows + indices - 2 * border) % len(stage.values)]
            return np.where(np.minimum(rows, indices) < border, self.domain.integers(1), core)

        return self.library.concatenate(
            [self.matmul(entries(indices[rows, None]), x) for rows in row_blocks(order, order)]
        )

    def _levels(self, x: Any, stage: Stage) -> Any:
        twisted = stage.root.order // 2

        def twist(halves: Any) -> Any:
            count = min(twisted, len(halves))
            first = count if twisted == stage.order else 0  # Negacyclic is a second half.
            if first + count < 2:
                return halves
            powers = reverse_bits(first + np.arange(count), twisted.bit_length() - 1)
            twiddles = self.domain.powers(stage.root, powers)[:, None]
            return self.library.concatenate([self.times(halves[:count], twiddles), halves[count:]])

        levels = range(stage.order.bit_length() - 1)
        for level in reversed(levels) if stage.transposed else levels:
            blocks = x.reshape(1 << level, 2, -1)
            if stage.transposed:
                low, high = self._butterfly(blocks[:, 0], blocks[:, 1])
                high = twist(high)
            else:
                low, high = self._butterfly(blocks[:, 0], twist(blocks[:, 1]))
            x = self.library.stack([low, high], 1)
        return x.reshape(stage.order, -1)

    def _fourier(self, x: Any, root: Root) -> Any:
        domain, order = self.domain, root.order
        if order <= 2:
            return self.library.stack(self._butterfly(x[0], x[1])) if order == 2 else x
        radix = prime_factors(order)[0]
        if radix == order:
            if not domain.exact and order > _LARGEST_DIRECT_PRIME:
                return self._bluestein(x, root)
            return self.matmul(domain.powers(root, np.outer(range(order), range(order)) % order), x)
        rest = order // radix
        x = self._fourier(x.reshape(radix, -1), domain.root_power(root, rest))
        twiddles = domain.powers(root, np.outer(range(radix), range(rest)))
        x = self.times(x.reshape(radix, rest, -1), twiddles[..., None])
        x = self._fourier(x.swapaxes(0, 1).reshape(rest, -1), domain.root_power(root, radix))
        return x.reshape(order, -1)

    def _bluestein(self, x: Any, root: Root) -> Any:
        """As the engine's: jk = T(j + k) - T(j) - T(k) for the triangular numbers T."""
        order, length = root.order, 1 << (2 * root.order).bit_length()
        indices, forward = np.arange(length), Root(length, 1)
        chirp = self.domain.powers(root, indices * (indices - 1) // 2 % order)[:, None]
        spectrum = ArrayLibrary(self.domain)._fourier(chirp, Root(length, length - 1)) / length  # noqa: SLF001
        zeros = [self.library.zeros_like(x)] * 3
        padded = self.library.concatenate([self.times(x, chirp[:order].conj()), *zeros])[:length]
        correlation = self._fourier(self.times(self._fourier(padded, forward), spectrum), forward)
        return self.times(correlation[:order], chirp[:order].conj())
