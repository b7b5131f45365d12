"""The package's exceptions."""

from ._result import Result


class Error(Exception):
    """The base of the package's exceptions."""


class InputError(Error, ValueError):
    """A matrix or a vector is unusable. Positions of values count from 1."""


class OptionError(Error, ValueError):
    """An option is out of range, or the method cannot honour it."""


class StoppedShort(Error):
    """A solve ended before its stopping test held.

    `result` has the last iterate, which can be the `x0` of another solve.
    """

    def __init__(self, message: str, result: Result) -> None:
        super().__init__(message, result)  # both, so that it can be pickled
        self.result = result

    def __str__(self) -> str:
        return str(self.args[0])
