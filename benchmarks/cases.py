"""What is measured. A case builds jacket's call and its peers' calls, on the same data."""

import importlib
import itertools
import tempfile
from functools import partial

import faiss
import flint
import galois
import ml_dtypes  # noqa: F401  It names bfloat16 for NumPy.
import numpy as np
import pyfftw
import pyfwht
import scipy.fft
import scipy.linalg
import scipy.signal
import torch
from fht_cpu import fht

import jacket as jk

# MKL exports FFTW's functions, and takes its place if it is loaded first.
mkl_fft = importlib.import_module("mkl_fft")

S = jk.sylvester


def signal(shape, dtype):
    real, imaginary = np.random.default_rng(0).standard_normal((2, *shape))
    return (real + 1j * imaginary if np.dtype(dtype).kind == "c" else real).astype(dtype)


def require_close(got, want):
    assert np.linalg.norm(got - want) <= 200 * np.finfo(got.dtype).eps * np.linalg.norm(want)


def one_pass(x):
    real = x.copy().view(x.real.dtype)
    return partial(np.negative, real, out=real)


def one_product_each(blocks, x):
    """The Kronecker product of the blocks, on the last axis."""
    y, inner = x, x.shape[-1]
    for block in blocks:
        columns = block.shape[1]
        inner //= columns
        if inner == 1:
            y = y.reshape(-1, columns) @ block.T
        else:
            y = block @ y.reshape(-1, columns, inner)
    return y.reshape(*x.shape[:-1], -1)


def blas_route(matrix, x):
    """One BLAS product a factor, with Sylvester's matrix in blocks of 16."""
    blocks = []
    for factor in matrix.factors:
        order = factor.order
        while order > 32 and repr(factor).startswith("sylvester"):
            blocks.append(jk.hadamard(16, x.dtype))
            order //= 16
        blocks.append((factor if order == factor.order else S(order)).dense(x.dtype))
    require_close(jk.ght(x, matrix), one_product_each(blocks, x))
    return partial(one_product_each, blocks, x)


def wht(dtype, shape):
    x, n = signal(shape, dtype), shape[-1]
    ours, theirs = x.copy(), x.copy()
    require_close(jk.wht(x), fht(x.copy()))
    calls = {
        "jacket": lambda: jk.wht(ours, out=ours, workers=1),
        "fht-cpu": lambda: fht(theirs, num_threads=1),
        "BLAS route": blas_route(S(n), x),
        "dense": partial(np.matmul, x, jk.hadamard(n, dtype))
        if n <= 4096 and x.size <= 2**20
        else None,
        "numpy.fft.rfft†": partial(np.fft.rfft, x),
        "scipy.fft.rfft†": partial(scipy.fft.rfft, x),
        "one pass": one_pass(x),
    }
    return {name: call for name, call in calls.items() if call}


def dft(dtype, shape):
    x = signal(shape, dtype)
    out, source, target = np.empty_like(x), *(pyfftw.empty_aligned(shape, dtype) for _ in range(2))
    fftw = pyfftw.FFTW(source, target, flags=("FFTW_MEASURE",), planning_timelimit=2)
    source[...] = x
    require_close(jk.dft(x), np.fft.fft(x))
    return {
        "jacket": lambda: jk.dft(x, out=out, workers=1),
        "MKL": partial(mkl_fft.fft, x, out=out),
        "FFTW": fftw.execute,
        "scipy.fft": partial(scipy.fft.fft, x),
        "numpy.fft": partial(np.fft.fft, x, out=out),
        "one pass": one_pass(x),
    }


def grid(dtype, shape):
    x = signal(shape, dtype)
    out = np.empty_like(x)
    require_close(jk.dft(x, axis=range(x.ndim)), np.fft.fftn(x))
    return {
        "jacket": partial(jk.dft, x, axis=range(x.ndim), out=out, workers=1),
        "MKL": partial(mkl_fft.fftn, x, out=out),
        "scipy.fft": partial(scipy.fft.fftn, x),
    }


def rdft(dtype, shape):
    """There and back."""
    x, n = signal(shape, dtype), shape[-1]
    half, back = np.fft.rfft(x), np.empty_like(x)
    require_close(jk.rdft(x), half)
    require_close(jk.irdft(half, n), x)
    return {
        "jacket": lambda: jk.irdft(jk.rdft(x, out=half, workers=1), n, out=back, workers=1),
        "MKL": lambda: mkl_fft.irfft(mkl_fft.rfft(x, out=half), n, out=back),
        "scipy.fft": lambda: scipy.fft.irfft(scipy.fft.rfft(x), n),
        "numpy.fft": lambda: np.fft.irfft(np.fft.rfft(x, out=half), n, out=back),
    }


def as_backend(function, *shapes, dtype="f8"):
    call = partial(function, *(signal(shape, dtype) for shape in shapes))

    def served():
        with scipy.fft.set_backend(jk.scipy_fft):
            return call()

    require_close(served(), call())
    return {"jacket": served, "SciPy alone": call}


def product(dtype, batch, matrix):
    x = signal((batch, matrix.order), dtype)
    ours = partial(jk.plan(matrix).forward, x, out=np.empty_like(x), workers=1)
    return {"jacket": ours, "BLAS route": blas_route(matrix, x), "one pass": one_pass(x)}


def other_wht(dtype, ordering, shape):
    """The peer has only floats in natural order. Zeros keep integers from overflowing."""
    x = np.zeros(shape, dtype)
    floats = np.zeros(shape, "f8" if dtype == "float64" else "f4")
    ours = partial(jk.plan(S(shape[-1], ordering), dtype).forward, x, out=x, workers=1)
    return {"jacket": ours, "fht-cpu": partial(fht, floats, num_threads=1)}


def core(dtype, batch, matrix):
    x, entries = signal((batch, matrix.order), dtype), matrix.T.dense(dtype)
    out = np.empty_like(x)
    require_close(jk.ght(x, matrix), x @ entries)
    return {
        "jacket": partial(jk.plan(matrix).forward, x, out=out, workers=1),
        "dense": partial(np.matmul, x, entries, out=out),
    }


def wht_variants(shape):
    x, n = signal(shape, "f4"), shape[-1]
    columns, out = x.T.copy(), np.empty_like(x)
    in_place = {"out": x, "workers": 1}
    return {
        "jacket": partial(jk.wht, x, **in_place),
        "inverse, ortho": partial(jk.iwht, x, norm="ortho", **in_place),
        "RJT": partial(jk.rjt, x, 2.0, **in_place),
        "randomised": partial(jk.plan(jk.randomised(S(n), 1)).forward, x, **in_place),
        "out of place": partial(jk.wht, x, out=out, workers=1),
        "axis 0": partial(jk.wht, columns, axis=0, out=columns, workers=1),
        "2 workers": partial(jk.wht, x, out=x, workers=2),
    }


def dft_variants(dtype, shape):
    x, n = signal(shape, dtype), shape[-1]
    m = n.bit_length() - 1
    matrices = {
        "jacket": jk.fourier(n),
        "fourier_jacket": jk.fourier_jacket(n),
        "negacyclic": jk.negacyclic(n),
        "the same, bit-reversed": jk.negacyclic(n, ordering="bit-reversed"),
        "bifore": jk.bifore(n),
        "(GT), r = m/2": jk.generalised(n, m // 2),
        "(GT), r = m-1": jk.generalised(n, m - 1),
    }
    out = np.empty_like(x)
    return {
        name: partial(jk.plan(matrix).forward, x, out=out, workers=1)
        for name, matrix in matrices.items()
    }


def ntt(modulus, n):
    x = np.random.default_rng(0).integers(modulus, size=n, dtype="u8" if modulus >> 63 else "i8")
    elements, ring = galois.GF(modulus)(x.tolist()), jk.Zmod(modulus)
    assert jk.dft(x, ring=ring).tolist() == np.fft.fft(elements).tolist()
    return {
        "jacket": partial(jk.dft, x, ring=ring, workers=1),
        "peer": partial(np.fft.fft, elements),
    }


def residues(modulus, n):
    """numpy.fft is a yardstick that every machine has."""
    ring, shape = jk.Zmod(modulus), (max(1, 2**15 // n), n)
    x, z = np.random.default_rng(0).integers(modulus, size=shape, dtype="u8"), signal(shape, "c16")
    calls = {
        name: partial(jk.plan(matrix).forward, x, out=np.empty_like(x), workers=1)
        for name, matrix in {
            "jacket": jk.fourier(n, ring=ring),
            "negacyclic": jk.negacyclic(n, ring=ring),
            "the same, bit-reversed": jk.negacyclic(n, ordering="bit-reversed", ring=ring),
        }.items()
    }
    return {"jacket": calls["jacket"], "numpy.fft†": partial(np.fft.fft, z, out=z.copy()), **calls}


def integer_wht(n):
    x = np.random.default_rng(0).integers(-9, 9, n, dtype=np.int32)
    plan, theirs = jk.plan(S(n), np.int32), x.copy()
    pyfwht.transform(theirs, pyfwht.Backend.CPU)
    assert np.array_equal(plan.forward(x), theirs)
    # Ours is out of place and checks for overflow; the peer is in place and wraps.
    return {
        "jacket": partial(plan.forward, x, out=x.copy(), workers=1),
        "peer": partial(pyfwht.transform, theirs, pyfwht.Backend.CPU),
    }


def eager_tensor(n):
    x = torch.from_numpy(signal((n,), "f4"))
    require_close(jk.dft(x).numpy(), torch.fft.fft(x).numpy())
    return {"jacket": partial(jk.dft, x), "peer": partial(torch.fft.fft, x)}


def chain(dtype, batch, matrix, rounds):
    x, d = signal((batch, matrix.order), dtype), signal((matrix.order,), dtype)
    out, single = np.empty_like(x), jk.plan(matrix)
    whole = jk.plan(jk.compose(*[matrix, jk.diagonal(d)] * rounds))

    def separately():
        for k in range(rounds):
            single.forward(np.multiply(out if k else x, d, out=out), out=out, workers=1)
        return out

    require_close(whole.forward(x), separately())
    return {"jacket": partial(whole.forward, x, out=out, workers=1), "peer": separately}


def any_factors(dtype, batch, shapes):
    """The peer joins neighbouring factors up to order 16, as that makes BLAS fastest."""
    pieces, blocks = [signal(shape, dtype) for shape in shapes], []
    for piece in pieces:
        joins = blocks and len(blocks[-1]) * len(piece) <= 16
        blocks.append(np.kron(blocks.pop(), piece) if joins else piece)
    plan = jk.plan(jk.kron(*map(jk.asoperator, pieces)), dtype)
    x = signal((batch, plan.matrix.shape[1]), dtype)
    require_close(plan.forward(x), one_product_each(blocks, x))
    return {
        "jacket": partial(plan.forward, x, workers=1),
        "BLAS route": partial(one_product_each, blocks, x),
    }


def rotation(batch, n):
    """faiss and the three rounds need signals that are padded to the next power of two."""
    faiss.omp_set_num_threads(1)
    padded, ours, theirs = (
        1 << (n - 1).bit_length(),
        jk.rotation(n, 1),
        faiss.HadamardRotation(n, 1),
    )
    x, longer = signal((batch, n), "f4"), signal((batch, padded), "f4")
    out, longer_out = np.empty_like(x), np.empty_like(longer)
    rounds = jk.plan(jk.compose(*(jk.randomised(S(padded), seed) for seed in range(3))))
    entries = np.eye(n, dtype="f4") @ ours.T
    require_close(jk.ght(x, ours), x @ entries)
    return {
        "jacket": partial(jk.plan(ours).forward, x, out=out, workers=1),
        "faiss": lambda: theirs.apply_noalloc(batch, *map(faiss.swig_ptr, (x, longer_out))),
        "dense": partial(np.matmul, x, entries, out=out),
        "three rounds": partial(rounds.forward, longer, out=longer_out, workers=1),
    }


def three_rounds(batch, n):
    """With the peer's own signs, so that the two are one matrix."""
    faiss.omp_set_num_threads(1)
    x, theirs = signal((batch, n), "f4"), faiss.HadamardRotation(n, 1)
    signs = map(faiss.vector_to_array, (theirs.signs3, theirs.signs2, theirs.signs1))
    rounds = jk.compose(*(piece for one in signs for piece in (S(n), jk.diagonal(one))))
    ours, out = jk.plan(jk.scaled(rounds, n**-1.5)), np.empty_like(x)
    require_close(ours.forward(x), theirs.apply(x))
    return {
        "jacket": partial(ours.forward, x, out=out, workers=1),
        "peer": lambda: theirs.apply_noalloc(batch, faiss.swig_ptr(x), faiss.swig_ptr(out)),
    }


def convolution(dtype, shape, taps):
    x, h = signal(shape, dtype), signal((1, taps), dtype)
    require_close(jk.convolve(x, h), scipy.signal.fftconvolve(x, h, axes=-1))
    return {
        "jacket": partial(jk.convolve, x, h, workers=1),
        "fftconvolve": partial(scipy.signal.fftconvolve, x, h, axes=-1),
        "oaconvolve": partial(scipy.signal.oaconvolve, x, h, axes=-1),
    }


def polynomials(modulus, n):
    a, b = np.random.default_rng(0).integers(modulus, size=(2, n))
    p, q = (flint.nmod_poly(one.tolist(), modulus) for one in (a, b))
    ours = partial(jk.convolve, a, b, ring=jk.Zmod(modulus), workers=1)
    assert flint.nmod_poly(ours().tolist(), modulus) == p * q
    return {"jacket": ours, "peer": lambda: p * q}


def hadamard(n, dtype):
    return {
        "jacket": partial(jk.hadamard, n, dtype),
        "peer": partial(scipy.linalg.hadamard, n, dtype),
    }


def first_call(ours, peer, dtype, shortest):
    """The lengths come round so seldom that neither library's cache still holds them."""
    lengths = np.random.default_rng(0).permutation(np.arange(shortest, shortest + 600))
    x = signal((shortest + 600,), dtype)
    require_close(ours(x), peer(x))
    turns = itertools.cycle(lengths.tolist()), itertools.cycle(lengths.tolist())

    def some(transform, turn):
        for n in itertools.islice(turn, 10):
            transform(x[:n], workers=1)

    return {"jacket": partial(some, ours, turns[0]), "scipy.fft": partial(some, peer, turns[1])}


def new_seed(dtype, shape):
    x, seeds, matrix = signal(shape, dtype), itertools.count(), jk.sylvester(shape[-1])

    def by_hand():
        signs = np.random.default_rng(next(seeds)).integers(0, 2, shape[-1], "i1") * 2 - 1
        return jk.wht(x * signs, workers=1)

    return {
        "jacket": lambda: jk.ght(x, jk.randomised(matrix, next(seeds)), workers=1),
        "peer": by_hand,
    }


def new_diagonal(dtype, shape):
    x, steps, matrix = signal(shape, dtype), itertools.count(), jk.sylvester(shape[-1])
    d = signal(shape[-1:], dtype)
    return {
        "jacket": lambda: jk.ght(x, jk.compose(matrix, jk.diagonal(d + next(steps))), workers=1),
        "peer": lambda: jk.wht(x * (d + next(steps)), workers=1),
    }


def shuffled(matrix):
    rng = np.random.default_rng(0)
    rows, columns = rng.permutation(matrix.order), rng.permutation(matrix.order)
    return matrix.dense()[np.ix_(rows, columns)], rows, columns


def shuffled_plan(dtype, matrix):
    array, rows, columns = shuffled(matrix)
    x, known, places = signal((64, matrix.order), dtype), jk.plan(matrix), np.argsort(columns)
    calls = {
        "jacket": partial(jk.plan(array).forward, x, workers=1),
        "peer": lambda: known.forward(x.take(places, 1), workers=1).take(rows, 1),
    }
    require_close(calls["jacket"](), calls["peer"]())
    return calls


def table_file(order):
    folder = tempfile.TemporaryDirectory()  # It lasts as long as the calls.
    np.savetxt(f"{folder.name}/m.csv", jk.hadamard(order), "%d", ",")
    calls = {
        "jacket": lambda: jk.load_matrix(f"{folder.name}/m.csv"),
        "peer": lambda: np.loadtxt(f"{folder.name}/m.csv", delimiter=","),
    }
    assert np.array_equal(calls["jacket"](), calls["peer"]())
    return calls


def twiddled(outer, inner, root_order=2**52):
    steps = np.random.default_rng(0).integers(root_order, size=(outer.order, inner.order))
    phases = np.exp(2j * np.pi * steps / root_order)
    entries = np.einsum("ij,ja,ab->iajb", outer.dense(), phases, inner.dense())
    return jk.asmatrix(entries.reshape(phases.size, -1))


def conference(prime):
    """C + iI, for Paley's symmetric conference matrix C."""
    legendre = [1j] + [1 if pow(k, prime // 2, prime) == 1 else -1 for k in range(1, prime)]
    entries = np.ones((prime + 1, prime + 1), complex)
    entries[1:, 1:], entries[0, 0] = scipy.linalg.circulant(legendre), 1j
    return jk.asmatrix(entries)


def from_entries(dtype, batch, make, *arguments, is_shuffled=True):
    matrix = make(*arguments)
    return core(dtype, batch, jk.asmatrix(shuffled(matrix)[0]) if is_shuffled else matrix)
