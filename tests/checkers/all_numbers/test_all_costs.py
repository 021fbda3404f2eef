from fractions import Fraction

import pytest
from known import REFERENCE

import adaptgap as ag

SHAPE = ag.Shape(items=3, elements=2, costs="any")
SENSORS = REFERENCE / "sensors.json"


def gap(x, r=1):
    return ag.solve(x, r).cost / ag.solve(x).cost


@pytest.mark.parametrize(("elements", "classes", "with_gap"), [(2, 53, 11), (3, 437, 174)])
def test_the_known_censuses(elements, classes, with_gap):
    found = ag.census(ag.Shape(items=3, elements=elements, costs="any"))
    assert (found.classes, found.max_gap, found.with_gap) == (classes, {1: Fraction(3, 2)}, {1: with_gap})
    assert gap(found.witnesses[1]) == Fraction(3, 2)


def test_a_census_is_the_same_on_workers_and_when_resumed(cli, tmp_path):
    flags = ("census", "--items", 2, "--elements", 3, "--backstop", "--json")
    plain = cli(*flags, "--costs", "any").json
    shape = ag.Shape(**plain["shape"])
    assert (
        plain["with_gap"] == {"1": sum(ag.worst(x).ratio > 1 for x in shape)} != cli(*flags).json["with_gap"]
    )
    for _ in range(2):
        assert cli(*flags, "--costs", "any", "--jobs", 2, "--resume", tmp_path).json == plain
    assert cli(*flags, "--resume", tmp_path).status == 2
    assert "infinitely many" in cli(*flags[:-1], "--costs", "any").out
    assert "infinitely many" in ag.table(ag.census(shape))


@pytest.mark.parametrize(
    ("true", "twin"),
    [
        ("opt(1) <= 3/2 * opt", "opt(1) <= 1.4999 * opt"),
        ("2 * opt(1) <= 3 * opt", "2 * opt(1) < 3 * opt"),
        ("opt(1) <= m/2 * opt", "opt(1) <= Q/2 * opt"),
        ("opt * sqrt(3) > opt(m - 2)", "opt * sqrt(2) > opt(m - 2)"),
        ("opt(1) / opt <= 3/2", "opt(1) / opt < 3/2"),
    ],
)
def test_a_bound_holds_and_its_twin_fails(true, twin):
    held, failed = ag.check(true, twin, shape=SHAPE)
    assert (held.verdict, held.instances, failed.verdict) == ("exhausted", 53, "refuted")
    assert ("OPT is positive" in held.scope) == ("=" not in true or "/ opt" in true)
    assert ag.check(twin, on=failed.witness)[0].verdict == "refuted"
    assert gap(held.tightest) == Fraction(3, 2)


@pytest.mark.parametrize(
    "claim",
    [
        *("lp <= opt", "opt_batch(1) <= 2 * opt", "opt(1) <= max(opt, 1)", "sqrt(opt) <= opt", "lemma-4.2"),
        *("opt(1) / (opt + 1) <= 2", "opt^m <= 2", "(opt^3)^3 <= 2"),
        lambda x: True,
    ],
)
def test_other_claims_are_refused(claim):
    with pytest.raises(ag.InputError, match="cannot be checked at all costs"):
        ag.check(claim, shape=SHAPE)


def test_a_lower_bound_in_disguise_is_not_passed():
    assert ag.check("-1 * opt(1) <= -1.05 * opt", on=SENSORS)
    assert ag.check("-1 * opt(1) <= -1.05 * opt", on=SENSORS, costs="any")[0].verdict == "refuted"


def test_given_instances_and_samples(cli):
    claim = "opt(1) <= 7/5 * opt"
    assert cli("check", claim, "--on", SENSORS).status == 0
    result = cli("check", claim, "--on", SENSORS, "--costs", "any", "--json")
    assert result.status == 1
    assert gap(ag.from_dict(result.json["claims"][0]["witness"])) == Fraction(19, 13)
    assert ag.check("opt(1) <= m * opt", samples=5, costs="any")[0].verdict == "sampled"
    function = ag.load(SENSORS).replace(utility=len)
    assert gap(ag.check(claim, on=iter([function]), costs="any")[0].witness) == Fraction(19, 13)


def test_a_strict_bound_is_not_tested_where_opt_is_always_0():
    x = ag.load(SENSORS).replace(goal=0)
    verdicts = ag.check("opt(1) < 2 * opt", "opt(1) <= 2 * opt", on=x, costs="any")
    assert [v.verdict for v in verdicts] == ["undecided", "exhausted"]


def test_saved_results_at_fixed_costs_do_not_stand_for_all_costs(tmp_path):
    claim = "opt(1) <= 7/5 * opt"
    assert ag.check(claim, on=SENSORS, resume=tmp_path)[0]
    with pytest.warns(ag.Notice, match="afresh"):
        assert ag.check(claim, on=SENSORS, costs="any", resume=tmp_path)[0].verdict == "refuted"
