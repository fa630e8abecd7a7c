"""A Matrix as SciPy's linear operator."""

from fractions import Fraction
from unittest import mock

import numpy as np
import pylops
import pytest
from scipy.sparse.linalg import aslinearoperator, lsqr

import jacket as jk
from helpers import assert_close, signal

MATRICES = [jk.sylvester(8, "sequency"), jk.randomised(jk.k2(3), 1), jk.k6(2 + 1j), jk.bifore(8)]


@pytest.mark.parametrize("matrix", MATRICES, ids=repr)
def test_linear_operator_has_the_true_adjoint(matrix):
    operator, dense = aslinearoperator(matrix), matrix.dense()
    x = signal((matrix.order, 3), complex)
    assert_close(operator @ x, dense @ x)
    assert_close(operator.H @ x, dense.conj().T @ x)
    assert_close(operator.rmatvec(x[:, 0]), dense.conj().T @ x[:, 0])
    np.testing.assert_allclose(lsqr(operator, dense @ x[:, 0], atol=1e-13, btol=1e-13)[0], x[:, 0])


@pytest.mark.parametrize(
    "matrix", [*MATRICES, jk.select([3, 0], 4), jk.k2(Fraction(1, 2))], ids=repr
)
def test_linear_operator_is_floating(matrix):
    operator, dense = matrix.linear_operator(), matrix.dense(complex)
    assert operator.dtype == (complex if dense.imag.any() else float)
    x, y = (signal((length, 3), np.int64) for length in matrix.shape[::-1])
    assert (operator @ x).dtype == (operator @ x[:, 0]).dtype == operator.dtype
    assert_close(operator @ x, dense @ x)
    assert_close(operator.H @ y, dense.conj().T @ y)
    assert_close(matrix.matmat(x * 1.0), dense @ x)


def test_linear_operator_takes_all_columns_in_one_call():
    operator = jk.sylvester(8).linear_operator(np.float32)
    with mock.patch.object(jk.Operator, "_product", wraps=lambda x, _: x) as product:
        operator @ np.ones((8, 50), int)
    assert [call.args[0].dtype for call in product.call_args_list] == [np.float32]


def test_linear_operator_refuses_a_dtype_that_cannot_hold_its_products():
    finite = jk.fourier(4, ring=jk.Zmod(5))
    for matrix, dtype in (jk.fourier(4), float), (jk.k2(2.5), int), (finite, None):
        with pytest.raises(TypeError, match=r"cannot hold|finite ring"):
            matrix.linear_operator(dtype)
    assert (finite.linear_operator(int) @ np.ones(4, int)).tolist() == [4, 0, 0, 0]


def test_pylops_stacks_and_solves():
    matrix, x = jk.sylvester(16), np.eye(16)[3] / 4
    operator = pylops.aslinearoperator(matrix.linear_operator())
    assert_close(pylops.VStack([operator, operator]) @ x, np.tile(matrix.dense() @ x, 2))
    assert_close(pylops.optimization.sparsity.omp(operator, matrix @ x, niter_outer=2)[0], x)
