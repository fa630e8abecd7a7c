"""SciPy, PyTorch and Dask, against the real packages."""

import dask
import dask.array as da
import numpy as np
import pytest
from dask.callbacks import Callback
from distributed import Client, LocalCluster
from scipy.sparse.linalg import aslinearoperator, lsqr

import jacket as jk
from helpers import assert_close, signal

MATRICES = [jk.sylvester(8, "sequency"), jk.randomised(jk.k2(3), 1), jk.k6(2 + 1j), jk.bifore(8)]


@pytest.mark.parametrize("matrix", MATRICES, ids=repr)
def test_linear_operator_has_the_true_adjoint(matrix):
    operator, dense = aslinearoperator(matrix), matrix.dense()
    x = signal((matrix.order, 3), complex)
    assert_close(operator @ x, dense @ x)
    assert_close(operator.H @ x, dense.conj().T @ x)
    assert_close(operator.rmatvec(x[:, 0]), dense.conj().T @ x[:, 0])
    np.testing.assert_allclose(lsqr(operator, dense @ x[:, 0], atol=1e-13, btol=1e-13)[0], x[:, 0])


@pytest.mark.parametrize(
    "name", ["float32", "float64", "complex64", "float16", "bfloat16", "int64"]
)
def test_tensors_in_and_out_without_a_copy(torch, name):
    x = torch.from_numpy(signal((4, 64), np.int64)).to(getattr(torch, name))
    want = (x.to(torch.complex128) @ torch.from_numpy(jk.hadamard(64, complex))).real.to(x.dtype)
    for y in (
        jk.wht(x),
        jk.wht(x.T, axis=0).T,
        x @ jk.sylvester(64),
        jk.wht(x.repeat_interleave(2, 1)[:, ::2]),
    ):
        assert y.dtype == x.dtype
        assert torch.equal(y, want)
    address = x.data_ptr()
    assert jk.wht(x, out=x) is x
    assert x.data_ptr() == address
    assert torch.equal(x, want)


def test_bfloat16_beyond_one_real_axis(torch):
    x = torch.from_numpy(signal((8, 16))).bfloat16()
    assert torch.equal(jk.dft(x), jk.dft(x.float()))
    want = jk.wht(x.float(), axis=(0, 1)).bfloat16()
    assert torch.equal(jk.wht(x, axis=(0, 1)), want)
    assert torch.equal(jk.wht(x, axis=(0, 1), out=x), want)


@pytest.mark.parametrize("matrix", MATRICES, ids=repr)
@pytest.mark.parametrize("dtype", [float, complex])
@pytest.mark.parametrize("function", [jk.ght, jk.ight])
def test_gradients(torch, matrix, dtype, function):
    x = torch.from_numpy(signal((matrix.order, 2), dtype)).requires_grad_()

    def transform(x):
        return function(x, matrix, 0, "ortho")

    assert torch.autograd.gradcheck(transform, x, check_forward_ad=True)
    assert torch.autograd.gradgradcheck(transform, x)


def test_gradients_through_padding_and_vmap(torch):
    x = torch.from_numpy(signal((3, 5))).requires_grad_()
    assert torch.autograd.gradcheck(lambda x: jk.dft(x, n=(2, 8), axis=(0, 1)), x)
    assert torch.equal(torch.vmap(jk.dft, in_dims=1)(x), jk.dft(x.T))


def test_tensor_errors(torch):
    with pytest.raises(ValueError, match="on meta"):
        jk.wht(torch.ones(4, device="meta"))
    x = torch.ones(4, requires_grad=True)
    with pytest.raises(ValueError, match="autograd"):
        jk.wht(x, out=torch.empty(4))
    y = x * 1
    loss = (y * y).sum()
    jk.wht(y.detach(), out=y.detach())
    with pytest.raises(RuntimeError, match="modified by an inplace"):
        loss.backward()


class LargestChunk(Callback):
    def __init__(self):
        super().__init__()
        self.sizes = []

    def _posttask(self, _key, result, *_):
        self.sizes.append(np.size(result) if isinstance(result, np.ndarray) else 0)


@pytest.mark.parametrize(
    ("matrix", "shape", "chunks"),
    [
        (jk.sylvester(64), (30, 64, 1), (7, 64, 1)),
        (jk.fourier(60), (30, 60, 2), (30, 10, 2)),
        (jk.sylvester(4096), (1, 4096, 1), (1, 100, 1)),
        (jk.sylvester(512), (3, 512, 2), (1, 16, 1)),
        (jk.kron(jk.k6(2), jk.bifore(16), jk.real_hadamard(24)).T, (1, 4608, 1), (1, 500, 1)),
        (jk.randomised(jk.reverse_jacket(2048, 2), 4), (2, 2048, 1), (1, 256, 1)),
    ],
    ids=str,
)
@pytest.mark.parametrize("function", [jk.ght, jk.ight])
def test_dask_is_lazy_and_gathers_no_signal(matrix, shape, chunks, function):
    x = signal(shape, np.float32)
    with (
        LargestChunk() as seen,
        dask.config.set({"scheduler": "synchronous", "optimization.fuse.active": False}),
    ):
        lazy = function(da.from_array(x, chunks), matrix, 1, "ortho")
        assert isinstance(lazy, da.Array)
        assert not seen.sizes
        dask.compute(*lazy.to_delayed().ravel())
    assert 0 < max(seen.sizes) <= np.prod(chunks)
    result = lazy.compute()
    assert result.dtype == lazy.dtype
    assert_close(result, function(x, matrix, 1, "ortho"))


def test_dask_with_the_other_arguments():
    x = signal((24, 100), np.int64)
    lazy = da.from_array(x, (5, 6))
    assert_close(
        jk.wht(lazy, n=(16, 128), axis=(0, 1)).compute(), jk.wht(x, n=(16, 128), axis=(0, 1))
    )
    assert_close(jk.dft(lazy).compute(), np.fft.fft(x))
    assert_close((jk.real_hadamard(24) @ lazy).compute(), jk.real_hadamard(24).dense() @ x)
    matrix, flat = jk.sylvester(256, ring=jk.Zmod(5)), x.ravel()[:256]
    for function in jk.ght, jk.ight:
        assert_close(
            function(da.from_array(flat, 32), matrix, norm="ortho").compute(),
            function(flat, matrix, norm="ortho"),
        )
    with pytest.raises(TypeError, match="lazy"):
        jk.dft(lazy, out=lazy)
    with pytest.raises(ValueError, match="unknown"):
        jk.wht(lazy[lazy > 0])


def test_dask_on_two_processes():
    matrix = jk.kron(jk.k6(2), jk.sylvester(4096))
    x = signal(matrix.order)
    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": None,
    }
    with LocalCluster(**options) as cluster, Client(cluster):
        assert_close((matrix @ da.from_array(x, 4096)).compute(), matrix @ x)
