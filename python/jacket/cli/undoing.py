"""Tells the user when the same options and --inverse would not bring the input back."""

from __future__ import annotations

import shlex
from argparse import Namespace
from collections.abc import Iterator

import numpy as np

from jacket._checks import Array
from jacket.cli.choice import REAL_DFT
from jacket.files import formats
from jacket.files.signals import Signals

_MATRIX_OPTIONS = "family matrix matrix_name expression ordering weight dft_order r root_order tol"
_KEPT_OPTIONS = [*_MATRIX_OPTIONS.split(), "modulus", "norm", "frame"]


def _shape(signals: Signals) -> tuple[int, ...]:
    return signals.shape[::-1] if signals.fortran else signals.shape


def _undoing_options(options: Namespace, x: Signals, axes: tuple[int, ...]) -> Iterator[str]:
    if not options.inverse:
        yield "--inverse"
    yield f"--axis {','.join(map(str, axes))}"
    kept = {name: getattr(options, name) for name in _KEPT_OPTIONS}
    length = _shape(x)[axes[-1]]
    if options.family == REAL_DFT and not options.inverse and length % 2 and len(axes) == 1:
        kept["frame"] = options.frame or length  # A half spectrum does not show an odd length.
    for name, value in kept.items():
        if value is not None:
            separator = "=" if str(value).startswith("-") else " "
            yield f"--{name.replace('_', '-')}{separator}{shlex.quote(str(value))}"


def undoing_notice(options: Namespace, x: Signals, y: Signals) -> str | None:
    """No file of results records its axes, and all but audio are read along the last."""
    shape, axes, written = _shape(y), y.axes or (), formats.by_name(options.output)
    is_flattened = written in ("mat", "text", None) and len(shape) == 2 and 1 in shape
    if written == "wav" or axes == (len(shape) - 1,) or is_flattened:
        return None
    if written is None:
        return (
            f"raw samples do not show the result's shape {shape}; to undo this along "
            f"--axis {','.join(map(str, axes))}, write a .npy file"
        )
    undoing = " ".join(_undoing_options(options, x, axes))
    return f"{options.output} would be read along its last axis; to undo this, pass {undoing}"


def noting_clipping(options: Namespace, y: Signals) -> Iterator[Array]:
    """The pieces of a result for a WAV file, if the input does not say what full scale is."""

    def watched(pieces: Iterator[Array]) -> Iterator[Array]:
        peak = 0.0
        for piece in pieces:
            peak = max(peak, float(np.abs(piece.view(y.dtype)).max(initial=0)))
            yield piece
        if peak > 1.001:
            options.notices.append(
                f"{options.output} has a peak of {peak:.6g}, and players clip above 1; only a .wav "
                "file of coefficients records the level of its recording"
            )

    return watched(y.pieces)
