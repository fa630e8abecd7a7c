"""Signals as text: what is read, what is refused, and what the user is told."""

import contextlib
import csv
import io
import re
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from commands import jacket, refusal
from jacket.files.matrix_text import find_matrix
from jacket.files.signal_text import Choices, read_table

pytestmark = pytest.mark.usefixtures("in_empty_folder")

VALUES = [0.5, -1.25, 2, 3.5]


def rows(pattern):
    return "".join(pattern.format(k=k + 1, v=v) + "\n" for k, v in enumerate(VALUES))


def read(text, options=""):
    """The samples, as the transform of order 1 gives them, and what stderr says."""
    Path("a.csv").write_text(text, "utf-8", newline="")
    said = jacket(f"transform a.csv out.npy --frame 1 --axis -1 {options}").stderr.decode()
    return np.load("out.npy").tolist(), said.removeprefix("jacket: a.csv: ").strip()


def refused(text, options=""):
    Path("a.csv").write_text(text, "utf-8")
    return refusal(f"a.csv out.npy {options}")


SETTINGS = "Model,X\nFirmware Version,2.68\nRecord Length,4\n"


@pytest.mark.parametrize(
    ("text", "options", "passed_over"),
    [
        (rows("{v}"), "", ""),
        (rows("{v}\n"), "", ""),
        (rows("{v}\r\r"), "", ""),
        ("# level\n" + rows("{v}") + "End of data\n", "", "lines 1, 6"),
        (
            "Serial,123456\nInterval,60\n" + rows("2024-01-0{k},{v}"),
            "",
            "lines 1 to 2 and column 0",
        ),
        (SETTINGS + rows("10:0{k},{v}") + "Total,4.75\n", "", "lines 1 to 3, 8 and column 0"),
        (SETTINGS * 9 + "TIME,CH1\n" + rows("{k}e-3,{v}"), "--columns CH1", "lines 1 to 28"),
        ("x-axis,1\nsecond,Volt\n" + rows("{k},{v}"), "--columns -1", "lines 1 to 2"),
        ("# time,value\n" + rows("{k} {v}"), "--columns value", "line 1"),
        ("Time (s)  Voltage (V)\n" + rows("{k}  {v}"), "--columns 'Voltage (V)'", "line 1"),
        ("a,b\n" + rows("{k},{v},").replace("2,-", "NA,-"), "--columns b", "line 1"),
        (rows("{v},0{k}-Jan-2024"), "", "column 1"),
        (rows("probe;{v};2024-0{k};ok"), "", "columns 0, 2 to 3"),
        (rows("{k} Jan 2024 {v}"), "", "column 0"),
        (rows("Jan 202{k} {v}"), "", "column 0"),
        (rows("2024 Jan 0{k} {v}"), "", "column 0"),
        (rows("Jan  {k} 10:00:00 {v}"), "", "column 0"),
        (rows("2024-01-0{k} 10:00:00 +0100 {v}"), "", "columns 0 to 1"),
        ("Length,4,,0.5\nGain,2,,-1.25\n,,,2\n,,,3.5\n", "--columns 3", ""),
        (rows("Jan {k}, 2024,{v}"), "", "column 0"),
        (rows('"New York" {v}'), "", "column 0"),
        ('"x"\n' + rows('"{k}" {v}'), "", "line 1 and column 0"),
        ("0\n" + rows("{v}").replace("2\n", "2.0\n"), "--skip-rows 1", ""),
        ("4\n" + rows("{v}") + "END\n\n", "--skip-rows 1,-1", ""),
        (f"x = {VALUES}", "", ""),
    ],
)
def test_one_signal_among_other_things(text, options, passed_over):
    assert read(text, options) == (VALUES, passed_over and f"passed over {passed_over}")


@pytest.mark.parametrize(
    "text",
    [
        "[1,2;3,4]",
        "[1 2; 3 4];",
        "H = [1, 2;\n     3, 4]",
        "[[1, 2], [3, 4]]",
        "{{1, 2}, {3, 4}}",
        "array([[1, 2],\n       [3, 4]], dtype=int8)",
        "[1;2]\n[3;4]",
        "1,2\n3,4",
        ",1,2\n,3,4",
        "1,a,2\n3,b,4",
    ],
)
def test_spellings_of_two_rows(text):
    assert read(text)[0] == [[1, 2], [3, 4]]
    if "a,2" not in text:
        assert find_matrix(text.split("\n")).numbers().tolist() == [[1, 2], [3, 4]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("# time,value\n" + rows("{k},{v}"), "--axis 0 .* --columns"),
        ("# time value\n# in SI units\n" + rows("{k} {v}"), "--axis 0 .* --columns"),
        ("Time (s) Voltage (V)\n" + rows("{k} {v}"), "--axis 0 .* --columns"),
        ("// Elapsed time Output voltage\n" + rows("{k} {v}"), "--axis 0 .* --columns"),
        ("Channel 1  Channel 2\n" + rows("{k} {v}"), "--axis 0 .* --columns"),
        ("Time in s  Level in V\n" + rows("{k} {v}"), "--axis 0 .* --columns"),
        (
            ",v\n2024-01-01,\n2024-01-02,\n2024-01-03,1.5\n2024-01-04,2\n",
            "line 2, entry 2: .* missing",
        ),
        (rows("2024-01-0{k},{v}") + "2024-01-05,\n", "line 5, entry 2: .* missing"),
        ("name,v\na,\n" + rows("b{k},{v}"), "line 2, entry 2: .* missing"),
        ("1\n2\n\n3\n4\n", "line 3: the sample is missing"),
        ("1,2.5\n,\n3,4.5\n", "line 2, entry 1: .* missing"),
        ("1,2,,3,4", "line 1, entry 3: .* missing"),
        ("1,2,x,3,4", "line 1, entry 3: 'x'"),
        ("0,1,2,3\n0.5,1.0,2.0,3.0\n1.0,2.0,3.0,4.5\n", "--skip-rows 1"),
        ("0\n0.5\n1.0\n", "--skip-rows 1"),
        ("0,5\n-1,25\n2,0\n3,5", "ambiguous.* --columns 0,1"),
        (rows("{v},${k}"), "line 1, entry 2: .* --columns"),
        ("Gain,2\n" + rows("{k},{v}"), "line 1, entry 1: .* --skip-rows=1"),
        (rows("{k},{v}") + "Total,4.75\n", "line 5, entry 1: .* --skip-rows=-1"),
        (rows("{v}") + "Second run\n" + rows("{v}"), "line 5, .* --skip-rows=-5"),
        ("1000\n" + rows("a{k},{v}"), "--skip-rows"),
        ("[[1, 2],\n [3, 4", "never closed"),
        ("[[[1, 2], [3, 4]]]", "two axes"),
        ("1\n" + "1" * 4000 + "x\n", "line 2, entry 1"),
    ],
)
def test_a_second_reading_is_refused(text, message):
    assert re.search(message, refused(text))


def test_the_options_choose_a_reading():
    assert read("0,5\n-1,25\n2,0", "--columns 1,0")[0] == [[5, 0], [25, -1], [0, 2]]
    assert read("0,1\n0.5,1.5", "--skip-rows 0")[0] == [[0, 1], [0.5, 1.5]]
    table = "t,v,v,note\n" + rows("{k},{v},{v},ok")
    assert "numbered 0 to 3, and named t, v" in refused(table, "--columns volts")
    assert "no column '4'" in refused(table, "--columns 4")
    assert "two columns are named 'v'" in refused(table, "--columns v")
    assert "'ok' is not a number" in refused(table, "--columns t,note")
    assert "no numbers in the columns" in refused(table, "--columns note")
    assert "no rows" in refused(table, "--skip-rows 9")
    np.save("a.npy", VALUES)
    assert "for a table of text" in refusal("a.npy out.npy --skip-rows 1")


@pytest.mark.parametrize("separator", ",;\t")
@pytest.mark.parametrize("index", [None, pd.period_range("2024-01", periods=4, freq="M")])
@pytest.mark.parametrize("columns", [None, ["a", "b"]])
def test_what_pandas_writes(separator, index, columns):
    frame = pd.DataFrame(np.outer(VALUES, [1, -3]), index, columns)
    assert read(frame.to_csv(sep=separator))[0] == frame.to_numpy().tolist()
    for place in range(4):
        holed = frame.copy()
        holed.iloc[place] = np.nan
        assert f"line {place + 2}" in refused(holed.to_csv(sep=separator), "--axis 0")


DATES = "%Y-%m-%d", "%d-%b-%Y", "%Y-%m", "%d/%m/%Y %H:%M", "%d %B %Y", "%H:%M:%S", "%Y-%m-%dT%H:%MZ"
NOTES = st.lists(
    st.sampled_from(
        [
            ["Model", "X"],
            ["Serial", 123456],
            ["Interval", 60],
            ["Scale", 0.5, 0.25],
            ["Mean", 1.5],
            ["Started", "2024-01-01"],
            ["Recording 3 of 12"],
            ["# saved by a logger"],
            [1024],
            [],
        ]
    ),
    max_size=8,
)


@settings(max_examples=1000)
@given(st.data(), NOTES, NOTES, st.sampled_from(",;\t| "), st.booleans())
def test_a_written_table_reads_back_or_is_refused_by_name(data, before, after, separator, named):
    shape = data.draw(st.tuples(st.integers(2, 6), st.integers(1, 3)))
    samples = np.random.default_rng(data.draw(st.integers(0, 9))).normal(size=shape).round(3)
    body = samples.tolist()
    for style in data.draw(st.lists(st.sampled_from(DATES), max_size=2)):
        place = data.draw(st.integers(0, len(body[0])))
        for k, row in enumerate(body):
            row.insert(place, (datetime(2024, 1, 1) + timedelta(40 * k)).strftime(style))
    heading = [[f"c{k}" for k in range(len(body[0]))]] * named
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(before + heading + body + after)
    lines, want = text.getvalue().splitlines(), samples.squeeze().tolist()
    # A lone number that touches a lone column is one more sample.
    if len(body[0]) == 1 and [1024] in before + after:
        return
    try:
        got = read_table(lines, Choices(has_axis=True))
    except ValueError as error:
        assert re.search("--skip-rows|--columns", str(error))  # noqa: PT017
        assert any(map(any, before + after))
        got = read_table(lines, Choices((), (len(before), -len(_trimmed(after))), has_axis=True))
    assert got.whole().tolist() == want


def _trimmed(lines):
    return _trimmed(lines[:-1]) if lines and not lines[-1] else lines


PIECES = [*"01259.,;+-eEij\t|\"'[]{}#()/: \n\n\n", "nan", "Jan", "2024-01-01", "NA", "x", "9" * 20]


@settings(max_examples=1500)
@given(st.lists(st.sampled_from(PIECES), max_size=30), st.sampled_from([(), ["1"], ["x", "-1"]]))
def test_no_text_gives_a_traceback(pieces, columns):
    lines = "".join(pieces).split("\n")
    with contextlib.suppress(ValueError):
        assert read_table(lines, Choices(columns)).whole().dtype.kind in "iufc"
    with contextlib.suppress(ValueError):
        matrix = find_matrix(lines).numbers()
        assert matrix.shape == (len(matrix), len(matrix))
