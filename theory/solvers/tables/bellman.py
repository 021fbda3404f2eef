"""Bellman's recurrence in floats, over the whole table."""

import numpy as np

from adaptgap.runtime.background import DONE, STOP, Array
from adaptgap.runtime.bits import count, i64, lowest, subset_index, u64
from adaptgap.runtime.jit import kernel
from adaptgap.theory.solvers.tables.covers import Errors, Graph, state_index

_RUN = 32  # Consecutive states that are worked on as one vector. It must be a power of two.


@kernel
def sweep(g: Graph, value: Array, covers: Array, may_end: int) -> None:
    """Fill in the least cost of adaptive play from each state of these covers, the last first.

    The other covers keep their values, as the price of ending there. From the cover `may_end` on, play
    may also end at once, for the price that the state had. A state with no item left costs 0: if it
    can arise at all, the instance is infeasible, and the exact pass says so.

    The states of a run differ only in a few *inner* items. An inner item that adds nothing leads to an
    earlier state of the same run, so that term is added last, state by state. All others are vectors.
    """
    cost, first, p, after, offset, unsure = g.cost, g.first, g.p, g.after, g.offset, g.unsure
    next_offset = np.empty(len(p), np.int64)  # By outcome, for the present cover.
    next_unsure = np.empty(len(p), np.int64)
    unused = np.empty(_RUN, np.int64)
    best = np.empty(_RUN)
    option = np.empty((len(cost), _RUN))  # Row b is the b-th inner item's cost. The others share the last.
    stay = np.empty(len(cost))  # Likewise, its chance of adding nothing.
    for place in range(len(covers) - 1, -1, -1):
        c = covers[place]
        for k in range(len(p)):
            next_offset[k], next_unsure[k] = offset[after[c, k]], unsure[after[c, k]]
        run = min(offset[c + 1] - offset[c], _RUN)
        sure = g.useful[c] & ~unsure[c]
        U = 0
        for start in range(offset[c], offset[c + 1], run):
            if g.signals[STOP]:
                return
            for j in range(run):
                unused[j] = U | sure
                best[j] = value[u64(start + j)] if c >= may_end else np.inf
                U = (U - unsure[c]) & unsure[c]  # The next subset, in rising order.
            items = unused[run - 1]
            inner = items ^ unused[0]
            while items:
                i = lowest(items)
                items &= items - 1
                row = u64(count(inner & ((1 << i) - 1)) if inner >> i & 1 else len(cost) - 1)
                for j in range(run):
                    option[row, j] = cost[i]
                stay[row] = 0.0
                for k in range(first[i], first[i + 1]):
                    chance, block, within = p[k], next_offset[k], next_unsure[k]
                    if inner >> i & 1 and block == offset[c]:
                        stay[row] += chance
                        continue
                    for j in range(run):
                        later = block + subset_index(unused[j] & ~(1 << i), within)
                        option[row, j] += chance * value[u64(later)]
                if not inner >> i & 1:
                    for j in range(run):
                        best[j] = min(best[j], option[row, j])
            for j in range(run):
                least = best[j]
                rest = j  # The bits of j are the state's unused inner items.
                while rest:
                    b = u64(lowest(rest))
                    least = min(least, option[b, j] + stay[b] * best[u64(j ^ (rest & -rest))])
                    rest &= rest - 1
                value[u64(start + j)] = best[j] = least if unused[j] else 0.0
        g.signals[DONE] += offset[c + 1] - offset[c]


@kernel
def best_items(g: Graph, value: Array, c: int, U: int, errors: Errors) -> int:
    """The mask of the items whose cost is within these errors of the least."""
    limit = value[state_index(g, c, U)] * (1 + errors[0]) + errors[1]
    found = 0
    for i in range(len(g.cost)):
        if U >> i & 1 and not U & g.copies[i]:
            cost = g.cost[i]
            for k in range(g.first[i], g.first[i + 1]):
                cost += g.p[k] * value[state_index(g, i64(g.after[c, k]), U & ~(1 << i))]
            found |= int(cost <= limit) << i
    return found
