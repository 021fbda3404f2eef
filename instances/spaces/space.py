"""All that a hunt knows of where it looks: a space, and the candidates that it draws from it.

A space that is a function, as a user's is, needs neither: `drawn.py` makes both from it.
"""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from random import Random
from typing import Any, NamedTuple

from adaptgap.instances.files import to_dict
from adaptgap.runtime.numbers import text
from adaptgap.theory.model.instance import Instance

NEARLY_FREE = 10**5  # Where an item of cost 1 stands for a free one, the other costs are multiples of this.
CONSTRAINTS = ("items", "goal", "elements", "outcomes", "denominator", "costs", "free_items")

Recipe = dict[str, Any]
"""A candidate as plain JSON. Workers, checkpoints and records hold these."""


class Estimate(NamedTuple):
    """An instance's quantities in floats. They guide a search, and are never reported."""

    Q: int
    optima: list[float]  # OPT, OPT_1, OPT_2 and so on. Those left out equal OPT.
    greedy: float
    greedy_best: float
    outside: float = 0.0  # How far the instance is from its space: 0 for a member.


class Candidate:
    """A feasible instance, in a form that is cheap to mutate. It never changes once it is made."""

    items: int  # Of its instance.
    size: int  # The items that are not idle. An exact solver's time doubles with each.
    has_gaps = True  # False if every candidate of its class has OPT_r = OPT, and so tests greedy alone.
    cost_unit = 1.0  # An estimate's cost, times this, is one of the instance.

    def key(self) -> Hashable:
        """Within a run, candidates with equal keys have the same instance."""
        return self

    def total_cost(self) -> float:
        """Of all its items, in the unit of its estimates, or else some upper bound."""
        return math.inf

    def instance(self) -> Instance:
        raise NotImplementedError

    def recipe(self) -> Recipe:
        """What `Space.restore` needs to make the candidate again."""
        return {"instance": to_dict(self.instance()), "items": self.items}

    def mutated(self, rng: Random) -> Candidate:
        """A random neighbour."""
        raise NotImplementedError

    def simpler(self) -> Sequence[Iterator[Candidate]]:
        """Strictly simpler candidates: a lazy iterator for each way to simplify, and always as many."""
        return ()

    def estimate(self, rounds: int, greedy: bool) -> Estimate | None:
        """The optima up to `rounds`, and greedy's costs if asked. None if there is nothing to estimate."""
        return None

    def microseconds(self, rounds: int) -> float | None:
        """A guess at the time of `estimate`, or None for a candidate that must be judged exactly.

        It sets a run's number of steps. A run that read the clock instead could not be repeated.
        """
        return None

    def priced(self, rounds: int) -> Candidate:
        """The candidate at the costs that an LP finds worst for OPT_r/OPT, if its costs may be chosen.

        Its mutations then change its structure alone, and call the LP again from time to time.
        """
        return self

    def rounded(self) -> Candidate:
        """The candidate in the numbers of its instance, if it holds floats that `instance` must round."""
        return self


@dataclass(frozen=True)
class Space:
    """A set of feasible instances, narrowed by constraints. A constraint that is None allows anything."""

    name: str
    items: int | None = None
    goal: int | None = None
    elements: int | None = None
    outcomes: int | None = None  # The most that an item may have.
    denominator: int | None = None
    costs: tuple[Fraction, ...] | None = None  # In rising order.
    free_items: bool = False  # Whether a cost that adaptgap chooses may be 0.
    fewer_items: bool = False  # Whether `items` is only an upper bound, as it is for shrinking.

    def kinds(self, greedy: bool) -> Sequence[type[Candidate]]:
        """The kinds of candidate that runs start from, in turn. `greedy`: the claim may be about greedy."""
        raise NotImplementedError

    def draw(self, rng: Random, kind: type[Candidate], small: bool) -> Iterator[Candidate]:
        """Random candidates of a kind, while any can be found. `small` ones are quick to solve exactly."""
        raise NotImplementedError

    def sample(self, rng: Random) -> Instance | None:
        """A random instance, or None if none is found."""
        candidates = self.draw(rng, rng.choice(self.kinds(greedy=False)), small=False)
        return next((x for x in (candidate.instance() for candidate in candidates) if x in self), None)

    def restore(self, recipe: Recipe) -> Candidate:
        """The candidate of a recipe, fit to be built and simplified."""
        raise NotImplementedError

    def candidate_of(self, x: Instance) -> Candidate:
        """The candidate whose instance is x, fit to be simplified."""
        raise NotImplementedError

    def near(self, x: Instance, rng: Random) -> Candidate | None:
        """A candidate to mutate that is as like x as the space allows, or None if none is."""
        raise NotImplementedError

    def __contains__(self, x: Instance) -> bool:
        """The exact test of the constraints. A mutation may leave the space, but a witness never does."""
        m = len(x.items)
        if self.items is not None and (m > self.items or (m < self.items and not self.fewer_items)):
            return False
        if self.goal not in (None, x.Q) or self.elements not in (None, len(x.universe)):
            return False
        if self.costs is not None and any(item.cost not in self.costs for item in x.items):
            return False
        if self.outcomes is not None and any(len(each) > self.outcomes for each in x.expanded().chances):
            return False
        d = self.denominator
        return d is None or all(d % p.denominator == 0 for p in chances_in(x.expanded()))

    def constraints(self) -> dict[str, object]:
        """Those that are set, as JSON."""
        given = {key: getattr(self, key) for key in CONSTRAINTS if getattr(self, key)}
        return given | ({"costs": list(map(text, self.costs))} if self.costs else {})

    def fingerprint(self) -> dict[str, object]:
        """JSON that tells this space from any other. Every checkpoint has the first three keys."""
        return {"name": self.name, "items": None, "goal": None, **self.constraints()}


def chances_in(x: Instance) -> list[Fraction]:
    """The probabilities as they are written: of the outcomes, or else of the scenarios."""
    own = [outcome.p for item in x.items for outcome in item.outcomes if outcome.p is not None]
    return own + [scenario.p for scenario in x.scenarios or ()]


def nudged(rng: Random, value: int, most: int) -> int:
    """A step by a random factor, of one of three magnitudes, and by 1 at least."""
    factor = 2 ** rng.gauss(0, rng.choice([0.05, 0.3, 1]))
    step = round(value * (factor - 1)) or rng.choice([-1, 1])
    return max(1, min(most, value + step))
