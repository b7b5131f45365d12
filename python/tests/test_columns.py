"""Many right-hand sides."""

import numpy as np
import pytest
import scipy.sparse
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.linear_model import Ridge

import kaczmarz
from kaczmarz._arrays import vectors


@pytest.mark.parametrize(
    "store", [np.array, np.asfortranarray, scipy.sparse.csr_array]
)
def test_answers(rng, store):
    A, B = rng.standard_normal((600, 20)), rng.standard_normal((600, 5))
    x = np.linalg.lstsq(A, B, rcond=None)[0]
    assert_allclose(kaczmarz.solve(store(A), store(B)).x, x, atol=1e-6)
    assert_allclose(kaczmarz.Solver(A).solve(B).x, x, atol=1e-6)
    fit, want = kaczmarz.ridge(A, B, 3, intercept=True), Ridge(3).fit(A, B)
    assert_allclose(fit.x, want.coef_.T, atol=1e-6)
    assert_allclose(fit.intercept, want.intercept_, atol=1e-6)
    assert fit.tau == 3


@pytest.mark.parametrize("threads", [1, 3])
def test_threads_share_the_transposition(threads):
    B = np.arange(40001.0 * 41).reshape(-1, 41)
    assert_array_equal(vectors("b", B, B.dtype, len(B), "row", threads), B.T)


def test_one_column_gives_a_vector_and_one_row_a_matrix():
    assert kaczmarz.solve(np.eye(2), [[1], [2]]).x.shape == (2,)
    assert_allclose(kaczmarz.solve([[2]], [[2, 4]]).x, [[1, 2]])


def test_dual_solutions(rng):
    A, B = rng.standard_normal((10, 30)), rng.standard_normal((10, 3))
    y = np.linalg.solve(A @ A.T + np.eye(10), B)
    assert_allclose(kaczmarz.ridge(A, B, 1, method="vrk").y, y, atol=1e-6)


def test_worst_column_speaks_for_all():
    A, B = [[1], [1]], [[1, 0, 2], [1, 1, 2]]
    result = kaczmarz.solve(A, B)
    assert [c.status for c in result.columns] == [
        "converged", "least-squares", "converged",
    ]
    assert result.status == "least-squares"
    assert result.residual == pytest.approx(0.5 ** 0.5)
    with pytest.raises(kaczmarz.StoppedShort, match="side 2") as stop:
        kaczmarz.solve(A, B, method="rk")
    assert_allclose(stop.value.result.x[0, ::2], [1, 2])
    assert [c.stalled for c in stop.value.result.columns] == [0, 1, 0]


def test_starts(system):
    A, b, x = system
    B, X = np.outer(b, [1, 2]), np.outer(x, [1, 2])
    for start, exact in (X, [True, True]), (x, [True, False]):
        result = kaczmarz.solve(A, B, x0=start, method="rk")
        assert_array_equal([c.iterations == 0 for c in result.columns], exact)
    with pytest.raises(kaczmarz.InputError, match=r"x0 has shape \(20, 3\)"):
        kaczmarz.solve(A, B, x0=np.ones((20, 3)))


@pytest.mark.parametrize("method", ["auto", "rk"])
def test_progress_stops_them_all(system, method):
    A, b, _ = system
    with pytest.raises(ZeroDivisionError):
        kaczmarz.solve(
            A, np.outer(b, range(1, 41)), method=method, threads=2,
            progress=lambda _: 1 / 0,
        )


def test_bad_column_is_named():
    with pytest.raises(kaczmarz.InputError, match="side 2.*NaN"):
        kaczmarz.solve(np.eye(2), [[1, np.nan], [1, 1]])
