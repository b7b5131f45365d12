"""The DataFrames and Series of pandas, which is never imported here."""

import sys
from numbers import Number
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import InputError


def as_frame(value: Any) -> Any:
    """Return a DataFrame or a Series as a DataFrame, and otherwise None."""
    pandas = sys.modules.get("pandas")
    if pandas is None:
        return None
    if isinstance(value, pandas.Series):
        return value.to_frame()
    return value if isinstance(value, pandas.DataFrame) else None


def refuse_missing(name: str, frame: Any) -> None:
    """Name the first missing value by its labels, if there is one."""
    missing = frame.isna().to_numpy(bool)
    if missing.any():
        i, j = np.unravel_index(missing.argmax(), missing.shape)
        raise InputError(
            f"{name} has a missing value in row {frame.index.tolist()[i]!r},"
            f" column {frame.columns.tolist()[j]!r} ({missing.sum()} in all);"
            " use dropna() or fillna()"
        ) from None


def values(name: str, frame: Any) -> NDArray[Any]:
    """Return the numbers, as a view if the frame holds them in one array.

    It can leave a NaN in them: looking for one would cost a pass.
    """
    types = set(frame.dtypes)
    if types and all(_is_plain(dtype) for dtype in types):
        return np.asarray(frame.to_numpy(np.result_type(*types)))
    columns = [_column(name, *item) for item in frame.items()]
    return np.array(columns).T if columns else np.empty(frame.shape)


def _is_plain(dtype: object) -> bool:
    return isinstance(dtype, np.dtype) and dtype.kind in "biufc"


def _column(name: str, label: object, column: Any) -> NDArray[Any]:
    if _is_plain(column.dtype):
        return np.asarray(column)
    present = column.dropna()
    nullable = getattr(column.dtype, "numpy_dtype", None)
    if _is_plain(nullable):
        array = np.asarray(present.to_numpy(nullable))
    elif not _is_plain((array := np.asarray(present)).dtype):
        cells = present.tolist()
        for cell in cells:
            if not isinstance(cell, Number | np.bool_):
                raise InputError(
                    f"column {label!r} of {name} holds {cell!r}, which is not"
                    " a number; drop it, or encode it with pandas.get_dummies"
                )
        array = np.array(cells)
        if not _is_plain(array.dtype):  # decimals, or integers beyond 64 bits
            array = array.astype(np.float64)
    if len(present) < len(column):
        refuse_missing(name, column.to_frame(label))
    return array
