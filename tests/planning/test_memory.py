"""What calls allocate, what the cache keeps, and the limits of a container."""

import sys
import tracemalloc

import numpy as np
import pytest

import jacket as jk
from helpers import butterflies, run_python
from jacket import _core, _limits
from jacket._system import system

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")

PEAK = """
def resident():
    return int(open("/proc/self/statm").read().split()[1]) / 256

def peak():
    lines = open("/proc/self/status").read().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith("VmHWM")) / 1024
"""


@linux_only
@pytest.mark.measures_memory
@pytest.mark.parametrize(
    "call",
    [
        "jk.wht(x, out=x)",
        "jk.wht(x, ordering='sequency', out=x)",
        "jk.rjt(x, 2.0, out=x)",
        "jk.ght(y, jk.compose(jk.sylvester(2**14), jk.diagonal(np.arange(2**14))), out=y)",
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
def test_a_sketch_takes_no_scratch_of_the_batchs_size():
    program = """
x, out = np.ones((2**14, 4096), np.float32), np.ones((2**14, 100), np.float32)
before = peak()
jk.ght(x, jk.compose(jk.select(range(100), 4096), jk.sylvester(4096)), out=out)
print(peak() - before, out[-1, 0])
"""
    added, first = map(float, run_python(PEAK + program).split())
    assert added < 8
    assert first == 4096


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
@pytest.mark.parametrize(
    "matrix",
    ["real_hadamard(32772)", "back_circulant(np.exp(2j * np.pi * (k * k % 32771) / 32771))"],
)
def test_circulant_structure_plans_in_linear_memory(matrix):
    program = f"""
k = np.arange(32771)
before = peak()
planned = jk.plan(jk.{matrix})
print(abs(planned.forward(np.ones(planned.matrix.order))[0]), peak() - before)
"""
    first, added = map(float, run_python(PEAK + program).split())
    assert first > 100
    assert added < 32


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


@linux_only
@pytest.mark.measures_memory
def test_no_layout_or_type_copies_a_batch():
    program = """
def added(x, out=None, function=jk.wht, **options):
    open("/proc/self/clear_refs", "w").write("5")
    before = resident()
    function(x, out=x if out is None else out, **options)
    print(peak() - before)

x = np.ones((2048, 8192), np.float32)
added(x[:, ::2], axis=(0, 1))
added(x[:, 1:-1], axis=0)
added(x[:, :4096], x[:, 4096:])
added(x[:, :5000], x, n=8192)
added(x.T[:2048, :1024], x[1024:, 4096:].reshape(1024, 2, 2048)[:, 0].T)
added(x.view(">f4"))
added(x.view(np.float16), axis=0)
added(x.view(np.float16).reshape(-1, 64, 64), axis=(1, 2))
added(x.view(np.float16).ravel(), block=64)
added(x.view(np.complex64)[:, ::-1], function=jk.dft, axis=0)
added(x.view(np.int16), function=jk.dft, axis=0, ring=jk.Zmod(12289))
integers = x.view(np.int32)
integers[...] = 0
integers[5, 5] = 2**20
added(integers)
"""
    assert max(map(float, run_python(PEAK + program).split())) < 16


def test_a_large_integer_is_examined_in_its_own_signal():
    x = np.zeros((1024, 4096), np.int32)
    x[700, 3] = 2**20
    want = butterflies(x[700])
    tracemalloc.start()
    jk.wht(x, out=x)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < x.nbytes / 8
    np.testing.assert_array_equal(x[700], want)


@linux_only
@pytest.mark.measures_memory
def test_the_cache_keeps_within_its_bytes_and_can_be_freed():
    program = """
x = np.ones(10**5 + 20, complex)
held = jk.plan(jk.fourier(1009))
held.forward(x[:1009])
before = resident()
for n in range(10**5, 10**5 + 20):
    jk.dft(x[:n])
jk._core.return_freed_memory()
print(resident() - before)
jk.clear_cache()
print(resident() - before, jk._core.kept_scratch(), round(held.forward(x[:1009])[0].real))
"""
    kept, left, scratch, total = run_python(PEAK + program, JACKET_CACHE_MIB="24").split()
    assert 4 < float(kept) < 26
    assert float(left) < 4
    assert (scratch, total) == ("0", "1009")


@linux_only
@pytest.mark.parametrize(
    ("files", "cores", "memory"),
    [
        ({}, np.inf, np.inf),
        ({"cpu.max": "max 100000", "memory.max": "max"}, np.inf, np.inf),
        ({"a/b/cpu.max": "150000 100000", "a/memory.max": "4096", "memory.max": "8192"}, 2, 4096),
        (
            {
                "cpu,cpuacct/cpu.cfs_quota_us": "50000",
                "cpu,cpuacct/cpu.cfs_period_us": "100000",
                "memory/c/memory.limit_in_bytes": "1024",
            },
            1,
            1024,
        ),
        (
            {"cpu,cpuacct/cpu.cfs_quota_us": "-1", "cpu,cpuacct/cpu.cfs_period_us": "9"},
            np.inf,
            np.inf,
        ),
    ],
)
def test_both_versions_of_control_groups_are_read(tmp_path, files, cores, memory):
    assert system.container_limits(container(tmp_path, files)) == (cores, memory)


def container(root, files):
    named = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    named["proc/self/cgroup"] = "5:memory:/c\n4:cpu,cpuacct:/elsewhere\n1:name=systemd:/\n0::/a/b"
    for name, text in named.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(text + "\n")
    return str(root)


@linux_only
def test_workers_and_size_checks_respect_a_container(tmp_path, monkeypatch):
    root = container(tmp_path, {"cpu.max": "100000 100000", "memory.max": str(2**20)})
    monkeypatch.delenv("OMP_NUM_THREADS", raising=False)
    monkeypatch.setattr(_limits, "MEMORY", _limits.read_limits(root))
    try:
        assert _core.default_workers() == 1
        with pytest.raises(ValueError, match="1 cores"):
            jk.wht([1, 2], workers=-2)
        for call in jk.sylvester(1024).dense, lambda: jk.wht(np.ones((1024, 2)), n=1024):
            with pytest.raises(ValueError, match="this process may use"):
                call()
    finally:
        _limits.read_limits()
