"""Products that NumPy, pandas or SciPy start, and pandas' tables as input."""

import galois
import numpy as np
import pandas as pd
import pytest
import scipy.sparse

import jacket as jk
from helpers import assert_close, run_python, signal

F, X = jk.fourier(4, ring=jk.Zmod(769)), np.arange(700, 704)


@pytest.mark.parametrize(
    "product",
    [
        lambda: np.matmul(X, F),
        lambda: np.matmul(F, X),
        lambda: np.linalg.matmul(X, F),
        lambda: np.dot(X, F),
        lambda: np.dot(F, X.tolist()),
        lambda: pd.Series(X) @ F,
        lambda: pd.Series(X).dot(F),
        lambda: F @ pd.Series(X, dtype="Int64"),
        lambda: (pd.DataFrame([X], ["a"]) @ F).loc["a"],
    ],
)
def test_a_product_stays_in_the_ring(product):
    assert product().tolist() == [499, 643, 767, 122]


@pytest.mark.parametrize(
    "product",
    [
        lambda: np.einsum("j,jk", X, F),
        lambda: np.tensordot(X, F, 1),
        lambda: np.inner(X, F),
        lambda: np.matmul(X + 0.5, F),
        lambda: np.vecdot(X, F),
        lambda: np.linalg.multi_dot([X, F, F]),
        lambda: np.linalg.matrix_power(F, 2),
        lambda: np.dot(X, F, out=X.copy()),
    ],
)
def test_a_product_that_would_leave_the_ring_is_refused(product):
    with pytest.raises(TypeError, match="would leave the ring"):
        product()


def test_the_rest_of_numpy_sees_the_dense_entries():
    matrix, field = jk.k2(3), galois.GF(5)
    for function in np.abs, np.sum, np.linalg.det, lambda a: np.block([[a, a]]), np.transpose:
        np.testing.assert_array_equal(function(matrix), function(matrix.dense()))
    np.testing.assert_array_equal(np.abs(F), F.dense())
    assert np.shape(jk.sylvester(2**40)) == (2**40, 2**40)
    assert (field([1, 2]) @ jk.sylvester(2, ring=field)).tolist() == [3, 4]


def test_a_long_series_is_multiplied_by_the_fast_product():
    for product in pd.Series(np.ones(2**20)).__matmul__, lambda m: np.dot(np.ones(2**20), m):
        assert product(jk.sylvester(2**20))[:2].tolist() == [2**20, 0]


def test_pandas_may_be_imported_after_the_operator_is_made():
    run_python("""
        import pytest
        F = jk.fourier(4, ring=jk.Zmod(769))
        import pandas as pd
        with pytest.raises(TypeError, match="would leave the ring"):
            pd.Series([1, 2, 3, 4]) @ F
        assert pd.Series([1, 2]) @ pd.Series([3, 4]) == 11
    """)


@pytest.mark.parametrize("names", [["a", "b"], ["nnz", "requires_grad"], ["resolve_conj", "mask"]])
@pytest.mark.parametrize("dtypes", [["Float64"] * 2, ["Int64", "float32"], ["bool", "float64"]])
def test_a_table_of_any_numeric_columns_gives_floats(names, dtypes):
    values = np.array([[1.0, 2.5], [0, 4]])
    table = pd.DataFrame(values, columns=names).astype(dict(zip(names, dtypes, strict=True)))
    np.testing.assert_array_equal(jk.wht(table), jk.wht(values), strict=True)
    assert_close(jk.rdft(table), np.fft.rfft(values))
    assert_close(jk.convolve(table, [1, 1]), jk.convolve(values, [1, 1]))
    assert jk.wht(pd.Series([1, 2], names)).tolist() == [3, -1]


@pytest.mark.parametrize("kind", ["csr_array", "csc_matrix", "coo_array", "dia_array", "lil_array"])
def test_a_sparse_operand_is_refused_by_name(kind):
    sparse = getattr(scipy.sparse, kind)(signal((4, 4)))
    for product in lambda: sparse @ jk.sylvester(4), lambda: jk.sylvester(4) @ sparse:
        with pytest.raises(TypeError, match=r"\.toarray\(\)"):
            product()
