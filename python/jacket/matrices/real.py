"""Real Hadamard matrices of every order that can be built from Sylvester's and the cores."""

from __future__ import annotations

import itertools
from collections.abc import Callable
from functools import lru_cache, partial

import numpy as np

from jacket._checks import as_order, is_power_of_two
from jacket._exports import public
from jacket.matrices.cores import core, is_first_core, opposite_columns, paley_field
from jacket.matrices.description import Description
from jacket.matrices.families import sylvester
from jacket.matrices.matrix import Matrix
from jacket.matrices.nodes import Node, Rearranged, Side, Signs
from jacket.matrices.products import tensor_product
from jacket.rings import Ring, domain_for
from jacket.rings.primes import divisors

_LARGEST_CORE = 2**24


def _cost(size: int) -> int:
    """In proportion to measured times. The three smallest cores have kernels of their own."""
    return 5 * size if size in (12, 20, 28) else 120 + 6 * size


@lru_cache(maxsize=4096)
def _cheapest_cores(order: int, has_core: Callable[[int], object]) -> tuple[int, ...] | None:
    """The cores of the fastest product. Stored matrices depend on this choice: never change it."""
    if is_power_of_two(order):
        return ()
    options = [
        tuple(sorted((size, *rest), reverse=True))
        for size in divisors(order)
        if size % 4 == 0 and size <= _LARGEST_CORE and not is_power_of_two(size) and has_core(size)
        if (rest := _cheapest_cores(order // size, has_core)) is not None
    ]
    return min(options, key=lambda cores: (sum(map(_cost, cores)), cores), default=None)


def _cores(order: int, *, symmetric: bool) -> tuple[int, ...] | None:
    """Later cores serve only the orders that the first do not, so that no matrix changes."""
    kinds = [paley_field] if symmetric else [is_first_core, core]
    choices = (_cheapest_cores(order, has_core) for has_core in kinds)
    return next((cores for cores in choices if cores is not None), None)


def _core_node(order: int, *, symmetric: bool) -> Node:
    rule, field = core(order), paley_field(order)
    assert rule is not None
    node = Signs(order, rule, field)
    if symmetric and field == order - 1:
        return Rearranged(node, Side(), Side(partial(opposite_columns, size=order - 1)))
    return node


def _refusal(order: int, *, symmetric: bool) -> ValueError:
    def nearest(step: int) -> int:
        sizes = itertools.count(order + step, step)
        return next(size for size in sizes if _cores(size, symmetric=symmetric) is not None)

    cause = (
        "none exists, as an order above 2 must be a multiple of 4"
        if order % 4
        else "no construction of one is known here"
    )
    if order > _LARGEST_CORE:  # Out here, the nearest would take too long to find.
        near = f"{1 << order.bit_length() - 1} is one that works"
    else:
        near = f"the nearest that work are {nearest(-1)} and {nearest(1)}"
    kind = "symmetric" if symmetric else "real"
    return ValueError(f"no {kind} Hadamard matrix of order {order}: {cause}; {near}")


@public
def real_hadamard(n: int, *, symmetric: bool = False, ring: Ring = None) -> Matrix:
    """A Hadamard matrix of ±1, for an order that need not be a power of two.

    It is the Kronecker product of Sylvester's matrix with the cores that run fastest. Its first row
    and column are all 1. An order gives the same matrix in every release.

    Args:
        n: The order. Every multiple of 4 up to 664 works, and so do most larger ones that have a
            large power of two as a factor.
        symmetric: If true, the matrix is symmetric, so its transform with `norm="ortho"` undoes
            itself. Fewer orders have such a matrix.
        ring: The ring of the entries: a `Zmod`, a `galois.GF` class or `object`. By default they
            are ordinary numbers.

    Returns:
        The `Matrix`.

    Raises:
        ValueError: If jacket has no matrix of that order. The message names the nearest orders that
            work.

    See Also:
        `sylvester`, `rotation`

    Examples:
        >>> jk.real_hadamard(768).factors
        (real_hadamard(12), sylvester(64))
        >>> H = jk.real_hadamard(12, symmetric=True).dense()
        >>> np.array_equal(H, H.T)
        True
    """
    order, domain = as_order(n), domain_for(ring)
    if not isinstance(symmetric, (bool, np.bool_)):
        raise TypeError(f"symmetric must be True or False, not {symmetric!r}")
    cores = _cores(order, symmetric=symmetric)
    if cores is None:
        raise _refusal(order, symmetric=symmetric)
    domain.require_order(order)
    call = Description(real_hadamard, order, symmetric=bool(symmetric) or None, ring=domain)
    if cores == (order,):
        return Matrix(_core_node(order, symmetric=symmetric), domain, call)
    factors = [real_hadamard(size, symmetric=symmetric, ring=ring) for size in cores]
    for size in cores:
        order //= size
    if order > 1 or not factors:
        factors.append(sylvester(order, ring=ring))
    return tensor_product(factors, domain, call)
