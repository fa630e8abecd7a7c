"""Exact transforms over Z/m, Galois fields and Python objects."""

import pickle
from decimal import Decimal
from fractions import Fraction

import galois
import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

import jacket as jk
import printed
from helpers import run_python, shuffled
from jacket.rings import primes

GOLDILOCKS = 2**64 - 2**32 + 1
GF25 = galois.GF(25)


def residues(modulus, shape):
    return np.random.default_rng(1).integers(modulus, size=shape, dtype=np.uint64)


@pytest.mark.parametrize(
    "modulus", [769, 998244353, 2013265921, 3221225473, 4179340454199820289, GOLDILOCKS]
)
def test_default_root_gives_sympys_ntt(modulus):
    x = residues(modulus, 256)
    y = jk.dft(x, ring=jk.Zmod(modulus))
    assert y.dtype == (np.uint64 if modulus > 2**63 else np.int64)
    assert y.tolist() == sympy.ntt(x.tolist(), modulus)
    assert jk.idft(y, ring=jk.Zmod(modulus)).tolist() == x.tolist()


@pytest.mark.parametrize(
    ("modulus", "n"),
    [(2**31 - 1, n) for n in (1, 2, 9, 77, 151, 331, 693, 662)]
    + [(998244353, 17 * 7 * 4), (GOLDILOCKS, 257), (GOLDILOCKS, 255), (2**64 - 59, 547 * 2)],
)
def test_any_length_that_divides_p_minus_1(modulus, n):
    root = pow(sympy.primitive_root(modulus), (modulus - 1) // n, modulus)
    powers = np.array([pow(root, k, modulus) for k in range(n)], object)
    x = residues(modulus, (n, 3))
    want = powers[np.outer(range(n), range(n)) % n] @ x.astype(object) % modulus
    assert jk.dft(x, axis=0, ring=jk.Zmod(modulus)).tolist() == want.tolist()


def test_long_transforms_verify_exactly():
    for modulus, n in (998244353, 7 * 2**14), (GOLDILOCKS, 65537):
        assert jk.plan(jk.fourier(n, ring=jk.Zmod(modulus))).verify().max_error == 0


@given(
    st.integers(1, 2**63 - 1).map(lambda half: 2 * half + 1)
    | st.sampled_from([3, 2**31 - 1, 2**31 + 1, 2**63 + 1, 2**64 - 1]),
    st.lists(st.integers(-(2**63), 2**63 - 1), min_size=16, max_size=16)
    | st.lists(st.integers(-(2**80), 2**80), min_size=16, max_size=16),
)
def test_inputs_are_reduced_for_any_odd_modulus(modulus, values):
    matrix = jk.reverse_jacket(16, 2, ring=jk.Zmod(modulus))
    want = (
        np.kron(printed.sylvester(2), printed.k2(2)).astype(object)
        @ np.array(values, object)
        % modulus
    )
    assert (matrix @ values).tolist() == want.tolist()
    assert jk.ight(want, matrix).tolist() == [value % modulus for value in values]


@pytest.mark.parametrize("dtype", [bool, np.int8, np.uint8, np.int32, np.uint64, ">i8"])
@pytest.mark.parametrize("modulus", [769, GOLDILOCKS])
def test_every_integer_dtype(dtype, modulus):
    x = np.array([1, -2, 3, -128]).astype(dtype)
    assert jk.dft(x, ring=jk.Zmod(modulus)).tolist() == sympy.ntt(
        [int(v) % modulus for v in x], modulus
    )


def test_composite_moduli_and_ortho():
    for modulus, n in (65, 4), (17**3, 16), (7 * 13 * 19, 6), (2, 1):
        matrix = jk.fourier(n, ring=jk.Zmod(modulus))
        np.testing.assert_array_equal(matrix.dense() @ matrix.star.dense() % modulus, n * np.eye(n))
        assert jk.plan(matrix).verify().max_error == 0
    for ring in jk.Zmod(17), jk.Zmod(17**2 * 41), GF25:
        x, matrix = np.arange(8), jk.sylvester(8, ring=ring)
        assert jk.ght(jk.ght(x, matrix, norm="ortho"), matrix, norm="ortho").tolist() == x.tolist()


@given(
    st.integers(1, 2**48) | st.sampled_from([GOLDILOCKS - 1, 4294967291**2, 3825123056546413051])
)
def test_factorisation_is_sympys(number):
    assert list(primes.prime_factors(number)) == sympy.factorint(number, multiple=True)


def test_the_papers_extended_rjt_over_gf25():
    assert GF25.primitive_element**4 == 12
    for matrix in jk.k3(GF25(12)), jk.k3(12, ring=GF25), jk.k3(ring=GF25):
        y = matrix @ GF25([1, 2, 3, 4, 5, 6])
        assert type(y) is type(matrix.dense()) is GF25
        assert y.tolist() == [11, 12, 21, 1, 14, 2]
    assert jk.rjt(GF25([1, 2, 3, 4, 5, 6]), dft_order=6).tolist() == [11, 12, 21, 1, 14, 2]


@pytest.mark.parametrize(
    ("order", "n"),
    [
        (25, 24),
        (2**8, 255),
        (2**20, 775),
        (7681, 512),
        (3**15, 26),
        (2**61 - 1, 30),
        (2**89 - 1, 6),
    ],
)
def test_fields_agree_with_galois(order, n):
    field = galois.GF(order, compile="python-calculate")
    x = field.Random(n, seed=1)
    y = jk.dft(x)
    assert (type(y), y.dtype) == (field, x.dtype)
    root = field.primitive_element ** ((order - 1) // n)
    for k in 0, 1, n // 2, n - 1:
        assert y[k] == (x * (root**k) ** np.arange(n)).sum()
    np.testing.assert_array_equal(jk.idft(y, out=y), x)


def test_the_ring_is_read_from_the_array():
    x = GF25.Random((3, 8), seed=2)
    H = GF25(jk.hadamard(8) % 5)
    np.testing.assert_array_equal(jk.wht(x), x @ H)
    np.testing.assert_array_equal(jk.ght(x, H), x @ H)
    np.testing.assert_array_equal(jk.wht(x[:, :5], n=8), x[:, :5] @ H[:5])
    np.testing.assert_array_equal(jk.irjt(jk.rjt(x, GF25(7)), GF25(7)), x)
    np.testing.assert_array_equal(jk.dft(x[0]), np.fft.fft(x[0]))


def test_a_field_unpickles_in_another_process():
    field = galois.GF(9, irreducible_poly="x^2 + 1")
    matrix = jk.kron(jk.fourier(4, ring=field), jk.k2(field(5)))
    output = run_python(
        f"import pickle; print(pickle.loads({pickle.dumps(matrix)!r}).dense().tolist())"
    )
    assert output.strip() == str(matrix.dense().tolist())


@pytest.mark.parametrize(
    "ring", [jk.Zmod(73), jk.Zmod(13 * 37), jk.Zmod(GOLDILOCKS), GF25, object], ids=str
)
def test_analysis_is_exact(ring):
    A = shuffled(jk.kron(jk.k6(7, ring=ring), jk.k1(ring=ring)))
    assert jk.is_gbh(A, ring=ring)
    assert jk.jacket_width(A, ring=ring) == 2
    assert sorted(factor.order for factor in jk.factorise(A, ring=ring).factors) == [2, 3, 4]
    assert jk.factorise(A, ring=ring).dense().tolist() == A.tolist()
    found = jk.decompose(A, ring=ring)
    assert jk.kron(*found.factors).dense().tolist() == A[np.ix_(found.rows, found.cols)].tolist()
    assert jk.equivalent(A, A[::-1], ring=ring) is not None
    assert jk.butson_order(jk.k3(ring=ring)) == 6
    assert jk.plan(jk.asmatrix(A, ring)).verify().max_error == 0
    A[3, 3] = A[3, 3] + A[3, 3] if ring is object else 3
    assert not jk.is_gbh(A, ring=ring)


def test_fractions_and_large_integers():
    x = [Fraction(1, 3), 2**70, -5, Fraction(7, 2)] * 2
    matrix = jk.reverse_jacket(8, Fraction(2, 3))
    assert (matrix @ x).tolist() == (
        np.kron(printed.S1, printed.k2(Fraction(2, 3))) @ np.array(x)
    ).tolist()
    assert jk.ight(matrix @ x, matrix).tolist() == jk.irjt(jk.rjt(x, 3), 3).tolist() == x
    assert jk.iwht(np.array([1, 2], object)).tolist() == [Fraction(3, 2), Fraction(-1, 2)]
    assert jk.iwht([Decimal(1), Decimal(2)]).tolist() == [Decimal("1.5"), Decimal("-0.5")]
    assert jk.k2(2**63 + 1).dense()[1, 2] == 2**63 + 1
    assert jk.is_primary(jk.k2(1 + Fraction(1, 10**30)))
    assert jk.dft(np.array([1.5, 2], object)).tolist() == [3.5, -0.5]


def test_symbols_print_as_in_the_paper_and_invert_exactly():
    r, beta = sympy.Symbol("r"), (sympy.sqrt(3) * sympy.I - 1) / 2
    assert str(jk.k2(r).dense()) == str(printed.k2(r))
    assert (
        not (sympy.Matrix(jk.k6(r, beta).dense()) - sympy.Matrix(printed.k6(r, beta)))
        .expand()
        .values()
    )
    for matrix in (
        jk.k2(r),
        jk.k6(r),
        jk.k6(r, sympy.exp(-2 * sympy.pi * sympy.I / 3)),
        jk.fourier(5),
        jk.k4(),
    ):
        x = np.array(sympy.symbols(f"x:{matrix.order}"))
        assert jk.ight(matrix @ x, matrix).tolist() == x.tolist()
    assert jk.plan(jk.k6(r)).verify().max_error == 0
    assert jk.is_gbh(printed.k2(r + 1))
    assert sorted(
        f.order for f in jk.decompose(shuffled(jk.kron(jk.k2(r), jk.k2(r + 1)))).factors
    ) == [4, 4]
    assert jk.wht([r, 0], norm="ortho").tolist() == [r / sympy.sqrt(2)] * 2


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: jk.Zmod(1), ValueError, "at least 2"),
        (lambda: jk.Zmod(2**64), ValueError, "below 2\\^64"),
        (lambda: jk.sylvester(4, ring=jk.Zmod(6)), ValueError, "order 4 is not a unit"),
        (lambda: jk.k2(3, ring=jk.Zmod(15)), ValueError, "unit"),
        (lambda: jk.fourier(5, ring=jk.Zmod(13)), ValueError, "divisors of 12, such as 2, 3, 4, 6"),
        (lambda: jk.fourier(4, root=2, ring=jk.Zmod(15)), ValueError, "no primitive root"),
        (lambda: jk.fourier(4, root=12, ring=jk.Zmod(65)), ValueError, "would not be GBH"),
        (lambda: jk.fourier(4, root=2, ring=jk.Zmod(13)), ValueError, "power 4 is not 1"),
        (lambda: jk.wht(galois.GF(4)([1, 2])), ValueError, "characteristic 2"),
        (lambda: jk.kron(jk.k1(ring=jk.Zmod(5)), jk.k1()), TypeError, "mixed rings"),
        (lambda: jk.kron(jk.k1(ring=jk.Zmod(5)), jk.k1(ring=jk.Zmod(7))), TypeError, "mixed rings"),
        (lambda: jk.k1() @ GF25([1, 2]), TypeError, "mixed rings"),
        (lambda: jk.k1() @ [GF25([1, 2]), GF25([1, 2])], TypeError, "mixed rings"),
        (lambda: jk.dft(GF25([1, 2]), ring=jk.Zmod(5)), TypeError, "mixed rings"),
        (lambda: jk.dft([1.0, 2.0], ring=jk.Zmod(5)), TypeError, "must be integers"),
        (lambda: jk.dft([1, 25], ring=GF25), ValueError, "from 0 to 24"),
        (lambda: jk.dft([1, 2], norm="ortho", ring=jk.Zmod(5)), ValueError, "square root of 2"),
        (
            lambda: jk.dft([1, 2], ring=jk.Zmod(769), out=np.zeros(2, np.int8)),
            TypeError,
            "cannot hold",
        ),
        (lambda: jk.k6(2, sympy.Symbol("b")), TypeError, "root of unity"),
    ],
)
def test_errors_name_their_cause(call, error, message):
    with pytest.raises(error, match=message):
        call()
