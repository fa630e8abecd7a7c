"""From a dense matrix to its factors."""

import itertools

import numpy as np
import pytest
import scipy.linalg
from hypothesis import given, settings
from hypothesis import strategies as st

import jacket as jk
from helpers import assert_close, shuffled, signal

S, F, H = jk.sylvester, jk.fourier, jk.real_hadamard


def novel(order, seed):
    """A jacket matrix of width 1 with random phases, which no catalogue can hold."""
    phases = np.exp(2j * np.pi * np.random.default_rng(seed).random((order // 2, 1)))
    phases[0] = 1
    half = F(order // 2).dense()
    return np.block([[half, phases * half], [half, -phases * half]])


def orders(matrices):
    return sorted(matrix.order for matrix in matrices)


PRODUCTS = [
    (S(64), [2] * 6),
    (F(64), [64]),
    (F((4, 8, 2)), [2, 4, 8]),
    (jk.kron(jk.k2(2), jk.k2(2), jk.k2(0.3j)), [4, 4, 4]),
    (jk.kron(jk.k4(), jk.k4(), jk.k1()), [2, 8, 8]),
    (jk.kron(H(12), H(20)), [12, 20]),
    (H(48), [2, 2, 12]),
    (jk.kron(jk.bifore(8), jk.bifore(16)), [8, 16]),
    (jk.kron(novel(8, 1), novel(16, 2)), [8, 16]),
    (H(172), [172]),
    (jk.k2(-1), [2, 2]),
    (jk.k1(), [2]),
]


@pytest.mark.parametrize(
    ("matrix", "sizes"), PRODUCTS, ids=[repr(matrix) for matrix, _ in PRODUCTS]
)
def test_decompose_finds_the_primary_factors(matrix, sizes):
    K = shuffled(matrix)
    found = jk.decompose(K)
    assert orders(found.factors) == sizes
    assert all(
        jk.is_jacket(factor.dense()) and jk.is_primary(factor.dense()) for factor in found.factors
    )
    np.testing.assert_allclose(
        K[np.ix_(found.rows, found.cols)], jk.kron(*found.factors), atol=1e-12
    )


@pytest.mark.parametrize(
    ("matrix", "sizes"),
    [*PRODUCTS, (jk.k6(2), [3, 4]), (F(360), [5, 8, 9]), (F((3, 9, 3)), [3, 3, 9]), (S(1), [1])],
    ids=repr,
)
@pytest.mark.parametrize("scaled", [False, True])
def test_factorise_sees_through_shuffles_and_scales(matrix, sizes, scaled, rng):
    A, n = shuffled(matrix), matrix.order
    if scaled:
        A = A * rng.uniform(0.1, 10, n) * np.exp(1j * rng.normal(size=(n, 1)))
    found = jk.factorise(A)
    assert orders(found.factors) == sizes
    np.testing.assert_allclose(found.dense(), A, rtol=1e-12)
    x = signal((2, n))
    assert_close(jk.plan(A).forward(x), x @ A.T, ulps=100)
    jk.plan(A).verify()


@settings(max_examples=25)
@given(
    st.lists(
        st.sampled_from([jk.k1(), jk.k2(2), jk.k2(1j), jk.k3(), jk.k4(), jk.k6(3), H(12)]),
        min_size=2,
        max_size=3,
    ),
    st.integers(0, 99),
)
def test_any_shuffled_product_decomposes(factors, seed):
    while np.prod(orders(factors)) > 300:
        factors.pop()
    K = shuffled(jk.kron(*factors), seed)
    found = jk.decompose(K)
    assert len(found.factors) == len(factors)
    np.testing.assert_allclose(
        K[np.ix_(found.rows, found.cols)], jk.kron(*found.factors), atol=1e-12
    )


def test_a_primary_matrix_can_have_other_factors():
    matrix = jk.dagger(jk.b3(), H(12))
    assert jk.jacket_width(matrix) == 6
    assert jk.is_primary(matrix)
    assert orders(jk.factorise(matrix).factors) == [3, 12]


def kinds(array):
    return [stage.kind for stage in jk.plan(array).stages]


def test_what_plans_make_of_arrays():
    assert kinds(scipy.linalg.hadamard(256)) == kinds(S(256)) == ["walsh"]
    assert kinds(scipy.linalg.hadamard(64) / 8) == ["walsh", "diagonal"]
    assert kinds(scipy.linalg.dft(128)) == ["fourier"]
    assert kinds(np.kron(jk.k2(3), S(8))) == ["walsh", "centre_weighted"]
    for matrix, kind in (
        (F(81), "fourier"),
        (jk.k4(), "quadriphase"),
        (jk.generalised(64, 2), "twisted"),
    ):
        assert kinds(shuffled(matrix)) == ["permutation", kind, "permutation"]
    assert kinds(H(36).dense()) == ["signs"]
    assert "factor (no structure found)" in str(jk.plan(H(36).dense()))


@pytest.mark.parametrize(
    "A",
    [
        shuffled(jk.kron(H(12), jk.k2(3))),
        shuffled(jk.kron(H(12), jk.k2(3))) * np.arange(3, 51) * np.arange(7, 55)[:, None],
        shuffled(jk.kron(jk.k2(3), S(4))) * (10**12 + np.arange(16)),
    ],
    ids=["shuffled", "scaled", "scales that floats would merge"],
)
def test_an_integer_array_stays_exact(A):
    x = signal(len(A), np.int64) * (2**55 // np.abs(A).sum(1).max()) + 1
    assert jk.ght(x, A).dtype == np.int64
    assert jk.ght(x, A).tolist() == jk.ght(x.astype(object), A).tolist() == (A @ x).tolist()


@pytest.mark.parametrize(
    "matrix", [jk.kron(jk.k6(np.pi), jk.k4()), F(512), jk.kron(novel(8, 3), F(6))], ids=repr
)
def test_single_precision_and_rounded_entries(matrix):
    A = shuffled(matrix)
    sizes = orders(jk.factorise(A).factors)
    assert orders(jk.factorise(A.astype(np.complex64)).factors) == sizes
    jk.plan(A.astype(np.complex64)).verify()
    rounded = A.round(5)
    assert not jk.is_gbh(rounded)
    with pytest.raises(ValueError, match="tol="):
        jk.factorise(rounded)
    for tol in 1e-5, 1e-4:
        found = jk.factorise(rounded, tol=tol)
        assert orders(found.factors) == sizes
        np.testing.assert_allclose(found.dense(), A, rtol=2e-5)
        assert orders(jk.decompose(rounded, tol=tol).factors) == orders(jk.decompose(A).factors)
        assert jk.butson_order(rounded, tol=tol) == jk.butson_order(A)


def test_nearly_equal_values_are_told_apart():
    assert jk.is_primary(jk.k2(1 + 1e-7))
    A = shuffled(jk.kron(jk.k2(2), jk.k2(2 + 1e-7)))
    np.testing.assert_allclose(jk.factorise(A).dense(), A, rtol=1e-13)


@pytest.mark.parametrize(
    "function",
    [
        jk.decompose,
        jk.factorise,
        jk.plan,
        jk.is_primary,
        jk.jacket_width,
        jk.normalise,
        jk.butson_order,
    ],
)
def test_a_matrix_that_is_not_gbh_is_refused(function):
    A = scipy.linalg.hadamard(16, float)
    A[9, 4] *= -1
    with pytest.raises(ValueError, match="rows 0 and 9"):
        function(A)
    A[9, 4] = np.nan
    with pytest.raises(ValueError, match="row 9, column 4"):
        function(A)
    assert not jk.is_gbh(A)
    assert not jk.is_jacket(A)


def test_one_slightly_wrong_entry_of_a_large_matrix_is_found():
    A = jk.reverse_jacket(1024, 3j).dense() * np.logspace(-9, 9, 1024)[:, None]
    assert jk.is_gbh(A)
    A[700, 300] *= 1 + 1e-6
    assert not jk.is_gbh(A)


def test_a_matrix_with_no_jacket_form_is_refused():
    for matrix, cause in (jk.b3(), "odd"), (-S(4).dense(), "no row is all 1"):
        with pytest.raises(ValueError, match=cause):
            jk.decompose(matrix)


def test_a_search_past_its_budget():
    A = shuffled(jk.kron(jk.k4(), jk.k4()))
    for search in (
        jk.is_primary,
        jk.decompose,
        lambda a, budget: jk.equivalent(a, a[::-1], budget=budget),
    ):
        with pytest.raises(jk.SearchBudgetError, match="budget"):
            search(A, budget=1)
    np.testing.assert_allclose(jk.factorise(A, budget=1).dense(), A)


@pytest.mark.parametrize(
    "matrix", [S(64), F(30), H(48), H(92), H(156), jk.kron(jk.k6(2), jk.k4())], ids=repr
)
def test_equivalent_finds_the_permutations(matrix):
    A, B = shuffled(matrix, 1), shuffled(matrix, 2)
    np.testing.assert_array_equal(A[np.ix_(*jk.equivalent(A, B))], B)


def test_equivalent_agrees_with_brute_force():
    matrices = [
        m.dense()
        for m in (
            S(4),
            jk.k2(-1),
            jk.k2(2),
            jk.k2(-2),
            jk.k2(0.5),
            F(4),
            jk.k2(-1j),
            jk.randomised(S(4), 1),
        )
    ]
    permutations = [list(order) for order in itertools.permutations(range(4))]
    for A, B in itertools.product(matrices, repeat=2):
        exists = any(
            np.array_equal(A[rows][:, cols], B) for rows in permutations for cols in permutations
        )
        assert (jk.equivalent(A, B) is not None) == exists


def test_matrices_that_differ_only_in_structure_are_not_equivalent():
    paley = jk.matrices.cores.core(24)(np.arange(24)[:, None], np.arange(24))
    assert jk.equivalent(H(24), 1 - 2 * paley.astype(int)) is None
    assert jk.equivalent(F((4, 4)), F((2, 2, 4))) is None
    assert jk.equivalent(S(4), S(8)) is None


def test_butson_orders():
    matrices = [
        S(1),
        S(8),
        jk.b3(),
        jk.k4(),
        F(1000),
        jk.k6(1j),
        jk.k2(np.exp(2j * np.pi / 97)),
        jk.k2(np.exp(1j)),
    ]
    assert [jk.butson_order(matrix) for matrix in matrices] == [1, 2, 3, 4, 1000, 12, 194, None]


def test_normalise(rng):
    A = jk.k6(2).dense() * rng.normal(size=12) * rng.normal(size=(12, 1))
    assert_close(jk.normalise(A).dense(), jk.k6(2).dense())
    assert_close(jk.normalise(jk.asmatrix(A)).dense(), jk.k6(2).dense())
