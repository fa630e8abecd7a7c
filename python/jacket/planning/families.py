"""The families of matrices that a call can name, with one member for each order."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from jacket._checks import as_order, is_power_of_two
from jacket._types import HalfSpectrum
from jacket.matrices.combinators import in_ring, single_element
from jacket.matrices.families import fourier, reverse_jacket, sylvester
from jacket.matrices.interface import for_right_products, identity_of
from jacket.matrices.matrix import Matrix
from jacket.matrices.operator import Operator
from jacket.rings import Ring, domain_for

_IMMUTABLE = (int, float, type(None), np.float64, complex, np.int64, np.float32, np.complex128)


class Family:
    """`member(order, ring, parameter)` makes a matrix. Exported PyTorch programs store the name."""

    __slots__ = ("half_spectrum", "member", "name")

    def __init__(
        self,
        name: str,
        member: Callable[[int, Ring, Any], Operator],
        half_spectrum: HalfSpectrum = None,
    ) -> None:
        self.name, self.member, self.half_spectrum = name, member, half_spectrum


class JacketParameter(NamedTuple):
    weight: Any
    dft_order: int | None
    identity: object
    """This tells weights apart that compare as equal, such as 2 and 2.0."""


class Scale(NamedTuple):
    """A number that multiplies a call's result."""

    value: Any
    identity: object


class ScaledWalsh(NamedTuple):
    """The parameter of a WHT that has a scale. That of any other WHT is just its ordering."""

    ordering: Any
    scale: Scale


def _walsh(order: int, ring: Ring, parameter: Any) -> Matrix:
    if not is_power_of_two(order):
        blocks = f" transform blocks with block={order & -order}," if order % 2 == 0 else ""
        raise ValueError(
            f"the WHT needs a length that is a power of two, not {order};{blocks} pad with "
            f"n={1 << order.bit_length()}, or use jk.ght(x, jk.real_hadamard({order}))"
        )
    return sylvester(
        order, parameter.ordering if isinstance(parameter, ScaledWalsh) else parameter, ring=ring
    )


def _fourier(order: int, ring: Ring, _: None) -> Matrix:
    return fourier(order, ring=ring)


def _real_fourier(order: int, ring: Ring, _: None) -> Matrix:
    if ring is not None:
        raise TypeError(
            f"a real DFT takes real or complex numbers, not {domain_for(ring)}; use dft"
        )
    return fourier(order)


def _jacket(order: int, ring: Ring, parameter: JacketParameter) -> Matrix:
    return reverse_jacket(order, parameter.weight, parameter.dft_order, ring=ring)


def _given(_order: int, ring: Ring, matrix: Operator) -> Operator:
    if (moved := in_ring(matrix, ring)) is None:
        raise TypeError(
            f"mixed rings: an array is over {domain_for(ring)} and the matrix over "
            f"{domain_for(matrix.ring)}; pass ring= to the matrix's constructor"
        )
    return moved


WALSH = Family("walsh", _walsh)
FOURIER = Family("fourier", _fourier)
TO_HALF = Family("to half", _real_fourier, "result")
FROM_HALF = Family("from half", _real_fourier, "input")
JACKET = Family("jacket", _jacket)
GIVEN = Family("given", _given)
"""The call's parameter is the operator itself."""
ON_THE_RIGHT = Family("given", lambda *arguments: for_right_products(_given(*arguments)))
"""The same for `x @ M`."""


# Making a named tuple takes a third as long as a short transform, so the latest are kept.
@lru_cache(maxsize=64, typed=True)
def _jacket_parameter(weight: Any, dft_order: int | None) -> JacketParameter:
    return JacketParameter(weight, dft_order, type(weight))


@lru_cache(maxsize=64, typed=True)
def _scaled_walsh(ordering: str, scale: Any) -> ScaledWalsh:
    return ScaledWalsh(ordering, Scale(scale, type(scale)))


def jacket_arguments(weight: Any, dft_order: Any, ring: Ring) -> tuple[Ring, JacketParameter]:
    """The ring and the parameter of a reverse jacket transform."""
    if dft_order is not None:
        dft_order = as_order(dft_order, "dft_order")
    if type(weight) in _IMMUTABLE:
        return ring, _jacket_parameter(weight, dft_order)
    # A tensor or an array may change, so its value is taken now.
    domain = domain_for(ring, weight)
    weight = domain.scalar(weight, "the weight r")
    parameter = JacketParameter(weight, dft_order, (type(weight), identity_of(weight)))
    return ring if domain.ring is object else domain.ring, parameter


def scaled_arguments(ordering: Any, scale: Any, ring: Ring) -> tuple[Ring, ScaledWalsh]:
    """The ring and the parameter of a WHT with a scale."""
    if type(scale) in _IMMUTABLE and type(ordering) is str:
        return ring, _scaled_walsh(ordering, scale)
    # A tensor or an array may change, so its value is taken now.
    domain = domain_for(ring, scale)
    value = single_element(scale, domain, "scale").item()
    return domain.ring, ScaledWalsh(ordering, Scale(value, (type(value), identity_of(value))))
