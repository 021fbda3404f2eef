"""The evaluation of a function as an engine. It reads no element until a policy is played."""

import math
from collections import Counter
from fractions import Fraction
from typing import TYPE_CHECKING

from adaptgap.runtime.lazy import lazy
from adaptgap.runtime.limits import checkpoint
from adaptgap.theory.model.cache import per_instance
from adaptgap.theory.model.decision_diagrams import DecisionDiagram
from adaptgap.theory.model.functions import FunctionInstance
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.model.policy import Round
from adaptgap.theory.model.sets import members
from adaptgap.theory.model.state import State
from adaptgap.theory.solvers.engine import Engine, Question, Rule
from adaptgap.theory.solvers.functions.recognition import function_of

if TYPE_CHECKING:
    from adaptgap.theory.solvers.functions import tables
else:
    tables = lazy("adaptgap.theory.solvers.functions.tables")

FEW_BITS = 5  # With no more, the other engines are done before numpy has been imported.
MOST_COUNTS = 2**24  # Ways to have tested some bits of each kind.

# CPU seconds, measured by `benchmarks/functions.py`.
PER_BIT = 1e-4  # For each bit and each kind.
PER_STATE = 5e-8  # For each state and each kind.


class Functions(Engine):
    name = "function"
    loading = 0.1

    @staticmethod
    def obstacle(x: Instance, question: Question) -> str | None:
        if question.model == "batch" or question.rounds not in (None, 1):
            return "it takes only OPT, and one round that stops at the goal"
        if function_of(x) is None:
            return "it takes only the evaluation of a function"
        return None if _kinds(x) else "the function has too many unlike bits"

    @staticmethod
    def work(x: Instance, question: Question) -> float:
        kinds = _kinds(x)
        states = _counts(kinds)
        if question.rounds is None:
            widths = Counter(v for v, _, _ in _function(x).nodes if v < len(x.items))
            assignments = math.prod(math.comb(len(kind) + 2, 2) for kind in kinds)
            states = min(states * max(widths.values(), default=1), assignments)
        return len(kinds) * (PER_BIT * len(x.items) + PER_STATE * states)

    def __init__(self, x: Instance) -> None:
        self.function = _function(x)
        self.kinds = [tables.BitKind(bits, *_numbers(x, bits[0])) for bits in _kinds(x)]
        self.adaptive: tables.Subfunctions | None = None
        self.one_round: tuple[Fraction, tuple[int, ...]] | None = None

    def cost(self, question: Question) -> Fraction:
        if question.rounds is None:
            self.adaptive = self.adaptive or tables.Subfunctions(self.function, self.kinds)
            return self.adaptive.cost
        if self.one_round is None:
            found = tables.BestOrdering(self.function, self.kinds)
            self.one_round = found.cost, found.order()
        return self.one_round[0]

    def plan(self, question: Question) -> Rule:
        if question.rounds is None:
            adaptive = self.adaptive
            assert adaptive is not None
            return lambda position: Round((adaptive.best_bit(_seen(position.state)),))
        assert self.one_round is not None
        order = self.one_round[1]
        return lambda position: Round(order, position.state.instance.Q)


def is_unrivalled(x: Instance, question: Question) -> bool:
    """Whether no other engine should even estimate its work, which would mean going through many elements."""
    if len(x.items) <= FEW_BITS:
        return False
    has_many = not x.is_constant if isinstance(x, FunctionInstance) else len(x.universe) > len(x.items)
    return has_many and not Functions.obstacle(x, question)


def _function(x: Instance) -> DecisionDiagram:
    function = function_of(x)
    assert function is not None
    return function


def _numbers(x: Instance, v: int) -> tuple[Fraction, Fraction]:
    """The bit's chance of being 1, and its cost."""
    return x.items[v].outcomes[0].p or Fraction(0), x.items[v].cost


@per_instance
def _kinds(x: Instance) -> list[list[int]]:
    """The bits by their kinds, or an empty list if those make too many counts."""
    diagram = _function(x).copy()

    def given(one: int, zero: int) -> int:
        return diagram.given(diagram.given(diagram.root, one, 1), zero, 0)

    kinds: list[list[int]] = []
    for v in range(len(x.items)):
        for kind in kinds:
            if _numbers(x, kind[-1]) == _numbers(x, v) and given(kind[-1], v) == given(v, kind[-1]):
                kind.append(v)
                break
        else:
            kinds.append([v])
        if _counts(kinds) > MOST_COUNTS:
            return []
    return kinds


def _counts(kinds: list[list[int]]) -> int:
    return math.prod(len(kind) + 1 for kind in kinds)


def _seen(state: State) -> dict[int, int]:
    """Values of the used bits that give the state's cover. A state keeps none, and any such will do."""
    covers = state.instance.covers
    choices = {
        v: [(1 - o, cover) for o, cover in enumerate(covers[v]) if cover | state.cover == state.cover]
        for v in members(state.used)
    }
    bits = list(choices)
    reach = [0]  # What the last so many bits can cover.
    for v in reversed(bits):
        reach.append(reach[-1] | choices[v][0][1] | choices[v][-1][1])
    stack: list[tuple[int, tuple[int, ...]]] = [(0, ())]
    met = set()
    while True:
        checkpoint()
        cover, values = stack.pop()
        if (cover, len(values)) not in met and cover | reach[len(bits) - len(values)] == state.cover:
            met.add((cover, len(values)))
            if len(values) == len(bits):
                return dict(zip(bits, values, strict=True))
            stack += [(cover | more, (*values, bit)) for bit, more in choices[bits[len(values)]]]
