"""Linear systems, least squares, ridge regression and CT reconstruction.

`solve` and `ridge` solve one problem, and a `Solver` keeps its set-up for many
right-hand sides. They take the keywords that `Options` lists and return a
`Result`. `tomo` reconstructs a scan, and the module `kaczmarz.sklearn` has an
estimator for scikit-learn.

A matrix is an array, a scipy.sparse matrix, a pandas DataFrame or a SciPy
LinearOperator. It sets the precision: float32 and complex64 are kept, float16
becomes float32, and the other real types float64. An array with contiguous
rows is not copied, nor one with contiguous columns under "auto" and "lsmr",
nor the values of a CSR matrix with sorted rows. No input is changed, and the
GIL is released during a solve.

The first solve loads a Go runtime, which does not survive a fork. After it,
use multiprocessing's "spawn" or "forkserver" start method.
"""

from importlib import import_module as _import_module
from types import ModuleType as _ModuleType

from ._errors import Error, InputError, OptionError, StoppedShort
from ._library import backend
from ._options import Options
from ._result import PathPoint, Progress, Result, Stage, Status
from ._solver import Solver, ridge, solve
from ._tomo import tomo

__all__ = [
    "Error",
    "InputError",
    "OptionError",
    "Options",
    "PathPoint",
    "Progress",
    "Result",
    "Solver",
    "Stage",
    "Status",
    "StoppedShort",
    "backend",
    "ridge",
    "solve",
    "tomo",
]


def __getattr__(name: str) -> _ModuleType:
    """Import kaczmarz.sklearn, and so scikit-learn, only when it is named."""
    if name == "sklearn":
        return _import_module(".sklearn", __name__)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
