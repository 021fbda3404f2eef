"""Evaluating a k-of-n function: test bits until k ones or n − k + 1 zeros are seen."""

from fractions import Fraction

from adaptgap.instances.families.family import Family
from adaptgap.runtime.numbers import Number, whole
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.model.items import MAX_COPIES, Item, Outcome, at_least_zero, probability
from adaptgap.theory.model.utility import AnyDemand


def k_of_n(
    n: int,
    k: int | None = None,
    p: Number = "1/2",
    cost: Number = 1,
    ones: int = 0,
    zeros: int = 0,
    sure_cost: Number = 1,
) -> Instance:
    """Find out whether at least k of n bits are 1. By default k is half of n, rounded up.

    Of the n bits, `ones` are surely 1 and `zeros` surely 0, and testing one of those costs `sure_cost`.
    The others are coins, which are 1 with probability p and cost `cost`. Building it takes linear time.

    >>> ag.solve(k_of_n(10, cost=0, ones=2, zeros=2), rounds=1).cost
    Fraction(133, 64)
    """
    n = whole(n, "n", 1, MAX_COPIES)
    k = (n + 1) // 2 if k is None else whole(k, "k", 1, n)
    ones = whole(ones, "ones", 0, n)
    zeros = whole(zeros, "zeros", 0, n - ones)
    chance = probability(p, "p")
    price = at_least_zero(cost, "cost")
    sure_price = at_least_zero(sure_cost, "sure_cost")
    kinds = [
        ("coin", price, chance, n - ones - zeros),
        ("one", sure_price, Fraction(1), ones),
        ("zero", sure_price, Fraction(0), zeros),
    ]
    items = [bit(name, c, q, copies) for name, c, q, copies in kinds if copies]
    others = FAMILY.unusual(p=chance, cost=price, ones=ones, zeros=zeros, sure_cost=sure_price)
    utility = AnyDemand({"ones": k, "zeros": n - k + 1})
    return Instance(items, utility=utility, name=f"k-of-n:n={n},k={k}{others}", check=False)


def bit(name: str, cost: Number, p: Fraction, copies: int = 1) -> Item:
    """The item that adds to the row "ones" with probability p, and otherwise to the row "zeros"."""
    outcomes = [Outcome(q, adds={row: 1}) for q, row in [(p, "ones"), (1 - p, "zeros")] if q]
    return Item(name, cost, outcomes, copies=copies)


_PARAMETERS = {
    "n": "the number of bits",
    "k": "how many ones make the function true; by default half of n, rounded up",
    "p": "the probability that a coin is 1",
    "cost": "the cost of testing a coin",
    "ones": "how many of the n bits are surely 1",
    "zeros": "how many are surely 0; the rest are coins",
    "sure_cost": "the cost of testing a sure bit",
}
_SUMMARY = "Test bits until k ones or n - k + 1 zeros are seen."
_EXAMPLE = "k-of-n:n=10,cost=0,ones=2,zeros=2"
FAMILY = Family("k-of-n", k_of_n, _SUMMARY, _PARAMETERS, _EXAMPLE, ("p", "cost", "sure_cost"))
