"""The Matrix class, its constructors, and the errors that they give."""

import copy
import pickle
from fractions import Fraction

import numpy as np
import pytest
import scipy.linalg

import jacket as jk
import printed
from helpers import assert_close, signal

MATRICES = [
    jk.sylvester(8, "sequency"),
    jk.k2(0.5),
    jk.k2(Fraction(1, 3)),
    jk.k3(np.exp(-1j * np.pi / 3)),
    jk.k4(),
    jk.k6(2j),
    jk.b3(),
    jk.fourier((2, 5), root=(-1, np.exp(0.8j * np.pi))),
    jk.fourier_jacket(10),
    jk.bifore(8).star,
    jk.generalised(16, 2).T,
    jk.reverse_jacket(48, 2, 6, np.exp(1j * np.pi / 3)),
    jk.real_hadamard(24),
    jk.kron(jk.k4(), printed.k2(3)),
    jk.dagger(jk.b3(), jk.k4()),
    jk.randomised(jk.bifore(4), 7),
    jk.factorise(printed.k6(2, np.exp(2j * np.pi / 3)) * 1j),
    jk.fourier(6, root=5, ring=jk.Zmod(7)),
    jk.k6(3, ring=jk.Zmod(13)),
    jk.back_circulant([1, 1, 1, -1]),
]


@pytest.mark.parametrize("matrix", MATRICES, ids=repr)
def test_pickles_and_copies_are_equal(matrix):
    for twin in pickle.loads(pickle.dumps(matrix)), copy.deepcopy(matrix):
        assert twin == matrix
        assert hash(twin) == hash(matrix)
        np.testing.assert_array_equal(twin.dense(), matrix.dense())
    assert sum(other == matrix for other in MATRICES) == 1


@pytest.mark.parametrize("matrix", MATRICES, ids=repr)
def test_pickles_name_nothing_private(matrix):
    for stored in matrix, jk.plan(matrix):
        assert b"jacket." not in pickle.dumps(stored)


@pytest.mark.parametrize("matrix", MATRICES, ids=repr)
def test_every_constructor_gives_a_gbh_matrix_and_a_right_plan(matrix):
    assert jk.is_gbh(matrix.dense(), ring=matrix.ring)
    report = jk.plan(matrix).verify()
    assert report.max_error <= report.tolerance
    np.testing.assert_array_equal(matrix.T.dense(), matrix.dense().T)


def test_repr_is_the_call():
    matrix = jk.kron(jk.dagger(jk.b3(), jk.k2(2.5)), jk.sylvester(256, "dyadic")).star
    assert repr(matrix) == "kron(dagger(b3(), k2(2.5)), sylvester(256, ordering='dyadic')).star"


def test_spellings_of_one_matrix_are_equal():
    assert jk.k2(2) == jk.k2(2.0) == jk.k2(np.float32(2)) == jk.k2(2 + 0j)
    assert jk.sylvester(np.int8(4)) == jk.sylvester(4, "natural")
    assert jk.fourier(4, root=-1j) == jk.fourier(4) != jk.fourier(4, root=1j)
    assert jk.kron(jk.kron(jk.k1(), jk.k4()), jk.k3()) == jk.kron(jk.k1(), jk.k4(), jk.k3())


def test_a_matrix_is_immutable():
    entries = printed.k2(3)
    matrix = jk.asmatrix(entries)
    entries[0, 0] = matrix.dense()[1, 1] = 9
    np.testing.assert_array_equal(matrix, printed.k2(3))
    with pytest.raises(AttributeError):
        matrix.order = 8


@pytest.mark.parametrize("shape", [(16,), (16, 3), (2, 16, 5), (16, 16)])
def test_matmul_has_numpys_shapes(shape):
    matrix, x = jk.bifore(16), signal(shape)
    left = x if x.ndim == 1 else x.swapaxes(-1, -2)
    assert_close(matrix @ x, matrix.dense() @ x)
    assert_close(left @ matrix, left @ matrix.dense())
    assert_close(matrix @ x.tolist(), matrix.dense() @ x)


def test_kron_is_numpys():
    parts = [jk.k2(2), jk.bifore(4), jk.b3()]
    assert_close(jk.kron(*parts).dense(), np.kron(np.kron(*parts[:2]), parts[2]))
    assert jk.kron(*parts).factors == tuple(parts)


def test_huge_orders_are_only_expressions():
    matrix = jk.kron(jk.dagger(jk.b3(), jk.k2(2)), jk.sylvester(2**40), jk.fourier(1000))
    assert matrix.shape == (12000 * 2**40,) * 2
    assert jk.fourier_jacket(2**40).order == jk.generalised(2**40, 30).order == 2**40


def test_dense_takes_only_a_dtype_that_holds_the_entries():
    assert jk.sylvester(4).dense(np.int8).dtype == np.int8
    assert jk.fourier(3).dense(np.clongdouble)[1, 1].imag == pytest.approx(
        -np.sqrt(np.longdouble(3)) / 2, abs=3 * float(np.finfo(np.longdouble).eps)
    )
    for matrix, dtype in (
        (jk.k4(), float),
        (jk.k2(0.5), int),
        (jk.k2(300), np.int8),
        (jk.k1(), np.uint8),
    ):
        with pytest.raises(TypeError):
            matrix.dense(dtype)


def test_integer_entries_too_large_for_int64_become_floats():
    assert jk.kron(*[jk.k2(10**7)] * 3).dense().max() == 1e21


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: jk.sylvester(12), ValueError, "power of two"),
        (lambda: jk.sylvester(0), ValueError, "at least 1"),
        (lambda: jk.sylvester(4.0), TypeError, "integer"),
        (lambda: jk.sylvester(2**64), ValueError, "below 2\\^63"),
        (lambda: jk.sylvester(2**30).dense(), ValueError, "GiB"),
        (lambda: jk.is_primary(jk.sylvester(2**30)), ValueError, "GiB"),
        (lambda: jk.plan(jk.fourier(2**40)), ValueError, "too large to plan"),
        (lambda: jk.hadamard(2**30), ValueError, "GiB"),
        (lambda: jk.hadamard(2**64), ValueError, "GiB"),
        (lambda: jk.kron(jk.sylvester(2**40), jk.sylvester(2**40)), ValueError, "below 2\\^63"),
        (lambda: jk.sylvester(4, "walsh"), ValueError, "sequency"),
        (lambda: jk.sylvester(4, ring=7), TypeError, "Zmod"),
        (lambda: jk.k2(0), ValueError, "unit"),
        (lambda: jk.k2(np.nan), ValueError, "unit"),
        (lambda: jk.k2("2"), TypeError, "numeric"),
        (lambda: jk.k2([1, 2]), TypeError, "single value"),
        (lambda: jk.fourier_jacket(7), ValueError, "even"),
        (lambda: jk.fourier(8, root=1j), ValueError, "not a primitive.*its order is 4"),
        (lambda: jk.fourier(8, root=0.7 + 0.7j), ValueError, "not a primitive"),
        (lambda: jk.fourier((2, 3), root=-1), ValueError, "one for each"),
        (lambda: jk.b3(1), ValueError, "not a primitive"),
        (lambda: jk.generalised(8, 3), ValueError, "below log2"),
        (lambda: jk.generalised(8, -1), ValueError, "at least 0"),
        (lambda: jk.bifore(2), ValueError, "starts at order 4"),
        (lambda: jk.reverse_jacket(12, weight=2), ValueError, "4 times a power of two"),
        (lambda: jk.reverse_jacket(8, root=1j), ValueError, "dft_order"),
        (lambda: jk.dagger([[1, 1], [-1, 1]], jk.k1()), ValueError, "normalised.*first column"),
        (lambda: jk.dagger(jk.b3(), jk.fourier(4)), ValueError, "jacket matrix.*last row"),
        (lambda: jk.dagger(jk.k1(), jk.b3()), ValueError, "jacket matrix.*odd"),
        (lambda: jk.asmatrix([[1, 1], [0, 1]]), ValueError, "row 1, column 0"),
        (lambda: jk.asmatrix(np.ones((3, 3))), ValueError, "rows 0 and 1"),
        (lambda: jk.asmatrix(np.ones((2, 3))), ValueError, "square"),
        (lambda: jk.rearranged(jk.k1(), rows=[0, 0]), ValueError, "once"),
        (lambda: jk.randomised(jk.k1(), -1), ValueError, "seed"),
        (lambda: jk.randomised(jk.k1(), None), TypeError, "seed"),
        (jk.kron, TypeError, "at least one"),
    ],
)
def test_bad_arguments_name_their_cause(call, error, message):
    with pytest.raises(error, match=message):
        call()


def outcome(function, *arguments):
    try:
        result = function(*arguments)
    except Exception as error:
        return type(error)
    return result.dtype, result.tolist(), result.flags.writeable, result.flags.c_contiguous


@pytest.mark.parametrize(
    "n", [1, 2, 4.0, np.uint64(8), 64, 512, True, 0, -4, 5, 12, 2.5, "4", None, np.nan, np.inf]
)
@pytest.mark.parametrize(
    "dtype", [int, float, np.float16, complex, np.uint8, np.uint64, object, bool, str, ">i4", None]
)
def test_hadamard_is_scipys(n, dtype):
    assert outcome(jk.hadamard, n, dtype) == outcome(scipy.linalg.hadamard, n, dtype)


def test_hadamard_passes_scipys_own_cases():
    np.testing.assert_array_equal(jk.hadamard(1), [[1]])
    np.testing.assert_array_equal(jk.hadamard(2, dtype=float), [[1.0, 1.0], [1.0, -1.0]])
    np.testing.assert_array_equal(jk.hadamard(4), printed.sylvester(2))
    for n in 0, 5, 12:
        with pytest.raises(ValueError, match="real_hadamard"):
            jk.hadamard(n)


def test_hadamard_results_are_not_shared():
    jk.hadamard(8, np.int8)[:] = 0
    np.testing.assert_array_equal(jk.hadamard(8, np.int8), printed.sylvester(3))


def test_randomised_signs_are_splitmix64s():
    # The reference outputs of SplitMix64 for the seed 1234567.
    outputs = [6457827717110365317, 3203168211198807973, 9817491932198370423, 4593380528125082431]
    assert jk.randomised(jk.sylvester(4), 1234567).dense()[0].tolist() == [
        1 - 2 * (v >> 63) for v in outputs
    ]
    signs = jk.randomised(jk.sylvester(1024), 5).dense()[0]
    np.testing.assert_array_equal(
        jk.randomised(jk.fourier(1024), 5), jk.fourier(1024).dense() * signs
    )
    assert abs(signs.sum()) < 100


def test_cocyclic_matrices():
    cyclic = np.add.outer(range(5), range(5)) % 5
    matrix = jk.cocyclic(cyclic, lambda g, h: np.exp(-2j * np.pi * g * h / 5))
    assert_close(matrix.dense(), np.fft.fft(np.eye(5)))
    klein = np.bitwise_xor.outer(range(4), range(4))
    np.testing.assert_array_equal(jk.cocyclic(klein, printed.sylvester(2)), printed.sylvester(2))
    np.testing.assert_array_equal(jk.cocyclic(klein, printed.k2(2)), printed.k2(2))
    loop = [[0, 1, 2, 3, 4], [1, 0, 3, 4, 2], [2, 4, 0, 1, 3], [3, 2, 4, 0, 1], [4, 3, 1, 2, 0]]
    for table, cocycle, message in (
        (klein, printed.sylvester(2) * [1, 1, 1, 2], "not a cocycle"),
        (klein, np.ones((4, 4)), "not orthogonal"),
        (klein, np.ones((2, 2)), "shape"),
        (np.zeros((4, 4), int), np.ones((4, 4)), "once"),
        (loop, np.ones((5, 5)), "not associative"),
    ):
        with pytest.raises(ValueError, match=message):
            jk.cocyclic(table, cocycle)


def test_back_circulant_needs_a_perfect_sequence():
    chu = np.exp(1j * np.pi * np.arange(8) ** 2 / 8)
    assert_close(jk.back_circulant(chu).dense(), scipy.linalg.hankel(chu, np.roll(chu, 1)))
    with pytest.raises(ValueError, match="not perfect"):
        jk.back_circulant([1, 1, -1, -1])
