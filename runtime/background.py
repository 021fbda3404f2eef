"""Run compiled work so that limits and Ctrl-C always get through.

Compiled code cannot see Ctrl-C, and neither can the compiler for seconds at a time. So the work runs in
a second thread, while the caller's thread watches the limits and can always leave.
"""

import contextvars
import threading
from array import array
from collections.abc import Callable
from typing import Any, TypeVar

from adaptgap.runtime.limits import budget, checkpoint, limits, report

T = TypeVar("T")

STOP, DONE, TOTAL = range(3)
"""The places in `signals`. The watching thread sets STOP, and the work counts DONE up to TOTAL."""

_PERIOD = 0.03  # Seconds between two looks at the limits.
_GRACE = 0.3  # Seconds that stopped work gets to end. A compiler that takes longer is left behind.


def new_signals() -> Any:
    """Three integers that both threads see. `np.frombuffer(signals, np.int64)` hands them to a kernel."""
    return array("q", [0, 0, 0])


def in_background(work: Callable[[], T], signals: Any, label: str) -> T:
    """The result of `work()`. Its kernels must return soon after `signals[STOP]` is set.

    From then on `checkpoint()` raises in the work's thread, so call that before using a kernel's result.
    After any exception, drop the signals and all that the work could write to: it may be half filled.
    """
    outcome: dict[str, Any] = {}

    def run() -> None:
        try:
            outcome["result"] = work()
        except BaseException as error:
            outcome["error"] = error

    with limits():  # A budget of the work's own, so that ending it leaves the caller's alone.
        thread = threading.Thread(target=contextvars.copy_context().run, args=(run,), daemon=True)
        try:
            thread.start()
            thread.join(_PERIOD)
            while not outcome:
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
    if "error" in outcome:
        raise outcome.pop("error")  # Its traceback holds `outcome`, and a cycle would keep the tables alive.
    return outcome["result"]
