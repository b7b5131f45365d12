"""The answers, against NumPy and scikit-learn."""

import numpy as np
import pytest
import scipy.sparse
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.linear_model import Ridge

import kaczmarz

storages = pytest.mark.parametrize(
    "store", [np.asarray, scipy.sparse.csr_array]
)


def normal(rng, shape, dtype):
    values = rng.standard_normal(shape)
    if np.dtype(dtype).kind == "c":
        values = values + 1j * rng.standard_normal(shape)
    return values.astype(dtype)


@storages
@pytest.mark.parametrize("dtype", ["f8", "f4", "c16", "c8"])
@pytest.mark.parametrize(
    "shape, status", [((200, 20), "least-squares"), ((20, 200), "converged")]
)
def test_solve_matches_lstsq(rng, store, dtype, shape, status):
    A, b = normal(rng, shape, dtype), normal(rng, shape[0], dtype)
    result = kaczmarz.solve(store(A), b)
    slack = 1e-3 if dtype in ("f4", "c8") else 1e-6
    assert_allclose(result.x, np.linalg.lstsq(A, b, rcond=None)[0], atol=slack)
    assert (result.x.dtype, result.status, result.y) == (dtype, status, None)
    residual = np.linalg.norm(b - A @ result.x) / np.linalg.norm(b)
    assert result.residual == pytest.approx(residual, abs=slack)


@pytest.mark.parametrize(
    "method",
    ["cyclic", "rk", "grk", "rgrk", "rhk", "prk", "prks", "rek", "lsmr"],
)
def test_each_method_runs(system, method):
    A, b, x = system
    result = kaczmarz.solve(A, b, method=method)
    assert result.method == method
    assert_allclose(result.x, x, atol=1e-6)


@storages
@pytest.mark.parametrize("shape", [(200, 20), (20, 200)])
@pytest.mark.parametrize("intercept", [False, True])
@pytest.mark.parametrize("weighted", [False, True])
def test_ridge_matches_scikit_learn(rng, store, shape, intercept, weighted):
    A, b = rng.standard_normal(shape), 3 + rng.standard_normal(shape[0])
    weights = rng.uniform(0.5, 2, shape[0]) if weighted else None
    want = Ridge(2.5, fit_intercept=intercept, solver="svd").fit(A, b, weights)
    got = kaczmarz.ridge(
        store(A), b, 2.5, intercept=intercept, weights=weights
    )
    assert_allclose(got.x, want.coef_, atol=1e-6)
    assert got.intercept == pytest.approx(want.intercept_, abs=1e-6)
    assert isinstance(got.intercept, float)


def test_dual_solution(rng):
    A, b = normal(rng, (20, 60), "c16"), normal(rng, 20, "c16")
    y = np.linalg.solve(A @ A.conj().T + np.eye(20), b)
    assert_allclose(kaczmarz.ridge(A, b, 1, method="prk").y, y, atol=1e-6)
    assert kaczmarz.ridge(A, b, 1, method="lsmr").y is None


def test_complex_intercept():
    result = kaczmarz.ridge([[0], [1]], [5 + 2j, 5 + 2j], 1, intercept=True)
    assert result.intercept == pytest.approx(5 + 2j)


@pytest.mark.parametrize("tau", [None, 2])
def test_prepared_solver_gives_the_same_bits(rng, system, tau):
    A = system[0]
    with kaczmarz.Solver(A, tau=tau) as solver:
        for b in rng.standard_normal((3, 20)) @ A.T:
            once = kaczmarz.ridge(A, b, tau) if tau else kaczmarz.solve(A, b)
            assert_array_equal(solver.solve(b).x, once.x)
    with pytest.raises(kaczmarz.Error, match="closed"):
        solver.solve(b)


def test_warm_start(system):
    A, b, x = system
    assert kaczmarz.Solver(A).solve(b, x0=x).iterations == 0
    assert kaczmarz.solve(A, b, x0=x).iterations == 0
