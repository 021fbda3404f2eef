"""The kernels against the reference, on instances where more rounds do help."""

import itertools
import random
from fractions import Fraction

import pytest
from differential import meets, met
from gaps import gapped, note_gaps, variations
from hypothesis import given, settings
from known import EXPECTED, REFERENCE, SMALL
from solving import solved

import adaptgap as ag
from adaptgap.instances.spaces.strategies import instances
from adaptgap.theory.solvers.arrays import array_form
from adaptgap.theory.solvers.choice import engines_of
from adaptgap.theory.solvers.engine import Question
from adaptgap.theory.solvers.tables import engine as tables_engine
from adaptgap.theory.solvers.tables import float_pass
from adaptgap.theory.solvers.tables.engine import Tables

GAPS = ("OPT_1 > OPT", "OPT_2 > OPT", "OPT_3 > OPT")
OTHER_GAPS = ("batch 3 > OPT", "stopping 3 > OPT", "batch 2 is not threshold", "stopping 2 is not threshold")
WITH_GAPS = variations(2, ["independent"])
COVERS = [x for x in WITH_GAPS if isinstance(x.utility, ag.Coverage) and len(x.items) == 5]


def agrees(x):
    expected = {r: found.cost for r, found in ag.optima(x, [1, 2, 3], engine="reference")}
    for r, cost in expected.items():
        found = ag.solve(x, r, engine="kernel")
        assert found.cost == cost == ag.evaluate(x, found.policy, rounds=r)
    note_gaps(expected)


def agrees_in_other_models(x, against="search"):
    """The search is itself tested against the reference, which tries every ordering."""
    for model, r in itertools.product(("batch", "stopping"), (2, 1, 3)):
        found = ag.solve(x, r, model=model, engine="kernel")
        assert found.cost == ag.solve(x, r, model=model, engine=against).cost
        assert found.cost == ag.evaluate(x, found.policy, rounds=r)
        met(f"{model} {r} > OPT", found.cost > ag.solve(x, engine="kernel").cost)
        met(f"{model} {r} is not threshold", found.cost != ag.solve(x, r, engine="kernel").cost)


def with_costs(x, costs):
    return x.replace(items=[ag.Item(i.name, c, i.outcomes) for i, c in zip(x.items, costs, strict=False)])


@meets(*GAPS)
@settings(max_examples=100)
@given(instances(max_items=5) | gapped(["independent"]))
def test_any_instance(x):
    agrees(x)


@meets(*OTHER_GAPS)
def test_batches_and_stopping_rounds():
    for x in variations(1, ["independent"]):
        agrees_in_other_models(x, "reference")
    for seed in range(3):
        agrees_in_other_models(ag.families.random(items=8, elements=6, seed=seed, max_cost=1 + seed))


@meets("batch 2 > OPT")
@settings(max_examples=40)
@given(instances())
def test_batches_and_stopping_rounds_of_degenerate_instances(x):
    agrees_in_other_models(x, "reference")


@pytest.mark.parametrize("factors", [[1, 1 + Fraction(1, 10**30), 10**30, Fraction(1, 10**400)], [1, 1, 0]])
@meets("batch 2 > OPT", "stopping 2 > OPT")
def test_batches_and_stopping_rounds_that_floats_cannot_tell_apart(factors):
    rng = random.Random(0)
    for x in WITH_GAPS:
        agrees_in_other_models(with_costs(x, [item.cost * rng.choice(factors) for item in x.items]))
        agrees_in_other_models(with_costs(x, [1 + Fraction(rng.randint(0, 2), 10**40) for _ in x.items]))


@pytest.mark.parametrize("name", [name for name in SMALL if ag.load(REFERENCE / name).independent])
def test_known_values_in_every_model(name):
    x = ag.load(REFERENCE / name)
    for model in ("threshold", "stopping", "batch"):
        for r, value in EXPECTED[name].get(model, {}).items():
            assert solved(x, int(r), model=model, engine="kernel") == Fraction(value)


@meets("OPT_1 > OPT", "OPT_2 > OPT", "stopping 2 > OPT", "a larger cover with the same f")
def test_a_function_as_the_utility():
    def rank(covered):  # Of a matroid: at most two of the even elements count, and two of the odd ones.
        return Fraction(sum(min(2, sum(e % 2 == odd for e in covered)) for odd in (0, 1)), 3)

    for seed in range(5):
        x = ag.families.random(items=6, elements=7, seed=seed, density="1/5").replace(utility=rank)
        agrees(x)
        agrees_in_other_models(x)
        g = engines_of(x)[Tables].passes["threshold"].floats.g
        same_f = [g.level[d] == g.level[c] for c, row in enumerate(g.after) for d in row if d != c]
        met("a larger cover with the same f", any(same_f))


@meets("OPT_1 > OPT", "OPT_2 > OPT", "batch 2 > OPT")
def test_any_one_demand():
    for seed in range(4):
        x = ag.families.random(items=6, elements=2, outcomes=2, demand=4, density="1/2", seed=seed)
        either = ag.AnyDemand({row: demand + Fraction(5, 2) for row, demand in x.utility.demands.items()})
        x = x.replace(utility=either, items=x.items[:-1], backstop=True)
        agrees(x)
        agrees_in_other_models(x)


def test_only_the_totals_of_distinct_items_are_covers():
    items = [ag.Item(f"X{i}", 1, [ag.Outcome("1/2", adds={"r": k * 3**i}) for k in (1, 2)]) for i in range(4)]
    x = ag.Instance(items, utility=ag.Demands({"r": 10**6}), backstop=True)
    ag.solve(x, engine="kernel")
    floats = engines_of(x)[Tables].passes["threshold"].floats
    assert floats.covers == floats.states == 3**4 + 1  # Each total tells its items. One more is the goal.


@pytest.mark.parametrize("model", ["threshold", "stopping", "batch"])
def test_long_work_first_finds_its_bounds(model, monkeypatch):
    monkeypatch.setattr(tables_engine, "LONG", 0)
    x = ag.families.random(items=7)
    engine = Tables(x)
    engine.cost(Question(2, model))
    assert engine.bounds(Question(3, model)) == (ag.solve(x).cost, ag.solve(x, 1, model=model).cost)


@pytest.mark.parametrize("model", ["threshold", "stopping", "batch"])
def test_an_unchecked_infeasible_instance_is_refused(model):
    coins = [ag.Item(f"X{i}", 9, [("1/20", [i % 3]), ("19/20", [])]) for i in range(5)]
    with pytest.raises(ag.InputError, match="infeasible"):
        ag.solve(ag.Instance(coins, check=False), 2, model=model, engine="kernel")


@pytest.mark.parametrize(
    "factors",
    [
        [1, 1, 1 + Fraction(1, 10**30), 10**30, Fraction(1, 10**400), 10**400],
        [1, 1, 0],
    ],
    ids=["huge and tiny", "free"],
)
@meets(*GAPS)
def test_extreme_costs(factors):
    rng = random.Random(0)
    for x in 2 * WITH_GAPS:
        agrees(with_costs(x, [item.cost * rng.choice(factors) for item in x.items]))


@meets(*GAPS)
def test_equal_costs_make_many_ties():
    for x in WITH_GAPS:
        agrees(with_costs(x, [10 if item.cost > 10 else 1 for item in x.items]))


@meets(*GAPS)
def test_probabilities_below_the_range_of_floats():
    for x in COVERS:
        first = x.items[0]
        rare = Fraction(1, 10**400)
        outcomes = [(o.p * (1 - rare), o.covers) for o in first.outcomes] + [(rare, x.universe[:1])]
        agrees(x.replace(items=[ag.Item(first.name, first.cost, outcomes), *x.items[1:]]))


@pytest.mark.parametrize("nudge", [-1, 0, 1])
@meets(*GAPS)
def test_a_tie_that_floats_cannot_see_is_settled_exactly(nudge):
    for x in COVERS[-3:]:
        copy = ag.Item("copy", x.items[1].cost + Fraction(nudge, 10**40), x.items[1].outcomes)
        agrees(x.replace(items=[*x.items, copy]))


@meets(*GAPS)
def test_with_opt_as_the_only_bound(monkeypatch):
    monkeypatch.setattr(float_pass, "BYTES_FOR_ROUNDS", 2**70)
    for x in WITH_GAPS:
        agrees(x.replace())


@meets(*GAPS)
def test_with_thresholds_that_share_a_bound(monkeypatch):
    monkeypatch.setattr(float_pass, "MOST_RANGES", 2)
    for x in WITH_GAPS:
        agrees(x.replace())


@meets(*GAPS)
def test_more_than_64_unlike_elements():
    # Each outcome also covers its own choice of 120 more elements, so that few of them are merged.
    rng = random.Random(0)
    extra = range(100, 220)
    for x in COVERS[-3:]:
        items = [
            ag.Item(i.name, i.cost, [(o.p, [*o.covers, *rng.sample(extra, 60)]) for o in i.outcomes])
            for i in x.items
        ]
        weights = {e: 1000 * x.utility.weight(e) for e in x.universe}
        wide = ag.Instance(items, utility=ag.Coverage(weights), goal=1000 * x.Q)
        assert len(array_form(wide).worth) > 64
        agrees(wide)


@pytest.mark.parametrize("name", [name for name in EXPECTED if name.startswith("bench")])
def test_known_values_of_the_large_files(name):
    x = ag.load(REFERENCE / name)
    for rounds, value in {None: EXPECTED[name]["adaptive"], **EXPECTED[name]["threshold"]}.items():
        best = ag.solve(x, rounds and int(rounds))
        assert (best.cost, best.engine) == (Fraction(value), "kernel")
        assert ag.evaluate(x, best.policy) == best.cost


@meets(*GAPS)
def test_weights_past_a_machine_word():
    for x in COVERS:
        nudged = {e: x.utility.weight(e) + Fraction(k, 10**30) for k, e in enumerate(x.universe)}
        x = x.replace(utility=ag.Coverage(nudged))
        assert not array_form(x).linear
        agrees(x)
    merged = [ag.Item(f"X{i}", 1, [("1/2", [0, 1]), ("1/2", [2])]) for i in range(3)]
    weights = ag.Coverage({0: 10**30, 1: 10**30, 2: Fraction(1, 10**30)})
    agrees(ag.Instance(merged, utility=weights, goal=2 * 10**30, backstop=True))


def test_demands_past_a_machine_word_go_to_another_engine():
    x = ag.families.random(items=5, elements=2, demand=2)
    x = x.replace(utility=ag.Demands(dict.fromkeys(x.universe, 2 - Fraction(1, 10**30))))
    assert "62 bits" in Tables.obstacle(x, Question())
    with ag.many_solves():
        assert ag.solve(x, 2).cost == ag.solve(x, 2, engine="reference").cost
