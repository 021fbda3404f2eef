"""The kernel, held to `semantics`: on random finite models, in exact arithmetic.

Each side condition has a false twin, which a model refutes and the kernel does not derive.
"""

import dataclasses
import itertools
import random
from fractions import Fraction

import pytest
from random_models import models

import adaptgap as ag
from adaptgap.checkers.proofs import checking
from adaptgap.checkers.proofs.automation import agenda
from adaptgap.checkers.proofs.kernel import inference, rules
from adaptgap.checkers.proofs.kernel.extensionality import at
from adaptgap.checkers.proofs.kernel.linearity import normal
from adaptgap.checkers.proofs.kernel.script import Script
from adaptgap.checkers.proofs.kernel.semantics import value_of
from adaptgap.checkers.proofs.kernel.syntax import (
    ELEMENT,
    REAL,
    SET,
    VECTOR,
    WHOLE,
    Symbol,
    bind,
    functions,
    laws,
    make,
    subterms,
)
from adaptgap.checkers.proofs.lemmas import Argument, Lemma, instantiated
from adaptgap.checkers.proofs.notation import (
    Expectation,
    Sum,
    either,
    for_all,
    function_of,
    independent,
    indicator,
    mix,
)
from adaptgap.checkers.proofs.smt import answers
from adaptgap.checkers.proofs.terms import EMPTY, built, every, implies, unknown

KINDS = [
    ("sum", ELEMENT),
    ("expect", VECTOR),
    ("series", WHOLE),
    ("sum", SET),
    ("sum over a set", ELEMENT),
    ("expect", SET),
]
FORMULAS = [
    *(rules.monotonicity(*kind, strict) for kind in KINDS for strict in (False, True)),
    *(rules.exchange(*outer, *inner) for outer, inner in itertools.product(KINDS[:3], repeat=2)),
    *(
        rule(sort)
        for rule in (rules.one_term, rules.sure_value, rules.conditioning)
        for sort in (ELEMENT, SET)
    ),
    *(rules.tower(SET, VECTOR), rules.tower(VECTOR, SET), rules.markov(SET), rules.independence()),
    *(rules.induction(WHOLE), rules.induction(SET)),
    *(rules.ranges(), rules.powers(), rules.division()),
]


def test_every_rule_is_tested():
    made = {function.__name__ for function in vars(rules).values() if hasattr(function, "cache_info")}
    assert len(made) == 12
    assert {rule.name for rule in FORMULAS} | {"linearity", "extensionality"} == set(rules.RULES)


@pytest.mark.parametrize("rule", FORMULAS, ids=lambda rule: rule.name)
def test_the_rule_holds_on_random_models_that_meet_its_premise(rule):
    formula = rule.formula
    tried = list(models([formula], 500))
    assert all(value_of(formula, model) for model in tried)
    if formula.operator == "=>":
        premise, conclusion = formula.parts
        assert any(value_of(premise, model) for model in tried)
        assert not all(value_of(conclusion, model) for model in tried), "the premise is needed"


A, B = unknown("A", SET), unknown("B", SET)
e, i = unknown("e", ELEMENT), unknown("i", ELEMENT)
X, Y = unknown("X", VECTOR), unknown("Y", VECTOR)
n, t = unknown("n", WHOLE), unknown("t", REAL)
f = unknown("f", functions(SET, REAL))
c = unknown("c", functions(ELEMENT, REAL))
g, h = (unknown(name, functions(VECTOR, REAL)) for name in "gh")
W = unknown("W", functions(VECTOR, SET))
K = unknown("K", functions(VECTOR, laws(SET)))
D, L = unknown("D", laws(VECTOR)), unknown("L", laws(VECTOR))
EX, EY = Expectation(X, D), Expectation(Y, D)


def random_set(rng, depth):
    kind = rng.randrange(8 if depth else 4)
    if kind < 4:
        return [A, B, EMPTY | i, W(rng.choice([X, Y, mix(A, X, Y)]))][kind]
    left, right = random_set(rng, depth - 1), random_set(rng, depth - 1)
    return [left | right, left & right, left - right, either(left.has(e), right, A)][kind - 4]


def random_term(rng, depth):
    kind = rng.randrange(12 if depth else 4)
    if kind < 4:
        return [f(random_set(rng, 1)), c(i), h(rng.choice([X, Y])), indicator(A.has(i)) + 1][kind]
    left, right = random_term(rng, depth - 1), random_term(rng, depth - 1)
    binders = [Sum(i, B), EX, Expectation(Y, L).given(right >= 1), Expectation(A, K(X))]
    binders.append(lambda body: Sum(n, start=-1, below=2)(body * (n + 2)))
    return [left + right, left - right, left * right, *(binder(left) for binder in binders)][kind - 4]


def test_linearity_keeps_every_value():
    changed = 0
    for seed in range(150):
        node = random_term(random.Random(seed), 3).node
        changed += any(part.operator in ("sum", "expect") for part in subterms([node]))
        assert all(value_of(normal(node), model) == value_of(node, model) for model in models([node], 3))
    assert changed > 50


def test_extensionality_defines_the_operations_as_they_are():
    for seed in range(100):
        S = random_set(random.Random(seed), 2)
        for node in (S.has(e).node, built("coordinate", mix(S, X, Y), e).node):
            assert all(
                value_of(at(*node.parts), model) == value_of(node, model) for model in models([node], 4)
            )


def test_what_z3_confirms_is_true_in_every_model():
    """Random comparisons. z3 must confirm some, and none that a model refutes."""
    goals = []
    for seed in range(120):
        rng = random.Random(seed)
        binder = rng.choice([Sum(i), EX, Expectation(A, K(X))])
        first, second = random_set(rng, 1), random_set(rng, 1)
        premise = rng.choice([first <= second, first == second, A == B, X == Y])
        goals.append(
            implies(premise, binder(f(first | second) + c(i)) == binder(f(second)) + binder(c(i))).node
        )
    found = answers([Script([[make("not", goal)]]).text for goal in goals], checking.EFFORT, 600)
    true = [all(value_of(goal, model) for model in models([goal], 30)) for goal in goals]
    assert all(holds for holds, answer in zip(true, found, strict=True) if answer == "unsat")
    assert found.count("unsat") > 20 and true.count(False) > 20


FRAGMENT = function_of(e, e).node.parts[0]  # A bound variable, without its λ.
SURE = function_of(e, True)


def averaged_under(p, condition, comparison):
    with p.suppose(condition):
        return p.average(p.step("there", comparison), EX)


def induction_without_a_base(p):
    return p.induction("up", n, n >= 1, [], [])


# Each is false, and comes with the argument that would give it if the kernel let a side condition go.
TWINS = {
    "a factor that depends on the variable": (EX(g(X) * h(X)) == EX(g(X)) * EX(h(X)), lambda p: []),
    "a sum of constants": (Sum(i)(t) == t, lambda p: []),
    "two different laws": (EX(h(X)) == Expectation(X, L)(h(X)), lambda p: []),
    "a bound variable for a free one": (implies(X == Y, EX(h(X)) == h(Y)), lambda p: []),
    "correlated coordinates": (EX(h(X)) == EY(EX(h(mix(A, Y, X)))), lambda p: p.redraw(EX, A, h(X))),
    "coordinates chosen by looking": (
        implies(independent(D), EX(h(X)) == EY(EX(h(mix(W(X), Y, X))))),
        lambda p: p.redraw(EX, W(X), h(X)),
    ),
    "a law that depends on the other variable": (
        EX(Expectation(A, K(X))(f(A))) == Expectation(A, K(X))(EX(f(A))),
        lambda p: p.exchange(EX, Expectation(A, K(X)), f(A)),
    ),
    "one term that depends on the variable": (
        Sum(i)(indicator(i == i) * c(i)) == c(i),
        lambda p: p.one_term(i, i, c(i)),
    ),
    "a bound that holds only on an event": (EX(h(X)) >= 1, lambda p: averaged_under(p, h(X) >= 1, h(X) >= 1)),
    "Markov for a negative variable": (EX.chance(h(X) >= 1) <= EX(h(X)), lambda p: p.markov(EX, h(X), 1)),
    "conditioning without the probability": (
        EX(indicator(g(X) > 0) * h(X)) == EX.given(g(X) > 0)(h(X)),
        lambda p: p.condition(EX, g(X) > 0, h(X)),
    ),
    "a strict bound on an empty sum": (
        Sum(i, A)(1) > 0,
        lambda p: instantiated(
            rules.monotonicity("sum over a set", ELEMENT, True), A=A, a=function_of(i, 0), b=function_of(i, 1)
        ),
    ),
    "division by 0": (t / t == 1, lambda p: instantiated(rules.division(), b=t)),
    "a negative power": (0 ** (n + 1) == 0, lambda p: instantiated(rules.powers(), b=0, n=n)),
    "a range that runs backwards": (
        Sum(unknown("k", WHOLE), below=n)(1) == n,
        lambda p: instantiated(rules.ranges(), start=0, n=n, h=function_of(n, 1)),
    ),
    "induction without a base": (implies(n >= 0, n >= 1), induction_without_a_base),
    "induction below 0": (n >= 0, lambda p: p.induction("up", n, n >= 0, [], [])),
}


@pytest.mark.parametrize("name", TWINS)
def test_the_twin_of_a_side_condition_is_false_and_is_not_derived(monkeypatch, name):
    monkeypatch.setattr(agenda, "MAX_FACTS", 80)  # A search that fails takes all that it is given.
    goal, argue = TWINS[name]
    assert not all(value_of(goal.node, model) for model in models([goal.node], 100))
    assert "does not follow" in checking.failure(Lemma("twin", "", {}, goal, argue)).words


@pytest.mark.parametrize(
    "misuse",
    [
        lambda p, fact: p.average(fact, EX),
        lambda p, fact: p.for_all(fact, X),
        lambda p, fact: p.again(fact, X=Y),
        lambda p, fact: instantiated(rules.induction(WHOLE), t=Fraction(1, 2)),
        lambda p, fact: instantiated(rules.induction(WHOLE), t=t),
        lambda p, fact: instantiated(rules.independence(), A=X),
        lambda p, fact: Sum(n)(1),
        lambda p, fact: function_of(t + 1, t),
        lambda p, fact: Symbol("leaky", REAL, (), t.node),
        lambda p, fact: Symbol("half", WHOLE, (t.node,), (t / 2).node),
        lambda p, fact: inference.instance(fact.formula, [X.node]),
        lambda p, fact: inference.instance(for_all([i, e], i == e).node, [FRAGMENT]),
        lambda p, fact: inference.substitute(rules.one_term(ELEMENT), {e.node: FRAGMENT}),
        lambda p, fact: bind(e.node, FRAGMENT),
        lambda p, fact: inference.instance(built("all", built("if", False, SURE, SURE)).node, [e.node]),
        lambda p, fact: p.step("", t > 0),
        lambda p, fact: inference.instance(for_all(n, n * n >= n).node, [t.node]),
        lambda p, fact: inference.Fact(fact.formula, frozenset(), "assume", (), "", object()),
        lambda p, fact: Lemma("other", "", {}, h(X) >= 1, lambda _: fact).fact,
    ],
)
def test_the_kernel_refuses(misuse):
    p = Argument(every([h(X) >= 1]))
    with pytest.raises(ag.InputError):
        misuse(p, p.step("the hypothesis", h(X) >= 1))


def test_a_fact_cannot_be_altered():
    fact = inference.assume((t > 0).node)
    with pytest.raises((ValueError, TypeError)):
        dataclasses.replace(fact, assumptions=frozenset())
