"""The one place that chooses an engine: the least estimated time, among those that take the question.

The *usual* engine is the one that a new process would choose, so it depends on the instance alone. Brief
work goes to another if that is faster with what this process has loaded. The policy is still the usual
engine's: either both engines break ties alike, or the usual one finds the policy when it is first played.
"""

import functools
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from fractions import Fraction
from typing import NamedTuple

from adaptgap.runtime.errors import InputError, notice
from adaptgap.runtime.limits import budget, out_of_memory
from adaptgap.runtime.loading import Loading
from adaptgap.runtime.numbers import whole
from adaptgap.theory.model.cache import per_instance
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.model.objectives import EXPECTED
from adaptgap.theory.model.policy import Position, Round
from adaptgap.theory.solvers.counts.engine import Counts
from adaptgap.theory.solvers.engine import Engine, Question, Rule, TooLarge
from adaptgap.theory.solvers.functions.engine import Functions, is_unrivalled
from adaptgap.theory.solvers.orderings import Orderings
from adaptgap.theory.solvers.reference.engine import Reference
from adaptgap.theory.solvers.scenarios import (
    CompiledScenarios,
    ScenarioEngine,
    SymmetricScenarios,
    WideTables,
)
from adaptgap.theory.solvers.search.engine import Search, SymmetricSearch
from adaptgap.theory.solvers.set_cover.engine import SetCover
from adaptgap.theory.solvers.shared import Shared
from adaptgap.theory.solvers.tables.engine import Tables

# The order matters only where the comparison ends early: on a tiny job, or by `beats_later_engines`.
ENGINES: list[type[Engine]] = [
    Shared,
    Reference,
    Tables,
    Counts,
    SetCover,
    Functions,
    WideTables,
    ScenarioEngine,
    Orderings,
    CompiledScenarios,
    SymmetricScenarios,
    Search,
    SymmetricSearch,
]
NAMES = ("auto", *(engine.name for engine in ENGINES))

USUAL_SOLVES = 3  # A process usually asks for OPT and a few rounds, and these share an engine's loading.
NEGLIGIBLE = 0.003  # Seconds. Below this, asking the other engines would take as long as it could save.
BRIEF = 1  # Seconds. Longer work always goes to the usual engine, so that it is never done twice.
LONG = 60  # Seconds. From here on, the user is told that the work may not end soon.

Seconds = dict[type[Engine], float]

_solves: ContextVar[int] = ContextVar("solves", default=USUAL_SOLVES)


class Answer(NamedTuple):
    cost: Fraction
    rule: Rule
    engine: str  # The name of the one that found the cost.


@contextmanager
def many_solves(count: int = 1000) -> Iterator[None]:
    """Say that about `count` solves follow, so that compiled code is loaded at once if they will repay it.

    No program needs this hint: without it, the code is loaded after about a second of solving. It costs
    nothing, and changes no optimum and no policy.

    >>> with ag.many_solves(2):
    ...     [str(ag.solve(ag.families.example_4_1(n), 1).cost) for n in (3, 4)]
    ['3', '7/2']
    """
    token = _solves.set(max(whole(count, "count"), USUAL_SOLVES))
    try:
        yield
    finally:
        _solves.reset(token)


def estimates(x: Instance, question: Question, name: str = "auto", symmetry: bool | None = None) -> Seconds:
    """The engines that the options allow and that take the question, with their seconds in a new process."""
    engines = [engine for engine in _allowed(name, symmetry) if engine.has_policies or engine.name == name]
    work = _work(x, question, engines, _usual_wait)
    return {engine: seconds + _usual_wait(engine) for engine, seconds in work.items()}


def optimum(x: Instance, question: Question, name: str, symmetry: bool | None) -> Answer:
    """The exact cost and an optimal rule. Neither depends on what this process has loaded."""
    if name == "auto" and (answer := _brief_answer(x, question, symmetry)):
        return answer
    cost, engine = _by_usual_engine(x, question, name, symmetry)
    rule = engine.plan(question) if engine.has_policies else _usual_rule(engine, question, symmetry)
    return Answer(cost, rule, engine.name if name == "auto" else name)


def at_once(x: Instance, question: Question) -> Answer | None:
    """What `optimum` gives if the first engine is done in next to no time. A sweep cannot wait for more."""
    if Shared.obstacle(x, question) or Shared.work(x, question) >= NEGLIGIBLE:
        return None
    engine = Shared(x)
    return Answer(engine.cost(question), _usual_rule(engine, question, None), Shared.name)


@per_instance
def engines_of(x: Instance) -> dict[type[Engine], Engine]:
    """The engines that have worked on x, with their tables."""
    return {}


@functools.cache
def loading_of(engine: type[Engine]) -> Loading:
    return Loading(engine.loading)


@functools.cache
def _allowed(name: str, symmetry: bool | None) -> list[type[Engine]]:
    named = [engine for engine in ENGINES if name in ("auto", engine.name, engine.family)]
    return [engine for engine in named if symmetry in (None, engine.symmetry)]


def _usual_wait(engine: type[Engine]) -> float:
    return engine.loading / USUAL_SOLVES


def _work(
    x: Instance, question: Question, engines: list[type[Engine]], wait: Callable[[type[Engine]], float]
) -> Seconds:
    """The work of each engine that takes the question, up to the first that is done in next to no time."""
    if Functions in engines and is_unrivalled(x, question):
        engines = [Functions]
    work = {}
    obstacle: str | None = None if engines else "it has no symmetry reduction, or needs it"
    for engine in engines:
        if obstacle and engine.only_correlated and x.independent:
            continue
        obstacle = engine.obstacle(x, question)
        if obstacle:
            continue
        work[engine] = engine.work(x, question)
        if work[engine] + wait(engine) < NEGLIGIBLE or engine.beats_later_engines:
            break
    if not work:
        raise InputError(f"that engine cannot solve this: {obstacle}", "Leave out `engine=` and `symmetry=`.")
    return work


def _brief_answer(x: Instance, question: Question, symmetry: bool | None) -> Answer | None:
    """The answer of the engine that is fastest in this process. None if the work is long or does not fit."""

    def wait(engine: type[Engine]) -> float:
        return engine.loading and loading_of(engine).price(_part(question)) / _solves.get()

    work = _work(x, question, _allowed("auto", symmetry), wait)
    chosen = min(work, key=lambda engine: work[engine] + wait(engine))
    if work[chosen] > BRIEF:
        return None
    started = time.perf_counter()
    try:
        cost, engine = _ask(chosen, x, question)
    except TooLarge:
        return None
    fastest = min(work, key=work.__getitem__)
    if fastest is not chosen:
        loading_of(fastest).lost += max(time.perf_counter() - started - work[fastest], 0)
    return Answer(cost, _usual_rule(engine, question, symmetry), engine.name)


def _by_usual_engine(
    x: Instance, question: Question, name: str, symmetry: bool | None
) -> tuple[Fraction, Engine]:
    """The exact cost, and the engine that found it. The next is tried only if one's tables do not fit."""
    seconds = estimates(x, question, name, symmetry)
    for attempt, engine in enumerate(sorted(seconds, key=seconds.__getitem__)):
        if seconds[engine] > LONG and (name == "auto" or question.objective != EXPECTED):
            if attempt and budget().memory is not None:
                break  # The user's own memory limit is in the way, and to raise it is the better remedy.
            cause = "The fast engine's tables do not fit" if attempt else "The instance is large"
            notice(f"{cause}. The work may not end soon: `seconds=` or Ctrl-C gives the bounds so far.")
        try:
            return _ask(engine, x, question)
        except TooLarge:
            continue
    raise out_of_memory()


def _usual_rule(answered: Engine, question: Question, symmetry: bool | None) -> Rule:
    """The usual engine's rule. It takes the instance from a position, because the instance keeps the rule."""
    own = answered.plan(question) if answered.has_policies else None
    found: Rule | None = None

    def find(x: Instance) -> Rule:
        seconds = estimates(x, question, "auto", symmetry)
        engines = {type(answered), min(seconds, key=seconds.__getitem__)}
        if own and (len(engines) == 1 or all(engine.ties_in_order(x, question) for engine in engines)):
            return own
        return _by_usual_engine(x, question, "auto", symmetry)[1].plan(question)

    def rule(position: Position) -> Round | None:
        nonlocal found
        found = found or find(position.state.instance)
        return found(position)

    return rule


def _ask(engine: type[Engine], x: Instance, question: Question) -> tuple[Fraction, Engine]:
    kept = engines_of(x)
    if engine not in kept:
        kept[engine] = engine(x)
    cost = kept[engine].cost(question)
    loading_of(engine).loaded.add(_part(question))
    return cost, kept[engine]


def _part(question: Question) -> tuple[str, int]:
    """Which of an engine's code the question needs: that for OPT, for one round, or for more."""
    return question.model, min(question.rounds or 0, 2)
