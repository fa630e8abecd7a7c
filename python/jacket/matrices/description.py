"""The public call that makes an operator, which is also its repr, its identity and its pickle."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from functools import partial
from typing import Any

import numpy as np

from jacket.rings import Domain, Field


def identity_of(value: Any) -> Hashable:
    """Holds nothing that can change, and tells equal values of different types apart."""
    if isinstance(value, Domain):
        return Domain, value.ring
    if isinstance(value, tuple):
        return tuple(map(identity_of, value))
    if not isinstance(value, np.ndarray):
        hashing: Any = type(value).__hash__
        may_change = value is not None and hashing in (None, object.__hash__)
        return object() if may_change else (type(value), value)
    if value.dtype == object:
        return value.shape, identity_of(tuple(value.flat))
    import hashlib  # Loading OpenSSL would be a tenth of the time to import jacket.

    digest = hashlib.sha256(np.ascontiguousarray(value).view(np.uint8).data).digest()
    return value.shape, value.dtype.str, digest


def _shown(value: Any) -> str:
    if isinstance(value, np.ndarray):
        return f"<{'x'.join(map(str, value.shape))} {value.dtype}>"
    if isinstance(value, Domain):
        return "object" if value.ring is object else str(value)
    return repr(value)


def _stored(value: Any) -> Any:
    # A Field stands in for its galois class; see Field.__reduce__.
    return value.ring if isinstance(value, Domain) and not isinstance(value, Field) else value


class Description:
    """`function(*arguments, **options)`. Options of None, and the default ring, are left out."""

    def __init__(self, function: Callable[..., Any], *arguments: Any, **options: Any) -> None:
        self.function = function
        self.arguments = arguments
        self.options = {
            name: value for name, value in options.items() if _stored(value) is not None
        }
        self.identity = (
            function,
            tuple(map(identity_of, arguments)),
            tuple((name, identity_of(value)) for name, value in self.options.items()),
        )

    def __str__(self) -> str:
        if self.function is getattr:
            return f"{self.arguments[0]!r}.{self.arguments[1]}"
        options = [f"{name}={_shown(value)}" for name, value in self.options.items()]
        return f"{self.function.__name__}({', '.join([*map(_shown, self.arguments), *options])})"

    def reduce(self) -> tuple[Any, ...]:
        options = {name: _stored(value) for name, value in self.options.items()}
        return partial(self.function, **options) if options else self.function, self.arguments
