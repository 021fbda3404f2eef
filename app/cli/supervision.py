"""Limits and a progress line around a long command."""

import _thread
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

from adaptgap.cli.progress import ProgressLine
from adaptgap.runtime.errors import LimitReached
from adaptgap.runtime.limits import checkpoint, limits

_PERIOD = 0.25  # Seconds.
_PATIENCE = 4  # Periods that the work gets to notice a limit by itself.


@contextmanager
def supervised(time_limit: float | None = None, memory_limit: float | None = None) -> Iterator[None]:
    """Apply the limits and show progress. Ctrl-C leaves as KeyboardInterrupt, a limit as LimitReached."""
    line = ProgressLine()
    overdue = 0

    def look() -> None:
        """Stop code that never calls `checkpoint`, such as a user's claim or a sympy routine."""
        nonlocal overdue
        line.draw()
        try:
            checkpoint()
            overdue = 0
        except LimitReached:
            overdue += 1
            if overdue % _PATIENCE == 0:
                raise

    with limits(seconds=time_limit, gigabytes=memory_limit, progress=line.update), line, _periodically(look):
        yield


def _periodically(action: Callable[[], None]) -> ExitStack:
    """Until the result is closed, interrupt the main thread once in every period, to call `action`."""
    undo = ExitStack()
    if threading.current_thread() is not threading.main_thread():
        return undo
    alarm = getattr(signal, "SIGALRM", signal.SIGABRT)  # Windows has only a few signals.
    undo.callback(signal.signal, alarm, signal.signal(alarm, lambda *_: action()))
    if hasattr(signal, "setitimer") and alarm != signal.SIGABRT:
        # The system's timer comes first: a thread would keep workers from being forked.
        signal.setitimer(signal.ITIMER_REAL, _PERIOD, _PERIOD)
        undo.callback(signal.setitimer, signal.ITIMER_REAL, 0)
    else:
        finished = threading.Event()
        timer = threading.Thread(target=_send_alarms, args=(alarm, finished), daemon=True)
        timer.start()
        undo.callback(timer.join)
        undo.callback(finished.set)
    return undo


def _send_alarms(alarm: signal.Signals, finished: threading.Event) -> None:
    while not finished.wait(_PERIOD):
        if hasattr(signal, "pthread_kill"):  # Only a real signal ends a sleep.
            signal.pthread_kill(threading.main_thread().ident or 0, alarm)
        else:
            _thread.interrupt_main(alarm)
