"""The derivatives of a transform, which is linear, as the methods of an autograd function."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import torch

from jacket import _core
from jacket.interop.tensors import kernels
from jacket.interop.tensors.encoding import listed
from jacket.planning.families import FROM_HALF, TO_HALF
from jacket.planning.route import Call

Run = Callable[[Call, Any, Any], Any]
"""`run(call, x, out)`, which autograd can follow."""


class Linear:
    @staticmethod
    def forward(ctx: Any, x: Any, call: Call, compute: Callable[[Any], Any], run: Run) -> Any:
        result = compute(x)
        # The caller may change its lists and arrays before the backward pass, so they are copied.
        axis = listed(call.axis, 1, "axis") or []
        n, block = listed(call.n, len(axis), "n"), listed(call.block, len(axis), "block")
        ctx.call = call._replace(axis=axis, n=n, block=block)
        ctx.shape, ctx.dtype, ctx.run = x.shape, x.dtype, run
        return result

    @staticmethod
    def backward(ctx: Any, gradient: Any) -> tuple[Any, None, None, None]:
        """The conjugate transpose, which is not the inverse when entries are off the circle."""
        if ctx.call.family.half_spectrum:
            result = _real_adjoint(ctx.call, gradient, ctx.shape, ctx.run)
        else:
            transposed = ctx.call.transposed()._replace(n=None)
            result = ctx.run(transposed, gradient.conj(), None).conj()
        if ctx.call.n is not None:
            result = kernels.resized(result, ctx.shape)
        return (result if ctx.dtype.is_complex else result.real).to(ctx.dtype), None, None, None

    @staticmethod
    def jvp(ctx: Any, tangent: Any, *_: None) -> Any:
        return ctx.run(ctx.call, tangent, None)


def _real_adjoint(call: Call, gradient: Any, input_shape: Any, run: Run) -> Any:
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
