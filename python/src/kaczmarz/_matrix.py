"""Describing the caller's matrix to the library."""

from collections.abc import Callable
from typing import Any, Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

from . import _abi, _frames
from ._arrays import (
    ElementType, Operand, borrow, describe, is_sparse, numbers, vector,
)
from ._errors import InputError
from ._result import Vector
from ._running import current


class Operator(Protocol):
    """A matrix that offers only products, as SciPy's LinearOperator does."""

    @property
    def shape(self) -> tuple[int, ...]: ...

    def matvec(self, x: Any, /) -> Any: ...

    def rmatvec(self, x: Any, /) -> Any: ...


MatrixLike: TypeAlias = Operand | Operator


def is_operator(a: object) -> bool:
    return callable(getattr(a, "matvec", None)) and hasattr(a, "shape")


def _element_type(given: np.dtype[Any], make_complex: bool) -> ElementType:
    single = given.char in "efF"
    if make_complex or given.kind == "c":
        return np.dtype("complex64" if single else "complex128")
    return np.dtype("float32" if single else "float64")


class Matrix:
    """A kaczmarz_matrix, with the arrays that it points into."""

    def __init__(
        self, name: str, a: Any, *, make_complex: bool = False,
        may_lack_rows: bool = False,
    ) -> None:
        self.name = name
        self.frame = _frames.as_frame(a)
        self.raw = _abi.Matrix()
        self._arrays: list[NDArray[Any]] = []
        csr = a.tocsr() if is_sparse(a) else None
        if is_operator(a):
            values = np.empty(0, getattr(a, "dtype", None))
        elif self.frame is not None and a.ndim == 2:
            values = _frames.values(name, a)
        else:
            values = numbers(name, a if csr is None else csr.data)
        shape = a.shape if is_operator(a) or csr is not None else values.shape
        if len(shape) != 2 or not shape[1] or not (shape[0] or may_lack_rows):
            raise InputError(
                f"{name} has shape {shape}; it must have rows and columns"
            )
        self.dtype = _element_type(values.dtype, make_complex)
        self.raw.type = _abi.TYPES[self.dtype.name]
        self.raw.rows, self.raw.cols = shape
        if shape[0] == 0:
            return
        if is_operator(a):
            self._set_products(a, _element_type(values.dtype, False))
        elif csr is None:
            self._set_dense(values)
        else:
            self._set_csr(values, csr.indptr, csr.indices)

    def _set_dense(self, a: NDArray[Any]) -> None:
        if a.dtype != self.dtype or not a.flags.aligned:
            a = a.astype(self.dtype)  # which keeps the order
        if self._view_rows(a):
            return
        if self._view_rows(a.T):
            self.raw.layout = _abi.COLUMN_MAJOR
        else:
            self.raw.values = self._keep(a, self.dtype)

    def _view_rows(self, a: NDArray[Any]) -> bool:
        """Point at the rows, if each is contiguous and follows the last."""
        rows, cols = a.shape
        stride, remainder = divmod(a.strides[0], a.itemsize)
        if not a[0].flags.c_contiguous or stride < cols or remainder:
            return False
        self._arrays.append(a)
        self.raw.stride = stride
        self.raw.values = _abi.Array(a.ctypes.data, (rows - 1) * stride + cols)
        return True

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

    def _set_products(self, a: Operator, own: ElementType) -> None:
        if not callable(getattr(a, "rmatvec", None)):
            raise InputError(f"{self.name} has matvec, but needs rmatvec too")
        rows, cols = a.shape
        self.raw.layout = _abi.PRODUCTS
        self.raw.apply = _product(
            "matvec", a.matvec, (rows, cols), own, self.dtype
        )
        self.raw.adjoint = _product(
            "rmatvec", a.rmatvec, (cols, rows), own, self.dtype
        )

    def _keep(self, array: NDArray[Any], dtype: np.dtype[Any]) -> _abi.Array:
        self._arrays.append(np.require(array, dtype, ["C", "A"]))
        return describe(self._arrays[-1])


def _product(
    name: str, function: Callable[[Vector], Operand], shape: tuple[int, int],
    own: ElementType, dtype: ElementType,
) -> object:
    """Return a kaczmarz_product_fn of `dtype` for a function of `own` type."""
    rows, cols = shape

    def times(x: Vector) -> Vector:
        # The function gets a copy, which it may keep or change.
        product = vector(f"the result of {name}", function(x.copy()), own)
        if len(product) != rows:
            raise InputError(
                f"{name} returned {len(product)} values; it must return {rows}"
            )
        return product

    def multiply(dst: int, src: int) -> None:
        out, x = borrow(dst, rows, dtype), borrow(src, cols, dtype)
        if own == dtype:
            out[:] = times(x)
        else:  # a real operator need not know what to do with a complex x
            out.real[:] = times(x.real)
            out.imag[:] = times(x.imag)

    return _abi.ProductFunction(
        lambda dst, src, _: current().fails(
            lambda: multiply(dst, src), interruptible=True
        )
    )
