"""Methods that look at instances one by one: sweeps, stored witnesses, lists of cases, measurements."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

from adaptgap.checkers import floats
from adaptgap.checkers.claims.claim import Claim, FunctionClaim, Judgement, as_claim
from adaptgap.checkers.methods import Method, counted
from adaptgap.checkers.sweeps.domains import Classes, Domain, Listed
from adaptgap.checkers.verdicts import Verdict
from adaptgap.runtime.errors import InputError, printable, quoted
from adaptgap.runtime.limits import checkpoint
from adaptgap.runtime.numbers import decimal, text, with_decimal
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.solvers.choice import many_solves

ClaimLike = str | Callable[[Instance], Any] | Claim
_MOST_NOTES = 4


class Judged(NamedTuple):
    """An instance with the claim's judgement on it."""

    instance: Callable[[], Instance]  # Most are never needed again.
    judgement: Judgement
    again: Callable[[], Judgement]  # Judges afresh.
    times: int = 1  # How many instances it stands for.


class Sweep(Method):
    """A claim on every instance of a domain. `what` says what is checked on each, as a sentence's subject.

    One that `measures` checks a step towards an asymptotic statement, and so cannot establish that.
    """

    name = "sweep"
    takes_instances = True

    def __init__(
        self, claim: ClaimLike, over: "Domain | Any", what: str = "", *, measures: bool = False
    ) -> None:
        self.claim = as_claim(claim)
        self.what = what
        self.measures = measures
        self.over = over if isinstance(over, Domain) else Classes(over)

    def parts(self) -> Iterable[Any]:
        return self.over.parts()

    def fingerprint(self) -> Any:
        return [self.name, self.claim.fingerprint(), self.over.fingerprint(), *self.over.splitting()]

    def judged(self, part: Any) -> Iterator[Judged]:
        known = self.over.at_least(part)
        for number, x in enumerate(self.over.instances(part)):
            with many_solves(min(max(known, number), 10**6)):  # As many again may follow.
                judgement = self.judge(x)
            yield Judged(partial(lambda same: same, x), judgement, partial(self.claim.confirm, x))

    def judge(self, x: Instance) -> Judgement:
        return self.claim.judge(x)

    def run(self, part: Any) -> dict[str, Any]:
        with many_solves(min(self.over.at_least(part), 10**6)), floats.kept_watching():
            return self._count(part)

    def _count(self, part: Any) -> dict[str, Any]:
        """The counts up to the first counterexample, and the worst instance. Checkpoints hold these keys."""
        counts: dict[str, Any] = {"seen": 0, "met": 0, "open": 0, "notes": Counter(), "refuted": False}
        worst: Judged | None = None
        for case in self.judged(part):
            checkpoint()
            judgement = case.judgement
            counts["seen"] += case.times
            counts["met"] += case.times * judgement.premise
            counts["open"] += case.times * (judgement.premise and judgement.holds is None)
            if judgement.note:
                counts["notes"][str(judgement.note)] += case.times
            if judgement.premise and judgement.holds is False:
                counts["refuted"] = True
                worst = case._replace(judgement=self._confirmed(case.again()))
                break
            if judgement.ratio is not None and (
                not worst or _tightness(judgement) > _tightness(worst.judgement)
            ):
                worst = case
        if worst is not None:
            self.recheck(worst)
            ratio = None if worst.judgement.ratio is None else _packed(worst.judgement.ratio)
            kept = self.over.keep(worst.instance(), part)
            counts["worst"] = [_packed(_tightness(worst.judgement)), ratio, worst.judgement.detail, kept]
            counts["rounded"] = worst.judgement.rounded
            counts["state"] = worst.judgement.state
        return {**counts, "notes": dict(counts["notes"])}

    def recheck(self, tightest: Judged) -> None:
        """For a sweep whose values are only a kernel's proposals."""

    def _confirmed(self, again: Judgement) -> Judgement:
        if not again.premise or again.holds is not False:
            cause = "it failed on an instance, and then did not fail on a copy of it"
            raise InputError(cause, "Make it depend on the instance alone.", f"claim {quoted(self.claim.id)}")
        return again

    def settles(self, result: Mapping[str, Any]) -> bool:
        return result["refuted"]

    def conclude(self, id: str, results: Sequence[Mapping[str, Any]], complete: bool) -> Verdict:
        seen, met, left_open = (sum(result[key] for result in results) for key in ("seen", "met", "open"))
        counts: dict[str, Any] = {"instances": seen, "premise_met": met}
        for result in filter(self.settles, results):
            _, ratio, detail, kept = result["worst"]
            where = self.over.words()
            where = where if self._has_one_instance() else f"instance {seen:,} of: {where}"
            how = "in exact arithmetic" if self.claim.exact else "by running the claim on a fresh copy"
            scope = f"{self.what or 'It'} fails on {where}. Re-checked {how}"
            scope += f": {detail}." if detail else "."
            counts["state"] = result.get("state")
            return Verdict(id, "refuted", scope, self.over.restore(kept), ratio=_unpacked(ratio), **counts)
        scope = self._coverage(seen, met, left_open, complete) + _notes(results)
        with_ratio = [result for result in results if "worst" in result]
        if with_ratio:
            tightest = max(with_ratio, key=lambda result: Fraction(_unpacked(result["worst"][0]) or 0))
            _, ratio, _, kept = tightest["worst"]
            counts |= {"tightest": self.over.restore(kept), "ratio": _unpacked(ratio)}
            shown = short(counts["ratio"], tightest["rounded"])
            scope += f" Left over right is {shown}{' at the tightest' * (met > 1)}."
        limited = bool(left_open) or not complete
        verdict = "undecided" if limited or not met else "measured" if self.measures else self.over.verdict
        return Verdict(id, verdict, scope, limited=limited, **counts)

    def _has_one_instance(self) -> bool:
        return self.name == "witness" or self.over.size() == 1

    def _coverage(self, seen: int, met: int, left_open: int, complete: bool) -> str:
        what = self.what or "It"
        where = self.over.words()
        if not complete and not seen:
            return "Stopped before any part of the sweep had ended."
        if not seen:
            return "Not tested: there are no instances."
        if not complete:
            return f"Stopped early. {what} held on {met - left_open:,} of the first {seen:,} of: {where}."
        if self._has_one_instance() and not met:
            return f"Not tested: its premise does not hold on {where}."
        if self._has_one_instance():
            return f"{what} {'could not be decided' if left_open else 'holds'} on {where}."
        tried = counted(seen, "instance")
        if not met:
            return f"Not tested: its premise held on 0 of {tried}: {where}."
        if left_open:
            return f"{what} could not be decided on {left_open:,} of {tried}: {where}."
        if met < seen:
            return f"{what} holds on the {met:,} of {tried} that meet the premise: {where}."
        return f"{what} holds on all {tried} ({met:,} met the premise): {where}."


class Witness(Sweep):
    """One stored instance on which a claim should fail. It is built and solved afresh at every run."""

    name = "witness"

    def __init__(self, claim: ClaimLike, build: Callable[[], Instance], description: str, what: str = ""):
        super().__init__(claim, Listed(description, lambda: [build()]), what)


class Cases(Sweep):
    """A statement about a family. `test(case)` builds an instance, and returns it with a bool or a Judgement.

    The description must name exactly the cases. Each case is a part of the work.
    """

    name = "cases"
    takes_instances = False

    def __init__(
        self,
        test: Callable[[Any], tuple[Instance, bool | Judgement]],
        cases: Iterable[Any],
        description: str,
        what: str = "",
    ) -> None:
        super().__init__(test, Listed(description, list), what)
        self.test = test
        self.cases = list(cases)

    def parts(self) -> Sequence[int]:
        return range(len(self.cases))

    def judged(self, part: int) -> Iterator[Judged]:
        def once() -> tuple[Instance, Judgement]:
            x, answer = self.test(self.cases[part])
            return x, FunctionClaim(self.test).read(answer)

        x, judgement = once()
        yield Judged(lambda: x, judgement, lambda: once()[1])


class Measure(Method):
    """Figures for an asymptotic statement. `row(case)` maps column names to Fractions, integers or text."""

    name = "measurement"

    def __init__(self, row: Callable[[Any], Mapping[str, Any]], cases: Iterable[Any], description: str):
        self.row = row
        self.cases = list(cases)
        self.description = description

    def parts(self) -> Sequence[int]:
        return range(len(self.cases))

    def fingerprint(self) -> Any:
        return [self.name, self.description]

    def run(self, part: int) -> list[list[str]]:
        row = self.row(self.cases[part])
        return [
            [key, text(value) if isinstance(value, Fraction) else str(value)] for key, value in row.items()
        ]

    def conclude(self, id: str, results: Sequence[Any], complete: bool) -> Verdict:
        figures = tuple(map(dict, results))
        if not complete:
            scope = f"Stopped after {len(results)} of {len(self.cases)} cases of: {self.description}."
            return Verdict(id, "undecided", scope, figures=figures, limited=True)
        scope = f"{self.description}. No finite check decides an asymptotic statement."
        return Verdict(id, "measured", scope, figures=figures)


def short(number: Fraction, rounded: bool) -> str:
    """The number in full where it is exact, and short enough to read."""
    return with_decimal(number) if len(text(number)) <= 13 and not rounded else f"about {decimal(number)}"


def _tightness(judgement: Judgement) -> Fraction:
    return (judgement.ratio or Fraction(0)) if judgement.tightness is None else judgement.tightness


def _packed(number: Fraction) -> list[str]:
    """In hexadecimal, which Python reads back at any length."""
    return [hex(number.numerator), hex(number.denominator)]


def _unpacked(pair: Sequence[str] | None) -> Fraction | None:
    return None if pair is None else Fraction(int(pair[0], 16), int(pair[1], 16))


def _notes(results: Sequence[Mapping[str, Any]]) -> str:
    notes = sum((Counter(result["notes"]) for result in results), Counter())
    ranked = sorted(notes.items(), key=lambda pair: (-pair[1], pair[0]))[:_MOST_NOTES]
    return "".join(f" On {counted(count, 'instance')}, {printable(note)}." for note, count in ranked)
