"""Fits a ridge regression whose rows are spread over MPI ranks.

    mpirun -np 2 python examples/mpi.py [A.npy b.npy]

Each rank maps its own rows of the files, and reads no others. Given no files,
it makes a small pair in a temporary folder, which suits only one machine.
"""

import sys
import tempfile

import numpy as np
from mpi4py import MPI

import kaczmarz

comm = MPI.COMM_WORLD


def fit(a_path: str, b_path: str) -> None:
    A, b = np.load(a_path, mmap_mode="r"), np.load(b_path, mmap_mode="r")
    mine = slice(
        len(A) * comm.rank // comm.size, len(A) * (comm.rank + 1) // comm.size
    )
    result = kaczmarz.ridge(A[mine], b[mine], 1e-3, intercept=True, comm=comm)
    if comm.rank == 0:  # every rank has the same result
        print(f"{result.status}: x begins with", result.x[:3].round(3))
        print("intercept", np.round(result.intercept, 3))


def make_files(folder: str) -> None:
    A = np.random.default_rng(0).standard_normal((20000, 50))
    np.save(f"{folder}/A.npy", A)
    np.save(f"{folder}/b.npy", A @ np.arange(1, 51) + 7)


if len(sys.argv) > 1:
    fit(*sys.argv[1:])
else:
    with tempfile.TemporaryDirectory() as scratch:
        if comm.rank == 0:
            make_files(scratch)
        folder = comm.bcast(scratch)
        fit(f"{folder}/A.npy", f"{folder}/b.npy")
