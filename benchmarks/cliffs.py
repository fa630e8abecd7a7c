"""Sweeps factors, positions, strides, batches and types, and lists the cases that fall off a cliff.

A case is listed if one dense product is faster, or if it takes over twice as long as a neighbour
with the same work: the same factors the other way round, or the next wider stride or larger batch
for each element. Each instruction set gets a process of its own.
"""

import itertools
import os
import subprocess
import sys
import timeit
from functools import cache, partial

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np

import jacket as jk
from jacket import _core

FACTORS = [
    *("sylvester(8)", "sylvester(256)", "sylvester(16, 'sequency')", "sylvester(512, 'sequency')"),
    *("randomised(sylvester(64), 1)", "k2(2)", "k6(2)", "k4()", "bifore(64)"),
    *(f"fourier({n})" for n in (3, 12, 67, 256, 257)),
    *(f"real_hadamard({n})" for n in (12, 28, 36, 92, 140, 684)),
]
DTYPES = ["float32", "float64", "complex64", "complex128", "int32", "float16"]
STRIDES = range(1, 17)
PARTNERS = ["sylvester(2)", "sylvester(4)", "sylvester(16)", "fourier(3)"]
ELEMENTS = 2**15
LARGEST_DENSE = 1024
SLOWEST_NEIGHBOUR = 2
OPENBLAS_FOR = {"avx2": {"OPENBLAS_CORETYPE": "Haswell"}, "avx512": {}}


def seconds(call):
    timer = timeit.Timer(call)
    number = max(1, int(2e-4 / min(timer.repeat(2, 1))))
    return min(timer.repeat(3, number)) / number


def slowdown(case, other):
    """Seen in every one of several turns, if it is large, since the machine's speed drifts."""
    (call, work), (other_call, other_work) = case, other
    while True:
        yield seconds(call) / work / (seconds(other_call) / other_work)


def exceeds(limit, case, other):
    ratios = list(itertools.islice(itertools.takewhile(limit.__lt__, slowdown(case, other)), 5))
    return min(ratios) if len(ratios) == 5 else None


@cache
def matrix_of(text):
    return eval(text, vars(jk))


def ours(text, dtype, batch, stride):
    matrix = matrix_of(text)
    x = np.ones((batch, matrix.order, stride), dtype)
    return partial(jk.plan(matrix, dtype).forward, x, 1, out=x.copy(), workers=1), x.size


def dense(text, dtype, batch, stride):
    entries = matrix_of(text).dense(dtype)
    x = np.ones((batch, len(entries), stride), dtype)
    if stride > 1:
        return partial(np.matmul, entries, x, out=x.copy()), x.size
    return partial(np.matmul, x[..., 0], entries.T.copy(), out=x[..., 0].copy()), x.size


def batch_for(text, stride=1):
    return max(32, ELEMENTS // matrix_of(text).order // stride)


def suits(text, dtype):
    return "complex" in dtype or matrix_of(text).dtype.kind != "c"


def comparisons(text, dtype):
    """Each case with its neighbours, as the arguments of `ours`."""
    strided = [(text, dtype, batch_for(text, stride), stride) for stride in STRIDES]
    for k, case in enumerate(strided):
        # Stride 1 has kernels that no other can use, so only the dense product is its neighbour.
        yield case, strided[max(k - 1, 1) : k] + strided[k + 1 : k + 2] if k else []
    for batch in 1, 3, 17, 33:
        yield (text, dtype, batch, 1), [(text, dtype, batch - 1, 1)] if batch > 16 else []
    for partner in PARTNERS:
        if suits(partner, dtype):
            products = f"kron({text}, {partner})", f"kron({partner}, {text})"
            one, other = ((product, dtype, batch_for(product), 1) for product in products)
            yield from ((one, [other]), (other, [one]))


def label(text, dtype, batch, stride):
    return f"{dtype} {batch} × {text}" + (f", stride {stride}" if stride > 1 else "")


def sweep(factors):
    count = listed = 0
    for text, dtype in itertools.product(factors, DTYPES):
        for case, neighbours in comparisons(text, dtype) if suits(text, dtype) else ():
            call = ours(*case)
            rivals = [(label(*one), SLOWEST_NEIGHBOUR, ours(*one)) for one in neighbours]
            # BLAS has only these types.
            if dtype not in ("int32", "float16") and matrix_of(case[0]).order <= LARGEST_DENSE:
                rivals.append(("dense", 1, dense(*case)))
            found = [(name, exceeds(float(limit), call, rival)) for name, limit, rival in rivals]
            cliffs = [f"{ratio:.1f} × {name}" for name, ratio in found if ratio]
            count, listed = count + 1, listed + bool(cliffs)
            if cliffs:
                print(f"  {label(*case)}: {'; '.join(cliffs)}", flush=True)
    print(f"{_core.instruction_set}: {listed} of {count} cases listed")


if __name__ == "__main__":
    wanted = [name for name in OPENBLAS_FOR if name in _core.supported_instruction_sets]
    if "JACKET_ISA" in os.environ or not wanted:
        sweep(sys.argv[1:] or FACTORS)
    else:
        for name in wanted:
            settings = {"JACKET_ISA": name, **OPENBLAS_FOR[name]}
            subprocess.run([sys.executable, *sys.argv], env=os.environ | settings, check=True)
