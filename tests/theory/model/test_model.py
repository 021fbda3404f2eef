import pickle
import warnings
from fractions import Fraction

import definitions
import pytest
from differential import meets, met
from hypothesis import given
from hypothesis import strategies as st
from known import REFERENCE

import adaptgap as ag
from adaptgap.instances.spaces.strategies import instances
from adaptgap.theory.model import feasibility

COIN = ag.Item("coin", 1, [("1/2", [1]), ("1/2", [])])
SURE = ag.Item("sure", 3, [(1, [1])])


def singletons(elements):
    return [ag.Item(f"e{k}", 1, [(1, [e])]) for k, e in enumerate(elements)]


def test_numbers_from_python_mean_what_they_spell():
    die = ag.Item("die", 0.1, [(0.7, [1]), (0.2, []), (0.1, [])])
    assert ag.solve(ag.Instance([die, SURE])).cost == 1


def test_an_integer_and_its_text_are_one_element():
    assert ag.Instance(singletons([1, "1", "01"])).universe == (1, "01")


def test_composed_and_decomposed_accents_are_one_element():
    assert ag.Instance(singletons(["caf\u00e9", "cafe\u0301"])).Q == 1


def test_a_function_gets_elements_as_they_were_spelt():
    worth = {"1": 2, 7: 1, ("a", "b"): 1}
    x = ag.Instance(singletons(worth), utility=lambda S: min(3, sum(worth[e] for e in S)))
    assert (x.Q, ag.solve(x).cost) == (3, 2)


@pytest.mark.parametrize(
    ("f", "words"),
    [
        (lambda S: len(S) ** 2, r"not submodular: f\(\{1\}\) − f\(\{\}\) = 1 is less than f\(\{1, 2\}\)"),
        (lambda S: len(S) % 2, r"not monotone: f\(\{1\}\) = 1 is more than f\(\{1, 2\}\) = 0"),
        (lambda S: len(S) + 1, "empty set"),
        (lambda S: None, "not a number"),
    ],
)
def test_a_bad_function_is_refused_with_its_sets(f, words):
    with pytest.raises(ag.InputError, match=words):
        ag.Instance(singletons([1, 2]), utility=f)


def test_a_function_too_large_to_check_says_so():
    with pytest.warns(ag.Notice, match="not checked that the utility is monotone"):
        ag.Instance(singletons(range(30)), utility=len)


@meets("feasible", "infeasible")
@given(instances(goals=False) | instances(goals=False, correlated=True), st.integers(1, 6))
def test_feasibility_is_the_definition(x, sixths):
    parts = {"items": x.items[:-1], "goal": x.Q * Fraction(sixths, 6)}
    if x.scenarios:
        last = x.items[-1].name
        parts["scenarios"] = [
            ag.Scenario(s.p, {k: v for k, v in s.outcomes.items() if k != last}) for s in x.scenarios
        ]
    y = x.replace(**parts, check=False)
    f, everything = definitions.utility(y), frozenset(range(len(y.items)))
    if all(f(row, everything) == y.Q for _, row in definitions.worlds(y)):
        assert x.replace(**parts) == y
        met("feasible")
    else:
        met("infeasible")
        with pytest.raises(ag.InputError, match=r"infeasible: the realization \["):
            x.replace(**parts)


def test_feasibility_too_large_to_check_says_so(monkeypatch):
    monkeypatch.setattr(feasibility, "MAX_STEPS", 100)
    coins = [ag.Item(f"X{i}", 1, [("1/2", [2 * i]), ("1/2", [2 * i + 1])]) for i in range(12)]
    with pytest.warns(ag.Notice, match="not checked that every realization"):
        ag.Instance(coins, goal=12)


def test_a_universe_of_fifty_thousand_elements():
    x = ag.load(REFERENCE / "cover-m6.json")
    blown_up = [
        ag.Item(
            i.name, i.cost, [(o.p, [5 * k + e for e in o.covers for k in range(10_000)]) for o in i.outcomes]
        )
        for i in x.items
    ]
    with warnings.catch_warnings(action="error", category=ag.Notice):
        y = ag.Instance(blown_up)
    assert len(y.universe) == 50_000
    for engine in ("reference", "kernel", "search"):
        best = ag.solve(y, 2, engine=engine)
        assert best.cost == ag.evaluate(y, best.policy) == Fraction(95413, 4096)


def test_a_backstop_costs_one_more_than_the_rest():
    assert ag.Instance([COIN], backstop=True).items[-1] == ag.Item("backstop", 2, [(1, [1])])


def test_nothing_to_cover_costs_nothing():
    x = ag.Instance([COIN], goal=0)
    assert [(s.cost, ag.evaluate(x, s.policy)) for _, s in ag.optima(x, "all")] == [(0, 0), (0, 0)]


def test_an_instance_travels_without_its_tables():
    x = ag.Instance([COIN, SURE])
    ag.solve(x, engine="kernel")
    copy = pickle.loads(pickle.dumps(x))
    assert (copy, hash(copy), copy._tables) == (x, hash(x), {})
