"""A claim on every instance of a domain, and the verdict that follows."""

import itertools
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple, NotRequired, TypedDict

from adaptgap.checkers import floats
from adaptgap.checkers.claims.claim import ClaimLike, as_claim
from adaptgap.checkers.claims.judgements import Judgement
from adaptgap.checkers.methods import Method, counted
from adaptgap.checkers.sweeps.domains import Cases, Classes, Domain, Stream, domain_of
from adaptgap.checkers.sweeps.in_bulk import Bulk, bulk_for
from adaptgap.checkers.verdicts import Verdict
from adaptgap.runtime.errors import InputError, printable
from adaptgap.runtime.limits import checkpoint
from adaptgap.runtime.numbers import decimal, text, with_decimal
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.solvers.choice import many_solves

WORTH_COMPILING = 5000  # Classes. Fewer are swept before the kernels have loaded.
_MOST_NOTES = 4


class Judged(NamedTuple):
    """An instance with the claim's judgement on it."""

    instance: Instance
    judgement: Judgement
    times: int = 1  # How many instances it stands for.
    point: tuple[Any, ...] = ()  # The numbers that the judgement is about, if not the instance's own.


class Tally(TypedDict):
    """The result of one part, up to its first counterexample. Checkpoints hold these keys."""

    seen: int
    met: int  # The premise.
    open: int
    notes: dict[str, int]
    refuted: bool
    worst: NotRequired[list[Any]]  # The witness or the tightest: tightness, ratio, detail, instance.
    rounded: NotRequired[bool]
    state: NotRequired[dict[str, object] | None]
    left: NotRequired[list[str]]  # The names of the open ones, if they have names.
    ahead: NotRequired["Tally"]  # Of instances that were only searched for a counterexample.


class Sweep(Method):
    """A claim on every instance of a domain. `what` says what is checked on each, as a sentence's subject.

    One that `measures` checks a step towards an asymptotic statement, and so cannot establish that.
    """

    name = "sweep"
    takes_instances = True

    def __init__(self, claim: ClaimLike, over: object, what: str = "", *, measures: bool = False) -> None:
        self.claim = as_claim(claim)
        self.what = what or self.claim.what
        self.measures = measures or self.claim.measures
        self.over: Domain = domain_of(over)
        if isinstance(self.over, Stream):
            self.over.readers += 1
        if isinstance(self.over, Cases):
            self.name = "cases"
            self.takes_instances = False
        # A user's algorithm or quantity can tell apart the instances of one class.
        self.every_order = self.over.up_to_renaming and bool(self.claim.definitions)

    @cached_property
    def _bulk(self) -> Bulk | None:
        """On a large shape, an inequality in the optima alone is judged on the kernels' numbers."""
        claim, over = self.claim, self.over
        if claim.inequality is None or claim.premises or claim.note or not isinstance(over, Classes):
            return None
        return bulk_for(over.shape, claim.inequality) if over.size() >= WORTH_COMPILING else None

    def parts(self) -> Iterable[object]:
        return self.over.parts() if self._bulk is None else self._bulk.shape.parts(self._bulk.part_size)

    def fingerprint(self) -> list[object]:
        marks = self.over.marks()
        if self._bulk is not None:
            marks.append(self._bulk.part_size)
        if self.every_order:
            marks.append("every order")
        return [self.name, self.claim.fingerprint(), self.over.fingerprint(), *marks]

    def judged(self, part: Any) -> Iterator[Judged]:
        if self._bulk is not None:
            yield from itertools.starmap(Judged, self._bulk.judged(part))
        elif self.every_order:
            yield from map(self._worst_of, self.over.in_every_order(part))
        else:
            yield from map(self.case, self.over.instances(part))

    def case(self, x: Instance) -> Judged:
        return Judged(x, self.claim.judge(x))

    def name_of(self, x: Instance) -> str:
        return ""

    def words(self) -> str:
        return self.over.words()

    def keep(self, case: Judged, part: object) -> object:
        return self.over.keep(case.judgement.instance or case.instance, part)

    def restore(self, kept: object) -> Instance:
        return self.over.restore(kept)

    def _worst_of(self, orders: Iterable[Instance]) -> Judged:
        cases = []
        for x in orders:
            checkpoint()
            cases.append(self.case(x))
            if cases[-1].judgement.holds is False:
                return cases[-1]
        return max(cases, key=lambda case: _concern(case.judgement))

    def run(self, part: object) -> Tally:
        with many_solves(min(max(self.over.at_least(part), 1), 10**6)), floats.WATCHING:
            return self._tally(part)

    def _tally(self, part: object) -> Tally:
        tally = Tally(seen=0, met=0, open=0, notes={}, refuted=False)
        worst: Judged | None = None
        for case in self.judged(part):
            checkpoint()
            judgement = case.judgement
            tally["seen"] += case.times
            if judgement.note:
                note = str(judgement.note)
                tally["notes"][note] = tally["notes"].get(note, 0) + case.times
            if not judgement.premise:
                continue
            tally["met"] += case.times
            if judgement.holds is None:
                tally["open"] += case.times
                if name := self.name_of(case.instance):
                    tally.setdefault("left", []).append(name)
            if judgement.holds is False:
                tally["refuted"] = True
                worst = case
                break
            if judgement.ratio is not None and (
                not worst or _tightness(judgement) > _tightness(worst.judgement)
            ):
                worst = case
        if worst is not None:
            found = self.rechecked(worst, part)
            ratio = None if found.ratio is None else _packed(found.ratio)
            kept = self.keep(worst._replace(judgement=found), part)
            tally["worst"] = [_packed(_tightness(found)), ratio, found.detail, kept]
            tally["rounded"] = found.rounded
            tally["state"] = found.state
        return tally

    def rechecked(self, worst: Judged, part: Any) -> Judgement:
        """A counterexample is judged afresh. So is a tightest instance whose values a kernel gave."""
        if self._bulk is not None and self.claim.confirm(worst.instance) != worst.judgement:
            raise RuntimeError("the compiled sweep and the solver disagree: this is a bug in adaptgap")
        if worst.judgement.holds is not False:
            return worst.judgement
        again = self.claim.confirm(worst.instance)
        if not again.premise or again.holds is not False:
            cause = "it failed on an instance, and then did not fail on a copy of it"
            raise InputError(cause, "Make it depend on the instance alone.", self.claim.place)
        return again

    def settles(self, result: Tally) -> bool:
        return result["refuted"]

    def conclude(self, id: str, results: Sequence[Tally], complete: bool) -> Verdict:
        seen = sum(result["seen"] for result in results)
        met = sum(result["met"] for result in results)
        left_open = sum(result["open"] for result in results)
        counts: dict[str, Any] = {"instances": seen, "premise_met": met}
        for result in filter(self.settles, results):
            _, ratio, detail, kept = result["worst"]
            where = self.words()
            where = where if self._has_one_instance() else f"instance {seen:,} of: {where}"
            is_exact = all(claim.exact for claim in (self.claim, *self.claim.premises))
            how = "in exact arithmetic" if is_exact else "by running the claim on a fresh copy"
            scope = f"{self.what or 'It'} fails on {where}. Re-checked {how}"
            scope += f": {detail}." if detail else "."
            counts["state"] = result.get("state")
            return Verdict(id, "refuted", scope, self.restore(kept), ratio=_unpacked(ratio), **counts)
        scope = self._coverage(seen, met, left_open, complete)
        if met:
            scope += self._renamings()
        scope += _notes(results)
        with_ratio = [result for result in results if "worst" in result]
        if with_ratio:
            tightest = max(with_ratio, key=lambda result: Fraction(_unpacked(result["worst"][0]) or 0))
            _, ratio, _, kept = tightest["worst"]
            counts |= {"tightest": self.restore(kept), "ratio": _unpacked(ratio)}
            shown = _short(counts["ratio"], tightest["rounded"])
            scope += f" Left over right is {shown}{' at the tightest' * (met > 1)}."
        limited = bool(left_open) or not complete
        verdict = "undecided" if limited or not met else "measured" if self.measures else self.over.verdict
        return Verdict(id, verdict, scope, limited=limited, **counts)

    def _renamings(self) -> str:
        if not self.over.up_to_renaming or not self.claim.sees_names:
            return ""
        if self.every_order:
            return " Every order of a shape's items was tried, but no other names for items or elements."
        return " Each class was tried in one order of its items only, with no renaming of items or elements."

    def _has_one_instance(self) -> bool:
        return self.name == "witness" or (self.over.size() == 1 and self.over.verdict == "exhausted")

    def _coverage(self, seen: int, met: int, left_open: int, complete: bool) -> str:
        what = self.what or "It"
        where = self.words()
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


def _short(number: Fraction, rounded: bool) -> str:
    """The number in full where it is exact, and short enough to read."""
    return with_decimal(number) if len(text(number)) <= 13 and not rounded else f"about {decimal(number)}"


def _tightness(judgement: Judgement) -> Fraction:
    return (judgement.ratio or Fraction(0)) if judgement.tightness is None else judgement.tightness


def _concern(judgement: Judgement) -> tuple[bool, bool, Fraction]:
    """Among judgements that refute nothing, the largest stands for all."""
    return judgement.premise, judgement.holds is None, _tightness(judgement)


def _packed(number: Fraction) -> list[str]:
    """In hexadecimal, which Python reads back at any length."""
    return [hex(number.numerator), hex(number.denominator)]


def _unpacked(pair: Sequence[str] | None) -> Fraction | None:
    return None if pair is None else Fraction(int(pair[0], 16), int(pair[1], 16))


def _notes(results: Sequence[Tally]) -> str:
    notes = sum((Counter(result["notes"]) for result in results), Counter())
    ranked = sorted(notes.items(), key=lambda pair: (-pair[1], pair[0]))[:_MOST_NOTES]
    return "".join(f" On {counted(count, 'instance')}, {printable(note)}." for note, count in ranked)
