"""Adapters for the arrays of other libraries. Each is imported when its first array arrives."""

from __future__ import annotations

import sys
from typing import Any

from jacket.matrices.operator import Operator
from jacket.planning import foreign
from jacket.planning.route import Call

_AXIS = Call._fields.index("axis")


def _tensors(call: Call, x: Any, out: Any) -> Any:
    from jacket.interop import tensors

    if call.axis is None:  # Older compilers of PyTorch's cannot trace `_replace`.
        fields: list[Any] = list(call)
        fields[_AXIS] = list(range(max(x.ndim, 1)))
        call = Call(*fields)
    return tensors.run(call, x, out)


def _chunks(call: Call, x: Any, out: Any) -> Any:
    from jacket.interop import dask_arrays

    return dask_arrays.run(call, x, out)


def _torch_function(_: Operator) -> Any:
    if "torch" not in sys.modules:
        raise AttributeError("__torch_function__")
    from jacket.interop.tensors import matmul

    return matmul.torch_function


def register() -> None:
    Operator.__torch_function__ = property(_torch_function)  # type: ignore[attr-defined]
    foreign.register("torch", "Tensor", _tensors)
    foreign.register("dask.array", "Array", _chunks)
