"""The one place that chooses an engine: the least estimated work, among those that take the question."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from fractions import Fraction

from adaptgap.runtime.errors import InputError, notice
from adaptgap.runtime.limits import budget, out_of_memory
from adaptgap.runtime.numbers import whole
from adaptgap.theory.model.cache import per_instance
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.solvers.counts.engine import Counts
from adaptgap.theory.solvers.engine import Engine, Question, TooLarge
from adaptgap.theory.solvers.reference.engine import Reference
from adaptgap.theory.solvers.scenarios.engine import CompiledScenarios, Scenarios, SymmetricScenarios
from adaptgap.theory.solvers.scenarios.orderings import Orderings
from adaptgap.theory.solvers.search.engine import Search, SymmetricSearch
from adaptgap.theory.solvers.tables.engine import Tables

# The order matters only for a job so small that the first good estimate ends the comparison.
ENGINES: list[type[Engine]] = [
    Reference,
    Tables,
    Counts,
    Scenarios,
    Orderings,
    CompiledScenarios,
    SymmetricScenarios,
    Search,
    SymmetricSearch,
]
NAMES = ("auto", "reference", "kernel", "counts", "search")

USUAL_SOLVES = 3  # A process usually asks for OPT and a few rounds, and these share an engine's loading.
NEGLIGIBLE = 0.003  # Seconds. Below this, asking the other engines would take as long as it could save.
UNNOTICED = 0.05  # Seconds for all solves together. Below this, too, the first and plainest engine will do.
LONG = 60  # Seconds. From here on, the user is told that the work may not end soon.

_solves: ContextVar[int] = ContextVar("solves", default=USUAL_SOLVES)


@contextmanager
def many_solves(count: int = 1000) -> Iterator[None]:
    """Say that about `count` solves follow, so that loading compiled code repays itself on smaller ones.

    It costs nothing, and changes no optimum. Without it, a solve waits for compiled code only if it would
    otherwise take more than about a third of a second.

    >>> with ag.many_solves(2):
    ...     [str(ag.solve(ag.families.example_4_1(n), 1).cost) for n in (3, 4)]
    ['3', '7/2']
    """
    token = _solves.set(max(whole(count, "count"), USUAL_SOLVES))
    try:
        yield
    finally:
        _solves.reset(token)


def estimates(x: Instance, question: Question, name: str, symmetry: bool | None) -> dict[type[Engine], float]:
    """The engines that the options allow and that take the question, each with its estimated seconds."""
    seconds = {}
    obstacle: str | None = "it has no symmetry reduction"
    for engine in ENGINES:
        if name not in ("auto", engine.name) or symmetry not in (None, engine.symmetry):
            continue
        if engine.only_correlated and x.independent:
            continue
        obstacle = engine.obstacle(x, question)
        if obstacle:
            continue
        seconds[engine] = engine.work(x, question) + engine.loading / _solves.get()
        if seconds[engine] < max(NEGLIGIBLE, UNNOTICED / _solves.get()):
            break
    if not seconds:
        raise InputError(f"that engine cannot solve this: {obstacle}", "Leave out `engine=` and `symmetry=`.")
    return seconds


@per_instance
def engines_of(x: Instance) -> dict[type[Engine], Engine]:
    """The engines that have worked on x, with their tables."""
    return {}


def optimum(x: Instance, question: Question, name: str, symmetry: bool | None) -> tuple[Fraction, Engine]:
    """The exact cost, and the engine that found it. The next is tried only if one's tables do not fit."""
    seconds = estimates(x, question, name, symmetry)
    kept = engines_of(x)
    for attempt, engine in enumerate(sorted(seconds, key=seconds.__getitem__)):
        if seconds[engine] > LONG and name == "auto":
            if attempt and budget().memory is not None:
                break  # Raising a limit of one's own is a far better remedy than patience.
            cause = "The fast engine's tables do not fit" if attempt else "The instance is large"
            notice(f"{cause}. The work may not end soon: `seconds=` or Ctrl-C gives the bounds so far.")
        if engine not in kept:
            kept[engine] = engine(x)
        try:
            return kept[engine].cost(question), kept[engine]
        except TooLarge:
            continue
    raise out_of_memory()
