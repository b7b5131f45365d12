"""What a solve reports."""

from dataclasses import dataclass
from typing import Any, Literal, TypeAlias, get_args

import numpy as np
from numpy.typing import NDArray

from . import _abi

Vector: TypeAlias = NDArray[np.inexact[Any]]

# In the order of the C constants, which count from 1.
Status: TypeAlias = Literal[
    "converged", "least-squares", "estimated",
    "max-iterations", "timeout", "interrupted",
]


@dataclass(frozen=True, eq=False)
class Result:
    """The outcome of a solve.

    Attributes:
        x: The solution, or the last iterate.
        y: The solution of (AAᴴ + τI)y = b, from a dual ridge method.
        intercept: The constant fitted with intercept=True.
        status: Why the solve ended. "least-squares" says that no x meets the
            tolerance, and that this one is optimal.
        stalled: It gave up early; more iterations are unlikely to help.
        method: The method that ran last; never "auto".
        iterations: Row or column steps; sets for "avgrk", passes for "lsmr".
        residual: ‖b − Ax − intercept‖/‖b‖, recomputed from x.
        error: ‖exact − x‖²/‖x‖², or 0 without the option `exact`.
    """

    x: Vector
    y: Vector | None
    intercept: float | complex
    status: Status
    stalled: bool
    method: str
    iterations: int
    residual: float
    error: float


@dataclass(frozen=True)
class Progress:
    """A solve under way. Until the last report, `residual` is an estimate."""

    method: str
    iterations: int
    residual: float
    error: float


def read_result(raw: _abi.Result, x: Vector, y: Vector) -> Result:
    intercept = complex(*raw.intercept)
    return Result(
        x=x,
        y=y if raw.has_y else None,
        intercept=intercept if x.dtype.kind == "c" else intercept.real,
        status=get_args(Status)[raw.status - 1],
        stalled=bool(raw.stalled),
        method=raw.method.decode(),
        iterations=raw.iterations,
        residual=raw.residual,
        error=raw.error,
    )


def read_progress(address: int) -> Progress:
    raw = _abi.Progress.from_address(address)
    return Progress(
        raw.method.decode(), raw.iterations, raw.residual, raw.error
    )
