"""Formulas of users' families, of parameters that are probabilities or costs, and the limits of gaps."""

import runpy
from fractions import Fraction

import pytest
import sympy
from known import ROOT

import adaptgap as ag
from adaptgap.checkers.formulas import fitting

EXAMPLES = ROOT / "examples"


def coin(p, cost=3):
    return ag.Instance([ag.Item("coin", 1, [(p, [1]), (1 - p, [])]), ag.Item("sure", cost, [(1, [1])])])


def test_plank_and_schewiors_family_from_its_definition_to_a_figure(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(EXAMPLES / "plank_schewior.py"), run_name="__main__")
    out = capsys.readouterr().out
    assert "OPT = t + 1 and OPT_1 = 3*t/2 + 1" in out
    assert "tends to 3/2" in out
    assert (tmp_path / "majority.pdf").read_bytes().startswith(b"%PDF")


def test_the_five_item_family(cli, capsys):
    runpy.run_path(str(EXAMPLES / "five_items.py"), run_name="__main__")
    assert "It tends to 4/3" in capsys.readouterr().out
    data = cli("formula", "five_items", "--rounds", 2, "--with", EXAMPLES / "five_items.py", "--json").json
    eps = Fraction(1, 7)
    assert sympy.sympify(data["gaps"]["2"]).subs("eps", eps) == (2 + eps) / (Fraction(3, 2) + 2 * eps)
    assert (data["limits"], data["limits_at_zero"]) == ({"2": "1"}, {"2": "4/3"})
    assert (data["verdict"], data["limits_conjectured"]) == ("exhausted", True)


@pytest.mark.parametrize("name", ["plank_schewior.py", "five_items.py", "likeliest.py"])
def test_the_examples_are_short(name):
    assert len((EXAMPLES / name).read_text(encoding="utf-8").splitlines()) < 40


def test_a_fitted_limit_is_conjectured_and_a_files_is_not(cli):
    assert "tends to infinity as n grows  (conjectured" in cli("formula", "example-4.1", "--rounds", 1).out
    found = ag.formula(EXAMPLES / "symbolic.toml", rounds=1)
    assert (found.limits, found.conjectured) == ({1: None}, False)


def test_coins_have_a_formula_with_powers(cli):
    with_coins = ("--rounds", 1, "--seconds", 400, "--with", EXAMPLES / "my_algorithms.py", "--json")
    data = cli("formula", "coins:p=2/3", *with_coins).json
    assert (data["verdict"], data["gaps"], data["limits"]) == ("exhausted", {"1": "1"}, {"1": "1"})
    miss = Fraction(1, 3)
    by_hand = sum(miss**k for k in range(50)) + miss**50 * 51  # The coins in turn, then the backstop.
    assert sympy.sympify(data["adaptive"]).subs("n", 50) == by_hand


def test_a_gap_with_powers_has_a_limit():
    @ag.family
    def scout(n: int):
        rare = Fraction(1, 2 ** (n + 1))
        sides = [ag.Item(side, 3, [(1, [side])]) for side in "EW"]
        return ag.Instance([ag.Item("scout", 1, [(rare, ["E"]), (1 - rare, ["W"])]), *sides])

    found = ag.formula(scout, rounds=1, seconds=400)
    assert (found.gaps[1].subs("n", 500), found.limits) == (1 + Fraction(3, 2**503), {1: 1})


def test_powers_must_pass_the_cases_that_they_did_not_see():
    cases = {n: Fraction(n, 2**n) + 3**n for n in range(1, 10)}
    assert fitting.fit(cases).seen == [1, 2, 3, 4, 5, 6]
    assert fitting.fit(cases | {9: Fraction(7)}) is None


def test_a_probability_has_the_values_of_the_solver():
    @ag.family
    def squared(p: Fraction):
        return coin(p * p, 3 / (1 + p))

    found = ag.formula(squared)
    for p in (Fraction(1, 10), Fraction(3, 4), Fraction(1)):
        assert found.adaptive.subs("p", p) == ag.solve(squared(p)).cost
    assert len(found.pieces()) > 1
    built_in = ag.formula("k-of-n:n=3,k=2,p=p")
    assert built_in.adaptive.subs("p", Fraction(1, 3)) == ag.solve(ag.load("k-of-n:n=3,k=2,p=1/3")).cost


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (lambda c: coin(Fraction(1, 2), min(c, 100)), "but not at 1000"),
        (lambda c: coin(Fraction(1, 2), max(c, Fraction(1, 5))), "not one short ratio"),
        (lambda c: ag.families.example_4_1(2 + int(9 * c)), "changes more than the costs"),
    ],
)
def test_a_family_that_follows_no_one_formula_is_refused(build, words):
    @ag.family
    def odd(c: Fraction):
        return build(c)

    with pytest.raises(ag.InputError, match=words):
        ag.formula(odd)


def test_an_error_in_a_family_is_no_verdict():
    @ag.family
    def broken(n: int):
        return coin(Fraction(1, 2), [5, 5, 5, 5, 5, 5, 5, 5][n])

    with pytest.raises(ag.InputError, match="IndexError"):
        ag.formula(broken)


def test_a_cost_in_a_file_with_hidden_bits():
    data = ag.to_dict(ag.families.staircase(2, "1/2"))
    data["items"][0]["cost"] = "c"
    found = ag.formula(data)
    for c in (Fraction(1, 2), 1, 5):
        data["items"][0]["cost"] = c
        assert found.adaptive.subs("c", c) == ag.solve(ag.from_dict(data)).cost
    data["bits"]["r0c0"] = "p"
    with pytest.raises(ag.InputError, match="only a cost"):
        ag.formula(data)


def test_a_parameter_with_no_annotation_is_a_size_unless_the_family_takes_a_fraction():
    @ag.family
    def priced(w):
        return coin(Fraction(1, 2), w)

    @ag.family
    def counted(w):
        return ag.Instance([ag.Item(f"e{k}", 1, [(1, [k])]) for k in range(w)])

    by_price, by_count = ag.formula(priced), ag.formula(counted)
    assert by_price.adaptive.subs(by_price.symbol, sympy.Rational(5, 2)) == Fraction(9, 4)
    assert by_price.adaptive.subs(by_price.symbol, sympy.Rational(3, 2)) == Fraction(3, 2)
    assert by_count.adaptive.subs(by_count.symbol, 7) == 7
    assert "cases" in by_count.scope and "fitted to w" not in by_price.scope


def sure(cost):
    return ag.Instance([ag.Item("sure", cost, [(1, [1])])])


@pytest.mark.parametrize(
    ("differs", "first"), [(lambda n: n >= 21, 21), (lambda n: n > 13 and n % 2 == 0, 14)]
)
def test_a_fit_that_fails_far_out_names_the_first_failure(differs, first):
    @ag.family
    def stepped(n: int):
        return sure(n + differs(n))

    found = ag.formula(stepped, seconds=400)
    assert (found.verdict, found.adaptive) == ("undecided", None)
    assert f"fails at n = {first}," in found.scope


def test_a_family_that_breaks_far_out_is_named_at_its_first_error():
    @ag.family
    def short(n: int):
        return sure(list(range(21))[n])

    with pytest.raises(ag.InputError, match=r"n=21\b"):
        ag.formula(short, seconds=400)
