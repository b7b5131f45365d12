"""Each option reaches the solver, and each way of ending comes back."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose

import kaczmarz


def stopped(function, *arguments, **options):
    with pytest.raises(kaczmarz.StoppedShort) as raised:
        function(*arguments, **options)
    return raised.value.result


@pytest.mark.parametrize(
    "name, value",
    [("tol", 1.5), ("noise", -1), ("error_tol", -1), ("relax", 2), ("eta", 2),
     ("q", -1), ("theta", 2), ("power", 0.5), ("threads", 5000),
     ("method", "newton"), ("order", "sideways"), ("timeout", -1),
     # C would take these for the default, or wrap them around.
     ("max_iter", 0), ("relax", 0), ("timeout", 0), ("progress_every", 0),
     ("max_iter", 2**64 + 1), ("seed", -1), ("screen_bytes", -1),
     ("factor_bytes", -1), ("folds", 0), ("quantile", 0)],
)
def test_out_of_range(name, value):
    with pytest.raises(kaczmarz.OptionError, match=f"^{name}: .*{value}"):
        kaczmarz.solve([[1]], [1], **{name: value})


@pytest.mark.parametrize(
    "name, value",
    [("no_verify", True), ("estimate_norms", True), ("intercept", True),
     ("weights", [1]), ("theta", 0), ("l1", 1), ("folds", 3),
     ("quantile", 0.5)],
)
def test_not_honoured(name, value):
    with pytest.raises(kaczmarz.OptionError, match=f"^{name}: "):
        kaczmarz.solve([[1]], [1], method="lsmr", **{name: value})


@pytest.mark.parametrize(
    "name, value",
    [("maxiter", None), ("max_iter", 1.5), ("tol", "small"), ("method", 1),
     ("progress", True), ("shape", 4), ("comm", 0)],
)
def test_wrong_keyword_or_type(name, value):
    with pytest.raises(TypeError, match=name):
        kaczmarz.solve([[1]], [1], **{name: value})


def test_negative_tau():
    with pytest.raises(ValueError, match="tau: -1"):
        kaczmarz.ridge([[1]], [1], -1)


def test_seed(system):
    A, b, _ = system
    first, again, other = (
        kaczmarz.solve(A, b, method="rk", seed=seed).x.tobytes()
        for seed in (1, np.int64(1), 2**64 - 1)
    )
    assert first == again != other


def test_eta() -> None:
    A = np.random.default_rng(1).standard_normal((12000, 3))
    b = A.sum(axis=1)
    result = kaczmarz.solve(A, b, method="prks")
    assert result.eta == 0.025 and "eta: 0.025" in repr(result)
    assert kaczmarz.solve(A, b, method="prks", eta=0.5).eta == 0.5
    assert kaczmarz.solve(A, b).eta == 0


def test_bounds():
    result = kaczmarz.solve([[1, 1, -1]], [3], min=0, max=[1, 2, np.inf])
    assert_allclose(result.x, [1, 2, 0], atol=1e-6)


def test_error_rule(system):
    A, b, x = system
    result = kaczmarz.solve(A, b, method="prk", exact=x, error_tol=1e-6)
    error = np.sum((x - result.x) ** 2) / np.sum(result.x ** 2)
    assert result.error == pytest.approx(error) and error < 1e-6


def test_zero_tol_runs_to_the_limit(system):
    A, b, _ = system
    result = stopped(kaczmarz.solve, A, b, method="rk", tol=0, max_iter=9999)
    assert (result.status, result.iterations) == ("max-iterations", 9999)
    assert not result.stalled


def test_stall_survives_pickling():
    with pytest.raises(kaczmarz.StoppedShort, match="^stopped short") as info:
        kaczmarz.solve([[1], [1]], [0, 1], method="rk")
    copy = pickle.loads(pickle.dumps(info.value))
    assert str(copy) == str(info.value) and copy.result.stalled


def test_timeout():
    result = stopped(
        kaczmarz.solve, [[1], [1]], [0, 1],
        method="rk", tol=0, max_iter=10**10, timeout=0.02,
    )
    assert result.status == "timeout"


def test_progress(system):
    A, b, _ = system
    seen = []
    result = kaczmarz.solve(
        A, b, method="prk", progress=seen.append, progress_every=10
    )
    assert [p.iterations for p in seen[:3]] == [0, 10, 20]
    assert seen[-1] == kaczmarz.Progress(
        "prk", result.iterations, result.residual, 0
    )


def test_progress_can_stop_the_solve(system):
    def stop(progress):
        raise StopIteration

    A, b, _ = system
    result = stopped(kaczmarz.solve, A, b, progress=stop)
    assert result.status == "interrupted"
    with pytest.raises(ZeroDivisionError):
        kaczmarz.solve(A, b, progress=lambda progress: 1 / 0)
