"""The paper's matrices, entry for entry, and its claims."""

import numpy as np
import pytest

import jacket as jk
import printed
from helpers import assert_close, signal

ALPHA, BETA = np.exp(1j * np.pi / 3), np.exp(2j * np.pi / 3)
PRIMARIES = [jk.k1(), jk.k2(2), jk.k3(), jk.k4(), jk.k6(3)]


@pytest.mark.parametrize(
    ("matrix", "entries"),
    [
        (jk.k1(), printed.S1),
        *[(jk.sylvester(2**t), printed.sylvester(t)) for t in range(7)],
        *[(jk.bifore(2**m), printed.bifore(m)) for m in range(2, 8)],
        *[(jk.k2(r), printed.k2(r)) for r in (2, -0.25, 1j, 3 - 2j)],
        (jk.k2(1), printed.sylvester(2)),
        (jk.k3(), printed.k3(ALPHA)),
        (jk.k3(ALPHA**5), printed.k3(ALPHA**5)),
        (jk.k4(), printed.K4),
        (jk.b3(), printed.b3(BETA)),
        (jk.b3(BETA**2), printed.b3(BETA**2)),
        (jk.dagger(jk.b3(), jk.k1()), printed.b3_k1_dagger(BETA)),
        (jk.k3(ALPHA**5), printed.b3_k1_cycled(BETA)),
        (jk.k6(2.5), printed.k6(2.5, BETA)),
        (jk.k6(1j, BETA**2), printed.k6(1j, BETA**2)),
        (jk.dagger(printed.b3(BETA), printed.k2(3)), printed.k6(3, BETA)),
        *[
            (jk.fourier_jacket(2 * n), printed.jacket_dft(n, np.exp(-1j * np.pi / n)))
            for n in range(1, 8)
        ],
        (jk.fourier_jacket(6, root=ALPHA), printed.k3(ALPHA)),
        (jk.fourier_jacket(4, root=-1j), printed.k2(1j)),
    ],
    ids=lambda value: repr(value) if isinstance(value, jk.Matrix) else "",
)
def test_matrix_and_its_plan_are_as_printed(matrix, entries):
    np.testing.assert_allclose(matrix.dense(), entries, atol=1e-14)
    np.testing.assert_allclose(matrix @ np.eye(matrix.order), entries, atol=1e-14)
    np.testing.assert_allclose(matrix.star.dense(), 1 / entries.T, atol=1e-14)


def test_second_permutation_relates_the_dagger_to_k3():
    cycle = [0, 2, 3, 4, 1, 5]
    cycled = jk.dagger(jk.b3(), jk.k1()).dense()[np.ix_(cycle, cycle)]
    np.testing.assert_allclose(cycled, printed.b3_k1_cycled(BETA), atol=1e-15)


@pytest.mark.parametrize(
    ("options", "entries"),
    [
        pytest.param({}, printed.sylvester(4), id="WHT"),
        pytest.param({"dft_order": 10}, printed.jacket_dft(5, np.exp(-0.2j * np.pi)), id="DFT"),
        pytest.param({"weight": 2}, np.kron(printed.sylvester(3), printed.k2(2)), id="CWHT"),
        pytest.param({"weight": 1j}, np.kron(printed.S1, printed.k2(1j)), id="complex RJT"),
        pytest.param(
            {"dft_order": 4}, np.kron(printed.S1, printed.k2(1j)), id="complex RJT by DFT"
        ),
        pytest.param(
            {"dft_order": 6}, np.kron(printed.sylvester(2), printed.k3(1 / ALPHA)), id="extended"
        ),
        pytest.param(
            {"weight": 3, "dft_order": 6},
            np.kron(np.kron(printed.S1, printed.k2(3)), printed.k3(1 / ALPHA)),
            id="all three",
        ),
    ],
)
def test_special_cases_of_the_reverse_jacket_family(options, entries):
    x = signal((3, len(entries)))
    np.testing.assert_allclose(jk.reverse_jacket(len(entries), **options), entries, atol=1e-14)
    assert_close(jk.rjt(x, **options), x @ entries.T)
    assert_close(jk.irjt(jk.rjt(x, **options), **options), x)


@pytest.mark.parametrize("m", range(2, 7))
def test_generalised_family_runs_from_wht_to_dft(m):
    n = 2**m
    bit_reversed = [int(f"{k:0{m}b}"[::-1], 2) for k in range(n)]
    np.testing.assert_array_equal(jk.generalised(n, 0), printed.sylvester(m))
    np.testing.assert_array_equal(jk.generalised(n, 1), printed.bifore(m))
    np.testing.assert_allclose(
        jk.generalised(n, m - 1), np.fft.fft(np.eye(n))[bit_reversed], atol=1e-14
    )
    assert all(jk.is_gbh(jk.generalised(n, r).dense()) for r in range(m))


def test_star_is_not_the_conjugate_transpose():
    K = jk.k2(2)
    np.testing.assert_array_equal(K.dense() @ K.star.dense(), 4 * np.eye(4))
    assert np.linalg.cond(K.dense()) == pytest.approx(2)


@pytest.mark.parametrize(
    ("matrix", "width"),
    [(jk.sylvester(2**t), 2 ** (t - 1)) for t in range(1, 6)]
    + [(matrix, 1) for matrix in (*PRIMARIES, jk.fourier_jacket(16), jk.bifore(16))]
    + [(jk.real_hadamard(12), 6)],
    ids=repr,
)
def test_widths(matrix, width):
    assert jk.jacket_width(matrix) == jk.jacket_width(matrix.star) == width


@pytest.mark.parametrize("first", [*PRIMARIES, jk.sylvester(4)], ids=repr)
@pytest.mark.parametrize("second", [*PRIMARIES, jk.real_hadamard(12)], ids=repr)
def test_width_lemma(first, second):
    product = np.kron(first, second)
    assert jk.is_jacket(product)
    assert jk.jacket_width(product) >= 2 * jk.jacket_width(first) * jk.jacket_width(second)
    assert not jk.is_primary(product)


@pytest.mark.parametrize("B", [jk.b3(), jk.fourier(5), jk.fourier(4), jk.k2(2)], ids=repr)
@pytest.mark.parametrize("K", PRIMARIES, ids=repr)
def test_b_times_k_is_equivalent_to_a_jacket_matrix(B, K):
    assert jk.is_jacket(jk.dagger(B, K).dense())
    assert jk.equivalent(np.kron(B, K), jk.dagger(B, K)) is not None


def test_k4_comes_from_a_perfect_sequence():
    normalised = jk.normalise(jk.back_circulant(1j ** np.array([0, 0, 0, 1, 2, 0, 2, 1]))).dense()
    rows, cols = jk.equivalent(normalised, jk.k4())
    np.testing.assert_allclose(normalised[np.ix_(rows, cols)], printed.K4, atol=1e-15)


@pytest.mark.parametrize(
    "matrix", [jk.bifore(8), jk.bifore(32), jk.fourier(6), jk.fourier(20)], ids=repr
)
def test_bifore_and_dft_permute_into_jacket_form(matrix):
    dense = matrix.dense()
    jacket = dense[np.ix_(*jk.to_jacket(dense))]
    assert not jk.is_jacket(dense)
    np.testing.assert_array_equal(jacket[0], 1)
    np.testing.assert_array_equal(np.r_[jacket[-1], jacket[:, -1]] ** 2, 1)


def test_which_matrices_are_primary():
    assert all(
        jk.is_primary(matrix)
        for matrix in [*PRIMARIES, jk.real_hadamard(12), jk.fourier_jacket(12)]
    )
    assert not jk.is_primary(jk.k2(1))
    assert not jk.is_primary(jk.k2(-1))


def test_primary_decomposition_is_not_unique():
    assert jk.equivalent(jk.kron(jk.k3(), jk.k2(2)), jk.kron(jk.k1(), jk.k6(2))) is not None
