"""Threads, signals, forks and the environment."""

import os
import signal
import subprocess
import sys
import textwrap
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from numpy.testing import assert_allclose

import kaczmarz


def endless(**options):
    """Return a solver that never finishes with b = (0, 1)."""
    return kaczmarz.Solver(
        [[1], [1]], method="rk", tol=0, max_iter=10**15, **options
    )


def output_of(program, **environment):
    return subprocess.run(
        [sys.executable, "-c", textwrap.dedent(program)],
        env=os.environ | environment, stdout=subprocess.PIPE, text=True,
        check=True, timeout=60,
    ).stdout


def test_threads_share_a_solver(system):
    A, b, x = system
    solver = kaczmarz.Solver(A)
    with ThreadPoolExecutor(4) as pool:
        results = pool.map(lambda k: solver.solve(k * b), range(40))
    for k, result in enumerate(results):
        assert_allclose(result.x, k * x, atol=1e-4)


def test_closing_during_a_solve(system):
    A, b, x = system
    solver = kaczmarz.Solver(A.copy(), progress=lambda _: solver.close())
    assert_allclose(solver.solve(b).x, x, atol=1e-6)


@pytest.mark.parametrize("progress", [None, lambda _: None])
def test_ctrl_c(progress):
    """The timer's thread can only run if the GIL is released, too."""
    solver = endless(progress=progress)
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    start = time.monotonic()
    try:
        with pytest.raises(KeyboardInterrupt):
            threading.Timer(0.2, signal.raise_signal, [signal.SIGINT]).start()
            solver.solve([0, 1], timeout=10)
    finally:
        signal.signal(signal.SIGINT, previous)
    assert time.monotonic() - start < 5
    assert solver.solve([0, 0]).status == "converged"


def test_fork():
    before, after, spawned = output_of("""
        import multiprocessing, kaczmarz

        def in_child(start_method):
            with multiprocessing.get_context(start_method).Pool(1) as pool:
                try:
                    print(pool.apply(kaczmarz.solve, ([[2]], [4])).x)
                except kaczmarz.Error as error:
                    print(error)

        in_child("fork")
        kaczmarz.solve([[2]], [4])
        in_child("fork")
        in_child("spawn")
    """).splitlines()
    assert before == spawned == "[2.]"
    assert "forked" in after and "spawn" in after


def test_only_numpy_is_needed():
    assert output_of("""
        import sys
        for name in "scipy", "pandas", "sklearn", "mpi4py":
            sys.modules[name] = None
        import kaczmarz
        print(kaczmarz.solve([[2]], [4]).x)
    """) == "[2.]\n"


def test_estimator_needs_no_import_of_its_own():
    program = "import kaczmarz; print(kaczmarz.sklearn.Ridge(2))"
    assert output_of(program) == "Ridge(alpha=2)\n"


def test_backend():
    program = """
        import kaczmarz
        try:
            print(kaczmarz.backend())
        except kaczmarz.Error as error:
            print(error)
    """
    assert output_of(program, KACZMARZ_BACKEND="go") == "go\n"
    assert "cannot run here" in output_of(program, KACZMARZ_BACKEND="abacus")
