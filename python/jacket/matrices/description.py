"""The public call that makes a Matrix, which is also its repr, its identity and its pickle."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from functools import partial
from typing import Any

import numpy as np

from jacket._checks import Array
from jacket.rings import Domain, Field


def fingerprint(array: Array) -> Hashable:
    if array.dtype == object:
        return array.shape, tuple(array.flat)
    import hashlib  # Loading OpenSSL would be a tenth of the time to import jacket.

    digest = hashlib.sha256(np.ascontiguousarray(array).view(np.uint8).data).digest()
    return array.shape, array.dtype.str, digest


def _identity(value: Any) -> Hashable:
    if isinstance(value, np.ndarray):
        return fingerprint(value)
    identity: Hashable = (Domain, value.ring) if isinstance(value, Domain) else value
    return identity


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
            tuple(map(_identity, arguments)),
            tuple((name, _identity(value)) for name, value in self.options.items()),
        )

    def __str__(self) -> str:
        if self.function is getattr:
            return f"{self.arguments[0]!r}.{self.arguments[1]}"
        options = [f"{name}={_shown(value)}" for name, value in self.options.items()]
        return f"{self.function.__name__}({', '.join([*map(_shown, self.arguments), *options])})"

    def reduce(self) -> tuple[Any, ...]:
        options = {name: _stored(value) for name, value in self.options.items()}
        return partial(self.function, **options) if options else self.function, self.arguments
