"""A backend for `scipy.fft`, and so for all of SciPy that is built on it.

It serves the `fft`, `rfft` and `hfft` families in one, two and n dimensions, with SciPy's dtypes,
layout and workers. The rest goes to the backend that was set before it, or else to SciPy: other
transforms, long double, the arrays of other libraries, and the wording of errors.

>>> import scipy.fft
>>> with scipy.fft.set_backend(jk.scipy_fft):
...     scipy.fft.rfft([1, 2, 3, 4])
array([10.+0.j, -2.+2.j, -2.+0.j])
"""

from __future__ import annotations

import contextlib
import operator
import sys
from collections.abc import Callable
from typing import Any

import numpy as np

from jacket._checks import Array
from jacket.planning.families import FOURIER, FROM_HALF, TO_HALF
from jacket.planning.route import FORWARD, INVERSE, Call

__all__ = ["__ua_domain__", "__ua_function__"]

__ua_domain__ = "numpy.scipy.fft"

# The family and the direction of each. `hfft` is the forward transform of a half spectrum.
_KINDS = {
    "fft": (FOURIER, FORWARD),
    "ifft": (FOURIER, INVERSE),
    "rfft": (TO_HALF, FORWARD),
    "irfft": (FROM_HALF, INVERSE),
    "hfft": (FROM_HALF, FORWARD),
    "ihfft": (TO_HALF, INVERSE),
}


def _listed(value: Any) -> list[int]:
    return list(map(operator.index, value if np.ndim(value) else [value]))


def _in_one(x: Any, n: Any = None, axis: Any = -1, *rest: Any, **more: Any) -> tuple[Any, ...]:
    return x, n if n is None else operator.index(n), operator.index(axis), *_options(*rest, **more)


def _in_two(
    x: Any, s: Any = None, axes: Any = (-2, -1), *rest: Any, **more: Any
) -> tuple[Any, ...]:
    return _in_any(x, s, axes, *rest, **more)


def _in_any(x: Any, s: Any = None, axes: Any = None, *rest: Any, **more: Any) -> tuple[Any, ...]:
    n = s if s is None else _listed(s)
    axis = _listed(range(-(np.ndim(x) if n is None else len(n)), 0) if axes is None else axes)
    return x, n, axis, *_options(*rest, **more)


def _options(
    norm: Any = None, overwrite_x: Any = None, workers: Any = None, *, plan: Any = None
) -> tuple[Any, ...]:
    return norm, overwrite_x, workers, plan


_SERVED = {
    name + suffix: (*kind, arguments)
    for name, kind in _KINDS.items()
    for suffix, arguments in {"": _in_one, "2": _in_two, "n": _in_any}.items()
}


def _out_for(call: Call, x: Array, *, overwrite: bool) -> Array | None:
    """SciPy's results are in C order, where jacket's follow the input."""
    half = call.family.half_spectrum
    if x.flags.c_contiguous:
        fits = x.dtype.kind == "c" and x.dtype.isnative and call.n is None and not half
        return x if overwrite and fits and x.flags.writeable else None
    dtype = np.result_type(x.dtype if x.dtype.kind in "fc" else float, np.complex64)
    return np.empty(call.geometry(x.shape)[1], np.finfo(dtype).dtype if half == "input" else dtype)


def _serve(name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> Array | None:
    family, inverse, arguments = _SERVED[name]
    x, n, axis, norm, overwrite_x, workers, plan = arguments(*args, **kwargs)
    if plan is not None or axis == [] or not isinstance(x, (np.ndarray, list, tuple)):
        return None
    x = np.asarray(x)
    if x.dtype.char not in "?bBhHiIlLqQefdFD":
        return None
    if x.dtype.char == "e":
        x = x.astype(np.float32)
    if workers is None:
        workers = sys.modules["scipy.fft"].get_workers()
    call = Call(family, None, None, None, inverse, norm, axis, n, None, workers)
    result: Array = call.run(x, _out_for(call, x, overwrite=overwrite_x))
    return result


def __ua_function__(  # noqa: N807
    method: Callable[..., Any], args: tuple[Any, ...], kwargs: dict[str, Any]
) -> Any:
    try:
        result = _serve(method.__name__, args, kwargs) if method.__name__ in _SERVED else None
    except (TypeError, ValueError):  # Nothing was written, and callers expect SciPy's error.
        result = None
    if result is not None:
        return result
    # What is left goes to the next backend. As the global one this has replaced SciPy's own, so
    # there may be none.
    fft = sys.modules["scipy.fft"]
    with fft.skip_backend(sys.modules[__name__]), contextlib.suppress(NotImplementedError):
        return method(*args, **kwargs)
    with fft.set_backend("scipy", only=True):
        return method(*args, **kwargs)
