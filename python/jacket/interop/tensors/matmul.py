"""`@` between a tensor and an operator, which `torch.compile` finds by `__torch_function__`."""

from __future__ import annotations

import operator
import sys
from typing import Any

import torch

from jacket.interop.tensors.encoding import run_while_compiling
from jacket.matrices.operator import Operator


@run_while_compiling
def keep_operands_in_order() -> None:
    """The compiler swaps the operands of `M @ x`, and has no entry to say that it did.

    If its table ever moves, the AttributeError hides `__torch_function__`, which breaks the graph.
    """
    if "torch._dynamo" in sys.modules:
        reflected = torch._dynamo.variables.builtin.BUILTIN_TO_TENSOR_RFN_MAP
        reflected.setdefault(operator.matmul, torch.Tensor.__rmatmul__)


def torch_function(function: Any, _types: Any, args: Any, kwargs: Any = None) -> Any:
    if kwargs or function.__name__ not in ("matmul", "__matmul__", "__rmatmul__"):
        return NotImplemented
    left, right = args[::-1] if function.__name__ == "__rmatmul__" else args
    return left.__matmul__(right) if isinstance(left, Operator) else right.__rmatmul__(left)
