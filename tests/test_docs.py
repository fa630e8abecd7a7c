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


def documented():
    """Each public name, and each public method of a class."""
    for name in EXPORTED:
        item = getattr(jk, name)
        yield name, item
        for member, value in vars(item).items() if inspect.isclass(item) else ():
            if inspect.isfunction(value) and not member.startswith("_"):
                yield f"{name}.{member}", value


ITEMS = dict(documented())
FUNCTIONS = [name for name, item in ITEMS.items() if inspect.isfunction(item)]


def section(name, title):
    found = re.search(rf"^{title}:\n((?: {{4}}.*\n?)+)", inspect.getdoc(ITEMS[name]), re.MULTILINE)
    return found[1] if found else ""


@pytest.mark.parametrize("name", ITEMS)
def test_docstrings(name):
    attempted = run_examples(inspect.getdoc(ITEMS[name]), name, {"jk": jk, "np": np})
    assert attempted or inspect.isclass(ITEMS[name])


@pytest.mark.parametrize("name", FUNCTIONS)
def test_the_documented_arguments_are_those_of_the_signature(name):
    parameters = [one for one in inspect.signature(ITEMS[name]).parameters if one != "self"]
    assert re.findall(r"^ {4}\*?(\w+):", section(name, "Args"), re.MULTILINE) == parameters
    assert section(name, "Returns") or not parameters
    assert set(re.findall(r"\w+", section(name, "See Also"))) <= set(EXPORTED)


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


def build_site(source, target, *options):
    command = [sys.executable, "-m", "sphinx", "--quiet", "--fail-on-warning", *options]
    return subprocess.run([*command, source, target], capture_output=True, text=True, check=False)


def test_the_site_has_every_export_and_needs_no_network(tmp_path):
    done = build_site(ROOT / "docs", tmp_path)
    assert done.returncode == 0, done.stderr
    reference, index = (
        (tmp_path / name).read_text("utf-8") for name in ("api.html", "searchindex.js")
    )
    assert [name for name in ITEMS if f'jacket.{name}"' not in reference] == []
    assert "sequenc" in index
    for page in tmp_path.glob("*.html"):
        assert not re.search(r'<(script|link|img)[^>]*="(https?:)?//', page.read_text("utf-8"))


@pytest.mark.parametrize("link", ["absent.md", "index.md#absent"])
def test_a_broken_link_fails_the_site(tmp_path, link):
    (tmp_path / "index.md").write_text(f"# Title\n\n[A link]({link})\n")
    done = build_site(tmp_path, tmp_path / "site", "--conf-dir", ROOT / "docs")
    assert done.returncode != 0
    assert "absent" in done.stderr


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


def test_draw_matrices(tmp_path):
    example("draw_matrices")
    assert (tmp_path / "matrices.png").read_bytes().startswith(b"\x89PNG")
