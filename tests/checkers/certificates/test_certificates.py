"""Certificates are complete on known instances, and none with a false statement is accepted."""

import ast
import copy
import json
import random
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import definitions
import pytest
from differential import meets, met
from gaps import gapped
from hypothesis import given, settings
from hypothesis import strategies as st
from known import EXPECTED, REFERENCE, SMALL

import adaptgap as ag
from adaptgap.checkers.certificates import prover, save_verifier, verifier
from adaptgap.instances.files import from_dict
from adaptgap.instances.spaces.strategies import instances
from adaptgap.theory.algorithms.adaptive_submodularity import violation

TINY = Fraction(1, 10**30)
ANY = instances() | instances(correlated=True) | gapped()


def certificate(name, rounds=(1, 2), **options):
    return ag.certify(ag.load(REFERENCE / f"{name}.json"), rounds, **options).to_dict()


def judged(data):
    valid, lines = verifier.verdict(json.dumps(data))
    return "valid" if valid else lines[0]


def moved(number, by):
    return str(Fraction(number) + by)


@pytest.mark.parametrize("name", [*SMALL, "bench-m12.json"])
def test_known_values_certify_and_verify(name):
    rounds, known = [1, 2, 3] if name in SMALL else [1], EXPECTED[name]
    found = ag.verify(ag.certify(ag.load(REFERENCE / name), rounds))
    assert found.valid, found.message
    assert found.statement["adaptive"] == known["adaptive"]
    assert found.statement["rounds"] == {str(r): known["threshold"][str(r)] for r in rounds}


@meets("a gap with two rounds")
@given(ANY)
def test_any_instance_certifies_with_its_greedy_costs(x):
    found = ag.verify(ag.certify(x, [1, 2, 50], claim="greedy + greedy_best < 0"))
    assert found.valid, found.message
    assert found.statement["rounds"]["2"] == str(definitions.opt_threshold(x, 2))
    assert found.statement["greedy"] == str(ag.algorithms.greedy(x, ties="worst").cost)
    assert found.statement["greedy_best"] == str(ag.algorithms.greedy(x, ties="best").cost)
    assert found.statement["adaptive_submodular"] == (violation(x) is None)
    met("a gap with two rounds", found.statement["gaps"]["2"] != "1")


def places(data):
    """Every pair (container, key) in the data."""
    for key in list(data) if isinstance(data, dict) else range(len(data)) if isinstance(data, list) else ():
        yield data, key
        yield from places(data[key])


def tamper(data, rng):
    inside, key = rng.choice(list(places(data[rng.choice(["statement", "instance", "instance", "proof"])])))
    value = inside[key]
    if isinstance(value, str) and value[:1].isdigit() and rng.random() < 0.8:
        inside[key] = moved(value, rng.choice([TINY, -TINY, 1, -1]))
    elif isinstance(value, list) and len(value) > 1 and rng.random() < 0.8:
        rng.shuffle(value)
    elif key == "outcomes" and isinstance(value, list) and "p" in value[0]:
        value.append({**value[0], "p": "0"})
    else:
        del inside[key]


@settings(max_examples=40)
@given(ANY, st.integers(0, 10**6))
def test_whatever_is_accepted_after_tampering_is_true(x, seed):

    rng, honest = random.Random(seed), ag.certify(x, [1, 2]).to_dict()
    for _ in range(25):
        data = copy.deepcopy(honest)
        tamper(data, rng)
        if judged(data) == "valid" and (data["instance"], data["statement"]) != (
            honest["instance"],
            honest["statement"],
        ):
            y = from_dict(data["instance"])
            assert Fraction(data["statement"]["adaptive"]) == definitions.opt(y)
            for r, value in data["statement"].get("rounds", {}).items():
                assert Fraction(value) == definitions.opt_threshold(y, int(r))


@given(ANY, st.sampled_from([TINY, -TINY]), st.sampled_from(["adaptive", "rounds", "gaps"]))
def test_a_stated_value_cannot_move(x, by, key):
    data = ag.certify(x, 2).to_dict()
    inside, key = (data["statement"], key) if key == "adaptive" else (data["statement"][key], "2")
    inside[key] = moved(inside[key], by)
    assert judged(data) != "valid"


@pytest.mark.parametrize("name", ["sensors", "demands", "scenarios"])
def test_every_potential_is_needed_and_none_can_rise(name):
    data = certificate(name, ())
    table = data["proof"]["potentials"]
    for state, value in list(table.items()):
        del table[state]
        assert judged(data) == f"state {state} has no potential"
        table[state] = moved(value, TINY)
        assert f"Bellman's inequality fails at state {state}," in judged(data)
        table[state] = value


def test_a_changed_cost_or_probability_is_caught():
    data = certificate("sensors")
    data["instance"]["items"][0]["cost"] = moved(2, -TINY)
    assert "Bellman" in judged(data)
    for ps, failure in [
        ((moved("1/4", TINY), moved("3/4", -TINY)), "is below the policy's cost"),
        ((moved("1/4", TINY), "3/4"), "do not sum to 1"),
        (("-1/4", "5/4"), "not a number"),
    ]:
        data = certificate("sensors")
        for outcome, p in zip(data["instance"]["items"][1]["outcomes"], ps, strict=True):
            outcome["p"] = p
        assert failure in judged(data)


def test_a_policy_cannot_take_an_extra_round():
    data = certificate("sensors")
    data["statement"] = {"adaptive": "163/40", "rounds": {"1": "163/40"}}
    data["proof"]["prefixes"] = {}
    data["proof"]["policies"]["1"] |= data["proof"]["policies"]["2"]
    assert "extra round" in judged(data)


@pytest.mark.parametrize(
    ("change", "failure"),
    [
        (lambda order: order[:-1], "runs out"),
        (lambda order: order[:1] + order, "spent item"),
        (lambda order: order[:2] + order[1:], "spent item"),
    ],
)
def test_an_ordering_is_long_enough_and_repeats_no_item(change, failure):
    data = certificate("sensors", 1)
    (plan,) = data["proof"]["policies"]["1"].values()
    plan["order"] = change(plan["order"])
    assert failure in judged(data)


@pytest.mark.parametrize("name", ["sensors", "useless-but-telling"])
def test_no_threshold_can_be_left_out(name):
    """One round's policy and table are sound for two rounds too, but only at the threshold Q."""
    data = certificate(name, 1)
    for part in (data["proof"]["policies"], data["proof"]["prefixes"], data["statement"]["rounds"]):
        part["2"] = part["1"]
    assert "lower bound on OPT_2" in judged(data)
    (tables,) = data["proof"]["prefixes"]["2"].values()
    for threshold in range(4):
        tables.setdefault(str(threshold), {"0": data["statement"]["rounds"]["1"]})
    assert "Bellman's inequality fails" in judged(data)


@meets("a second round that helps")
@given(ANY)
def test_a_worse_policy_cannot_be_passed_off_with_raised_tables(x):
    data = ag.certify(x, [1, 2]).to_dict()
    one, two = (Fraction(data["statement"]["rounds"][r]) for r in "12")
    data["statement"] = {"adaptive": data["statement"]["adaptive"], "rounds": {"2": str(one)}}
    proof = data["proof"]
    proof["policies"]["2"] = proof["policies"].get("1", {})
    for state in proof["policies"]["2"]:
        tables = proof["prefixes"].setdefault("2", {})
        model = verifier.Model(data["instance"])
        lifted = proof["prefixes"].get("1", {}).get(state, {}).get(str(x.Q), {})
        tables[state] = {str(threshold): lifted for threshold in model.thresholds(model.start, 2)}
    assert (judged(data) == "valid") == (one == two)
    met("a second round that helps", one > two)


@pytest.mark.parametrize(
    ("row", "value", "failure"),
    [(0, "1", "not monotone"), (15, "2", "not monotone"), (15, "4", "not submodular")],
)
def test_the_table_is_checked(row, value, failure):
    data = certificate("spanning-tree-table")
    data["instance"]["utility"]["values"][row]["value"] = value
    assert failure in judged(data)


def test_nothing_unproved_can_ride_along():
    honest = certificate("sensors")
    for extra in [
        {"model": "batch"},
        {"rounds": {"1 or 2": "173/40"}},
        {"rounds": {"3": "163/40"}, "gaps": {}},
        {"greedy": "1"},
        {"adaptive_submodular": "yes"},
        {"refutes": "opt <= opt(1)"},
        {"refutes": "opt(1) <= opt # and so P = NP"},
        {"refutes": "opt(1) <= opt <= 100"},
        {"refutes": "opt(1, proved=1) <= opt"},
        {"refutes": "greedy <= 1"},
        {"refutes": "9^9^9^9 <= 1"},
        {"refutes": "1e999999999 <= 1"},
        {"refutes": "exit(0) <= 1"},
    ]:
        assert judged({**honest, "statement": honest["statement"] | extra}) != "valid", extra
    assert "no meaning" in judged({**honest, "theorem": "all is well"})
    assert "format" in judged({**honest, "format": 4})
    twice = json.dumps(honest).replace('"adaptive": "163/40"', '"adaptive": "1", "adaptive": "163/40"')
    assert verifier.verdict(twice) == (False, ["an object gives one key twice"])


@pytest.mark.parametrize(
    ("claim", "false"),
    [
        ("opt(1) <= 5/4 * opt", True),
        ("opt(1) <= 9/4 * opt", False),
        ("opt(1) < 2.25 * opt", True),
        ("opt(m - 06) ≤ sqrt(Q - 2) · opt", True),
        ("opt < sqrt(Q - 2)", True),
        ("opt <= sqrt(2)^2", False),
        ("opt(1) <= opt * Q^(1/3)", True),
        ("opt(1) <= opt * Q^(1/2)", False),
        ("opt(1) >= H(Q) * opt", True),
        ("ln(opt) <= 0.693147180559945309417232121458176568", True),
        ("ln(opt) <= 0.693147180559945309417232121458176569", False),
        ("-opt^2 = max(-4, min(-5, ln(1)))", False),
        ("(1 - ln(Q))^3 >= 0", True),
        ("opt(1) <= e / (e - 1) * opt", True),
        ("opt(1) <= e * opt", False),
        ("opt(1) <= exp(0.8109) * opt", True),
        ("opt(1) <= exp(0.8110) * opt", False),
    ],
)
def test_an_inequality_is_certified_exactly_when_it_is_false(claim, false):
    x = ag.families.example_4_1(6)
    if false:
        assert "So this is false" in ag.verify(ag.certify(x, claim=claim)).message
    else:
        with pytest.raises(ag.InputError, match="cannot be certified as false"):
            ag.certify(x, claim=claim)


def test_the_false_greedy_bound():
    found = ag.verify(
        ag.certify(ag.load(REFERENCE / "greedy-four-items.json"), claim="greedy_best <= (1 + ln(Q))^2 * opt")
    )
    assert found.statement["adaptive_submodular"] is True
    assert found.statement["greedy_best"] == EXPECTED["greedy-four-items.json"]["greedy_best"]


def test_what_cannot_be_certified_is_said_in_advance(monkeypatch):
    x = ag.families.example_4_1(6)
    with pytest.raises(ag.InputError, match="uses lp"):
        ag.certify(x, claim="lp(1) <= opt")
    with pytest.raises(ag.LimitReached, match="more than 1,000,000 states"):
        ag.certify(ag.families.example_4_1(40))
    states = len(ag.certify(x).proof["potentials"])
    monkeypatch.setattr(prover, "MAX_ENTRIES", states)
    assert ag.verify(ag.certify(x))
    with pytest.raises(ag.LimitReached, match="states and prefixes"):
        ag.certify(x, 1)
    monkeypatch.setattr(prover, "MAX_ENTRIES", states - 1)
    with pytest.raises(ag.LimitReached, match="too large"):
        ag.certify(x)


def test_the_verifier_stands_alone(tmp_path):
    tree = ast.parse(Path(verifier.__file__).read_text(encoding="utf-8"))
    modules = {n.module for n in ast.walk(tree) if isinstance(n, ast.ImportFrom)}
    modules |= {alias.name for n in ast.walk(tree) if isinstance(n, ast.Import) for alias in n.names}
    assert {module.split(".")[0] for module in modules} <= sys.stdlib_module_names
    save_verifier(tmp_path / "check.py")
    data = certificate("scenarios")
    for stated, status, word in [("283/24", 0, "OPT = 283/24"), ("12", 1, "INVALID")]:
        data["statement"]["adaptive"] = stated
        (tmp_path / "c.json").write_text(json.dumps(data))
        command = [sys.executable, "-I", "-S", "check.py", "c.json"]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert (done.returncode, word in done.stdout) == (status, True)
