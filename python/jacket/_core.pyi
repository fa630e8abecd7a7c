import enum
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

instruction_set: str
supported_instruction_sets: tuple[str, ...]
compiler: str

class Element(enum.Enum):
    float32 = 0
    float64 = 1
    complex64 = 2
    complex128 = 3
    int32 = 4
    int64 = 5
    modular32 = 6
    modular64 = 7

class Storage(enum.Enum):
    element = 0
    float16 = 1
    bfloat16 = 2
    int64 = 3
    uint64 = 4

class Kind(enum.Enum):
    walsh = 0
    centre_weighted = 1
    quadriphase = 2
    dense = 3
    signs = 4
    fourier = 5
    twisted = 6
    diagonal = 7
    sign_diagonal = 8
    permutation = 9
    dyadic = 10
    sequency = 11

_Stage: TypeAlias = tuple[Kind, int, int, NDArray[np.complex128], NDArray[np.uint64]]
_Run: TypeAlias = Callable[[Any, Any, Any, Any], NDArray[Any] | None]

def compile(  # noqa: A001
    ring: tuple[Element, int] | tuple[NDArray[np.uint64], NDArray[np.uint64]],
    storage: Storage,
    dtype: np.dtype[Any],
    parts: int,
    length: int,
    stages: list[_Stage],
    /,
) -> tuple[_Run, Callable[[], str]]: ...
def default_workers() -> int: ...
