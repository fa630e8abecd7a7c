"""What many tests need: signals, independent products, comparisons and subprocesses."""

import os
import subprocess
import sys
import textwrap
from pathlib import Path

import numpy as np
import scipy.linalg
from hypothesis import strategies as st

ROOT = Path(__file__).parent.parent
FLOATS = [np.float32, np.float64, np.complex64, np.complex128]


def signal(shape, dtype=float, seed=0):
    rng = np.random.default_rng(seed)
    if np.dtype(dtype).kind in "iu":
        return rng.integers(0 if np.dtype(dtype).kind == "u" else -9, 10, shape).astype(dtype)
    x = rng.standard_normal(shape)
    return (x + 1j * rng.standard_normal(shape) if np.dtype(dtype).kind == "c" else x).astype(dtype)


def dense_product(matrix, x, axis=-1):
    return np.moveaxis(np.tensordot(np.asarray(matrix), x, (1, axis)), 0, axis)


def butterflies(x):
    """The textbook WHT along the last axis, in the input's own arithmetic."""
    y = np.array(x)
    for level in range(y.shape[-1].bit_length() - 1):
        pairs = y.reshape(*y.shape[:-1], -1, 2, 1 << level)
        low, high = pairs[..., 0, :], pairs[..., 1, :]
        y = np.stack([low + high, low - high], axis=-2).reshape(y.shape)
    return y


def relative_error(got, want):
    wide = np.result_type(got.dtype, want.dtype, float)
    size = np.linalg.norm(want.astype(wide).ravel())
    return float(np.linalg.norm((got.astype(wide) - want).ravel()) / (size or 1))


def assert_close(got, want, ulps=30):
    want = np.asarray(want)
    assert got.shape == want.shape
    if got.dtype.kind in "biuO":
        np.testing.assert_array_equal(got, want)
    else:
        assert relative_error(got, want) <= ulps * np.finfo(got.dtype).eps


def offset_copy(x, offset):
    """A copy that starts `offset` bytes past a cache line."""
    raw = np.zeros(x.nbytes + 128, np.uint8)
    start = -raw.ctypes.data % 64 + offset
    copy = raw[start : start + x.nbytes].view(x.dtype).reshape(x.shape)
    copy[...] = x
    return copy


@st.composite
def views(draw, buffer, shape):
    """A view of the buffer with any order of axes, steps, directions and start."""
    order = draw(st.permutations(range(len(shape))))
    steps = [draw(st.sampled_from([1, 1, 1, -1, 2])) for _ in shape]
    spans = [shape[axis] * abs(steps[axis]) for axis in order]
    start = draw(st.integers(0, 9))
    block = buffer[start : start + int(np.prod(spans))].reshape(spans).transpose(np.argsort(order))
    return block[tuple(slice(None, None, step) for step in steps)]


def conference(prime):
    """C + iI, for Paley's symmetric conference matrix C. Its core is a circulant."""
    legendre = [1j] + [1 if pow(k, prime // 2, prime) == 1 else -1 for k in range(1, prime)]
    entries = np.ones((prime + 1, prime + 1), complex)
    entries[1:, 1:], entries[0, 0] = scipy.linalg.circulant(legendre), 1j
    return entries


def shuffled(matrix, seed=0):
    rng, dense = np.random.default_rng(seed), matrix.dense()
    return dense[rng.permutation(len(dense))][:, rng.permutation(len(dense))]


def switched(matrix, rng):
    """Another real Hadamard matrix, often of another class, by Orrick's switching of four rows."""
    H = np.array(matrix.T if rng.integers(2) else matrix)
    order = len(H)
    while True:
        rows = rng.choice(order, 4, replace=False)
        product = H[rows].prod(0)
        if abs(product.sum()) == (order if order % 8 == 0 else order - 8):
            break
    odd = product != np.sign(product.sum())
    patterns = np.array([1, 2, 4]) @ (H[rows[1:]] != H[rows[0]])
    field = patterns == rng.choice(patterns[~odd])
    H[np.ix_(rows, field)] *= -1
    # At orders 4 mod 8, that upsets some other rows, and the four odd columns mend them.
    upset = np.setdiff1d(np.flatnonzero(H @ H[rows[0]]), rows)
    H[np.ix_(upset, odd)] *= -1
    return H


def run_python(code, **environment):
    """The output of a program that must succeed, with `jk` and `np` imported."""
    program = "import numpy as np, jacket as jk\n" + textwrap.dedent(code)
    done = subprocess.run(
        [sys.executable, "-c", program],
        env=os.environ | environment,
        capture_output=True,
        text=True,
        timeout=300,
        check=False,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout
