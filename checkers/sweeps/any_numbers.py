"""Sweeps in which each instance stands for its structure: itself at all costs, all probabilities, or both."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from flint import fmpq

from adaptgap.checkers.all_numbers.deciding import Decider
from adaptgap.checkers.all_numbers.excess import TAKEN, Excess
from adaptgap.checkers.all_numbers.queries import ViolationQuery
from adaptgap.checkers.all_numbers.structure import Structure
from adaptgap.checkers.claims.claim import Claim
from adaptgap.checkers.claims.judgements import Judgement
from adaptgap.checkers.inequality.reals import TooHard, Undefined
from adaptgap.checkers.methods import counted
from adaptgap.checkers.sweeps.domains import Classes, Domain, Joined, Samples
from adaptgap.checkers.sweeps.sweep import Judged, Sweep, Tally
from adaptgap.checkers.verdicts import Verdict
from adaptgap.instances.enumeration import Shape
from adaptgap.runtime.errors import InputError, LimitReached, printable, quoted
from adaptgap.theory.model.instance import Instance

_LOOKS_AHEAD = 10  # Parts that are tried at some points, for each one that is decided.
_FEW_ITEMS = 3  # Up to here, a proof takes no longer than that.
_MOST_NAMED = 10


def sweeps(
    claim: Claim, over: Domain | None, costs: bool = False, probabilities: bool = False
) -> list[Sweep]:
    """One for each member of the domain. What varies is what is asked for here, or by the member's shape."""
    over = over or Classes(Shape(items=3, elements=2 if probabilities else 3))
    if isinstance(over, Joined):
        return [sweep for member in over.members for sweep in sweeps(claim, member, costs, probabilities)]
    if over.shape is not None:
        costs |= over.shape.any_costs
        probabilities |= bool(over.shape.probabilities)
    return [AnyNumbers(claim, over, costs, probabilities) if costs or probabilities else Sweep(claim, over)]


def refusal(id: str, cause: str) -> InputError:
    return InputError(
        f"it cannot be checked at all costs or probabilities, as {cause}", TAKEN, f"claim {quoted(id)}"
    )


class Ahead(NamedTuple):
    """A part that is only tried at some points. So a false claim fails before the proofs have come to it."""

    part: object


class AnyNumbers(Sweep):
    def __init__(self, claim: Claim, over: Domain, costs: bool, probabilities: bool) -> None:
        if claim.inequality is None:
            raise refusal(claim.id, "it is not an inequality")
        try:
            self.excess = Excess(claim.inequality)
        except InputError as error:
            raise refusal(claim.id, error.cause) from None
        self.costs = costs
        self.probabilities = probabilities
        if isinstance(over, Classes | Samples) and over.shape is not None:
            shape = replace(over.shape, any_costs=costs, probabilities="any" if probabilities else None)
            over = replace(over, shape=shape)
        if isinstance(over, Classes) and (probabilities or not self.excess.limited):
            over = replace(over, part_size=2)  # One structure can take seconds.
        super().__init__(claim, over)
        self._bulk = None
        self.numbers = " and ".join(itertools.compress(["costs", "probabilities"], [costs, probabilities]))

    def words(self) -> str:
        return f"{self.over.words()}, with any {self.numbers} allowed"

    def fingerprint(self) -> list[object]:
        name, claim, *rest = super().fingerprint()
        return [name, f"{claim} at all {self.numbers}", *rest]

    def parts(self) -> Iterator[object]:
        over = self.over
        is_slow = isinstance(over, Classes) and over.shape.items + over.shape.backstop > _FEW_ITEMS
        ahead = iter(over.parts() if self.probabilities and is_slow else ())
        for part in self.over.parts():
            yield from map(Ahead, itertools.islice(ahead, _LOOKS_AHEAD))
            yield part

    def run(self, part: object) -> Tally:
        tally = super().run(part)
        if isinstance(part, Ahead):
            return Tally(seen=0, met=0, open=0, notes={}, refuted=tally["refuted"], ahead=tally)
        return tally

    def judged(self, part: object) -> Iterator[Judged]:
        if not isinstance(part, Ahead):
            yield from super().judged(part)
            return
        for x in self.over.instances(part.part):
            if found := self._decider(x).look():
                yield Judged(x, found.judgement, point=found.point)
            else:
                yield Judged(x, Judgement(True, True))

    def _decider(self, x: Instance) -> Decider:
        return Decider(self.claim, self.excess, Structure(x, self.costs, self.probabilities))

    def case(self, x: Instance) -> Judged:
        judgement, point = self._decider(x).decide()
        if self.probabilities and judgement.holds:  # Only some have a ratio, so none is known to be tightest.
            return Judged(x, Judgement(True, True))
        return Judged(x, judgement, point=point)

    def violations(self) -> Iterator[ViolationQuery]:
        """All that must be ruled out, on all the instances."""
        for part in self.over.parts():
            for orders in self.over.in_every_order(part):
                for ordered in itertools.islice(orders, None if self.every_order else 1):
                    try:
                        yield from self._decider(ordered).violations()
                    except Undefined:
                        continue
                    except TooHard as error:
                        raise LimitReached(f"{self.name_of(ordered)} has no queries, as {error}") from None

    def name_of(self, x: Instance) -> str:
        """Its items, each by its outcomes."""
        items = (" or ".join(x.describe(i, o) for o, _ in chances) for i, chances in enumerate(x.chances))
        costs = "" if self.costs else f" at the costs {', '.join(str(item.cost) for item in x.items)}"
        return printable(f"[{'; '.join(items)}]{costs}")

    def rechecked(self, worst: Judged, part: object) -> Judgement:
        witness = Structure(worst.instance, self.costs, self.probabilities).at(worst.point)
        return super().rechecked(worst._replace(instance=witness), part)

    def keep(self, case: Judged, part: object) -> object:
        """In hexadecimal, which Python reads back at any length."""
        numbers = [f"{hex(int(n.p))}/{hex(int(n.q))}" for n in case.point]
        return [super().keep(case, part), numbers]

    def restore(self, kept: Any) -> Instance:
        point = tuple(fmpq(*(int(digits, 16) for digits in number.split("/"))) for number in kept[1])
        return Structure(super().restore(kept[0]), self.costs, self.probabilities).at(point)

    def conclude(self, id: str, results: Sequence[Tally], complete: bool) -> Verdict:
        ahead = [result["ahead"] for result in results if "ahead" in result]
        if any(map(self.settles, ahead)):
            return super().conclude(id, ahead, complete)
        results = [result for result in results if "ahead" not in result]
        found = super().conclude(id, results, complete)
        if found.verdict == "refuted":
            return found
        seen = sum(result["seen"] for result in results)
        left = [name for result in results for name in result.get("left", ())]
        found = replace(
            found, decided=seen - len(left), classes=self.over.size() or seen, left_open=left or None
        )
        if not found:
            return replace(found, scope=found.scope + _left(found, left, seen) * found.limited)
        verdict = "proved-bounded" if self.probabilities and found.verdict == "exhausted" else found.verdict
        return replace(found, verdict=verdict, scope=f"{found.scope} {self._covered()}")

    def _covered(self) -> str:
        covered = ["all positive probabilities of the outcomes that can happen"] if self.probabilities else []
        if self.costs:
            covered.append("all costs from 0 on" if self.excess.limited else "all positive costs")
        words = f"This covers {', and '.join(covered)}"
        if self.costs and self.excess.limited and (self.excess.strict or self.excess.divides):
            return (
                f"{words} at which OPT is positive. Costs with OPT = 0 are left out: both optima are 0 there."
            )
        return f"{words}."


def _left(found: Verdict, left: Sequence[str], seen: int) -> str:
    words = f" It was decided on {found.decided:,} of {counted(found.classes or 0, 'structure')}."
    if left:
        more = f" and {len(left) - _MOST_NAMED:,} more" * (len(left) > _MOST_NAMED)
        words += f" Left open, each by its items' outcomes: {', '.join(left[:_MOST_NAMED])}{more}."
    return words + f" Those from number {seen + 1:,} on were not reached." * (seen < (found.classes or 0))
