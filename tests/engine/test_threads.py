import os
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import jacket as jk
from helpers import butterflies, conference, offset_copy, run_python, signal

JOBS = [
    (jk.sylvester(256), (999, 256, 1), np.float32),
    (jk.sylvester(2**21), (1, 2**21, 1), np.float32),
    (jk.sylvester(2**17, "sequency"), (3, 2**17, 1), np.float64),
    (jk.sylvester(2**17), (1, 2**17, 1), np.float16),
    (jk.randomised(jk.reverse_jacket(2**18, 3.5), 1), (1, 2**18, 1), np.float64),
    (jk.real_hadamard(1376), (1, 1376, 101), np.float32),
    (jk.kron(jk.k6(2), jk.k4()), (1001, 96, 1), np.complex64),
    (jk.fourier(3**11), (1, 3**11, 1), np.complex128),
    (jk.fourier_jacket(90000), (1, 90000, 1), np.complex64),
    (jk.fourier(65537), (1, 65537, 2), np.complex64),
    (jk.fourier(1000), (2, 1000, 77), np.complex128),
    (jk.asmatrix(conference(241)), (3, 242, 1), np.complex128),
    (jk.generalised(2**17, 14), (1, 2**17, 1), np.complex64),
    (jk.dagger(jk.b3(), jk.sylvester(2**15)), (1, 3 * 2**15, 1), np.complex64),
    (jk.fourier(2**17, ring=jk.Zmod(998244353)), (1, 2**17, 1), np.int64),
    (jk.fourier(20123, ring=jk.Zmod(120739)), (1, 20123, 1), np.int64),
]


@pytest.mark.parametrize(("matrix", "shape", "dtype"), JOBS, ids=[repr(job[0]) for job in JOBS])
def test_results_are_bit_identical_for_any_workers(matrix, shape, dtype):
    x, planned = signal(shape, dtype), jk.plan(matrix)
    want = planned.forward(x, 1, workers=1).tobytes()
    for workers in 2, 3, 7, None:
        assert planned.forward(x, 1, workers=workers).tobytes() == want
        y = offset_copy(x, 16)
        assert planned.forward(y, 1, out=y, workers=workers).tobytes() == want


@pytest.mark.essential
def test_eight_threads_share_one_plan():
    planned = jk.Plan(jk.kron(jk.fourier(24), jk.sylvester(256)))
    signals = [signal((4, 6144, 1 + k % 6), complex, seed=k) for k in range(8)]
    with ThreadPoolExecutor(8) as pool:
        results = list(pool.map(lambda x: planned.forward(x, 1, workers=2), signals * 5))
    for x, result in zip(signals * 5, results, strict=True):
        np.testing.assert_array_equal(result, planned.forward(x, 1, workers=1))


@pytest.mark.skipif(not hasattr(os, "fork"), reason="this system cannot fork")
def test_fork_after_threaded_use():
    x = signal(2**18)
    want = butterflies(x)
    jk.wht(x, workers=2)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)
        child = os.fork()
    if child == 0:
        os._exit(not np.array_equal(jk.wht(x, workers=2), want))
    assert os.waitpid(child, 0)[1] == 0


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_how_many_threads_start():
    program = """
        import os
        def started(size, workers):
            before = len(os.listdir("/proc/self/task"))
            jk.wht(np.ones(size), workers=workers)
            print(len(os.listdir("/proc/self/task")) - before)
        started(1024, None), started(2**20, None), started(2**20, 3)
    """
    assert run_python(program, OMP_NUM_THREADS="1").split() == ["0", "0", "2"]
    spare = min(len(os.sched_getaffinity(0)), 2) - 1
    assert run_python(program, OMP_NUM_THREADS="2").split() == ["0", str(spare), str(2 - spare)]


def test_the_gil_is_released():
    program = """
        import sys, threading
        x, seen = np.zeros(2**24), []
        jk.wht(x, out=x)
        sys.setswitchinterval(1000)  # Now the other thread runs only if this one lets it.
        started = threading.Event()
        threading.Thread(target=lambda: (started.wait(), seen.append(True))).start()
        started.set()
        for _ in range(20):
            jk.wht(x, out=x, workers=1)
        print(seen)
    """
    assert run_python(program).strip() == "[True]"


@pytest.mark.essential
@pytest.mark.parametrize(
    "call",
    ["wht(np.ones(65536))", "wht(np.ones(65536, int))", "convolve(np.ones(65536), [1.0] * 99)"],
)
def test_python_can_exit_while_a_daemon_thread_transforms(call):
    program = f"""
        import threading, time
        def work():
            while True:
                jk.{call}
        for _ in range(3):
            threading.Thread(target=work, daemon=True).start()
        time.sleep(0.1)
        print("leaving")
    """
    assert run_python(program).strip() == "leaving"
