"""Adaptive submodularity: seeing more never raises an item's conditional expected gain."""

import functools
from collections import deque
from collections.abc import Hashable
from dataclasses import dataclass
from fractions import Fraction

from adaptgap.runtime.errors import quoted
from adaptgap.runtime.limits import checkpoint
from adaptgap.runtime.numbers import common_denominator, text
from adaptgap.theory.algorithms.scaling import Exact, scaled
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.model.items import SUCCESS
from adaptgap.theory.model.state import History, State, in_words
from adaptgap.theory.model.utility import Totals

__all__ = ["Violation", "violation"]


@dataclass(frozen=True)
class Violation:
    """The gain of `item` rises from `before` to `after` with the last observation of `seen`."""

    instance: Instance
    item: str
    seen: History  # Pairs of indices (item, outcome).
    before: Fraction
    after: Fraction

    def __str__(self) -> str:
        earlier, last = (in_words(self.instance, part) for part in (self.seen[:-1], self.seen[-1:]))
        return (
            f"item {quoted(self.item)} gains {text(self.before)} after [{earlier}], "
            f"but {text(self.after)} once [{last}] is seen as well"
        )


def violation(x: Instance) -> Violation | None:
    """A violation with few observations, or None if the instance is adaptive submodular.

    Single observations are enough, as longer ones are chains of them. Independent items need no search,
    and nor do hidden bits at Q = 1. Otherwise the work is linear in the number of states.

    >>> violation(ag.families.example_4_1(3)) is None
    True
    """
    if x.bits is not None and finishes_or_fails(x):
        return None
    x = x.expanded()
    start = State.start(x, remember=True)
    if x.independent or start.done:
        return None
    gains = _Gains(x)
    queue = deque([start])
    met = {_key(start)}
    while queue:
        state = queue.popleft()
        mass, before, successors = gains.at(state)
        for later in successors:
            later_mass, after, _ = gains.at(later)
            for i, gain in after.items():
                if gain * mass > before.get(i, 0) * later_mass:
                    rise = (state.gain(x.items[i].name), later.expected_gain(i))
                    return Violation(x, x.items[i].name, later.history or (), *rise)
            if _key(later) not in met:
                met.add(_key(later))
                queue.append(later)
    return None


def finishes_or_fails(x: Instance) -> bool:
    """Whether each outcome reaches the goal or adds nothing. With bits, that makes x adaptive submodular.

    A watching item must finish when it succeeds. Otherwise it would be a hint that some bit is 1.
    """
    for item, covers, chances in zip(x.items, x.covers, x.chances, strict=True):
        for o, _ in chances:
            allowed = (x.Q,) if item.watches is not None and o == SUCCESS else (0, x.Q)
            if x.f(covers[o]) not in allowed:
                return False
    return True


class _Gains:
    """`State.expected_gain` in integers, which is several times faster on thousands of scenarios."""

    def __init__(self, x: Instance) -> None:
        unit = common_denominator(scenario.p for scenario in x.scenarios or ())
        self._mass = functools.cache(lambda alive: int(x.mass(alive) * unit))
        self._deficit = scaled(x).deficit
        self._known: dict[Hashable, tuple[int, dict[int, Exact], list[State]]] = {}

    def _successors(self, state: State) -> list[tuple[int, State]]:
        """The possible states that are one item further and short of the goal, each after its item."""
        steps = [(i, state.given(i, o)) for i in state.remaining() for o, _ in state.instance.chances[i]]
        return [(i, later) for i, later in steps if later.alive and self._deficit(later.cover)]

    def at(self, state: State) -> tuple[int, dict[int, Exact], list[State]]:
        """The state's mass, each item's gain times that mass, and the states that can come next."""
        key = _key(state)
        if key not in self._known:
            checkpoint()
            mass = self._mass(state.alive)
            # A gain is the deficit now, less what is expected to stay.
            gains = dict.fromkeys(state.remaining(), mass * self._deficit(state.cover))
            successors = self._successors(state)
            for i, later in successors:
                gains[i] -= self._mass(later.alive) * self._deficit(later.cover)
            self._known[key] = (mass, gains, [later for _, later in successors])
        return self._known[key]


def _key(state: State) -> Hashable:
    """Equal for two states in which all items have the same gains.

    An item that only one of them has used is known and covered in both, so it gains nothing more. That
    fails for demands, where the same amounts can be added again.
    """
    used = state.used if isinstance(state.instance.utility, Totals) else 0
    return used, state.cover, state.alive
