"""Rotations are orthonormal, and spread their inputs as uniformly random ones do."""

import pickle

import numpy as np
import pytest
import scipy.stats

import jacket as jk
from helpers import assert_close, signal

ORDERS = [50, 63, 64, 65, 96, 100, 127, 128, 129, 150, 255, 257, 384, 1001, 1025]


@pytest.mark.parametrize("n", [1, 2, 3, *ORDERS[:-2]])
def test_it_is_orthonormal_and_is_its_dense_matrix(n):
    rotation = jk.rotation(n, 7)
    entries, x = rotation.dense(), signal((n, 9))
    assert_close(entries @ entries.T, np.eye(n))
    assert_close(rotation @ x, entries @ x)
    assert_close(jk.ght(x.T.astype("f4", order="C"), rotation), (entries @ x).T)
    assert_close(rotation.T @ (entries @ x), x)
    assert_close(rotation.inverse @ (entries @ x), x)
    assert jk.plan(rotation).verify().rows_checked == n


def hard_inputs(n):
    """Sparse, constant and periodic rows of length 1, and some that fill only one end."""
    k = np.arange(n)
    spikes = k == np.unique(np.linspace(0, n - 1, 40, dtype=int))[:, None]
    kinds = [
        spikes,
        spikes[1:] * 1.0 - spikes[:-1],
        [np.ones(n), (-1.0) ** k, k < n // 8, k >= n - n // 8, k < n // 2, k % 4 == 0],
    ]
    return [rows / np.linalg.norm(rows, axis=1, keepdims=True) for rows in map(np.array, kinds)]


@pytest.mark.parametrize("n", [*ORDERS, 4097, 5728])
def test_it_spreads_any_input_as_a_uniform_rotation_does(n):
    """A uniformly random unit vector has entries whose mean fourth power is 3 / (n (n + 2))."""
    rotations = [jk.rotation(n, seed) for seed in range(30)]
    for x in hard_inputs(n):
        y = np.stack([jk.ght(x, rotation) for rotation in rotations]) * np.sqrt(n)
        assert np.mean(y**4) == pytest.approx(3 * n / (n + 2), rel=0.1)
        assert np.abs(y).max() < 6.5
        assert scipy.stats.kstest(y.ravel()[:20000], "norm").statistic < 0.06
        for part in np.array_split(y**2, 4, axis=-1):  # No part of the output is favoured.
            assert np.abs(part.mean((0, 2)) - 1).max() < 2.2 / np.sqrt(n)


def test_a_long_rotation_needs_no_padding():
    rotation, x = jk.rotation(10**5 + 3, 1), signal(10**5 + 3, "f4")
    assert_close(rotation.T @ (rotation @ x), x)


def test_the_seed_decides_it():
    rotation = jk.rotation(150, np.uint8(3))
    assert pickle.loads(pickle.dumps(rotation)) == rotation == jk.rotation(150, seed=3)
    assert repr(rotation) == "rotation(150, 3)"
    assert np.abs(rotation[0] @ jk.rotation(150, 4)[0]) < 0.4


@pytest.mark.parametrize(("n", "seed"), [(0, 1), (5, -1), (5, 2**64), (2.5, 1), (5, None)])
def test_bad_arguments(n, seed):
    with pytest.raises((TypeError, ValueError), match=r"order|seed"):
        jk.rotation(n, seed)
