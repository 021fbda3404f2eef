"""The largest OPT_r/OPT over all costs, exactly.

The adaptive policies are far too many to solve an LP for each, so this works from the other side. The
r-round policies met so far bound OPT_r(c) from above, by a cone of pairs (c, t) that holds every
(c, OPT_r(c)). OPT is concave and grows in proportion to c. So if t ≤ ρ·OPT(c) on each extreme ray of
the cone, then OPT_r ≤ ρ·OPT at all costs. On a ray where that fails, the best r-round policy either
shows a gap above ρ, or cuts the ray off. There are finitely many policies, so this ends.
"""

import heapq
import itertools
import math
import sys
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import TYPE_CHECKING

from adaptgap.runtime.errors import STOPS, notice
from adaptgap.runtime.lazy import lazy
from adaptgap.runtime.limits import report
from adaptgap.runtime.numbers import decimal, whole
from adaptgap.theory.costs.cone import Cone, Ray
from adaptgap.theory.costs.policies import Policies, Usage
from adaptgap.theory.lp.simplex import Row, Vertex, dot
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.model.state import State
from adaptgap.theory.solvers.search.graph import StateGraph
from adaptgap.theory.solvers.solve import solve

if TYPE_CHECKING:
    from adaptgap.theory.costs import climbing
else:
    climbing = lazy("adaptgap.theory.costs.climbing")

WORTH_CLIMBING = 6  # Items. With fewer, the whole search ends before the LP solver has loaded.
MANY_ITEMS = 9  # From here on, the user is told that the work may not end soon.
_FRAMES_PER_ITEM = 8  # Laying out the policies goes one level down for each item.
_GRID = 2**40  # A proposal's costs are rounded to multiples of one over this.
_SLACK = 2**30  # On that grid, far above the LP solver's tolerance.
_BOUND_STEPS = 10**4  # An upper bound that is not final is rounded up to these.


@dataclass(frozen=True)
class Worst:
    """The supremum of a ratio to OPT is at least `ratio`, which the witness reaches, and at most `upper`.

    Where the two are equal, that is the maximum. `upper` is None if no bound is known. If z3 confirmed that
    the supremum is `approached`, then it is exactly `upper`, or infinite, and no numbers reach it.
    """

    ratio: Fraction
    witness: Instance
    upper: Fraction | None
    rounds: int | None  # Of OPT_r,
    of: str | None = None  # or else the algorithm's name.
    approached: bool = False


def worst_gap(x: Instance, rounds: int) -> Worst:
    """The witness is solved again by `solve`. At a limit, the exception's `partial` is the Worst so far."""
    search = CostSearch(x, rounds)
    if len(x.items) >= MANY_ITEMS:
        notice("The instance is large, and the work may be long: `seconds=` or Ctrl-C gives bounds so far.")
    try:
        if len(x.items) >= MANY_ITEMS:  # A first bound, as laying out the policies may never end.
            search.ratio = _gap(search.result())
        found = search.run()
        if _gap(found) != found.ratio:
            raise RuntimeError("the worst costs and the solver disagree: this is a bug in adaptgap")
    except STOPS as stop:
        vars(stop)["partial"] = search.result()
        raise
    return found


def _gap(found: Worst) -> Fraction:
    """The witness's gap by `solve`."""
    opt = solve(found.witness).cost
    return solve(found.witness, found.rounds).cost / opt if opt else Fraction(1)


def at_costs(x: Instance, costs: Iterable[Fraction | int]) -> Instance:
    items = [replace(item, cost=Fraction(cost)) for item, cost in zip(x.items, costs, strict=True)]
    return x.replace(items=items, check=False)


class CostSearch:
    """At every moment `costs` have a gap of at least `ratio`, and no costs have a gap above `upper`."""

    def __init__(self, x: Instance, rounds: int) -> None:
        self.x = x
        self.rounds = whole(rounds, "rounds")
        self.m = len(x.items)
        self.costs: Sequence[int] = [1] * self.m
        self.ratio = Fraction(1)
        # Take the items by rising cost. Every policy needs the last one that this takes, or a costlier one.
        self.upper = Fraction(max(self.m, 1))
        self._met: list[Usage] = []  # The r-round policies that the LPs have used.

    def result(self) -> Worst:
        return Worst(self.ratio, at_costs(self.x, self.costs), self.upper, self.rounds)

    def lay_out(self) -> bool:
        """Lay out the policies, and try unit costs. False if it is plain that no costs give a gap."""
        if not State.start(self.x).done and self.rounds < self.m:
            report("laying out the policies")
            sys.setrecursionlimit(max(sys.getrecursionlimit(), 500 + _FRAMES_PER_ITEM * self.m))
            graph = StateGraph(self.x.expanded())
            self.scale = graph.start.scale
            self.limited = Policies(graph, self.rounds)
            if not self.limited.adaptive:
                self.adaptive = Policies(graph)
                self.consider(self.costs)
                return True
        self.upper = Fraction(1)
        return False

    def consider(self, costs: Sequence[int], opt: int | None = None) -> Usage:
        """Keep these costs if they are the worst so far. Returns the best r-round policy at them."""
        z = self.limited.cheapest(costs)
        opt = self.adaptive.optimum(costs) if opt is None else opt
        # If OPT is 0 the free items are sure to reach the goal, and one round of them costs 0 too.
        if opt and dot(z, costs) > self.ratio * opt:
            common = math.gcd(*costs)
            lowest = [cost // common for cost in costs]
            self.ratio, self.costs = Fraction(dot(z, costs), opt), lowest
        return z

    def run(self, enough: Callable[[Fraction], bool] = lambda ratio: False) -> Worst:
        """Find the worst costs, taking first the ray that allows the largest gap.

        It ends early, with `upper` above `ratio`, once a gap is `enough`.
        """
        if not self.lay_out():
            return self.result()
        cone = Cone(self.m)
        queue: list[tuple[float, int, Ray, bool]] = []
        order = itertools.count()
        climbed = Fraction(0)

        def push(ray: Ray, solved: bool) -> None:
            if not self._settled(ray):
                allowed = ray.t / ray.opt if ray.t < self.m * ray.opt else self.m
                heapq.heappush(queue, (-allowed, next(order), ray, solved))

        push(cone.first_rays[-1], solved=False)
        while queue:
            if climbed < self.ratio:
                if self.m >= WORTH_CLIMBING:  # For good bounds early. The answer does not depend on it.
                    self.climb()
                if enough(self.ratio):
                    return self.result()
                climbed = self.ratio
            key, _, ray, solved = heapq.heappop(queue)
            if ray.cut_off or self._settled(ray):
                continue
            if not solved:
                ray.opt = self.adaptive.optimum(ray.costs)
                push(ray, solved=True)
                continue
            self._lower_upper(-key)
            z = self.consider(ray.costs, ray.opt)
            if not self._settled(ray):  # So z·c ≤ ratio·OPT < t.
                for new in cone.cut(z, ray):
                    push(new, solved=False)
        self.upper = self.ratio
        return self.result()

    def _settled(self, ray: Ray) -> bool:
        return ray.t * self.ratio.denominator <= ray.opt * self.ratio.numerator

    def _lower_upper(self, allowed: float) -> None:
        """Division of integers rounds to the nearest float, so no open ray allows as much as the next."""
        bound = Fraction(math.nextafter(allowed, math.inf))
        if bound < self.upper:
            self.upper = Fraction(math.ceil(bound * _BOUND_STEPS), _BOUND_STEPS)
            report(f"the worst gap is between {decimal(self.ratio, 5)} and {decimal(self.upper, 5)}")

    def climb(self) -> None:
        """Move to the worst costs for a policy that is optimal at the present ones, while that helps."""
        before = Fraction(0)
        while before < self.ratio:
            before = self.ratio
            self.consider(self.worst_costs(self.adaptive.cheapest(self.costs)))

    def worst_costs(self, y: Usage) -> list[int]:
        """A multiple of the exact solution of the LP in `climbing`.

        HiGHS proposes the rows that bind, and the exact simplex starts from those. Its multipliers are
        never negative, which confirms the dual. It ends only at costs from 0 on that no r-round policy at
        all violates, which confirms the primal. So a wrong proposal only costs time.
        """
        signs = [Row(None, [int(i == k) for i in range(self.m)], 0) for k in range(self.m)]
        rows = signs + [Row(None, z, 1) for z in self._proposal(y)]
        vertex = Vertex(y)
        while True:
            row = next((row for row in rows if vertex.shortfall(row) > 0), None)
            if row is None:
                row = Row(None, self.limited.cheapest(vertex.y), 1)
                rows.append(row)
            if vertex.shortfall(row) <= 0:
                return vertex.y
            if not vertex.meet(row):
                raise RuntimeError("the LP of the worst costs is infeasible: this is a bug in adaptgap")

    def _proposal(self, y: Usage) -> list[Usage]:
        given: list[Usage] = []

        def violated(costs: Iterable[float]) -> list[float]:
            """A policy met before will do if it is clearly violated, and saves a solve."""
            on_grid = [round(cost * _GRID) for cost in costs]
            z = min(self._met, key=lambda z: dot(z, on_grid), default=None)
            if z is None or dot(z, on_grid) >= self.scale * (_GRID - _SLACK):
                z = self.limited.cheapest(on_grid)
                self._met.append(z)
            given.append(z)
            return [share / self.scale for share in z]

        _, binding = climbing.propose([share / self.scale for share in y], violated)
        return [given[k] for k in binding]
