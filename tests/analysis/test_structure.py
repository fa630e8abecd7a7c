"""Structure beyond tensor products."""

import itertools
import pickle

import numpy as np
import pytest
import scipy.linalg
from hypothesis import given, settings
from hypothesis import strategies as st

import jacket as jk
from helpers import assert_close, conference, shuffled, signal, switched
from jacket.analysis.budget import Budget

S, F, H = jk.sylvester, jk.fourier, jk.real_hadamard


def phases(shape, seed=0):
    return np.exp(2j * np.pi * np.random.default_rng(seed).random(shape))


def twiddled(A, B, D=None):
    A, B = np.asarray(A), np.asarray(B)
    D = phases((len(A), len(B)), len(A)) if D is None else D
    return np.einsum("ij,ja,ab->iajb", A, D, B).reshape(D.size, D.size)


def bjorck(prime):
    """A perfect sequence whose circulant is no DFT in disguise, for a prime of 3 mod 4."""
    squares = np.isin(range(prime), np.arange(prime) ** 2 % prime)
    return np.where(squares, 1, np.exp(1j * np.arccos((1 - prime) / (1 + prime))))


def disguised(entries):
    return (
        shuffled(jk.asmatrix(entries))
        * phases(len(entries), 1)
        * np.linspace(1, 2, len(entries))[:, None]
    )


def kinds(matrix):
    return {stage.kind for stage in jk.plan(matrix).stages}


def assert_plans_right(A):
    plan, x = jk.plan(A), signal((3, len(A)), complex)
    assert_close(plan.forward(x), x @ A.T, ulps=100)
    assert_close(plan.inverse(x), x @ (1 / A) / len(A), ulps=100)
    assert_close(x @ jk.asmatrix(A), x @ A, ulps=100)
    assert_close(jk.asmatrix(A).rmatvec(x.T), A.conj().T @ x.T, ulps=100)
    plan.verify()


TWIDDLED = {
    "even": twiddled(F(8), F(8)),
    "small first": twiddled(S(2), F(9)),
    "small last": twiddled(F(25), F(3)),
    "nested": twiddled(twiddled(F(3), F(5)), twiddled(S(2), F(7))),
    "of products": twiddled(jk.kron(jk.k2(2), F(3)), S(8)),
    "within a product": np.kron(twiddled(F(3), F(5)), jk.k4()),
    "weighted": twiddled(S(4), S(8), np.random.default_rng(0).uniform(0.5, 2, (4, 8))),
}


@pytest.mark.parametrize("name", TWIDDLED)
def test_twiddled_products_are_found(name):
    A = disguised(TWIDDLED[name])
    assert not kinds(A) & {"dense", "signs"}
    assert_plans_right(A)
    found = jk.factorise(A)
    np.testing.assert_allclose(found.dense(), A, rtol=1e-13)
    assert pickle.loads(pickle.dumps(found)) == found


@settings(max_examples=20)
@given(
    *[st.sampled_from([S(2), S(4), F(3), F(4), F(6), jk.k2(3), jk.k4()])] * 2, st.integers(0, 99)
)
def test_any_twiddles_that_are_roots_of_unity(A, B, seed):
    D = 1j ** np.random.default_rng(seed).integers(4, size=(A.order, B.order))
    entries = shuffled(jk.asmatrix(twiddled(A, B, D)), seed)
    assert "dense" not in kinds(entries)
    assert_plans_right(entries)


@pytest.mark.parametrize("ring", [None, jk.Zmod(101), object])
def test_twiddled_integers_stay_exact(ring):
    D = np.random.default_rng(0).integers(1, 9, (4, 8))
    D[0] = D[:, 0] = 1
    A, x = shuffled(jk.asmatrix(twiddled(S(4), S(8), D))), signal(32, np.int64) * 2**40 + 1
    matrix = jk.asmatrix(A, ring)
    assert "dense" not in kinds(matrix)
    assert (matrix @ x).tolist() == (A @ x % 101 if ring not in (None, object) else A @ x).tolist()


def test_a_near_product_is_not_taken_for_one():
    first, second = F(5).dense(), F(5).dense()[[0, 2, 1, 3, 4]]
    A = np.block([[first, second], [first, -second]])
    assert kinds(A) == {"dense"}
    assert_plans_right(A)


@pytest.mark.parametrize(
    "A",
    [
        scipy.linalg.circulant(bjorck(103)),
        scipy.linalg.circulant(bjorck(263))[:, ::-1],
        conference(353),
        conference(101)[:, np.r_[0, 101:0:-1]] * phases(102),
        np.kron([[1, 1], [1, -1]], conference(101)),
    ],
    ids=["circulant", "back-circulant", "core", "scaled back core", "core of a factor"],
)
def test_circulants_in_natural_order_run_as_convolutions(A):
    assert "back_circulant" in kinds(A)
    assert "dense" not in kinds(A)
    assert_plans_right(A)


def test_a_short_circulant_is_named_and_stays_dense():
    circulant = scipy.linalg.circulant(bjorck(11))
    assert "dense factor (circulant, but" in str(jk.plan(circulant))
    assert "dense factor (circulant, but" in str(jk.plan(conference(13)))
    assert "no structure found" in str(jk.plan(shuffled(jk.asmatrix(conference(13)))))


@pytest.mark.parametrize("dtype", ["f4", "i8", "g"])
def test_a_core_of_signs(dtype):
    A, x = H(524).dense(), signal((3, 524), dtype) * (2**40 + 1 if dtype == "i8" else 1)
    assert "bordered back-circulant core" in str(jk.plan(A))
    assert_close(jk.ght(x, A), x @ A.T.astype(dtype))
    assert_close(x @ jk.asmatrix(A), x @ A.astype(dtype))


@pytest.mark.parametrize("modulus", [13, 2**61 - 31])
def test_a_core_of_residues(modulus):
    entries, x = conference(101), signal((2, 102), np.int64).astype(object) ** 19 % modulus
    i = int(jk.fourier(4, ring=jk.Zmod(modulus)).dense()[1, 1])
    A = (entries.real.astype(int).astype(object) + entries.imag.astype(int) * i) % modulus
    matrix = jk.asmatrix(A, jk.Zmod(modulus))
    assert "back_circulant" in kinds(matrix)
    assert jk.ght(x, matrix).tolist() == (x @ A.T % modulus).tolist()
    assert jk.ight(jk.ght(x, matrix), matrix).tolist() == x.tolist()


def test_products_of_the_classes_of_order_16():
    rng, matrix, classes = np.random.default_rng(0), S(16).dense(), []
    while len(classes) < 4:
        matrix = switched(matrix, rng)
        if all(jk.hadamard_equivalent(matrix, known) is None for known in [S(16), *classes]):
            classes.append(matrix)
    for seed, pair in enumerate(itertools.combinations(classes, 2)):
        parts = [f.order for one in pair for f in jk.factorise(one).factors]
        found = jk.factorise(shuffled(jk.kron(*pair), seed), budget=15_000)
        assert sorted(factor.order for factor in found.factors) == sorted(parts)


def test_twiddles_of_signs_cut_the_search_for_tensor_factors_short(monkeypatch):
    steps, spend = [], Budget.spend
    monkeypatch.setattr(Budget, "spend", lambda *arguments: steps.append(spend(*arguments)))
    A = shuffled(jk.asmatrix(twiddled(S(16), S(32), np.sign(signal((16, 32))))))
    plan = jk.plan(A)
    assert sorted(stage.order for stage in plan.stages if stage.kind == "walsh") == [16, 32]
    assert "ran out of budget" in str(plan)
    assert len(steps) < 5000
    plan.verify()


def test_a_search_that_ran_out_of_budget_says_so():
    A = shuffled(jk.kron(H(12), H(20)))
    report = str(jk.plan(jk.factorise(A, budget=1)))
    assert "ran out of budget" in report
    assert "no structure found" not in report
    assert "budget" not in str(jk.plan(A))
