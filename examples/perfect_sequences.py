"""From perfect sequences to jacket matrices. The quadriphase one gives the paper's K4(i)."""

import numpy as np

import jacket as jk

SEQUENCES = {
    "binary, length 4": [1, 1, 1, -1],
    "quadriphase, length 8": 1j ** np.array([0, 0, 0, 1, 2, 0, 2, 1]),
    "Zadoff-Chu, length 12": np.exp(1j * np.pi * np.arange(12) ** 2 / 12),
    "Frank, length 16": 1j ** np.outer(range(4), range(4)).ravel(),
}

for name, sequence in SEQUENCES.items():
    normalised = jk.normalise(jk.back_circulant(sequence))
    jacket = jk.rearranged(normalised, *jk.to_jacket(normalised))
    orders = [factor.order for factor in jk.decompose(jacket).factors]
    print(
        f"{name}: Butson order {jk.butson_order(jacket)}, jacket width {jk.jacket_width(jacket)}, "
        f"primary factors of orders {orders}"
    )
    if jk.equivalent(jacket, jk.k4()):
        print("  It is K4(i), with its rows and columns permuted.")
