"""The model's policies and optima, and the statements about them, evaluated on real instances.

Each statement's hypotheses hold on one, quantifiers included. So does what it shows, and its twin does not.
"""

import functools
import itertools
import math
import runpy
from fractions import Fraction

import pytest
from known import ROOT

import adaptgap as ag
from adaptgap.checkers.catalogue.finite_model import FiniteModel
from adaptgap.checkers.proofs import cover
from adaptgap.checkers.proofs.kernel import semantics
from adaptgap.checkers.proofs.kernel.syntax import ELEMENT, SET, VECTOR, WHOLE, variables
from adaptgap.checkers.proofs.lemmas import LIBRARY
from adaptgap.checkers.proofs.set_functions import subsets
from adaptgap.checkers.proofs.terms import truth
from adaptgap.instances.families.edifices import name
from adaptgap.theory.algorithms.adaptive_greedy import greedy_items
from adaptgap.theory.model.policy import Position


@pytest.fixture(autouse=True)
def _each_abbreviation_once(monkeypatch):
    plain, known = semantics.value_of, {}

    def value_of(node, model, bound=()):
        if node.operator != "symbol" or node.data.body is None:
            return plain(node, model, bound)
        values = [value_of(part, model, bound) for part in node.parts]
        key = (node.data, *(id(value) if isinstance(value, dict) else value for value in values))
        if key not in known:
            arguments = {x.data: value for x, value in zip(node.data.parameters, values, strict=True)}
            known[key] = value_of(node.data.body, model | arguments), values
        return known[key][0]

    monkeypatch.setattr(semantics, "value_of", value_of)


class Coverage:
    """An instance in which each element e has a singleton, named `e{e}`. That item stands for the element."""

    def __init__(self, x, integers):
        self.x = x
        self.items = frozenset(range(len(x.items)))
        self.V = self.points(x.universe)
        rows = itertools.product(*x.chances)
        self.law = {tuple(o for o, _ in row): math.prod(p for _, p in row) for row in rows}
        self.realized = functools.cache(self.realized)
        self.meanings = {
            ELEMENT: self.items,
            SET: subsets(self.items),
            VECTOR: list(self.law),
            WHOLE: integers,
        }
        self.meanings[cover.realized.symbol] = self.realized
        self.values = {"U": self.items, "V": self.V, "Q": x.Q, "D": self.law}
        self.values |= {"f": lambda S: len(S & self.V), "c": lambda i: x.items[i].cost}

    def points(self, elements):
        return frozenset(self.x.index(f"e{e}") for e in elements)

    def realized(self, X, A):
        return self.points(e for i in A for e in self.x.items[i].outcomes[X[i]].covers)

    def value(self, formula, /, **values):
        node, named = getattr(formula, "node", formula), self.values | values
        return semantics.value_of(node, self.meanings | {x.data: named[x.data.name] for x in variables(node)})

    def functions(self, policy):
        """A real policy as the four functions of `cover.POLICY`."""

        @functools.cache
        def rounds(X):
            run = [
                self.x.index(i) for i in policy.run({i.name: o for i, o in zip(self.x.items, X, strict=True)})
            ]
            found, position, held = [], policy.start, 0
            while not position.state.done:
                this, state = policy.plan(position), position.state
                found.append((held, [*run[:held], *this.order], min(this.threshold or 0, self.x.Q)))
                for i in this.order:
                    state, held = state.given(i, X[i]), held + 1
                    if policy.ends(this, state):
                        break
                position = Position(state, position.played + 1)
            return [*found, (held, run, 0)]

        def at(j, X):
            return rounds(X)[min(max(0, int(j)), len(rounds(X)) - 1)]

        return {
            "taken": lambda j: lambda X: frozenset(at(j, X)[1][: at(j, X)[0]]),
            "count": lambda j: lambda X: at(j, X)[0],
            "order": lambda j: lambda X: lambda t: frozenset(at(j, X)[1][: max(0, int(t))]),
            "threshold": lambda j: lambda X: at(j, X)[2],
        }

    def best(self, rounds, model="threshold"):
        return self.functions(ag.solve(self.x, rounds, model=model).policy)

    def offer(self, *policies):
        """Let "every policy" range over the functions of these, in every combination."""
        for part in cover.POLICY:
            self.meanings[part.sort] = [each[part.node.data.name] for each in policies]


def holds(model, formula, **values):
    return model.value(truth(formula).node, **values)


def unmet(model, id, **values):
    return [key for key, formula in LIBRARY[id].given.items() if not holds(model, formula, **values)]


def check(model, id, fixed, *cases, twins=True):
    lemma = LIBRARY[id]
    assert unmet(model, id, **fixed, **(cases[0] if cases else {})) == []
    assert all(holds(model, lemma.shows, **fixed, **case) for case in cases or [{}])
    for twin in (twin for twin in lemma.twins if twins and not twin.without):
        assert not all(holds(model, twin.shows, **fixed, **case) for case in cases or [{}]), twin.words


@pytest.mark.parametrize(("rounds", "model"), [(1, "threshold"), (2, "threshold"), (2, "stopping")])
def test_the_solvers_policies_are_policies_of_the_model_at_the_same_cost(rounds, model):
    model_of = Coverage(ag.families.edifice(2, 2, 0), range(-1, 6))
    played = model_of.best(rounds, model)
    kind = cover.threshold_policy if model == "threshold" else cover.stopping_policy
    assert model_of.value(kind(rounds), **played)
    assert (
        model_of.value(cover.policy_cost(rounds), **played) == ag.solve(model_of.x, rounds, model=model).cost
    )


def test_the_model_refuses_what_is_no_policy():
    model = Coverage(ag.families.example_4_1(4), range(6))
    two = model.best(2)
    assert model.value(cover.threshold_policy(2), **two)
    assert not model.value(cover.stopping_policy(1), **two)  # It has not covered yet.
    peeks = {"taken": lambda j: two["taken"](2 * j), "count": lambda j: two["count"](2 * j)}
    peeks |= {"order": lambda j: two["order"](1), "r": 1}
    assert holds(model, [cover.ordered(), cover.in_order(), cover.covers(cover.taken(1))], **peeks)
    assert not model.value(cover.adapted(), **peeks)
    everything = {  # One batch of all items is a stopping round, but no threshold ends it so late.
        "taken": lambda j: lambda X: frozenset(range(5 * int(j))),
        "count": lambda j: lambda X: 5 * j,
        "order": lambda j: lambda X: lambda t: frozenset(range(min(5, int(t)))),
    }
    assert model.value(cover.stopping_policy(1), **everything)
    for value in range(6):
        assert not model.value(
            cover.threshold_policy(1), **everything, threshold=lambda j, v=value: lambda X: v
        )


def example_4_1(n):
    model = Coverage(ag.families.example_4_1(n), range(n + 2))
    model.offer(model.best(1), model.best(2))
    values = {"n": n, "wild": 0, "missing": lambda X: X[0] + 1, "number": lambda i: i - 1}
    return model, values | {"below": lambda t: frozenset(i for i in model.V if i <= t)}


def test_example_4_1():
    model, values = example_4_1(4)
    check(model, "example-4.1", values, {"a": 2, "b": Fraction(7, 2)})


def test_remark_1_1():
    model, values = example_4_1(3)
    check(model, "remark-1.1", values, *({"A": A} for A in subsets(model.items)))


def edifice(q, k, degree):
    """Our construction, with the best policy of k stopping rounds."""
    built = ag.edifice.Edifice(q, k, degree)
    model = Coverage(built.instance(), range(max(k + 3, q + 2)))
    items = {vertex: model.x.index(name(vertex)) for vertex in built.tree()}
    vertices = {u: vertex for vertex, u in items.items()}
    points = {u: model.points(built.points(vertex)) for u, vertex in vertices.items()}
    children = {u: [items[child] for child in built.children(vertex)] for u, vertex in vertices.items()}

    def omits(X, u):
        return (children[u] or sorted(points[u]))[X[u]] if u in vertices else u

    def path(j, X):
        return omits(X, path(j - 1, X)) if j > 0 else items[()]

    s, arity = max(1, degree), q ** (degree + 1)
    β = Fraction(k - 1, arity) + Fraction(s, q)
    return model, {
        "k": k,
        "q": q,
        "s": s,
        "arity": arity,
        "β": β,
        "β⁻¹": 1 / β,
        "tree": frozenset(vertices),
        "root": items[()],
        **model.best(k, "stopping"),
        "depth": lambda u: len(vertices.get(u, ())),
        "children": lambda u: frozenset(children.get(u, ())),
        "points": lambda u: points.get(u, frozenset()),
        "line": lambda u: frozenset(items[vertices.get(u, ())[:j]] for j in range(k)),
        "omits": lambda X: lambda u: omits(X, u),
        "path": lambda j: lambda X: path(j, X),
        "walked": lambda j: lambda X: frozenset(path(each, X) for each in range(int(j))),
    }


def test_the_lower_bound_on_two_levels():
    model, values = edifice(2, 2, 0)
    check(model, "claim-6.1", values)
    check(model, "theorem-6.1", values, twins=False)
    assert holds(model, LIBRARY["lemma-6.2"].shows, **values, X=next(iter(model.law)), A=frozenset([0, 2, 3]))


def test_the_lower_bound_on_one_level():
    model, values = edifice(4, 1, 0)
    check(model, "lemma-6.2", values, *({"X": X, "A": A} for X in model.law for A in subsets(model.items)))
    check(model, "theorem-6.1", values)


def greedy_on(*items):
    """The instance with the real greedy, whose pick is item 0 once it is done."""
    model = FiniteModel(ag.Instance(items))
    model.meanings[WHOLE] = range(len(items) + 1)

    @functools.cache
    def run(X):
        picks = []
        while not (state := model.state(X, frozenset(picks))).done:
            picks.append(greedy_items(state)[0])
        return picks

    return model, {
        "n": len(items),
        "taken": lambda t: lambda X: frozenset(run(X)[: int(t)]),
        "pick": lambda t: lambda X: dict(enumerate(run(X))).get(t, 0),
    }


def test_the_bounds_on_greedy():
    lure = ag.Item("lure", "3/2", [("3/4", ["x"]), ("1/4", [])])
    model, values = greedy_on(lure, ag.Item("both", 5, [(1, ["x", "y"])]))
    check(model, "level-price", values, {"x": 0}, {"x": 1})
    check(model, "greedy-independent", values)
    assert model.value(cover.EX(cover.cost(cover.taken(2)(cover.X))).node, **values) == Fraction(13, 2)


def test_the_price_of_a_level_needs_independence():
    coins = [ag.Item(name, 1, [("1/2", ["x"]), ("1/2", [])]) for name in "ab"]
    model, values = greedy_on(*coins, ag.Item("sure", 9, [(1, ["x"])]))
    values |= {"x": 0, "D": {(0, 1, 0): Fraction(1, 2), (1, 0, 0): Fraction(1, 2)}}
    assert unmet(model, "level-price", **values) == ["independence"]
    assert not holds(model, LIBRARY["level-price"].shows, **values)


def test_the_example_on_one_ordering_is_proved_and_tight(monkeypatch):
    lemma = runpy.run_path(str(ROOT / "examples" / "one_ordering.py"))["half_m"]
    assert ag.symbolic.prove(lemma).verdict == "proved"
    monkeypatch.setitem(LIBRARY, "half", lemma)
    wild, *singletons = ag.families.example_4_1(3).items
    model = Coverage(ag.Instance([ag.Item("X", 0, wild.outcomes), *singletons]), [])
    values = {"e": 0, "W": model.best(2)["taken"](2), "before": lambda i: frozenset(range(i))}
    check(model, "half", values)


def test_a_written_function_stands_for_a_whole_one_only_if_its_values_are_whole():
    a, k = ag.symbolic.sequence("a", of="integer"), cover.k
    first = ag.symbolic.define("first", [a], a(0))
    first(ag.symbolic.function_of(k, ag.symbolic.either(k > 0, k + 1, 2)))
    for body in (k / 2, ag.symbolic.either(k > 0, k, cover.b)):
        with pytest.raises(ag.InputError):
            first(ag.symbolic.function_of(k, body))
