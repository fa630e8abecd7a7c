"""`convolve` against its definition, SciPy, and Python's own integers."""

import itertools
from fractions import Fraction

import galois
import ml_dtypes
import numpy as np
import pytest
import scipy.linalg
import scipy.signal
import sympy
from hypothesis import given
from hypothesis import strategies as st

import jacket as jk
from helpers import assert_close, signal, views

KINDS = ["linear", "cyclic", "negacyclic", "dyadic"]
METHODS = ["auto", "direct", "fft"]
MODES = ["full", "same", "valid"]


def by_definition(a, b, kind):
    """On all the axes, in the arrays' own arithmetic."""
    shape = np.add(a.shape, b.shape) - 1 if kind == "linear" else np.maximum(a.shape, b.shape)
    total = np.zeros_like(a.ravel()[:1] * b.ravel()[:1], shape=tuple(shape))
    i = np.indices(a.shape).reshape(a.ndim, -1)
    for j in np.ndindex(b.shape):
        column = np.array(j)[:, None]
        wraps, k = np.divmod(i ^ column if kind == "dyadic" else i + column, shape[:, None])
        terms = a.ravel() * b[j]
        if kind == "negacyclic":
            terms[wraps.sum(0) % 2 == 1] = -terms[wraps.sum(0) % 2 == 1]
        total[tuple(k)] += terms
    return total


def lengths_for(kind):
    if kind == "dyadic":
        return st.tuples(st.sampled_from([64, 256]), st.integers(1, 64))
    return st.tuples(st.integers(1, 400), st.sampled_from([1, 2, 5, 24, 25, 60, 128, 211]))


@given(st.data(), st.sampled_from(KINDS), st.sampled_from(["f4", "f8", "c8", "c16", "g", "i2"]))
def test_every_kind(data, kind, dtype):
    m, n = data.draw(st.permutations(data.draw(lengths_for(kind))))
    a, b = signal(m, dtype), signal(n, dtype, 1)
    got = jk.convolve(a, b, kind)
    wide = np.result_type(dtype, np.longdouble) if dtype != "i2" else np.int64
    assert got.dtype == (dtype if dtype != "i2" else np.int64)
    assert_close(got, by_definition(a.astype(wide), b.astype(wide), kind))


@pytest.mark.parametrize("dtype", ["f4", "f8", "i8"])
def test_cyclic_of_every_length(dtype):
    for n in range(1, 300):
        a, b = signal(n, dtype), signal(n, dtype, 1)
        want = scipy.linalg.circulant(a) @ b.astype(np.result_type(dtype, np.int64))
        assert_close(jk.convolve(a, b, "cyclic"), want)


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("dtype", ["f4", "f8", "c8", "c16", "i8"])
def test_modes_are_scipys_by_every_method(mode, dtype):
    lengths = [1, 2, 7, 40, 101, 1000, 30_001]
    for m, n in [*itertools.product(lengths, lengths[:-1]), (40, 30_001), (300_000, 20_000)]:
        a, b = signal(m, dtype), signal(n, dtype, 1)
        want = scipy.signal.fftconvolve(a.astype(complex), b.astype(complex), mode)
        got = jk.convolve(a, b, mode=mode)
        want = np.rint(want.real) if dtype == "i8" else want
        assert got.shape == want.shape
        bound = 0 if dtype == "i8" else 10 * np.finfo(dtype).eps
        assert np.abs(got - want).max() <= bound * np.linalg.norm(a) * np.linalg.norm(b), (m, n)


@given(st.data(), st.sampled_from(KINDS))
def test_the_other_axes_broadcast_in_any_layout(data, kind):
    axis = data.draw(st.integers(-3, 2))
    shapes = [[data.draw(st.sampled_from([1, size])) for size in (3, 2, 4)] for _ in range(2)]
    shapes[0][axis], shapes[1][axis] = data.draw(st.permutations(data.draw(lengths_for(kind))))
    a, b = (data.draw(views(signal(8 * np.prod(shape) + 9, seed=1), shape)) for shape in shapes)
    got = np.moveaxis(jk.convolve(a, b, kind, axis=axis, workers=2), axis, -1)
    a, b = (
        np.broadcast_to(x, (*got.shape[:2], x.shape[-1]))
        for x in (np.moveaxis(a, axis, -1), np.moveaxis(b, axis, -1))
    )
    for index in (0, 0), (-1, 0), (-1, -1):
        assert_close(got[index], by_definition(a[index], b[index], kind))


@pytest.mark.parametrize("taps", [3, 200])
@pytest.mark.parametrize("shape", [(1, 200_000), (700, 300), (5, 5000), (3, 40_000)])
def test_tiles_and_threads(shape, taps):
    x = signal(shape, "f4")
    for h in signal(taps, "f4"), signal((len(x), taps), "f4"):
        got = jk.convolve(x, h, workers=1)
        assert_close(got, scipy.signal.fftconvolve(x.astype(float), np.atleast_2d(h), axes=-1))
        np.testing.assert_array_equal(jk.convolve(x, h, workers=3), got)
        np.testing.assert_array_equal(jk.convolve(x.T, h.T, axis=0).T, got)
    cyclic = jk.convolve(x, h, "cyclic")
    assert_close(cyclic, np.fft.irfft(np.fft.rfft(x) * np.fft.rfft(h, shape[1]), shape[1]))


@pytest.mark.parametrize("dtype", ["f8", "i8"])
def test_several_axes(dtype):
    picture, patch = signal((16, 32), dtype), signal((5, 4), dtype, 1)
    for mode in MODES:
        for a, b in (picture, patch), (patch, picture):
            want = scipy.signal.convolve(a, b, mode, "direct")
            assert_close(jk.convolve(a, b, mode=mode, axis=(0, 1)), want)
    colour = np.stack([picture, 2 * picture], -1)
    for kind in KINDS:
        for b in patch, picture.T[:, :4]:
            want = by_definition(picture, b, kind)
            assert_close(jk.convolve(colour, b, kind, axis=(0, 1))[..., 1], 2 * want)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("dtype", ["f8", "i8", object])
def test_the_order_of_the_axes_never_matters(kind, dtype):
    a, b = signal((2, 4, 8), "i8").astype(dtype), signal((2, 3, 5), "i8", 1).astype(dtype)
    for axes in itertools.permutations([0, -2, 2]):
        assert_close(jk.convolve(a, b, kind, axis=axes), by_definition(a, b, kind))
    want = np.stack([by_definition(a[:, k], b[:, 0], kind) for k in range(4)], 1)
    for axes, taps in itertools.product([(0, 2), (2, 0), (-1, -3)], [b[:, 0], b[:, :1]]):
        assert_close(jk.convolve(a, taps, kind, axis=axes), want)
    assert jk.convolve([[1, 2], [3, 4]], [[1]], kind, axis=(-1, -2)).tolist() == [[1, 2], [3, 4]]


def random_integers(count, low, high, seed):
    rng = np.random.default_rng(seed)
    return np.array(
        [low + int(k) * (high - low) // 2**62 for k in rng.integers(2**62, size=count)], object
    )


MODULI = [2, 3, 10, 3329, 2**16, 998244353, 2**31 - 1, 2**32, 10**18 + 9, 2**63, 2**63 + 2]


@given(st.data(), st.sampled_from(KINDS), st.sampled_from([*MODULI, 2**64 - 2**32 + 1, 2**64 - 1]))
def test_every_modulus(data, kind, modulus):
    m, n = data.draw(lengths_for(kind))
    a, b = random_integers(m, -(2**63), 2**63, 0), random_integers(n, 0, modulus, 1)
    if data.draw(st.booleans()):
        a[:], b[:] = -1, modulus - 1
    got = jk.convolve(a.astype("i8"), b.astype("u8"), kind, ring=jk.Zmod(modulus))
    assert got.dtype == ("i8" if modulus <= 2**63 else "u8")
    assert got.tolist() == (by_definition(a, b, kind) % modulus).tolist()


@given(st.data(), st.sampled_from(KINDS), st.integers(1, 63), st.integers(1, 40))
def test_integers_are_exact_or_refused(data, kind, bits, other_bits):
    m, n = data.draw(lengths_for(kind))
    a, b = (random_integers(k, -(2**size), 2**size, k) for k, size in ((m, bits), (n, other_bits)))
    want = by_definition(a, b, kind)
    if want.min() >= -(2**63) and want.max() < 2**63:
        assert jk.convolve(a.astype("i8"), b.astype("i8"), kind).tolist() == want.tolist()
    else:
        with pytest.raises(OverflowError, match="int64 cannot hold"):
            jk.convolve(a.astype("i8"), b.astype("i8"), kind)


def test_integers_at_the_edge():
    assert jk.convolve([-(2**62)] * 2, [1, 1]).tolist() == [-(2**62), -(2**63), -(2**62)]
    with pytest.raises(OverflowError):
        jk.convolve([2**62] * 2, [1, 1])
    assert jk.convolve(np.uint64([2**63, 2**63 + 5]), [1, -1], mode="valid").tolist() == [5]
    assert jk.convolve(np.uint8([200, 1]), np.uint8([0, 2]), "negacyclic").tolist() == [-2, 400]
    assert jk.convolve([True, True], [True, True]).tolist() == [1, 2, 1]
    # The largest that go through double precision.
    ones = np.full(2**15, 2**13)
    assert (
        jk.convolve(ones, ones).tolist()
        == (2**26 * (2**15 - abs(np.arange(1 - 2**15, 2**15)))).tolist()
    )


@pytest.mark.parametrize("n", [50, 5000, 2**17])
@pytest.mark.parametrize("modulus", [998244353, 3329, 2**20, 10**9 + 7, 2**61 - 1, 2**64 - 1])
def test_the_largest_limbs_round_to_the_right_sums(modulus, n):
    terms = n - np.abs(np.arange(1 - n, n)).astype(object)
    # Half of the modulus is as far from 0 as a residue can be, and 0x5555… fills every limb.
    for value in modulus // 2, modulus // 3, modulus - 1:
        x = np.full(n, value, np.uint64)
        got = jk.convolve(x, x, ring=jk.Zmod(modulus))
        assert got.tolist() == (terms * value**2 % modulus).tolist()


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("order", [2, 17, 2**8, 3**4, 2**21, 2**89 - 1])
def test_galois_fields(kind, order):
    field = galois.GF(order, compile="python-calculate")
    a, b = field.Random((2, 32), seed=1), field.Random(30, seed=2)
    a[1, :3] = b[5] = 0
    want = by_definition(a[1], b, kind)
    for method in METHODS:
        got = jk.convolve(a, b, kind, method=method)
        assert type(got) is field
        np.testing.assert_array_equal(got[1], want)


@pytest.mark.parametrize("kind", KINDS)
def test_objects(kind):
    a = np.array([sympy.Symbol("t"), Fraction(1, 3), 2**70, -1], object)
    b = np.array([2, Fraction(1, 2), 5], object)
    assert [sympy.expand(v) for v in jk.convolve(a, b, kind) - by_definition(a, b, kind)].count(
        0
    ) == (6 if kind == "linear" else 4)
    assert jk.convolve([2**62], [4], kind, ring=object).tolist() == [2**64]


@pytest.mark.parametrize(
    ("first", "second", "result"),
    [
        ("f2", "f2", "f2"),
        (ml_dtypes.bfloat16, ml_dtypes.bfloat16, ml_dtypes.bfloat16),
        (ml_dtypes.bfloat16, "f2", "f4"),
        (">f4", "i2", "f4"),
        ("f4", "i8", "f8"),
        ("f4", "c8", "c8"),
        ("c8", "f8", "c16"),
        ("u1", "i4", "i8"),
    ],
)
@pytest.mark.parametrize("taps", [3, 100])
def test_types(first, second, result, taps):
    a, b = signal(300, "u1") // 4, signal(taps, "u1", 1) // 8
    got = jk.convolve(a.astype(first), b.astype(second))
    assert got.dtype == result
    np.testing.assert_allclose(got.astype(complex), np.convolve(a, b.astype(int)), atol=1e-4)
    empty = jk.convolve(np.empty((0, 300), first), b.astype(second))
    assert (empty.dtype, empty.shape) == (got.dtype, (0, len(got)))


@pytest.mark.parametrize(
    ("arguments", "options", "error", "words"),
    [
        (([1], [1], "full"), {}, ValueError, 'kind must be "linear".*not .full.'),
        (([1], [1]), {"method": "fast"}, ValueError, 'method must be "auto", "direct" or "fft"'),
        ((np.broadcast_to(True, (2**30, 2**30)),) * 2, {"mode": "valid"}, ValueError, r"2\^48"),
        (([1], [1]), {"axis": ()}, ValueError, "at least one axis"),
        ((np.ones(2), np.ones(2)), {"ring": []}, TypeError, "ring must be"),
        ((np.ones((2**20, 1)), np.ones(2**20)[None]), {"axis": None}, ValueError, "GiB"),
        (([1], [1]), {"mode": "wrap"}, ValueError, "mode must be"),
        (([1], [1], "cyclic"), {"mode": "same"}, ValueError, "for a linear convolution"),
        (([1, 2, 3], [1], "dyadic"), {}, ValueError, "power of two, not 3"),
        (([], [1]), {}, ValueError, "empty"),
        ((1, [1]), {}, ValueError, "a is a single value"),
        ((["x"], [1]), {}, TypeError, "numeric"),
        ((np.ones((2, 3)), np.ones((3, 3))), {}, ValueError, r"\(2, 3\) and \(3, 3\) do not broad"),
        ((np.ones((2, 3)), np.ones((3, 2))), {"axis": (0, 1), "mode": "valid"}, ValueError, "long"),
        (([1], [1]), {"axis": 1}, np.exceptions.AxisError, "axis 1"),
        (([1], [1]), {"workers": 0}, ValueError, "workers"),
        (([1], [0.5]), {"ring": jk.Zmod(5)}, TypeError, "b must be integers"),
        ((galois.GF(3)([1]), galois.GF(5)([1])), {}, TypeError, "mixed rings"),
        (([1], np.ma.masked_equal([1, 2], 2)), {}, ValueError, "b has masked"),
    ],
)
def test_bad_input_is_named(arguments, options, error, words):
    with pytest.raises(error, match=words):
        jk.convolve(*arguments, **options)
