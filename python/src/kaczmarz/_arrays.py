"""Turning the caller's arrays into those that the library reads."""

import sys
from typing import Any, Protocol, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _abi
from ._errors import InputError
from ._result import Vector


class Sparse(Protocol):
    """A matrix or an array of scipy.sparse."""

    def tocsr(self) -> Any: ...


Operand: TypeAlias = ArrayLike | Sparse
ElementType: TypeAlias = np.dtype[np.inexact[Any]]


def describe(array: NDArray[Any]) -> _abi.Array:
    """Point at a contiguous array, which the caller must keep alive."""
    return _abi.Array(array.ctypes.data, array.size)


def _as_csr(value: Operand) -> Any:
    """Return None for a dense value. SciPy is never imported here."""
    sparse = sys.modules.get("scipy.sparse")
    if sparse is None or not sparse.issparse(value):
        return None
    matrix: Any = value
    return matrix.tocsr()


def numbers(name: str, value: Operand) -> NDArray[Any]:
    """Return the value as a dense array of its own numeric type."""
    if (csr := _as_csr(value)) is not None:
        value = csr.toarray()
    if isinstance(value, np.ma.MaskedArray) and np.any(value.mask):
        raise InputError(f"{name} has masked values; fill or drop them")
    array = np.asarray(value)
    if array.dtype.kind not in "biufc":
        raise InputError(f"{name} holds {array.dtype}; it must hold numbers")
    return array


def vector(name: str, value: Operand, dtype: ElementType) -> Vector:
    """Return a scalar, a vector, a row or a column as a contiguous vector."""
    array = numbers(name, value)
    if array.size == 0 or array.size != max(array.shape, default=1):
        raise InputError(
            f"{name} has shape {array.shape}; it must be a vector with values"
        )
    if array.dtype.kind == "c" and dtype.kind != "c":
        raise InputError(f"{name} is complex, but must be {dtype} here")
    return np.require(array.reshape(-1), dtype, ["C", "A"])


def _element_type(given: np.dtype[Any], make_complex: bool) -> ElementType:
    single = given.char in "efF"
    if make_complex or given.kind == "c":
        return np.dtype("complex64" if single else "complex128")
    return np.dtype("float32" if single else "float64")


class Matrix:
    """A kaczmarz_matrix, with the arrays that it points into."""

    def __init__(self, a: Operand, make_complex: bool) -> None:
        csr = _as_csr(a)
        values = numbers("A", a if csr is None else csr.data)
        shape = values.shape if csr is None else csr.shape
        if len(shape) != 2 or 0 in shape:
            raise InputError(
                f"A has shape {shape}; it must have rows and columns"
            )
        self.dtype = _element_type(values.dtype, make_complex)
        self.raw = _abi.Matrix()
        self.raw.type = _abi.TYPES[self.dtype.name]
        self.raw.rows, self.raw.cols = shape
        self._arrays: list[NDArray[Any]] = []
        if csr is None:
            self._set_dense(values)
        else:
            self._set_csr(values, csr.indptr, csr.indices)

    def _set_dense(self, a: NDArray[Any]) -> None:
        rows, cols = a.shape
        stride, remainder = divmod(a.strides[0], a.itemsize)
        if (
            a.dtype == self.dtype and a.flags.aligned
            and a[0].flags.c_contiguous and stride >= cols and remainder == 0
        ):
            self._arrays.append(a)
            self.raw.stride = stride
            span = (rows - 1) * stride + cols
            self.raw.values = _abi.Array(a.ctypes.data, span)
        else:
            self.raw.values = self._keep(a, self.dtype)

    def _set_csr(
        self, values: NDArray[Any], ptr: NDArray[Any], col: NDArray[Any]
    ) -> None:
        narrow = col.dtype == np.int32
        self.raw.layout = _abi.CSR_64_32 if narrow else _abi.CSR_64
        self.raw.values = self._keep(values, self.dtype)
        self.raw.row_ptr = self._keep(ptr, np.dtype(np.int64))
        self.raw.col_idx = self._keep(
            col, np.dtype(np.int32 if narrow else np.int64)
        )

    def _keep(self, array: NDArray[Any], dtype: np.dtype[Any]) -> _abi.Array:
        self._arrays.append(np.require(array, dtype, ["C", "A"]))
        return describe(self._arrays[-1])
