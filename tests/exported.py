"""Records the calls that a release's exported PyTorch programs hold, with their results.

Run it with that release installed: python tests/exported.py tests/data/exported-X.Y.json
A program's file also depends on PyTorch's version, so only our operator's arguments are kept.
"""

import json
import sys
from pathlib import Path

import numpy as np

import jacket as jk

CALLS = [
    "wht(x, norm='ortho')",
    "iwht(x, 16, ordering='sequency', block=4)",
    "dft(x, n=(-1, 6), axis=(0, 1))",
    "dft(x.long(), ring=Zmod(17))",
    "irdft(rdft(x), 7)",
    "irjt(x, 1j, dft_order=2)",
    "x @ randomised(kron(k2(2), k1()), 5)",
    "ight(x, factorise(k4().dense()[::-1]))",
    "ght(x, compose(select([5, 0], 8), diagonal(np.arange(8) + 1j), sylvester(8).T))",
    "plan(bifore(8), 'c8').inverse(x.float())",
]
SINCE_0_3 = [
    "wht(x, axis=None, scale=0.5)",
    "ght(x, block_diagonal(rotation(5, 1), asoperator([[1, 2.5, 0]]).T.T))",
]


def record(torch, call):
    """Each use of the operator: its input's values and dtype, its arguments, and its result."""
    from torch.utils._python_dispatch import TorchDispatchMode

    uses = []

    class Recorder(TorchDispatchMode):
        def __torch_dispatch__(self, function, _types, args=(), kwargs=None):
            result = function(*args, **(kwargs or {}))
            if function.namespace == "jacket":
                uses.append([as_data(args[0]), args[1:], as_data(result)])
            return result

    names = {name: getattr(jk, name) for name in jk.__all__} | {"np": np}
    names["x"] = (torch.arange(16.0, dtype=torch.float64).reshape(2, 8) ** 2) % 11
    with Recorder():
        eval(call, names)
    return uses


def as_data(tensor):
    values = np.array(tensor.tolist())
    return [str(tensor.dtype).removeprefix("torch."), values.real.tolist(), values.imag.tolist()]


if __name__ == "__main__":
    import torch

    import jacket.torch

    calls = CALLS + SINCE_0_3 * hasattr(jk, "rotation")
    lines = [json.dumps(use) for call in calls for use in record(torch, call)]
    Path(sys.argv[1]).write_text("[\n" + ",\n".join(lines) + "\n]\n")
