"""Stages: the factors I ⊗ F ⊗ I_stride that a plan is made of."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from jacket._checks import Array
from jacket.rings import Root

Kind = Literal[
    "walsh",
    "centre_weighted",
    "quadriphase",
    "dense",
    "signs",
    "paley",
    "back_circulant",
    "fourier",
    "twisted",
    "diagonal",
    "sign_diagonal",
    "permutation",
    "selection",
    "dyadic",
    "sequency",
]

MOVES: tuple[Kind, ...] = ("permutation", "selection", "dyadic", "sequency")

_NAMES: dict[Kind, str] = {
    "walsh": "Walsh butterflies",
    "centre_weighted": "centre-weighted K2",
    "quadriphase": "quadriphase K4",
    "dense": "dense factor",
    "signs": "dense ±1 factor",
    "paley": "Paley's ±1 matrix",
    "back_circulant": "back-circulant matrix",
    "fourier": "Fourier transform (FFT)",
    "twisted": "twiddled butterflies of (GT)_r",
    "diagonal": "diagonal",
    "sign_diagonal": "diagonal of signs",
    "permutation": "permutation",
    "selection": "selection",
    "dyadic": "permutation for dyadic order",
    "sequency": "permutation for sequency order",
}


@dataclass(frozen=True, eq=False)
class Stage:
    """A matrix of `order` applied to the elements that lie `stride` apart.

    `values` holds K2's weight, the entries of a dense factor, a sequence or a diagonal, where a
    sign is negative, or the input that each output of a permutation or a selection is. A selection
    has `taken` inputs and `order` outputs, of which those that name input `taken` are 0. A
    sequence that is one short makes a core, after a row and a column of ones.
    """

    kind: Kind
    order: int
    stride: int = 1
    values: Array = field(default_factory=lambda: np.empty(0, np.int64), repr=False)
    root: Root = field(default=Root(1, 0), repr=False)
    transposed: bool = field(default=False, repr=False)
    taken: int = field(default=0, repr=False)
    is_twist: bool = field(default=False, repr=False)
    """Whether a diagonal is the powers of one element, which an FFT can take into its twiddles."""
    may_vanish: bool = field(default=False, repr=False)
    """Whether values may be 0, or be too small to matter beside the largest."""
    is_circulant: bool = field(default=False, repr=False)
    search_cut_short: bool = field(default=False, repr=False)
    """Whether it is of a table that may have more structure than was found."""

    def __post_init__(self) -> None:
        frozen = self.values.view()
        frozen.flags.writeable = False
        object.__setattr__(self, "values", frozen)

    def __str__(self) -> str:
        if self.is_scale:
            return "scale"
        if self.kind == "selection":
            return f"selection, {self.taken} to {self.order}, stride {self.stride}"
        name = _NAMES[self.kind]
        if self.kind == "back_circulant" and len(self.values) < self.order:
            name = "bordered back-circulant core"
        if self.is_circulant:
            name += " (circulant, but quicker so)"
        elif self.kind in ("dense", "signs"):
            name += " (search cut short)" if self.search_cut_short else " (no structure found)"
        return f"{name}, order {self.order}, stride {self.stride}"

    @property
    def is_scale(self) -> bool:
        return self.order == 1 and self.kind == "diagonal"

    def length_after(self, length: int) -> int:
        return length // self.taken * self.order if self.taken else length

    @property
    def nbytes(self) -> int:
        return self.values.nbytes

    @property
    def has_constants(self) -> bool:
        return self.kind in ("centre_weighted", "dense", "back_circulant", "diagonal")

    @property
    def has_root(self) -> bool:
        return self.kind in ("quadriphase", "fourier", "twisted")

    def operations(self) -> tuple[float, float]:
        """The additions and multiplications for each element; for an FFT, those of radix 2."""
        levels = math.log2(self.order)
        looked_up, convolved = (self.order / 4 + 4, 0), (4 * levels, 2 * levels)
        counts: dict[Kind, tuple[float, float]] = {
            "walsh": (levels, 0),
            "centre_weighted": (2, 0.25),
            "quadriphase": (3, 0.5),
            "dense": (self.order - 1, self.order),
            "signs": looked_up,
            "paley": min(looked_up, convolved, key=sum),
            "back_circulant": convolved,
            "fourier": (levels, levels / 2),
            "twisted": (levels, min(levels, math.log2(self.root.order)) / 2),
            "diagonal": (0, 1),
        }
        return counts.get(self.kind, (0, 0))

    def gain(self) -> int:
        """For integer entries: the most that the stage can multiply the largest magnitude by."""
        if self.kind in ("walsh", "signs", "paley"):
            return self.order
        if not self.has_constants:
            return 1
        sizes = np.abs(self.values.astype(object))
        if self.kind == "centre_weighted":
            return 2 + 2 * int(sizes[0])
        if self.kind == "back_circulant":
            return int(sizes.sum()) + self.order - len(sizes)
        return int((sizes.sum(1) if self.kind == "dense" else sizes).max())
