"""Proofs that conditions cannot all hold, by multipliers. They settle what z3 is slow on.

Multiply each g ≥ 0 by a polynomial in the odds with no negative coefficient, and add up. If the sum has only
negative coefficients, it is both negative and at least 0. For OPT_1, the multipliers are a random ordering
whose distribution varies with the probabilities. An LP proposes them, and exact arithmetic checks the sum.
Where there are none of low degree, the range of one probability is halved.
"""

import itertools
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import highspy
import numpy as np
from flint import fmpq, fmpq_mpoly

from adaptgap.checkers.all_numbers.conditions import Query, evident_sign
from adaptgap.runtime import highs
from adaptgap.runtime.limits import checkpoint

_MARGIN = 1e-4  # Added to each coefficient, in proportion, so that the LP's rounding does no harm.
_MOST_ENTRIES = 200_000  # Of one LP,
_MOST_PIVOTS = 3000  # and its work.
_MOST_CUTS = 4  # Of each variable, on the way to one box.


class Region(NamedTuple):
    """Ranges of the probabilities, each stretched so that its odds again run over all positive numbers."""

    polynomials: list[fmpq_mpoly]
    cuts: str = ""  # The side taken at each cut: "<", ">" or "=". The variables take turns.
    is_compared: bool = False


def impossible(query: Query, odds: int, most_boxes: int) -> bool:
    """Whether it was proved that no point meets the query. The first `odds` variables get multipliers."""
    conditions = [clause[0] for clause in query if len(clause) == 1]
    polynomials = [sign * c.polynomial for c in conditions for sign in (1, -1) if -sign not in c.signs]
    varying = [v for v in range(odds) if any(g.degrees()[v] for g in polynomials)]
    # Strict inequalities that hold on a cut hold beside it too. Others may hold on the cut alone.
    is_open = not any(0 in condition.signs for condition in conditions)
    boxes = [Region(polynomials)]
    for _ in range(most_boxes):
        box = boxes.pop()
        degrees = (1, 2) if len(box.cuts) >= len(varying) and most_boxes > 1 else (1,)
        if not any(_has_multipliers(box.polynomials, varying, degree) for degree in degrees):
            if len(box.cuts) == _MOST_CUTS * len(varying):
                return False
            boxes += (is_open and _compared(box, varying)) or _halves(box, varying, is_open)
        if not boxes:
            return True
    return False


def _halves(box: Region, varying: Sequence[int], is_open: bool) -> list[Region]:
    v = varying[len(box.cuts) % len(varying)]
    sides = {
        ">": [_upper_half(g, v) for g in box.polynomials],
        "<": [_inverted(_upper_half(_inverted(g, v), v), v) for g in box.polynomials],
    }
    if not is_open:
        sides["="] = [g.subs({v: 1}) for g in box.polynomials]
    return [Region(polynomials, box.cuts + side, box.is_compared) for side, polynomials in sides.items()]


def _compared(box: Region, varying: Sequence[int]) -> list[Region]:
    """Where two probabilities are near 0 or 1, no halving tells which is nearer. So cut on that, once."""
    if box.is_compared or len(box.cuts) != 2 * len(varying):
        return []
    ends = {v: box.cuts[k] for k, v in enumerate(varying) if box.cuts[k] == box.cuts[k + len(varying)]}
    polynomials = box.polynomials
    for v in (v for v, side in ends.items() if side == "<"):
        polynomials = [_inverted(g, v) for g in polynomials]
    pairs = itertools.permutations(list(ends)[:2], 2)
    return [Region([_above(g, u, v) for g in polynomials], box.cuts, True) for u, v in pairs]


def _above(g: fmpq_mpoly, u: int, v: int) -> fmpq_mpoly:
    """Where the odds u are above the odds v, and without a positive factor."""
    variables = list(g.context().gens())
    variables[u] = variables[v] * (1 + variables[u])
    g = g.compose(*variables)
    return g / g.term_content()


def _upper_half(g: fmpq_mpoly, v: int) -> fmpq_mpoly:
    """The odds of (1 + p)/2 are twice those of p, plus 1."""
    variables = list(g.context().gens())
    variables[v] = 2 * variables[v] + 1
    return g.compose(*variables)


def _inverted(g: fmpq_mpoly, v: int) -> fmpq_mpoly:
    """With 1 − p for p, and times a positive factor."""
    degree = g.degrees()[v]
    return g.context().from_dict({(*e[:v], degree - e[v], *e[v + 1 :]): c for e, c in g.terms()})


def _has_multipliers(polynomials: Sequence[fmpq_mpoly], varying: Sequence[int], degree: int) -> bool:
    checkpoint()
    polynomials = [g / max(map(abs, g.coeffs())) for g in polynomials if g]
    if not polynomials:
        return False
    ring = polynomials[0].context()
    degrees = np.array([g.degrees() for g in polynomials], int)
    # Every product gets the same degree, which is `degree` above the highest in each variable that occurs.
    room = np.zeros_like(degrees)
    top = degrees.max(axis=0)[varying]
    room[:, varying] = top + degree * (top > 0) - degrees[:, varying]
    if (room + 1.0).prod(axis=1) @ [len(g) for g in polynomials] > _MOST_ENTRIES:
        return False
    monomials = [list(itertools.product(*map(range, most + 1))) for most in room]
    weights = iter(_proposal(polynomials, monomials))
    total = ring.constant(0)
    for g, own in zip(polynomials, monomials, strict=True):
        chosen = zip(own, weights, strict=False)
        total += g * ring.from_dict({e: fmpq(*w.as_integer_ratio()) for e, w in chosen if w > 0})
    return evident_sign(total) == -1


def _proposal(
    polynomials: Sequence[fmpq_mpoly], monomials: Sequence[Sequence[tuple[int, ...]]]
) -> list[float]:
    """A weight for each polynomial times each of its monomials, if any do. Each monomial has a row."""
    powers = []
    entries = []
    lengths = []
    for g, own in zip(polynomials, monomials, strict=True):
        coefficients = np.array([int(c.p) / int(c.q) for c in g.coeffs()])
        powers.append((np.array(own)[:, None] + np.array(g.monoms(), int)).reshape(-1, len(own[0])))
        entries.append(np.tile(coefficients + _MARGIN * abs(coefficients), len(own)))
        lengths += [len(g)] * len(own)
    numbers: dict[bytes, int] = {}
    rows = np.array([numbers.setdefault(row.tobytes(), len(numbers)) for row in np.concatenate(powers)])
    n = len(lengths)
    starts = np.cumsum([0, *lengths[:-1]])
    lp = highs.solver(simplex_iteration_limit=_MOST_PIVOTS)
    lp.addRows(len(numbers), np.full(len(numbers), -highspy.kHighsInf), np.zeros(len(numbers)), 0, [], [], [])
    lp.addCols(
        n,
        np.zeros(n),
        np.zeros(n),
        np.full(n, highspy.kHighsInf),
        len(rows),
        starts,
        rows,
        np.concatenate(entries),
    )
    lp.addRow(n, n, n, np.arange(n), np.ones(n))
    with suppress(RuntimeError):  # HiGHS gives up on a few of these LPs without saying how it ended.
        if highs.optimize(lp) == highs.Status.kOptimal:
            return lp.getSolution().col_value
    return []
