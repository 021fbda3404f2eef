"""OPT_1 in floats.

From a cover c, the chance R(A) that the items A miss the goal does not depend on what else is unused.
So one recurrence, G(A) = min over i of G(A − i) + c_i · R(A − i), gives OPT_1 = G(U) for every U at once.

R comes from meeting in the middle: the distribution of the cover after A's high items, times a table
`misses` of R for every cover and every set of low items.

A single batch pays until it is sure of the goal. So it has the same recurrence, with R rounded up to 0 or 1.
"""

from typing import Any

import numpy as np

from adaptgap.runtime.background import STOP
from adaptgap.runtime.bits import count, lowest, subset_index, u64
from adaptgap.runtime.jit import kernel
from adaptgap.theory.solvers.arrays import TINY, Array
from adaptgap.theory.solvers.tables.covers import Errors, Graph, state_index


@kernel
def miss_table(g: Graph, low: int) -> Array:
    """R for every cover, and every subset of the first `low` items."""
    misses = np.zeros((len(g.useful), 1 << low))
    for c in range(len(g.useful) - 2, -1, -1):
        if g.signals[STOP]:
            break
        row = misses[c]
        row[0] = 1.0
        for i in range(low):  # The subsets whose highest item is i: take i first, and then the others.
            for k in range(g.first[i], g.first[i + 1]):
                p, later = g.p[k], misses[g.after[c, k]]
                for A in range(1 << i):
                    row[u64((1 << i) + A)] += p * later[A]
            for A in range(1 << i, 2 << i):
                row[u64(A)] = max(row[u64(A)], TINY) if row[u64(A)] else 0.0
    return misses


@kernel
def append_step(g: Graph, covers: Any, masses: Any, start: int, end: int, i: int, scratch: Array) -> None:
    """Append to the lists the distribution that item i makes of their part start..end. The goal drops out.

    All distributions share the two lists, which spares an allocation for each.
    `scratch` has a zero for each cover, before and after.
    """
    after, p = g.after, g.p
    goal = len(g.useful) - 1
    mark = len(covers)
    for j in range(start, end):
        for k in range(g.first[i], g.first[i + 1]):
            later = np.int64(after[covers[j], k])
            if later != goal:
                if not scratch[later]:
                    covers.append(later)
                scratch[later] += masses[j] * p[k]
    for j in range(mark, len(covers)):
        masses.append(max(scratch[covers[j]], TINY))
        scratch[covers[j]] = 0.0


@kernel
def _miss_chances(g: Graph, misses: Array, c: int, U: int, scratch: Array) -> Array:
    """R on the subsets of U, by their index among them."""
    width = misses.shape[1]
    low, high = U & (width - 1), U & -width
    R = np.empty(1 << count(U))
    run = 1 << count(low)
    total = np.empty(width)
    subsets = np.zeros(run, np.int64)  # Of the low items.
    for j in range(1, run):
        subsets[j] = (subsets[j - 1] - low) & low
    # The subsets B of the high items come in rising order. So the distributions after B's highest s items
    # form a stack, in which the one for s lies from ends[s] to ends[s + 1].
    covers, masses = [c], [1.0]
    ends = np.zeros(count(U) + 2, np.int64)
    ends[1] = 1
    B = 0
    for start in range(0, len(R), run):
        if g.signals[STOP]:
            return R[:1]
        size = count(B)
        if B:
            del covers[ends[size] :], masses[ends[size] :]
            append_step(g, covers, masses, ends[size - 1], ends[size], lowest(B), scratch)
            ends[size + 1] = len(covers)
        whole = 8 * run >= width  # Then adding whole rows, as vectors, beats picking from them.
        for j in range(width if whole else run):
            total[j] = 0.0
        for entry in range(ends[size], ends[size + 1]):
            mass, row = masses[entry], u64(covers[entry])
            if whole:
                for j in range(width):
                    total[j] += mass * misses[row, j]
            else:
                for j in range(run):
                    total[j] += mass * misses[row, u64(subsets[j])]
        for j in range(run):
            R[u64(start + j)] = total[u64(subsets[j] if whole else j)]
        B = (B - high) & high
    return R


@kernel
def ordering_costs(g: Graph, misses: Array, c: int, U: int, scratch: Array, batch: bool) -> Any:
    """R and G on the subsets of U, and U's items."""
    R = _miss_chances(g, misses, c, U, scratch)
    for A in range(len(R) if batch else 0):
        R[A] = R[A] > 0
    items = np.array([i for i in range(len(g.cost)) if U >> i & 1])
    G = np.empty(len(R))
    G[0] = 0.0
    # On reaching n, the 2^b subsets before it are final, and item b leads from them to the next 2^b.
    for n in range(1, len(R)):
        b = lowest(n)
        size = 1 << b
        price = g.cost[items[b]]
        if b > 12 and g.signals[STOP]:  # A look before each short stretch would slow the loop.
            break
        if n == size:  # These subsets are met for the first time.
            for j in range(size):
                G[u64(n + j)] = G[j] + price * R[j]
        else:
            for j in range(size):
                G[u64(n + j)] = min(G[u64(n + j)], G[u64(n - size + j)] + price * R[u64(n - size + j)])
    return R, G, items


@kernel
def fill_subsets(
    g: Graph, misses: Array, value: Array, solved: Array, c: int, U: int, scratch: Array, batch: bool
) -> None:
    """Enter OPT_1 for all states of the cover whose unused items lie in U."""
    G = ordering_costs(g, misses, c, U, scratch, batch)[1]
    if g.signals[STOP]:
        return
    unsure = U & g.unsure[c]
    V = 0
    for _ in range(1 << count(unsure)):
        state = state_index(g, c, V)
        value[state] = G[subset_index(V | U & ~unsure, U)]
        solved[state] = True
        V = (V - unsure) & unsure


@kernel
def fill_one_round(g: Graph, misses: Array, value: Array, solved: Array, start: int, scratch: Array) -> None:
    """Turn a table of OPT into one of OPT_1, from a cover on. They agree where f can rise only once."""
    for c in range(start, len(g.useful) - 1):
        if g.depth[c] > 1 and not g.signals[STOP]:
            fill_subsets(g, misses, value, solved, c, g.useful[c], scratch, np.bool_(False))


@kernel
def best_orderings(g: Graph, misses: Array, c: int, U: int, scratch: Array, errors: Errors) -> Any:
    """Every edge (level, prefix, item) of an ordering within these errors of the best, last first."""
    R, G, items = ordering_costs(g, misses, c, U, scratch, np.bool_(False))
    slack = G[-1] * errors[0] + errors[1]
    needed = np.zeros(len(R), np.bool_)
    edges = [(0, 0, 0) for _ in range(0)]  # An empty list, of a type that numba can infer.
    for A in range(len(R) - 1, 0, -1):
        if g.signals[STOP]:
            break
        # Walk back from every set that surely reaches the goal at nearly the least cost.
        rest = A if needed[A] or (R[A] == 0 and G[A] <= G[-1] + slack) else 0
        while rest:
            i = items[lowest(rest)]
            before = A ^ (rest & -rest)
            rest &= rest - 1
            if R[before] > 0 and G[before] + g.cost[i] * R[before] <= G[A] + slack:
                prefix = sum([(before >> b & 1) << items[b] for b in range(len(items))])
                if not U & ~prefix & g.copies[i]:
                    needed[before] = True
                    edges.append((g.level[-1], prefix, i))
    return edges
