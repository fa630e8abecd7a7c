"""Hands a convolution to the engine, which chooses its method and its frames."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from jacket import _core
from jacket._checks import Array
from jacket.planning import cache, dtypes, native
from jacket.planning.dtypes import DType
from jacket.rings import Domain


class Options(NamedTuple):
    """The arguments of `convolve` besides its operands and its ring."""

    kind: Any
    mode: Any
    axis: Any
    method: Any
    workers: Any


def spread(a: Array, b: Array, options: Options) -> tuple[Array, Array, dict[int, slice]]:
    """The operands with the rank of the result, and the outputs that are wanted on each axis."""
    a_shape, b_shape, windows = _core.convolution_geometry(a, b, *options)
    return a.reshape(a_shape), b.reshape(b_shape), windows


class _Convolver:
    """What the cache keeps for one ring. It holds the transforms of the frames that it has met."""

    has_new_numbers = False

    def __init__(self, domain: Domain, dtype: DType, on_growth: Callable[[], None]) -> None:
        # Unlike a program, a convolver also takes an even modulus.
        ring = native.arithmetic(domain, dtype).ring or native.modular_ring(domain.ring.modulus)
        self.engine = _core.convolver(ring, on_growth)

    @property
    def nbytes(self) -> int:
        return _core.convolver_bytes(self.engine)


def function_for(domain: Domain, result: DType, key: Any = None) -> Callable[..., Array | None]:
    """`run(a, b, *options)`. If there is a key, later calls find it under that in the index."""
    working = np.dtype(np.float32) if dtypes.is_half_precision(result) else result
    convolver = cache.find((domain, working), _Convolver, partial(_Convolver, domain, working))
    run = _core.bind_convolver(convolver.engine, result)
    if key is not None:
        cache.calls[key] = run
    cache.trim()
    return run


def exactly(domain: Domain, a: Array, b: Array, options: Options, key: Any = None) -> Array:
    """Of integers, or in a finite ring."""
    dtype = getattr(domain, "dtype", np.dtype(np.int64))
    result = function_for(domain, dtype, key)(a, b, *options)
    if result is None:
        raise OverflowError(
            "the convolution has a value that int64 cannot hold; convert an operand with "
            ".astype(float), or with .astype(object) for exact integers"
        )
    return result
