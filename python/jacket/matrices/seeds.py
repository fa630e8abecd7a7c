"""Four ±1 sequences whose periodic autocorrelations cancel, for Goethals and Seidel's array."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np

from jacket._checks import Array

# The seeds are published sequences, as tabulated in SageMath (sage.combinat), but for the short
# ones of lengths 7 and 17, which are the first that a search finds. The tests check every matrix
# that is made from them.

# By length: the first rows of four symmetric circulants. Those of length 13 are from Baumert and
# Hall (1965), whose order 156 they give.
_WILLIAMSON = {
    13: ("++--+-++-+--+", "+---++++++---", "+++-++--++-++", "++-+-++++-+-+"),
    17: ("+++-++--++--++-++", "++----+-++-+----+", "+++++---++---++++", "+-+-+--+--+--+-+-"),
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
_TURYN = {
    8: "06e5c4d1",
    10: "0001f4a961",
    16: "0000778e52de5561",
    20: "000038e2739c7a0b6951",
    22: "00000f702c71a9ad565961",
    30: "000000f70b106f9d427a25e9a96951",
    36: "060989975b685d8fc80750b21c0212eceb26",
}

# By length: T-sequences. A letter says which of the four is not 0 there, and a capital is -1.
_T_SEQUENCES = {3: "abc", 7: "aAAbAcd", 9: "aaBabcdDC"}

# By length: supplementary difference sets, with a set bit for each member. From Đoković (1992,
# 1994 and 2008).
_DIFFERENCE_SETS = {
    67: (0x359C281BA27EBC652, 0x6D155EB4B811318E, 0x638064FD84D627650, 0x65DB500C0A514CBC),
    93: (
        0x86545DFAD0F43D28117567A,
        0xCEA843264A1F82D8502194C,
        0x1FA332A03451E2097BD8B1EC,
        0x121DE88C92E31FA6EDB09C68,
    ),
    103: (
        0x62605A55228EF08EBB55A5F9B8,
        0x5978CA149B8153994BEBBE7C4,
        0x637E497806A79FED8E16BA6E8E,
        0x71DDD7483FB36EDCEC863E5A1E,
    ),
    109: (
        0x61647BA0C54915DB573E88765E6,
        0x694209D8FC81F4609CDA6A0A818,
        0x15C88A4A6087E79BF10C3B553252,
        0xB603A57BF9EF099BA461C3D915A,
    ),
    113: (
        0xA4E1B61369DC2AAF11A4DE49E36A,
        0x189C302AE2EFD8EE4FDD08502CFD0,
        0xF60C6043D6021362886B78B9D526,
        0x1CA1F0B2A809B57B0660121A6D1D4,
    ),
    127: (
        0x172A099C419697F17016967DC66FAB16,
        0x7BCBF1DEAB02B2E9D9DE1049DE49E996,
        0x7FEAF8C8EA95A595F8C88737C8378736,
        0x6CE5F876FB953E2CABCED7621AF84CA0,
    ),
    133: (
        0x175762530F4F72D7F8052C4343CD6E4544,
        0x12C03CBAC499D449E27B99F9B628E4FE08,
        0x41FCDC51BE7E66791E68AE608D74700D2,
        0x17CBBFBE1CA8B6B46BF7A6A56B7A29C596,
    ),
    151: (
        0x334F8AF4227AFACB7196712CA0A1BBD0AE0D32,
        0x2050CF57623E742B729250E46C3C4F70818814,
        0x6F80B34CE6BAE892AC596F3B31436B4D9D03FE,
        0x52CE18BC3479BD5FD7E77006B7B2B077503E48,
    ),
    163: (
        0x12383F66986B2A5FEA77311A805AB29E69903E3B6,
        0x440D219387A8B53138934CC55ED78035F659D0602,
        0x71B161AA93C41733287BCE9FE9E3AC94163FC4052,
        0x25E4F8BDFC449A87BAB9AAD1FF2CDD6B98F64B460,
    ),
}

QUATERNION_SIGNS = np.array([[1, 1, 1, 1], [-1, 1, -1, 1], [-1, 1, 1, -1], [-1, -1, 1, 1]])


def _williamson_sequences(length: int) -> Array:
    return np.array([[1 if sign == "+" else -1 for sign in row] for row in _WILLIAMSON[length]])


def _turyn_sequences(n: int) -> Array:
    """Four ±1 sequences of length 3n - 1 whose autocorrelations cancel."""
    digits = [int(digit, 16) for digit in _TURYN[n]]
    digits[-1] <<= 1
    x, y, z, w = 1 - 2 * (np.array(digits) >> np.arange(3, -1, -1)[:, None] & 1)
    w = w[:-1]
    return np.array([np.r_[z, w, x], np.r_[z, -w, y], np.r_[z, w, -x], np.r_[z, -w, -y]])


def _cooper_wallis_sequences(t: int, w: int) -> Array:
    """Williamson's sequences of length w, spread by T-sequences over Z_t x Z_w, which is Z_tw."""
    positions, unit = np.arange(t * w), np.arange(4)[:, None]
    letters = _T_SEQUENCES[t] * w
    which = np.array(["abcd".index(letter) for letter in letters.lower()])
    signs = np.array([-1 if letter.isupper() else 1 for letter in letters])
    blocks = _williamson_sequences(w)[unit ^ which, positions % w]
    return np.asarray(signs * QUATERNION_SIGNS[which, unit] * blocks)


def _difference_sequences(length: int) -> Array:
    sets = _DIFFERENCE_SETS[length]
    return np.array([[1 - 2 * (members >> k & 1) for k in range(length)] for members in sets])


Seeds = dict[int, Callable[[], Array]]
"""By length, what makes the four sequences."""

FIRST_SEEDS: Seeds = {
    39: partial(_cooper_wallis_sequences, 3, 13),
    43: partial(_williamson_sequences, 43),
    **{3 * n - 1: partial(_turyn_sequences, n) for n in _TURYN},
}

SECOND_SEEDS: Seeds = {
    119: partial(_cooper_wallis_sequences, 7, 17),
    153: partial(_cooper_wallis_sequences, 9, 17),
    **{length: partial(_difference_sequences, length) for length in _DIFFERENCE_SETS},
}
