"""The matrices of Horadam's "A Generalised Hadamard Transform", typed in as it prints them."""

import numpy as np

i = 1j
S1 = np.array([[1, 1], [1, -1]])
C1 = np.array([[1, -i], [1, i]])


def sylvester(t):
    return np.kron(S1, sylvester(t - 1)) if t else np.ones((1, 1), int)


def bifore(m):
    upper = S1 if m == 2 else bifore(m - 1)
    lower = np.kron(C1, sylvester(m - 2))
    return np.block([[upper, upper], [lower, -lower]])


def jacket_dft(n, omega):
    """Of order 2n."""
    index = [(1 - j1) * j0 + (n - 1 - j0) * j1 + j1 * n for j1 in (0, 1) for j0 in range(n)]
    return omega ** (np.outer(index, index) % (2 * n))


# fmt: off
def k2(r):
    return np.array([
        [1,  1,  1,  1],
        [1, -r,  r, -1],
        [1,  r, -r, -1],
        [1, -1, -1,  1],
    ])


def k3(a):
    return np.array([
        [1, 1,    1,    1,    1,     1],
        [1, a,    a**2, a**5, a**4, -1],
        [1, a**2, a**4, a**4, a**2,  1],
        [1, a**5, a**4, a,    a**2, -1],
        [1, a**4, a**2, a**2, a**4,  1],
        [1, -1,   1,    -1,   1,    -1],
    ])


K4 = np.array([
    [1,  1,  1,  1,  1,  1,  1,  1],
    [1,  i, -i,  1, -1,  i, -i, -1],
    [1, -i, -1,  i,  i, -1, -i,  1],
    [1,  1,  i,  i, -i, -i, -1, -1],
    [1, -1,  i, -i,  i, -i,  1, -1],
    [1,  i, -1, -i, -i, -1,  i,  1],
    [1, -i, -i, -1,  1,  i,  i, -1],
    [1, -1,  1, -1, -1,  1, -1,  1],
])


def b3(b):
    return np.array([
        [1, 1,    1],
        [1, b,    b**2],
        [1, b**2, b],
    ])


def b3_k1_dagger(b):
    c = b**2
    return np.array([
        [1, 1,  1, 1,  1,  1],
        [1, b,  b, c,  c,  1],
        [1, b, -b, c, -c, -1],
        [1, c,  c, b,  b,  1],
        [1, c, -c, b, -b, -1],
        [1, 1, -1, 1, -1, -1],
    ])


def b3_k1_cycled(b):
    c = b**2
    return np.array([
        [1,  1, 1,  1, 1,  1],
        [1, -b, c, -c, b, -1],
        [1,  c, b,  b, c,  1],
        [1, -c, b, -b, c, -1],
        [1,  b, c,  c, b,  1],
        [1, -1, 1, -1, 1, -1],
    ])


def k6(r, b):
    c = b**2
    return np.array([
        [1,  1,  1, 1,    1,    1,  1, 1,    1,    1,  1,  1],
        [1, -r,  r, 1,   -r,    r, -1, 1,   -r,    r, -1, -1],
        [1,  r, -r, 1,    r,   -r, -1, 1,    r,   -r, -1, -1],
        [1,  1,  1, b,    b,    b,  b, c,    c,    c,  c,  1],
        [1, -r,  r, b, -r*b,  r*b, -b, c, -r*c,  r*c, -c, -1],
        [1,  r, -r, b,  r*b, -r*b, -b, c,  r*c, -r*c, -c, -1],
        [1, -1, -1, b,   -b,   -b,  b, c,   -c,   -c,  c,  1],
        [1,  1,  1, c,    c,    c,  c, b,    b,    b,  b,  1],
        [1, -r,  r, c, -r*c,  r*c, -c, b, -r*b,  r*b, -b, -1],
        [1,  r, -r, c,  r*c, -r*c, -c, b,  r*b, -r*b, -b, -1],
        [1, -1, -1, c,   -c,   -c,  c, b,   -b,   -b,  b,  1],
        [1, -1, -1, 1,   -1,   -1,  1, 1,   -1,   -1,  1,  1],
    ])
# fmt: on
