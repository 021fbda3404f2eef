"""Generators with parameters, through the commands."""

import csv
import json
from fractions import Fraction

import pytest
from gaps import variations
from known import REFERENCE

import adaptgap as ag
from adaptgap.checkers.certificates import verifier
from adaptgap.figures import kinds
from adaptgap.figures.drawings import Box, Words

SOURCE = """
import adaptgap as ag

@ag.algorithm
def in_turn(state, r: int):
    for k in range(1, r + 1):
        state = yield state.unused, state.instance.Q * k / r

@ag.algorithm
def wary(state, slack=0):
    while True:
        before = state.value
        state = yield state.unused[::-1], lambda later: later.value > before + slack

@ag.algorithm
def either(state):
    while True:
        state = yield {state.unused[0], state.unused[-1]}

@ag.algorithm
def tossed(state):
    yield {(state.unused, state.instance.Q): "1/2", (state.unused[::-1], state.instance.Q): "1/2"}

@ag.algorithm
def first_then_rest(state):
    state = yield state.unused[0]
    yield sorted(state.unused, key=state.gain, reverse=True), state.instance.Q
"""


@pytest.fixture
def mine(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.py").write_text(SOURCE)
    exec(SOURCE, {})
    return ["--with", "mine.py", "--json"]


def test_parameters_in_an_inequality(cli, mine):
    claims = [
        "opt(2) <= in_turn(2)",
        "opt(m - 1) <= in_turn_best(m - 1)",
        "wary(1/2) == wary",
        "in_turn(1) <= opt",
    ]
    found = cli("check", *claims, "--items", 3, "--elements", 2, "--jobs", 2, *mine)
    assert [claim["verdict"] for claim in found.json["claims"]] == ["exhausted"] * 3 + ["refuted"]
    for left, words in (
        ("in_turn", "no value is given for r"),
        ("in_turn(1, 2)", "takes the parameters r"),
        ("in_turn(1/2)", "not a whole number"),
        ("in_turn(opt)", "only numbers, m and Q"),
        ("either(2)", "takes no arguments"),
    ):
        found = cli("check", f"{left} <= opt", "--on", "example-4.1:n=2", *mine)
        assert found.status == 2 and words in found.err


def test_a_hunt_certifies_an_algorithm_as_a_policy(cli, mine):
    found = cli("hunt", "in_turn(2) <= opt", "--items", 3, "--episodes", 1, "--certificate", "c.json", *mine)
    assert found.status == 1
    assert cli("verify", "c.json", "--json").json["statement"]["algorithms"].keys() == {"in_turn(2)"}


@pytest.mark.parametrize("name", ["in_turn(m-1)", "wary(0.5)", "either", "either_best"])
def test_a_certificate_has_the_cost_of_the_algorithm(name, mine):
    for x in variations(1)[::3]:
        verification = ag.verify(ag.certify(x, claim=f"{name} < opt"))
        called = name.removesuffix("_best").replace("m-1", str(len(x.items) - 1))
        cost = ag.run(called, x, ties="best" if "best" in name else "worst").cost
        assert list(map(Fraction, verification.statement["algorithms"].values())) == [cost]


def test_a_false_policy_in_a_certificate_is_invalid(mine):
    x = ag.families.example_4_1(3)
    text = json.dumps(ag.certify(x, claim="in_turn(1) <= opt").to_dict())
    assert verifier.verdict(text)[0]
    for old, new, words in (
        ('"in_turn(1)": "3"', '"in_turn(1)": "4"', "not proved"),
        ('["X", [1, 2, 3]]', '["X", [0, 2, 3]]', "twice"),
        ('["X", [1, 2, 3]]', '["X", [1, 2, null]]', "short of the goal"),
        ('"in_turn(1)":', '"opt(1)":', "not a name"),
    ):
        valid, [told, *_] = verifier.verdict(text.replace(old, new))
        assert not valid and words in told
    with pytest.raises(ag.InputError, match="at random"):
        ag.certify(x, claim="tossed <= opt")


def test_a_failed_lemma_names_its_node():
    @ag.claim
    def cheap(x):
        return all(node.paid < 2 for node in ag.tree(x, ["X", "e1", "e2"]) if node.item)

    [verdict] = ag.check(cheap, on="example-4.1:n=2")
    assert (verdict.state["item"], list(verdict.state["outcomes"].items())) == ("e2", [("X", 1), ("e1", 0)])


def test_the_gap_figure_has_no_marker_at_too_few_rounds(cli, mine, tmp_path):
    names = "in_turn,first_then_rest,either,wary(1)"
    assert not cli("figure", "gap", "example-4.1:n=5", "--algorithms", names, "-o", "gap.csv", *mine).status
    rows = list(csv.DictReader((tmp_path / "gap.csv").read_text().splitlines()))
    at = {name: [row["rounds"] for row in rows if row["series"] == name] for name in names.split(",")}
    assert (at["in_turn"], at["first_then_rest"], at["wary(1)"]) == (["1", "2", "3"], ["2", "3"], ["3"])
    series = kinds.drawing(
        "gap", "example-4.1:n=5", rounds=1, algorithms="either,first_then_rest"
    ).picture.series
    assert [(s.look, s.xs[-1] == 2) for s in series[1:]] == [("steps", False), ("exact", True)]


def test_several_runs_make_a_table(cli, mine):
    x = REFERENCE / "sensors.json"
    runs = cli("run", "in_turn,either", "ggn", x, "--rounds", "1,2", "--ties", "worst", *mine).json["runs"]
    assert [(run["algorithm"], run.get("rounds")) for run in runs] == [
        *[("OPT", None), ("OPT_1", 1), ("OPT_2", 2)],
        *[("in_turn", 1), ("in_turn", 2), ("either", None), ("ggn", 1), ("ggn", 2)],
    ]
    assert runs[4]["cost"] == cli("run", "in_turn(2)", x, *mine).json["cost"]
    assert runs[5]["cost"] == cli("run", "either", x, "--ties", "worst", *mine).json["cost"]
    table = cli("run", "greedy,ggn", x, "--table", "markdown").out
    assert table.startswith("| algorithm | rounds | cost | decimal | over OPT |")
    assert cli("run", "greedy,ggn", x, "--distribution").status == 2


def test_the_policy_figure_marks_a_node_however_unlikely(cli, mine):
    def marked(x, **options):
        marks = kinds.drawing("policy", x, **options).picture.marks
        boxes = [mark for mark in marks if isinstance(mark, Box) and mark.fill == "amber"][
            :-1
        ]  # And the key.
        return [
            next(mark.text for mark in marks[marks.index(box) :] if isinstance(mark, Words)) for box in boxes
        ]

    x = ag.load(REFERENCE / "cover-m6.json")
    node = min((node for node in ag.tree(x, "greedy") if node.item), key=lambda node: node.p)
    assert marked(x, algorithms="greedy", mark=node, nodes=2) == [node.item]
    assert marked("example-4.1:n=3", mark="X=2") == ["e3"]
    assert marked("example-4.1:n=3", mark="X=2,e3=0") == ["{3}"]
    assert marked("example-4.1:n=3", rounds=1, mark="start") == ["round 1, until f ≥ 3"]
    assert marked("example-4.1:n=3") == []
    found = cli("figure", "policy", "example-4.1:n=3", "--mark", "X=2,e1=0", "-o", "p.tikz")
    assert found.status == 2 and 'it takes "e3"' in found.err
