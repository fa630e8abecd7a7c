"""The spellings of `axis`, `n`, `block`, `ring` and `workers`, and input that is not plain."""

import copy
from collections import deque

import ml_dtypes
import numpy as np
import pytest
import scipy.sparse
import sympy
from scipy.sparse.linalg import aslinearoperator

import jacket as jk
from helpers import assert_close, butterflies, dense_product, signal

FUNCTIONS = [jk.wht, jk.iwht, jk.dft, jk.idft, jk.rjt, jk.irjt]


@pytest.mark.parametrize("spell", [tuple, list, np.array, deque, lambda k: np.array(k, np.int8)])
def test_axis_and_n_are_any_sequence(spell):
    x = signal((3, 4, 5))
    want = np.fft.fftn(x, (6, 4), (2, 1))
    assert_close(jk.dft(x, spell([6, -1]), spell([-1, 1])), want)
    assert_close(jk.dft(x, range(4, 7, 2), range(1, 3)), want)
    assert_close(jk.dft(x, np.array(6), np.uint8(2)), np.fft.fft(x, 6))


@pytest.mark.parametrize("function", FUNCTIONS)
@pytest.mark.parametrize("x", [signal((3, 5), np.int8), np.array(2.5)])
def test_no_axes_give_a_copy(function, x):
    y = function(x, axis=(), norm="ortho")
    np.testing.assert_array_equal(y, x, strict=True)
    assert not np.shares_memory(x, y)
    out = np.zeros(x.shape)
    assert function(x, axis=[], out=out) is out
    np.testing.assert_array_equal(out, x)


def test_negative_workers_count_back_from_the_cores():
    x = signal(2**16)
    np.testing.assert_array_equal(jk.wht(x, workers=-1), butterflies(x))
    with pytest.raises(ValueError, match="count back"):
        jk.wht(x, workers=-(10**6))


@pytest.mark.parametrize("dtype", [np.float32, np.int16, np.longdouble, object])
@pytest.mark.parametrize("function", FUNCTIONS)
def test_blocks_are_transformed_by_themselves(function, dtype):
    x = signal((12, 3, 8), np.int16).astype(dtype)
    want = function(x.reshape(3, 4, 3, 8), axis=1, norm="ortho").reshape(x.shape)
    assert_close(function(x, axis=0, norm="ortho", block=4), want)
    want = function(x.reshape(3, 4, 3, 4, 2), axis=(1, 4)).reshape(x.shape)
    assert_close(function(x, axis=(0, 2), block=(4, 2)), want)
    padded = np.concatenate([x[:9], np.zeros_like(x)[:7]])
    assert_close(function(x[:9], n=16, axis=0, block=4), function(padded, axis=0, block=4))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda x: jk.wht(x, block=8), "no multiple of block=8; pad with n=16"),
        (lambda x: jk.wht(x, block=3), "block=3, the WHT needs .* power of two, not 3$"),
        (lambda x: jk.wht(x, block=0), "block must be at least 1"),
        (lambda x: jk.wht(x, block=(2, 2)), "2 lengths for 1 axes"),
        (lambda x: jk.wht(x, n=-1), "at least 1"),
        (lambda x: jk.wht(x, n=2**64), "below 2"),
        (jk.wht, "block=4"),
        (lambda x: jk.k2(2) @ x, r"3 blocks; to transform each block, reshape .* \(3, 4\)"),
    ],
)
def test_lengths_that_do_not_suit(call, message):
    with pytest.raises(ValueError, match=message):
        call(np.ones(12))


def test_wht_and_rjt_take_a_ring_and_a_length():
    ring, x = jk.Zmod(17), np.array([20, -3, 5])
    padded = np.append(x, 0)
    assert_close(jk.wht(x, 4, ring=ring), butterflies(padded) % 17)
    assert_close(jk.rjt(x, 3, n=4, ring=ring), jk.k2(3).dense() @ padded % 17)
    assert_close(jk.irjt(jk.rjt(padded, 3, ring=ring), 3, ring=ring), padded % 17)
    assert_close(jk.iwht(jk.wht(padded, ring=ring), ring=ring), padded % 17)
    assert jk.iwht([1, 0], ring=object).tolist() == [sympy.Rational(1, 2)] * 2


@pytest.mark.parametrize(
    "spell",
    [list, tuple, deque, lambda x: [[x[0]], np.array([x[1]])], lambda x: [*map(np.array, x)]],
)
def test_a_list_of_integers_is_never_rounded(spell):
    y = jk.wht(spell([np.uint64(2**60 + 1), 0]), axis=0)
    assert y.dtype == np.int64
    assert y.ravel().tolist() == [2**60 + 1] * 2


@pytest.mark.parametrize(
    "x",
    [
        list(np.ma.array([1.0, 2.0], mask=[0, 1])),
        [[1.0, 2.0], [3.0, np.ma.masked]],
        [range(2), np.ma.array([1, 2], mask=[0, 1])],
        deque([1, np.ma.masked]),
        np.array([1, np.ma.masked], object),
    ],
)
def test_a_list_is_judged_by_all_its_items(x):
    with pytest.raises(ValueError, match="masked"):
        jk.wht(x)


@pytest.mark.parametrize("name", [n for n in ml_dtypes.__all__ if "float" in n or "int" in n[:4]])
def test_types_of_other_packages_are_computed_in_single_precision_or_refused_by_name(name):
    x = np.array([2, 1, 1, 1, 1, 1, 1, 1]).astype(getattr(ml_dtypes, name))
    if name == "bfloat16":
        assert jk.wht(x).tolist() == [9, 1, 1, 1, 1, 1, 1, 1]
        return
    for call in (
        lambda: jk.wht(x),
        lambda: jk.dft(x),
        lambda: jk.plan(jk.sylvester(8), x.dtype),
        lambda: jk.wht(np.ones(8, np.float16), out=x),
    ):
        with pytest.raises(TypeError, match=name):
            call()


@pytest.mark.parametrize("dtype", [np.float16, np.float32, np.complex64])
@pytest.mark.parametrize("size", [1e39, 1e-39, 1e39j, 10**40])
def test_a_weight_that_the_dtype_cannot_hold_is_refused(dtype, size):
    x = np.ones(4, dtype)
    for call in (
        lambda: jk.rjt(x, size),
        lambda: jk.irjt(x, 1 / size),
        lambda: jk.rearranged(jk.sylvester(4), col_scales=[1, 1, complex(size), 1]) @ x,
    ):
        with pytest.raises(ValueError, match="float32 cannot hold"):
            call()
    assert np.isfinite(jk.rjt(x.astype(complex), size)).all()


@pytest.mark.parametrize("dtype", [np.complex64, np.complex128, np.clongdouble])
@pytest.mark.parametrize(
    "matrix",
    [
        *(jk.sylvester(n, order) for n in (4, 1024) for order in ("sequency", "dyadic")),
        jk.dagger(jk.real_hadamard(12), jk.k2(0.5)),
        jk.randomised(jk.sylvester(64), 1),
    ],
    ids=repr,
)
def test_a_real_matrix_keeps_an_infinity_in_its_own_part(matrix, dtype):
    x = np.zeros(matrix.order, dtype)
    x[0] = complex(np.inf, 1)
    y = jk.ight(x, matrix)
    assert np.isinf(y.real).all()
    assert_close(y.imag, matrix.star.dense(float)[:, 0] / np.longdouble(matrix.order), ulps=2**11)


def test_unsigned_results_may_use_their_whole_range():
    x = np.array([2**63, 0], np.uint64)
    assert jk.wht(x, out=np.empty(2, np.uint64)).tolist() == [2**63] * 2
    assert jk.wht([2**31, 2**31 - 1], out=np.empty(2, np.uint32)).tolist() == [2**32 - 1, 1]
    for values in [2**63, 2**63], [0, 1]:
        with pytest.raises(OverflowError, match="uint64"):
            jk.wht(np.array(values, np.uint64), out=x)
    assert x.tolist() == [2**63, 0]


def test_only_the_values_that_are_transformed_can_overflow():
    x = np.array([1, 2, 2**62, 2**62, 2**62])
    assert jk.wht(x, n=2).tolist() == [3, -1]
    assert jk.wht(x[1:], block=1).tolist() == x[1:].tolist()
    with pytest.raises(OverflowError):
        jk.wht(x, n=6, block=2)


@pytest.mark.parametrize(
    "matrix",
    [
        jk.k2(2).star,
        jk.sylvester(4).star,
        jk.kron(jk.k1(), jk.k2(2).star).T,
        jk.kron(jk.k2(2**40), jk.k2(2**40)),
        jk.asmatrix(jk.k2(3).dense()).star,
        jk.rearranged(jk.k1(), row_scales=[1, 3]).star,
        jk.rearranged(jk.k2(2**40), col_scales=[1, 2**40, 1, 1]),
        jk.k2(2, ring=jk.Zmod(7)).star,
    ],
    ids=repr,
)
def test_the_dtype_is_that_of_the_entries(matrix):
    dense = matrix.dense()
    assert matrix.dtype == dense.dtype
    whole = matrix.ring or ((dense == np.rint(dense)).all() and abs(dense).max() < 2**63)
    assert (matrix.dtype.kind == "i") == bool(whole)


def test_the_adjoint_of_exact_entries_is_conjugated():
    i, matrix = sympy.I, jk.fourier(4, ring=object)
    assert aslinearoperator(matrix).rmatvec([0, 1, 0, 0]).tolist() == [1, i, -1, -i]
    x = signal(4, complex)
    assert_close(matrix.rmatvec(x), dense_product(jk.fourier(4).dense().conj(), x))


@pytest.mark.parametrize("clone", [copy.copy, copy.deepcopy])
def test_copies_over_a_field(clone):
    import galois

    matrix = jk.kron(jk.sylvester(4, ring=galois.GF(17)), jk.k4(ring=galois.GF(17)))
    assert clone(matrix) == clone(jk.plan(matrix)).matrix == matrix


@pytest.mark.parametrize("function", [jk.wht, jk.asmatrix, jk.is_gbh, jk.k2(2).matvec])
@pytest.mark.parametrize("kind", [scipy.sparse.csr_array, scipy.sparse.coo_matrix])
def test_sparse_input_is_refused(function, kind):
    with pytest.raises(TypeError, match=r"\.toarray\(\)"):
        function(kind(np.eye(4)))
