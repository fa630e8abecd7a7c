"""Decorators for public names. They keep pickles stable, and `torch.compile` out of NumPy code."""

from __future__ import annotations

import functools
import sys
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, ParamSpec, TypeVar

from jacket import _core

_Exported = TypeVar("_Exported")
_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


def traceable(item: _Exported) -> _Exported:
    """Makes pickles refer to `item` as `jacket.<name>`, so that private modules can move."""
    item.__module__ = "jacket"
    return item


def untraced(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """Makes `torch.compile` break its graph at the function, and run it as plain Python."""
    disabled: list[Callable[_Arguments, _Result]] = []

    @functools.wraps(function)
    def call(*args: _Arguments.args, **kwargs: _Arguments.kwargs) -> _Result:
        if "torch._dynamo" not in sys.modules:
            return function(*args, **kwargs)
        if not disabled:
            disabled.append(sys.modules["torch"].compiler.disable(function))
        return disabled[0](*args, **kwargs)

    return call


def public(item: _Exported) -> _Exported:
    """For any public class or function but the transforms, which are `traceable`."""
    exported: Any = traceable(item)
    return exported if isinstance(item, type) else untraced(exported)  # type: ignore[return-value]


if TYPE_CHECKING:
    from builtins import property as attribute
else:

    def attribute(getter):
        """A property that `torch.compile` evaluates, and does not trace, as it looks native."""
        return property(_core.as_native_method(getter), doc=getter.__doc__)


__all__ = ["attribute", "public", "traceable", "untraced"]
