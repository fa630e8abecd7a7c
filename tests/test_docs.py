"""Runs every example in the README, the manual, the docstrings and examples/."""

import doctest
import inspect
import os
import re
import subprocess
import sys
import sysconfig

import numpy as np
import pytest

import jacket as jk
from helpers import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
EXPORTED = [name for name in jk.__all__ if name != "__version__"]

pytestmark = pytest.mark.usefixtures("in_empty_folder")


def run_examples(text, name, names):
    test = doctest.DocTestParser().get_doctest(text, names, name, name, 0)
    report = []
    result = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(test, out=report.append)
    assert not result.failed, "".join(report)
    return result.attempted


@pytest.mark.parametrize("name", EXPORTED)
def test_docstrings(name):
    item = getattr(jk, name)
    attempted = run_examples(inspect.getdoc(item), name, {"jk": jk, "np": np})
    assert attempted or inspect.isclass(item) or name in ("load_matrix", "show_config")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_pages(page, request):
    text, marker, with_torch = page.read_text("utf-8").partition(">>> import torch")
    run_examples(text, page.name, {})
    search_path = sysconfig.get_path("scripts") + os.pathsep + os.environ["PATH"]
    for line in re.findall(r"^jacket (?:transform|inspect) .*", text, re.MULTILINE):
        subprocess.run(line, shell=True, check=True, env=os.environ | {"PATH": search_path})
    for link in re.findall(r"\]\(([^)#]+)", text + with_torch):
        assert (page.parent / link).exists(), link
    if marker:
        request.getfixturevalue("torch")
        assert run_examples(marker + with_torch, page.name, {"jk": jk})


def test_the_reference_names_every_export():
    reference = (ROOT / "docs/reference.md").read_text("utf-8")
    assert [name for name in jk.__all__ if not re.search(rf"`{name}\b", reference)] == []


def test_the_api_reference_has_every_export(tmp_path):
    subprocess.run([sys.executable, ROOT / "scripts/api_reference.py", tmp_path], check=True)
    page = (tmp_path / "jacket.html").read_text("utf-8")
    assert [name for name in EXPORTED if f'id="{name}"' not in page] == ["scipy_fft"]
    assert 'id="Plan.verify"' in page
    assert (tmp_path / "jacket/scipy_fft.html").exists()


def example(name):
    command = [sys.executable, ROOT / "examples" / f"{name}.py"]
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def test_real_signals():
    assert example("real_signals").count("million samples a second") == 5


def test_image_compression(tmp_path):
    ratios = [float(value) for value in re.findall(r"PSNR ([\d.]+)", example("image_compression"))]
    assert len(ratios) == 3
    assert min(ratios) > 30
    assert (tmp_path / "image_compression.png").exists()


def test_reed_muller(tmp_path):
    rates = [float(value) for value in re.findall(r"rate (\S+)", example("reed_muller"))]
    assert 0.0125 > rates[0] > rates[1] > rates[2] > 0  # Uncoded, the rate at 4 dB is 0.0125.
    assert (tmp_path / "reed_muller.png").exists()


def test_perfect_sequences():
    assert example("perfect_sequences").count("It is K4(i)") == 1


def test_single_pixel(tmp_path):
    ratios = [float(value) for value in re.findall(r"PSNR ([\d.]+)", example("single_pixel"))]
    assert 18 < ratios[0] < ratios[1] < ratios[2]
    assert (tmp_path / "single_pixel.png").exists()
