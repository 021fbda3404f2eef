"""Does every realization reach the goal?

With a goal below the maximum this is NP-hard, so the search for a bad realization has a step limit.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, reduce
from itertools import accumulate

from adaptgap.runtime.errors import Infeasible, InputError, listed, notice
from adaptgap.runtime.limits import checkpoint
from adaptgap.runtime.numbers import common_denominator, text
from adaptgap.theory.model.items import Item, Outcome, Realization
from adaptgap.theory.model.sets import Element, braces
from adaptgap.theory.model.utility import AnyDemand, Cover, Coverage, Totals, Utility, describe

MAX_STEPS = 200_000
REMEDY = "Add an item that is sure to finish the job, lower the goal, or pass `backstop=True`."


def dead_end() -> InputError:
    """What a solver raises on an infeasible instance that was too large to check."""
    return Infeasible("the instance is infeasible: some realization of all items misses the goal", REMEDY)


@dataclass
class Feasibility:
    """The parts of an instance that decide whether it is feasible."""

    items: Sequence[Item]
    f: Utility
    universe: Sequence[Element]
    Q: Fraction

    def require(self, scenarios: Iterable[Realization] | None) -> None:
        """Refuse an infeasible instance, showing a realization that misses the goal."""
        failing = self._failing_choices() if scenarios is None else self._failing_scenarios(scenarios)
        for realization in failing:
            outcomes = self._outcomes(realization)
            value, lacking = self._worth(outcomes)
            # Items with a sole outcome explain nothing, so they come last.
            pairs = list(zip(self.items, outcomes, strict=True))
            pairs.sort(key=lambda pair: len(pair[0].outcomes) == 1)
            shown = [f"{item.name} → {describe(o, self.f, self.universe)}" for item, o in pairs[:200]]
            raise Infeasible(
                f"the instance is infeasible: the realization [{listed(shown, 20)}] reaches {text(value)}, "
                f"below the goal {text(self.Q)}, and falls short on {braces(lacking)}",
                f'{REMEDY} Only questions about a budget admit it, if "must_cover" is false.',
            )

    def _outcomes(self, realization: Realization) -> list[Outcome]:
        return [item.outcomes[o] for item, o in zip(self.items, realization, strict=True)]

    def _worth(self, outcomes: Sequence[Outcome]) -> tuple[Fraction, list[Element]]:
        """f of these outcomes, and what they lack. It works on sets, in time linear in the outcomes."""
        f = self.f
        if isinstance(f, Totals):
            left = defaultdict(Fraction, f.demands)
            for outcome in outcomes:
                for row, amount in outcome.adds.items():
                    left[row] -= amount
            rows = [row for row in self.universe if left[row] > 0]
            totals = [d - max(left[row], Fraction(0)) for row, d in f.demands.items()]
            return f.value(list(f.demands.values()), totals), rows
        covered = frozenset().union(*(outcome.covers for outcome in outcomes))
        lacking = [e for e in self.universe if e not in covered]
        if isinstance(f, Coverage):
            lacking = [e for e in lacking if f.weight(e)]
            return f.maximum(self.universe) - sum(map(f.weight, lacking)), lacking
        return f(covered), lacking

    def _failing_scenarios(self, scenarios: Iterable[Realization]) -> Iterator[Realization]:
        empty, of, join, value = self.f.on(self.universe)
        covers = [list(map(of, item.outcomes)) for item in self.items]
        value = cache(value)  # Most scenarios end in the same cover.
        for realization in scenarios:
            checkpoint()
            if value(reduce(join, (covers[i][o] for i, o in enumerate(realization)), empty)) < self.Q:
                yield realization

    def _failing_choices(self) -> list[Realization]:
        """A realization of independent items that misses the goal, if one is found."""
        possible = [{o: out for o, out in enumerate(item.outcomes) if out.p} for item in self.items]
        sure = [_common_part(list(outcomes.values())) for outcomes in possible]
        value, lacking = self._worth(sure)
        if value >= self.Q or (isinstance(self.f, AnyDemand) and _some_row_fills(self.f, possible)):
            return []
        # Every item can avoid an element that no item is sure of. With no goal, that settles it.
        avoiding = tuple(_avoiding(lacking[0], outcomes) for outcomes in possible)
        if self._worth(self._outcomes(avoiding))[0] < self.Q:
            return [avoiding]
        return self._search(possible, sure)

    def _search(self, possible: Sequence[dict[int, Outcome]], sure: Sequence[Outcome]) -> list[Realization]:
        """Depth first through the outcomes, giving up a branch once the later items are sure to finish it."""
        empty, of, join, value = self.f.on(self.universe)
        value = cache(value)
        # A step on a wide universe is slower, and one on demands far slower, so fewer are allowed.
        width = len(self.universe) * (100 if isinstance(self.f, Totals) else 1)
        steps = MAX_STEPS * 1000 // (1000 + width)
        if sum(map(len, possible)) <= steps:
            covers = [{o: of(outcome) for o, outcome in outcomes.items()} for outcomes in possible]
            sure_from = list(accumulate(map(of, sure[::-1]), join, initial=empty))[::-1]
            stack: list[tuple[Cover, Realization]] = [(empty, ())]
            met = set()
            while stack and steps > 0:
                checkpoint()
                cover, chosen = stack.pop()
                i = len(chosen)
                steps -= 1 + i // 200  # Copying a long tuple counts too.
                if (i, cover) in met or value(join(cover, sure_from[i])) >= self.Q:
                    continue
                if i == len(self.items):
                    return [chosen]
                met.add((i, cover))
                longer = [(join(cover, more), (*chosen, o)) for o, more in covers[i].items()]
                stack += sorted(longer, key=lambda pair: -value(pair[0]))  # The poorest is tried first.
            if not stack:
                return []
        notice("It was not checked that every realization reaches the goal: there are too many to try.")
        return []


def _some_row_fills(f: AnyDemand, possible: Sequence[dict[int, Outcome]]) -> bool:
    """The pigeonhole principle: the items add more in all than the rows can hold with no demand met."""
    amounts = (a for outcomes in possible for outcome in outcomes.values() for a in outcome.adds.values())
    step = Fraction(1, common_denominator(amounts))  # Every total is a multiple of it.
    room = sum((math.ceil(demand / step) - 1) * step for demand in f.demands.values())
    return sum(min(sum(o.adds.values()) for o in outcomes.values()) for outcomes in possible) > room


def _avoiding(e: Element, outcomes: dict[int, Outcome]) -> int:
    """The outcome that does the least for this element or row."""
    return min(outcomes, key=lambda o: (e in outcomes[o].covers, outcomes[o].adds.get(e, 0)))


def _common_part(outcomes: Sequence[Outcome]) -> Outcome:
    """What all these outcomes give."""
    if len(outcomes) == 1:
        return outcomes[0]
    rows = min((o.adds for o in outcomes), key=len)
    adds = {row: min(o.adds.get(row, 0) for o in outcomes) for row in rows}
    return Outcome(None, frozenset.intersection(*(o.covers for o in outcomes)), adds=adds)
