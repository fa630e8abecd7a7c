"""Writes pytest-benchmark's results into the tables and chart of docs/performance.md."""

import json
import re
import sys
from collections import defaultdict
from importlib.metadata import version
from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter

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


def draw(groups, path):
    figure = Figure(figsize=(12, 6.2), layout="constrained")
    titles = {"wht": "WHT, in place († a different transform)", "dft": "DFT, out of place"}
    for axis, (group, title) in zip(figure.subplots(1, 2), titles.items(), strict=True):
        rows = groups[group]
        for column, marker in zip(columns_of(rows), "oPs^Dv<>", strict=False):
            points = [
                (row["cells"][column], k) for k, row in enumerate(rows) if column in row["cells"]
            ]
            style = (
                {"marker": "|", "color": "black", "s": 150}
                if column == "one pass"
                else {"marker": marker}
            )
            axis.scatter(*zip(*points, strict=True), label=column, zorder=2, **style)
        axis.axvline(1, color="black")
        axis.axvspan(0.1, 1, color="0.93", zorder=0)
        axis.set(
            xscale="log",
            title=title,
            xlabel="time / jacket's time (in the grey, jacket is slower)",
            xlim=(0.1, None),
        )
        axis.set_yticks(range(len(rows)), [row["name"] for row in rows])
        axis.xaxis.set_major_formatter("{x:g}")
        axis.xaxis.set_minor_formatter(NullFormatter())
        axis.invert_yaxis()
        axis.grid(alpha=0.3)
        axis.legend(loc="upper center", bbox_to_anchor=(0.5, -0.1), ncols=3, frameon=False)
    figure.savefig(path, dpi=90)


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
    machine = results["machine_info"]
    sections = {group: table(group, rows) for group, rows in groups.items()}
    sections["machine"] = (
        f"Processor: {machine['cpu']['brand_raw']} (family {machine['cpu'].get('family')}, model "
        f"{machine['cpu'].get('model')}), {machine['cpu']['count']} cores, "
        f"running {_core.instruction_set}. "
        f"Built with {_core.compiler} for Python {machine['python_version']}.\nPeers: "
        + ", ".join(f"{name} {version(name)}" for name in PACKAGES)
        + "."
    )
    page = DOCS / "performance.md"
    marked = re.compile(r"(<!-- ([\w-]+) -->\n).*?(<!-- end -->)", re.DOTALL)
    text = marked.sub(
        lambda match: f"{match[1]}{sections[match[2]]}\n{match[3]}", page.read_text("utf-8")
    )
    page.write_text(text, "utf-8")
    draw(groups, DOCS / "images/performance.png")


if __name__ == "__main__":
    main(*sys.argv[1:])
