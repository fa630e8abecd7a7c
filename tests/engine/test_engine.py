"""Every kernel and pass, against independent products. Run under each instruction set."""

from itertools import product

import numpy as np
import pytest

import jacket as jk
from helpers import FLOATS, assert_close, butterflies, conference, offset_copy, signal

S, F = jk.sylvester, jk.fourier
TYPES = [*FLOATS, np.int32, np.int64]


def unstructured(order):
    return jk.asmatrix(conference(order - 1))


MATRICES = [
    *(
        S(2**k, ordering)
        for k in (0, 1, 2, 3, 5, 8, 9, 10)
        for ordering in ("natural", "sequency", "dyadic")
    ),
    jk.k2(2),
    jk.k2(0.3 + 1j),
    jk.k3(),
    jk.k4(),
    jk.k6(2),
    jk.b3(),
    jk.reverse_jacket(512, 3),
    jk.kron(jk.k2(3), S(2)),
    jk.kron(jk.k2(3), S(4)),
    jk.kron(jk.k2(-2), S(64)),
    jk.kron(S(32), jk.k3()),
    jk.kron(jk.k4(), jk.k4(), jk.k4()),
    jk.kron(S(16), jk.k6(2)),
    jk.kron(F(5), S(8, "sequency"), jk.bifore(8)),
    jk.kron(jk.bifore(64), S(8)),
    jk.kron(F(131), jk.k1()),
    jk.kron(jk.k1(), jk.fourier_jacket(256)),
    jk.dagger(F(3), S(128)),
    jk.dagger(jk.bifore(4), jk.fourier_jacket(10)),
    F((4, 9, 5)),
    F((2, 2, 2, 2)),
    *(F(n) for n in (1, 2, 11, 12, 13, 17, 60, 64, 127, 257, 360, 625, 1024)),
    *(jk.fourier_jacket(n) for n in (2, 10, 64, 250, 1000, 1024)),
    *(jk.generalised(2**m, r) for m, r in ((2, 1), (3, 2), (4, 1), (5, 4), (7, 3), (9, 1), (9, 8))),
    *(jk.real_hadamard(n) for n in (12, 20, 28, 36, 172, 192, 320, 448)),
    *(jk.randomised(matrix, 3) for matrix in (S(2), S(32), S(1024), jk.real_hadamard(768), F(100))),
    unstructured(6),
    jk.kron(unstructured(14), S(8)),
    jk.rearranged(
        S(512), np.arange(512) * 37 % 512, np.arange(512)[::-1], col_scales=1 + np.arange(512) % 3
    ),
]


def in_batch(signals, outer, inner):
    return signals[: outer * inner].reshape(outer, inner, -1).swapaxes(1, 2)


@pytest.mark.parametrize("matrix", MATRICES, ids=repr)
def test_every_stride_and_type_against_the_dense_product(matrix):
    n, dense, star = matrix.order, matrix.dense(), matrix.star.dense()
    dense, star = (entries.astype(np.result_type(entries, float)) for entries in (dense, star))
    for dtypes in (np.float32, np.float64), (np.complex64, np.complex128), (np.int32, np.int64):
        integer = np.dtype(dtypes[0]).kind == "i"
        # Every shape has the first of the same signals, so one dense product serves them all.
        signals = signal((74, n), dtypes[0])
        forward, inverse = signals @ dense.T, None if integer else signals @ star.T / np.sqrt(n)
        for dtype, batch in product(
            dtypes, [(1, 1), (19, 1), (3, 2), (2, 3), (9, 7), (1, 16), (2, 37)]
        ):
            planned, x = jk.plan(matrix, dtype if integer else None), in_batch(signals, *batch)
            y = planned.forward(x.astype(dtype, order="C"), 1)
            assert_close(y, in_batch(forward, *batch))
            if not integer:
                z = offset_copy(x.astype(y.dtype), 16)
                assert planned.inverse(z, 1, "ortho", out=z) is z
                assert_close(z, in_batch(inverse, *batch))


@pytest.mark.parametrize("dtype", TYPES)
@pytest.mark.parametrize("bits", [*range(11, 19), 21])
def test_long_whts_round_exactly_as_the_textbook_does(bits, dtype):
    x = signal((3 if bits < 15 else 1, 2**bits), dtype)
    want = butterflies(x)
    for offset in 0, 16, 4, 1:
        y = offset_copy(x, offset)
        np.testing.assert_array_equal(jk.wht(y, out=y), want)


@pytest.mark.parametrize(
    "shape", [(256, 1000), (4096, 48), (2**14, 3), (64, 4099), (2**13, 130), (8, 2**15)]
)
def test_whts_down_columns_round_the_same(shape):
    x = signal(shape, np.float32)
    want = butterflies(x.T).T
    np.testing.assert_array_equal(jk.wht(x, axis=0), want)
    y = offset_copy(x, 16)
    np.testing.assert_array_equal(jk.wht(y, axis=0, out=y), want)


@pytest.mark.parametrize("dtype", [np.float32, np.float64, np.complex64, np.complex128, np.int32])
@pytest.mark.parametrize("bits", [*range(2, 19), 20])
def test_orderings_of_every_length(bits, dtype):
    x, k = (9 * signal((3, 2**bits), complex).real).astype(dtype), np.arange(2**bits)
    if x.dtype.kind == "c":
        x.imag = x.real[::-1, ::-1]
    bitrev = k.reshape([2] * bits).T.ravel()
    natural = butterflies(x)
    for ordering, rows in ("dyadic", bitrev), ("sequency", bitrev[k ^ k >> 1]):
        assert_close(jk.wht(x, ordering=ordering), natural[:, rows])
        y = offset_copy(x, 16)
        assert_close(jk.wht(y, ordering=ordering, out=y, workers=2), natural[:, rows])
        assert_close(jk.iwht(y, ordering=ordering), x.astype(np.result_type(x, 1.0)))


@pytest.mark.parametrize("dtype", [np.complex64, np.complex128])
@pytest.mark.parametrize(
    "shape",
    [
        (2**13, 1),
        (2**17, 1),
        (3**9, 1),
        (10**5, 1),
        (127 * 113, 1),
        (10007, 1),
        (2**14, 3),
        (2**14, 20),
        (2018, 9),
    ],
)
def test_long_fourier_transforms(shape, dtype):
    x = signal(shape, dtype)
    n, want = shape[0], np.fft.fft(x.astype(complex), axis=0)
    assert_close(jk.dft(x, axis=0), want)
    if n % 2 == 0:
        jacket = np.r_[: n // 2, n - 1 : n // 2 - 1 : -1]
        assert_close(jk.ght(x[jacket], jk.fourier_jacket(n), 0), want[jacket])
    if n & (n - 1) == 0:
        bits = n.bit_length() - 1
        matrix, bitrev = jk.generalised(n, bits - 1), np.arange(n).reshape([2] * bits).T.ravel()
        assert_close(jk.ght(x, matrix, 0), want[bitrev])
        assert_close(jk.ight(want[bitrev].astype(dtype), matrix, 0), x)
    assert_close(jk.dft(x, axis=0, out=x), want)


@pytest.mark.parametrize("modulus", [12289, 2013265921, 2**64 - 2**32 + 1])
def test_modular_kernels(modulus):
    ring = jk.Zmod(modulus)
    for matrix in (
        jk.reverse_jacket(256, 5, ring=ring),
        F(384, ring=ring),
        jk.fourier_jacket(1024, ring=ring),
        jk.generalised(256, 5, ring=ring),
        jk.randomised(S(512, "sequency", ring=ring), 1),
        jk.kron(jk.k4(ring=ring), jk.real_hadamard(12, ring=ring)),
    ):
        x = np.random.default_rng(0).integers(modulus, size=(matrix.order, 2), dtype=np.uint64)
        x[:2] = modulus - 1
        want = matrix.dense().astype(object) @ x.astype(object) % modulus
        assert jk.ght(x, matrix, 0).tolist() == want.tolist()
        assert jk.ight(want.T, matrix).T.tolist() == x.tolist()


def test_half_precision_rounds_as_numpy_does():
    halves = np.arange(2**16, dtype=np.uint16).view(np.float16)
    x = np.stack([halves, np.random.default_rng(0).permutation(halves)], axis=1)[:-1]
    with np.errstate(all="ignore"):
        want = butterflies(x.astype(np.float32)).astype(np.float16)
    np.testing.assert_array_equal(jk.wht(x), want)


@pytest.mark.parametrize("value", [np.nan, np.inf])
@pytest.mark.parametrize(
    "matrix", [S(8), S(64, "sequency"), F(12), jk.k6(2), jk.real_hadamard(36)], ids=repr
)
def test_nan_and_infinity_stay_in_their_own_signal(matrix, value):
    x = signal((21, matrix.order), np.float32)
    clean = jk.ght(x, matrix)
    x[5, 3] = value
    y = jk.ght(x, matrix)
    assert not np.isfinite(y[5]).any()
    np.testing.assert_array_equal(np.delete(y, 5, 0), np.delete(clean, 5, 0))
