"""Transform a recording and a photograph, check the plans, invert them, and time them."""

import timeit

import numpy as np
from matplotlib import cbook, image

import jacket as jk


def throughput(call, x):
    repeats = max(1, 10**6 // x.size)
    return x.size * repeats / min(timeit.repeat(call, number=repeats, repeat=5)) / 1e6


def demonstrate(title, matrix, x):
    plan = jk.plan(matrix, x.dtype)
    print(f"\n{title}, {x.shape[0]} x {x.shape[1]} {x.dtype}: {matrix}\n{plan}")
    y = plan.forward(x)
    error = np.linalg.norm(y - x @ matrix.dense().T) / np.linalg.norm(y)
    loss = np.linalg.norm(plan.inverse(y) - x) / np.linalg.norm(x)
    print(f"  verify(): largest error {plan.verify().max_error:.1e}")
    print(f"  this signal against dense multiplication: {error:.1e}; after inverting: {loss:.1e}")
    if max(error, loss) > 1e-5:
        raise SystemExit("the transform is wrong")
    ours = throughput(lambda: plan.forward(x, workers=1), x)
    name = "fft" if y.dtype.kind == "c" else "rfft"
    theirs = throughput(lambda: getattr(np.fft, name)(x), x)
    note = "" if matrix == jk.fourier(matrix.order) else " (a different transform)"
    print(f"  million samples a second: jacket {ours:,.0f}, numpy.fft.{name} {theirs:,.0f}{note}")


jk.show_config()
recording = np.fromfile(cbook.get_sample_data("membrane.dat", asfileobj=False), "<f4")
photograph = image.imread(cbook.get_sample_data("grace_hopper.jpg", asfileobj=False))
grey = photograph.mean(axis=2, dtype=np.float32)

demonstrate(
    "Membrane potential", jk.sylvester(1024, "sequency"), recording[:11264].reshape(-1, 1024)
)
demonstrate("Membrane potential", jk.fourier(1000), recording.reshape(-1, 1000))
demonstrate("Rows of the photograph", jk.reverse_jacket(512, weight=2), grey)
demonstrate("Columns of the photograph", jk.kron(jk.k6(2), jk.fourier(50)), grey.T.copy())
