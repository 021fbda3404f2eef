"""The engine whose subproblems instances share, against the reference."""

import itertools

import pytest
from differential import meets, met

import adaptgap as ag


def agrees(x):
    found = {r: ag.solve(x, r, engine="shared") for r in (None, 1, 2, 3)}
    for r, solution in found.items():
        assert solution.cost == ag.solve(x.replace(), r, engine="reference").cost
        assert solution.cost == ag.solve(x, r).cost == ag.evaluate(x, ag.solve(x, r).policy, rounds=r)
    met("OPT_1 > OPT_2", found[1].cost > found[2].cost)
    met("OPT_2 > OPT", found[2].cost > found[None].cost)
    met("OPT_1 > OPT_2 > OPT", found[1].cost > found[2].cost > found[None].cost)


@meets("OPT_1 > OPT_2", "OPT_2 > OPT", "OPT_1 > OPT_2 > OPT")
def test_on_records_and_random_instances():
    records = [
        record.witness for record in ag.records() if record.name.startswith("gap") and record.items <= 6
    ]
    for x in [x for x in records if len(x.universe) <= 6 and not x.utility.weights]:
        agrees(x)
    for seed in range(25):
        agrees(ag.families.random(items=5, elements=4, outcomes=3, seed=seed))


@meets("OPT_1 > OPT_2")
def test_on_free_useless_and_repeated_items():
    shape = ag.Shape(items=3, elements=3, costs=[0, "3/2"], backstop=True)
    for x in itertools.islice(shape, 0, None, shape.count() // 40):
        agrees(x)
    agrees(ag.families.example_4_1(4))


def test_it_says_its_name_and_takes_only_plain_covers():
    x = ag.families.example_4_1(3)
    assert ag.solve(x, 2).engine == "shared"
    for other in (x.replace(goal=2), x.replace(utility=ag.Coverage({1: 2})), ag.families.example_4_1(7)):
        assert ag.solve(other).engine != "shared"
    coin = ag.Instance([ag.Item("coin", 1, [("1/2", [1]), ("1/2", [])])], check=False)
    with pytest.raises(ag.InputError, match="infeasible"):
        ag.solve(coin)
