import os

import numpy as np
import pytest
import soundfile
from PIL import Image

import jacket as jk
from commands import jacket, refusal
from helpers import assert_close, dense_product, shuffled, signal

pytestmark = [pytest.mark.essential, pytest.mark.usefixtures("in_empty_folder")]


@pytest.mark.parametrize(
    ("options", "matrix"),
    [
        ("", jk.sylvester(16)),
        ("--ordering sequency", jk.sylvester(16, "sequency")),
        ("--family rjt --weight 2i --dft-order 6", jk.reverse_jacket(48, 2j, 6)),
        ("--family dft", jk.fourier(7)),
        ("--family fourier-jacket", jk.fourier_jacket(10)),
        ("--family bifore", jk.bifore(8)),
        ("--family generalised --r 2", jk.generalised(16, 2)),
        ("--family real-hadamard", jk.real_hadamard(12)),
        ("--expression 'kron(k4(), k6(r=-2))'", jk.kron(jk.k4(), jk.k6(-2))),
        ("--matrix m.txt", jk.k2(3)),
    ],
)
def test_each_family_and_its_inverse(options, matrix):
    x = signal((5, matrix.order))
    np.save("x.npy", x)
    np.savetxt("m.txt", jk.k2(3).dense())
    jacket(f"transform x.npy y.npy {options}")
    assert_close(np.load("y.npy"), dense_product(matrix, x))
    jacket(f"transform y.npy y.npy --inverse {options}")
    assert_close(np.load("y.npy"), x)


@pytest.mark.parametrize(
    ("x", "axis"),
    [
        (np.asfortranarray(signal((4, 8, 3))), 1),
        (signal((8, 5), ">i2"), 0),
        (np.empty((0, 8)), 1),
        (signal((64, 140_000), np.float32), 0),
    ],
    ids=["Fortran order", "big-endian integers", "empty", "long columns"],
)
def test_layouts(x, axis):
    np.save("x.npy", x)
    jacket(f"transform x.npy y.npy --axis {axis}")
    np.testing.assert_array_equal(np.load("y.npy"), jk.wht(x, axis=axis), strict=True)


def test_raw_frames():
    x = signal(8 * 200_000 + 3, np.float32)
    want = jk.wht(np.append(x, np.zeros(5, np.float32)).reshape(-1, 8)).ravel()
    assert jacket("transform - - --frame 8 --pad", x.tobytes()).stdout == want.tobytes()
    jacket("transform - y.npy --frame 8 --pad", x.tobytes())
    np.testing.assert_array_equal(np.load("y.npy"), want)
    ntt = jacket(
        "transform - - --frame 4 --dtype u1 --family dft --modulus 769", bytes([1, 2, 3, 4])
    )
    assert np.frombuffer(ntt.stdout, np.int64).tolist() == [10, 643, 767, 122]


@pytest.mark.parametrize(
    ("line", "stdin", "message"),
    [
        ("- y.npy --frame 8", bytes(44), "last frame has 3 of 8 samples; pass --pad"),
        ("- y.npy --frame 8 --pad", bytes(45), "within a float32 sample"),
        ("- y.npy", bytes(32), "--frame"),
        ("- y.npy --frame 8 --dtype text", b"", "--dtype"),
        ("missing.npy y.npy", b"", "missing.npy: No such file"),
        ("x.npy nowhere/y.npy --family dft", b"", "nowhere/y.npy: No such file"),
        ("x.npy y.npy", b"", "power of two"),
        ("cut.npy y.npy --family dft", b"", "promises"),
        ("x.npy y.npy --weight 2", b"", "--weight does not apply"),
        ("x.npy y.npy --expression 'k4()'", b"", "order 8"),
        ("x.npy y.npy --expression 'print(1)'", b"", "print is not one of"),
    ],
)
def test_a_failure_is_one_line_and_leaves_the_output_as_it_was(tmp_path, line, stdin, message):
    np.save("x.npy", np.ones(6))
    (tmp_path / "cut.npy").write_bytes((tmp_path / "x.npy").read_bytes()[:-8])
    (tmp_path / "y.npy").write_text("precious")
    assert message in jacket(f"transform {line}", stdin, status=1).stderr.decode()
    assert sorted(os.listdir()) == ["cut.npy", "x.npy", "y.npy"]
    assert (tmp_path / "y.npy").read_text() == "precious"


def test_inspect(tmp_path):
    np.savetxt("m.txt", shuffled(jk.kron(jk.k4(), jk.k2(1j), jk.k1())))
    report = jacket("inspect m.txt --plot m.png").stdout.decode()
    for part in (
        "GBH: yes",
        "Butson order: 4",
        "jacket width: 4",
        "primary factors: k4() x fourier(4) x sylvester(2)",
        "Plan of order 64",
    ):
        assert part in report
    assert (tmp_path / "m.png").read_bytes().startswith(b"\x89PNG")
    (tmp_path / "odd.txt").write_text("0 0 0\n0 1 2\n0 2 1\n")
    assert "jacket matrix: no" in jacket("inspect odd.txt --root-order 3").stdout.decode()
    (tmp_path / "bad.txt").write_text("++\n++\n")
    assert (
        b"bad.txt: not a generalised Butson Hadamard matrix: rows 0 and 1"
        in jacket("inspect bad.txt", status=1).stderr
    )


def test_a_root_order_is_suggested_for_exponents_and_phases(tmp_path):
    tables = {"0 0\n0 1": 2, "2 2\n2 1": 2, "0 0\n0 0.5": 1, ".1 .2\n.3 .9": 1, "-.1 2.2\n.3 .1": 1}
    for content, order in tables.items():
        (tmp_path / "m.txt").write_text(content)
        assert f"--root-order {order}".encode() in jacket("inspect m.txt", status=1).stderr
        assert b"GBH: yes" in jacket(f"inspect m.txt --root-order {order}").stdout


def test_a_matrix_is_picked_by_name():
    np.savez("m.npz", A=jk.k4().dense(), B=jk.k2(3).dense())
    np.save("x.npy", np.eye(4))
    assert b"pick one with --name" in jacket("inspect m.npz", status=1).stderr
    assert b"order: 8" in jacket("inspect m.npz --name A").stdout
    assert "pick one with --matrix-name" in refusal("x.npy y.npy --matrix m.npz")
    jacket("transform x.npy y.npy --matrix m.npz --matrix-name B")
    np.testing.assert_array_equal(np.load("y.npy"), jk.k2(3))


def test_the_examples_in_the_help_work(tmp_path):
    np.save("signals.npy", signal((3, 64)))
    soundfile.write("speech.wav", signal(1000) / 9, 8000)
    Image.new("RGB", (16, 8)).save("photo.png")
    np.savetxt("hadamard.txt", jk.hadamard(64))
    (tmp_path / "exponents.csv").write_text("0,0\n1,3\n")
    helps = "".join(
        jacket(f"{command} --help").stdout.decode() for command in ("", "transform", "inspect")
    )
    examples = [
        line.split("jacket ", 1)[1] for line in helps.splitlines() if line.startswith("  jacket ")
    ]
    assert len(examples) >= 8
    for example in examples:
        jacket(example.split("<")[0], stdin=bytes(100))


@pytest.mark.parametrize("order", ["C", "F"])
@pytest.mark.parametrize("axes", [(2,), (0,), (0, 1), (2, 0)])
def test_the_real_dft(order, axes):
    x = np.asarray(signal((6, 4, 10)), order=order)
    np.save("x.npy", x)
    options = f"--family rdft --norm ortho --axis {','.join(map(str, axes))}"
    jacket(f"transform x.npy y.npy {options}")
    assert_close(np.load("y.npy"), np.fft.rfftn(x, axes=axes, norm="ortho"))
    jacket(f"transform y.npy z.npy {options} --inverse")
    assert_close(np.load("z.npy"), x)

    jacket(f"transform x.npy y.npy {options} --frame 3 --pad")
    padded = np.pad(x, [(0, -n % 3 * (k in axes)) for k, n in enumerate(x.shape)])
    want = np.fft.rfftn(x[tuple(slice(3 if k in axes else None) for k in range(3))], axes=axes)
    first_frame = np.load("y.npy")[tuple(map(slice, want.shape))]
    assert_close(first_frame, want / np.sqrt(3 ** len(axes)))
    jacket(f"transform y.npy z.npy {options} --frame 3 --inverse")
    assert_close(np.load("z.npy"), padded)


def test_the_real_dft_of_a_stream():
    x, options = signal(21, "f4"), "transform - - --family rdft --frame 8"
    halves = jacket(f"{options} --pad", x.tobytes()).stdout
    assert_close(np.frombuffer(halves, "c8"), np.fft.rfft(np.pad(x, (0, 3)).reshape(3, 8)).ravel())
    back = jacket(f"{options} --inverse --dtype complex64", halves).stdout
    assert_close(np.frombuffer(back, "f4")[:21], x)
    assert "real signals, not complex64" in refusal("- - --family rdft --frame 5 --dtype complex64")
    assert "not Zmod(17)" in refusal("- - --family rdft --frame 8 --modulus 17")
    assert "--weight does not apply" in refusal("- - --family rdft --frame 8 --weight 2")


def test_an_expression_may_be_any_operator():
    x, sketch = signal((5, 8)), "compose(select([6, 1, 2], 8), scaled(sylvester(8).inverse, 4))"
    entries = jk.hadamard(8)[[6, 1, 2]] / 2
    np.save("x.npy", x)
    jacket(f"transform x.npy y.npy --expression '{sketch}'")
    assert_close(np.load("y.npy"), x @ entries.T)
    jacket(f"transform y.npy z.npy --expression '{sketch}.T'")
    assert_close(np.load("z.npy"), x @ entries.T @ entries)
    stream = jacket(f"transform - - --dtype float64 --expression '{sketch}'", x.tobytes()).stdout
    assert_close(np.frombuffer(stream).reshape(5, 3), x @ entries.T)
    assert "has no inverse" in refusal(f"x.npy y.npy --expression '{sketch}' --inverse")
    assert "jk.scaled" in refusal(f"x.npy y.npy --expression '{sketch}' --norm ortho")

    np.save("x.npy", [1, 2, 3])
    jacket("transform x.npy y.npy --expression 'diagonal([2, 3, 4])' --modulus 5 --inverse")
    assert np.load("y.npy").tolist() == [3, 4, 2]
