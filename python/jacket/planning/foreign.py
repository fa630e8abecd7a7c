"""Lets the layers above take over for arrays of other libraries, which are imported only then."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

Adapter = Callable[[Any, Any, Any], Any]
"""`adapter(call, x, out)`."""

_adapters: dict[tuple[str, str], Adapter] = {}


def register(package: str, array_class: str, adapter: Adapter) -> None:
    _adapters[package, array_class] = adapter


def adapter_for(x: Any) -> Adapter | None:
    for cls in type(x).__mro__:
        if adapter := _adapters.get((cls.__module__.partition(".")[0], cls.__name__)):
            return adapter
    return None
