"""When a process should load compiled code: once it has lost as much time without it as the loading takes.

So work of any length takes at most one loading time longer than if its length had been known at the start.
"""

from collections.abc import Hashable

from adaptgap.runtime.limits import seconds_left

_MARGIN = 10  # On a new machine, code must be compiled, and that takes about so many times its loading.


class Loading:
    """This process's account for some code. The code may have parts, each compiled at its first use."""

    def __init__(self, seconds: float) -> None:
        self.seconds = seconds
        self.lost = 0.0  # Seconds that the code would have saved so far.
        self.loaded: set[Hashable] = set()

    def price(self, part: Hashable) -> float:
        """The seconds that the next piece of work must save, to be worth this part of the code."""
        if part in self.loaded:
            return 0.0
        if seconds_left() < _MARGIN * self.seconds:  # Earlier work must not make this miss its limit.
            return self.seconds
        return 0.0 if self.loaded else max(self.seconds - self.lost, 0.0)
