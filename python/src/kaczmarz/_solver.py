"""The solving functions and the prepared solver."""

import ctypes
import warnings
import weakref
from typing import Any, Literal, TypeAlias, Unpack

import numpy as np
from numpy.typing import ArrayLike

from . import _abi
from ._arrays import (
    DOUBLE, Operand, describe, low_part, numbers, vector, vectors,
)
from ._errors import Error, InputError, OptionError
from ._group import encode_group, sharing_failure
from ._library import call
from ._matrix import Matrix, MatrixLike, is_operator
from ._options import Encoded, Options
from ._request import Request, check, deliver, flagged
from ._result import (
    PathPoint, Result, Vector, combine, read_result, unvalidated,
)
from ._running import Run

Tau: TypeAlias = float | Literal["auto"] | ArrayLike

# Room for the values of tau that "auto" tries, which are some dozens.
_AUTO_PATH_ROOM = 256


def solve(
    A: MatrixLike,
    b: Operand,
    *,
    x0: ArrayLike | None = None,
    timeout: float | None = None,
    **options: Unpack[Options],
) -> Result:
    """Solve Ax = b.

    Of many solutions it returns the one nearest to the start `x0`, which by
    default is the one of least norm. Where there is none, the methods "auto",
    "lsmr" and "rek" minimise ‖Ax − b‖, and the others stop short. If b has
    several columns, so has x. Rows are matched by position, also in pandas
    objects. `timeout` is in seconds; `Options` lists the other keywords.

    Raises:
        InputError: A or a vector has the wrong shape, a NaN or an infinity.
        OptionError: An option is out of range or does not suit the method.
        StoppedShort: No stopping test held; it carries the last iterate.
    """
    return _solve_once(A, b, None, x0, timeout, options)


def ridge(
    A: MatrixLike,
    b: Operand,
    tau: Tau,
    *,
    x0: ArrayLike | None = None,
    timeout: float | None = None,
    **options: Unpack[Options],
) -> Result:
    """Minimise ‖Ax − b‖² + tau·‖x‖². The rest is as for `solve`.

    `tau` is the alpha of scikit-learn's Ridge, whose default fit is the one
    with intercept=True. Given a list, or "auto" for a range that suits the
    data, cross-validation chooses one for each column of b. A tau at which the
    solve of some fold stops short has an error of NaN in the result's `path`.
    That raises StoppedShort if it is the chosen tau or lies beside it, and
    gives a RuntimeWarning otherwise.
    """
    if tau is None:
        raise TypeError('tau: None is not a number, a list or "auto"')
    return _warn_of_gaps(_solve_once(A, b, tau, x0, timeout, options))


def _solve_once(
    A: MatrixLike,
    b: Operand,
    tau: Tau | None,
    x0: ArrayLike | None,
    timeout: float | None,
    options: Options,
) -> Result:
    problem = _Problem(A, options)
    with problem.start() as run:
        with sharing_failure(run, problem.group):
            b = numbers("b", b)
        problem.prepare(run, A, tau, options, b.dtype.kind == "c")
        return problem.solve(run, b, x0, timeout)


def _warn_of_gaps(result: Result) -> Result:
    """Name the values of tau that could not be validated, if there are any."""
    if taus := ", ".join(f"{tau:.3g}" for tau in unvalidated(result)):
        warnings.warn(
            f"there is no validation error for tau = {taus}, where the solve"
            " of a fold stopped short", RuntimeWarning, stacklevel=3,
        )
    return result


class Solver:
    """A problem prepared for many right-hand sides: a ridge one, given `tau`.

    It keeps row norms, factors and workspaces, and without `comm` may be used
    from several threads. It gives the same bits as `solve` and `ridge`, except
    that once "auto" has paid for a factor, later solves start with it. It
    holds a view of A, which must not change while the Solver is open. A
    complex b needs a complex A.
    """

    def __init__(
        self,
        A: MatrixLike,
        *,
        tau: Tau | None = None,
        **options: Unpack[Options],
    ) -> None:
        problem = _Problem(A, options)
        with problem.start() as run:
            problem.prepare(run, A, tau, options, make_complex=False)
        self._problem: _Problem | None = problem

    def solve(
        self,
        b: Operand,
        *,
        x0: ArrayLike | None = None,
        timeout: float | None = None,
    ) -> Result:
        """Solve for b, or for each of its columns, as `kaczmarz.solve`."""
        problem = self._problem
        if problem is None:
            raise Error("the solver is closed")
        with problem.start() as run:
            result = problem.solve(run, b, x0, timeout)
        return _warn_of_gaps(result)

    def close(self) -> None:
        """Let go of A and the workspaces, once any solve under way ends."""
        self._problem = None

    def __enter__(self) -> "Solver":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()


def _penalty(tau: Any) -> float | Vector:
    """Return a tau, or those to choose from; none leaves them to the data."""
    if isinstance(tau, str) and tau == "auto":
        return np.empty(0)
    if np.ndim(tau) > 0:
        return vector("tau", tau, DOUBLE)
    try:
        return float(tau)
    except ValueError:
        raise OptionError(
            f'tau: {tau!r} is not a number, a list or "auto"'
        ) from None


class _Problem:
    """A kaczmarz_solver, which is freed when nothing refers to it."""

    def __init__(self, A: MatrixLike, options: Options) -> None:
        self.group = encode_group(options.get("comm"))
        self._pinned = self.group is not None or is_operator(A)
        self._progress = options.get("progress")

    def __reduce__(self) -> str:
        raise TypeError("a Solver cannot be pickled or deep-copied")

    def start(self) -> Run:
        return Run(self._progress, self._pinned)

    def prepare(
        self, run: Run, A: MatrixLike, tau: Tau | None, options: Options,
        make_complex: bool,
    ) -> None:
        with sharing_failure(run, self.group):
            self._matrix = matrix = Matrix(
                "A", A, make_complex=make_complex,
                may_lack_rows=self.group is not None,
            )
            self._tau = None if tau is None else _penalty(tau)
            encoded = Encoded(options, matrix)
        raw, handle = encoded.raw, ctypes.c_uint64()
        self._real = bool(raw.real or raw.min.len or raw.max.len)
        self._threads = raw.threads if self.group is None else 1
        if self.group is not None:
            raw.group = ctypes.pointer(self.group)
        penalty: tuple[object, ...]
        if self._tau is None:
            function, penalty = "kaczmarz_prepare", ()
        elif isinstance(self._tau, float):
            function, penalty = "kaczmarz_prepare_ridge", (self._tau,)
        else:
            function = "kaczmarz_prepare_ridge_cv"
            penalty = (describe(self._tau),)
        # It is quick, and calls back only to tell a group of its failure.
        make = call if self.group is None else run.call
        make(function, matrix.raw, *penalty, raw, handle).check()
        self._handle = handle.value
        weakref.finalize(self, _free, handle.value, matrix).atexit = False

    def solve(
        self, run: Run, b: Operand, x0: ArrayLike | None, timeout: float | None
    ) -> Result:
        with sharing_failure(run, self.group):
            request = Request(run, timeout, self, **self._arrays(b, x0))
            count = len(request.arrays["x"])
            raw = (_abi.Result * count)(*[_abi.Result()] * count)
        outcome = run.call(
            "kaczmarz_run_many", self._handle, count, request, raw
        )
        check(outcome, self._matrix)
        return deliver(outcome, self._read(list(raw), **request.arrays))

    def _arrays(self, b: Operand, x0: ArrayLike | None) -> dict[str, Any]:
        """Return the arrays of a request, with a row for each b."""
        a, dtype = self._matrix.raw, self._matrix.dtype
        given = numbers("b", b)
        b = vectors("b", given, dtype, a.rows, "row", self._threads)
        count, room = len(b), 0
        if isinstance(self._tau, np.ndarray):
            room = len(self._tau) or _AUTO_PATH_ROOM
        arrays = {
            "b": b,
            "b_low": low_part(given, b),
            "x": np.empty((count, a.cols), dtype),
            "y": np.empty((count, 0 if self._tau is None else a.rows), dtype),
            "columns": np.empty(a.cols, np.uint8),
            "path": np.empty((count, room), [("point", DOUBLE, 3)]),
        }
        if x0 is not None:
            arrays["x0"] = start = vectors("x0", x0, dtype, a.cols, "column")
            if len(start) not in (1, count) or start.shape[1] != a.cols:
                raise InputError(
                    f"x0 has shape {np.shape(x0)}; it needs {a.cols} values,"
                    " one for each column of A, once or for each column of b"
                )
        return arrays

    def _read(
        self, raws: list[_abi.Result], x: Vector, y: Vector, columns: Any,
        path: Any, **inputs: Vector,
    ) -> Result:
        is_complex = x.dtype.kind == "c"
        if self._real:
            x = np.ascontiguousarray(x.real)
        constant = flagged(self._matrix, columns, _abi.COLUMN_CONSTANT)
        dependent = flagged(self._matrix, columns, _abi.COLUMN_DEPENDENT)
        results = [
            read_result(
                raw, x[k],
                y=y[k] if raw.has_y else None,
                intercept=(
                    complex(*raw.intercept) if is_complex else raw.intercept[0]
                ),
                constant=constant,
                dependent=dependent,
                tau=None if self._tau is None else raw.tau,
                path=tuple(map(
                    PathPoint._make, path["point"][k, :raw.path_len].tolist()
                )),
            )
            for k, raw in enumerate(raws)
        ]
        return results[0] if len(results) == 1 else combine(results, x.T, y.T)


def _free(handle: int, matrix: Matrix) -> None:
    """Free a solver. Being an argument keeps its matrix alive until then.

    It fails only in a forked child, where there is nothing to do.
    """
    call("kaczmarz_free", handle)
