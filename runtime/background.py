"""Run compiled work so that limits and Ctrl-C always get through.

Compiled code cannot see Ctrl-C, and neither can the compiler for seconds at a time. So the work runs in
a second thread, while the caller's thread watches the limits and can always leave.
"""

import contextvars
import math
import signal
import threading
from array import array
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any, TypeVar

from adaptgap.runtime.errors import STOPS
from adaptgap.runtime.limits import budget, checkpoint, limits, report, seconds_left

T = TypeVar("T")
Array = Any  # Of numpy, which is not imported here. Kernels index it in ways that its own types refuse.

STOP, DONE, TOTAL = range(3)
"""The places in `signals`. The watching thread sets STOP, and the work counts DONE up to TOTAL."""

_PERIOD = 0.03  # Seconds between two looks at the limits.
_GRACE = 0.3  # Seconds that stopped work gets to end. A compiler that takes longer is left behind.
_FEW_VERTICES = 1000  # igraph is done with so small a graph before a limit could be missed.

threads = contextvars.ContextVar("threads", default=1)
"""How many cores compiled work may use. Like a limit, it changes no result."""


def new_signals() -> Array:
    """Three integers that both threads see. `np.frombuffer(signals, np.int64)` hands them to a kernel."""
    return array("q", [0, 0, 0])


def in_background(work: Callable[[], T], signals: Array, label: str) -> T:
    """The result of `work()`. Its kernels must return soon after `signals[STOP]` is set.

    From then on `checkpoint()` raises in the work's thread, so call that before using a kernel's result.
    After any exception, drop the signals and all that the work could write to: it may be half filled.
    """
    results: list[T] = []
    errors: list[BaseException] = []

    def run() -> None:
        try:
            results.append(work())
        except BaseException as error:
            errors.append(error)

    with limits():  # A budget of the work's own, so that ending it leaves the caller's alone.
        thread = threading.Thread(target=contextvars.copy_context().run, args=(run,), daemon=True)
        try:
            thread.start()
            thread.join(_PERIOD)
            while not results and not errors:
                checkpoint()
                if signals[DONE] < signals[TOTAL]:
                    report(f"{label}: states", signals[DONE], signals[TOTAL])
                else:
                    report(f"{label}: in the kernels, which are compiled at their first use on a machine")
                thread.join(_PERIOD)
        except BaseException:
            budget().deadline = 0
            signals[STOP] = 1
            if thread.is_alive():
                thread.join(_GRACE)
            raise
    if errors:
        raise errors.pop()  # Its traceback holds the list, and a cycle would keep the tables alive.
    return results[0]


@contextmanager
def interruptible(vertices: int) -> Iterator[None]:
    """Let limits and Ctrl-C through a call of igraph, on a graph of this size.

    igraph keeps all other threads from running, so only a signal's handler can stop it. What the handler
    raises comes out as the cause of another error.
    """
    try:
        with ExitStack() as undo:
            if vertices > _FEW_VERTICES and seconds_left() < math.inf and _timer_is_free():
                previous = signal.signal(signal.SIGALRM, lambda *_: checkpoint())
                undo.callback(signal.signal, signal.SIGALRM, previous)
                undo.callback(signal.setitimer, signal.ITIMER_REAL, 0)
                signal.setitimer(signal.ITIMER_REAL, max(seconds_left(), 0) + _PERIOD)
            yield
    except Exception as error:
        cause = error.__cause__ or error.__context__
        if isinstance(cause, STOPS):
            raise cause from None
        raise


def _timer_is_free() -> bool:
    """The command line has a timer of its own, which looks at the limits too."""
    if threading.current_thread() is not threading.main_thread() or not hasattr(signal, "setitimer"):
        return False
    return not any(signal.getitimer(signal.ITIMER_REAL))
