"""Fails if a C++ file includes one from a folder that comes after its own in this order."""

import re
import sys
from pathlib import Path

LAYERS = ["base", "simd", "kernels", "planner", "passes", "execution", "python"]
ENGINE = Path(__file__).parent.parent / "cpp"


def faults(path: Path) -> list[str]:
    own = LAYERS.index(path.relative_to(ENGINE).parts[0])
    included = re.findall(r'#include "((\w+)/.+)"', path.read_text("utf-8"))
    return [f"{path} includes {name}" for name, layer in included if LAYERS.index(layer) > own]


if __name__ == "__main__":
    sys.exit("\n".join(fault for path in ENGINE.rglob("*.[ch]pp") for fault in faults(path)) or 0)
