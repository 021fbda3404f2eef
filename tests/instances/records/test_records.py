import shlex
from dataclasses import replace
from fractions import Fraction

import pytest
from known import REFERENCE, ROOT

import adaptgap as ag
from adaptgap.checkers.claims.claim import as_claim
from adaptgap.checkers.hunting.objectives import confirmed
from adaptgap.instances.records import from_bits
from adaptgap.instances.spaces.builtin import BuiltIn

RECORDS = {record.name: record for record in ag.records()}


@pytest.mark.parametrize("name", [name for name in RECORDS if RECORDS[name].exact])
def test_each_record_is_solved_again(name):
    record = RECORDS[name]
    space = BuiltIn(record.space, record.items, free_items=True)
    assert confirmed(as_claim(record.claim), record.witness, space).ratio == record.ratio > 1


def test_no_record_is_below_its_first_release():
    released = {"r1": [1.5, 1.994, 2.486, 2.872, 3.121], "r2": [1.251, 1.33, 1.333, 1.384]}
    for r, ratios in released.items():
        assert all(RECORDS[f"gap-{r}-m{m}"].ratio >= ratio for m, ratio in enumerate(ratios, 8 - len(ratios)))
    assert [RECORDS[f"gap-r1-m{m}"].ratio for m in range(3, 9)] == [Fraction(m, 2) for m in range(3, 9)]


def test_greedy_q1_is_past_three_halves():
    x = RECORDS["greedy-q1"].witness
    assert RECORDS["greedy-q1"].ratio > Fraction(3, 2)
    assert (RECORDS["greedy-q1"].space, x.Q) == ("adaptive-submodular", 1)
    assert len(x.items) <= 16
    assert all(len(item.outcomes) <= 2 for item in x.items)


@pytest.mark.parametrize("r", [1, 2, 3])
def test_the_gaps_grow_with_the_items(r):
    ratios = [RECORDS[f"gap-r{r}-m{m}"].ratio for m in range(r + 2, 9)]
    assert ratios == sorted(ratios)


def test_the_manual_shows_each_ratio():
    manual = (ROOT / "docs" / "mathematics" / "records.md").read_text(encoding="utf-8")
    for name, record in RECORDS.items():
        if name.startswith("greedy"):
            assert f"| `{name}` | {record.items} | {int(record.ratio * 1000) / 1000:.3f} |" in manual
    for m in range(3, 9):
        gaps = [RECORDS[f"gap-r{r}-m{m}"].ratio if r + 2 <= m else 1 for r in (1, 2, 3)]
        assert f"| {m} | {' | '.join(map(str, gaps))} |" in manual


@pytest.mark.parametrize("name", ["gap-r1-m3", "gap-r1-m7", "gap-r2-m7", "gap-r3-m6"])
def test_a_records_command_finds_it(cli, name):
    record = RECORDS[name]
    _, *words = shlex.split(record.command)
    found = cli(*words, *["--shrink-seconds", 0] * (words[0] == "hunt"), "--json").json
    assert Fraction(found.get("ratio") or found["gaps"][name[5]]) == record.ratio


def test_the_record_for_two_rounds_with_seven_items_has_a_certificate(cli, tmp_path):
    assert cli("records", "gap-r2-m7", "--certificate", tmp_path / "proof.json").status == 0
    assert ag.verify(tmp_path / "proof.json").statement["gaps"] == {"2": "13/5"}


@pytest.mark.parametrize(("q", "levels", "rounds"), [(2, 1, 2), (3, 2, 2), (4, 3, 2), (2, 3, 3)])
def test_the_gap_of_the_blocks(q, levels, rounds):
    x = ag.families.blocks(q, levels, rounds)
    assert x.replace(check=True) == x == ag.load(x.name)
    gap = 1 + Fraction(q - 1, 2) * (1 - Fraction(1, levels)) ** (rounds - 1)
    assert ag.solve(x, rounds).cost == gap * ag.solve(x).cost


def test_a_wrong_record_is_not_shown(cli, monkeypatch):
    wrong = replace(RECORDS["gap-r2-m4"], ratio=Fraction(3, 2))
    monkeypatch.setattr("adaptgap.cli.commands.records.records", lambda: [wrong])
    assert cli("records")[:2] == (4, "")


def test_hidden_bits_give_the_known_grid():
    costs = {"X0": 231, "X1": 231, "X2": 259, "sure": 1000}
    bits = [("1/4", ["X0"]), ("1/4", ["X1"]), ("7/20", ["X0", "X2"]), ("7/20", ["X1", "X2"])]
    known = ag.load(REFERENCE / "greedy-four-items.json")
    assert sorted(from_bits({"costs": costs, "bits": bits}).realizations()) == sorted(known.realizations())


def test_the_command(cli, tmp_path, monkeypatch):
    quick = [record for record in RECORDS.values() if record.items <= 4 or not record.exact]
    monkeypatch.setattr("adaptgap.cli.commands.records.records", lambda: quick)
    listing = cli("records").out
    assert all(record.name in listing for record in quick)
    files = ["-o", tmp_path / "x.json", "--certificate", tmp_path / "proof.json"]
    (shown,) = cli("records", "gap-r2-m4", *files, "--json").json["records"]
    assert {"name", "ratio", "witness", "command"} <= set(shown)
    assert ag.load(tmp_path / "x.json") == RECORDS["gap-r2-m4"].witness
    assert ag.verify(tmp_path / "proof.json").statement["gaps"] == {"2": shown["ratio"]}
    assert cli("records", "gap-r9").status == cli("records", "-o", tmp_path / "y.json").status == 2
