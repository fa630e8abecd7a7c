"""Hands stages to the C++ engine."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from jacket import _core
from jacket._checks import Array, packed
from jacket.planning.dtypes import is_bfloat16, is_half
from jacket.planning.stages import MOVES, Stage
from jacket.rings import Domain, Field, Residues
from jacket.rings.finite import FiniteDomain
from jacket.rings.primes import is_prime

LARGEST_TABULATED_FIELD = 2**20

Run = Callable[[Any, Any, Any, Any], "Array | None"]
"""`run(x, axis, out, workers)` returns the result, or None unless its arguments are plain."""


@dataclass(frozen=True)
class Program:
    run: Run
    describe: Callable[[], str]


def _is_modular(domain: FiniteDomain) -> bool:
    integers = isinstance(domain, Residues) or (domain.size < 2**64 and is_prime(domain.size))
    return integers and domain.size % 2 == 1


def runs_natively(domain: Domain, dtype: np.dtype[Any]) -> bool:
    if isinstance(domain, FiniteDomain):
        return _is_modular(domain) or (
            isinstance(domain, Field) and domain.size <= LARGEST_TABULATED_FIELD
        )
    return dtype.char not in "OgG"


def _fields(stage: Stage, *, floating: bool) -> _core._Stage:
    numbers, integers = np.empty(0, complex), stage.values.ravel()
    if stage.kind in ("signs", "sign_diagonal"):
        integers = packed(integers)
    elif stage.has_root:
        twisted = [stage.root.order.bit_length() - 2, int(stage.transposed)]
        integers = np.array(
            [stage.root.value, *(twisted if stage.kind == "twisted" else [])], np.uint64
        )
    elif stage.has_constants and floating:
        numbers, integers = integers.astype(complex), np.empty(0, np.uint64)
    return _core.Kind[stage.kind], stage.order, stage.stride, numbers, integers.astype(np.uint64)


def _finite_format(domain: FiniteDomain) -> tuple[tuple[Any, Any], _core.Storage]:
    storage = _core.Storage[domain.dtype.name]
    if isinstance(domain, Field) and not _is_modular(domain):
        return domain.tables, storage
    return (
        _core.Element.modular32 if domain.size < 2**31 else _core.Element.modular64,
        domain.size,
    ), storage


def _is_real_arithmetic(stage: Stage) -> bool:
    return not (stage.has_root or stage.values.dtype.kind == "c" or stage.kind in MOVES)


def compile_stages(
    stages: Sequence[Stage], length: int, domain: Domain, dtype: np.dtype[Any]
) -> Program:
    parts, storage = 1, _core.Storage.element
    if isinstance(domain, FiniteDomain):
        ring, storage = _finite_format(domain)
    elif is_half(dtype):
        ring = _core.Element.float32, 0
        storage = _core.Storage.bfloat16 if is_bfloat16(dtype) else _core.Storage.float16
    elif dtype.kind == "c" and all(map(_is_real_arithmetic, stages)):
        # A real matrix treats the two parts alike, in half the multiplications.
        ring, parts = (_core.Element[np.finfo(dtype).dtype.name], 0), 2
    else:
        ring = _core.Element[dtype.name], 0
    fields = [_fields(stage, floating=dtype.kind not in "iu") for stage in stages]
    return Program(*_core.compile(ring, storage, dtype, parts, length, fields))
