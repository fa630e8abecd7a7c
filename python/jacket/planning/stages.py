"""Stages: the factors I ⊗ F ⊗ I_stride that a plan is made of."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from typing import Any, Literal, NamedTuple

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
    "to_half_spectrum",
    "from_half_spectrum",
    "twisted",
    "diagonal",
    "sign_diagonal",
    "permutation",
    "selection",
    "dyadic",
    "sequency",
    "direct_sum",
]

MOVES: tuple[Kind, ...] = ("permutation", "selection", "dyadic", "sequency")

WITH_ROOT: frozenset[Kind] = frozenset(
    ("quadriphase", "fourier", "twisted", "to_half_spectrum", "from_half_spectrum")
)

WITH_CONSTANTS: frozenset[Kind] = frozenset(
    ("centre_weighted", "dense", "back_circulant", "diagonal")
)

_NAMES: dict[Kind, str] = {
    "walsh": "Walsh butterflies",
    "centre_weighted": "centre-weighted K2",
    "quadriphase": "quadriphase K4",
    "dense": "dense factor",
    "signs": "dense ±1 factor",
    "paley": "Paley's ±1 matrix",
    "back_circulant": "back-circulant matrix",
    "fourier": "Fourier transform (FFT)",
    "to_half_spectrum": "DFT of real signals",
    "from_half_spectrum": "DFT to real signals",
    "twisted": "twiddled butterflies of (GT)_r",
    "diagonal": "diagonal",
    "sign_diagonal": "diagonal of signs",
    "permutation": "permutation",
    "selection": "selection",
    "dyadic": "permutation for dyadic order",
    "sequency": "permutation for sequency order",
    "direct_sum": "direct sum",
}


class Stage(NamedTuple):
    """A matrix of `order` applied to the elements that lie `stride` apart.

    `values` holds K2's weight, the entries of a dense factor, a sequence or a diagonal, where a
    sign is negative, or the input that each output of a permutation or a selection is. A selection
    has `taken` inputs and `order` outputs, of which those that name input `taken` are 0. A
    sequence that is one short makes a core, after a row and a column of ones. A dense factor or a
    direct sum also has `taken` inputs, if it is not square.
    """

    kind: Kind
    order: int
    stride: int = 1
    values: Array = np.frombuffer(b"", np.int64)
    root: Root = Root(1, 0)
    transposed: bool = False
    taken: int = 0
    is_twist: bool = False
    """Whether a diagonal is the powers of one element, which an FFT can take into its twiddles."""
    may_vanish: bool = False
    """Whether values may be 0, or be too small to matter beside the largest."""
    is_circulant: bool = False
    search_cut_short: bool = False
    """Whether it is of a table that may have more structure than was found."""
    is_given: bool = False
    """Whether its entries are taken as they are, with no search for structure."""
    blocks: tuple[tuple[int, tuple[Any, ...]], ...] = ()
    """For each block of a direct sum, how many values it takes, and its stages."""

    def __eq__(self, other: object) -> bool:
        """Arrays cannot be compared as items of a tuple, so a stage is equal only to itself."""
        return self is other

    def __ne__(self, other: object) -> bool:
        return self is not other

    def __hash__(self) -> int:
        return id(self)

    def __repr__(self) -> str:
        return f"Stage(kind={self.kind!r}, order={self.order}, stride={self.stride})"

    def __str__(self) -> str:
        if self.is_scale:
            return "scale"
        name = _NAMES[self.kind]
        if self.blocks:
            name += f" of {len(self.blocks)} blocks"
        if self.kind == "selection" or self.takes != self.order:
            return f"{name}, {self.takes} to {self.order}, stride {self.stride}"
        if self.kind == "back_circulant" and len(self.values) < self.order:
            name = "bordered back-circulant core"
        if self.is_circulant:
            name += " (circulant, but quicker so)"
        elif self.kind in ("dense", "signs") and not self.is_given:
            name += " (search cut short)" if self.search_cut_short else " (no structure found)"
        return f"{name}, order {self.order}, stride {self.stride}"

    @property
    def is_scale(self) -> bool:
        return self.order == 1 and self.kind == "diagonal"

    @property
    def takes(self) -> int:
        """How many values go into the matrix."""
        if self.kind == "from_half_spectrum":
            return self.order // 2 + 1
        return self.taken or self.order

    @property
    def gives(self) -> int:
        """How many values come out of it."""
        return self.order // 2 + 1 if self.kind == "to_half_spectrum" else self.order

    @property
    def has_constants(self) -> bool:
        return self.kind in WITH_CONSTANTS

    @property
    def has_free_numbers(self) -> bool:
        """Whether its values are arguments of a program, which is planned alike for any others."""
        return self.kind in ("diagonal", "sign_diagonal", "centre_weighted") and not self.is_twist

    @property
    def has_root(self) -> bool:
        return self.kind in WITH_ROOT

    @property
    def has_sums(self) -> bool:
        return self.kind not in (*MOVES, "diagonal", "sign_diagonal")

    def with_values(self, change: Callable[[Stage], Array]) -> Stage:
        """The same stage with other values, and the same for the stages of any blocks."""
        blocks = tuple(
            (taken, tuple(one.with_values(change) for one in stages))
            for taken, stages in self.blocks
        )
        return self._replace(values=change(self), blocks=blocks)

    def gain(self) -> int:
        """For integer entries: the most that the stage can multiply the largest magnitude by."""
        if self.kind in ("walsh", "signs", "paley"):
            return self.order
        if self.blocks:
            return max(math.prod(one.gain() for one in stages) for _, stages in self.blocks)
        if not self.has_constants:
            return 1
        sizes = np.abs(self.values.astype(object))
        if self.kind == "centre_weighted":
            return 2 + 2 * int(sizes[0])
        if self.kind == "back_circulant":
            return int(sizes.sum()) + self.order - len(sizes)
        return int((sizes.sum(1) if self.kind == "dense" else sizes).max())


def with_blocks(stages: Iterable[Stage]) -> list[Stage]:
    """The stages, and then those within any direct sums."""
    found = list(stages)
    for stage in found:
        for _, inner in stage.blocks:
            found += inner
    return found
