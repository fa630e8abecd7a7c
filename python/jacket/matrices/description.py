"""The public call that makes an operator, which is also its repr, its identity and its pickle."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from functools import partial
from typing import Any

import numpy as np

from jacket.rings import Domain, Field

MOST_PIECES = 100_000
MOST_NESTED = 600
"""Python's stack must hold a frame for each level of an expression."""

_MOST_SHOWN_LEVELS = 40


def identity_of(value: Any) -> Hashable:
    """Holds nothing that can change, and tells equal values of different types apart."""
    if isinstance(value, Domain):
        return Domain, value.ring
    if hasattr(value, "_description"):  # Operators are compared by `Description.matches`.
        return Description, hash(value)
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
        self.operands: list[Description] = [
            one._description for one in arguments if hasattr(one, "_description")
        ]
        self.pieces: int = sum(one.pieces for one in self.operands) or 1
        self.depth: int = 1 + max((one.depth for one in self.operands), default=0)
        arrays = [one for one in (*arguments, *options.values()) if isinstance(one, np.ndarray)]
        self.nbytes: int = sum(one.nbytes for one in self.operands) + sum(x.nbytes for x in arrays)
        if self.pieces > MOST_PIECES:
            raise ValueError(
                f"an operator may have up to {MOST_PIECES:,} pieces, and this would have "
                f"{self.pieces:,}; apply a shorter one in a loop"
            )
        if self.depth > MOST_NESTED:
            raise ValueError(
                f"an operator may be nested up to {MOST_NESTED} deep; "
                "keep its pieces in a list, and pass them all to one call of jk.compose"
            )

    def matches(self, other: Description) -> bool:
        """Whether the two calls are the same at every level."""
        pairs = [(self, other)]
        while pairs:
            ours, theirs = pairs.pop()
            if ours is not theirs:
                if ours.identity != theirs.identity:
                    return False
                pairs += zip(ours.operands, theirs.operands, strict=True)
        return True

    def __str__(self) -> str:
        return self._text(_MOST_SHOWN_LEVELS)

    def _text(self, levels: int) -> str:
        if levels == 0:
            return "..."
        shown = [
            one._description._text(levels - 1) if hasattr(one, "_description") else _shown(one)
            for one in self.arguments
        ]
        if self.function is getattr:
            return f"{shown[0]}.{self.arguments[1]}"
        shown += [f"{name}={_shown(value)}" for name, value in self.options.items()]
        return f"{self.function.__name__}({', '.join(shown)})"

    def reduce(self) -> tuple[Any, ...]:
        options = {name: _stored(value) for name, value in self.options.items()}
        return partial(self.function, **options) if options else self.function, self.arguments
