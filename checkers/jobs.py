"""One part of a job of many solves, such as a census, a sweep or a hunt."""

from collections.abc import Callable
from typing import TypeVar

from adaptgap.runtime.limits import limits
from adaptgap.theory.solvers.choice import many_solves

T = TypeVar("T")


def without_progress(function: Callable[..., T], *arguments: object) -> T:
    """Call it as a part of a job, whose progress its own reports would hide."""
    with limits(progress=lambda *_: None), many_solves():
        return function(*arguments)
