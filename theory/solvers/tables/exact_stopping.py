"""The exact pass for stopping rounds: optimal stopping along the proposed prefixes."""

import heapq
from typing import NamedTuple

from adaptgap.runtime.limits import checkpoint
from adaptgap.theory.model.feasibility import dead_end
from adaptgap.theory.model.policy import Round
from adaptgap.theory.model.sets import mask_of, members
from adaptgap.theory.model.state import State
from adaptgap.theory.solvers.engine import stopping_round
from adaptgap.theory.solvers.tables.exact_pass import ExactPass
from adaptgap.theory.solvers.tables.stopping import best_orders

Order = tuple[int, ...]
Stopped = set[tuple[int, int]]
"""Pairs (how many items are taken, cover) at which the floats have shown that it is better to stop."""


class Outlook(NamedTuple):
    """What the rest of a prefix costs from a state, under the best rule, if OPT takes over at its end."""

    cost: int
    wanted: int  # The items that are useful where the round outlasts the prefix. With none, `cost` is paid.
    goes_on: bool


class ExactStopping:
    def __init__(self, exact: ExactPass) -> None:
        self.exact = exact
        self.free = mask_of(i for i, cost in enumerate(exact.form.costs) if not cost)
        self.best: dict[tuple[int, int, int], tuple[int, Order]] = {}  # By (c, U, r): OPT_r and its ordering.
        self.outlooks: dict[tuple[int, int, int, Order], Outlook] = {}

    def opt_r(self, c: int, U: int, r: int) -> int:
        U &= self.exact.covers[c].useful
        if self._as_threshold(c, U, r):
            return self.exact.opt_r(c, U, r)
        if (c, U, r) not in self.best:
            self.best[c, U, r] = self._best_order(c, U, r)
        return self.best[c, U, r][0]

    def plan(self, state: State, r: int) -> Round:
        c, U = self.exact.locate(state)
        if self._as_threshold(c, U, r):
            return self.exact.plan(state, r)
        self.opt_r(c, U, r)
        order = self.best[c, U, r][1]
        locate = self.exact.locate
        return stopping_round(state, order, lambda s, j: self.outlooks[*locate(s), r, order[j:]].goes_on)

    def _as_threshold(self, c: int, U: int, r: int) -> bool:
        """The last round cannot stop early. With plenty of rounds, both models cost OPT."""
        return r == 1 or self.exact.plenty(c, U, r)

    def _best_order(self, c: int, U: int, r: int) -> tuple[int, Order]:
        """Best first from the proposals. Only where floats could not tell is a prefix extended here."""
        floats = self.exact.floats
        later = floats.later(r - 1, batch=False)
        proposals = best_orders(floats.g, later, c, U, r, self.free, floats.errors)[1]
        checkpoint()
        queue: list[tuple[int, bool, int, Order, int, Stopped]] = []

        def push(order: Order, stopped: Stopped) -> None:
            cost, wanted, _ = self._going_on(c, U, r, order, 0, stopped)
            # Among equal bounds a whole round goes first and then the longest, so that ties do not fan out.
            heapq.heappush(queue, (cost, wanted > 0, -len(order), order, wanted, stopped))

        for _, order, stopped in proposals:
            push(tuple(order.tolist()), set(stopped))
        while queue:
            cost, _, _, order, wanted, stopped = heapq.heappop(queue)
            if not wanted:
                return cost, order
            for i in members(wanted):
                push((*order, i), stopped)
        raise dead_end()

    def _going_on(self, c: int, U: int, r: int, order: Order, j: int, stopped: Stopped) -> Outlook:
        """From a state after j items of the prefix, if the next one is taken."""
        exact = self.exact
        if j == len(order):
            return Outlook(exact.opt(c, U), U, True)
        checkpoint()
        i = order[j]
        after = exact.covers[c].after
        total = wanted = 0
        for k, weight in exact.outcomes[i]:
            if after[k] != exact.goal:
                later = self._outlook(after[k], U & ~(1 << i), r, order, j + 1, stopped)
                total += weight * later.cost
                wanted |= later.wanted
        return Outlook(exact.form.costs[i] * exact.D + total // exact.form.denominators[i], wanted, True)

    def _outlook(self, c: int, U: int, r: int, order: Order, j: int, stopped: Stopped) -> Outlook:
        """The better of stopping and going on."""
        exact = self.exact
        U &= exact.covers[c].useful
        key = (c, U, r, order[j:])
        if key not in self.outlooks:
            options = []
            if (j, c) not in stopped and not exact.plenty(c, U, r - 1):
                options.append(self._going_on(c, U, r, order, j, stopped))
            if not options or not self._beats_stopping(options[0].cost, c, U, r - 1):
                options.append(Outlook(self.opt_r(c, U, r - 1), 0, False))
            self.outlooks[key] = min(options)
        return self.outlooks[key]

    def _beats_stopping(self, cost: int, c: int, U: int, r: int) -> bool:
        """Whether the floats show that OPT_r of this state is above the cost."""
        exact, floats = self.exact, self.exact.floats
        share = cost / (exact.D * (max(exact.form.costs) or 1))
        bound = floats.later(r, batch=False).lower[r - 1, floats.index(c, U)]
        return share * (1 + floats.errors[0]) + floats.errors[1] < bound
