"""A count of exact work. It decides what is within reach, so the answer does not depend on a clock."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from adaptgap.runtime.limits import checkpoint

_left: ContextVar[float] = ContextVar("steps left", default=math.inf)


class OutOfReach(Exception):
    """The steps that `allowance` granted are used up."""


@contextmanager
def allowance(steps: float) -> Iterator[None]:
    token = _left.set(steps)
    try:
        yield
    finally:
        _left.reset(token)


def spend(steps: int) -> None:
    checkpoint()
    left = _left.get()
    if left < math.inf:
        if steps > left:
            raise OutOfReach
        _left.set(left - steps)
