"""Direct routes to the engine, for plain input of a dtype that has been through the checks once.

Each returns None, having changed nothing, if the call needs the checked path after all.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from jacket._checks import Array
from jacket.planning.dtypes import DType
from jacket.planning.job import Job
from jacket.planning.native import Run
from jacket.planning.transform import Transform
from jacket.rings import NUMBERS, Residues
from jacket.rings.numbers import largest_magnitude


def _converting(run: Run, dtype: DType) -> Run:
    def convert_and_run(x: Any, axis: Any, out: Any, workers: Any) -> Array | None:
        if out is not None or type(x) is not np.ndarray or not x.flags.c_contiguous:
            return None
        result = x.astype(dtype)
        return run(result, axis, result, workers)

    return convert_and_run


def _within(limit: int, run: Run) -> Run:
    def check_and_run(x: Any, axis: Any, out: Any, workers: Any) -> Array | None:
        small = type(x) is np.ndarray and largest_magnitude(x) <= limit
        return run(x, axis, out, workers) if small else None

    return check_and_run


def shortcut(transform: Transform, planned: DType | None, given: DType) -> Run | None:
    domain = transform.matrix._domain
    if isinstance(domain, Residues) and given.kind in "biu" and np.can_cast(given, domain.dtype):
        dtype = domain.dtype
    elif domain is NUMBERS and not any(
        one is not None and one.kind == "O" for one in (given, planned)
    ):
        dtype = Job([(transform, 0)], planned).numeric_dtype(np.zeros(0, given))
    else:
        return None
    program = transform.program(dtype)
    if program is None:
        return None
    run = program.run if dtype == given else _converting(program.run, dtype)
    if domain is not NUMBERS or given.kind not in "biu" or dtype.char in "dD":
        return run
    if dtype.kind == "i" and transform.integer_gain:
        return _within(np.iinfo(dtype).max // transform.integer_gain, run)
    return None
