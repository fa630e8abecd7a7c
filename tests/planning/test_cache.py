"""The cache: what is found again, and what must never be taken for something else."""

import gc
import weakref
from fractions import Fraction

import numpy as np
import pytest
import sympy

import jacket as jk
from helpers import assert_close, signal
from jacket import _core
from jacket.matrices.interface import node_of
from jacket.planning import cache, runner

pytestmark = pytest.mark.usefixtures("empty_cache")


def test_repeated_calls_do_not_plan_again(monkeypatch):
    x, array = np.ones((4, 16)), jk.bifore(16).dense()
    calls = [
        lambda: jk.wht(x),
        lambda: jk.idft(x),
        lambda: jk.rjt(x, 2.0),
        lambda: jk.ght(x, array),
        lambda: x @ jk.bifore(16),
    ]
    results = [call() for call in calls]
    monkeypatch.setattr(runner, "lower", None)
    monkeypatch.setattr(runner.native, "compile_stages", None)
    for call, result in zip(calls, results, strict=True):
        np.testing.assert_array_equal(call(), result)


@pytest.fixture
def growths(monkeypatch):
    """A list that gains an item whenever the engine builds a pass."""
    seen, compile_program = [], _core.compile
    monkeypatch.setattr(
        _core,
        "compile",
        lambda ring, axes, _: compile_program(ring, axes, lambda: seen.append(1)),
    )
    return seen


def test_cycling_through_batch_widths_builds_each_pass_once(growths):
    for _ in range(3):
        for width in range(1, 41):
            jk.dft(np.ones((1000, width), complex), axis=0)
    assert len(growths) == 40


def test_forms_of_a_call_share_their_tables(growths):
    x = signal((3, 1000), np.complex64)
    jk.dft(np.asfortranarray(x)[:1])
    jk.dft(x, out=x)
    jk.dft(x[0, :5], n=1000, norm="backward")
    jk.plan(jk.fourier(1000), np.complex64).forward(x)
    assert len(growths) == 1


def test_a_held_plan_outlasts_the_cache(growths):
    planned, x = jk.plan(jk.fourier(360)), signal(360, complex)
    planned.forward(x)
    jk.clear_cache()
    assert_close(planned.forward(x), np.fft.fft(x))
    assert len(growths) == 1
    assert jk.plan(jk.fourier(360)) is planned


def test_a_runner_in_use_outlasts_many_others(growths):
    x = np.ones(64)
    for k in range(cache.MOST_RUNNERS + 20):
        jk.dft(x)
        jk.plan(jk.k2(k + 0.5))
    assert len(growths) == 1


def test_a_users_entries_are_freed_with_the_cache():
    matrix = jk.asmatrix(jk.real_hadamard(12).dense())
    matrix @ np.ones(12)
    entries = weakref.ref(node_of(matrix).entries)
    del matrix
    jk.clear_cache()
    gc.collect()
    assert entries() is None


def test_a_weight_is_taken_by_its_value_at_each_call(torch):
    x = np.array([1, 2, 3, 5])
    for weight in torch.tensor(2.0), np.array(2.0):
        assert jk.rjt(x, weight).tolist() == [11, -2, -6, 1]
        weight[...] += 1
        assert jk.rjt(x, weight).tolist() == [11, -1, -7, 1]


class Box:
    """A number that can change, and is hashed by its identity."""

    def __init__(self, value):
        self.value = value

    def __neg__(self):
        return -self.value

    def __mul__(self, other):
        return self.value * other

    __rmul__ = __mul__

    def __rtruediv__(self, other):
        return other / Fraction(self.value)


def test_an_object_that_can_change_is_no_part_of_a_key():
    weight, y = Box(2), [11, -1, -7, 1]
    jk.irjt(y, weight), jk.ight(y, jk.k2(weight))
    weight.value = 3
    assert jk.irjt(y, weight).tolist() == jk.ight(y, jk.k2(weight)).tolist() == [1, 2, 3, 5]


@pytest.mark.parametrize("backwards", [False, True])
def test_equal_values_of_different_types_are_different_keys(backwards):
    x = np.array([1, 1, 0, 0])
    weights = [(2.0**60, float), (2**60, np.int64), (Fraction(2**60), object)]
    for weight, dtype in weights[:: -1 if backwards else 1]:
        for y in (
            jk.k2(weight) @ x,
            jk.rjt(x, weight),
            jk.kron(jk.k2(weight), jk.sylvester(1)) @ x,
            jk.reverse_jacket(4, weight) @ x,
        ):
            assert y.dtype == dtype
            assert y[2] == (2.0**60 if dtype is float else 2**60 + 1)
    for two in [2, Fraction(2), sympy.Integer(2)][:: -1 if backwards else 1]:
        entries = np.array([[two, two], [1, -1]], object)
        assert type(jk.asmatrix(entries, object).dense()[0, 0]) is type(two)


@pytest.mark.parametrize("options", [{"axis": 0.0}, {"n": 4.0}, {"block": True}, {"workers": 1.0}])
def test_a_cached_call_does_not_admit_an_equal_argument_of_a_wrong_type(options):
    x = np.ones(4)
    jk.wht(x, **{name: int(value) for name, value in options.items()})
    with pytest.raises(TypeError, match="must be an integer"):
        jk.wht(x, **options)
    jk.rjt(x, dft_order=2)
    with pytest.raises(TypeError, match="must be an integer"):
        jk.rjt(x, dft_order=2.0)
