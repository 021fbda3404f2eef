"""OPT, threshold OPT_r and greedy, on a graph `g` of numbered states. `plain.PlainGraph` explains its fields.

Every value is a cost times the state's mass, so the value of disjoint states together is their sum.

A search with a *cutoff* returns a lower bound. That is the exact value if it is below the cutoff, unless
`go_on` has said no in the meantime. Then the search winds up, and leaves only true bounds in the tables.

This file is also compiled, so it keeps to what numba takes: a function may call itself, but no two may call
each other. `compiled.py` puts its own functions in the place of those from `plain.py`.
"""

import heapq

from adaptgap.runtime.errors import Infeasible
from adaptgap.theory.model.feasibility import REMEDY
from adaptgap.theory.scenarios.floors import (
    balanced_depth,
    cost_of_depth,
    huffman_depth,
    kraft_depth,
    longest_path,
)
from adaptgap.theory.scenarios.plain import (
    DEAD_END,
    DONE,
    PlainGraph,
    distinct_items,
    go_on,
    heaviest,
    rank,
    ranked,
    remember,
    rising,
    split,
    useless,
    ways_of,
    weights_of,
)

Entry = tuple[int, int, int, int, int, int]  # Of the queue in `rounds`.

FIRST, BEST, WORST = range(3)
"""The rows of `g.value` and `g.plan` for greedy's ties. The row of OPT_r is WORST + r."""


def opt(g: PlainGraph, node: int, cutoff: int) -> int:
    """OPT(s) = min over items i of c_i · mass(s) + the sum of OPT over the states that i leads to."""
    lower = g.lower
    cutoff = min(cutoff, g.upper[node])
    if lower[node] >= cutoff or not go_on(g):
        return lower[node]
    if len(ranked(g, node)) == 0:
        appraise(g, node)
        if lower[node] >= cutoff:
            return lower[node]
    edges = split(g, node)
    mass = g.mass[node]
    least = g.upper[node]
    for i in ranked(g, node):
        total = g.costs[i] * mass
        for child in edges[i]:
            total += lower[child]
        for child in edges[i]:
            if total >= cutoff:
                break
            if lower[child] < g.upper[child]:
                opt(g, child, cutoff - total + lower[child])
                total = g.costs[i] * mass  # Anew, as symmetric siblings share their bounds.
                for sibling in edges[i]:
                    total += lower[sibling]
        if total < least:
            least = total
            if total < cutoff and go_on(g):
                cutoff = total
                g.first[node] = i
                g.upper[node] = total
                if total == lower[node]:
                    break
    lower[node] = max(lower[node], least)
    return lower[node]


def appraise(g: PlainGraph, node: int) -> None:
    """Give the state and its children their first lower bounds, and rank its items by these."""
    lower = g.lower
    masses = g.mass
    mass = masses[node]
    edges = split(g, node)
    items = distinct_items(g, node)
    costs = [g.costs[i] for i in items]
    ways = rising([ways_of(edges[i]) for i in items]) if g.widest > 2 else [g.widest]
    m = len(g.costs)
    bound = lower[node]
    removed = [0] * len(items)
    keys = [0] * len(items)
    for k, i in enumerate(items):
        after = 0
        main = 0
        for child in edges[i]:
            if child > DONE:
                if lower[child] == 0:
                    depth = least_depth(g, child, ways)
                    lower[child] = cost_of_depth(depth, masses[child], costs[:k] + costs[k + 1 :])
                after += lower[child]
                if masses[child] > main:
                    main = masses[child]
        if after > bound:  # To be given an item for nothing cannot hurt.
            bound = after
        removed[k] = mass - main
        # One number sorts by the bound, then by the main branch's share in 64ths, and still holds the item.
        keys[k] = (64 * (costs[k] * mass + after) + 63 * main // mass) * m + i
    if g.table:
        bound = max(bound, longest_path(mass, heaviest(g, node), rising(removed), costs))
    keys = rising(keys)
    lower[node] = max(bound, keys[0] // m // 64)
    # For the same reason, a free item may as well be taken at once.
    rank(g, node, items[:1] if costs[0] == 0 else [key % m for key in keys])


def least_depth(g: PlainGraph, node: int, ways: list[int]) -> int:
    """A lower bound on the mass times the items taken, given their rising numbers of outcomes."""
    mass = g.mass[node]
    if not g.table or g.deficit[node] < ways[-1]:
        return mass
    if ways[len(ways) // 2] < ways[-1]:  # Huffman would use the few wide tests over and over.
        return max(mass, kraft_depth(weights_of(g, node), mass, ways))
    return balanced_depth(mass, ways[-1]) if g.uniform else huffman_depth(weights_of(g, node), ways[-1])


def prefer_earlier(g: PlainGraph, node: int) -> int:
    """Of the optimal items in a solved state, make the earliest `first`. Which was found first is chance."""
    edges = split(g, node)
    cutoff = g.upper[node] + 1
    for i in range(g.first[node]):
        total = g.costs[i] * g.mass[node] + sum([g.lower[child] for child in edges[i]])
        if useless(edges[i], node):
            continue
        for child in edges[i]:
            if total < cutoff:
                total -= g.lower[child]
                total += opt(g, child, cutoff - total)
        if total < cutoff and go_on(g):
            g.first[node] = i
            break
    return g.first[node]


def improve(g: PlainGraph, node: int, small: int) -> int:
    """The cost of the best policy so far. It starts as greedy, and is made optimal up to the mass `small`."""
    if g.mass[node] <= small:
        opt(g, node, g.never)
    if g.lower[node] == g.upper[node] or (g.upper[node] == g.never and not go_on(g)):
        return g.upper[node]
    i = g.first[node] if g.upper[node] < g.never else greedy_items(g, node)[0]
    total = g.costs[i] * g.mass[node]
    for child in split(g, node)[i]:
        total += improve(g, child, small)
    if total < g.upper[node]:
        g.first[node] = i
        g.upper[node] = total
    return g.upper[node]


def greedy_items(g: PlainGraph, node: int) -> list[int]:
    """The items with the largest expected gain per cost. Free ones tie for first, if they gain at all."""
    edges = split(g, node)
    tied = [0][:0]  # The compiler cannot tell the type of [].
    best_gain = 0
    best_cost = 1
    for i in range(len(g.costs)):
        gain = g.mass[node] * g.deficit[node]
        for child in edges[i]:
            gain -= g.mass[child] * g.deficit[child]
        lead = gain * best_cost - best_gain * g.costs[i]
        if gain > 0 and lead > 0:
            tied = [i]
            best_gain = gain
            best_cost = g.costs[i]
        elif gain > 0 and lead == 0:
            tied.append(i)
    if len(tied) == 0:
        raise Infeasible(DEAD_END, REMEDY)
    return tied


def greedy(g: PlainGraph, node: int, ties: int) -> int:
    """Greedy's value. It means nothing unless the state has a plan afterwards."""
    if node <= DONE or g.plan[ties][node] or not go_on(g):
        return g.value[ties][node]
    value = -1
    choice = -1
    for i in greedy_items(g, node):
        total = g.costs[i] * g.mass[node]
        for child in split(g, node)[i]:
            total += greedy(g, child, ties)
        if choice < 0 or (total > value if ties == WORST else total < value):
            value = total
            choice = i
        if ties == FIRST:
            break
    if go_on(g):
        g.value[ties][node] = value
        remember(g, ties, node, [choice], 0)
    return value


def rounds(g: PlainGraph, node: int, r: int, cutoff: int) -> int:
    """OPT_r, by A* over the starts of a round, as in `reference/threshold.py`.

    A round with the *level* d runs while the deficit is above d. An entry of the queue stands for a known
    prefix and one more item, at all the levels low ≤ d < high, which have acted alike so far. Its bound
    counts OPT_{r−1} where the round has ended, and OPT where it still runs. Most entries are never taken out,
    so the states that end on the last item count at OPT until then, and the entry is *pending*.
    """
    value = g.value[WORST + r]
    if not g.plan[WORST + r][node] and value[node] < cutoff:
        value[node] = max(value[node], opt(g, node, cutoff))
    if g.plan[WORST + r][node] or value[node] >= cutoff or not go_on(g):
        return value[node]
    orders = [[0][:0]]  # For each known prefix: its items,
    running = [[node]]  # and the states in which the round goes on after them.
    settled = {(0, 0): (0, 0)}  # From a set of items and `low`, to the `high` and the bound of such a prefix.
    queue = [(g.never, 0, 0, 0, 0, 0)]
    extend(g, queue, running, g.lower[node], g.deficit[DONE], g.deficit[node] + 1, cutoff)
    while queue[0][0] < cutoff and go_on(g):
        bound, minus_prefix, pending, i, low, high = heapq.heappop(queue)
        reached = [child for state in running[-minus_prefix] for child in split(g, state)[i] if child > DONE]
        if pending:
            ended = 0
            while low < high:
                above = high
                for state in reached:
                    if ended < g.deficit[state] <= low and bound < cutoff:
                        bound -= g.lower[state]
                        bound += rounds(g, state, r - 1, cutoff - bound)
                    elif low < g.deficit[state] < above and r > 1:  # The last round has only the level 0.
                        above = g.deficit[state]
                heapq.heappush(queue, (bound, minus_prefix, 0, i, low, above))
                ended = low
                low = above if bound < cutoff else high
            continue
        order = orders[-minus_prefix] + [i]
        reached = [state for state in reached if g.deficit[state] > low]
        if len(reached) == 0:
            value[node] = bound
            remember(g, WORST + r, node, order, low)
            return bound
        key = (sum([1 << j for j in order]), low)
        if key not in settled or settled[key][0] < high or settled[key][1] > bound:
            settled[key] = (high, bound)
            orders.append(order)
            running.append(reached)
            extend(g, queue, running, bound, low, high, cutoff)
    value[node] = max(value[node], queue[0][0])
    return value[node]


def extend(
    g: PlainGraph, queue: list[Entry], running: list[list[int]], bound: int, low: int, high: int, cutoff: int
) -> None:
    """Queue each item after the latest prefix. The bound rises by the regret of taking it wherever it runs.

    Among equal bounds the latest prefix goes first, so that ties do not fan out.
    """
    states = running[-1]
    edges = [split(g, state) for state in states]
    mass = sum([g.mass[state] for state in states])
    paid = bound - sum([g.lower[state] for state in states])
    for i in range(len(g.costs)):
        useful = False
        total = paid + g.costs[i] * mass
        for k, state in enumerate(states):
            useful = useful or not useless(edges[k][i], state)
            for child in edges[k][i]:
                total += g.lower[child]
        if not useful:
            continue
        for k in range(len(states)):
            for child in edges[k][i]:
                if total < cutoff and g.lower[child] < g.upper[child]:
                    total -= g.lower[child]
                    total += opt(g, child, cutoff - total)
        heapq.heappush(queue, (total, 1 - len(running), 1, i, low, high))
