"""Runs every test of tests/engine again under each other instruction set of this processor."""

import os
import subprocess
import sys

import pytest

from helpers import ROOT, run_python
from jacket import _core

OTHERS = [name for name in _core.supported_instruction_sets if name != _core.instruction_set]


def python(*arguments, isa):
    environment = os.environ | {"JACKET_ISA": isa}
    return subprocess.run(
        [sys.executable, *arguments],
        env=environment,
        capture_output=True,
        text=True,
        check=False,
        cwd=ROOT,
    )


@pytest.mark.parametrize("isa", OTHERS)
def test_the_variable_chooses_the_instruction_set(isa):
    assert f"instruction set: {isa}" in run_python("jk.show_config()", JACKET_ISA=isa.upper())


@pytest.mark.parametrize("isa", OTHERS)
@pytest.mark.parametrize("path", sorted(ROOT.glob("tests/engine/test_*.py")), ids=lambda p: p.stem)
def test_the_engine_under_each_other_instruction_set(path, isa):
    done = python("-m", "pytest", "-xq", "-p", "no:cacheprovider", path, isa=isa)
    assert done.returncode == 0, done.stdout[-4000:]


def test_an_unknown_instruction_set_is_refused():
    done = python("-c", "import jacket", isa="mmx")
    assert "ImportError: JACKET_ISA is 'mmx'" in done.stderr
