"""The keyword options, and their translation for the library."""

import ctypes
import operator
from collections.abc import Callable
from typing import Any, Literal, TypedDict

import numpy as np
from numpy.typing import ArrayLike

from . import _abi
from ._arrays import ElementType, describe, vector
from ._errors import OptionError
from ._result import Progress, Vector
from ._running import forward_progress


class Options(TypedDict, total=False):
    """The keywords of `solve`, `ridge` and `Solver`. None means the default.

    An option that the method cannot honour raises OptionError.

    Attributes:
        method: To solve: "auto" (default), "cyclic", "rk", "grk", "rgrk",
            "rhk", "prk", "prks", "rek" or "lsmr". For ridge: "auto", "prk",
            "prks", "vrk", "vrgs", "vgrk", "avgrk" or "lsmr".
        tol: Stop at ‖b − Ax‖ ≤ tol·‖b‖, or at the least-squares or ridge
            optimality test. Default 1e-8, in single precision 1e-5; 0 runs
            to a limit.
        max_iter: The limit on iterations; by default it follows from A's size.
        noise: Solve: stop at ‖b − Ax‖ ≤ noise.
        no_verify: Solve: trust a sampled residual.
        exact: A known solution: y for a dual ridge method, otherwise x.
        error_tol: In place of tol: stop at ‖exact − x‖²/‖x‖² < error_tol.
        min, max: Solve: bounds on a real x, as a number or one per column.
        weights: Ridge: a weight for each row's squared residual.
        intercept: Ridge: fit an unpenalised constant.
        estimate_norms: Ridge by "prk", "prks": estimate the dual row norms.
        relax: The factor in (0, 2) on each step.
        order: The sweep order of "cyclic".
        eta: The share of the rows that "prks" samples.
        q: Solve by "prks": the Z-score from which to redraw a sample.
        theta: The weight in [0, 1] of the largest residual, for "rgrk",
            "vgrk" and "avgrk".
        power: The exponent of "rhk", at least 1.
        seed: One input, seed and back end give the same bits. Default 0.
        threads: A cap for one solve; by default, the idle processors.
        screen_bytes: A cap on the 8-bit copy of a dense A; 0 forbids it.
        progress: Called with a Progress as the solve goes and at its end, not
            on the main thread. If it raises StopIteration the solve stops
            short; any other exception ends the solve and is raised again.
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
    weights: ArrayLike | None
    intercept: bool | None
    estimate_norms: bool | None
    relax: float | None
    order: Literal["given", "symmetric", "shuffled"] | None
    eta: float | None
    q: float | None
    theta: float | None
    power: float | None
    seed: int | None
    threads: int | None
    screen_bytes: int | None
    progress: Callable[[Progress], object] | None
    progress_every: int | None


def nonzero(name: str, value: float) -> float:
    """Refuse a 0, which the library would take for the default."""
    if value == 0:
        raise OptionError(f"{name}: 0 is out of range; it must be positive")
    return value


def _integer(name: str, value: int, allowed: range) -> int:
    """Refuse what ctypes would silently wrap around."""
    if operator.index(value) not in allowed:
        raise OptionError(
            f"{name}: {value} is out of range;"
            f" it must be from {allowed[0]} to {allowed[-1]}"
        )
    return value


class Encoded:
    """A kaczmarz_options, with the arrays that it points into."""

    def __init__(self, options: Options, dtype: ElementType) -> None:
        self.raw = _abi.Options()
        self._dtype = dtype
        self._arrays: list[Vector] = []
        for name, value in options.items():
            if name not in Options.__annotations__:
                raise TypeError(f"unexpected keyword argument {name!r}")
            if value is None:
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
            case "error_tol" | "relax" | "eta" | "q" | "power":
                value = nonzero(name, value)
            case "theta":
                value = ctypes.pointer(ctypes.c_double(value))
            case "no_verify" | "intercept" | "estimate_norms":
                value = bool(value)
            case "max_iter" | "threads" | "progress_every":
                value = _integer(name, value, range(1, 2**63))
            case "seed":
                value = _integer(name, value, range(2**64))
            case "screen_bytes":
                value = _integer(name, value, range(2**63)) or -1
            case "exact":
                value = self._keep(vector(name, value, self._dtype))
            case "min" | "max" | "weights":
                value = self._keep(vector(name, value, np.dtype(np.float64)))
            case "progress":
                if not callable(value):
                    raise TypeError(f"{value!r} is not callable")
                value = forward_progress
        setattr(self.raw, name, value)

    def _keep(self, array: Vector) -> _abi.Array:
        self._arrays.append(array)
        return describe(array)
