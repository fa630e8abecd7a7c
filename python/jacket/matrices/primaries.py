"""The small matrices that the paper prints, entry for entry. K2 is with the families."""

from __future__ import annotations

from typing import Any

from jacket._exports import public
from jacket.matrices.description import Description
from jacket.matrices.families import jacket_fourier_node, k2, named_root, sylvester
from jacket.matrices.matrix import Matrix
from jacket.matrices.nodes import Fourier, Kronecker, Quadriphase
from jacket.matrices.products import dagger_node
from jacket.rings import Domain, Ring, Root, domain_for
from jacket.rings.finite import FiniteDomain


def _papers_root(domain: Domain, order: int, value: Any = None) -> tuple[Root, Any]:
    """The root and its description. The paper's complex roots turn the other way from NumPy's."""
    default = domain.root(order)
    if not isinstance(domain, FiniteDomain):
        default = domain.root_power(default, -1)
    root = default if value is None else domain.root(order, value)
    return root, named_root(domain, root, default)


@public
def k1(*, ring: Ring = None) -> Matrix:
    """The paper's matrix K1, the only jacket matrix of order 2. It is `sylvester(2)`.

    Args:
        ring: The ring of the entries: a `Zmod`, a `galois.GF` class or `object`. By default they
            are ordinary numbers.

    Returns:
        The `Matrix`.

    Examples:
        >>> jk.k1().dense()
        array([[ 1,  1],
               [ 1, -1]])
    """
    return sylvester(2, ring=ring)


@public
def b3(beta: Any = None, *, ring: Ring = None) -> Matrix:
    """The paper's matrix B3, of order 3, whose entry (j, k) is β^(jk).

    Args:
        beta: A number β with β² + β + 1 = 0. By default it is exp(2πi/3).
        ring: The ring of the entries: a `Zmod`, a `galois.GF` class or `object`. By default they
            are ordinary numbers.

    Returns:
        The `Matrix`.

    See Also:
        `dagger`, `k6`

    Examples:
        >>> jk.b3(2, ring=jk.Zmod(7)).dense()
        array([[1, 1, 1],
               [1, 2, 4],
               [1, 4, 2]])
    """
    domain = domain_for(ring, beta)
    root, stated = _papers_root(domain, 3, beta)
    return Matrix(Fourier(3, root), domain, Description(b3, beta=stated, ring=domain))


@public
def k3(alpha: Any = None, *, ring: Ring = None) -> Matrix:
    """The paper's matrix K3(α), the primary jacket matrix of order 6.

    Args:
        alpha: A primitive sixth root of unity. By default it is exp(iπ/3).
        ring: The ring of the entries: a `Zmod`, a `galois.GF` class or `object`. By default they
            are ordinary numbers.

    Returns:
        The `Matrix`.

    Examples:
        >>> jk.k3(3, ring=jk.Zmod(7)).dense()[1]
        array([1, 3, 2, 5, 4, 6])
    """
    domain = domain_for(ring, alpha)
    root, stated = _papers_root(domain, 6, alpha)
    return Matrix(jacket_fourier_node(root), domain, Description(k3, alpha=stated, ring=domain))


@public
def k4(*, ring: Ring = None) -> Matrix:
    """The paper's matrix K4(i), a primary jacket matrix of order 8 from a perfect sequence.

    Args:
        ring: The ring of the entries, by default the complex numbers. In a finite ring, i is the
            default root of order 4.

    Returns:
        The `Matrix`.

    Examples:
        >>> jk.butson_order(jk.k4()), jk.is_primary(jk.k4())
        (4, True)
    """
    domain = domain_for(ring)
    return Matrix(Quadriphase(_papers_root(domain, 4)[0]), domain, Description(k4, ring=domain))


@public
def k6(r: Any, beta: Any = None, *, ring: Ring = None) -> Matrix:
    """The paper's matrix K6, a primary jacket matrix of order 12. It is `dagger(b3(beta), k2(r))`.

    The paper writes it as K6(β, r). Here the weight comes first, because β has a default.

    Args:
        r: The weight of `k2`, which must be invertible.
        beta: A number β with β² + β + 1 = 0. By default it is exp(2πi/3).
        ring: The ring of the entries: a `Zmod`, a `galois.GF` class or `object`. By default they
            are ordinary numbers.

    Returns:
        The `Matrix`.

    See Also:
        `dagger`

    Examples:
        >>> jk.k6(2).order, jk.jacket_width(jk.k6(2))
        (12, 1)
    """
    domain = domain_for(ring, r, beta)
    cube, weighted = b3(beta, ring=domain.ring), k2(r, ring=domain.ring)
    node = dagger_node(Kronecker((cube._node, weighted._node)), weighted.order)
    call = Description(k6, *weighted._description.arguments, **cube._description.options)
    return Matrix(node, domain, call)
