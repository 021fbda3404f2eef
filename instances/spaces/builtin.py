"""The spaces of independent, of correlated, and of adaptive submodular instances."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from random import Random
from typing import Any

from adaptgap.instances.records import from_recipe, padded
from adaptgap.instances.spaces.bit_grid import BitGrid
from adaptgap.instances.spaces.correlated import Correlated
from adaptgap.instances.spaces.independent import Independent
from adaptgap.instances.spaces.simpler import Explicit
from adaptgap.instances.spaces.space import NEARLY_FREE, Candidate, Recipe, Space
from adaptgap.runtime.numbers import common_denominator
from adaptgap.theory.algorithms.adaptive_submodularity import violation
from adaptgap.theory.model.instance import Instance

# With more items an estimate is too slow for a run to get anywhere, so any further ones are idle.
_LARGEST = {Independent: 8, Correlated: 7, BitGrid: 16}


class BuiltIn(Space):
    """Feasible instances that meet the constraints. Their costs are positive, unless those say otherwise.

    They are mutated as matrices and not as draws, which is what lets compiled code estimate them.

    >>> ag.families.example_4_1(3) in BuiltIn("independent", items=4, goal=3)
    True
    """

    def kinds(self, greedy: bool) -> Sequence[type[Candidate]]:
        grids = greedy and (self.items or 3) >= 3  # The smallest has a row, a column and the sure item.
        if self.costs or self.denominator or self.outcomes == 1 or (self.elements or 1) > 1:
            grids = False  # A grid has one element, and needs numbers of its own.
        if self.name == "independent":
            return [Independent]
        if self.name == "correlated":
            return [Correlated, BitGrid, Correlated, Correlated] if grids else [Correlated]
        return [BitGrid, Correlated, BitGrid, Independent] if grids else [Correlated, Independent]

    def draw(self, rng: Random, kind: Any, small: bool) -> Iterator[Candidate]:
        size = self._size(rng, kind, small)
        while True:
            yield kind(rng, size, self)

    def _size(self, rng: Random, kind: Any, small: bool) -> int:
        largest = _LARGEST[kind]
        if self.items is not None:
            if kind is Independent and self.items > largest:
                largest = rng.randint(7, 10)
            return min(self.items, 5 if small else largest)
        if small:
            return rng.randint(3, 4)
        if kind is BitGrid:
            return rng.randint(3, 10)
        return rng.choice([1, 2, 3, 3, 4, 4, 4, 5, 5, 5, 6, 6, 7, 7, largest])

    def restore(self, recipe: Recipe) -> Candidate:
        return self.candidate_of(from_recipe(recipe))

    def candidate_of(self, x: Instance) -> Candidate:
        return Explicit(x.expanded(), self.costs)

    def near(self, x: Instance, rng: Random) -> Candidate | None:
        """It has the allowed costs that are nearest to those of x, and is grown to the space's items."""
        if x not in replace(self, costs=None, free_items=True, fewer_items=True):
            return None
        x = self._with_allowed_costs(x.expanded())
        kind = Independent if x.independent else Correlated
        if not kind.can_hold(x) or not x.must_cover:
            return self.candidate_of(padded(x, self.items or 0, max(self.costs or [1])))
        candidate = kind.holding(x, rng, self)
        while candidate.size < min(self.items or 0, _LARGEST[kind]):
            candidate = candidate.grown(rng)
        return candidate

    def _with_allowed_costs(self, x: Instance) -> Instance:
        costs = [item.cost for item in x.items]
        if self.costs is not None:
            costs = [min(self.costs, key=lambda allowed: abs(allowed - cost)) for cost in costs]
        elif not all(costs) and not self.free_items:
            costs = [cost * common_denominator(costs) * NEARLY_FREE or Fraction(1) for cost in costs]
        items = [replace(item, cost=cost) for item, cost in zip(x.items, costs, strict=True)]
        return x.replace(items=items, check=False)

    def __contains__(self, x: Instance) -> bool:
        if not super().__contains__(x):
            return False
        if self.costs is None and not self.free_items and not all(item.cost > 0 for item in x.items):
            return False
        if self.name == "adaptive-submodular":
            return violation(x) is None
        return x.independent or self.name == "correlated"
