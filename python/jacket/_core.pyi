"""The C++ engine. `axis`, `n`, `block`, `out` and `workers` are as a user gave them."""

from collections.abc import Callable, Sequence
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

instruction_set: str
supported_instruction_sets: tuple[str, ...]
compiler: str

class Program: ...  # a capsule

_Fields: TypeAlias = dict[str, Any]
_Half: TypeAlias = Literal["input", "result"] | None

# An order and stages for each axis, the last first. `on_growth` is called when tables were added.
# With `half`, the input or the result is half spectra along the first axis, and the other is real.
def compile(  # noqa: A001
    ring: _Fields,
    axes: list[tuple[int, list[_Fields]]],
    on_growth: Callable[[], None],
    /,
    half: _Half = None,
) -> Program: ...

# run(x, axis, n, block, out, workers), whose new results have this dtype. If x holds an integer of
# a magnitude above `limit`, it returns None, with x and out as they were.
def bind(
    program: Program, result: np.dtype[Any], limit: int | None, /
) -> Callable[[NDArray[Any], Any, Any, Any, Any, Any], Any]: ...
def recipe(program: Program, strides: Sequence[int], /) -> str: ...
def table_bytes(program: Program, /) -> int: ...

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

# route(known, source, inverse, norm, x, axis, n, block, out, workers), for an ndarray x. It runs
# the call's run from known[slot] = key, run, …; or else returns resolve(slots, key, *arguments).
# The key is the source's items, inverse, norm, the dtypes of x and of out or None, and the orders.
# An `out` that is not a plain array is left to convert(*arguments).
# `from_half` and `to_half` are the families whose input or result is half spectra.
def router(
    resolve: Callable[..., Any], convert: Callable[..., Any], from_half: Any, to_half: Any, /
) -> Callable[..., Any]: ...

# Each axis with its order, the halved one and then the last first, and the shape of the result.
def geometry(
    shape: Sequence[int], axis: Any, n: Any, block: Any, half: _Half, /
) -> tuple[tuple[tuple[int, int], ...], tuple[int, ...]]: ...
def checked_axes(axis: Any, rank: int, /) -> tuple[int, ...]: ...
def check_out(out: Any, shape: Sequence[int], /) -> None: ...
def team_size(workers: Any, nbytes: int, /) -> int: ...
def largest_magnitude(integers: NDArray[Any], /) -> int: ...
def default_workers() -> int: ...
def physical_memory() -> int: ...
def set_limits(cores: int, memory: int, /) -> None: ...
