"""Limits and a progress line around a long command."""

import _thread
import contextvars
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from types import FrameType

from adaptgap.cli.progress import ProgressLine
from adaptgap.runtime import user_code
from adaptgap.runtime.errors import LimitReached, Overdue
from adaptgap.runtime.limits import checkpoint, limits

_PERIOD = 0.25  # Seconds.
_GRACE = 4  # Periods that the work gets to notice a limit by itself.


@contextmanager
def supervised(time_limit: float | None = None, memory_limit: float | None = None) -> Iterator[None]:
    """Apply the limits and show progress. Ctrl-C leaves as KeyboardInterrupt, a limit as one of STOPS."""
    line = ProgressLine()
    late = 0  # For how many periods in a row a limit has been past.

    def look(frame: FrameType | None) -> None:
        """Stop code that never calls `checkpoint`, such as a user's claim or a sympy routine."""
        nonlocal late
        line.draw()
        # A user's code may catch a limit that it set itself, but not the command's.
        overdue = command.copy().run(_limit_reached)
        users = user_code.frames_under_way(frame) if overdue else []
        reached = overdue if users else _limit_reached()
        late = late + 1 if reached else 0
        if reached and late % _GRACE == 0:
            if not users:
                raise reached
            stop = Overdue(reached.reason)
            if late > _GRACE:  # It has been caught once already.
                _raise_at_next_line(stop, users)
            raise stop

    with limits(seconds=time_limit, gigabytes=memory_limit, progress=line.update), line, ExitStack() as undo:
        command = contextvars.copy_context()
        undo.callback(sys.settrace, sys.gettrace())
        undo.enter_context(_periodically(look))
        yield


def _limit_reached() -> LimitReached | None:
    try:
        checkpoint()
    except LimitReached as reached:
        return reached
    return None


def _raise_at_next_line(stop: Overdue, frames: list[FrameType]) -> None:
    """So even a bare `except:` in one of these frames is left, at the first line of its body."""

    def raise_again(frame: FrameType, event: str, argument: object) -> None:
        if event == "line":
            raise stop

    for frame in frames:
        frame.f_trace = raise_again
    sys.settrace(lambda *_: None)  # A frame's own trace function is called only while there is a global one.


def _periodically(action: Callable[[FrameType | None], None]) -> ExitStack:
    """Until the result is closed, interrupt the main thread once in every period, to call `action`."""
    undo = ExitStack()
    if threading.current_thread() is not threading.main_thread():
        return undo
    alarm = getattr(signal, "SIGALRM", signal.SIGABRT)  # Windows has only a few signals.
    undo.callback(signal.signal, alarm, signal.signal(alarm, lambda _, frame: action(frame)))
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
