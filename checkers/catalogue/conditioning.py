"""Events, as lists of whole realizations, and what the optimal policy costs given one."""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from adaptgap.runtime.limits import checkpoint
from adaptgap.theory.algorithms.distributions import ExactDistribution
from adaptgap.theory.algorithms.scaling import scaled
from adaptgap.theory.algorithms.selection import cost_of
from adaptgap.theory.model.cache import per_instance
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.model.sets import braces, members
from adaptgap.theory.model.state import State, in_words
from adaptgap.theory.solvers.solve import solve


class Realization(NamedTuple):
    p: Fraction
    outcomes: tuple[int, ...]
    cost: Fraction  # What the optimal policy pays under it.


Event = list[Realization]


@per_instance
def realizations(x: Instance) -> Event:
    """The sure event, for independent items."""
    policy = solve(x).policy
    found = []
    for row in itertools.product(*x.chances):
        checkpoint()
        outcomes = tuple(o for o, _ in row)
        taken = policy.run({item.name: o for item, o in zip(x.items, outcomes, strict=True)})
        p = math.prod((p for _, p in row), start=Fraction(1))
        found.append(Realization(p, outcomes, cost_of(x, map(x.index, taken))))
    return found


def chance(event: Event) -> Fraction:
    return sum((each.p for each in event), Fraction(0))


def opt_given(event: Event) -> Fraction:
    return sum(each.p * each.cost for each in event) / chance(event)


def by_outcomes(x: Instance, event: Event, S: int) -> dict[State, Event]:
    """The event, split by X_S. Each part is filed under the state that remembers those outcomes."""
    items = list(members(S))
    parts = defaultdict(list)
    for each in event:
        parts[tuple(each.outcomes[i] for i in items)].append(each)
    found = {}
    for outcomes, part in parts.items():
        checkpoint()
        state = State.start(x, remember=True)
        for i, o in zip(items, outcomes, strict=True):
            state = state.given(i, o)
        found[state] = part
    return found


def distribution_on(x: Instance, event: Event, S: int) -> ExactDistribution:
    weights: dict[tuple[object, int], Fraction] = defaultdict(Fraction)
    for state, part in by_outcomes(x, event, S).items():
        weights[state.cover, state.alive] += chance(part)
    return ExactDistribution(scaled(x), S, weights)


EVENTS = "the events that fix one outcome in S, that fix all of them, or that bound the deficit from below"


def events(x: Instance) -> Iterator[tuple[str, int, Event]]:
    """For every set S, each of the possible `EVENTS` once: its place in words, S, and the event."""
    everything = realizations(x)
    for S in range(1 << len(x.items)):
        parts = by_outcomes(x, everything, S)
        deficits = sorted({state.deficit for state in parts})
        states_of = defaultdict(list)
        for state in parts:
            seen = state.history or ()
            for fixed in dict.fromkeys([seen, *((pair,) for pair in seen)]):
                states_of[fixed].append(state)
        found = {tuple(states): f"the outcomes [{in_words(x, fixed)}]" for fixed, states in states_of.items()}
        for least in deficits:
            found[tuple(state for state in parts if state.deficit >= least)] = f"a deficit of {least} or more"
        for states, words in found.items():
            yield f"at S = {named(x, S)} and given {words}, ", S, [each for s in states for each in parts[s]]


def named(x: Instance, S: int) -> str:
    return braces(x.items[i].name for i in members(S))
