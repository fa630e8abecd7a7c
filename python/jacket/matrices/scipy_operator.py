"""An operator as SciPy's `LinearOperator`. This is imported only when one is asked for."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import DTypeLike
from scipy.sparse.linalg import LinearOperator

from jacket._checks import Array, as_array
from jacket.matrices.operator import Operator


def _dtype_for(operator: Operator, given: DTypeLike | None) -> np.dtype[Any]:
    if operator.ring not in (None, object):
        if given is None or np.dtype(given).kind not in "iu":
            raise TypeError(f"{operator!r} is over a finite ring, so it needs an integer dtype")
        return np.dtype(given)
    # The product with no signals shows the type of the entries, even if they are exact objects.
    natural = (operator @ np.empty((operator.shape[1], 0))).dtype
    dtype: np.dtype[Any] = np.dtype(natural if given is None else given)
    if not np.can_cast(operator.dtype if dtype.kind in "iu" else natural, dtype, "same_kind"):
        raise TypeError(f"{dtype} cannot hold the products of {operator!r}; use {natural}")
    return dtype


def as_linear_operator(operator: Operator, given: DTypeLike | None) -> Any:
    dtype = _dtype_for(operator, given)

    def converting(multiply: Callable[[Array], Array]) -> Callable[[Any], Array]:
        def product(x: Any) -> Array:
            x = as_array(x, "the input")
            return multiply(x.astype(dtype) if x.dtype.kind in "biu" and dtype.kind in "fc" else x)

        return product

    forward, adjoint = converting(operator.matmat), converting(operator.rmatmat)
    return LinearOperator(operator.shape, forward, adjoint, forward, dtype, adjoint)
