"""Batches that never fail: OPT_r(s) = min over sets A of c(A) + E[OPT_{r−1}(s after A)].

The sets are met depth first, and c(A) + E[OPT(s after A)] bounds A and all its supersets.
"""

import numpy as np

from adaptgap.runtime.background import STOP, Array
from adaptgap.runtime.bits import count, lowest, subset_index, u64
from adaptgap.runtime.jit import inner, kernel
from adaptgap.runtime.limits import checkpoint
from adaptgap.theory.model.feasibility import dead_end
from adaptgap.theory.model.policy import Round
from adaptgap.theory.model.sets import members
from adaptgap.theory.model.state import State
from adaptgap.theory.solvers.tables.covers import Errors, Graph, state_index
from adaptgap.theory.solvers.tables.exact_pass import ExactPass
from adaptgap.theory.solvers.tables.later import Later, plenty, solve_last_round
from adaptgap.theory.solvers.tables.orderings import append_step, nth_item


class ExactBatches:
    """The exact pass over the proposed sets, in the units of `ExactPass`."""

    def __init__(self, exact: ExactPass) -> None:
        self.exact = exact
        self.best: dict[tuple[int, int, int], tuple[int, int]] = {}  # By (c, U, r): OPT_r and the first set.

    def opt_r(self, c: int, U: int, r: int) -> int:
        U &= self.exact.covers[c].useful
        if r >= U.bit_count():
            return self.exact.opt(c, U)
        if (c, U, r) not in self.best:
            options = [(self._through(c, U, r, A), A) for A in self._proposed(c, U, r)]
            if not options:
                raise dead_end()
            self.best[c, U, r] = min(options)
        return self.best[c, U, r][0]

    def plan(self, state: State, r: int) -> Round:
        c, U = self.exact.locate(state)
        if r >= U.bit_count():
            return Round((self.exact.first_item(c, U),))
        return Round(tuple(members(self.best[c, U, r][1])))

    def _proposed(self, c: int, U: int, r: int) -> list[int]:
        floats = self.exact.floats
        if r == 1:
            found = last_batches(floats.g, *floats.last_round(c, U, batch=True), U, floats.errors)
        else:
            found = best_batches(floats.g, floats.later(r - 1, batch=True), c, U, r, floats.errors)[1]
        checkpoint()
        return found

    def _through(self, c: int, U: int, r: int, A: int) -> int:
        exact = self.exact
        checkpoint()
        paid = exact.D * sum(exact.form.costs[i] for i in members(A))
        if r == 1:  # A float chance of missing the goal is 0 only if it truly is.
            return paid
        reached, scale = {c: 1}, 1
        for i in members(A):
            reached = exact.after(reached, i)
            scale *= exact.form.denominators[i]
        return paid + sum(mass * self.opt_r(d, U & ~A, r - 1) for d, mass in reached.items()) // scale


@kernel
def last_batches(g: Graph, R: Array, G: Array, U: int, errors: Errors) -> list[int]:
    """The minimal sets that surely reach the goal, at a cost within these errors of the least."""
    limit = G[-1] * (1 + errors[0]) + errors[1]
    found = [0 for _ in range(0)]  # An empty list, of a type that numba can infer.
    for A in range(1, len(R)):
        if R[A] == 0 and G[A] <= limit:
            batch, rest = 0, A
            while rest and R[A ^ (rest & -rest)] > 0:
                i = nth_item(U, lowest(rest))
                if U & ~batch & g.copies[i]:
                    break
                batch |= 1 << i
                rest &= rest - 1
            if not rest:
                found.append(batch)
    return found


@kernel
def best_batches(g: Graph, t: Later, c: int, U: int, r: int, errors: Errors) -> tuple[float, list[int]]:
    """OPT_r of a state for r ≥ 2, and the first batches within these errors of it."""
    # The distribution after the s items of the present set lies in the lists from ends[s] to ends[s + 1].
    covers, masses = [c], [1.0]
    ends = np.zeros(count(U) + 2, np.int64)
    ends[1] = 1
    stack = [(0, 0.0, -1)]  # A set, its cost, and its highest item. So each set is met once.
    found = [(0.0, 0) for _ in range(0)]
    best = limit = np.inf
    while stack and not g.signals[STOP]:
        A, paid, i = stack.pop()
        size = count(A)
        if A:
            del covers[ends[size] :], masses[ends[size] :]
            append_step(g, covers, masses, ends[size - 1], ends[size], i, t.scratch)
            ends[size + 1] = len(covers)
        start, rest = ends[size], U & ~A
        bound, cost, useful = _expected(g, t, covers, masses, start, rest, r - 1)
        if paid + bound > limit:
            continue
        # Solve the likeliest states first: the batch may then cost too much to need the others.
        likely = 1.0
        while A and likely and paid + cost <= limit and not g.signals[STOP]:
            unsolved = 0.0
            for j in range(start, len(covers)):
                d = covers[j]
                state = state_index(g, d, rest)
                if t.solved[r - 2, state] or plenty(g, d, rest, r - 1, True):
                    continue
                if 4 * masses[j] < likely:
                    unsolved = max(unsolved, masses[j])
                elif r == 2:
                    solve_last_round(g, t, d, rest)
                else:
                    t.lower[r - 2, state] = best_batches(g, t, d, rest & g.useful[d], r - 1, (0.0, 0.0))[0]
                    t.solved[r - 2, state] = True
            likely = unsolved
            cost = _expected(g, t, covers, masses, start, rest, r - 1)[1]
        if A and paid + cost <= limit:
            found.append((paid + cost, A))
            best = min(best, paid + cost)
            limit = best * (1 + errors[0]) + errors[1]
        for j in range(i + 1, len(g.cost)):
            if (useful & rest) >> j & 1 and not rest & g.copies[j] and paid + g.cost[j] <= limit:
                stack.append((A | 1 << j, paid + g.cost[j], j))
    return best, [A for cost, A in found if cost <= limit]


@inner
def _expected(
    g: Graph, t: Later, covers: list[int], masses: list[float], start: int, U: int, r: int
) -> tuple[float, float, int]:
    """Over the lists from `start` on: E[OPT], the bound on E[OPT_r], and the items useful anywhere."""
    offset, unsure, opt, lower = g.offset, g.unsure, t.opt, t.lower[r - 1]
    adaptive = limited = 0.0
    useful = 0
    for j in range(start, len(covers)):
        c = u64(covers[j])
        state = u64(offset[c] + subset_index(U, unsure[c]))
        adaptive += masses[j] * opt[state]
        limited += masses[j] * lower[state]
        useful |= g.useful[c]
    return adaptive, limited, useful
