"""`jacket.scipy_fft` against SciPy's own backend and SciPy's own tests."""

import numpy as np
import pytest
import scipy.fft
import scipy.signal

import jacket as jk
from helpers import assert_close, run_python, signal

FAMILIES = ["fft", "ifft", "rfft", "irfft", "hfft", "ihfft"]
ARGUMENTS = {
    "": [{}, {"n": 7}, {"n": np.int8(12), "axis": 0, "norm": "ortho", "workers": -1}],
    "2": [{}, {"s": (3, 9)}, {"axes": (2, 0), "norm": "forward"}],
    "n": [{}, {"s": (8, -1)}, {"s": 5, "axes": 1}, {"axes": np.array([1, 2, 0]), "workers": 2}],
}


@pytest.fixture
def served(monkeypatch):
    """Runs a function with the backend, and with no way left to SciPy's own."""

    def run(function, *args, **kwargs):
        with scipy.fft.set_backend(jk.scipy_fft, only=True), monkeypatch.context() as patch:
            patch.delattr(scipy.fft, "set_backend")
            return function(*args, **kwargs)

    return run


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("dtype", ["f2", "f4", ">f8", "i2", "?", "c8", "c16"])
def test_values_dtypes_and_layout_are_scipys(served, family, dtype):
    if np.dtype(dtype).kind == "c" and family in ("rfft", "ihfft"):
        dtype = np.finfo(dtype).dtype
    block = signal((4, 5, 6), dtype)
    for x in block, block.T, block[::-1, :, ::2], block.tolist():
        for suffix, cases in ARGUMENTS.items():
            for options in cases:
                function = getattr(scipy.fft, family + suffix)
                got, want = served(function, x, **options), function(x, **options)
                assert (got.dtype, got.flags.c_contiguous) == (want.dtype, True)
                assert_close(got, want)


def test_the_input_is_kept_unless_it_may_be_overwritten(served):
    x = signal(64, complex)
    want = scipy.fft.fft(x)
    assert_close(served(scipy.fft.fft, x), want)
    assert_close(served(scipy.fft.fft, x, None, -1, None, True), want)
    assert_close(x, want)


@pytest.mark.parametrize(
    "call",
    [
        lambda x: scipy.fft.fft(x, axis=2),
        lambda x: scipy.fft.fft(x, n=(4, 4)),
        lambda x: scipy.fft.fft(x, n=-1),
        lambda x: scipy.fft.fft(x, workers=0),
        lambda x: scipy.fft.fft(x, plan=1),
        lambda x: scipy.fft.fft2(x, s=4),
        lambda x: scipy.fft.fftn(x, s=(2, 2, 2)),
        lambda x: scipy.fft.rfft(x + 1j),
        lambda x: scipy.fft.rfftn(x, axes=()),
        lambda x: scipy.fft.irfft(x[:, :1]),
        lambda x: scipy.fft.ifft(x, norm="unit"),
    ],
)
def test_errors_are_scipys(call):
    errors = ValueError, TypeError, IndexError, NotImplementedError
    with pytest.raises(errors) as own:
        call(np.ones((3, 4)))
    with scipy.fft.set_backend(jk.scipy_fft, only=True), pytest.raises(own.type) as ours:
        call(np.ones((3, 4)))
    assert str(ours.value) == str(own.value)


def test_signal_processing_needs_no_change(served):
    x, taps = signal(5000), signal(101, seed=1)
    stft = scipy.signal.ShortTimeFFT(np.hanning(64), 16, 1)
    for function in (
        lambda: scipy.signal.welch(x)[1],
        lambda: scipy.signal.fftconvolve(x, taps),
        lambda: stft.istft(stft.stft(x)),
    ):
        assert_close(served(function), function())


def test_the_rest_is_left_to_scipy_even_as_the_global_backend():
    run_python("""
        import scipy.fft
        x = np.arange(8, dtype=np.longdouble)
        calls = scipy.fft.dct, scipy.fft.fft, lambda x: scipy.fft.fht(x.astype(float), 1, 0)
        before = [call(x) for call in calls]
        scipy.fft.set_global_backend(jk.scipy_fft)
        assert all(np.array_equal(call(x), want) for call, want in zip(calls, before))
    """)


def test_scipys_own_tests_pass(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    choice = "import jacket, scipy.fft\nscipy.fft.set_global_backend(jacket.scipy_fft)"
    (tmp_path / "backend.py").write_text(choice)
    # One test compares rounding errors with those of a child process, which so needs it too.
    # A child that is spawned cannot be given it.
    program = """
        import backend, multiprocessing, pytest
        from jacket.planning import cache
        multiprocessing.set_forkserver_preload(["backend"])
        left_out = ["-k", "not multiprocess"] * (multiprocessing.get_start_method() == "spawn")
        status = pytest.main(["--pyargs", "scipy.fft.tests.test_basic", "-q", *left_out])
        assert status == 0 and cache.calls, status
    """
    assert " passed" in run_python(program)


def test_the_rest_goes_to_the_backend_that_was_set_before():
    class Other:
        __ua_domain__ = "numpy.scipy.fft"
        __ua_function__ = staticmethod(lambda method, _args, _kwargs: method.__name__)

    with scipy.fft.set_backend(Other), scipy.fft.set_backend(jk.scipy_fft):
        assert scipy.fft.dct([1.0, 2.0]) == "dct"
        assert scipy.fft.fft([1.0, 2.0]).tolist() == [3, -1]
