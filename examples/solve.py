"""A dense solve, a sparse ridge regression, and a solve that is resumed."""

import numpy as np
import scipy.sparse

import kaczmarz

rng = np.random.default_rng(0)

A = rng.standard_normal((5000, 100))
x = rng.standard_normal(100)
result = kaczmarz.solve(A, A @ x)
print(f"solve: {result.status}, x found: {np.allclose(result.x, x)}")

S = scipy.sparse.random(2000, 100, density=0.05, random_state=0)
fit = kaczmarz.ridge(S, S @ x + 3, tau=0.01, intercept=True)
print(f"ridge: intercept {fit.intercept:.2f}")

with kaczmarz.Solver(A, method="prk", max_iter=100) as solver:
    b, start = A @ x, None
    while True:
        try:
            result = solver.solve(b, x0=start)
            break
        except kaczmarz.StoppedShort as stop:
            start = stop.result.x  # the last iterate
print(f"in stages of 100 steps: {result.status}")
