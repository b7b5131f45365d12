"""Matrices that offer only products."""

import itertools
import signal
import threading

import numpy as np
import pytest
import scipy.optimize
from numpy.testing import assert_allclose
from scipy.sparse.linalg import LinearOperator, aslinearoperator

import kaczmarz


def watched(A, watch):
    """Return A as an operator that shows each product's vector to `watch`."""
    def times(matrix):
        def multiply(x):
            product = matrix @ x
            watch(x)
            return product
        return multiply

    return LinearOperator(A.shape, times(A), times(A.T), dtype=A.dtype)


@pytest.mark.parametrize("method", ["auto", "lsmr"])
@pytest.mark.parametrize("dtype", ["f8", "f4", "c16", "c8"])
@pytest.mark.parametrize("shape", [(60, 8), (8, 60)])
def test_answers(rng, method, dtype, shape):
    A, b = rng.standard_normal(shape), rng.standard_normal(shape[0])
    A = (A + 1j * A[::-1] if "c" in dtype else A).astype(dtype)
    slack = 1e-3 if dtype in ("f4", "c8") else 1e-6
    x = kaczmarz.solve(aslinearoperator(A), b, method=method).x
    assert x.dtype == dtype
    assert_allclose(x, np.linalg.pinv(A) @ b, atol=slack)
    gram = A.conj().T @ A + 2 * np.eye(shape[1])
    assert_allclose(
        kaczmarz.ridge(aslinearoperator(A), b, 2, method=method).x,
        np.linalg.solve(gram, A.conj().T @ b), atol=slack,
    )


@pytest.mark.parametrize("method", ["auto", "lsmr"])
def test_bounds(system, method):
    A, b, _ = system
    x = kaczmarz.solve(aslinearoperator(A), b, min=0, method=method).x
    assert_allclose(x, scipy.optimize.nnls(A, b)[0], atol=1e-6)


def test_real_operator_sees_real_copies_on_the_callers_thread(system):
    def watch(x):
        assert x.dtype == float
        assert threading.current_thread() is threading.main_thread()
        x[:] = np.nan

    A, b, x = system
    B = np.column_stack([b, 1j * b, 2 * b])
    result = kaczmarz.solve(watched(A, watch), B)
    assert_allclose(result.x, np.outer(x, [1, 1j, 2]), atol=1e-6)


@pytest.mark.parametrize("error", [KeyError("mine"), StopIteration()])
@pytest.mark.parametrize("call", [0, 1, 5])
def test_exception_comes_back_as_itself(system, error, call):
    calls = itertools.count()

    def watch(x):
        if next(calls) == call:
            raise error

    with pytest.raises(type(error)) as raised:
        kaczmarz.solve(watched(system[0], watch), system[1])
    assert raised.value is error and next(calls) == call + 1


def test_ctrl_c_interrupts_a_product(system):
    def watch(x):
        signal.raise_signal(signal.SIGINT)
        finished.append(x)

    finished = []
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            kaczmarz.solve(watched(system[0], watch), system[1])
    finally:
        restored = signal.signal(signal.SIGINT, previous)
    assert not finished and restored is signal.default_int_handler


def test_row_method_says_why_not(system):
    with pytest.raises(kaczmarz.OptionError, match="^method: .*rows"):
        kaczmarz.solve(aslinearoperator(system[0]), system[1], method="prk")


@pytest.mark.parametrize(
    "product, message",
    [([1, 2, 3], "matvec returned 3 values; it must return 2"),
     ([1j, 2], "matvec is complex"), ([np.nan, 1], "NaN")],
)
def test_bad_product(product, message):
    class Operator:
        shape = (2, 2)
        matvec = rmatvec = staticmethod(lambda x: product)

    with pytest.raises(kaczmarz.InputError, match=message):
        kaczmarz.solve(Operator(), [1, 2])
