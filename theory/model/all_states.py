"""`states`: every state of an instance, for a lemma about all of them."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, NamedTuple, TypeVar

from adaptgap.runtime.limits import checkpoint
from adaptgap.theory.model.instance import Instance, require_instance
from adaptgap.theory.model.state import State

T = TypeVar("T")


class _Listing(NamedTuple):
    x: Instance
    only: Sequence[Hashable] | None
    met: dict[Hashable, Any]


_listing: ContextVar[_Listing | None] = ContextVar("listing", default=None)


def states(x: Instance) -> list[State]:
    """The reachable states that miss the goal: one for each set of items and their possible outcomes.

    Those with fewer items come first, and `seen` is in the instance's order. With m items of k outcomes
    there are up to (k + 1)^m. If a claim that uses them is refuted, its verdict names the failing state.

    >>> [list(state.seen) for state in ag.states(ag.families.example_4_1(2))]
    [[], ['X'], ['X'], ['e1'], ['e2'], ['X', 'e2'], ['X', 'e1']]
    """
    require_instance(x)
    start = State.start(x, remember=True)
    found = [] if start.done else [start]
    # f is monotone, so every part of a state that misses the goal does too. Items can so be added in order.
    for state in found:
        checkpoint()
        for i in range(state.used.bit_length(), len(x.items)):
            found += [later for _, _, later in state.branches(i) if not later.done]
    return list(listed(x, found, key=lambda state: state.history))


@contextmanager
def listing(x: Instance, only: Sequence[Hashable] | None = None) -> Iterator[dict[Hashable, Any]]:
    """Collect the states and nodes of x that are listed inside, by their keys. Or list `only` some."""
    current = _Listing(x, only, {})
    token = _listing.set(current)
    try:
        yield current.met
    finally:
        _listing.reset(token)


def listed(x: Instance, members: Iterable[T], key: Callable[[T], Hashable]) -> Iterable[T]:
    """The members, unless a refuted lemma is being run again on fewer, to find where it fails."""
    current = _listing.get()
    if current is None or current.x is not x:
        return members
    if current.only is None:
        return (_noted(member, key(member), current.met) for member in members)
    wanted = set(current.only)
    found: dict[Hashable, T] = {}
    for member in members:
        if len(found) == len(wanted):
            break
        if key(member) in wanted:
            found[key(member)] = member
    return [found[each] for each in current.only if each in found]


def _noted(member: T, key: Hashable, met: dict[Hashable, Any]) -> T:
    met.setdefault(key, member)
    return member
