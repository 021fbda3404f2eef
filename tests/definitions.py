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


def mass(possible):
    return sum(p for p, _ in possible)


def opt_stopping(x, rounds):
    """Every ordering, with the choice to stop made afresh after every history."""
    f, everything = utility(x), frozenset(range(len(x.items)))

    @cache
    def best(possible, used, r):
        if f(possible[0][1], used) == x.Q:
            return 0
        return min(go_on(possible, used, r, order) for order in itertools.permutations(everything - used))

    def go_on(possible, used, r, order):
        cost = x.items[order[0]].cost * mass(possible)
        for group, now in told_apart((world, used | {order[0]}) for world in possible):
            if f(group[0][1], now) < x.Q:
                stop = [best(group, now, r - 1)] if r > 1 else []
                cost += min([go_on(group, now, r, order[1:]), *stop])
        return cost

    return best(worlds(x), frozenset(), rounds)


def opt_batch(x, rounds, failure=0):
    """Every set in every round, the empty one too, keeping the least cost for each chance of failure."""
    f, everything = utility(x), range(len(x.items))

    def cheapest(pairs):
        kept = []
        for missed, cost in sorted(pairs):
            if missed <= failure and (not kept or cost < kept[-1][1]):
                kept.append((missed, cost))
        return kept

    @cache
    def front(possible, used, r):
        if r == 0:
            return [(0 if f(possible[0][1], used) == x.Q else mass(possible), 0)]
        found, unused = [], [i for i in everything if i not in used]
        for batch in (A for size in range(len(unused) + 1) for A in itertools.combinations(unused, size)):
            sums = [(0, mass(possible) * sum(x.items[i].cost for i in batch))]
            for group in told_apart((world, used | set(batch)) for world in possible):
                sums = cheapest((a + c, b + d) for a, b in sums for c, d in front(*group, r - 1))
            found += sums
        return cheapest(found)

    return min(cost for _, cost in front(worlds(x), frozenset(), rounds))


def opt_of_runs(x, rounds, model, loss, total):
    """The least `total` (sum or max) over the worlds of loss(p, what was paid), in this model."""
    f, everything = utility(x), frozenset(range(len(x.items)))
    subsets = [frozenset(A) for k in range(len(x.items) + 1) for A in itertools.combinations(everything, k)]
    values = {f(row, A) for _, row in worlds(x) for A in subsets}

    @cache
    def best(possible, used, r):
        if f(possible[0][1], used) == x.Q:
            return total(loss(p, sum(x.items[i].cost for i in used)) for p, _ in possible)
        if r == 0:
            return math.inf
        if model == "adaptive":
            return min(after([(world, used | {i}) for world in possible], r) for i in everything - used)
        if model == "batch":
            return min(after([(world, A) for world in possible], r) for A in subsets if used < A)
        orders = itertools.permutations(everything - used)
        if model == "stopping":
            return min(go_on(possible, used, r, order) for order in orders)
        return min(
            after([(world, until(world[1], used, order, threshold)) for world in possible], r)
            for order in orders
            for threshold in values
        )

    def after(runs, r):
        return total(best(*group, r - 1) for group in told_apart(runs))

    def until(row, used, order, threshold):
        used |= {order[0]}
        return (
            used if f(row, used) >= threshold or len(order) == 1 else until(row, used, order[1:], threshold)
        )

    def go_on(possible, used, r, order):
        return total(
            min(best(*group, r - 1), go_on(*group, r, order[1:]) if order[1:] else math.inf)
            for group in told_apart((world, used | {order[0]}) for world in possible)
        )

    return best(worlds(x), frozenset(), rounds or len(x.items))


def value(x, budget, rounds):
    """Every set within the budget in every round, the empty one too. With no rounds, one item at a time."""
    f, everything = utility(x), range(len(x.items))
    sizes = range(len(x.items) + 1 if rounds else 2)

    @cache
    def best(possible, used, r):
        if r == 0:
            return sum(p * f(row, used) for p, row in possible)
        sets = {used | set(A) for size in sizes for A in itertools.combinations(everything, size)}
        return max(
            sum(best(*group, r - 1) for group in told_apart((world, A) for world in possible))
            for A in sets
            if sum(x.items[i].cost for i in A) <= budget
        )

    return best(worlds(x), frozenset(), rounds or len(x.items))
