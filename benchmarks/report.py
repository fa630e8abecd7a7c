"""Writes pytest-benchmark's results into the tables and chart of the performance page."""

import json
import re
import sys
from collections import defaultdict
from importlib.metadata import version
from pathlib import Path
from statistics import median

from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter

from jacket import _core

DOCS = Path(__file__).parent.parent / "docs"
PACKAGES = [
    "numpy",
    "scipy",
    "mkl-fft",
    "pyfftw",
    "fht-cpu",
    "galois",
    "pyfwht",
    "torch",
    "faiss-cpu",
    "python-flint",
]
PEER_TABLES = (
    "wht",
    "wht-kinds",
    "dft",
    "grids",
    "rdft",
    "backend",
    "products",
    "factors",
    "rotations",
    "cores",
    "arrays",
    "chains",
    "convolve",
    "polynomials",
    "first",
    "numbers",
    "others",
)

# Each job of the summary, with its table and the columns of the peers that do the same work.
JOBS = {
    "WHT": ("wht", "fht-cpu"),
    "WHT in other orders and dtypes": ("wht-kinds", "fht-cpu"),
    "DFT": ("dft", "MKL", "FFTW"),
    "Real DFT, there and back": ("rdft", "MKL", "scipy.fft", "numpy.fft"),
    "Kronecker products of Hadamard matrices": ("products", "BLAS route"),
    "Kronecker products of any matrices": ("factors", "BLAS route"),
    "Random rotation": ("rotations", "faiss", "dense"),
    "Convolution": ("convolve", "fftconvolve", "oaconvolve"),
    "The first DFT at a new length": ("first", "scipy.fft"),
}
HEADLINES = {
    "WHT": JOBS["WHT"],
    "DFT, beside NumPy": ("dft", "numpy.fft"),
    "DFT, beside the fastest libraries": JOBS["DFT"],
    "Convolution": JOBS["Convolution"],
}


def duration(seconds):
    unit, size = next(
        (unit for unit in (("s", 1), ("ms", 1e-3)) if seconds >= unit[1]), ("µs", 1e-6)
    )
    return f"{seconds / size:.3g} {unit}"


def cell(group, column, value):
    if value is None:
        return ""
    text = f"{value:.2f}" if value < 10 else f"{value:.0f}"
    return f"**{text}**" if group in PEER_TABLES and column != "one pass" and value < 1 else text


def columns_of(rows):
    return list(max((row["cells"] for row in rows), key=len))


def table(group, rows):
    columns = columns_of(rows)
    lines = [["", "jacket", *columns], ["---", *["--:"] * (len(columns) + 1)]]
    lines += [
        [
            row["name"],
            duration(row["seconds"]),
            *(cell(group, name, row["cells"].get(name)) for name in columns),
        ]
        for row in rows
    ]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def against_the_fastest(groups, group, *peers):
    return [min(row["cells"][peer] for peer in peers) for row in groups[group]]


def summary(groups, jobs):
    lines = ["| Job | Peer | Range | Median |", "| --- | --- | --: | --: |"]
    for job, (group, *peers) in jobs.items():
        ratios = against_the_fastest(groups, group, *peers)
        low, high, middle = (cell(group, "", pick(ratios)) for pick in (min, max, median))
        lines.append(f"| {job} | {' or '.join(peers)} | {low} to {high} | {middle} |")
    return "\n".join(lines)


def draw(groups, caption, path):
    figure = Figure(figsize=(9, 4.4), layout="constrained")
    axis = figure.subplots()
    for place, compared in enumerate(JOBS.values()):
        ratios = against_the_fastest(groups, *compared)
        colours = ["tab:blue" if ratio >= 1 else "tab:red" for ratio in ratios]
        axis.scatter(ratios, [place] * len(ratios), c=colours, alpha=0.6, zorder=2)
    axis.axvline(1, color="black")
    axis.set(xscale="log", xlabel="the fastest peer's time / jacket's (above 1, jacket is faster)")
    axis.set_title(caption, size=10)
    axis.set_yticks(range(len(JOBS)), JOBS)
    axis.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axis.xaxis.set_major_formatter("{x:g}")
    axis.xaxis.set_minor_formatter(NullFormatter())
    axis.invert_yaxis()
    axis.grid(alpha=0.3)
    figure.savefig(path, dpi=100)


def groups_in(results):
    groups = defaultdict(list)
    for result in results["benchmarks"]:
        extra = result["extra_info"]
        groups[result["group"]].append(
            {
                "name": extra["row"],
                "seconds": result["stats"]["median"],
                "cells": dict(extra["cells"]),
            }
        )
    return groups


def add_avx2_column(groups, narrow):
    for group, rows in narrow.items():
        for row, other in zip(groups[group], rows, strict=True):
            ((peer, ratio),) = other["cells"].items()
            row["cells"] = {peer: row["cells"][peer], f"{peer}, AVX2": ratio} | row["cells"]


def main(results_path, avx2_path=None):
    results = json.loads(Path(results_path).read_text())
    groups = groups_in(results)
    if avx2_path:
        add_avx2_column(groups, groups_in(json.loads(Path(avx2_path).read_text())))
    machine, cpu = results["machine_info"], results["machine_info"]["cpu"]
    compiler = re.match(r"\w+ \d+", _core.compiler)[0]
    caption = (
        f"{cpu['brand_raw']} (family {cpu.get('family')}, model {cpu.get('model')}) "
        f"with {_core.instruction_set.upper().replace('512', '-512')}, built with {compiler}"
    )
    tables = {group: table(group, rows) for group, rows in groups.items()}
    tables |= {"summary": summary(groups, JOBS), "headline": summary(groups, HEADLINES)}
    sections = {name: f"{text}\n\n*{caption}.*" for name, text in tables.items()}
    sections["machine"] = (
        f"The machine has {cpu['count']} cores, and runs Python {machine['python_version']}. "
        f"The peers are {', '.join(f'{name} {version(name)}' for name in PACKAGES)}."
    )
    marked = re.compile(r"(<!-- ([\w-]+) -->\n).*?(<!-- end -->)", re.DOTALL)
    for page in DOCS / "performance.md", DOCS.parent / "README.md":
        text = marked.sub(
            lambda match: f"{match[1]}{sections[match[2]]}\n{match[3]}", page.read_text("utf-8")
        )
        page.write_text(text, "utf-8")
    draw(groups, caption, DOCS / "images/performance.png")


if __name__ == "__main__":
    main(*sys.argv[1:])
