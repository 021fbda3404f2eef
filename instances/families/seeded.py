"""The family `random`. A seed names an instance for good, so the order of the draws must never change."""

import itertools
from fractions import Fraction
from random import Random

from adaptgap.instances.families.family import Family, Size
from adaptgap.runtime.limits import checkpoint
from adaptgap.runtime.numbers import Number, text, whole
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.model.items import Item, Outcome, Scenario, probability
from adaptgap.theory.model.utility import Demands


def distribution(rng: Random, size: int, denominator: int) -> list[Fraction]:
    """Uniform among the ways to write 1 as `size` positive multiples of 1/denominator.

    >>> distribution(Random(0), 3, 3) == [Fraction(1, 3)] * 3
    True
    """
    cuts: set[int] = set()
    while len(cuts) < size - 1:
        cuts.add(rng.randrange(1, denominator))
    return [Fraction(b - a, denominator) for a, b in itertools.pairwise([0, *sorted(cuts), denominator])]


def random(
    *,
    items: int = 8,
    elements: int = 10,
    outcomes: int = 3,
    denominator: int = 8,
    seed: int = 0,
    max_cost: int = 5,
    density: Number = "3/10",
    demand: int = 0,
    scenarios: int = 0,
) -> Instance:
    """A seeded random instance. Its last item, `all`, is expensive and sure to finish the job.

    Each other item has `outcomes` outcomes (fewer if the denominator is too small for that many), and an
    outcome covers each element with probability `density`. With a `demand`, the elements are rows that ask
    for up to that much. With `scenarios`, the items are correlated through that many. Building it takes one
    draw for each outcome and element.

    >>> random(items=3, seed=1) == ag.load("random:items=3,seed=1")
    True
    """
    m = whole(items, "items", 1)
    n = whole(elements, "elements", 1)
    k = whole(outcomes, "outcomes", 1)
    d = whole(denominator, "denominator", 1)
    seed = whole(seed, "seed", 0)
    max_cost = whole(max_cost, "max_cost", 1)
    demand = whole(demand, "demand", 0)
    scenarios = whole(scenarios, "scenarios", 0)
    density = probability(density, "density")
    label = f"random:items={m},elements={n},outcomes={k},denominator={text(d)},seed={text(seed)}"
    label += FAMILY.unusual(max_cost=max_cost, density=density, demand=demand, scenarios=scenarios)
    k = k if scenarios else min(k, d)
    # Every element is drawn for every outcome, and a demand costs as much to hold as ten elements.
    draws = ((m - 1) * k + 1) * n * (10 if demand else 1) + m * scenarios
    Size(m, n, (m - 1) * k + 1 + scenarios, draws).require_buildable()

    rng = Random(seed)
    universe = range(1, n + 1)
    chance = float(density)
    utility = Demands({row: rng.randint(1, demand) for row in universe}) if demand else None

    def outcome(p: Fraction | None, name: str | None) -> Outcome:
        checkpoint()
        hit = [e for e in universe if rng.random() < chance]
        if utility is None:
            return Outcome(p, hit, name=name)
        return Outcome(p, adds={row: rng.randint(1, int(utility.demands[row])) for row in hit}, name=name)

    def item(name: str) -> Item:
        cost = rng.randint(1, max_cost)
        if scenarios:
            return Item(name, cost, [outcome(None, f"o{o + 1}") for o in range(k)])
        return Item(name, cost, [outcome(p, None) for p in distribution(rng, k, d)])

    drawn = [item(f"X{i}") for i in range(1, m)]
    chances = distribution(rng, scenarios, d * scenarios) if scenarios else []
    joint = [Scenario(p, {i.name: f"o{rng.randint(1, k)}" for i in drawn}) for p in chances]
    everything = Outcome(None, universe) if utility is None else Outcome(None, adds=utility.demands)
    sure = Item("all", max_cost * m, [everything])
    return Instance([*drawn, sure], utility=utility, scenarios=joint or None, name=label, check=False)


_SUMMARY = "Seeded random items, and an expensive one that is sure to finish the job."
_PARAMETERS = {
    "items": "the number of items, with the sure one",
    "elements": "the number of elements",
    "outcomes": "the number of outcomes of an item",
    "denominator": "probabilities are multiples of 1/denominator (over scenarios, if any)",
    "seed": "the seed of every random choice",
    "max_cost": "costs are whole numbers from 1 to this",
    "density": "the chance that an outcome covers a given element",
    "demand": "if positive, the elements are rows with demands up to this",
    "scenarios": "if positive, the items are correlated through this many scenarios",
}
FAMILY = Family("random", random, _SUMMARY, _PARAMETERS, "random:items=8,elements=6,seed=1")
