"""Rules that are derived from the kernel's. None of this is trusted: every fact is made by the kernel."""

from collections.abc import Iterable, Sequence
from fractions import Fraction

from adaptgap.checkers.proofs.kernel import inference, rules
from adaptgap.checkers.proofs.kernel.inference import Fact
from adaptgap.checkers.proofs.kernel.syntax import (
    Node,
    Symbol,
    bind,
    constant,
    make,
    opened,
    rebuilt,
    remembered,
    unfolded,
    variables,
)
from adaptgap.checkers.proofs.notation import Expectation, Operator, Sum, function_of
from adaptgap.checkers.proofs.terms import (
    Expression,
    Formula,
    built,
    every,
    implies,
    node_of,
    unknown,
    wrapped,
)
from adaptgap.runtime.errors import InputError, listed, quoted

COMPARISONS = ("<=", "<", ">=", ">", "=")


def instantiated(fact: Fact, /, **values: object) -> Fact:
    """The fact, with terms for the variables of these names."""
    named = {x.data.name: x for x in variables(fact.formula)}
    if len(named) < len(variables(fact.formula)) and values:
        raise InputError("two variables of this statement have one name", "Rename one.")
    for name in values.keys() - named.keys():
        raise InputError(f"the statement has no variable {quoted(name)}", f"It has {listed(sorted(named))}.")
    terms = {named[name]: node_of(value, named[name].sort) for name, value in values.items()}
    return inference.substitute(fact, terms)


def fresh(function: Node) -> Expression:
    """A new variable for the argument of a function, with the name that a λ has for it."""
    name = function.data.data.name if function.operator == "λ" and function.data else "x"
    return unknown(name, function.sort.parts[0])


@remembered
def expanded(node: Node, kept: tuple[Symbol, ...] = ()) -> Node:
    """The same value with no abbreviation but those `kept`, and with sums as they were written."""
    if node.data not in kept:
        node = unfolded(node)
    if node.operator != "λ":
        return rebuilt(node, (expanded(part, kept) for part in node.parts))
    x = fresh(node).node
    return bind(x, expanded(opened(node, x), kept))


def shifted(n: Node, by: int | Fraction) -> Node:
    """n + by, with its constants added up, as it would be written."""
    if n.operator == "constant":
        return constant(n.data + by)
    if n.operator in ("+", "-") and len(n.parts) > 1 and n.parts[-1].operator == "constant":
        *others, last = n.parts
        rest = others[0] if len(others) == 1 else make("+", *others)
        return shifted(rest, by + (last.data if n.operator == "+" else -last.data))
    return make("+" if by > 0 else "-", n, constant(abs(Fraction(by)))) if by else n


def conjuncts(formulas: Iterable[Node]) -> list[Node]:
    return [each for f in formulas for each in (conjuncts(f.parts) if f.operator == "and" else [f])]


def operator_of(aggregate: Node, x: Expression) -> Operator:
    """The operator of a sum or an expectation, over the variable x."""
    domain = [wrapped(part) for part in aggregate.parts[:-1]]
    if aggregate.operator == "expect":
        return Expectation(x, domain[0])
    return Sum(x, start=domain[0], below=domain[1]) if domain else Sum(x)


def ordered(comparison: Node) -> list[tuple[Node, Node]]:
    """The smaller side and the larger. An equation gives both orders."""
    left, right = comparison.parts
    if comparison.operator == "=":
        return [(left, right), (right, left)]
    return [(left, right) if comparison.operator in ("<=", "<") else (right, left)]


def monotonic(operator: Operator, low: object, high: object, strict: bool, guard: object = True) -> Fact:
    """If low ≤ high in the range of a sum, or under a sure guard, then operator(low) ≤ operator(high)."""
    x, values = operator.x, operator.domain()
    if isinstance(operator, Expectation):
        values["p"] = function_of(x, guard)
    rule = rules.monotonicity(operator.kind, x.sort, strict)
    return instantiated(rule, a=function_of(x, low), b=function_of(x, high), **values)


def averaging(fact: Fact, operator: Operator, guards: Sequence[Node] = ()) -> tuple[Formula, list[Fact]]:
    """A comparison with the operator on both sides, and grounds for it. `guards` were supposed of x."""
    comparison, x = fact.formula, operator.x
    strict = comparison.operator in ("<", ">")
    for assumption in guards:
        fact = inference.discharge(assumption, fact)
    guard = operator.within() if isinstance(operator, Sum) else every(map(Formula, guards))
    grounds = []
    for sides in ordered(comparison):
        low, high = map(wrapped, sides)
        each = inference.step(implies(guard, low < high if strict else low <= high).node, [fact])
        grounds += [inference.generalize(x.node, each), monotonic(operator, low, high, strict, guard)]
    return built(comparison.operator, *(operator(wrapped(side)) for side in comparison.parts)), grounds


def exchanged(outer: Operator, inner: Operator, body: object) -> Fact:
    """outer(inner(body)) = inner(outer(body))."""
    both: list[Operator] = []
    for operator in (outer, inner):
        if isinstance(operator, Sum) and operator.over is not None:
            body, operator = operator.term(body), Sum(operator.x)
        both.append(operator)
    outer, inner = both
    rule = rules.exchange(outer.kind, outer.x.sort, inner.kind, inner.x.sort)
    h = function_of(outer.x, function_of(inner.x, body))
    return instantiated(rule, h=h, **outer.domain(), **inner.domain("2"))


def in_stages(law: Node, h: Expression) -> Fact:
    """The expectation of the function h, under a law that is a series of draws, as nested expectations."""
    sort = law.sort.parts[0]
    if law.operator == "surely":
        return instantiated(rules.sure_value(sort), t=wrapped(law.parts[0]), h=h)
    first, then = law.parts
    y = fresh(then)
    tower = instantiated(rules.tower(y.sort, sort), L=wrapped(first), K=wrapped(then), h=h)
    if not is_staged(opened(then, y.node)):
        return tower
    inner, grounds = averaging(in_stages(opened(then, y.node), h), Expectation(y, wrapped(first)))
    goal = make("=", make("expect", law, h.node), inner.node.parts[1])
    return inference.step(goal, [tower, *grounds])


def is_staged(law: Node) -> bool:
    return law.operator == "surely" or (law.operator == "draw" and law.parts[1].operator == "λ")


def witness(universal: Node) -> tuple[Node, Fact]:
    """A new x, and the assumption that if the formula "for all" holds of x, then it holds.

    Some x is like that: a counterexample, or else any x. `without_witness` gets rid of the assumption.
    """
    [function] = universal.parts
    x = fresh(function).node
    return x, inference.assume(make("=>", opened(function, x), universal))


def without_witness(fact: Fact, x: Node, assumed: Fact) -> Fact:
    """The same formula. Were it false, the assumption would fail for every x, which is absurd."""
    goal, case = fact.formula, assumed.formula.parts[0]
    denial = make("not", goal)
    suffices = inference.discharge(assumed.formula, fact)
    always = inference.generalize(x, inference.step(case, [suffices, inference.assume(denial)]))
    return inference.step(goal, [suffices, inference.discharge(denial, always)])
