"""The rows of each table in docs/performance.md."""

from functools import partial

import numpy as np
import scipy.fft
import scipy.signal

import jacket as jk
from cases import (
    S,
    any_factors,
    as_backend,
    chain,
    conference,
    convolution,
    core,
    dft,
    dft_variants,
    eager_tensor,
    first_call,
    from_entries,
    grid,
    hadamard,
    integer_wht,
    new_diagonal,
    new_seed,
    ntt,
    other_wht,
    polynomials,
    product,
    rdft,
    residues,
    rotation,
    shuffled_plan,
    table_file,
    three_rounds,
    twiddled,
    wht,
    wht_variants,
)


def sizes(make, dtypes, shapes):
    return {
        f"{np.dtype(dtype)} {label(shape)}": partial(make, dtype, shape)
        for dtype in dtypes
        for shape in shapes
    }


def label(shape):
    return " × ".join(
        f"2^{n.bit_length() - 1}" if n >= 2**16 and n & (n - 1) == 0 else str(n) for n in shape
    )


MIXED = jk.kron(jk.k2(2), jk.k4(), jk.fourier(8), S(4))

TABLES = {
    "wht": sizes(
        wht,
        ["f4", "f8"],
        [(16,), (16384, 8), (10000, 64), (256, 1024), (2**16,), (2**20,), (2**24,)],
    ),
    "dft": sizes(
        dft,
        ["c8", "c16"],
        [(4096, 12), (512, 64), (32, 1000), (32, 1024), (16, 2018), (8, 4096), (2**16,), (2**20,)],
    ),
    "grids": sizes(grid, ["c8", "c16"], [(512, 512), (1080, 1920), (64, 64, 64)]),
    "rdft": sizes(rdft, ["f4", "f8"], [(512, 64), (64, 1000), (32, 1001), (8, 4096), (2**20,)]),
    "backend": {
        "`welch`, 2^20 samples in segments of 1024": partial(
            as_backend, lambda x: scipy.signal.welch(x, nperseg=1024)[1], (2**20,)
        ),
        "`fftconvolve`, 480000 by 48000": partial(
            as_backend, scipy.signal.fftconvolve, (480000,), (48000,)
        ),
        "`fftconvolve`, float32 1080 × 1920 by 31 × 31": partial(
            as_backend, scipy.signal.fftconvolve, (1080, 1920), (31, 31), dtype="f4"
        ),
        "`ShortTimeFFT.stft`, 2 × 2^18 samples in windows of 2048": partial(
            as_backend, scipy.signal.ShortTimeFFT(np.hanning(2048), 512, 1).stft, (2, 2**18)
        ),
    },
    "products": {
        f"{np.dtype(dtype)} {batch} × `{matrix}`": partial(product, dtype, batch, matrix)
        for dtype, batch, matrix in [
            ("f8", 64, jk.reverse_jacket(4096, 2)),
            ("c16", 32, jk.kron(jk.b3(), jk.k2(2), S(256))),
            ("c8", 64, jk.kron(*[jk.k4()] * 4)),
            ("c8", 128, jk.kron(S(128), jk.k6(2))),
            ("f4", 256, jk.real_hadamard(1536)),
            ("f4", 64, jk.real_hadamard(14336)),
            ("f4", 64, jk.real_hadamard(11008)),
        ]
    },
    "factors": {
        f"{np.dtype(dtype)} {batch} × {name}": partial(any_factors, dtype, batch, shapes)
        for dtype, batch, name, shapes in [
            ("f8", 1, "20 factors of order 2", [(2, 2)] * 20),
            ("f4", 256, "10 factors of order 2", [(2, 2)] * 10),
            ("f8", 16, "8 factors of order 3", [(3, 3)] * 8),
            ("c16", 4, "7 factors of order 4", [(4, 4)] * 7),
            ("f4", 16, "4 factors of order 8", [(8, 8)] * 4),
            ("f4", 64, "orders 32 and 48", [(32, 32), (48, 48)]),
            ("f8", 64, "shapes (6, 8), (20, 10) and (5, 12)", [(6, 8), (20, 10), (5, 12)]),
        ]
    },
    "rotations": {
        f"float32 {2**18 // n} × {n}": partial(rotation, 2**18 // n, n)
        for n in (50, 100, 127, 150, 768, 1001, 1024, 5728)
    },
    "cores": {
        f"{np.dtype(dtype)} {batch} × `{matrix}`": partial(core, dtype, batch, matrix)
        for dtype, batch, matrix in [
            *(("f4", 2**18 // n, jk.real_hadamard(n)) for n in (36, 100, 272, 1000, 2004)),
            ("f8", 256, jk.kron(jk.real_hadamard(140), S(2))),
        ]
    },
    "arrays": {
        "complex128 4096 × twiddled 3 · 4": partial(
            from_entries, "c16", 4096, twiddled, jk.fourier(3), jk.fourier(4)
        ),
        "complex64 256 × twiddled 16 · 16": partial(
            from_entries, "c8", 256, twiddled, jk.fourier(16), jk.fourier(16)
        ),
        "complex128 256 × twiddled 32 · 32": partial(
            from_entries, "c16", 256, twiddled, jk.fourier(32), jk.fourier(32)
        ),
        "complex64 256 × a circulant core of order 1009, not shuffled": partial(
            from_entries, "c8", 256, conference, 1009, is_shuffled=False
        ),
        "complex64 1 × no structure, order 62": partial(from_entries, "c8", 1, conference, 61),
        "complex64 256 × no structure, order 62": partial(from_entries, "c8", 256, conference, 61),
        "complex128 256 × no structure, order 242": partial(
            from_entries, "c16", 256, conference, 241
        ),
        "complex128 256 × no structure, order 1010": partial(
            from_entries, "c16", 256, conference, 1009
        ),
        "float32 1 × ±1 with no structure, order 172": partial(
            from_entries, "f4", 1, jk.real_hadamard, 172
        ),
    },
    "wht-kinds": {
        f"{dtype} {label(shape)}, {ordering}": partial(other_wht, dtype, ordering, shape)
        for dtype, ordering, shape in [
            *(("float32", "sequency", shape) for shape in [(4096, 64), (64, 4096), (2**16,)]),
            ("float64", "sequency", (2**20,)),
            ("float32", "dyadic", (2**24,)),
            *(
                (dtype, "natural", shape)
                for dtype in ("float16", "bfloat16", "int32")
                for shape in [(2048, 128), (4096, 4096)]
            ),
        ]
    },
    "wht-variants": {
        label(shape): partial(wht_variants, shape)
        for shape in [(4099, 64), (257, 1024), (3, 2**16), (1, 2**22)]
    },
    "dft-variants": sizes(
        dft_variants, ["c8", "c16"], [(2048, 16), (512, 64), (32, 1024), (2**20,)]
    ),
    "chains": {
        **{
            f"{np.dtype(dtype)} {batch} × `{matrix}`, {rounds} rounds, against its parts": partial(
                chain, dtype, batch, matrix, rounds
            )
            for dtype, batch, matrix, rounds in [
                ("f4", 20000, jk.real_hadamard(768), 3),
                ("c8", 4096, jk.fourier(1024), 2),
            ]
        },
        **{
            f"float32 {batch} × {n}, 3 rounds, against faiss's `HadamardRotation`": partial(
                three_rounds, batch, n
            )
            for batch, n in [(20000, 128), (4096, 1024)]
        },
    },
    "convolve": {
        f"{np.dtype(dtype)} {label(shape)}, {taps} taps": partial(convolution, dtype, shape, taps)
        for dtype, shape, taps in [
            ("f8", (1, 1000), 100),
            ("f4", (1, 2**20), 9),
            ("f4", (1, 2**20), 1025),
            ("f4", (1, 480000), 48000),
            ("f8", (64, 4096), 4096),
            ("c16", (256, 1000), 100),
        ]
    },
    "polynomials": {
        f"{label((n,))} terms, mod {name}": partial(polynomials, modulus, n)
        for name, modulus in {
            "3329": 3329,
            "998244353": 998244353,
            "10^9 + 7": 10**9 + 7,
            "2^61 - 1": 2**61 - 1,
        }.items()
        for n in (256, 2**16)
    },
    "residues": {
        f"{name}, length {n}": partial(residues, modulus, n)
        for name, modulus in {
            "30 bits": 998244353,
            "50 bits": 1108307720798209,
            "60 bits": 1152921504606584833,
            "2^64 - 2^32 + 1": 2**64 - 2**32 + 1,
        }.items()
        for n in (1024, 16384)
    },
    "first": {
        f"ten `{ours.__name__}` near {n}": partial(first_call, ours, peer, dtype, n - 300)
        for ours, peer, dtype in [(jk.dft, scipy.fft.fft, "c16"), (jk.rdft, scipy.fft.rfft, "f8")]
        for n in (330, 5000, 50000)
    },
    "numbers": {
        f"{name}, {np.dtype(dtype)} {label(shape)}": partial(make, dtype, shape)
        for name, make in [("seed", new_seed), ("diagonal", new_diagonal)]
        for dtype, shape in [("f4", (64, 1024)), ("f8", (64, 4096)), ("f4", (2**20,))]
    },
    "others": {
        "NTT mod 998244353, length 1024, against galois": partial(ntt, 998244353, 2**10),
        "NTT mod 998244353, length 2^16, against galois": partial(ntt, 998244353, 2**16),
        "NTT mod 2^64 - 2^32 + 1, length 4096, against galois": partial(
            ntt, 2**64 - 2**32 + 1, 4096
        ),
        "int32 WHT, length 2^16, against pyfwht": partial(integer_wht, 2**16),
        "`dft` of a tensor of 256 floats, against `torch.fft.fft`": partial(eager_tensor, 256),
        "`hadamard(1024, float32)`, against SciPy": partial(hadamard, 1024, "f4"),
        "`load_matrix` of 9 MiB of CSV, against `np.loadtxt`": partial(table_file, 2048),
        "64 × the plan of a shuffled order 1024, against the unshuffled and two `np.take`": partial(
            shuffled_plan, "c8", MIXED
        ),
    },
}

# These are measured again with AVX2 alone, beside their first peer.
ALSO_WITH_AVX2 = ("wht", "wht-kinds", "dft", "rdft", "products", "cores", "residues")

PRODUCTS = [MIXED, jk.kron(*[jk.k2(2)] * 5), jk.kron(MIXED, S(4)), jk.kron(*[jk.k4()] * 4)]
FACTORISED = {f"order {one.order}: `{one}`": partial(jk.asmatrix, one) for one in PRODUCTS} | {
    "order 1024: twiddled 32 · 32": partial(twiddled, jk.fourier(32), jk.fourier(32)),
    "order 1024: twiddled 2 · 512": partial(twiddled, jk.fourier(2), jk.fourier(512)),
    "order 1024: twiddled 32 · 32 by ±1": partial(twiddled, S(32), S(32), root_order=2),
}
