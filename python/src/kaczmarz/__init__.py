"""Kaczmarz solvers for NumPy arrays and scipy.sparse matrices.

`solve` and `ridge` solve one problem, and a `Solver` serves many right-hand
sides. They take the keywords that `Options` lists and return a `Result`.

The matrix sets the precision: float32 and complex64 are kept, float16 becomes
float32, and the other real types float64. An array with contiguous rows and
the values of a CSR matrix with sorted rows are not copied. No input is
changed, and the GIL is released during a solve.

The first solve loads a Go runtime, which does not survive a fork. After it,
use multiprocessing's "spawn" or "forkserver" start method.
"""

from ._errors import Error, InputError, OptionError, StoppedShort
from ._library import backend
from ._options import Options
from ._result import Progress, Result, Status
from ._solver import Solver, ridge, solve

__all__ = [
    "Error",
    "InputError",
    "OptionError",
    "Options",
    "Progress",
    "Result",
    "Solver",
    "Status",
    "StoppedShort",
    "backend",
    "ridge",
    "solve",
]
