"""Kronecker products and direct sums of any matrices, against NumPy, SciPy, SymPy and galois."""

import pickle
from fractions import Fraction
from functools import reduce

import galois
import numpy as np
import pytest
import scipy.linalg
import sympy
from hypothesis import given
from hypothesis import strategies as st

import jacket as jk
from helpers import FLOATS, assert_close, dense_product, offset_copy, signal
from jacket.matrices import blocks

A, S = jk.asoperator, jk.sylvester
SUBSETS = [[1, 0], [1, 1]]
GF9 = galois.GF(9)
RINGS = [jk.Zmod(2), jk.Zmod(12), jk.Zmod(998244353), jk.Zmod(2**61 - 1), jk.Zmod(2**64 - 59)]


def power(entries, count, ring=None):
    return jk.kron(*[A(entries, ring=ring)] * count)


def assert_products(operator, entries, dtype, batch=5):
    """Along rows and columns, from the right, and in place if it is square."""
    x = signal((batch, entries.shape[1]), dtype, seed=1)
    want = dense_product(entries, x)
    assert_close(jk.ght(x, operator), want)
    assert_close(jk.ght(x.T.copy(), operator, axis=0), want.T)
    y = signal((batch, entries.shape[0]), dtype, seed=2)
    assert_close(y @ operator, y @ entries)
    if x.shape == want.shape and jk.ght(x, operator).dtype == x.dtype:
        held = offset_copy(x, x.itemsize)
        assert_close(jk.ght(held, operator, out=held), want)


@pytest.mark.parametrize("dtype", [*FLOATS, np.int32, np.int64])
@pytest.mark.parametrize(
    "shapes",
    [
        *([(2, 2)] * count for count in (1, 2, 3, 4, 7, 10)),
        *([(order, order)] * 3 for order in range(3, 10)),
        [(32, 32), (2, 2), (17, 17)],
        [(6, 8), (20, 10), (5, 12)],
        [(1, 7), (7, 1), (1, 1), (2, 3)],
        [(300, 2), (2, 300)],
    ],
    ids=str,
)
def test_products_of_random_factors(shapes, dtype):
    pieces = [signal(shape, dtype, seed) for seed, shape in enumerate(shapes)]
    if np.dtype(dtype).kind == "i":
        pieces = [piece % 5 - 2 for piece in pieces]
    wide = [piece.astype(np.result_type(dtype, np.int64)) for piece in pieces]
    assert_products(jk.kron(*map(A, pieces)), reduce(np.kron, wide), dtype)


@pytest.mark.parametrize("dtype", ["f4", "c16", "i8"])
@pytest.mark.parametrize("count", [1, 3, 5, 10])
@pytest.mark.parametrize(
    "entries",
    [SUBSETS, [[1, 1], [0, 1]], [[1, 0], [-1, 1]], [[1, -1], [0, 1]], [[0, 1], [1, 1]]],
    ids=str,
)
def test_powers_that_only_add(entries, count, dtype):
    operator = power(entries, count)
    assert_products(operator, reduce(np.kron, [np.array(entries)] * count), dtype, batch=19)
    assert " 0 multiplications" in str(jk.plan(operator, dtype))


@st.composite
def sums_and_products(draw, ring=None, depth=2):
    """An operator, and its entries as Python integers."""
    kind = draw(st.sampled_from(["array", "array", "walsh", "identity"] + ["sum", "kron"] * depth))
    if kind == "array":
        rows = draw(st.integers(1, 7))
        shape = rows, draw(st.sampled_from([rows, rows, 1, 2, 5]))
        rng = np.random.default_rng(draw(st.integers(0, 99)))
        entries = rng.choice(draw(st.sampled_from([[0, 1], [1, -1], [0, 0, 1, -1, 3]])), shape)
        return A(entries, ring=ring), entries.astype(object)
    order = draw(st.sampled_from([1, 2, 8]))
    if kind == "identity" or (kind == "walsh" and ring is not None and ring.modulus % 2 == 0):
        return jk.identity(order + 1, ring=ring), np.eye(order + 1, dtype=int).astype(object)
    if kind == "walsh":
        return S(order, ring=ring), scipy.linalg.hadamard(order).astype(object)
    parts = draw(st.lists(sums_and_products(ring, depth - 1), min_size=1, max_size=3))
    operators, arrays = zip(*parts, *parts[-1:] * draw(st.integers(0, 1)), strict=True)
    if kind == "kron" and np.prod([max(array.shape) for array in arrays]) <= 400:
        return jk.kron(*operators), reduce(np.kron, arrays)
    return jk.block_diagonal(*operators), scipy.linalg.block_diag(*arrays)


@given(sums_and_products(), st.sampled_from(["f4", "f8", "c8", "i8", "g"]), st.integers(1, 40))
def test_any_tree_over_the_numbers(drawn, dtype, batch):
    operator, entries = drawn[0], drawn[1].astype(int)
    np.testing.assert_array_equal(operator.dense(), entries)
    np.testing.assert_array_equal(operator.T[-1], entries[:, -1])
    x = signal((batch, entries.shape[1]), int)
    np.testing.assert_array_equal(jk.ght(x.astype(dtype), operator), x @ entries.T)
    np.testing.assert_array_equal(operator @ x.T.astype(dtype, order="C"), entries @ x.T)
    y = signal((batch, len(entries)), int)
    np.testing.assert_array_equal(y.astype(dtype) @ operator, y @ entries)
    jk.plan(operator, dtype).verify()


@given(st.data(), st.sampled_from(RINGS))
def test_any_tree_over_residues(data, ring):
    operator, entries = data.draw(sums_and_products(ring))
    x = np.random.default_rng(0).integers(ring.modulus, size=(entries.shape[1], 3), dtype="u8")
    want = entries @ x.astype(object) % ring.modulus
    assert (operator @ x).tolist() == want.tolist()
    assert jk.ght(x.T.copy(), operator).tolist() == want.T.tolist()
    jk.plan(operator).verify()


def test_a_galois_field_shows_its_own_ring():
    first, second = GF9.Random((3, 3), seed=1), GF9.Random((2, 4), seed=2)
    x = GF9.Random((12, 5), seed=3)
    entries = (first[:, None, :, None] * second[:, None]).reshape(6, 12)
    assert np.array_equal(jk.kron(A(first), A(second)) @ x, entries @ x)
    assert np.array_equal(A(first).inverse.dense(), np.linalg.inv(first))


def test_objects_stay_exact():
    t = sympy.Symbol("t")
    factor = A([[Fraction(1, 2), t], [0, 3]])
    want = sympy.kronecker_product(*[sympy.Matrix([[sympy.S.Half, t], [0, 3]])] * 2).inv()
    got = jk.kron(factor, factor).inverse @ np.eye(4, dtype=int)
    assert (sympy.Matrix(got) - want).expand().is_zero_matrix


@pytest.mark.parametrize(
    "entries",
    [SUBSETS, [[2, 3], [1, 2]], [[2**31, 2**31 - 1], [2**31 + 1, 2**31]], scipy.linalg.pascal(20)],
    ids=["subsets", "small", "large", "pascal"],
)
def test_integers_of_determinant_one_have_an_integer_inverse(entries):
    inverse = A(entries).inverse
    assert inverse.dtype == np.int64
    assert inverse.dense().tolist() == sympy.Matrix(np.array(entries).tolist()).inv().tolist()


def test_other_integers_have_a_floating_inverse():
    assert_close(A([[2, 1], [0, 3]]).inverse @ [1, 1], np.linalg.solve([[2, 1], [0, 3]], [1, 1]))


def test_an_inverse_where_no_entry_is_a_unit():
    entries = [[2, 3], [3, 2]]
    want = sympy.Matrix(entries).inv_mod(6).tolist()
    assert A(entries, ring=jk.Zmod(6)).inverse.dense().tolist() == want


def test_the_units_of_rows_do_not_make_a_factor_singular():
    entries = np.array([[1e-200, 2e-200], [3e100, 4e100]])
    np.testing.assert_allclose(A(entries).inverse.dense(), [[-2e200, 1e-100], [1.5e200, -0.5e-100]])


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: A([[1, 2], [2, 4]]).inverse, "singular"),
        (lambda: A(scipy.linalg.hilbert(14)).inverse, "condition number"),
        (lambda: A([[1, 1], [1, 3]], ring=jk.Zmod(4)).inverse, "singular over"),
        (lambda: jk.kron(S(2), A([[0.0]])).inverse, "singular"),
        (lambda: jk.block_diagonal(A([[1, 2]]), A([[1], [2]])).inverse, r"shape is \(1, 2\)"),
        (lambda: A([1, 2]), "rows and columns"),
        (lambda: A(np.ones((0, 2))), "rows and columns"),
        (lambda: A([[1, 2], [np.nan, 4]]), r"finite, but is nan at index \(1, 0\)"),
        (lambda: jk.kron(SUBSETS, S(2)), "jk.asoperator"),
        (lambda: jk.compose(np.ones((2, 3)), jk.identity(3)), "jk.asoperator"),
        (lambda: jk.block_diagonal(S(2), SUBSETS), "jk.asoperator"),
    ],
)
def test_refusals(make, words):
    with pytest.raises(ValueError, match=words):
        make()


def test_integer_results_never_wrap():
    operator = jk.block_diagonal(power([[2**20, 1], [0, 1]], 3), S(2))
    assert (operator @ np.eye(10, dtype=int)[0])[0] == 2**60
    with pytest.raises(OverflowError):
        operator @ (8 * np.eye(10, dtype=int)[0])


def test_an_operator_keeps_the_entries_that_it_was_given():
    entries = np.array([[1.0, 2], [3, 4]])
    operator = A(entries)
    entries[:] = 0
    assert (operator @ [1, 1]).tolist() == [3, 7]
    assert operator == A(np.asfortranarray([[1.0, 2], [3, 4]])) != A([[1.0, 3], [2, 4]])


def test_rectangular_factors_shrink_the_signal_before_they_grow_it():
    grows, shrinks = A(signal((50, 2))), A(signal((2, 50)))
    for operator in jk.kron(grows, shrinks), jk.kron(shrinks, grows):
        assert [stage.order for stage in jk.plan(operator).stages] == [2, 50]


def test_a_long_sum_that_was_built_in_a_loop():
    operator = reduce(jk.block_diagonal, [A([[k, 1], [0, 1]]) for k in range(1, 400)])
    want = np.stack([np.arange(2, 401), np.ones(399)], 1).ravel()
    np.testing.assert_array_equal(pickle.loads(pickle.dumps(operator)) @ np.ones(798), want)


@pytest.mark.parametrize("workers", [1, 2])
def test_large_blocks(workers):
    x = signal((3, 2**17 + 3 + 1000), np.complex64)
    operator = jk.block_diagonal(S(2**17), jk.identity(3), jk.fourier(1000))
    want = np.hstack([jk.wht(x[:, : 2**17]), x[:, 2**17 : -1000], np.fft.fft(x[:, -1000:])])
    assert_close(jk.ght(x, operator, workers=workers), want)


@pytest.mark.parametrize("dtype", ["f4", "f8"])
def test_verify_allows_for_conditioning(dtype):
    factor = A(scipy.linalg.hilbert(3 if dtype == "f4" else 5))
    for operator in factor, jk.kron(factor, S(4)), jk.block_diagonal(factor, S(4)).inverse:
        assert jk.plan(operator, dtype).verify().rows_checked == operator.shape[0]


def test_verify_notices_a_wrong_inverse(monkeypatch):
    monkeypatch.setattr(blocks, "inverse_of", lambda entries, _: np.linalg.inv(entries) + 1e-9)
    with pytest.raises(jk.VerificationError):
        jk.plan(A([[1.5, 0.25], [0.125, 2]])).verify()
