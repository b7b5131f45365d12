"""Layouts and types: what is viewed, what is converted, what is refused."""

import pickle
import weakref

import numpy as np
import pytest
import scipy.sparse
from numpy.testing import assert_allclose

import kaczmarz


def wide_indices(A):
    csr = scipy.sparse.csr_array(A)
    csr.indptr = csr.indptr.astype(np.int64)
    csr.indices = csr.indices.astype(np.int64)
    return csr


def unaligned(A):
    view = np.frombuffer(b"\0" + A.tobytes(), A.dtype, offset=1)
    assert not view.flags.aligned
    return view.reshape(A.shape)


def unsorted(A):
    rows, cols = A.shape
    indices = np.tile(np.arange(cols)[::-1], rows)
    return scipy.sparse.csr_array(
        (A[:, ::-1].ravel(), indices, cols * np.arange(rows + 1))
    )


VIEWED = {
    "C order": np.array,
    "every other row": lambda A: np.repeat(A, 2, axis=0)[::2],
    "left columns": lambda A: np.hstack([A, A * np.nan])[:, :A.shape[1]],
    "Fortran order": np.asfortranarray,
    "top of Fortran": lambda A: np.vstack([A, A * np.nan]).copy("F")[:len(A)],
    "float32": lambda A: A.astype(np.float32),
    "csr_matrix": scipy.sparse.csr_matrix,
    "csr_array": scipy.sparse.csr_array,
    "64-bit indices": wide_indices,
}
CONVERTED = {
    "every other column": lambda A: np.repeat(A, 2, axis=1)[:, ::2],
    "rows backwards": lambda A: A[::-1].copy()[::-1],
    "swapped bytes": lambda A: A.astype(A.dtype.newbyteorder()),
    "long double": lambda A: A.astype(np.longdouble),
    "unaligned": unaligned,
    "list": np.ndarray.tolist,
    "csc": scipy.sparse.csc_array,
    "coo": scipy.sparse.coo_matrix,
    "lil": scipy.sparse.lil_matrix,
    "unsorted csr": unsorted,
}


@pytest.mark.parametrize("layout", VIEWED | CONVERTED)
def test_layout_is_solved_and_left_unchanged(system, layout):
    A, b, x = system
    inputs = (VIEWED | CONVERTED)[layout](A), b, np.ones(20)
    before = pickle.dumps(inputs)
    result = kaczmarz.solve(inputs[0], b, x0=inputs[2])
    assert_allclose(result.x, x, atol=1e-3)
    assert pickle.dumps(inputs) == before


@pytest.mark.parametrize("layout", VIEWED)
def test_values_are_not_copied(system, layout):
    A, b, x = system
    A = VIEWED[layout](A)
    solver = kaczmarz.Solver(A)  # which first reads the values in a solve
    values = A.data if scipy.sparse.issparse(A) else A
    values *= 2
    assert_allclose(solver.solve(b).x, x / 2, atol=1e-3)


def test_row_method_takes_the_same_steps_in_fortran_order(system):
    A, b, _ = system
    by_rows, by_columns = (
        kaczmarz.solve(A.copy(order), b, method="prk").x for order in "CF"
    )
    assert by_rows.tobytes() == by_columns.tobytes()


def test_solver_holds_the_matrix_until_it_is_closed(system):
    A = system[0].copy()
    solver, alive = kaczmarz.Solver(A), weakref.ref(A)
    del A
    assert alive() is not None
    solver.close()
    assert alive() is None


def test_solver_cannot_be_pickled(system):
    with pytest.raises(TypeError, match="cannot be pickled"):
        pickle.dumps(kaczmarz.Solver(system[0]))


@pytest.mark.parametrize(
    "a_type, b_type, x_type",
    [("i4", "i8", "f8"), ("?", "f4", "f8"), ("f2", "f8", "f4"),
     ("f4", "c16", "c8"), ("f8", "c8", "c16"), ("c16", "f8", "c16")],
)
def test_matrix_sets_the_precision(a_type, b_type, x_type):
    x = kaczmarz.solve(np.eye(2, dtype=a_type), np.array([1, 2], b_type)).x
    assert x.dtype == x_type
    assert_allclose(x, [1, 2], atol=1e-4)


def test_forms_of_b(system):
    A, b, x = system
    column = b[:, None]
    for form in (list(b), column, column.T, scipy.sparse.csc_array(column),
                 np.repeat(b, 2)[::2], unaligned(b)):
        assert_allclose(kaczmarz.solve(A, form).x, x, atol=1e-6)


def test_degenerate_strides():
    assert_allclose(kaczmarz.solve(np.ones(2)[None, :], [2]).x, [1, 1])
    assert_allclose(kaczmarz.solve(np.eye(2)[:, ::2], [3, 0]).x, [3])
    repeated = np.broadcast_to([1.0, 1.0], (3, 2))
    assert_allclose(kaczmarz.solve(repeated, [2, 2, 2]).x, [1, 1])


def test_sparse_matrix_without_entries():
    result = kaczmarz.solve(scipy.sparse.csr_array((3, 2)), [0, 0, 0])
    assert list(result.x) == [0, 0]


@pytest.mark.parametrize(
    "A, b, message",
    [
        ([1, 2], [1], r"A has shape \(2,\)"),
        (np.ones((0, 2)), [1], r"A has shape \(0, 2\)"),
        ([["1"]], [1], "must hold numbers"),
        (np.ma.masked_equal([[1, 2]], 2), [1], "masked"),
        ([[np.nan]], [1], "NaN"),
        ([[1]], [np.inf], "Inf"),
        ([[1]], [1, 2], "b has 2 values"),
        ([[1]], [], r"b has shape \(0,\)"),
        (np.eye(4), np.eye(2), r"b has shape \(2, 2\)"),
    ],
)
def test_bad_input(A, b, message):
    with pytest.raises(kaczmarz.InputError, match=message):
        kaczmarz.solve(A, b)


def test_bad_index():
    A = scipy.sparse.csr_array(np.eye(2))
    A.indices[1] = 2
    with pytest.raises(kaczmarz.InputError, match="column index 2"):
        kaczmarz.solve(A, [1, 1])


def test_imaginary_parts_are_never_dropped():
    with pytest.raises(kaczmarz.InputError, match="b is complex"):
        kaczmarz.Solver([[1]]).solve([1j])
