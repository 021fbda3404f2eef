"""How any instance is simplified: one order of "simpler than", and passes that try bold steps first.

A pass yields arguments for `Instance.replace`. It need not care whether they are feasible, or simpler.
"""

import itertools
import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from random import Random
from typing import Any

from adaptgap.instances.spaces.space import Candidate, chances_in, nudged
from adaptgap.runtime.errors import InputError
from adaptgap.runtime.limits import checkpoint
from adaptgap.theory.model.copies import renumbered
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.model.items import Item, Outcome, Scenario
from adaptgap.theory.model.sets import Element
from adaptgap.theory.model.utility import Coverage, Totals

Change = dict[str, Any]
Changes = Iterator[Change]
_MOST_COST = 10**12
SCALES = (1, 2, 3, 4, 5, 6, 8, 10, 12, 16, 20, 25, 32, 50, 100, 200, 1000, 10**4, 10**6)


class Explicit(Candidate):
    """An instance as its own candidate. It can be simplified, but a mutation changes only a cost."""

    def __init__(self, x: Instance, costs: Sequence[Fraction] | None = None) -> None:
        self.x = x
        self.costs = costs  # Those that the space allows, if it lists them.
        self.items = self.size = len(x.items)

    def instance(self) -> Instance:
        return self.x

    def mutated(self, rng: Random) -> Candidate:
        item = rng.choice(self.x.items)
        cost = rng.choice(self.costs) if self.costs else nudged(rng, math.ceil(item.cost), _MOST_COST)
        return Explicit(self.x.replace(**_with_item(self.x, item, cost=cost), check=False), self.costs)

    def simpler(self) -> Sequence[Iterator[Candidate]]:
        structure = [fewer_items, fewer_elements, fewer_outcomes, fewer_scenarios]
        passes = [*structure, simpler_numbers, smaller_amounts, smaller_covers]
        return [*(self._changed(propose(self.x)) for propose in passes), self._changed(self._listed_costs())]

    def _listed_costs(self) -> Changes:
        for item, cost in itertools.product(self.x.items, self.costs or ()):
            yield _with_item(self.x, item, cost=cost)

    def _changed(self, proposals: Changes) -> Iterator[Candidate]:
        own = size(self.x)
        for changes in proposals:
            checkpoint()
            try:
                other = self.x.replace(**changes)
            except InputError:  # It is infeasible.
                continue
            if other.Q > 0 and size(other) < own:
                yield Explicit(other, self.costs)


def size(x: Instance) -> tuple[int, ...]:
    """Items, elements, outcomes, scenarios, the numbers' heights, and covers. Shrinking ends as it falls."""
    outcomes = [outcome for item in x.items for outcome in item.outcomes]
    weights = x.utility.weights.values() if isinstance(x.utility, Coverage) else ()
    amounts = [*(item.cost for item in x.items), *weights, *([] if x.goal is None else [x.goal])]
    heights = sum(p.denominator for p in chances_in(x)) + sum(
        a.numerator + a.denominator - 1 for a in amounts
    )
    covers = sum(len(outcome.covers) for outcome in outcomes)
    return len(x.items), len(x.universe), len(outcomes), len(x.scenarios or ()), heights, covers


def fewer_items(x: Instance) -> Changes:
    for kept in _without_some(x.items):
        yield _with_items(x, kept)
    yield from _with_lower_demand(x)
    # Another item may have to take over what the lost one was sure to cover.
    for lost, heir in itertools.permutations(x.items, 2):
        sure = frozenset.intersection(*(outcome.covers for outcome in lost.outcomes))
        for cost in dict.fromkeys([heir.cost + lost.cost, heir.cost] if sure else []):
            merged = replace(_with_covers(heir, sure.union), cost=cost)
            yield _with_items(x, [merged if item is heir else item for item in x.items if item is not lost])


def _with_lower_demand(x: Instance) -> Changes:
    """An item goes, and a demand falls by what it could add: a k-of-n function of one bit less."""
    f = x.utility
    if not isinstance(f, Totals):
        return
    for *_, last in x.kinds:
        rest = _with_items(x, x.items[:last] + x.items[last + 1 :])
        for row, amount in (pair for outcome in x.items[last].outcomes for pair in outcome.adds.items()):
            yield rest | {"utility": type(f)({**f.demands, row: max(f.demands[row] - amount, Fraction(0))})}


def fewer_elements(x: Instance) -> Changes:
    if not isinstance(x.utility, Coverage):
        return
    for kept in map(frozenset, _without_some(x.universe)):
        utility = Coverage({e: w for e, w in x.utility.weights.items() if e in kept})
        goal = x.goal if x.goal is not None and x.goal < utility.maximum(tuple(kept)) else None
        items = [_with_covers(item, kept.intersection) for item in x.items]
        yield {"items": items, "universe": kept, "utility": utility, "goal": goal}


def fewer_outcomes(x: Instance) -> Changes:
    for item in x.items:
        for lost, heir in itertools.permutations(item.outcomes, 2):
            kept = [outcome for outcome in item.outcomes if outcome is not lost]
            if x.scenarios is None:
                kept = [o.with_p((o.p or 0) + (lost.p or 0)) if o is heir else o for o in kept]
                yield _with_item(x, item, outcomes=kept)
                continue
            shown = {item.name: str(heir.name)}  # In the scenarios that showed the lost outcome.
            rows = [(s.p, dict(s.outcomes)) for s in x.scenarios]
            rows = [(p, row | shown if row[item.name] == lost.name else row) for p, row in rows]
            yield _with_item(x, item, outcomes=kept) | {"scenarios": _scenarios(rows)}


def fewer_scenarios(x: Instance) -> Changes:
    for kept in itertools.islice(_without_some(x.scenarios or ()), 200):
        if any(s.p for s in kept):
            yield {"scenarios": _scenarios((s.p, s.outcomes) for s in kept)}


def simpler_numbers(x: Instance) -> Changes:
    """Probabilities and costs at once first, as a witness is often tuned so that neither can move alone."""
    heights = size(x)[4]
    scales = [scale for scale in SCALES if scale < heights]
    for d, top in sorted(itertools.product(scales[:15], repeat=2), key=sum):
        for chances in _rounded_chances(x, d, x.items):
            yield {**chances, "items": _rescaled(chances.get("items", x.items), top)}
    for scale in scales:
        yield {"items": _rescaled(x.items, scale)}
        for some in [x.items, *([item] for item in x.items if x.independent and len(item.outcomes) > 1)]:
            yield from _rounded_chances(x, scale, some)


def smaller_amounts(x: Instance) -> Changes:
    for item in x.items:
        yield from (_with_item(x, item, cost=cost) for cost in lower_amounts(item.cost))
    if x.goal is not None:
        yield {"goal": None}
    if isinstance(x.utility, Coverage) and x.utility.weights:
        yield {"utility": Coverage()}
        for e, weight in x.utility.weights.items():
            for lower in lower_amounts(weight):
                weights = {**x.utility.weights, e: Fraction(lower)}
                yield {"utility": Coverage({e: w for e, w in weights.items() if w != 1})}


def smaller_covers(x: Instance) -> Changes:
    for item in x.items:
        for outcome in item.outcomes:
            for e in filter(outcome.covers.__contains__, x.universe):
                less = Outcome(outcome.p, outcome.covers - {e}, name=outcome.name)
                yield _with_item(x, item, outcomes=[less if o is outcome else o for o in item.outcomes])


def _without_some(things: Sequence[Any]) -> Iterator[list[Any]]:
    """The things without a run of them: a half, then a quarter, and at last each single one."""
    run = len(things) // 2
    while run:
        yield from ([*things[:start], *things[start + run :]] for start in range(0, len(things), run))
        run //= 2


def _with_items(x: Instance, items: Sequence[Item]) -> Change:
    if x.scenarios is None:
        return {"items": list(renumbered(items))}
    names = {item.name for item in items}
    rows = ((s.p, {name: o for name, o in s.outcomes.items() if name in names}) for s in x.scenarios)
    return {"items": items, "scenarios": _scenarios(rows)}


def _scenarios(rows: Iterable[tuple[Fraction, Mapping[str, str]]]) -> list[Scenario]:
    """Equal rows merged, and the probabilities rescaled to sum to 1."""
    merged: dict[tuple[tuple[str, str], ...], Fraction] = defaultdict(Fraction)
    for p, outcomes in rows:
        merged[tuple(sorted(outcomes.items()))] += p
    total = sum(merged.values())
    return [Scenario(p / total, dict(row)) for row, p in merged.items() if p]


def _with_item(x: Instance, item: Item, **changes: Any) -> Change:
    return {"items": [replace(item, **changes) if other is item else other for other in x.items]}


def _with_covers(item: Item, change: Callable[[frozenset[Element]], frozenset[Element]]) -> Item:
    outcomes = tuple(Outcome(o.p, change(o.covers), adds=o.adds, name=o.name) for o in item.outcomes)
    return replace(item, outcomes=outcomes)


def _rescaled(items: Sequence[Item], top: int) -> list[Item]:
    """A free item stays free, and no other becomes so."""
    largest = max(item.cost for item in items)
    return [replace(i, cost=Fraction(max(1, round(i.cost * top / largest)))) if i.cost else i for i in items]


def _rounded_chances(x: Instance, d: int, items: Sequence[Item]) -> Changes:
    """The scenarios, or else these items, with probabilities in multiples of 1/d."""
    if x.scenarios is not None:
        chances = _apportioned([s.p for s in x.scenarios], d)
        yield {"scenarios": _scenarios(zip(chances, (s.outcomes for s in x.scenarios), strict=True))}
        return

    def rounded(item: Item) -> Item:
        chances = _apportioned([o.p or Fraction(0) for o in item.outcomes], d)
        pairs = zip(item.outcomes, chances, strict=True)
        return replace(item, outcomes=tuple(o.with_p(p) for o, p in pairs if p))

    yield {"items": [rounded(item) if item in items else item for item in x.items]}


def _apportioned(chances: Sequence[Fraction], d: int) -> list[Fraction]:
    """The nearest multiples of 1/d that still sum to 1, by largest remainders."""
    shares = [math.floor(p * d) for p in chances]
    for k in sorted(range(len(shares)), key=lambda k: shares[k] - chances[k] * d)[: d - sum(shares)]:
        shares[k] += 1
    return [Fraction(share, d) for share in shares]


def lower_amounts(amount: Fraction | int) -> list[int]:
    """Positive whole numbers: 1, and then ever nearer to the amount."""
    whole = math.ceil(amount)
    return list(dict.fromkeys(max(1, whole - (whole >> k)) for k in range(whole.bit_length() + 1)))
