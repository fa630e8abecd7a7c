"""Registers `jacket::transform`, and takes calls on tensors to it.

Its derivatives are a kernel for the Autograd key, as those of PyTorch's own operators are. That
needs a few private names, but `register_autograd` has no forward mode and fails under `torch.func`,
and an `autograd.Function` around the operator would be lost from traced programs.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial, reduce
from operator import or_
from typing import Any

import torch
from torch import _C
from torch._functorch.utils import enable_single_level_autograd_function
from torch.autograd import forward_ad
from torch.autograd.function import _SingleLevelFunction

from jacket import _core
from jacket.interop.tensors import kernels
from jacket.interop.tensors.encoding import SCHEMA, decoded, encoded, listed
from jacket.interop.tensors.kernels import as_array, as_tensor
from jacket.planning.families import FROM_HALF, TO_HALF
from jacket.planning.route import Call, add_route, convert_and_run, route_arrays

_library = torch.library.Library("jacket", "DEF")
_library.define(
    f"transform(Tensor x, {SCHEMA}, ScalarType? dtype) -> Tensor",
    tags=(torch.Tag.pt2_compliant_tag, torch.Tag.needs_exact_strides),
)
_transform = torch.ops.jacket.transform.default


def _kernel(compute: Callable[..., Any]) -> Callable[..., Any]:
    return lambda x, *arguments: compute(x, decoded(x, *arguments[:-1]), arguments[-1])


class _Linear(_SingleLevelFunction):  # type: ignore[misc]
    @staticmethod
    def forward(ctx: Any, x: Any, call: Call, compute: Callable[[Any], Any]) -> Any:
        ctx.call, ctx.shape, ctx.dtype = call, x.shape, x.dtype
        return compute(x)

    @staticmethod
    def backward(ctx: Any, gradient: Any) -> tuple[Any, None, None]:
        """The conjugate transpose, which is not the inverse when entries are off the circle."""
        if ctx.call.family.half_spectrum:
            result = _real_adjoint(ctx.call, gradient, ctx.shape)
        else:
            transposed = ctx.call.transposed()._replace(n=None)
            result = run(transposed, gradient.conj(), None).conj()
        if ctx.call.n is not None:
            result = kernels.resized(result, ctx.shape)
        return (result if ctx.dtype.is_complex else result.real).to(ctx.dtype), None, None

    @staticmethod
    def jvp(ctx: Any, tangent: Any, *_: None) -> Any:
        return run(ctx.call, tangent, None)


def _real_adjoint(call: Call, gradient: Any, input_shape: Any) -> Any:
    """The opposite real DFT at the same scale. A value with a conjugate stands for both."""
    axes = _core.checked_axes(call.axis, gradient.ndim)
    if not axes:
        return gradient
    last, lengths = axes[-1], [gradient.shape[axis] for axis in axes]
    to_half = call.family is TO_HALF
    if to_half:
        given = (listed(call.n, len(axes), "n") or [-1])[-1]
        lengths[-1] = input_shape[last] if given == -1 else given
    k = torch.arange(lengths[-1] // 2 + 1, device=gradient.device)
    counts = (1 + ((k > 0) & (2 * k < lengths[-1]))).reshape(-1, *[1] * (gradient.ndim - last - 1))
    opposite = call._replace(
        family=FROM_HALF if to_half else TO_HALF,
        inverse=not call.inverse,
        norm={"forward": "backward", "ortho": "ortho"}.get(call.norm, "forward"),
        n=lengths,
    )
    return (
        run(opposite, gradient / counts, None)
        if to_half
        else run(opposite, gradient, None) * counts
    )


def _is_differentiated(x: Any) -> bool:
    if x.requires_grad and torch.is_grad_enabled():
        return True
    return _C._is_fwd_grad_enabled() and _tangent(x) is not None


def _tangent(x: Any) -> Any:
    return torch._unpack_dual(x, 0).tangent if x.is_floating_point() or x.is_complex() else None


def _with_autograd(x: Any, *arguments: Any) -> Any:
    backward, forward = torch.is_grad_enabled(), _C._is_fwd_grad_enabled()

    def below_autograd(x: Any) -> Any:
        # A Function turns both modes off, but the outer levels of `torch.func` still need them.
        with (
            torch.set_grad_enabled(backward),
            forward_ad._set_fwd_grad_enabled(forward),
            _C._AutoDispatchBelowAutograd(),
        ):
            return _transform(x, *arguments)

    if not _is_differentiated(x):
        return below_autograd(x)
    with enable_single_level_autograd_function():
        return _Linear.apply(x, decoded(x, *arguments[:-1]), below_autograd)


def _batched(_: Any, dimensions: tuple[Any, ...], x: Any, *arguments: Any) -> tuple[Any, int]:
    *head, axis, n, block, workers, dtype = arguments
    shifted = [one + 1 for one in _core.checked_axes(axis, x.ndim - 1)]
    return _transform(x.movedim(dimensions[0], 0), *head, shifted, n, block, workers, dtype), 0


_library.impl("transform", _kernel(kernels.on_cpu), "CPU")
_library.impl("transform", _kernel(kernels.on_any_device), "CompositeExplicitAutograd")
_library.impl("transform", _with_autograd, "Autograd")
torch.library.register_fake(_transform, _kernel(kernels.without_values), lib=_library)
torch.library.register_vmap(_transform, _batched, lib=_library)

_PLAIN_KEYS = "CPU", "BackendSelect", "ADInplaceOrView", "AutogradCPU", "AutocastCPU"
_OTHER_KEYS = ~reduce(
    or_, (_C.DispatchKeySet(getattr(_C.DispatchKey, name)) for name in _PLAIN_KEYS)
).raw_repr()


# Looking these up in their modules for each call would take as long as calling them.
_is_compiling, _has_torch_function = torch.compiler.is_compiling, _C._has_torch_function_unary
_keys_of, _keys_of_thread = _C._dispatch_keys, _C._dispatch_tls_local_include_set


def _is_unobserved(x: Any) -> bool:
    """Whether the dispatcher would only take `x` to autograd and to the CPU's kernel.

    Those are then called directly, as the dispatcher takes many times as long as a short transform.
    """
    if _is_compiling() or _has_torch_function(x):
        return False
    keys = _keys_of(x).raw_repr() | _keys_of_thread().raw_repr()
    return not keys & _OTHER_KEYS


def _require_dense(tensor: Any, name: str) -> None:
    if tensor.is_nested:
        raise TypeError(f"{name} is a nested tensor; transform its parts, or pad it")
    if tensor.layout != torch.strided:
        raise TypeError(f"{name} has layout {tensor.layout}; convert it with .to_dense()")


def run(call: Call, x: Any, out: Any) -> Any:
    if call.axis is None:
        call = call._replace(axis=list(range(max(x.ndim, 1))))
    if out is not None:
        return _run_into(call, x, out)
    if not _is_unobserved(x):
        _require_dense(x, "the input")
        return _transform(x, *encoded(call), None)
    if x.requires_grad or forward_ad._current_level >= 0:
        return _Linear.apply(x, call, partial(kernels.on_cpu, call=call))
    add_route(torch.Tensor, _route)
    return kernels.on_cpu(x, call)


def _route(
    index: Any, family: Any, ring: Any, dtype: Any, parameter: Any, inverse: Any, norm: Any,
    x: Any, axis: Any, n: Any, block: Any, out: Any, workers: Any,
) -> Any:  # fmt: skip
    """Does what `run` would for a tensor that nothing follows, but makes no `Call` on the way."""
    route = convert_and_run
    if out is None and _is_unobserved(x) and not x.requires_grad and forward_ad._current_level < 0:
        route, x = route_arrays, as_array(x)
    result = route(
        index, family, ring, dtype, parameter, inverse, norm, x, axis, n, block, out, workers
    )
    return result if route is convert_and_run else as_tensor(result)


def _run_into(call: Call, x: Any, out: Any) -> Any:
    if not isinstance(out, torch.Tensor):
        raise TypeError(f"out must be a tensor when the input is one, not {type(out).__name__}")
    _require_dense(x, "the input")
    _require_dense(out, "out")
    if out.device != x.device:
        raise ValueError(f"out is on {out.device}, and the input on {x.device}")
    tracked = torch.is_grad_enabled() and (x.requires_grad or out.requires_grad)
    if tracked or any(forward_ad.unpack_dual(one).tangent is not None for one in (x, out)):
        raise ValueError("autograd cannot follow out=; leave it unset, or use torch.no_grad()")
    if _is_unobserved(x) and _is_unobserved(out):
        call.run(as_array(x), as_array(out))
        torch.autograd.graph.increment_version(out)  # so that a stale use in a graph is caught
        return out
    result = _transform(x, *encoded(call), out.dtype)
    if result.shape != out.shape:
        raise ValueError(f"out must have the result's shape {result.shape}, not {out.shape}")
    return out.copy_(result)
