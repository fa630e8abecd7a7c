"""Runs the command, in this process where that shows enough, as a new one takes half a second."""

import contextlib
import io
import re
import shlex
import signal
import subprocess
import sys
from unittest import mock

from jacket.cli.main import main

COMMAND = [sys.executable, "-m", "jacket"]
NOTICE = re.compile(rb"^jacket: .*(passed over|to undo this|players clip)")
PIPES = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}


def _in_this_process(words):
    with (
        contextlib.redirect_stdout(io.StringIO()) as out,
        contextlib.redirect_stderr(io.StringIO()) as err,
        mock.patch.object(signal, "signal"),
    ):
        status = main(words)
    return subprocess.CompletedProcess(
        words, status, out.getvalue().encode(), err.getvalue().encode()
    )


def jacket(line, stdin=b"", status=0):
    words = shlex.split(line)
    if "-" in words or "--help" in words:
        done = subprocess.run([*COMMAND, *words], input=stdin, capture_output=True, check=False)
    else:
        done = _in_this_process(words)
    assert done.returncode == status, done.stderr
    faults = [line for line in done.stderr.splitlines() if status or not NOTICE.search(line)]
    assert len(faults) == (status != 0), done.stderr
    return done


def refusal(line, stdin=b""):
    return jacket(f"transform {line}", stdin, status=1).stderr.decode()
