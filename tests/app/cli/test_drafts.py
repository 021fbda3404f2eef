"""A user's whole draft, and the guards around its claims, from the command line."""

import dataclasses
import json
from fractions import Fraction
from pathlib import Path

import pytest
from known import ROOT
from typesetting import in_document, needs_latex

import adaptgap as ag
from adaptgap.checkers.proofs.lemmas import LIBRARY
from adaptgap.reporting.typesetting import typeset
from adaptgap.theory.algorithms import selection

HEAD = """
import math
from fractions import Fraction
import adaptgap as ag
from adaptgap import symbolic
f = symbolic.function()
S, T = symbolic.sets("S", "T")
SMALL = ag.Shape(items=2, elements=2)
"""
TRUE_LEMMA = """
@symbolic.lemma(f(S) <= f(S | T))
def lemma_1(p):
    return p.use("monotone", f=f, S=S, T=S | T)
"""
FALSE_LEMMA = TRUE_LEMMA.replace("f(S) <= f(S | T)", "f(S | T) <= f(S)")


@pytest.fixture
def draft(cli, tmp_path):
    """Write the file, and give the status and each (id, verdict) of a command on it."""

    def run(text, *arguments, command="check"):
        file = tmp_path / "paper.py"
        file.write_text(HEAD + text, encoding="utf-8")
        return cli(command, file, *arguments, "--json")

    return run


def verdicts(result):
    return [(entry["id"], entry["verdict"]) for entry in result.json["claims"]]


@pytest.mark.parametrize(
    ("expect", "statuses"),
    [(None, [1, 0, 0, 3]), ("true", [1, 0, 3, 3]), ("open", [1, 0, 3, 3]), ("false", [0, 1, 3, 3])],
)
def test_the_status_follows_what_was_expected(draft, expect, statuses):
    answers = ["False", "True", "ag.assume(False)", "ag.Judgement(True, None)"]
    texts = [f"ag.claim(lambda x: {answer}, on=SMALL, expect={expect!r})" for answer in answers]
    assert [draft(text).status for text in texts] == statuses


def test_an_expectation_is_of_both_default_sweeps_together(draft):
    assert draft('ag.claim("opt <= opt(1)", given="m >= 4", expect="true")').status == 0
    assert draft('ag.claim("m <= 3", expect="false")').status == 0
    assert draft('ag.claim("m <= 9", given="m >= 4", expect="false")').status == 1


def test_a_claim_carries_its_instances_and_named_ones_replace_them(draft, tmp_path):
    ag.save(ag.families.example_4_1(4), tmp_path / "beside.json")
    text = 'ag.claim("opt(1) <= 2 * opt", id="main", on=[SMALL, "example-4.1:n=5", "beside.json"])'
    [own] = draft(text).json["claims"]
    assert (own["id"], own["verdict"], own["instances"], own["ratio"]) == ("main", "exhausted", 12, "1")
    assert "example-4.1:n=5, beside.json" in own["scope"]
    assert draft(text, "--jobs", 2).json["claims"] == [own]
    assert verdicts(draft(text, "--on", "example-4.1:n=6")) == [("main", "refuted")]
    assert draft(text.replace("beside", "missing")).status == 2


def test_other_kinds_of_own_instances(draft):
    result = draft("""
example = ag.families.example_4_1
@ag.space
def sizes(draw):
    return example(draw.integer(2, 3))
ag.claim("opt == 2", id="generator", on=(example(n) for n in (2, 3)))
ag.claim("opt <= 2", id="space", on=[SMALL, sizes])
ag.claim("opt(1) <= 5/4 * opt", id="costs", on=ag.Shape(items=3, elements=2, costs="any"), expect="false")
ag.claim(lambda n: (example(n), (n, 3)), id="cases", on=ag.Cases("n = 2 to 4", range(2, 5)), expect="false")
ag.claim(lambda n: {"n": n}, id="figures", on=ag.Cases("n = 2", [2]), measures=True)
""")
    assert [v for _, v in verdicts(result)] == ["exhausted", "sampled", "refuted", "refuted", "measured"]
    assert result.status == 0 and ag.from_dict(result.json["claims"][3]["witness"]).Q == 4


def test_an_edit_to_a_claims_own_instances_is_seen_by_resume(draft, tmp_path):
    text = 'ag.claim("Q <= 3", on=[SMALL, ag.Listed("some", lambda: [ag.families.example_4_1(%d)])])'
    assert [draft(text % n, "--resume", tmp_path / "saved").status for n in (3, 4)] == [0, 1]


@pytest.mark.parametrize("options", ["expect=False", "expected='true'", "on=[]", "on=3", "id=1"])
def test_a_wrong_option_gets_one_message(draft, options):
    result = draft(f'ag.claim("opt <= opt(1)", {options})')
    assert result.status == 2 and "Traceback" not in result.err


def test_a_users_id_hides_the_catalogues_and_a_hunt_ignores_what_is_expected(cli, draft, tmp_path):
    text = 'ag.claim("opt(1) <= opt", id="lemma-4.2", on="example-4.1:n=3", expect="false")' + TRUE_LEMMA
    assert draft(text, "--items", 3, "--episodes", 1, command="hunt").status == 1
    result = cli("check", "lemma-4.2", "--with", tmp_path / "paper.py", "--json")
    assert (result.status, verdicts(result)) == (0, [("lemma-4.2", "refuted")])


def test_a_draft_that_uses_the_catalogue_does_not_take_over_its_claims(draft):
    assert verdicts(draft('assert not ag.check("greedy-log")' + TRUE_LEMMA)) == [("lemma_1", "proved")]


def test_every_lemma_is_checked_even_if_a_later_one_takes_its_name(draft, tmp_path):
    flags = ["--items", 2, "--elements", 2, "--jobs", 2, "--resume", tmp_path / "saved", "--explain"]
    result = draft(FALSE_LEMMA + TRUE_LEMMA, *flags)
    assert (result.status, verdicts(result)) == (1, [("lemma_1", "refuted"), ("lemma_1", "proved")])
    assert "Shows" in result.json["claims"][1]["proof"]
    assert draft(FALSE_LEMMA + 'ag.claim(lemma_1, expect="false")').status == 0


def test_an_error_in_a_proof_names_its_line(draft):
    result = draft(TRUE_LEMMA.replace("p.use", "p.ues"))
    assert result.status == 2 and 'lemma "lemma_1", line 12' in result.err


def test_a_proof_with_its_steps_deleted_exits_3(cli, monkeypatch):
    monkeypatch.setitem(LIBRARY, "fact-2.1", dataclasses.replace(LIBRARY["fact-2.1"], argue=lambda p: []))
    result = cli("check", "fact-2.1", "--json")
    assert (result.status, verdicts(result)) == (3, [("fact-2.1", "undecided")])


def test_no_theorem_stays_proved_beside_its_refuted_specification(cli, monkeypatch):
    monkeypatch.setattr(selection, "picks", lambda expected: [])
    result = cli("check", "lemma-4.5", "fact-2.2", "spec-non-adapt-greedy", "--json")
    proofs = {entry["id"]: entry for entry in result.json["claims"] if entry["method"] == "z3"}
    assert (result.status, proofs["fact-2.2"]["verdict"]) == (1, "proved")
    assert proofs["lemma-4.5"]["verdict"] == "undecided"
    assert "refutes spec-non-adapt-greedy" in proofs["lemma-4.5"]["scope"]


def test_the_list_of_verdicts_is_true_only_if_all_are():
    true, false = (ag.check(f"opt(1) <= {c} * opt", on="example-4.1:n=3") for c in (2, 1))
    assert true and true + true and (true + false)[:1]
    assert not any([false, true + false, (true + false)[1:], true[:0]])


def test_a_users_algorithm_or_quantity_meets_every_order_of_the_items(cli, draft):
    shape = ("--items", 3, "--elements", 1)
    own = ("--with", ROOT / "examples" / "my_algorithms.py", "--json")
    assert cli("check", "cheapest <= 3/2 * opt", *shape, *own).status == 1
    [entry] = cli("check", "cheapest <= m * opt", *shape, *own).json["claims"]
    assert "Every order" in entry["scope"] and "no other names" in entry["scope"]
    first = "@ag.quantity\ndef first(x):\n    return x.items[0].cost - x.items[-1].cost\n"
    for claim in ['"first <= 0"', '"first >= 0"', "lambda x: first(x) <= 0", "lambda x: first(x) >= 0"]:
        on = '[ag.Shape(items=2, elements=1, costs=[1, 2]), "example-4.1:n=2"]'
        assert draft(f"{first}ag.claim({claim}, on={on})").status == 1
    assert "one order" in draft("ag.claim(lambda x: True, on=SMALL)").json["claims"][0]["scope"]


@pytest.mark.parametrize(
    ("answer", "status"),
    [
        ("x.Q ** (1 / 3) < 4", 2),
        ("4 <= math.floor(x.Q ** (1 / 3))", 2),
        ("1.1 ** (x.Q / 32) <= 1.21", 2),
        ("1.1 ** (x.Q / 32) <= 1.22", 0),
        ("4, sympy.root(x.Q, 3)", 0),
        ("sympy.root(x.Q + Fraction(1, 10**40), 3), 4", 1),
        ("sympy.log(x.Q), 6 * sympy.log(2)", 0),
        ("sympy.E, sympy.exp(x.Q / 64)", 0),
        ("sympy.harmonic(x.Q), 1 + sympy.log(x.Q)", 0),
        ("3, sympy.pi", 0),
        ("4, sympy.Float(64) ** (1 / 3)", 2),
        ("1, sympy.Symbol('n')", 2),
    ],
)
def test_floats_never_decide_and_sympys_numbers_do(draft, answer, status):
    x = 'ag.Instance([ag.Item("a", 4, [(1, [1])])], utility=ag.Coverage({1: 64}))'
    result = draft(f"import sympy\n@ag.claim(on={x})\ndef root(x):\n    return {answer}")
    assert result.status == status
    assert status != 2 or "sympy" in result.err


def test_floats_that_met_no_fraction_are_not_said_to_be_nudged(draft):
    [entry] = draft("ag.claim(lambda x: math.log(len(x.items)) < 9, on=SMALL)").json["claims"]
    assert "was not tested" in entry["scope"] and "nudg" not in entry["scope"]
    root = "@ag.quantity\ndef root(x):\n    return int(len(x.items) ** (1 / 3))\n"
    assert "not tested" in draft(root + 'ag.claim("root <= m", on=SMALL)').json["claims"][0]["scope"]


@pytest.mark.parametrize(
    ("claim", "remarked"),
    [
        ("lambda x, r=3: len(x.items) ** (1 / r) < 9", True),
        ("lambda x: len(x.items) ** 0.5 < 9", True),
        ("lambda x: bool(np.log(len(x.items)) < 9)", True),
        ("lambda x: bool(cube_root(len(x.items)) < 9)", True),
        ("lambda x: math.log(len(x.items)) < 9 and x.Q < 9.5", True),
        ("lambda x: ag.at_most(int(math.log(len(x.items))), 9, 'a note')", True),
        ("lambda x: math.log(len(x.items)) < 9, note=lambda x, judgement: 'a note'", True),
        ("'m <= 9', given=lambda x: math.log(len(x.items)) < 9", True),
        ("lambda x: x.Q ** 2 / 3 < math.comb(9, 2)", False),
    ],
)
def test_no_way_to_spell_a_float_goes_without_a_remark(draft, claim, remarked):
    text = f"import numpy as np\nfrom numpy import cbrt as cube_root\nag.claim({claim}, on=SMALL)"
    [entry] = draft(text).json["claims"]
    assert entry["verdict"] == "exhausted" and ("was not tested" in entry["scope"]) == remarked


@pytest.mark.parametrize(
    ("answer", "status"),
    [
        ("ag.Judgement(True, np.False_)", 1),
        ("ag.Judgement(True, sympy.Integer(2) < 1)", 1),
        ("ag.Judgement(True, 0)", 2),
        ("ag.Judgement(True, True, ratio=0.5)", 2),
        ("ag.at_most(sympy.log(x.Q), 1)", 0),
        ("ag.at_most(x.Q, 1.1)", 1),
        ("ag.at_most(x.Q, '3')", 2),
    ],
)
def test_a_judgement_of_a_users_own_cannot_hide_a_failure(draft, answer, status):
    assert draft(f"import numpy as np, sympy\nag.claim(lambda x: {answer}, on=SMALL)").status == status


def test_figures_do_not_meet_the_expectation_of_a_refutation(draft):
    assert draft('ag.claim("m <= 9", on=SMALL, measures=True, expect="false")').status == 3


def test_a_premise_added_to_a_checked_claim_is_tried_in_every_order():
    @ag.quantity
    def first_outcomes(x):
        return len(x.items[0].outcomes)

    plain = ag.claim("opt <= m", on=ag.Shape(items=2, elements=1))
    assert ag.check(plain)
    assert "Every order" in ag.check(ag.claim(plain, given="first_outcomes == 2"))[0].scope


@pytest.mark.parametrize(
    ("answer", "place"),
    [
        ("ag.states(x)[0].opt < 1", None),
        ("next(iter(ag.tree(x, 'greedy'))).state.opt < 1", None),
        ("all(state.opt < 2 for state in ag.states(x))", "in the state at the start"),
        ("all(node.item != 'e2' for node in ag.tree(x, 'greedy'))", "at the node that takes e2"),
        ("max(node.paid for node in ag.tree(x, 'greedy')), 1", "at the node that is a leaf"),
    ],
)
def test_a_place_is_named_only_by_a_lemma_about_each_place(draft, answer, place):
    text = f'@ag.claim(on="example-4.1:n=3")\ndef lemma(x):\n    return {answer}'
    [entry] = draft(text).json["claims"]
    assert entry["verdict"] == "refuted"
    assert place in entry["scope"] if place else "state" not in entry and "state" not in entry["scope"]


def test_e_is_exact_and_gives_way_to_a_users_own(cli, draft):
    for claim, status in [
        ("e < 2.7182818284590453", 0),
        ("e < 2.718281828459045235", 1),
        ("exp(ln(Q)) == Q", 0),
    ]:
        assert cli("check", claim, "--on", "example-4.1:n=3").status == status
    assert draft('@ag.quantity\ndef e(x):\n    return 7\nag.claim("e == 7", on=SMALL)').status == 0


def test_the_report_of_a_draft_has_that_draft_alone(draft, tmp_path):
    text = """
ag.claim("opt(1) <= 2 * opt", id="<main>", on=SMALL)
ag.claim("opt(1) <= opt", id="lemma-4.2", on="example-4.1:n=3", expect="false")
"""
    result = draft(text + TRUE_LEMMA, "-o", tmp_path / "out", command="report")
    names = [Path(file).name for file in result.json["files"]]
    assert result.status == 0
    assert names[3:] == ["01--main--tightest.json", "02-lemma-4.2-witness.json"]
    page = (tmp_path / "out" / "index.html").read_text(encoding="utf-8")
    assert "&lt;main&gt;" in page and "step by step" in page and "expected to be false" in page
    assert "Agarwal" not in page and "<figure" not in page
    assert json.loads((tmp_path / "out" / "verdicts.json").read_text())["claims"][1]["ratio"] == "3/2"
    assert r"$\mathrm{OPT}_{1} \le 2 \cdot \mathrm{OPT}$" in (tmp_path / "out" / "verdicts.tex").read_text()


TYPESET = {
    "my_own <= (1 + ln(Q))^2 * opt": r"\textrm{my\_own} \le {\left(1 + \ln(Q)\right)}^{2} \cdot \mathrm{OPT}",
    "m - (Q - 1.53) > -sqrt(m)": r"m - \left(Q - 1.53\right) > - \sqrt{m}",
    "opt_batch(m - 1) == e/(e - 1)": r"\mathrm{OPT}^{\mathrm{batch}}_{m - 1} = \frac{e}{e - 1}",
    "(1/2)^m >= min(lp(1), H(Q))": r"{\left(\frac{1}{2}\right)}^{m} \ge \min(\mathrm{LP}(1), H(Q))",
    "mine(2) < α": r"\textrm{mine}(2) < \textrm{\ensuremath{\alpha}}",
}


def test_inequalities_are_typeset_with_the_brackets_that_they_need():
    assert {text: typeset(text) for text in TYPESET} == TYPESET


@needs_latex
def test_latex_sets_them(tmp_path):
    found = [ag.Verdict("a_1", "sampled", "", inequality=text, ratio=Fraction(1)) for text in TYPESET]
    in_document(tmp_path, "booktabs", ag.table(found))


def test_a_step_towards_an_asymptotic_statement_is_measured_beside_a_shape_with_any_costs():
    step = ag.claim("opt(1) <= 2 * opt", measures=True)
    on = [ag.Shape(items=2, elements=1, costs="any"), "example-4.1:n=3"]
    assert [verdict.verdict for verdict in ag.check(step, on=on)] == ["measured", "measured"]


def test_a_single_sample_is_counted():
    assert "all 1 instance " in ag.check("opt <= opt(1)", samples=1)[0].scope


def test_a_witness_that_no_file_can_hold_does_not_cost_the_verdicts(draft, tmp_path):
    x = 'ag.Instance([ag.Item("a", 1, [(1, range(30))])], utility=lambda S: min(len(S), 5))'
    text = f'ag.claim("Q <= 2", id="wide", on={x})'
    result = draft(text)
    assert (result.status, verdicts(result)) == (1, [("wide", "refuted")]) and "cannot be saved" in result.err
    assert draft(text, "-o", tmp_path / "page", command="report").status == 1


def test_each_figure_stands_under_its_own_name(cli, draft, tmp_path):
    draft('ag.claim(dict, on=ag.Cases("rows", [{"a": 1, "b": 2}, {"b": 3, "a": 4, "c": 5}]), measures=True)')
    rows = [line.split() for line in cli("check", tmp_path / "paper.py").out.splitlines()]
    assert ["a", "b", "c"] in rows and ["4", "3", "5"] in rows
