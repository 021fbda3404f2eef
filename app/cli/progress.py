"""One line on standard error: redrawn on a terminal, and printed now and then into a log."""

import math
import sys
import time
from contextlib import ExitStack, suppress
from typing import TYPE_CHECKING

from adaptgap.cli import streams
from adaptgap.runtime.errors import printable
from adaptgap.runtime.lazy import lazy

if TYPE_CHECKING:
    import rich.console as rich_console
    import rich.progress as rich_progress
else:
    rich_console = lazy("rich.console")
    rich_progress = lazy("rich.progress")


class ProgressLine(ExitStack):
    """The work calls `update` at its own pace, and a clock calls `draw`, so the line is never stale."""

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
