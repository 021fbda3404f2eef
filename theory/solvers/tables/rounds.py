"""OPT_r in floats, for r ≥ 2: A* over the prefixes of a round, for all thresholds at once.

A round is still running after the prefix A exactly where f is below the threshold, whatever the order
inside A. So a node is a threshold's level and a set A, and holds the distribution of the running covers.
The edge for item i costs c_i · Pr[running], plus OPT_{r−1} of the states that leave the round on it.

A running state is bounded below by playing adaptively up to the threshold, and paying a lower bound on
the later rounds from there. A state between rounds is bounded by the least of these over the thresholds,
until it is solved. So the bounds count every later round, and ignore only the fixed order inside each.
"""

import heapq
from typing import NamedTuple

import numpy as np

from adaptgap.runtime.background import STOP, Array
from adaptgap.runtime.bits import count, i64, subset_index, u64
from adaptgap.runtime.jit import inner, kernel
from adaptgap.theory.solvers.tables.covers import MIXER, Errors, Graph, state_index
from adaptgap.theory.solvers.tables.orderings import Edge, append_step, miss_chances, ordering_costs

Node = tuple[
    int, int, float, int, int
]  # Its level, prefix and paid cost, and its distribution's start and end.
Link = tuple[int, int, int, float]  # An edge that was taken: its source, target, item and weight.
Distribution = tuple[list[int], list[float], int, int]  # The covers and masses from a start to an end.


class RoundTables(NamedTuple):
    lower: Array  # By r − 1 and state: at most OPT_r.
    solved: Array  # Likewise: whether `lower` is OPT_r itself.
    running: Array  # By r − 2, and by running_start[level] + state: the bound on a running state.
    running_start: Array
    misses: Array  # This and `scratch` are for `miss_chances`.
    scratch: Array


@kernel
def best_rounds(g: Graph, t: RoundTables, c: int, U: int, r: int, errors: Errors) -> tuple[float, list[Edge]]:
    """OPT_r of a state, and every edge of a first round within these errors of it.

    With errors of 0 it lists no edges, and ends at the first optimum.
    The threshold Q is left out: a lower one can do the same.
    """
    relative, absolute = errors
    covers, masses = [c], [1.0]
    nodes = [(0, 0, 0.0, 0, 1) for _ in range(0)]  # Empty lists, of types that numba can infer.
    edges = [(0, 0, 0, 0.0) for _ in range(0)]
    # An entry is (bound, −node, item): an edge not yet taken, or the item −1 for a root.
    # Among equal bounds the newest node goes first, so that ties do not fan out.
    queue = [(0.0, 0, 0) for _ in range(0)]
    root = state_index(g, c, U)
    for level in range(g.level[c] + 1, g.level[-1]):
        heapq.heappush(queue, (t.running[r - 2, t.running_start[level] + root], -len(nodes), -1))
        nodes.append((level, 0, 0.0, 0, 1))
    slots = _hash_table(nodes)
    best = limit = np.inf
    while len(queue) and queue[0][0] <= limit and not g.signals[STOP]:
        bound, n, i = heapq.heappop(queue)
        n = -n
        level, prefix, paid, start, end = nodes[n]
        if i >= 0:
            slot = _slot(slots, nodes, level, prefix | 1 << i)
            known = slots[slot]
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
                        R = miss_chances(g, t.misses, covers[j], left, t.scratch)
                        value = ordering_costs(g, R, left, np.bool_(False))[-1]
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
            edges.append((n, known if known else len(nodes), i, weight))
            if known:
                del covers[mark:], masses[mark:]
                continue
            n = slots[slot] = len(nodes)
            paid += weight
            start, end = mark, len(covers)
            nodes.append((level, prefix, paid, start, end))
            if 2 * len(nodes) > len(slots):
                slots = _hash_table(nodes)
            if start == end:  # Nothing is running, so the round is complete.
                best = min(best, paid)
                limit = best * (1 + relative) + absolute if relative else -1.0
        left = U & ~prefix
        useful = i64(0)
        for j in range(start, end):
            useful |= g.useful[covers[j]] & left
        for i in range(len(g.cost)):
            if useful >> i & 1 and not left & g.copies[i]:
                bound = paid + _edge_bound(g, t, (covers, masses, start, end), left, r, level, i)
                heapq.heappush(queue, (bound, -n, i))
    return best, _near_best(nodes, edges, limit)


@inner
def _hash_table(nodes: list[Node]) -> Array:
    """The nodes' numbers, with room for as many again. A dictionary would take seconds to compile."""
    size = 64
    while size < 4 * len(nodes):
        size *= 2
    slots = np.empty(size, np.int64)
    for slot in range(size):
        slots[slot] = 0
    for n in range(len(nodes)):
        slots[_slot(slots, nodes, nodes[n][0], nodes[n][1])] = n
    return slots


@inner
def _slot(slots: Array, nodes: list[Node], level: int, prefix: int) -> int:
    """The place of this node's number, or else of a 0. Node 0 is a root, and no edge leads to one."""
    slot = (prefix * MIXER + level) * MIXER >> 32
    while True:
        slot = (slot + 1) & (len(slots) - 1)
        n = slots[slot]
        if not n or (nodes[n][0] == level and nodes[n][1] == prefix):
            return slot


@inner
def _edge_bound(
    g: Graph, t: RoundTables, distribution: Distribution, U: int, r: int, level: int, i: int
) -> float:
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


@inner
def _unsolved(g: Graph, t: RoundTables, c: int, U: int, r: int, level: int) -> bool:
    """Whether this state leaves a round of that level, with its OPT_r still unknown."""
    # With a round for each item or each rise of f, OPT_r is OPT, and so is `lower`.
    if g.level[c] < level or r >= min(g.depth[c], count(U & g.useful[c])):
        return False
    return not t.solved[r - 1, state_index(g, c, U)]


@inner
def _take_edge(
    g: Graph, t: RoundTables, before: Distribution, mark: int, rest: int, r: int, level: int, i: int
) -> float:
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


@inner
def _near_best(nodes: list[Node], edges: list[Link], limit: float) -> list[Edge]:
    """The edges that lie on a path of cost up to the limit, last first."""
    found = [(0, 0, 0) for _ in range(0)]
    to_go = [0.0 if start == end else np.inf for _, _, _, start, end in nodes]  # To the round's end.
    longest = 0
    for node in nodes:
        longest = max(longest, count(node[1]) if limit >= 0 else 0)
    for size in range(longest - 1, -1, -1):
        for source, target, i, weight in edges:
            level, prefix, paid, _, _ = nodes[source]
            if count(prefix) == size:
                to_go[source] = min(to_go[source], weight + to_go[target])
                if paid + weight + to_go[target] <= limit:
                    found.append((level, prefix, i))
    return found
