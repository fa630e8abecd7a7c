"""PyTorch: CPU tensors share their memory with the engine, and autograd sees a linear map."""

from __future__ import annotations

from typing import Any

import torch

from jacket import _core
from jacket._checks import Array
from jacket.planning.dtypes import RAW_BFLOAT16, is_bfloat16
from jacket.planning.route import Call
from jacket.planning.sources import matrix_source


def _require_cpu(tensor: Any, name: str) -> None:
    if tensor.device.type != "cpu":
        raise ValueError(
            f"jacket runs on the CPU, and {name} is on {tensor.device}; move it with .cpu()"
        )
    if tensor.layout != torch.strided:
        raise TypeError(f"{name} has layout {tensor.layout}; convert it with .to_dense()")


def _as_array(tensor: Any) -> Array:
    plain = tensor.detach().resolve_conj().resolve_neg()
    array: Array = (
        plain.view(torch.int16).numpy().view(RAW_BFLOAT16)
        if plain.dtype == torch.bfloat16
        else plain.numpy()
    )
    return array


def _as_tensor(array: Array) -> Any:
    if is_bfloat16(array.dtype):
        return torch.from_numpy(array.view("int16")).view(torch.bfloat16)
    return torch.from_numpy(array)


class _Linear(torch.autograd.Function):  # type: ignore[misc]
    @staticmethod
    def forward(x: Any, call: Call) -> Any:
        return _as_tensor(call.run(_as_array(x)))

    @staticmethod
    def setup_context(ctx: Any, inputs: tuple[Any, Call], output: Any) -> None:  # noqa: ARG004
        ctx.dtype, ctx.shape, ctx.call = inputs[0].dtype, inputs[0].shape, inputs[1]

    @staticmethod
    def backward(ctx: Any, gradient: Any) -> tuple[Any, None]:
        """The conjugate transpose, which is not the inverse when entries are off the circle."""
        call, result = ctx.call, gradient.conj()
        axes, _ = _core.geometry(ctx.shape, call.axis, call.n, call.block)
        matrices = call.matrices([order for _, order in axes], len(ctx.shape))
        for (axis, order), matrix in zip(axes, matrices, strict=True):
            source = matrix_source(matrix, transposed=True)
            result = _Linear.apply(
                result, call._replace(source=source, axis=axis, n=None, block=order)
            )
        # Negative padding cuts.
        pairs = zip(ctx.shape[::-1], result.shape[::-1], strict=True)
        result = torch.nn.functional.pad(
            result, [k for old, new in pairs for k in (0, old - new)]
        ).conj()
        return (result if ctx.dtype.is_complex else result.real).to(ctx.dtype), None

    @staticmethod
    def jvp(ctx: Any, tangent: Any, _: None) -> Any:
        return _Linear.apply(tangent, ctx.call)

    @staticmethod
    def vmap(_: Any, dimensions: tuple[int, None], x: Any, call: Call) -> tuple[Any, int]:
        shifted = call._replace(axis=[k + 1 for k in _core.checked_axes(call.axis, x.ndim - 1)])
        return _Linear.apply(x.movedim(dimensions[0], 0), shifted), 0


def run(call: Call, x: Any, out: Any) -> Any:
    _require_cpu(x, "the input")
    if out is None:
        return _Linear.apply(x, call)
    if not isinstance(out, torch.Tensor):
        raise TypeError(f"out must be a tensor when the input is one, not {type(out).__name__}")
    _require_cpu(out, "out")
    tracked = torch.is_grad_enabled() and (x.requires_grad or out.requires_grad)
    if tracked or torch.autograd.forward_ad.unpack_dual(x).tangent is not None:
        raise ValueError("autograd cannot follow out=; leave it unset, or use torch.no_grad()")
    if out.is_conj() or out.is_neg():
        raise ValueError("out is a lazily conjugated or negated view; pass a plain tensor")
    call.run(_as_array(x), _as_array(out))
    torch.autograd.graph.increment_version(out)  # so that a stale use in a graph is caught
    return out
