"""Methods on a few instances that are built for the purpose: a witness, a family's cases, a measurement."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import TypeVar, cast

from adaptgap.checkers.claims.claim import Claim, ClaimLike, Test
from adaptgap.checkers.claims.judgements import Judgement
from adaptgap.checkers.methods import Method
from adaptgap.checkers.sweeps.domains import Listed
from adaptgap.checkers.sweeps.sweep import Judged, Sweep
from adaptgap.checkers.verdicts import Verdict
from adaptgap.runtime.numbers import text
from adaptgap.theory.model.instance import Instance

Case = TypeVar("Case")


def witness(claim: ClaimLike, build: Callable[[], Instance], description: str, what: str = "") -> Sweep:
    """One stored instance on which a claim should fail. It is built and solved afresh at every run."""
    sweep = Sweep(claim, Listed(description, lambda: [build()]), what)
    sweep.name = "witness"
    return sweep


class Cases(Sweep):
    """A statement about a family. `test(case)` builds an instance, and returns it with a bool or a Judgement.

    The description must name exactly the cases. Each case is a part of the work.
    """

    name = "cases"
    takes_instances = False

    def __init__(
        self,
        test: Callable[[Case], tuple[Instance, bool | Judgement]],
        cases: Iterable[Case],
        description: str,
        what: str = "",
    ) -> None:
        self.test: Callable[..., tuple[Instance, bool | Judgement]] = test
        self.cases: list[object] = list(cases)
        super().__init__(Claim(cast(Test, test)), Listed(description, list), what)

    def parts(self) -> Sequence[int]:
        return range(len(self.cases))

    def judged(self, part: int) -> Iterator[Judged]:
        x, answer = self.test(self.cases[part])
        yield Judged(x, answer if isinstance(answer, Judgement) else Judgement(True, bool(answer)))

    def rechecked(self, worst: Judged, part: int) -> Judgement:
        if worst.judgement.holds is not False:
            return worst.judgement
        return self._confirmed(next(self.judged(part)).judgement)


class Measure(Method):
    """Figures for an asymptotic statement. `row(case)` maps column names to Fractions, integers or text."""

    name = "measurement"

    def __init__(self, row: Callable[[Case], Mapping[str, object]], cases: Iterable[Case], description: str):
        self.row: Callable[..., Mapping[str, object]] = row
        self.cases: list[object] = list(cases)
        self.description = description

    def parts(self) -> Sequence[int]:
        return range(len(self.cases))

    def fingerprint(self) -> object:
        return [self.name, self.description]

    def run(self, part: int) -> list[tuple[str, str]]:
        row = self.row(self.cases[part])
        return [
            (key, text(value) if isinstance(value, Fraction) else str(value)) for key, value in row.items()
        ]

    def conclude(self, id: str, results: Sequence[list[tuple[str, str]]], complete: bool) -> Verdict:
        figures = tuple(map(dict, results))
        if not complete:
            scope = f"Stopped after {len(results)} of {len(self.cases)} cases of: {self.description}."
            return Verdict(id, "undecided", scope, figures=figures, limited=True)
        scope = f"{self.description}. No finite check decides an asymptotic statement."
        return Verdict(id, "measured", scope, figures=figures)
