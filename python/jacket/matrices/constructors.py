"""The constructors that a text may call by name."""

from __future__ import annotations

from collections.abc import Callable

from jacket.matrices import cocycles, families, primaries, products, real, tables
from jacket.matrices.matrix import Matrix

_ALL: tuple[Callable[..., Matrix], ...] = (
    families.sylvester,
    families.reverse_jacket,
    families.fourier,
    families.fourier_jacket,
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
    cocycles.back_circulant,
    tables.asmatrix,
)

CONSTRUCTORS = {constructor.__name__: constructor for constructor in _ALL}
