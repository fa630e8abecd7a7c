"""The formats that `jacket transform` reads and writes, against files that other programs write."""

import gzip
import re
import struct
import sys
import wave
import zipfile
import zlib
from pathlib import Path

import numpy as np
import pytest
import scipy.io
import scipy.io.wavfile
import soundfile
from PIL import Image

import jacket as jk
from commands import jacket, refusal
from helpers import signal

pytestmark = pytest.mark.usefixtures("in_empty_folder")

ROW = [1, 0, 1, 0, 0, 1, 1, 0]
TABLE = np.array([[1, -2.5, 3, 4], [0.5, 6, 7, -8]])


def transformed(arguments, stdin=b""):
    name, _, options = arguments.partition(" ")
    jacket(f"transform {name} out.npy {options}", stdin)
    return np.load("out.npy")


def assert_same(got, want):
    np.testing.assert_array_equal(got, want, strict=True)


@pytest.mark.parametrize(
    "text",
    [
        "1,0,1,0,0,1,1,0",
        "1 0 1 0 0 1 1 0\n",
        "1\n0\n1\n0\n0\n1\n1\n0\n",
        "Recording 3\r\n\r\nlevel (mV)\r\n1\r\n0\r\n1\r\n0\r\n0\r\n1\r\n1\r\n0",
        'Title\n""\nv,note\n' + "".join(f"{v},checked\n" for v in ROW),
        "i\n1\n0\n1\n0\n0\n1\n1\n0\n",
        "# saved\n[1; 0; 1; 0; 0; 1; 1; 0]",
        "a\tb\tc\td\te\tf\tg\th\n1\t0\t1\t0\t0\t1\t1\t0\n",
        ",0\n" + "".join(f"{k},{v}\n" for k, v in enumerate(ROW)),
        "day,level\n" + "".join(f"2024-01-0{k + 1},{v}\n" for k, v in enumerate(ROW)),
    ],
)
@pytest.mark.parametrize("name", ["row.csv", "row"])
def test_a_row_or_a_column_is_one_signal(text, name):
    for encoding in "utf-8", "utf-8-sig", "utf-16":
        Path(name).write_bytes(text.encode(encoding))
        assert_same(transformed(f"{name} --frame 4"), np.array([2, 2, 0, 0, 2, 0, 0, -2]))


@pytest.mark.parametrize(
    "text",
    [
        "größe\n1;-2,5;3;4\n0,5;6;7;-8\n",
        "a,b,c,d\nx,1,-2.5,3,4\ny,.5,6,7,-8\n",
        ",0,1,2,3\n0,1,-2.5,3,4\n1,5E-1,6,7,-8\n",
    ],
)
def test_a_table_from_a_pipe(text):
    assert_same(transformed("- --axis 0", text.encode("cp1252")), jk.wht(TABLE, axis=0))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1,2\n3,x\n", "line 2, entry 2: 'x'"),
        ("1,x\n3,4\n", "line 1, entry 2: 'x'"),
        ("N/A\n1\n2\n", "line 1, entry 1"),
        ("1.2.3\n1\n2\n", "line 1, entry 1"),
        ("level\nabout 1.5\n2\n3\n", "line 2, entry 1"),
        ("1\n-\n", "line 2, entry 1"),
        ('x\n1\n""\n2\n', "line 3: the sample is missing"),
        ('x\n""\n1\n2\n', "line 2: the sample is missing"),
        ("1,2,3\n4,5,6,7\n8,9,1,2\n", "line 1 has 3 entries"),
        ("level\n1,5\n2,25\n", "may be one number or two"),
        ("1,05\n2,25\n", "may be one number or two"),
        ("1,500;2,250\n", "decimal or thousands"),
        ("t,v\n0,5\n1,6\n2,7\n3,8\n", "pass --axis 0 if each is a signal"),
        (f"{2**64},1\n", "64 bits"),
        ("", "no rows"),
    ],
)
def test_text_that_is_faulty_or_ambiguous_is_refused(text, message):
    Path("a.csv").write_text(text)
    assert message in refusal("a.csv out.npy")


@pytest.mark.parametrize(
    ("name", "subtype", "bits"),
    [
        ("a.wav", "PCM_U8", 8),
        ("a.wav", "PCM_16", 16),
        ("a.wav", "PCM_24", 24),
        ("a.wav", "PCM_32", 32),
        ("a.flac", "PCM_S8", 8),
        ("a.flac", "PCM_16", 16),
        ("a.flac", "PCM_24", 24),
    ],
)
def test_audio_keeps_its_stored_values_and_each_channel_is_a_signal(rng, name, subtype, bits):
    x = rng.integers(-(2 ** (bits - 1)), 2 ** (bits - 1), (1000, 2))
    soundfile.write(name, (x << 32 - bits).astype(np.int32), 8000, subtype)
    Path(name).rename("recording.raw")
    want = jk.wht(x + 128 * (subtype == "PCM_U8"), 1024, 0, block=256)
    assert_same(transformed("recording.raw --frame 256 --pad"), want)


def test_mono_audio_from_a_file_or_a_pipe():
    x = signal(512, np.int16)
    with wave.open("a.wav", "wb") as sound:
        sound.setparams((1, 2, 8000, 0, "NONE", ""))
        sound.writeframes(x.tobytes())
    content = Path("a.wav").read_bytes()
    assert_same(transformed("a.wav --dtype int16"), jk.wht(x))
    assert_same(transformed("- --expression k2(2)", content), jk.rjt(x, 2, block=4))
    assert "holds int16" in refusal("a.wav out.npy --dtype float32")
    assert_same(transformed("a.wav --format raw --dtype u1 --frame 1"), np.array([*content]))
    Path("a.wav").write_bytes(content[:-256])
    assert "its header promises" in refusal("a.wav out.npy --frame 4")


@pytest.mark.parametrize("dtype", [np.int16, np.float32])
def test_audio_goes_there_and_back(dtype):
    x = signal((512, 3), dtype)
    scipy.io.wavfile.write("a.wav", 22050, x)
    jacket("transform a.wav b.wav --frame 64")
    assert soundfile.read("b.wav")[0].tolist() == jk.wht(x, axis=0, block=64).tolist()
    assert soundfile.info("b.wav").samplerate == 22050
    np.testing.assert_allclose(transformed("b.wav --frame 64 --inverse"), x, atol=1e-6)


def test_each_signal_of_an_array_is_a_channel():
    np.save("a.npy", TABLE)
    jacket("transform a.npy a.wav --rate 100")
    samples, rate = soundfile.read("a.wav")
    assert (samples.T.tolist(), rate) == (jk.wht(TABLE).tolist(), 100)


@pytest.mark.parametrize(
    ("shape", "dtype", "name"),
    [
        ((8, 16), "u1", "png"),
        ((8, 16), "u2", "png"),
        ((8, 16, 4), "u1", "png"),
        ((8, 16, 3), "u1", "jpg"),
    ],
)
def test_each_channel_of_a_picture_is_a_signal(rng, shape, dtype, name):
    x = rng.integers(np.iinfo(dtype).max, size=shape).astype(dtype)
    Image.fromarray(x).save(f"a.{name}")
    x = x if name == "png" else np.asarray(Image.open("a.jpg"))
    assert_same(transformed(f"a.{name}"), jk.wht(x, axis=(0, 1)))
    assert_same(transformed(f"a.{name} --axis 1"), jk.wht(x, axis=1))
    for axes in "0,1", "1 0", f"{-x.ndim},1":
        assert_same(
            transformed(f"a.{name} --axis {axes} --frame 4"), jk.wht(x, axis=(0, 1), block=4)
        )
    want = jk.dft(x, (9, 18), (0, 1), block=3)
    np.testing.assert_allclose(
        transformed(f"a.{name} --family dft --frame 3 --pad"), want, atol=1e-9
    )


def write_png(depth, colour, row):
    def chunk(kind, data):
        return (
            struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))
        )

    header = chunk(b"IHDR", struct.pack(">IIBBBBB", 2, 1, depth, colour, 0, 0, 0))
    body = chunk(b"IDAT", zlib.compress(b"\0" + row)) + chunk(b"IEND", b"")
    Path("a.png").write_bytes(b"\x89PNG\r\n\x1a\n" + header + body)


def test_pictures_that_pillow_would_alter():
    for depth, row, want in (1, b"\x40", [1, -1]), (2, b"\x70", [4, -2]), (4, b"\x5f", [20, -10]):
        write_png(depth, 0, row)
        assert transformed("a.png").tolist() == [want]
    write_png(16, 2, bytes(12))
    assert "16-bit colour" in refusal("a.png out.npy")
    picture = Image.new("P", (1, 1), 1)
    picture.putpalette([0, 0, 0, 10, 20, 30])
    picture.save("a.png")
    assert transformed("a.png").tolist() == [[[10, 20, 30]]]


@pytest.mark.parametrize(
    ("name", "save"),
    [
        ("a.npz", lambda name, variables: np.savez(name, **variables)),
        ("a.npz", lambda name, variables: np.savez_compressed(name, **variables)),
        ("a.mat", scipy.io.savemat),
        ("a.mat", lambda name, variables: scipy.io.savemat(name, variables, format="4")),
    ],
)
def test_variables_are_picked_by_name(name, save):
    x, z = signal(8, np.int16), np.asfortranarray(signal((2, 4), np.complex64))
    save(name, {"x": x, "rate": 8000, "note": "text"})
    np.testing.assert_array_equal(transformed(f"{name} --frame 4"), jk.wht(x, block=4))
    save(name, {"x": x, "z": z})
    np.testing.assert_allclose(transformed(f"{name} --name z"), jk.wht(z), atol=1e-6)
    assert "x, z; pick one with --name" in refusal(f"{name} out.npy")
    assert "no numeric variable y" in refusal(f"{name} out.npy --name y")
    Path(name).write_bytes(Path(name).read_bytes()[:-40])
    refusal(f"{name} out.npy --name z")


@pytest.mark.parametrize("dtype", [np.int64, np.float32, np.float64, np.complex64, np.complex128])
@pytest.mark.parametrize("shape", [(8,), (3, 8)])
def test_the_extension_chooses_a_format_that_loses_nothing(dtype, shape):
    x = np.asfortranarray(signal(shape, dtype) * (2**55 + 1 if dtype is np.int64 else 1e-7))
    np.save("x.npy", x)
    want = jk.wht(x)
    for name, load in {
        "y.npz": lambda name: np.load(name)["result"],
        "y.mat": lambda name: scipy.io.loadmat(name, squeeze_me=True)["result"],
        "y.csv": lambda name: np.loadtxt(name, dtype, delimiter=","),
        "y.TSV": lambda name: np.loadtxt(name, dtype, delimiter="\t"),
        "y.txt": lambda name: np.loadtxt(name, dtype),
    }.items():
        jacket(f"transform x.npy {name}")
        assert_same(load(name), want)
        np.testing.assert_array_equal(transformed(f"{name} --axis -1 --frame 1"), want)


def test_text_holds_what_is_not_finite():
    for x in [np.inf, np.nan], [complex(1, -np.inf), complex(np.nan, 2)]:
        np.save("x.npy", x)
        jacket("transform x.npy y.csv --frame 1")
        np.testing.assert_array_equal(transformed("y.csv --frame 1"), x)


@pytest.mark.parametrize(
    ("x", "name", "message"),
    [
        (np.ones(2, complex), "y.wav", "cannot hold the complex128"),
        (np.array([2**60, 1]), "y.wav", "would round"),
        (np.ones((2, 2, 2)), "y.wav", "more axes"),
        (np.ones((2, 2, 2)), "y.csv", "two axes"),
        *[(np.ones(2, np.longdouble), "y.mat", "cannot hold")] * (np.longdouble(0).itemsize > 8),
        *((np.ones(2), f"y.{kind}", "does not write") for kind in ("png", "flac", "mp3", "xlsx")),
    ],
)
def test_a_format_that_cannot_hold_the_result_is_refused(x, name, message):
    np.save("x.npy", x)
    assert message in refusal(f"x.npy {name}")
    assert not Path(name).exists()


def zip_of_a_sheet(path):
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("sheet.xml", "")


@pytest.mark.parametrize(
    ("name", "make", "message"),
    [
        ("a", lambda path: soundfile.write(path, np.zeros(64), 8000, format="AIFF"), "AIFF"),
        ("a", lambda path: soundfile.write(path, np.zeros(64), 8000, format="OGG"), "Ogg"),
        *(
            ("a.raw", lambda path, kind=kind: Image.new("L", (4, 4)).save(path, kind), kind)
            for kind in ("TIFF", "BMP", "GIF")
        ),
        ("a.csv", lambda path: path.write_bytes(gzip.compress(b"1,2")), "gzip"),
        ("a.mat", lambda path: path.write_bytes(b"MATLAB 7.3 MAT-file"), "-v7"),
        ("a.mp3", lambda path: path.write_bytes(bytes(64)), "MP3"),
        ("a.wav", lambda path: path.write_bytes(bytes(64)), "named as wav"),
        ("a.xlsx", zip_of_a_sheet, "spreadsheet"),
        ("a", zip_of_a_sheet, "ZIP"),
    ],
)
def test_a_format_that_is_not_read_is_refused_by_name(name, make, message):
    make(Path(name))
    for options in "", "--frame 4 --pad":
        said = refusal(f"{name} out.npy {options}")
        assert message in said
        assert "--" not in said


@pytest.mark.parametrize("dtype", ["u1", "i2", "<f4", ">f8"])
def test_samples_are_not_taken_for_a_format(rng, dtype):
    for size in [4, 16, 5000] * 20:
        x = (rng.standard_normal(size) * 30 + 60 * (dtype == "u1")).clip(-99, 255).astype(dtype)
        x[-1] = 0
        x.tofile("samples")
        assert_same(transformed(f"samples --dtype '{dtype}' --frame 4"), jk.wht(x, block=4))


@pytest.mark.parametrize(
    ("module", "line"),
    [("soundfile", "a.npy b.wav"), ("scipy.io", "a.npy b.mat"), ("PIL.Image", "a.png b")],
)
def test_a_missing_package_names_the_extra(monkeypatch, module, line):
    np.save("a.npy", [1.0])
    Image.new("L", (1, 1)).save("a.png")
    monkeypatch.setitem(sys.modules, module, None)
    assert "its `files` extra" in refusal(line)


def test_a_wav_file_of_floats_is_only_scaled_if_it_is_for_playing():
    x = signal(512, np.int16) * 100
    scipy.io.wavfile.write("a.wav", 8000, x)
    jacket("transform a.wav b.wav --expression 'scaled(identity(4), 0.5)'")
    assert_same(soundfile.read("b.wav")[0], soundfile.read("a.wav")[0] / 2)
    assert_same(transformed("b.wav"), jk.wht(x / 2))
    jacket("transform a.wav m.npy")
    assert b"players clip above 1" in jacket("transform m.npy b.wav --inverse").stderr


@pytest.mark.parametrize("subtype", ["PCM_U8", "PCM_16", "PCM_24", "PCM_32", "ULAW", "FLOAT"])
@pytest.mark.parametrize("back", ["--inverse", ""])
def test_a_recording_that_comes_back_plays_as_the_original(rng, subtype, back):
    soundfile.write("a.wav", rng.uniform(-0.9, 0.9, (256, 2)), 8000, subtype)
    jacket("transform a.wav m.wav --norm ortho")
    jacket(f"transform m.wav b.wav --norm ortho {back}")
    np.testing.assert_allclose(soundfile.read("b.wav")[0], soundfile.read("a.wav")[0], atol=1e-6)


@pytest.mark.parametrize("kind", ["WAV", "WAVEX", "RF64", "FLAC"])
def test_a_recording_that_lacks_its_last_bytes_is_refused(kind):
    soundfile.write("a", signal(4096, np.int16), 8000, format=kind)
    transformed("a")
    Path("a").write_bytes(Path("a").read_bytes()[:-4])
    assert re.search("promises|cut short|ends", refusal("a out.npy --frame 2"))


def test_flac_that_was_written_to_a_pipe():
    x = signal((8192, 2), np.int16)
    soundfile.write("a.flac", x, 8000)
    content = bytearray(Path("a.flac").read_bytes())
    content[22:42] = bytes(20)  # These are the length and the checksum.
    Path("a.flac").write_bytes(content)
    assert_same(transformed("a.flac"), jk.wht(x, axis=0))
    Path("a.flac").write_bytes(content[:-100])
    assert "cut short" in refusal("a.flac out.npy")


@pytest.mark.parametrize("middle", ["m.npy", "m.npz", "m.mat", "m.csv"])
@pytest.mark.parametrize(
    "line", ["a.png", "a.wav --frame 4 --norm ortho", "a.npy --axis 0 --family rdft"]
)
def test_the_options_that_undo_a_transform_are_given(rng, middle, line):
    x = rng.integers(100, size=(7 if "rdft" in line else 8, 2))
    Image.fromarray(x.astype("u1")).save("a.png")
    soundfile.write("a.wav", x.astype("i2"), 8000)
    np.save("a.npy", np.asfortranarray(x))
    name, _, options = line.partition(" ")
    said = jacket(f"transform {name} {middle} {options}").stderr.decode()
    np.testing.assert_allclose(transformed(f"{middle} {said.split(' pass ')[1]}"), x, atol=1e-9)


def test_nothing_is_said_where_the_result_is_read_as_it_was_made():
    soundfile.write("a.wav", np.zeros((8, 2)), 8000)
    np.save("a.npy", TABLE)
    assert not jacket("transform a.wav b.wav").stderr + jacket("transform a.npy b.csv").stderr
    assert b"write a .npy file" in jacket("transform a.wav b.raw").stderr


def test_bytes_that_look_like_digits_are_raw_if_the_dtype_says_so(rng):
    x = rng.integers(48, 58, 64, np.uint8)
    x.tofile("samples")
    assert_same(transformed("samples --dtype uint8 --frame 8"), jk.wht(x, block=8))
    Path("table").write_text("1\n2\n")
    assert "pass --format raw" in refusal("table out.npy --dtype int16 --frame 2")


def octave(**variables):
    parts = (f"# name: {name}\n# type: {body}\n\n\n" for name, body in variables.items())
    return "# Created by Octave 8.4.0\n" + "".join(parts)


X, RATE = "matrix\n# rows: 1\n# columns: 4\n 1 2.5 3 -40", "scalar\n8000"
RANGE = "double_range\n# base, limit, increment\n0 0.3 0.1"
STRUCT = f"scalar struct\n# ndims: 2\n 1 1\n# length: 1\n# name: x\n# type: {RATE}"
CELL = f"cell\n# rows: 1\n# columns: 1\n# name: <cell-element>\n# type: {STRUCT}"


@pytest.mark.parametrize("name", ["a.txt", "a.mat", "a"])
def test_octave_text_is_read_by_its_variables(name):
    want = jk.wht([1, 2.5, 3, -40])
    Path(name).write_text(octave(fs=RATE, x=X, s=STRUCT, c=CELL, __nargin__=X))
    assert_same(transformed(name), want)
    Path(name).write_text(octave(t=RANGE, x=X))
    assert "t, x; pick one with --name" in refusal(f"{name} out.npy")
    assert_same(transformed(f"{name} --name x"), want)
    np.testing.assert_allclose(transformed(f"{name} --name t --frame 1"), [0, 0.1, 0.2, 0.3])
    Path(name).write_text(octave(s=STRUCT, fs=RATE))
    assert "not read: s" in refusal(f"{name} out.npy")


def test_octave_text_that_is_cut_anywhere_in_a_variable_is_refused():
    text = octave(t=X, x=X)
    for end in range(text.index("# name: x") + 9, len(text.rstrip())):
        Path("a.txt").write_text(text[:end])
        refusal("a.txt out.npy --name t")


@pytest.mark.parametrize("version", ["4", "5"])
def test_a_mat_file_with_other_things_in_it(version):
    scipy.io.savemat("a.mat", {"x": [1, 2], "none": np.zeros((0, 0)), "z": 2j}, format=version)
    assert transformed("a.mat").tolist() == [3, -1]
    Path("a.mat").write_bytes(Path("a.mat").read_bytes()[:-3])
    assert "cut short" in refusal("a.mat out.npy")
    scipy.io.savemat("a.mat", {"s": {"x": [1, 2]}, "fs": 8000})
    assert "not read: s" in refusal("a.mat out.npy")


def test_the_names_of_variables():
    np.savez("a.npz", x=[1, 2], __globals__=[3, 4])
    assert transformed("a.npz").tolist() == [3, -1]
    np.savez("a.npz", **{"x\x1b[2J": [1, 2], "y": [3, 4]})
    assert r"x\x1b[2J, y" in refusal("a.npz out.npy")
