"""OPT_1 in floats.

From a cover c, the chance R(A) that the items A miss the goal does not depend on what else is unused.
So one recurrence, G(A) = min over i of G(A − i) + c_i · R(A − i), gives OPT_1 = G(U) for every U at once.

R comes from meeting in the middle: the distribution of the cover after A's high items, times a table
`misses` of R for every cover and every set of low items.

A single batch pays until it is sure of the goal. So it has the same recurrence, with R rounded up to 0 or 1.
"""

import numpy as np

from adaptgap.runtime.background import STOP, Array
from adaptgap.runtime.bits import count, i64, lowest, subset_index, u64
from adaptgap.runtime.jit import inner, kernel
from adaptgap.theory.solvers.arrays import TINY
from adaptgap.theory.solvers.tables.covers import Errors, Graph

Edge = tuple[int, int, int]
"""A step of a round: its threshold's level, the mask of the items so far, and the next item."""


@kernel
def fill_misses(g: Graph, misses: Array, low: int) -> None:
    """Turn a table of zeros into R, for every cover and every subset of the first `low` items."""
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


@inner
def append_step(
    g: Graph, covers: list[int], masses: list[float], start: int, end: int, i: int, scratch: Array
) -> None:
    """Append to the lists the distribution that item i makes of their part start..end. The goal drops out.

    All distributions share the two lists, which spares an allocation for each.
    `scratch` has a zero for each cover, before and after.
    """
    after, p = g.after, g.p
    goal = len(g.useful) - 1
    mark = len(covers)
    for j in range(start, end):
        for k in range(g.first[i], g.first[i + 1]):
            later = i64(after[covers[j], k])
            if later != goal:
                if not scratch[later]:
                    covers.append(later)
                scratch[later] += masses[j] * p[k]
    for j in range(mark, len(covers)):
        masses.append(max(scratch[covers[j]], TINY))
        scratch[covers[j]] = 0.0


@kernel
def miss_chances(g: Graph, misses: Array, c: int, U: int, scratch: Array) -> Array:
    """R on the subsets of U, by their index among them."""
    width = misses.shape[1]
    low, high = U & (width - 1), U & -width
    R = np.empty(1 << count(U))
    run = 1 << count(low)
    total = np.empty(width)
    subsets = np.empty(run, np.int64)  # Of the low items.
    subsets[0] = 0
    for j in range(1, run):
        subsets[j] = (subsets[j - 1] - low) & low
    # The subsets B of the high items come in rising order. So the distributions after B's highest s items
    # form a stack, in which the one for s lies from ends[s] to ends[s + 1].
    covers, masses = [c], [1.0]
    ends = np.empty(count(U) + 2, np.int64)
    ends[0], ends[1] = 0, 1
    B = 0
    for start in range(0, len(R), run):
        if g.signals[STOP]:
            break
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


@inner
def nth_item(U: int, n: int) -> int:
    """The item of U that has the bit n in the index of a subset."""
    for _ in range(n):
        U &= U - 1
    return lowest(U)


@kernel
def ordering_costs(g: Graph, R: Array, U: int, batch: bool) -> Array:
    """G on the subsets of U. For a batch, R is rounded up first."""
    for A in range(0 if g.signals[STOP] or not batch else len(R)):
        R[A] = R[A] > 0
    G = np.empty(len(R))
    G[0] = 0.0
    # On reaching n, the 2^b subsets before it are final, and item b leads from them to the next 2^b.
    for n in range(1, len(R)):
        b = lowest(n)
        size = 1 << b
        price = g.cost[nth_item(U, b)]
        if b > 12 and g.signals[STOP]:  # A look before each short stretch would slow the loop.
            break
        if n == size:  # These subsets are met for the first time.
            for j in range(size):
                G[u64(n + j)] = G[j] + price * R[j]
        else:
            for j in range(size):
                G[u64(n + j)] = min(G[u64(n + j)], G[u64(n - size + j)] + price * R[u64(n - size + j)])
    return G


@kernel
def fill_one_round(
    g: Graph,
    misses: Array,
    value: Array,
    solved: Array,
    start: int,
    end: int,
    U: int,
    scratch: Array,
    batch: bool,
) -> None:
    """Enter OPT_1 for all states of these covers whose unused items lie in U."""
    for c in range(start, end):
        left = U & g.useful[c]
        if g.depth[c] <= 1 and not batch:  # f can rise only once, so the table's OPT is OPT_1.
            continue
        G = ordering_costs(g, miss_chances(g, misses, c, left, scratch), left, batch)
        if g.signals[STOP]:
            return
        unsure = left & g.unsure[c]
        V = 0
        for _ in range(1 << count(unsure)):
            state = g.offset[c] + subset_index(V, g.unsure[c])
            value[state] = G[subset_index(V | left & ~unsure, left)]
            solved[state] = True
            V = (V - unsure) & unsure


@kernel
def best_orderings(g: Graph, R: Array, G: Array, U: int, needed: Array, errors: Errors) -> list[Edge]:
    """Every edge of an ordering within these errors of the best, last first. No set is `needed` yet."""
    slack = G[-1] * errors[0] + errors[1]
    edges = [(0, 0, 0) for _ in range(0)]  # An empty list, of a type that numba can infer.
    for A in range(len(R) - 1, 0, -1):
        if g.signals[STOP]:
            break
        # Walk back from every set that surely reaches the goal at nearly the least cost.
        rest = A if needed[A] or (R[A] == 0 and G[A] <= G[-1] + slack) else 0
        while rest:
            i = nth_item(U, lowest(rest))
            before = A ^ (rest & -rest)
            rest &= rest - 1
            if R[before] > 0 and G[before] + g.cost[i] * R[before] <= G[A] + slack:
                prefix = 0
                for b in range(count(U)):
                    prefix |= (before >> b & 1) << nth_item(U, b)
                if not U & ~prefix & g.copies[i]:
                    needed[before] = True
                    edges.append((g.level[-1], prefix, i))
    return edges
