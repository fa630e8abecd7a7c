"""`@` between a tensor and an operator, which PyTorch finds through `__torch_function__`."""

from __future__ import annotations

import inspect
import sys
from typing import Any

import torch

from jacket.interop.tensors.encoding import run_while_compiling
from jacket.matrices.operator import Operator

_SPELLINGS = "matmul", "linalg_matmul", "imatmul", "__matmul__", "__rmatmul__"

# The compiler traces `M @ x` as `x.matmul(M)`, and passes on no sign that it swapped the two. The
# only trace of the swap is this variable, in this method of its `BuiltinVariable`.
_SWAPPING_METHOD, _SWAPPED_OPERAND = "_handle_insert_op_in_graph", "tmp"


@run_while_compiling
def _can_tell_the_order() -> bool:
    """False for a compiler that works otherwise, which must then break its graph at a product."""
    builtins = sys.modules.get("torch._dynamo.variables.builtin")
    method = getattr(getattr(builtins, "BuiltinVariable", None), _SWAPPING_METHOD, None)
    return method is not None and _SWAPPED_OPERAND in method.__code__.co_varnames


@run_while_compiling
def _compiler_swapped_operands() -> bool:
    frame = inspect.currentframe()
    while frame is not None and frame.f_code.co_name != _SWAPPING_METHOD:
        frame = frame.f_back
    swapped = None if frame is None else frame.f_locals.get(_SWAPPED_OPERAND)
    return isinstance(getattr(swapped, "value", None), Operator)


def torch_function(function: Any, _types: Any, args: Any, kwargs: Any = None) -> Any:
    named = {name: value for name, value in (kwargs or {}).items() if value is not None}
    operands = [*args, *(named.pop(name) for name in ("input", "other") if name in named)]
    if named or function.__name__ not in _SPELLINGS:
        return NotImplemented
    is_swapped = function.__name__ == "__rmatmul__"
    if torch.compiler.is_dynamo_compiling() and not is_swapped:
        if not _can_tell_the_order():
            torch._dynamo.graph_break()  # The product then runs eagerly, in its true order.
        is_swapped = _compiler_swapped_operands()
    left, right = operands[::-1] if is_swapped else operands
    return left.__matmul__(right) if isinstance(left, Operator) else right.__rmatmul__(left)
