"""The joint law of the items' outcomes: independent, or by scenarios. Hidden bits are in `bits.py`.

What has been learnt of the law is a mask, which a state calls `alive`. It starts as `possible`, and each
outcome that is seen narrows it. A new kind of correlation is a subclass of `Law`.
"""

import itertools
import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import cache, cached_property, lru_cache

from adaptgap.theory.model.items import Item, Realization, Scenario
from adaptgap.theory.model.sets import mask_of, members, weigher


class Law:
    """Independent items. Nothing can be learnt, so the mask is always 0."""

    possible = 0

    def __init__(self, items: Sequence[Item]) -> None:
        self.items = items

    def chances(self, alive: int, i: int) -> list[tuple[int, Fraction]]:
        """The outcomes of item i that can happen, given what is known, with their probabilities."""
        return [(o, outcome.p) for o, outcome in enumerate(self.items[i].outcomes) if outcome.p]

    def agreeing(self, i: int, o: int) -> int:
        """The mask that takes `alive` to what is known once item i has shown outcome o."""
        return 0

    def realizations(self) -> Iterator[tuple[Fraction, Realization]]:
        for choice in itertools.product(*(self.chances(0, i) for i in range(len(self.items)))):
            yield math.prod((p for _, p in choice), start=Fraction(1)), tuple(o for o, _ in choice)

    def worst_cases(self) -> tuple[Sequence[Item], Iterator[Realization] | None]:
        """Items that are feasible just when these are, and their realizations unless they are independent."""
        return self.items, None


class Scenarios(Law):
    """The mask is the set of scenarios that agree with what was seen."""

    def __init__(self, items: Sequence[Item], scenarios: Sequence[Scenario], symbolic: bool) -> None:
        super().__init__(items)
        self.scenarios = scenarios
        self.symbolic = symbolic
        self.possible = mask_of(k for k, scenario in enumerate(scenarios) if scenario.p)

    def chances(self, alive: int, i: int) -> list[tuple[int, Fraction]]:
        total = self.mass(alive)
        parts = [alive & agreeing for agreeing in self._agreeing[i]]
        return [(o, self.mass(part) / total) for o, part in enumerate(parts) if part]

    def agreeing(self, i: int, o: int) -> int:
        return self._agreeing[i][o]

    def realizations(self) -> Iterator[tuple[Fraction, Realization]]:
        return ((s.p, row) for s, row in zip(self.scenarios, self._rows, strict=True) if s.p)

    def worst_cases(self) -> tuple[Sequence[Item], Iterator[Realization]]:
        return self.items, (row for _, row in self.realizations())

    @cached_property
    def mass(self) -> Callable[[int], Fraction]:
        """The probability of a mask."""
        chances = [scenario.p for scenario in self.scenarios]
        if self.symbolic:
            return cache(lambda mask: sum((chances[k] for k in members(mask)), Fraction(0)))
        return lru_cache(1 << 18)(weigher(chances))

    @cached_property
    def _rows(self) -> list[Realization]:
        indices = [(item.name, {o.name: k for k, o in enumerate(item.outcomes)}) for item in self.items]
        return [tuple(at[s.outcomes.get(name)] for name, at in indices) for s in self.scenarios]

    @cached_property
    def _agreeing(self) -> list[list[int]]:
        found: dict[tuple[int, int], list[int]] = defaultdict(list)
        for k, row in enumerate(self._rows):
            for i, o in enumerate(row):
                found[i, o].append(k)
        return [
            [mask_of(found[i, o]) & self.possible for o in range(len(item.outcomes))]
            for i, item in enumerate(self.items)
        ]
