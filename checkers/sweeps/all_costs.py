"""Sweeps of `opt(r) <= c * opt` over all costs. It holds at all costs just if it holds at the worst."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from adaptgap.checkers.claims.claim import Claim
from adaptgap.checkers.claims.judgements import Judgement, of_values
from adaptgap.checkers.inequality import Quantity
from adaptgap.checkers.inequality.parser import Node
from adaptgap.checkers.sweeps.domains import Classes, Domain, Samples, Stream
from adaptgap.checkers.sweeps.sweep import Judged, Sweep
from adaptgap.checkers.verdicts import Verdict
from adaptgap.instances.enumeration import Shape
from adaptgap.runtime.errors import InputError, quoted
from adaptgap.theory.costs.worst import MANY_ITEMS, CostSearch, Worst, at_costs
from adaptgap.theory.model.cache import per_instance
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.model.state import State

OPT = Quantity("opt")
_SIZES = (Quantity("m"), Quantity("Q"))
_DEFAULT = Shape(items=3, elements=3, costs="any")


def domain_for(claims: Sequence[Any], costs: str | None, given: Domain | None) -> Domain:
    """The instances whose costs are to vary, once the arguments of `check` are known to allow that."""
    if costs not in (None, "any"):
        raise InputError(f'{quoted(costs)} is not "any"', "Put a list of costs in the shape.", "costs")
    if not claims:
        raise InputError('`costs="any"` needs a claim', 'Give one like "opt(2) <= 3/2 * opt".')
    if isinstance(given, Classes | Samples) and given.shape is not None:
        return replace(given, shape=replace(given.shape, any_costs=True))
    return given or Classes(_DEFAULT)


def sweeps(id: str, usual: Sequence[Sweep], over: Domain) -> list[Sweep]:
    """What takes the place of a statement's usual sweeps."""
    if not usual:
        raise refusal(id, "it is not checked instance by instance")
    if isinstance(over, Stream):
        over.readers += len(usual)
    return [AllCostsSweep(sweep, over, id) for sweep in usual]


def refusal(id: str, cause: str) -> InputError:
    remedy = 'With `costs="any"`, give one like "opt(2) <= 3/2 * opt". Its factors may use m and Q.'
    return InputError(f"it cannot be checked at all costs, as {cause}", remedy, f"claim {quoted(id)}")


@per_instance
def _worst_costs(x: Instance) -> dict[str, Worst]:
    """By the text of the bound."""
    return {}


class GapBound(Claim):
    """An upper bound on OPT_r/OPT. An instance stands for itself at every cost vector."""

    def __init__(self, claim: Claim, id: str) -> None:
        if claim.inequality is None:
            raise refusal(id, "it is not an inequality")
        if not all(premise.exact and premise.function for premise in claim.premises):
            raise refusal(id, "its premises may depend on the costs")
        super().__init__(claim.inequality.text)
        self.on = claim.on
        self.bound = given = claim.inequality
        for quantity in given.quantities:
            if quantity.name != "opt" and quantity not in _SIZES:
                raise refusal(id, f"it uses {quantity}, and worst costs are known only for opt(r)/opt")
        if given.relation == "==":
            raise refusal(id, "it is an equation")
        sides = [_factors(given.left, id), _factors(given.right, id)]
        small, large = sides if "<" in given.relation else reversed(sides)
        factors = small + [(quantity, -power) for quantity, power in large]
        above = [quantity for quantity, power in factors if power > 0 and quantity != OPT]
        if len(factors) != 2 or len(above) != 1 or (OPT, -1) not in factors:
            raise refusal(id, "it does not bound one opt(r) from above by a multiple of opt")
        self.limited = above[0]
        # Where OPT is 0, so is OPT_r. Then a strict bound reads 0 < 0, and a quotient has no value.
        self.needs_positive = "=" not in given.relation or any(power < 0 for _, power in small + large)

    def fingerprint(self) -> str:
        return f"{self.text} at all costs"

    def judge(self, x: Instance) -> Judgement:
        if State.start(x).done:
            return Judgement(False, None, note="OPT is always 0") if self.needs_positive else super().judge(x)
        without_gap = self._at(x, Fraction(1))
        if not without_gap.premise:
            return without_gap
        judgement = self._at(x, self.worst(x).ratio)
        # The gaps lie between 1 and the worst, and the claim holds on an interval of them.
        if judgement.holds and without_gap.holds is False:
            raise refusal(self.id, "a negative factor makes it a bound from below")
        return judgement if judgement.holds is False or without_gap.holds else without_gap

    def confirm(self, x: Instance) -> Judgement:
        return super().confirm(self.witness(x))

    def witness(self, x: Instance) -> Instance:
        return x if State.start(x).done else self.worst(x).witness

    def worst(self, x: Instance) -> Worst:
        """The worst costs or, as the search is long with many items, the first that break the claim."""
        found = _worst_costs(x)
        if self.text not in found:
            search = CostSearch(x, self.limited.on(x).argument)
            large = len(x.items) >= MANY_ITEMS
            found[self.text] = search.run(lambda ratio: large and self._at(x, ratio).holds is False)
        return found[self.text]

    def _at(self, x: Instance, gap: Fraction) -> Judgement:
        def value(quantity: Quantity) -> Fraction:
            if quantity in _SIZES:
                return quantity.value(x)
            return gap if quantity.on(x).argument else Fraction(1)

        return of_values(self.bound, value)


def _factors(side: Any, id: str) -> list[tuple[Quantity, int]]:
    """The optima in a product, each with the power 1 or −1."""
    if not isinstance(side, Node):
        return [(side, 1)] if isinstance(side, Quantity) and side not in _SIZES else []
    parts = [_factors(part, id) for part in side.parts]
    if side.operation == "/":
        parts[1] = [(quantity, -power) for quantity, power in parts[1]]
    elif side.operation != "*" and any(parts):
        raise refusal(id, "its optima are not just multiplied or divided by constants")
    return [factor for part in parts for factor in part]


class AnyCosts(Domain):
    """Another domain, whose instances are kept at the costs that are worst for a claim."""

    def __init__(self, inner: Domain, claim: GapBound) -> None:
        self.inner = inner
        self.claim = claim
        self.verdict = inner.verdict

    def words(self) -> str:
        return f"{self.inner.words()}, with any costs allowed"

    def size(self) -> int | None:
        return self.inner.size()

    def parts(self) -> Iterable[Any]:
        return self.inner.parts()

    def instances(self, part: Any) -> Iterable[Instance]:
        return self.inner.instances(part)

    def keep(self, x: Instance, part: Any) -> Any:
        costs = [item.cost for item in self.claim.witness(x).items]
        return [self.inner.keep(x, part), [hex(int(cost)) for cost in costs]]

    def restore(self, kept: Any) -> Instance:
        return at_costs(self.inner.restore(kept[0]), [int(cost, 16) for cost in kept[1]])

    def fingerprint(self) -> Any:
        return self.inner.fingerprint()


class AllCostsSweep(Sweep):
    claim: GapBound

    def __init__(self, sweep: Sweep, over: Domain, id: str) -> None:
        claim = GapBound(sweep.claim, id)
        super().__init__(claim, AnyCosts(over, claim), sweep.what, measures=sweep.measures)

    def rechecked(self, worst: Judged, part: object) -> Judgement:
        again = self.claim.confirm(worst.instance)
        if (again.holds, again.ratio) != (worst.judgement.holds, worst.judgement.ratio):
            raise RuntimeError("the worst costs and the solver disagree: this is a bug in adaptgap")
        return again

    def conclude(self, id: str, results: Sequence[Any], complete: bool) -> Verdict:
        found = super().conclude(id, results, complete)
        if not found:
            return found
        covered = " This covers all costs from 0 on"
        if self.claim.needs_positive:
            covered += " at which OPT is positive. Costs with OPT = 0 are left out: both optima are 0 there"
        return replace(found, scope=f"{found.scope}{covered}.")
