"""Example 4.1 of the paper, whose gap between one round and full adaptivity grows with n."""

from collections.abc import Iterator, Sequence, Set
from fractions import Fraction

from adaptgap.instances.families.family import Family, Size
from adaptgap.runtime.limits import checkpoint
from adaptgap.runtime.numbers import whole
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.model.items import Item, Outcome


def example_4_1(n: int) -> Instance:
    """Item X covers all of n elements but a uniformly random one, and each element has its singleton.

    All costs are 1. Building it takes time in n².

    >>> ag.solve(example_4_1(6), rounds=1).cost
    Fraction(9, 2)
    """
    n = whole(n, "n", 1)
    Size(items=n + 1, elements=n, outcomes=2 * n, entries=n * n).require_buildable()
    universe = range(1, n + 1)
    nearly_all = all_but_one("X", frozenset(universe), [{e} for e in universe])
    return Instance([nearly_all, *singletons(n)], name=f"example-4.1:n={n}", check=False)


def all_but_one(name: str, held: frozenset[int], holes: Sequence[Set[int]]) -> Item:
    """The unit-cost item that covers `held` except for a uniformly random one of the holes."""
    outcomes = []
    for hole in holes:
        checkpoint()
        outcomes.append(Outcome(Fraction(1, len(holes)), held - hole))
    return Item(name, 1, outcomes)


def singletons(n: int) -> Iterator[Item]:
    for e in range(1, n + 1):
        checkpoint()
        yield Item(f"e{e}", 1, [(1, [e])])


_SUMMARY = "One item covers all but a random element, and each element has its singleton."
FAMILY = Family("example-4.1", example_4_1, _SUMMARY, {"n": "the number of elements"}, "example-4.1:n=6")
