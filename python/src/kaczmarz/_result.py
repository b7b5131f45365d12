"""What a solve reports."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple, TypeAlias, get_args

import numpy as np
from numpy.typing import NDArray

from . import _abi

Vector: TypeAlias = NDArray[np.inexact[Any]]

# In the order of the C constants, which count from 1.
Status: TypeAlias = Literal[
    "converged", "least-squares", "estimated",
    "max-iterations", "timeout", "interrupted",
]

_BEST_TO_WORST = (
    "converged", "estimated", "least-squares", *get_args(Status)[3:],
)

# The most values of an array or a list that a repr shows.
_SHOWN = 8


class Stage(NamedTuple):
    """One method's share of a solve."""

    method: str
    iterations: int


class PathPoint(NamedTuple):
    """A tau that was tried.

    `error` is its mean squared validation error, and `std_err` the standard
    error of that over the folds. Both are NaN if the solve of some fold
    stopped short.
    """

    tau: float
    error: float
    std_err: float


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """The outcome of a solve.

    For several right-hand sides, x and y have a column for each, and the
    intercept and a chosen tau a value. The rest is of the worst of `columns`,
    by status and then by residual.

    Attributes:
        x: The solution, or the last iterate. From `tomo`, the image.
        y: The solution of (AAᴴ + τI)y = b, from a dual ridge method.
        intercept: The constant fitted with intercept=True.
        status: Why the solve ended. "least-squares" says that no x meets the
            tolerance, and that this one is optimal.
        stalled: It gave up early; more iterations are unlikely to help.
        method: The method that ran last; never "auto".
        iterations: Row or column steps; sets for "avgrk", passes for "lsmr",
            sweeps in `tomo`. It is the sum over the stages.
        residual: ‖b − Ax − intercept‖/‖b‖, recomputed from x; with many b
            it may come from the normal equations, to eight digits.
        error: ‖exact − x‖²/‖x‖², or 0 without the option `exact`.
        stages: The methods that ran, in order.
        error_estimate: Of ‖x − x*‖/‖x‖ for the true x*, where there is one.
        rank: The rank of A, where the solve found it.
        constant, dependent: The columns of A that got the least-norm answer:
            labels for a DataFrame, otherwise indices.
        tau: The penalty of a ridge regression, given or chosen.
        path: The values that it was chosen from, rising. If it is the first or
            the last, a better one may lie outside.
        set_aside: How many rows the method "quantile" did not trust.
        centre: The rotation centre that `tomo` used.
        columns: For several right-hand sides, the Result of each.
        eta: The share of the rows that "prks" sampled; 0 for other methods.
    """

    x: Vector
    y: Vector | None
    intercept: float | complex | Vector
    status: Status
    stalled: bool
    method: str
    iterations: int
    residual: float
    error: float
    stages: tuple[Stage, ...] = ()
    error_estimate: float | None = None
    rank: int | None = None
    constant: tuple[Hashable, ...] = ()
    dependent: tuple[Hashable, ...] = ()
    tau: float | Vector | None = None
    path: tuple[PathPoint, ...] = ()
    set_aside: int = 0
    centre: float | None = None
    columns: tuple["Result", ...] = ()
    eta: float = 0.0

    def __repr__(self) -> str:
        """Show a line for each field that has something to say."""
        lines = {
            "status": self.status + (", stalled" if self.stalled else ""),
            "stages": ", ".join(f"{m} ({n})" for m, n in self.stages),
            "eta": self.eta and f"{self.eta:.6g}",
            "residual": f"{self.residual:.3g}",
            "error": self.error and f"{self.error:.3g}",
            "error_estimate": (e := self.error_estimate) and f"{e:.1e}",
            "rank": self.rank is not None and str(self.rank),
            "constant": _list(self.constant),
            "dependent": _list(self.dependent),
            "set_aside": self.set_aside and f"{self.set_aside} rows",
            "centre": self.centre is not None and f"{self.centre:.2f}",
            "tau": self.tau is not None and _array(self.tau) + self._choice(),
            "intercept": np.any(self.intercept) and _array(self.intercept),
            "x": _array(self.x),
        }
        shown = {name: str(text) for name, text in lines.items() if text}
        width = max(map(len, shown))
        return "\n".join(
            f"{name:>{width}}: " + text.replace("\n", "\n  " + " " * width)
            for name, text in shown.items()
        )

    def _choice(self) -> str:
        if len(self.path) < 2:
            return ""
        at_end = any(
            r.tau == end.tau and not np.isnan(end.error + beside.error)
            for r in self.columns or [self] if len(r.path) > 1
            for end, beside in (r.path[:2], r.path[:-3:-1])
        )
        missing = len(unvalidated(self))
        return (
            f", the best of {len(self.path)}"
            + (", at an end of their range" if at_end else "")
            + (f", with {missing} not validated" if missing else "")
        )


def unvalidated(result: Result) -> list[float]:
    """Return the values of tau that have no error for some right-hand side."""
    return sorted({
        point.tau for r in result.columns or [result] for point in r.path
        if np.isnan(point.error)
    })


def _array(value: complex | Vector) -> str:
    if not isinstance(value, np.ndarray):
        return f"{value:.6g}"
    text = np.array2string(
        value, 100, threshold=_SHOWN, formatter={"all": "{:.6g}".format}
    )
    if "..." not in text:
        return text
    return f"{text} ({'×'.join(map(str, value.shape))})"


def _list(labels: Sequence[Hashable]) -> str:
    more = f" and {len(labels) - _SHOWN} more" if len(labels) > _SHOWN else ""
    return ", ".join(map(repr, labels[:_SHOWN])) + more


@dataclass(frozen=True)
class Progress:
    """A solve under way. Until the last report, `residual` is an estimate."""

    method: str
    iterations: int
    residual: float
    error: float


def read_result(raw: _abi.Result, x: Vector, **more: Any) -> Result:
    """`more` has the fields that take more than the struct to know."""
    return Result(
        x=x,
        status=get_args(Status)[raw.status - 1],
        stalled=bool(raw.stalled),
        method=raw.method.decode(),
        iterations=raw.iterations,
        residual=raw.residual,
        error=raw.error,
        stages=tuple(
            Stage(stage.method.decode(), stage.iterations)
            for stage in raw.stages[:raw.stages_len]
        ),
        error_estimate=raw.error_estimate or None,
        rank=raw.rank if raw.rank >= 0 else None,
        set_aside=raw.set_aside,
        eta=raw.eta,
        **more,
    )


def combine(columns: Sequence[Result], x: Vector, y: Vector) -> Result:
    """Return the Result of several right-hand sides, given their x and y."""
    worst = max(
        columns, key=lambda r: (_BEST_TO_WORST.index(r.status), r.residual)
    )
    return replace(
        worst,
        x=x,
        y=y if all(r.y is not None for r in columns) else None,
        intercept=np.array([r.intercept for r in columns]),
        tau=np.array([r.tau for r in columns]) if worst.path else worst.tau,
        columns=tuple(columns),
    )


def read_progress(address: int) -> Progress:
    raw = _abi.Progress.from_address(address)
    return Progress(
        raw.method.decode(), raw.iterations, raw.residual, raw.error
    )
