"""The keyword options, and their translation for the library."""

import ctypes
import operator
from collections.abc import Callable
from typing import Any, Literal, TypedDict

import numpy as np
from numpy.typing import ArrayLike

from . import _abi
from ._arrays import DOUBLE, describe, vector
from ._errors import OptionError
from ._group import Communicator
from ._matrix import Matrix
from ._result import Progress, Vector
from ._running import forward_progress


class Options(TypedDict, total=False):
    """The keywords of `solve`, `ridge` and `Solver`. None means the default.

    An option that the method cannot honour raises OptionError.

    Attributes:
        method: To solve: "auto" (default), "cyclic", "rk", "grk", "rgrk",
            "rhk", "prk", "prks", "rek", "lsmr" or "quantile". For ridge:
            "auto", "prk", "prks", "vrk", "vrgs", "vgrk", "avgrk" or "lsmr".
        tol: Stop at ‖b − Ax‖ ≤ tol·‖b‖, or at the least-squares or ridge
            optimality test; 0 runs to a limit. Without it, "auto" goes on
            until x itself is accurate, and the other methods take 1e-8, in
            single precision 1e-5.
        max_iter: The limit on iterations; by default it follows from A's size.
        noise: Solve: stop at ‖b − Ax‖ ≤ noise.
        no_verify: Solve: trust a sampled residual.
        exact: A known solution: y for a dual ridge method, otherwise x.
        error_tol: In place of tol: stop at ‖exact − x‖²/‖x‖² < error_tol.
        min, max: Bounds on x, as a number or one per column; ±inf is none.
        real: Find a real x for complex data. A bound implies it.
        weights: Ridge: a weight for each row's squared residual.
        intercept: Ridge: fit an unpenalised constant.
        l1: Ridge: add l1·‖x‖₁ to what is minimised.
        tv: Ridge: add tv times the total variation of x as an image.
        shape: The rows and columns of that image, which x fills row by row.
        folds: Ridge: the folds of the validation that chooses tau. Default 5.
        estimate_norms: Ridge by "prk", "prks": estimate the dual row norms.
        relax: The factor in (0, 2) on each step.
        order: The sweep order of "cyclic" and "vrk".
        eta: The share of the rows that "prks" samples. The default is 0.05,
            in ridge 0.01, or 300 over the rows of all ranks if that is less.
        q: Solve by "prks": the Z-score from which to redraw a sample.
        theta: The weight in [0, 1] of the largest residual, for "rgrk",
            "vgrk" and "avgrk".
        power: The exponent of "rhk", at least 1.
        quantile: The share of the rows that "quantile" trusts. It must be
            below the share whose entry of b is sound.
        seed: One input, seed, back end and factor_bytes give the same bits;
            free memory sets the last by default. Default 0.
        threads: A cap for one solve; by default, the idle processors.
        screen_bytes: A cap on the 8-bit copy of a dense A; 0 forbids it.
        factor_bytes: A cap on the factor that "auto" forms; 0 forbids it.
        comm: An mpi4py communicator. Each of its ranks makes the same call
            with its own rows of A, b and weights, and gets the whole x.
        progress: Called with a Progress as the solve goes and at its end,
            perhaps on another thread. If it raises StopIteration the solve
            stops short; any other exception ends it and is raised again.
        progress_every: The iterations between its calls.
    """

    method: str | None
    tol: float | None
    max_iter: int | None
    noise: float | None
    no_verify: bool | None
    exact: ArrayLike | None
    error_tol: float | None
    min: ArrayLike | None
    max: ArrayLike | None
    real: bool | None
    weights: ArrayLike | None
    intercept: bool | None
    l1: float | None
    tv: float | None
    shape: tuple[int, int] | None
    folds: int | None
    estimate_norms: bool | None
    relax: float | None
    order: Literal["given", "symmetric", "shuffled"] | None
    eta: float | None
    q: float | None
    theta: float | None
    power: float | None
    quantile: float | None
    seed: int | None
    threads: int | None
    screen_bytes: int | None
    factor_bytes: int | None
    comm: Communicator | None
    progress: Callable[[Progress], object] | None
    progress_every: int | None


def nonzero(name: str, value: float) -> float:
    """Refuse a 0, which the library would take for the default."""
    if value == 0:
        raise OptionError(f"{name}: 0 is out of range; it must be positive")
    return value


def integer(name: str, value: int, allowed: range = range(1, 2**63)) -> int:
    """Refuse what ctypes would silently wrap around."""
    if operator.index(value) not in allowed:
        raise OptionError(
            f"{name}: {value} is out of range;"
            f" it must be from {allowed[0]} to {allowed[-1]}"
        )
    return value


class Encoded:
    """A kaczmarz_options, with the arrays that it points into."""

    def __init__(self, options: Options, matrix: Matrix) -> None:
        self.raw = _abi.Options()
        self._matrix = matrix
        self._arrays: list[Vector] = []
        for name, value in options.items():
            if name not in Options.__annotations__:
                raise TypeError(f"unexpected keyword argument {name!r}")
            if value is None or name == "comm":  # which is a Group's job
                continue
            try:
                self._set(name, value)
            except TypeError as error:
                raise TypeError(f"{name}: {error}") from None

    def _set(self, name: str, value: Any) -> None:
        match name:
            case "method" | "order":
                if not isinstance(value, str) or "\0" in value:
                    raise TypeError(f"{value!r} is not a name")
                value = value.encode()
            case "tol":
                self.raw.run_to_limit = bool(value == 0)
            case "error_tol" | "relax" | "eta" | "q" | "power" | "quantile":
                value = nonzero(name, value)
            case "theta":
                value = ctypes.pointer(ctypes.c_double(value))
            case "no_verify" | "intercept" | "estimate_norms" | "real":
                value = bool(value)
            case "max_iter" | "threads" | "progress_every":
                value = integer(name, value)
            case "folds":
                value = integer(name, value, range(2, 2**31))
            case "shape":
                if np.shape(value) != (2,):
                    raise TypeError(f"{value!r} is not (rows, columns)")
                value = tuple(integer(name, side) for side in value)
            case "seed":
                value = integer(name, value, range(2**64))
            case "screen_bytes" | "factor_bytes":
                value = integer(name, value, range(2**63)) or -1
            case "exact":
                value = self._keep(vector(name, value, self._matrix.dtype))
            case "min" | "max":
                value = self._keep(vector(name, value, DOUBLE))
            case "weights":
                rows = self._matrix.raw.rows
                value = self._keep(vector(name, value, DOUBLE, rows == 0))
            case "progress":
                if not callable(value):
                    raise TypeError(f"{value!r} is not callable")
                value = forward_progress
        setattr(self.raw, name, value)

    def _keep(self, array: Vector) -> _abi.Array:
        self._arrays.append(array)
        return describe(array)
