"""The constructors that a text may call by name."""

from __future__ import annotations

from collections.abc import Callable

from jacket.matrices import (
    blocks,
    cocycles,
    combinators,
    families,
    primaries,
    products,
    real,
    rotations,
    tables,
)
from jacket.matrices.operator import Operator

_ALL: tuple[Callable[..., Operator], ...] = (
    families.sylvester,
    families.reverse_jacket,
    families.fourier,
    families.fourier_jacket,
    families.negacyclic,
    families.bifore,
    families.generalised,
    real.real_hadamard,
    families.k2,
    primaries.k1,
    primaries.b3,
    primaries.k3,
    primaries.k4,
    primaries.k6,
    products.kron,
    products.dagger,
    products.randomised,
    products.rearranged,
    combinators.identity,
    combinators.diagonal,
    combinators.select,
    combinators.scaled,
    combinators.compose,
    cocycles.back_circulant,
    tables.asmatrix,
    blocks.asoperator,
    blocks.block_diagonal,
    rotations.rotation,
)

ATTRIBUTES = ("T", "H", "star", "inverse")
"""Those of an operator that are combinators."""

CONSTRUCTORS = {constructor.__name__: constructor for constructor in _ALL}
