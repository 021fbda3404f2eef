"""Brute force, read straight off the definitions. It uses no state, cover or transition of the product.

A world is a pair (probability, the index of each item's outcome). Costs are summed over worlds.
"""

import itertools
import math
from collections import defaultdict
from fractions import Fraction
from functools import cache

from adaptgap import Coverage, Demands


def worlds(x):
    if x.scenarios is None:
        rows = itertools.product(*(range(len(item.outcomes)) for item in x.items))
        found = [(math.prod(x.items[i].outcomes[o].p for i, o in enumerate(row)), row) for row in rows]
    else:
        names = [[outcome.name for outcome in item.outcomes] for item in x.items]
        found = [
            (s.p, tuple(names[i].index(s.outcomes.get(item.name)) for i, item in enumerate(x.items)))
            for s in x.scenarios
        ]
    return tuple((Fraction(p), row) for p, row in found if p)


def utility(x):
    """f of the items `used` in the world with the outcomes `row`, capped at Q."""

    @cache
    def f(row, used):
        outcomes = [x.items[i].outcomes[row[i]] for i in used]
        covered = frozenset().union(*(outcome.covers for outcome in outcomes))
        if isinstance(x.utility, Demands):
            value = sum(min(d, sum(o.adds.get(r, 0) for o in outcomes)) for r, d in x.utility.demands.items())
        elif isinstance(x.utility, Coverage):
            value = sum(x.utility.weights.get(e, 1) for e in covered)
        else:
            value = x.utility(covered)
        return min(value, x.Q)

    return f


def told_apart(runs):
    """Group pairs (world, items used) by what a policy has seen in them."""
    groups = defaultdict(list)
    for (p, row), used in runs:
        groups[used, tuple(row[i] for i in sorted(used))].append((p, row))
    return [(tuple(group), used) for (used, _), group in groups.items()]


def opt(x):
    f, everything = utility(x), frozenset(range(len(x.items)))

    @cache
    def best(possible, used):
        if f(possible[0][1], used) == x.Q:
            return 0
        return min(
            x.items[i].cost * sum(p for p, _ in possible)
            + sum(best(*group) for group in told_apart((world, used | {i}) for world in possible))
            for i in everything - used
        )

    return best(worlds(x), frozenset())


def opt_threshold(x, rounds):
    f, everything = utility(x), frozenset(range(len(x.items)))
    subsets = [frozenset(A) for k in range(len(x.items) + 1) for A in itertools.combinations(everything, k)]
    values = {f(row, A) for _, row in worlds(x) for A in subsets}

    def cost_of(possible, used, r, order, threshold):
        cost, runs = 0, []
        for p, row in possible:
            taken = used
            for i in order:
                taken |= {i}
                cost += p * x.items[i].cost
                if f(row, taken) >= threshold:
                    break
            runs.append(((p, row), taken))
        return cost + sum(best(*group, r - 1) for group in told_apart(runs))

    @cache
    def best(possible, used, r):
        if f(possible[0][1], used) == x.Q:
            return 0
        return min(
            cost_of(possible, used, r, order, threshold)
            for order in itertools.permutations(everything - used)
            for threshold in (values if r > 1 else [x.Q])
        )

    return best(worlds(x), frozenset(), rounds)
