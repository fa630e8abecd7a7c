"""What a call computes in and what it returns, in every ring, and which values it must check."""

from __future__ import annotations

from typing import Any

import numpy as np

from jacket import _core
from jacket._checks import Array
from jacket.planning import dtypes, numpy_path, overflow
from jacket.planning.cache import Run
from jacket.planning.dtypes import OBJECT, DType
from jacket.planning.runner import Runner
from jacket.rings import NUMBERS, OBJECTS, Field, domain_for
from jacket.rings.finite import FiniteDomain


def checked_run(runner: Runner, planned: DType | None, given: DType, wanted: DType | None) -> Run:
    """For a plan's dtype, the input's and that of `out`."""
    if runner.half:
        return _on_halves(runner, given, wanted)
    if isinstance(runner.domain, FiniteDomain):
        return _in_finite_ring(runner, runner.domain, planned, given, wanted)
    if needs_objects(runner, planned, given):
        return _on_objects(runner, wanted)
    return _on_numbers(runner, planned, given, wanted)


def needs_objects(runner: Runner, planned: DType | None, given: DType) -> bool:
    if given.kind == "O" or (planned is not None and planned.kind == "O"):
        return True
    wants_floats = given.kind not in "biu" or (planned is not None and planned.kind != "i")
    return runner.domain is OBJECTS and not (wants_floats and runner.is_numeric)


def numeric_dtype(runner: Runner, planned: DType | None, given: DType) -> DType:
    exact = given.kind in "biu" and runner.integer_gain is not None
    return dtypes.result_dtype(given, planned, is_complex=runner.is_complex, exact=exact)


def _on_numbers(runner: Runner, planned: DType | None, given: DType, wanted: DType | None) -> Run:
    dtype = numeric_dtype(runner, planned, given)
    if wanted is not None:
        dtype = dtypes.dtype_for_out(dtype, wanted)
    if dtype.kind in "iu":
        return overflow.refusing_overflow(runner, given, dtype)
    if given.kind in "biu" and planned is not None and planned.kind != "i":
        return overflow.refusing_rounding(runner, given, planned, dtype)
    return runner.function(dtype, dtype)


def _on_halves(runner: Runner, given: DType, wanted: DType | None) -> Run:
    """The dtypes are those of `numpy.fft.rfft` and `irfft`."""
    if given.kind == "O":
        raise TypeError("a real DFT takes no objects; convert them with .astype, or use dft")
    if given.kind == "c" and runner.half == "result":
        raise TypeError(f"a real DFT takes real signals, not {given}; use dft, or pass x.real")
    result = dtypes.result_dtype(given, None, is_complex=runner.half == "result", exact=False)
    if runner.half == "input" and result.kind == "c":
        result = np.finfo(result).dtype
    if wanted is not None:
        result = dtypes.dtype_for_out(result, wanted)
    working = dtypes.result_dtype(result, None, is_complex=True, exact=False)
    if runner.half == "result" or result.kind != "c":
        return runner.function(working, result)
    to_real = runner.function(working, np.finfo(result).dtype)

    def run(x: Array, axis: Any, n: Any, block: Any, out: Any, workers: Any) -> Array:
        return numpy_path.delivered(to_real(x, axis, n, block, None, workers), result, out)

    return run


def _on_objects(runner: Runner, wanted: DType | None) -> Run:
    if wanted is not None and wanted.kind != "O":
        raise TypeError(f"out must have dtype object to hold an exact result, not {wanted}")
    exactly = runner.function(OBJECT, OBJECT)

    def run(x: Array, axis: Any, n: Any, block: Any, out: Any, workers: Any) -> Array:
        floats = x.dtype.kind == "O" and any(isinstance(v, (float, complex)) for v in x.flat)
        if not (floats and domain_for(None, x) is NUMBERS and runner.is_numeric):
            return exactly(OBJECTS.array(x), axis, n, block, out, workers)
        numbers = np.array(x.tolist())
        roughly = _on_numbers(runner, None, numbers.dtype, None)
        return numpy_path.delivered(roughly(numbers, axis, n, block, None, workers), OBJECT, out)

    return run


def _in_finite_ring(
    runner: Runner, domain: FiniteDomain, planned: DType | None, given: DType, wanted: DType | None
) -> Run:
    if wanted is not None and not dtypes.holds_integers(wanted, domain.size - 1):
        raise TypeError(f"out has dtype {wanted}, which cannot hold the elements of {domain}")
    is_field = isinstance(domain, Field)
    result = planned or (np.dtype(domain.ring.dtypes[0]) if is_field else domain.dtype)
    engine_reads = given.kind in "biu" and runner.runs_natively(domain.dtype)
    to_objects = (wanted or result).kind == "O"
    compute = runner.function(domain.dtype, domain.dtype if to_objects else result)
    if engine_reads and not is_field and not to_objects:
        return compute

    def run(x: Array, axis: Any, n: Any, block: Any, out: Any, workers: Any) -> Array:
        if not engine_reads:
            x = domain.array(x)
        elif isinstance(domain, Field):
            domain.require_elements(x)
        if to_objects:
            elements = numpy_path.delivered(compute(x, axis, n, block, None, workers), OBJECT, out)
        else:
            elements = compute(x, axis, n, block, out, workers)
        return elements.view(domain.ring) if is_field and out is None else elements

    return run


def copy(x: Array, _axis: Any, _n: Any, _block: Any, out: Any, workers: Any) -> Array:
    """The transform along no axes."""
    _core.team_size(workers, 0)
    if x.dtype.kind != "O":
        dtypes.result_dtype(x.dtype, None, is_complex=False, exact=True)  # It must be numeric.
    if out is not None and not np.can_cast(x.dtype, out.dtype):
        raise TypeError(f"out has dtype {out.dtype}, which cannot hold a copy of {x.dtype}")
    return numpy_path.delivered(x, dtypes.native(x.dtype), out)
