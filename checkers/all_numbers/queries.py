"""The queries that have a solution just where a polynomial in some quantities is positive."""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from adaptgap.checkers.all_numbers.conditions import Condition, Query, condition, query
from adaptgap.checkers.all_numbers.excess import Excess, Terms
from adaptgap.checkers.all_numbers.quantities import BestPolicy, Option, Quantities
from adaptgap.checkers.all_numbers.solver import applied, atom, number, term
from adaptgap.runtime.limits import checkpoint


class ViolationQuery(NamedTuple):
    """That a polynomial in the quantities is above 0, or at least 0. Premises follow, and have no power."""

    terms: Terms
    excess: Excess
    values: Sequence[BestPolicy]
    quantities: Quantities

    @property
    def relation(self) -> str:
        return ">=" if self.excess.strict else ">"

    def queries(self) -> Iterator[Query]:
        """One for each choice of a policy for each quantity, but for those whose every policy must do.

        With opt(1) > 2 * opt, every ordering must cost more than twice some adaptive policy.
        """
        roles = list(map(self._role, range(len(self.values))))
        choices = [
            [value.policies] if role == "every" else [[one] for one in value.policies]
            for value, role in zip(self.values, roles, strict=True)
        ]
        for chosen in itertools.product(*choices):
            checkpoint()
            if (found := query(self._clauses(chosen, roles))) is not None:
                yield found

    def _clauses(
        self, chosen: Sequence[list[Option]], roles: Sequence[str]
    ) -> Iterator[Sequence[Condition | bool]]:
        for value, role, [one, *_] in zip(self.values, roles, chosen, strict=True):
            if role != "every":
                yield from ([each] for each in _in_order(one))
            for other in value.policies if role == "best" else ():
                yield [*_unless(other), condition((one.cost - other.cost).signed, _no_worse(value))]
        for policies in itertools.product(*chosen):
            checkpoint()
            costs = [policy.cost for policy in policies]
            total = sum(math.prod(map(pow, costs, powers), start=c) for powers, c in self.terms.items())
            of_every = itertools.compress(policies, (role == "every" for role in roles))
            unless = itertools.chain.from_iterable(map(_unless, of_every))
            yield [*unless, condition(self.quantities.zero.lifted(total).signed, self.relation)]

    def _role(self, k: int) -> str:
        """Whether "some" policy may stand for the quantity, "every" one must, or only the "best" can."""
        rising = set()
        for powers, coefficient in self.terms.items():
            if k < len(powers) and powers[k]:
                signed = any(itertools.compress(powers, self.excess.can_be_negative))
                rising |= {True, False} if signed else {coefficient > 0}
        largest = self.values[k].largest
        if largest is None or rising <= {largest}:
            return "some"
        return "every" if len(rising) == 1 else "best"

    def linear_formula(self) -> tuple[str, list[str]] | None:
        """All the queries in one, and its new variables: one for each choice. None if it is not linear.

        Its size is that of the recurrences, where the number of policies is exponential in that.
        """
        if any(sum(powers) > 1 for powers in self.terms) or not all(value.is_linear for value in self.values):
            return None
        names: dict[BestPolicy, str] = {}
        facts = []

        def name(best: BestPolicy) -> str:
            """The value is that of some option, and no worse than any."""
            if best not in names:
                checkpoint()
                names[best] = own = f"value{len(names)}"
                cases = [(applied("and", map(atom, _in_order(o))), worth(o)) for o in best.options]
                facts.append(applied("or", (f"(and {where} (= {own} {w}))" for where, w in cases)))
                facts.extend(f"(=> {where} ({_no_worse(best)} {own} {w}))" for where, w in cases)
            return names[best]

        def worth(option: Option) -> str:
            later = [f"(* {number(weight)} {name(best)})" for weight, best in option.later]
            return applied("+", [term(option.cost.above), *later])

        roots = list(map(name, self.values))
        products = [applied("*", [number(c), *itertools.compress(roots, p)]) for p, c in self.terms.items()]
        facts.append(f"({self.relation} {applied('+', products)} 0)")
        return applied("and", facts), list(names.values())


def _no_worse(best: BestPolicy) -> str:
    return ">=" if best.largest else "<="


def _in_order(option: Option) -> list[Condition]:
    """z3's work depends on the order, which must not vary from one process to the next."""
    return sorted(option.conditions, key=lambda each: (each.text, sorted(each.signs)))


def _unless(option: Option) -> list[Condition]:
    return [each.negated() for each in _in_order(option)]
