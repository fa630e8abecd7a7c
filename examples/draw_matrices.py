"""Draws the entries of six matrices, and saves the picture as matrices.png."""

import numpy as np
from matplotlib.figure import Figure

import jacket as jk

MATRICES = {
    "Sylvester's, in natural order": jk.sylvester(16),
    "The same in sequency order": jk.sylvester(16, "sequency"),
    "Hadamard, of order 12": jk.real_hadamard(12),
    "Butson: the DFT": jk.fourier(16),
    "Jacket: the DFT, reordered": jk.fourier_jacket(16),
    "Jacket, with weights of 2": jk.reverse_jacket(16, weight=2),
}

figure = Figure(figsize=(10, 7), layout="constrained")
figure.get_layout_engine().set(h_pad=0.12)
axes = figure.subplots(2, 3)
for axis, (title, matrix) in zip(axes.flat, MATRICES.items(), strict=True):
    entries = matrix.dense()
    degrees = (np.angle(entries, deg=True) + 1e-6) % 360
    image = axis.imshow(degrees, cmap="twilight", vmin=0, vmax=360)
    for row, column in np.argwhere(np.abs(entries) > 1.5):
        colour = "white" if entries[row, column] < 0 else "black"
        axis.text(column, row, "2", color=colour, ha="center", va="center", size=8)
    axis.set(xticks=[], yticks=[], xlabel=repr(matrix), title=title)
scale = figure.colorbar(image, ax=axes, shrink=0.6, label="the phase of an entry")
scale.set_ticks(range(0, 361, 90), labels=["1", "i", "-1", "-i", "1"])
figure.savefig("matrices.png", dpi=100)
