"""The engine for functions against the reference tier, which knows only the elements."""

import itertools
import random
from dataclasses import replace
from fractions import Fraction

import pytest
from differential import meets, met
from hypothesis import given
from hypothesis import strategies as st

import adaptgap as ag
from adaptgap.theory.model import functions
from adaptgap.theory.solvers.functions import tables
from adaptgap.theory.solvers.functions.engine import _kinds
from adaptgap.theory.solvers.functions.recognition import function_of

pytestmark = pytest.mark.filterwarnings("ignore::adaptgap.runtime.errors.Notice")

NUMBERS = [("1/2", 1), ("1/3", 1), ("1/3", "5/2"), ("4/5", 3), (0, 1), ("1/2", 0), (Fraction(7, 10**20), 2)]


@st.composite
def evaluations(draw):
    """A function of how many bits of each group are 1. Bits of a group often share their numbers."""
    chance = random.Random(draw(st.integers(0, 10**6)))
    groups = [chance.randrange(4) for _ in range(chance.choice([2, 4, 5, 5]))]
    values = chance.choice([[0, 1], [0, 0, 0, 1], [0, 0, 0, 1, 2]])
    table = {key: chance.choice(values) for key in itertools.product(range(6), repeat=4)}
    shared = chance.choices(NUMBERS, k=4)
    numbers = [shared[group] if chance.random() < 0.7 else chance.choice(NUMBERS) for group in groups]

    def g(bits):
        return table[tuple(sum(b for b, at in zip(bits, groups, strict=True) if at == k) for k in range(4))]

    return ag.from_function(g, *zip(*numbers, strict=True))


def renamed(x, chance):
    """As another program might write it: other names for the elements, and the outcomes in any order."""
    names = dict(zip(x.universe, chance.sample(range(10**6), len(x.universe)), strict=True))
    items = []
    for item in x.items:
        outcomes = [(o.p, map(names.get, o.covers)) for o in chance.sample(item.outcomes, 2)]
        items.append(ag.Item(item.name, item.cost, outcomes))
    return ag.Instance(items)


def assert_as_the_reference(x):
    costs = []
    for rounds in (None, 1):
        found = ag.solve(x, rounds, engine="function")
        assert found.cost == ag.solve(x.replace(), rounds, engine="reference").cost
        assert found.cost == ag.evaluate(x, found.policy, rounds=rounds)
        costs.append(found.cost)
    return costs


@meets("a gap", "a kind with a hole", "long numbers", "three values")
@given(evaluations(), st.randoms(use_true_random=True))
def test_optima_and_policies_are_those_of_the_reference(x, chance):
    opt, one_round = assert_as_the_reference(x)
    assert assert_as_the_reference(renamed(x, chance)) == [opt, one_round]
    met("a gap", opt < one_round)
    met("a kind with a hole", opt and any(kind[-1] - kind[0] >= len(kind) for kind in _kinds(x)))
    met("long numbers", opt.denominator > 2**64)
    met("three values", sum(low == high for _, low, high in x.function.nodes) > 5)


@meets("still a function", "no function")
@given(evaluations(), st.randoms(use_true_random=True))
def test_an_edited_instance_is_taken_only_if_it_is_still_a_function(x, chance):
    if not x.universe:
        return
    items = list(x.items)
    v, o, e = chance.randrange(len(items)), chance.randrange(2), chance.choice(x.universe)
    outcomes = list(items[v].outcomes)
    outcomes[o] = replace(outcomes[o], covers=outcomes[o].covers ^ {e})
    items[v] = replace(items[v], outcomes=outcomes)
    edited = ag.Instance(items, check=False)
    met("no function", function_of(edited) is None)
    if function_of(edited):
        met("still a function")
        assert_as_the_reference(edited)


def test_other_goals_are_no_functions():
    x = ag.from_formula("a & b | b & c | a & c")
    assert function_of(x.replace(goal=x.Q))
    for other in (
        x.replace(goal=5),
        x.replace(utility=ag.Coverage({x.universe[0]: 0})),
        x.replace(backstop=True),
    ):
        with pytest.raises(ag.InputError, match="only the evaluation of a function"):
            ag.solve(other, engine="function")


def test_tribes_need_no_elements(monkeypatch):
    monkeypatch.setattr(functions, "MAX_LITERALS", 0)
    monkeypatch.setattr(tables, "_BLOCK", 7)
    x = ag.from_function(lambda bits: any(all(bits[k::4]) for k in range(4)), ["1/2"] * 12)
    with ag.limits(seconds=600):
        assert [str(found.cost) for _, found in ag.optima(x, [1])] == ["11865/2048", "17729/2048"]
    with pytest.raises(ag.InputError, match="past the limit of 0 literals, with"):
        ag.solve(x, 2)


def test_a_family_of_functions_is_solved_though_its_elements_are_too_many(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(functions, "MAX_LITERALS", 0)
    source = "@ag.family\ndef vote(n: int):\n    return ag.from_function(lambda b: 2 * sum(b) > n, [0.5] * n)"
    (tmp_path / "own.py").write_text(f"import adaptgap as ag\n{source}")
    result = cli("solve", "vote:n=9", "--with", tmp_path / "own.py")
    assert result.status == 0
    assert "OPT = 965/128" in result.out
    assert "The policy cannot be shown" in result.out


def test_a_file_that_make_wrote_is_solved_as_a_function(cli, tmp_path):
    clauses = [f"{k + 1} -{(k + 1) % 9 + 1} {(k + 4) % 9 + 1} 0" for k in range(7)]
    (tmp_path / "f.cnf").write_text("\n".join(["p cnf 9 7", *clauses]))
    assert (
        cli("make", "--evaluate", tmp_path / "f.cnf", "--cost", "x2=3", "-o", tmp_path / "f.json").status == 0
    )
    x = ag.load(tmp_path / "f.json")
    assert (ag.solve(x).cost, ag.solve(x).engine) == (ag.solve(x, engine="counts").cost, "function")


@pytest.mark.parametrize("rounds", [None, 1])
@pytest.mark.parametrize("limit", [{"seconds": 0.05}, {"gigabytes": 0.001}])
def test_a_limit_gives_bounds(rounds, limit):
    formula = "|".join(f"x{k} & y{k}" for k in range(12))
    x = ag.from_formula(formula, costs={f"x{k}": 2 for k in range(12)})
    with pytest.raises(ag.LimitReached) as stop, ag.limits(**limit):
        ag.solve(x, rounds)
    assert 0 < stop.value.partial.lower <= 4 <= stop.value.partial.upper <= 36


def test_work_that_was_broken_off_never_spoils_a_later_answer(monkeypatch):
    def make():
        return ag.from_function(lambda bits: sum(bits) // 2, ["1/3"] * 6, range(1, 7))

    x = make()
    for patience in range(0, 10**4, 20):
        calls = itertools.count()

        def checkpoint(calls=calls, patience=patience):
            if next(calls) == patience:
                raise KeyboardInterrupt

        monkeypatch.setattr(tables, "checkpoint", checkpoint)
        try:
            found = [ag.solve(x, rounds).cost for rounds in (None, 1)]
            break
        except KeyboardInterrupt:
            continue
    assert patience > 0
    assert found == [ag.solve(make(), rounds, engine="counts").cost for rounds in (None, 1)]
