"""The function behind an instance, which a file or `replace` gives only as its elements.

Let both outcomes of the bit v cover an element, and at most one outcome of each other bit. Then the element
stands for the edges along v on which no bit covers it, and the goal is reached once the subcube that is left
holds no such edge. So the instance evaluates any function whose value changes on exactly those edges.
Functions are guessed, and then this is checked. The elements' names play no part.
"""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from functools import cache

from adaptgap.runtime.limits import checkpoint
from adaptgap.theory.model.cache import per_instance
from adaptgap.theory.model.decision_diagrams import (
    FALSE,
    MAX_STEPS,
    MAX_VARIABLES,
    TRUE,
    DecisionDiagram,
    Term,
    TooManyElements,
)
from adaptgap.theory.model.functions import FunctionInstance
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.model.sets import Element
from adaptgap.theory.model.utility import Coverage


@per_instance
def function_of(x: Instance) -> DecisionDiagram | None:
    """What x evaluates, where an item's first outcome is the bit 1. None if no such function was found."""
    if isinstance(x, FunctionInstance):
        return x.function
    terms = _edges(x)
    if terms is None:
        return None
    diagram = DecisionDiagram(len(x.items), MAX_STEPS)
    with suppress(TooManyElements):
        derivatives = [diagram.of_terms(own) for own in terms]
        for guess in (_two_valued, _by_components):
            diagram.root = guess(diagram, derivatives)
            if all(diagram.derivative(diagram.root, v) == edges for v, edges in enumerate(derivatives)):
                return diagram.copy()
    return None


def _edges(x: Instance) -> list[list[Term]] | None:
    """For each bit, the terms on which its own elements stay uncovered."""
    if not x.independent or len(x.items) > MAX_VARIABLES or any(len(item.outcomes) != 2 for item in x.items):
        return None
    if x.utility != Coverage() or len(x.universe) != x.Q:
        return None
    owned = [item.outcomes[0].covers & item.outcomes[1].covers for item in x.items]
    if not sum(map(len, owned)) == len(frozenset().union(*owned)) == len(x.universe):
        return None
    literals: dict[Element, list[tuple[int, bool]]] = defaultdict(list)
    for v, item in enumerate(x.items):
        checkpoint()
        for outcome, literal in zip(item.outcomes, [(v, False), (v, True)], strict=True):
            for e in outcome.covers - owned[v]:
                literals[e].append(literal)
    return [[tuple(literals[e]) for e in own] for own in owned]


def _two_valued(diagram: DecisionDiagram, derivatives: Sequence[int]) -> int:
    """The parity of the changes on one path from the input of all zeros."""

    @cache
    def below(later: tuple[int, ...], value: int) -> int:
        if not later:
            return value
        diagram.spend(len(later))
        v = diagram.variables - len(later)
        change = later[0]
        while change not in (FALSE, TRUE):
            change = diagram.nodes[change][1]
        low, high = (tuple(diagram.halves(f, v)[bit] for f in later[1:]) for bit in (0, 1))
        return diagram.node(v, below(low, value), below(high, value ^ change))

    return below(tuple(derivatives), FALSE)


def _by_components(diagram: DecisionDiagram, derivatives: Sequence[int]) -> int:
    """A value of its own for each set of inputs that is connected by the edges with no change."""
    function = FALSE
    rest = TRUE
    while rest != FALSE:
        before, part = FALSE, _one_input(diagram, rest)
        while part != before:
            before = part
            for v, changes in enumerate(derivatives):
                beside = diagram.choose(diagram.given(part, v, 0), TRUE, diagram.given(part, v, 1))
                part = diagram.choose(changes, part, beside)
        function = diagram.choose(part, diagram.constant(), function)
        rest = diagram.choose(part, FALSE, rest)
    return function


def _one_input(diagram: DecisionDiagram, inputs: int) -> int:
    literals = []
    for v in range(diagram.variables):
        low, high = diagram.halves(inputs, v)
        literals.append((v, low == FALSE))
        inputs = high if low == FALSE else low
    return diagram.of_terms([tuple(literals)])
