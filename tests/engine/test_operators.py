"""Operators against dense matrices that NumPy builds from the same pieces."""

import copy
import pickle
from fractions import Fraction
from functools import reduce

import galois
import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse.linalg import aslinearoperator

import jacket as jk
from helpers import assert_close, dense_product, offset_copy, signal
from jacket.matrices.interface import parts_of

S, Z17, GF9 = jk.sylvester, jk.Zmod(17), galois.GF(9)
F = jk.fourier(8)
SKETCH = jk.compose(jk.select([6, 1, 1], 8), jk.randomised(S(8), 7))
LOW_PASS = jk.compose(F.inverse, jk.diagonal([1, 0.5, 0, 0, 0, 0, 0, 0.5j]), F)
EXAMPLES = [
    jk.identity(3),
    jk.diagonal([2, 0, -1.5]),
    jk.select([0, -1], 5).T,
    jk.scaled(jk.k2(3), 1j).inverse,
    jk.randomised(jk.kron(jk.identity(3), S(4)), 7),
    jk.kron(SKETCH.T, jk.k1()),
    jk.k6(2 + 1j).H,
    SKETCH,
    LOW_PASS.H,
    jk.kron(jk.asoperator([[1, 2.5, 0], [0, 1j, 1]]), jk.asoperator([[1, 0], [1, 1]]).inverse),
    jk.block_diagonal(SKETCH, jk.identity(2), F),
    jk.rotation(5, 1).T,
    jk.rotation(70, 2),
    jk.compose(jk.select([3, 0], 4), jk.diagonal([3, 0, 1, 16], ring=Z17), jk.fourier(4, ring=Z17)),
    jk.scaled(jk.kron(jk.identity(2), jk.fourier(4, ring=GF9)), GF9(5)).inverse,
    jk.compose(jk.diagonal([Fraction(1, 3), sympy.Symbol("t")]), jk.k1()),
]


@st.composite
def chains(draw, columns, ring=None, depth=2):
    """An operator that takes so many values, and its entries by NumPy's arithmetic."""
    rng = np.random.default_rng(draw(st.integers(0, 99)))
    elements = (lambda x: GF9(np.asarray(x) % 9)) if ring is GF9 else np.asarray
    exact = (lambda x: x.astype(object) % ring.modulus) if isinstance(ring, jk.Zmod) else elements

    def values(*shape):
        if ring is not None:
            return rng.integers(0, 9, shape)
        return signal(shape, draw(st.sampled_from([int, float, complex])), rng.integers(99))

    kinds = ["diagonal", "select", "scatter", "matrix", "matrix"]
    kind = draw(st.sampled_from(kinds + ["compose", "compose", "kron", "scaled", "signs"] * depth))
    if kind == "diagonal":
        entries = values(columns)
        return jk.diagonal(entries, ring=ring), exact(np.diag(entries))
    if kind in ("select", "scatter"):
        other = draw(st.sampled_from([1, 2, 8, 12, 64]))
        count, n = (other, columns) if kind == "select" else (columns, other)
        indices = rng.choice(n, count, replace=count > n or draw(st.booleans()))
        picked, entries = jk.select(indices, n, ring=ring), exact(np.eye(n, dtype=int)[indices])
        return (picked, entries) if kind == "select" else (picked.T, entries.T)
    if kind == "matrix":
        for family in draw(st.permutations([S, jk.fourier, jk.real_hadamard, jk.bifore])):
            try:
                matrix = family(columns, ring=ring)
            except ValueError:
                continue
            return matrix, exact(matrix.dense())
        return jk.identity(columns, ring=ring), exact(np.eye(columns, dtype=int))
    if kind == "kron":
        inner = draw(st.sampled_from([k for k in range(1, columns + 1) if columns % k == 0]))
        (A, a), (B, b) = (draw(chains(n, ring, 0)) for n in (columns // inner, inner))
        if len(a) * len(b) > 256:
            return draw(chains(columns, ring, 0))
        entries = (a[:, None, :, None] * b[:, None]).reshape(-1, columns)
        return jk.kron(A, B), exact(entries)
    A, a = draw(chains(columns, ring, depth - 1))
    if kind == "scaled":
        c = values()
        return jk.scaled(A, c), exact(a * elements(c))
    if kind == "signs":
        signs = jk.randomised(S(1024), 3)[0, :columns]
        return jk.randomised(A, 3), exact(a * signs)
    B, b = draw(chains(len(a), ring, depth - 1))
    return jk.compose(B, A), exact(b @ a)


COLUMNS = st.sampled_from([1, 2, 4, 6, 8, 12, 16, 48, 64, 192])


def assert_near(got, want, size, ulps=100):
    """A chain's terms may cancel, so errors are judged against their size."""
    assert got.shape == want.shape
    eps = np.finfo(got.dtype).eps if got.dtype.kind in "fc" else 0
    assert np.abs(got - want).max() <= ulps * eps * size


def has_inverse(A):
    """It is inverted piece by piece, so every piece must be square and of full rank."""
    return all(np.linalg.matrix_rank(piece.dense()) == max(piece.shape) for piece in parts_of(A))


@given(st.data(), COLUMNS, st.sampled_from(["f4", "f8", "c8", "i8", "g"]))
def test_random_chains_of_numbers(data, columns, dtype):
    A, entries = data.draw(chains(columns))
    size = 10 * max(np.abs(entries).max(), 1) * columns
    assert (A.shape, A.dtype) == (entries.shape, A.dense().dtype)
    assert_near(A.dense(), entries, size)
    assert_near(A.H.dense(), entries.conj().T, size)
    shape = data.draw(st.sampled_from([(1, 1), (37, 1), (2, 3), (1, 40)]))
    for operator, dense in (A, entries), (A.T, entries.T), (A.H, entries.conj().T):
        x = signal((shape[0], dense.shape[1], shape[1]), dtype)
        want = dense_product(dense, x, 1)
        assert_near(jk.ght(x, operator, 1), want, size, 100 if dtype != "g" else 1e6)
    assert jk.plan(A, dtype).verify().rows_checked == len(entries)
    if not has_inverse(A):
        with pytest.raises(ValueError, match="has no inverse"):
            _ = A.inverse
        return
    inverse = A.inverse
    np.testing.assert_allclose(jk.ight(entries, A, 0), np.eye(columns), atol=1e-7)
    np.testing.assert_allclose(inverse.dense() @ entries, np.eye(columns), atol=1e-7)


@given(st.data(), COLUMNS, st.sampled_from([Z17, jk.Zmod(2**64 - 2**32 + 1), jk.Zmod(10), GF9]))
def test_random_chains_in_finite_rings(data, columns, ring):
    A, entries = data.draw(chains(min(columns, 48), ring))
    np.testing.assert_array_equal(A.dense(), entries)
    for operator, dense in (A, entries), (A.H, entries.T):
        x = np.abs(signal((dense.shape[1], 3), int)) % 9
        want = dense @ GF9(x) if ring is GF9 else dense @ x.astype(object) % ring.modulus
        np.testing.assert_array_equal(operator @ x, want)
    assert jk.plan(A).verify().max_error == 0


@pytest.mark.parametrize(
    "matrix",
    [S(32), S(512), S(2**15), jk.real_hadamard(384), jk.real_hadamard(768), jk.k6(2)]
    + [jk.fourier(n) for n in (12, 60, 64, 1000, 1024, 257, 2**17)],
    ids=repr,
)
@pytest.mark.parametrize("dtype", ["f4", "f8", "c8", "i4"])
def test_diagonals_between_transforms(matrix, dtype):
    n = matrix.order
    x = signal((3 + 2**16 // n, n), dtype)
    first, last = signal(n, dtype, 1), signal(n, dtype, 2)
    rounds = jk.randomised(jk.compose(matrix, jk.diagonal(last), matrix), 1)
    chain = jk.compose(jk.diagonal(last), rounds, jk.diagonal(first))
    signs = jk.randomised(jk.identity(n), 1) @ np.ones(n, "i1")
    wide = x.astype(np.result_type(x, np.int64))
    want = last * jk.ght(last * jk.ght(signs * first * wide, matrix), matrix)
    got = jk.ght(x, chain, workers=1)
    assert_close(got, want)
    out = offset_copy(got, 16)
    np.testing.assert_array_equal(jk.ght(x, chain, out=out, workers=3), got)


def test_a_rectangular_operator_in_any_layout_and_on_several_axes():
    x, entries = signal((8, 5, 8)), SKETCH.dense()
    want = dense_product(entries, dense_product(entries, x, 0), 2)
    for same in x, np.asfortranarray(x), x.astype(">f8"):
        assert_close(jk.ght(same, SKETCH, (0, 2)), want)
    assert_close(x @ SKETCH.T, x @ entries.T)
    memory = x.copy()
    assert_close(jk.ght(memory, SKETCH, out=memory[..., :3]), x @ entries.T)
    assert jk.ght(np.empty((0, 8)), SKETCH).shape == (0, 3)
    assert jk.ght(np.empty((0, 8), object), SKETCH).shape == (0, 3)


def test_a_long_sketch_and_its_transpose_with_threads():
    n = 2**18
    rows = np.random.default_rng(0).integers(n, size=n // 4)
    sketch, x = jk.compose(jk.select(rows, n), S(n)), signal((3, n), int)
    y = jk.ght(x, sketch, workers=2)
    np.testing.assert_array_equal(y, jk.wht(x)[:, rows])
    scattered = np.zeros_like(x)
    np.add.at(scattered.T, rows, y.T)
    np.testing.assert_array_equal(jk.ght(y[0], sketch.T, workers=2), jk.wht(scattered[0]))


def test_integers_are_exact_or_refused():
    twice = jk.compose(S(4), jk.diagonal([2**40, 0, 0, 1]), jk.select([0, 0, 1, 1], 2))
    assert (twice @ [2**22 + 1, 1]).tolist() == [2**62 + 2**40 + k for k in (1, -1, -1, 1)]
    with pytest.raises(OverflowError):
        twice @ [2**23, 1]
    with pytest.raises(OverflowError):
        jk.select([0, 0], 1).T @ [2**62, 2**62]
    assert (S(2).inverse @ np.array([1, 2], object)).tolist() == [Fraction(3, 2), Fraction(-1, 2)]


def test_a_long_chain_keeps_its_scales_in_range():
    rounds = [jk.scaled(jk.randomised(S(1024), seed), 1 / 32) for seed in range(40)]
    x = signal(1024, "f4")
    assert np.linalg.norm(jk.compose(*rounds) @ x) == pytest.approx(np.linalg.norm(x), 1e-5)
    window = np.exp(-np.arange(1024.0) / 4)  # Most of it is too small for float32.
    assert_close(jk.diagonal(window) @ x, window * x)
    with pytest.raises(ValueError, match="float32 cannot hold"):
        jk.diagonal([1e50, 0]) @ x[:2]


@pytest.mark.parametrize("A", EXAMPLES, ids=repr)
def test_members(A):
    for same in pickle.loads(pickle.dumps(A)), copy.deepcopy(A), A.T.T, A.H.H:
        assert same == A
        assert hash(same) == hash(A)
        np.testing.assert_array_equal(same.dense(), A.dense())
    planned = pickle.loads(pickle.dumps(jk.plan(A)))
    assert planned.matrix == A
    assert planned.verify().rows_checked == A.shape[0]
    assert ("runs with NumPy" if A.ring is object else "operations") in str(planned)
    if A.ring is None:
        x = signal((A.shape[0], 2), complex)
        assert_close(aslinearoperator(A).H @ x, A.dense().conj().T @ x)


KEYS = [
    0,
    -1,
    np.s_[::-1],
    np.s_[1, 0],
    np.s_[:, -2],
    np.s_[..., 1:],
    np.s_[[1, 0, 1]],
    np.s_[[0, 1], [1, 0]],
    np.s_[1, [[0], [-1]]],
    np.s_[None, [0, 1], None, [1]],
    np.s_[[0, 1], ..., [1, 1]],
    np.s_[[], :],
    np.s_[5:2],
    np.ix_([1, 0], [0, 0, 1]),
]


@pytest.mark.parametrize("A", [*EXAMPLES, jk.real_hadamard(300)], ids=repr)
def test_indexing_is_numpys(A):
    dense, rng = A.dense(), np.random.default_rng(0)
    masks = [rng.random(A.shape[0]) < 0.5, rng.random(A.shape) < 0.003]
    for key in *KEYS, *masks, tuple(rng.integers(n, size=(20, 10)) for n in A.shape):
        got, want = A[key], dense[key]
        assert (type(got), np.shape(got)) == (type(want), np.shape(want)), key
        assert np.asarray(got).dtype == np.asarray(want).dtype
        assert np.all(got == want if A.ring else np.abs(got - want) < 1e-14)
    for key in A.shape[0], (0, [-A.shape[1] - 1]), (0, 0, 0), 0.5, ([0, 1], [0, 1, 0]):
        with pytest.raises(IndexError):
            A[key]


def test_indexing_builds_only_its_entries():
    huge = jk.compose(jk.select([3, 2**39], 2**40), jk.randomised(S(2**40), 1))
    assert huge[0, :4].tolist() == [-1, 1, 1, 1]
    n = 2**18
    rotation, unit = jk.compose(*(jk.randomised(S(n), seed) for seed in range(3))), np.zeros(n, int)
    unit[5] = 1
    np.testing.assert_array_equal(rotation[5], unit @ rotation)
    np.testing.assert_array_equal(rotation[:, 5], rotation @ unit)
    assert jk.plan(rotation, np.float32).verify().rows_checked >= 6


def test_only_gbh_matrices_are_a_matrix():
    assert issubclass(jk.Matrix, jk.Operator)
    assert {type(M) for M in (jk.kron(S(2), F), jk.randomised(F, 1), F.H, jk.compose(F))} == {
        jk.Matrix
    }
    assert {type(A) for A in (F.inverse, jk.scaled(F, 2), jk.compose(F, F))} == {jk.Operator}
    assert jk.is_gbh(jk.scaled(jk.fourier(4, ring=Z17), 3))
    assert not jk.is_gbh(LOW_PASS)
    assert_close(S(4) @ S(4), 4 * np.eye(4, dtype=int))
    assert_close(S(4) / np.float64(2), jk.hadamard(4) / 2)


def test_pieces_of_zeros_and_ones_take_their_neighbours_ring():
    matrix = jk.fourier(4, ring=GF9)
    A = jk.compose(jk.kron(jk.identity(1), jk.select([1, 2], 4)), matrix)
    assert A.ring is GF9
    np.testing.assert_array_equal(A.dense(), matrix.dense()[1:3])
    assert (jk.select([0, 0], 1).T @ GF9([4, 4])).tolist() == [int(GF9(4) + GF9(4))]


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (
            lambda: jk.compose(F, S(8), S(4)),
            ValueError,
            r"piece 1, sylvester\(8\), takes 8.*piece 2",
        ),
        (lambda: jk.compose(), TypeError, "at least one"),  # noqa: PLW0108
        (lambda: jk.compose(F, np.eye(8)), ValueError, "not a generalised Butson"),
        (
            lambda: jk.compose(S(2, ring=Z17), jk.diagonal([1, 2])),
            TypeError,
            "mixed rings: diagonal",
        ),
        (lambda: jk.kron(S(2, ring=Z17), jk.identity(2, ring=GF9)), TypeError, "rings: identity"),
        (lambda: jk.scaled(S(2), GF9(2)), TypeError, r"mixed rings: sylvester\(2\)"),
        (lambda: jk.scaled(S(2, ring=Z17), 0.5), TypeError, "scale of sylvester.*integers"),
        (lambda: jk.scaled(F, np.inf), ValueError, r"scale of fourier\(8\) must be finite"),
        (lambda: jk.scaled(F, [1, 2]), TypeError, "single value"),
        (lambda: jk.diagonal([1, 2, np.nan]), ValueError, "diagonal must be finite.*index 2"),
        (lambda: jk.diagonal([Fraction(1, 2), np.inf]), ValueError, "finite.*index 1"),
        (lambda: jk.diagonal(np.eye(2)), ValueError, r"shape \(2, 2\)"),
        (lambda: jk.diagonal([]), ValueError, "one or more"),
        (lambda: jk.select([0, 4], 4), ValueError, "select.*holds 4.*length of 4"),
        (lambda: jk.select([-5], 4), IndexError, "holds -5"),
        (lambda: jk.select([0.5], 4), ValueError, "integers"),
        (lambda: jk.select([], 4), ValueError, "one or more"),
        (lambda: jk.identity(0), ValueError, "at least 1"),
        (lambda: LOW_PASS.inverse, ValueError, r"diagonal\(.*no inverse, as its entry 2 is 0"),
        (lambda: jk.ight(np.ones(3), SKETCH), ValueError, r"no inverse, as its shape is \(3, 8\)"),
        (lambda: jk.compose(SKETCH, SKETCH.T).inverse, ValueError, r"\.T has no inverse"),
        (lambda: jk.select([1, 1], 2).inverse, ValueError, "an index twice"),
        (lambda: jk.scaled(F, 0).inverse, ValueError, "its scale is 0"),
        (lambda: jk.diagonal([5], ring=jk.Zmod(10)).inverse, ValueError, "5, which is not a unit"),
        (lambda: jk.ght(np.ones(8), SKETCH, norm="ortho"), ValueError, "jk.scaled"),
        (lambda: SKETCH @ np.ones(3), ValueError, r"shape \(3, 8\), but axis 0 .* length 3"),
        (lambda: jk.ght(np.ones(8), SKETCH, out=np.ones(8)), ValueError, r"shape \(3,\)"),
    ],
)
def test_bad_input_names_the_piece(call, error, words):
    with pytest.raises(error, match=words):
        call()


def test_a_chain_is_one_block_with_no_pass_for_its_diagonals():
    for matrix, dtype in (jk.real_hadamard(768), "f4"), (S(512), "f8"), (jk.fourier(1024), "c8"):
        pieces = [jk.scaled(matrix, 0.1), jk.diagonal(signal(matrix.order, dtype))] * 3
        recipe = str(jk.plan(jk.compose(*pieces), dtype)).splitlines()[-1]
        assert recipe.count("blocks") == 1
        assert "diagonal" not in recipe
        entries = reduce(np.matmul, (piece.dense() for piece in pieces))
        assert_close(jk.compose(*pieces).dense(), entries)
