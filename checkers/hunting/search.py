"""`hunt`: run episodes until the time is up, and believe only what exact arithmetic confirms."""

import functools
import itertools
import math
import time
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from fractions import Fraction
from pathlib import Path
from random import Random
from typing import Any

from adaptgap.checkers.claims.claim import Claim
from adaptgap.checkers.hunting.annealing import Plan, run_episode
from adaptgap.checkers.hunting.forms import gap_rounds, without_constants
from adaptgap.checkers.hunting.objectives import Rank, confirmed, estimable
from adaptgap.checkers.hunting.shrinking import MAX_SECONDS, shrunk
from adaptgap.checkers.hunting.statements import claims_to_hunt, with_defaults
from adaptgap.checkers.inequality import Quantity
from adaptgap.checkers.inequality.reals import apply, lower_bound
from adaptgap.checkers.jobs import without_progress
from adaptgap.instances.files import to_dict
from adaptgap.instances.records import records
from adaptgap.instances.spaces import starts
from adaptgap.instances.spaces.builtin import BuiltIn
from adaptgap.instances.spaces.registry import SpaceLike, space_from
from adaptgap.instances.spaces.space import CONSTRAINTS, Recipe, Space
from adaptgap.runtime import defined
from adaptgap.runtime.atomic import PathLike
from adaptgap.runtime.errors import STOPS, InputError, quoted
from adaptgap.runtime.limits import report
from adaptgap.runtime.numbers import Number, decimal, whole
from adaptgap.runtime.workers import claim_folder, run_tasks
from adaptgap.theory.model.instance import Instance

SECONDS = 10


@dataclass(frozen=True)
class Hunt:
    """What a hunt found. A claim that it did not refute may still be false."""

    claim: str
    space: str
    refuted: bool = False
    witness: Instance | None = None
    """The worst instance found, even if it refutes nothing. None if the claim's premise never held."""
    ratio: Fraction | None = None
    """The witness's left side over its right side: exact, or a lower bound if irrational."""
    smallest: Instance | None = None
    """A refuting witness, shrunk."""
    tried: int = 0
    """Instances looked at, most of them in floats, and some more than once."""
    episodes: int = 0
    detail: str = ""
    """The values on a refuting witness."""
    recipe: Recipe = field(default_factory=dict, repr=False)
    """The witness in the compact form that records are kept in."""
    rounded: bool = False
    """Whether `ratio` is only a lower bound."""
    quantity: str | None = None
    """For `left <= c * right`, the text of left/right, such as "opt(1)/opt"."""
    ratio_without_constant: Fraction | None = None
    """That quantity on the witness. It is a lower bound if `rounded`."""
    state: dict[str, object] | None = None
    """For a lemma about every state, the witness's state in which it fails."""
    empty: bool = False
    """Whether every draw from the space was passed over."""


@defined.scope()
def hunt(
    claim: str | Callable[[Instance], object] | Claim,
    *,
    space: SpaceLike | None = None,
    items: int | None = None,
    goal: int | None = None,
    elements: int | None = None,
    outcomes: int | None = None,
    denominator: int | None = None,
    costs: Sequence[Number] | None = None,
    free_items: bool = False,
    start: object = None,
    seconds: float | None = None,
    episodes: int | None = None,
    seed: int = 0,
    shrink_seconds: float = MAX_SECONDS,
    jobs: int = 1,
    scheduler: str | None = None,
    resume: PathLike | None = None,
    on_witness: Callable[[Hunt], None] | None = None,
    before_shrinking: Callable[[Hunt], None] | None = None,
) -> Hunt:
    """Search from the seed for the instance that most violates an inequality, a claim or a catalogue id.

    The space is a name or a function under `@space`. By default it is "independent", or the one that the
    premises of a statement of the catalogue ask for. `items`, `elements`, `outcomes`, `denominator` and
    `costs` narrow it as they do a Shape, and `goal` fixes Q. For a claim `opt(r) <= c * opt` an LP sets the
    costs, and `free_items` lets it set some to 0. `start` is the instances, files, families or records that
    episodes start from, or "random". By default some start from known instances with a gap.

    The search ends after `seconds` (10 if neither is given) or `episodes`, whichever comes first. With
    `episodes` alone the result is the same however the work is split. A claim that gives no ratio ends it
    at the first counterexample. Floats guide the search, but the witness, its ratio and its membership of
    the space are decided exactly. `on_witness` is told of each worse witness, and `before_shrinking` of
    the last one, if it is about to be shrunk.
    When a limit or Ctrl-C stops the hunt, the exception's `partial` is the Hunt so far.

    >>> hunt("opt(1) <= opt", items=3, episodes=1).refuted
    True
    """
    statement, *others = claims_to_hunt(claim)
    if others:
        raise InputError(f"{quoted(claim)} makes several claims", "Hunt one, or use the command line.")
    terms = with_defaults(statement, {"space": space, "goal": goal, "outcomes": outcomes})
    terms |= {"items": items, "elements": elements, "denominator": denominator}
    where = space_from(terms.pop("space"), **terms, costs=costs, free_items=free_items)
    plan = _plan(statement, where, seed, start)
    episodes = None if episodes is None else whole(episodes, "episodes")
    tasks = _tasks(_seconds(seconds, episodes), episodes)
    _require_time(shrink_seconds, "shrink seconds")
    job: dict[str, object] = {"command": "hunt"}
    if resume is not None:  # A fingerprint warns of code that cannot be resumed.
        job |= {"claim": statement.fingerprint(), **where.fingerprint(), "seed": plan.seed}
    if plan.starts is not None:
        job["start"] = [to_dict(x) for x in plan.starts]
    work = functools.partial(without_progress, run_episode, plan)
    worst = _Worst(statement, where, on_witness)
    try:
        worst.follow(run_tasks(work, tasks, job=job, jobs=jobs, scheduler=scheduler, resume=resume))
        if plan.starts is None and not worst.found.refuted:
            worst.try_records()
    except STOPS as stop:
        vars(stop)["partial"] = worst.found
        raise
    found = worst.found
    if not found.refuted or not shrink_seconds:
        return found
    try:
        if before_shrinking:
            before_shrinking(found)
        smaller = replace(where, fewer_items=True)
        smallest = shrunk(smaller.restore(found.recipe), statement, smaller, shrink_seconds)
    except STOPS as stop:
        vars(stop)["partial"] = replace(found, smallest=getattr(stop, "partial", None))
        raise
    return replace(found, smallest=smallest)


def hunt_each(claims: list[Claim], resume: PathLike | None, **terms: Any) -> Iterator[Hunt]:
    """`hunt` for each claim in turn. Several claims share the seconds equally, and each has a subfolder."""
    terms = with_defaults(claims[0], terms)
    # These are refused before any folder is made.
    where = space_from(terms["space"], **{key: terms[key] for key in CONSTRAINTS})
    terms["start"] = _plan(claims[0], where, terms["seed"], terms["start"]).starts
    several = len(claims) > 1
    if several and resume is not None:
        job = {key: terms[key] for key in ("space", "items", "goal", "seed")} | where.constraints()
        claim_folder(resume, {"command": "hunt", "claims": [c.fingerprint() for c in claims], **job})
    terms["seconds"] = _seconds(terms["seconds"], terms["episodes"]) / len(claims)
    terms["shrink_seconds"] /= len(claims)
    for number, claim in enumerate(claims, 1):
        folder = Path(resume, str(number)) if several and resume is not None else resume
        yield hunt(claim, resume=folder, **terms)


def _plan(claim: Claim, space: Space, seed: int, start: object) -> Plan:
    chosen = None if start is None else starts.named(start)
    for x in chosen or ():
        if space.near(x, Random(0)) is None:
            cause = f"the hunt cannot start from {x!r} in the space {quoted(space.name)}"
            remedy = "Give one that meets its constraints. It may have fewer items, and other costs."
            raise InputError(cause, remedy, "start")
    return Plan(claim, space, whole(seed, "seed", -(2**63)), chosen)


def _seconds(seconds: float | None, episodes: int | None) -> float:
    _require_time(seconds, "seconds")
    if seconds is None:
        return SECONDS if episodes is None else math.inf
    return seconds


def _require_time(value: object, name: str) -> None:
    if value is not None and not (isinstance(value, int | float) and value >= 0):
        raise InputError(f"{quoted(value)} is not a length of time", "Give a number from 0 on.", name)


def _tasks(seconds: float, episodes: int | None) -> Iterator[tuple[int, float]]:
    until = time.time() + seconds
    for number in itertools.count() if episodes is None else range(episodes):
        if number and time.time() > until:
            return
        yield number, until


class _Worst:
    """The worst instance that any episode has proposed and exact arithmetic has confirmed."""

    def __init__(self, claim: Claim, space: Space, listener: Callable[[Hunt], None] | None) -> None:
        self.claim, self.space, self.listener = claim, space, listener
        form = without_constants(claim.inequality) if claim.inequality else None
        quantity = form[0] if form else None
        self.constant = form[1] if form else None
        self.found = Hunt(claim.id, space.name, quantity=quantity)
        self.exact = Rank(False, -math.inf)  # The witness's rank.
        self.estimated = self.exact  # Its rank as its own episode measured it.
        self.final = False  # A claim with no ratio is refuted, so no witness can be worse.

    def follow(self, results: Generator[tuple[int, Any], None, None]) -> None:
        waiting = []
        due = 0.0
        with closing(results):
            for _, result in results:
                episodes = self.found.episodes + ("skipped" not in result)
                self.found = replace(self.found, tried=self.found.tried + result["tried"], episodes=episodes)
                if "skipped" not in result:
                    self.found = replace(
                        self.found, empty="empty" in result and (self.found.empty or episodes == 1)
                    )
                if "recipe" in result:
                    waiting.append(result)
                # A large witness is slow to confirm. Proposals wait, so that this takes a third of the time.
                started = time.monotonic()
                if started >= due:
                    without_progress(self._confirm, waiting)
                    waiting = []
                    due = started + 3 * (time.monotonic() - started)
                best = "" if self.found.ratio is None else f", ratio {decimal(self.found.ratio)}"
                report(f"hunt: {self.found.tried:,} instances{best}")
                if self.final:
                    break
        self._confirm(waiting)

    def try_records(self) -> None:
        """Most records are too large for episodes, but a claim that one of them refutes must not pass."""
        inequality = estimable(self.claim)
        if inequality is None or not isinstance(self.space, BuiltIn):
            return
        rounds = gap_rounds(inequality)
        for record in records():
            if record.quantity != f"opt({rounds})/opt" or self.found.refuted:
                continue
            values: Any = {Quantity("opt"): 1, Quantity("opt", rounds): record.ratio}
            values[Quantity("m")] = self.space.items or record.items
            if Quantity("Q") in inequality.quantities:
                values[Quantity("Q")] = record.witness.Q
            near = self.space.near(record.witness, Random(0)) if inequality.tightness(values) > 1 else None
            if near is not None:
                self._confirm([{"height": (True, math.inf), "recipe": near.recipe()}])

    def _confirm(self, proposals: list[dict[str, Any]]) -> None:
        """The highest goes first, as it spares the others their check."""
        for proposal in sorted(proposals, key=lambda proposal: proposal["height"], reverse=True):
            estimated = Rank(*proposal["height"])
            if estimated <= self.estimated:
                return
            x = self.space.restore(proposal["recipe"]).instance()
            judgement = confirmed(self.claim, x, self.space)
            if judgement is None or Rank(not judgement.holds, judgement.tightness or 0) <= self.exact:
                continue
            refuted = not judgement.holds
            self.exact = Rank(refuted, judgement.tightness or 0)
            self.estimated = Rank(refuted, estimated.ratio)
            self.final = refuted and judgement.tightness is None
            values: Any = {key: getattr(judgement, key) for key in ("ratio", "rounded", "detail", "state")}
            if self.constant is not None and judgement.ratio is not None:
                values["ratio_without_constant"] = lower_bound(apply("*", judgement.ratio, self.constant))
            self.found = replace(self.found, refuted=refuted, witness=x, recipe=proposal["recipe"], **values)
            if self.listener:
                self.listener(self.found)
