"""The matrix that the command line asks for."""

from __future__ import annotations

import ast
import inspect
from argparse import Namespace
from collections.abc import Callable
from typing import Any

import numpy as np

from jacket._checks import Array
from jacket.analysis.properties import is_gbh
from jacket.files.cells import parse_number
from jacket.files.load import read_matrix_file
from jacket.matrices import families
from jacket.matrices.combinators import as_operator
from jacket.matrices.constructors import ATTRIBUTES, CONSTRUCTORS
from jacket.matrices.matrix import Matrix
from jacket.matrices.operator import Operator, size_of
from jacket.matrices.real import real_hadamard
from jacket.matrices.tables import asmatrix
from jacket.planning.families import FROM_HALF, TO_HALF, Family
from jacket.rings import Ring, Zmod

FAMILIES: dict[str, Callable[..., Matrix]] = {
    "wht": families.sylvester,
    "rjt": families.reverse_jacket,
    "dft": families.fourier,
    "fourier-jacket": families.fourier_jacket,
    "negacyclic": families.negacyclic,
    "bifore": families.bifore,
    "generalised": families.generalised,
    "real-hadamard": real_hadamard,
}

REAL_DFT = "rdft"
"""A family of transforms, though not of square matrices."""


def ring_of(options: Namespace) -> Ring:
    return None if options.modulus is None else Zmod(options.modulus)


def _exponents_hint(entries: Array) -> str:
    """What to add to a refusal if the entries look like exponents or phases."""
    if entries.dtype.kind not in "iuf" or not np.isfinite(entries).all():
        return ""
    least, most = entries.min(), entries.max()
    if not (entries == entries // 1).all():
        is_turns = 0 <= least <= most <= 1 or is_gbh(np.exp(2j * np.pi * (entries % 1)), tol=0.01)
        return "; if the entries are phases in turns, pass --root-order 1" if is_turns else ""
    order = int(most) + int(least == 0)
    return f"; if the entries are exponents, pass --root-order {order}" if least >= 0 < most else ""


def read_matrix(path: str, options: Namespace, name: str | None, name_option: str) -> Matrix:
    try:
        entries, notice = read_matrix_file(path, options.root_order, name)
    except ValueError as error:
        raise ValueError(str(error).replace(" name=", f" {name_option}")) from None
    if notice:
        options.notices.append(f"{path}: {notice}")
    try:
        return asmatrix(entries, ring_of(options), tol=options.tol)
    except (ValueError, TypeError) as error:
        fault = str(error).replace("tol=", "--tol ")
        raise ValueError(f"{path}: {fault}{_exponents_hint(entries)}") from None


def _evaluate(node: ast.expr, ring: Ring) -> Any:
    """Only constructors and their attributes are allowed; the rest must be literals."""
    if isinstance(node, ast.Attribute) and node.attr in ATTRIBUTES:
        operator = as_operator(_evaluate(node.value, ring), ring)
        return getattr(asmatrix(operator) if node.attr == "star" else operator, node.attr)
    if not isinstance(node, ast.Call):
        try:
            return ast.literal_eval(node)
        except ValueError:
            raise ValueError(
                f"{ast.unparse(node)} is neither a number nor a constructor's call"
            ) from None
    constructor = CONSTRUCTORS.get(ast.unparse(node.func).removeprefix("jk."))
    if constructor is None:
        raise ValueError(f"{ast.unparse(node.func)} is not one of {', '.join(CONSTRUCTORS)}")
    keywords = {str(keyword.arg): _evaluate(keyword.value, ring) for keyword in node.keywords}
    if "ring" in inspect.signature(constructor).parameters:
        keywords["ring"] = ring
    return constructor(*(_evaluate(argument, ring) for argument in node.args), **keywords)


def _family_options(options: Namespace, accepted: Any) -> dict[str, Any]:
    given = {name: getattr(options, name) for name in ("ordering", "weight", "dft_order", "r")}
    given = {name: value for name, value in given.items() if value is not None}
    for name in given.keys() - accepted:
        raise ValueError(f"--{name.replace('_', '-')} does not apply to this matrix; see --help")
    if "r" in accepted and "r" not in given:
        raise ValueError("--family generalised needs --r")
    if "weight" in given:
        given["weight"] = parse_number(options.weight)
        if given["weight"] is None:
            raise ValueError(f"--weight must be a number such as 2 or 1j, not {options.weight!r}")
    return given


def real_dft_family(options: Namespace) -> Family:
    _family_options(options, set())
    return FROM_HALF if options.inverse else TO_HALF


def fixed_matrix(options: Namespace) -> Operator | None:
    """That of --matrix or --expression; a family's depends on the length."""
    if options.matrix_name is not None and options.matrix is None:
        raise ValueError("--matrix-name needs --matrix")
    if options.matrix is None and options.expression is None:
        return None
    _family_options(options, set())
    if options.matrix is not None:
        return read_matrix(options.matrix, options, options.matrix_name, "--matrix-name")
    try:
        tree = ast.parse(options.expression.strip(), mode="eval")
        return as_operator(_evaluate(tree.body, ring_of(options)), ring_of(options))
    except RecursionError:
        raise ValueError("--expression is nested too deeply; write it with fewer levels") from None
    except SyntaxError as error:
        raise ValueError(f"--expression, at character {error.offset}: {error.msg}") from None


def matrix_of_length(options: Namespace, length: int, fixed: Operator | None) -> Operator:
    remedy = "see --frame, --pad and --axis"
    if fixed is not None:
        if length != fixed.shape[1]:
            raise ValueError(
                f"the matrix has {size_of(fixed.shape)}, but a signal has length {length}; {remedy}"
            )
        return fixed
    family = FAMILIES[options.family or "wht"]
    given = _family_options(options, inspect.signature(family).parameters.keys())
    try:
        return family(length, ring=ring_of(options), **given)
    except ValueError as error:
        raise ValueError(f"{error}; {remedy}" if str(length) in str(error) else error) from None
