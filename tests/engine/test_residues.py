"""Each modular arithmetic at its limits, against Python's integers."""

import galois
import numpy as np
import pytest
import sympy

import jacket as jk

LENGTH = 2**10 * 3 * 5 * 7


def prime_near(bound, step):
    """The nearest below or above it that has roots of order `LENGTH`."""
    start = (bound - 1) // LENGTH * LENGTH + 1 + (LENGTH if step > 0 else 0)
    return next(
        p for p in range(start, start + step * 10**4 * LENGTH, step * LENGTH) if sympy.isprime(p)
    )


BOUNDS = [2**30, 2**31, 2**50, 2**62, 2**63]
PRIMES = [
    *(prime_near(bound, step) for bound in BOUNDS for step in (-1, 1)),
    prime_near(2**64, -1),
    2**64 - 2**32 + 1,
]


def signals(modulus, n):
    """Every input at m - 1, the extremes in turn, and random ones."""
    x = np.random.default_rng(n).integers(modulus, size=(19, n), dtype="u8")
    x[0], x[1], x[1, ::2], x[2] = modulus - 1, modulus - 1, 0, 0
    return x


def assert_exact(matrix, modulus):
    x, rows = (
        signals(modulus, matrix.shape[1]),
        np.r_[0 : matrix.shape[0] : 1 + matrix.shape[0] // 9],
    )
    want = x[:5].astype(object) @ matrix[rows].astype(object).T % modulus
    y = jk.ght(x, matrix)
    assert y[:5, rows].tolist() == want.tolist()
    assert y.min() >= 0
    assert y.max() < modulus
    np.testing.assert_array_equal(jk.ght(x.T.copy(), matrix, 0).T, y)
    np.testing.assert_array_equal(jk.ight(y, matrix).astype("u8"), x)


@pytest.mark.parametrize("modulus", PRIMES)
def test_every_kernel_of_an_fft(modulus):
    ring = jk.Zmod(modulus)
    for n in 2, 8, 15, 56, 64, 105, 960, 1024, 5120:
        if (modulus - 1) % n == 0:
            assert_exact(jk.fourier(n, ring=ring), modulus)
    for n in 16, 512:
        assert_exact(jk.generalised(n, 3, ring=ring), modulus)
        assert_exact(jk.negacyclic(n, ring=ring), modulus)
        assert_exact(jk.negacyclic(n, ordering="bit-reversed", ring=ring), modulus)


@pytest.mark.parametrize("modulus", PRIMES)
def test_other_kernels_take_what_an_fft_leaves(modulus):
    ring = jk.Zmod(modulus)
    F, weights = (
        jk.fourier(64, ring=ring),
        jk.diagonal([modulus - 1 - k for k in range(64)], ring=ring),
    )
    for matrix in (
        jk.kron(jk.k4(ring=ring), F),
        jk.kron(
            jk.real_hadamard(12, ring=ring), jk.k2(modulus - 2, ring=ring), jk.fourier(8, ring=ring)
        ),
        jk.compose(
            jk.randomised(jk.sylvester(64, "sequency", ring=ring), 1), weights, F, weights, F
        ),
    ):
        assert_exact(matrix, modulus)


@pytest.mark.parametrize("modulus", [bound - 1 for bound in [*BOUNDS, 2**64]])
def test_the_largest_modulus_of_each_arithmetic(modulus):
    """These are not prime, but have -1 for a root, and any unit for a weight."""
    ring = jk.Zmod(modulus)
    assert_exact(jk.kron(jk.sylvester(256, ring=ring), jk.k2(modulus - 2, ring=ring)), modulus)


@pytest.mark.parametrize("bits", [30, 31, 50, 62, 64])
def test_the_largest_prime_of_each_arithmetic_that_has_an_fft(bits):
    modulus = next(p for p in range(2**bits - 63, 0, -64) if sympy.isprime(p))
    assert_exact(jk.fourier(64, ring=jk.Zmod(modulus)), modulus)
    assert_exact(jk.negacyclic(32, ordering="bit-reversed", ring=jk.Zmod(modulus)), modulus)


@pytest.mark.parametrize("modulus", PRIMES[::3])
def test_a_length_with_a_large_prime_factor(modulus):
    prime = next(p for p in range(modulus // 526 * 526 + 1, 0, -526) if sympy.isprime(p))
    assert_exact(jk.fourier(526, ring=jk.Zmod(prime)), prime)


@pytest.mark.parametrize("dtype", [np.int32, np.uint32])
def test_a_plan_of_32_bits_keeps_them(dtype):
    matrix, x = jk.fourier(64, ring=jk.Zmod(998244353)), np.arange(-9, 55)
    planned = jk.plan(matrix, dtype)
    y = planned.forward(x)
    assert (planned.dtype, y.dtype, planned.inverse(y).dtype) == (dtype,) * 3
    np.testing.assert_array_equal(y, matrix @ x)
    assert planned.verify().max_error == 0
    wide = jk.plan(jk.fourier(64, ring=jk.Zmod(1108307720798209)), dtype)
    assert (wide.dtype, wide.forward(x).dtype) == (None, np.int64)


def test_a_modulus_beyond_64_bits_is_left_to_galois():
    prime = 2**89 - 1
    with pytest.raises(ValueError, match=r"galois\.GF"):
        jk.Zmod(prime)
    field = galois.GF(prime)
    x = field([1, 2, 3, 4, 5, prime - 1])
    np.testing.assert_array_equal(jk.dft(x), np.fft.fft(x))
