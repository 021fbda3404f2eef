"""Costs with a large gap, in floats, by the LP solver HiGHS. All that comes from here is a proposal.

For an adaptive policy with the usage y, the worst costs solve the LP "minimize y·c over c ≥ 0, with
z·c ≥ 1 for the usage z of every r-round policy". To climb is to solve it for a policy that is optimal at
the present costs, and to repeat. No step lowers the gap, but the last may be only a local maximum.
"""

from collections.abc import Callable, Sequence

import highspy
import numpy as np

from adaptgap.runtime import highs
from adaptgap.runtime.limits import checkpoint

Array = np.ndarray

_TOLERANCE = 1e-6  # Above HiGHS's own, so that a row is never added twice.
_MOST_ROWS = 300  # Rounding could keep the rows coming.
_NUDGE = 1e-5  # Moves costs off 0 and off ties, where OPT has no single slope.
_STEP = 1e-8  # For slopes: far below the nudge, and far above the rounding.


def propose(y: Sequence[float], cheapest: Callable[[Array], Sequence[float]]) -> tuple[Array, list[int]]:
    """The worst costs for y, and the calls of `cheapest`, counted from 0, whose rows hold them in place.

    `cheapest(c)` is the usage z of an r-round policy, with z·c < 1 if any has that. It supplies the rows.
    """
    m = len(y)
    lp = highs.solver(presolve="off")
    columns = np.arange(m, dtype=np.int32)
    highs.require(lp.addVars(m, np.zeros(m), np.full(m, highspy.kHighsInf)))
    highs.require(lp.changeColsCost(m, columns, np.array(y, float)))
    costs = np.ones(m)
    binding: list[int] = []
    for row in range(_MOST_ROWS):
        checkpoint()
        z = np.array(cheapest(costs), float)
        if row and z @ costs >= 1 - _TOLERANCE:
            break
        highs.require(lp.addRow(1, highspy.kHighsInf, m, columns, z))
        if highs.optimize(lp) != highs.Status.kOptimal:
            break  # As with probabilities too small for floats. The last costs are still a proposal.
        solution = lp.getSolution()
        costs = np.maximum(solution.col_value, 0)
        binding = np.flatnonzero(solution.row_dual).tolist()
    return costs, binding


def climb(
    optima: Callable[[Array], tuple[float, float]], costs: Array, steps: int = 3
) -> tuple[float, Array]:
    """A gap and costs that reach it, the largest of them 1, after at most `steps` LPs from these costs.

    `optima(c)` gives OPT and OPT_r in floats, and is only asked about positive costs. A step calls it
    about a hundred times, as it reads a policy's usage off the slopes of an optimum.

    >>> def optima(c):  # A fair coin says which of two other items is needed.
    ...     return min(c[0] + (c[1] + c[2]) / 2, c[1] + c[2]), min(c[1] + c[2] / 2, c[2] + c[1] / 2)
    >>> round(climb(optima, np.array([0.2, 1, 2]))[0], 3)
    1.5
    """
    nudge = _NUDGE * np.sqrt(np.arange(2, len(costs) + 2))  # Unlike amounts, so that ties break.

    def usage(c: Array, which: int) -> Array:
        c = c / c.max() + nudge
        here = optima(c)[which]
        slopes = np.array([optima(c + step)[which] - here for step in _STEP * np.eye(len(c))]) / _STEP
        return np.where(slopes < _TOLERANCE, 0, slopes)

    def gap(c: Array) -> float:
        opt, limited = optima(c / c.max() + nudge * _STEP)
        return float(limited / opt) if opt else 1.0

    best = np.array(costs, float) if max(costs) > 0 else np.ones(len(costs))
    ratio = gap(best)
    for _ in range(steps):
        proposed, _ = propose(usage(best, 0).tolist(), lambda c: usage(c, 1).tolist())
        reached = gap(proposed)
        if not reached > ratio * (1 + _TOLERANCE):
            break
        ratio = reached
        best = proposed
    return ratio, best / best.max()
