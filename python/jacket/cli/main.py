"""The command line's arguments, and how it ends."""

from __future__ import annotations

import argparse
import contextlib
import csv
import io
import os
import re
import signal
import sys
from collections.abc import Sequence

from jacket._system import system
from jacket.cli import inspect, transform
from jacket.cli.choice import FAMILIES, REAL_DFT
from jacket.config import __version__
from jacket.files.formats import READ
from jacket.files.text import printable
from jacket.matrices.families import ORDERINGS

_EXAMPLES = """\
examples:
  jacket transform signals.npy spectra.npy
  jacket inspect hadamard.txt
"""

_TRANSFORM_EXAMPLES = """\
examples:
  jacket transform signals.npy spectra.npy --norm ortho
  jacket transform spectra.npy signals.npy --norm ortho --inverse
  jacket transform speech.wav spectra.csv --frame 256 --pad --ordering sequency
  jacket transform speech.wav spectra.npy --family rdft --frame 512 --pad
  jacket transform photo.png out.npy --family rjt --weight 2 --frame 8
  jacket transform signals.npy out.npy --matrix hadamard.txt
  jacket transform signals.npy out.npy --expression "kron(k2(3), sylvester(16))"
  jacket transform - - --family dft --frame 64 --dtype float32 --pad < samples.raw > spectra.raw
"""

_INSPECT_EXAMPLES = """\
examples:
  jacket inspect hadamard.txt
  jacket inspect hadamard.txt hadamard.txt
  jacket inspect exponents.csv --root-order 4 --plot phases.png
"""


def _positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a positive integer")
    return int(text)


def _integers(text: str) -> tuple[int, ...]:
    try:
        return tuple(map(int, text.split(",")))
    except ValueError:
        raise argparse.ArgumentTypeError(
            f"{text!r} is not an integer, or several with commas between them"
        ) from None


def _names(text: str) -> list[str]:
    return [name.strip() for name in next(csv.reader([text], skipinitialspace=True))] or [""]


def _add_file_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--root-order",
        type=_positive,
        metavar="Q",
        help="the file holds exponents of exp(2 pi i/Q); 1 for turns",
    )
    add("--tol", type=float, help="the relative error of the file's entries, if they are rounded")
    add("--modulus", type=_positive, metavar="M", help="work exactly in the integers mod M")


def _add_transform(parser: argparse.ArgumentParser) -> None:
    parser.set_defaults(run=transform.run)
    add = parser.add_argument
    add(
        "input",
        metavar="IN",
        help="an array, a recording, a table, a picture or raw samples; - is stdin",
    )
    add(
        "output",
        metavar="OUT",
        help=".npy, .npz, .mat, .csv, .tsv, .txt, .wav, or raw samples; - is stdout",
    )
    add("--format", choices=READ, help="of IN (default: what its first bytes or its name show)")
    add("--name", help="the variable of a .npz, .mat or Octave file that has several")
    add(
        "--columns",
        type=_names,
        action="extend",
        default=[],
        metavar="C[,C]",
        help="the columns of a table to read, by name or by number from 0",
    )
    add(
        "--skip-rows",
        type=_integers,
        default=(),
        metavar="N[,-M]",
        help="pass over the first N lines of a table, and the last M",
    )
    choice = parser.add_mutually_exclusive_group().add_argument
    choice(
        "--family",
        choices=[*FAMILIES, REAL_DFT],
        help="a matrix of the signal's length (default: wht)",
    )
    choice("--matrix", metavar="FILE", help="a GBH matrix, in any format that `inspect` reads")
    choice("--expression", metavar="CALL", help="a call of the library's matrix constructors")
    add("--matrix-name", metavar="NAME", help="the variable of a --matrix file that has several")
    add(
        "--ordering",
        choices=[*ORDERINGS, "bit-reversed"],
        help="for wht, or the last for negacyclic",
    )
    add("--weight", metavar="R", help="for rjt: K2's weight, such as 2 or 1j")
    add("--dft-order", type=_positive, metavar="N", help="for rjt: the Fourier factor's order")
    add("--r", type=int, help="for generalised: the r of (GT)_r")
    _add_file_options(parser)
    add("--inverse", action="store_true", help="undo the transform")
    add("--norm", choices=("backward", "ortho", "forward"), help="as in numpy.fft")
    add(
        "--axis",
        type=_integers,
        metavar="K[,K]",
        help="one or several (default: time for audio, 0,1 for a picture, and else the last)",
    )
    add(
        "--frame",
        type=_positive,
        metavar="N",
        help="transform each run of N along the axis; for rdft, N is the real length both ways",
    )
    add("--rate", type=_positive, metavar="HZ", help="of a .wav OUT (default: IN's, or 44100)")
    add("--dtype", help="of raw samples, such as int16, complex64 or '>f8' (default: float32)")
    add("--pad", action="store_true", help="fill a short last frame with zeros")
    add("--workers", type=_positive, metavar="N", help="how many threads (default: all cores)")


def _add_inspect(parser: argparse.ArgumentParser) -> None:
    parser.set_defaults(run=inspect.run)
    parser.add_argument("file", metavar="FILE", help="an array, rows of + and -, or a table")
    parser.add_argument(
        "other", nargs="?", metavar="OTHER", help="a second matrix, to test for equivalence"
    )
    parser.add_argument(
        "--name",
        action="append",
        default=[],
        help="the variable of a file that has several; given again, that of OTHER",
    )
    _add_file_options(parser)
    parser.add_argument(
        "--plot",
        nargs="?",
        const="",
        metavar="PICTURE",
        help="draw the phases of the matrix and its factors (default: FILE with .png added)",
    )


def _parser() -> argparse.ArgumentParser:
    style = argparse.RawDescriptionHelpFormatter
    parser = argparse.ArgumentParser(
        prog="jacket",
        description="Generalised Hadamard transforms of files and streams.",
        epilog=_EXAMPLES,
        formatter_class=style,
    )
    parser.add_argument("--version", action="version", version=f"jacket {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for name, summary, examples, add_arguments in (
        (
            "transform",
            "transform the signals of a file or a stream",
            _TRANSFORM_EXAMPLES,
            _add_transform,
        ),
        (
            "inspect",
            "report the structure of a matrix, and its plan",
            _INSPECT_EXAMPLES,
            _add_inspect,
        ),
    ):
        add_arguments(
            commands.add_parser(
                name, help=summary, description=summary, epilog=examples, formatter_class=style
            )
        )
    return parser


def _with_joined_numbers(arguments: Sequence[str]) -> list[str]:
    """argparse would take `--axis -2,-1` for two options, and `--axis 0 1` for an axis and IN."""
    joined: list[str] = []
    for word in arguments:
        last = joined[-1] if joined else ""
        if re.fullmatch(r"--(axis|columns|skip-rows)(=.*)?", last) and re.fullmatch(
            r"-?\d+(,-?\d+)*", word
        ):
            joined[-1] += ("," if "=" in last else "=") + word
        else:
            joined.append(word)
    return joined


def _discard_stdout() -> None:
    """What it still holds would fail again when Python exits."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)


def _prepare_process() -> None:
    for ending in (signal.Signals[name] for name in system.ENDING_SIGNALS):
        if signal.getsignal(ending) != signal.SIG_IGN:  # as under nohup
            # An exception unwinds, which removes a half-written file.
            signal.signal(ending, lambda number, _: sys.exit(128 + number))
    for number, stream in enumerate((sys.stdin, sys.stdout, sys.stderr)):
        if stream is None:  # Or else the next file to be opened would take its place.
            os.dup2(os.open(os.devnull, os.O_WRONLY if number == 0 else os.O_RDONLY), number)
    encoding = None if os.environ.get("PYTHONIOENCODING") else system.TEXT_ENCODING
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):  # A letter that it lacks must not end a report.
            stream.reconfigure(encoding=encoding, errors="backslashreplace")


def main(arguments: Sequence[str] | None = None) -> int:
    _prepare_process()
    options = _parser().parse_args(
        _with_joined_numbers(sys.argv[1:] if arguments is None else arguments)
    )
    options.notices = []  # These wait until the command has succeeded, so a failure is one line.
    try:
        status: int = options.run(options)
        if sys.stdout is not None:
            sys.stdout.flush()
    except KeyboardInterrupt:
        return system.INTERRUPTED_STATUS
    except (OSError, ValueError, TypeError, OverflowError, MemoryError) as error:
        if system.is_closed_pipe(error):
            _discard_stdout()
            return 0
        try:
            print(end="", flush=True)
        except OSError:
            _discard_stdout()
        _tell(_reason(error))
        return 1
    for notice in dict.fromkeys(options.notices):
        _tell(notice)
    return status


def _tell(message: str) -> None:
    if sys.stderr is not None:
        with contextlib.suppress(OSError):
            print(f"jacket: {printable(message)}", file=sys.stderr)


def _reason(error: Exception) -> str:
    if isinstance(error, OSError) and error.filename is not None:
        return f"{error.filename}: {error.strerror}"
    return "out of memory" if isinstance(error, MemoryError) else " ".join(str(error).split())
