"""New seeds, weights, scales and diagonals in a known structure."""

import gc
import weakref

import numpy as np
import pytest

import jacket as jk
from helpers import assert_close, dense_product, signal
from jacket import _core
from jacket.matrices.interface import node_of
from jacket.planning import cache

pytestmark = pytest.mark.usefixtures("empty_cache")

S, F = jk.sylvester, jk.fourier
Z = jk.Zmod(1543)

STRUCTURES = {
    "seed": lambda k: jk.randomised(S(512), k),
    "seeds": lambda k: jk.compose(*(jk.randomised(jk.real_hadamard(96), k + j) for j in range(3))),
    "weight": lambda k: jk.reverse_jacket(256, k + 2.5),
    "diagonal": lambda k: jk.compose(S(512), jk.diagonal(signal(512, seed=k))),
    "strided": lambda k: jk.kron(jk.compose(jk.diagonal(signal(36, seed=k)), F(36)), S(8)),
    "filter": lambda k: jk.compose(F(360).inverse, jk.diagonal(signal(360, complex, k)), F(360)),
    "prime": lambda k: jk.scaled(F(257), k + 1.5),
    "odd": lambda k: jk.scaled(F(33 * 35), k + 1.5),
    "ordered": lambda k: jk.scaled(S(1024, "sequency"), k + 1.5),
    "sketch": lambda k: jk.compose(jk.select([3, 99, 7], 256), jk.randomised(S(256), k)),
}


@pytest.fixture
def compilations(monkeypatch):
    """A list that gains an item whenever the engine is given a whole new structure."""
    seen, compile_program = [], _core.compile
    monkeypatch.setattr(_core, "compile", lambda *args: seen.append(1) or compile_program(*args))
    return seen


@pytest.mark.parametrize("dtype", ["f4", "f8", "c16"])
@pytest.mark.parametrize("name", STRUCTURES)
def test_each_operator_keeps_its_own_numbers_in_one_structure(name, dtype, compilations):
    operators = [STRUCTURES[name](k) for k in range(3)]
    x = signal((3, operators[0].shape[1]), dtype)
    for A in operators * 2:
        assert_close(jk.ght(x, A), dense_product(A.dense(), x))
        assert_close(jk.ght(x.T.copy(), A, 0), dense_product(A.dense(), x).T)
    assert len(compilations) == 1


def test_new_numbers_in_a_finite_ring(compilations):
    x = np.arange(257)
    for k in range(2, 5):
        A = jk.scaled(jk.compose(F(257, ring=Z), jk.diagonal(k * x + 1, ring=Z)), k)
        np.testing.assert_array_equal(
            A @ x, k * (F(257, ring=Z).dense() @ ((k * x + 1) * x)) % 1543
        )
    assert len(compilations) == 1


def test_numbers_that_need_another_recipe_get_it():
    x = signal((2, 12), complex)
    for k, dtype in enumerate([float, complex, complex, float, int]):
        for matrix in jk.real_hadamard(12), F(12):  # The second is multiplied out.
            A = jk.compose(matrix, jk.diagonal(signal(12, dtype, k)))
            assert_close(jk.ght(x, A), x @ A.dense().T)


def test_a_structure_includes_its_tables():
    x = signal(64)
    for rows in [1, 2, 3], [1, 2, 4]:
        A = jk.compose(jk.select(rows, 64), jk.diagonal(x))
        assert_close(A @ x, x[rows] ** 2)


@pytest.mark.parametrize("dtype", ["f4", "f8", "c16", "i8"])
def test_an_operator_holds_the_numbers_that_it_was_made_with(dtype):
    values, x = signal(300, dtype), signal(300)
    want, A = values * x, jk.diagonal(values)
    for _ in range(2):
        values[:] = 7
        assert_close(A @ x, want)


def test_diagonals_that_differ_in_one_entry_are_told_apart():
    for k in range(8):
        values = np.full(4096, 0.5)
        values[1 + k] = 2.5
        assert (jk.diagonal(values) @ np.ones(4096)).argmax() == 1 + k
    assert jk.diagonal(values) == jk.diagonal(values.astype("f4"))


def test_a_loop_over_seeds_keeps_flat_memory_and_pushes_nothing_out(compilations):
    x, H = signal(128), S(128)
    others = [lambda n=n: jk.dft(x, n) for n in range(20, 120)]
    for call in others:
        call()
    counts = []
    for seeds in range(1024), range(1024, 3072):
        for seed in seeds:
            jk.ght(x, jk.randomised(H, seed))
        gc.collect()
        counts.append(sum(type(one) is jk.Matrix for one in gc.get_objects()))
    assert counts[1] < counts[0] + 100
    cache.calls.clear()
    for call in others:
        call()
    assert len(compilations) == len(others) + 1


def test_a_loop_over_long_diagonals_keeps_only_the_first_and_the_last():
    x, arrays = signal(2**17), []
    for k in range(8):
        A = jk.diagonal(x + k)
        assert_close(A @ x, (x + k) * x)
        arrays.append(weakref.ref(node_of(A).side.values))
    gc.collect()
    assert [one() is not None for one in arrays] == [True, *[False] * 6, True]


def test_long_diagonals_that_come_back_are_kept(monkeypatch):
    x = signal(2**17)
    operators = [jk.diagonal(x + k) for k in range(5)]
    for A in operators * 2:
        A @ x
    monkeypatch.setattr(_core, "with_numbers", None)
    for k, A in enumerate(operators):
        assert_close(A @ x, (x + k) * x)


@pytest.mark.parametrize("bad", [np.nan, -np.nan, np.inf, -np.inf])
@pytest.mark.parametrize("place", [0, 70, 100])
def test_a_value_that_is_not_finite_is_found_anywhere_in_a_diagonal(bad, place):
    values = np.full(202, -1e300)[::2]
    values[place] = bad
    for layout in values, values.copy():
        with pytest.raises(ValueError, match=f"must be finite.* at index {place}"):
            jk.diagonal(layout)
