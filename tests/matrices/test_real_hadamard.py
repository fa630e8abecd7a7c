import pickle

import numpy as np
import pytest

import jacket as jk
from helpers import assert_close, signal

# Paley I over 11^3 and 3^7, and Paley II over 5^4.
PRIME_POWER_ORDERS = [1332, 2188, 1252]
MODEL_LENGTHS = [
    768,
    960,
    1000,
    1536,
    1600,
    3584,
    5120,
    10944,
    11008,
    13696,
    13824,
    14336,
    18944,
    29568,
]


@pytest.mark.parametrize("n", [1, 2, *range(4, 668, 4), *PRIME_POWER_ORDERS])
def test_is_a_normalised_hadamard_matrix(n):
    matrix = jk.real_hadamard(n)
    dense = matrix.dense(float)
    np.testing.assert_array_equal(np.abs(dense), 1)
    np.testing.assert_array_equal(np.r_[dense[0], dense[:, 0]], 1)
    np.testing.assert_array_equal(dense @ dense.T, n * np.eye(n))
    x = signal((3, n), np.float32)
    assert_close(jk.ght(x, matrix), x @ dense.T)
    assert_close(jk.ight(x, matrix), x @ dense / n)


@pytest.mark.parametrize("n", MODEL_LENGTHS)
def test_lengths_of_language_models(n):
    assert jk.plan(jk.real_hadamard(n), np.float32).verify().max_error < 1e-5


def test_a_core_need_not_be_symmetric():
    matrix, x = jk.real_hadamard(12), signal(12, np.int64)
    assert not np.array_equal(matrix.dense(), matrix.dense().T)
    np.testing.assert_allclose(jk.ight(jk.ght(x, matrix), matrix), x, atol=1e-14)


@pytest.mark.parametrize("n", [1, 2, 8, 12, 20, 28, 36, 44, 240, 244, 344, 504, 1332])
def test_a_symmetric_matrix_undoes_itself(n):
    matrix = jk.real_hadamard(n, symmetric=True)
    dense, x = matrix.dense(float), signal((3, n))
    np.testing.assert_array_equal(dense, dense.T)
    np.testing.assert_array_equal(np.abs(dense), 1)
    np.testing.assert_array_equal(dense[0], 1)
    np.testing.assert_array_equal(dense @ dense, n * np.eye(n))
    assert_close(jk.ght(x, matrix), x @ dense)
    assert_close(jk.ght(jk.ght(x, matrix, norm="ortho"), matrix, norm="ortho"), x)
    assert pickle.loads(pickle.dumps(matrix)) == matrix


def test_an_order_with_no_symmetric_matrix_is_refused():
    with pytest.raises(ValueError, match=r"no symmetric.*order 92.*88 and 96"):
        jk.real_hadamard(92, symmetric=True)
    with pytest.raises(TypeError, match="symmetric must be True or False"):
        jk.real_hadamard(12, symmetric="no")
    assert jk.real_hadamard(12, symmetric=False) == jk.real_hadamard(12)


def test_a_later_core_does_not_replace_an_earlier_product():
    # 4 x 324 would be cheaper.
    assert [factor.order for factor in jk.real_hadamard(16 * 81).factors] == [36, 36]


@pytest.mark.parametrize(
    ("n", "cores"),
    [(1536, [12]), (960, [20, 12]), (13824, [12, 12, 12]), (29568, [44, 28, 12]), (11008, [172])],
)
def test_the_choice_of_factors_is_small_and_fixed(n, cores):
    assert [factor.order for factor in jk.real_hadamard(n).factors[:-1]] == cores


def test_refusals_name_the_nearest_orders():
    with pytest.raises(ValueError, match=r"multiple of 4.*8 and 12"):
        jk.real_hadamard(10)
    with pytest.raises(ValueError, match=r"no construction.*664 and 672"):
        jk.real_hadamard(668)
    with pytest.raises(ValueError, match=r"n=1024.*real_hadamard\(768\)"):
        jk.wht(np.ones(768))
