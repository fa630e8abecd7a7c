"""What computes a call on a tensor: the engine, PyTorch's own operations, or nothing but shapes."""

from __future__ import annotations

from typing import Any

import numpy as np
import torch

from jacket import _core
from jacket._checks import Array
from jacket.planning.array_library import ArrayLibrary, taken_shape
from jacket.planning.dtypes import RAW_BFLOAT16, DType, is_bfloat16
from jacket.planning.route import Call
from jacket.rings import NUMBERS

_NAMES = "bool int8 int16 int32 int64 uint8 uint16 uint32 uint64 float16 float32 float64"
_DTYPES: dict[Any, DType] = {
    getattr(torch, name): np.dtype(name) for name in [*_NAMES.split(), "complex64", "complex128"]
} | {torch.bfloat16: RAW_BFLOAT16}


_SHARED_DTYPES = frozenset(_DTYPES.values()) - {RAW_BFLOAT16}


def _numpy_dtype(dtype: Any) -> DType:
    if dtype not in _DTYPES:
        raise TypeError(f"jacket does not compute in {dtype}; convert the tensor with .float()")
    return _DTYPES[dtype]


def _torch_dtype(dtype: DType) -> Any:
    if not is_bfloat16(dtype) and dtype not in _DTYPES.values():
        raise TypeError(f"the result would have dtype {dtype}, which no tensor can hold")
    return torch.bfloat16 if is_bfloat16(dtype) else getattr(torch, dtype.name)


def as_array(tensor: Any) -> Array:
    """A view of a CPU tensor's memory."""
    if _DTYPES.get(tensor.dtype, RAW_BFLOAT16) is RAW_BFLOAT16:
        dtype = _numpy_dtype(tensor.dtype)  # This refuses any other type that NumPy lacks.
        return np.asarray(tensor.detach().view(torch.int16).numpy().view(dtype))
    array: Array = (tensor.detach() if tensor.requires_grad else tensor).numpy()
    return array


def as_tensor(array: Array) -> Any:
    if array.dtype in _SHARED_DTYPES:
        return torch.from_numpy(array)
    dtype = _torch_dtype(array.dtype)  # This refuses all but bfloat16.
    return torch.from_numpy(array.view(np.int16)).view(dtype)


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
    out = None if dtype is None else np.empty((0, *lengths), _numpy_dtype(dtype))
    batch = np.empty((0, *sizes), _numpy_dtype(x.dtype))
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
    return torch.empty_permuted(shape, layout, dtype=_torch_dtype(empty.dtype), device=x.device)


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
        with torch._C._DisableAutocast():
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
