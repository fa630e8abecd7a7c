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

# The same program, with these stages in place of those whose numbers are free. The two share their
# recipes and their other tables. It is None if the new numbers would need another recipe.
def with_numbers(
    program: Program, stages: list[Any], on_growth: Callable[[], None], /
) -> Program | None: ...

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

class Convolver: ...  # a capsule

# The ring may also be the residues of an even modulus.
def convolver(ring: _Ring, on_growth: Callable[[], None], /) -> Convolver: ...
def convolver_bytes(convolver: Convolver, /) -> int: ...

# convolve(a, b, kind, mode, axis, method, workers), whose results have this dtype. It returns None
# if int64 cannot hold the result, or if a value that is not finite would reach the wrong outputs.
def bind_convolver(
    convolver: Convolver, result: np.dtype[Any], /
) -> Callable[..., NDArray[Any] | None]: ...

# Checks the same arguments. Gives the shapes of a and b with the rank of the result, and for each
# axis that is convolved, the part of the full convolution that is wanted.
def convolution_geometry(
    a: NDArray[Any], b: NDArray[Any], kind: Any, mode: Any, axis: Any, method: Any, workers: Any, /
) -> tuple[tuple[int, ...], tuple[int, ...], dict[int, slice]]: ...

# Makes the function of planning/route.py for an ndarray x. That runs a call which is in the index,
# and otherwise returns resolve(vacancy, orders, *arguments), with an order for each axis. An `out`
# that is not a plain array is left to convert(*arguments).
def router(resolve: Callable[..., Any], convert: Callable[..., Any], /) -> Callable[..., Any]: ...
def remember(vacancy: Any, run: Callable[..., Any], /) -> None: ...

# Each axis with its order, the halved one and then the last first, and the shape of the result.
def geometry(
    shape: Sequence[int], axis: Any, n: Any, block: Any, half_spectrum: _HalfSpectrum, /
) -> tuple[tuple[tuple[int, int], ...], tuple[int, ...]]: ...
def random_signs(seed: int, count: int, /) -> NDArray[np.bool_]: ...  # where each is -1
def checked_axes(axis: Any, rank: int, /) -> tuple[int, ...]: ...
def check_out(out: Any, shape: Sequence[int], /) -> None: ...
def team_size(workers: Any, nbytes: int, /) -> int: ...

# It is an int for integers. For float64 it is a float, which is NaN if any value is.
def largest_magnitude(values: NDArray[Any], /) -> Any: ...

# A view of a CPU tensor's memory, whose `base[1]` is the tensor. The result of a transform of the
# view is a view too, of a new tensor. `dtypes` maps each library's dtypes to the other's.
def view_of_tensor(tensor: Any, dtypes: dict[Any, Any], /) -> NDArray[Any]: ...

# The function as an object of the type that methods of extension modules have.
def as_native_method(function: Callable[..., Any], /) -> Callable[..., Any]: ...
def default_workers() -> int: ...
def physical_memory() -> int: ...
def set_limits(cores: int, memory: int, /) -> None: ...
