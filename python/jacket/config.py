"""How this installation was built, and how it will run."""

from __future__ import annotations

import numpy as np

from jacket import _core
from jacket._exports import public

__version__ = "0.3.0"


@public
def show_config() -> None:
    """Print the version, the compiler, the instruction set in use and the default workers.

    The environment variable JACKET_ISA, read on import, selects a lower instruction set.

    Examples:
        >>> jk.show_config()
        jacket ...
    """
    print(f"jacket {__version__}, built with {_core.compiler.strip()}, on NumPy {np.__version__}")
    print(f"instruction set: {_core.instruction_set}")
    print(f"default workers: {_core.default_workers()}")
