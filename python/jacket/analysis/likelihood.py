"""Guesses what a matrix's tensor factors are like, from how many partners its rows have.

Row a ⊗ b has a's number of partners times b's, so the tally of those numbers is a product of two
tallies. They are counted on a sample of columns, so this guides a search and proves nothing.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from jacket._checks import Array, packed
from jacket.analysis.budget import Budget
from jacket.analysis.normalised import Normalised
from jacket.rings.primes import divisors

Tally = Counter[int]
"""How many rows have each number of partners."""


@dataclass(frozen=True)
class Guess:
    inner_rows: Array
    """Whether each row may be 1 ⊗ b."""
    outer_rows: list[tuple[Array, int]]
    """Sets of rows, and how many of each are a ⊗ 1."""


def _product(outer: Tally, inner: Tally) -> Tally:
    tally: Tally = Counter()
    for a, rows in outer.items():
        tally.update({a * b: rows * others for b, others in inner.items()})
    return tally


def _factors(
    whole: Tally, outer: Tally, inner: Tally, budget: Budget
) -> Iterator[tuple[Tally, Tally]]:
    """Grows these two, which have their groups' rows, until their product is the whole.

    The largest number that they leave unexplained is that of some rows a ⊗ g or g ⊗ b, with g in
    a group. Each number is shared by whole cosets of the group.
    """
    budget.spend(0)
    outer_order, inner_order, explained = max(outer), max(inner), _product(outer, inner)
    if outer.total() > outer_order or inner.total() > inner_order or not explained <= whole:
        return
    if explained == whole:
        if len(outer) > 1 and len(inner) > 1:  # A factor that is a group has a short cut.
            yield outer, inner
        return
    partners, rows = max((whole - explained).items())
    cosets = rows // explained[outer_order * inner_order]
    least = cosets if partners % inner_order else 0
    most = 0 if partners % outer_order else min(cosets, inner_order)
    for of_inner in range(least, most + 1) if cosets else ():
        more_outer = Counter({partners // inner_order: (cosets - of_inner) * outer[outer_order]})
        more_inner = Counter({partners // outer_order: of_inner * inner[inner_order]})
        yield from _factors(whole, outer + more_outer, inner + more_inner, budget)


def guesses(matrix: Normalised, size: int, budget: Budget) -> list[Guess]:
    """Each way in which an inner factor of this order would explain the tally."""
    counts, share = matrix.partner_counts, matrix.order // size
    whole = Counter(counts.tolist())
    group = whole[matrix.order]
    return [
        Guess(
            np.isin(counts, [share * partners for partners in inner]),
            [(packed(counts == size * partners), rows) for partners, rows in outer.items()],
        )
        for k in divisors(group)
        for outer, inner in _factors(
            whole, Counter({share: group // k}), Counter({size: k}), budget
        )
    ]
