"""OPT, OPT_r (`threshold`) and greedy for a few independent items on a few elements.

Outcome o of item i has probability `weight[i, o] / d`. Any outcome but the first may have weight 0.
Every element must have an item that is sure of it.

A table is indexed by the set S of unused items and by the cover, and holds d^|S| times the value. So the
census runs these kernels on integers, exactly, and a hunt runs them on floats with d = 1.
"""

from typing import NamedTuple

import numpy as np

from adaptgap.runtime.jit import in_place, kernel

Array = np.ndarray
Choice = tuple[float, float, float]  # A rate of gain, and what follows under the worst and the best ties.

_TIE = 1e-10  # Greedy's rates are tied if they differ by less than this share.
_UNSET: float = -1  # For a minimum of nothing so far. Integers have no infinity.


class Tiny(NamedTuple):
    cost: Array
    mask: Array
    weight: Array
    f: Array
    scale: Array  # scale[S] is d^|S|.


@kernel
def estimate(
    cost: Array, mask: Array, p: Array, f: Array, rounds: int, greedy: bool
) -> tuple[Array, float, float]:
    """In floats: OPT, OPT_1, ..., and greedy's cost under the worst and the best ties, if that is asked."""
    m = len(cost)
    x = Tiny(cost, mask, p, f, np.ones(1 << m))
    work = np.empty((6, 1 << m, len(f)))
    optima = np.empty(1 + min(rounds, m - 1, f[-1] - 1))  # OPT_r = OPT once r reaches m or Q.
    _optima(x, work, 1e-12, optima)
    worst, best = _greedy(x, work[5], work[0], work[1]) if greedy else (0.0, 0.0)
    return optima, worst, best


@kernel
def solve_rows(rows: Array, costs: Array, kinds: Tiny, out: Array) -> None:
    """Exactly: out[n] is OPT, OPT_1, ... of the items rows[n] of `kinds`, at the costs costs[n]."""
    m, k = rows.shape[1], kinds.mask.shape[1]
    x = Tiny(np.empty(m, np.int64), np.empty((m, k), np.int64), np.empty((m, k), np.int64), *kinds[3:])
    work = np.empty((6, 1 << m, len(x.f)), np.int64)
    for n in range(len(rows)):
        for i in range(m):
            x.cost[i] = costs[n, i]
            for o in range(k):
                x.mask[i, o] = kinds.mask[rows[n, i], o]
                x.weight[i, o] = kinds.weight[rows[n, i], o]
        _optima(x, work, 0.0, out[n])


@in_place
def _optima(x: Tiny, work: Array, slack: float, out: Array) -> None:
    """Put OPT in out[0] and OPT_r in out[r]. A value within the share `slack` of OPT counts as OPT."""
    everything = len(x.scale) - 1
    opt, running, paid, reachable = work[0], work[1], work[2], work[5]
    _reachable(x, reachable)
    _adaptive(x, reachable, opt)
    for r in range(len(out)):
        out[r] = opt[everything, 0]
    for r in range(1, len(out)):
        now, later = work[3 + r % 2], work[4 - r % 2]  # The values with r rounds left, and with r − 1.
        if r == 1:
            _missing_goal(x, running)
            out[1] = _one_round(x, running, np.int64(0), now)
        else:
            out[r] = _round(x, everything, np.int64(0), later, running, paid)
        if r == len(out) - 1 or out[r] - out[0] <= slack * out[0]:
            return
        # Another round is wanted, and it may leave off in any state. So `now` must be filled.
        if r == 1:
            for c in range(len(x.f)):
                _one_round(x, running, c, now)
            continue
        for S in range(everything + 1):
            for c in range(len(x.f)):
                if reachable[S, c]:
                    now[S, c] = opt[S, c]  # Right if r − 1 rounds had no gap, or r rounds may each gain 1.
                    if later[S, c] - opt[S, c] > slack * opt[S, c] and x.f[-1] - x.f[c] > r:
                        now[S, c] = _round(x, S, c, later, running, paid)


@in_place
def _reachable(x: Tiny, reachable: Array) -> None:
    """reachable[S, c] is 1 if the cover can be c when S is left. Other states are never solved."""
    everything = len(reachable) - 1
    for S in range(len(reachable)):
        for c in range(len(x.f)):
            reachable[S, c] = everything == S and c == 0
    for i in range(len(x.cost)):  # The order of use does not matter, so let i be the last.
        for used in range(1 << i):
            for c in range(len(x.f)):
                for o in range(x.mask.shape[1]):
                    if reachable[everything - used, c] and x.weight[i, o]:
                        reachable[everything - used - (1 << i), c | x.mask[i, o]] = 1


@in_place
def _adaptive(x: Tiny, reachable: Array, opt: Array) -> None:
    """OPT of every state. The sets rise, so S without i is solved before S."""
    for S in range(len(opt)):
        for c in range(len(x.f)):
            best = _UNSET
            if reachable[S, c] and x.f[c] < x.f[-1]:
                for i in range(len(x.cost)):
                    if S >> i & 1:
                        value = _after(x, S, c, i, opt)
                        best = value if best < 0 else min(best, value)
            opt[S, c] = max(best, 0)


@in_place
def _after(x: Tiny, S: int, c: int, i: int, table: Array) -> float:
    """The expected cost of taking item i in the state (S, c), and then paying what the table says."""
    value = x.cost[i] * x.scale[S]
    for o in range(x.mask.shape[1]):
        if x.weight[i, o]:
            value += x.weight[i, o] * table[S ^ 1 << i, c | x.mask[i, o]]
    return value


@in_place
def _missing_goal(x: Tiny, missing: Array) -> None:
    """missing[A, c] is the probability that the cover c and the items A together miss the goal."""
    cost, mask, weight, f, _ = x
    for c in range(len(f)):
        missing[0, c] = f[c] < f[-1]
    for i in range(len(cost)):
        for A in range(1 << i):
            for c in range(len(f)):
                total = weight[i, 0] * missing[A, c | mask[i, 0]]
                for o in range(1, mask.shape[1]):
                    total += weight[i, o] * missing[A, c | mask[i, o]]
                missing[A | 1 << i, c] = total


@in_place
def _one_round(x: Tiny, missing: Array, c: int, best: Array) -> float:
    """The best ordering of each set S from the cover c. Its last item is paid if the others miss the goal."""
    best[0, c] = 0
    for S in range(1, len(best)):
        least = _UNSET
        for i in range(len(x.cost)):
            if S >> i & 1:
                value = best[S ^ 1 << i, c] + x.cost[i] * missing[S ^ 1 << i, c]
                least = value if least < 0 else min(least, value)
        best[S, c] = x.scale[1] * least
    return best[len(best) - 1, c]


@in_place
def _round(x: Tiny, S: int, start: int, later: Array, running: Array, paid: Array) -> float:
    """The best round from (S, start), given the values `later` of the states where it may leave off."""
    best = _UNSET
    threshold = x.f[start]
    while threshold < x.f[-1]:  # Each value of f above the start's is tried as the threshold.
        above = x.f[-1]
        for value in x.f:
            if threshold < value < above:
                above = value
        threshold = above
        _best_ordering(x, S, start, threshold, later, running, paid)
        best = paid[S, 0] if best < 0 else min(best, paid[S, 0])
    return best


@in_place
def _best_ordering(
    x: Tiny, S: int, start: int, threshold: int, later: Array, running: Array, paid: Array
) -> None:
    """A shortest path through the subsets A of S, as the covers that are still below the threshold after
    A do not depend on its order. running[A] is their distribution, and paid[A, 0] the least cost so far.
    """
    cost, mask, weight, f, scale = x
    A = S
    while A:
        paid[A, 0] = _UNSET
        A = (A - 1) & S
    paid[0, 0] = 0
    for c in range(len(f)):
        running[0, c] = c == start
    while A != S:
        for i in range(len(cost)):
            if not (S ^ A) >> i & 1:
                continue
            B = A | 1 << i
            total = paid[A, 0]
            fresh = paid[B, 0] < 0  # The first path to B fills running[B].
            if fresh:
                for c in range(len(f)):
                    running[B, c] = 0
            for c in range(start, len(f)):
                if running[A, c]:
                    total += running[A, c] * cost[i] * scale[S ^ A]
                    for o in range(mask.shape[1]):
                        after = c | mask[i, o]
                        p = running[A, c] * weight[i, o]
                        if p and f[after] >= threshold:
                            total += p * later[S ^ B, after]
                        elif fresh:
                            running[B, after] += p
            paid[B, 0] = total if fresh else min(paid[B, 0], total)
        A = (A - S) & S  # The next subset of S.


@in_place
def _greedy(x: Tiny, reachable: Array, worst: Array, best: Array) -> tuple[float, float]:
    """Greedy's cost in floats under the worst ties and under the best, for positive costs."""
    for S in range(len(worst)):
        for c in range(len(x.f)):
            choice = (0.0, 0.0, 0.0)
            for i in range(len(x.cost)):
                if S >> i & 1 and reachable[S, c] and x.f[c] < x.f[-1]:
                    rate = 0.0
                    for o in range(x.mask.shape[1]):
                        rate += x.weight[i, o] * (x.f[c | x.mask[i, o]] - x.f[c]) / x.cost[i]
                    offered = (rate, _after(x, S, c, i, worst), _after(x, S, c, i, best))
                    choice = greedy_choice(choice, offered)
            _, worst[S, c], best[S, c] = choice
    return worst[-1, 0], best[-1, 0]


@in_place
def greedy_choice(held: Choice, offered: Choice) -> Choice:
    if offered[0] > held[0] * (1 + _TIE):
        return offered
    if offered[0] > held[0] * (1 - _TIE):
        return held[0], max(held[1], offered[1]), min(held[2], offered[2])
    return held
