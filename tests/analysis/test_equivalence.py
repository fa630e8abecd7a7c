"""Equivalence by permutations and scales, against the published numbers of classes."""

import itertools
from fractions import Fraction

import galois
import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

import jacket as jk
from commands import jacket
from helpers import shuffled, switched

S, F, H = jk.sylvester, jk.fourier, jk.real_hadamard


def assert_turns(A, B, **options):
    rows, cols, left, right = jk.hadamard_equivalent(A, B, **options)
    turned = jk.rearranged(jk.asmatrix(A, **options), rows, cols, row_scales=left, col_scales=right)
    if turned.ring is None:
        np.testing.assert_allclose(turned.dense(), B, rtol=10 * options.get("tol", 1e-13))
    else:
        np.testing.assert_array_equal(turned.dense(), B)


def disguised(matrix, seed, units):
    left, right = np.random.default_rng(seed).choice(units, (2, len(np.asarray(matrix))))
    return left[:, None] * shuffled(matrix, seed) * right


@settings(max_examples=25)
@given(
    st.sampled_from(
        [S(1), S(32), F(7), F(12), H(28), H(44), H(92), jk.k4(), jk.k6(0.3 + 2j), jk.bifore(16)]
    ),
    st.sampled_from([[1, -1], [2, -3, 0.1], np.exp(1j * np.arange(9))]),
    st.integers(0, 99),
)
def test_a_disguise_is_seen_through(matrix, units, seed):
    assert_turns(disguised(matrix, seed, units), disguised(matrix, seed + 1, units))


@pytest.mark.parametrize(("order", "count", "tries"), [(12, 1, 10), (16, 5, 40), (20, 3, 6)])
def test_the_number_of_real_classes(order, count, tries):
    rng, matrix, classes = np.random.default_rng(0), H(order).dense(), []
    for _ in range(tries):
        matrix = switched(matrix, rng)
        if all(jk.hadamard_equivalent(matrix, known) is None for known in classes):
            classes.append(matrix)
    assert len(classes) == count


def test_order_four_against_brute_force():
    matrices = [jk.k2(r).dense() for r in (1, -1, 2, -2, 0.5, 3, 1j, -1j, 2j)]
    orders = [list(order) for order in itertools.permutations(range(4))]

    def normal(M):
        return M / M[:, :1] / M[0] * M[0, 0]

    for A, B in itertools.combinations(matrices, 2):
        exists = any(
            np.abs(normal(A[rows][:, cols]) - B).max() < 1e-12 for rows in orders for cols in orders
        )
        assert (jk.hadamard_equivalent(A, B) is not None) == exists


def test_fourier_matrices_are_equivalent_when_their_groups_are():
    assert_turns(F(12), F((3, 4)))
    assert jk.hadamard_equivalent(F(12), F((2, 6))) is None
    assert jk.hadamard_equivalent(F((4, 4)), F((2, 2, 4))) is None
    assert jk.hadamard_equivalent(S(4), S(8)) is None


@pytest.mark.parametrize("ring", [jk.Zmod(25), galois.GF(25)], ids=str)
def test_finite_rings(ring):
    for A in H(12, ring=ring), F(4, ring=ring):
        order = np.random.default_rng(0).permutation(A.order)
        assert_turns(
            A, jk.rearranged(A, order, order[::-1], row_scales=order % 4 + 1).dense(), ring=ring
        )


def test_exact_and_rounded_entries():
    r = sympy.Symbol("r")
    assert_turns(jk.k2(r), jk.k2(-1 / r).dense())
    assert jk.hadamard_equivalent(jk.k2(Fraction(1, 3)), jk.k2(4)) is None
    A, B = (disguised(F(6), seed, np.exp(1j * np.arange(9))).round(5) for seed in (1, 2))
    assert_turns(A, B, tol=1e-5)


def test_refusals():
    with pytest.raises(jk.SearchBudgetError):
        jk.hadamard_equivalent(H(28), shuffled(H(28)), budget=2)
    with pytest.raises(ValueError, match="not orthogonal"):
        jk.hadamard_equivalent(S(2), [[1, 1], [1, 2]])
    quaternions = jk.k2(sympy.Quaternion(0, 1, 0, 0))
    with pytest.raises(TypeError, match="hadamard_equivalent needs entries that commute"):
        jk.hadamard_equivalent(quaternions, quaternions)


@pytest.mark.usefixtures("in_empty_folder")
def test_inspect_compares_two_files():
    np.savez(
        "all.npz",
        H=H(12).dense(),
        shuffled=shuffled(H(12)),
        negated=-H(12).dense(),
        F=F(12).dense(),
    )
    for name, answer in {
        "shuffled": "yes, by permutations alone",
        "negated": "yes, by permutations and scales",
        "F": "no",
    }.items():
        report = jacket(f"inspect all.npz all.npz --name H --name {name}").stdout.decode()
        assert report.endswith(f"equivalent to all.npz: {answer}\n")
