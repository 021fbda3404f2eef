"""Stopping rounds in floats, for r ≥ 2: branch and bound over the orderings, depth first.

For a fixed ordering the best rule is optimal stopping, found backwards. A prefix is bounded by letting OPT
take over at its end. A longer prefix only raises the cost of going on, so a state that stops under a prefix
stops under all its extensions. Layer j has the covers that can arise from the first j items.

The search proposes prefixes, one of which begins an optimal ordering. It leaves every near tie, between two
prefixes or between stopping and going on, to the exact pass.
"""

from typing import NamedTuple

import numpy as np

from adaptgap.runtime.background import STOP, Array
from adaptgap.runtime.bits import count, i64, subset_index, u64
from adaptgap.runtime.jit import inner, kernel
from adaptgap.theory.solvers.tables.covers import Errors, Graph, state_index
from adaptgap.theory.solvers.tables.later import Later, plenty, solve_last_round

_STILL = 99  # Longer than any prefix.
_MAYBE, _SURELY = 1, 2  # How certain it is, despite rounding, that the round can run up to a state.

Pairs = list[tuple[int, int]]
Proposal = tuple[float, Array, Pairs]


class Layers(NamedTuple):
    """An *entry* is a cover in a layer. The lists are by entry."""

    order: Array
    unused: Array  # By layer: a mask of items.
    start: Array  # By layer: its first entry.
    covers: list[int]
    stop: list[float]  # The bound on OPT_{r−1}.
    going: list[float]  # The bound on the cost of going on.
    until: list[int]  # The length of the prefix from which on the round does not go on here.


@kernel
def best_orders(
    g: Graph, t: Later, c: int, U: int, r: int, free: int, errors: Errors
) -> tuple[float, list[Proposal]]:
    """OPT_r of a state, and the proposals: (bound, prefix, the entries (layer, cover) that clearly stop).

    With errors of 0 it proposes nothing. The `free` items go first, which loses nothing.
    """
    m = count(U)
    order, unused, start = np.zeros(m, np.int64), np.full(m + 1, U), np.ones(m + 2, np.int64)
    start[0] = 0
    s = Layers(order, unused, start, [c], [np.inf], [0.0], [_STILL])
    stack = [(0.0, 0, 0)]  # A prefix's bound, length and last item.
    found = [(0.0, order, [(0, 0)]) for _ in range(0)]  # An empty list, of a type that numba can infer.
    best = limit = tied = np.inf
    while stack and not g.signals[STOP]:
        bound, n, i = stack.pop()
        if bound > limit:
            continue
        if n:
            _add_layer(g, t, s, n, i, r - 1)
        runs, useful = _SURELY, U
        while n and not g.signals[STOP]:
            bound = _backwards(g, t, s, n, i)
            if bound > limit:
                break
            runs, useful, unsolved = _forwards(g, t, s, n, r - 1, errors)
            if not unsolved:
                break
            for e, j in unsolved:
                d = s.covers[e]
                state = state_index(g, d, unused[j])
                if not t.solved[r - 2, state] and r == 2:
                    solve_last_round(g, t, d, unused[j])
                elif not t.solved[r - 2, state]:
                    left = unused[j] & g.useful[d]
                    t.lower[r - 2, state] = best_orders(g, t, d, left, r - 1, free, (0.0, 0.0))[0]
                    t.solved[r - 2, state] = True
                _set_stop(s, e, t.lower[r - 2, state])
        if bound > limit:
            continue
        if runs < _SURELY:
            best = min(best, bound)
            # Stopping at a near tie is one more error.
            limit = best * (1 + 2 * errors[0]) + 2 * errors[1]
            tied = best * (1 - 2 * errors[0]) - 2 * errors[1]
        if runs < _SURELY or bound >= tied:
            if errors[0]:
                found.append((bound, order[:n].copy(), _stopped(s, n)))
            continue
        left = useful & unused[n]
        if left & free:
            left &= free & -(left & free)
        mark = len(stack)
        for i in range(len(g.cost)):
            if left >> i & 1 and not unused[n] & g.copies[i]:
                stack.append((_backwards(g, t, s, n + 1, i), n + 1, i))
                for j in range(len(stack) - 1, mark, -1):  # The least bound goes on top.
                    if stack[j - 1][0] < stack[j][0]:
                        stack[j - 1], stack[j] = stack[j], stack[j - 1]
    return best, [proposal for proposal in found if proposal[0] <= limit]


@inner
def _add_layer(g: Graph, t: Later, s: Layers, n: int, i: int, r: int) -> None:
    """Go back to the prefix of n − 1 items, and add item i to it."""
    covers, stop, going, until, seen = s.covers, s.stop, s.going, s.until, t.scratch
    end = s.start[n]
    del covers[end:], stop[end:], going[end:], until[end:]
    for e in range(end):
        if until[e] >= n:
            until[e] = _STILL
    s.order[n - 1] = i
    U = s.unused[n] = s.unused[n - 1] & ~(1 << i)
    for e in range(s.start[n - 1], end):
        for k in range(g.first[i], g.first[i + 1] if until[e] == _STILL else 0):
            d = i64(g.after[covers[e], k])
            if d != len(seen) - 1 and not seen[d]:
                seen[d] = 1.0
                covers.append(d)
                stop.append(t.lower[r - 1, state_index(g, d, U)])
                going.append(0.0)
                until.append(n if plenty(g, d, U, r, False) else _STILL)
    s.start[n + 1] = len(covers)
    for e in range(end, len(covers)):
        seen[covers[e]] = 0.0


@inner
def _backwards(g: Graph, t: Later, s: Layers, n: int, last: int) -> float:
    """The bound of the prefix of n − 1 items and then `last`. It fills in `going`."""
    after, p, offset, unsure, opt = g.after, g.p, g.offset, g.unsure, t.opt
    covers, stop, going, until = s.covers, s.stop, s.going, s.until
    U = s.unused[n - 1] & ~(1 << last)
    for j in range(n - 1, -1, -1):
        i = last if j == n - 1 else s.order[j]
        here, there = t.rows[j & 1], t.rows[~j & 1]
        price, first, end = g.cost[i], g.first[i], g.first[i + 1]
        for e in range(s.start[j], s.start[j + 1]):
            c = u64(covers[e])
            if until[e] != _STILL:
                here[c] = stop[e]
                continue
            cost = price
            for k in range(first, end):
                d = u64(after[c, u64(k)])
                if j == n - 1:
                    cost += p[u64(k)] * opt[u64(offset[d] + subset_index(U, unsure[d]))]
                else:
                    cost += p[u64(k)] * there[d]
            going[e] = cost
            here[c] = min(cost, stop[e])
    return going[0]


@inner
def _forwards(g: Graph, t: Later, s: Layers, n: int, r: int, errors: Errors) -> tuple[int, int, Pairs]:
    """Mark the entries at which the round no longer goes on.

    It returns how certain it is that the round outlasts the prefix, the items that may then be useful,
    and the pairs (entry, layer) that could stop, but whose OPT_{r−1} is still unknown.
    """
    covers, stop, going, until, after = s.covers, s.stop, s.going, s.until, g.after
    goal = len(g.useful) - 1
    unsolved = [(0, 0) for _ in range(0)]
    runs = useful = 0
    t.rows[0, covers[0]] = _SURELY
    for j in range(n + 1):
        here, there = t.rows[j & 1], t.rows[~j & 1]
        for e in range(s.start[j + 1], s.start[j + 2] if j < n else 0):
            there[covers[e]] = 0
        for e in range(s.start[j], s.start[j + 1]):
            c = covers[e]
            certainty = int(here[c])
            if until[e] != _STILL:
                continue
            if certainty and j < n and stop[e] <= going[e] * (1 + errors[0]) + errors[1]:
                state = state_index(g, c, s.unused[j])
                if not t.solved[r - 1, state] or stop[e] != t.lower[r - 1, state]:
                    unsolved.append((e, j))
                else:
                    certainty = 0 if stop[e] * (1 + errors[0]) + errors[1] <= going[e] else _MAYBE
            if not certainty:
                until[e] = n
            elif j == n:
                runs = max(runs, certainty)
                useful |= g.useful[c]
            else:
                for k in range(g.first[s.order[j]], g.first[s.order[j] + 1]):
                    if after[c, k] != goal:
                        there[after[c, k]] = max(there[after[c, k]], certainty)
    return runs, useful, unsolved


@inner
def _set_stop(s: Layers, e: int, cost: float) -> None:
    """In `best_orders` itself, numba would drop this assignment as dead code."""
    s.stop[e] = cost


@inner
def _stopped(s: Layers, n: int) -> Pairs:
    return [
        (j, s.covers[e]) for j in range(n) for e in range(s.start[j], s.start[j + 1]) if s.until[e] != _STILL
    ]
