"""`solve`: every optimum, in every model."""

import functools
import math
import os
import sys
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, Literal, cast

from adaptgap.runtime.background import threads
from adaptgap.runtime.errors import InputError, LimitReached, require_one_of
from adaptgap.runtime.limits import checkpoint, limits, report, seconds_left
from adaptgap.runtime.numbers import Number, whole
from adaptgap.theory.model.cache import per_instance
from adaptgap.theory.model.evaluation import evaluate
from adaptgap.theory.model.instance import Instance, require_instance, with_scenarios
from adaptgap.theory.model.items import at_least_zero
from adaptgap.theory.model.objectives import EXPECTED, Objective, objective_of
from adaptgap.theory.model.policy import ROUND_MODELS, Model, Policy, Position, Round
from adaptgap.theory.model.state import State
from adaptgap.theory.solvers.bounds import (
    find_bounds,
    find_price,
    findings_as_bounds,
    quick_bounds,
    rounded_outwards,
)
from adaptgap.theory.solvers.choice import NAMES, Answer, at_once, engines_of, estimates, optimum
from adaptgap.theory.solvers.engine import Bounds, Question, Rule
from adaptgap.theory.solvers.functions.engine import is_unrivalled
from adaptgap.theory.solvers.hidden_bits import bit_bounds

_FRAMES_PER_ITEM = 24  # The recurrences go one level down for each item.
_DEFAULTS = (0, "auto", None, "expected", None)
_MARGIN = 2  # If the time limit is less than so many times the estimated work, bounds are found first.
_BOUNDS_SHARE = 0.25  # They may take this part of the time,
_MOST_FOR_BOUNDS = 20  # and this many seconds.
_FEW_ITEMS = 8  # With no more, even to estimate the work for the bounds' sake would slow a sweep.
_MANY_KINDS = 56  # With more, a search for OPT stops now and then, to see whether plain bounds meet.
_PAUSES = (1, 4, 16)  # Seconds of search before each such look.
_FAR_EASIER = 100  # An easier question is tried first if it takes this many times less work.


@dataclass(frozen=True)
class Solution:
    """An exact optimum, a policy that achieves it, and the name of the engine that found the optimum.

    That is the name given in `engine=`, if one was. It is "bounds" where a lower and an upper bound met.
    The optimum is the `cost`. Under a budget it is the `value`, and `cost` is the policy's expected cost.
    """

    cost: Fraction
    policy: Policy
    engine: str
    objective: Objective = EXPECTED
    value: Fraction | None = None

    @property
    def optimum(self) -> Fraction:
        return self.cost if self.value is None else self.value

    def gap_to(self, adaptive: "Solution") -> Fraction | None:
        """How many times worse it is than the adaptive solution. None is infinite."""
        return gap(self.cost, adaptive.cost) if self.value is None else gap(adaptive.optimum, self.value)


def solve(
    x: Instance,
    rounds: int | None = None,
    *,
    model: str | None = None,
    failure: Number = 0,
    engine: str = "auto",
    symmetry: bool | None = None,
    objective: str = "expected",
    budget: Number | None = None,
    jobs: int = 1,
) -> Solution:
    """OPT or, given `rounds`, OPT_r in the model "threshold" (the default), "stopping" or "batch", exactly.

    A batch policy may miss the goal with probability `failure`. `engine` forces one by its name, such as
    "reference", "kernel", "counts" or "search", and `symmetry` turns symmetry reduction on or off. The work
    is in general exponential in the kinds of item. Tables stay with the instance, so later calls are cheaper.
    At a limit, LimitReached has Bounds as its `partial`: `lower`, `upper` and the best `policy` so far.
    Large tables of independent items are filled on `jobs` cores.

    The `objective` may also be "worst-case", or a moment such as "moment:2". With a `budget`, the solution's
    `value` is the largest expected f of a policy that never spends more, and rounds are batches.
    Only the reference engine takes these.

    >>> ag.solve(ag.families.example_4_1(6), rounds=1).cost
    Fraction(9, 2)
    """
    is_plain = model in (None, "threshold") and (failure, engine, symmetry, objective, budget) == _DEFAULTS
    if is_plain and jobs == 1 and (solution := _tiny_solution(x, rounds)):
        return solution
    question = _question(x, rounds, model, failure, engine, symmetry, objective, budget, jobs)
    x = x.expanded()  # No engine knows of hidden bits.
    solved = _solved(x)
    job = (question, engine, symmetry)
    if job not in solved:
        sys.setrecursionlimit(max(sys.getrecursionlimit(), 500 + _FRAMES_PER_ITEM * len(x.items)))
        before = threads.set(min(whole(jobs, "jobs"), os.cpu_count() or 1))
        try:
            solved[job] = _solve(x, question, engine, symmetry)
        except LimitReached as stop:
            stop.partial = _known_bounds(x, question, rounds)
            answer = _where_they_meet(stop.partial, question)
            if answer is None:
                raise
            solved[job] = answer
        finally:
            threads.reset(before)
    best, rule, name = solved[job]
    policy = _policy(x, question, rounds, rule)
    if budget is None:
        return Solution(best, policy, name, question.objective)
    return Solution(evaluate(x, policy), policy, name, question.objective, value=best)


def _tiny_solution(x: Instance, rounds: int | None) -> Solution | None:
    """What the rest of `solve` would give. On a tiny cover, that spends most of its time on the options."""
    if not isinstance(x, Instance):
        return None
    if rounds is not None and not (type(rounds) is int and 0 < rounds <= len(x.items)):
        return None
    job = _plain_job(rounds)
    solved = _solved(x)
    answer = solved.get(job) or at_once(x, job[0])
    if answer is None:
        return None
    solved[job] = answer
    policy = Policy(x, answer.rule, "adaptive" if rounds is None else "threshold", rounds)
    return Solution(answer.cost, policy, answer.engine)


@functools.cache
def _plain_job(rounds: int | None) -> tuple[Question, str, None]:
    return Question(rounds, failure=cast(Fraction, 0)), "auto", None  # A Fraction is slow to hash.


_require_feasible = per_instance(Instance.require_feasible)


@per_instance
def _solved(x: Instance) -> dict[tuple[Question, str, bool | None], Answer]:
    """The answer to each question, by the options `engine` and `symmetry` too.

    It holds a rule and not a policy. A policy refers to its instance, and that cycle would let the
    kernels' large tables outlive the caller's last use of them.
    """
    return {}


def rounds_solved(x: Instance) -> set[int]:
    """The r for which OPT_r of x has been solved."""
    return {question.rounds for question, _, _ in _solved(x) if question.rounds}


def optima(
    x: Instance, rounds: Iterable[int] | Literal["all"] = (), **options: Any
) -> Iterator[tuple[int | None, Solution]]:
    """Yield (None, OPT), and then (r, OPT_r) for each r. "all" goes on until more rounds cannot help.

    The options and the work are those of `solve`, and the solves share their tables.

    >>> {r: str(found.cost) for r, found in ag.optima(ag.families.example_4_1(6), "all")}
    {None: '2', 1: '9/2', 2: '2'}
    """
    wanted = range(1, max(len(x.items), 1) + 1) if rounds == "all" else list(rounds)
    # Refuse bad options before any long work.
    questions = [_question(x, r, **options) for r in [*wanted] or (None,)]
    report("OPT")
    best = solve(x, **{name: options[name] for name in options.keys() - {"model", "failure"}})
    yield None, best
    for r in wanted:
        report(f"OPT_{r}")
        found = solve(x, r, **options)
        yield r, found
        if rounds == "all" and found.optimum == best.optimum and not questions[0].failure:
            return


def gap(cost: Fraction, opt: Fraction) -> Fraction | None:
    """OPT_r / OPT: 1 when both are 0, and None (infinite) when only OPT is."""
    return cost / opt if opt else None if cost else Fraction(1)


def known_bounds(x: Instance, rounds: int | None, *, failure: Number = 0, **options: Any) -> Bounds:
    """Exact bounds on an optimum of `solve`, from all the work on this instance so far and a little more."""
    return _known_bounds(x, _question(x, rounds, failure=failure if rounds else 0, **options), rounds)


def _known_bounds(x: Instance, question: Question, rounds: int | None) -> Bounds:
    if question.objective != EXPECTED:
        return _plain_bounds(x.expanded(), question.objective)
    if x.bits is not None and not question.failure and not with_scenarios.is_made(x):
        return rounded_outwards(bit_bounds(x, question.model))
    x = x.expanded()
    found = list(quick_bounds(x, question))
    for engine in engines_of(x).values():
        bounds = engine.bounds(question)
        if bounds is not None:
            bounds.policy = bounds.rule and _policy(x, question, rounds, bounds.rule)
            found.append(bounds)
    lower = max(bounds.lower for bounds in found)
    for ((r, its_model, its_failure, objective), _, _), (cost, rule, _) in _solved(x).items():
        if objective != EXPECTED:
            continue
        if r is None and not question.failure:  # No policy that always reaches the goal beats OPT.
            lower = max(lower, cost)
        fewer_rounds = question.rounds is None or (r is not None and r <= question.rounds)
        if fewer_rounds and (its_model, its_failure) == (question.model, question.failure):
            found.append(Bounds(lower, cost))  # Fewer rounds never cost less.
            found[-1].policy = _policy(x, Question(r, its_model, its_failure), r, rule)
    result = rounded_outwards(Bounds(lower, min(bounds.upper for bounds in found)))
    policies = [bounds.policy for bounds in found if bounds.policy and bounds.upper <= result.upper]
    if policies:
        result.policy = replace(policies[0], partial=True)
    return result


def _plain_bounds(x: Instance, objective: Objective) -> Bounds:
    """No policy beats the adaptive optimum, if that is known, and none pays more than all items cost."""
    adaptive = [answer.cost for job, answer in _solved(x).items() if job[0] == Question(objective=objective)]
    if objective.budget is not None:
        return Bounds(Fraction(0), min(adaptive, default=x.Q))
    everything = sum((item.cost for item in x.items), Fraction(0))
    return Bounds(max(adaptive, default=Fraction(0)), everything**objective.power)


def _policy(x: Instance, question: Question, rounds: int | None, rule: Rule) -> Policy:
    kind = cast(Model, "adaptive" if rounds is None else question.model)
    allowed = None if rounds is None else whole(rounds, "rounds")
    remembers = question.failure > 0 and question.rounds != 1  # One batch has no later choice to make.
    return Policy(x, rule, kind, allowed, question.failure, remembers, budget=question.objective.budget)


def _question(
    x: Instance,
    rounds: int | None,
    model: str | None = None,
    failure: Number = 0,
    engine: str = "auto",
    symmetry: bool | None = None,
    objective: str = "expected",
    budget: Number | None = None,
    jobs: int = 1,
) -> Question:
    """The question that the arguments of `solve` ask, or InputError."""
    require_instance(x)
    if model is None:
        model = "threshold" if budget is None else "batch"
    require_one_of(model, ROUND_MODELS, "model")
    require_one_of(engine, NAMES, "engine")
    whole(jobs, "jobs")
    epsilon = at_least_zero(failure, "failure")
    wanted = objective_of(objective, budget)
    if wanted != EXPECTED and (epsilon or symmetry or engine not in ("auto", "reference")):
        option = "`failure=`" if epsilon else "`symmetry=`" if symmetry else "`engine=`"
        raise InputError(f"{option} serves only the expected cost", "Leave it out.")
    if budget is not None and model != "batch":
        raise InputError("under a budget, rounds are batches", "Leave out `model=`.")
    if budget is None and not x.must_cover:
        _require_feasible(x)
    if epsilon and (model != "batch" or rounds is None):
        raise InputError("only batch rounds may fail", 'Add `model="batch"` and `rounds=`.', "failure")
    if epsilon >= 1:
        raise InputError("it is a probability, and must be below 1", "Give one like 1/10.", "failure")
    question = Question(objective=wanted)
    if rounds is not None:  # Every round takes an item, so more rounds than items cannot help.
        question = Question(min(whole(rounds, "rounds", 1), len(x.items) or 1), model, epsilon, wanted)
    if (engine != "auto" or symmetry) and (is_unrivalled(x, question) or not State.start(x).done):
        estimates(x.expanded(), question, engine, symmetry)  # It refuses an engine that does not take it.
    return question


def _solve(x: Instance, question: Question, name: str, symmetry: bool | None) -> Answer:
    if question.objective != EXPECTED or x.symbolic:
        return optimum(x, question, "reference", None)
    if name in ("auto", "function") and is_unrivalled(x, question):
        return optimum(x, question, name, symmetry)
    if State.start(x).done:
        return Answer(Fraction(0), lambda _: None, "bounds" if name == "auto" else name)
    if question.model == "stopping" and name == "auto" and _threshold_will_do(x, question, symmetry):
        question = Question(question.rounds)
    if len(x.items) > _FEW_ITEMS and (answer := _with_bounds(x, question, name, symmetry)):
        return answer
    return optimum(x, question, name, symmetry)


def _with_bounds(x: Instance, question: Question, name: str, symmetry: bool | None) -> Answer | None:
    """Give the bounds some time where the work may be long. They may meet, and are wanted at a limit."""

    def where_they_meet() -> Answer | None:
        answers = (_where_they_meet(bounds, question) for bounds in findings_as_bounds(x, question))
        return next(filter(None, answers), None) if name == "auto" else None

    def by_bounds(seconds: float) -> Answer | None:
        find_bounds(x, min(_BOUNDS_SHARE * seconds, _MOST_FOR_BOUNDS))
        return where_they_meet()

    is_large = name == "auto" and x.independent and len(x.kinds) > _MANY_KINDS
    if is_large:
        find_price(x)
        if answer := where_they_meet():
            return answer
    left = seconds_left()
    may_pause = is_large and question.rounds is None
    if not may_pause and not 0 < left < math.inf:
        return None
    seconds = estimates(x, question, name, symmetry)
    usual = min(seconds, key=seconds.__getitem__)
    if seconds[usual] > left / _MARGIN:
        return by_bounds(left)
    for pause in _PAUSES if may_pause and usual.resumes else ():
        try:
            with limits(seconds=pause):
                return optimum(x, question, name, symmetry)
        except LimitReached:
            checkpoint()  # The caller's own limit may have passed.
        if answer := by_bounds(pause):
            return answer
    return None


def _where_they_meet(bounds: Bounds, question: Question) -> Answer | None:
    """A policy that costs no more than a lower bound is optimal."""
    policy = bounds.policy
    if bounds.lower < bounds.upper or policy is None:
        return None
    if question.rounds or policy.model == "adaptive":
        return Answer(bounds.upper, policy.plan, "bounds")
    whole = policy.plan(policy.start) if policy.rounds == 1 else None
    if whole is None:
        return None  # An adaptive policy has no way to remember which round it is in.

    def one_by_one(position: Position) -> Round:
        return Round((next(i for i in whole.order if not position.state.used >> i & 1),))

    return Answer(bounds.upper, one_by_one, "bounds")


def _threshold_will_do(x: Instance, stopping: Question, symmetry: bool | None) -> bool:
    """OPT ≤ stopping ≤ threshold, and the last two agree for one round. Threshold has the faster engines."""
    if stopping.rounds == 1:
        return True
    hard = min(estimates(x, stopping, "auto", symmetry).values())
    easy = min(estimates(x, Question(stopping.rounds), "auto", symmetry).values())
    return hard > _FAR_EASIER * easy and solve(x, stopping.rounds).cost == solve(x).cost
