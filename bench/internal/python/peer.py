"""The Python peers of the benchmark, as a server on standard input and output.

The first line of output lists the packages. After that each request is a line
of JSON, followed for "load" by the bytes of its arrays, and gets a line of
JSON in reply. Only the call that a user would make is timed.
"""

import importlib
import json
import sys
import time
import warnings


def optional(name):
    """Return the module, or None if it cannot be imported."""
    try:
        return importlib.import_module(name)
    except (ImportError, OSError):
        return None


np = optional("numpy")
scipy = optional("scipy")
sklearn = optional("sklearn")
kaczmarz = optional("kaczmarz")
threadpoolctl = optional("threadpoolctl")
if scipy:
    import scipy.io
    import scipy.linalg
    import scipy.sparse.linalg
if sklearn:
    import sklearn.linear_model


def lsqr(a, b, call):
    return scipy.sparse.linalg.lsqr(
        a, b, atol=0, btol=0, conlim=0, iter_lim=call["iterations"])[0]


def lsmr(a, b, call):
    return scipy.sparse.linalg.lsmr(
        a, b, atol=0, btol=0, conlim=0, maxiter=call["iterations"])[0]


def cholesky(a, b, call):
    # NumPy sees that the factors are one array, and calls dsyrk. The transpose
    # of the symmetric result is in LAPACK's order.
    factor = scipy.linalg.cho_factor(
        (a.T @ a).T, overwrite_a=True, check_finite=False)
    return scipy.linalg.cho_solve(factor, a.T @ b, check_finite=False)


def lu(a, b, call):
    n = a.shape[1]
    factor = scipy.linalg.lu_factor(a[:n].T, check_finite=False)
    return scipy.linalg.lu_solve(factor, b[:n], trans=1, check_finite=False)


def lstsq(a, b, call):
    return np.linalg.lstsq(a, b, rcond=None)[0]


def ridge(a, b, call):
    # With an intercept Ridge centres a dense matrix, and so has to copy it.
    model = sklearn.linear_model.Ridge(
        alpha=call["tau"], solver=call["variant"], random_state=0,
        fit_intercept=call["intercept"], copy_X=call["intercept"],
        tol=0, max_iter=call["iterations"] or None)
    return model.fit(a, b).coef_


def wrapper(a, b, call):
    return kaczmarz.solve(a, b, tol=call["tol"], threads=call["threads"]).x


SOLVERS = {f.__name__: f
           for f in (lsqr, lsmr, cholesky, lu, lstsq, ridge, wrapper)}


def receive(count, dtype):
    """Read an array that starts on a cache line, as the one in Go does."""
    size = count * np.dtype(dtype).itemsize
    memory = np.empty(size + 64, np.uint8)
    array = memory[-memory.ctypes.data % 64:][:size].view(dtype)
    if sys.stdin.buffer.readinto(array) != array.nbytes:
        raise EOFError("the input ends inside an array")
    return array


class Server:
    """Holds one system, and has a method for each kind of request."""

    def __init__(self):
        self.a = self.dense = self.b = None

    def load(self, request):
        self.unload(request)
        shape = request["rows"], request["cols"]
        self.b = receive(shape[0], np.float64)
        values = receive(request["entries"], np.float64)
        if request["sparse"]:
            ptr = receive(shape[0] + 1, np.int32)
            col = receive(len(values), np.int32)
            self.a = scipy.sparse.csr_matrix((values, col, ptr), shape)
        else:
            self.a = self.dense = values.reshape(shape)
        return {}

    def unload(self, request):
        self.a = self.dense = self.b = None
        return {}

    def solve(self, call):
        # Only the peers get the aligned array. Our package takes the one that
        # its users have, wherever NumPy puts it.
        if call["solver"] == "wrapper" and not self.a.flags.owndata:
            self.a = self.dense = self.a.copy()
        if call["densify"] and self.dense is None:
            self.dense = self.a.toarray()
        a = self.dense if call["densify"] else self.a
        solver = SOLVERS[call["solver"]]
        start = time.perf_counter_ns()
        for _ in range(call["repeats"]):
            x = solver(a, self.b, call)
        return {"took": time.perf_counter_ns() - start, "x": x.tolist()}

    def read(self, request):
        start = time.perf_counter_ns()
        a = scipy.io.mmread(request["path"])
        took = time.perf_counter_ns() - start
        return {"took": took, "checksum": float(
            (a.data * (a.row + 1.0) / (a.col + 1.0)).sum())}


def greeting():
    modules = filter(None, (np, scipy, sklearn, kaczmarz))
    pools = threadpoolctl.threadpool_info() if threadpoolctl else []
    return {
        "packages": {m.__name__: getattr(m, "__version__", "")
                     for m in modules if m.__file__},
        "cores": sorted({p["architecture"] for p in pools
                         if p["internal_api"] == "openblas"}),
    }


def main():
    warnings.simplefilter("ignore")  # a fixed iteration count draws warnings
    print(json.dumps(greeting()), flush=True)
    server = Server()
    for line in iter(sys.stdin.buffer.readline, b""):
        request = json.loads(line)
        try:
            reply = json.dumps(
                getattr(server, request["op"])(request), allow_nan=False)
        except Exception as error:
            reply = json.dumps({"error": repr(error)})
        print(reply, flush=True)


if __name__ == "__main__":
    main()
