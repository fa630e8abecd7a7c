"""Plans: their stages, verification, cache, memory and stored form."""

import pickle
import sys
from dataclasses import replace

import numpy as np
import pytest

import jacket as jk
from helpers import FLOATS, ROOT, run_python
from jacket.planning import transform

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")

PEAK = """
def peak():
    lines = open("/proc/self/status").read().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith("VmHWM")) / 1024
"""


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
    return (*stages, replace(stages[0], kind="permutation", order=order, stride=1, values=sources))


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
    [lambda s: s[1:], lambda s: (replace(s[0], values=s[0].values + 1), *s[1:]), swap_two_outputs],
    ids=["lost stage", "wrong weight", "two outputs swapped"],
)
def test_verify_catches_a_corrupted_plan(monkeypatch, matrix, in_inverse, corrupt):
    lower = transform.lower

    def faulty(matrix, domain, *, star):
        stages = lower(matrix, domain, star=star)
        return corrupt(stages) if star == in_inverse else stages

    monkeypatch.setattr(transform, "lower", faulty)
    with pytest.raises(jk.VerificationError, match="differs from dense multiplication"):
        jk.Plan(matrix).verify()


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
    monkeypatch.setattr(transform, "lower", None)
    monkeypatch.setattr(transform.native, "compile_stages", None)
    for call, result in zip(calls, results, strict=True):
        np.testing.assert_array_equal(call(), result)


def test_a_batch_of_short_signals_is_one_call_of_the_engine():
    x, calls = np.ones((10000, 64)), []
    jk.wht(x)
    sys.setprofile(lambda _, event, callee: event == "c_call" and calls.append(callee.__name__))
    jk.wht(x)
    sys.setprofile(None)
    assert calls == ["run", "setprofile"]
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


def test_pickles_stored_by_version_0_1_still_open():
    for stored, entries in pickle.loads((ROOT / "tests/data/stored-0.1.pickle").read_bytes()):
        matrix = stored.matrix if isinstance(stored, jk.Plan) else stored
        np.testing.assert_allclose(matrix.dense(complex), entries, atol=1e-14, err_msg=repr(stored))


@linux_only
@pytest.mark.measures_memory
@pytest.mark.parametrize(
    "call",
    [
        "jk.wht(x, out=x)",
        "jk.rjt(x, 2.0, out=x)",
        "jk.wht(y, axis=0, out=y)",
        "jk.wht(y[:, ::2], out=y[:, ::2])",
    ],
)
def test_in_place_on_a_gibibyte_adds_under_16_mebibytes(call):
    program = f"x = np.ones(2**28, np.float32); y = x.reshape(2**14, -1)\nbefore = peak()\n{call}\n"
    added, first = run_python(PEAK + program + "print(peak() - before, x[0])").split()
    assert float(added) < 16
    assert float(first) >= 2**13


@linux_only
@pytest.mark.measures_memory
@pytest.mark.parametrize("count", [5000, pytest.param(100_000, marks=pytest.mark.slow)])
def test_many_different_plans_take_bounded_memory(count):
    program = f"""
x = np.ones(64)
for k in range({count}):
    if k == 500:
        before = peak()
    jk.rjt(x, weight=k + 0.5)
print(peak() - before)
"""
    assert float(run_python(PEAK + program)) < 4


@linux_only
@pytest.mark.measures_memory
def test_allocation_failure_raises_and_touches_nothing():
    program = """
        import resource
        x = np.ones(2**24, complex)
        used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
        resource.setrlimit(resource.RLIMIT_AS, (used + 2**26, resource.RLIM_INFINITY))
        try:
            jk.dft(x, out=x)
        except MemoryError:
            print(x.real.min(), x.real.max(), jk.wht(x, out=x, workers=200)[0].real)
    """
    assert run_python(program).split() == ["1.0", "1.0", str(2.0**24)]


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
