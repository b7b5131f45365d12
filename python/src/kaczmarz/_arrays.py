"""Turning the caller's arrays into those that the library reads."""

import ctypes
import os
import sys
from concurrent.futures import ThreadPoolExecutor
from typing import Any, Protocol, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _abi, _frames
from ._errors import InputError
from ._result import Vector


class Sparse(Protocol):
    """A matrix or an array of scipy.sparse."""

    def tocsr(self) -> Any: ...


Operand: TypeAlias = ArrayLike | Sparse
ElementType: TypeAlias = np.dtype[np.inexact[Any]]

DOUBLE: ElementType = np.dtype(np.float64)

# Transposing this many rows at a time keeps them in the cache.
_BLOCK_ROWS = 512

# A thread pays for so many bytes of that, and a few use up the memory's speed.
_THREAD_BYTES, _MOST_THREADS = 4 << 20, 4


def describe(array: NDArray[Any]) -> _abi.Array:
    """Point at a contiguous array, which the caller must keep alive."""
    return _abi.Array(array.ctypes.data, array.size)


def borrow(address: int, length: int, dtype: ElementType) -> Vector:
    """View the library's memory, for the length of a callback."""
    memory = (ctypes.c_char * (length * dtype.itemsize)).from_address(address)
    return np.frombuffer(memoryview(memory), dtype)


def is_sparse(value: object) -> bool:
    """SciPy is never imported here."""
    sparse = sys.modules.get("scipy.sparse")
    return sparse is not None and bool(sparse.issparse(value))


def numbers(name: str, value: Any) -> NDArray[Any]:
    """Return the value as a dense array of its own numeric type."""
    if (frame := _frames.as_frame(value)) is not None:
        _frames.refuse_missing(name, frame)
        values = _frames.values(name, frame)
        return values if frame is value else values[:, 0]
    if is_sparse(value):
        value = value.toarray()
    if isinstance(value, np.ma.MaskedArray) and np.any(value.mask):
        raise InputError(f"{name} has masked values; fill or drop them")
    array = np.asarray(value)
    if array.dtype.kind not in "biufc":
        raise InputError(f"{name} holds {array.dtype}; it must hold numbers")
    return array


def _keep_imaginary(name: str, array: NDArray[Any], to: ElementType) -> None:
    if array.dtype.kind == "c" and to.kind != "c":
        raise InputError(f"{name} is complex, but must be {to} here")


def vector(
    name: str, value: Operand, dtype: ElementType, may_be_empty: bool = False
) -> Vector:
    """Return a scalar, a vector, a row or a column as a contiguous vector."""
    array = numbers(name, value)
    longest = max(array.shape, default=1)
    if (array.size != longest) if array.size else not may_be_empty:
        raise InputError(
            f"{name} has shape {array.shape}; it must be a vector with values"
        )
    _keep_imaginary(name, array, dtype)
    return np.require(array.reshape(-1), dtype, ["C", "A"])


def vectors(
    name: str, value: Operand, dtype: ElementType, length: int, each: str,
    threads: int = 1,
) -> Vector:
    """Return one vector, or the columns of a matrix, as contiguous rows.

    `threads` is a cap on those that copy them, or 0 for none.
    """
    array = numbers(name, value)
    if array.ndim != 2 or len(array) != length or array.shape[1] < 2:
        if array.ndim == 2 and min(array.shape) > 1:
            raise InputError(
                f"{name} has shape {array.shape}; it needs {length} rows,"
                f" one for each {each} of A"
            )
        return vector(name, array, dtype, length == 0)[None, :]
    _keep_imaginary(name, array, dtype)
    if array.flags.f_contiguous:
        return np.require(array.T, dtype, ["C", "A"])
    # A conversion can warn or raise, which it must do on the caller's thread.
    return _transposed(array, dtype, threads if array.dtype == dtype else 1)


def _transposed(array: NDArray[Any], to: ElementType, threads: int) -> Vector:
    rows = np.empty(array.shape[::-1], to)
    worthwhile = min(rows.nbytes // _THREAD_BYTES, _MOST_THREADS)
    count = max(min(threads or _processors(), worthwhile), 1)

    def copy(share: int) -> None:
        first, end = (k * len(array) // count for k in (share, share + 1))
        for lo in range(first, end, _BLOCK_ROWS):
            block = slice(lo, min(lo + _BLOCK_ROWS, end))
            rows[:, block] = array[block].T

    if count == 1:
        copy(0)
    else:
        with ThreadPoolExecutor(count, "kaczmarz") as pool:
            list(pool.map(copy, range(count)))
    return rows


def _processors() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def low_part(given: NDArray[Any], rounded: Vector) -> Vector:
    """Return what `vectors` lost in rounding, or no values if it lost none.

    It also returns none for a NaN or an infinity, which the library refuses.
    """
    none, dtype = rounded[:0], rounded.dtype
    if dtype.char not in "fF" or np.can_cast(given.dtype, dtype):
        return none
    low = np.empty_like(rounded)
    with np.errstate(all="ignore"):
        np.subtract(given.T.reshape(rounded.shape), rounded, out=low)
    return low if low.any() and np.isfinite(low).all() else none
