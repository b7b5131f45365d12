"""The ranks of an MPI communicator, which hold the rows between them."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Protocol

from . import _abi
from ._arrays import DOUBLE, borrow
from ._errors import Error
from ._running import Run, current


class Communicator(Protocol):
    """What is used of mpi4py's Comm, which is never imported here."""

    def Get_rank(self) -> int: ...

    def Get_size(self) -> int: ...

    def Allreduce(self, sendbuf: Any, recvbuf: Any, /) -> None: ...


def encode_group(comm: Communicator | None) -> _abi.Group | None:
    if comm is None:
        return None
    if not hasattr(comm, "Allreduce"):
        raise TypeError(f"comm: {comm!r} is not an mpi4py communicator")
    all_reduce = comm.Allreduce

    def add(address: int, length: int) -> None:
        values = borrow(address, length, DOUBLE)
        all_reduce(values.copy(), values)

    group = _abi.Group()
    group.rank, group.ranks = comm.Get_rank(), comm.Get_size()
    group.sum = _abi.SumFunction(
        lambda address, length, _: current().fails(
            lambda: add(address, length)
        )
    )
    return group


@contextmanager
def sharing_failure(run: Run, group: _abi.Group | None) -> Iterator[None]:
    """If the block raises, end the solve that the other ranks are entering."""
    try:
        yield
    except BaseException as error:
        if group is not None:
            reason = str(error) if isinstance(error, Error) else repr(error)
            run.call("kaczmarz_refuse", group, reason.encode(errors="replace"))
        raise
