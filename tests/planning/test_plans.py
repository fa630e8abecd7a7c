"""Plans: their stages, verification and stored form."""

import ast
import gc
import pickle
import sys

import numpy as np
import pytest

import jacket as jk
from helpers import FLOATS, ROOT, run_python
from jacket.planning import runner


def test_neighbouring_walsh_factors_and_permutations_merge():
    stages = jk.plan(jk.kron(jk.k1(), jk.sylvester(8), jk.fourier(2), jk.k2(2))).stages
    assert [(s.kind, s.order, s.stride) for s in stages] == [
        ("centre_weighted", 4, 1),
        ("walsh", 32, 4),
    ]
    swap = [1, 0, 2, 3]
    twice = jk.rearranged(jk.rearranged(jk.sylvester(4), swap, swap), swap, swap)
    assert [stage.kind for stage in jk.plan(twice).stages] == ["walsh"]


def test_str_shows_stages_operations_and_instruction_set():
    text = str(jk.plan(jk.reverse_jacket(1024, 2), np.float32))
    for part in "order 1024", "centre-weighted", "Walsh", "10,240 additions", "256 multiplications":
        assert part in text
    assert jk._core.instruction_set in text


@pytest.mark.parametrize("dtype", [None, *FLOATS, np.float16, np.int32, np.int64, np.longdouble])
@pytest.mark.parametrize(
    "matrix", [jk.k6(2), jk.reverse_jacket(64, 100), jk.sylvester(2**13, "sequency")], ids=repr
)
def test_verify_passes(matrix, dtype):
    report = jk.plan(matrix, dtype).verify()
    assert 0 <= report.max_error <= report.tolerance
    assert min(matrix.order, 100) <= report.rows_checked <= 2048


def swap_two_outputs(stages):
    order = max(stage.order * stage.stride for stage in stages)
    sources = np.arange(order)
    sources[[5, 6]] = 6, 5
    return (*stages, stages[0]._replace(kind="permutation", order=order, stride=1, values=sources))


@pytest.mark.parametrize(
    "matrix",
    [
        jk.reverse_jacket(64, 2),
        jk.reverse_jacket(2**16, 2),
        jk.reverse_jacket(64, 2, ring=jk.Zmod(17)),
    ],
    ids=repr,
)
@pytest.mark.parametrize("in_inverse", [False, True])
@pytest.mark.parametrize(
    "corrupt",
    [lambda s: s[1:], lambda s: (s[0]._replace(values=s[0].values + 1), *s[1:]), swap_two_outputs],
    ids=["lost stage", "wrong weight", "two outputs swapped"],
)
@pytest.mark.usefixtures("empty_cache")
def test_verify_catches_a_corrupted_plan(monkeypatch, matrix, in_inverse, corrupt):
    lower = runner.lower

    def faulty(matrix, domain, *, star):
        stages, is_complex = lower(matrix, domain, star=star)
        return (corrupt(stages) if star == in_inverse else stages), is_complex

    monkeypatch.setattr(runner, "lower", faulty)
    with pytest.raises(jk.VerificationError, match="differs from dense multiplication"):
        jk.Plan(matrix).verify()


@pytest.mark.usefixtures("empty_cache")
@pytest.mark.usefixtures("empty_cache")
def test_a_batch_of_short_signals_is_one_call_of_the_engine():
    x, calls = np.ones((10000, 64)), []
    jk.wht(x)
    gc.collect()  # A collection during the call would run finalisers.
    sys.setprofile(lambda _, event, callee: event == "c_call" and calls.append(callee.__name__))
    jk.wht(x)
    sys.setprofile(None)
    assert calls == ["get", "route", "setprofile"]
    assert "384 additions" in str(jk.plan(jk.sylvester(64)))  # A dense product takes 4032.


def test_a_plan_pickles_as_its_matrix_and_dtype():
    planned = jk.plan(jk.fourier(2**16), np.complex64)
    planned.verify()
    stored = pickle.dumps(planned)
    assert len(stored) < 200
    assert (pickle.loads(stored).matrix, pickle.loads(stored).dtype) == (
        planned.matrix,
        np.complex64,
    )


@pytest.mark.slow
def test_an_array_of_more_than_two_to_the_31_elements():
    x = np.zeros(2**32, np.float32)
    x[2**31 + 5] = 1
    jk.wht(x, out=x)
    places = np.random.default_rng(0).integers(2**32, size=10**5)
    np.testing.assert_array_equal(x[places], (-1.0) ** np.bitwise_count(places & (2**31 + 5)))
    assert x.min() == -1
    assert x.max() == 1


def test_importing_jacket_imports_no_optional_package():
    modules = run_python("import sys; print(*sys.modules)").split()
    assert not {"scipy", "torch", "dask", "galois", "sympy", "matplotlib"} & set(modules)


def test_every_deferred_name_is_there_for_type_checkers_too():
    source = (ROOT / "python/jacket/__init__.py").read_text("utf-8")
    imported = [one for one in ast.walk(ast.parse(source)) if isinstance(one, ast.ImportFrom)]
    assert set(jk.__all__) <= {name.name for one in imported for name in one.names}
    assert run_python("print(all(hasattr(jk, name) for name in jk.__all__))").strip() == "True"


@pytest.mark.parametrize("n", [64, 2**13])
@pytest.mark.parametrize("dtype", ["f4", "i8"])
def test_verify_finds_one_wrong_value_in_a_chain(monkeypatch, n, dtype):
    rotation, lower = jk.randomised(jk.sylvester(n), 1), runner.lower
    chain = jk.compose(
        jk.select(range(n // 2), n), rotation, jk.diagonal(np.arange(n) % 3), rotation
    )

    def corrupted(matrix, domain, star):
        stages = list(lower(matrix, domain, star=star).stages)
        if matrix == chain:
            stages[2] = stages[2]._replace(values=stages[2].values + (np.arange(n) == 7))
        return tuple(stages), False

    jk.clear_cache()
    jk.Plan(chain, dtype).verify()
    jk.clear_cache()
    monkeypatch.setattr(runner, "lower", corrupted)
    with pytest.raises(jk.VerificationError):
        jk.Plan(chain, dtype).verify()
    jk.clear_cache()
