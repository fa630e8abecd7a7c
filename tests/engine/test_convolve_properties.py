"""Random convolutions of every kind, mode, method, ring and layout, against the definition."""

from typing import NamedTuple

import galois
import numpy as np
import pytest
import scipy.signal
from hypothesis import given, settings
from hypothesis import strategies as st

import jacket as jk
from helpers import assert_close, run_python, signal, views

METHODS = ["auto", "direct", "fft"]


class Case(NamedTuple):
    shapes: tuple
    kind: str
    mode: str
    axes: list

    def convolve(self, a, b, method, ring=None):
        options = {"mode": self.mode, "axis": self.axes, "method": method, "ring": ring}
        return jk.convolve(a, b, self.kind, **options)

    def definition(self, a, b):
        """Every pair of values gives one term, in the arrays' own arithmetic."""
        last = range(-len(self.axes), 0)
        a, b = (np.moveaxis(x, self.axes, last) for x in (a, b))
        m, n = (np.array(x.shape[last[0] :]) for x in (a, b))
        lengths = m + n - 1 if self.kind == "linear" else np.maximum(m, n)
        batch = np.broadcast_shapes(a.shape[: last[0]], b.shape[: last[0]])
        total = np.zeros_like(a.ravel()[:1] * b.ravel()[:1], shape=(*batch, *lengths))
        i = np.indices(m).reshape(len(m), -1)
        for j in np.ndindex(*n):
            shift = np.array(j)[:, None]
            wraps, k = np.divmod(
                i ^ shift if self.kind == "dyadic" else i + shift, lengths[:, None]
            )
            terms = a[(..., *i)] * b[(..., *shift)]
            if self.kind == "negacyclic":
                terms[..., wraps.sum(0) % 2 == 1] = -terms[..., wraps.sum(0) % 2 == 1]
            total[(..., *k)] += terms
        counts = {"full": lengths, "same": m, "valid": abs(m - n) + 1}[self.mode]
        kept = [
            slice((all_ - k) // 2, (all_ - k) // 2 + k)
            for all_, k in zip(lengths, counts, strict=True)
        ]
        return np.moveaxis(total[(..., *kept)], last, self.axes)


@st.composite
def cases(draw, longest=200):
    kind = draw(st.sampled_from(["linear", "linear", "cyclic", "negacyclic", "dyadic"]))
    mode = draw(st.sampled_from(["full", "same", "valid"])) if kind == "linear" else "full"
    rank = draw(st.integers(1, 4))
    axes = draw(st.permutations(range(rank)))[: draw(st.integers(1, min(rank, 3)))]
    most, pairs = max(round(longest ** (1 / len(axes))), 4), []
    for axis in range(rank):
        if axis not in axes:
            length = draw(st.integers(1, 3))
            pairs.append(draw(st.sampled_from([(1, length), (length, 1), (length, length)])))
            continue
        m = draw(
            st.sampled_from([k for k in range(1, 2 * most) if kind != "dyadic" or k & (k - 1) == 0])
        )
        pair = m, draw(st.sampled_from([1, m, *range(1, m + 1)]))
        pairs.append(pair if mode == "valid" else draw(st.permutations(pair)))
    shapes = tuple(draw(st.permutations(list(zip(*pairs, strict=True)))))
    return Case(shapes, kind, mode, [axis - rank * draw(st.booleans()) for axis in axes])


@given(st.data(), cases(), st.sampled_from(["f4", "f8", "c8", "c16", "g"]))
def test_floats_in_any_layout(data, case, dtype):
    a, b = (
        data.draw(views(signal(16 * np.prod(shape) + 99, dtype), shape)) for shape in case.shapes
    )
    want = case.definition(*(x.astype(np.result_type(dtype, np.longdouble)) for x in (a, b)))
    bound = 20 * np.finfo(dtype).eps * np.linalg.norm(a.ravel()) * np.linalg.norm(b.ravel())
    for method in METHODS:
        got = case.convolve(a, b, method)
        assert (got.shape, got.dtype) == (want.shape, dtype)
        assert np.abs(got - want).max() <= bound


@settings(max_examples=250)
@given(st.data(), cases(), st.sampled_from(["f2", "f4", "f8", "c16", "g"]))
def test_values_that_are_not_finite_reach_only_their_own_outputs(data, case, dtype):
    rng = np.random.default_rng(data.draw(st.integers(0, 999)))
    a, b = (rng.integers(-2, 3, shape).astype(dtype) for shape in case.shapes)
    for value in data.draw(
        st.lists(st.sampled_from([np.nan, np.inf, -np.inf]), min_size=1, max_size=3)
    ):
        x = data.draw(st.sampled_from([a, b]))
        (x.imag if dtype == "c16" and rng.integers(2) else x.real).flat[rng.integers(x.size)] = (
            value
        )
    with np.errstate(invalid="ignore"):
        want = case.definition(a, b)
    for method in METHODS:
        got = case.convolve(a, b, method)
        for part in np.real, np.imag:
            np.testing.assert_allclose(part(got), part(want), atol=0.01)


def integers(rng, shape, low, high):
    values = [
        low + int.from_bytes(rng.bytes(12), "little") % (high - low) for _ in range(np.prod(shape))
    ]
    return np.array(values, object).reshape(shape)


MODULI = [2, 9, 3329, 12289, 2**32, 998244353, 10**9 + 7, 17 * 97, 2**50 - 2**14 + 1, 2**61 - 1]


@settings(max_examples=250)
@given(cases(80), st.sampled_from([*MODULI, 2**63, 2**64 - 2**32 + 1, 2**64 - 2, 2**64 - 1]))
def test_residues(case, modulus):
    rng = np.random.default_rng(modulus)
    a, b = integers(rng, case.shapes[0], -(2**63), 2**63), integers(rng, case.shapes[1], 0, modulus)
    want = (case.definition(a, b) % modulus).tolist()
    for method in METHODS:
        assert (
            case.convolve(a.astype("i8"), b.astype("u8"), method, jk.Zmod(modulus)).tolist() == want
        )


@settings(max_examples=250)
@given(st.data(), cases(80), st.integers(1, 64))
def test_integers_are_exact_or_refused(data, case, bits):
    other_bits = data.draw(st.sampled_from([1, 7, *range(max(1, 58 - bits), max(2, 65 - bits))]))
    rng = np.random.default_rng(bits)
    a = integers(rng, case.shapes[0], 0 if bits == 64 else -(2**bits), 2**bits)
    b = integers(rng, case.shapes[1], -(2**other_bits), 2**other_bits)
    want = case.definition(a, b)
    np.testing.assert_array_equal(case.convolve(a, b, "auto", object), want)
    a, b = a.astype("u8" if bits == 64 else "i8"), b.astype("i8")
    for method in METHODS:
        if want.min() >= -(2**63) and want.max() < 2**63:
            assert case.convolve(a, b, method).tolist() == want.tolist()
        else:
            with pytest.raises(OverflowError, match="int64 cannot hold"):
                case.convolve(a, b, method)


@settings(max_examples=40)
@given(cases(16), st.sampled_from([2**4, 3**3, 5**2, 7]))
def test_galois_fields(case, order):
    field = galois.GF(order, compile="python-calculate")
    a, b = (field.Random(shape, seed=order) for shape in case.shapes)
    want = case.definition(a, b)
    for method in METHODS:
        np.testing.assert_array_equal(case.convolve(a, b, method), want)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("dtype", ["f4", "c16", "i8"])
@pytest.mark.parametrize(("shape", "taps"), [((300, 1500), (7, 9)), ((70, 50, 60), (5, 1, 11))])
def test_many_frames_on_several_axes(shape, taps, dtype, method):
    a, b = signal(shape, dtype), signal(taps, dtype, 1)
    got = jk.convolve(a, b, axis=None, method=method, workers=1)
    want = scipy.signal.fftconvolve(a.astype(complex), b)
    assert_close(got, np.rint(want.real).astype(int) if dtype == "i8" else want)
    np.testing.assert_array_equal(jk.convolve(a, b, axis=None, method=method, workers=3), got)


def test_one_nan_reaches_as_many_outputs_as_there_are_taps():
    x = np.ones(1000)
    x[400] = np.nan
    for method in METHODS:
        assert np.isnan(jk.convolve(x, np.ones(200), method=method)).sum() == 200
        picture = jk.convolve(np.pad([[np.nan]], 20), np.ones((2, 2)), axis=(0, 1), method=method)
        assert np.isnan(picture).sum() == 4


@pytest.mark.parametrize("dtype", ["f4", "f8", "c8"])
def test_a_transform_does_not_overflow_where_the_result_fits(dtype):
    x = np.stack([np.full(500, np.finfo(dtype).max / 4), np.full(500, 1e-20)]).astype(dtype)
    got = jk.convolve(x, np.full(300, 1 / 300, dtype), mode="valid", method="fft")
    np.testing.assert_allclose(got, x[:, :201], rtol=1e-5)


@pytest.mark.parametrize("kind", ["linear", "cyclic"])
@pytest.mark.parametrize("dtype", ["f2", "f4", "f8", "g", "c8", "c16", "G"])
def test_the_definition_keeps_small_values_beside_large_ones(dtype, kind):
    bell = np.exp(-((np.arange(-50, 51) / 4) ** 2) / 2).astype(dtype)
    got = jk.convolve(bell, bell, kind, method="direct")
    want = Case((), kind, "full", [0]).definition(*[bell.astype("G")] * 2)
    limits = np.finfo(dtype)
    assert (got.real >= 0).all()
    assert (np.abs(got - want) <= 30 * limits.eps * np.abs(want) + limits.smallest_normal).all()


def test_only_the_values_that_reach_the_result_are_convolved():
    a, b = np.full((1, 10000), 2**62, np.uint64), np.full((9000, 1), 2**62, np.uint64)
    got = jk.convolve(a, b, mode="same", axis=(0, 1), ring=jk.Zmod(2**63))
    assert (got.shape, got.any()) == (a.shape, False)


@pytest.mark.measures_memory
@pytest.mark.parametrize("kind", ["cyclic", "negacyclic"])
@pytest.mark.parametrize("shape", [(8,) * 4, (64,) * 3, (31,) * 4])
def test_several_axes_take_a_few_times_the_memory_of_the_result(shape, kind):
    program = f"""
        x = np.ones({shape})
        jk.convolve(x, x, "{kind}", axis=None, workers=1)
        print(jk._core.kept_scratch() / x.nbytes)
    """
    assert 1 < float(run_python(program)) < (6 if kind == "cyclic" else 10)


def test_tensors_and_compiled_functions(torch):
    x = torch.arange(4.0, dtype=torch.bfloat16)
    assert jk.convolve(x, x[1:2]).tolist() == [0, 1, 2, 3]
    assert jk.convolve((x.float() * 1j).conj(), [1]).tolist() == [0, -1j, -2j, -3j]
    for operand in x, x.float().numpy():
        got = torch.compile(lambda v: jk.convolve(v + 1, np.ones(2)), backend="eager")(operand)
        assert (type(got), got.tolist()) == (np.ndarray, [1, 3, 5, 7, 4])
