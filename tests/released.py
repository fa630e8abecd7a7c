"""What a release promises: its signatures, its results and its pickles.

Run with a release installed, this records them: python tests/released.py tests/data/NAME
"""

import hashlib
import inspect
import json
import pickle
import sys
from fractions import Fraction
from pathlib import Path

import galois
import ml_dtypes
import numpy as np
import sympy

import jacket as jk
from jacket.cli.main import _parser

MATRICES = [
    "sylvester(8)",
    "sylvester(16, 'sequency')",
    "sylvester(8, ordering='dyadic', ring=Zmod(17))",
    "k1()",
    "k2(2)",
    "k2(0.5 + 1j)",
    "k2(2**60)",
    "k2(Fraction(1, 3))",
    "k2(Symbol('r'))",
    "k3()",
    "k3(ring=GF(25))",
    "k4()",
    "k6(2.5, beta=np.exp(-2j * np.pi / 3))",
    "b3(2, ring=Zmod(7))",
    "fourier(12)",
    "fourier((2, 5), root=(-1, np.exp(0.8j * np.pi)))",
    "fourier(8, ring=Zmod(2**64 - 2**32 + 1))",
    "fourier(4, ring=object)",
    "fourier(8, ring=GF(17))",
    "fourier_jacket(10)",
    "bifore(8).star",
    "generalised(16, 2).T",
    "reverse_jacket(48, 2, 6)",
    "real_hadamard(24)",
    "real_hadamard(36)",
    "kron(k4(), [[1, 1], [1, -1]])",
    "dagger(b3(), k4())",
    "randomised(real_hadamard(12), 7)",
    "rearranged(k2(3), [1, 0, 3, 2], row_scales=[1, 2, 3, 4], col_scales=[1j, 1, 1, -1])",
    "back_circulant([1, 1, 1, -1])",
    "back_circulant(np.exp(-1j * np.pi * np.arange(7) * np.arange(1, 8) / 7))",
    "cocyclic([[0, 1], [1, 0]], [[1, 1], [1, -1]])",
    "asmatrix(fourier(5).dense().round(5), tol=1e-4)",
    "normalise(randomised(k4(), 3))",
    "factorise(fourier(12).dense()[::-1])",
    "factorise(np.block([[b3().dense(), s * b3().dense() * [[1], [2], [3]]] for s in (1, -1)]))",
    "negacyclic(6)",
    "negacyclic(8, ordering='bit-reversed', ring=Zmod(17))",
    "real_hadamard(24, symmetric=True)",
    "kron(identity(2), k2(3)).H",
    "scaled(randomised(diagonal([1, 2.5, -3]), 5), 0.5).inverse",
    "compose(select([3, 0, 0], 4), sylvester(4), select([1, 2], 4).T)",
    "compose(fourier(4, ring=Zmod(17)), diagonal([1, 2, 3, 4], ring=Zmod(17)))",
    "kron(asoperator([[1, 2.5, 0], [0, 1j, 1]]), asoperator([[1, 0], [1, 1]]).inverse)",
    "block_diagonal(asoperator([[2, 3], [3, 2]], ring=Zmod(6)).inverse, identity(2))",
    "rotation(1, 0)",
    "rotation(7, 2**64 - 1).T",
]

DTYPES = ["?", "i1", "u2", ">i4", "i8", "f2", "bfloat16", "f4", "f8", "g", "c8", ">c16", "O"]

CALLS = [
    *(
        f"{function}(ramp((4, 8), {dtype!r}){options})"
        for dtype in DTYPES
        for function, options in [
            ("wht", ""),
            ("wht", ", 16, 0, 'forward', ordering='sequency'"),
            ("iwht", ", axis=(0, 1), ordering='dyadic'"),
            ("rjt", ", 2, axis=0"),
            ("irjt", ", weight=0.5, dft_order=2"),
            ("dft", ", n=(4, 4), axis=(0, 1)"),
            ("idft", ", 4, norm='ortho', workers=2"),
        ]
    ),
    "wht([2**63, -1])",
    "wht(ramp(8, 'f4'), out=np.empty(8))",
    "wht(ramp(8, 'f8'), out=np.empty(8, complex))",
    "wht(ramp(8, 'i8'), out=np.empty(8, 'i2'))",
    "wht(ramp(8, 'i8'), out=np.empty(8))",
    "wht(np.array([0.5, 1], object))",
    "dft(ramp(8, 'i1') - 3, norm='ortho', ring=Zmod(17))",
    "dft(ramp(8, 'i8'), ring=Zmod(17), out=np.empty(8, 'u1'))",
    "dft(ramp(8, 'i8'), ring=Zmod(17), out=np.empty(8, object))",
    "dft([2**70, 1], ring=Zmod(17))",
    "dft(ramp(8, 'i8'), ring=GF(17))",
    "idft(GF(25)(ramp(6, 'i8'), dtype='i4'))",
    "wht(GF(17)(ramp(3, 'i8')), n=4)",
    "ght(ramp((4, 4), 'f4'), k2(3).dense(), (0, 1), 'ortho')",
    "ight(ramp(12, 'i8'), k6(2))",
    "plan(sylvester(8), 'i4').forward(ramp(8, 'i8'))",
    "plan(sylvester(8), 'i4').inverse(ramp(8, 'i8'))",
    "plan(k4(), 'f4').forward(ramp(8, 'i2'), norm='ortho')",
    "Plan(k2(2), object).inverse(ramp(4, 'i8'))",
    "ramp((2, 4), 'f4') @ randomised(k2(2), 1)",
    "k2(2) @ k2(3)",
    "k2(2) / np.float64(2)",
    "k6(2j).rmatvec(ramp(12, 'f8'))",
    "rdft(ramp((4, 6), 'f4'), axis=(0, 1))",
    "irdft(ramp(4, 'c16'), 7)",
    "wht(ramp(12, 'i8'), block=4)",
    "convolve(ramp(9, 'i8'), [1, -2], mode='same')",
    "convolve(ramp(4, 'i8'), [1, 2], 'negacyclic', ring=Zmod(16))",
    "hadamard(8, 'f4')",
    "to_jacket(fourier(6))",
    "[jacket_width(k4()), butson_order(k3()), is_primary(k4()), is_jacket(fourier(4))]",
    "[factor.order for factor in decompose(kron(k4(), k1())).factors]",
    "randomised(sylvester(1024), 2**64 - 1).T @ np.eye(1024, dtype=int)[0]",
    "wht(ramp((4, 8), 'f4'), axis=None, scale=0.5)",
    "convolve(ramp((3, 4), 'f8'), [[1, -2]], axis=None, method='direct')",
    *(
        f"(rotation({n}, {n % 5}) @ np.cos(np.arange({n}.0) ** 2))[:: {n // 50 + 1}]"
        for n in (2, 50, 63, 64, 65, 100, 127, 150, 256, 384, 1001, 1025, 5728, 100003)
    ),
]

HADAMARD_ORDERS = [*range(4, 1100, 4), 1252, 1332, 2004, 2188, 11008, 13696, 29568]


def ramp(shape, dtype):
    values = np.arange(np.prod(shape)).reshape(shape) ** 2 % 7
    return values.astype(ml_dtypes.bfloat16 if dtype == "bfloat16" else dtype)


def evaluate(text):
    names = {"np": np, "ramp": ramp, "Fraction": Fraction, "Symbol": sympy.Symbol, "GF": galois.GF}
    return eval(text, names | {name: getattr(jk, name) for name in jk.__all__})


def outcome(value):
    """Floats as pairs of real numbers, and anything else as text."""
    array = np.asarray(value)
    if array.dtype.kind in "biuO":
        values = [str(item) for item in array.flat]
    else:
        values = array.astype(complex).ravel().view(float).tolist()
    kind = type(value).__name__ if isinstance(value, galois.FieldArray) else "array"
    return {"kind": kind, "dtype": array.dtype.name, "shape": list(array.shape), "values": values}


def hadamard_digest(order):
    """Of all the entries, or of some rows of a large matrix; None if there is no matrix."""
    try:
        matrix = jk.real_hadamard(order)
    except ValueError:
        return None
    picks = np.arange(order) if order < 700 else np.arange(8) * (order // 8) + 3
    rows = matrix.dense() if order < 700 else (picks[:, None] == np.arange(order)) @ matrix
    return hashlib.sha256(rows.astype(np.int8).tobytes()).hexdigest()[:16]


def parameters(function):
    try:
        found = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return None
    return [[one.name, one.kind.name, repr(one.default)] for one in found]


def signatures():
    found = {}
    for name in jk.__all__:
        item = getattr(jk, name)
        # These are made by the constructors alone.
        found[name] = None if name in ("Matrix", "Operator") else parameters(item)
        for member in vars(item) if inspect.isclass(item) else ():
            if not member.startswith("_"):
                found[f"{name}.{member}"] = parameters(getattr(item, member))
    return found


def flags():
    (commands,) = (action.choices for action in _parser()._actions if action.choices)
    return {
        name: sorted(flag for action in parser._actions for flag in action.option_strings)
        for name, parser in commands.items()
    }


def record(stem):
    matrices = {text: evaluate(text) for text in MATRICES}
    promise = {
        "signatures": signatures(),
        "flags": flags(),
        "results": {text: outcome(evaluate(text)) for text in CALLS},
        "entries": {text: outcome(matrix.dense()) for text, matrix in matrices.items()},
        "real_hadamard": {order: hadamard_digest(order) for order in HADAMARD_ORDERS},
    }
    sections = [
        f'"{name}": {{\n'
        + ",\n".join(f"{json.dumps(str(key))}: {json.dumps(value)}" for key, value in rows.items())
        + "\n}"
        for name, rows in promise.items()
    ]
    Path(f"{stem}.json").write_text("{\n" + ",\n".join(sections) + "\n}\n")
    pickles = {
        text: (pickle.dumps(matrix), pickle.dumps(jk.plan(matrix, None if matrix.ring else "f4")))
        for text, matrix in matrices.items()
    }
    Path(f"{stem}.pickle").write_bytes(pickle.dumps(pickles))


if __name__ == "__main__":
    record(sys.argv[1])
