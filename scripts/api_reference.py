"""Builds the API reference from the docstrings, in the folder that is given."""

import sys
import warnings
from pathlib import Path

import pdoc

if __name__ == "__main__":
    # Public names claim the package as their module, so their annotations stay as they are written.
    warnings.filterwarnings("ignore", "Error parsing type annotation")
    pdoc.render.configure(docformat="google", show_source=False)
    pdoc.pdoc("jacket", output_directory=Path(sys.argv[1]))
    print(Path(sys.argv[1], "jacket.html"))
