"""Solutions that are more accurate than those that they judge."""

import math
from collections.abc import Callable

import numpy as np
import scipy.linalg
import scipy.sparse

from calls import Array, Call, cg

# A refinement ends on a correction of this relative size, which leaves an
# error far below it. A step of cg takes only a part of the error.
SETTLED = 1e-8
SETTLED_CG = 1e-13
MOST_REFINEMENTS = 12
# A Cholesky factor whose diagonal falls further has too few correct digits.
LEAST_PIVOT = 1e-5


class Enough(Exception):
    """Ends an iteration from its callback."""


def distance(x: Array, want: Array) -> float:
    """Return the relative error of the worst column."""
    norm = np.linalg.norm
    return float(np.max(norm(x - want, axis=0) / norm(want, axis=0)))


def iterate(a: Array, b: Array, call: Call,
            enough: Callable[[Array], bool]) -> tuple[Array, int]:
    """Return the first iterate of cg that is enough, and its number."""
    steps, last = 0, None

    def watch(x: Array) -> None:
        nonlocal steps, last
        steps, last = steps + 1, x
        if enough(x):
            raise Enough

    try:
        cg(a, b, {**call, "iterations": a.shape[1]}, watch)
    except Enough:
        return last, steps
    raise ArithmeticError("cg does not converge")


def split(v: Array, bits: int) -> tuple[Array, Array]:
    """Return v as the multiples of one unit that have so many bits, and the
    rest."""
    shift = math.ldexp(1.5, math.frexp(max(v.max(), -v.min()))[1] + 52 - bits)
    head = v + shift
    head -= shift
    return head, v - head


class Reference:
    """The minimiser of ‖Ax − b‖² + τ‖x‖², of least norm if A is wide.

    A dense one is refined with products that carry 16 bits more than a
    double: the factors are split so that their leading parts multiply exactly.
    """

    def __init__(self, a: Array, b: Array) -> None:
        self.a, self.b = a.astype(float, copy=False), b.astype(float)
        self.known: dict[tuple[float, bool], Array] = {}

    def x(self, call: Call) -> Array:
        key = call["tau"], call["intercept"]
        if key not in self.known:
            self.known[key] = (
                self.iterated(call) if scipy.sparse.issparse(self.a)
                else self.refined(*key))
        return self.known[key]

    def iterated(self, call: Call) -> Array:
        previous = np.zeros(self.a.shape[1])

        def settled(x: Array) -> bool:
            change, previous[:] = distance(previous, x), x
            return change < SETTLED_CG

        return iterate(self.a, self.b, call, settled)[0]

    def refined(self, tau: float, intercept: bool) -> Array:
        a, b = self.a, self.b
        wide = a.shape[0] < a.shape[1]
        if wide and intercept and not tau:
            raise ValueError("no reference for a wide, centred fit without τ")
        if intercept:
            a, b = a - a.mean(axis=0), b - b.mean(axis=0)
        factor = triangle(a.T if wide else a, tau), False
        bits = (53 - max(a.shape).bit_length()) // 2
        head, tail = split(a, bits)
        x, y = np.zeros(a.shape[1:] + b.shape[1:]), np.zeros(b.shape)
        for _ in range(MOST_REFINEMENTS):
            u, v = split(x, bits)
            r = b - head @ u - (head @ v + tail @ x) if x.any() else b
            if wide:
                dy = scipy.linalg.cho_solve(factor, r - tau * y)
                step, y = a.T @ dy, y + dy
            else:
                u, v = split(r, bits)
                step = scipy.linalg.cho_solve(
                    factor, head.T @ u + (head.T @ v + tail.T @ r) - tau * x)
            x, previous = x + step, x
            if distance(previous, x) < SETTLED:
                return x
        raise ArithmeticError("the reference does not settle")


def triangle(a: Array, tau: float) -> Array:
    """Return the upper triangular R with RᵀR = AᵀA + τI."""
    n = a.shape[1]
    r, failed = scipy.linalg.lapack.dpotrf(a.T @ a + tau * np.eye(n))
    if not failed and r.diagonal().min() > LEAST_PIVOT * r.diagonal().max():
        return r
    # QR is fastest on blocks of rows that stay in the cache.
    r = math.sqrt(tau) * np.eye(n)
    for block in np.array_split(a, -(-len(a) // (8 * n))):
        r = scipy.linalg.lapack.dtpqrt(0, min(n, 32), r, block)[0]
    return r
