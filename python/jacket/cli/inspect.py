"""`jacket inspect`: what a matrix is, and how it would run."""

from __future__ import annotations

import contextlib
import os
from argparse import Namespace
from collections.abc import Sequence
from itertools import zip_longest

import numpy as np

from jacket.analysis.budget import SearchBudgetError
from jacket.analysis.equivalence import equivalent, hadamard_equivalent
from jacket.analysis.factors import decompose, factorise
from jacket.analysis.properties import butson_order, is_jacket, jacket_width, normalise
from jacket.cli.choice import read_matrix
from jacket.cli.streams import complete_file
from jacket.matrices.matrix import Matrix
from jacket.planning.plan import plan


def _name(factor: Matrix) -> str:
    while factor.factors != (factor,):
        (factor,) = factor.factors
    return f"order {factor.order}" if repr(factor).startswith("asmatrix") else repr(factor)


def _product(factors: Sequence[Matrix]) -> str:
    return " x ".join(map(_name, factors))


def _report_jacket(matrix: Matrix) -> None:
    for candidate, note in (matrix, ""), (None, ", once normalised"):
        jacket = candidate or normalise(matrix)
        try:
            width = jacket_width(jacket)
        except ValueError as error:
            fault = error
            continue
        print(f"jacket matrix: {'yes' if is_jacket(matrix) else 'after a permutation'}{note}")
        print(f"jacket width: {width}")
        try:
            factors = decompose(jacket).factors
        except SearchBudgetError:
            print("primary factors: unknown, as the search reached its budget")
        else:
            print(f"primary factors: {_product(factors)}{' (itself)' if len(factors) == 1 else ''}")
        return
    print(f"jacket matrix: no ({fault})")
    print("jacket width: none")
    print("primary factors: none")


def _equivalence(matrix: Matrix, other: Matrix) -> str:
    try:
        if hadamard_equivalent(matrix, other) is None:
            return "no"
    except SearchBudgetError:
        return "unknown, as the search reached its budget"
    with contextlib.suppress(SearchBudgetError):
        if equivalent(matrix, other) is not None:
            return "yes, by permutations alone"
    return "yes, by permutations and scales"


def _plot(matrix: Matrix, factors: Sequence[Matrix], path: str) -> None:
    try:
        from matplotlib.figure import Figure
    except ImportError:
        raise ValueError("--plot needs Matplotlib; install jacket with its `plot` extra") from None
    shown = [factor for place, factor in enumerate(factors) if factor not in factors[:place]]
    figure = Figure(figsize=(5.5 + 2.4 * len(shown), 4.6), layout="constrained")
    axes = figure.subplots(1, 1 + len(shown), width_ratios=[2] + [1] * len(shown))
    titles = [
        f"{_name(f)[:28]}{f', {factors.count(f)} times' if factors.count(f) > 1 else ''}"
        for f in shown
    ]
    for axis, item, title in zip(
        axes, [matrix, *shown], [f"the matrix, order {matrix.order}", *titles], strict=True
    ):
        degrees = (np.angle(item.dense(), deg=True) + 1e-6) % 360
        image = axis.imshow(degrees, cmap="twilight", vmin=0, vmax=360, interpolation="nearest")
        axis.set(title=title, xticks=[], yticks=[])
    figure.colorbar(image, ax=axes, label="phase (degrees)", ticks=range(0, 361, 90), shrink=0.8)
    with complete_file(path) as file:
        figure.savefig(file, format=os.path.splitext(path)[1][1:].lower() or "png", dpi=120)


def run(options: Namespace) -> int:
    if options.plot is not None and options.modulus is not None:
        raise ValueError("residues have no phases, so --plot does not go with --modulus")
    paths = [path for path in (options.file, options.other) if path is not None]
    if len(options.name) > len(paths):
        raise ValueError("--name is given once for each file")
    matrix, *others = (
        read_matrix(path, options, name, "--name")
        for path, name in zip_longest(paths, options.name)
    )
    print(f"order: {matrix.order}")
    print("GBH: yes")
    print(
        f"Butson order: {butson_order(matrix) or 'none (the entries are not all roots of unity)'}"
    )
    _report_jacket(matrix)
    factorised = factorise(matrix)
    print(f"GBH factors: {_product(factorised.factors)}")
    print(plan(factorised))
    for other in others:
        print(f"equivalent to {options.other}: {_equivalence(matrix, other)}")
    if options.plot is not None:
        picture = options.plot or f"{options.file}.png"
        _plot(matrix, factorised.factors, picture)
        print(f"picture: {picture}")
    return 0
