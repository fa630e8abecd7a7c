"""How far a transform has come."""

from __future__ import annotations

import sys
import time


class Progress:
    """One line on stderr, and only if that is a terminal."""

    def __init__(self, total: int | None) -> None:
        self._total = total
        self._done = 0
        self._due = 0.0
        self._shown = sys.stderr is not None and sys.stderr.isatty()

    def __enter__(self) -> Progress:
        return self

    def __exit__(self, *_: object) -> None:
        if self._shown and self._done:
            self._show(end="\n")

    def advance(self, size: int) -> None:
        self._done += size
        if self._shown and time.monotonic() >= self._due:
            self._due = time.monotonic() + 0.1
            self._show(end="")

    def _show(self, end: str) -> None:
        share = f" ({min(self._done / self._total, 1):.0%})" if self._total else ""
        print(
            f"\r{self._done / 2**20:,.1f} MiB transformed{share}",
            end=end,
            file=sys.stderr,
            flush=True,
        )
