"""Bounds on the optima of an instance with hidden bits, in polynomial time and without its scenarios.

Where every item either finishes the job or does nothing, as at Q = 1, a policy is an ordering. So any one
ordering bounds OPT from above, and also each OPT_r whose rounds end at the goal.
"""

import math
import sys
from fractions import Fraction

from adaptgap.runtime.limits import checkpoint
from adaptgap.theory.algorithms.adaptive_submodularity import finishes_or_fails
from adaptgap.theory.model.bits import HiddenBits
from adaptgap.theory.model.cache import per_instance
from adaptgap.theory.model.evaluation import evaluate
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.model.state import State
from adaptgap.theory.solvers.engine import Bounds
from adaptgap.theory.solvers.lower_bounds import one_element

_MOST_ITEMS = 5000  # The better bounds take cubic time, and numbers with a digit for each item.
_SURE = 700.0  # −ln of a chance of failure that floats cannot tell from 0.


def bit_bounds(x: Instance, model: str = "threshold") -> Bounds:
    """Bounds on the optimum of this model, for any number of rounds and no failure."""
    everything = sum((item.cost for item in x.items), Fraction(0))
    if not x.Q:
        return Bounds(Fraction(0), Fraction(0))
    if len(x.items) > _MOST_ITEMS or not finishes_or_fails(x):
        return Bounds(min(item.cost for item in x.items), everything)
    return Bounds(_if_independent(x), everything if model == "batch" else evaluate(x, good_ordering(x)))


def _if_independent(x: Instance) -> Fraction:
    """OPT if each item had its own copy of its bits. Shared bits only make a joint failure likelier."""
    start = State.start(x)
    return one_element([(item.cost, start.gain(item.name) / x.Q) for item in x.items])


@per_instance
def good_ordering(x: Instance) -> list[str]:
    """Try each item next and let greedy finish, keep the best, and go on while that helps, in floats."""
    assert x.hidden is not None
    completion = _GreedyCompletion(x, x.hidden)
    everything = range(len(x.items))
    cost, order = completion([])
    for length in everything:
        prefix = order[:length]
        best = min(completion([*prefix, i]) for i in everything if i not in prefix)
        if best[0] >= cost:
            break
        cost, order = best
    return [x.items[i].name for i in order]


class _GreedyCompletion:
    """A bit weighs −ln Pr[it is 0], so an item fails with the chance exp(−the weight of its unseen bits)."""

    def __init__(self, x: Instance, hidden: HiddenBits) -> None:
        largest = max(item.cost for item in x.items) or 1
        self.costs = [max(float(item.cost / largest), sys.float_info.min) for item in x.items]
        self.weights = [_weight(1 - q) for q in hidden.chances_of_zero]
        start = State.start(x)
        gains = [start.gain(item.name) / x.Q for item in x.items]
        self.bits = hidden.watched
        self.watchers: list[list[int]] = [[] for _ in self.weights]
        for i, bits in enumerate(self.bits):
            for bit in bits if gains[i] else ():
                self.watchers[bit].append(i)
        self.totals = [
            sum(self.weights[bit] for bit in bits) if bits and gain else _weight(gain)
            for bits, gain in zip(self.bits, gains, strict=True)
        ]

    def __call__(self, prefix: list[int]) -> tuple[float, list[int]]:
        """The cost and the whole ordering, when greedy takes over after the prefix."""
        checkpoint()
        totals = list(self.totals)
        weights = list(self.weights)
        unused = set(range(len(totals)))
        order: list[int] = []
        cost = 0.0
        failing = 1.0
        while unused and (failing > 1e-300 or len(order) < len(prefix)):
            if len(order) < len(prefix):
                i = prefix[len(order)]
            else:
                i = min(unused, key=lambda j: math.expm1(-totals[j]) / self.costs[j])
            order.append(i)
            unused.remove(i)
            cost += failing * self.costs[i]
            failing *= math.exp(-totals[i])
            for bit in self.bits[i]:
                for watcher in self.watchers[bit]:
                    totals[watcher] -= weights[bit]
                weights[bit] = 0.0
        return cost, order + sorted(unused)


def _weight(p: Fraction) -> float:
    return _SURE if float(p) == 1 else -math.log1p(-float(p))
