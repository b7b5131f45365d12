"""The arrays of one solve, and reading its outcome from them."""

import ctypes
from collections.abc import Hashable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _abi, _frames
from ._arrays import describe
from ._errors import StoppedShort
from ._library import Outcome
from ._matrix import Matrix
from ._options import nonzero
from ._result import Result
from ._running import Run


class Request(_abi.Request):
    """A kaczmarz_request, which keeps its arrays and their `owner` alive."""

    def __init__(
        self, run: Run, timeout: float | None, owner: object,
        **arrays: NDArray[Any],
    ) -> None:
        super().__init__()
        self.arrays, self._owner = arrays, owner
        for name, array in arrays.items():
            setattr(self, name, describe(array))
        self.cancel = ctypes.pointer(run.cancel)
        if timeout is not None:
            self.timeout = nonzero("timeout", timeout)


def check(outcome: Outcome, matrix: Matrix) -> None:
    """Raise for a negative code, and name a NaN in a DataFrame by labels."""
    if outcome.code == _abi.ERROR_INPUT and matrix.frame is not None:
        _frames.refuse_missing(matrix.name, matrix.frame)
    outcome.check()


def deliver(outcome: Outcome, result: Result) -> Result:
    if outcome.code == _abi.STOPPED_SHORT:
        raise StoppedShort(outcome.message, result)
    return result


def flagged(
    matrix: Matrix, flags: NDArray[np.uint8], flag: int
) -> tuple[Hashable, ...]:
    """Return the labels or indices of the columns that have the flag."""
    found = np.flatnonzero(flags & flag)
    if matrix.frame is not None:
        found = matrix.frame.columns[found]
    return tuple(found.tolist())
