"""An estimator for scikit-learn, which only this module needs."""

import warnings
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sklearn.base import BaseEstimator, MultiOutputMixin, RegressorMixin
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils import check_array, check_random_state, validation

from . import _frames
from ._arrays import numbers
from ._errors import OptionError, StoppedShort
from ._options import Options
from ._result import Result
from ._solver import ridge

__all__ = ["Ridge"]


def _validate(estimator: object, *arrays: Any, **rules: Any) -> Any:
    # It was a method before scikit-learn 1.6.
    validate = getattr(validation, "validate_data", None)
    return (validate or BaseEstimator._validate_data)(
        estimator, *arrays, accept_sparse="csr",
        dtype=[np.float64, np.float32], **rules,
    )


def _weights(given: Any, samples: int) -> NDArray[Any] | None:
    if given is None:
        return None
    if np.isscalar(given):
        given = np.full(samples, given)
    weights: NDArray[Any] = check_array(
        given, ensure_2d=False, dtype=np.float64, input_name="sample_weight"
    )
    if weights.shape != (samples,):
        raise ValueError(
            f"sample_weight has shape {weights.shape}; it needs ({samples},)"
        )
    if not weights.any():
        raise ValueError("sample_weight is all zero; one must be positive")
    return weights


class Ridge(
    MultiOutputMixin, RegressorMixin, BaseEstimator  # type: ignore[misc]
):
    """Minimises ‖y − Xw − intercept‖² + alpha·‖w‖², as scikit-learn's Ridge.

    A fit that stops short keeps its last iterate, with a ConvergenceWarning.

    Args:
        alpha: The penalty, or one for each target.
        fit_intercept: Fit an unpenalised constant.
        positive: Keep the coefficients at 0 or above.
        solver, max_iter, tol, random_state: The method, max_iter, tol and seed
            of `kaczmarz.Options`. Without a random_state the seed is 0.
        n_jobs: A cap on the threads. None and -1 take the idle processors.

    Attributes:
        coef_: The coefficients, with a row for each target if y is 2-D.
        intercept_: The constant, or one for each target.
        n_iter_: The iterations, for each target.
        n_features_in_, feature_names_in_: What the fit saw of X.
    """

    def __init__(
        self,
        alpha: Any = 1.0,
        *,
        fit_intercept: bool = True,
        positive: bool = False,
        solver: str = "auto",
        max_iter: int | None = None,
        tol: float | None = None,
        random_state: Any = None,
        n_jobs: int | None = None,
    ) -> None:
        self.alpha = alpha
        self.fit_intercept = fit_intercept
        self.positive = positive
        self.solver = solver
        self.max_iter = max_iter
        self.tol = tol
        self.random_state = random_state
        self.n_jobs = n_jobs

    def fit(self, X: Any, y: Any, sample_weight: Any = None) -> "Ridge":
        """Fit to a dense or sparse X, and to one target or several."""
        given = X
        try:
            X, y = _validate(self, X, y, multi_output=True, y_numeric=True)
        except (TypeError, ValueError):
            if (frame := _frames.as_frame(given)) is not None:
                _frames.values("X", frame)  # these name the column at fault
                _frames.refuse_missing("X", frame)
            raise
        y = numbers("y", y)
        targets = y.reshape(len(y), -1)
        options = self._options(_weights(sample_weight, len(y)))
        alphas = np.asarray(self.alpha, np.float64).reshape(-1)
        if len(alphas) == 1:
            result = _fit(X, targets, alphas[0], options)
            fits = list(result.columns or [result])
        elif len(alphas) == targets.shape[1]:
            fits = [_fit(X, b, a, options) for b, a in zip(targets.T, alphas)]
        else:
            raise OptionError(
                f"alpha: it has {len(alphas)} values for"
                f" {targets.shape[1]} targets"
            )
        self.coef_ = np.array([fit.x for fit in fits])
        self.intercept_ = np.array([fit.intercept for fit in fits], X.dtype)
        self.n_iter_ = np.array([fit.iterations for fit in fits])
        if y.ndim == 1:
            self.coef_, self.intercept_ = self.coef_[0], self.intercept_[0]
        return self

    def predict(self, X: Any) -> NDArray[Any]:
        """Return Xw + intercept."""
        validation.check_is_fitted(self, "coef_")
        X = _validate(self, X, reset=False)
        return np.asarray(X @ self.coef_.T + self.intercept_)

    def _options(self, weights: NDArray[Any] | None) -> Options:
        seed = self.random_state
        if seed is not None and not isinstance(seed, Integral):
            seed = check_random_state(seed).randint(2**31 - 1)
        return Options(
            intercept=self.fit_intercept, min=0 if self.positive else None,
            method=self.solver, max_iter=self.max_iter, tol=self.tol,
            threads=None if self.n_jobs == -1 else self.n_jobs,
            seed=seed, weights=weights,
        )

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        return tags


def _fit(X: Any, y: Any, alpha: float, options: Options) -> Result:
    try:
        return ridge(X, y, alpha, **options)
    except StoppedShort as stop:
        warnings.warn(str(stop), ConvergenceWarning, stacklevel=3)
        return stop.result
