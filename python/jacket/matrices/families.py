"""The families of the paper: Sylvester, Fourier, (GT)_r and the reverse jacket matrices."""

from __future__ import annotations

from typing import Any, Literal

import numpy as np

from jacket._checks import Array, as_integer, as_order, is_power_of_two
from jacket._exports import public
from jacket._types import Ordering
from jacket.matrices.description import Description
from jacket.matrices.matrix import Matrix
from jacket.matrices.nodes import (
    CentreWeighted,
    Fourier,
    Generalised,
    Negacyclic,
    Node,
    Rearranged,
    Side,
    Sylvester,
)
from jacket.matrices.products import tensor_product
from jacket.rings import Domain, Ring, Root, domain_for

ORDERINGS = ("natural", "sequency", "dyadic")


def _power_of_two(n: Any, what: str) -> int:
    order = as_order(n)
    if not is_power_of_two(order):
        raise ValueError(f"{what} needs an order that is a power of two, not {order}")
    return order


def named_root(domain: Domain, root: Root, default: Root) -> Any:
    """The root as a description states it."""
    return None if root == default else domain.root_value(root)


@public
def sylvester(n: int, ordering: Ordering = "natural", *, ring: Ring = None) -> Matrix:
    """The matrix of the Walsh-Hadamard transform, whose entry (j, k) is (-1)^popcount(j & k).

    Args:
        n: The order, which is a power of two.
        ordering: The order of the rows. "natural" is that of the formula, "sequency" sorts them by
            their number of sign changes, and "dyadic" is Paley's order.
        ring: The ring of the entries: a `Zmod`, a `galois.GF` class or `object`. By default they
            are ordinary numbers.

    Returns:
        The `Matrix`.

    See Also:
        `wht`, `hadamard`

    Examples:
        >>> jk.sylvester(4, "sequency").dense()
        array([[ 1,  1,  1,  1],
               [ 1,  1, -1, -1],
               [ 1, -1, -1,  1],
               [ 1, -1,  1, -1]])
    """
    order, domain = _power_of_two(n, "Sylvester's matrix"), domain_for(ring)
    if not isinstance(ordering, str) or ordering not in ORDERINGS:
        raise ValueError(f'ordering must be "natural", "sequency" or "dyadic", not {ordering!r}')
    domain.require_order(order)
    stated = None if ordering == "natural" else ordering
    call = Description(sylvester, order, ordering=stated, ring=domain)
    return Matrix(Sylvester(order, ordering), domain, call)


@public
def k2(r: Any, *, ring: Ring = None) -> Matrix:
    """The paper's matrix K2(r), the centre-weighted Hadamard matrix of order 4.

    Args:
        r: The weight of the four central entries, which must be invertible. The matrix is primary
            unless it is ±1.
        ring: The ring of the entries: a `Zmod`, a `galois.GF` class or `object`. By default they
            are ordinary numbers.

    Returns:
        The `Matrix`.

    See Also:
        `rjt`, `reverse_jacket`

    Examples:
        >>> jk.k2(2).dense()
        array([[ 1,  1,  1,  1],
               [ 1, -2,  2, -1],
               [ 1,  2, -2, -1],
               [ 1, -1, -1,  1]])
    """
    domain = domain_for(ring, r)
    domain.require_order(4)
    weight = domain.scalar(r, "the weight r")
    return Matrix(CentreWeighted(weight), domain, Description(k2, weight, ring=domain))


@public
def fourier(n: int | tuple[int, ...], root: Any = None, *, ring: Ring = None) -> Matrix:
    """The matrix of the discrete Fourier transform, whose entry (j, k) is root^(jk).

    Args:
        n: The order. A tuple of orders gives the Kronecker product of their matrices, which is the
            DFT on several axes.
        root: A primitive n-th root of unity. By default it is exp(-2πi/n), as in NumPy. Modulo a
            prime p it is g^((p-1)/n) for the smallest primitive root g, and in a Galois field it is
            that power of the primitive element. For a tuple of orders, give one for each.
        ring: The ring of the entries: a `Zmod`, a `galois.GF` class or `object`. By default they
            are ordinary numbers.

    Returns:
        The `Matrix`.

    Raises:
        ValueError: If the ring has no such root.

    See Also:
        `dft`, `fourier_jacket`

    Examples:
        >>> jk.fourier(4).dense()[1]
        array([ 1.+0.j,  0.-1.j, -1.+0.j,  0.+1.j])
    """
    if isinstance(n, (tuple, list)):
        return _character_table(tuple(n), root, ring)
    order, domain = as_order(n), domain_for(ring, root)
    chosen = domain.root(order, root)
    stated = None if root is None else named_root(domain, chosen, domain.root(order))
    return Matrix(
        Fourier(order, chosen), domain, Description(fourier, order, root=stated, ring=domain)
    )


def _character_table(orders: tuple[int, ...], roots: Any, ring: Ring) -> Matrix:
    if not orders:
        raise ValueError("a tuple of orders must not be empty")
    if roots is not None and np.shape(roots) != (len(orders),):
        raise ValueError(f"a tuple of {len(orders)} orders needs as many roots, one for each")
    domain = domain_for(ring, roots)
    pairs = [(as_order(n), None if roots is None else roots[k]) for k, n in enumerate(orders)]
    factors = [fourier(n, root, ring=domain.ring) for n, root in pairs]
    usual = all("root" not in factor._description.options for factor in factors)
    call = Description(
        fourier,
        tuple(factor.order for factor in factors),
        root=None if usual else tuple(domain.root_value(domain.root(n, root)) for n, root in pairs),
        ring=domain,
    )
    return tensor_product(factors, domain, call)


@public
def negacyclic(
    n: int,
    root: Any = None,
    *,
    ordering: Literal["natural", "bit-reversed"] = "natural",
    ring: Ring = None,
) -> Matrix:
    """The matrix whose entry (j, k) is ψ^((2j+1)k), which multiplies polynomials modulo x^n + 1.

    It is the number-theoretic transform of lattice cryptography. It does not run in constant time,
    so do not use it on secret keys.

    Args:
        n: The order.
        root: The number ψ, a primitive root of unity of order 2n. The default is that of
            `fourier(2 * n)`.
        ordering: The order of the rows: "natural", or for a power of two "bit-reversed", as in
            ML-DSA.
        ring: The ring of the entries: a `Zmod`, a `galois.GF` class or `object`. By default they
            are ordinary numbers.

    Returns:
        The `Matrix`.

    See Also:
        `convolve`, `fourier`

    Examples:
        >>> jk.negacyclic(4, 9, ring=jk.Zmod(17)).dense()[1]
        array([ 1, 15,  4,  9])
    """
    order, domain = as_order(n), domain_for(ring, root)
    if not isinstance(ordering, str) or ordering not in ("natural", "bit-reversed"):
        raise ValueError(f'ordering must be "natural" or "bit-reversed", not {ordering!r}')
    if ordering != "natural":
        _power_of_two(order, "a bit-reversed ordering")
    try:
        chosen = domain.root(as_order(2 * order, "twice the order"), root)
    except ValueError as error:
        raise ValueError(
            f"negacyclic({order}) needs a root of order {2 * order}: {error}"
        ) from None
    call = Description(
        negacyclic,
        order,
        root=named_root(domain, chosen, domain.root(2 * order)),
        ordering=None if ordering == "natural" else ordering,
        ring=domain,
    )
    return Matrix(Negacyclic(order, chosen, bit_reversed=ordering != "natural"), domain, call)


def jacket_fourier_node(root: Root) -> Node:
    def reflect(index: Array) -> Array:
        return np.where(index < root.order // 2, index, root.order - 1 - index + root.order // 2)

    return Rearranged(Fourier(root.order, root), Side(reflect), Side(reflect))


@public
def fourier_jacket(n: int, root: Any = None, *, ring: Ring = None) -> Matrix:
    """The DFT of even order as a jacket matrix, with its last n/2 rows and columns reversed.

    This is the matrix of Lee's complex reverse jacket transform.

    Args:
        n: The order, which is even.
        root: A primitive n-th root of unity. By default it is exp(-2πi/n), as in NumPy.
        ring: The ring of the entries: a `Zmod`, a `galois.GF` class or `object`. By default they
            are ordinary numbers.

    Returns:
        The `Matrix`.

    See Also:
        `fourier`, `reverse_jacket`

    Examples:
        >>> np.array_equal(jk.fourier_jacket(4), jk.k2(1j))
        True
    """
    order, domain = as_order(n), domain_for(ring, root)
    if order % 2:
        raise ValueError(f"a jacket matrix needs an even order, not {order}; jk.fourier takes any")
    chosen = domain.root(order, root)
    stated = named_root(domain, chosen, domain.root(order))
    call = Description(fourier_jacket, order, root=stated, ring=domain)
    return Matrix(jacket_fourier_node(chosen), domain, call)


@public
def generalised(n: int, r: int, *, ring: Ring = None) -> Matrix:
    """The generalised transform (GT)_r of order n = 2^m, for 0 ≤ r < m.

    At level L = 0 … m-1 the signal is 2^L blocks, and block k with halves (u, v) becomes
    (u + wv, u - wv), where w = exp(-iπ·bitrev_L(k)/2^L) if k < 2^r and 1 otherwise. So r = 0 is
    the WHT, r = 1 is BIFORE, and r = m-1 is the DFT with its rows in bit-reversed order.

    Args:
        n: The order 2^m.
        r: Which member of the family, from 0 to m - 1.
        ring: The ring of the entries: a `Zmod`, a `galois.GF` class or `object`. By default they
            are ordinary numbers.

    Returns:
        The `Matrix`.

    See Also:
        `bifore`

    Examples:
        >>> np.allclose(jk.generalised(8, 2), jk.fourier(8).dense()[[0, 4, 2, 6, 1, 5, 3, 7]])
        True
    """
    order, r = _power_of_two(n, "(GT)_r"), as_integer(r, "r")
    domain, levels = domain_for(ring), order.bit_length() - 1
    if not 0 <= r < levels:
        raise ValueError(f"r must be at least 0 and below log2(n) = {levels}, not {r}")
    domain.require_order(order)
    node = Generalised(order, domain.root(2 << r))
    return Matrix(node, domain, Description(generalised, order, r, ring=domain))


@public
def bifore(n: int, *, ring: Ring = None) -> Matrix:
    """The matrix of the complex BIFORE transform, which is `generalised(n, 1)`.

    Args:
        n: The order, which is a power of two from 4 up.
        ring: The ring of the entries: a `Zmod`, a `galois.GF` class or `object`. By default they
            are ordinary numbers.

    Returns:
        The `Matrix`.

    See Also:
        `generalised`

    Examples:
        >>> jk.bifore(4).dense()[2]
        array([ 1.+0.j,  0.-1.j, -1.+0.j,  0.+1.j])
    """
    order = _power_of_two(n, "the BIFORE transform")
    if order < 4:
        raise ValueError(f"the BIFORE transform starts at order 4, not {order}")
    matrix = generalised(order, 1, ring=ring)
    return Matrix(matrix._node, matrix._domain, Description(bifore, order, ring=matrix._domain))


@public
def reverse_jacket(
    n: int, weight: Any = None, dft_order: int | None = None, root: Any = None, *, ring: Ring = None
) -> Matrix:
    """The matrix of the reverse jacket transform, S ⊗ k2(weight) ⊗ fourier_jacket(dft_order).

    S is Sylvester's matrix of whatever order is left. A real weight gives the centre-weighted
    Hadamard transform, a weight of i gives the complex reverse jacket transform, and `dft_order`
    gives its extended form.

    Args:
        n: The order, which is a power of two times the orders of the other two factors.
        weight: The weight r of the factor `k2(r)`, which may be any number but 0. None leaves that
            factor out.
        dft_order: The even order of the factor `fourier_jacket`. None leaves that factor out.
        root: The root of unity for `fourier_jacket`.
        ring: The ring of the entries: a `Zmod`, a `galois.GF` class or `object`. By default they
            are ordinary numbers.

    Returns:
        The `Matrix`.

    See Also:
        `rjt`

    Examples:
        >>> jk.reverse_jacket(96, weight=2, dft_order=6).factors
        (sylvester(4), k2(2), fourier_jacket(6))
    """
    order, domain = as_order(n), domain_for(ring, weight, root)
    if root is not None and dft_order is None:
        raise ValueError("root belongs to the Fourier factor, so it needs dft_order too")
    options: dict[str, Any] = {}
    factors, core = [], 1
    if weight is not None:
        factors.append(k2(weight, ring=domain.ring))
        options["weight"], core = factors[-1]._description.arguments[0], 4
    if dft_order is not None:
        factors.append(fourier_jacket(as_order(dft_order, "dft_order"), root, ring=domain.ring))
        options |= {"dft_order": factors[-1].order, **factors[-1]._description.options}
        core *= factors[-1].order
    if order % core or not is_power_of_two(order // core):
        raise ValueError(
            f"this reverse jacket matrix needs an order of {core} times a power of two, not {order}"
        )
    if order > core or not factors:
        factors.insert(0, sylvester(order // core, ring=domain.ring))
    options["ring"] = domain
    return tensor_product(factors, domain, Description(reverse_jacket, order, **options))
