"""What several statements share: their source, their premises, and the instances they are swept over."""

from collections.abc import Iterable
from fractions import Fraction

from adaptgap.checkers.claims.judgements import Judgement
from adaptgap.instances.enumeration import Shape
from adaptgap.runtime.premises import assume
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.model.utility import Function

PAPER = "Agarwal, Assadi and Khanna (2019)"
NO_GOAL = "the goal is 0"
TOO_MANY_SAMPLES = "Select draws too many samples for its exact law"
COULD_FAIL = "buying every item would break the bound"

CENSUS = Shape(items=3, elements=2, costs=(1, 2))
WIDER = Shape(items=3, elements=3)
# In the two above, one item nearly always reaches Q/3. Here items are weak, so the greedy loops go on.
WEAK = Shape(items=3, elements=1, denominator=6, costs=(1, 4), backstop=True)
# With costs that are close, a bound like 18·OPT is above the cost of all items, and says nothing.
UNEVEN = Shape(items=3, elements=2, costs=(1, 100))

Ratio = Fraction | int


def paper(place: str) -> str:
    return f"{PAPER}, {place}"


def independent(x: Instance) -> bool:
    assume(x.independent, "the items are given by scenarios, and the statement needs independence")
    return True


def assume_independence_and_a_goal(x: Instance) -> None:
    independent(x)
    assume(x.Q > 0, NO_GOAL)


def assume_listed_values(x: Instance) -> None:
    is_unlisted = isinstance(x.utility, Function) and len(x.universe) > x.utility.most_checked
    assume(not is_unlisted, "the utility has too many values to scale them to integers")


def could_fail(x: Instance, bound: Fraction) -> str:
    """A bound on a cost is tested only where some choice of items would break it. A sweep counts those."""
    return COULD_FAIL if sum(item.cost for item in x.items) > bound else ""


def worst_of(judgements: Iterable[Judgement], otherwise: str = NO_GOAL) -> Judgement:
    """The judgement of several comparisons at once. With none, the premise fails as `otherwise` says."""
    found = list(judgements)
    if not found:
        return Judgement(False, None, note=otherwise)
    worst = max(found, key=lambda j: (j.holds is False, j.ratio is not None, j.tightness or 0))
    return worst._replace(note=max(j.note for j in found))


def verified(holds: bool, otherwise: str) -> Judgement:
    """The judgement of something that has no two sides to compare."""
    return Judgement(True, holds, detail="" if holds else otherwise)
