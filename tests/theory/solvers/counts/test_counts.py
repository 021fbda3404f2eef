import random
from fractions import Fraction

import pytest
from differential import meets, met
from gaps import variations
from known import ROOT
from solving import solved

import adaptgap as ag
from adaptgap.instances.families.counting import bit
from adaptgap.theory.solvers.choice import estimates
from adaptgap.theory.solvers.counts import lattice
from adaptgap.theory.solvers.counts.engine import Counts
from adaptgap.theory.solvers.engine import Question, estimated_covers
from adaptgap.theory.solvers.solve import known_bounds

k_of_n = ag.families.k_of_n


def drawn(seed, most=5):
    """A few kinds under any utility, written out one by one, shuffled, and with outcomes in any order."""
    rng = random.Random(seed)
    style = ["any", "demands", "coverage", "function"][seed % 4]
    items = []
    while len(items) < most - 1:
        p = Fraction(rng.randint(1, 5), 6)
        if style in ("any", "demands"):
            effects = [{"adds": {row: rng.choice([1, 1, 2, "1/2"])}} for row in "ab"]
        else:
            effects = [{"covers": rng.sample(range(3), rng.randint(0, 2))} for _ in "ab"]
        outcomes = [ag.Outcome(p, **effects[0]), ag.Outcome(1 - p, **effects[1])]
        cost = rng.choice([0, 1, 1, 2, 3, "3/2"])
        for _ in range(rng.randint(1, 3)):
            items.append(ag.Item(f"x{len(items)}", cost, rng.sample(outcomes, 2)))
    items = rng.sample(items[: most - 1], most - 1)
    utility = {
        "any": ag.AnyDemand({"a": rng.randint(2, 3), "b": rng.choice([2, "5/2"])}),
        "demands": ag.Demands({"a": rng.randint(1, 2), "b": rng.choice([1, "3/2"])}),
        "coverage": ag.Coverage({0: rng.randint(0, 2)}),
        "function": lambda covered: min(len(covered), 2),
    }[style]
    x = ag.Instance(items, utility=utility, universe=range(3) if seed % 4 > 1 else None, backstop=True)
    items.append(ag.Item("all", rng.randint(2, 6), x.items[-1].outcomes))
    return x.replace(items=items, goal=x.Q * 3 / 4 if rng.random() < 0.2 else None)


def three_kinds(copies):
    n = 3 * copies
    kinds = [("a", 1, Fraction(1, 3)), ("b", 2, Fraction(1, 2)), ("c", 3, Fraction(4, 5))]
    utility = ag.AnyDemand({"ones": n // 2, "zeros": n - n // 2 + 1})
    return ag.Instance([bit(*kind, copies) for kind in kinds], utility=utility)


def chosen(x, rounds=None):
    seconds = estimates(x, Question(rounds), "auto", None)
    return min(seconds, key=seconds.get)


@meets("AnyDemand", "Demands", "Coverage", "Function", "a free item")
def test_the_engine_agrees_with_the_reference():
    for x in [*map(drawn, range(100)), *variations(2, ["independent"])]:
        opt, one = (ag.solve(x, r, engine="reference").cost for r in (None, 1))
        assert [solved(x, r, engine="counts") for r in (None, 1)] == [opt, one]
        alike = len(x.kinds) < len(x.items)
        met(type(x.utility).__name__, alike and one > opt)
        met("a free item", alike and one > opt and not all(item.cost for item in x.items))


@meets("threshold", "stopping", "batch", "stopping helps")
def test_the_search_loses_nothing_by_taking_copies_in_order():
    vote = ag.load(ROOT / "tests" / "data" / "format-2" / "vote.json")
    assert solved(vote, 2, engine="search") == ag.solve(vote, 2, engine="reference").cost
    for x in [vote, three_kinds(2), k_of_n(7, 4, "1/3", 1, 2, 2, 2), *(drawn(seed, 7) for seed in range(12))]:
        apart = x.replace()  # On this, the search is the one that is tested against the reference.
        vars(apart)["kinds"] = [(i,) for i in range(len(x.items))]
        costs = {}
        for model, r in [("threshold", 2), ("stopping", 2), ("batch", 1), ("batch", 2)]:
            options = {"model": model, "engine": "search", "symmetry": False}
            costs[model] = ag.solve(apart, r, **options).cost
            assert solved(x, r, **options) == costs[model]
            met(model, len(x.kinds) < len(x.items) and costs[model] > ag.solve(x).cost)
        assert solved(x, 2, symmetry=True) == costs["threshold"]
        met("stopping helps", costs["stopping"] < costs["threshold"])


def test_nielsen_rohwedder_and_schewior():
    def optima(m):
        x = k_of_n(2 * m + 4, m + 2, cost=0, ones=2, zeros=2)
        return ag.solve(x).cost, ag.solve(x, 1).cost

    assert optima(3) == (Fraction(91, 64), Fraction(133, 64))
    for m, gap in [(10, Fraction(27, 17)), (50, Fraction(127, 77))]:
        opt, one = optima(m)
        assert one / opt == gap


@pytest.mark.parametrize("t", [1, 2, 3, 10, 25])
def test_plank_and_schewior(t):
    x = k_of_n(2 * t + 1, ones=t, zeros=t)
    assert (solved(x), solved(x, 1)) == (t + 1, Fraction(3 * t + 2, 2))


def test_items_written_out_and_shuffled_are_counted_too():
    x = three_kinds(9)
    items = [ag.Item(f"x{i}", item.cost, item.outcomes[:: (-1) ** i]) for i, item in enumerate(x.items)]
    random.Random(1).shuffle(items)
    y = x.replace(items=items)
    assert chosen(y) is chosen(y, 1) is Counts
    assert [solved(y), solved(y, 1)] == [ag.solve(x).cost, ag.solve(x, 1).cost]
    assert ag.run("greedy", y, ties="worst").cost == ag.run("greedy", x, ties="worst").cost > ag.solve(x).cost


def test_sparse_totals_wait_for_no_compiler():
    rng = random.Random(0)
    outcomes = [ag.Outcome("1/2", adds={row: rng.randint(1, 150) for row in "rst"}) for _ in range(18)]
    items = [ag.Item(f"X{i}", 1 + i % 3, outcomes[2 * i : 2 * i + 2]) for i in range(9)]
    assert chosen(ag.Instance(items, utility=ag.Demands(dict.fromkeys("rst", 500)), backstop=True)) is Counts


def test_only_the_totals_of_distinct_items_are_counted():
    def covers(demand, amounts, copies=1):
        outcomes = [[ag.Outcome("1/2", adds={"r": a}), ag.Outcome("1/2", adds={"s": a})] for a in amounts]
        items = [ag.Item(str(i), 1, some, copies=copies) for i, some in enumerate(outcomes)]
        x = ag.Instance(items, utility=ag.Demands({"r": demand, "s": demand}), backstop=True)
        explored = lattice.Lattice(x)
        explored.explore()
        return estimated_covers(x) / len(explored.moves.numbers)

    powers = [3**k for k in range(6)]
    assert 1 <= covers(10**6, powers) <= 2.1
    assert 1 <= covers(1, [Fraction(a, 1000) for a in powers]) <= 2.1
    assert 1 <= covers(1000, [100, 200], copies=20) <= 2.1


class Tripwire:
    """Stands for `checkpoint`, and interrupts at a given call."""

    def __init__(self, calls):
        self.calls = calls

    def __call__(self):
        self.calls -= 1
        if self.calls == 0:
            raise KeyboardInterrupt


@meets("a lower bound on OPT", "a lower bound on OPT_1", "an upper bound")
def test_an_interrupt_leaves_true_bounds_and_work_that_can_go_on(monkeypatch):
    for x in [three_kinds(3), *map(drawn, range(8))]:
        questions = [Question(), Question(1), Question(2), Question(1, "batch")]
        costs = {q: ag.solve(x, q.rounds, model=q.model, engine="search").cost for q in questions}
        for calls in (1, 3, 8, 20, 50, 90, 170):
            engine = Counts(x)
            monkeypatch.setattr(lattice, "checkpoint", Tripwire(calls))
            try:
                engine.cost(Question())
            except KeyboardInterrupt:
                met("a lower bound on OPT", engine.bounds(Question()).lower > 0)
                met("a lower bound on OPT_1", engine.bounds(Question(1)).lower > costs[Question()])
                met("an upper bound", engine.bounds(Question()).upper < sum(item.cost for item in x.items))
            for question, cost in costs.items():
                assert engine.bounds(question).lower <= cost <= engine.bounds(question).upper
            monkeypatch.undo()
            assert [engine.cost(q) for q in questions[:2]] == [costs[q] for q in questions[:2]]


def test_bounds_before_any_work_are_true():
    for x in [*map(drawn, range(40)), k_of_n(5, p=1), k_of_n(5, 2, p=0)]:
        assert known_bounds(x, None).lower <= ag.solve(x).cost


@pytest.mark.filterwarnings("ignore::adaptgap.runtime.errors.Notice")
def test_a_time_limit_is_obeyed():
    with pytest.raises(ag.LimitReached) as stop, ag.limits(seconds=0.05):
        ag.solve(k_of_n(900, ones=100, zeros=100), engine="counts")
    assert 450 <= stop.value.partial.lower <= stop.value.partial.upper <= 900


def test_an_infeasible_instance_that_was_not_checked_is_refused():
    x = ag.Instance(k_of_n(4).items, utility=ag.AnyDemand({"ones": 3, "zeros": 3}), check=False)
    with pytest.raises(ag.InputError, match="infeasible"):
        ag.solve(x, engine="counts")
