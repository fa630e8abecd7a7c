"""Entries that do not commute, against sums that are written out term by term."""

import pickle

import dask.array as da
import numpy as np
import pytest
import sympy
from sympy import Quaternion

import jacket as jk
from jacket.planning import array_library

I, J, K = Quaternion(0, 1, 0, 0), Quaternion(0, 0, 1, 0), Quaternion(0, 0, 0, 1)  # noqa: E741
a, b, c = sympy.symbols("a b c", commutative=False)
RINGS = {"quaternions": (I, J, Quaternion(1, 2, 0, 3)), "symbols": (a, b, c)}


@pytest.fixture(params=RINGS.values(), ids=RINGS)
def units(request):
    return request.param


def objects(values):
    return np.array(values, object)


def assert_equal(got, want):
    assert got.shape == want.shape
    for one, other in zip(got.flat, want.flat, strict=True):
        difference = sympy.expand(one + -other)  # SymPy cannot take a quaternion from a number.
        assert difference in (0, Quaternion(0, 0, 0, 0)), (one, other)


def kron(A, B):
    return objects([[x * y for x in row for y in other] for row in A for other in B])


def inverse(x):
    """SymPy leaves (a⁻¹)⁻¹ as it is."""
    if x.is_Mul:
        return sympy.Mul(*map(inverse, reversed(x.args)))
    return x.base**-x.exp if x.is_Pow else x**-1


def adjoint_of(x):
    return x.conjugate() if isinstance(x, Quaternion) else sympy.adjoint(x)


def inverses(A):
    return objects([[inverse(sympy.S(x)) for x in row] for row in A])


def k2(r):
    return objects([[1, 1, 1, 1], [1, -r, r, -1], [1, r, -r, -1], [1, -1, -1, 1]])


def signal(n, third):
    return objects([third * (k % 3 - 1) + k for k in range(n)])


def matrices(r, s):
    """Each with its entries."""
    H, rows = objects([[1, 1], [1, -1]]), [2, 0, 3, 1]
    left, right = objects([s, 1, r * s, 2]), objects([1, s, s, r])
    scaled = left[:, None] * k2(r)[rows] * right
    product = kron(k2(r), k2(s))
    moved = [0, 1, 2, *range(4, 16), 3]
    signs = jk.randomised(jk.sylvester(8), 1)[0].astype(object)
    return [
        (jk.k2(r), k2(r)),
        (jk.kron(jk.k2(r), jk.k2(s)), product),
        (jk.kron(jk.k1(), jk.kron(jk.k2(r), jk.k2(s)).star), kron(H, inverses(product).T)),
        (jk.dagger(jk.k2(r), jk.k2(s)), product[np.ix_(moved, moved)]),
        (jk.randomised(jk.reverse_jacket(8, r), 1), kron(H, k2(r)) * signs),
        (jk.rearranged(jk.k2(r), rows, row_scales=left, col_scales=right), scaled),
        (
            jk.rearranged(jk.k2(r), row_scales=[s] * 4, col_scales=[s] * 4),
            objects([s]) * k2(r) * objects([s]),
        ),
        (jk.asmatrix(scaled), scaled),
    ]


def test_the_weight_multiplies_on_the_left():
    assert (jk.k2(I) @ [0, J, 0, 0]).tolist() == [J, -K, K, -J]
    assert ([0, J, 0, 0] @ jk.k2(I)).tolist() == [J, K, -K, -J]
    assert jk.rjt([0, J, 0, 0], I).tolist() == [J, -K, K, -J]


def test_entries_and_products_on_both_sides(units):
    r, s, third = units
    for M, entries in matrices(r, s):
        x, star = signal(M.order, third), inverses(entries).T
        assert_equal(M.dense(), entries)
        assert_equal(M.star.dense(), star)
        assert_equal(M @ x, entries @ x)
        assert_equal(x @ M, x @ entries)
        assert_equal(M.star @ x, star @ x)
        assert_equal(x @ M.star, x @ star)
        assert_equal(jk.ight(M @ x, M), x)
        assert_equal(M.inverse @ (M @ x), x)
        assert jk.is_gbh(M)
        assert jk.is_gbh(entries)
        assert jk.plan(M).verify().max_error == 0
        assert_equal(pickle.loads(pickle.dumps(M)).dense(), entries)


def test_several_axes_are_the_tensor_product(units):
    r, s, third = units
    M = jk.rearranged(jk.k2(r), col_scales=[1, s, 1, 1])
    x = signal(16, third).reshape(4, 4)
    y = jk.ght(x, M, (0, 1))
    assert_equal(y.ravel(), kron(M.dense(), M.dense()) @ x.ravel())
    assert_equal(jk.ight(y, M, (0, 1)), x)
    lazy = da.from_array(y, 2)
    assert_equal(jk.ight(lazy, M, (0, 1)).compute(), x)
    assert_equal((lazy @ M).compute(), y @ M.dense())


def test_operators(units):
    r, s, third = units
    D, d = jk.diagonal([s, 1, r, 2]), np.diag(objects([s, 1, r, 2]))
    for A, entries in (
        (jk.compose(D, jk.k2(r), D), d @ k2(r) @ d),
        (jk.compose(D, jk.diagonal([r] * 4), D), d @ np.diag(objects([r] * 4)) @ d),
        (jk.scaled(jk.k2(r), s), objects([s]) * k2(r)),
        (jk.kron(jk.diagonal([s, r]), jk.k2(r)), kron(np.diag(objects([s, r])), k2(r))),
    ):
        x = signal(A.shape[1], third)
        adjoint = objects([[adjoint_of(v) for v in row] for row in entries.T])
        assert_equal(A.dense(), entries)
        assert_equal(A[:, 1], entries[:, 1])
        assert_equal(A @ x, entries @ x)
        assert_equal(x @ A, x @ entries)
        assert_equal(A.inverse @ (entries @ x), x)
        assert_equal((x @ entries) @ A.inverse, x)
        assert_equal(A.inverse.dense() @ entries, np.eye(len(x), dtype=int).astype(object))
        assert_equal(A.H.dense(), adjoint)
        assert_equal(A.H @ x, adjoint @ x)


def test_the_papers_theorems(units):
    r, s, _ = units
    product = jk.kron(jk.k2(r), jk.k2(s))
    assert jk.is_jacket(product)
    assert jk.jacket_width(jk.k2(r)) == jk.jacket_width(jk.k2(s)) == 1
    assert jk.jacket_width(product) == 2
    assert jk.is_primary(jk.k2(r))
    joined = jk.dagger(jk.k2(r), jk.k2(s))
    assert jk.is_jacket(joined)
    upside_down = joined.dense()[::-1]
    assert jk.is_jacket(upside_down[np.ix_(*jk.to_jacket(upside_down))])
    assert jk.is_jacket(jk.dagger(product, jk.k1()))
    normalised = jk.normalise(matrices(r, s)[5][0])
    assert_equal(np.array([normalised[0], normalised[:, 0]]), np.ones((2, 4), object))
    assert jk.is_gbh(normalised.dense())
    assert_equal(jk.normalise(matrices(r, s)[5][1]).dense(), normalised.dense())


def test_a_transpose_is_right_or_refused(units):
    r, s, third = units
    product = jk.kron(jk.k2(r), jk.randomised(jk.k2(s), 1))
    x = signal(16, third)
    assert_equal(product.T @ x, product.dense().T @ x)
    assert_equal(jk.ight(product.T @ x, product.T), x)
    scaled, entries = matrices(r, s)[5]
    assert not jk.is_gbh(entries.T)
    for A in scaled, jk.asmatrix(entries), jk.compose(jk.k2(r), jk.k2(s)), jk.kron(jk.k1(), scaled):
        with pytest.raises(TypeError, match=r"transpose of .* needs entries that commute"):
            _ = A.T


@pytest.mark.parametrize("name", ["factorise", "decompose", "is_primary", "butson_order"])
def test_analysis_that_needs_commuting_entries_says_so(units, name):
    product = jk.kron(jk.k2(units[0]), jk.k2(units[1]))
    with pytest.raises(TypeError, match=f"{name}.* needs entries that commute"):
        getattr(jk, name)(product)


def test_equivalence_needs_only_equal_entries(units):
    r, s, _ = units
    product = jk.kron(jk.k2(r), jk.k2(s))
    shuffled = product.dense()[::-1]
    assert_equal(product.dense()[np.ix_(*jk.equivalent(product, shuffled))], shuffled)
    assert jk.equivalent(jk.k2(r), jk.k2(s)) is None


def test_the_inverse_of_a_sum():
    M = jk.k2(a + b)
    assert jk.is_gbh(M)
    assert jk.plan(M).verify().max_error == 0
    assert not jk.is_gbh([[a + b, b + a], [a * b, -b * a]])


def test_verify_notices_the_wrong_side(units, monkeypatch):
    monkeypatch.setattr(array_library.ArrayLibrary, "times", lambda _, x, constants: x * constants)
    with pytest.raises(jk.VerificationError):
        jk.Plan(jk.k2(units[0])).verify()


def test_convolution_keeps_the_order_of_its_operands():
    assert jk.convolve([I, 1], [J, 1, 0]).tolist()[0] == K
    assert jk.convolve([I, 0], [J, 0], "dyadic").tolist()[0] == K
