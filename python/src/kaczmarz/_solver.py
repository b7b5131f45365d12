"""The solving functions and the prepared solver."""

import ctypes
import weakref
from typing import Unpack

import numpy as np
from numpy.typing import ArrayLike

from . import _abi
from ._arrays import Matrix, Operand, describe, numbers, vector
from ._errors import Error, StoppedShort
from ._library import call
from ._options import Encoded, Options, nonzero
from ._result import Result, read_result
from ._running import Run


def solve(
    A: Operand,
    b: Operand,
    *,
    x0: ArrayLike | None = None,
    timeout: float | None = None,
    **options: Unpack[Options],
) -> Result:
    """Solve Ax = b.

    Of many solutions it returns the one nearest to the start `x0`, which by
    default is the one of least norm. Where there is none, the methods "auto",
    "lsmr" and "rek" minimise ‖Ax − b‖, and the others stop short. `timeout`
    is in seconds; `Options` lists the other keywords.

    Raises:
        InputError: A or a vector has the wrong shape, a NaN or an infinity.
        OptionError: An option is out of range or does not suit the method.
        StoppedShort: No stopping test held; it carries the last iterate.
    """
    return _solve_once(A, b, None, x0, timeout, options)


def ridge(
    A: Operand,
    b: Operand,
    tau: float,
    *,
    x0: ArrayLike | None = None,
    timeout: float | None = None,
    **options: Unpack[Options],
) -> Result:
    """Minimise ‖Ax − b‖² + tau·‖x‖². The rest is as for `solve`.

    `tau` is the alpha of scikit-learn's Ridge, whose default fit is the one
    with intercept=True.
    """
    return _solve_once(A, b, float(tau), x0, timeout, options)


def _solve_once(
    A: Operand,
    b: Operand,
    tau: float | None,
    x0: ArrayLike | None,
    timeout: float | None,
    options: Options,
) -> Result:
    b = numbers("b", b)
    matrix = Matrix(A, make_complex=b.dtype.kind == "c")
    return _Prepared(matrix, tau, options).solve(b, x0, timeout)


class Solver:
    """A problem prepared for many right-hand sides: a ridge one, given `tau`.

    It keeps row norms and workspaces, gives the same bits as `solve` and
    `ridge`, and may be used from several threads. It holds a view of A, which
    must not change while the Solver is open. A complex b needs a complex A.
    """

    def __init__(
        self,
        A: Operand,
        *,
        tau: float | None = None,
        **options: Unpack[Options],
    ) -> None:
        self._prepared: _Prepared | None = _Prepared(
            Matrix(A, make_complex=False), tau, options
        )

    def solve(
        self,
        b: Operand,
        *,
        x0: ArrayLike | None = None,
        timeout: float | None = None,
    ) -> Result:
        """Solve for one right-hand side, as `kaczmarz.solve` does."""
        prepared = self._prepared
        if prepared is None:
            raise Error("the solver is closed")
        return prepared.solve(b, x0, timeout)

    def close(self) -> None:
        """Let go of A and the workspaces, once any solve under way ends."""
        self._prepared = None

    def __enter__(self) -> "Solver":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()


class _Prepared:
    """A kaczmarz_solver, which is freed when nothing refers to it."""

    def __init__(
        self, matrix: Matrix, tau: float | None, options: Options
    ) -> None:
        encoded = Encoded(options, matrix.dtype)
        handle = ctypes.c_uint64()
        if tau is None:
            outcome = call("kaczmarz_prepare", matrix.raw, encoded.raw, handle)
        else:
            outcome = call(
                "kaczmarz_prepare_ridge", matrix.raw, float(tau), encoded.raw,
                handle,
            )
        outcome.check()
        weakref.finalize(self, _free, handle.value, matrix).atexit = False
        self._handle = handle.value
        self._matrix = matrix
        self._is_ridge = tau is not None
        self._progress = options.get("progress")

    def __reduce__(self) -> str:
        raise TypeError("a Solver cannot be pickled or deep-copied")

    def solve(
        self, b: Operand, x0: ArrayLike | None, timeout: float | None
    ) -> Result:
        a, dtype = self._matrix.raw, self._matrix.dtype
        vectors = {
            "b": vector("b", b, dtype),
            "x": np.empty(a.cols, dtype),
            "y": np.empty(a.rows if self._is_ridge else 0, dtype),
        }
        if x0 is not None:
            vectors["x0"] = vector("x0", x0, dtype)
        request = _abi.Request()
        for name, array in vectors.items():
            setattr(request, name, describe(array))
        if timeout is not None:
            request.timeout = nonzero("timeout", timeout)

        run = Run(self._handle, request, self._progress, (self, vectors))
        outcome = run.finish()
        outcome.check()
        result = read_result(run.result, vectors["x"], vectors["y"])
        if outcome.code == _abi.STOPPED_SHORT:
            raise StoppedShort(outcome.message, result)
        return result


def _free(handle: int, matrix: Matrix) -> None:
    """Free a solver. Being an argument keeps its matrix alive until then.

    It fails only in a forked child, where there is nothing to do.
    """
    call("kaczmarz_free", handle)
