"""A Matrix as SciPy's linear operator."""

import numpy as np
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
