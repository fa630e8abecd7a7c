"""What a convolution can compute in: floating point, residues, and wrapping integers."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from jacket import _core
from jacket._checks import Array
from jacket.matrices.families import fourier, sylvester
from jacket.planning import cache, native
from jacket.planning.dtypes import DType
from jacket.planning.lowering import lower
from jacket.planning.simplify import scale_stage, simplify
from jacket.rings import NUMBERS, Root, Zmod, domain_for
from jacket.rings.primes import is_prime


@dataclass(frozen=True)
class Arithmetic:
    """Elements of `dtype`, which with an odd `modulus` are its residues."""

    dtype: DType
    modulus: int = 0

    @staticmethod
    def modulo(modulus: int) -> Arithmetic:
        return Arithmetic(np.dtype(np.uint32 if modulus < 2**31 else np.uint64), modulus)

    @cached_property
    def _is_field(self) -> bool:
        return is_prime(self.modulus)

    def has_length(self, length: int) -> bool:
        """Whether it has an FFT for frames of this length."""
        if self.modulus:
            return (self.modulus - 1) % length == 0 and self._is_field
        return self.dtype.kind == "c" or (self.dtype.kind == "f" and length % 2 == 0)

    def negate(self, x: Array) -> Array:
        return np.where(x == 0, x, self.dtype.type(self.modulus) - x) if self.modulus else -x

    def transforms(self, length: int, *, dyadic: bool) -> Transforms:
        return cache.find((self, length, dyadic), partial(Transforms, self, length, dyadic=dyadic))


class Transforms:
    """The programs between which a cyclic or a dyadic convolution of one length is a product."""

    def __init__(self, arithmetic: Arithmetic, length: int, *, dyadic: bool) -> None:
        dtype, modulus = arithmetic.dtype, arithmetic.modulus
        domain = domain_for(Zmod(modulus) if modulus else None)
        grown = partial(cache.trim, (arithmetic, length, dyadic))
        self.pair_weights: Array | None = None
        if dtype.kind == "f" and not dyadic:  # Real values are transformed in pairs.
            dtype, length = np.result_type(dtype, np.complex64), length // 2
            turns = NUMBERS.powers(Root(length, 1), np.arange(length // 2 + 2) % length)
            self.pair_weights = ((1 + turns[None]) / -4).astype(dtype)
        matrix = (sylvester if dyadic else fourier)(length, ring=domain.ring)
        scale = domain.invert(domain.integers(length))
        if modulus:  # The engine's product of two residues is Montgomery's.
            scale = domain.multiply(scale, domain.integers(2 ** (8 * dtype.itemsize) % modulus))
        backward = [*lower(matrix, domain, star=True), scale_stage(scale)]
        self.forward, self.inverse = (
            native.compile_stages([(length, stages)], domain, dtype, grown)
            for stages in (
                lower(matrix, domain, star=False),
                simplify(backward, domain, is_gbh=True),
            )
        )

    @property
    def nbytes(self) -> int:
        weights = 0 if self.pair_weights is None else self.pair_weights.nbytes
        return weights + _core.table_bytes(self.forward) + _core.table_bytes(self.inverse)
