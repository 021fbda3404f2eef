"""The notation of proofs: "for all", sums, expectations, and named symbols."""

from collections.abc import Iterable, Sequence
from typing import Any

from adaptgap.checkers.proofs.kernel import syntax
from adaptgap.checkers.proofs.kernel.syntax import SET, TRUTH, WHOLE, Node, Sort, Symbol
from adaptgap.checkers.proofs.terms import (
    EMPTY,
    Expression,
    Formula,
    Function,
    Set,
    Term,
    built,
    every,
    node_of,
    truth,
    wrapped,
)
from adaptgap.runtime.errors import InputError


def function_of(x: object, body: object) -> Function:
    """The function x ↦ body.

    >>> a = ag.symbolic.real("a")
    >>> function_of(a, a + 1)
    a ↦ a + 1
    """
    variable = node_of(x)
    if variable.operator == "variable" and "owner" in variable.data.notes:
        # Bound, it would range over all functions, and no longer over the monotone submodular ones.
        cause = f"{variable.data.name} comes from function(), and cannot be bound"
        raise InputError(cause, "Leave it free: a lemma holds for every such function already.")
    return wrapped(syntax.bind(variable, node_of(body)))


def for_all(x: object, body: object) -> Formula:
    """The body holds for every value of the variable x, or of each variable in the list x.

    >>> [S] = ag.symbolic.sets("S")
    >>> for_all(S, S <= S)
    ∀S. S ⊆ S
    """
    formula = truth(body)
    for each in reversed(x if isinstance(x, list) else [x]):
        formula = built("all", function_of(each, formula))
    return formula


def either(condition: object, yes: object, no: object) -> Any:
    """`yes` where the condition holds, and `no` elsewhere. The two are of one kind.

    >>> either(ag.symbolic.real("a") > 0, 2, 3)
    2 if a > 0, else 3
    """
    return built("if", condition, yes, no)


def indicator(event: object) -> Term:
    """1 where the event holds, and 0 elsewhere.

    >>> indicator(ag.symbolic.real("a") > 0)
    1[a > 0]
    """
    return either(truth(event), 1, 0)


def minimum(a: object, b: object) -> Term:
    """The smaller of two terms.

    >>> minimum(ag.symbolic.real("a"), 1)
    min(a, 1)
    """
    return either(built("<=", a, b), a, b)


def maximum(a: object, b: object) -> Term:
    """The larger of two terms.

    >>> maximum(ag.symbolic.real("a"), 1)
    max(a, 1)
    """
    return either(built(">=", a, b), a, b)


def mix(A: object, inside: object, outside: object) -> Expression:
    """The vector with the coordinates of `inside` in the set A, and those of `outside` elsewhere.

    >>> mix(ag.symbolic.cover.A, ag.symbolic.cover.Y, ag.symbolic.cover.X)
    mix(A, Y, X)
    """
    return built("mix", Set(node_of(A, SET)), inside, outside)


def independent(law: object) -> Formula:
    """The coordinates of a random vector with this law are independent.

    >>> independent(ag.symbolic.cover.D)
    independent(D)
    """
    return built("independent", law)


def surely(value: object) -> Expression:
    """The law that gives this value with probability 1.

    >>> surely(ag.symbolic.EMPTY)
    surely(∅)
    """
    return built("surely", value)


class Sum:
    """`Sum(e, A)(body)` adds the body over the elements e of A. With no A, it adds over every e.

    `Sum(k, below=n)` adds over the integers 0 ≤ k < n, and `start` takes the place of 0.

    >>> [A], [e] = ag.symbolic.sets("A"), ag.symbolic.elements("e")
    >>> Sum(e, A)(ag.symbolic.function()(e))
    Σ{e ∈ A} f({e})
    >>> k = ag.symbolic.integer("k")
    >>> Sum(k, below=5)(k)
    Σ{0 ≤ k < 5} k
    """

    def __init__(
        self, x: Expression, over: object = None, *, start: object = 0, below: object = None
    ) -> None:
        self.x = x
        self.over = None if over is None else Set(node_of(over, SET))
        self.limits = () if below is None else (Term(node_of(start)), Term(node_of(below)))
        self.kind = "series" if self.limits else "sum" if over is None else "sum over a set"
        if (node_of(x).sort == WHOLE) != bool(self.limits) or (self.limits and over is not None):
            remedy = "Write Sum(k, below=n) for an integer k, and Sum(e, A) for an element e."
            raise InputError(f"the sum over {x!r} has the wrong kind of range", remedy)
        if any(node_of(x) in syntax.variables(part.node) for part in self.domain().values()):
            raise InputError(f"the range of a sum over {x!r} depends on {x!r}", "Add over another variable.")

    def domain(self, mark: str = "") -> dict[str, Expression]:
        """What x ranges over, under the names that the basic rules have for it."""
        if self.limits:
            return {f"start{mark}": self.limits[0], f"below{mark}": self.limits[1]}
        return {} if self.over is None else {f"A{mark}": self.over}

    def within(self) -> Formula:
        """The formula that x is in the range."""
        if self.limits:
            return (self.limits[0] <= self.x) & (self.x < self.limits[1])
        return every([]) if self.over is None else self.over.has(self.x)

    def has_terms(self) -> Formula:
        """The formula that the range is not empty."""
        if self.limits:
            return self.limits[0] < self.limits[1]
        return every([]) if self.over is None else self.over != EMPTY

    def term(self, body: Any) -> Term:
        """The body, counted only where x is in the set that it ranges over."""
        return body if self.over is None else indicator(self.over.has(self.x)) * body

    def __call__(self, body: object) -> Term:
        return built("series" if self.limits else "sum", *self.limits, function_of(self.x, self.term(body)))


class Expectation:
    """`Expectation(x, law)(body)` is the expectation of the body, when x is drawn from the law.

    >>> [R] = ag.symbolic.sets("R")
    >>> Expectation(R, ag.symbolic.law("L", R))(ag.symbolic.function()(R))
    E{R ~ L}[f(R)]
    """

    kind = "expect"

    def __init__(self, x: Expression, law: Expression) -> None:
        self.x = x
        self.law = law

    def domain(self, mark: str = "") -> dict[str, Expression]:
        """The law, under the name that the basic rules have for it."""
        return {f"L{mark}": self.law}

    def __call__(self, body: object) -> Term:
        return built("expect", self.law, function_of(self.x, body))

    def chance(self, event: object) -> Term:
        """Pr[event]."""
        return self(indicator(event))

    def given(self, event: object) -> "Expectation":
        """The conditional expectation."""
        return Expectation(self.x, built("given", self.law, function_of(self.x, event)))

    def then(self, law: object) -> Expression:
        """The law of drawing x, and then drawing from a law that may depend on x."""
        return built("draw", self.law, function_of(self.x, law))


Operator = Sum | Expectation


def variables_in(nodes: Iterable[Node]) -> list[Node]:
    """The variables in the nodes, in the order of their first use."""
    return [node for node in syntax.subterms(nodes) if node.operator == "variable"]


def declare(
    name: str, sort: Sort, shown: Sequence[Expression], context: Sequence[Expression] = (), **notes: object
) -> "Notation":
    """An unknown function of the variables `shown` and `context`. Only a `Postulate` gives it a meaning.

    >>> declare("picked", SET, [ag.symbolic.integer("k")])(3)
    picked(3)
    """
    parameters = tuple(x.node for x in (*shown, *context))
    return Notation(Symbol(name, sort, parameters, notes={"shown": len(shown), **notes}))


def define(name: str, shown: Sequence[Expression], body: object, **notes: object) -> "Notation":
    """An abbreviation. Its context is every other variable of the body.

    >>> a, b = ag.symbolic.real("a"), ag.symbolic.real("b")
    >>> excess = define("excess", [a], a - b)
    >>> excess(3), excess(3, b=1)
    (excess(3), excess(3)[b := 1])
    """
    node = node_of(body, TRUTH if isinstance(body, list) else None)
    parameters = tuple(dict.fromkeys([*(x.node for x in shown), *variables_in([node])]))
    return Notation(Symbol(name, node.sort, parameters, node, {"shown": len(shown), **notes}))


class Notation:
    """Applies a symbol. A variable of its context stands for itself unless it is given by name."""

    def __init__(self, symbol: Symbol) -> None:
        self.symbol = symbol

    def __call__(self, *arguments: object, **context: object) -> Any:
        count = self.symbol.notes["shown"]
        shown, others = self.symbol.parameters[:count], self.symbol.parameters[count:]
        nodes = [node_of(argument, x.sort) for argument, x in zip(arguments, shown, strict=True)]
        nodes += [node_of(context[x.data.name], x.sort) if x.data.name in context else x for x in others]
        return wrapped(syntax.applied(self.symbol, *nodes))
