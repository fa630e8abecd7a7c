"""PyTorch: what people write around a transform, and what a call must leave as it was."""

import operator

import numpy as np
import pytest

import jacket as jk
from helpers import run_python

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::FutureWarning")

M = jk.randomised(jk.real_hadamard(12), 1)


@pytest.fixture
def x(torch):
    torch.compiler.reset()
    return torch.arange(144.0).reshape(12, 12).cos()


@pytest.fixture
def dense(torch):
    return torch.from_numpy(M.dense("f4"))


def test_attributes_of_an_operator_compile_to_one_graph(torch, x, dense):
    def products(v, m):
        return v @ m.T, m.H @ v, v @ m.inverse.T, m.rmatvec(v), m.matmat(v), jk.ght(v, m.star)

    want = x @ dense.T, dense.T @ x, x @ dense / 12, dense.T @ x, dense @ x, x @ dense
    torch.testing.assert_close(torch.compile(products, backend="eager", fullgraph=True)(x, M), want)


def test_every_spelling_keeps_its_operands_in_order(torch, x, dense):
    def spellings(v, m):
        functions = operator.matmul, torch.matmul, torch.linalg.matmul
        results = [m @ v, v @ m, v.matmul(m), v.__matmul__(m), v.__rmatmul__(m)]
        results += [f(*pair) for f in functions for pair in ((m, v), (v, m))]
        return [*results, torch.matmul(input=m, other=v), m @ (v @ m), (m @ v).matmul(m)]

    class Model(torch.nn.Module):
        def forward(self, v):
            return M @ v, v @ M.T

    want = spellings(x, dense)
    torch.testing.assert_close(spellings(x, M), want)
    compiled = torch.compile(spellings, backend="eager", fullgraph=True)
    torch.testing.assert_close(compiled(x, M), want)
    with torch.device("cpu"):
        torch.testing.assert_close(torch.compile(Model(), backend="eager")(x)[0], dense @ x)
    for strict in True, False:
        exported = torch.export.export(Model(), (x,), strict=strict).module()
        torch.testing.assert_close(exported(x), (dense @ x, x @ dense.T))


def test_the_products_of_other_classes_compile_as_before(torch, x):
    class Weight:
        @classmethod
        def __torch_function__(cls, function, _types, args, _kwargs=None):
            return args[0] * 2 if function.__name__ == "matmul" else NotImplemented

    weight = Weight()
    torch.compile(lambda v: M @ v, backend="eager", fullgraph=True)(x @ M)
    got = torch.compile(lambda v: weight @ v, backend="eager", fullgraph=True)(x)
    assert torch.equal(got, x * 2)


def test_an_operator_may_be_made_inside_a_compiled_function(torch, x):
    def made_inside(v):
        rotated = v @ jk.randomised(jk.real_hadamard(12), 1).T + 1
        scaled = jk.compose(jk.diagonal(np.arange(12.0)), jk.rotation(12, 2)) @ rotated
        return jk.plan(jk.kron(jk.k2(2), jk.asoperator(np.eye(3)))).forward(scaled) * M[0, 0].item()

    torch.testing.assert_close(torch.compile(made_inside, backend="eager")(x), made_inside(x))


def test_layers_with_equal_operators_share_a_graph(torch, x):
    class Layer(torch.nn.Module):
        def __init__(self, seed):
            super().__init__()
            self.matrix = jk.randomised(jk.real_hadamard(12), seed)

        def forward(self, v):
            return v @ self.matrix.T

    graphs = []

    def backend(graph, _):
        graphs.append(graph)
        return graph

    for layer in map(Layer, [1] * 12 + [2]):
        assert torch.equal(torch.compile(layer, backend=backend, fullgraph=True)(x), layer(x))
    assert len(graphs) == 2


def test_a_parameter_compiles_as_a_tensor_does(torch, x, dense):
    weight = torch.nn.Parameter(x)
    compiled = torch.compile(lambda w: M @ (w @ M.H), backend="aot_eager", fullgraph=True)
    torch.testing.assert_close(compiled(weight), dense @ x @ dense.T)


@pytest.mark.usefixtures("empty_cache")
def test_arrays_may_be_transformed_inside_a_compiled_function(torch, x):
    def with_arrays(v):
        results = jk.wht(np.arange(4.0)), jk.wht([2**61, 1, 2, 3]), jk.wht(np.ones(4, "i1"))
        return [v[0, :4] + torch.from_numpy(one.astype(float)) for one in results]

    for _ in range(2):
        torch.testing.assert_close(torch.compile(with_arrays, backend="eager")(x), with_arrays(x))
        torch.compiler.reset()


def test_a_compiled_function_follows_its_ring(torch, x):
    def transforms(v, ring):
        return jk.dft(v, ring=ring), jk.dft(v, ring=jk.Zmod(13)), jk.dft(v, ring=jk.Zmod(37))

    whole, compiled = (x * 9).long(), torch.compile(transforms, backend="eager", fullgraph=True)
    for ring in map(jk.Zmod, (13, 37, 61)):
        torch.testing.assert_close(compiled(whole, ring), transforms(whole, ring))


@pytest.mark.parametrize("dtype", ["float32", "bfloat16", "int64"])
def test_tensors_can_still_be_resized(torch, dtype):
    x, out, taps = (torch.ones(8, dtype=getattr(torch, dtype)) for _ in range(3))
    tensors = [
        x,
        taps,
        jk.wht(x, out=out),
        jk.wht(x),
        jk.wht(x, axis=()),
        torch.vmap(jk.dft)(x[None]),
    ]
    jk.convolve(x, taps)
    jk.diagonal(taps)
    for tensor in tensors:
        assert tensor.resize_(16).shape == (16,)


def test_a_weight_can_be_freed_after_its_product(torch, x):
    weight = torch.nn.Parameter(x)
    (weight @ M).sum().backward()
    for tensor in weight, weight.grad:
        tensor.untyped_storage().resize_(0)
    with pytest.raises(ValueError, match="storage was freed"):
        weight @ M


def test_a_gradient_ignores_later_changes_to_the_arguments(torch, x):
    x.requires_grad_()
    axes, n, block = [0], np.array([16]), [8]
    y = jk.wht(x, n, axes, block=block)
    axes[0], n[0], block[0] = 1, 4, 2
    gradient = y.detach().sin()
    y.backward(gradient)
    torch.testing.assert_close(x.grad, jk.wht(gradient, axis=0, block=8)[:12])


def test_a_length_that_tracing_freezes_gives_a_warning(torch, x):
    with pytest.warns(torch.jit.TracerWarning, match="records n as a constant"):
        torch.jit.trace(lambda v: jk.irdft(jk.rdft(v), n=v.shape[-1]), x)


@pytest.mark.usefixtures("torch")
@pytest.mark.parametrize("name", ["torch._C._dispatch_keys", "torch._unpack_dual"])
def test_eager_calls_need_no_private_name(name):
    run_python(f"""
        import torch
        del {name}
        x = torch.arange(8.0, requires_grad=True)
        y = jk.rdft(x @ jk.sylvester(8), n=6)
        want = torch.fft.rfft(x @ torch.tensor(jk.hadamard(8, "f4")), n=6)
        gradients = [torch.autograd.grad(one.abs().sum(), x) for one in (y, want)]
        torch.testing.assert_close((y, gradients[0]), (want, gradients[1]))
        assert jk.wht(torch.ones(2), out=torch.empty(2)).tolist() == [2, 0]
    """)
