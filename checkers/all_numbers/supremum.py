"""`worst`: the supremum of a ratio to OPT, by deciding bounds on it."""

import itertools
import math
from dataclasses import replace
from fractions import Fraction

from flint import fmpq

from adaptgap.checkers.all_numbers import solver
from adaptgap.checkers.all_numbers.conditions import Point
from adaptgap.checkers.all_numbers.deciding import Decider, simple
from adaptgap.checkers.all_numbers.excess import OPT, Excess
from adaptgap.checkers.all_numbers.quantities import BestPolicy, Quantities
from adaptgap.checkers.all_numbers.queries import ViolationQuery
from adaptgap.checkers.all_numbers.structure import Structure
from adaptgap.checkers.all_numbers.unknowns import Ratio, value_at
from adaptgap.checkers.claims.claim import Claim
from adaptgap.checkers.inequality import Inequality, Quantity
from adaptgap.checkers.inequality.parser import Expression
from adaptgap.runtime.errors import STOPS, LimitReached
from adaptgap.runtime.limits import report
from adaptgap.runtime.numbers import decimal, text
from adaptgap.theory.costs.worst import Worst
from adaptgap.theory.model.instance import Instance

HUGE = 10**6  # Past this ratio, z3 is asked whether there is any bound.
_SIMPLE = 24  # With any probabilities, a larger denominator is most likely an accident, and slow to rule out.
_STEPS = [*range(6)] * 2  # Of the climb: a number changes by a factor of 1 + 1/2^k.


def supremum(x: Instance, quantity: Quantity, probabilities: bool, tolerance: Fraction) -> Worst:
    """Raises LimitReached, with the bounds so far, if they cannot be brought within the tolerance."""
    search = _Search(x, quantity, probabilities)
    if not x.Q:  # Nothing is ever paid.
        return replace(search.found, upper=Fraction(1))
    try:
        search.climb()
        # If the climb has found the top, this one bound ends the search.
        search.holds("<=", _simplest(search.found.ratio, search.found.ratio + tolerance))
        # At fixed probabilities the supremum is as a rule a fraction, and the queries are cheap.
        for width in [tolerance] if probabilities else [tolerance / 100**k for k in range(4)]:
            search.narrow(width)
            if search.is_too_wide(width) or search.settled():
                break
        if search.is_too_wide(tolerance):
            raise LimitReached(f"the bounds are not within the tolerance, as {search.reason}")
    except STOPS as stop:
        vars(stop)["partial"] = search.found
        raise
    return search.found


class _Search:
    """The witness of `found` always reaches its `ratio`, and its `upper` is always proved."""

    def __init__(self, x: Instance, quantity: Quantity, probabilities: bool) -> None:
        self.quantity = quantity
        self.structure = Structure(x, True, probabilities)
        self.point = self.structure.samples[0]
        self.reason = "no upper bound was found"  # Or why the last bound was left open.
        witness = self.structure.at(self.point)
        if quantity.name == "opt":  # The gap is at most m, as `CostSearch` explains.
            self.found = Worst(Fraction(1), witness, Fraction(max(len(x.items), 1)), quantity.argument)
        else:
            self.found = Worst(Fraction(1), witness, None, None, str(quantity))

    def holds(self, relation: str, factor: Fraction) -> bool | None:
        """Decide `quantity relation factor * opt`, and keep what that shows."""
        judgement, point = self._bound(relation, factor).decide()
        if judgement.holds:
            self.found = replace(self.found, upper=min(factor, self.found.upper or factor))
        elif judgement.holds is False:
            self._reach(point)
        else:
            self.reason = f"at the factor {text(factor)}, {judgement.note}"
        return judgement.holds

    def _bound(self, relation: str, factor: Fraction) -> Decider:
        words = f"{self.quantity} {relation} {text(factor)} * opt"
        claim = Claim()
        claim.inequality = Inequality(words, self.quantity, relation, Expression("*", (factor, OPT)))
        return Decider(claim, Excess(claim.inequality), self.structure)

    def climb(self) -> None:
        """From the best sample, change one number at a time by ever smaller steps, while that helps."""
        bound = self._bound("<=", Fraction(1))

        def is_better(point: Point) -> bool:
            judgement, worst = bound.tried(point)
            if better := (judgement.ratio or 0) > self.found.ratio:
                self._reach(worst)
            return better

        self._reach(self.point)
        for point in self.structure.samples:
            is_better(point)
        for k in () if self.found.of else _STEPS:
            for v, step in itertools.product(range(self.structure.odds), (1, -1)):
                moved = self.point[v] * (1 + fmpq(1, 2**k)) ** step
                is_better((*self.point[:v], simple(moved, 8 << k), *self.point[v + 1 :]))

    def _reach(self, point: Point) -> None:
        x = self.structure.at(point)
        ratio = self.quantity.value(x, confirm=True) / OPT.value(x, confirm=True)
        self.found = replace(self.found, ratio=ratio, witness=x)
        self.point = point

    def narrow(self, tolerance: Fraction) -> None:
        hard = Fraction(0)  # The largest factor that could not be decided. Larger ones are easier.
        while True:
            ratio, upper = self.found.ratio, self.found.upper
            low = max(ratio, hard)
            if upper is None:
                if low > HUGE:
                    break
                factor = Fraction(max(math.floor(low) + 1, math.floor(low) ** 2))
            elif upper - low > (tolerance if low == ratio else max(tolerance, (low - ratio) / 2)):
                report(f"the worst ratio is between {decimal(ratio, 5)} and {decimal(upper, 5)}")
                factor = _simplest((2 * low + upper) / 3, (low + 2 * upper) / 3)
            else:
                break
            if self.holds("<=", factor) is None:
                hard = factor
        if upper is None and ratio > HUGE and self._approaches(None):
            self.found = replace(self.found, approached=True)

    def is_too_wide(self, tolerance: Fraction) -> bool:
        found = self.found
        return not found.approached if found.upper is None else found.upper - found.ratio > tolerance

    def settled(self) -> bool:
        """Try the simplest fraction between the bounds: as a bound, as a value, and as a limit."""
        if self.found.upper is None or self.found.upper == self.found.ratio:
            return True
        guess = _simplest(self.found.ratio, self.found.upper)
        if self.structure.odds and guess.denominator > _SIMPLE:
            return False
        is_bound = guess == self.found.upper or self.holds("<=", guess)
        if is_bound and self.found.ratio < guess and self.holds("<", guess):
            self.found = replace(self.found, approached=self._approaches(guess))
        return self.found.approached or self.found.upper == self.found.ratio

    def _approaches(self, limit: Fraction | None) -> bool:
        """Whether z3 confirms that the witness's policies exceed every factor below the limit somewhere."""
        structure = Structure(self.structure.x, True, bool(self.structure.odds), spare=True)
        quantities = Quantities(structure)
        t = Ratio(structure.ring.gens()[-1], structure.ring.constant(1), quantities.zero.run)
        factor = t if limit is None else limit * t / (1 + t)
        point = (*self.point, self.point[-1])
        above = quantities.of(self.quantity)
        if above.largest is not False:  # The least of some policies exceeds a bound only if all of them do.
            above = _chosen(above, point)[1]
        values = [above, _chosen(quantities.of(OPT), point)[1]]
        excess = self._bound("<=", Fraction(1)).excess
        violation = ViolationQuery({(1, 0): Fraction(1), (0, 1): -factor}, excess, values, quantities)
        return solver.has_solutions_for_all(structure.names, list(violation.queries()))


def _chosen(best: BestPolicy, point: Point) -> tuple[Fraction, BestPolicy]:
    """The value at the point, and the recurrence with only the choices that are best there."""
    found = []
    for option in best.options:
        if all(condition.holds_at(point) for condition in option.conditions):
            later = [(weight, *_chosen(following, point)) for weight, following in option.later]
            value = sum((value_at(w, point) * v for w, v, _ in later), value_at(option.cost, point))
            found.append((value, option._replace(later=tuple((w, rest) for w, _, rest in later))))
    value, option = (max if best.largest else min)(found, key=lambda pair: pair[0])
    return value, BestPolicy([option], best.largest)


def _simplest(low: Fraction, high: Fraction) -> Fraction:
    """The fraction with the least denominator from low to high, by their continued fractions."""
    whole = math.ceil(low)
    if whole <= high:
        return Fraction(whole)
    return whole - 1 + 1 / _simplest(1 / (high - whole + 1), 1 / (low - whole + 1))
