"""Loading the shared library and calling it."""

import ctypes
import functools
import os
from pathlib import Path
from typing import NamedTuple

from . import _abi
from ._errors import Error, InputError, OptionError


@functools.cache
def _load() -> ctypes.CDLL:
    """Load on first use, so that a process may import and then fork."""
    name = "libkaczmarz.dll" if os.name == "nt" else "libkaczmarz.so"
    library = ctypes.CDLL(str(Path(__file__).with_name(name)))
    for function, parameters in _abi.FUNCTIONS.items():
        getattr(library, function).argtypes = (
            *parameters, ctypes.POINTER(_abi.Error),
        )
    return library


class Outcome(NamedTuple):
    """What a function of the library returned."""

    code: int
    message: str

    def check(self) -> None:
        """Raise the exception for a negative code."""
        if self.code == _abi.ERROR_OPTION:
            raise OptionError(self.message)
        if self.code == _abi.ERROR_INPUT:
            raise InputError(self.message)
        if self.code == _abi.ERROR_FORKED:
            raise Error(
                f"{self.message}: with multiprocessing, use the start method"
                ' "spawn" or "forkserver"'
            )
        if self.code < 0:
            raise Error(self.message)


def call(function: str, *arguments: object) -> Outcome:
    """Call one of _abi.FUNCTIONS, without the GIL."""
    error = _abi.Error()
    code = getattr(_load(), function)(*arguments, error)
    return Outcome(code, error.message.decode())


def backend() -> str:
    """Return the kernels in use: "avx512", "avx2", "neon" or "go"."""
    name = ctypes.c_char_p()
    call("kaczmarz_backend", name).check()
    return (name.value or b"").decode()
