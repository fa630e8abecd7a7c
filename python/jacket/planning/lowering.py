"""Turns an expression into stages."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from copy import copy
from itertools import groupby
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from jacket import _core
from jacket._checks import Array
from jacket._limits import require_memory
from jacket._types import HalfSpectrum
from jacket.matrices import nodes
from jacket.matrices.composition import Composition
from jacket.matrices.interface import matrix_of, node_of
from jacket.matrices.matrix import Matrix
from jacket.matrices.operator import Operator
from jacket.matrices.tables import allowed_move
from jacket.planning.selections import selection_stages
from jacket.planning.simplify import scale_stage, simplify
from jacket.planning.stages import WITH_ROOT, Kind, Stage, with_blocks
from jacket.rings import INTEGERS, NUMBERS, OBJECTS, Domain, Root
from jacket.rings.finite import FiniteDomain

_factorised: WeakKeyDictionary[nodes.Table, Matrix] = WeakKeyDictionary()


_Step = Stage | tuple["_Lowering", nodes.Node]
"""A stage, or a part of the expression with the way in which it is to be lowered."""


class _Lowering(NamedTuple):
    """Lowers M, or its transpose, with its entries as they are or inverted."""

    domain: Domain
    transposed: bool
    inverted: bool
    reverses: bool
    """Whether the factors of an entry meet the input in the opposite order to that in M x."""
    conjugated: bool = False
    stride: int = 1
    search_cut_short: bool = False

    def lower(self, node: nodes.Node) -> tuple[list[Stage], bool]:
        """The stages, and whether any part of the expression is built on a root of unity.

        This keeps its own stack, because an expression that was built in a loop is deep.
        """
        stages, has_roots = [], False
        pending: list[tuple[_Lowering, Iterator[_Step]]] = [(self, iter([(self, node)]))]
        while pending:
            lowering, steps = pending[-1]
            for step in steps:
                if isinstance(step, Stage):
                    stages.append(lowering.placed(step))
                    continue
                inner, part = step
                for one in nodes.nodes_in(part) if type(part) is nodes.DirectSum else (part,):
                    has_roots = has_roots or hasattr(one, "root")
                pending.append((inner, iter(_STEPS[type(part)](inner, part))))
                break
            else:
                pending.pop()
        return stages, has_roots

    def placed(self, stage: Stage) -> Stage:
        if self.conjugated:
            stage = self._conjugated(stage)
        if self.stride == 1 and not self.search_cut_short:
            return stage
        stride = stage.stride * self.stride
        return stage._replace(stride=stride, search_cut_short=self.search_cut_short)

    def _entries(self, values: Array) -> Array:
        return self.domain.invert(values) if self.inverted else values

    def _root(self, root: Root) -> Root:
        return self.domain.root_power(root, -1) if self.inverted else root

    def _conjugated(self, stage: Stage) -> Stage:
        if stage.has_root and not isinstance(self.domain, FiniteDomain):
            return stage._replace(root=self.domain.root_power(stage.root, -1))
        if stage.has_constants:
            return stage._replace(values=self.domain.conjugate(stage.values))
        return stage

    # Each public method from here on gives the steps of one kind of node.

    def sylvester(self, node: nodes.Sylvester) -> list[Stage]:
        walsh = [Stage("walsh", node.order)] if node.order > 1 else []
        if node.ordering == "natural" or node.order <= 2:
            return walsh
        # The matrix is symmetric, so its permutation can come first, where it is a copy.
        return [Stage("sequency" if node.ordering == "sequency" else "dyadic", node.order), *walsh]

    def centre_weighted(self, node: nodes.CentreWeighted) -> list[Stage]:
        weight = self._entries(self.domain.array([node.weight]))
        return [Stage("centre_weighted", 4, values=weight)]

    def quadriphase(self, node: nodes.Quadriphase) -> list[Stage]:
        return [Stage("quadriphase", 8, root=self._root(node.root))]

    def back_circulant(self, node: nodes.BackCirculant) -> list[Stage]:
        terms = self._entries(self.domain.array(node.entries))
        return [Stage("back_circulant", node.order, values=terms)]

    def diagonal(self, node: nodes.Diagonal) -> list[Stage]:
        return self._scales(node.side, node.order, may_vanish=True)

    def selection(self, node: nodes.Selection) -> list[Stage]:
        return selection_stages(node.indices, node.width, transposed=self.transposed)

    def dense(self, node: nodes.Dense) -> list[Stage]:
        entries = node.entries_in(self.domain)
        return dense_stages(entries.T if self.transposed else entries, self.domain)

    def direct_sum(self, node: nodes.DirectSum) -> list[Stage]:
        """A run of equal blocks is one block, whose stages act on each of them in turn."""
        inner, blocks = self._replace(stride=1), []
        for block, run in groupby(node.blocks):
            taken = (block.order if self.transposed else block.width) * len(list(run))
            blocks.append((taken, tuple(inner.lower(block)[0])))
        if not any(stages for _, stages in blocks):
            return []
        order, taken = (node.width, node.order) if self.transposed else (node.order, node.width)
        return [Stage("direct_sum", order, taken=taken, blocks=tuple(blocks))]

    def composition(self, node: Composition) -> list[_Step]:
        return [(self, part) for part in node.parts[:: 1 if self.transposed else -1]]

    def conjugate(self, node: nodes.Conjugated) -> list[_Step]:
        inner = self._replace(reverses=not self.reverses, conjugated=not self.conjugated)
        return [(inner, node.base)]

    def transpose(self, node: nodes.Transposed) -> list[_Step]:
        inner = self._replace(
            transposed=not self.transposed,
            inverted=self.inverted != node.inverted,
            reverses=self.reverses != node.inverted,
        )
        return [(inner, node.base)]

    def with_root(self, node: nodes.Fourier | nodes.Generalised) -> list[Stage]:
        if node.root.order <= 2:
            return [Stage("walsh", node.order)] if node.order > 1 else []
        if isinstance(node, nodes.Fourier):
            return [Stage("fourier", node.order, root=self._root(node.root))]
        return [
            Stage("twisted", node.order, root=self._root(node.root), transposed=self.transposed)
        ]

    def negacyclic(self, node: nodes.Negacyclic) -> list[Stage]:
        order, root = node.order, self._root(node.root)
        if order == 1:
            return []
        if node.bit_reversed:
            return [Stage("twisted", order, root=root, transposed=self.transposed)]
        require_memory(32 * order, f"a plan that twists {order} elements", "use a smaller order")
        twist = Stage(
            "diagonal", order, values=self.domain.powers(root, np.arange(order)), is_twist=True
        )
        fourier = self.with_root(nodes.Fourier(order, self.domain.root_power(node.root, 2)))
        return [*fourier, twist] if self.transposed else [twist, *fourier]

    def signs(self, node: nodes.Signs) -> list[Stage]:
        order = node.order
        if node.paley_field is not None:
            from jacket.matrices.cores import paley_sequence  # deferred, as in the package

            sequence = paley_sequence(node.paley_field, transposed=self.transposed)
            return [Stage("paley", order, values=sequence)]
        negative = node.negative(np.arange(order)[:, None], np.arange(order))
        return [Stage("signs", order, values=negative.T if self.transposed else negative)]

    def _search(self, node: nodes.Table) -> Matrix | None:
        if node.entries.dtype == object and OBJECTS.noncentral(node.entries) is not None:
            return None
        if node not in _factorised:
            from jacket.analysis.factors import factorise  # deferred, as in the package

            own = OBJECTS if node.entries.dtype == object else NUMBERS
            domain = self.domain if isinstance(self.domain, FiniteDomain) else own
            # The result may hold the table that it is given, and a value must not hold its key.
            _factorised[node] = factorise(matrix_of(copy(node), domain))
        return _factorised[node]

    def _factorisation(self, node: nodes.Table) -> nodes.Node | None:
        found = self._search(node) if node.search == "due" else node.faster
        if found is None:
            return None
        if (
            self.domain is INTEGERS or self.domain.ring is object
        ) and node.entries.dtype.kind == "i":
            # The search works in floating point, and may leave fractions in the factors.
            exact = found.dtype.kind == "i" and np.array_equal(found.dense(), node.entries)
            return node_of(found) if exact else None
        return node_of(found)

    def table(self, node: nodes.Table) -> list[_Step]:
        from jacket.analysis.circulants import as_circulant  # deferred, as in the package

        if node.search == "cut short" and not self.search_cut_short:
            return [(self._replace(search_cut_short=True), node)]
        if factorisation := self._factorisation(node):
            return [(self, factorisation)]
        entries = self.domain.array(node.entries.T if self.transposed else node.entries)
        order, circulant = (
            node.order,
            as_circulant(entries, self.domain, allowed_move(entries, node.tol)),
        )
        if circulant and circulant.is_quicker:
            stage = Stage("back_circulant", order, values=self._entries(circulant.sequence))
            if circulant.columns is None:
                return [stage]
            return [Stage("permutation", order, values=circulant.columns), stage]
        kind: Kind
        if self.domain.is_sign(entries).all():
            kind, values = "signs", ~self.domain.is_one(entries)
        else:
            kind, values = "dense", self._entries(entries)
        return [Stage(kind, order, values=values, is_circulant=bool(circulant))]

    def product(self, node: nodes.Kronecker) -> list[_Step]:
        """Factors that shrink the signal go first, and those that grow it go last.

        Among square ones the nearest elements go first, while they are in cache. Entries that do
        not commute leave no choice.
        """
        shapes = [
            (f.order, f.width) if self.transposed else (f.width, f.order) for f in node.factors
        ]
        lengths, places = [taken for taken, _ in shapes], list(range(len(shapes)))[::-1]
        if self.domain.opposite is self.domain:
            # Exchanging two neighbours shows that this order takes the fewest dense products.
            places.sort(key=lambda k: 1 / shapes[k][0] - 1 / shapes[k][1])
        elif self.reverses != node.backwards:
            places.reverse()
        steps: list[_Step] = []
        for k in places:
            stride = self.stride * math.prod(lengths[k + 1 :])
            steps.append((self._replace(stride=stride), node.factors[k]))
            lengths[k] = shapes[k][1]
        return steps

    def rearranged(self, node: nodes.Rearranged) -> list[_Step]:
        order = node.order
        require_memory(
            32 * order, f"a plan that rearranges {order} elements", "use a smaller order"
        )
        outputs, inputs = (
            (node.columns, node.rows) if self.transposed else (node.rows, node.columns)
        )
        steps: list[_Step] = [*self._scales(inputs, order)]
        if inputs.index:
            picks = np.empty(order, np.int64)
            picks[inputs.index(np.arange(order))] = np.arange(order)
            steps.append(Stage("permutation", order, values=picks))
        steps.append((self, node.base))
        if outputs.index:
            steps.append(Stage("permutation", order, values=outputs.index(np.arange(order))))
        return [*steps, *self._scales(outputs, order)]

    def _scales(self, side: nodes.Side, order: int, *, may_vanish: bool = False) -> list[Stage]:
        if side.scale is None:
            return []
        if order > 2**16:
            require_memory(
                32 * order, f"a plan with a diagonal of order {order}", "use a smaller order"
            )
        if side.seed is not None and order > 64:  # So many signs are never all alike.
            negative = _core.random_signs(side.seed, order)
            return [Stage("sign_diagonal", order, values=negative, may_vanish=may_vanish)]
        if side.values is not None:
            values = nodes.adopted(side.values, self.domain)
        else:
            values = self.domain.array(side.scale(np.arange(order), self.domain))
        first = values.item(0)
        # One look at a long diagonal's ends usually shows that it is neither a scale nor signs.
        if first == values.item(-1) and (values == values[0]).all():
            return [scale_stage(self._entries(values[:1]))]
        if (self.domain.exact or first in (1, -1)) and self.domain.is_sign(values).all():
            negative = ~self.domain.is_one(values)
            return [Stage("sign_diagonal", order, values=negative, may_vanish=may_vanish)]
        return [Stage("diagonal", order, values=self._entries(values), may_vanish=may_vanish)]


_STEPS: dict[type[nodes.Node], Callable[[_Lowering, Any], Sequence[_Step]]] = {
    nodes.Sylvester: _Lowering.sylvester,
    nodes.CentreWeighted: _Lowering.centre_weighted,
    nodes.Fourier: _Lowering.with_root,
    nodes.Generalised: _Lowering.with_root,
    nodes.Negacyclic: _Lowering.negacyclic,
    nodes.Quadriphase: _Lowering.quadriphase,
    nodes.Signs: _Lowering.signs,
    nodes.BackCirculant: _Lowering.back_circulant,
    nodes.Table: _Lowering.table,
    nodes.Dense: _Lowering.dense,
    nodes.DirectSum: _Lowering.direct_sum,
    nodes.Kronecker: _Lowering.product,
    nodes.Rearranged: _Lowering.rearranged,
    nodes.Diagonal: _Lowering.diagonal,
    nodes.Selection: _Lowering.selection,
    Composition: _Lowering.composition,
    nodes.Conjugated: _Lowering.conjugate,
    nodes.Transposed: _Lowering.transpose,
}


def dense_stages(entries: Array, domain: Domain) -> list[Stage]:
    """The engine finds the entries that need no multiplication, unless all of them are ±1."""
    rows, columns = entries.shape
    if rows == columns == 1:
        return [scale_stage(entries[0])]
    if rows == columns and entries.dtype.kind in "iu" and domain.is_sign(entries).all():
        negative = ~domain.is_one(entries)
        if np.array_equal(negative, [[False, False], [False, True]]):
            return [Stage("walsh", 2)]
        return [Stage("signs", rows, values=negative, is_given=True)]
    return [Stage("dense", rows, values=entries, taken=columns, may_vanish=True, is_given=True)]


def real_fourier_stage(order: int, half: HalfSpectrum, *, star: bool) -> Stage:
    """The DFT along the axis that is halved."""
    root = Root(order, (-1 if star else 1) % order)
    return Stage("from_half_spectrum" if half == "input" else "to_half_spectrum", order, root=root)


def _is_too_large(stage: Stage) -> bool:
    return stage.kind != "walsh" and max(stage.order, stage.taken) >= 2**32


class Lowered(NamedTuple):
    stages: tuple[Stage, ...]
    is_complex: bool
    """Whether the entries are complex, which the stages may no longer show once they are merged."""


def lower(matrix: Operator, domain: Domain, *, star: bool) -> Lowered:
    """The stages of M or M*, or of another operator or its inverse, with constants in `domain`."""
    if star and not isinstance(matrix, Matrix):
        matrix, star = matrix.inverse, False
    on_the_right = domain is OBJECTS.opposite
    stages, has_roots = _Lowering(domain, star, star, star != on_the_right).lower(node_of(matrix))
    is_complex, order = has_roots and matrix.ring is None, max(matrix.shape)
    for stage in with_blocks(stages):
        is_complex = is_complex or stage.kind in WITH_ROOT or stage.values.dtype.kind == "c"
    if order >= 2**32 and (order > 2**48 or any(map(_is_too_large, stages))):
        raise ValueError(
            f"order {order} is too large to plan: the limit is 2^48, and below 2^32 for "
            "each factor but Sylvester's in natural order"
        )
    return Lowered(simplify(stages, domain, is_gbh=isinstance(matrix, Matrix)), is_complex)
