import runpy

import pytest
from known import REFERENCE, ROOT

import adaptgap as ag
from adaptgap.checkers.proofs import smt
from adaptgap.checkers.proofs.lemmas import LIBRARY
from adaptgap.runtime import z3_process

SHAPE = ("--items", 3, "--elements", 2, "--costs", "1,2")
FALSE = "opt(1) <= 5/4 * opt"


def test_a_refuted_inequality_prints_saves_and_certifies_its_witness(cli, tmp_path):
    witness, certificate = tmp_path / "witness.toml", tmp_path / "certificate.json"
    result = cli("check", FALSE, *SHAPE, "--witness", witness, "--certificate", certificate)
    assert result.status == 1
    assert "refuted" in result.out
    assert "X3  cost" in result.out
    assert cli("check", FALSE, "--on", witness).status == 1
    assert cli("verify", certificate, "--json").json["valid"] is True


def test_json_has_the_documented_keys(cli):
    result = cli("check", "greedy-log", "opt <= opt(1)", "--samples", 10, "--json")
    entries = result.json["claims"]
    assert result.status == 0
    assert [(e["id"], e["verdict"]) for e in entries] == [
        ("greedy-log", "refuted"),
        ("greedy-log", "sampled"),
        ("opt <= opt(1)", "sampled"),
    ]
    assert all(e["scope"] for e in entries)
    assert [len(e["witness"]["items"]) for e in entries if "witness" in e] == [4]


def test_what_a_claim_prints_stays_out_of_the_json(cli, tmp_path):
    file = tmp_path / "noisy.py"
    file.write_text(
        "import adaptgap as ag\nprint('hello')\n@ag.claim\ndef fine(x):\n    return not print(x)\n"
    )
    result = cli("check", file, "--on", REFERENCE / "sensors.toml", "--json")
    assert (result.status, result.json["claims"][0]["verdict"]) == (0, "exhausted")


def test_a_claim_that_never_ends_is_stopped_and_what_is_known_is_printed(cli, tmp_path):
    file = tmp_path / "endless.py"
    file.write_text("import adaptgap as ag\n@ag.claim\ndef endless(x):\n    while True: pass\n")
    cli("check", "m < 0", "--samples", 1)  # Imports must not count against the limit.
    result = cli("check", "m < 0", file, "--samples", 1, "--time-limit", 1, "--json")
    assert (result.status, result.json["partial"]) == (3, True)
    assert [e["verdict"] for e in result.json["claims"]] == ["refuted", "undecided"]


def test_a_solvers_failure_is_undecided_and_not_success(cli, monkeypatch):
    assert LIBRARY["fact-2.2"].fact  # It is kept, so later tests need it derived while z3 works.
    monkeypatch.setattr(z3_process, "ask", lambda *_: "z3 stopped")
    monkeypatch.setattr(smt, "_DECIDED", {})
    result = cli("check", "fact-2.2", "--json")
    assert (result.status, result.json["claims"][0]["verdict"]) == (3, "undecided")


def test_tables_and_the_list(cli):
    assert "\\toprule" in cli("check", "greedy-log", "--table", "latex").out
    assert {"result-2", "lemma-4.2"} <= {s["id"] for s in cli("check", "--list", "--json").json["statements"]}


@pytest.mark.parametrize(
    "arguments",
    [
        ["opt <="],
        ["lemma-9"],
        ["-opt <= 0"],
        [FALSE, "--items", 3],
        [FALSE, "--backstop"],
        [FALSE, "-o", "no/such/folder.json"],
    ],
)
def test_bad_input_exits_2(cli, arguments):
    result = cli("check", *arguments)
    assert (result.status, result.out, result.err.count("error:")) == (2, "", 1)


def test_the_example_claims():
    verdicts = ag.check(ROOT / "examples" / "my_claims.py")
    assert [(v.id, v.verdict) for v in verdicts] == [
        ("more_rounds_never_hurt", "exhausted"),
        ("more_rounds_never_hurt", "sampled"),
        ("one_element_needs_no_adaptivity", "undecided"),
        ("one_element_needs_no_adaptivity", "sampled"),
        ("one_round_nearly_suffices", "refuted"),
    ]


def test_the_example_of_the_symbolic_function(capsys):
    runpy.run_path(ROOT / "examples" / "lemma_by_z3.py")
    verdicts = [line.partition(".")[0] for line in capsys.readouterr().out.splitlines()[:3]]
    assert verdicts == ["apart: proved", "additive: refuted", "random_set: proved"]


def test_the_example_of_the_strategies():
    tests = runpy.run_path(ROOT / "examples" / "lemma_by_hypothesis.py")
    assert [test() for name, test in tests.items() if name.startswith("test_")] == [None] * 3
