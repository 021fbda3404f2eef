"""`check`: from claims and instances to verdicts."""

import contextvars
import operator
import os
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

from adaptgap.checkers.checking import resuming
from adaptgap.checkers.claims.claim import Claim
from adaptgap.checkers.claims.drafts import claims_from, is_id, load_files
from adaptgap.checkers.methods import Method, Statement
from adaptgap.checkers.sweeps.domains import Batch, Domain, Given, Stream, chosen
from adaptgap.checkers.sweeps.own import methods_of
from adaptgap.checkers.sweeps.sweep import Sweep
from adaptgap.checkers.verdicts import Verdict, Verdicts
from adaptgap.instances.enumeration import Shape
from adaptgap.instances.enumeration.shape import is_any
from adaptgap.runtime import defined
from adaptgap.runtime.atomic import PathLike
from adaptgap.runtime.errors import STOPS, InputError, notice, quoted, suggestion
from adaptgap.runtime.lazy import lazy
from adaptgap.runtime.limits import budget, limits
from adaptgap.runtime.workers import run_tasks
from adaptgap.theory.model.instance import Instance

__all__ = ["check"]

if TYPE_CHECKING:  # These load the proofs, or an LP solver.
    from adaptgap.checkers import catalogue
    from adaptgap.checkers.checking import lemmas
    from adaptgap.checkers.sweeps import any_numbers
    from adaptgap.instances.spaces.registry import SpaceLike
else:
    catalogue = lazy("adaptgap.checkers.catalogue")
    lemmas = lazy("adaptgap.checkers.checking.lemmas")
    any_numbers = lazy("adaptgap.checkers.sweeps.any_numbers")

_DEFAULTS = " These are default instances: you can give your own, a shape or a number of samples."


@defined.scope()
def check(
    *claims: object,
    on: Instance | PathLike | Iterable[Instance | PathLike | Shape] | None = None,
    shape: Shape | None = None,
    space: "SpaceLike | None" = None,
    samples: int | None = None,
    costs: str | None = None,
    probabilities: str | None = None,
    seed: int = 0,
    jobs: int = 1,
    scheduler: str | None = None,
    resume: PathLike | None = None,
) -> Verdicts:
    """Check claims, or with none the whole catalogue. There is one verdict for each method used.

    A claim is an id of the catalogue, an inequality, a function of an instance, a lemma, a Python file of
    claims and lemmas, or FILE.py:NAME. It is checked `on` given instances (a generator is read as needed),
    on every class of a `shape`, or on random `samples` (of the shape, or of a `space`). With none of these,
    it is checked on its own instances or, if it has none, on a small shape and then 300 samples. A sweep
    solves each instance, and ends at its first counterexample.

    The list is true only if it is not empty and every verdict in it is, so `assert check(...)` is safe.

    With `costs="any"` or `probabilities="any"`, here or in the shape, each instance stands for itself at all
    such numbers. A claim must then be an inequality that is polynomial in opt, opt(r), greedy and your own
    algorithms and quantities. With any probabilities, that reaches three or four items.

    The result is the same for any `jobs` or `scheduler`, and after continuing from the folder `resume`.
    When a limit or Ctrl-C stops the work, the exception's `partial` holds the verdicts so far.

    >>> [v.verdict for v in check("opt(1) <= 5/4 * opt")]
    ['refuted']
    """
    load_files(claims)
    domain = chosen(on, shape, samples, seed, space)
    statements = statements_of(claims, seed, has_instances=domain is not None)
    if not claims:
        statements = [s for s in catalogue.statements().values() if on is None or _sweeps(s)]
    elif not statements:
        raise InputError("the list of claims is empty", "Give at least one claim.")
    distinct = {id(statement): statement for statement in statements}.values()
    asked = is_any(costs, "costs"), is_any(probabilities, "probabilities")
    if any(asked) or (domain is not None and domain.varies()):
        if not claims:
            raise InputError(
                "any costs or probabilities need a claim", 'Give one like "opt(2) <= 3/2 * opt".'
            )
        checks = [each for s in distinct for each in _at_any_numbers(s, domain, *asked)]
    else:
        checks = [each for s in distinct for each in _checks(s, domain, named=bool(claims))]
    if resume is not None:
        resume = _open_folder(resume, checks, domain)
    try:
        _run([each for each in checks if not each.separate], jobs, scheduler, resume)
        for each in checks:
            if each.method.in_process:
                each.results = [each.method.run(part) for part in each.method.parts()]
            elif each.separate and not _already_refuted(each, checks):
                _run([each], jobs, scheduler, resume)
    except STOPS as stop:
        vars(stop)["partial"] = _verdicts(checks)
        raise
    return _verdicts(checks)


def known_verdicts(stop: BaseException) -> list[Verdict]:
    """Those that `check` had when a limit or Ctrl-C stopped it."""
    known = getattr(stop, "partial", None)
    return known if isinstance(known, Verdicts) else []


@dataclass(eq=False)
class _Check:
    """One method on one statement, with the results of its parts so far."""

    statement: Statement
    method: Method
    separate: bool  # A user's sweep may be endless, so it runs by itself and can be cut short.
    expect: str | None = None
    default: bool = False  # Whether it is a user's claim, on instances that the user did not choose.
    saved_as: str = ""
    results: list[Any] = field(default_factory=list)
    complete: bool = False
    refuted: bool = False

    def verdict(self) -> Verdict:
        claim = getattr(self.method, "claim", None)
        found = self.method.conclude(self.statement.id, self.results, self.complete)
        return replace(
            found,
            scope=found.scope + _DEFAULTS * (self.default and found.verdict != "refuted"),
            method=self.method.name,
            statement=self.statement.text,
            source=self.statement.source,
            standing=self.statement.standing,
            expect=self.expect,
            reconstructed=self.statement.reconstructed,
            inequality=claim.inequality.text if claim and claim.inequality else "",
        )


class _Task(NamedTuple):
    check: int  # Its place in the list that is being run.
    part: object
    key: str
    last: bool


def statements_of(given: object, seed: int, has_instances: bool) -> list[Statement]:
    if isinstance(given, Statement):
        return [given]
    if isinstance(given, list | tuple):
        return [statement for each in given for statement in statements_of(each, seed, has_instances)]
    if is_id(given):
        return [_from_catalogue(str(given))]
    return [_own_statement(claim, seed, has_instances) for claim in claims_from(given)]


def _own_statement(claim: Claim, seed: int, has_instances: bool) -> Statement:
    methods = [lemmas.OwnProof(claim)] if claim.lemma else methods_of(claim, seed, replaced=has_instances)
    text = claim.statement or claim.text
    return Statement(claim.id, text, claim.source, methods, None, claim.ours, claim.expect)


def swept_claims(id: str) -> list[Claim]:
    """What a statement of the catalogue says of every instance."""
    return [sweep.claim for sweep in _sweeps(_from_catalogue(id))]


def _from_catalogue(id: str) -> Statement:
    known = catalogue.statements()
    if id not in known:
        others = 'A claim can also be a .py file, or an inequality in quotes like "opt(1) <= 2 * opt".'
        if os.path.isfile(id):
            raise InputError(f"{quoted(id)} is not a claim", f"To name an instance, use `on=`. {others}")
        raise InputError(f"there is no claim {quoted(id)}", f"{suggestion(id, known)} {others}")
    return known[id]


def _sweeps(statement: Statement) -> list[Sweep]:
    """One for each claim that the statement makes about every instance."""
    found = [m for m in statement.methods if isinstance(m, Sweep) and m.takes_instances]
    return list({(m.claim.function, m.claim.text, m.claim.premises): m for m in found}.values())


def _checks(statement: Statement, domain: Domain | None, named: bool) -> list[_Check]:
    """Named instances replace a statement's own. Its other methods stay, except for given instances."""
    own = statement.standing is None
    if domain is None or not _sweeps(statement):
        if domain is not None and named and not any(method.in_process for method in statement.methods):
            notice(f"{statement.id} is not checked instance by instance, so it does not use those named.")
        expect = statement.expect or statement.standing
        return [_Check(statement, m, own, expect, own and _has_defaults(m)) for m in statement.methods]
    kept = [m for m in statement.methods if not m.takes_instances or m.name == "witness"]
    sweeps = [Sweep(m.claim, domain, m.what, measures=m.measures) for m in _sweeps(statement)]
    if isinstance(domain, Given | Stream):
        kept = []
    # The literature says nothing of how a statement fares on a user's instances.
    others = [_Check(statement, method, separate=False, expect=statement.standing) for method in kept]
    return others + [_Check(statement, sweep, separate=True, expect=statement.expect) for sweep in sweeps]


def _at_any_numbers(
    statement: Statement, domain: Domain | None, costs: bool, probabilities: bool
) -> list[_Check]:
    if any(method.in_process for method in statement.methods):
        return _checks(statement, None, named=True)
    found = any_number_sweeps(statement, domain, costs, probabilities)
    return [_Check(statement, sweep, separate=True, expect=statement.expect) for sweep in found]


def any_number_sweeps(
    statement: Statement, domain: Domain | None, costs: bool, probabilities: bool
) -> list[Sweep]:
    """With no domain, a user's claim keeps its own instances."""
    usual = _sweeps(statement)
    if not usual:
        raise any_numbers.refusal(statement.id, "it is not checked instance by instance")
    pairs = [(sweep.claim, domain) for sweep in usual]
    if domain is None and statement.standing is None and usual[0].claim.on:
        pairs = [(sweep.claim, sweep.over) for sweep in statement.methods if isinstance(sweep, Sweep)]
    return [sweep for pair in pairs for sweep in any_numbers.sweeps(*pair, costs, probabilities)]


def _has_defaults(method: Method) -> bool:
    return isinstance(method, Sweep) and not method.claim.on


def _open_folder(folder: PathLike, checks: Sequence[_Check], domain: Domain | None) -> PathLike | None:
    saved = [each for each in checks if not each.method.in_process]
    if not saved:
        return None
    own = {each.statement.id for each in saved if each.statement.standing is None}
    results, names = resuming.open_folder(folder, [(c.statement.id, c.method) for c in saved], domain, own)
    for each, name in zip(saved, names, strict=True):
        each.saved_as = name
    return results


def _already_refuted(one: _Check, checks: Sequence[_Check]) -> bool:
    """A user's claim that one sweep has refuted needs no other."""
    siblings = [other for other in checks if other.statement is one.statement and other is not one]
    return one.statement.standing is None and any(other.refuted for other in siblings)


def _run(checks: Sequence[_Check], jobs: int, scheduler: str | None, resume: PathLike | None) -> None:
    if not checks:
        return
    under_way: deque[_Task] = deque()  # Results come in the order of their tasks.

    def tasks() -> Iterator[_Task]:
        for place, each in enumerate(checks):
            parts = enumerate(each.method.parts())
            upcoming = next(parts, None)
            each.complete = upcoming is None
            while upcoming is not None and not each.refuted:
                number, part = upcoming
                upcoming = next(parts, None)
                # What a generator yields may differ from run to run, so its parts are saved by their content.
                name = part.digest() if each.saved_as and isinstance(part, Batch) else number
                under_way.append(_Task(place, part, f"{each.saved_as} {name}", last=upcoming is None))
                yield under_way[-1]

    work = partial(_work, [each.method for each in checks])
    progress = _Progress(checks)
    key = operator.attrgetter("key")
    results = run_tasks(
        work, tasks(), job=resuming.JOB, key=key, jobs=jobs, scheduler=scheduler, resume=resume
    )
    with limits(progress=progress.show), closing(results):
        for _, result in results:
            task = under_way.popleft()
            each = checks[task.check]
            if each.refuted:
                continue
            each.results.append(result)
            each.refuted = each.method.settles(result)
            each.complete = task.last or each.refuted
            progress.advance(result)
            if each.refuted and each.separate:
                return


def _work(methods: Sequence[Method], task: _Task) -> object:
    return methods[task.check].run(task.part)


class _Progress:
    """The progress of the whole check, shown in place of that of each small solve inside it."""

    def __init__(self, checks: Sequence[_Check]) -> None:
        first = checks[0]
        self.checks = checks
        self.listener = budget().progress
        self.seen = 0
        self.over = first.method.over if first.separate and isinstance(first.method, Sweep) else None
        self.now: tuple[str, float | None, float | None] = (f"checking {first.statement.id}", None, None)

    def advance(self, result: Any) -> None:
        current = next((each for each in self.checks if not each.complete), self.checks[-1])
        if self.over is None:
            done, total = sum(each.complete for each in self.checks), len(self.checks)
        else:
            self.seen += result["seen"]
            done, total = self.seen, self.over.size() or 0
        self.now = (f"checking {current.statement.id}", done, total if 0 < total < 1e300 else None)
        self.show()

    def show(self, *inner: Any) -> None:
        if self.listener is not None:
            one_large_solve = inner and isinstance(self.over, Given | Stream)
            self.listener(*(inner if one_large_solve else self.now))


def _verdicts(checks: Sequence[_Check]) -> Verdicts:
    # A new context has no limits, so what is known can still be put into words after one was reached.
    context = contextvars.Context()
    found = {each: context.run(each.verdict) for each in checks if not _already_refuted(each, checks)}
    refuted = [verdict for verdict in found.values() if verdict.verdict == "refuted"]
    verdicts = Verdicts()
    for each, verdict in found.items():
        if refuted and verdict.verdict == "proved" and verdict.depends_on is not None:
            verdict = context.run(lemmas.in_view_of, refuted, verdict, each.method)
        if each.statement.standing is None:
            verdict = _beside(verdict, [found[other] for other in found if other.statement is each.statement])
        verdicts.append(verdict)
    return verdicts


def _beside(verdict: Verdict, all_of_its_claim: Sequence[Verdict]) -> Verdict:
    """A user expects something of a claim, and not of each of its sweeps."""
    tested_by_another = verdict.verdict == "undecided" and any(all_of_its_claim)
    may_yet_fail = any(each.limited for each in all_of_its_claim)
    return replace(verdict, expect=None) if tested_by_another or (verdict and may_yet_fail) else verdict
