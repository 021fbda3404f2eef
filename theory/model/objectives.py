"""What a policy is judged by: its expected cost, a moment of its cost, its worst cost, or a budget."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from adaptgap.runtime.errors import InputError, quoted
from adaptgap.runtime.numbers import Number, text, weighted_sum, whole
from adaptgap.theory.model.items import at_least_zero
from adaptgap.theory.model.state import State

MOST_POWER = 100


class Objective(NamedTuple):
    """The mean of cost^power, or else the worst cost, is minimized. Under a budget, E[f] is maximized."""

    power: int = 1
    worst_case: bool = False
    budget: Fraction | None = None

    def __str__(self) -> str:
        if self.budget is not None:
            return f"the expected f within the budget {text(self.budget)}"
        if self.worst_case:
            return "the largest cost of any realization"
        return "the expected cost" if self.power == 1 else f"the expected value of cost^{self.power}"

    @property
    def symbol(self) -> str:
        """What its optimum is called."""
        return "OPT" if self.budget is None else "value"

    def rise(self, state: State, cost: Fraction) -> Fraction:
        """What it adds to cost^power to pay this much more. The items used fix what has been paid."""
        return cost if self.power == 1 else (state.paid + cost) ** self.power - state.paid**self.power

    def over(self, cases: Sequence[tuple[Fraction, Fraction]]) -> Fraction:
        """The mean, or the largest, of values that each stand after a positive probability."""
        return max(value for _, value in cases) if self.worst_case else weighted_sum(cases)

    def of_law(self, law: Mapping[Fraction, Fraction]) -> Fraction:
        """Its value, given the probability of each total cost. It has no budget."""
        return self.over([(p, cost**self.power) for cost, p in law.items()])

    def at_end(self, state: State) -> Fraction:
        """The value of one run, which ends in this state."""
        return state.paid**self.power if self.budget is None else state.value


EXPECTED = Objective()


def objective_of(objective: object = "expected", budget: Number | None = None) -> Objective:
    """The objective that the arguments `objective=` and `budget=` name, or InputError."""
    if budget is not None:
        if objective != "expected":
            raise InputError("a budget is an objective of its own", "Leave out `objective=` or `budget=`.")
        return Objective(budget=at_least_zero(budget, "budget"))
    if objective == "expected":
        return EXPECTED
    if objective == "worst-case":
        return Objective(worst_case=True)
    if isinstance(objective, str) and objective.startswith("moment:"):
        return Objective(whole(objective.removeprefix("moment:"), "objective", most=MOST_POWER))
    remedy = "Give expected, worst-case or a moment such as moment:2. For a budget, use `budget=`."
    raise InputError(f"{quoted(objective)} is not known", remedy, "objective")
