"""`negacyclic` against its definition, and against the lattice schemes that use it."""

import galois
import numpy as np
import pytest
from dilithium_py.polynomials.polynomials import PolynomialRing as DilithiumRing
from kyber_py.polynomials.polynomials import PolynomialRing as KyberRing

import jacket as jk
from helpers import assert_close, offset_copy, signal
from jacket import _core

ORDERINGS = ["natural", "bit-reversed"]


def rows_of(n, ordering):
    bits = n.bit_length() - 1
    return [j if ordering == "natural" else int(f"{j:0{bits}b}"[::-1], 2) for j in range(n)]


def cases(lengths):
    return [(n, ordering) for n in lengths for ordering in ORDERINGS[: 1 + (n & (n - 1) == 0)]]


@pytest.mark.parametrize(
    ("n", "ordering"), cases([1, 2, 3, 4, 16, 60, 64, 243, 263, 512, 1000, 2**13, 2**17])
)
@pytest.mark.parametrize("dtype", ["c8", "c16", "G"])
def test_the_odd_outputs_of_a_padded_dft(n, ordering, dtype):
    matrix = jk.negacyclic(n, ordering=ordering)
    for shape in [(5, n, 1), (1, n, 2), (1, n, 16)][: 3 if n < 2000 else 1]:
        x = signal(shape, dtype)
        want = np.fft.fft(x.astype(np.clongdouble), 2 * n, 1)[:, 1::2][:, rows_of(n, ordering)]
        assert_close(jk.ght(x, matrix, 1), want)
        assert_close(jk.ight(want.astype(dtype), matrix, 1, out=offset_copy(x, 16)), x)


@pytest.mark.parametrize(("n", "ordering"), cases([1, 2, 8, 12, 64, 96, 256, 1024]))
@pytest.mark.parametrize("modulus", [12289, 2013265921, 1108307720798209, 2**64 - 2**32 + 1])
def test_values_at_the_roots_of_x_to_the_n_plus_1(n, ordering, modulus):
    ring = jk.Zmod(modulus)
    matrix, psi = (
        jk.negacyclic(n, ordering=ordering, ring=ring),
        int(jk.fourier(2 * n, ring=ring)[1, 1]),
    )
    x = np.random.default_rng(n).integers(modulus, size=(3, n), dtype="u8")
    y, rows = jk.ght(x, matrix), rows_of(n, ordering)
    for j in {0, n // 3, n - 1}:
        point = pow(psi, 2 * rows[j] + 1, modulus)
        assert y[2, j] == sum(int(v) * pow(point, k, modulus) for k, v in enumerate(x[2])) % modulus
    np.testing.assert_array_equal(jk.ight(y, matrix).astype("u8"), x)
    product = jk.ight(y[0].astype(object) * y[1].astype(object), matrix)
    np.testing.assert_array_equal(product, jk.convolve(x[0], x[1], "negacyclic", ring=ring))


@pytest.mark.parametrize("ring", [jk.Zmod(17 * 97), galois.GF(81), object])
@pytest.mark.parametrize("ordering", ORDERINGS)
def test_other_rings(ring, ordering):
    matrix = jk.negacyclic(4 if ring is object else 8, ordering=ordering, ring=ring)
    assert jk.is_gbh(matrix)
    assert jk.plan(matrix).verify().max_error == jk.plan(matrix.T).verify().max_error == 0


@pytest.mark.parametrize("ordering", ORDERINGS)
def test_a_long_one_in_a_finite_ring(ordering):
    matrix = jk.negacyclic(2**17, ordering=ordering, ring=jk.Zmod(998244353))
    assert jk.plan(matrix).verify().max_error == 0


def test_ml_dsa(rng):
    matrix = jk.negacyclic(256, 1753, ordering="bit-reversed", ring=jk.Zmod(8380417))
    x = rng.integers(8380417, size=256)
    theirs = DilithiumRing()(x.tolist()).to_ntt()
    assert (matrix @ x).tolist() == [v % 8380417 for v in theirs.coeffs]
    assert jk.ight(theirs.coeffs, matrix).tolist() == x.tolist()


def test_ml_kem(rng):
    half = jk.negacyclic(128, 17, ordering="bit-reversed", ring=jk.Zmod(3329))
    operator, x = jk.kron(half, jk.identity(2)), rng.integers(3329, size=256)
    theirs = KyberRing()(x.tolist()).to_ntt()
    assert (operator @ x).tolist() == [v % 3329 for v in theirs.coeffs]
    assert jk.ight(theirs.coeffs, operator).tolist() == x.tolist()


@pytest.mark.skipif(
    _core.instruction_set not in ("avx2", "avx512"), reason="other lanes choose otherwise"
)
@pytest.mark.parametrize("ring", [None, jk.Zmod(998244353), jk.Zmod(1108307720798209)])
@pytest.mark.parametrize(("n", "ordering"), cases([1024, 2**14]))
def test_neither_the_twist_nor_the_order_has_a_pass(ring, n, ordering):
    matrix = jk.negacyclic(n, ordering=ordering, ring=ring)
    for one in matrix, matrix.star:
        recipe = str(jk.plan(one)).partition(" as: ")[2]
        assert not any(name in recipe for name in ("diagonal", "gather", "runs"))
        assert ordering != "natural" or "blocks" not in recipe


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (
            lambda: jk.negacyclic(256, ring=jk.Zmod(3329)),
            r"negacyclic\(256\) needs a root of order 512",
        ),
        (lambda: jk.negacyclic(4, 4, ring=jk.Zmod(17)), "4 is not a primitive root"),
        (lambda: jk.negacyclic(6, ordering="bit-reversed"), "power of two, not 6"),
        (lambda: jk.negacyclic(4, ordering="dyadic"), "ordering must be"),
    ],
)
def test_bad_arguments(call, words):
    with pytest.raises(ValueError, match=words):
        call()
