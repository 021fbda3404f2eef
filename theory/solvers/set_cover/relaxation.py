"""The program's linear relaxation. HiGHS proposes prices for the rows, and any prices give an exact bound."""

import math
from typing import NamedTuple

import numpy as np

from adaptgap.runtime import highs
from adaptgap.runtime.limits import checkpoint
from adaptgap.theory.solvers.set_cover.program import Box, Program

PRECISION = 2**50  # A price is rounded to about this many parts of the cost of a cover.
PIVOTS = 200  # HiGHS makes so many between two looks at the limits.


class Relaxed(NamedTuple):
    """In a box, the copies z cost at least (bound + Σ |reduced[k]| · (distance of z_k from its end)) / unit.

    That end is the least of z_k's range if reduced[k] is positive, and otherwise the most.
    """

    bound: int
    reduced: dict[int, int]
    unit: int
    z: dict[int, float]  # The LP's solution, which only guides the search.


class Relaxation:
    """Minimize c·z subject to Az + demand · s ≥ demand and Σ weight · demand · s ≤ slack, with 0 ≤ s ≤ 1.

    Here s is the unmet part of each row's demand. With no slack it is 0.
    """

    def __init__(self, program: Program, scale: int) -> None:
        """Floats measure costs in units of `scale`, the cost of some cover, so dearer items do not matter."""
        self.program = program
        self.scale = scale
        self.heaviest = max(program.weights)
        self.lp = highs.solver(
            presolve="off", simplex_iteration_limit=PIVOTS, dual_feasibility_tolerance=1e-10
        )
        for _ in program.weights:
            self.lp.addRow(1, math.inf, 0, [], [])
        self.lp.addRow(-program.slack / (program.demand * self.heaviest), math.inf, 0, [], [])
        for cost, column in zip(program.costs, program.columns, strict=True):
            self._add(min(cost, scale) / scale, {r: amount / program.demand for r, amount in column})
        for r, weight in enumerate(program.weights if program.slack else ()):
            self._add(0, {r: 1, len(program.weights): -weight / self.heaviest})

    def _add(self, cost: float, column: dict[int, float]) -> None:
        checkpoint()
        highs.require(self.lp.addCol(cost, 0, 1, len(column), list(column), list(column.values())))

    def solve(self, box: Box) -> Relaxed:
        """If HiGHS fails, or finds no cover in the box, the bound is weak but still true."""
        ends = np.zeros((2, len(self.program.costs)))
        ends[:, list(box)] = np.array(list(box.values())).T
        highs.require(self.lp.changeColsBounds(ends.shape[1], np.arange(ends.shape[1]), *ends))
        while highs.optimize(self.lp) == highs.Status.kIterationLimit:
            checkpoint()
        solution = self.lp.getSolution()
        duals = np.nan_to_num(solution.row_dual).clip(0, PRECISION)
        values = np.nan_to_num(solution.col_value).tolist()
        return self._priced(box, [int(y * PRECISION) * self.scale for y in duals.tolist()], values)

    def _priced(self, box: Box, duals: list[int], values: list[float]) -> Relaxed:
        """Lagrange's bound: subtract each constraint's surplus times its price, and minimize over the box."""
        program = self.program
        *row_duals, slack_dual = duals
        unit = PRECISION * program.demand * self.heaviest
        prices = [y * self.heaviest for y in row_duals]
        reduced = {
            k: program.costs[k] * unit - sum([prices[r] * a for r, a in program.columns[k]]) for k in box
        }
        bound = sum(cost * (box[k].least if cost > 0 else box[k].most) for k, cost in reduced.items())
        if program.slack:  # Then a row may be left unmet, at the price of its weight.
            prices = [min(y, slack_dual * w) for y, w in zip(prices, program.weights, strict=True)]
            bound -= slack_dual * program.slack
        bound += program.demand * sum(prices)
        return Relaxed(bound, reduced, unit, {k: values[k] for k in box})
