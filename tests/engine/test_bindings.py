"""The private extension refuses whatever would make it read or write out of bounds."""

import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

from jacket import _core

DOUBLES = {"element": "float64"}
FIELD = {"powers": [1, 2, 3], "successors": [0, 3, 2]}


def stage(kind, order, stride=1, **fields):
    return {"kind": kind, "order": order, "stride": stride, **fields}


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
        stage("signs", 4, negative=[]),
        stage("diagonal", 2, values=[1, 1j]),
        stage("scale", 2, values=[1]),
        stage("sign_diagonal", 4, negative=[]),
        stage("fourier", 4, root=1),
        stage("permutation", 2, indices=[0, 2]),
        stage("permutation", 2, indices=[1, 1]),
        stage("selection", 2, indices=[0, 5], taken=4),
        stage("selection", 2, indices=[0], taken=4),
        stage("selection", 2, indices=[0, 0], taken=5),
        stage("selection", 2, indices=[0, 0], taken=0),
        stage("sequency", 6),
        stage("paley", 12, negative=[1], field=7, prime=7),
        stage("paley", 24, negative=[1], field=23, prime=1),
        stage("paley", 12, negative=[], field=11, prime=11),
        stage("back_circulant", 4, values=[1, 1]),
        stage("back_circulant", 2, values=[1]),
        stage("haar", 2),
    ],
)
def test_invalid_stages_are_refused(bad):
    with pytest.raises(ValueError, match="invalid stage"):
        runner(DOUBLES, 24, [bad])


@pytest.mark.parametrize(
    ("ring", "length"),
    [
        ({"element": "modular32", "modulus": 2**31 + 1}, 4),
        ({"element": "modular64", "modulus": 0}, 4),
        ({"element": "float16"}, 4),
        (FIELD | {"successors": [5, 8, 7]}, 4),
        (DOUBLES, 0),
        (DOUBLES, 2**63),
    ],
)
def test_invalid_programs_are_refused(ring, length):
    with pytest.raises(ValueError, match=r"\w"):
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


@pytest.mark.parametrize(
    "change",
    [
        {"x": np.ones((2, 20), "f4")},
        {"x": np.ones((2, 40))[:, ::2]},
        {"taps": np.ones((1, 9))},
        {"operands": np.uint64([[2, 0]])},
        {"operands": np.uint64([[0, 1]])},
        {"operands": np.uint64([[0, 0], [0, 0]])},
        {"frames": (16, 6, -2, False)},
        {"frames": (8, 0, -2, False)},
        {"frames": (8, 7, -2, False)},
        {"frames": (8, 6, -21, True)},
        {"y": np.broadcast_to(np.ones(22), (1, 22))},
    ],
)
def test_filters_refuse_arrays_that_do_not_fit(change):
    program = _core.compile(DOUBLES, [(8, [])], lambda: None)
    good = {"x": np.ones((2, 20)), "taps": np.ones((1, 3)), "operands": np.uint64([[1, 0]])}
    good |= {"frames": (8, 6, -2, False), "y": np.empty((1, 22))}
    _core.filter_by_frames(program, program, None, 2, *good.values(), 1)
    with pytest.raises(ValueError, match=r"do not suit|read-only"):
        _core.filter_by_frames(program, program, None, 2, *(good | change).values(), 1)


FORMATS = [
    (DOUBLES, float),
    ({"element": "complex64"}, np.complex64),
    ({"element": "int32"}, np.int32),
    ({"element": "modular32", "modulus": 15}, np.int64),
    (FIELD, np.int64),
]
FIXED_ORDERS = {"centre_weighted": 4, "quadriphase": 8, "scale": 1}
KINDS = [
    *FIXED_ORDERS,
    *("walsh", "dense", "signs", "fourier", "twisted", "diagonal", "sign_diagonal"),
    *("permutation", "dyadic", "sequency", "paley", "back_circulant"),
]


@st.composite
def stages(draw, length):
    """Of any kind in any place, with tables of the right size and arbitrary contents."""
    kind = draw(st.sampled_from(KINDS))
    orders = [k for k in range(1, 800) if length % k == 0]
    order = FIXED_ORDERS.get(kind) or draw(st.sampled_from(orders))
    stride = draw(st.sampled_from([k for k in range(1, length + 1) if length // order % k == 0]))
    rng = np.random.default_rng(order)
    entries = {"dense": order**2, "signs": order**2, "diagonal": order, "sign_diagonal": order}
    field = order // int(rng.integers(1, 3)) - 1 if order > 5 else 3
    entries |= {"paley": field, "back_circulant": order - order % 3 // 2}
    count, (root, r, transposed) = entries.get(kind, 1), rng.integers(4, size=3).tolist()
    return stage(
        kind,
        order,
        stride,
        values=rng.integers(4, size=count),
        negative=rng.integers(2**63, size=-(-count // 64)),
        indices=rng.permutation(order),
        root=root,
        field=field,
        prime=max(sympy.primefactors(field)),
        r=r,
        transposed=transposed > 1,
    )


def is_accepted(ring, length, one):
    try:
        runner(ring, length, [one])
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
    (ring, dtype), drawn = form, data.draw(st.lists(stages(length), min_size=1, max_size=5))
    run = runner(ring, length, [one for one in drawn if is_accepted(ring, length, one)], dtype)
    guarded = np.full((3, length, inner), 7, dtype)
    x = guarded[1]
    x[:] = np.arange(x.size).reshape(x.shape) % 5 - 1
    want = run(x, 0, None, None, None, 1)
    np.testing.assert_array_equal(run(x, 0, None, None, x, 2), want)
    np.testing.assert_array_equal(guarded[::2], 7)
