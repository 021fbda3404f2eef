"""The search, against the reference."""

import itertools
from fractions import Fraction

import pytest
from differential import meets, met
from gaps import gapped, note_gaps, variations
from hypothesis import given, settings
from hypothesis import strategies as st
from known import EXPECTED, REFERENCE, SMALL
from solving import solved
from symmetric import symmetric_instances, with_a_twin

import adaptgap as ag
from adaptgap.instances.spaces.strategies import instances
from adaptgap.theory.solvers.choice import engines_of
from adaptgap.theory.solvers.engine import Question
from adaptgap.theory.solvers.search import graph, optimum
from adaptgap.theory.solvers.search.engine import Search
from adaptgap.theory.solvers.search.knapsack import cheapest_sum, pareto

ENGINES = ["reference", "search"]


@pytest.fixture(params=["solved whole", "with cutoffs"])
def cutoffs(request, monkeypatch):
    """Small nodes are solved without cutoffs, so small instances would never meet them."""
    if request.param == "with cutoffs":
        monkeypatch.setattr(optimum, "FEW_ITEMS", 0)


def agreed(x, rounds=None, symmetry=False, **model):
    """The search's optimum, once the reference and its own policy have confirmed it."""
    found = ag.solve(x, rounds, engine="search", symmetry=symmetry, **model)
    assert found.cost == ag.solve(x, rounds, engine="reference", **model).cost
    assert found.cost == ag.evaluate(x, found.policy, rounds=rounds)
    return found.cost


@pytest.mark.parametrize("symmetry", [False, True])
@meets("OPT_1 > OPT", "OPT_2 > OPT", "OPT_3 > OPT")
def test_threshold_rounds(symmetry, cutoffs):
    for x in variations(2):
        note_gaps({r: agreed(x, r, symmetry) for r in (2, None, 1, 3)})


@meets("OPT_2 > OPT", "OPT_3 > OPT", "2 below threshold", "3 below threshold")
def test_stopping_rounds(cutoffs):
    for x in variations(1):
        optima = {r: agreed(x, r, model="stopping") for r in (2, 1, 3)}
        note_gaps({None: agreed(x), **optima})
        for r, cost in optima.items():
            met(f"{r} below threshold", cost < ag.solve(x, r, engine="search").cost)


@meets("OPT_2 > OPT", "OPT_3 > OPT", "above threshold")
def test_batches(cutoffs):
    for x in variations(1):
        optima = {r: agreed(x, r, model="batch") for r in (2, 1, 3)}
        note_gaps({None: agreed(x), **optima})
        met("above threshold", optima[2] > ag.solve(x, 2, engine="search").cost)


@meets("failure helps", "rounds help")
def test_batches_that_may_fail(cutoffs):
    for x, failure in zip(variations(1), itertools.cycle(["1/10", "1/100", "1/2", "1/4", "8/9"])):
        if len(list(x.realizations())) > 32:
            continue  # The reference's whole fronts would take seconds.
        optima = [agreed(x, r, model="batch", failure=failure) for r in (1, 2, 3)]
        met("failure helps", optima[1] < ag.solve(x, 2, model="batch").cost)
        met("rounds help", len(set(optima)) == 3)


@meets("a gap", "a free item", "correlated")
@settings(max_examples=30)
@given(x=instances() | instances(correlated=True))
def test_degenerate_instances(x, cutoffs):
    for r, model in itertools.product((1, 2, 3), ("threshold", "stopping", "batch")):
        met("a gap", agreed(x, r, model=model) > agreed(x))
    agreed(x, 2, model="batch", failure="1/4")
    met("a free item", any(item.cost == 0 for item in x.items))
    met("correlated", not x.independent)


@meets("OPT_1 > OPT", "OPT_2 > OPT", "nodes merged")
@settings(max_examples=40)
@given(symmetric_instances() | gapped().map(with_a_twin))
def test_symmetric_instances_or_nearly_so(x):
    note_gaps({r: agreed(x, r, symmetry=True) for r in (None, 1, 2)})
    folded = next(engine for engine in engines_of(x).values() if engine.symmetry).adaptive.graph
    met("nodes merged", any(folded.representative(node) is not node for node in list(folded._nodes.values())))


@pytest.mark.parametrize("model", ["stopping", "batch"])
@meets("OPT_2 > OPT")
@settings(max_examples=15)
@given(x=symmetric_instances() | gapped())
def test_symmetry_in_the_other_models(x, model):
    found = ag.solve(x, 2, model=model, symmetry=True)
    assert found.cost == ag.solve(x, 2, model=model, symmetry=False).cost == ag.evaluate(x, found.policy)
    note_gaps({None: ag.solve(x).cost, 2: found.cost})


@pytest.mark.parametrize("name", SMALL)
def test_known_values(name):
    x = ag.load(REFERENCE / name)
    for model in ("threshold", "stopping", "batch"):
        for r, value in EXPECTED[name].get(model, {}).items():
            assert solved(x, int(r), model=model, engine="search") == Fraction(value)


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("covers", [[], [1]])
def test_an_item_with_two_like_outcomes_is_a_coin(covers, engine):
    coin = ag.Item("coin", 1, [("1/4", covers), ("3/4", covers)])
    x = ag.Instance([coin, ag.Item("sure", 100, [(1, [1, 2])])])
    assert solved(x, 1, model="batch", failure="1/4", engine=engine) == 100
    assert solved(x, 2, model="batch", failure="1/4", engine=engine) == 76
    assert solved(x, 2, model="batch", failure="24/100", engine=engine) == 100


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("model", ["threshold", "stopping", "batch"])
def test_an_unchecked_infeasible_instance_is_refused(model, engine, cutoffs):
    coins = [ag.Item(f"X{i}", 9, [("1/20", [i % 2]), ("19/20", [])]) for i in range(4)]
    with pytest.raises(ag.InputError, match="infeasible"):
        ag.solve(ag.Instance(coins, check=False), 2, model=model, engine=engine)


def test_one_batch_must_take_every_singleton_unless_it_may_fail():
    x = ag.families.example_4_1(8)
    assert solved(x, 1, model="batch") == 8
    assert solved(x, 1, model="batch", failure="1/2") == 5
    with pytest.raises(ag.InputError, match="failure"):
        ag.solve(x, 1, model="batch", failure=1)


def test_one_batch_does_not_wait_for_opt():
    engine = Search(ag.load("random:items=16,elements=10,seed=3"))
    assert engine.cost(Question(1, "batch")) == 80
    assert len(engine.adaptive.graph._nodes) == 1


def test_items_that_finish_or_do_nothing_are_only_sorted():
    coins = [ag.Item(f"X{i}", i, [("1/9", [1]), ("8/9", [])]) for i in range(1, 60)]
    x = ag.Instance(coins[::-1], backstop=True)
    in_order = ag.evaluate(x, [*(coin.name for coin in coins), "backstop"])
    assert solved(x) == solved(x, 1) == solved(x, 2, model="stopping") == in_order


@pytest.mark.parametrize("model", ["threshold", "stopping", "batch"])
def test_a_search_broken_off_at_any_point_keeps_true_bounds_and_can_go_on(model, cutoffs, monkeypatch):
    engine, question = Search(ag.load(REFERENCE / "stopping-helps.json")), Question(2, model)
    expected = Fraction(EXPECTED["stopping-helps.json"][model]["2"])

    def checkpoint():
        if next(calls) == allowed:
            raise ag.LimitReached("for the test")

    monkeypatch.setattr(optimum, "checkpoint", checkpoint)
    monkeypatch.setattr(graph, "checkpoint", checkpoint)
    for allowed in itertools.count():  # noqa: B007
        calls = itertools.count()
        try:
            assert engine.cost(question) == expected
            break
        except ag.LimitReached:
            assert engine.bounds(question).lower <= expected <= engine.bounds(question).upper
    assert allowed > 5
    assert engine.bounds(question).lower == expected


@meets("a choice", "none")
@settings(max_examples=150)
@given(
    st.lists(st.lists(st.tuples(st.integers(0, 9), st.integers(0, 30)), min_size=1, max_size=4), max_size=5),
    st.integers(0, 30),
    st.integers(0, 6),
    st.integers(0, 100),
)
def test_the_knapsack_finds_the_cheapest_choice(options, budget, price, most):
    fronts = [pareto([(f, c, None) for f, c in pairs], 99) for pairs in options]
    totals = [(sum(f for f, _ in pick), sum(c for _, c in pick)) for pick in itertools.product(*options)]
    costs = {c for f, c in totals if f <= budget and c <= most}
    found = cheapest_sum((0, 0, None), fronts, budget, price, most)
    assert (found and found[1]) == min(costs, default=None)
    met("a choice", len(costs) > 2)
    met("none", not costs)
