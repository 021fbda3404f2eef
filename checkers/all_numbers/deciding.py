"""One inequality on one structure: a proof, or a rational counterexample, or neither."""

import itertools
import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from flint import fmpq

from adaptgap.checkers.all_numbers import multipliers, solver
from adaptgap.checkers.all_numbers.conditions import Point, Query, condition, query
from adaptgap.checkers.all_numbers.excess import Excess
from adaptgap.checkers.all_numbers.quantities import quantities_on
from adaptgap.checkers.all_numbers.queries import ViolationQuery
from adaptgap.checkers.all_numbers.solver import Answer
from adaptgap.checkers.all_numbers.structure import Structure
from adaptgap.checkers.claims.claim import Claim
from adaptgap.checkers.claims.judgements import Judgement
from adaptgap.checkers.inequality import Quantity
from adaptgap.checkers.inequality.reals import TooHard, Undefined, sign
from adaptgap.runtime.limits import checkpoint
from adaptgap.runtime.rationals import as_fmpq, as_fraction
from adaptgap.theory.costs.worst import MANY_ITEMS, CostSearch
from adaptgap.theory.solvers.solve import solve

FIRST_POINTS = 3  # Tried on the ordinary solvers before any query is made.
# The digits of irrational constants, and whether they are rounded so as to favour a counterexample.
_ROUNDINGS = [(3, True), (3, False), (12, True), (12, False)]
_EFFORTS = [5 * solver.QUICK] * 8 + [25 * solver.QUICK] * 6  # For a hard query, each with its own shuffle.
_DENOMINATORS = (1, 2, 3, 4, 5, 7, 10, 15, 20, 30, 50, 100, 300, 1000, 3000, 10**4, 10**5, 10**6, 10**9)
_MOST_BOXES = 300


class Ruling(NamedTuple):
    """The judgement of a counterexample, or of the worst costs, is the ordinary one at the `point`."""

    judgement: Judgement
    point: Point = ()


class Decider:
    def __init__(self, claim: Claim, excess: Excess, structure: Structure) -> None:
        self.claim = claim
        self.excess = excess
        self.structure = structure
        self.is_gap = excess.limited is not None and structure.any_costs  # It covers costs from 0 on.
        # Where OPT is 0, so is OPT_r. Then a strict bound on a gap reads 0 < 0, and a quotient has no value.
        self.needs_positive = excess.divides or (self.is_gap and excess.strict)

    def decide(self) -> Ruling:
        try:
            self._require_positive()
            if not self.structure.odds and self._bounded_gap:
                worst = self.tried(self.structure.samples[0])
                if worst.judgement.premise:
                    return worst
            return self.look(FIRST_POINTS) or self._by_queries()
        except Undefined as error:
            return Ruling(Judgement(False, None, note=str(error)))
        except TooHard as error:
            return Ruling(Judgement(True, None, note=str(error)))

    def _require_positive(self) -> None:
        if self.needs_positive and _opt_is_zero(self.structure):
            raise Undefined("OPT is always 0")

    def look(self, points: int | None = None) -> Ruling | None:
        """A counterexample from the ordinary solvers at a few points, if they find one."""
        with suppress(Undefined):
            self._require_positive()
            for judgement, point in map(self.tried, self.structure.samples[:points]):
                if judgement.holds is False:
                    return self._counterexample(point)
        return None

    def tried(self, point: Point) -> Ruling:
        """The claim at the point or, for a bound on a gap, at its probabilities and the worst costs."""
        if self._bounded_gap:
            search = CostSearch(self.structure.at(point), self._bounded_gap.argument)
            is_long = search.m >= MANY_ITEMS
            search.run(lambda _: is_long and self.claim.judge(search.result().witness).holds is False)
            point = (*point[: self.structure.odds], *map(fmpq, search.costs))
        return Ruling(self.claim.judge(self.structure.at(point)), point)

    @cached_property
    def _bounded_gap(self) -> Quantity | None:
        """The opt(r) whose gap is bounded from above, if one is. `CostSearch` outreaches a query."""
        limited = self.excess.limited
        if limited is not None and self.is_gap:
            with suppress(Undefined, TooHard):
                powers = tuple(int(each == limited) for each in self.excess.quantities)
                if sign(self.excess.coefficients(self.structure.x).get(powers, Fraction(0))) > 0:
                    return limited.on(self.structure.x)
        return None

    def violations(self, digits: int = 12, above: bool = True) -> Iterator[ViolationQuery]:
        """If `above`, the claim holds unless one of these can happen. Raises Undefined or TooHard."""
        self._require_positive()
        excess = self.excess
        polynomials = list(excess.rational(self.structure.x, digits, above=above))
        is_tested = False
        for quantities in map(quantities_on, self._with_free_items()):
            premises = list(map(quantities.where, self.claim.premises))
            if all(premise.options for premise in premises):
                is_tested = True
                values = [*map(quantities.of, excess.quantities), *premises]
                yield from (ViolationQuery(terms, excess, values, quantities) for terms in polynomials)
        if not is_tested:
            raise Undefined("a premise fails at all numbers")

    def _with_free_items(self) -> Iterator[Structure]:
        """The optima are continuous, so only a strict gap claim or a premise can turn on a cost being 0."""
        yield self.structure
        x = self.structure.x
        for size in (
            range(1, len(x.items)) if self.is_gap and (self.excess.strict or self.claim.premises) else ()
        ):
            for free in itertools.combinations(range(len(x.items)), size):
                structure = Structure(x, True, bool(self.structure.odds), free)
                if not _opt_is_zero(structure):
                    yield structure

    def _by_queries(self) -> Ruling:
        is_rational = all(
            isinstance(c, Fraction) for c in self.excess.coefficients(self.structure.x).values()
        )
        reason = "it could fail only at numbers that are irrational, or very near to that"
        for digits, above in _ROUNDINGS[: 1 if is_rational else None]:
            is_proved = above
            for point in itertools.chain.from_iterable(map(_solutions, self.violations(digits, above))):
                is_proved = False
                if point is None:
                    reason = "z3 reached the end of its budget"
                elif self._refutes(point):
                    return self._counterexample(point)
                elif not is_rational:
                    break  # The rounding is likely to blame.
            if is_proved:
                return Ruling(Judgement(True, True))
        raise TooHard(reason)

    def _refutes(self, point: Point) -> bool:
        checkpoint()
        return self.claim.judge(self.structure.at(point)).holds is False

    def _counterexample(self, point: Point) -> Ruling:
        point = _simplified(point, self.structure.odds, self._refutes)
        return Ruling(self.claim.judge(self.structure.at(point)), point)


def _opt_is_zero(structure: Structure) -> bool:
    """It is so at all points or at none: the free items are sure to reach the goal, or they are not."""
    return solve(structure.at(structure.samples[0])).cost == 0


def _solutions(violation: ViolationQuery) -> Iterator[Point | None]:
    """Points that may meet a query, and None for one left open. It is empty only if none can be met."""
    structure = violation.quantities.structure
    for answer in _answers(structure, violation):
        if not isinstance(answer, str):
            yield tuple(fmpq(0) if v - structure.odds in structure.free else n for v, n in enumerate(answer))
        elif answer != "unsat":
            yield None


def _answers(structure: Structure, violation: ViolationQuery) -> Iterator[Answer]:
    """The easy queries come first. One that stays open ends the work, as no proof is left to find."""
    names = tuple(structure.names)
    if linear := violation.linear_formula():
        yield solver.solved(names, solver.script(names, *linear), "qflra")
        return
    hard = []
    for each in violation.queries():
        if not multipliers.impossible(each, structure.odds, most_boxes=1):
            answer = solver.satisfy(names, _scaled(structure, each))
            if answer == "unknown":
                hard.append(each)
            else:
                yield from _made_rational(structure, each, answer)
    for each in hard:
        if not multipliers.impossible(each, structure.odds, _MOST_BOXES):
            scaled = _scaled(structure, each)
            tries = (solver.satisfy(names, scaled, effort, seed) for seed, effort in enumerate(_EFFORTS))
            answer = next((answer for answer in tries if answer != "unknown"), "unknown")
            yield from _made_rational(structure, each, answer)
            if answer == "unknown":
                return


def _scaled(structure: Structure, given: Query) -> Query:
    """If the scale of the costs plays no part, the last is 1. That saves z3 a variable."""
    conditions = itertools.chain.from_iterable(given)
    degrees = ({sum(powers[structure.odds :]) for powers in c.polynomial.monoms()} for c in conditions)
    if not structure.any_costs or any(len(each) > 1 for each in degrees):
        return given
    return given + (query([[condition(structure.ring.gens()[-1] - 1, "==")]]) or [])


def _made_rational(structure: Structure, given: Query, answer: Answer) -> Iterator[Answer]:
    """The answer. As z3's point may be a rounded one, then another with its odds, and costs that match."""
    yield answer
    if not isinstance(answer, str):
        pairs = zip(structure.ring.gens()[: structure.odds], answer, strict=False)
        fixed = query([condition(variable - value, "==")] for variable, value in pairs) or []
        yield solver.satisfy(structure.names, given + fixed)


def _simplified(point: Point, odds: int, refutes: Callable[[Point], bool]) -> Point:
    """While it helps, round all the numbers at once, which keeps equal ones equal, and then each one."""

    def rounded(most: int) -> Point:
        largest = max(point[odds:], default=0) or 1
        costs = (fmpq((cost * most / largest).ceil()) for cost in point[odds:])
        return (*(simple(number, most) for number in point[:odds]), *costs)

    earlier = None
    while point != earlier:
        earlier = point
        point = _simplest(point, refutes, map(rounded, _DENOMINATORS))
        for v, number in enumerate(point):
            others = {n for d in _DENOMINATORS for n in (fmpq(d), fmpq(1, d), simple(number or fmpq(1), d))}
            point = _simplest(point, refutes, ((*point[:v], n, *point[v + 1 :]) for n in others))
    unit = fmpq(math.lcm(*(int(n.q) for n in point[odds:])), math.gcd(*(int(n.p) for n in point[odds:])) or 1)
    whole = (*point[:odds], *(cost * unit for cost in point[odds:]))
    return whole if refutes(whole) else point


def _simplest(point: Point, refutes: Callable[[Point], bool], others: Iterable[Point]) -> Point:
    simpler = sorted((_digits(other), other) for other in others if _digits(other) < _digits(point))
    return next((other for _, other in simpler if refutes(other)), point)


def _digits(point: Point) -> int:
    return sum(int(number.p * number.q).bit_length() for number in point)


def simple(number: fmpq, most: int) -> fmpq:
    """The nearest positive fraction whose numerator and denominator are at most `most`."""
    if number > 1:
        return 1 / simple(1 / number, most)
    return as_fmpq(as_fraction(number).limit_denominator(most)) or fmpq(1, most)
