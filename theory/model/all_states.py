"""`states`: every state of an instance, for a lemma about all of them."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar

from adaptgap.runtime.errors import InputError, quoted
from adaptgap.runtime.limits import checkpoint
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.model.state import State

_listed: ContextVar[tuple[Instance, Sequence[State]] | None] = ContextVar("listed", default=None)


def states(x: Instance) -> list[State]:
    """The reachable states that miss the goal: one for each set of items and their possible outcomes.

    Those with fewer items come first, and `seen` is in the instance's order. With m items of k outcomes
    there are up to (k + 1)^m. If a claim that uses them is refuted, its verdict names the failing state.

    >>> [list(state.seen) for state in ag.states(ag.families.example_4_1(2))]
    [[], ['X'], ['X'], ['e1'], ['e2'], ['X', 'e2'], ['X', 'e1']]
    """
    if not isinstance(x, Instance):
        raise InputError(f"{quoted(x)} is not an instance", "Read a file with `load` first.")
    only = _listed.get()
    if only is not None and only[0] is x:
        return list(only[1])
    start = State.start(x, remember=True)
    found = [] if start.done else [start]
    # f is monotone, so every part of a state that misses the goal does too. Items can so be added in order.
    for state in found:
        checkpoint()
        for i in range(state.used.bit_length(), len(x.items)):
            found += [later for _, _, later in state.branches(i) if not later.done]
    x.memo["states were listed"] = True
    return found


@contextmanager
def listing_only(x: Instance, some: Sequence[State]) -> Iterator[None]:
    """Inside, `states(x)` gives just these."""
    token = _listed.set((x, some))
    try:
        yield
    finally:
        _listed.reset(token)
