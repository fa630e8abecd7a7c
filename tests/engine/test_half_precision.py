"""float16 and bfloat16 are computed in float32 and rounded once, wherever they are converted."""

import ml_dtypes
import numpy as np
import pytest

import jacket as jk
from helpers import butterflies, offset_copy, signal

pytestmark = [
    pytest.mark.essential,
    pytest.mark.parametrize("dtype", [np.float16, ml_dtypes.bfloat16]),
]


def assert_rounded_from(got, floats):
    with np.errstate(all="ignore"):
        np.testing.assert_array_equal(got.astype("f4"), floats.astype(got.dtype).astype("f4"))


@pytest.mark.parametrize("bits", [*range(1, 16), 18, 22])
def test_whts_of_every_length_are_the_textbooks(bits, dtype):
    x = signal((max(3, 2**13 >> bits) - 2, 2**bits)).astype(dtype)
    want = butterflies(x.astype("f4"))
    assert_rounded_from(jk.wht(x, workers=2), want)
    assert_rounded_from(jk.iwht(x), want / 2**bits)
    for offset in 0, 2, 16:
        own = offset_copy(x, offset)
        assert_rounded_from(jk.wht(own, out=own, workers=1), want)


@pytest.mark.parametrize(
    "matrix",
    [
        *(jk.randomised(jk.sylvester(n), 1) for n in (16, 64, 128, 1024, 2**15)),
        *(jk.sylvester(n, "sequency") for n in (64, 4096)),
        jk.compose(jk.sylvester(64), jk.diagonal(np.linspace(-2, 2, 64))),
        jk.kron(jk.sylvester(16), jk.real_hadamard(12)),
        jk.randomised(jk.real_hadamard(768), 1),
        jk.reverse_jacket(256, 2),
    ],
    ids=lambda matrix: repr(matrix)[:40],
)
def test_other_matrices_and_layouts_round_as_float32_does(matrix, dtype):
    x = signal((37, matrix.shape[1])).astype(dtype)
    want = jk.ght(x.astype("f4"), matrix)
    assert_rounded_from(jk.ght(x, matrix), want)
    assert_rounded_from(jk.ght(x[::2], matrix), want[::2])
    columns = x[:32].T.copy()
    assert_rounded_from(jk.ght(columns, matrix, 0), jk.ght(columns.astype("f4"), matrix, 0))


def test_several_axes_are_rounded_once(dtype):
    x = signal((64, 256)).astype(dtype)
    want = jk.wht(x.astype("f4"), axis=(0, 1), norm="ortho")
    assert_rounded_from(jk.wht(x, axis=(0, 1), norm="ortho"), want)


@pytest.mark.parametrize("order", [2, 64, 1024])
def test_every_value_with_its_ties_infinities_and_nans(order, dtype):
    patterns = np.arange(2**16 - 3, dtype=np.uint16)[:: 1 + order // 128]
    x = np.zeros((len(patterns), order), np.uint16)
    x[:, 0], x[:, 1] = patterns, patterns - 0x0401
    with np.errstate(all="ignore"):
        a, b = x.view(dtype)[:, :2].T.astype("f4")
        got = jk.wht(x.view(dtype))
        for pair in got[:, :2], got[:, -2:]:
            assert_rounded_from(pair, np.stack([a + b, a - b], 1))
