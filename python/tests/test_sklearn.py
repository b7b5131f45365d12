"""The estimator, against scikit-learn's own."""

import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from numpy.testing import assert_allclose
from sklearn import linear_model
from sklearn.exceptions import ConvergenceWarning
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import Pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import check_estimator

from kaczmarz.sklearn import Ridge


@pytest.fixture
def data(rng):
    X = rng.standard_normal((80, 6)) + 1
    return X, X @ rng.standard_normal((6, 3)) + rng.standard_normal((80, 3))


@pytest.mark.parametrize("positive", [False, True])
def test_protocol(positive):
    check_estimator(Ridge(positive=positive))


@pytest.mark.parametrize("store", [np.asarray, scipy.sparse.csc_matrix])
@pytest.mark.parametrize("targets", [0, slice(3)])
@pytest.mark.parametrize(
    "parameters", [{}, {"fit_intercept": False}, {"positive": True}], ids=str
)
def test_matches_scikit_learn(rng, data, store, targets, parameters):
    X, y, weights = data[0], data[1][:, targets], rng.random(80)
    want = linear_model.Ridge(2, tol=1e-12, **parameters).fit(X, y, weights)
    got = Ridge(2, **parameters).fit(store(X), y, weights)
    assert got.coef_.shape == want.coef_.shape
    assert_allclose(got.coef_, want.coef_, atol=1e-4)
    assert_allclose(got.predict(store(X)), want.predict(X), atol=1e-3)


@pytest.mark.parametrize("store", [np.asarray, scipy.sparse.csr_array])
def test_weights_are_repetitions(rng, store):
    """From version 1.6, check_estimator asks this much of a wide X."""
    X, y = rng.random((15, 30)), rng.random(15)
    times = rng.integers(5, size=15)
    weighted = Ridge().fit(store(X), y, times)
    repeated = Ridge().fit(store(X.repeat(times, 0)), y.repeat(times))
    assert_allclose(weighted.predict(X), repeated.predict(X), 1e-7, 1e-9)
    assert weighted.n_iter_ >= 1


def test_alpha_for_each_target(data):
    alpha = np.array([0.1, 10, 1000])
    want = linear_model.Ridge(alpha).fit(*data)
    assert_allclose(Ridge(alpha).fit(*data).coef_, want.coef_, atol=1e-6)
    with pytest.raises(ValueError, match="2 values for 3 targets"):
        Ridge(alpha[:2]).fit(*data)


def test_grid_search_in_two_processes(data):
    def search(model, jobs):
        steps = Pipeline([("scale", StandardScaler()), ("fit", model)])
        grid = {"fit__alpha": [0.01, 1, 100]}
        done = GridSearchCV(steps, grid, n_jobs=jobs, error_score="raise")
        return done.fit(*data).cv_results_["mean_test_score"]

    # The library is loaded before the workers start.
    assert_allclose(
        search(Ridge().fit(*data), 2), search(linear_model.Ridge(), 1), 1e-6
    )


def test_stopping_short_warns(data):
    with pytest.warns(ConvergenceWarning, match="limit of 2"):
        model = Ridge(solver="vrk", max_iter=2).fit(*data)
    assert list(model.n_iter_) == [2, 2, 2]


def test_frames():
    X = pd.DataFrame({"size": [1.5, 2, 3], "new": [True, False, True]})
    model = Ridge().fit(X.convert_dtypes(), pd.Series([1, 2, 4]))
    assert_allclose(model.coef_, [1.06977, 0.09302], atol=1e-5)
    assert list(model.feature_names_in_) == ["size", "new"]
    with pytest.raises(ValueError, match="row 1, column 'size'"):
        model.fit(X.assign(size=[1, None, 3]), [1, 2, 4])
    with pytest.raises(ValueError, match="column 'town' of X"):
        model.fit(X.assign(town="a"), [1, 2, 4])
