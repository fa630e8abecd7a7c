"""Real Hadamard matrices of every order that can be built from Sylvester's and the cores."""

from __future__ import annotations

import itertools
from functools import lru_cache

from jacket._checks import as_order, is_power_of_two, public
from jacket.matrices.cores import core, paley_field
from jacket.matrices.description import Description
from jacket.matrices.families import sylvester
from jacket.matrices.matrix import Matrix
from jacket.matrices.nodes import Signs
from jacket.matrices.products import tensor_product
from jacket.rings import Ring, domain_for
from jacket.rings.primes import divisors

_LARGEST_CORE = 2**24


def _cost(size: int) -> int:
    """In proportion to measured times. The three smallest cores have kernels of their own."""
    return 5 * size if size in (12, 20, 28) else 120 + 6 * size


@lru_cache(maxsize=4096)
def _cheapest_cores(order: int) -> tuple[int, ...] | None:
    """The cores of the fastest product. Stored matrices depend on this choice: never change it."""
    if is_power_of_two(order):
        return ()
    options = [
        tuple(sorted((size, *rest), reverse=True))
        for size in divisors(order)
        if size % 4 == 0 and size <= _LARGEST_CORE and not is_power_of_two(size) and core(size)
        if (rest := _cheapest_cores(order // size)) is not None
    ]
    return min(options, key=lambda cores: (sum(map(_cost, cores)), cores), default=None)


def _refusal(order: int) -> ValueError:
    def nearest(step: int) -> int:
        sizes = itertools.count(order + step, step)
        return next(size for size in sizes if _cheapest_cores(size) is not None)

    cause = (
        "none exists, as an order above 2 must be a multiple of 4"
        if order % 4
        else "no construction of one is known here"
    )
    if order > _LARGEST_CORE:  # Out here, the nearest would take too long to find.
        near = f"{1 << order.bit_length() - 1} is one that works"
    else:
        near = f"the nearest that work are {nearest(-1)} and {nearest(1)}"
    return ValueError(f"no real Hadamard matrix of order {order}: {cause}; {near}")


@public
def real_hadamard(n: int, *, ring: Ring = None) -> Matrix:
    """A normalised ±1 Hadamard matrix: the fastest product of cores and Sylvester's matrix.

    The cores are Paley's two kinds over every prime power, and those of orders 92, 116, 156,
    172, 188, 236, 260, 356 and 428. That covers every multiple of 4 to 264. Any other order
    gets a ValueError that names the nearest that work.

    >>> jk.real_hadamard(768).factors
    (real_hadamard(12), sylvester(64))
    """
    order, domain = as_order(n), domain_for(ring)
    cores = _cheapest_cores(order)
    if cores is None:
        raise _refusal(order)
    domain.require_order(order)
    call = Description(real_hadamard, order, ring=domain)
    if cores == (order,) and (rule := core(order)):
        return Matrix(Signs(order, rule, paley_field(order)), domain, call)
    factors = [real_hadamard(size, ring=ring) for size in cores]
    for size in cores:
        order //= size
    if order > 1 or not factors:
        factors.append(sylvester(order, ring=ring))
    return tensor_product(factors, domain, call)
