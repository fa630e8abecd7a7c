"""The engine's walk: any strides, types, lengths and axes give what contiguous arrays give."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import jacket as jk
from helpers import assert_close, butterflies, signal, views

PAIRS = [
    ("f4", "f4"),
    ("f4", "f4"),
    ("f8", "f8"),
    ("c8", "c8"),
    (">f8", ">c16"),
    ("f2", "f4"),
    ("f2", "f2"),
    ("?", "i2"),
    ("i1", ">i4"),
    (">u2", "i8"),
    ("i4", "f8"),
]


def textbook(x, shape, blocks):
    y = np.zeros(shape, complex)
    kept = x[tuple(map(slice, shape))]
    y[tuple(map(slice, kept.shape))] = kept
    for axis, block in blocks.items():
        rows = np.moveaxis(y, axis, -1)
        y = np.moveaxis(butterflies(rows.reshape(-1, block)).reshape(rows.shape), -1, axis)
    return y


@settings(max_examples=400)
@given(st.sampled_from(PAIRS), st.integers(1, 4), st.integers(1, 3), st.data())
def test_any_source_and_target(dtypes, rank, workers, data):
    axes = data.draw(st.lists(st.integers(0, rank - 1), min_size=1, unique=True))
    blocks, shape = {}, []
    for axis in range(rank):
        room = 2**17 // math.prod(shape)
        if axis in axes:
            blocks[axis] = data.draw(st.sampled_from([k for k in (1, 2, 8, 64, 512) if k <= room]))
            room //= blocks[axis]
        count = data.draw(st.sampled_from([k for k in (1, 1, 3, 17, 70, 300) if k <= room]))
        shape.append(count * blocks.get(axis, 1))
    given_shape = [
        max(0, length + data.draw(st.sampled_from([0, 0, 0, -1, -9, 2]))) if k in axes else length
        for k, length in enumerate(shape)
    ]
    values = np.random.default_rng(0).integers(2, size=2**rank * math.prod(given_shape) + 9)
    x = data.draw(views(values.astype(dtypes[0]), given_shape))
    buffer = np.full(2**rank * math.prod(shape) + 9, 7, dtypes[1])
    out, want = data.draw(views(buffer, shape)), textbook(x, shape, blocks).real
    if abs(want).max() > 30000:
        return
    options = {"n": [shape[k] for k in axes], "block": [blocks[k] for k in axes], "axis": axes}
    np.testing.assert_array_equal(
        jk.wht(x, out=out, workers=workers, **options), want.astype(out.dtype)
    )
    out[...] = 7
    np.testing.assert_array_equal(buffer, 7)


@pytest.mark.parametrize("workers", [1, 2])
def test_a_large_strided_picture_is_done_an_axis_at_a_time(workers):
    picture = signal((1000, 1400), np.complex128)
    out = np.zeros((1024, 1200), complex)[:, ::2]
    jk.idft(picture[:, ::2], (1024, 600), (0, 1), "ortho", out=out, workers=workers)
    assert_close(out, np.fft.ifft2(picture[:, ::2], (1024, 600), norm="ortho"))


def test_signals_may_be_padded_and_cut_in_place():
    x = signal((300, 64))
    want = butterflies(np.pad(x[:, :50], ((0, 0), (0, 14))))
    np.testing.assert_array_equal(jk.wht(x[:, :50], n=64, out=x), want)
    np.testing.assert_array_equal(jk.wht(x, n=8, out=x[:, :8]), butterflies(want[:, :8]))


@pytest.mark.parametrize("axes", [(0, 1), (1, 0), (0, 2), (0, 1, 2)])
def test_new_results_are_laid_out_as_the_input_is(axes):
    x = signal((4, 8, 16)).transpose(2, 0, 1)
    assert jk.wht(x, axis=axes).strides == x.strides
    assert jk.wht(np.broadcast_to(x[:, :1], x.shape), axis=axes).shape == x.shape
    assert jk.wht(np.broadcast_to(np.ones(16), (4, 8, 16)), axis=axes).flags.c_contiguous
