"""`rdft`, `irdft`, and `dft` of real input, against `numpy.fft`."""

import galois
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import jacket as jk
from helpers import assert_close, offset_copy, signal, views


@pytest.mark.parametrize(
    "dtype", ["f2", "f4", "f8", ">f4", "g", "i2", "u8", "?", "c8", ">c16", "G"]
)
@pytest.mark.parametrize("norm", [None, "ortho", "forward"])
def test_arguments_and_results_are_numpys(dtype, norm):
    x = signal((6, 10), dtype)
    pairs = [(jk.irdft, np.fft.irfft)] + [(jk.rdft, np.fft.rfft)] * (x.dtype.kind != "c")
    precise = x.astype(np.result_type(x, np.longdouble))
    for n, axis in (None, -1), (None, 0), (7, 0), (4, 1), (1, 0), (2, 1), (3, 1), (30, 1):
        for ours, numpys in pairs:
            got = ours(x, n, axis, norm)
            assert got.dtype == numpys(x, n, axis, norm).dtype
            assert_close(got, numpys(precise, n, axis, norm))


@given(st.data())
def test_any_axes_in_any_layout(data):
    lengths = st.sampled_from([1, 2, 3, 4, 6, 9, 17, 20, 64])
    shape = data.draw(st.lists(lengths, min_size=1, max_size=4).filter(lambda s: np.prod(s) < 9000))
    axes = data.draw(st.permutations(range(len(shape))))[: data.draw(st.integers(1, len(shape)))]
    n = [data.draw(st.one_of(st.just(shape[axis]), st.integers(1, 12))) for axis in axes]
    norm = data.draw(st.sampled_from([None, "ortho", "forward"]))
    real = np.dtype(data.draw(st.sampled_from(["f4", "f8", "g"])))
    ours, numpys = data.draw(
        st.sampled_from(
            [
                (jk.rdft, np.fft.rfftn),
                (jk.irdft, np.fft.irfftn),
                (jk.dft, np.fft.fftn),
                (jk.idft, np.fft.ifftn),
            ]
        )
    )
    dtype = np.result_type(real, np.complex64) if ours is jk.irdft else real
    x = data.draw(views(signal(16 * np.prod(shape) + 9, dtype), shape))
    before, want = x.copy(), numpys(x, n, axes, norm)
    assert_close(ours(x, n, axes, norm), want)
    out = data.draw(views(np.zeros(16 * want.size + 9, want.dtype), want.shape))
    assert ours(x, n, axes, norm, out=out, workers=2) is out
    assert_close(out, want)
    np.testing.assert_array_equal(x, before)


@pytest.mark.parametrize("shape", [(5, 128), (3, 6, 128), (2, 3, 5, 130)])
@pytest.mark.parametrize(("ours", "numpys"), [(jk.dft, np.fft.fftn), (jk.idft, np.fft.ifftn)])
def test_the_whole_spectrum_of_real_input(shape, ours, numpys):
    x, axes = signal(shape), range(1, len(shape))
    assert_close(ours(x, axis=axes), numpys(x, axes=axes))
    assert_close(ours(x.astype("i1"), axis=axes), numpys(x.astype("i1"), axes=axes))
    for n in 384, 128:
        blocks = np.pad(x, [(0, 0)] * (x.ndim - 1) + [(0, 256)])[..., :n].reshape(-1, 128)
        assert_close(ours(x, n, block=128).reshape(-1, 128), numpys(blocks, axes=[1]))
    tiles = signal((6, 256))
    want = numpys(tiles.reshape(2, 3, 2, 128), axes=(1, 3)).reshape(6, 256)
    assert_close(ours(tiles, axis=(0, 1), block=(3, 128)), want)


def test_default_lengths_on_several_axes():
    x = signal((4, 5, 6), complex)
    assert_close(jk.irdft(x, axis=(2, 1)), np.fft.irfftn(x, axes=(2, 1)))
    assert_close(jk.irdft(x, (3, -1), (0, 2)), np.fft.irfftn(x, (3, -1), (0, 2)))
    assert_close(jk.rdft(x.real, axis=(2, 1)), np.fft.rfftn(x.real, axes=(2, 1)))
    assert_close(jk.irdft(x[:, :0], 4, 1), np.zeros((4, 4, 6)))
    assert jk.rdft(np.ones((0, 8))).shape == (0, 5)


@pytest.mark.parametrize("n", [1, 2, 7, 8, 64, 75, 263, 526, 1001])
@pytest.mark.parametrize("dtype", ["c8", "c16", "G"])
def test_the_ends_of_a_half_spectrum_are_real(n, dtype):
    ends = [0, n // 2] if n % 2 == 0 else [0]
    half = jk.rdft(signal((3, n), np.finfo(dtype).dtype))
    assert not half.imag[:, ends].any()
    spoilt = half.copy()
    spoilt.imag[:, ends] = np.nan
    np.testing.assert_array_equal(jk.irdft(spoilt, n), jk.irdft(half, n))


@pytest.mark.parametrize("n", [6, 15, 64, 1000, 1001])
def test_no_signal_spoils_its_neighbours(n):
    x = signal((40, n))
    want = jk.rdft(x)
    x[1::2] = np.nan
    np.testing.assert_array_equal(jk.rdft(x)[::2], want[::2])


@pytest.mark.parametrize(
    "shape", [(2**19,), (100_004,), (3, 2**16), (999, 250), (301, 315), (3**11,), (40, 1001)]
)
def test_results_depend_on_neither_threads_nor_alignment(shape):
    x = signal(shape, "f4")
    for axis in -1, range(x.ndim):
        half = jk.rdft(x, axis=axis, workers=1)
        for function, given_in in (jk.rdft, x), (jk.dft, x), (jk.irdft, half):
            want = function(given_in, axis=axis, workers=1)
            for workers, offset in (2, 0), (3, 8), (1, 20):
                out = offset_copy(np.zeros_like(want), offset)
                function(offset_copy(given_in, offset), axis=axis, out=out, workers=workers)
                np.testing.assert_array_equal(out, want)


def test_out_may_overlap_the_input_or_be_wider():
    memory = np.zeros((5, 33), complex)
    x = memory.view(float)[:, :64]
    x[...] = original = signal((5, 64))
    assert_close(jk.rdft(x, out=memory), np.fft.rfft(original))
    assert_close(jk.irdft(memory, out=x), original)
    assert_close(jk.irdft(x, 64, out=x), np.fft.irfft(original, 64))
    single = original.astype("f4")
    assert_close(jk.rdft(single, out=memory), np.fft.rfft(single.astype(float)))
    assert_close(jk.irdft(memory, out=np.empty((5, 64), complex)), single)


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: jk.rdft([1j, 2]), TypeError, "real signals, not complex128; use dft"),
        (lambda: jk.rdft([2**70, 1]), TypeError, "no objects"),
        (lambda: jk.rdft(galois.GF(5)([1, 2, 3, 4])), TypeError, r"not GF\(5\)"),
        (lambda: jk.rdft([]), ValueError, "at least 1"),
        (lambda: jk.rdft([1, 2], 0), ValueError, "at least 1"),
        (lambda: jk.rdft([1, 2], out=np.empty(2)), TypeError, "cannot hold the complex128"),
        (lambda: jk.rdft([1, 2, 3], out=np.empty(3, complex)), ValueError, r"shape \(2,\)"),
        (lambda: jk.irdft([1]), ValueError, "pass n"),
        (lambda: jk.irdft([1, 2], out=np.empty(2, int)), TypeError, "cannot hold the float64"),
        (lambda: jk.irdft([1, 2], norm="unit"), ValueError, "norm"),
    ],
)
def test_bad_input_is_named(call, error, words):
    with pytest.raises(error, match=words):
        call()
