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


# Few processors lack AVX2, and these take minutes.
SLOW = {("sse2", "fourier real_fourier"), ("sse2", "layouts properties")}


@pytest.mark.parametrize(
    ("isa", "names"),
    [
        pytest.param(isa, names, marks=[pytest.mark.slow] * ((isa, names) in SLOW))
        for names in (
            "engine dense recipes threads",
            "fourier real_fourier",
            "layouts properties",
            "residues",
        )
        for isa in OTHERS
    ],
)
def test_the_engine_under_each_other_instruction_set(isa, names):
    assert f"instruction set: {isa}" in run_python("jk.show_config()", JACKET_ISA=isa.upper())
    files = [f"tests/test_{name}.py" for name in names.split()]
    done = python("-m", "pytest", "-xq", "-p", "no:cacheprovider", *files, isa=isa)
    assert done.returncode == 0, done.stdout[-4000:]


def test_an_unknown_instruction_set_is_refused():
    done = python("-c", "import jacket", isa="mmx")
    assert "ImportError: JACKET_ISA is 'mmx'" in done.stderr
