"""A short case for each method of the engine and each arithmetic, against dense products."""

import re

import numpy as np
import pytest

import jacket as jk
from helpers import ROOT, assert_close, conference, dense_product, signal
from jacket import _core

pytestmark = pytest.mark.essential

S, F = jk.sylvester, jk.fourier

NUMBERS = [
    *((S(512), dtype) for dtype in ("f4", "f8", "i4", "i8")),
    (S(16, "sequency"), "f4"),
    (S(512, "dyadic"), "f8"),
    (jk.kron(jk.real_hadamard(36), S(16)), "f4"),
    (jk.real_hadamard(36), "f4"),
    (jk.real_hadamard(684), "f4"),
    (jk.real_hadamard(2188), "i4"),
    (jk.asmatrix(conference(61)), "c16"),
    *((F(n), dtype) for n in (12, 64, 360, 33 * 35, 257) for dtype in ("c8", "c16")),
    (jk.kron(F(257), S(2)), "c8"),
    (jk.generalised(4, 1), "c8"),
    (jk.generalised(8, 2), "c8"),
    (jk.generalised(512, 5), "c8"),
    (jk.compose(jk.diagonal(np.arange(512.0)), S(512)), "f4"),
    (jk.rearranged(S(512), np.arange(512) * 37 % 512, np.arange(512)[::-1]), "f4"),
    (jk.select(np.arange(1100) * 37 % 1100, 1100), "f4"),
    (jk.compose(jk.select([5, 0, 9], 64), S(64)), "f8"),
    (jk.block_diagonal(S(64), jk.identity(3), jk.asoperator(signal((2, 5)))), "f4"),
    (jk.kron(*map(jk.asoperator, signal((8, 2, 2)))), "f4"),
    (jk.kron(jk.asoperator(np.tri(5, dtype=int)), *[jk.asoperator([[1, 0], [1, 1]])] * 4), "i4"),
]

WIDE_DIAGONAL = jk.diagonal(np.arange(50) * 2**55, ring=jk.Zmod(2**61 - 1))

MODULI = [
    *(12289, 998244353, 2013265921),
    *(1108307720798209, 1152921504606584833, 2**64 - 2**32 + 1, 0xFFFFFFFC00000001),
]


@pytest.mark.parametrize(("matrix", "dtype"), NUMBERS, ids=lambda value: str(value)[:32])
def test_numbers(matrix, dtype):
    x = signal((5, matrix.shape[1]), dtype)
    assert_close(jk.plan(matrix, dtype).forward(x), dense_product(matrix.dense(), x))


@pytest.mark.parametrize("n", [256, 33 * 35])
def test_real_signals(n):
    x = signal((3, n))
    assert_close(jk.rdft(x), np.fft.rfft(x))
    assert_close(jk.dft(x), np.fft.fft(x))
    assert_close(jk.irdft(np.fft.rfft(x), n), x)


@pytest.mark.parametrize("taps", [5, 500])
@pytest.mark.parametrize("dtype", ["f4", "c16", "i8"])
def test_convolutions(dtype, taps):
    x, h = signal(3000, dtype), signal(taps, dtype, seed=1)
    assert_close(jk.convolve(x, h), np.convolve(x, h))


@pytest.mark.parametrize(
    ("modulus", "n"), [*((m, n) for m in MODULI for n in (4, 128)), (7340033, 112), (1543, 257)]
)
def test_residues(modulus, n):
    matrix = F(n, ring=jk.Zmod(modulus))
    x = np.random.default_rng(0).integers(modulus, size=(5, n), dtype=np.uint64)
    x[0] = modulus - 1
    want = x.astype(object) @ matrix.dense().astype(object).T % modulus
    assert jk.ght(x, matrix).tolist() == want.tolist()
    assert jk.ght(x.T.copy(), matrix, axis=0).tolist() == want.T.tolist()


def test_a_diagonal_with_a_sweep_of_its_own():
    want = [k * 2**55 * (2**60 + k) % (2**61 - 1) for k in range(50)]
    assert jk.ght(2**60 + np.arange(50), WIDE_DIAGONAL).tolist() == want


def test_these_cases_reach_every_method():
    source = (ROOT / "cpp/planner/recipe.cpp").read_text("utf-8")
    methods = set(re.findall(r'case Method::\w+: return "(.+)";', source))
    plans = [jk.plan(WIDE_DIAGONAL), *(jk.plan(*case) for case in NUMBERS)]
    recipes = "".join(str(plan).rpartition("as:")[2] + "," for plan in plans)
    reached = {name.strip() for name in re.split(r"[\d,\[\]]| of ", recipes)}
    # A plan does not show the methods for real signals, and SSE2 has no FFT in registers.
    unseen = {"real FFT", "mirror"}
    unseen |= {"FFT in registers"} if _core.instruction_set == "sse2" else set()
    assert methods - reached == unseen
