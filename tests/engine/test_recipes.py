"""Pins what the planner chooses, so that a slip in a cost cannot slow everything unseen.

After a change that is meant, measure it, and rewrite the file for each instruction set:
JACKET_ISA=avx2 PYTHONPATH=tests python tests/engine/test_recipes.py
"""

import numpy as np
import pytest

import jacket as jk
from helpers import ROOT
from jacket import _core
from jacket.matrices.interface import domain_of
from jacket.planning import native

pytestmark = pytest.mark.essential

PINNED = ROOT / f"tests/data/recipes-{_core.instruction_set}.txt"

CASES = [
    *(f"f4: sylvester({n})" for n in (8, 128, 1024, 4096, 2**16, 2**20, 2**24)),
    *(f"f8: sylvester({n})" for n in (32, 1024, 2**16, 2**24)),
    *(f"{dtype}: real_hadamard({n})" for dtype in ("f4", "i4") for n in (684, 2188, 32772)),
    *(f"f4: sylvester({n}, 'sequency')" for n in (64, 4096, 2**20)),
    "c8: sylvester(4096)",
    "c16: sylvester(1024, 'dyadic')",
    "i4: sylvester(4096)",
    "f4: sylvester(4096), 256",
    "f8: sylvester(256), 1000",
    "f4: sylvester(64), 3",
    "f4: sylvester(8), sylvester(8)",
    "f4: sylvester(512), sylvester(512)",
    "f4: reverse_jacket(1024, 2)",
    "f4: randomised(sylvester(1024), 1)",
    "f4: kron(k2(3), sylvester(256))",
    *(f"f4: real_hadamard({n})" for n in (36, 272, 1536, 2004, 11008, 14336)),
    "f8: kron(real_hadamard(140), sylvester(2))",
    *(f"c8: fourier({n})" for n in (12, 60, 64, 360, 1000, 1024, 2018, 2**16, 2**20)),
    *(f"c16: fourier({n})" for n in (12, 64, 1000, 4096, 2**20)),
    "c8: fourier(1000), 77",
    "c8: fourier(1009), 8",
    "c8: fourier(512), fourier(512)",
    "c8: fourier_jacket(1024)",
    "c8: bifore(8)",
    "c8: generalised(64, 4), 3",
    "c8: generalised(1024, 9)",
    "c8: kron(k4(), k4(), k4(), k4())",
    "c8: kron(sylvester(128), k6(2))",
    "c16: kron(b3(), k2(2), sylvester(256))",
    *(f"i8: fourier({n}, ring=Zmod(998244353))" for n in (1024, 7 * 2**12, 2**16)),
    "u8: fourier(4096, ring=Zmod(2**64 - 2**32 + 1))",
    "i8: fourier(20123, ring=Zmod(120739))",
]


def recipe(case):
    """For a contiguous array with these matrices along its axes; a number is a batch's length."""
    dtype, _, axes = case.partition(": ")
    transforms, strides, stride = [], [], 1
    for one in reversed(eval(f"[{axes}]", {name: getattr(jk, name) for name in jk.__all__})):
        if isinstance(one, jk.Operator):
            transforms.append((one.shape[1], jk.plan(one).stages))
            strides.append(stride)
            domain = domain_of(one)
        stride *= one if isinstance(one, int) else one.shape[1]
    arithmetic = native.arithmetic(domain, np.dtype(dtype))
    return _core.recipe(native.compile_stages(transforms, arithmetic, print).program, strides)


def recipes():
    return [f"{case} -> {recipe(case)}" for case in CASES]


@pytest.mark.skipif(not PINNED.exists(), reason="nothing is pinned for this instruction set")
def test_the_main_cases_keep_their_recipes():
    assert recipes() == PINNED.read_text().splitlines()


@pytest.mark.parametrize("lengths", [(8, 8), (64, 64), (512, 512), (4, 16, 256)])
def test_a_wht_on_adjacent_axes_is_one_wht(lengths):
    axes = ", ".join(f"sylvester({n})" for n in lengths)
    assert recipe(f"f4: {axes}") == recipe(f"f4: sylvester({np.prod(lengths)})")


def test_a_plan_shows_its_recipe():
    assert str(jk.plan(jk.fourier(1000), np.complex64)).endswith(recipe("c8: fourier(1000)"))


if __name__ == "__main__":
    PINNED.write_text("\n".join(recipes()) + "\n")
