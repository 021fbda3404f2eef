"""A structure: an instance whose costs or probabilities are variables."""

import itertools
import random
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property

from flint import fmpq, fmpq_mpoly_ctx

from adaptgap.checkers.all_numbers.conditions import Point
from adaptgap.checkers.all_numbers.unknowns import Comparer, Ratio
from adaptgap.runtime.rationals import as_fraction
from adaptgap.theory.model.copies import stem
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.model.items import Item, Scenario

_SAMPLES = 24


class SymbolicInstance(Instance):
    """Its numbers may be unknowns, which have no hash. So it is equal only to itself."""

    symbolic = True
    __eq__ = object.__eq__
    __hash__ = object.__hash__


class Structure:
    """The variables are the odds of each distribution, and then the costs. What cannot happen stays so.

    The items at the positions `free` cost 0. With `spare`, a last variable stands for nothing in x.
    """

    def __init__(
        self, x: Instance, costs: bool, probabilities: bool, free: Collection[int] = (), spare: bool = False
    ) -> None:
        self.x = x
        self.any_costs = costs
        self.free = free
        self.names: list[str] = []
        self.distributions: dict[tuple[str, str], range] = {}  # The variables of each, by its owner.
        for owner, law in _laws(x) if probabilities else ():
            size = sum(p > 0 for p in law) - 1
            if size and owner not in self.distributions:
                self.distributions[owner] = range(len(self.names), len(self.names) + size)
                self.names += [f"odds{len(self.distributions)}_{o + 1}" for o in range(size)]
        self.odds = len(self.names)
        self.names += [f"cost{i + 1}" for i in range(len(x.items) if costs else 0)]
        self.names += ["spare"] if spare else []
        self.ring = fmpq_mpoly_ctx.get(tuple(self.names), "lex")

    def at(self, point: Point) -> Instance:
        """The ordinary instance at these values. It is as feasible as the first, having its outcomes."""
        return self._with_numbers([as_fraction(value) for value in point], Instance)

    def symbolic(self, run: Comparer) -> Instance:
        """The instance whose numbers are the variables."""
        one = self.ring.constant(1)
        return self._with_numbers(
            [Ratio(variable, one, run) for variable in self.ring.gens()], SymbolicInstance
        )

    def _with_numbers(self, values: Sequence[Fraction], kind: type[Instance]) -> Instance:
        def law(owner: tuple[str, str], given: Sequence[Fraction]) -> Sequence[Fraction]:
            if owner not in self.distributions:
                return given
            weights = [*(values[v] for v in self.distributions[owner]), Fraction(1)]
            total = sum(weights)
            shares = (weight / total for weight in weights)
            return [next(shares) if p else p for p in given]

        x = self.x
        laws = {owner: law(owner, given) for owner, given in dict(_laws(x)).items()}
        costs = values[self.odds :] if self.any_costs else [item.cost for item in x.items]
        costs = [Fraction(0) if i in self.free else costs[i] for i in range(len(x.items))]
        items = [_item(item, cost, laws.get(_owner(item))) for item, cost in zip(x.items, costs, strict=True)]
        bits = None if x.bits is None else {name: laws["bit", name][0] for name in x.bits}
        scenarios = None
        if _SCENARIOS in laws:
            pairs = zip(laws[_SCENARIOS], x.scenarios or (), strict=True)
            scenarios = [Scenario(p, scenario.outcomes) for p, scenario in pairs]
        return kind(
            items,
            utility=x.utility,
            goal=x.goal,
            universe=x.universe,
            scenarios=scenarios,
            name=x.name,
            bits=bits,
            check=False,
        )

    @cached_property
    def samples(self) -> list[Point]:
        """Seeded points, from all alike to far apart."""
        rng = random.Random(0)
        sizes = itertools.islice(itertools.cycle([2, 4, 9, 30]), _SAMPLES - 1)
        drawn = [
            tuple(fmpq(rng.randint(1, size), rng.randint(1, size)) for _ in self.names) for size in sizes
        ]
        return list(dict.fromkeys([(fmpq(1),) * len(self.names), *drawn]))


_SCENARIOS = ("scenarios", "")


def _owner(item: Item) -> tuple[str, str]:
    """Copies share one distribution."""
    copied = stem(item.name)
    return ("item", item.name) if copied is None else ("copies", copied)


def _laws(x: Instance) -> Iterator[tuple[tuple[str, str], list[Fraction]]]:
    """Each distribution of the instance, after its owner."""
    for item in x.items:
        if law := [outcome.p for outcome in item.outcomes if outcome.p is not None]:
            yield _owner(item), law
    for name, p in (x.bits or {}).items():
        yield ("bit", name), [p, 1 - p]
    if x.bits is None and x.scenarios is not None:
        yield _SCENARIOS, [scenario.p for scenario in x.scenarios]


def _item(item: Item, cost: Fraction, law: Sequence[Fraction] | None) -> Item:
    if law is None:
        return replace(item, cost=cost)
    outcomes = [outcome.with_p(p) for outcome, p in zip(item.outcomes, law, strict=True)]
    return replace(item, cost=cost, outcomes=tuple(outcomes))
