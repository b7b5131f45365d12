"""One rank of a solve on MPI: ranks.py FOLDER COLUMNS.

It reads its share of the rows from the raw doubles in FOLDER/a and FOLDER/b,
and solves on one thread. Rank 0 prints x and the time of the slowest rank.
"""

import json
import sys
import time
from pathlib import Path

import numpy as np
from mpi4py import MPI

import kaczmarz


def main() -> None:
    folder, n, comm = Path(sys.argv[1]), int(sys.argv[2]), MPI.COMM_WORLD
    b = np.fromfile(folder / "b")
    lo, hi = (len(b) * k // comm.size for k in (comm.rank, comm.rank + 1))
    a = np.fromfile(folder / "a", count=(hi - lo) * n, offset=8 * lo * n)
    a, b = a.reshape(-1, n), b[lo:hi]
    kaczmarz.solve(a[:2 * n], b[:2 * n], threads=1, comm=comm)  # warms up
    comm.Barrier()
    start = time.perf_counter_ns()
    x = kaczmarz.solve(a, b, threads=1, comm=comm).x
    took = comm.allreduce(time.perf_counter_ns() - start, MPI.MAX)
    if comm.rank == 0:
        print(json.dumps({"took": took, "x": x.tolist()}))


if __name__ == "__main__":
    main()
