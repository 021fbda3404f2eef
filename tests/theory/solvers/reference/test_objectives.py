"""The worst case, a moment and a budget, against brute force and from the command line."""

import json
from fractions import Fraction

import definitions
import pytest
from differential import meets, met
from gaps import variations
from known import REFERENCE

import adaptgap as ag
from adaptgap.theory.solvers.solve import known_bounds

SENSORS = REFERENCE / "sensors.json"
QUESTIONS = [
    (None, "adaptive"),
    *((r, model) for r in (1, 2) for model in ("threshold", "stopping", "batch")),
]
COINS = {"items": [{"name": name, "outcomes": [{"p": "1/2", "covers": [1]}, {"p": "1/2"}]} for name in "abc"]}


def pointers():
    """a tells which of b and c tells which of d and e succeeds."""
    hints = [
        ag.Item(name, cost, [ag.Outcome(None, name=o) for o in "01-"])
        for name, cost in zip("abc", (1, 3, 3), strict=True)
    ]
    ends = [ag.Item(name, 10, [ag.Outcome(None, [1], name="1"), ag.Outcome(None, name="0")]) for name in "de"]
    rows = [dict(zip("abcde", row, strict=True)) for row in ("00-10", "01-01", "1-010", "1-101")]
    return ag.Instance(hints + ends, scenarios=[ag.Scenario("1/4", row) for row in rows])


def small():
    found = [x for x in variations(1) if len(definitions.worlds(x)) <= 12 and len(x.items) <= 5]
    named = [SENSORS, REFERENCE / "useless-but-telling.json", "random:items=5,elements=4,seed=27,scenarios=8"]
    return [*map(ag.load, named), pointers(), *found[::3]]


@pytest.mark.parametrize(
    ("objective", "loss", "total"),
    [("worst-case", lambda p, paid: paid, max), ("moment:3", lambda p, paid: p * paid**3, sum)],
)
def test_objectives_on_the_cost_are_the_definitions(objective, loss, total):
    @meets("a gap at 1", "a gap at 2", "not the policy of least mean", "stopping helps", "correlated")
    def compare():
        for x in small():
            optima = {}
            for r, model in QUESTIONS:
                terms = {"model": model} if r else {}
                found = ag.solve(x, r, objective=objective, **terms)
                optima[r, model] = definitions.opt_of_runs(x, r, model, loss, total)
                assert found.cost == optima[r, model]
                assert found.cost == ag.evaluate(x, found.policy, rounds=r, objective=objective)
                assert found.cost == total(loss(p, paid) for paid, p in ag.distribution(x, found).items())
                other = ag.evaluate(x, ag.solve(x, r, **terms).policy, objective=objective)
                met("not the policy of least mean", other > found.cost)
                met(f"a gap at {r}", model == "threshold" and found.cost > optima[None, "adaptive"])
            met("stopping helps", optima[2, "stopping"] < optima[2, "threshold"])
            met("correlated", not x.independent)

    compare()


@meets("a gap at 1", "a gap at 2", "infeasible", "correlated")
def test_a_budget_is_the_definition():
    copies = ag.Instance(
        [
            ag.Item("c", 1, [("1/3", [1]), ("2/3", [2])], copies=3),
            ag.Item("d", 0, [("1/2", [2, 3]), ("1/2", [])]),
        ],
        must_cover=False,
    )
    for x in [*small(), copies]:
        everything = sum(item.cost for item in x.items)
        for budget in (0, everything / 3, everything * 3 / 5):
            optima = {r: ag.solve(x, r, budget=budget) for r in (None, 1, 2)}
            for r, found in optima.items():
                assert found.value == definitions.value(x, budget, r)
                assert found.value == ag.evaluate(x, found.policy, rounds=r, budget=budget)
                law = ag.distribution(x, found)
                assert max(law) <= budget and law.mean == found.cost
                assert found.value == sum(n.p * n.state.value for n in ag.tree(x, found) if n.item is None)
                met(f"a gap at {r}", found.value < optima[None].value)
        met("infeasible", not x.must_cover)
        met("correlated", not x.independent)


@pytest.mark.parametrize(
    ("source", "flags", "optima", "gap"),
    [
        (SENSORS, ["--objective", "worst-case"], ["9/2", "13/2", "9/2"], "13/9"),
        (SENSORS, ["--budget", 4], ["57/20", "11/4", "57/20"], "57/55"),
        ("example-4.1:n=4", ["--budget", 2], ["4", "13/4", "4"], "16/13"),
        # X and then the missing singleton. In one round, the cost is uniform on 2, 3, 4 or is 3.
        ("example-4.1:n=3", ["--objective", "moment:2"], ["4", "9", "4"], "9/4"),
    ],
)
def test_solve_evaluate_and_the_figure_agree(cli, tmp_path, source, flags, optima, gap):
    found = cli("solve", source, "--rounds", "all", *flags, "--policy", tmp_path / "p.json", "--json").json
    assert [found["adaptive"], *found["rounds"].values()] == optima and found["gaps"] == {"1": gap, "2": "1"}
    played = cli("evaluate", source, "--policy", tmp_path / "p.json", *flags, "--json").json
    assert played.get("value", played["cost"]) == optima[-1]
    assert cli("figure", "gap", source, *flags, "-o", tmp_path / "gap.csv").status == 0
    assert f",1,exact,{optima[1]},{optima[0]},{gap}," in (tmp_path / "gap.csv").read_text()
    assert "The objective is" in cli("solve", source, *flags, "--table", "latex").out


def test_the_figure_judges_an_algorithm_by_the_objective(cli, tmp_path):
    cli(
        "figure",
        "gap",
        SENSORS,
        "--objective",
        "worst-case",
        "--algorithms",
        "greedy",
        "-o",
        tmp_path / "g.csv",
    )
    worst = max(ag.distribution(ag.load(SENSORS), "greedy"))
    assert f"greedy,1,exact,{worst},9/2," in (tmp_path / "g.csv").read_text()


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--budget", 2, "--certificate", "c.json"], "--certificate"),
        (["--objective", "worst-case", "--rounds", 1, "--model", "batch", "--failure", "1/2"], "--failure"),
        (["--objective", "moment:2", "--engine", "kernel"], "--engine"),
        (["--budget", 2, "--objective", "worst-case"], "--budget"),
        (["--budget", 2, "--rounds", 1, "--model", "threshold"], "--model"),
        (["--objective", "moment:1.5"], "whole number"),
        (["--objective", "median"], "worst-case"),
        (["--budget", -1], "--budget"),
    ],
)
def test_what_an_objective_does_not_support_is_refused(cli, flags, words):
    found = cli("solve", SENSORS, *flags)
    assert found.status == 2 and words in found.err


def test_a_budget_admits_an_instance_that_may_miss_its_goal(cli, tmp_path):
    file, policy = tmp_path / "coins.json", tmp_path / "policy.json"
    file.write_text(json.dumps(COINS))
    assert "must_cover" in cli("solve", file).err
    assert cli("solve", file, "--budget", 2, "--policy", policy, "--json").json["adaptive"] == "3/4"
    assert cli("check", "value(2) == 3/4", "--on", file).status == 0
    assert "infeasible" in cli("check", "value(2) <= opt", "--on", file).err
    played = cli("evaluate", file, "--policy", policy, "--json").json
    assert (played["cost"], played["value"]) == ("3/2", "3/4")
    assert "more than the budget 1" in cli("evaluate", file, "--policy", policy, "--budget", 1).err
    assert cli("evaluate", file, "--order", "a,b,c", "--budget", 3, "--json").json["value"] == "7/8"
    assert "infeasible" in cli("evaluate", file, "--order", "a,b,c").err


def test_what_needs_the_goal_refuses_such_an_instance(cli, tmp_path):
    file, symbolic, mine = tmp_path / "coins.json", tmp_path / "symbolic.json", tmp_path / "mine.py"
    file.write_text(json.dumps(COINS | {"must_cover": False}))
    items = [item | {"cost": "c"} for item in COINS["items"]]
    symbolic.write_text(json.dumps(COINS | {"must_cover": False, "items": items}))
    mine.write_text("import adaptgap as ag\n@ag.algorithm\ndef first(state): return state.unused[0]")
    for words in (
        ["formula", symbolic],
        ["export", file, "--to", "prism"],
        ["check", "first >= 0", "--on", file, "--with", mine],
    ):
        found = cli(*words)
        assert found.status == 2 and "the instance is infeasible" in found.err


def test_each_number_of_a_budgets_policy_has_its_own_label(cli, tmp_path):
    file, policy = tmp_path / "coins.json", tmp_path / "policy.json"
    file.write_text(json.dumps(COINS))
    cli("solve", file, "--budget", 2, "--policy", policy)
    cost, value = cli("evaluate", file, "--policy", policy, "--objective", "worst-case").out.splitlines()
    assert (cost, value) == ("cost = 2 (the largest cost of any realization)", "value = 3/4 = 0.75")
    assert cli("figure", "policy", file, "--policy", policy, "-o", tmp_path / "policy.csv").status == 0


@pytest.mark.parametrize("ending", ["json", "toml"])
def test_such_an_instance_is_saved_and_has_no_opt(cli, tmp_path, ending):
    x = ag.from_dict(COINS, must_cover=False)
    file = tmp_path / f"coins.{ending}"
    ag.save(x, file)
    assert ag.load(file) == x and not ag.load(file).must_cover
    for words in (
        ["solve"],
        ["solve", "--objective", "worst-case"],
        ["run", "ggn", "--variant", "sampled"],
        ["worst"],
    ):
        found = cli(*words, file)
        assert found.status == 2 and "infeasible" in found.err
    assert ag.solve(x.replace(backstop=True)).cost == Fraction(9, 4)
    with pytest.raises(ag.InputError, match="must_cover"):
        ag.save(x, tmp_path / "coins.csv")


def test_one_objective_gives_no_bound_on_another():
    x = ag.load(SENSORS)
    ag.solve(x, objective="moment:3"), ag.solve(x, budget=1)
    for terms in ({}, {"objective": "moment:3"}, {"objective": "worst-case"}, {"budget": 4}):
        lower, upper = known_bounds(x, 1, **terms)
        assert lower <= ag.solve(x.replace(), 1, **terms).optimum <= upper


def test_a_limit_gives_bounds(cli):
    found = cli("solve", "random:items=30,elements=12", "--budget", 1000, "--time-limit", 0.2, "--json")
    assert found.status == 3 and found.json["bounds"]["adaptive"] == {"lower": "0", "upper": "12"}


def test_inequalities_name_them(cli):
    true = ["opt_worst == 9/2", "opt_worst(1) == 13/2", "value(m) == 57/20", "value(4, 1) == 11/4"]
    true += ["opt_moment(1, 1) == opt(1)", "opt_moment(2) == 277/16"]
    assert cli("check", *true, "--on", SENSORS).status == 0
    [false] = cli("check", "value(2) <= value(2, 1)", "--items", 3, "--elements", 3, "--json").json["claims"]
    x = ag.from_dict(false["witness"])
    assert definitions.value(x, 2, None) > definitions.value(x, 2, 1)
    for bad in ("value(-1)", "opt_moment(1/2)", "value(2, 0)", "value", "value(sqrt(2))", "value(opt)"):
        assert cli("check", f"{bad} <= 1", "--on", SENSORS).status == 2


def test_a_users_own_value_comes_first():
    @ag.quantity
    def value(x):
        return 7

    assert ag.check("value == 7", on=SENSORS)[0].verdict == "exhausted"


def test_a_hunt_stays_in_a_space_that_may_miss_its_goal():
    @ag.space
    def risky(draw):
        laws = [[("1/2", draw.subset([1, 2, 3])), ("1/2", [])] for _ in range(draw.integer(3, 4))]
        return ag.Instance([ag.Item(f"X{i}", 1, law) for i, law in enumerate(laws)], must_cover=False)

    found = ag.hunt("value(2) <= value(2, 1)", space=risky, episodes=1, shrink_seconds=1)
    assert found.refuted and not found.smallest.must_cover
    assert definitions.value(found.smallest, 2, None) > definitions.value(found.smallest, 2, 1)
    again = ag.hunt("value(2) <= value(2, 1)", start=found.witness, episodes=1, shrink_seconds=0)
    assert ag.from_dict(ag.to_dict(again.witness)) == again.witness
    assert ag.hunt("opt_worst(1) <= opt_worst", items=3, episodes=1, shrink_seconds=0).refuted


def test_a_feasible_instance_is_certified_whatever_it_admits():
    assert ag.verify(ag.certify(ag.load(SENSORS, must_cover=False), [1])).valid
