import itertools
import operator
import random
from fractions import Fraction
from functools import cache

import definitions
import gaps
import numpy as np
import pytest
from known import REFERENCE

import adaptgap as ag
from adaptgap.runtime.numbers import common_denominator
from adaptgap.theory.costs import climbing, worst
from adaptgap.theory.costs.cone import Cone
from adaptgap.theory.costs.policies import Policies
from adaptgap.theory.lp.simplex import Row, Vertex, dot
from adaptgap.theory.solvers.search.graph import StateGraph

SIX = "random:items=6,outcomes=3,denominator=6,elements=5,seed=14"
HALF = Fraction(1, 2)


def undominated(vectors):
    kept = []
    for y in sorted(set(vectors), key=sum):
        if not any(all(map(operator.le, other, y)) for other in kept):
            kept.append(y)
    return kept


def usages(x, rounds):
    """The undominated policies, by playing every ordering and threshold in every world."""
    f, m = definitions.utility(x), len(x.items)
    worlds = definitions.worlds(x)
    subsets = [frozenset(A) for k in range(m + 1) for A in itertools.combinations(range(m), k)]
    values = {f(row, A) for _, row in worlds for A in subsets}

    def played(possible, used, r, order, threshold):
        usage, runs = [0] * m, []
        for p, row in possible:
            taken = used
            for i in order:
                usage[i] += p
                taken |= {i}
                if f(row, taken) >= threshold:
                    break
            runs.append(((p, row), taken))
        found = [tuple(usage)]
        for group in definitions.told_apart(runs):
            later = best(*group, r and r - 1)
            found = undominated(tuple(map(operator.add, y, z)) for y in found for z in later)
        return found

    @cache
    def best(possible, used, r):
        if f(possible[0][1], used) == x.Q:
            return [(0,) * m]
        unused = set(range(m)) - used
        if r is None:
            plans = [((i,), 0) for i in unused]
        else:
            plans = itertools.product(itertools.permutations(unused), values if r > 1 else [x.Q])
        return undominated(y for plan in plans for y in played(possible, used, r, *plan))

    return best(worlds, frozenset(), rounds)


def least(y, policies):
    """The least y·c over c ≥ 0, with z·c ≥ 1 for each of these z."""
    m, vertex = len(y), Vertex(y)
    rows = [Row(None, z, 1) for z in policies] + [Row(None, [i == k for i in range(m)], 0) for k in range(m)]
    while vertex.shortfall(row := max(rows, key=vertex.shortfall)) > 0:
        assert vertex.meet(row)
    return Fraction(dot(y, vertex.y), vertex.det)


def by_every_policy(x, rounds):
    """One LP for each adaptive policy, with a row for each policy of these rounds."""
    both = usages(x, None), usages(x, rounds)
    unit = common_denominator(Fraction(share) for some in both for y in some for share in y)
    adaptive, limited = ([[int(share * unit) for share in y] for y in some] for some in both)
    return 1 / min(least(y, limited) for y in adaptive)


def gap_at(x, costs, rounds):
    x = worst.at_costs(x, costs)
    return ag.solve(x, rounds).cost / ag.solve(x).cost if ag.solve(x).cost else 1


def coin_and_two(p):
    """The coin says which of two items is needed."""
    coin = ag.Item("coin", 7, [(p, [1]), (1 - p, [2])])
    return ag.Instance([coin, ag.Item("a", 0, [(1, [1])]), ag.Item("b", 0, [(1, [2])])])


def test_the_known_worst_gaps():
    coins = [ag.Item(name, 1, [(HALF, [1]), (HALF, [3])]) for name in "AB"]
    sure = [
        ag.Item(name, 1, [(1, covers)]) for name, covers in zip("CDE", ([2], [2, 3], [1, 2]), strict=True)
    ]
    assert ag.worst(ag.Instance(coins + sure), 2).ratio == Fraction(4, 3)
    assert ag.worst(ag.load(REFERENCE / "sensors.json")).ratio == Fraction(19, 13)
    assert [ag.worst(ag.families.example_4_1(n)).ratio for n in (3, 4)] == [2, Fraction(5, 2)]


@pytest.mark.parametrize("kind", ["", ",scenarios=7", ",demand=2"])
def test_it_is_the_largest_over_every_policy(kind):
    drawn = [ag.load(f"random:items=4,elements=3,density=1/2,seed={s}{kind}") for s in range(8)]
    ratios = [ag.worst(x).ratio for x in drawn]
    assert ratios == [by_every_policy(x, 1) for x in drawn]
    assert len(set(ratios)) > 3


@pytest.mark.parametrize(
    "source", [gaps.WITH_GAPS["independent"][2], *gaps.WITH_GAPS["correlated"][1:2]], ids=str
)
def test_two_rounds_are_the_largest_over_every_policy(source):
    x = gaps.variation(source, 0)
    ratios = [ag.worst(x, r).ratio for r in (1, 2)]
    assert ratios == [by_every_policy(x, r) for r in (1, 2)]
    assert ratios[1] > 1


def test_the_policies_laid_out_have_the_solver_s_optima():
    rng, with_gap = random.Random(0), set()
    for x in gaps.variations(1)[2:]:
        graph = StateGraph(x)
        unit = common_denominator(item.cost for item in x.items)
        own = [int(item.cost * unit) for item in x.items]
        for r in (None, 1, 2, 3):
            policies = Policies(graph, r)
            for costs in (own, [rng.randrange(4) for _ in own]):
                priced = worst.at_costs(x, costs)
                expected = ag.solve(priced, r).cost
                assert policies.optimum(costs) == dot(policies.cheapest(costs), costs)
                assert policies.optimum(costs) == expected * graph.start.scale
                with_gap |= {(r, x.independent)} if expected > ag.solve(priced).cost else set()
    assert with_gap >= {(1, True), (2, True), (3, True), (1, False), (2, False)}


@pytest.mark.parametrize("m", [2, 3, 4, 5])
def test_the_cone_loses_no_ray_under_degenerate_cuts(m):
    """The least of y·c over its rays with t = 1 is the value of an LP."""
    rng = random.Random(m)
    cone = Cone(m)
    rays, rows = list(cone.first_rays), []
    for _ in range(40):
        z = [1 + rng.randrange(3) if i == len(rows) % m else rng.randrange(4) for i in range(m)]
        rows.append(z)
        for ray in rays:
            if not ray.cut_off and dot(z, ray.costs) < ray.t:
                rays += cone.cut(z, ray)
        rays = [ray for ray in rays if not ray.cut_off]
        assert all(dot(z, ray.costs) >= ray.t for z in rows for ray in rays)
        assert len({(ray.costs, ray.t) for ray in rays}) == len(rays)
        for _ in range(5):
            y = [rng.randrange(30) for _ in range(m)]
            assert min(Fraction(dot(y, ray.costs), ray.t) for ray in rays if ray.t) == least(y, rows)


@pytest.mark.parametrize("p", [Fraction(1, 3), Fraction(1, 10**400)], ids=["1/3", "below floats"])
def test_extreme_probabilities_are_exact(p):
    x = coin_and_two(p)
    assert ag.worst(x).ratio == by_every_policy(x, 1) > 1


def test_instances_that_can_have_no_gap():
    sure = ag.Item("sure", 0, [(1, [1])])
    coins = ag.Instance([ag.Item("coin", 1, [(HALF, [1]), (HALF, [])], copies=7), sure])
    for x, r in [
        (ag.Instance([sure]), 1),
        (coins.replace(goal=0), 1),
        (coins, 1),
        (coin_and_two(HALF), 10**9),
    ]:
        found = ag.worst(x, r)
        assert (found.ratio, found.upper, {item.cost for item in found.witness.items}) == (1, 1, {1})


def test_copies_get_costs_of_their_own():
    found = ag.worst(ag.load("k-of-n:n=5,k=3,p=1/3,ones=1,zeros=1"))
    x = ag.from_dict(ag.to_dict(found.witness))
    assert ag.solve(x, 1).cost / ag.solve(x).cost == found.ratio > 1


def test_a_wrong_proposal_changes_no_answer(monkeypatch):
    x = ag.load(SIX)
    right = ag.worst(x).ratio
    search = worst.CostSearch(x, 1)
    search.lay_out()
    policies = [search.adaptive.cheapest([1, 2, 3, 4, 5, 6][k:] + [9] * k) for k in range(6)]
    solutions = list(map(search.worst_costs, policies))

    def wrong(y, cheapest):
        cheapest([1, 2, 3, 4, 5, 6])
        return np.ones(6), [0]

    monkeypatch.setattr(climbing, "propose", wrong)
    for y, costs in zip(policies, solutions, strict=True):
        again = search.worst_costs(y)
        assert [c * sum(again) for c in costs] == [c * sum(costs) for c in again]
        assert min(again) == 0
    assert ag.worst(x).ratio == right


def test_a_wrong_optimum_is_caught(monkeypatch):
    optimum = Policies.optimum
    monkeypatch.setattr(Policies, "optimum", lambda self, costs: optimum(self, costs) * 9 // 10)
    with pytest.raises(RuntimeError, match="disagree"):
        ag.worst(ag.load(REFERENCE / "sensors.json"))


@pytest.mark.parametrize("stop", [KeyboardInterrupt(), ag.LimitReached("time")], ids=repr)
def test_a_stopped_search_has_true_bounds(stop, monkeypatch):
    x = ag.families.random(items=6, outcomes=3, denominator=6, elements=5, seed=3)
    cut, bounds = Cone.cut, []
    right = ag.worst(x).ratio
    for most in (3, 33):

        def stopping(self, z, ray, most=most):
            if self.constraints > 6 + most:
                raise stop
            return cut(self, z, ray)

        monkeypatch.setattr(Cone, "cut", stopping)
        with pytest.raises(type(stop)):
            ag.worst(x)
        known = stop.partial
        assert gap_at(x, [item.cost for item in known.witness.items], 1) == known.ratio <= right < known.upper
        bounds.append(known.upper)
    assert bounds[0] > bounds[-1]


def test_the_command(cli, tmp_path):
    sensors, saved = REFERENCE / "sensors.json", tmp_path / "worst.json"
    result = cli("worst", sensors, "--json", "-o", saved).json
    assert (result["ratio"], result["upper"]) == ("19/13", "19/13")
    assert ag.from_dict(result["witness"]) == ag.load(saved)
    assert cli("solve", saved, "--rounds", 1, "--json").json["gaps"] == {"1": "19/13"}
    assert "no costs give a gap" in cli("worst", sensors, "--rounds", 3).out
    assert [cli("worst", sensors, "--rounds", r).status for r in ("0", "1,2", "x")] == [2, 2, 2]
    stopped = cli("worst", "random:items=14", "--rounds", 2, "--time-limit", 0.3, "--json")
    assert (stopped.status, stopped.json["partial"]) == (3, True)
    assert 1 <= Fraction(stopped.json["ratio"]) < Fraction(stopped.json["upper"])
