"""A solve under way: progress reports and Ctrl-C."""

import ctypes
import threading
from collections.abc import Callable
from concurrent.futures import Future, wait

from . import _abi
from ._library import Outcome, call
from ._result import Progress, read_progress

# A signal that reaches another thread does not wake the main one, which
# therefore looks up this often, in seconds.
_SIGNAL_INTERVAL = 0.05


class Run:
    """One call of kaczmarz_run.

    Python handles signals on the main thread, and only between bytecodes. So
    the main thread hands the call to another and waits, and if a handler
    raises, it sets the request's cancel flag. No Python code runs per step.
    """

    def __init__(
        self,
        handle: int,
        request: _abi.Request,
        progress: Callable[[Progress], object] | None,
        owners: tuple[object, ...],
    ) -> None:
        """`owners` hold the memory that the call uses.

        They must outlive it even if a second Ctrl-C abandons the wait.
        """
        self.result = _abi.Result()
        self._handle = handle
        self._request = request
        self._progress = progress
        self._owners = owners
        self._cancel = ctypes.c_int32()
        self._raised: BaseException | None = None

    def finish(self) -> Outcome:
        """Make the call, and raise whatever the progress function raised."""
        if threading.current_thread() is threading.main_thread():
            outcome = self._call_interruptibly()
        else:
            outcome = self._call()
        if self._raised and not isinstance(self._raised, StopIteration):
            raise self._raised
        return outcome

    def report(self, progress: Progress) -> bool:
        """Pass a report on, and return whether to stop."""
        if self._progress is not None and self._raised is None:
            try:
                self._progress(progress)
            except BaseException as error:  # it cannot unwind through C
                self._raised = error
        return self._raised is not None

    def _call(self) -> Outcome:
        self._request.cancel = ctypes.pointer(self._cancel)
        self._request.user_data = id(self)
        _running[id(self)] = self
        try:
            return call(
                "kaczmarz_run", self._handle, self._request, self.result
            )
        finally:
            del _running[id(self)]

    def _call_interruptibly(self) -> Outcome:
        future: Future[Outcome] = Future()

        def work() -> None:
            if future.set_running_or_notify_cancel():
                try:
                    future.set_result(self._call())
                except BaseException as error:
                    future.set_exception(error)

        try:
            threading.Thread(target=work, name="kaczmarz").start()
            while not future.done():
                wait([future], _SIGNAL_INTERVAL)
        except BaseException:
            self._cancel.value = 1
            if not future.cancel():
                wait([future])
            raise
        return future.result()


# The runs that are in the library, by their user_data.
_running: dict[int, Run] = {}


def _forward(progress: int, user_data: int) -> bool:
    return _running[user_data].report(read_progress(progress))


forward_progress = _abi.ProgressFunction(_forward)
