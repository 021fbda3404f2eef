"""Tables that are worked out from an instance, and kept for as long as the instance is.

The module that needs a table declares it, and no other code can reach it by a key:

    @per_instance
    def masks_of(x: Instance) -> Masks:
        return Masks(x)

A table saves time and nothing else: an answer must be the same without it. So it never carries a message
from one part of the program to another. Copies of an instance, and other processes, start with no tables.
"""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import TYPE_CHECKING, Generic, TypeVar, cast

if TYPE_CHECKING:
    from adaptgap.theory.model.instance import Instance

T = TypeVar("T")


class PerInstance(Generic[T]):
    """A function of an instance that is called once for each. Its result may be a table to fill later."""

    def __init__(self, make: Callable[[Instance], T]) -> None:
        self._make = make
        functools.update_wrapper(self, make, updated=())

    def __call__(self, x: Instance) -> T:
        tables = x._tables
        if self not in tables:
            tables[self] = self._make(x)
        return cast(T, tables[self])

    def is_made(self, x: Instance) -> bool:
        """Whether a call would cost nothing."""
        return self in x._tables


per_instance = PerInstance
