"""`dft` against `numpy.fft`."""

import itertools
import math

import numpy as np
import pytest
import scipy.fft

import jacket as jk
from helpers import FLOATS, assert_close, offset_copy, signal


@pytest.mark.parametrize("dtype", [*FLOATS, np.float16, np.int16, bool, np.longdouble])
@pytest.mark.parametrize("norm", [None, "backward", "ortho", "forward"])
def test_arguments_and_results_are_numpys(dtype, norm):
    x = signal((6, 10), dtype)
    for n, axis in (None, -1), (7, 0), (4, 1), (1, 0), (2, 1):
        for ours, numpys in (jk.dft, np.fft.fft), (jk.idft, np.fft.ifft):
            got = ours(x, n, axis, norm)
            assert got.dtype == numpys(x, n, axis, norm).dtype
            assert_close(got, numpys(x.astype(np.clongdouble), n, axis, norm))


def test_a_tuple_of_axes_is_fftn():
    x = signal((4, 5, 6))
    assert_close(jk.dft(x, axis=(0, 2)), np.fft.fftn(x, axes=(0, 2)))
    assert_close(jk.idft(x, (3, 8), (1, 0), "ortho"), np.fft.ifftn(x, (3, 8), (1, 0), "ortho"))
    assert_close(jk.fourier(x.shape) @ x.ravel(), np.fft.fftn(x).ravel())


@pytest.mark.parametrize("n", [4, 5, 8, 12, 16, 30, 32, 49, 256, 263, 1000, 2**16])
def test_any_primitive_root(n):
    x = signal(n, complex)
    for k in [k for k in range(n) if math.gcd(k, n) == 1][:: max(1, n // 12)]:
        matrix = jk.fourier(n, root=np.exp(-2j * np.pi * k / n))
        assert_close(matrix @ x, np.fft.fft(x)[np.arange(n) * k % n])


def test_long_double_keeps_its_precision_at_a_large_prime():
    x = signal((2, 2 * 521), np.clongdouble)
    assert_close(jk.dft(x), scipy.fft.fft(x), ulps=10)


@pytest.mark.parametrize("n", [40, 60, 64, 96, 256, 360, 1024, 8 * 37, 16 * 23**2, 2**14])
@pytest.mark.parametrize("dtype", [np.complex64, np.complex128])
def test_every_batch_and_alignment_gives_the_same_bits(n, dtype):
    x = signal((5, n), dtype)
    want = jk.idft(x)
    assert_close(want, np.fft.ifft(x.astype(complex)))
    for count, offset in itertools.product([1, 2, 5], [0, 4, 16, 56]):
        own = offset_copy(x[:count], offset)
        np.testing.assert_array_equal(jk.idft(own, out=own), want[:count])


@pytest.mark.parametrize("m", range(2, 11))
@pytest.mark.parametrize("dtype", [np.complex64, np.complex128])
def test_the_generalised_transform_at_every_r(m, dtype):
    for r, shape in itertools.product(range(m), [(11, 2**m, 1), (2, 2**m, 3), (1, 2**m, 16)]):
        matrix, x = jk.generalised(2**m, r), signal(shape, dtype)
        want = matrix.dense() @ x
        assert_close(jk.ght(x, matrix, 1, out=offset_copy(x, 16)), want)
        assert_close(jk.ight(want.astype(dtype), matrix, 1), x)


@pytest.mark.usefixtures("empty_cache")
@pytest.mark.parametrize("dtype", [np.complex64, np.complex128])
def test_a_padded_transform_outlasts_the_plan_that_it_shared_its_tables_with(dtype):
    x = signal(2 * 509, dtype)
    jk.dft(x[:1013])
    held = jk.plan(jk.fourier(len(x)), dtype)
    held.forward(x)
    jk.clear_cache()
    assert_close(held.forward(x), np.fft.fft(x))
