"""Writes signals as a table of text, with every digit that reading them back needs."""

from __future__ import annotations

from typing import IO, Any

import numpy as np

from jacket.files.signals import Signals


def _spelt(value: Any) -> str:
    """Python prints the shortest digits that read back as the same double."""
    if not isinstance(value, (complex, np.complexfloating)):
        return str(value)
    imaginary = str(value.imag)
    return f"{value.real}{'' if imaginary.startswith('-') else '+'}{imaginary}j"


def write_table(file: IO[bytes], signals: Signals, separator: str) -> None:
    """One signal is a column."""
    if len(signals.shape) > 2:
        raise ValueError(f"text holds two axes, and the result has {len(signals.shape)}; use .npy")
    for block in signals.in_rows():
        table = block.reshape(len(block), -1) if block.size else np.empty((0, 1))
        for part in np.array_split(table, table.size // 2**16 + 1):
            lines = (separator.join(map(_spelt, row)) + "\n" for row in part.tolist())
            file.write("".join(lines).encode())
