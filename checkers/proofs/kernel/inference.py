"""The seven ways to make a fact. Every side condition on variables is checked here.

A fact says: in every model, and for all values of the free variables, its formula holds if its assumptions
do. It may be believed once z3 has confirmed each `step` below it, and its postulates are accepted.
"""

import itertools
from collections.abc import Iterable, Mapping
from dataclasses import InitVar, dataclass, field

from adaptgap.checkers.proofs.kernel.syntax import (
    TRUTH,
    Node,
    bind,
    make,
    opened,
    substituted,
    unfolded,
    variables,
)
from adaptgap.runtime.errors import InputError

_SEAL = object()


@dataclass(frozen=True, eq=False)
class Fact:
    formula: Node
    assumptions: frozenset[Node]
    inference: str  # The function below that made it. For a postulate, its kind.
    premises: tuple["Fact", ...]
    name: str
    seal: InitVar[object]
    serial: int = field(default_factory=itertools.count().__next__)  # To print steps as they were written.

    def __post_init__(self, seal: object) -> None:
        if seal is not _SEAL:
            raise InputError("a fact cannot be made by hand", "Derive it by a step.")
        if self.formula.sort != TRUTH or self.formula.reach:
            raise InputError("a fact must be a formula", "Give a comparison.")


def postulate(kind: str, name: str, formula: Node) -> Fact:
    """A rule, a definition or a specification. Every verdict names those that it rests on."""
    return Fact(formula, frozenset(), f"postulated {kind}", (), name, _SEAL)


def assume(formula: Node) -> Fact:
    return Fact(formula, frozenset([formula]), "assume", (), "", _SEAL)


def discharge(assumption: Node, fact: Fact) -> Fact:
    """From B under the assumption A, to A ⇒ B."""
    formula = make("=>", assumption, fact.formula)
    return Fact(formula, fact.assumptions - {assumption}, "discharge", (fact,), "", _SEAL)


def generalize(x: Node, fact: Fact) -> Fact:
    """From B, to B for all x."""
    _require_arbitrary([x], fact)
    return Fact(make("all", bind(x, fact.formula)), fact.assumptions, "generalize", (fact,), "", _SEAL)


def substitute(fact: Fact, values: Mapping[Node, Node]) -> Fact:
    """From B, to B with terms in place of variables."""
    _require_arbitrary(values, fact)
    return Fact(substituted(fact.formula, values), fact.assumptions, "substitute", (fact,), "", _SEAL)


def instance(universal: Node, terms: Iterable[Node]) -> Fact:
    """If B holds for all x, y, ..., then it holds for these terms."""
    body = universal
    for term in terms:
        body = unfolded(body)
        if body.operator != "all":
            raise InputError("only a formula that begins with 'for all' has instances", "Give fewer terms.")
        body = opened(unfolded(body.parts[0]), term)
    return Fact(make("=>", universal, body), frozenset(), "instance", (), "", _SEAL)


def step(goal: Node, premises: Iterable[Fact], name: str = "") -> Fact:
    """The goal follows from the premises, as z3 must confirm. It inherits all their assumptions."""
    premises = tuple(premises)
    assumptions = frozenset[Node]().union(*(premise.assumptions for premise in premises))
    return Fact(goal, assumptions, "step", premises, name, _SEAL)


def _require_arbitrary(xs: Iterable[Node], fact: Fact) -> None:
    for x in xs:
        if any(x in variables(assumption) for assumption in fact.assumptions):
            cause = f"{x.data.name} is not arbitrary, as a hypothesis speaks of it"
            raise InputError(cause, "Use another variable.")
