"""`solve`, and the one place that chooses an engine."""

import math
import sys
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Literal, Protocol

from adaptgap.theory.bounds import Bounds, quick_bounds, rounded_outwards
from adaptgap.theory.errors import InputError, LimitReached, notice, quoted, suggestion
from adaptgap.theory.kernels.flat import Declined, Flat
from adaptgap.theory.kernels.solver import Kernels
from adaptgap.theory.limits import Impatient, report, trial
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.model.items import at_least_zero
from adaptgap.theory.model.policy import ROUND_MODELS, Plan, Policy
from adaptgap.theory.model.utility import SetFunction
from adaptgap.theory.numbers import Number
from adaptgap.theory.reference.threshold import Reference
from adaptgap.theory.symmetry.refinement import kinds_of_items

ENGINES = ("auto", "reference", "kernel", "search")


@dataclass(frozen=True)
class Solution:
    """An exact optimum, a policy that achieves it, and the name of the engine that found them."""

    cost: Fraction
    policy: Policy
    engine: str


class Solver(Protocol):
    def cost(self, r: int | None) -> Fraction: ...
    def planner(self) -> Plan: ...


def solve(
    x: Instance,
    rounds: int | None = None,
    *,
    model: str = "threshold",
    failure: Number = 0,
    engine: str = "auto",
    symmetry: bool | None = None,
) -> Solution:
    """OPT or, given `rounds`, OPT_r in the model "threshold", "stopping" or "batch". Both are exact.

    A batch policy may miss the goal with probability `failure`. `engine` forces "reference", "kernel"
    or "search", and `symmetry` turns the search's symmetry reduction on or off. Tables stay with the
    instance, so later calls on it are cheaper. At a limit, LimitReached has Bounds as its `partial`.

    >>> from adaptgap import families
    >>> solve(families.example_4_1(6), rounds=1).cost
    Fraction(9, 2)
    """
    epsilon = _checked(x, rounds, model, failure, engine, symmetry)
    model = "threshold" if rounds is None else model
    solved = x.memo.setdefault("solved", {})
    job = (rounds, model, epsilon, engine, symmetry)
    if job not in solved:
        if 12 * len(x.items) > sys.getrecursionlimit() // 2:  # The recurrences go one level down an item.
            sys.setrecursionlimit(1000 + 24 * len(x.items))
        report("OPT" if rounds is None else f"OPT_{rounds}")
        try:
            solved[job] = _solve(x, *job)
        except LimitReached as stop:
            stop.partial = known_bounds(x, rounds, model=model, failure=epsilon)
            raise
    cost, policy, name = solved[job]
    return Solution(cost, policy(x), name)


def optima(
    x: Instance, rounds: Iterable[int] | Literal["all"] = (), **options: Any
) -> Iterator[tuple[int | None, Solution]]:
    """Yield (None, OPT), and then (r, OPT_r) for each r. "all" goes on until more rounds cannot help.

    The options are those of `solve`. `dict(optima(x, [1, 2]))` is a table's worth of results.
    """
    wanted = range(1, max(len(x.items), 1) + 1) if rounds == "all" else list(rounds)
    failure = Fraction(0)
    for r in [*wanted] or (None,):  # Refuse bad options before any long work.
        failure = _checked(x, r, **options)
    best = solve(x, **{**options, "model": "threshold", "failure": 0})
    yield None, best
    for r in wanted:
        yield r, (found := solve(x, r, **options))
        if rounds == "all" and found.cost == best.cost and not failure:
            return


def gap(cost: Fraction, opt: Fraction) -> Fraction | None:
    """OPT_r / OPT: 1 when both are 0, and None (infinite) when only OPT is."""
    return cost / opt if opt else None if cost else Fraction(1)


def known_bounds(x: Instance, rounds: int | None, *, model: str = "threshold", failure: Number = 0) -> Bounds:
    """Exact bounds on an optimum, from all that has been solved so far and a little quick work."""
    lower, upper = quick_bounds(x)
    epsilon = at_least_zero(failure, "failure")
    if model == "batch" and rounds is not None:
        upper = sum((item.cost for item in x.items), Fraction(0))
    for search in (x.memo.get(("search", on)) for on in (False, True)):
        if search is not None:
            lower = max(
                lower, search.proved.get(None, 0), search.proved.get(rounds, 0) * (model == "threshold")
            )
    for (r, other, e, _, _), (cost, _, _) in x.memo.get("solved", {}).items():
        if r is None:
            lower = max(lower, cost)
        elif (other, e) == (model, epsilon) and r <= (rounds or r):
            upper = min(upper, cost)
    return rounded_outwards(Bounds(Fraction(0) if epsilon else lower, upper))


def _checked(
    x: Instance,
    rounds: int | None,
    model: str = "threshold",
    failure: Number = 0,
    engine: str = "auto",
    symmetry: bool | None = None,
) -> Fraction:
    if not isinstance(x, Instance):
        raise InputError(f"{quoted(x)} is not an instance", "Read a file with `load` first.")
    if rounds is not None and (isinstance(rounds, bool) or not hasattr(rounds, "__index__") or rounds < 1):
        raise InputError(f"{quoted(rounds)} is not a number of rounds", "Give a whole number from 1 on.")
    for what, given, known in (("model", model, ROUND_MODELS), ("engine", engine, ENGINES)):
        if given not in known:
            raise InputError(f"there is no {what} {quoted(given)}", suggestion(given, known))
    epsilon = at_least_zero(failure, "failure")
    if epsilon and (model != "batch" or rounds is None):
        raise InputError("only batch rounds may fail", "Add --model batch and --rounds.", "failure")
    if epsilon >= 1:
        raise InputError("it is a probability, and must be below 1", "Give one like 1/10.", "failure")
    if symmetry and engine in ("reference", "kernel"):
        raise InputError(f"the {engine} engine has no symmetry reduction", "Use the engine auto or search.")
    if rounds is not None and model != "threshold" and engine in ("kernel", "search"):
        raise InputError(f"the {engine} engine has no {model} model", "Use the engine auto or reference.")
    return epsilon


def _solve(
    x: Instance, rounds: int | None, model: str, failure: Fraction, engine: str, symmetry: bool | None
) -> tuple[Fraction, Any, str]:
    """The cost, a function from the instance to the policy, and the engine. None of them holds on to a
    kernel's instance, whose large tables are therefore freed as soon as the caller drops it."""
    r = None if rounds is None else min(int(rounds), len(x.items))
    kind: Any = "adaptive" if rounds is None else model
    if x.done(x.start):
        return Fraction(0), lambda x: Policy(x, lambda _: None, kind, rounds), "reference"
    if r is not None and model != "threshold":
        other = _other_model(x, model, failure)
        return other.value(x.start, rounds), lambda _: other.policy(rounds), "reference"
    forced = "search" if symmetry and engine == "auto" else engine
    for name, solver, steps in (
        _attempts(x, r, symmetry) if forced == "auto" else _forced(x, forced, symmetry)
    ):
        try:
            with trial(steps):
                cost = solver.cost(r)
        except Impatient:
            continue
        except Declined as reason:
            if forced == "kernel":
                raise LimitReached(f"the kernels gave up: {reason} (raise --memory-limit)") from None
            continue
        plan = solver.planner()
        return cost, lambda x: Policy(x, lambda at: plan(at.state, r and r - at.played), kind, rounds), name  # noqa: B023
    raise AssertionError("the last attempt never gives up")


Attempt = tuple[str, Solver, float]
"""An engine's name, its solver, and the steps that it gets before the next one is tried."""


def _attempts(x: Instance, r: int | None, symmetry: bool | None) -> Iterator[Attempt]:
    """The engines to try, in turn. The first ones spare a small job the wait for numba or igraph."""
    m = len(x.items)
    if m <= 4 or (m <= 12 and not (Kernels.loaded and _kernels(x))):
        yield "reference", _reference(x), 20_000 if m <= 8 else 1000
    compiled = _kernels(x)
    if symmetry is None and _is_symmetric(x):
        if compiled and m <= (24 if r else 36):
            if not Kernels.loaded:
                yield "search", _search(x, True), 3000
            compiled.most_covers, compiled.most_states = 30_000, 10**8
            yield "kernel", compiled, math.inf
        yield "search", _search(x, True), math.inf
    if compiled and not _all_or_nothing(x):
        compiled.most_covers = compiled.most_states = None
        yield "kernel", compiled, math.inf
    if not x.independent or isinstance(x.utility, SetFunction) or m <= 12:
        if m > 16:
            notice(f"No fast engine takes this kind of instance, and it has {m} items. {_MAY_NOT_END}")
        yield "reference", _reference(x), math.inf
    if not _all_or_nothing(x):
        notice(f"The instance is too large for the fast engine's tables. {_MAY_NOT_END}")
    yield "search", _search(x, False), math.inf


_MAY_NOT_END = "The work may not end soon: --time-limit or Ctrl-C gives the bounds known by then."


def _forced(x: Instance, engine: str, symmetry: bool | None) -> Iterator[Attempt]:
    if engine == "reference":
        yield engine, _reference(x), math.inf
    elif engine == "search":
        yield engine, _search(x, _is_symmetric(x) if symmetry is None else symmetry), math.inf
    elif compiled := _kernels(x):
        compiled.most_covers = compiled.most_states = None
        yield engine, compiled, math.inf
    else:
        raise InputError(
            f"the kernels do not take this instance: {x.memo['declined']}", "Use the engine auto."
        )


def _reference(x: Instance) -> Reference:
    if "reference" not in x.memo:
        x.memo["reference"] = Reference(x)
    return x.memo["reference"]


def _kernels(x: Instance) -> Kernels | None:
    if "kernel" not in x.memo:
        try:
            x.memo["kernel"] = Kernels(Flat(x))
        except Declined as reason:
            x.memo["kernel"], x.memo["declined"] = None, str(reason)
    return x.memo["kernel"]


def _search(x: Instance, symmetry: bool) -> Solver:
    from adaptgap.theory.symmetry.search import Search

    if ("search", symmetry) not in x.memo:
        x.memo["search", symmetry] = Search(x, symmetry)
    return x.memo["search", symmetry]


def _is_symmetric(x: Instance) -> bool:
    """Whether so many items look alike that canonical forms are likely to repay their cost."""
    if "symmetric" not in x.memo:
        looks = {(i.cost, *sorted(p for _, p in c)) for i, c in zip(x.items, x.chances, strict=True)}
        likely = 3 * len(looks) <= 2 * len(x.items) and len(x.scenarios or ()) <= 2000
        x.memo["symmetric"] = likely and 3 * kinds_of_items(x) <= 2 * len(x.items)
    return x.memo["symmetric"]


def _all_or_nothing(x: Instance) -> bool:
    """Whether each outcome reaches the goal or adds nothing. The search then just sorts the items."""
    return x.independent and all(
        x.f(c[o]) in (0, x.Q) for c, p in zip(x.covers, x.chances, strict=True) for o, _ in p
    )


def _other_model(x: Instance, model: str, failure: Fraction) -> Any:
    from adaptgap.theory.reference.batch import Batch
    from adaptgap.theory.reference.failing_batch import FailingBatch
    from adaptgap.theory.reference.stopping import Stopping

    if (model, failure) not in x.memo:
        plain = Batch if model == "batch" else Stopping
        x.memo[model, failure] = FailingBatch(x, failure) if failure else plain(_reference(x).adaptive)
    return x.memo[model, failure]
