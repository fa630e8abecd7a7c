"""The C++ engine. `axis`, `n`, `block`, `out` and `workers` are as a user gave them."""

from collections.abc import Callable, Sequence
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

instruction_set: str
supported_instruction_sets: tuple[str, ...]
compiler: str

class Program: ...  # a capsule

_Ring: TypeAlias = dict[str, Any]
_HalfSpectrum: TypeAlias = Literal["input", "result"] | None

# Each axis has an order and its stages. The last axis comes first, but after any that is halved.
# `on_growth` is called when tables were added.
def compile(  # noqa: A001
    ring: _Ring, axes: list[tuple[int, Any]], on_growth: Callable[[], None], /
) -> Program: ...

# run(x, axis, n, block, out, workers), whose new results have this dtype. If x holds an integer of
# a magnitude above `limit`, it returns None, with x and out as they were.
def bind(
    program: Program, result: np.dtype[Any], limit: int | None, /
) -> Callable[[NDArray[Any], Any, Any, Any, Any, Any], Any]: ...
def recipe(program: Program, strides: Sequence[int], /) -> str: ...
def operations(program: Program, /) -> tuple[float, float]: ...  # additions and multiplications
def table_bytes(program: Program, /) -> int: ...

# Whether a table of entries that is circulant runs more quickly as a convolution.
def gains_as_convolution(order: int, of_signs: bool, /) -> bool: ...

# The cost model's fitted figures by name. Only the benchmark of recipes sets them.
def costs() -> dict[str, float]: ...
def set_costs(figures: dict[str, float], /) -> None: ...
def kept_scratch() -> int: ...
def free_scratch() -> None: ...
def return_freed_memory() -> None: ...

# Convolutions of rows of a program's own elements. Row i of y comes from the rows of x and of taps
# that operands[i] names. The frames are a length, a step, the first start, and whether x is cyclic.
_Frames: TypeAlias = tuple[int, int, int, bool]

# Output i of a frame is Σ taps[k] frame[i + k], for k up to the length less the step.
def filter_directly(
    program: Program,
    x: NDArray[Any],
    taps: NDArray[Any],
    operands: NDArray[np.uint64],
    frames: _Frames,
    y: NDArray[Any],
    workers: Any,
    /,
) -> None: ...

# A frame's outputs are those from `skipped` on of inverse(forward(frame) · forward(taps)). With
# `pair_weights` the arrays are real, and their pairs are the programs' complex elements.
def filter_by_frames(
    forward: Program,
    inverse: Program,
    pair_weights: NDArray[Any] | None,
    skipped: int,
    x: NDArray[Any],
    taps: NDArray[Any],
    operands: NDArray[np.uint64],
    frames: _Frames,
    y: NDArray[Any],
    workers: Any,
    /,
) -> None: ...

# Integers within a quarter of the product of primes below 2^31, from a row of uint32 residues for
# each. They are given modulo `modulus`, or modulo 2^64 if that is 0.
def join_residues(
    residues: NDArray[Any], primes: Sequence[int], modulus: int, /
) -> NDArray[np.uint64]: ...

# Makes the function of planning/route.py for an ndarray x. That runs a call which is in the index,
# and otherwise returns resolve(vacancy, *arguments). An `out` that is not a plain array is left to
# convert(*arguments).
def router(resolve: Callable[..., Any], convert: Callable[..., Any], /) -> Callable[..., Any]: ...
def remember(vacancy: Any, run: Callable[..., Any], /) -> None: ...

# Each axis with its order, the halved one and then the last first, and the shape of the result.
def geometry(
    shape: Sequence[int], axis: Any, n: Any, block: Any, half_spectrum: _HalfSpectrum, /
) -> tuple[tuple[tuple[int, int], ...], tuple[int, ...]]: ...
def checked_axes(axis: Any, rank: int, /) -> tuple[int, ...]: ...
def check_out(out: Any, shape: Sequence[int], /) -> None: ...
def team_size(workers: Any, nbytes: int, /) -> int: ...
def largest_magnitude(integers: NDArray[Any], /) -> int: ...
def default_workers() -> int: ...
def physical_memory() -> int: ...
def set_limits(cores: int, memory: int, /) -> None: ...
