"""What a type checker sees. `make lint` runs mypy on this, which refuses an unneeded `ignore`."""

from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray
from typing_extensions import assert_type

import jacket as jk


class Tensor:
    def requires_grad_(self) -> "Tensor":
        return self


x = np.ones(4)
assert_type(jk.wht(x, norm="ortho", ordering="sequency"), NDArray[Any])
assert_type(jk.dft([1, 2], n=[4], axis=range(1), block=2), NDArray[Any])
assert_type(jk.irjt(x=[Fraction(1)] * 4, weight=2), NDArray[Any])
assert_type(jk.plan(jk.k2(2)).forward(x), NDArray[Any])
assert_type(jk.k2(2) @ x, NDArray[Any])
assert_type(jk.ght(Tensor(), jk.k2(2)), Tensor)
assert_type(jk.plan(jk.k2(2)).inverse(Tensor()), Tensor)
assert_type(Tensor() @ jk.k2(2), Tensor)
assert_type(jk.randomised(jk.kron(jk.k1(), x), 1), jk.Matrix)
assert_type(jk.kron(jk.identity(2), jk.k1()).H, jk.Operator)
assert_type(jk.convolve(x, [1, 2], "cyclic"), NDArray[Any])

jk.wht(x, norm="orto")  # type: ignore[call-overload]
jk.iwht(x, ordering="gray")  # type: ignore[call-overload]
jk.dft(x, axis=1.0)  # type: ignore[call-overload]
jk.plan(jk.k1()).forward(x, norm="orto")  # type: ignore[call-overload]
jk.sylvester(4, "gray")  # type: ignore[arg-type]
