"""Lets the layers above take over for arrays of other libraries, which are imported only then."""

from __future__ import annotations

import importlib
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Protocol

if TYPE_CHECKING:
    from jacket.planning.plan import Call


class Adapter(Protocol):
    def run(self, call: Call, x: Any, out: Any) -> Any: ...

    def resize(self, x: Any, shape: Sequence[int]) -> Any:
        """Cut, or padded with zeros, at the end of each axis."""


_adapters: dict[str, str] = {}


def register(array_class: str, adapter_module: str) -> None:
    _adapters[array_class] = adapter_module


def adapter_for(x: Any) -> Adapter | None:
    for cls in type(x).__mro__:
        module = _adapters.get(f"{cls.__module__.partition('.')[0]}.{cls.__name__}")
        if module is not None:
            adapter: Adapter = importlib.import_module(module)
            return adapter
    return None
