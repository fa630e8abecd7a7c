"""Four ±1 sequences whose periodic autocorrelations cancel, for Goethals and Seidel's array."""

from __future__ import annotations

import numpy as np

from jacket._checks import Array

# The seeds are published sequences, as tabulated in SageMath (sage.combinat). The tests check
# every matrix that is made from them.

# By length: the first rows of four symmetric circulants. Those of length 13 are from Baumert and
# Hall (1965), whose order 156 they give.
WILLIAMSON = {
    13: ("++--+-++-+--+", "+---++++++---", "+++-++--++-++", "++-+-++++-+-+"),
    43: (
        "++---++++-+--+--++--------++--+--+-++++---+",
        "+++-+-++--+-+-++++-+----+-++++-+-+--++-+-++",
        "++-++++++----+-+--++-++-++--+-+----++++++-+",
        "+---++--++++-+-+++-++--++-+++-+-++++--++---",
    ),
}

# By n: Turyn-type sequences X, Y, Z, W of lengths n, n, n, n - 1, which give order 4(3n - 1).
# A digit holds one term of each, with a set bit for -1; the last has none of W. From Best,
# Đoković, Kharaghani and Ramp (2013), and for 36, Kharaghani and Tayfeh-Rezaie (2005).
TURYN = {
    8: "06e5c4d1",
    10: "0001f4a961",
    16: "0000778e52de5561",
    20: "000038e2739c7a0b6951",
    22: "00000f702c71a9ad565961",
    30: "000000f70b106f9d427a25e9a96951",
    36: "060989975b685d8fc80750b21c0212eceb26",
}

QUATERNION_SIGNS = np.array([[1, 1, 1, 1], [-1, 1, -1, 1], [-1, 1, 1, -1], [-1, -1, 1, 1]])


def williamson_sequences(length: int) -> Array:
    return np.array([[1 if sign == "+" else -1 for sign in row] for row in WILLIAMSON[length]])


def turyn_sequences(n: int) -> Array:
    """Four ±1 sequences of length 3n - 1 whose autocorrelations cancel."""
    digits = [int(digit, 16) for digit in TURYN[n]]
    digits[-1] <<= 1
    x, y, z, w = 1 - 2 * (np.array(digits) >> np.arange(3, -1, -1)[:, None] & 1)
    w = w[:-1]
    return np.array([np.r_[z, w, x], np.r_[z, -w, y], np.r_[z, w, -x], np.r_[z, -w, -y]])


def baumert_hall_sequences() -> Array:
    """Williamson's sequences of length 13 spread over Z_3 x Z_13, which is Z_39."""
    blocks, positions = williamson_sequences(13), np.arange(39)
    unit = np.arange(4)[:, None]
    phase = positions % 3
    return np.asarray(QUATERNION_SIGNS[phase, unit] * blocks[unit ^ phase, positions % 13])
