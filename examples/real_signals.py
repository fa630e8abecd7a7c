"""Transform a recording and a photograph, check the plans, invert them, and time them."""

import timeit

import numpy as np
from matplotlib import cbook, image

import jacket as jk


def throughput(call, x):
    repeats = max(1, 10**6 // x.size)
    return x.size * repeats / min(timeit.repeat(call, number=repeats, repeat=5)) / 1e6


def check(x, y, dense, restored):
    error = np.linalg.norm(y - dense) / np.linalg.norm(y)
    loss = np.linalg.norm(restored - x) / np.linalg.norm(x)
    print(f"  this signal against dense multiplication: {error:.1e}; after inverting: {loss:.1e}")
    if max(error, loss) > 1e-5:
        raise SystemExit("the transform is wrong")


def report(ours, name, x, *, same):
    theirs = throughput(lambda: getattr(np.fft, name)(x), x)
    note = "" if same else " (a different transform)"
    print(f"  million samples a second: jacket {ours:,.0f}, numpy.fft.{name} {theirs:,.0f}{note}")


def demonstrate(title, matrix, x):
    plan = jk.plan(matrix, x.dtype)
    print(f"\n{title}, {x.shape[0]} x {x.shape[1]} {x.dtype}: {matrix}\n{plan}")
    print(f"  verify(): largest error {plan.verify().max_error:.1e}")
    y = plan.forward(x)
    check(x, y, x @ matrix.dense().T, plan.inverse(y))
    ours = throughput(lambda: plan.forward(x, workers=1), x)
    report(ours, "fft" if y.dtype.kind == "c" else "rfft", x, same=False)


def demonstrate_real_dft(title, x):
    n = x.shape[1]
    print(f"\n{title}, {len(x)} x {n} {x.dtype}: rdft, the first half of fourier({n})")
    y = jk.rdft(x)
    check(x, y, x @ jk.fourier(n).dense()[: n // 2 + 1].T, jk.irdft(y, n))
    report(throughput(lambda: jk.rdft(x, workers=1), x), "rfft", x, same=True)


def demonstrate_in_two_dimensions(title, picture):
    print(f"\n{title}, {picture.shape[0]} x {picture.shape[1]} {picture.dtype}: a WHT on both axes")
    options = {"axis": (0, 1), "norm": "ortho", "ordering": "sequency", "workers": 1}
    y = jk.wht(picture, **options)
    rows, columns = (jk.sylvester(n, "sequency").dense() / np.sqrt(n) for n in picture.shape)
    check(picture, y, rows @ picture @ columns.T, jk.iwht(y, **options))
    share = np.sum(y[: len(y) // 8, : y.shape[1] // 8] ** 2) / np.sum(y**2)
    print(f"  the lowest 1/64 of the coefficients hold {share:.1%} of the energy")
    ours = throughput(lambda: jk.wht(picture, **options), picture)
    report(ours, "rfft2", picture, same=False)


jk.show_config()
recording = np.fromfile(cbook.get_sample_data("membrane.dat", asfileobj=False), "<f4")
photograph = image.imread(cbook.get_sample_data("grace_hopper.jpg", asfileobj=False))
grey = photograph.mean(axis=2, dtype=np.float32)

demonstrate(
    "Membrane potential", jk.sylvester(1024, "sequency"), recording[:11264].reshape(-1, 1024)
)
demonstrate_real_dft("Membrane potential", recording.reshape(-1, 1000))
demonstrate("Rows of the photograph", jk.reverse_jacket(512, weight=2), grey)
demonstrate("Columns of the photograph", jk.kron(jk.k6(2), jk.fourier(50)), grey.T.copy())
demonstrate_in_two_dimensions("The photograph", grey[:512])
