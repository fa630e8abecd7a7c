"""Dask gives what NumPy input gives, lazily and in bounded chunks."""

import dask
import dask.array as da
import galois
import numpy as np
import pytest
from dask.callbacks import Callback
from distributed import Client, LocalCluster
from hypothesis import given, settings
from hypothesis import strategies as st

import jacket as jk
from helpers import assert_close, signal


class LargestChunk(Callback):
    def __init__(self):
        super().__init__()
        self.sizes = []

    def _posttask(self, _key, result, *_):
        self.sizes.append(np.size(result) if isinstance(result, np.ndarray) else 0)


@pytest.mark.parametrize(
    ("matrix", "shape", "chunks"),
    [
        (jk.sylvester(64), (30, 64, 1), (7, 64, 1)),
        (jk.fourier(60), (30, 60, 2), (30, 10, 2)),
        (jk.sylvester(4096), (1, 4096, 1), (1, 100, 1)),
        (jk.sylvester(512), (3, 512, 2), (1, 16, 1)),
        (jk.kron(jk.k6(2), jk.bifore(16), jk.real_hadamard(24)).T, (1, 4608, 1), (1, 500, 1)),
        (jk.randomised(jk.reverse_jacket(2048, 2), 4), (2, 2048, 1), (1, 256, 1)),
    ],
    ids=str,
)
@pytest.mark.parametrize("function", [jk.ght, jk.ight])
def test_dask_is_lazy_and_gathers_no_signal(matrix, shape, chunks, function):
    x = signal(shape, np.float32)
    with (
        LargestChunk() as seen,
        dask.config.set({"scheduler": "synchronous", "optimization.fuse.active": False}),
    ):
        lazy = function(da.from_array(x, chunks), matrix, 1, "ortho")
        assert isinstance(lazy, da.Array)
        assert not seen.sizes
        dask.compute(*lazy.to_delayed().ravel())
    assert 0 < max(seen.sizes) <= np.prod(chunks)
    result = lazy.compute()
    assert result.dtype == lazy.dtype
    assert_close(result, function(x, matrix, 1, "ortho"))


def test_dask_with_the_other_arguments():
    x = signal((24, 100), np.int64)
    lazy = da.from_array(x, (5, 6))
    assert_close(
        jk.wht(lazy, n=(16, 128), axis=(0, 1)).compute(), jk.wht(x, n=(16, 128), axis=(0, 1))
    )
    assert_close(jk.dft(lazy).compute(), np.fft.fft(x))
    assert_close((jk.real_hadamard(24) @ lazy).compute(), jk.real_hadamard(24).dense() @ x)
    matrix, flat = jk.sylvester(256, ring=jk.Zmod(5)), x.ravel()[:256]
    for function in jk.ght, jk.ight:
        assert_close(
            function(da.from_array(flat, 32), matrix, norm="ortho").compute(),
            function(flat, matrix, norm="ortho"),
        )
    with pytest.raises(TypeError, match="lazy"):
        jk.dft(lazy, out=lazy)
    with pytest.raises(ValueError, match="unknown"):
        jk.wht(lazy[lazy > 0])


def test_dask_on_two_processes():
    matrix = jk.kron(jk.k6(2), jk.sylvester(4096))
    x = signal(matrix.order)
    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": None,
    }
    with LocalCluster(**options) as cluster, Client(cluster):
        assert_close((matrix @ da.from_array(x, 4096)).compute(), matrix @ x)


def outcome(call):
    """A result, or the kind of refusal."""
    try:
        return call()
    except (ValueError, TypeError, OverflowError) as error:
        return type(error)


def assert_same_outcome(function, x, chunks):
    def lazily():
        lazy = function(da.from_array(x, chunks))
        result = lazy.compute(scheduler="synchronous")
        assert (result.dtype, result.shape) == (lazy.dtype, lazy.shape)
        return result

    want, got = outcome(lambda: function(x)), outcome(lazily)
    if isinstance(want, type) and np.ma.is_masked(x):  # A lazy mask is the last fault to be seen.
        assert got in (want, outcome(lambda: function(x.data)))
    elif isinstance(want, type) or isinstance(got, type):
        assert got is want
    else:
        assert (type(got), got.dtype) == (type(want), want.dtype)
        got = np.asarray(got)
        if want.dtype == np.float16:  # Both may overflow, in the same places.
            got, want = np.nan_to_num(got), np.nan_to_num(want)
        assert_close(got, want, ulps=2 if want.itemsize == 2 else 30)


S = jk.sylvester
MATRICES = [
    jk.randomised(S(16), 1),
    jk.kron(jk.k2(0.5), S(4)),
    jk.kron(jk.k4(), jk.k1()).T,
    jk.randomised(jk.reverse_jacket(16, 2**30), 2),
    jk.reverse_jacket(16, 1e39),
    S(16, ring=jk.Zmod(17)),
    S(16, ring=object),
    S(8),
]


@st.composite
def functions(draw):
    axis = draw(st.sampled_from([0, -1, (0, 1), (1, 0), (), 2]))
    norm = draw(st.sampled_from([None, "ortho", "forward", "unit"]))
    if draw(st.booleans()):
        matrix = draw(st.sampled_from(MATRICES))
        planned = jk.plan(
            matrix, None if matrix.ring else draw(st.sampled_from([None, "f2", "i4"]))
        )
        direction = draw(st.sampled_from([planned.forward, planned.inverse]))
        return lambda x: direction(x, axis, norm)
    function = draw(st.sampled_from([jk.wht, jk.iwht, jk.dft, jk.idft, jk.rjt]))
    n, block = draw(st.sampled_from([None, 8, 12, 32])), draw(st.sampled_from([None, None, 4, 3]))
    return lambda x: function(x, n=n, axis=axis, norm=norm, block=block)


@settings(max_examples=200)
@given(
    functions(),
    st.sampled_from(["?", "i1", "i8", "u8", "f2", "f4", ">f8", "c8", "O", "U2"]),
    st.sampled_from([(16, 16), (8, 16), (16, 5), (7, 11), (1, 8)]),
    st.sampled_from(["plain"] * 4 + ["large", "masked"]),
)
def test_values_dtypes_and_refusals_are_those_of_numpy_input(function, dtype, chunks, kind):
    x = (
        signal((16, 16), np.uint8).astype(np.int64) << 59 * (kind == "large" and "8" in dtype)
    ).astype(dtype)
    assert_same_outcome(
        function, np.ma.array(x, mask=np.eye(16)) if kind == "masked" else x, chunks
    )


def test_half_precision_is_not_rounded_between_axes():
    x = np.zeros((16, 16), np.float16)
    x[:, 0] = 30000
    for chunks in 16, 4, (16, 1):
        y = jk.wht(da.from_array(x, chunks), axis=(0, 1), norm="ortho").compute()
        assert (y.dtype, y[0].tolist()) == (np.float16, [30000] * 16)


@pytest.mark.parametrize("chunks", [(3, 16), (1, 4)])
def test_field_arrays_bring_their_ring(chunks):
    field = galois.GF(17)
    x = field(signal((3, 16), np.uint8))
    for function in (
        jk.idft,
        lambda x: jk.wht(x, n=32),
        lambda x: x @ jk.sylvester(16, ring=field),
        lambda x: x @ jk.sylvester(16),
        lambda x: jk.ght(x, jk.sylvester(16, ring=field).dense().tolist()),
    ):
        assert_same_outcome(function, x, chunks)


@pytest.mark.parametrize("chunks", [(4, 64), (4, 8), (1, 8)])
@pytest.mark.parametrize("n", [None, 16, 128])
def test_the_batch_size_may_be_unknown(chunks, n):
    x = signal((9, 64))
    lazy = da.from_array(x, chunks)
    kept = lazy[lazy[:, 0] > 0]
    assert_close(jk.wht(kept, n).compute(), jk.wht(x[x[:, 0] > 0], n))


@pytest.mark.parametrize("dtype", ["f2", "f4", "i2", "c16"])
@pytest.mark.parametrize(("n", "axis"), [(None, -1), (9, 0), ((5, 24), (2, 1)), (None, (0, 2))])
def test_real_transforms(dtype, n, axis):
    x = signal((6, 20, 7), dtype)
    for function in [jk.irdft] + [jk.rdft] * (dtype != "c16"):
        lazy, want = (
            function(da.from_array(x, (4, 6, 3)), n, axis, "ortho"),
            function(x, n, axis, "ortho"),
        )
        got = lazy.compute()
        assert (lazy.shape, lazy.dtype, got.dtype) == (want.shape, want.dtype, want.dtype)
        assert_close(got, want)


@pytest.mark.parametrize("dtype", ["f2", "f8", "i2"])
def test_operators(dtype):
    x = signal((16, 5, 16), dtype)
    chain = jk.compose(jk.diagonal(np.arange(1, 17)), jk.randomised(jk.sylvester(16), 1))
    sketch = jk.compose(jk.select([3, 3, 9], 16), jk.sylvester(16))
    for call in (
        lambda x: jk.ght(x, chain),
        lambda x: jk.ight(x, chain, 0),
        lambda x: jk.ght(x, sketch, (0, 2)),
        lambda x: x[..., :3] @ sketch,
    ):
        lazy, want = call(da.from_array(x, (2, 2, 3))), call(x)
        assert (lazy.shape, lazy.dtype) == (want.shape, want.dtype)
        assert_close(lazy.compute(), want)


@pytest.mark.parametrize("dtype", ["f2", "f8", "i8"])
@pytest.mark.parametrize("scale", [3, 0.25, 1j])
def test_a_scale_is_applied_once(dtype, scale):
    x = signal((8, 64), dtype)
    got = jk.wht(da.from_array(x, (2, 8)), axis=None, scale=scale)
    want = jk.wht(x, axis=None, scale=scale)
    assert got.dtype == want.dtype
    assert_close(got.compute(), want)
