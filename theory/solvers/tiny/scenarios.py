"""OPT, OPT_r (`threshold`), greedy and adaptive submodularity for a few correlated items, in floats.

Scenario k has probability `p[k]` > 0, and in it item i shows `outcome[k, i]`. A table is indexed by the set
U of used items and by the true scenario. The scenarios that U cannot tell apart have the same entry.
"""

import numpy as np

from adaptgap.runtime.jit import kernel
from adaptgap.theory.solvers.tiny.independent import Array, greedy_choice

OPT, WORST, BEST, GAIN = range(4)  # WORST and BEST are greedy's costs, by how it breaks ties.

Estimate = tuple[list[float], float, float, float]
Seen = tuple[Array, Array, Array]
"""Three tables. `first` has the first scenario that U cannot tell from k, where sums over those are kept.
`value` has the utility, and `share` the probability of k given what U shows."""


def estimate(cost: Array, mask: Array, outcome: Array, p: Array, f: Array, rounds: int) -> Estimate:
    """The list OPT, OPT_1, ..., greedy's worst and best costs, and the rise of a gain as in `_adaptive`."""
    size = (1 << len(cost), len(p))
    seen = np.empty(size, np.int64), np.empty(size, np.int64), np.empty(size)
    _observe(outcome, mask, p, f, seen)
    tables = np.empty((3, *size))
    rise = _adaptive(cost, seen, tables, np.empty((len(cost), *size)))
    opt, worst, best = tables[:, 0, 0].tolist()
    optima = [opt]
    later = np.zeros(size)
    rounds = min(rounds, len(cost) - 1)
    for r in range(1, rounds + 1):
        thresholds = f[-1:] if r == 1 else np.unique(f)
        # The start alone comes first: if it has no gap, more rounds cannot help.
        optima.append(float(_one_more_round(cost, seen, thresholds, later, 1)[0, 0]))
        if r == rounds or optima[r] <= opt * (1 + 1e-12):
            break
        later = _one_more_round(cost, seen, thresholds, later, len(later))
    return optima, worst, best, rise


@kernel
def _observe(outcome: Array, mask: Array, p: Array, f: Array, seen: Seen) -> None:
    first, value, share = seen
    scenarios, m = outcome.shape
    newest = 0  # The last item of U. It splits the classes of U without it.
    for U in range(1 << m):
        newest += U >> newest > 1
        before = U ^ 1 << newest
        for k in range(scenarios):
            cover = 0
            for i in range(m):
                if U >> i & 1:
                    cover |= mask[i, outcome[k, i]]
            j = 0
            while U and (first[before, j] != first[before, k] or outcome[j, newest] != outcome[k, newest]):
                j += 1
            first[U, k] = j
            value[U, k] = f[cover]
            share[U, k] = 0.0
            share[U, j] += p[k]
        for k in range(scenarios - 1, -1, -1):  # Backwards, so that a class's sum is overwritten last.
            share[U, k] = p[k] / share[U, first[U, k]]


@kernel
def _adaptive(cost: Array, seen: Seen, tables: Array, gains: Array) -> float:
    """Fill the tables OPT, WORST and BEST, from the largest U down.

    Returns the most that one more observation raises a gain, over Q: 0 just if it is adaptive submodular.
    """
    first, value, share = seen
    m, scenarios = len(cost), first.shape[1]
    goal = value[-1, 0]
    rise = 0.0
    mean = np.empty((m, 4, scenarios))  # After item i, given what U shows.
    for U in range(len(first) - 1, -1, -1):
        for i in range(m):
            if not U >> i & 1:
                for k in range(scenarios):
                    for t in range(4):
                        mean[i, t, k] = 0.0
                    for t in range(3):
                        mean[i, t, first[U, k]] += share[U, k] * tables[t, U | 1 << i, k]
                    mean[i, GAIN, first[U, k]] += share[U, k] * (value[U | 1 << i, k] - value[U, k])
        for k in range(scenarios):
            j = first[U, k]
            opt = np.inf if value[U, k] < goal else 0.0
            choice = (0.0, 0.0, 0.0)
            for i in range(m):
                if U >> i & 1:
                    continue
                gain = gains[i, U, k] = mean[i, GAIN, j]
                for other in range(m):
                    if other != i and not U >> other & 1:
                        rise = max(rise, gains[i, U | 1 << other, k] - gain)
                opt = min(opt, cost[i] + mean[i, OPT, j])
                offered = (gain / cost[i], cost[i] + mean[i, WORST, j], cost[i] + mean[i, BEST, j])
                choice = greedy_choice(choice, offered)
            tables[OPT, U, k] = opt
            _, tables[WORST, U, k], tables[BEST, U, k] = choice
    return rise / goal


@kernel
def _one_more_round(cost: Array, seen: Seen, thresholds: Array, later: Array, rows: int) -> Array:
    """The first `rows` rows of the table of the best round that is followed by `later`.

    An ordering is a path from U to the set of all items, and paid[B] is the least cost of one to B.
    """
    first, value, share = seen
    scenarios = first.shape[1]
    everything = len(first) - 1
    now = np.empty((rows, scenarios))
    paid = np.empty((len(first), scenarios))
    total = np.empty(scenarios)
    for U in range(rows):
        for k in range(scenarios):
            now[U, k] = np.inf if value[U, k] < value[-1, 0] else 0.0
            paid[U, k] = 0.0
        for threshold in thresholds:
            B = U
            while everything > B:
                B = (B + 1) | U  # The next superset of U.
                for k in range(scenarios):
                    paid[B, k] = np.inf
                for i in range(len(cost)):
                    if not (B ^ U) >> i & 1:
                        continue
                    A = B ^ 1 << i
                    for k in range(scenarios):
                        total[k] = paid[A, k]
                        if A == U or value[A, k] < threshold:  # The round is still running.
                            rest = later[B, k] if value[B, k] >= threshold else 0.0
                            total[first[U, k]] += share[U, k] * (cost[i] + rest)
                    for k in range(scenarios):
                        paid[B, k] = min(paid[B, k], total[k])
            for k in range(scenarios):
                now[U, k] = min(now[U, k], paid[everything, first[U, k]])
    return now
