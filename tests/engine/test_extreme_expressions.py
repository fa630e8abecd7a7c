"""Operators with constants near the limits of their types, and operators built up in loops."""

import pickle
from fractions import Fraction

import numpy as np
import pytest
import scipy.linalg
from hypothesis import given, settings
from hypothesis import strategies as st

import jacket as jk
from commands import jacket, refusal
from helpers import assert_close, signal

S = jk.sylvester


@st.composite
def trees(draw, constants, order=4, depth=3):
    """A square operator, with its entries and a bound on their terms as Python's exact numbers."""
    kinds = ["diagonal", "diagonal", "walsh", "shuffle"] + [
        "compose",
        "scaled",
        "T",
        "kron",
    ] * depth
    kind = draw(st.sampled_from(kinds))
    exact = np.vectorize(Fraction, [object])
    if kind == "diagonal":
        values = draw(st.lists(constants, min_size=order, max_size=order))
        A, entries = jk.diagonal(values), np.diag(exact(np.array(values, object)))
    elif kind == "walsh":
        A, entries = S(order), scipy.linalg.hadamard(order).astype(object)
    elif kind == "shuffle":
        rows = draw(st.lists(st.integers(0, order - 1), min_size=order, max_size=order))
        A, entries = jk.select(rows, order), np.eye(order, dtype=int)[rows].astype(object)
    elif kind == "kron":
        (A, a, p), (B, b, q) = (
            draw(trees(constants, n, depth - 1)) for n in (1 + (order > 1), -(-order // 2))
        )
        return jk.kron(A, B), np.kron(a, b), np.kron(p, q)
    else:
        A, a, p = draw(trees(constants, order, depth - 1))
        if kind == "T":
            return A.T, a.T, p.T
        if kind == "scaled":
            c = draw(constants)
            return jk.scaled(A, c), a * Fraction(c), p * abs(Fraction(c))
        B, b, q = draw(trees(constants, order, depth - 1))
        return jk.compose(A, B), a @ b, p @ q
    return A, entries, np.abs(entries)


NEAR_INTEGER_LIMITS = st.sampled_from(
    [0, 1, 1, -1, 3, 2**15, 2**31 - 1, -(2**31), 2**32, 2**32 + 1, 2**53 + 1, 2**62, 1 - 2**63]
)


@settings(max_examples=400)
@given(
    trees(NEAR_INTEGER_LIMITS),
    st.lists(NEAR_INTEGER_LIMITS, min_size=4, max_size=4),
    st.sampled_from(["i4", "i8"]),
)
def test_integers_are_exact_or_refused(tree, x, dtype):
    A, entries, _ = tree
    want, limits = entries @ np.array(x, object), np.iinfo(dtype)
    if limits.min <= want.min() and want.max() <= limits.max:
        got = jk.plan(A, dtype).forward(x)
        assert (got.dtype, got.tolist()) == (dtype, want.tolist())
    else:
        with pytest.raises(OverflowError, match="cannot hold"):
            jk.plan(A, dtype).forward(x)


@settings(max_examples=200)
@given(
    trees(st.sampled_from([0.0, 1.5, -0.3, 1e-30, 1e30, 3e-20, 7e19, 2.0**-53, 2.0**53]), depth=2)
)
def test_floats_keep_their_values(tree):
    A, entries, terms = tree
    x = np.array([Fraction(k, 8) for k in (3, -5, 7, 9)])
    got = jk.ght(x.astype(float), A)
    errors = np.abs(np.array([Fraction(value) for value in got]) - entries @ x)
    assert (errors <= terms @ np.abs(x) / 2**48).all()


def test_merged_constants_keep_their_type_and_value():
    A = jk.compose(jk.diagonal([2**32, 1]), jk.diagonal([1, 2**32 + 1]))
    got = jk.plan(A, np.int64).forward([1, 2**25 + 1])
    assert (got.dtype, got.tolist()) == (np.int64, [2**32, (2**32 + 1) * (2**25 + 1)])
    assert (jk.scaled(jk.scaled(S(2), 0.5), 2) @ [1, 2]).dtype == float


@pytest.mark.parametrize(("dtype", "large"), [("f4", 1e30), ("f8", 1e200), ("c8", 1e25)])
def test_constants_whose_product_is_out_of_range_act_in_turn(dtype, large):
    for size in large, 1 / large:
        x, D = np.full(2, 1 / size, dtype), jk.diagonal([size, -size])
        for A in jk.compose(D, D), jk.scaled(jk.scaled(jk.identity(2), size), size):
            np.testing.assert_allclose(A @ x, size, rtol=1e-6)


def test_integers_at_the_limit_take_no_python_objects(monkeypatch):
    monkeypatch.setattr(jk.planning.numpy_path, "function", None)
    H, x = jk.real_hadamard(10008), np.zeros(10008, int)
    x[0] = 2**63 - 1
    assert (H @ x).tolist() == [2**63 - 1] * 10008
    x[1] = 1
    with pytest.raises(OverflowError):
        H @ x


@pytest.mark.parametrize("scale", [1, 1j])
@pytest.mark.parametrize("n", [233, 600])
def test_finding_structure_moves_no_entry(n, scale):
    """With a + 1/a = 2 - n the matrix is GBH, and a² is very near to an integer."""
    entries = np.ones((n, n))
    np.fill_diagonal(entries, (2 - n - np.sqrt((n - 2.0) ** 2 - 4)) / 2)
    for array in scale * entries, np.kron(entries, [[1, scale], [1, -scale]]):
        x = signal(len(array))
        assert np.abs(jk.ght(x, array) - array @ x).max() < 1e-14 * np.abs(array @ x).max()
        np.testing.assert_allclose(jk.factorise(array).dense(), array, rtol=1e-14)
    assert jk.plan(entries).verify().tolerance < 1e-13


@pytest.mark.parametrize(
    "exact", [jk.k2(3), jk.fourier(12), jk.back_circulant([-1, 1, 1, 1])], ids=repr
)
def test_only_a_given_tolerance_moves_entries(exact):
    noisy = exact.dense() * (1 + 1e-11 * signal(exact.shape))
    np.testing.assert_allclose(jk.ght(np.eye(exact.order), noisy, 0), noisy, rtol=1e-14)
    np.testing.assert_allclose(jk.factorise(noisy, tol=1e-10).dense(), exact.dense(), rtol=1e-14)


SHIFT = jk.select([1, 2, 3, 0], 4)
STEPS = {
    "right": (lambda A: jk.compose(A, jk.diagonal([1, -1, 1, 1])), lambda a: a * [1, -1, 1, 1]),
    "left": (lambda A: jk.compose(SHIFT, A), lambda a: np.roll(a, -1, 0)),
    "scaled": (lambda A: jk.scaled(A, -1), lambda a: -a),
    "signs": (lambda A: jk.randomised(A, 1), lambda a: a * [-1, -1, -1, 1]),
}


@pytest.mark.parametrize("name", STEPS)
def test_an_operator_can_be_built_up_in_a_loop(name):
    (step, dense_step), A, want = STEPS[name], jk.scaled(S(4), 2), 2 * scipy.linalg.hadamard(4)
    for _ in range(701):
        A, want = step(A), dense_step(want)
    assert_close(A @ np.eye(4), want)
    assert_close(A.inverse @ want, np.eye(4))
    assert_close(A.dense(), want)
    assert pickle.loads(pickle.dumps(A)) == A
    assert jk.plan(A).verify().rows_checked == 4


def test_a_matrix_can_be_nested_up_to_a_stated_depth():
    def nested(depth):
        M = S(4)
        for _ in range(depth):
            M = jk.randomised(M, 1)
        return M

    for M in nested(501), nested(501):
        assert_close(M @ np.eye(4), scipy.linalg.hadamard(4) * [-1, -1, -1, 1])
    with pytest.raises(ValueError, match="nested up to 600 deep"):
        nested(601)


@pytest.mark.parametrize("double", [lambda A: jk.compose(A, A), lambda A: jk.compose(A.T, A)])
def test_an_operator_that_doubles_in_a_loop_is_soon_refused(double):
    A = S(2)
    for _ in range(16):
        A = double(A)
    with pytest.raises(ValueError, match="up to 100,000 pieces"):
        double(A)


@pytest.mark.usefixtures("in_empty_folder")
def test_a_deep_expression_in_the_command():
    np.save("x.npy", [1, 2])
    jacket(f"transform x.npy y.npy --expression k1(){'.T' * 150}")
    assert np.load("y.npy").tolist() == [3, -1]
    assert "nested too deeply" in refusal(f"x.npy y.npy --expression k1(){'.T' * 15000}")
