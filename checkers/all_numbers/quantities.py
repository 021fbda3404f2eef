"""Each quantity on a structure, as the least or the largest of finitely many polynomials."""

import itertools
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, cached_property, lru_cache
from typing import NamedTuple

from adaptgap.checkers.all_numbers.conditions import Condition, condition, evident_sign, query
from adaptgap.checkers.all_numbers.splitting import Region, SymbolicRun, cases
from adaptgap.checkers.all_numbers.structure import Structure
from adaptgap.checkers.all_numbers.unknowns import Ratio
from adaptgap.checkers.claims.claim import Claim
from adaptgap.checkers.inequality import Quantity
from adaptgap.checkers.inequality.reals import TooHard
from adaptgap.runtime.defined import Definition
from adaptgap.runtime.errors import quoted
from adaptgap.runtime.limits import checkpoint
from adaptgap.theory.model.feasibility import dead_end
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.model.state import State, distribution_after
from adaptgap.theory.solvers.reference.threshold import attainable_values


class Option(NamedTuple):
    """Where the conditions hold, it is worth the cost plus each later value times its weight."""

    conditions: frozenset[Condition]
    cost: Ratio
    later: tuple[tuple[Fraction, "BestPolicy"], ...] = ()


@dataclass(eq=False)
class BestPolicy:
    """The least of the options whose conditions hold, or the `largest`. It is None if they never overlap."""

    options: list[Option]
    largest: bool | None = False

    @cached_property
    def is_linear(self) -> bool:
        for conditions, cost, later in self.options:
            polynomials = [cost.above, *(each.polynomial for each in conditions)]
            if not cost.below.is_one() or any(each.total_degree() > 1 for each in polynomials):
                return False
            if any(isinstance(weight, Ratio) or not best.is_linear for weight, best in later):
                return False
        return True

    @cached_property
    def policies(self) -> list[Option]:
        """The same value, from options with nothing later: one for each way to choose all the way down."""
        found = []
        for conditions, cost, later in self.options:
            ways = [Option(conditions, cost)]
            for weight, following in later:
                rests = [(rest.conditions, weight * rest.cost) for rest in following.policies]
                pairs = itertools.product(ways, rests)
                ways = self._undominated(Option(a.conditions | more, a.cost + b) for a, (more, b) in pairs)
            found += ways
        return self._undominated(found)

    def _undominated(self, options: Iterable[Option]) -> list[Option]:
        kept: list[Option] = []
        for option in options:
            checkpoint()
            if not any(self._dominates(other, option) for other in kept):
                kept = [other for other in kept if not self._dominates(option, other)]
                kept.append(option)
        return kept

    def _dominates(self, a: Option, b: Option) -> bool:
        if not a.conditions <= b.conditions:
            return False
        return evident_sign((a.cost - b.cost).signed) in (0, 1 if self.largest else -1)


class Quantities:
    """The quantities on one structure. The built-in ones compare nothing, so one run serves them all."""

    def __init__(self, structure: Structure) -> None:
        self.structure = structure
        self.splits: list[Region] = []
        run = SymbolicRun(structure, Region({}, structure.samples), self.splits)
        self.zero = Ratio(structure.ring.constant(0), structure.ring.constant(1), run)
        self.start = State.start(structure.symbolic(run))
        self.known: dict[Quantity, BestPolicy] = {}

    def of(self, quantity: Quantity) -> BestPolicy:
        """Raises Undefined or TooHard."""
        quantity = quantity.on(self.structure.x)
        if quantity not in self.known:
            self.known[quantity] = self._of(quantity)
        if self.splits:
            raise TooHard("z3 could not tell whether an outcome can happen")
        return self.known[quantity]

    def _of(self, quantity: Quantity) -> BestPolicy:
        if isinstance(own := quantity.argument, Definition):
            return self._by_cases(quantity.value, f"{own.kind} {quoted(own.name)}", own.file)
        if self.start.done:
            return BestPolicy([Option(frozenset(), self.zero)])
        if quantity.name == "opt":
            return _optimum(self.start, quantity.argument, self.zero)
        return _greedy(self.start, quantity.name == "greedy", self.zero)

    def where(self, premise: Claim) -> BestPolicy:
        """Its options are the regions in which the premise holds."""

        def truth(x: Instance) -> Fraction:
            judgement = premise.judge(x)
            if judgement.premise and judgement.holds is None:
                raise TooHard(judgement.note)
            return Fraction(bool(judgement.holds))

        found = self._by_cases(truth, f"premise {quoted(premise.id)}", premise.file)
        return BestPolicy([option for option in found.options if option.cost], None)

    def _by_cases(self, function: Callable[[Instance], Fraction], place: str, file: str) -> BestPolicy:
        options = []
        for conditions, value in cases(self.structure, function, place, file):
            ours = Ratio(value.above, value.below, self.zero.run) if isinstance(value, Ratio) else value
            options.append(Option(conditions, self.zero + ours))
        return BestPolicy(options, None)


quantities_on = lru_cache(2)(Quantities)  # `supremum` puts many claims to one structure.


def _optimum(start: State, rounds: int | None, zero: Ratio) -> BestPolicy:
    """OPT, or OPT_r by the recurrence of `reference/threshold.py`, with no choice made."""
    x = start.instance

    @cache
    def between_rounds(state: State, r: int | None) -> BestPolicy:
        if r is None:
            thresholds = [state.value]  # It is met already, so the round ends after one item.
        elif r >= len(state.remaining()):
            return between_rounds(state, None)
        else:
            thresholds = sorted(attainable_values(state)) if r > 1 else [x.Q]
        rounds = [within_round({state: Fraction(1)}, threshold, r, {}) for threshold in thresholds]
        return BestPolicy([option for each in rounds for option in each.options])

    def within_round(
        running: Mapping[State, Fraction],
        threshold: Fraction,
        r: int | None,
        by_prefix: dict[int, BestPolicy],
    ) -> BestPolicy:
        options = []
        for i in sorted({i for state in running for i in state.useful()}):
            checkpoint()
            after = {state: p for state, p in distribution_after(running, i).items() if not state.done}
            staying = {state: p for state, p in after.items() if state.value < threshold}
            later = [(p, between_rounds(s, r and r - 1)) for s, p in after.items() if s not in staying]
            if staying:
                prefix = next(iter(staying)).used
                if prefix not in by_prefix:
                    by_prefix[prefix] = within_round(staying, threshold, r, by_prefix)
                later.append((Fraction(1), by_prefix[prefix]))
            options.append(Option(frozenset(), zero + x.items[i].cost * sum(running.values()), tuple(later)))
        return BestPolicy(options)

    return between_rounds(start, rounds)


def _greedy(start: State, worst_ties: bool, zero: Ratio) -> BestPolicy:
    """An item is an option wherever no other has a larger gain per cost, so a tie gives several."""
    costs = [zero + item.cost for item in start.instance.items]

    @cache
    def from_state(state: State) -> BestPolicy:
        gains = {i: gain for i in state.remaining() if (gain := state.expected_gain(i))}
        if not gains:
            raise dead_end()
        options = []
        for i in gains:
            checkpoint()
            leads = (costs[j] * gains[i] - costs[i] * gains[j] for j in gains)
            if (needed := query([condition(lead.signed, ">=")] for lead in leads)) is not None:
                later = tuple((p, from_state(s)) for p, s in state.successors(i) if not s.done)
                options.append(Option(frozenset(only for [only] in needed), costs[i], later))
        return BestPolicy(options, worst_ties)

    return from_state(start)
