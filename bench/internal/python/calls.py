"""The calls that are timed, each as its user would write it.

A function takes A, b and the Call of requests.go. It imports what it needs, so
that one missing package leaves the others working.
"""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import scipy.linalg
import scipy.optimize
import scipy.sparse.linalg

Array: TypeAlias = Any  # dense or sparse
Call: TypeAlias = dict[str, Any]

STOPPED_SHORT = "stopped short"


class Answer(NamedTuple):
    x: Array
    tau: float | Array | None = None  # if the call chose it
    note: str = ""


def lsqr(a: Array, b: Array, call: Call) -> Answer:
    return Answer(scipy.sparse.linalg.lsqr(
        a, b, atol=0, btol=0, conlim=0, iter_lim=call["iterations"])[0])


def lsmr(a: Array, b: Array, call: Call) -> Answer:
    return Answer(scipy.sparse.linalg.lsmr(
        a, b, atol=0, btol=0, conlim=0, maxiter=call["iterations"])[0])


def cg(a: Array, b: Array, call: Call,
       watch: Callable[[Array], None] | None = None) -> Answer:
    """Solve the normal equations, scaled by their diagonal."""
    n, tau, at = a.shape[1], call["tau"], a.T
    diagonal = np.bincount(a.indices, a.data * a.data, n) + tau
    operator = scipy.sparse.linalg.LinearOperator
    return Answer(scipy.sparse.linalg.cg(
        operator((n, n), lambda v: at @ (a @ v) + tau * v, dtype=float),
        at @ b, M=operator((n, n), lambda v: v / diagonal, dtype=float),
        tol=0, atol=0, maxiter=call["iterations"], callback=watch)[0])


def cholesky(a: Array, b: Array, call: Call) -> Answer:
    """Factor the smaller Gram matrix; refine as often as the variant says."""
    if call["intercept"]:
        a, b = a - a.mean(axis=0), b - b.mean(axis=0)
    tall, tau = a.shape[0] >= a.shape[1], call["tau"]
    # NumPy sees that the factors are one array, and calls dsyrk. The transpose
    # of the symmetric result is in LAPACK's order.
    gram = (a.T @ a if tall else a @ a.T).T
    gram.flat[::len(gram) + 1] += tau
    factor = scipy.linalg.cho_factor(
        gram, overwrite_a=True, check_finite=False)

    def solve(v: Array) -> Array:
        return scipy.linalg.cho_solve(factor, v, check_finite=False)

    refinements = {"": 0, "refined": 1, "refined twice": 2}[call["variant"]]
    if tall:
        x = solve(a.T @ b)
        for _ in range(refinements):
            x = x + solve(a.T @ (b - a @ x) - tau * x)
        return Answer(x)
    y = solve(b)
    x = a.T @ y
    for _ in range(refinements):
        step = solve(b - a @ x - tau * y)
        x, y = x + a.T @ step, y + step
    return Answer(x)


def lu(a: Array, b: Array, call: Call) -> Answer:
    n = a.shape[1]
    factor = scipy.linalg.lu_factor(a[:n].T, check_finite=False)
    return Answer(
        scipy.linalg.lu_solve(factor, b[:n], trans=1, check_finite=False))


def splu(a: Array, b: Array, call: Call) -> Answer:
    """Factor the sparse normal equations, and refine once."""
    at = a.T
    factor = scipy.sparse.linalg.splu(
        (at @ a).tocsc(), permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0,
        options={"SymmetricMode": True})
    x = factor.solve(at @ b)
    return Answer(x + factor.solve(at @ (b - a @ x)))


def lstsq(a: Array, b: Array, call: Call) -> Answer:
    # The default cut-off grows with m, and drops real directions at κ = 1e11.
    return Answer(np.linalg.lstsq(a, b, rcond=-1)[0])


def nnls(a: Array, b: Array, call: Call) -> Answer:
    return Answer(scipy.optimize.nnls(a, b, maxiter=30 * a.shape[1])[0])


def lsq_linear(a: Array, b: Array, call: Call) -> Answer:
    return Answer(scipy.optimize.lsq_linear(
        a, b, (0, np.inf), method=call["variant"]).x)


def ridge(a: Array, b: Array, call: Call) -> Answer:
    from sklearn.linear_model import Ridge
    # With an intercept Ridge centres a dense matrix, and so has to copy it.
    model = Ridge(
        alpha=call["tau"], solver=call["variant"], random_state=0,
        fit_intercept=call["intercept"], copy_X=call["intercept"],
        tol=0, max_iter=call["iterations"] or None)
    return Answer(model.fit(a, b).coef_)


def ridge_cv(a: Array, b: Array, call: Call) -> Answer:
    from sklearn.linear_model import RidgeCV
    model = RidgeCV(call["taus"], fit_intercept=call["intercept"]).fit(a, b)
    return Answer(model.coef_, model.alpha_)


def elastic_net(a: Array, b: Array, call: Call) -> Answer:
    from sklearn.linear_model import ElasticNet
    # Its objective is ours over 2m.
    l1, l2 = call["penalty"] / (2 * len(b)), call["tau"] / len(b)
    model = ElasticNet(
        alpha=l1 + l2, l1_ratio=l1 / (l1 + l2),
        fit_intercept=call["intercept"], precompute=call["variant"] == "gram")
    return Answer(model.fit(a, b).coef_)


def chambolle(a: Array, b: Array, call: Call) -> Answer:
    from skimage.restoration import denoise_tv_chambolle
    # Its objective is half of ours.
    return Answer(denoise_tv_chambolle(
        a, call["penalty"] / 2, eps=0,
        max_num_iter=call["iterations"]).ravel())


def wrapper(a: Array, b: Array, call: Call) -> Answer:
    import kaczmarz
    options = {name: call[name] for name in ("tol", "threads", "intercept")
               if call[name]}
    if call["nonnegative"]:
        options["min"] = 0
    tau = call["taus"] or call["tau"]
    try:
        result = (kaczmarz.ridge(a, b, tau, **options) if tau
                  else kaczmarz.solve(a, b, **options))
    except kaczmarz.StoppedShort as short:
        return Answer(short.result.x, note=STOPPED_SHORT)
    return Answer(result.x, result.tau if call["taus"] else None,
                  f"{result.iterations} steps, ending in {result.method}")


SOLVERS: dict[str, Any] = {
    f.__name__: f for f in (lsqr, lsmr, cg, cholesky, lu, splu, lstsq, nnls,
                            lsq_linear, ridge, ridge_cv, elastic_net,
                            chambolle, wrapper)}
