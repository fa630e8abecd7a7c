"""What computes a call on a tensor: the engine, PyTorch's own operations, or nothing but shapes."""

from __future__ import annotations

import contextlib
from typing import Any

import numpy as np
import torch
from torch.autograd import forward_ad

from jacket import _core
from jacket._checks import Array
from jacket.planning.array_library import ArrayLibrary, taken_shape
from jacket.planning.dtypes import RAW_BFLOAT16, is_bfloat16
from jacket.planning.route import Call
from jacket.rings import NUMBERS

_NAMES = "bool int8 int16 int32 int64 uint8 uint16 uint32 uint64 float16 float32 float64"


class _Counterparts(dict[Any, Any]):
    """Maps each of PyTorch's dtypes to NumPy's, and each of NumPy's to PyTorch's."""

    def __missing__(self, dtype: Any) -> Any:
        if isinstance(dtype, torch.dtype):
            raise TypeError(f"jacket does not compute in {dtype}; convert the tensor with .float()")
        if not is_bfloat16(dtype):
            raise TypeError(f"the result would have dtype {dtype}, which no tensor can hold")
        return torch.bfloat16


_PAIRS = [
    *(
        (getattr(torch, name), np.dtype(name))
        for name in [*_NAMES.split(), "complex64", "complex128"]
    ),
    (torch.bfloat16, RAW_BFLOAT16),
]
DTYPES = _Counterparts([*_PAIRS, *(pair[::-1] for pair in _PAIRS)])


def as_array(tensor: Any) -> Array:
    """A view of a CPU tensor's memory. The engine puts the view's transform in a new tensor."""
    return _core.view_of_tensor(tensor, DTYPES)


def as_tensor(result: Array) -> Any:
    """The tensor that the engine filled, or a copy of a result that NumPy made."""
    base: Any = result.base
    if type(base) is tuple:
        return base[1]
    steps = [stride // result.itemsize for stride in result.strides]
    tensor = torch.empty_strided(result.shape, steps, dtype=DTYPES[result.dtype], device="cpu")
    as_array(tensor)[...] = result
    return tensor


def on_cpu(x: Any, call: Call, dtype: Any = None) -> Any:
    """`dtype` is that of the user's `out`. The result is laid out as `x` is."""
    if dtype is not None:
        result = without_values(x, call, dtype)
        call.run(as_array(x), as_array(result))
        return result
    return as_tensor(call.run(as_array(x)))


def _example(size: Any) -> int:
    """A size, or the value that a symbolic one has now, which leaves it symbolic."""
    return size if isinstance(size, int) else size.node.hint or 0


def without_values(x: Any, call: Call, dtype: Any = None) -> Any:
    """An uninitialised result. An empty batch gives its dtype, and raises what the engine would."""
    axes = _core.checked_axes(call.axis, x.ndim)
    n = None if call.n is None else list(map(_example, call.n))
    sizes = [_example(size) if axis in axes else 1 for axis, size in enumerate(x.shape)]
    _, lengths = call._replace(n=n).geometry(sizes)
    rows = call.result_length()
    lengths = tuple(rows if rows and axis in axes else one for axis, one in enumerate(lengths))
    out = None if dtype is None else np.empty((0, *lengths), DTYPES[dtype])
    batch = np.empty((0, *sizes), DTYPES[x.dtype])
    empty = call._replace(axis=[axis + 1 for axis in axes], n=n).run(batch, out)

    shape = [rows if rows and axis in axes else one for axis, one in enumerate(x.shape)]
    for axis, length in zip(axes, call.n or (), strict=False):
        shape[axis] = shape[axis] if _example(length) == -1 else length
    if axes and (half := call.family.half_spectrum):
        length = shape[axes[-1]]
        doubled = 2 * (length - 1) if call.n is None else length
        shape[axes[-1]] = length // 2 + 1 if half == "result" else doubled
    # As the engine does: axes that show an order take it, and the others keep their places.
    distances = [_example(x.stride(k)) * (_example(x.shape[k]) > 1) for k in range(x.ndim)]
    ordered = iter(sorted(np.flatnonzero(distances).tolist(), key=lambda k: -distances[k]))
    layout = [next(ordered) if distance else k for k, distance in enumerate(distances)]
    return torch.empty_permuted(shape, layout, dtype=DTYPES[empty.dtype], device=x.device)


class _Tensors(ArrayLibrary):
    library = torch

    def _constant(self, constants: Array, x: Any) -> Any:
        return torch.tensor(constants).to(x.device, x.dtype)

    def add(self, a: Any, b: Any) -> Any:
        return a + b

    def subtract(self, a: Any, b: Any) -> Any:
        return a - b

    def times(self, x: Any, constants: Array) -> Any:
        return x * self._constant(constants, x)

    def matmul(self, constants: Array, x: Any) -> Any:
        device = x.device.type
        casts = torch.amp.is_autocast_available(device)
        with torch.autocast(device, enabled=False) if casts else contextlib.nullcontext():
            return self._constant(constants, x) @ x

    def take(self, x: Any, rows: Array) -> Any:
        return x[torch.tensor(rows).to(x.device)]

    def is_complex(self, x: Any) -> bool:
        return bool(x.is_complex())

    def from_parts(self, real: Any, imaginary: Any) -> Any:
        return torch.complex(real, imaginary)


def resized(x: Any, shape: Any) -> Any:
    """Cut, or padded with zeros, at the end of each axis. Negative padding cuts."""
    pairs = zip(reversed(shape), reversed(x.shape), strict=True)
    return torch.constant_pad_nd(x, [change for new, old in pairs for change in (0, new - old)])


def on_any_device(x: Any, call: Call, dtype: Any = None) -> Any:
    """The plan's stages as PyTorch's operations. Integers go to the CPU, which checks them."""
    result = without_values(x, call, dtype)
    axes, shape = call.geometry(x.shape)
    if not axes:
        return result.copy_(x)
    if not (x.is_floating_point() or x.is_complex()):
        return result.copy_(on_cpu(x.cpu(), call, dtype))
    runner = call.runner([order for _, order in axes], x.ndim)
    working = torch.float32 if result.element_size() == 2 else result.dtype
    if runner.half:
        working = torch.promote_types(working, torch.complex64)
    signals = resized(x.to(working), taken_shape(shape, axes, runner.half))
    return result.copy_(_Tensors(NUMBERS).run_axes(runner.stages(NUMBERS), signals, axes))


def require_dense(tensor: Any, name: str) -> None:
    if tensor.is_nested:
        raise TypeError(f"{name} is a nested tensor; transform its parts, or pad it")
    if tensor.layout != torch.strided:
        raise TypeError(f"{name} has layout {tensor.layout}; convert it with .to_dense()")


def check_out(x: Any, out: Any) -> None:
    if not isinstance(out, torch.Tensor):
        raise TypeError(f"out must be a tensor when the input is one, not {type(out).__name__}")
    require_dense(x, "the input")
    require_dense(out, "out")
    if out.device != x.device:
        raise ValueError(f"out is on {out.device}, and the input on {x.device}")
    tracked = torch.is_grad_enabled() and (x.requires_grad or out.requires_grad)
    if tracked or any(forward_ad.unpack_dual(one).tangent is not None for one in (x, out)):
        raise ValueError("autograd cannot follow out=; leave it unset, or use torch.no_grad()")


def copied_into(out: Any, result: Any) -> Any:
    if result.shape != out.shape:
        raise ValueError(f"out must have the result's shape {result.shape}, not {out.shape}")
    return out.copy_(result)
