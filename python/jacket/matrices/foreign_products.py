"""Products that another library starts, and would otherwise work out from the dense entries.

That is slow at best. Over a finite ring it is also wrong, as the sums are never reduced.
"""

from __future__ import annotations

import functools
import sys
from collections.abc import Callable, Sequence
from types import FrameType
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from jacket.matrices.operator import Operator

_SUMS_OF_PRODUCTS = {
    "dot", "vdot", "vecdot", "inner", "outer", "tensordot", "einsum", "kron", "matmul", "multi_dot",
    "matrix_power",
}  # fmt: skip


def _is_operator(value: Any) -> bool:
    return getattr(type(value), "__array_function__", None) is array_function


def _is_finite(value: Any) -> bool:
    return _is_operator(value) and value.ring not in (None, object)


def _outside_the_ring(name: str, operator: Operator) -> TypeError:
    return TypeError(
        f"{name} would leave the ring of {operator!r}; use `@` on a NumPy array, or pass .dense() "
        "for plain integers"
    )


def _replaced(value: Any, replace: Callable[[Operator], Any]) -> Any:
    if isinstance(value, Sequence) and not isinstance(value, (str, bytes, range, memoryview)):
        items = [_replaced(item, replace) for item in value]
        return tuple(items) if isinstance(value, tuple) else items
    return replace(value) if _is_operator(value) else value


def array_function(_: Operator, function: Any, _types: Any, args: Any, kwargs: Any) -> Any:
    """`np.dot` is the fast product. NumPy's other functions get the dense entries."""
    name = function.__name__
    if name in ("shape", "ndim") and args:
        return args[0].shape if name == "shape" else 2
    if (
        name in ("dot", "matmul")
        and len(args) == 2
        and not kwargs
        and {*map(np.ndim, args)} <= {1, 2}
    ):
        left, right = args
        return left @ right if _is_operator(left) else right.__rmatmul__(left)

    def dense(operator: Operator) -> Any:
        if _is_finite(operator) and name in _SUMS_OF_PRODUCTS:
            raise _outside_the_ring(f"np.{name}", operator)
        return np.asarray(operator)

    plain = {key: _replaced(value, dense) for key, value in kwargs.items()}
    return function(*_replaced(args, dense), **plain)


def array_wrap(operator: Operator) -> Callable[..., Any]:
    """Gives `np.matmul` over a finite ring its true result.

    `__array_ufunc__` would be the usual way. But with it NumPy no longer leaves `x @ M` to us, and
    a galois array on the left would then refuse the product.
    """
    if not _is_finite(operator):
        raise AttributeError("__array_wrap__")

    def wrap(result: Any, context: Any = None, is_scalar: bool | None = None) -> Any:  # noqa: FBT001
        # After a TypeError, NumPy tries again with fewer arguments, and that must fail too.
        if is_scalar is not None and (context is None or context[0].signature is None):
            return result[()] if is_scalar else result
        if is_scalar is None or context[0] is not np.matmul:
            raise _outside_the_ring("this product", operator)
        left, right = context[1][:2]
        return left @ right if _is_operator(left) else right.__rmatmul__(left)

    return wrap


def _deferring(dot: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
    @functools.wraps(dot)
    def deferring_dot(self: Any, other: Any) -> Any:
        if not _is_operator(other):
            return dot(self, other)
        result = other.__rmatmul__(self)
        return result if self.ndim == 1 else sys.modules["pandas"].DataFrame(result, self.index)

    return deferring_dot


@functools.cache
def _wrap_dot(table_type: Any) -> None:
    table_type.dot = _deferring(table_type.dot)


def make_pandas_defer() -> None:
    """pandas never leaves `@` to its right operand, so its `dot` is wrapped to do that for ours."""
    pandas = sys.modules.get("pandas")
    if pandas is not None and hasattr(pandas, "DataFrame"):
        _wrap_dot(pandas.DataFrame)
        _wrap_dot(pandas.Series)


def check_dense_use(operator: Operator, caller: FrameType) -> None:
    """Refuses the entries to the two products that ask for them without offering us the call."""
    place = caller.f_globals.get("__name__", "").partition(".")[0], caller.f_code.co_name
    if place == ("scipy", "_matmul_dispatch"):
        raise TypeError("the input is sparse; make it dense with .toarray()")
    if place == ("pandas", "dot"):  # It was imported after the latest operator was made.
        make_pandas_defer()
        if _is_finite(operator):
            raise _outside_the_ring("pandas", operator)
