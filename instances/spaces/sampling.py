"""Seeded random instances.

Saved sweeps name their instances by a seed, so the order of the draws must never change.
"""

from collections.abc import Sequence
from random import Random

from adaptgap.instances.enumeration import Shape
from adaptgap.instances.families.seeded import distribution
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.model.items import Item


def sample(rng: Random, shape: Shape | None = None) -> Instance:
    """A feasible instance of the shape, or with no shape one of 2 to 6 items and 1 to 6 elements.

    The classes of a shape are not equally likely. The time is linear in the instance's size.

    >>> len(sample(Random(0), Shape(items=3, elements=2)).items)
    3
    """
    shape = shape or _some_shape(rng)
    universe = range(1, shape.elements + 1)
    density = rng.choice([0.2, 0.35, 0.5])
    drawn = []
    for _ in range(shape.items):
        size = rng.randint(1, min(shape.outcomes, shape.denominator))
        drawn.append([{e for e in universe if rng.random() < density} for _ in range(size)])
    # Few random instances are feasible, so one is repaired: some item becomes sure of each element.
    for e in () if shape.backstop else universe:
        if not any(all(e in covers for covers in outcomes) for outcomes in drawn):
            for covers in rng.choice(drawn):
                covers.add(e)
    items = [_item(rng, f"X{i}", sets, shape) for i, sets in enumerate(drawn, 1)]
    return Instance(items, universe=universe, backstop=shape.backstop)


def _some_shape(rng: Random) -> Shape:
    backstop = rng.random() < 0.3
    costs: Sequence[int] = rng.choice([(1,), (1, 2, 3), range(1, 11), (1, 3, 10, 30, 100)])
    m = rng.randint(2, 6) - backstop
    n = rng.randint(1, 6)
    d = rng.choice([2, 3, 4, 6, 10])
    return Shape(items=m, elements=n, outcomes=3, denominator=d, costs=costs, backstop=backstop)


def _item(rng: Random, name: str, sets: Sequence[set[int]], shape: Shape) -> Item:
    cost = rng.choice(shape.costs)
    distinct = list(dict.fromkeys(map(frozenset, sets)))
    chances = distribution(rng, len(distinct), shape.denominator)
    return Item(name, cost, list(zip(chances, distinct, strict=True)))
