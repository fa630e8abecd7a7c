"""Random rotations of any order. People store rotated vectors, so no entry may ever change."""

from __future__ import annotations

import math
from functools import partial
from itertools import chain

import numpy as np

from jacket._checks import Array, as_order
from jacket._exports import public
from jacket._limits import require_memory
from jacket.matrices.blocks import block_diagonal
from jacket.matrices.combinators import compose, identity, scaled, select
from jacket.matrices.description import Description
from jacket.matrices.families import sylvester
from jacket.matrices.nodes import Dense, Node, Transposed, adopted
from jacket.matrices.operator import Operator
from jacket.matrices.products import as_seed, random_words, randomised
from jacket.rings import NUMBERS

_SHORTEST_FAST = 64
"""Below this order, products of Hadamard matrices have too few different entries."""


def _uniform(seed: int, count: int) -> Array:
    """Numbers between 0 and 1, which are neither."""
    return np.asarray(((random_words(seed, np.arange(count)) >> np.uint64(12)) + 0.5) / 2**52)


def _by_reflections(order: int, seed: int) -> Array:
    """A uniformly random orthogonal matrix. Step k takes axis k to a random unit vector."""
    radii, angles = _uniform(seed, 2 * order**2).reshape(2, order, order)
    normal = np.sqrt(-2 * np.log(radii)) * np.cos(math.tau * angles)
    entries = np.eye(order)
    for k in range(order):
        mirror, sign = normal[k, k:].copy(), math.copysign(1, normal[k, k])
        mirror[0] += sign * np.linalg.norm(mirror)
        mirror /= np.linalg.norm(mirror)
        entries[:, k:] = sign * (2 * np.outer(entries[:, k:] @ mirror, mirror) - entries[:, k:])
    return entries


def _interleaved(outer: Array, inner: Array, seed: int) -> Array:
    """Both in their order, with a few runs of the second between runs of the first."""
    runs = min(max((len(outer) + len(inner)) // 128, 1), 16)
    draws = [int(word) for word in random_words(seed, np.arange(2 * runs - 1))]
    outer_runs = np.split(outer, sorted(draw % (len(outer) + 1) for draw in draws[:runs]))
    inner_runs = np.split(inner, sorted(draw % (len(inner) + 1) for draw in draws[runs:]))
    return np.concatenate([outer_runs[0], *chain(*zip(inner_runs, outer_runs[1:], strict=True))])


def _shuffle(order: int, window: int, seeds: list[int]) -> Array:
    """The permutation between the two rounds.

    After a round, the energy is even within the first `order - window` values, and within the
    rest. This gives the first window its fair share of each, so the next round evens it all out.
    """
    head = order - window
    share = (head * window + order // 2) // order
    first, rest = np.split(np.arange(order), [head])
    return np.concatenate(
        [
            _interleaved(rest[: window - share], first[:share], seeds[0]),
            _interleaved(rest[window - share :], first[share:], seeds[1]),
        ]
    )


def _by_transforms(order: int, seed: int) -> Operator:
    window = 1 << (order.bit_length() - 1)
    seeds = [int(word) for word in random_words(seed, np.arange(6))]
    walsh = [scaled(randomised(sylvester(window), one), window**-0.5) for one in seeds[:4]]
    if window == order:
        return compose(walsh[2], walsh[1], walsh[0])
    require_memory(64 * order, f"a rotation of order {order}", "use a power of two")
    beside = identity(order - window)
    return compose(
        block_diagonal(beside, walsh[3]),
        block_diagonal(walsh[2], beside),
        select(_shuffle(order, window, seeds[4:]), order),
        block_diagonal(beside, walsh[1]),
        block_diagonal(walsh[0], beside),
    )


@public
def rotation(n: int, seed: int) -> Operator:
    """A pseudo-random orthonormal matrix of any order, which takes about n log n steps.

    It spreads any input over all the outputs, about as a uniformly random orthogonal matrix does.
    Its determinant may be 1 or -1.

    Args:
        n: The order, from 1 up. Signals need no padding.
        seed: An integer from 0 to 2^64 - 1. The entries for an order and a seed never change.

    Returns:
        An operator over the real numbers, whose `T` undoes it.

    See Also:
        `randomised`, `real_hadamard`

    Examples:
        >>> R = jk.rotation(150, seed=1)
        >>> y = R @ np.eye(150)[0]
        >>> bool(abs(y).max() < 0.4), np.allclose(R.T @ y, np.eye(150)[0])
        (True, True)
    """
    order, seed = as_order(n), as_seed(seed)
    node: Node
    if order < _SHORTEST_FAST:
        node = Dense((order, order), partial(adopted, _by_reflections(order, seed)))
    else:
        node = _by_transforms(order, seed)._node
    description = Description(rotation, order, seed)
    transpose = Operator(Transposed(node, inverted=False), NUMBERS, description)
    return Operator(node, NUMBERS, description, invert=lambda: transpose)
