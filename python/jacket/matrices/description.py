"""The public call that makes an operator, which is also its repr, its identity and its pickle."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from functools import cached_property, partial
from typing import Any

import numpy as np

from jacket._checks import Array
from jacket.rings import Domain, Field

MOST_PIECES = 100_000
MOST_NESTED = 600
"""Python's stack must hold a frame for each level of an expression."""

_MOST_SHOWN_LEVELS = 40


class _Entries:
    """An array that nothing will change. It is hashed by a sample, so a new one is barely read."""

    def __init__(self, array: Array) -> None:
        self._array = array
        sample = array.ravel()[:: array.size // 128 | 1]
        self._hash = hash((array.shape, sample.tobytes()))

    @cached_property
    def _digest(self) -> Hashable:
        import hashlib  # Loading OpenSSL would be a tenth of the time to import jacket.

        contents = np.ascontiguousarray(self._array).view(np.uint8).data
        return self._array.shape, self._array.dtype.str, hashlib.sha256(contents).digest()

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, _Entries)
            and self._hash == other._hash
            and self._digest == other._digest
        )


def identity_of(value: Any) -> Hashable:
    """Tells equal values of different types apart, and what could change from all else."""
    if type(value) is int:
        return value
    if isinstance(value, np.ndarray):
        return (
            (value.shape, identity_of(tuple(value.flat)))
            if value.dtype == object
            else _Entries(value)
        )
    if isinstance(value, Domain):
        return Domain, value.ring
    if isinstance(value, tuple):
        return tuple(map(identity_of, value))
    hashed_by: object = type(value).__hash__
    may_change = value is not None and hashed_by in (None, object.__hash__)
    return object() if may_change else (type(value), value)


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
        self.options: dict[str, Any] = {}
        self.operands: list[Description] = []
        identity: list[Hashable] = [function]
        pieces = depth = nbytes = 0
        structure = hash(function)
        for value in arguments:
            operand = getattr(value, "_description", None)
            if operand is None:
                identity.append(identity_of(value))
                nbytes += getattr(value, "nbytes", 0)
                continue
            self.operands.append(operand)
            identity.append((Description, value._hash))  # `matches` compares the operands.
            pieces, depth = pieces + operand.pieces, max(depth, operand.depth)
            nbytes, structure = nbytes + operand.nbytes, hash((structure, operand.structure))
        for name, value in options.items():
            if value is not None and getattr(value, "ring", value) is not None:
                self.options[name] = value
                identity.append((name, identity_of(value)))
                nbytes += getattr(value, "nbytes", 0)
        self.identity, self.structure, self.nbytes = tuple(identity), structure, nbytes
        self.pieces, self.depth = pieces or 1, depth + 1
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
