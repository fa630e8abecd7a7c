"""Lets the layers above take over for arrays of other libraries, which are imported only then."""

from __future__ import annotations

import sys
from collections.abc import Callable
from typing import Any

Adapter = Callable[[Any, Any, Any], Any]
"""`adapter(call, x, out)`."""

_adapters: dict[tuple[str, str], Adapter] = {}


def register(package: str, array_class: str, adapter: Adapter) -> None:
    _adapters[package, array_class] = adapter


def adapter_for(x: Any) -> Adapter | None:
    for (package, array_class), adapter in _adapters.items():
        # `torch.compile` traces this, and it cannot walk the bases of a subclass such as Parameter.
        found = getattr(sys.modules[package], array_class, None) if package in sys.modules else None
        if found is not None and isinstance(x, found):
            return adapter
    return None
