"""Adaptive submodularity: seeing more never raises an item's conditional expected gain."""

import functools
from collections import deque
from dataclasses import dataclass
from fractions import Fraction

from adaptgap.theory.errors import quoted
from adaptgap.theory.limits import checkpoint
from adaptgap.theory.model.instance import Instance, State
from adaptgap.theory.model.policy import Seen, history
from adaptgap.theory.model.utility import Demands
from adaptgap.theory.numbers import text

__all__ = ["Violation", "violation"]


@dataclass(frozen=True)
class Violation:
    """The gain of `item` rises from `before` to `after` with the last observation of `seen`."""

    instance: Instance
    item: str
    seen: Seen  # Pairs of indices (item, outcome).
    before: Fraction
    after: Fraction

    def __str__(self) -> str:
        earlier, last = (history(self.instance, part) for part in (self.seen[:-1], self.seen[-1:]))
        return (
            f"item {quoted(self.item)} gains {text(self.before)} after [{earlier}], "
            f"but {text(self.after)} once [{last}] is seen as well"
        )


def violation(x: Instance) -> Violation | None:
    """A violation with the fewest observations, or None if the instance is adaptive submodular.

    Single observations are enough, as longer ones are chains of them. Independent items need no search.
    """
    if x.independent:
        return None
    # A set that is covered twice is covered once, so the items used add nothing to a state. Amounts differ.
    by_sets = not isinstance(x.utility, Demands)

    def key(state: State) -> State:
        return state._replace(used=0) if by_sets else state

    @functools.cache
    def gains(state: State) -> dict[int, Fraction]:
        checkpoint()
        return {i: x.gain(state, i) for i in x.unused(state)}

    queue: deque[tuple[State, Seen]] = deque([(x.start, ())])
    met = {key(x.start)}
    while queue:
        state, seen = queue.popleft()
        before = gains(key(state))
        for j in x.unused(state):
            checkpoint()
            for _, o, later in x.branches(state, j):
                if x.done(later):
                    continue
                for i, gain in gains(key(later)).items():
                    if gain > before[i]:
                        return Violation(x, x.items[i].name, (*seen, (j, o)), before[i], gain)
                if key(later) not in met:
                    met.add(key(later))
                    queue.append((later, (*seen, (j, o))))
    return None
