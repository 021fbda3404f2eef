"""Proofs with no script, what they may cite, and what a failure tells."""

import functools
import pickle
import runpy
import shutil
import subprocess

import pytest
from known import ROOT
from plain_facts import FACTS, E, Pr, R, S, T, V, a, d, e, f, g, k, n, size, t, x
from second_solver import cvc5_answer

import adaptgap as ag
from adaptgap import symbolic
from adaptgap.checkers.proofs.automation import agenda
from adaptgap.checkers.proofs.kernel.semantics import value_of
from adaptgap.checkers.proofs.kernel.syntax import ELEMENT, SET, WHOLE
from adaptgap.checkers.proofs.set_functions import subsets
from adaptgap.checkers.proofs.symbolic import Sum, cover, for_all, implies, prove


@pytest.mark.parametrize("name", FACTS)
def test_a_plain_fact_needs_no_script_and_cvc5_confirms_its_proof(name):
    goal, *given = FACTS[name]
    verdict = prove(goal, given=given)
    assert verdict.verdict == "proved", verdict.scope
    assert cvc5_answer(symbolic.smtlib(verdict)) == "unsat"


@pytest.mark.parametrize(
    "name", ["a smaller event", "sure event", "a known chance", "one term", "few elements", "every element"]
)
def test_a_fact_without_its_hypotheses_is_refuted(name):
    assert prove(FACTS[name][0]).verdict == "refuted"


@pytest.mark.parametrize(
    ("goal", "given"),
    [
        (E(g(R)) >= 0, []),
        (Sum(e, S)(f(e) + 1) > 0, []),
        (E(f(R) * f(R)) == E(f(R)) * E(f(R)), []),
        (Sum(k, below=n)(1) == n, []),
        (x(n) >= x(0), [n >= 0, for_all(k, implies([k >= 1, k < n], x(k + 1) >= x(k)))]),
        (cover.F(S | T) == cover.F(S) + cover.F(T), [cover.SETTING, S & T == set()]),
    ],
)
def test_a_false_twin_of_a_plain_fact_is_refuted(goal, given):
    assert prove(goal, given=given).verdict == "refuted"


@pytest.mark.parametrize(
    "given",
    [
        for_all([S, e], f.marginal(S, e) >= 1),
        E(f(R)) < 0,
        Pr(R.has(e)) > 1,
        for_all(t, t <= a),
        for_all(k, x(k) > x(k)),
        [for_all(e, f(e) == 0), f(S) > 0],
        [size(S) > 0, size(S) < 1],
    ],
)
def test_what_follows_from_hypotheses_that_nothing_meets_is_not_proved(given):
    for verdict in (
        prove(E(1) == 1, given=given),
        prove(symbolic.lemma(E(1) == 1, given=given)(lambda p: [])),
    ):
        assert (verdict.verdict, verdict.scope[:10]) == ("undecided", "Not tested")


def test_a_model_of_the_hypotheses_is_found_or_its_lack_is_told():
    assert prove(size(S) > 0, given=size(S) >= 10).scope.endswith("Its hypotheses are satisfiable.")
    assert "no model of its hypotheses was found" in prove(size(S) > 0, given=size(S) >= 100).scope
    endless = prove(x(1) > x(0), given=for_all(k, x(k + 1) > x(k)))
    assert endless.verdict == "proved" and "No full model of its hypotheses was found" in endless.scope


def test_a_refutation_that_would_puzzle_is_explained():
    assert "R is free in a hypothesis and bound in the goal" in prove(E(f(R)) <= f(S), given=R <= S).scope
    for goal, words in [
        (E.given(R.has(e)).chance(R.has(e)) == 1, "conditions on an impossible event"),
        (t / t == 1, "divides by 0"),
    ]:
        verdict = prove(goal)
        assert verdict.verdict == "undecided" and words in verdict.scope


def test_a_failed_step_shows_a_model_or_says_that_it_found_none():
    @symbolic.lemma(f(S) <= f(S | T))
    def detour(p):
        return p.step("too bold", E(f(R)) <= f(S))

    assert "'too bold' does not follow from its grounds. In this model" in prove(detour).scope
    assert "L[1] = {1}" in prove(detour).scope
    hard = symbolic.lemma(Sum(e, S)(f.marginal(S - e, e)) <= f(S))(lambda p: [])
    assert "No small model was found in which it fails" in prove(hard).scope


def shearer(f, A, B, C):
    return 2 * f(A | B | C) <= f(A | B) + f(B | C) + f(A | C)


def test_what_was_decided_on_regions_is_derived_again_and_cited_with_its_hypotheses():
    exchange = prove(f(S | T) + f(T | V) >= f(S | T | V) + f(T), id="exchange")
    halves = prove(shearer(f, S, T, V), id="halves")
    odd = prove(g(S - T) + g(T - S) + 2 * g(S & T) >= g(S) + g(T), id="odd")
    for verdict in (exchange, halves, odd):
        assert cvc5_answer(symbolic.smtlib(verdict)) == "unsat"
    averaged = prove(2 * E(f(S | T | R)) <= f(S | T) + E(f(T | R)) + E(f(S | R)), using=halves)
    assert averaged.verdict == "proved"
    assert "is submodular" in symbolic.explain(halves)
    cited = symbolic.lemma(shearer(g, S, T, V))(lambda p: p.use(halves, f=g))
    assert prove(cited).verdict == "refuted"  # g need not be monotone.
    assert pickle.loads(pickle.dumps(halves)).to_dict() == halves.to_dict()


def test_only_what_is_proved_for_all_sizes_is_cited():
    small = symbolic.function(2)
    for verdict in (prove(f(S) <= f(T)), prove(small({1}) >= 0)):
        with pytest.raises(ag.InputError, match="Cite only"):
            prove(E(f(R)) >= 0, using=verdict)


def test_a_strict_inequality_is_averaged_and_is_summed_only_over_something(monkeypatch):
    monkeypatch.setattr(agenda, "MAX_FACTS", 80)

    def argue(p):
        return p.average(p.step("each", f(R | e) < f(R | e | d) + 1), E, Sum(e, S))

    goal = Sum(e, S)(E(f(R | e))) < Sum(e, S)(E(f(R | e | d) + 1))
    assert prove(symbolic.lemma(goal, given=S != set())(argue)).verdict == "proved"
    assert prove(symbolic.lemma(goal)(argue)).verdict == "refuted"


def test_the_greedy_bound_is_proved_and_is_tight_on_a_real_instance():
    path = ROOT / "examples" / "greedy_bound.py"
    names = runpy.run_path(path)
    lemma = names["greedy_bound"]
    assert len(path.read_text(encoding="utf-8").splitlines()) < 40
    assert prove(lemma).verdict == "proved" and cvc5_answer(symbolic.smtlib(lemma)) == "unsat"

    covers = [{1, 3}, {1, 2}, {3, 4}]  # Greedy takes the first, and then covers 3 of the 4 that two can.

    def coverage(chosen):
        return len(set().union(*(covers[e] for e in chosen)))

    def greedy(steps):
        def extended(chosen, _):
            return chosen | {max(range(3), key=lambda e: coverage(chosen | {e}))}

        return functools.reduce(extended, range(int(steps)), frozenset())

    values = {"f": coverage, "A": greedy, "best": frozenset([1, 2]), "k": 2}
    model = {ELEMENT: range(3), SET: subsets(range(3)), WHOLE: range(-1, 4)}
    model |= {names[name].node.data: value for name, value in values.items()}
    formulas = (lemma.hypotheses, lemma.shows, lemma.twins[0].shows)
    assert [value_of(formula.node, model) for formula in formulas] == [True, True, False]


def test_a_listing_names_what_repeats_and_keeps_its_lines_short():
    lines = symbolic.explain("theorem-5.1").splitlines()
    assert max(map(len, lines)) <= 110 and any(line.startswith("  Let ") for line in lines)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_a_listing_compiles_as_latex_and_names_stay_text(tmp_path):
    odd = symbolic.real("\\undefined{a_b^%#$&~ é__")
    own = symbolic.lemma(odd <= odd + 1)(lambda p: p.step("} \\undefined 100% $ ^", odd <= odd))
    body = "\n".join(symbolic.explain(each, latex=True) for each in (own, "theorem-5.1"))
    assert body.isascii() and r"\sum_{" in body and r"\mathbf{E}_{" in body
    document = rf"\documentclass{{article}}\begin{{document}}{body}\end{{document}}"
    (tmp_path / "proof.tex").write_text(document, encoding="utf-8")
    command = ["pdflatex", "-halt-on-error", "-interaction=batchmode", "proof.tex"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
