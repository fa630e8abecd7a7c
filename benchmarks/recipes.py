"""Times the recipes that the planner could have chosen, and prints how far its choice falls short.

    python benchmarks/recipes.py [--fit ROUNDS]

The other recipes are those that the planner chooses when the figures of its cost model are changed
at random. A case's loss is the time of the chosen recipe over that of the best, less one. With
--fit it then searches for better figures, and prints them for cpp/planner/costs.cpp. The search
sees only two cases of every three, so the loss on the others shows whether its gain is general.
"""

import argparse
import math
import random
import statistics
import timeit
from functools import partial

import numpy as np

import jacket as jk
from jacket import _core
from jacket.matrices.interface import domain_of
from jacket.planning import native

FOURIER_LENGTHS = [
    *(2**k for k in (5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 18, 20)),
    *(24, 60, 100, 225, 360, 600, 1000, 1536, 2400, 3125, 10000, 48000),
]
CASES = [
    *((t, f"sylvester({2**k})", 1) for t in ("f4", "f8") for k in (*range(5, 15), 16, 18, 20, 22)),
    *((t, f"sylvester({2**k})", 1) for t in ("i4", "c8") for k in (7, 10, 12)),
    *(("f4", f"sylvester({2**k}, 'sequency')", 1) for k in (9, 10, 12, 14, 16, 18, 20)),
    *(("f8", f"sylvester({2**k}, 'dyadic')", 1) for k in (8, 10, 12, 14, 16, 18, 20)),
    *((t, f"fourier({n})", 1) for t in ("c8", "c16") for n in FOURIER_LENGTHS),
    *((t, f"fourier_jacket({n})", 1) for t in ("c8", "c16") for n in (256, 1000, 16384)),
    *(("i8", f"fourier({n}, ring=Zmod(998244353))", 1) for n in (256, 1024, 7168, 2**16)),
    *(("i8", f"fourier({n}, ring=Zmod(1152921504606584833))", 1) for n in (1024, 4096)),
    *(("f4", f"real_hadamard({n})", 1) for n in (96, 768, 1536, 5120, 14336)),
    *(("c8", f"kron({factors})", 1) for factors in ("k4(), k4(), k4()", "sylvester(128), k6(2)")),
    ("c16", "kron(b3(), k2(2), sylvester(256))", 1),
    *(("f4", f"sylvester({n})", stride) for n in (64, 1024) for stride in (3, 24, 256)),
    *(("c8", f"fourier({n})", stride) for n in (64, 512, 1000) for stride in (5, 64, 500)),
]
"""The dtype, the matrix, and the stride between the elements of a signal."""

SMALLEST_ARRAY = 2**18
"""Short signals are timed in batches of this many bytes, which stay in the second cache."""

EXPLORED_FIGURES = 80
FINALISTS = 3


def time_ratio(call, other, turns):
    """The two calls are timed in turn, since the machine's speed drifts."""
    number = max(1, int(5e-4 / min(timeit.repeat(other, number=1, repeat=2))))

    def seconds(one):
        return timeit.timeit(one, setup=one, number=number)

    return statistics.median(seconds(call) / seconds(other) for _ in range(turns))


class Case:
    """One problem, with the time of each recipe that has been chosen for it."""

    def __init__(self, dtype, text, stride):
        self.name = f"{dtype} {text}" + (f", stride {stride}" if stride > 1 else "")
        self._dtype, self._stride = np.dtype(dtype), stride
        matrix = eval(text, vars(jk))
        axes = [(matrix.order, jk.plan(matrix).stages)]
        self._compile = partial(
            native.compile_stages, axes, domain_of(matrix), self._dtype, lambda: None
        )
        self._program = self._compile().program
        batch = math.ceil(SMALLEST_ARRAY / self._dtype.itemsize / matrix.order / stride)
        self._source = np.full((batch, matrix.order, stride), 0, self._dtype)
        # Walsh transforms are usually run in place, and the others into a second array.
        self._target = self._source if text.startswith("sylvester") else self._source.copy()
        self._reference = self._call()
        self._figures = {}
        self.times = {}

    def recipe(self, figures):
        """The planner's choice under these figures, which is timed if it is new."""
        _core.set_costs(figures)
        recipe = _core.recipe(self._program, [self._stride])
        if recipe not in self.times:
            self._figures[recipe] = figures
            self._measure(recipe, turns=7)
        return recipe

    def loss(self, figures):
        return self.times[self.recipe(figures)] / min(self.times.values()) - 1

    def measure_again(self, figures):
        """The least of many noisy times is too low, so the fastest few get a longer trial."""
        for recipe in {self.recipe(figures), *sorted(self.times, key=self.times.get)[:FINALISTS]}:
            self._measure(recipe, turns=21)

    def _measure(self, recipe, turns):
        _core.set_costs(self._figures[recipe])
        self.times[recipe] = time_ratio(self._call(), self._reference, turns)

    def _call(self):
        """A program plans at its first call, under the figures that are then in use."""
        run = _core.bind(self._compile().program, self._dtype, None)
        call = partial(run, self._source, 1, None, None, self._target, 1)
        call()
        return call


def varied(figures, names, spread):
    """The named figures are each multiplied by a random factor, and rounded to two digits."""
    factors = {name: random.lognormvariate(0, spread) for name in names}
    return figures | {name: float(f"{figures[name] * by:.2g}") for name, by in factors.items()}


def mean_loss(cases, figures):
    return statistics.fmean(case.loss(figures) for case in cases)


def fitted(cases, start, rounds):
    """Distance from the start counts as a slight loss, so that no figure moves for noise alone."""

    def badness(figures):
        distance = sum(abs(math.log(figures[name] / start[name])) for name in start)
        times = (case.times[case.recipe(figures)] for case in cases)
        return statistics.fmean(map(math.log, times)) + 5e-4 * distance

    best, least = start, badness(start)
    for _ in range(rounds):
        figures = varied(best, random.sample(list(best), random.randint(1, 4)), spread=1)
        if (found := badness(figures)) < least:
            best, least = figures, found
    return best


def report(cases, figures):
    for case in cases:
        case.measure_again(figures)
    for case in sorted(cases, key=lambda case: -case.loss(figures)):
        if case.loss(figures) >= 0.05:
            print(f"{case.loss(figures):4.0%}  {case.name}")
            print(f"        chosen: {case.recipe(figures)}")
            print(f"        best:   {min(case.times, key=case.times.get)}")
    recipes = sum(len(case.times) for case in cases)
    print(
        f"{_core.instruction_set}: mean loss {mean_loss(cases, figures):.1%} in {len(cases)} cases"
        f" with {recipes} recipes; {mean_loss(cases[2::3], figures):.1%} in those that no fit sees"
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--fit", type=int, default=0, metavar="ROUNDS", help="such as 1000")
    rounds = parser.parse_args().fit
    random.seed(0)
    figures, cases = _core.costs(), [Case(*case) for case in CASES]
    others = [varied(figures, figures, spread=1.5) for _ in range(EXPLORED_FIGURES)]
    for case in cases:
        for other in others:
            case.recipe(other)
    report(cases, figures)
    if rounds:
        figures = fitted([case for k, case in enumerate(cases) if k % 3 != 2], figures, rounds)
        report(cases, figures)
        print(figures)


if __name__ == "__main__":
    main()
