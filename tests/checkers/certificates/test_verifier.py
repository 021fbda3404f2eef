"""Each of the verifier's checks refuses something that no other check would."""

import ast
import json
from fractions import Fraction

import pytest
from known import REFERENCE

import adaptgap as ag
from adaptgap.checkers.certificates import verifier
from adaptgap.checkers.inequality import parser

FAILURES = (verifier.Invalid, *verifier.MALFORMED)
NEARLY_0 = "(sqrt(2)^2 - 2)"  # It is 0, and its interval has 0 inside.
SHAKY = f"(1e200 * {NEARLY_0})"  # It is 0 too, and its interval is wider than [-1, 1].


def instance(name):
    return json.loads(json.dumps(ag.to_dict(ag.load(REFERENCE / f"{name}.json"))))


def is_refuted(inequality):
    try:
        return verifier.refuted(inequality, {"opt(1)": Fraction(5)})
    except FAILURES:
        return False


@pytest.mark.parametrize("relation", ["<=", "<", ">=", ">", "=="])
@pytest.mark.parametrize("left", ["-2", "-1/2", "0", "1/2", "2"])
def test_each_relation_is_decided_on_both_sides_and_at_equality(left, relation):
    value = Fraction(left)
    holds = {"<=": value <= 0, "<": value < 0, ">=": value >= 0, ">": value > 0, "==": value == 0}
    assert is_refuted(f"{left} {relation} 0") == (not holds[relation])


@pytest.mark.parametrize(
    "true",
    [
        f"{NEARLY_0} == 0",
        f"{NEARLY_0} <= 0",
        f"{NEARLY_0} >= 0",
        f"{SHAKY}^2 <= 0",  # The ends of the interval do not bound a square from below.
        f"max(0, {NEARLY_0})^2 <= 0",
        "sqrt(2)^2 == 2",
        "sqrt(1/9) == 1/3",
        f"sqrt(max(4, 4 + {SHAKY})) <= 2",
        f"sqrt(min(4, max(1, 4 + {SHAKY}))) >= 2",  # Its lower end has an exact root.
        "4^(1/2) == 2",
        "(1/4)^(3/2) == 1/8",
        "H(0) == 0",
        "H(3) == 11/6",
        "ln(e) == 1",
        "exp(2) == e^2",
    ],
)
def test_no_true_inequality_is_refuted(true):
    assert not is_refuted(true)


@pytest.mark.parametrize(
    "false", ["H(0) > 0", "H(3) > 11/6", "sqrt(4) > 2", "(0 - sqrt(2))^2 > 3", "1/(0 - 2) > 0"]
)
def test_their_false_twins_are(false):
    assert is_refuted(false)


@pytest.mark.parametrize("name", sorted(parser.RESERVED))
def test_a_listed_policy_cannot_pass_for_a_built_in_quantity(name):
    forged = ag.certify(ag.load("example-4.1:n=1")).to_dict()

    def is_valid(key):
        forged["statement"]["algorithms"] = {key: "1"}
        forged["proof"]["algorithms"] = {key: [["e1", [None]]]}
        return verifier.verdict(json.dumps(forged))[0]

    assert is_valid("mine") and not is_valid(name)


@pytest.mark.parametrize(
    "side",
    [
        "opt(3/2)",
        "H(5/2)",
        "H(-1/2)",
        "H(-1)",
        "H(2, 3)",
        "H(100001)",
        f"1/{NEARLY_0}",
        f"1/(2 + {SHAKY})",
        f"1/({SHAKY} - 2)",
        f"{NEARLY_0}^-1",
        "2^200000.5",
        "(10^999)^999",
    ],
)
def test_a_side_with_no_sure_value_is_refused(side):
    source = side.replace("^", "**")
    with pytest.raises(FAILURES):
        verifier.enclose(ast.parse(source, mode="eval").body, source, {"opt(1)": Fraction(5)})


def repeat_a_row(data):
    rows = data["utility"]["values"]
    rows.append(rows[-1])


@pytest.mark.parametrize(
    ("name", "change", "failure"),
    [
        ("sensors", lambda x: x.update(format=3), "format"),
        ("sensors", lambda x: x["items"][0].update(name=x["items"][1]["name"]), "one name"),
        ("sensors", lambda x: x["items"][0]["outcomes"][0].update(covers="ab"), "not a list"),
        ("sensors", lambda x: x["items"][0]["outcomes"][0].update(covers=[1.5]), "not a list"),
        ("sensors", lambda x: x["items"][0]["outcomes"][0].update(adds={}), "no meaning"),
        ("sensors", lambda x: x.update(utility={"kind": "coverage", "demands": {}}), "no meaning"),
        ("sensors", lambda x: x.update(universe=[]), "outside the universe"),
        ("spanning-tree-table", lambda x: x["utility"]["values"].pop(), "each subset once"),
        ("spanning-tree-table", repeat_a_row, "each subset once"),
        ("scenarios", lambda x: x["scenarios"][0]["outcomes"].update(nobody="a"), "unknown"),
        ("scenarios", lambda x: x["scenarios"][0].update(p="0"), "do not sum to 1"),
        ("scenarios", lambda x: x["scenarios"][0].update(p="1"), "do not sum to 1"),
        (
            "scenarios",
            lambda x: x["items"][0]["outcomes"].append(x["items"][0]["outcomes"][0]),
            "a name each",
        ),
    ],
)
def test_a_faulty_instance_is_refused(name, change, failure):
    data = instance(name)
    change(data)
    with pytest.raises(verifier.Invalid, match=failure):
        verifier.Model(data)


def test_an_outcome_that_cannot_happen_is_no_counterexample():
    """Only the impossible outcome would leave the instance short of its goal."""
    outcomes = [{"p": "1", "covers": [1]}, {"p": "0", "covers": []}]
    x = ag.from_dict({"items": [{"name": "sure", "cost": "2", "outcomes": outcomes}]})
    data = ag.certify(x).to_dict()
    data["instance"]["items"][0]["outcomes"] = outcomes
    assert verifier.verdict(json.dumps(data))[0]


def test_the_verdict_says_all_that_was_proved_and_no_more():
    data = ag.certify(ag.families.example_4_1(3), claim="opt(1) <= greedy").to_dict()
    assert verifier.verdict(json.dumps(data))[1][1:] == [
        "OPT = 2",
        "OPT_1 (threshold rounds) = 3",
        "OPT_1 / OPT = 3/2",
        "greedy = 2",
        "It is adaptive submodular.",
        "So this is false: opt(1) <= greedy",
    ]
    data["statement"] = {"adaptive": "2", "rounds": {"+1": "3"}}
    assert "not a number of rounds" in verifier.verdict(json.dumps(data))[1][0]


def test_a_key_cannot_be_given_twice():
    twice = ag.certify(ag.families.example_4_1(2)).to_dict()
    text = json.dumps(twice).replace('"format": 1', '"format": 2, "format": 1', 1)
    assert verifier.verdict(text) == (False, ["an object gives one key twice"])


def sure_items(*covers, **rest):
    items = [{"name": f"i{k}", "cost": 1, "outcomes": [{"covers": some}]} for k, some in enumerate(covers)]
    return {"items": items, **rest}


@pytest.mark.parametrize(
    ("spellings", "valid"), [(["e\u0301", "\u00e9"], False), ([1, "1"], False), (["x2", "x²"], True)]
)
def test_it_counts_elements_as_the_readers_do(cli, tmp_path, spellings, valid):
    certificate = ag.certify(ag.from_dict(sure_items(["a"], ["b"]))).to_dict()
    certificate["instance"] = sure_items(*([e] for e in spellings))
    assert ag.solve(ag.from_dict(certificate["instance"])).cost == (2 if valid else 1)
    (tmp_path / "c.json").write_text(json.dumps(certificate))
    assert cli("verify", tmp_path / "c.json", "--json").json["valid"] is valid


def test_weights_and_names_are_read_as_the_readers_do():
    data = sure_items(["\u00e9"], utility={"kind": "coverage", "weights": {"e\u0301": 3}})
    assert verifier.Model(data).Q == ag.from_dict(data).Q == 3
    data["utility"]["weights"]["\u00e9"] = 2
    with pytest.raises(verifier.Invalid, match="two amounts"):
        verifier.Model(data)
    hint = {"name": "a", "cost": 1, "outcomes": [{"name": name, "covers": [1]} for name in (1, "1")]}
    scenarios = [{"p": "1/2", "outcomes": {"a": name}} for name in (1, "1")]
    with pytest.raises(verifier.Invalid, match="need a name each"):
        verifier.Model({"items": [hint], "scenarios": scenarios})
