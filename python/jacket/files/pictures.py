"""PNG and JPEG. Samples are (row, column) or (row, column, channel), with their stored values."""

from __future__ import annotations

import warnings
from typing import IO

import numpy as np

from jacket.files.formats import optional_module
from jacket.files.signals import Signals


def read_picture(file: IO[bytes]) -> Signals:
    pillow = optional_module("PIL.Image", "reading pictures")
    head = file.read(26)
    file.seek(0)
    depth, is_grey = (
        (head[24], head[25] == 0) if head[12:16] == b"IHDR" and head[25:] else (8, False)
    )
    if depth == 16 and not is_grey:
        raise ValueError("it is a 16-bit colour PNG, whose low bytes Pillow drops; save it as .npy")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # Pillow's limit on the size still holds.
            picture = pillow.open(file, formats=["PNG", "JPEG"])
            if picture.format == "PNG" and picture.is_animated:
                raise ValueError("it is animated")
            if picture.mode == "P":
                picture = picture.convert("RGBA" if "transparency" in picture.info else "RGB")
            samples = np.asarray(picture)
    except (OSError, SyntaxError, ValueError, pillow.DecompressionBombError) as error:
        reason = "it is damaged" if isinstance(error, pillow.UnidentifiedImageError) else error
        raise ValueError(f"it is not a readable picture: {reason}") from None
    if is_grey and depth in (2, 4):  # Pillow stretches these to 255.
        samples = samples // (255 // (2**depth - 1))
    return Signals.of(samples != 0 if samples.dtype == bool else samples, axes=(0, 1))
