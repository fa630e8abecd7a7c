"""Tensor decomposition: into primary jacket matrices, and into the smallest GBH factors."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Any

import numpy as np

from jacket._checks import Array
from jacket._exports import public
from jacket.analysis.budget import DEFAULT_BUDGET, Budget, SearchBudgetError
from jacket.analysis.circulants import as_circulant
from jacket.analysis.labels import TooManyValuesError, snapped
from jacket.analysis.likelihood import guesses
from jacket.analysis.normalised import Normalised, moved_first, normalised
from jacket.analysis.properties import Subject, border_scales, jacket_order
from jacket.analysis.recognition import Named, as_fourier, irreducible_table, recognise, table_of
from jacket.analysis.splitting import Guide, Split, cyclic_splits, searched_splits, unguided
from jacket.analysis.twiddles import twiddled_split
from jacket.matrices.combinators import compose, diagonal, identity
from jacket.matrices.interface import node_of
from jacket.matrices.matrix import Matrix
from jacket.matrices.nodes import Table
from jacket.matrices.products import kron, rearranged, structure_tolerance
from jacket.matrices.tables import DOUBLE_TOLERANCE, allowed_move
from jacket.rings import NUMBERS, Ring
from jacket.rings.primes import divisors, prime_factors

_TRIAL_STEPS = 1000
_NORMALISED_ERROR = 4
"""A normalised entry is a ratio of four entries, and has the errors of them all."""

Splitter = Callable[[Normalised], Split | None]


@dataclass(frozen=True)
class _Tensor:
    """Entry (rows[i, j, …], columns[k, l, …]) is factors[0][i, k] times factors[1][j, l] …."""

    factors: list[Named]
    rows: Array
    columns: Array

    def in_order(self, axes: list[int]) -> tuple[list[Matrix], Array, Array]:
        rows = self.rows[np.ix_(*(factor.rows for factor in self.factors))]
        columns = self.columns[np.ix_(*(factor.columns for factor in self.factors))]
        matrices = [self.factors[axis].matrix for axis in axes]
        return matrices, rows.transpose(axes).ravel(), columns.transpose(axes).ravel()

    def arranged(self) -> tuple[list[Matrix], Array, Array]:
        """In the order that needs no permutation if there is one, else in the fastest."""
        axes = range(len(self.factors))
        strides = [self.rows[tuple(-int(axis == k) for k in axes)] for axis in axes]
        natural = self.in_order(sorted(axes, key=lambda axis: -strides[axis]))
        if all((np.diff(lines) == 1).all() for lines in natural[1:]):
            return natural
        return self.in_order(sorted(axes, key=lambda axis: _place(self.factors[axis].matrix)))


def _place(factor: Matrix) -> int:
    """Large factors are quickest with long strides, but a dense product is with none."""
    is_dense = isinstance(node_of(factor), Table) and factor.dtype.kind in "fc"
    return factor.order if is_dense else -factor.order


def _tensor(matrix: Normalised, split_of: Splitter, name: Callable[[Normalised], Named]) -> _Tensor:
    split = split_of(matrix)
    if split is None:
        return _Tensor([name(matrix)], np.arange(matrix.order), np.arange(matrix.order))
    outer, inner = _tensor(split.outer, split_of, name), _tensor(split.inner, split_of, name)
    return _Tensor(
        outer.factors + inner.factors,
        split.rows[outer.rows][..., inner.rows],
        split.columns[outer.columns][..., inner.columns],
    )


def _inner_orders(order: int, unit: int = 1) -> list[int]:
    """Of the smaller factor, where both orders are multiples of `unit`."""
    return [k for k in divisors(order)[1:] if k * k <= order and k % unit == order // k % unit == 0]


def _splits(
    matrix: Normalised, sizes: list[int], budget: Budget, guide: Guide = unguided
) -> Iterator[Split]:
    """Every split into two factors whose inner has one of these orders, after any quicker ones."""
    if not sizes or (len(set(prime_factors(matrix.order))) == 1 and as_fourier(matrix)):
        return  # A cyclic group of prime-power order is no direct product.
    yield from cyclic_splits(matrix, budget)
    yield from searched_splits(matrix, sizes, budget, guide)


def _width(matrix: Normalised) -> int:
    return min(len(matrix.sign_rows()), len(matrix.transposed.sign_rows())) // 2


def _jacket_splitter(budget: Budget) -> Splitter:
    def split_of(matrix: Normalised) -> Split | None:
        if _width(matrix) == 1:  # The paper's lemma: a product has width 2 or more.
            return None
        splits = _splits(matrix, _inner_orders(matrix.order, 2), budget)
        return next(
            (split for split in splits if _width(split.outer) and _width(split.inner)), None
        )

    return split_of


def _jacket_form(subject: Subject) -> tuple[Normalised, Array, Array]:
    rows, columns = (moved_first(len(subject.entries), one) for one, _ in subject.jacket_lines())
    return normalised(subject, rows, columns), rows, columns


@public
@dataclass(frozen=True, eq=False)
class Decomposition:
    """What `decompose` finds for a jacket matrix K: `K[np.ix_(rows, cols)]` is `kron(*factors)`.

    Args:
        factors: The primary jacket matrices.
        rows: The order of K's rows in their product.
        cols: The order of K's columns in their product.
    """

    factors: tuple[Matrix, ...]
    rows: Array
    cols: Array


@public
def decompose(
    matrix: Any, *, tol: float | None = None, ring: Ring = None, budget: int = DEFAULT_BUDGET
) -> Decomposition:
    """Writes a jacket matrix as a Kronecker product of primary jacket matrices.

    The factors need not be unique.

    Args:
        matrix: A jacket matrix K, with its rows and columns in any order.
        tol: The relative error of each entry. By default it is 1e-10, or 2e-6 for single precision.
        ring: The ring of the entries. A galois array or an array of objects needs none.
        budget: How many steps the search may take. The default allows some seconds.

    Returns:
        A `Decomposition`, for which `K[np.ix_(rows, cols)]` is `kron(*factors)`.

    Raises:
        ValueError: If no order of the rows and columns gives a jacket matrix.
        SearchBudgetError: If the budget runs out before the answer is certain.

    See Also:
        `factorise`, `is_primary`

    Examples:
        >>> K = jk.kron(jk.k2(3), jk.k1()).dense()[::-1]
        >>> found = jk.decompose(K)
        >>> sorted(factor.order for factor in found.factors)
        [2, 4]
        >>> np.array_equal(K[np.ix_(found.rows, found.cols)], jk.kron(*found.factors))
        True
    """
    subject = Subject.of(matrix, tol, ring)
    subject.require_commuting("decompose")

    def name(factor: Normalised) -> Named:
        named = recognise(factor) or Named.in_order(
            table_of(factor, _NORMALISED_ERROR * subject.tol)
        )
        ordered = factor.part(named.rows, named.columns)
        rows, columns = (
            jacket_order(factor.order, 0, side.sign_rows())
            for side in (ordered, ordered.transposed)
        )
        return Named(
            rearranged(named.matrix, rows, columns), named.rows[rows], named.columns[columns]
        )

    labelled, rows, columns = _jacket_form(subject)
    factors, row_order, column_order = _tensor(
        labelled, _jacket_splitter(Budget(budget)), name
    ).arranged()
    return Decomposition(tuple(factors), rows[row_order], columns[column_order])


@public
def is_primary(
    matrix: Any, *, tol: float | None = None, ring: Ring = None, budget: int = DEFAULT_BUDGET
) -> bool:
    """Tests whether a jacket matrix is primary.

    It is primary if no order of its rows and columns makes it a Kronecker product of two jacket
    matrices. The answer is a proof: either the width is 1, or a complete search has ended.

    Args:
        matrix: A jacket matrix, with its rows and columns in any order.
        tol: The relative error of each entry. By default it is 1e-10, or 2e-6 for single precision.
        ring: The ring of the entries. A galois array or an array of objects needs none.
        budget: How many steps the search may take. The default allows some seconds.

    Returns:
        True or False.

    Raises:
        SearchBudgetError: If the budget runs out before the answer is certain.

    See Also:
        `decompose`, `jacket_width`

    Examples:
        >>> jk.is_primary(jk.real_hadamard(12)), jk.is_primary(jk.k2(1))
        (True, False)
    """
    subject, steps = Subject.of(matrix, tol, ring), Budget(budget)
    if min(len(signs) for _, signs in subject.jacket_lines()) < 4:
        return True
    subject.require_commuting("is_primary, beyond width 1,")
    return _jacket_splitter(steps)(_jacket_form(subject)[0]) is None


class _Factoriser:
    """Tensor factors first. What has none is a known matrix, a twiddled product, or a table."""

    def __init__(self, tol: float, budget: int) -> None:
        self._tol = tol
        self._for_tensors = Budget(budget)
        self._steps = budget
        self._trial_steps = min(budget, _TRIAL_STEPS + budget // 64)
        self._for_twiddles = Budget(budget // 4 + 1)
        self._unproved: set[Normalised] = set()

    def factors(self, matrix: Normalised) -> tuple[list[Matrix], Array, Array]:
        return _tensor(matrix, self._split, self._name).arranged()

    def _split(self, matrix: Normalised) -> Split | None:
        """Most searches end soon. One that does not goes on only among likely factors."""
        sizes = _inner_orders(matrix.order)
        with contextlib.suppress(SearchBudgetError):
            return next(_splits(matrix, sizes, Budget(self._trial_steps)), None)
        self._unproved.add(matrix)
        self._trial_steps = self._trial_steps // 2 + 1
        try:
            guide = cache(partial(guesses, budget=self._for_tensors))
            return next(_splits(matrix, sizes, self._for_tensors, guide), None)
        except SearchBudgetError:
            self._steps = self._steps // 8 + 1  # Smaller parts still deserve a search.
            self._for_tensors = Budget(self._steps)
            return None

    def _name(self, matrix: Normalised) -> Named:
        if named := recognise(matrix):
            return named
        finished, split = matrix not in self._unproved, None
        try:
            split = twiddled_split(matrix, self._for_twiddles)
        except SearchBudgetError:
            finished = False
        if split is None:
            return Named.in_order(table_of(matrix, self._tol, finished=finished))

        # Each factor's own order of lines goes into the whole's, which leaves none between them.
        (outer, i, j), (inner, a, b) = map(self.factors, (split.outer, split.inner))
        rows, columns = split.rows[np.ix_(i, a)], split.columns[np.ix_(j, b)]
        twiddles = matrix.book.values[matrix.labels[split.rows[0, a], split.columns[j, :1]]]
        ring = matrix.book.domain.ring
        chain = compose(
            kron(*outer, identity(len(a), ring=ring)),
            diagonal(twiddles.ravel(), ring=ring),
            kron(identity(len(i), ring=ring), *inner),
        )
        ordered = matrix.part(rows.ravel(), columns.ravel())
        table = table_of(ordered, self._tol, finished=finished, faster=chain)
        return Named(table, rows.ravel(), columns.ravel())


def _tidy_scales(subject: Subject, scales: Array) -> Array:
    if subject.domain is not NUMBERS:
        return scales
    if NUMBERS.equal(scales, scales[:1], 2 * subject.tol).all():
        scales = np.full_like(scales, scales[0])
    distinct, places = np.unique(scales, return_inverse=True)
    return np.asarray(snapped(distinct, 2 * subject.tol)[places])


def _is_better_as_given(subject: Subject, normalised: Table) -> bool:
    """The entries as they were given need no scales, but normalising may have shown structure."""

    def convolves(entries: Array, tol: float) -> bool:
        circulant = as_circulant(entries, subject.domain, tol)
        return circulant is not None and circulant.is_quicker

    if normalised.faster or convolves(
        normalised.entries, allowed_move(normalised.entries, normalised.tol)
    ):
        return False
    is_signs = subject.domain.is_sign(normalised.entries).all()
    return not is_signs or convolves(subject.entries, subject.tol)


@public
def factorise(
    matrix: Any, *, tol: float | None = None, ring: Ring = None, budget: int = DEFAULT_BUDGET
) -> Matrix:
    """Finds the structure in a matrix's entries that makes its transform fast.

    It finds the smallest Kronecker factors, however the rows and columns were shuffled and scaled.
    It also finds DFTs, twiddled products A[i,j]·D[j,a]·B[a,b], and circulants in natural order.

    Args:
        matrix: A `Matrix`, or an array that is a generalised Butson Hadamard (GBH) matrix.
        tol: The relative error of each entry. Entries that are this near to roots of unity become
            those roots. If it is not given, no entry moves by more than rounding.
        ring: The ring of the entries. A galois array or an array of objects needs none.
        budget: How many steps the search may take. If they run out, it uses what it has found, and
            `str(plan)` says so.

    Returns:
        A `Matrix` with the same entries, whose `factors` are those that were found.

    Raises:
        ValueError: If the array is not GBH.

    See Also:
        `decompose`, `plan`

    Examples:
        >>> shuffled = jk.fourier(12).dense()[::-1, [3, 1, 4, 0, 5, 9, 2, 6, 8, 7, 11, 10]]
        >>> jk.factorise(shuffled).factors
        (fourier(4), fourier(3))
    """
    subject = Subject.of(matrix, tol, ring)
    subject.require_commuting("factorise")
    given = subject.tol
    if tol is None:
        rounding = allowed_move(subject.entries, DOUBLE_TOLERANCE)
        subject = replace(subject, tol=max(structure_tolerance(node_of(subject.matrix)), rounding))
    factoriser = _Factoriser(max(given, _NORMALISED_ERROR * subject.tol), budget)
    order, domain = len(subject.entries), subject.domain

    # Lines that are all 1 already, if there are any, make scaling unnecessary.
    rows, columns = (
        moved_first(order, ones[0] if ones.size else 0) for ones in subject.lines(signs=False)
    )
    try:
        labelled = normalised(subject, rows, columns)
    except TooManyValuesError:
        return irreducible_table(subject.entries, domain, given, finished=False)
    factors, row_order, column_order = factoriser.factors(labelled)
    node = node_of(factors[0])
    if len(factors) == 1 and isinstance(node, Table) and _is_better_as_given(subject, node):
        finished = node.search == "finished"
        return irreducible_table(subject.entries, domain, given, finished=finished)
    row_scales, column_scales = border_scales(subject, rows[0], columns[0])
    return rearranged(
        kron(*factors),
        np.argsort(rows[row_order]),
        np.argsort(columns[column_order]),
        row_scales=_tidy_scales(subject, row_scales),
        col_scales=_tidy_scales(subject, column_scales),
    )
