"""What the command does alike on every operating system, and what Windows asks of it besides."""

import os
import signal as signals
import subprocess
import sys
import textwrap
from pathlib import Path

import numpy as np
import pytest
import scipy.io
import scipy.linalg
import soundfile

import jacket as jk
from commands import COMMAND, PIPES, jacket, refusal
from jacket.cli import transform

pytestmark = [pytest.mark.essential, pytest.mark.usefixtures("in_empty_folder")]

windows_only = pytest.mark.skipif(sys.platform != "win32", reason="is about Windows")


def test_the_standard_streams_are_binary():
    """In text mode, Windows would change line ends, and stop reading at byte 26."""
    x = np.frombuffer(b"\r\n\x1a\n" * 64, np.float32)
    done = jacket("transform - - --format raw --frame 1", x.tobytes())
    assert done.stdout == x.tobytes()
    Path("x.raw").write_bytes(x.tobytes())
    jacket("transform x.raw y.raw --format raw --frame 1")
    assert Path("y.raw").read_bytes() == x.tobytes()


def test_paths_and_messages_beyond_ascii():
    os.mkdir("données")
    np.save("données/信号.npy", [1, 2])
    jacket("transform données/信号.npy données/Ω.npy")
    assert np.load("données/Ω.npy").tolist() == [3, -1]
    done = subprocess.run([*COMMAND, "inspect", "无.npy"], capture_output=True, check=False)
    assert done.stderr.decode().startswith("jacket: 无.npy: No such file")


@pytest.mark.parametrize(("encoding", "sign"), [("", "±"), ("ascii", "\\xb1")])
def test_a_report_survives_any_encoding(encoding, sign):
    np.save("f.npy", jk.real_hadamard(12).dense())
    environment = os.environ | {"PYTHONIOENCODING": encoding}
    report = subprocess.check_output([*COMMAND, "inspect", "f.npy"], env=environment)
    assert f"{sign}1" in report.decode()


FORMATS = {
    "npy": (np.save, np.load),
    "npz": (lambda name, x: np.savez(name, x=x), lambda name: dict(np.load(name))["x"]),
    "mat": (
        lambda name, x: scipy.io.savemat(name, {"x": x}),
        lambda name: scipy.io.loadmat(name)["x"].ravel(),
    ),
    "csv": (np.savetxt, np.loadtxt),
    "wav": (
        lambda name, x: soundfile.write(name, x, 8000, "DOUBLE"),
        lambda name: soundfile.read(name)[0],
    ),
}


@pytest.mark.parametrize("extension", FORMATS)
def test_the_input_may_be_replaced(extension):
    (save, load), name, x = FORMATS[extension], f"x.{extension}", np.arange(8) / 64
    save(name, x)
    jacket(f"transform {name} {name}")
    assert load(name).tolist() == (scipy.linalg.hadamard(8) @ x).tolist()
    assert os.listdir() == [name]


@pytest.fixture
def mapped_columns(monkeypatch):
    """A file that the command takes to be so large that it must use memory maps."""
    monkeypatch.setattr(transform, "_LARGEST_UNIT_READ_WHOLE", 64)
    x = np.arange(64.0).reshape(8, 8)
    np.save("x.npy", x)
    return x


def test_a_mapped_input_may_be_replaced(mapped_columns):
    jacket("transform x.npy x.npy --axis 0")
    np.testing.assert_array_equal(np.load("x.npy"), scipy.linalg.hadamard(8) @ mapped_columns)
    assert os.listdir() == ["x.npy"]


def test_a_failure_with_mapped_files_loses_nothing(mapped_columns, monkeypatch):
    def fail(*_):
        raise MemoryError

    monkeypatch.setattr(transform.Progress, "advance", fail)
    assert "out of memory" in refusal("x.npy x.npy --axis 0")
    np.testing.assert_array_equal(np.load("x.npy"), mapped_columns)
    assert os.listdir() == ["x.npy"]


@pytest.mark.parametrize("arguments", ["transform x.npy -", "inspect h.npy"])
def test_a_closed_pipe_ends_quietly(arguments):
    np.save("x.npy", np.ones((2**12, 64)))
    np.save("h.npy", jk.hadamard(4))
    with subprocess.Popen([*COMMAND, *arguments.split()], **PIPES) as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)


def test_the_null_device_is_neither_a_terminal_nor_a_file_to_replace():
    np.save("x.npy", [1, 2])
    jacket(f"transform x.npy {os.devnull}")
    subprocess.run([*COMMAND, "transform", "x.npy", "-"], stdout=subprocess.DEVNULL, check=True)
    assert os.listdir() == ["x.npy"]


@windows_only
@pytest.mark.parametrize(("name", "status"), [("SIGINT", 0xC000013A), ("SIGBREAK", 149)])
def test_the_console_can_end_it_while_it_waits_for_input(name, status):
    """A console raises its signal in a new thread, as this does."""
    program = f"""
        import os, signal, sys, threading, time
        from jacket.cli.main import main
        def press():
            while not os.listdir():
                time.sleep(0.01)
            time.sleep(0.2)
            signal.raise_signal({int(getattr(signals, name))})
        threading.Thread(target=press, daemon=True).start()
        sys.exit(main(["transform", "-", "y.raw", "--frame", "8"]))
    """
    with subprocess.Popen([sys.executable, "-c", textwrap.dedent(program)], **PIPES) as process:
        process.stdin.write(bytes(2**16))
        process.stdin.flush()
        assert (process.wait(60), process.stderr.read()) == (status, b"")
    assert not os.listdir()


@windows_only
def test_a_file_that_another_program_holds_is_left_as_it_was():
    np.save("x.npy", [1, 2])
    Path("y.csv").write_text("kept")
    with open("y.csv"):
        assert refusal("x.npy y.csv").startswith("jacket: y.csv: ")
    assert (Path("y.csv").read_text(), sorted(os.listdir())) == ("kept", ["x.npy", "y.csv"])
