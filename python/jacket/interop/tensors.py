"""PyTorch: CPU tensors share their memory with the engine, and autograd sees a linear map."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import torch

from jacket._checks import Array
from jacket.planning.dtypes import RAW_BFLOAT16, is_bfloat16
from jacket.planning.plan import Call, plan
from jacket.rings import NUMBERS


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


def _transform(call: Call, x: Any) -> Any:
    if x.dtype != torch.bfloat16 or _engine_takes_bfloat16(call):
        return _as_tensor(call.run(_as_array(x)))
    # NumPy cannot convert bfloat16, so PyTorch does.
    planned = call.steps[0][0].dtype
    keeps = planned is None or is_bfloat16(planned)
    if keeps:
        call = replace(call, steps=[(plan(step.matrix), axis) for step, axis in call.steps])
    result = _as_tensor(call.run(_as_array(x.float())))
    return result.bfloat16() if keeps and not result.is_complex() else result


def _engine_takes_bfloat16(call: Call) -> bool:
    (transform, _), *others = call.job().steps
    plain = not others and call.steps[0][0].dtype is None and transform.matrix._domain is NUMBERS
    return plain and not transform.is_complex


class _Linear(torch.autograd.Function):  # type: ignore[misc]
    @staticmethod
    def forward(x: Any, call: Call) -> Any:
        return _transform(call, x)

    @staticmethod
    def setup_context(ctx: Any, inputs: tuple[Any, Call], output: Any) -> None:  # noqa: ARG004
        ctx.dtype, ctx.call = inputs[0].dtype, inputs[1]

    @staticmethod
    def backward(ctx: Any, gradient: Any) -> tuple[Any, None]:
        """The conjugate transpose, which is not the inverse when entries are off the circle."""
        transposed = replace(
            ctx.call, steps=[(plan(step.matrix.T), axis) for step, axis in ctx.call.steps]
        )
        result = _Linear.apply(gradient.conj(), transposed).conj()
        return (result if ctx.dtype.is_complex else result.real).to(ctx.dtype), None

    @staticmethod
    def jvp(ctx: Any, tangent: Any, _: None) -> Any:
        return _Linear.apply(tangent, ctx.call)

    @staticmethod
    def vmap(_: Any, dimensions: tuple[int, None], x: Any, call: Call) -> tuple[Any, int]:
        shifted = replace(call, steps=[(step, axis + 1) for step, axis in call.steps])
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
    if x.dtype == torch.bfloat16 and not (out.dtype == x.dtype and _engine_takes_bfloat16(call)):
        if (
            out.dtype == x.dtype
            and out.shape == x.shape
            and (result := _transform(call, x)).dtype == x.dtype
        ):
            return out.copy_(result)
        x = x.float()
    call.run(_as_array(x), _as_array(out))
    torch.autograd.graph.increment_version(out)  # so that a stale use in a graph is caught
    return out


def resize(x: Any, shape: Sequence[int]) -> Any:
    # Negative padding cuts.
    changes = [
        amount
        for new, old in zip(shape[::-1], x.shape[::-1], strict=True)
        for amount in (0, new - old)
    ]
    return torch.nn.functional.pad(x, changes)
