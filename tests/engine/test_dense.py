"""Matrices with no structure. Run under each instruction set."""

import numpy as np
import pytest

import jacket as jk
from commands import jacket
from helpers import FLOATS, assert_close, conference, dense_product, offset_copy, shuffled, signal
from jacket import _core
from jacket.planning.stages import Stage

S, F = jk.sylvester, jk.fourier
DENSE = shuffled(jk.asmatrix(conference(53)))
LARGE_DENSE = shuffled(jk.asmatrix(conference(97)))


@pytest.mark.parametrize("dtype", ["c8", ">c16", "f4", "i2"])
@pytest.mark.parametrize(
    "matrix", [jk.asmatrix(DENSE), jk.kron(S(2), LARGE_DENSE), jk.kron(LARGE_DENSE, F(3))], ids=repr
)
def test_dense_factors_in_any_layout(matrix, dtype):
    assert "dense" in {stage.kind for stage in jk.plan(matrix).stages}
    n = matrix.order
    for shape, axis in ((n,), 0), ((600, n), 1), ((n, 5), 0), ((3, n, 200), 1):
        x = signal(shape, dtype)[::-1]
        y = jk.ght(x, matrix, axis)
        assert y.dtype == (np.complex64 if dtype in ("c8", "f4") else np.complex128)
        assert_close(y, dense_product(matrix, x, axis))
        assert_close(jk.ight(y, matrix, axis, out=y), x.astype(complex))
    assert jk.ght(np.ones((0, n), dtype), matrix).shape == (0, n)


def test_two_axes_and_overlapping_arrays():
    x = signal((54, 2, 54), complex)
    assert_close(
        jk.ght(x, DENSE, (0, 2), "ortho"), np.einsum("ij,jkl,ml->ikm", DENSE, x, DENSE) / 54
    )
    x = signal((1201, 54), complex)
    want = x[:-1] @ DENSE.T
    assert_close(jk.ght(x[:-1], DENSE, out=x[1:]), want)
    assert not np.isfinite(jk.ght(np.full((99, 54), np.inf), DENSE)).any()
    with pytest.raises(ValueError, match="shape"):
        jk.ght(x, DENSE, out=x[1:])


@pytest.mark.usefixtures("in_empty_folder")
@pytest.mark.parametrize("entries", [DENSE, np.kron(S(2), LARGE_DENSE)], ids=["whole", "factor"])
def test_the_padded_frames_of_the_command(entries):
    n, x = len(entries), signal((40, 1000))
    np.save("m.npy", entries)
    np.save("x.npy", x)
    jacket(f"transform x.npy y.npy --matrix m.npy --frame {n} --pad --axis 1")
    frames = np.pad(x, [(0, 0), (0, -1000 % n)]).reshape(-1, n)
    assert_close(np.load("y.npy"), (frames @ entries.T).reshape(40, -1), ulps=100)


def product_with(entries, dtype):
    """In the engine itself, which takes entries that are not GBH, and so any order."""
    dtype = np.dtype(dtype)
    stage = Stage("dense", len(entries), values=np.asarray(entries))
    program = _core.compile({"element": dtype.name}, [(len(entries), [stage])], lambda: None)
    run = _core.bind(program, dtype, None)
    return lambda x, out=None, workers=1, axis=-1: run(x, axis, None, None, out, workers)


@pytest.mark.parametrize("dtype", FLOATS)
@pytest.mark.parametrize("order", [*range(2, 36), 63, 129, 257, 530, 1031])
def test_every_edge_of_the_tiles_and_blocks(order, dtype):
    entries, x = signal((order, order), dtype), signal((119, order), dtype, seed=1)
    product = product_with(entries, dtype)
    y = product(x)
    assert_close(y, x.astype(complex) @ entries.T.astype(complex))
    for count in 1, 2, 5, 23:
        assert_close(product(x[:count]), y[:count])
    for workers in 1, 3:
        z = offset_copy(x, x.itemsize)
        np.testing.assert_array_equal(product(z, z, workers), y)
    np.testing.assert_array_equal(product(x[:5], None, 7), y[:5])


@pytest.mark.parametrize("dtype", FLOATS)
@pytest.mark.parametrize("order", [2, 7, 23, 530, 1031])
def test_every_edge_down_columns(order, dtype):
    entries = signal((order, order), dtype)
    product = product_with(entries, dtype)
    for width in 2, 9, 16, 31, 275:
        x = signal((2, order, width), dtype)
        y = product(x, axis=1)
        assert_close(y, entries.astype(complex) @ x)
        np.testing.assert_array_equal(product(x, x, 3, axis=1), y)


def test_a_scale_rides_on_the_entries():
    scaled = jk.scaled(jk.asmatrix(DENSE), 2j)
    x = signal((5, 54), complex)
    assert str(jk.plan(scaled)).endswith("as: product")
    assert_close(jk.ght(x, scaled), x @ DENSE.T * 2j)


def test_a_small_matrix_of_many_stages_runs_as_one_product():
    A = jk.kron(S(2), conference(5)).dense() * np.exp(1j * np.arange(12))
    plan, x = jk.plan(A), signal((9, 12), np.complex64)
    assert "walsh" in {stage.kind for stage in plan.stages}
    assert str(plan).endswith("as: product")
    assert_close(plan.forward(x), x @ A.T)
    assert_close(plan.inverse(x, norm="ortho"), x @ A.conj() / 12**0.5)


def test_scales_whose_products_the_dtype_cannot_hold_stay_apart():
    scales = 1e30j * np.arange(1, 5)
    M = jk.rearranged(F(4), row_scales=scales, col_scales=scales)
    x = signal(4, np.complex64) * np.float32(1e-30)
    assert_close(jk.ght(x, M), M.dense() @ x)


def test_an_infinity_stays_in_its_signal():
    x = signal((7, 54), np.complex64)
    x[3, -1] = np.inf
    assert np.isfinite(jk.ght(x, DENSE)).all(1).tolist() == [k != 3 for k in range(7)]
