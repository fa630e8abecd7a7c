"""Runs the cases. Each result carries the cells of its row, for report.py."""

import statistics
import subprocess
import sys
import timeit
import tracemalloc

import numpy as np
import pytest

import cases
import jacket as jk
import tables
from jacket import _core

TURNS = 15


def ratios(calls):
    """Each call's time over the first's. They take turns, which cancels drift in the machine."""
    timers = [timeit.Timer(call) for call in calls.values()]
    numbers = [max(1, int(0.01 / min(timer.repeat(2, 1)))) for timer in timers]
    turns = [
        [timer.timeit(k) / k for timer, k in zip(timers, numbers, strict=True)]
        for _ in range(TURNS)
    ]
    return {
        name: statistics.median(turn[k] / turn[0] for turn in turns) for k, name in enumerate(calls)
    }


@pytest.mark.parametrize(
    ("table", "row"), [(table, row) for table, rows in tables.TABLES.items() for row in rows]
)
def test_beside_peers(benchmark, table, row):
    calls = tables.TABLES[table][row]()
    benchmark.group = table
    benchmark.extra_info.update(row=row, cells=list(ratios(calls).items())[1:])
    benchmark(calls["jacket"])


@pytest.mark.parametrize(
    ("table", "row"),
    [(table, row) for table in tables.ALSO_WITH_AVX2 for row in tables.TABLES[table]],
)
@pytest.mark.skipif(_core.instruction_set != "avx2", reason="needs JACKET_ISA=avx2")
def test_with_avx2(benchmark, table, row):
    calls = dict(list(tables.TABLES[table][row]().items())[:2])
    benchmark.group = table
    benchmark.extra_info.update(row=row, cells=list(ratios(calls).items())[1:])
    benchmark(calls["jacket"])


@pytest.mark.parametrize("row", tables.FACTORISED)
def test_factorise(benchmark, row):
    matrix = tables.FACTORISED[row]()
    array = cases.shuffled(matrix)[0]
    tracemalloc.start()
    found = jk.factorise(array)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert len(found.factors) >= len(matrix.factors)
    benchmark.group = "factorise"
    benchmark.extra_info.update(row=row, cells=[("peak memory / input", peak / array.nbytes)])
    benchmark.pedantic(jk.factorise, (array,), rounds=1)


def resident_mebibytes(field):
    with open("/proc/self/status") as status:
        return next(int(line.split()[1]) for line in status if line.startswith(field)) / 1024


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
@pytest.mark.parametrize("weight", [None, 2])
def test_in_place_on_a_gibibyte(benchmark, weight):
    x = np.ones(2**28, np.float32)
    with open("/proc/self/clear_refs", "w") as reset_peak:
        reset_peak.write("5")
    before = resident_mebibytes("VmRSS")
    benchmark.group = "memory"
    benchmark.pedantic(lambda: jk.rjt(x, weight, out=x, workers=2), rounds=2)
    added = max(0, resident_mebibytes("VmHWM") - before)
    benchmark.extra_info.update(row="RJT" if weight else "WHT", cells=[("MiB added", added)])


def test_import(benchmark):
    program = (
        "import numpy, time; t = time.perf_counter(); import jacket; print(time.perf_counter() - t)"
    )
    times = []
    benchmark.group = "import"
    benchmark.pedantic(
        lambda: times.append(float(subprocess.check_output([sys.executable, "-c", program]))),
        rounds=9,
    )
    row = "starting Python and importing NumPy and jacket"
    benchmark.extra_info.update(
        row=row, cells=[("ms for jacket alone", 1000 * statistics.median(times))]
    )
