"""The private extension refuses whatever would make it read or write out of bounds."""

from typing import get_args

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from jacket import _core
from jacket.planning.stages import Kind, Stage
from jacket.rings import Root

DOUBLES = {"element": "float64"}
FIELD = {"powers": [1, 2, 3], "successors": [0, 3, 2]}


def stage(kind, order, stride=1, values=(), root=0, root_order=2, **fields):
    return Stage(kind, order, stride, np.array(values), Root(root_order, root), **fields)


def runner(ring, length, stages, dtype=float):
    return _core.bind(_core.compile(ring, [(length, stages)], lambda: None), np.dtype(dtype), None)


@pytest.mark.parametrize(
    "bad",
    [
        stage("walsh", 16),
        stage("walsh", 0),
        stage("walsh", 3),
        stage("walsh", 2, 0),
        stage("walsh", 4, 2**62),
        stage("centre_weighted", 2, values=[2]),
        stage("centre_weighted", 4, values=[]),
        stage("dense", 2, values=[1, 1, 1]),
        stage("dense", 2, values=[1] * 4, taken=3),
        stage("direct_sum", 4, taken=4, blocks=((2, ()), (3, ()))),
        stage("direct_sum", 4, taken=4, blocks=((2, ()),)),
        stage("direct_sum", 4, taken=4, blocks=((4, (stage("walsh", 8),)),)),
        stage(
            "direct_sum", 4, taken=4, blocks=((4, (stage("dense", 3, values=[1] * 6, taken=2),)),)
        ),
        stage("signs", 4, values=[]),
        stage("diagonal", 2, values=[1, 1j]),
        stage("diagonal", 1, values=[1, 2]),
        stage("sign_diagonal", 4, values=[]),
        stage("fourier", 4, root=1),
        stage("permutation", 2, values=[0, 2]),
        stage("permutation", 2, values=[1, 1]),
        stage("selection", 2, values=[0, 5], taken=4),
        stage("selection", 2, values=[0], taken=4),
        stage("selection", 2, values=[0, 0], taken=5),
        stage("selection", 2, values=[0, 0], taken=0),
        stage("sequency", 6),
        stage("paley", 12, values=[True] * 7),
        stage("paley", 12, values=[]),
        stage("to_half_spectrum", 24, root=1),
        stage("back_circulant", 4, values=[1, 1]),
        stage("back_circulant", 2, values=[1]),
        stage("haar", 2),
    ],
)
def test_invalid_stages_are_refused(bad):
    with pytest.raises(ValueError, match="invalid stage"):
        runner(DOUBLES, 24, [bad])


@pytest.mark.parametrize(
    "axes",
    [
        [(8, [stage("to_half_spectrum", 4)])],
        [(8, [stage("to_half_spectrum", 8, 2)])],
        [(8, [stage("walsh", 2), stage("to_half_spectrum", 8)])],
        [(8, [stage("from_half_spectrum", 8), stage("walsh", 2)])],
        [(8, [stage("from_half_spectrum", 8), stage("diagonal", 1, values=[1j])])],
        [(8, []), (8, [stage("to_half_spectrum", 8)])],
    ],
)
def test_real_values_meet_no_complex_stage(axes):
    with pytest.raises(ValueError, match="invalid stage"):
        _core.compile({"element": "complex128"}, axes, lambda: None)


@pytest.mark.parametrize(
    ("ring", "length", "words"),
    [
        ({"element": "modular32", "modulus": 2**31 + 1}, 4, "fit the element type"),
        ({"element": "modular64", "modulus": 0}, 4, "must be odd, above 1"),
        ({"element": "float16"}, 4, "no such element"),
        (FIELD | {"successors": [5, 8, 7]}, 4, "must hold elements of the field"),
        (DOUBLES, 0, r"from 1 to 2\^48"),
        (DOUBLES, 2**63, r"from 1 to 2\^48"),
    ],
)
def test_invalid_programs_are_refused(ring, length, words):
    with pytest.raises(ValueError, match=words):
        runner(ring, length, [])


@pytest.mark.parametrize(
    ("ring", "dtype"),
    [(DOUBLES, np.float32), (DOUBLES, object), (DOUBLES, np.float16), (FIELD, np.float32)],
)
def test_results_that_cannot_hold_the_elements_are_refused(ring, dtype):
    with pytest.raises((ValueError, TypeError), match=r"does not suit|cannot read or write"):
        runner(ring, 4, [], dtype)(np.ones(4, int), 0, None, None, None, None)


def test_run_refuses_arrays_that_do_not_fit():
    run, x = runner(DOUBLES, 4, [stage("walsh", 4)]), np.ones(8)
    for source, axis, out, workers in (
        (x[:6], 0, None, None),
        (x[:4], 1, None, None),
        (x[:4], 2**70, None, None),
        (x.reshape(2, 4), (0, 1), None, None),
        (x[:4], 0, x[:2], None),
        (x[:4], 0, x[:4], 0),
        ([1.0] * 4, 0, None, None),
        (np.ones(4, complex), 0, x[:4], None),
        (np.array(1.0), 0, None, None),
    ):
        with pytest.raises((ValueError, TypeError)):
            run(source, axis, None, None, out, workers)
    assert x.tolist() == [1] * 8
    with pytest.raises(TypeError):
        run(x)
    with pytest.raises(TypeError):
        _core.bind(None, x.dtype, None)


def test_a_convolver_refuses_what_does_not_suit_it():
    convolver, x = _core.convolver(DOUBLES, lambda: None), np.ones(8)
    options = "linear", "full", -1, "auto", 1
    run = _core.bind_convolver(convolver, x.dtype)
    assert run(x, x[:2], *options).tolist() == [1, *[2] * 7, 1]
    with pytest.raises(TypeError, match="b must be a NumPy array"):
        run(x, [1.0], *options)
    with pytest.raises(ValueError, match="does not suit"):
        run(x, x + 1j, *options)
    with pytest.raises(ValueError, match="does not suit"):
        _core.bind_convolver(convolver, np.dtype("i1"))(x, x, *options)
    with pytest.raises(ValueError, match="incorrect name"):
        _core.bind(convolver, x.dtype, None)(x, 0, None, None, None, 1)


FORMATS = [
    (DOUBLES, float),
    ({"element": "complex64"}, np.complex64),
    ({"element": "int32"}, np.int32),
    ({"element": "modular32", "modulus": 15}, np.int64),
    (FIELD, np.int64),
]
FIXED_ORDERS = {"centre_weighted": 4, "quadriphase": 8}


@st.composite
def stages(draw, kind, length):
    """A stage in any place, with tables of the right size and arbitrary contents."""
    orders = [k for k in range(1, 800) if length % k == 0]
    if kind in ("walsh", "twisted", "dyadic", "sequency", "paley"):
        orders = [k for k in orders if (k % 4 if kind == "paley" else k & (k - 1)) == 0] or [2]
    order = FIXED_ORDERS.get(kind) or draw(st.sampled_from(orders))
    stride = draw(st.sampled_from([k for k in range(1, length + 1) if length // order % k == 0]))
    rng = np.random.default_rng(order * stride)
    root, r, flag = rng.integers(4, size=3).tolist()
    if kind == "selection":
        values = rng.integers(order + 1, size=rng.integers(1, order + 3))
        return stage(kind, len(values), stride, values, taken=order)
    if kind == "dense" and flag == 3:
        return stage(kind, 1 + r, stride, rng.integers(4, size=(1 + r) * order), taken=order)
    if kind == "direct_sum":
        blocks, given = [], 0
        for taken in filter(None, [order // 3, order - order // 3]):
            inner = draw(stages(draw(st.sampled_from(["dense", "selection", "walsh"])), taken))
            blocks.append((taken, (inner,) if taken % inner.takes == 0 else ()))
            given += taken // inner.takes * inner.gives if blocks[-1][1] else taken
        return stage(kind, given, stride, taken=order, blocks=tuple(blocks))
    if kind.endswith("half_spectrum"):
        order, stride = length, 1
    counts = {"dense": order**2, "signs": order**2, "diagonal": order, "sign_diagonal": order}
    counts |= {"paley": order // (1 + flag % 2) - 1, "back_circulant": order - order % 3 // 2}
    values = rng.integers(4, size=counts.get(kind, 1))
    if kind == "permutation":
        values = rng.permutation(order)
    return stage(kind, order, stride, values, root, 2 << r, transposed=flag > 1, is_twist=flag == 1)


def is_accepted(ring, length, chain):
    try:
        runner(ring, length, chain)
    except ValueError:
        return False
    return True


@pytest.mark.parametrize("first", get_args(Kind))
def test_any_accepted_stages_stay_within_their_arrays(first):
    ran = []

    @settings(max_examples=40)
    @given(st.sampled_from(FORMATS), st.sampled_from([24, 45, 64, 360, 1024, 8 * 263]), st.data())
    def check(form, length, data):
        (ring, dtype), chain, left = form, [], length
        for kind in [first, *data.draw(st.lists(st.sampled_from(get_args(Kind)), max_size=4))]:
            if is_accepted(ring, length, [*chain, one := data.draw(stages(kind, left))]):
                chain.append(one)
                left = left // one.takes * one.gives
        kinds = [one.kind for one in chain]
        ran.extend(kinds)
        x = np.arange(length * data.draw(st.integers(1, 19))).reshape(length, -1) % 5 - 1
        run = runner(ring, length, chain, "f4" if "from_half_spectrum" in kinds else dtype)
        want = run(x, 0, length, None, None, 1)
        guarded = np.full((3, *want.shape), 7, want.dtype)
        if in_place := want.shape == x.shape:
            guarded[1] = x
        run(guarded[1] if in_place else x, 0, length, None, guarded[1], 2)
        np.testing.assert_array_equal(guarded[1], want)
        np.testing.assert_array_equal(guarded[::2], 7)

    check()
    assert first in ran
