"""How a claim is checked when nobody names instances: on its own, or else on some small ones."""

from collections.abc import Sequence
from fractions import Fraction
from typing import TYPE_CHECKING

from adaptgap.checkers.claims.claim import Claim
from adaptgap.checkers.methods import Method
from adaptgap.checkers.sweeps.domains import DEFAULT_SAMPLES, Cases, Classes, Samples, joined
from adaptgap.checkers.sweeps.sweep import Sweep
from adaptgap.checkers.verdicts import Verdict
from adaptgap.instances.enumeration import Shape
from adaptgap.runtime.errors import InputError, located
from adaptgap.runtime.lazy import lazy
from adaptgap.runtime.numbers import text

if TYPE_CHECKING:
    from adaptgap.checkers.sweeps import any_numbers
else:
    any_numbers = lazy("adaptgap.checkers.sweeps.any_numbers")

_SMALL = Shape(items=3, elements=2, costs=(1, 2))

Figures = list[tuple[str, str]]


def methods_of(claim: Claim, seed: int = 0, *, replaced: bool = False) -> Sequence[Method]:
    """Its sweeps or its measurement. Instances that are to be `replaced` by others are not even read."""
    if claim.lemma is not None:
        return []
    own = [each for each in claim.on if isinstance(each, Cases) or not replaced]
    if not own:
        return [Sweep(claim, Classes(_SMALL)), Sweep(claim, Samples(DEFAULT_SAMPLES, seed))]
    with located(claim.place):
        over = joined(own, seed)
        if isinstance(over, Cases) and (claim.function is None or claim.premises):
            raise InputError("`Cases` go only with a function, and no `given=`", "Give it instances.")
    if isinstance(over, Cases) and claim.measures:
        return [Measure(claim, over)]
    return any_numbers.sweeps(claim, over) if over.varies() else [Sweep(claim, over)]


class Measure(Method):
    """Figures for an asymptotic statement, in one row for each case."""

    name = "measurement"

    def __init__(self, claim: Claim, over: Cases) -> None:
        self.claim = claim
        self.over = over

    def parts(self) -> Sequence[int]:
        return self.over.parts()

    def fingerprint(self) -> object:
        return [self.name, self.claim.fingerprint(), self.over.fingerprint()]

    def run(self, part: int) -> Figures:
        [case] = self.over.instances(part)
        row = self.claim.judge(case).figures or {}
        return [(str(key), text(n) if isinstance(n, Fraction) else str(n)) for key, n in row.items()]

    def conclude(self, id: str, results: Sequence[Figures], complete: bool) -> Verdict:
        figures = tuple(map(dict, results))
        if not complete:
            scope = f"Stopped after {len(results)} of {len(self.over.cases)} cases of: {self.over.words()}."
            return Verdict(id, "undecided", scope, figures=figures, limited=True)
        scope = f"{self.over.words()}. No finite check decides an asymptotic statement."
        return Verdict(id, "measured", scope, figures=figures)
