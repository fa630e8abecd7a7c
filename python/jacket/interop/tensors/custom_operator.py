"""Registers `jacket::transform`, and takes calls on tensors to it.

Its derivatives are a kernel for the Autograd key, as those of PyTorch's own operators are. That
needs a few private names, but `register_autograd` has no forward mode and fails under `torch.func`,
and an `autograd.Function` around the operator would be lost from traced programs. All of those
names are looked up on import, so that `eager.py` can take over if one is missing.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial, reduce
from operator import or_
from typing import Any

import torch
from torch._C import (
    DispatchKey,
    DispatchKeySet,
    _AutoDispatchBelowAutograd,
    _dispatch_keys,
    _dispatch_tls_local_include_set,
    _has_torch_function_unary,
    _is_fwd_grad_enabled,
)
from torch._functorch.utils import enable_single_level_autograd_function
from torch.autograd import forward_ad
from torch.autograd.forward_ad import _current_level, _set_fwd_grad_enabled  # noqa: F401
from torch.autograd.function import _SingleLevelFunction
from torch.compiler import is_compiling

from jacket import _core
from jacket.interop.tensors import kernels
from jacket.interop.tensors.derivatives import Linear
from jacket.interop.tensors.encoding import SCHEMA, decoded, encoded
from jacket.interop.tensors.kernels import DTYPES, as_array, as_tensor
from jacket.planning.route import Call, convert_and_run, route_arrays, routes

_unpack_dual = torch._unpack_dual
_PLAIN_KEYS = "CPU", "BackendSelect", "ADInplaceOrView", "AutogradCPU", "AutocastCPU"
_OTHER_KEYS = ~reduce(
    or_, (DispatchKeySet(getattr(DispatchKey, name)) for name in _PLAIN_KEYS)
).raw_repr()

_library = torch.library.Library("jacket", "DEF")
_library.define(
    f"transform(Tensor x, {SCHEMA}, ScalarType? dtype) -> Tensor",
    tags=(torch.Tag.pt2_compliant_tag, torch.Tag.needs_exact_strides),
)
_transform = torch.ops.jacket.transform.default


def _kernel(compute: Callable[..., Any]) -> Callable[..., Any]:
    return lambda x, *arguments: compute(x, decoded(x, *arguments[:-1]), arguments[-1])


class _Linear(Linear, _SingleLevelFunction):  # type: ignore[misc]
    pass


def _is_differentiated(x: Any) -> bool:
    if x.requires_grad and torch.is_grad_enabled():
        return True
    return _is_fwd_grad_enabled() and _tangent(x) is not None


def _tangent(x: Any) -> Any:
    return _unpack_dual(x, 0).tangent if x.is_floating_point() or x.is_complex() else None


def _with_autograd(x: Any, *arguments: Any) -> Any:
    backward, forward = torch.is_grad_enabled(), _is_fwd_grad_enabled()

    def below_autograd(x: Any) -> Any:
        # A Function turns both modes off, but the outer levels of `torch.func` still need them.
        with (
            torch.set_grad_enabled(backward),
            _set_fwd_grad_enabled(forward),
            _AutoDispatchBelowAutograd(),
        ):
            return _transform(x, *arguments)

    if not _is_differentiated(x):
        return below_autograd(x)
    with enable_single_level_autograd_function():
        return _Linear.apply(x, decoded(x, *arguments[:-1]), below_autograd, run)


def _batched(_: Any, dimensions: tuple[Any, ...], x: Any, *arguments: Any) -> tuple[Any, int]:
    *head, axis, n, block, workers, dtype = arguments
    shifted = [one + 1 for one in _core.checked_axes(axis, x.ndim - 1)]
    return _transform(x.movedim(dimensions[0], 0), *head, shifted, n, block, workers, dtype), 0


_library.impl("transform", _kernel(kernels.on_cpu), "CPU")
_library.impl("transform", _kernel(kernels.on_any_device), "CompositeExplicitAutograd")
_library.impl("transform", _with_autograd, "Autograd")
torch.library.register_fake(_transform, _kernel(kernels.without_values), lib=_library)
torch.library.register_vmap(_transform, _batched, lib=_library)


def _is_unobserved(x: Any) -> bool:
    """Whether the dispatcher would only take `x` to autograd and to the CPU's kernel.

    Those are then called directly, as the dispatcher takes many times as long as a short transform.
    """
    if is_compiling() or _has_torch_function_unary(x):
        return False
    keys = _dispatch_keys(x).raw_repr() | _dispatch_tls_local_include_set().raw_repr()
    return not keys & _OTHER_KEYS


def run(call: Call, x: Any, out: Any) -> Any:
    if out is not None:
        return _run_into(call, x, out)
    if not _is_unobserved(x):
        kernels.require_dense(x, "the input")
        return _transform(x, *encoded(call), None)
    if x.requires_grad or forward_ad._current_level >= 0:
        return _Linear.apply(x, call, partial(kernels.on_cpu, call=call), run)
    routes.setdefault(torch.Tensor, _route)
    return kernels.on_cpu(x, call)


def _route(
    index: Any, family: Any, ring: Any, dtype: Any, parameter: Any, inverse: Any, norm: Any,
    x: Any, axis: Any, n: Any, block: Any, out: Any, workers: Any,
) -> Any:  # fmt: skip
    """Does what `run` would for a tensor that nothing follows, but makes no `Call` on the way."""
    route = convert_and_run
    if out is None and _is_unobserved(x) and not x.requires_grad and forward_ad._current_level < 0:
        route, x = route_arrays, _core.view_of_tensor(x, DTYPES)
    result = route(
        index, family, ring, dtype, parameter, inverse, norm, x, axis, n, block, out, workers
    )
    return result if route is convert_and_run else as_tensor(result)


def _run_into(call: Call, x: Any, out: Any) -> Any:
    kernels.check_out(x, out)
    if _is_unobserved(x) and _is_unobserved(out):
        call.run(as_array(x), as_array(out))
        torch.autograd.graph.increment_version(out)  # so that a stale use in a graph is caught
        return out
    return kernels.copied_into(out, _transform(x, *encoded(call), out.dtype))
