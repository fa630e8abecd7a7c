"""The private extension refuses whatever would make it read or write out of bounds."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from jacket import _core

Kind, Element, Storage = _core.Kind, _core.Element, _core.Storage
DOUBLES = (Element.float64, 0), Storage.element, np.dtype(float), 1
FIELD = np.array([1, 2, 3], np.uint64), np.array([0, 3, 2], np.uint64)


def stage(kind, order, stride=1, numbers=(), integers=()):
    return kind, order, stride, np.array(numbers, complex), np.array(integers, np.uint64)


@pytest.mark.parametrize(
    "bad",
    [
        stage(Kind.walsh, 16),
        stage(Kind.walsh, 0),
        stage(Kind.walsh, 3),
        stage(Kind.walsh, 2, 0),
        stage(Kind.walsh, 4, 2**62),
        stage(Kind.centre_weighted, 2, numbers=[2]),
        stage(Kind.centre_weighted, 4),
        stage(Kind.dense, 2, numbers=[1, 1, 1]),
        stage(Kind.signs, 4),
        stage(Kind.diagonal, 2, numbers=[1, 1j]),
        stage(Kind.sign_diagonal, 4),
        stage(Kind.fourier, 4, integers=[1]),
        stage(Kind.permutation, 2, integers=[0, 2]),
        stage(Kind.permutation, 2, integers=[1, 1]),
        stage(Kind.sequency, 6),
    ],
)
def test_invalid_stages_are_refused(bad):
    with pytest.raises(ValueError, match="invalid stage"):
        _core.compile(*DOUBLES, 24, [bad])


@pytest.mark.parametrize(
    "arguments",
    [
        ((Element.float64, 0), Storage.element, np.dtype(np.float32), 1, 4),
        ((Element.float64, 0), Storage.element, np.dtype(object), 1, 4),
        ((Element.float64, 0), Storage.float16, np.dtype(np.float16), 1, 4),
        ((Element.modular32, 2**31 + 1), Storage.int64, np.dtype(np.int64), 1, 4),
        ((Element.modular64, 0), Storage.int64, np.dtype(np.int64), 1, 4),
        (FIELD, Storage.element, np.dtype(np.uint32), 1, 4),
        ((FIELD[0], FIELD[1] + 5), Storage.int64, np.dtype(np.int64), 1, 4),
        (*DOUBLES, 0),
        (*DOUBLES, 2**63),
    ],
)
def test_invalid_programs_are_refused(arguments):
    with pytest.raises(ValueError, match=r"\w"):
        _core.compile(*arguments, [])


def test_run_declines_arrays_that_do_not_fit():
    run, _ = _core.compile(*DOUBLES, 4, [stage(Kind.walsh, 4)])
    x = np.ones(8)
    for arguments in (
        (x, 0, None, None),
        (x[:4], 1, None, None),
        (x[:4], 2**70, None, None),
        (x[::2], 0, None, None),
        (x[:4], 0, x[:2], None),
        (x[:4], 0, x[2:6], None),
        (x[:4], 0, None, -1),
        ([1.0] * 4, 0, None, None),
        (np.ones(4, np.float32), 0, None, None),
        (np.array(1.0), 0, None, None),
    ):
        assert run(*arguments) is None
    assert x.tolist() == [1] * 8
    with pytest.raises(TypeError):
        run(x)


FORMATS = [
    DOUBLES,
    ((Element.complex64, 0), Storage.element, np.dtype(np.complex64), 1),
    ((Element.int32, 0), Storage.element, np.dtype(np.int32), 1),
    ((Element.modular32, 15), Storage.int64, np.dtype(np.int64), 1),
    (FIELD, Storage.int64, np.dtype(np.int64), 1),
]


@st.composite
def stages(draw, length):
    """Of any kind in any place, with tables of the right size and arbitrary contents."""
    kind = draw(st.sampled_from(Kind))
    fixed = {Kind.centre_weighted: 4, Kind.quadriphase: 8}
    order = fixed.get(kind) or draw(st.sampled_from([k for k in range(1, 800) if length % k == 0]))
    stride = draw(st.sampled_from([k for k in range(1, length + 1) if length // order % k == 0]))
    rng = np.random.default_rng(order)
    sizes = {
        Kind.dense: order**2,
        Kind.diagonal: order,
        Kind.signs: -(-(order**2) // 64),
        Kind.sign_diagonal: -(-order // 64),
        Kind.twisted: 3,
    }
    values = (
        rng.permutation(order)
        if kind == Kind.permutation
        else rng.integers(4, size=sizes.get(kind, 1))
    )
    return stage(kind, order, stride, values, values)


def is_accepted(form, length, one):
    try:
        _core.compile(*form, length, [one])
    except ValueError:
        return False
    return True


@settings(max_examples=300)
@given(
    st.sampled_from(FORMATS),
    st.sampled_from([24, 64, 360, 1024, 8 * 263]),
    st.integers(1, 19),
    st.data(),
)
def test_any_accepted_stages_stay_within_their_arrays(form, length, inner, data):
    drawn = data.draw(st.lists(stages(length), min_size=1, max_size=5))
    run, _ = _core.compile(*form, length, [one for one in drawn if is_accepted(form, length, one)])
    guarded = np.full((3, length, inner), 7, form[2])
    x = guarded[1]
    x[:] = np.arange(x.size).reshape(x.shape) % 5 - 1
    want = run(x, 0, None, 1)
    np.testing.assert_array_equal(run(x, 0, x, 2), want)
    np.testing.assert_array_equal(guarded[::2], 7)
