"""Tests `comm` against one process. .ci/mpi runs it on 1 to 4 ranks.

Every rank runs every check. One that leaves a rank waiting never ends.
"""

import signal
import threading

import numpy as np
import pytest
from mpi4py import MPI
from numpy.testing import assert_allclose
from scipy.sparse import csr_array
from scipy.sparse.linalg import LinearOperator, aslinearoperator

import kaczmarz

comm = MPI.COMM_WORLD
last = comm.rank == comm.size - 1
last_named = f"rank {comm.size - 1}" if comm.size > 1 else "."

rng = np.random.default_rng(1)
A = rng.standard_normal((300, 12)) + 0.5
B, weights = rng.standard_normal((300, 3)), rng.random(300)
b = B[:, 0]
# The shares are unequal, and of three or four ranks the second has none.
mine = slice(*([0, 70, 70, 110][:comm.size] + [300])[comm.rank:][:2])


def outcome(A, b, tau=None, **options):
    try:
        if tau is None:
            return kaczmarz.solve(A, b, **options)
        return kaczmarz.ridge(A, b, tau, **options)
    except kaczmarz.StoppedShort as stop:
        return stop.result


def compare(A, b, slack=1e-6, store=np.asarray, **options):
    want = outcome(A, b, **options)
    if "weights" in options:
        options["weights"] = options["weights"][mine]
    got = outcome(store(A[mine]), b[mine], comm=comm, **options)
    assert got.status == want.status, (options, got, want)
    assert_allclose(got.x, want.x, atol=slack, rtol=0, err_msg=str(options))
    assert_allclose(got.intercept, want.intercept, atol=slack)
    assert len(set(comm.allgather(got.x.tobytes()))) == 1
    return got


def check_answers():
    for method in "auto", "lsmr":
        for options in (
            {}, {"tau": 2}, {"tau": 2, "intercept": True, "weights": weights},
            {"tau": 1, "min": 0},
        ):
            got = compare(A, b, method=method, **options)
            assert got.status in ("converged", "least-squares")
        compare(A, B, method=method, tau=1, intercept=True)
        compare(A + 1j * A[::-1], b, method=method)
        compare(A.astype("f4"), b, 1e-3, method=method)
        for store in np.asfortranarray, csr_array, aslinearoperator:
            compare(A, b, store=store, method=method)


def check_prepared_solver():
    with kaczmarz.Solver(A[mine], comm=comm) as solver:
        for column in B.T:
            x = solver.solve(column[mine]).x
            assert_allclose(x, np.linalg.pinv(A) @ column, atol=1e-8)


def check_greedy_methods():
    # With no solution, another row at any step would leave another x.
    for steps in 1, 2, 4, 8, 16, 64:
        compare(A, b, 1e-12, method="prk", tol=0, max_iter=steps)
    for method in "prk", "prks":
        assert compare(A, A.sum(axis=1), method=method).status == "converged"
    if comm.size > 1:
        with pytest.raises(kaczmarz.OptionError, match="auto.*prk"):
            kaczmarz.solve(A[mine], b[mine], method="grk", comm=comm)


def check_calls_are_on_the_callers_thread():
    class Watched(MPI.Intracomm):
        def Allreduce(self, *buffers):
            threads.add(threading.current_thread())
            super().Allreduce(*buffers)

    threads = set()
    kaczmarz.solve(A[mine], B[mine], comm=Watched(comm))
    assert threads <= {threading.main_thread()} and (threads or comm.size == 1)


def check_bad_input_on_one_rank():
    sound = {"A": A[mine], "b": b[mine], "tau": 1}
    faults = [
        {"A": A[mine] * np.nan}, {"b": b[mine] * np.nan}, {"b": b[:5]},
        {"A": [["text"]]}, {"b": "text"}, {"x0": [1, 2]}, {"tau": -1},
        {"weights": -weights[mine]}, {"max_iter": 0}, {"timeout": -1},
    ]
    if comm.size > 1:  # each is sound on its own
        faults += [
            {"A": A[mine, 1:]}, {"A": A[mine].astype("f4")}, {"b": B[mine]},
            {"tau": 2}, {"intercept": True}, {"method": "lsmr"},
        ]
    for fault in faults:
        with pytest.raises(ValueError) as raised:
            kaczmarz.ridge(**(sound | fault if last else sound), comm=comm)
        assert last or last_named in str(raised.value), raised.value


def check_bad_input_among_many_columns():
    start, two = {"x0": np.ones(12)}, {"b": B[mine, :2]}
    cases = [({}, {"b": B[mine] * [1, np.nan, 1]}), ({}, {"A": [["text"]]})]
    if comm.size > 1:
        cases += [({}, two), ({}, start), (start, two)]
        cases += [(start, {"b": b[mine]})]
    for method in "auto", "lsmr", "prk":
        for shared, fault in cases:
            sound = {"A": A[mine], "b": B[mine], "max_iter": 50} | shared
            with pytest.raises(ValueError) as raised:
                kaczmarz.solve(
                    **(sound | fault if last else sound), method=method,
                    comm=comm,
                )
            assert last or last_named in str(raised.value), raised.value


def check_exception_in_one_ranks_product():
    broken = LinearOperator(
        A[mine].shape, lambda x: 1 / 0, lambda u: 1 / 0, dtype=float
    )
    with pytest.raises(ZeroDivisionError if last else kaczmarz.InputError):
        a = broken if last else aslinearoperator(A[mine])
        kaczmarz.solve(a, b[mine], comm=comm)


def endless(rows=A[mine], b=b, **options):
    kaczmarz.solve(
        rows, b[mine], method="prk", tol=0, max_iter=10**15, comm=comm,
        **options,
    )


def check_timeout_on_one_rank():
    for rhs in b, B:
        with pytest.raises(kaczmarz.StoppedShort, match=last_named) as stop:
            endless(b=rhs, timeout=0.05 if last else None)
        assert stop.value.result.status == "timeout"


def check_ctrl_c_on_one_rank():
    def press():
        if last:
            signal.raise_signal(signal.SIGINT)

    class PressedWhileConverted:
        def __array__(self, *arguments, **options):
            press()
            return A[mine]

    signal.signal(signal.SIGINT, signal.default_int_handler)
    expected = KeyboardInterrupt if last else kaczmarz.StoppedShort
    threading.Timer(0.3, press).start()
    for rows in A[mine], PressedWhileConverted():
        with pytest.raises(expected) as end:
            endless(rows)
        if not last:
            assert end.value.result.status == "interrupted"
            assert last_named in str(end.value)


checks = [f for name, f in globals().items() if name.startswith("check_")]
for check in checks:
    check()
compare(A, b)  # no failure has left a message under way
if comm.rank == 0:
    print(f"mpi4py: {len(checks)} passed, 0 failed")
