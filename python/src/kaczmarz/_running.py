"""Calls that take long: their callbacks, and Ctrl-C."""

import ctypes
import signal
import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from types import FrameType
from typing import Any

from . import _abi
from ._library import Outcome, call
from ._result import Progress, read_progress

# A signal that reaches another thread does not wake the main one, which
# therefore looks up this often, in seconds.
_SIGNAL_INTERVAL = 0.05

_SIGNALS = signal.valid_signals()

_thread = threading.local()


class Run:
    """The context of one solve. Leaving it raises what a callback raised.

    Python handles signals on the main thread, and only between bytecodes. So
    the main thread hands the call to another and waits, and if a handler
    raises, it sets the cancel flag. No Python code runs per step.

    A `pinned` run has callbacks that belong on the caller's thread: MPI, or
    an operator's products. Handlers then run inside those, where an exception
    could skip a collective call or be lost in C, so it is held back.
    """

    def __init__(
        self, progress: Callable[[Progress], object] | None, pinned: bool
    ) -> None:
        self.cancel = ctypes.c_int32()
        self._progress = progress
        self._pinned = pinned
        self._on_main = threading.current_thread() is threading.main_thread()
        self._handlers: dict[int, Any] = {}
        self._interruptible = False
        self._raised: BaseException | None = None

    def __enter__(self) -> "Run":
        if self._pinned and self._on_main:
            for number in _SIGNALS:
                if callable(handler := signal.getsignal(number)):
                    self._handlers[number] = handler
                    signal.signal(number, self._handle)
        return self

    def __exit__(self, *exception: object) -> None:
        for number, handler in self._handlers.items():
            if signal.getsignal(number) == self._handle:
                signal.signal(number, handler)
        raised, self._raised = self._raised, None
        if raised is not None:
            context = raised.__context__
            try:
                raise raised
            finally:  # the library's own report of it would only distract
                raised.__context__ = context

    def call(self, function: str, *arguments: object) -> Outcome:
        """Call the library.

        The arguments must hold all the memory that it uses, which a second
        Ctrl-C can leave it using.
        """
        if self._pinned or not self._on_main:
            return self._call_here(function, arguments)
        future: Future[Outcome] = Future()

        def work() -> None:
            if future.set_running_or_notify_cancel():
                try:
                    future.set_result(self._call_here(function, arguments))
                except BaseException as error:
                    future.set_exception(error)

        try:
            threading.Thread(target=work, name="kaczmarz").start()
            while not future.done():
                wait([future], _SIGNAL_INTERVAL)
        except BaseException:
            self.cancel.value = 1
            if not future.cancel():
                wait([future])
            raise
        return future.result()

    def fails(
        self, work: Callable[[], object], interruptible: bool = False
    ) -> bool:
        """Do a callback's work. An exception cannot unwind through C."""
        try:
            try:
                self._interruptible = interruptible
                work()
            finally:
                self._interruptible = False
        except BaseException as error:
            self._stop(error)
            return True
        return False

    def report(self, address: int) -> bool:
        """Pass a kaczmarz_progress on, and return whether to stop."""
        if self._progress is not None and not self.cancel.value:
            try:
                self._progress(read_progress(address))
            except StopIteration:
                self.cancel.value = 1
            except BaseException as error:
                self._stop(error)
        return bool(self.cancel.value)

    def _call_here(
        self, function: str, arguments: tuple[object, ...]
    ) -> Outcome:
        outer = getattr(_thread, "run", None)  # a callback may solve, too
        _thread.run = self
        try:
            return call(function, *arguments)
        finally:
            _thread.run = outer

    def _handle(self, number: int, frame: FrameType | None) -> None:
        try:
            self._handlers[number](number, frame)
        except BaseException as error:
            self._stop(error)
            if self._interruptible:
                self._interruptible = False
                raise

    def _stop(self, error: BaseException) -> None:
        self.cancel.value = 1
        if self._raised is None:
            self._raised = error


def current() -> Run:
    """Return the run that a callback belongs to."""
    run: Run = _thread.run
    return run


forward_progress = _abi.ProgressFunction(
    lambda address, _: current().report(address)
)
