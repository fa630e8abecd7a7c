"""The command among POSIX's pipes, descriptors, signals, limits and other people's files."""

import contextlib
import os
import select
import shlex
import signal as signals
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
import soundfile

import jacket as jk
from commands import COMMAND, PIPES, jacket
from helpers import run_python, signal

if os.name != "posix":
    pytest.skip("test_cli_systems.py has what holds on every system", allow_module_level=True)

pytestmark = pytest.mark.usefixtures("in_empty_folder")


def default_signals():
    for ending in signals.SIGHUP, signals.SIGINT:
        signals.signal(ending, signals.SIG_DFL)


def shell(line):
    script = f'jacket() {{ {shlex.join(COMMAND)} "$@"; }}; {line}'
    return subprocess.run(["bash", "-c", script], capture_output=True, text=True, check=False)


@pytest.mark.parametrize("ending", [signals.SIGTERM, signals.SIGHUP, signals.SIGINT])
def test_the_output_appears_only_when_complete(ending):
    with subprocess.Popen(
        [*COMMAND, "transform", "-", "y.raw", "--frame", "8"],
        **PIPES,
        preexec_fn=default_signals,  # noqa: PLW1509
    ) as process:
        process.stdin.write(bytes(2**22))
        process.stdin.flush()
        assert not os.path.exists("y.raw")
        process.send_signal(ending)
        assert process.wait() != 0
    assert not os.listdir()


@contextlib.contextmanager
def endless_stream(frame):
    command = [*COMMAND, "transform", "-", "-", "--frame", str(frame)]
    with (
        open("/dev/zero", "rb") as zeros,
        subprocess.Popen(command, **PIPES | {"stdin": zeros}) as process,
    ):
        yield process


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
@pytest.mark.measures_memory
def test_a_stream_takes_constant_memory():
    with endless_stream(1024) as process:

        def peak_after(mebibytes):
            for _ in range(mebibytes):
                process.stdout.read(2**20)
            with open(f"/proc/{process.pid}/status") as status:
                return next(int(line.split()[1]) for line in status if line.startswith("VmHWM"))

        early, late = peak_after(32), peak_after(256)
        process.stdout.close()
    assert late - early < 8 * 1024


def test_progress_is_shown_on_a_terminal():
    np.save("x.npy", np.ones(2**18))
    ours, theirs = os.openpty()
    subprocess.run([*COMMAND, "transform", "x.npy", "y.npy"], stderr=theirs, check=True)
    assert b"2.0 MiB transformed (100%)" in os.read(ours, 1000)
    os.close(ours)
    os.close(theirs)


@pytest.mark.parametrize("name", ["/dev/stdout", "/dev/fd/1", "link", "-"])
def test_a_descriptor_is_written_to_as_it_is(name):
    np.save("a.npy", [1, 2])
    os.symlink("/dev/stdout", "link")
    assert shell(f"echo kept > log; jacket transform a.npy {name} >> log").returncode == 0
    assert Path("log").read_bytes() == b"kept\n" + np.array([3, -1]).tobytes()


@pytest.mark.parametrize(
    "line",
    [
        "ulimit -f 100; trap 'rm o' EXIT; PYTHONUNBUFFERED=1 jacket transform big.npy - > o",
        "ulimit -f 100; jacket transform big.npy o.wav",
        "ulimit -f 100; jacket transform big.npy o.npy",
        "jacket transform small.npy - > /dev/full",
        "jacket inspect small.npy > /dev/full",
        "jacket transform small.npy - >&-",
        "jacket transform - o.npy --frame 2 <&-",
    ],
)
def test_a_failed_write_is_one_line_and_leaves_nothing(line):
    np.save("big.npy", np.ones(2**16))
    np.save("small.npy", jk.hadamard(2))
    done = shell(line)
    assert (done.returncode, len(done.stderr.splitlines())) == (1, 1), done.stderr
    assert sorted(os.listdir()) == ["big.npy", "small.npy"]


def test_a_file_is_written_with_the_standard_streams_closed():
    np.save("a.npy", [1, 2])
    assert shell("jacket transform a.npy b.npy <&- >&- 2>&-").returncode == 0
    assert np.load("b.npy").tolist() == [3, -1]


def test_non_blocking_pipes_are_waited_for():
    x = signal((2**15, 4), np.float32)
    (source, feed), (drain, target) = os.pipe(), os.pipe()
    os.set_blocking(source, False)
    os.set_blocking(target, False)
    command = [*COMMAND, "transform", "-", "-", "--frame", "4"]
    with subprocess.Popen(command, stdin=source, stdout=target) as process:
        os.close(source), os.close(target)
        os.write(feed, x[0].tobytes())
        assert select.select([drain], [], [], 60)[0], "one frame is answered at once"
        first = os.read(drain, 16)
        time.sleep(0.05)  # It now finds its input empty, and then its output full.
        with subprocess.Popen(["cat"], stdin=subprocess.PIPE, stdout=feed) as cat:
            os.close(feed)
            cat.stdin.write(x[1:8000].tobytes())
            cat.stdin.close()
            time.sleep(0.05)
            with open(drain, "rb") as answers:
                assert first + answers.read() == jk.wht(x[:8000]).tobytes()
    assert process.returncode == 0


def test_a_header_that_arrives_a_byte_at_a_time():
    np.save("a.npy", np.array([1, 2], np.int8))
    with subprocess.Popen([*COMMAND, "transform", "-", "-"], **PIPES, bufsize=0) as process:
        for byte in Path("a.npy").read_bytes():
            process.stdin.write(bytes([byte]))
            time.sleep(0.3 if byte in b"\x93N" else 0)
        assert process.communicate()[0] == np.array([3, -1]).tobytes()


def test_a_replaced_file_keeps_its_owner_and_is_never_more_open():
    Path("y.raw").touch(0o600)
    owner = (4321, 4321) if os.getuid() == 0 else (os.getuid(), os.getgid())
    os.chown("y.raw", *owner)
    with subprocess.Popen(
        [*COMMAND, "transform", "-", "y.raw", "--frame", "8"], **PIPES
    ) as process:
        process.stdin.write(bytes(2**20))
        process.stdin.flush()
        assert {path.stat().st_mode & 0o777 for path in Path().iterdir()} == {0o600}
        assert len(os.listdir()) == 2
    status = os.stat("y.raw")
    assert (status.st_uid, status.st_gid, status.st_mode & 0o777) == (*owner, 0o600)
    assert status.st_size == 2**20


def test_an_owner_that_cannot_be_given_away_is_kept_too(monkeypatch):
    def refuse(*_):
        raise PermissionError

    np.save("a.npy", [1, 2])
    before = os.stat("a.npy").st_ino
    monkeypatch.setattr(os, "fchown", refuse)
    jacket("transform a.npy a.npy")
    assert (np.load("a.npy").tolist(), os.stat("a.npy").st_ino) == ([3, -1], before)
    assert os.listdir() == ["a.npy"]


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
@pytest.mark.measures_memory
def test_a_recording_ten_times_as_long_takes_no_more_memory():
    block = signal((2**19, 2), np.int16)
    for name, repeats in ("short.wav", 2), ("long.wav", 20):
        with soundfile.SoundFile(name, "w", 44100, 2, "PCM_16") as sound:
            for _ in range(repeats):
                sound.write(block)
    program = """
        from jacket.cli.main import main
        for name in "short", "long":
            assert main(["transform", f"{name}.wav", "out.wav", "--frame", "1024"]) == 0
            print(next(line.split()[1] for line in open("/proc/self/status") if "VmHWM" in line))
    """
    short, long = map(int, run_python(program).split())
    assert long - short < 16 * 1024
    assert soundfile.info("out.wav").frames == 20 * 2**19
