"""Adaptive greedy: take the item with the largest conditional expected gain per cost."""

from adaptgap.theory.algorithms.distributions import expected_deficit
from adaptgap.theory.algorithms.results import Run
from adaptgap.theory.algorithms.ties import TieBreaker, require_ties
from adaptgap.theory.model.cache import per_instance
from adaptgap.theory.model.feasibility import dead_end
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.model.policy import Policy
from adaptgap.theory.model.state import State
from adaptgap.theory.scenarios.driver import ScenarioSearch

MOST_ITEMS = 400  # For the search on sets of scenarios, which recurses once for each item.


def greedy(x: Instance, *, ties: str = "first") -> Run:
    """The exact expected cost of adaptive greedy, with its policy.

    Items with no gain are ignored, and free ones go first. A tie goes to the `first` item of the file, or
    to the one that makes the whole policy's cost `best` or `worst`. The work is linear in the number of
    states that greedy can reach.

    >>> greedy(ag.families.example_4_1(6), ties="worst").cost
    Fraction(2, 1)
    """
    require_ties(ties)
    if x.hidden is None and x.scenarios and len(x.items) <= MOST_ITEMS and not State.start(x).done:
        cost, rule = _scenario_search(x).greedy(ties)
        return Run("greedy", cost, policy=Policy(x, rule))
    breaker = greedy_player(x, ties)
    return Run("greedy", breaker.cost(State.start(x)), policy=Policy(x, breaker.plan))


_scenario_search = per_instance(ScenarioSearch)


def greedy_player(x: Instance, ties: str) -> TieBreaker:
    return _breakers(x).setdefault(str(ties), TieBreaker(greedy_items, ties))


@per_instance
def _breakers(x: Instance) -> dict[str, TieBreaker]:
    return {}


def greedy_items(state: State) -> list[int]:
    """The items between which greedy is indifferent."""
    tied = expected_deficit(state).greedy_choices()
    if not tied:
        raise dead_end()
    return tied
