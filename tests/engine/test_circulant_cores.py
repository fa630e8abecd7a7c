"""Paley's cores and long perfect sequences, which run as convolutions."""

import pickle

import galois
import ml_dtypes
import numpy as np
import pytest
import scipy.linalg

import jacket as jk
from helpers import assert_close, signal

# Paley I over a prime, 11^3 and 3^7, and Paley II over a prime and 37^2.
CORES = [2004, 1332, 2188, 2068, 2740]


def zadoff_chu(n):
    k = np.arange(n)
    return np.exp(-1j * np.pi * (k * (k + n % 2) % (2 * n)) / n)


def hankel(sequence):
    return scipy.linalg.hankel(sequence, np.roll(sequence, 1))


def product_mod(entries, x, modulus):
    return [[int(v) % modulus for v in entries.dot(row.astype(object))] for row in x]


@pytest.mark.parametrize("n", CORES)
def test_cores_in_every_kind_of_number(n):
    matrix = jk.real_hadamard(n)
    dense = matrix.dense(float)
    assert "convolution" in str(jk.plan(matrix, float))
    for dtype in np.float32, np.float64, np.complex128:
        x = signal((3, n), dtype)
        assert_close(jk.ght(x, matrix), x @ dense.T)
        assert_close(jk.ight(x.T.copy(), matrix, axis=0).T, x @ dense / n)
        want = x @ dense.T
        assert_close(jk.ght(x, matrix, out=x, workers=2), want)
    for dtype in np.int32, np.int64:
        top = np.iinfo(dtype).max // n
        x = np.random.default_rng(n).integers(-top, top, (3, n), dtype)
        x[1], x[2] = top * dense[5].astype(dtype), -top
        got = jk.plan(matrix, dtype).forward(x)
        np.testing.assert_array_equal(got, x @ dense.T.astype(np.int64))


@pytest.mark.parametrize("n", [2068, 2188])
def test_a_core_beside_a_complex_factor(n):
    x, dense = signal((2, 3, n), np.complex64), jk.real_hadamard(n).dense(float)
    got = jk.ght(x.reshape(2, -1), jk.kron(jk.fourier(3), jk.real_hadamard(n)))
    assert_close(got.reshape(x.shape), np.fft.fft(x @ dense.T, axis=1))


@pytest.mark.parametrize("modulus", [7, 2**31 - 1, 2**61 - 1, 2**64 - 59])
def test_cores_are_exact_modulo(modulus):
    n = 2068
    x = np.random.default_rng(0).integers(modulus, size=(2, n), dtype=np.uint64)
    x[1, ::2], x[1, 1::2] = modulus // 2, modulus // 2 + 1
    got = jk.ght(x, jk.real_hadamard(n, ring=jk.Zmod(modulus)))
    rows = jk.real_hadamard(n).dense()[:40].astype(object)
    assert got[:, :40].tolist() == product_mod(rows, x, modulus)
    assert np.array_equal(jk.ight(got, jk.real_hadamard(n, ring=jk.Zmod(modulus))), x)


def test_cores_are_exact_in_a_galois_field():
    field, n = galois.GF(25), 2188
    x = np.random.default_rng(0).integers(25, size=n)
    dense = jk.real_hadamard(n).dense()
    want = dense @ (x // 5) % 5 * 5 + dense @ (x % 5) % 5
    assert jk.ght(field(x), jk.real_hadamard(n, ring=field)).tolist() == want.tolist()


def test_a_nan_stays_in_its_signal():
    x = signal((4, 2004), np.float32)
    want = jk.ght(x, jk.real_hadamard(2004))
    x[1, 7] = np.nan
    got = jk.ght(x, jk.real_hadamard(2004))
    assert np.isnan(got[1]).all()
    assert np.array_equal(got[[0, 2, 3]], want[[0, 2, 3]])


def test_a_huge_core_verifies():
    for dtype in np.float32, np.int32, ml_dtypes.bfloat16:
        planned = jk.plan(jk.real_hadamard(32772), dtype)
        x = np.zeros(32772, dtype)
        x[0] = 1
        assert_close(planned.forward(x), np.ones(32772))
    assert jk.plan(jk.real_hadamard(32772), np.float32).verify().rows_checked > 100


@pytest.mark.parametrize("n", [257, 300, 514])
def test_long_complex_sequences(n):
    sequence = zadoff_chu(n)
    matrix, dense = jk.back_circulant(sequence), hankel(sequence)
    sequence[0] = 5  # It was copied.
    assert_close(matrix.dense(), dense)
    assert pickle.loads(pickle.dumps(matrix)) == matrix
    for dtype in np.float32, np.complex128, np.clongdouble:
        x = signal((n, 5), dtype)
        assert_close(matrix @ x, dense @ x, ulps=30 if dtype != np.clongdouble else 10**5)
    assert_close(jk.ight(x.astype(complex), matrix, axis=0), dense.conj() @ x / n)


@pytest.mark.parametrize("n", [257, 270])
def test_a_long_real_sequence_stays_real(n):
    sequence = np.ones(n)
    sequence[3] = (2 - n - np.sqrt(n * (n - 4))) / 2
    matrix, x = jk.back_circulant(sequence), signal((2, n), np.float32)
    assert jk.ght(x, matrix).dtype == np.float32
    assert_close(jk.ght(x, matrix), x @ hankel(sequence))
    jk.plan(matrix).verify()


@pytest.mark.parametrize("modulus", [1543, 2**64 - 2**32 + 1])
def test_long_sequences_are_exact_modulo(modulus):
    n, ring = 257, jk.Zmod(modulus)
    root = int(jk.fourier(n, ring=ring).dense()[1, 1])
    sequence = np.array([pow(root, k * k, modulus) for k in range(n)], np.uint64)
    x = np.random.default_rng(0).integers(modulus, size=(2, n), dtype=np.uint64)
    got = jk.ght(x, jk.back_circulant(sequence, ring=ring))
    assert got.tolist() == product_mod(hankel(sequence).astype(object), x, modulus)
    sequence[9] = 2
    with pytest.raises(ValueError, match=r"not perfect.*rows 0 and 1"):
        jk.back_circulant(sequence, ring=ring)


def test_a_long_sequence_in_a_galois_field():
    field, n = galois.GF(25), 259  # With n = 4 in the field, (-1, 1, 1, …) is perfect.
    sequence = field.Ones(n) * field(7)
    sequence[0] = -sequence[0]
    x = field(np.random.default_rng(0).integers(25, size=n))
    want = (field(hankel(np.asarray(sequence))) * x).sum(1)
    assert np.array_equal(jk.back_circulant(sequence) @ x, want)


def test_a_long_sequence_that_is_not_perfect_is_refused():
    sequence = zadoff_chu(4099)
    with pytest.raises(ValueError, match=r"not perfect.*rows 0 and 1 .*tol="):
        jk.back_circulant(sequence.round(4))
    assert jk.plan(jk.back_circulant(sequence.round(4), tol=1e-4)).verify().max_error < 1e-3
    sequence[11] = 0
    with pytest.raises(ValueError, match="term 11 is 0j"):
        jk.back_circulant(sequence)
