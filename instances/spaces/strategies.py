"""Hypothesis strategies for small feasible instances."""

import itertools
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from hypothesis import strategies as st

from adaptgap.runtime.errors import InputError, require_one_of
from adaptgap.runtime.numbers import Number
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.model.items import Item, Outcome, Scenario
from adaptgap.theory.model.utility import AnyDemand, Coverage, Demands, Table, Totals, Utility

__all__ = ["distributions", "instances"]

UTILITIES = ("coverage", "weights", "demands", "table")
_COSTS: st.SearchStrategy[Number] = st.sampled_from([1, 2, 3, 0, 5, Fraction(1, 2)])
_WEIGHTS: st.SearchStrategy[Number] = st.sampled_from([1, 2, 3, Fraction(1, 2), 0])


@st.composite
def distributions(draw: st.DrawFn, size: int, *, max_weight: int = 4) -> list[Fraction]:
    """`size` positive probabilities that sum to 1, in the ratio of integers up to `max_weight`.

    >>> from hypothesis import find
    >>> find(distributions(2), lambda chances: True)
    [Fraction(1, 2), Fraction(1, 2)]
    """
    weights = draw(st.lists(st.integers(1, max_weight), min_size=size, max_size=size))
    return [Fraction(weight, sum(weights)) for weight in weights]


@st.composite
def instances(
    draw: st.DrawFn,
    *,
    max_items: int = 4,
    max_elements: int = 3,
    max_outcomes: int = 3,
    max_weight: int = 4,
    costs: st.SearchStrategy[Number] = _COSTS,
    utilities: Sequence[str] = UTILITIES,
    goals: bool = True,
    correlated: bool = False,
) -> Instance:
    """Feasible instances. Where the draw is infeasible, its last item is made sure to finish the job.

    `utilities` picks among "coverage" (unweighted), "weights", "demands" and "table", and "any" if asked.
    With `goals`, some instances have a goal below the maximum. Each draw is checked for feasibility.

    >>> from hypothesis import find
    >>> len(find(instances(), lambda x: True).items)
    2
    """
    for kind in utilities:
        require_one_of(kind, (*UTILITIES, "any"), "utility")
    universe = range(1, draw(st.integers(1, max_elements)) + 1)
    utility = draw(_utilities(draw(st.sampled_from(utilities)), universe))
    items = []
    for i in range(draw(st.integers(min(2, max_items), max_items))):
        size = draw(st.integers(1, max_outcomes))
        chances = [None] * size if correlated else draw(distributions(size, max_weight=max_weight))
        outcomes = [
            Outcome(p, **draw(_effects(utility, universe)), name=f"o{o}" if correlated else None)
            for o, p in enumerate(chances)
        ]
        items.append(Item(f"X{i + 1}", draw(costs), outcomes))
    scenarios = draw(_scenarios(items, max_weight)) if correlated else None
    goal = None
    if goals and draw(st.integers(0, 3)) == 3:
        goal = utility.maximum(universe) * Fraction(draw(st.integers(1, 3)), 4)
    common: dict[str, Any] = {"utility": utility, "goal": goal, "universe": universe, "scenarios": scenarios}
    try:
        return Instance(items, **common)
    except InputError:
        all_of: Any = {"adds": utility.demands} if isinstance(utility, Totals) else {"covers": universe}
        sure = [Outcome(o.p, **all_of, name=o.name) for o in items[-1].outcomes]
        return Instance([*items[:-1], Item(items[-1].name, 3 * items[-1].cost + 2, sure)], **common)


def _effects(utility: Utility, universe: range) -> st.SearchStrategy[dict[str, Any]]:
    if isinstance(utility, Totals):
        adds = st.fixed_dictionaries(dict.fromkeys(universe, st.integers(0, 2)))
        return st.fixed_dictionaries({"adds": adds})
    return st.fixed_dictionaries({"covers": st.frozensets(st.sampled_from(universe))})


@st.composite
def _utilities(draw: st.DrawFn, kind: str, universe: range) -> Utility:
    if kind == "coverage":
        return Coverage()
    if kind == "weights":
        return Coverage({e: draw(_WEIGHTS) for e in universe})
    if kind in ("demands", "any"):
        return (AnyDemand if kind == "any" else Demands)({row: draw(st.integers(1, 3)) for row in universe})
    # A sum of capped additive functions is monotone and submodular, and need not be a coverage function.
    weights = st.fixed_dictionaries(dict.fromkeys(universe, st.integers(0, 2)))
    terms = draw(st.lists(st.tuples(st.integers(1, 3), weights), min_size=1, max_size=2))
    subsets = (S for size in range(len(universe) + 1) for S in itertools.combinations(universe, size))
    return Table({S: sum(min(cap, sum(w[e] for e in S)) for cap, w in terms) for S in subsets})


@st.composite
def _scenarios(draw: st.DrawFn, items: Sequence[Item], max_weight: int) -> list[Scenario]:
    row = st.fixed_dictionaries({i.name: st.sampled_from([str(o.name) for o in i.outcomes]) for i in items})
    rows = draw(st.lists(row, min_size=2, max_size=6))
    chances = draw(distributions(len(rows), max_weight=max_weight))
    return [Scenario(p, outcomes) for p, outcomes in zip(chances, rows, strict=True)]
