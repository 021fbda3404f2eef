"""Time and memory limits, and progress. Long loops call `checkpoint()`; `limits()` sets the terms."""

import functools
import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path

import psutil

from adaptgap.runtime.errors import InputError, LimitReached

Progress = Callable[[str, float | None, float | None], None]
"""Called with a label, the work done and the total. Either number may be unknown."""

SAFE_SHARE = 0.6
GIGABYTE = 10**9
_MEMORY_PERIOD = 0.05  # Seconds between two looks at the memory, each of which is a system call.


@dataclass
class Budget:
    deadline: float = math.inf  # On the clock `time.monotonic`.
    memory: float | None = None  # Bytes; None is the safe share.
    progress: Progress | None = None
    next_look: float = 0.0
    refusals: list[str] = field(default_factory=list)  # Each time that this memory limit was reached.


_budget: ContextVar[Budget] = ContextVar("budget")
_DEFAULT = Budget(next_look=time.monotonic() + 1)


def budget() -> Budget:
    return _budget.get(_DEFAULT)


@contextmanager
def limits(
    *, seconds: float | None = None, gigabytes: float | None = None, progress: Progress | None = None
) -> Iterator[None]:
    """Make all work inside raise LimitReached past these limits. An inner limit never loosens an outer one.

    The memory limit is on the whole process, and is by default 60% of the machine's, or of its control
    group's if that is less. Work notices a limit within a fraction of a second, at a negligible cost.

    >>> with ag.limits(seconds=60, gigabytes=2):
    ...     ag.solve(ag.families.example_4_1(3)).cost
    Fraction(2, 1)
    """
    for name, value in (("time", seconds), ("memory", gigabytes)):
        if value is not None and not value >= 0:
            raise InputError(f"the {name} limit is {value}", "Give a positive number.")
    outer = budget()
    now = time.monotonic()
    deadline = outer.deadline if seconds is None else min(outer.deadline, now + seconds)
    memory = outer.memory
    if gigabytes is not None:
        memory = min(gigabytes * GIGABYTE, math.inf if memory is None else memory)
    refusals = outer.refusals if memory == outer.memory else []
    token = _budget.set(Budget(deadline, memory, progress or outer.progress, now + _MEMORY_PERIOD, refusals))
    try:
        yield
    finally:
        _budget.reset(token)


def checkpoint() -> None:
    """Raise LimitReached if a limit has passed. Cheap enough for an inner loop."""
    current = budget()
    now = time.monotonic()
    if now >= current.deadline:
        raise LimitReached("the time limit was reached (raise it with `seconds=`)")
    if now >= current.next_look:
        reserve(0)
        current.next_look = now + _MEMORY_PERIOD


def reserve(size: int) -> None:
    """Raise LimitReached unless `size` more bytes fit."""
    if size > memory_left():
        raise out_of_memory()


def out_of_memory() -> LimitReached:
    limit = memory_limit() / GIGABYTE
    reason = f"the work needs more than the memory limit of {limit:.3g} GB (raise it with `gigabytes=`)"
    budget().refusals.append(reason)
    return LimitReached(reason)


def seconds_left() -> float:
    return budget().deadline - time.monotonic()


def memory_limit() -> float:
    memory = budget().memory
    return SAFE_SHARE * _machine_memory() if memory is None else memory


def memory_left() -> float:
    return memory_limit() - psutil.Process().memory_info().rss


def report(label: str, done: float | None = None, total: float | None = None) -> None:
    """Tell whoever is listening how far the work has come."""
    if listener := budget().progress:
        listener(label, done, total)


@functools.cache
def _machine_memory() -> int:
    """A container or a cluster's job is killed at its own limit, which may be far below the machine's."""
    return min([psutil.virtual_memory().total, *_cgroup_limits(Path("/"))])


def _cgroup_limits(root: Path) -> Iterator[int]:
    """The memory limits of this process's control groups, of version 1 or 2, and of all their ancestors."""
    lines = ["0::/", "1:memory:/"]  # In a container, the top of the hierarchy is its own group.
    with suppress(OSError):
        lines += (root / "proc/self/cgroup").read_text(errors="surrogateescape").splitlines()
    for line in lines:
        controllers, _, path = line.partition(":")[2].partition(":")
        if controllers and "memory" not in controllers.split(","):
            continue
        group = Path(path.lstrip("/"))
        name = "memory.limit_in_bytes" if controllers else "memory.max"
        for folder in (group, *group.parents):
            with suppress(OSError, ValueError):  # No limit is a missing file, or the word "max".
                yield int((root / "sys/fs/cgroup" / controllers / folder / name).read_text())
