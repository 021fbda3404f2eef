"""OPT_r in floats, for r ≥ 2: A* over the prefixes of a round, for all thresholds at once.

A round is still running after the prefix A exactly where f is below the threshold, whatever the order
inside A. So a node is a threshold's level and a set A, and holds the distribution of the running covers.
The edge for item i costs c_i · Pr[running], plus OPT_{r−1} of the states that leave the round on it.

A running state is bounded below by playing adaptively up to the threshold, and paying a lower bound on
the later rounds from there. A state between rounds is bounded by the least of these over the thresholds,
until it is solved. So the bounds count every later round, and ignore only the fixed order inside each.
"""

import heapq
from typing import Any, NamedTuple

import numpy as np

from adaptgap.runtime.background import STOP
from adaptgap.runtime.bits import count, subset_index, u64
from adaptgap.runtime.jit import kernel
from adaptgap.theory.solvers.arrays import Array
from adaptgap.theory.solvers.tables.covers import Errors, Graph, state_index
from adaptgap.theory.solvers.tables.orderings import append_step, ordering_costs


class Bounds(NamedTuple):
    lower: Array  # By r − 1 and state: at most OPT_r.
    solved: Array  # Likewise: whether `lower` is OPT_r itself.
    running: Array  # By r − 2, and by running_start[level] + state: the bound on a running state.
    running_start: Array
    misses: Array  # This and `scratch` are for `ordering_costs`.
    scratch: Array


@kernel
def best_rounds(g: Graph, t: Bounds, c: int, U: int, r: int, errors: Errors) -> Any:
    """OPT_r of a state, and every edge (level, prefix, item) of a first round within these errors of it.

    With errors of 0 it lists no edges, and ends at the first optimum.
    The threshold Q is left out: a lower one can do the same.
    """
    relative, absolute = errors
    covers, masses = [c], [1.0]
    # A node is (level, prefix, paid, start, end). Its distribution lies in the lists from start to end.
    nodes = [(level, 0, 0.0, 0, 1) for level in range(g.level[c] + 1, g.level[-1])]
    # An entry is (bound, −node, item): an edge not yet taken, or the item −1 for a root.
    # Among equal bounds the newest node goes first, so that ties do not fan out.
    root = state_index(g, c, U)
    queue = [(t.running[r - 2, t.running_start[nodes[n][0]] + root], -n, -1) for n in range(len(nodes))]
    heapq.heapify(queue)
    numbers = {(0, 0): 0}  # Of the nodes, by level and prefix. The dummy entry tells numba the types.
    edges = [(0, 0, 0, 0.0) for _ in range(0)]  # Each is (source, target, item, weight).
    best = limit = np.inf
    while queue and queue[0][0] <= limit and not g.signals[STOP]:
        bound, n, i = heapq.heappop(queue)
        n = -n
        level, prefix, paid, start, end = nodes[n]
        if i >= 0:
            known = (level, prefix | 1 << i) in numbers
            if known and not relative:
                continue
            mark = len(covers)
            rest = U & ~prefix & ~(1 << i)
            before = (covers, masses, start, end)
            append_step(g, covers, masses, start, end, i, t.scratch)
            # Solve only the likeliest states that leave: the edge may then cost too much to need the rest.
            likeliest = 0.0
            for j in range(mark, len(covers)):
                if _unsolved(g, t, covers[j], rest, r - 1, level):
                    likeliest = max(likeliest, masses[j])
            for j in range(mark, len(covers) if likeliest else mark):
                if 4 * masses[j] >= likeliest and _unsolved(g, t, covers[j], rest, r - 1, level):
                    left = rest & g.useful[covers[j]]
                    if r == 2:
                        value = ordering_costs(g, t.misses, covers[j], left, t.scratch, np.bool_(False))[1][
                            -1
                        ]
                    else:
                        value = best_rounds(g, t, covers[j], left, r - 1, (0.0, 0.0))[0]
                    t.lower[r - 2, state_index(g, covers[j], left)] = value
                    t.solved[r - 2, state_index(g, covers[j], left)] = True
            # An edge is taken only when its weight is final and its bound is still the least.
            now = paid + _edge_bound(g, t, before, U & ~prefix, r, level, i)
            if likeliest or now > bound:
                del covers[mark:], masses[mark:]
                heapq.heappush(queue, (now, -n, i))
                continue
            weight = _take_edge(g, t, before, mark, rest, r, level, i)
            prefix |= 1 << i
            edges.append((n, numbers[level, prefix] if known else len(nodes), i, weight))
            if known:
                del covers[mark:], masses[mark:]
                continue
            n = numbers[level, prefix] = len(nodes)
            paid += weight
            start, end = mark, len(covers)
            nodes.append((level, prefix, paid, start, end))
            if start == end:  # Nothing is running, so the round is complete.
                best = min(best, paid)
                limit = best * (1 + relative) + absolute if relative else -1.0
        left = U & ~prefix
        useful = 0
        for j in range(start, end):
            useful |= g.useful[covers[j]] & left
        for i in range(len(g.cost)):
            if useful >> i & 1 and not left & g.copies[i]:
                bound = paid + _edge_bound(g, t, (covers, masses, start, end), left, r, level, i)
                heapq.heappush(queue, (bound, -n, i))
    return best, _near_best(nodes, edges, limit)


@kernel
def _edge_bound(g: Graph, t: Bounds, distribution: Any, U: int, r: int, level: int, i: int) -> float:
    """The least that taking item i can cost, to the very end, for this distribution of running covers."""
    covers, masses, start, end = distribution
    after, offset, unsure, p, lower, running = g.after, g.offset, g.unsure, g.p, t.lower, t.running
    leaves, base = g.level_start[level], t.running_start[level]
    total = 0.0
    for j in range(start, end):
        cost = g.cost[i]
        c = u64(covers[j])
        for k in range(g.first[i], g.first[i + 1]):
            later = after[c, u64(k)]
            state = offset[u64(later)] + subset_index(U & ~(1 << i), unsure[u64(later)])
            if later >= leaves:
                cost += p[u64(k)] * lower[u64(r - 2), u64(state)]
            else:
                cost += p[u64(k)] * running[u64(r - 2), u64(base + state)]
        total += masses[j] * cost
    return total


@kernel
def _unsolved(g: Graph, t: Bounds, c: int, U: int, r: int, level: int) -> bool:
    """Whether this state leaves a round of that level, with its OPT_r still unknown."""
    # With a round for each item or each rise of f, OPT_r is OPT, and so is `lower`.
    if g.level[c] < level or r >= min(g.depth[c], count(U & g.useful[c])):
        return False
    return not t.solved[r - 1, state_index(g, c, U)]


@kernel
def _take_edge(g: Graph, t: Bounds, before: Any, mark: int, rest: int, r: int, level: int, i: int) -> float:
    """The edge's weight. Of the new distribution, which lies from `mark` on, only the running part stays."""
    covers, masses, start, end = before
    weight = 0.0
    for j in range(start, end):
        weight += masses[j] * g.cost[i]
    kept = mark
    for j in range(mark, len(covers)):
        if g.level[covers[j]] >= level:
            weight += masses[j] * t.lower[r - 2, state_index(g, covers[j], rest)]
        else:
            covers[kept], masses[kept] = covers[j], masses[j]
            kept += 1
    del covers[kept:], masses[kept:]
    return weight


@kernel
def _near_best(nodes: Any, edges: Any, limit: float) -> Any:
    """The edges that lie on a path of cost up to the limit, last first."""
    found = [(0, 0, 0) for _ in range(0)]
    to_go = [0.0 if start == end else np.inf for _, _, _, start, end in nodes]  # To the round's end.
    longest = max([count(node[1]) for node in nodes]) if limit >= 0 else 0
    for size in range(longest - 1, -1, -1):
        for source, target, i, weight in edges:
            level, prefix, paid, _, _ = nodes[source]
            if count(prefix) == size:
                to_go[source] = min(to_go[source], weight + to_go[target])
                if paid + weight + to_go[target] <= limit:
                    found.append((level, prefix, i))
    return found
