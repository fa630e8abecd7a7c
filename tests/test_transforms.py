"""The contract of the transform functions: conventions, layouts, types, `out` and errors."""

from fractions import Fraction

import ml_dtypes
import numpy as np
import pytest
import scipy.linalg

import jacket as jk
from helpers import FLOATS, assert_close, butterflies, dense_product, offset_copy, signal

ORDERINGS = ["natural", "sequency", "dyadic"]


@pytest.mark.parametrize(
    ("ordering", "want"),
    [
        ("natural", [2, 0, 4, 0, 3, 10, 0, 0]),
        ("sequency", [2, 3, 0, 4, 0, 0, 10, 0]),
        ("dyadic", [2, 3, 4, 0, 0, 10, 0, 0]),
    ],
)
def test_conventions_of_matlab(ordering, want):
    x = [19, -1, 11, -9, -7, 13, -15, 5]
    assert jk.wht(x, norm="forward", ordering=ordering).tolist() == want
    assert jk.iwht(want, norm="forward", ordering=ordering).tolist() == x


def test_sequency_rows_count_sign_changes():
    rows = jk.wht(np.eye(64), ordering="sequency")
    np.testing.assert_array_equal((np.diff(rows) != 0).sum(1), np.arange(64))


@pytest.mark.parametrize("dtype", [bool, np.int8, np.uint8, np.int32, np.uint64, ">i2"])
def test_integers_give_exact_int64(dtype):
    y = jk.wht(np.array([1, 0, 1, 0, 0, 1, 1, 0], dtype))
    assert y.dtype == np.int64
    assert y.tolist() == [4, 2, 0, -2, 0, 2, 0, 2]


def read_only(x):
    x = x.copy()
    x.flags.writeable = False
    return x


LAYOUTS = {
    "fortran": np.asfortranarray,
    "transposed": lambda x: x.transpose(1, 2, 0).copy().transpose(2, 0, 1),
    "reversed": lambda x: x[::-1, :, ::-1].copy()[::-1, :, ::-1],
    "strided": lambda x: x.repeat(2, axis=2)[..., ::2],
    "one element in": lambda x: offset_copy(x, x.itemsize),
    "unaligned": lambda x: offset_copy(x, 3),
    "big-endian": lambda x: x.astype(x.dtype.newbyteorder(">")),
    "masked array": np.ma.array,
}


@pytest.mark.parametrize("layout", [*LAYOUTS.values(), read_only], ids=[*LAYOUTS, "read-only"])
@pytest.mark.parametrize("dtype", [*FLOATS, np.float16, np.int64])
@pytest.mark.parametrize("axis", [0, 1, -1, (0, 2)])
def test_any_layout_gives_the_same_bits(layout, dtype, axis):
    x = signal((4, 8, 32), dtype)
    want, arranged = jk.wht(x, axis=axis), layout(x)
    got = jk.wht(arranged, axis=axis)
    assert got.dtype == dtype
    np.testing.assert_array_equal(got, want)
    np.testing.assert_array_equal(arranged, x)
    if arranged.flags.writeable:
        assert jk.wht(arranged, axis=axis, out=arranged) is arranged
        np.testing.assert_array_equal(arranged, want)


def test_lists_broadcasts_and_memory_maps(tmp_path):
    x, H = signal(16), scipy.linalg.hadamard(16)
    assert_close(jk.wht(x.tolist()), H @ x)
    assert_close(jk.wht(np.broadcast_to(x, (3, 16))), np.tile(H @ x, (3, 1)))
    assert_close(jk.wht(np.broadcast_to(2.0, 16)), H @ np.full(16, 2.0))
    mapped = np.memmap(tmp_path / "x", float, "w+", shape=16)
    mapped[:] = x
    jk.wht(mapped, out=mapped)
    assert_close(np.fromfile(tmp_path / "x"), H @ x)


@pytest.mark.parametrize("dtype", [float, np.int64, np.float16, np.longdouble, object])
def test_an_empty_batch(dtype):
    for shape, axis in ((0, 8), -1), ((8, 0), 0), ((2, 0, 8), (0, 2)):
        y = jk.wht(np.empty(shape, dtype), axis=axis)
        assert (y.shape, y.dtype) == (shape, dtype)


def test_n_pads_and_cuts():
    assert jk.wht([1, 2, 3], n=4).tolist() == [6, 2, 0, -4]
    assert jk.wht([1, 2, 3], n=2).tolist() == [3, -1]
    assert jk.wht(np.empty((1, 0)), n=2).tolist() == [[0, 0]]
    assert jk.wht(np.ones((3, 5)), n=(2, 8), axis=(0, 1)).shape == (2, 8)


@pytest.mark.parametrize("norm", [None, "backward", "ortho", "forward"])
def test_norms(norm):
    x, H = signal((8, 4)), scipy.linalg.hadamard
    power = {"ortho": 0.5, "forward": 1}.get(norm, 0)
    y = jk.wht(x, axis=(0, 1), norm=norm)
    assert_close(y, H(8) @ x @ H(4) / 32**power)
    assert_close(jk.iwht(y, axis=(1, 0), norm=norm), x)


@pytest.mark.parametrize("ordering", ORDERINGS)
@pytest.mark.parametrize("n", [8, 4096])
def test_in_place_in_every_ordering(ordering, n):
    x = signal((3, n))
    want = jk.wht(x, ordering=ordering)
    assert jk.wht(x, ordering=ordering, out=x) is x
    np.testing.assert_array_equal(x, want)


@pytest.mark.parametrize(
    "views",
    [
        lambda b: (b[:64], b[1:65]),
        lambda b: (b[5:69], b[:64]),
        lambda b: (b[:64], b[63::-1]),
        lambda b: (b[:64], b[::2]),
        lambda b: (b[::2], b[1::2]),
        lambda b: (b[:64].reshape(8, 8), b[:64].reshape(8, 8).T),
    ],
)
def test_out_may_overlap_the_input(views):
    x, out = views(signal(128))
    want = butterflies(x)
    np.testing.assert_array_equal(jk.wht(x, out=out), want)


def test_large_strided_and_converted_batches():
    x = signal((700, 1024), np.float32)
    want = butterflies(x[:, :512])
    np.testing.assert_array_equal(jk.wht(x[:, :512], out=x[:, :512]), want)
    half = signal((256, 9000), np.float16)
    want = butterflies(half.T.astype(np.float32)).T.astype(np.float16)
    np.testing.assert_array_equal(jk.wht(half, axis=0), want)
    np.testing.assert_array_equal(jk.wht(half, axis=0, out=half), want)


@pytest.mark.parametrize(
    ("given", "matrix", "result"),
    [
        (np.float32, jk.k2(0.5), np.float32),
        (np.float32, jk.k4(), np.complex64),
        (np.float64, jk.k2(1j), np.complex128),
        (np.complex64, jk.k2(2), np.complex64),
        (np.float16, jk.k2(2), np.float16),
        (np.float16, jk.k4(), np.complex64),
        (ml_dtypes.bfloat16, jk.k2(2), ml_dtypes.bfloat16),
        (ml_dtypes.bfloat16, jk.k4(), np.complex64),
        (np.int8, jk.k2(2), np.int64),
        (np.int8, jk.k2(0.5), np.float64),
        (bool, jk.k4(), np.complex128),
        (np.longdouble, jk.k2(3), np.longdouble),
        (np.longdouble, jk.k3(), np.clongdouble),
        (np.float32, jk.k2(Fraction(1, 4)), np.float32),
        (np.int64, jk.k2(Fraction(1, 4)), object),
    ],
)
def test_result_types(given, matrix, result):
    x = (np.arange(matrix.order) % 3).astype(given)
    for _ in range(2):  # The second call takes the short cut.
        y = matrix @ x
        assert y.dtype == result
        np.testing.assert_allclose(
            y.astype(complex), matrix.dense(complex) @ x.astype(complex), atol=1e-6
        )


def test_long_double_loses_nothing():
    matrix = jk.kron(jk.k6(3), jk.k4(), jk.bifore(4))
    x = signal(matrix.order, np.longdouble) / 3
    assert_close(matrix @ x, dense_product(matrix.dense(np.clongdouble), x))
    assert_close(jk.ight(jk.ght(x, matrix, norm="ortho"), matrix, norm="ortho"), x)


def test_a_plans_dtype():
    single = jk.plan(jk.sylvester(4), np.float32)
    assert (
        single.forward([1, 2, 3, 4]).dtype
        == single.forward(np.ones(4, np.float16)).dtype
        == np.float32
    )
    assert jk.plan(jk.sylvester(4), np.int32).forward([1, 2, 3, 4]).dtype == np.int32
    assert jk.plan(jk.sylvester(4), np.int32).inverse([1, 2, 3, 4]).dtype == np.float64
    assert jk.plan(jk.k4(), np.float32).forward(np.ones(8, np.float32)).dtype == np.complex64
    assert jk.plan(jk.k1(), object).forward(np.array([2**62, 2**62])).tolist() == [2**63, 0]
    assert jk.plan(jk.sylvester(4)).dtype is None
    assert jk.plan(jk.sylvester(4), float).forward(np.ones(4, np.float32)).dtype == np.float64
    for lossy in np.ones(4), np.ones(4, np.complex64), np.full(4, 2**24 + 1):
        with pytest.raises(TypeError, match="float32"):
            single.forward(lossy)


def test_a_wider_out_is_computed_in():
    x = signal(64, np.float32)
    np.testing.assert_array_equal(jk.wht(x, out=np.empty(64)), butterflies(x.astype(float)))


@pytest.mark.parametrize("dtype", [np.int16, np.int32, np.int64])
def test_integers_are_exact_up_to_the_limit_and_never_wrap(dtype):
    top = int(np.iinfo(dtype).max)
    for fits in (
        [top, 0, 0, 0],
        [top - 1, 1, 0, 0],
        [-top - 1, 0, 0, 0],
        [top // 2] * 3 + [-(top // 2)],
    ):
        x = np.array(fits, dtype)
        assert jk.wht(x, out=x).tolist() == butterflies(np.array(fits, object)).tolist()
    for overflows in [top, 1, 0, 0], [0, -top - 1, 0, 0], [top] * 4:
        x = np.array(overflows, dtype)
        with pytest.raises(OverflowError, match=np.dtype(dtype).name):
            jk.wht(x, out=x)
        assert x.tolist() == overflows


@pytest.mark.parametrize("dtype", [np.int32, np.int64])
@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize(
    "matrix",
    [jk.sylvester(64), jk.sylvester(2**13, "sequency"), jk.real_hadamard(48), jk.k2(3)],
    ids=repr,
)
def test_a_late_overflow_in_a_long_batch_leaves_x_and_out_as_they_were(matrix, workers, dtype):
    top, planned = np.iinfo(dtype).max, jk.plan(matrix, dtype)
    safe = top // max(matrix.order, 8)
    x = np.random.default_rng(0).integers(-safe, safe, (2**18 // matrix.order, matrix.order), dtype)
    x[-3] = 0
    x[-3, :2] = top
    before, other = x.copy(), np.ones_like(x)
    for out in x, other, None:
        with pytest.raises(OverflowError):
            planned.forward(x, out=out, workers=workers)
    assert np.array_equal(x, before)
    assert (other == 1).all()
    x[-3, 1] = 0  # Now it is in doubt, and fits.
    want = planned.forward(np.delete(x, -3, 0), workers=workers)
    assert planned.forward(x, out=x, workers=workers) is x
    assert np.array_equal(np.delete(x, -3, 0), want)
    assert (x[-3] == top).all()


def test_overflow_is_found_across_axes_weights_and_input_types():
    for call in (
        lambda: jk.wht(np.full((2, 2), 2**61), axis=(0, 1)),
        lambda: jk.rjt(np.array([0, 2**44, 0, 0]), 2**20),
        lambda: jk.wht(np.array([2**63, 0], np.uint64)),
        lambda: jk.plan(jk.k1(), np.int32).forward([2**40, 0]),
        lambda: jk.wht(np.array([1, 2], np.uint8), out=np.empty(2, np.uint8)),
    ):
        with pytest.raises(OverflowError):
            call()
    assert jk.wht([2**63, -1]).tolist() == [2**63 - 1, 2**63 + 1]


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"axis": 2}, ValueError, "out of bounds"),
        ({"axis": 1.0}, TypeError, "axis"),
        ({"axis": (1, -1)}, ValueError, "twice"),
        ({"axis": 0}, ValueError, "power of two"),
        ({"n": 0}, ValueError, "at least 1"),
        ({"n": 2**45, "out": None}, ValueError, "GiB"),
        ({"n": 4}, ValueError, "shape"),
        ({"norm": "unit"}, ValueError, "ortho"),
        ({"norm": []}, ValueError, "ortho"),
        ({"ordering": "gray"}, ValueError, "sequency"),
        ({"workers": 0}, ValueError, "at least 1"),
        ({"workers": 1.5}, TypeError, "workers"),
        ({"out": [0] * 8}, TypeError, "NumPy array"),
        ({"out": np.zeros((3, 8), np.float32)}, TypeError, "cannot hold"),
        ({"out": np.zeros((3, 8), int)}, TypeError, "cannot hold"),
        ({"out": read_only(np.zeros((3, 8)))}, ValueError, "read-only"),
        (
            {"out": np.lib.stride_tricks.as_strided(np.zeros(8), (3, 8), (0, 8))},
            ValueError,
            "overlap",
        ),
    ],
)
def test_bad_arguments_touch_nothing(options, error, message):
    x, out = signal((3, 8)), np.zeros((3, 8))
    jk.wht(x)
    with pytest.raises(error, match=message):
        jk.wht(x, **{"out": out, **options})
    np.testing.assert_array_equal(x, signal((3, 8)))
    assert not np.any(options.get("out", out))


@pytest.mark.parametrize(
    ("x", "error", "message"),
    [
        (1.0, ValueError, "at least one axis"),
        (np.empty(0), ValueError, "at least 1"),
        (["a", "b"], TypeError, "numeric"),
        (np.array([None, 1]), TypeError, "None"),
        (np.zeros(2, "m8[s]"), TypeError, "numeric"),
        (np.ma.array([1, 2], mask=[0, 1]), ValueError, "masked"),
        ([np.ma.array([1, 2], mask=[0, 1])], ValueError, "masked"),
    ],
)
def test_bad_input(x, error, message):
    with pytest.raises(error, match=message):
        jk.wht(x)


def test_a_length_that_differs_from_the_order():
    with pytest.raises(ValueError, match="order 8, but axis 0 of the input has length 4"):
        jk.k4() @ np.ones(4)


@pytest.mark.parametrize("name", ["wht", "iwht", "dft", "idft", "rdft", "irdft"])
def test_axis_none_is_every_axis(name):
    x, transform = signal((4, 2, 8)), getattr(jk, name)
    for options in {}, {"n": 4}, {"n": (2, 4, -1), "norm": "ortho"}:
        want = transform(x, axis=(0, 1, 2), **options)
        np.testing.assert_array_equal(transform(x, axis=None, **options), want)
    with pytest.raises(ValueError, match="single value"):
        transform(1.0, axis=None)


def test_axis_none_with_a_matrix():
    x, K = signal((4, 4)), jk.k2(2).dense()
    for got in jk.rjt(x, 2, axis=None), jk.ght(x, K, None), jk.plan(K).forward(x, None):
        assert_close(got, K @ x @ K.T)
    assert_close(jk.dft(x, axis=None), np.fft.fftn(x))


@pytest.mark.parametrize("norm", [None, "ortho", "forward"])
@pytest.mark.parametrize("scale", [0.3, -2, 0, 1j, np.float32(0.5), np.array(3.5)])
@pytest.mark.parametrize("dtype", ["f4", "c16", "g"])
def test_a_scale_multiplies_the_result_after_the_norm(dtype, scale, norm):
    x = signal((4, 64), dtype)
    for transform in jk.wht, jk.iwht:
        for options in {}, {"axis": None, "ordering": "sequency"}, {"block": 8}, {"axis": ()}:
            got = transform(x, norm=norm, scale=scale, **options)
            assert got.dtype == np.result_type(dtype, 1j if scale == 1j else 1)
            assert_close(got, scale * transform(x.astype(got.dtype), norm=norm, **options))


def test_a_scale_in_exact_rings():
    assert jk.wht([1, 2], scale=2**60).tolist() == [3 * 2**60, -(2**60)]
    assert jk.wht([1, 2], scale=0.5).tolist() == [1.5, -0.5]
    assert jk.wht([1, 2], scale=Fraction(1, 3)).tolist() == [1, Fraction(-1, 3)]
    assert jk.iwht([1, 2], scale=4, ring=jk.Zmod(7)).tolist() == [6, 5]
    with pytest.raises(OverflowError):
        jk.wht([1, 2], scale=2**62)


@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        ({"scale": np.nan}, ValueError, "scale must be finite"),
        ({"scale": [1, 2]}, TypeError, "single value"),
        ({"scale": 0.5, "ring": jk.Zmod(7)}, TypeError, "scale must be integers"),
    ],
)
def test_a_bad_scale_is_named(options, error, words):
    with pytest.raises(error, match=words):
        jk.wht([1, 2], **options)
