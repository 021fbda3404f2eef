"""The staircase, from its costs to the certificate that greedy pays more than twice the optimum."""

import copy
import json
import random
from dataclasses import replace
from fractions import Fraction

import pytest

import adaptgap as ag
from adaptgap.checkers.certificates import verifier
from adaptgap.checkers.claims import bounding
from adaptgap.checkers.inequality import parse
from adaptgap.instances.families.hidden_staircase import greedy_over_rows

LARGE = "staircase:n=37,h=1/5"


@pytest.mark.parametrize(
    ("n", "greedy", "rows"), [(2, "16983/3500", "1999/500"), (3, "113331/17500", "2499/500")]
)
def test_small_values(n, greedy, rows):
    x = ag.families.staircase(n, "1/2")
    assert ag.run("greedy", x).cost == ag.run("greedy", x.expanded(), ties="best").cost == Fraction(greedy)
    assert ag.solve(x).cost == Fraction(rows)
    assert greedy_over_rows(n, Fraction(1, 2)) == Fraction(greedy) / Fraction(rows)


def test_one_ordering_refutes_a_bound_on_shuffled_items():
    x = ag.load(LARGE)
    names = random.Random(0).sample(range(75), 75)
    items = [replace(item, name=f"i{k}") for k, item in zip(names, x.items, strict=True)]
    x = x.replace(items=sorted(items, key=lambda item: item.name))
    (verdict,) = ag.check("greedy_best <= 2 * opt", on=x)
    assert verdict.verdict == "refuted"
    assert "bound" in verdict.scope
    assert 2 * verdict.ratio == greedy_over_rows(37, Fraction(1, 5)) > 2


@pytest.mark.parametrize(
    ("claim", "verdict"),
    [
        ("greedy <= 2 * opt", "undecided"),
        ("greedy <= 100 * opt(2)", "exhausted"),
        ("opt >= 1", "exhausted"),
        ("greedy / opt < 3/2", "refuted"),
        ("greedy <= (1 + ln(Q))^2 * opt", "refuted"),
        ("opt == opt(1)", "undecided"),
        ("1 / (opt - 12) <= 100", "undecided"),
        ("(opt - 12)^2 >= 1", "undecided"),
    ],
)
def test_bounds_decide_only_what_they_can(claim, verdict):
    assert ag.check(claim, on="staircase:n=12,h=1/3")[0].verdict == verdict


def test_what_bounds_decide_is_what_the_exact_values_say():
    rng = random.Random(0)
    seen = set()
    for seed in range(120):
        x = ag.families.random(items=5, elements=3, seed=seed)
        left = rng.choice(["opt", "opt(1) - opt", "sqrt(opt)", "greedy / opt", "min(opt, m)", "opt_batch(2)"])
        claim = f"{left} {rng.choice(['<=', '>', '=='])} {rng.choice(['1', '4', '2 * opt', 'opt^2 / 3'])}"
        holds = bounding.by_bounds(parse(claim), x).holds
        seen.add(holds)
        assert holds in (None, ag.check(claim, on=x)[0].verdict == "exhausted")
    assert seen == {True, False, None}


def test_what_needs_the_scenarios_is_refused_with_the_size(cli):
    result = cli("solve", LARGE)
    assert result.status == 2
    assert "75 items on 740 bits" in result.err


def test_the_record_and_its_certificate(cli, tmp_path):
    record = {record.name: record for record in ag.records()}["greedy-staircase"]
    assert cli("records", record.name, "--certificate", tmp_path / "proof.json").status == 0
    said = ag.verify(tmp_path / "proof.json").statement
    assert Fraction(said["greedy_best"]) / Fraction(said["adaptive_at_most"]) >= record.ratio > 2.1
    assert (tmp_path / "proof.json").stat().st_size < 2 * 10**6


def test_greedys_hunted_record_takes_a_few_kilobytes():
    assert len(json.dumps(ag.to_dict(ag.records()[0].witness))) < 5000


@pytest.fixture(scope="module")
def certificate():
    return ag.certify(ag.load("staircase:n=8,h=1/3"), claim="greedy_best <= 3/2 * opt").to_dict()


def first_column(data):
    return data["instance"]["items"][8]


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda data: data["proof"]["greedy"].reverse(), "not greedy's one best"),
        (lambda data: data["proof"]["greedy"].pop(), "may run out"),
        (lambda data: data["proof"]["ordering"].remove("sure"), "may run out"),
        (lambda data: data["proof"]["ordering"].insert(0, "row0"), "not an unused item"),
        (lambda data: data["proof"]["ordering"].reverse(), "ordering's cost is misstated"),
        (lambda data: data["statement"].update(greedy="99", greedy_best="99"), "greedy's cost is misstated"),
        (lambda data: data["statement"].update(greedy_best="99"), "greedy's cost is misstated"),
        (lambda data: data["statement"].update(refutes="greedy <= 2 * opt"), "do not refute"),
        (lambda data: data["statement"].update(refutes="opt <= 10"), "do not refute"),
        (lambda data: data["statement"].update(adaptive="1"), "no meaning"),
        (lambda data: first_column(data).update(covers=[2]), "Q is not 1"),
        (lambda data: first_column(data).update(covers=[]), "a hint"),
        (lambda data: data["instance"]["items"].append({**first_column(data), "name": "twin"}), "one best"),
        (lambda data: data["instance"]["bits"].update(r0c8="2"), "above 1"),
        (lambda data: data["instance"].update(utility={"kind": "coverage"}), "no meaning"),
    ],
)
def test_a_spoilt_certificate_is_invalid(certificate, spoil, words):
    assert verifier.verdict(json.dumps(certificate))[0]
    data = copy.deepcopy(certificate)
    spoil(data)
    valid, lines = verifier.verdict(json.dumps(data))
    assert not valid
    assert words in lines[0]


def test_the_figures_hold_the_exact_ratios(tmp_path):
    ag.figure("growth", "staircase:n=3,h=1/2", output=tmp_path / "growth.csv")
    assert f"3,1/2,{Fraction(113331, 17500) / Fraction(2499, 500)}," in (tmp_path / "growth.csv").read_text()
    ag.figure("staircase", "staircase:n=2,h=1/2", output=[tmp_path / "why.csv", tmp_path / "why.tikz"])
    assert "1,0,999/1000," in (tmp_path / "why.csv").read_text()
