"""Holds today's code to what each release did, as `released.py` recorded it from that release."""

import json
import pickle

import numpy as np
import pytest

import jacket as jk
import released
from helpers import ROOT

DATA = ROOT / "tests/data"
VERSIONS = ["0.1", "0.2", "0.3"]
PROMISES = {name: json.loads((DATA / f"released-{name}.json").read_text()) for name in VERSIONS}
PICKLES = {name: pickle.loads((DATA / f"released-{name}.pickle").read_bytes()) for name in VERSIONS}


def each(section):
    return [(version, key) for version, promise in PROMISES.items() for key in promise[section]]


def assert_as_recorded(value, recorded):
    got, want = released.outcome(value), dict(recorded)
    values, wanted = got.pop("values"), want.pop("values")
    # These are names for long double, which has only 64 bits on some platforms.
    own = {"float128": np.dtype("g").name, "complex256": np.dtype("G").name}
    assert got == want | {"dtype": own.get(want["dtype"], want["dtype"])}
    if isinstance(wanted[0], str):
        assert values == wanted
    else:
        rounding = 1e-6 if want["dtype"] in ("float32", "complex64") else 1e-14
        np.testing.assert_allclose(values, wanted, 0, rounding * np.abs(wanted).max())


@pytest.mark.parametrize(("version", "name"), each("signatures"))
def test_every_call_that_was_valid_still_binds(version, name):
    owner, _, member = name.partition(".")
    assert owner in jk.__all__
    item = getattr(getattr(jk, owner), member) if member else getattr(jk, owner)
    if (before := PROMISES[version]["signatures"][name]) is None:
        return
    now = released.parameters(item)
    positional = [one for one in before if one[1] != "KEYWORD_ONLY"]
    assert now[: len(positional)] == positional
    assert [one for one in before if one not in now] == []
    assert [one for one in now if one not in before and "empty" in one[2]] == []


@pytest.mark.parametrize("version", VERSIONS)
def test_the_command_keeps_its_flags(version):
    now = released.flags()
    for command, flags in PROMISES[version]["flags"].items():
        assert set(flags) <= set(now[command])


@pytest.mark.parametrize(("version", "call"), each("results"))
def test_results(version, call):
    assert_as_recorded(released.evaluate(call), PROMISES[version]["results"][call])


@pytest.mark.parametrize(("version", "call"), each("entries"))
def test_pickles_open_as_the_same_matrices_and_plans(version, call):
    matrix, planned = map(pickle.loads, PICKLES[version][call])
    for same in matrix, planned.matrix, released.evaluate(call):
        assert_as_recorded(same.dense(), PROMISES[version]["entries"][call])
    assert planned.matrix == matrix
    assert planned.dtype == (None if matrix.ring else np.float32)
    assert planned.verify().rows_checked == matrix.shape[0]


def test_pickles_of_a_list_of_matrices_and_plans():
    for stored, entries in pickle.loads((DATA / "stored-0.1.pickle").read_bytes()):
        matrix = stored.matrix if isinstance(stored, jk.Plan) else stored
        np.testing.assert_allclose(matrix.dense(complex), entries, atol=1e-14, err_msg=repr(stored))


@pytest.mark.parametrize("version", VERSIONS)
def test_every_order_of_real_hadamard_keeps_its_matrix(version):
    digests = {
        int(order): digest for order, digest in PROMISES[version]["real_hadamard"].items() if digest
    }
    assert {order: released.hadamard_digest(order) for order in digests} == digests


@pytest.mark.parametrize("version", VERSIONS[1:])
def test_the_calls_of_exported_programs_keep_their_results(torch, version):
    import jacket.torch  # noqa: F401

    def tensor(dtype, real, imaginary):
        values = np.array(real) + 1j * np.array(imaginary) if "complex" in dtype else np.array(real)
        return torch.tensor(values).to(getattr(torch, dtype))

    uses = json.loads((DATA / f"exported-{version}.json").read_text())
    assert len(uses) > 10
    for given, arguments, result in uses:
        got = torch.ops.jacket.transform(tensor(*given), *arguments)
        torch.testing.assert_close(got, tensor(*result))
