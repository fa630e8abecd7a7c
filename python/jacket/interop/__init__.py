"""Adapters for the arrays of other libraries. Each is imported when its first array arrives."""

from __future__ import annotations

from typing import Any

from jacket.planning import foreign
from jacket.planning.route import Call


def _tensors(call: Call, x: Any, out: Any) -> Any:
    from jacket.interop import tensors

    return tensors.run(call, x, out)


def _chunks(call: Call, x: Any, out: Any) -> Any:
    from jacket.interop import chunks

    return chunks.run(call, x, out)


def register() -> None:
    foreign.register("torch", "Tensor", _tensors)
    foreign.register("dask", "Array", _chunks)
