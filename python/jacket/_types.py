"""The types of the public signatures."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, Concatenate, Literal, ParamSpec, Protocol, SupportsIndex, TypeVar, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

Integers = SupportsIndex | Sequence[SupportsIndex] | NDArray[np.integer[Any]]
Norm = Literal["backward", "ortho", "forward"] | None
Ordering = Literal["natural", "sequency", "dyadic"]

HalfSpectrum = Literal["input", "result"] | None
"""Which side of a DFT, if either, is half spectra along one axis. The other side is real."""

Signals = ArrayLike | Sequence[Any]
"""What gives a NumPy array. Sequences may hold the elements of any ring."""

Entries = NDArray[Any] | Sequence[Any]
"""A matrix that is given entry by entry."""


class _Tensor(Protocol):
    def requires_grad_(self) -> Any: ...


class _DaskArray(Protocol):
    def __dask_graph__(self) -> Any: ...


Foreign = TypeVar("Foreign", bound=_Tensor | _DaskArray)
"""What gives an array of its own library."""

_Rest = ParamSpec("_Rest")


class Transform(Protocol[_Rest]):
    @overload
    def __call__(self, x: Foreign, *args: _Rest.args, **kwargs: _Rest.kwargs) -> Foreign: ...
    @overload
    def __call__(self, x: Signals, *args: _Rest.args, **kwargs: _Rest.kwargs) -> NDArray[Any]: ...


def array_to_array(function: Callable[Concatenate[Any, _Rest], Any]) -> Transform[_Rest]:
    """Tells a type checker that the result is the kind of array that the first argument is."""
    return function  # type: ignore[return-value]


class _Method(Protocol[_Rest]):
    def __get__(self, instance: Any, owner: Any = None) -> Transform[_Rest]: ...


def method_array_to_array(method: Callable[Concatenate[Any, Any, _Rest], Any]) -> _Method[_Rest]:
    """The same for a method."""
    return method
