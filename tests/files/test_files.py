import numpy as np
import pytest
import scipy.io
from hypothesis import given, settings
from hypothesis import strategies as st

import jacket as jk
import printed
from jacket.files.cells import parse_in_bulk, parse_number

SIGNS, WEIGHTED, COMPLEX = printed.sylvester(2), printed.k2(2.5), printed.k2(1j)
TABLE = "1,1,1,1\n1,-2.5,2.5,-1\n1,2.5,-2.5,-1\n1,-1,-1,1\n"


def load(tmp_path, content, **options):
    path = tmp_path / "matrix"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return jk.load_matrix(path, **options)


def with_labels(labels):
    return "".join(f"{label},{line}\n" for label, line in zip(labels, TABLE.split(), strict=True))


@pytest.mark.parametrize(
    ("content", "want"),
    [
        ("++++\n+-+-\n++--\n+--+", SIGNS),
        (
            "Order four\r\n4\r\n\r\n+ + + +\r\n+ − + −\r\n+ + - -  # a comment\r\n+ - - +\r\n\x1a",
            SIGNS,
        ),
        ("[[ 1  1  1  1]\n [ 1 -1  1 -1]\n [ 1  1 -1 -1]\n [ 1 -1 -1  1]]", SIGNS),
        ("1\n", [[1]]),
        (TABLE, WEIGHTED),
        ("a,b,c,d\n" + TABLE, WEIGHTED),
        (TABLE.replace("\n", ";\n"), WEIGHTED),
        ("0,1,2,3\n" + TABLE, WEIGHTED),
        ("My matrix\n\nH_1,H_2,H_3,H_4\n" + TABLE + ",,,\n", WEIGHTED),
        (",0,1,2,3\n" + with_labels(range(4)), WEIGHTED),
        (with_labels("wxyz"), WEIGHTED),
        ("a,b,c,d,note\n" + TABLE.replace("\n", ",looks fine\n"), WEIGHTED),
        (TABLE.replace(",", " ").replace("1 1 1 1", "1 1 1 1  the 1st row"), WEIGHTED),
        (with_labels("wxyz").replace("\n", ",ok\n"), WEIGHTED),
        ("++++  first row\n+-+-\n++--  third\n+--+", SIGNS),
        ("a b c d\n- - - -\n" + TABLE.replace(",", " "), WEIGHTED),
        ("a,b,c,d\n----------\n" + TABLE + "==========\n", WEIGHTED),
        (
            "|a|b|c|d|\n|--|:-:|--:|---|\n"
            + "".join(f"|{row}|\n" for row in TABLE.replace(",", "|").split()),
            WEIGHTED,
        ),
        ("name\n----\n++++\n+-+-\n++--\n+--+", SIGNS),
        ("name\n----\n-+-+\n--++\n-++-", -SIGNS),
        (TABLE.replace("2.5", "5/2"), WEIGHTED),
        (TABLE.replace(",", ";").replace(".", ","), WEIGHTED),
        (TABLE.replace(",", "\t").replace("\n", "\t\r"), WEIGHTED),
        (TABLE.replace(",", "  ").replace("2.5", "25E-1").replace("\n", ";\n"), WEIGHTED),
        (TABLE.replace("2.5", "2,5").replace("-2,5", '"-2,5"').replace(",2,5", ',"2,5"'), WEIGHTED),
        (TABLE.replace("1,1,1,1", "１, +1, 1.0, '1'"), WEIGHTED),
        ("```\n" + TABLE.replace("\n", ",,\n") + "```\n", WEIGHTED),
        *[
            (("größe\n" + TABLE).encode(name), WEIGHTED)
            for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252")
        ],
        ("1 1 1 1\n1 -i i -1\n1 j -1j -1\n1 -1 -1 1\n", COMPLEX),
        ("1 1 1 1\n1 + 0i  0 - 1i  0.0 + 1.0i  -1\n1 (0+1j) -I -1\n1 -1 -1 1\n", COMPLEX),
    ],
)
def test_spellings_of_one_matrix(tmp_path, content, want):
    np.testing.assert_array_equal(load(tmp_path, content), want)


@pytest.mark.parametrize("array", [SIGNS.astype(">i2"), np.asfortranarray(jk.bifore(8).dense())])
def test_what_numpy_saves(tmp_path, array):
    np.save(tmp_path / "a.npy", array)
    np.savetxt(tmp_path / "a.txt", array, header="saved")
    np.savetxt(tmp_path / "a.csv", array, delimiter=",")
    for path in tmp_path.iterdir():
        np.testing.assert_array_equal(jk.load_matrix(path), array)


def test_exponent_tables(tmp_path):
    np.testing.assert_allclose(
        load(tmp_path, "0 0 0\n0 1 2\n0 -1 4\n", root_order=3), jk.b3(), atol=1e-15
    )
    np.testing.assert_array_equal(load(tmp_path, "0,1\n0,0\n", root_order=2), [[1, -1], [1, 1]])
    with pytest.raises(ValueError, match=r"row 2, entry 2: the exponent 1j is not real"):
        load(tmp_path, "0 0\n0 i\n", root_order=4)


def test_phases_in_turns(tmp_path):
    np.testing.assert_array_equal(
        load(tmp_path, "0 0.25\n1 -.25", root_order=1), [[1, 1j], [1, -1j]]
    )
    thirds = load(tmp_path, "0 0 0\n0 1/3 2/3\n0 -1/3 4/3\n", root_order=1)
    np.testing.assert_allclose(thirds, jk.b3(), atol=2e-15)


OCTAVE = """\
# Created by Octave 6.4.0, Mon Jan 02 10:00:00 2023 CET <user@host>
# name: error
# type: scalar
1.5e-14


# name: note
# type: string
# elements: 1
# length: 3
1 2


# name: H
# type: complex matrix
# rows: 2
# columns: 2
 (1,0) (0,1)
 (1,-0) (-0,-1e0)


"""
INTEGER_VARIABLE = "# name: K\n# type: int8 matrix\n# ndims: 2\n 2 2\n  1\n  -1\n  1\n  1\n"


def test_octave_text(tmp_path):
    np.testing.assert_array_equal(load(tmp_path, OCTAVE), [[1, 1j], [1, -1j]])
    both = OCTAVE + INTEGER_VARIABLE
    np.testing.assert_array_equal(load(tmp_path, both, name="K"), [[1, 1], [-1, 1]])
    assert load(tmp_path, OCTAVE.replace("complex", "float complex")).dtype == np.complex64
    for content, message in [
        (both, "square variables are: H, K; pick one with name="),
        (OCTAVE.replace("(0,1)", "(NaN,1)"), r"line 18, entry 2: '\(NaN,1\)'"),
        (OCTAVE.replace(" (1,0) (0,1)\n", ""), r"H has 2 values for shape \(2, 2\)"),
    ]:
        with pytest.raises(ValueError, match=message):
            load(tmp_path, content)


@pytest.mark.parametrize(
    ("path", "save"),
    [("a.npz", np.savez_compressed), ("a.mat", lambda path, **all_: scipy.io.savemat(path, all_))],
)
def test_files_of_variables(tmp_path, path, save):
    path, unsymmetric = tmp_path / path, np.asfortranarray(jk.bifore(8).dense())
    save(path, n=8, weights=np.ones((2, 3)), H=unsymmetric)
    np.testing.assert_array_equal(jk.load_matrix(path), unsymmetric)
    save(path, n=8, weights=np.ones((2, 3)), H=unsymmetric, S=SIGNS)
    np.testing.assert_array_equal(jk.load_matrix(path, name="S"), SIGNS)
    for name, message in (
        (None, "H, S; pick"),
        ("G", "no numeric variable G"),
        ("weights", "square"),
    ):
        with pytest.raises(ValueError, match=message):
            jk.load_matrix(path, name=name)
    with pytest.raises(ValueError, match=r"readable|damaged"):
        load(tmp_path, path.read_bytes()[:-9], name="S")
    save(path, n=8, weights=np.ones((2, 3)))
    with pytest.raises(ValueError, match="square variables are: none"):
        jk.load_matrix(path)


def test_a_name_needs_a_file_of_variables(tmp_path):
    with pytest.raises(ValueError, match="no named variables"):
        load(tmp_path, TABLE, name="H")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "no rows"),
        ("++++\n+-+-\n++-\n+--+\n", "line 3 has 3 entries"),
        ("++++\n+-+-\n++x-\n+--+\n", "line 3, entry 3"),
        (TABLE.replace("1,1,1,1", "1,1,l,1"), "line 1, entry 3: 'l'"),
        (TABLE.replace("-2.5", "nan"), "line 2, entry 2: 'nan'"),
        (TABLE.replace("-2.5", "(2.5)"), "line 2, entry 2"),
        ("a,b,c,d,e\n" + TABLE.replace("-1", "(1)").replace("\n", ",ok\n"), "line 3, entry 4"),
        (TABLE.replace("-2.5", "#DIV/0!"), "line 2, entry 2"),
        (TABLE.replace(",-2.5,2", ",,2"), "line 2, entry 2"),
        (TABLE + "1,1,1,1\n", "5 rows of 4"),
        (TABLE.replace("-1,-1,1", "-1,-1,l"), "line 4, entry 4: 'l'"),
        ("----\n++++\n+-+-\n++--\n+--+", "5 rows of 4"),
        (TABLE.replace(",", ";").replace("2.5", "2,500"), "line 2.*decimal or thousands"),
        (b"\x89PNG\r\n\x1a\n\0\0\0", "neither text"),
        (b"\x93NUMPY\x01\x00garbage", "header"),
    ],
)
def test_bad_files_name_the_cause_and_the_place(tmp_path, content, message):
    with pytest.raises(ValueError, match=f"matrix: .*{message}"):
        load(tmp_path, content)


def test_bad_npy_files(tmp_path):
    path = tmp_path / "a.npy"
    for array, message in (
        (SIGNS.astype(object), "pickled"),
        (np.ones(4), "square"),
        (np.array([["a"]]), "numbers"),
    ):
        np.save(path, array)
        with pytest.raises(ValueError, match=message):
            jk.load_matrix(path)
    np.save(path, SIGNS)
    with pytest.raises(ValueError, match="promises"):
        load(tmp_path, path.read_bytes()[:-1])


def test_a_huge_file_is_refused_unread(tmp_path):
    with open(tmp_path / "huge", "wb") as file:
        file.truncate(301 * 2**20)  # Windows writes all of these zeros.
    with pytest.raises(ValueError, match="limit of 300 MiB"):
        jk.load_matrix(tmp_path / "huge")


def test_the_oldest_matlab_files(tmp_path):
    scipy.io.savemat(tmp_path / "old.mat", {"K": COMPLEX}, format="4")
    np.testing.assert_array_equal(jk.load_matrix(tmp_path / "old.mat"), COMPLEX)


NUMBER_LIKE = st.one_of(
    st.text("0123456789+-.eEij();,", max_size=6),
    st.integers(-(2**65), 2**65).map(str),
    st.floats().map(repr),
    st.complex_numbers().map(repr),
)


@settings(max_examples=500)
@given(st.lists(NUMBER_LIKE, min_size=1, max_size=3))
def test_a_row_in_bulk_is_its_cells_one_by_one(cells):
    bulk = parse_in_bulk(cells)
    if bulk is not None:
        singly = np.array([parse_number(cell) for cell in cells])
        np.testing.assert_array_equal(bulk, singly, strict=True)


@pytest.mark.parametrize("cells", [["1", "-1"], ["1.5e-3", "2"], ["(1+2j)", "3"], ["1-2i"]])
def test_what_programs_write_is_read_in_bulk(cells):
    assert parse_in_bulk(cells).tolist() == [complex(cell.replace("i", "j")) for cell in cells]


def test_a_field_of_a_struct_is_not_the_variable_of_its_name(tmp_path):
    field = INTEGER_VARIABLE.replace("K", "H")
    struct = "# name: s\n# type: scalar struct\n# ndims: 2\n 1 1\n# length: 1\n" + field
    for content in OCTAVE + struct, struct + OCTAVE:
        for name in None, "H":
            np.testing.assert_array_equal(load(tmp_path, content, name=name), [[1, 1j], [1, -1j]])


def test_an_empty_variable_is_passed_over(tmp_path):
    scipy.io.savemat(tmp_path / "a.mat", {"none": np.zeros((0, 0)), "H": SIGNS})
    np.testing.assert_array_equal(jk.load_matrix(tmp_path / "a.mat"), SIGNS)


def test_a_huge_exponent_beside_a_complex_one(tmp_path):
    with pytest.raises(ValueError, match="1j is not real"):
        load(tmp_path, "999999999999999999991 1\n1i -1i", root_order=4)
    got = load(tmp_path, "999999999999999999991 1\n0 2.0", root_order=4)
    np.testing.assert_array_equal(got, [[-1j, 1j], [1, -1]])


@pytest.mark.parametrize("constructor", [jk.asmatrix, jk.back_circulant])
@pytest.mark.parametrize("digits", [2, 3, 6])
def test_the_tolerance_that_a_refusal_suggests_is_enough(constructor, digits):
    chirp = np.exp(1j * np.pi * np.arange(14) ** 2 / 14)
    exact = chirp if constructor is jk.back_circulant else jk.back_circulant(chirp).dense()
    with pytest.raises(ValueError, match="of their total size") as refusal:
        constructor(exact.round(digits))
    tol = float(str(refusal.value).split("tol=")[1])
    assert tol < 10.0**-digits
    assert constructor(exact.round(digits), tol=tol).order == 14
