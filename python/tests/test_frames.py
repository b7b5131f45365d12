"""The DataFrames and Series of pandas."""

from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import kaczmarz


@pytest.fixture
def houses():
    return pd.DataFrame(
        {"size": [1.5, 2, 3], "new": [True, False, True]}, index=list("pqr")
    )


@pytest.mark.parametrize(
    "types",
    [{}, {"size": "Float64", "new": "boolean"}, {"new": "Int8"},
     {"size": "float32", "new": "int64"}, {"size": object, "new": object},
     {"new": "Sparse[int]"}],
    ids=str,
)
@pytest.mark.parametrize("y_type", ["int64", "Int64", "Float32"])
def test_mixed_columns(houses, types, y_type):
    y = pd.Series([1, 2, 4], dtype=y_type)
    fit = kaczmarz.ridge(houses.astype(types), y, 1, intercept=True)
    assert_allclose(fit.x, [1.06977, 0.09302], atol=1e-5)
    assert fit.intercept == pytest.approx(-0.04651, abs=1e-5)


def test_decimals():
    frame = pd.DataFrame({"price": [Decimal("0.5"), Decimal(1)]})
    assert_allclose(kaczmarz.solve(frame, [1, 2]).x, [2])


@pytest.mark.parametrize("kind", ["float64", "Float64", object])
def test_missing_value_is_named(houses, kind):
    houses["size"] = pd.Series([1.5, None, 3], houses.index, kind)
    where = "has a missing value in row 'q', column 'size'"
    with pytest.raises(kaczmarz.InputError, match=f"^A {where}"):
        kaczmarz.ridge(houses, [1, 2, 4], 1, intercept=True)
    with pytest.raises(kaczmarz.InputError, match=f"^b {where}"):
        kaczmarz.solve(np.eye(3), houses["size"])
    with pytest.raises(kaczmarz.InputError, match=f"^weights {where}"):
        kaczmarz.ridge(np.eye(3), [1, 2, 4], 1, weights=houses["size"])


@pytest.mark.parametrize("kind", [object, "string", "category", "M8[ns]"])
def test_text_column_is_named(houses, kind):
    houses["built"] = pd.Series(["1990", "2001", "1975"], houses.index, kind)
    with pytest.raises(kaczmarz.InputError, match="'built'.*1990.*get_dumm"):
        kaczmarz.solve(houses, [1, 2, 4])


def test_float_frame_is_not_copied(system):
    A, b, x = system
    A = np.asfortranarray(A)
    solver = kaczmarz.Solver(pd.DataFrame(A, copy=False))
    A *= 2
    assert_allclose(solver.solve(b).x, x / 2, atol=1e-6)


def test_dummies_are_named_as_dependent(rng):
    table = pd.DataFrame({
        "area": rng.random(30), "year": 2020, "town": list("abc") * 10,
    })
    A, b = pd.get_dummies(table, dtype=bool), rng.random((30, 2))
    fit = kaczmarz.ridge(A, pd.DataFrame(b), 0, intercept=True)
    centred = A.to_numpy(float) - A.to_numpy(float).mean(axis=0)
    assert_allclose(fit.x, np.linalg.pinv(centred, 1e-10) @ b, atol=1e-8)
    assert (fit.rank, fit.constant) == (3, ("year",))
    assert fit.dependent and all(n.startswith("town_") for n in fit.dependent)
    assert "constant: 'year'" in repr(fit)
