"""The Generalised Hadamard Transform: Walsh-Hadamard, reverse jacket, Fourier and their products.

Start with `wht`, `dft` and `convolve`, which take arrays as `numpy.fft` does. `kron`, `compose` and
the families of matrices build other transforms, and `plan` checks one against dense multiplication.
"""

import importlib as _importlib
import typing as _typing

from jacket import interop as _interop
from jacket.config import __version__, show_config
from jacket.matrices.combinators import compose, diagonal, identity, scaled, select
from jacket.matrices.families import (
    bifore,
    fourier,
    fourier_jacket,
    generalised,
    k2,
    negacyclic,
    reverse_jacket,
    sylvester,
)
from jacket.matrices.matrix import Matrix
from jacket.matrices.operator import Operator
from jacket.matrices.products import dagger, kron, randomised, rearranged
from jacket.matrices.tables import asmatrix
from jacket.planning.cache import clear_cache
from jacket.rings import Zmod
from jacket.transforms import dft, ght, idft, ight, irdft, irjt, iwht, rdft, rjt, wht

if _typing.TYPE_CHECKING:
    from jacket import scipy_fft
    from jacket.analysis.budget import SearchBudgetError
    from jacket.analysis.equivalence import equivalent, hadamard_equivalent
    from jacket.analysis.factors import Decomposition, decompose, factorise, is_primary
    from jacket.analysis.properties import (
        butson_order,
        is_gbh,
        is_jacket,
        jacket_width,
        normalise,
        to_jacket,
    )
    from jacket.convolution.function import convolve
    from jacket.files.load import load_matrix
    from jacket.matrices.blocks import asoperator, block_diagonal
    from jacket.matrices.cocycles import back_circulant, cocyclic
    from jacket.matrices.hadamard import hadamard
    from jacket.matrices.primaries import b3, k1, k3, k4, k6
    from jacket.matrices.real import real_hadamard
    from jacket.matrices.rotations import rotation
    from jacket.planning.plan import Plan, plan
    from jacket.planning.verification import VerificationError

# Transforms need none of these, so they are imported on first use.
_DEFERRED = {
    "analysis.budget": ["SearchBudgetError"],
    "analysis.equivalence": ["equivalent", "hadamard_equivalent"],
    "analysis.factors": ["Decomposition", "decompose", "factorise", "is_primary"],
    "analysis.properties": [
        "butson_order",
        "is_gbh",
        "is_jacket",
        "jacket_width",
        "normalise",
        "to_jacket",
    ],
    "convolution.function": ["convolve"],
    "files.load": ["load_matrix"],
    "matrices.blocks": ["asoperator", "block_diagonal"],
    "matrices.cocycles": ["back_circulant", "cocyclic"],
    "matrices.hadamard": ["hadamard"],
    "matrices.primaries": ["b3", "k1", "k3", "k4", "k6"],
    "matrices.real": ["real_hadamard"],
    "matrices.rotations": ["rotation"],
    "planning.plan": ["Plan", "plan"],
    "planning.verification": ["VerificationError"],
}


def __getattr__(name: str) -> object:
    if name == "scipy_fft":
        return _importlib.import_module("jacket.scipy_fft")
    for module, names in _DEFERRED.items():
        if name in names:
            found = getattr(_importlib.import_module(f"jacket.{module}"), name)
            return globals().setdefault(name, found)
    raise AttributeError(f"module 'jacket' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__


_interop.register()

__all__ = [
    "Decomposition",
    "Matrix",
    "Operator",
    "Plan",
    "SearchBudgetError",
    "VerificationError",
    "Zmod",
    "__version__",
    "asmatrix",
    "asoperator",
    "b3",
    "back_circulant",
    "bifore",
    "block_diagonal",
    "butson_order",
    "clear_cache",
    "cocyclic",
    "compose",
    "convolve",
    "dagger",
    "decompose",
    "dft",
    "diagonal",
    "equivalent",
    "factorise",
    "fourier",
    "fourier_jacket",
    "generalised",
    "ght",
    "hadamard",
    "hadamard_equivalent",
    "identity",
    "idft",
    "ight",
    "irdft",
    "irjt",
    "is_gbh",
    "is_jacket",
    "is_primary",
    "iwht",
    "jacket_width",
    "k1",
    "k2",
    "k3",
    "k4",
    "k6",
    "kron",
    "load_matrix",
    "negacyclic",
    "normalise",
    "plan",
    "randomised",
    "rdft",
    "real_hadamard",
    "rearranged",
    "reverse_jacket",
    "rjt",
    "rotation",
    "scaled",
    "scipy_fft",
    "select",
    "show_config",
    "sylvester",
    "to_jacket",
    "wht",
]
