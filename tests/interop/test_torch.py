"""PyTorch: eager calls, derivatives, tracing, export, and the path for other devices."""

import json
from fractions import Fraction

import numpy as np
import pytest
import sympy

import jacket as jk
from helpers import assert_close, run_python, signal
from jacket.matrices.records import from_record, to_record

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::FutureWarning")

MATRICES = [jk.sylvester(8, "sequency"), jk.randomised(jk.k2(3), 1), jk.k6(2 + 1j), jk.bifore(8)]
ROTATION = jk.randomised(jk.kron(jk.k2(2), jk.k1()), 5)
SHUFFLED = jk.factorise(jk.k4().dense()[::-1] * np.arange(1, 9))
SKETCH = jk.compose(jk.select([5, 0, 5], 8), jk.diagonal(np.arange(8) + 1j), ROTATION)
CHAIN = jk.scaled(jk.compose(jk.kron(jk.identity(2), jk.k2(3)), ROTATION.H), 2)
BLOCKS = jk.block_diagonal(jk.kron(jk.asoperator([[1], [2.5]]), jk.k1()), jk.rotation(4, 1))
PLANNED = jk.plan(jk.bifore(8), np.float64)

# Each takes signals of length 8 in rows.
FUNCTIONS = {
    "wht": lambda x: jk.wht(x, norm="ortho"),
    "scaled wht": lambda x: jk.wht(x, ordering="dyadic", scale=0.3 + 1j),
    "iwht": lambda x: jk.iwht(x, 16, ordering="sequency", block=4),
    "dft": lambda x: jk.dft(x, n=(-1, 6), axis=(-2, -1)),
    "rdft": lambda x: jk.rdft(x.real),
    "rdft on two axes": lambda x: jk.rdft(x.real, (7, 5), (-1, -2), "ortho"),
    "irdft": lambda x: jk.irdft(jk.dft(x, 9)[..., 1:], norm="forward"),
    "irdft on two axes": lambda x: jk.irdft(x, (-1, 9), (-2, -1)),
    "rjt": lambda x: jk.rjt(x, 2.5),
    "irjt": lambda x: jk.irjt(x, 1j, dft_order=2),
    "ght": lambda x: jk.ght(x, SHUFFLED),
    "sketch": lambda x: jk.ght(x, SKETCH),
    "scatter": lambda x: x[..., :3] @ SKETCH,
    "chain": lambda x: jk.ight(x, CHAIN),
    "any factors": lambda x: x @ BLOCKS,
    "plan": lambda x: PLANNED.inverse(x),  # noqa: PLW0108
    "x @ M": lambda x: x @ ROTATION,
    "M @ x": lambda x: (ROTATION @ x.swapaxes(-1, -2)).swapaxes(-1, -2),
}
each_function = pytest.mark.parametrize("function", FUNCTIONS.values(), ids=FUNCTIONS)


def test_axis_none_is_every_axis(torch):
    x = torch.randn(4, 8, dtype=torch.float64, requires_grad=True)
    compiled = torch.compile(lambda v: jk.wht(v, axis=None), backend="aot_eager", fullgraph=True)
    for got in jk.wht(x, axis=None), jk.wht(x.detach(), axis=None), compiled(x):
        torch.testing.assert_close(got, jk.wht(x, axis=(0, 1)))
    assert torch.autograd.gradcheck(lambda v: jk.rdft(v, axis=None), x)


def everything(x):
    return [function(x) for function in FUNCTIONS.values()]


def assert_as_numpy(results, x):
    for got, want in zip(results, everything(x.detach().numpy()), strict=True):
        assert got.detach().numpy().dtype == want.dtype
        assert_close(got.detach().numpy(), want)


@pytest.fixture
def x(torch):
    return torch.from_numpy(signal((3, 8)))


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
        jk.wht(torch.ones(4), out=torch.ones(4, device="meta"))
    for x in (
        torch.ones(4).to(torch.float8_e4m3fn),
        torch.ones(4, device="meta").to(torch.float8_e5m2),
    ):
        with pytest.raises(TypeError, match="float8"):
            jk.wht(x)
    with pytest.raises(TypeError, match="to_dense"):
        jk.wht(torch.eye(4).to_sparse())
    for device in "cpu", "meta":
        with pytest.raises(TypeError, match="no tensor can hold"):
            jk.rjt(torch.ones(4, dtype=int, device=device), Fraction(1, 3))
        with pytest.raises(ValueError, match="power of two"):
            jk.wht(torch.ones(6, device=device))
    x = torch.ones(4, requires_grad=True)
    with pytest.raises(ValueError, match="autograd"):
        jk.wht(x, out=torch.empty(4))
    y = x * 1
    loss = (y * y).sum()
    jk.wht(y.detach(), out=y.detach())
    with pytest.raises(RuntimeError, match="modified by an inplace"):
        loss.backward()


@each_function
def test_every_transform_of_torch_func(torch, x, function):
    func, basis = torch.func, np.eye(24).reshape(24, 3, 8)
    entries = torch.from_numpy(function(basis)).movedim(0, -1).unflatten(-1, (3, 8))
    tangent = x.flip(0)

    def ours(x):
        return function(x).abs().square()

    def dense(x):
        return (entries * x).sum((-2, -1)).abs().square()

    for transform in (
        func.jacrev,
        func.jacfwd,
        func.functionalize,
        lambda f: func.hessian(lambda x: f(x).square().sum()),
        lambda f: func.jacrev(func.jacrev(f)),
        lambda f: lambda x: func.jvp(lambda y: func.jvp(f, (y,), (tangent,))[1], (x,), (tangent,)),
        lambda f: (
            lambda x: func.vmap(func.grad(lambda y: f(y).sum()), 2)(x[..., None] * tangent[0])
        ),
        lambda f: lambda x: func.linearize(f, x)[1](tangent),
        lambda f: lambda x: torch.autograd.functional.jacobian(f, x, vectorize=True),
    ):
        torch.testing.assert_close(transform(ours)(x), transform(dense)(x))


def test_second_derivatives_of_a_function_with_none(torch, x):
    def total(a):
        return jk.wht(a).abs().sum()

    for hessian in torch.func.hessian(total)(x[0]), torch.autograd.functional.hessian(total, x[0]):
        assert torch.equal(hessian, torch.zeros(8, 8))
    for strategy in "reverse-mode", "forward-mode":
        jacobian = torch.autograd.functional.jacobian(
            jk.wht, x[0], vectorize=True, strategy=strategy
        )
        assert jacobian.tolist() == jk.hadamard(8).tolist()


def test_a_weight_that_wants_a_gradient_is_refused_every_time(torch, x):
    weight = torch.nn.Parameter(torch.tensor(2.0))
    for mode in torch.no_grad, torch.enable_grad:
        with mode(), pytest.raises(TypeError, match="no gradient can reach"):
            jk.rjt(x, weight)


@pytest.mark.parametrize("mode", ["real", "fake", "symbolic"])
def test_a_traced_program_follows_its_input(torch, x, mode):
    from torch.fx.experimental.proxy_tensor import make_fx

    assert_as_numpy(make_fx(everything, tracing_mode=mode)(torch.ones_like(x))(x), x)


def test_out_is_written_under_tracing_and_functionalisation(torch, x):
    from torch.fx.experimental.proxy_tensor import make_fx

    def into(x, out):
        jk.wht(x, out=out)
        return out + 0

    for traced in (
        torch.func.functionalize(into),
        make_fx(into)(x.float() * 0, x * 0),
        torch.compile(into, backend="aot_eager", fullgraph=True),
    ):
        out = torch.zeros_like(x)
        assert torch.equal(traced(x.float(), out), jk.wht(x.float().double()))
        assert torch.equal(out, jk.wht(x.float().double()))


@pytest.mark.parametrize("dynamic", [False, True])
def test_compiles_to_one_graph_with_gradients(torch, x, dynamic):
    compiled = torch.compile(everything, backend="aot_eager", fullgraph=True, dynamic=dynamic)
    x.requires_grad_()
    assert_as_numpy(compiled(x), x)
    got, want = (
        torch.autograd.grad(sum(y.abs().sum() for y in function(x)), x)
        for function in (compiled, everything)
    )
    torch.testing.assert_close(got, want)


def test_a_compiled_function_follows_its_matrix_and_weight(torch, x):
    compiled = torch.compile(
        lambda x, matrix, weight, n: jk.rjt(x @ matrix, weight, n=n),
        backend="eager",
        fullgraph=True,
    )
    for seed, weight, n in (
        (1, 2.0, 8),
        (2, 2.0, 8),
        (2, 3.0, 16),
        (2, 4.5, 32),
        (2, 4, 4),
        (2, 5, 4),
    ):
        matrix = jk.randomised(jk.sylvester(8), seed)
        assert torch.equal(compiled(x, matrix, weight, n), jk.rjt(x @ matrix, weight, n=n))


@pytest.mark.usefixtures("torch")
def test_compiling_may_be_the_first_call_of_a_process():
    program = """
        import torch
        matrix = jk.real_hadamard(12)
        def function(a):
            return jk.dft(jk.wht((matrix @ a).T @ matrix, 16, norm="ortho"), axis=0).real + 1
        x = torch.arange(144.0).reshape(12, 12).cos()
        got = torch.compile(function, backend="aot_eager", fullgraph=True)(x)
        print(np.allclose(got, function(x.numpy()), atol=1e-4))
    """
    assert run_python(program).strip() == "True"


def test_an_exported_program_runs_in_another_process(torch, x, tmp_path):
    class Model(torch.nn.Module):
        def forward(self, x):
            return everything(x)

    batch = {"x": {0: torch.export.Dim("batch")}}
    torch.export.export(Model(), (x,), strict=True)
    torch.export.save(torch.export.export(Model(), (x,), dynamic_shapes=batch), tmp_path / "m.pt2")
    longer = torch.cat([x, x + 1])
    torch.save(longer, tmp_path / "x")
    run_python(f"""
        import os, torch, jacket.torch
        os.chdir({str(tmp_path)!r})
        torch.save(torch.export.load("m.pt2").module()(torch.load("x")), "y")
    """)
    assert_as_numpy(torch.load(tmp_path / "y"), longer)


def operator_calls(torch, function, x):
    from torch.fx.experimental.proxy_tensor import make_fx

    nodes = make_fx(function)(x).graph.nodes
    return [node.args[1:] for node in nodes if node.target is torch.ops.jacket.transform.default]


@pytest.mark.parametrize("name", ["wht", "dft", "irjt", "ght"])
def test_opcheck(torch, x, name):
    (arguments,) = operator_calls(torch, FUNCTIONS[name], x)
    transposed = x.T.contiguous().T.requires_grad_()
    torch.library.opcheck(torch.ops.jacket.transform.default, (transposed, *arguments))


@pytest.mark.parametrize("dtype", ["float32", "bfloat16", "complex128", "int16"])
def test_meta_tensors_have_the_dtypes_shapes_and_strides_of_real_ones(torch, x, dtype):
    x = (x * 9).to(getattr(torch, dtype))
    for laid_out in x, x.T.contiguous().T, x[:1].expand(3, 8), x[None].expand(2, 3, 8)[:, :1]:
        for name in "wht", "iwht", "dft", "rjt", "M @ x":
            real, meta = (FUNCTIONS[name](one) for one in (laid_out, on_meta(torch, laid_out)))
            assert (meta.device.type, meta.dtype, meta.shape) == ("meta", real.dtype, real.shape)
            assert meta.stride() == real.stride()


def on_meta(torch, x):
    return torch.empty_strided(x.shape, x.stride(), dtype=x.dtype, device="meta")


@pytest.mark.parametrize("dtype", ["float16", "float32", "complex128", "int32"])
@pytest.mark.parametrize(
    "matrix",
    [
        *MATRICES,
        jk.kron(jk.k4(), jk.real_hadamard(12)),
        jk.fourier(2 * 131),
        jk.generalised(16, 2).T,
        SHUFFLED,
        jk.back_circulant(np.exp(-1j * np.pi * np.arange(6) ** 2 / 6)),
    ],
    ids=repr,
)
def test_the_path_for_other_devices(torch, matrix, dtype):
    from jacket.interop.tensors import encoding, kernels

    x = torch.from_numpy(signal((2, matrix.order, 3), dtype))
    for function in (
        lambda x: jk.ght(x, matrix, 1),
        lambda x: jk.ight(x, matrix, 1, "ortho"),
        lambda x: jk.dft(x, (4, 6), (0, 2), block=(2, 3)),
    ):
        ((*arguments, _),) = operator_calls(torch, function, x)
        call, want = encoding.decoded(x, *arguments), function(x)
        got = kernels.on_any_device(x, call)
        assert got.dtype == want.dtype
        assert_close(got.numpy(), want.numpy())
        if dtype != "int32":
            assert kernels.on_any_device(x.to("meta"), call).shape == want.shape


@pytest.mark.parametrize(
    "matrix",
    [
        *MATRICES,
        SHUFFLED.star,
        BLOCKS,
        jk.fourier((2, 5), root=(-1, np.exp(0.8j * np.pi))),
        jk.dagger(jk.b3(ring=jk.Zmod(13)), jk.k2(5, ring=jk.Zmod(13))),
        jk.asmatrix(jk.fourier(5).dense().round(5), tol=1e-4),
    ],
    ids=repr,
)
def test_a_matrix_is_recorded_as_plain_data(matrix):
    assert from_record(json.loads(json.dumps(to_record(matrix)))) == matrix


def test_a_record_calls_nothing_but_constructors():
    for record in {"call": ["load_matrix", ["x"], {}]}, {"call": ["getattr", [1, "real"], {}]}:
        with pytest.raises(ValueError, match="cannot read"):
            from_record(record)


def test_exact_entries_and_finite_rings_pass_through_the_operator(torch, x):
    whole = (x * 9).long()
    for function, one in (
        (lambda x: x @ jk.reverse_jacket(8, sympy.sqrt(2)), x),
        (lambda x: jk.rjt(x, Fraction(1, 3)), x),
        (lambda x: jk.dft(x, ring=jk.Zmod(17)), whole),
    ):
        torch.testing.assert_close(torch.vmap(function)(one), function(one))
    compiled = torch.compile(function, backend="eager", fullgraph=True)
    assert torch.equal(compiled(whole), function(whole))
