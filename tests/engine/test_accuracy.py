"""The rounding errors of DFTs beside SciPy's, against a reference that needs no long double."""

from functools import partial

import numpy as np
import pytest
import scipy.fft
import sympy

import jacket as jk
from exact_fourier import ExactDft, root_errors, some_outputs, whole_signal

LONG_LENGTHS = [
    *(1000, 1001, 1021, 1024, 9 * 131, 2018, 127**2, 131**2, 3**9, 2**15, 44100, 65536, 65537),
    *(100_000, 100_004, 2 * 65537, 510_510, 2**20 - 3, 2**20),
]
SHORT_LENGTHS = [range(first, 513, 4) for first in range(1, 5)]


def errors(ours, scipys, x, n, exact):
    """Ours and SciPy's, in units of ε, in single and then in double precision."""
    for dtype in ("c8", "c16") if x.dtype.kind == "c" else ("f4", "f8"):
        results = ours(x.astype(dtype), n), scipys(x.astype(dtype), n)
        yield [exact.error(result) / np.finfo(dtype).eps for result in results]


def batch(n):
    return whole_signal((max(1, 2048 // n), n), seed=n)


def test_the_reference_is_exact():
    x = whole_signal((1, 12), 0)
    exact = ExactDft(x, np.arange(12))
    for k in range(12):
        want = sum(
            (int(v.real) + sympy.I * int(v.imag)) * sympy.exp(-sympy.I * sympy.pi * j * k / 6)
            for j, v in enumerate(x[0])
        )
        parts = exact.rounded[0, k], exact.lost[0, k]
        got = sum(sympy.Rational(v.real) + sympy.I * sympy.Rational(v.imag) for v in parts)
        assert abs(complex((got - want).expand(complex=True).evalf(40, maxn=200))) < 1e-15
    long = whole_signal((2, 9001), 0)
    assert 1e-17 < ExactDft(long, some_outputs(9001)).error(np.fft.fft(long)) < 1e-15


@pytest.mark.essential
def test_twiddles_are_rounded_about_once():
    for prime in sympy.primerange(3, 128):  # Each output of one butterfly is one twiddle.
        assert max(root_errors(jk.dft(np.eye(prime, dtype=complex)[1]))) < 0.55 * 2**-53, prime


@pytest.mark.parametrize(
    "n", [*(pytest.param(n, marks=pytest.mark.essential) for n in (1024, 2018)), 2**20]
)
def test_error_is_within_a_quarter_of_scipys(n):
    x = whole_signal((max(1, 8192 // n), n), seed=n)
    for ours, scipys in errors(jk.dft, scipy.fft.fft, x, n, ExactDft(x, some_outputs(n, 512))):
        assert ours <= 1.25 * scipys


@pytest.mark.parametrize("lengths", [*SHORT_LENGTHS, *([n] for n in LONG_LENGTHS)], ids=str)
def test_error_is_at_most_twice_scipys(lengths):
    for n in lengths:
        x = batch(n)
        half = x[:, : n // 2 + 1]
        # The real signal of a half spectrum is the DFT of the conjugate of the whole, unscaled.
        whole = np.concatenate([half.conj(), half[:, (n - 1) // 2 : 0 : -1]], 1)
        real_spectrum = ExactDft(x.real, some_outputs(n))
        back = ExactDft(whole, some_outputs(n))
        back.rounded, back.lost = back.rounded.real, back.lost.real
        for ours, scipys, given, exact in (
            (jk.dft, scipy.fft.fft, x, ExactDft(x, some_outputs(n))),
            (jk.dft, scipy.fft.fft, x.real, real_spectrum),
            (jk.rdft, scipy.fft.rfft, x.real, ExactDft(x.real, some_outputs(n // 2 + 1))),
            (
                partial(jk.irdft, norm="forward"),
                partial(scipy.fft.irfft, norm="forward"),
                half,
                back,
            ),
        ):
            for our_error, scipys_error in errors(ours, scipys, given, n, exact):
                assert our_error <= 2 * max(scipys_error, 1), (ours, n)
