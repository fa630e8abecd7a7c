"""Calls on tensors through PyTorch's public names alone, for a version that lacks private ones.

These have gradients, but they cannot be compiled, traced or exported.
"""

from __future__ import annotations

from typing import Any

import torch

from jacket.interop.tensors import kernels
from jacket.interop.tensors.derivatives import Linear
from jacket.planning.route import Call


class _Linear(Linear, torch.autograd.Function):  # type: ignore[misc]
    pass


def run(call: Call, x: Any, out: Any) -> Any:
    if torch.jit.is_tracing() or type(x) not in (torch.Tensor, torch.nn.Parameter):
        raise TypeError(f"with PyTorch {torch.__version__}, jacket takes only eager, plain tensors")
    kernels.require_dense(x, "the input")
    kernel = kernels.on_cpu if x.is_cpu else kernels.on_any_device

    def compute(x: Any) -> Any:
        return kernel(x.resolve_conj().resolve_neg(), call, None if out is None else out.dtype)

    if out is None:
        return _Linear.apply(x, call, compute, run)
    kernels.check_out(x, out)
    return kernels.copied_into(out, compute(x))
