"""Random expressions, shapes, strides, types and overlaps, against dense products."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

import jacket as jk
from helpers import FLOATS, assert_close, dense_product, signal, views

seeds = st.integers(0, 2**32)
weights = st.sampled_from([2, -1, 0.5, 1j, 1.5 - 0.5j])
jackets = st.one_of(
    st.sampled_from([jk.k1(), jk.k3(), jk.k4(), jk.real_hadamard(12)]),
    st.builds(jk.k2, weights),
    st.builds(jk.k6, weights),
    st.builds(jk.fourier_jacket, st.integers(1, 9).map(lambda half: 2 * half)),
)
normalised = st.one_of(
    jackets,
    st.builds(
        jk.sylvester,
        st.integers(0, 7).map(lambda bits: 2**bits),
        st.sampled_from(["natural", "sequency", "dyadic"]),
    ),
    st.builds(jk.fourier, st.integers(1, 150)),
    st.integers(1, 6).flatmap(
        lambda m: st.builds(jk.generalised, st.just(2**m), st.integers(0, m - 1))
    ),
)


def scrambled(matrix, seed):
    rng, n = np.random.default_rng(seed), matrix.order
    return jk.rearranged(
        matrix, rng.permutation(n), rng.permutation(n), row_scales=rng.integers(1, 3, n)
    )


def compounds(parts):
    small = parts.filter(lambda matrix: matrix.order <= 768)
    return st.one_of(
        st.builds(jk.kron, small, small),
        small.map(lambda matrix: matrix.star),
        small.map(lambda matrix: matrix.T),
        st.builds(jk.randomised, small, seeds),
        st.builds(scrambled, small, seeds),
    )


matrices = st.recursive(
    normalised | st.builds(jk.dagger, normalised, jackets), compounds, max_leaves=4
).filter(lambda matrix: matrix.order <= 768)


@settings(max_examples=400)
@given(
    matrices,
    st.sampled_from(FLOATS),
    st.lists(st.integers(0, 20), max_size=2),
    st.booleans(),
    st.data(),
)
def test_any_call_is_the_dense_product(matrix, dtype, batch, inverse, data):
    axis = data.draw(st.integers(0, len(batch)))
    shape = (*batch[:axis], matrix.order, *batch[axis:])
    result = np.result_type(dtype, np.complex64) if matrix.dtype.kind == "c" else dtype
    place = data.draw(st.sampled_from(["new", "in place", "overlapping"]))
    buffer = signal(2 ** len(shape) * int(np.prod(shape)) + 9, dtype if place == "new" else result)
    x = data.draw(views(buffer, shape))
    out = {"new": None, "in place": x, "overlapping": data.draw(views(buffer, shape))}[place]
    before = x.copy()
    dense = (
        matrix.star.dense() / matrix.order
        if inverse
        else matrix.dense(np.result_type(matrix.dtype, float))
    )
    y = (jk.ight if inverse else jk.ght)(
        x, matrix, axis, out=out, workers=data.draw(st.integers(1, 3))
    )
    assert y.dtype == result
    assert_close(y, dense_product(dense, before, axis), ulps=60)
    if out is None:
        np.testing.assert_array_equal(x, before)


@given(matrices)
def test_every_expression_is_gbh(matrix):
    product = matrix.dense(complex) @ matrix.star.dense(complex)
    np.testing.assert_allclose(product, matrix.order * np.eye(matrix.order), atol=1e-9)


@settings(max_examples=60)
@given(
    matrices.filter(lambda matrix: matrix.order <= 96), st.sampled_from([np.int64, np.longdouble])
)
def test_integers_and_long_doubles_take_the_same_factors(matrix, dtype):
    x = signal((2, matrix.order), dtype)
    assert_close(jk.ght(x, matrix), dense_product(matrix.dense(np.clongdouble), x))


@given(
    st.integers(0, 6).flatmap(
        lambda bits: st.lists(st.integers(-(2**56), 2**56), min_size=2**bits, max_size=2**bits)
    )
)
def test_integer_wht_is_exact(values):
    assert (
        jk.wht(np.array(values)).tolist()
        == (jk.hadamard(len(values), object) @ np.array(values, object)).tolist()
    )
