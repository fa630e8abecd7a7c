"""Decode first-order Reed-Muller codes by maximum likelihood, with one WHT a word.

The codewords of RM(1, m) are the rows of Sylvester's matrix and their negatives, so the WHT of
a received word is its correlation with all of them at once.
"""

import math

import numpy as np
from matplotlib.figure import Figure

import jacket as jk

WORDS, DECIBELS = 40_000, np.arange(7)
rng = np.random.default_rng(0)


def bit_error_rate(m, decibels):
    n = 2**m
    messages = rng.integers(2 * n, size=WORDS)  # m bits choose the row, and one more the sign
    sent = jk.hadamard(n, np.float32)[messages % n] * np.where(messages < n, 1, -1)[:, None]
    noise = math.sqrt(n / (m + 1) / 2 / 10 ** (decibels / 10))
    correlations = jk.wht(sent + noise * rng.standard_normal(sent.shape, np.float32))
    rows = np.abs(correlations).argmax(axis=1)
    decoded = rows + n * (correlations[np.arange(WORDS), rows] < 0)
    return np.bitwise_count(decoded ^ messages).mean() / (m + 1)


figure = Figure(figsize=(6, 4), layout="constrained")
axis = figure.subplots()
uncoded = [math.erfc(math.sqrt(10 ** (decibels / 10))) / 2 for decibels in DECIBELS]
axis.semilogy(DECIBELS, uncoded, "k--", label="uncoded")
for m in 3, 5, 7:
    rates = np.array([bit_error_rate(m, decibels) for decibels in DECIBELS])
    print(f"RM(1, {m}): bit error rate {rates[4]:.1e} at 4 dB (uncoded {uncoded[4]:.1e})")
    counted = rates * WORDS * (m + 1) >= 20  # Fewer errors than this give no estimate.
    axis.semilogy(DECIBELS[counted], rates[counted], "o-", label=f"RM(1, {m}), length {2**m}")
axis.set(
    xlabel="Eb/N0 (dB)", ylabel="bit error rate", title="Soft decoding by WHT in Gaussian noise"
)
axis.grid(alpha=0.3)
axis.legend()
figure.savefig("reed_muller.png", dpi=100)
