"""Limits and a progress line around a long command."""

import _thread
import contextvars
import math
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from traceback import walk_stack
from types import FrameType
from typing import TYPE_CHECKING

from adaptgap.cli import streams
from adaptgap.runtime import user_code
from adaptgap.runtime.errors import LimitReached, Overdue, printable
from adaptgap.runtime.lazy import lazy
from adaptgap.runtime.limits import checkpoint, limits

if TYPE_CHECKING:
    import rich.console as rich_console
    import rich.progress as rich_progress
else:
    rich_console = lazy("rich.console")
    rich_progress = lazy("rich.progress")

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
            if not users and _is_importing(frame):
                return  # A library that is left half imported fails at its next use.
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


def _is_importing(frame: FrameType | None) -> bool:
    return any(each.f_code.co_filename.startswith("<frozen importlib") for each, _ in walk_stack(frame))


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


class ProgressLine(ExitStack):
    """One line on standard error: redrawn on a terminal, and printed now and then into a log.

    The work calls `update` at its own pace, and a clock calls `draw`, so the line is never stale.
    """

    def __init__(self) -> None:
        super().__init__()
        self.started = time.monotonic()
        self.counted = -math.inf  # When a total was last reported.
        self.terminal = sys.stderr.isatty()
        self.due = self.started + (0.5 if self.terminal else 2)
        self.latest: tuple[str, float, float | None] | None = None
        self.bar: rich_progress.Progress | None = None

    def update(self, label: str, done: float | None, total: float | None) -> None:
        now = time.monotonic()
        # A job that knows its total says more than the many small solves inside it, once it has done a part.
        if done and total:
            self.counted = now
        elif now < self.counted + 5:
            return
        self.latest = (label, done or 0, total if done else None)
        # rich is loaded here, as `draw` may run in a signal handler, in the middle of another import.
        if self.terminal and self.bar is None and now >= self.due:
            with suppress(OSError):  # The terminal may have gone.
                self.bar = self.enter_context(_new_bar())

    def draw(self) -> None:
        now = time.monotonic()
        if self.latest is None or now < self.due:
            return
        label, done, total = self.latest
        count = (f" {done:,.0f}" if done else "") + (f" of {total:,.0f}" if total else "")
        words = streams.plain(f"[{now - self.started:.0f} s] {printable(label)}{count}", sys.stderr)
        with suppress(OSError, RuntimeError):  # The latter, if the signal came in the middle of a write.
            if self.bar is not None:
                [task] = self.bar.task_ids
                self.bar.update(task, description=words, completed=done, total=total or math.inf)
                self.bar.refresh()
            elif not self.terminal:
                self.due = now + 5
                streams.tell(words)


def _new_bar() -> "rich_progress.Progress":
    bar = rich_progress.Progress(
        rich_progress.TextColumn("{task.description}", markup=False),
        rich_progress.BarColumn(bar_width=20),
        console=rich_console.Console(stderr=True),
        auto_refresh=False,  # That would take a thread, which keeps workers from being forked.
        transient=True,
        redirect_stdout=False,
        redirect_stderr=False,
    )
    bar.add_task("")
    return bar
