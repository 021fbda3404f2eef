"""One inequality on one structure: a proof, or a rational counterexample, or neither."""

import itertools
import math
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from functools import cache
from typing import NamedTuple

from flint import fmpq

from adaptgap.checkers.all_numbers import multipliers, solver
from adaptgap.checkers.all_numbers.conditions import Point, Query, condition, query
from adaptgap.checkers.all_numbers.excess import OPT, Excess
from adaptgap.checkers.all_numbers.quantities import Quantities
from adaptgap.checkers.all_numbers.queries import Violation
from adaptgap.checkers.all_numbers.solver import Answer
from adaptgap.checkers.all_numbers.structure import Structure
from adaptgap.checkers.claims.claim import Claim
from adaptgap.checkers.claims.judgements import Judgement
from adaptgap.checkers.inequality.reals import TooHard, Undefined, sign
from adaptgap.runtime.limits import checkpoint
from adaptgap.runtime.rationals import as_fmpq, as_fraction
from adaptgap.theory.costs.worst import MANY_ITEMS, CostSearch
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.solvers.solve import solve

FIRST_POINTS = 3  # Tried on the ordinary solvers before any query is made.
# The digits of irrational constants, and whether they are rounded so as to favour a counterexample.
_ROUNDINGS = [(3, True), (3, False), (12, True), (12, False)]
_EFFORTS = [5 * solver.QUICK] * 8 + [25 * solver.QUICK] * 6  # For a hard query, each with its own shuffle.
_DENOMINATORS = (1, 2, 3, 4, 5, 7, 10, 15, 20, 30, 50, 100, 300, 1000, 3000, 10**4, 10**5, 10**6, 10**9)
_ALWAYS_ZERO = "OPT is always 0"


class Decision(NamedTuple):
    """The judgement of a counterexample, or of the worst costs, is the ordinary one at the `point`."""

    judgement: Judgement
    point: Point = ()


class Decider:
    """It keeps the quantities of a structure, for as many claims as are put to it."""

    def __init__(self, x: Instance, costs: bool, probabilities: bool) -> None:
        self.structure = Structure(x, costs, probabilities)
        self.quantities = cache(lambda free: Quantities(Structure(x, costs, probabilities, free)))

    def decide(self, claim: Claim, excess: Excess) -> Decision:
        structure = self.structure
        try:
            if _is_left_out(excess, structure):
                raise Undefined(_ALWAYS_ZERO)
            if not structure.odds and self._worst_costs_decide(claim, excess):
                return self.tried(claim, excess, structure.samples[0])
            return self.look(claim, excess, FIRST_POINTS) or self._by_queries(claim, excess)
        except Undefined as error:
            return Decision(Judgement(False, None, note=str(error)))
        except TooHard as error:
            return Decision(Judgement(True, None, note=str(error)))

    def look(self, claim: Claim, excess: Excess, points: int | None = None) -> Decision | None:
        """A counterexample from the ordinary solvers at a few points, if they find one."""
        if _is_left_out(excess, self.structure):
            return None
        for point in self.structure.samples[:points]:
            judgement, point = self.tried(claim, excess, point)
            if judgement.holds is False:
                return self._counterexample(claim, point)
        return None

    def tried(self, claim: Claim, excess: Excess, point: Point) -> Decision:
        """The claim at the point or, for a gap claim, at its probabilities and the worst costs."""
        checkpoint()
        structure = self.structure
        if excess.limited and self._worst_costs_decide(claim, excess):
            x = structure.at(point)

            def enough(gap: Fraction) -> bool:  # With many items, the search is long.
                return len(x.items) >= MANY_ITEMS and claim.judge(search.result().witness).holds is False

            search = CostSearch(x, excess.limited.on(x).argument)
            search.run(enough)
            point = (*point[: structure.odds], *map(fmpq, search.costs))
        return Decision(claim.judge(structure.at(point)), point)

    def _worst_costs_decide(self, claim: Claim, excess: Excess) -> bool:
        """Whether it bounds a gap from above. `worst` reaches further than any query."""
        if excess.limited is None or claim.premises or not self.structure.any_costs:
            return False
        try:
            excess.limited.on(self.structure.x)
            coefficients = excess.coefficients(self.structure.x)
        except (Undefined, TooHard):
            return False
        return sign(coefficients.get(tuple(int(q != OPT) for q in excess.quantities), Fraction(0))) > 0

    def violations(
        self, claim: Claim, excess: Excess, digits: int = 12, above: bool = True
    ) -> Iterator[tuple[Structure, Violation]]:
        """If `above`, the claim holds unless one of these can happen. Raises Undefined or TooHard."""
        if _is_left_out(excess, self.structure):
            raise Undefined(_ALWAYS_ZERO)
        polynomials = list(excess.rational(self.structure.x, digits, above=above))
        for free in self._free_items(excess):
            quantities = self.quantities(free)
            premises = [quantities.where(premise) for premise in claim.premises]
            if not all(premise.options for premise in premises):
                if free:
                    continue
                raise Undefined("a premise fails at all numbers")
            values = [*map(quantities.of, excess.quantities), *premises]
            for terms in polynomials:
                relation = ">=" if excess.strict else ">"
                yield (
                    quantities.structure,
                    Violation(terms, relation, values, excess.can_be_negative, quantities.zero),
                )

    def _free_items(self, excess: Excess) -> Iterator[tuple[int, ...]]:
        """A gap claim covers costs from 0 on. The optima are continuous, so only a strict one must try 0."""
        yield ()
        x = self.structure.x
        if excess.limited and excess.strict and self.structure.any_costs:
            for size in range(1, len(x.items)):
                for free in itertools.combinations(range(len(x.items)), size):
                    if not _opt_is_zero(Structure(x, True, False, free)):
                        yield free

    def _by_queries(self, claim: Claim, excess: Excess) -> Decision:
        is_rational = all(isinstance(c, Fraction) for c in excess.coefficients(self.structure.x).values())
        reason = ""
        for digits, above in _ROUNDINGS[: 1 if is_rational else None]:
            note = ""
            for structure, violation in self.violations(claim, excess, digits, above):
                for answer in _answers(structure, violation):
                    if answer == "unknown":
                        note = "z3 reached the end of its budget"
                        continue
                    point = tuple(
                        fmpq(0) if v - structure.odds in structure.free else n for v, n in enumerate(answer)
                    )
                    if claim.judge(structure.at(point)).holds is False:
                        return self._counterexample(claim, point)
                    note = note or "it could fail only at numbers that are irrational, or very near to that"
                    if not is_rational:
                        break
            if above and not note:
                return Decision(Judgement(True, True))
            reason = note if above else reason
        raise TooHard(reason)

    def _counterexample(self, claim: Claim, point: Point) -> Decision:
        def refutes(point: Point) -> bool:
            checkpoint()
            return claim.judge(self.structure.at(point)).holds is False

        point = _simplified(point, self.structure.odds, refutes)
        return Decision(claim.judge(self.structure.at(point)), point)


def _is_left_out(excess: Excess, structure: Structure) -> bool:
    """Where OPT is 0, so is OPT_r. Then a strict bound on a gap reads 0 < 0, and a quotient has no value."""
    is_strict_gap = bool(excess.limited and excess.strict and structure.any_costs)
    return (excess.divides or is_strict_gap) and _opt_is_zero(structure)


def _opt_is_zero(structure: Structure) -> bool:
    """It is so at all points or at none: the free items are sure to reach the goal, or they are not."""
    return solve(structure.at(structure.samples[0])).cost == 0


def _answers(structure: Structure, violation: Violation) -> Iterator[Answer]:
    """Something for each query that is not shown to have no solution. The easy queries come first."""
    names = tuple(structure.names)
    if linear := violation.linear_formula():
        if (answer := solver.solved(names, solver.script(names, *linear), "qflra")) != "unsat":
            yield answer
        return
    hard = []
    for each in violation.queries():
        if not multipliers.impossible(each, structure.odds, 1):
            answer = solver.satisfy(names, _scaled(structure, each))
            hard += [each] if answer == "unknown" else []
            yield from _rational(structure, each, answer)
    for each in hard:
        if not multipliers.impossible(each, structure.odds, 300):
            tries = (
                solver.satisfy(names, _scaled(structure, each), e, seed) for seed, e in enumerate(_EFFORTS)
            )
            answer = next((answer for answer in tries if answer != "unknown"), "unknown")
            if answer == "unknown":
                yield answer
                return  # No proof is left to find.
            yield from _rational(structure, each, answer)


def _scaled(structure: Structure, given: Query) -> Query:
    """If the scale of the costs plays no part, the last is 1. That saves z3 a variable."""
    conditions = itertools.chain.from_iterable(given)
    degrees = ({sum(powers[structure.odds :]) for powers in c.polynomial.monoms()} for c in conditions)
    if not structure.any_costs or any(len(each) > 1 for each in degrees):
        return given
    return given + (query([[condition(structure.ring.gens()[-1] - 1, "==")]]) or [])


def _rational(structure: Structure, given: Query, answer: Answer) -> Iterator[Point]:
    """z3's point, rounded if it is irrational. Then one with the rounded odds, and costs that match."""
    if not isinstance(answer, str):
        yield answer
        pairs = zip(structure.ring.gens()[: structure.odds], answer, strict=False)
        fixed = query([condition(variable - value, "==")] for variable, value in pairs) or []
        again = solver.satisfy(structure.names, given + fixed)
        yield from () if isinstance(again, str) else [again]


def _simplified(point: Point, odds: int, refutes: Callable[[Point], bool]) -> Point:
    """While it helps, round all the numbers at once, which keeps equal ones equal, and then each one."""
    earlier = None
    while earlier is None or _digits(point) < _digits(earlier):
        earlier = point
        largest = max(point[odds:], default=0) or 1
        point = _simplest(
            point,
            refutes,
            (
                (
                    *(simple(n, d) for n in point[:odds]),
                    *(fmpq((n * d / largest).ceil()) for n in point[odds:]),
                )
                for d in _DENOMINATORS
            ),
        )
        for v in range(len(point)):
            numbers = {
                n for d in _DENOMINATORS for n in (fmpq(d), fmpq(1, d), simple(point[v] or fmpq(1), d))
            }
            point = _simplest(point, refutes, ((*point[:v], n, *point[v + 1 :]) for n in numbers))
    unit = fmpq(math.lcm(*(int(n.q) for n in point[odds:])), math.gcd(*(int(n.p) for n in point[odds:])) or 1)
    whole = (*point[:odds], *(n * unit for n in point[odds:]))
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
