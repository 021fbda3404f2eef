"""The statements come out as they should, and each one's own instances refute its false twins.

The proofs and their twins are tested in tests/checkers/proofs. `adaptgap check` also sweeps whole shapes.
"""

import copy
from dataclasses import replace
from fractions import Fraction
from functools import partial

import pytest
from known import EXPECTED, ROOT

import adaptgap as ag
from adaptgap.checkers.catalogue import (
    algorithm,
    example,
    greedy,
    levels,
    lower_bound,
    non_adaptive,
    reduce,
    selection,
    statements,
)
from adaptgap.checkers.catalogue.common import COULD_FAIL, independent
from adaptgap.checkers.claims.claim import Claim
from adaptgap.checkers.methods import Statement
from adaptgap.checkers.sweeps.domains import Joined, Listed
from adaptgap.checkers.sweeps.sweep import Sweep
from adaptgap.theory import algorithms
from adaptgap.theory.algorithms import reduction
from adaptgap.theory.algorithms.distributions import ExactDistribution

# What the first sweep of each statement reaches on its families, as left over right.
TIGHTEST = {
    "lemma-4.2": 1,
    "lemma-4.5": 1,
    "lemma-4.4": 0.499,
    "theorem-2": 0.499,
    "claim-4.6": 0.32,
    "select-progress": 1,
    "select-contracts": 0.79,
    "lemma-4.7": 0.8,
    "theorem-1": 0.8,
    "claim-5.1": 0.79,
    "claim-5.2": 0.31,
    "lemma-5.3": 1e-21,
    "claim-5.4": 1,
    "lemma-5.5": 0.0003,
    "theorem-5.1": 0.0003,
    "result-1": 0.0003,
    "claim-6.1": 1,
    "lemma-6.2": 1,
    "theorem-6.1": 0.83,
    "greedy-independent": 1,
    "greedy-four-log": 0.35,
}
COST_BOUNDS = {"lemma-4.4", "theorem-2", "claim-4.6", "theorem-1", "claim-5.1", "claim-5.2", "lemma-5.5"}
COST_BOUNDS |= {"theorem-5.1", "result-1", "greedy-independent", "greedy-four-log"}


def verdict_of(method, standing="true"):
    [verdict] = ag.check(Statement("twin", "", "", [method], standing))
    return verdict


def sweep_of(id, number=0):
    return [method for method in statements()[id].methods if isinstance(method, Sweep)][number]


def on_its_families(own, claim=None):
    """The verdict of this sweep, or of another claim in its place, without the sweep's shapes."""
    if not isinstance(own.over, Joined):
        return verdict_of(Sweep(claim or own.claim, own.over))
    families = Joined(*(member for member in own.over.members if isinstance(member, Listed)))
    return verdict_of(Sweep(claim or own.claim, families, measures=own.measures))


@pytest.mark.parametrize("id", TIGHTEST)
def test_the_statement_holds_on_its_families_and_is_nearly_tight_as_said(id):
    verdict = on_its_families(sweep_of(id))
    assert verdict.verdict == ("measured" if id == "result-1" else "exhausted")
    assert verdict.ratio >= TIGHTEST[id]
    assert id not in COST_BOUNDS or COULD_FAIL in verdict.scope


@pytest.mark.parametrize(
    ("id", "verdicts"),
    [
        ("fact-2.1", ["proved"]),
        ("example-4.1", ["proved", "exhausted"]),
        ("remark-1.1", ["proved", "exhausted"]),
        ("theorem-5.1-as-printed", ["refuted"]),
        ("greedy-log", ["refuted"]),
        ("greedy-log-squared", ["refuted"]),
    ],
)
def test_the_statement_comes_out_as_in_the_literature(id, verdicts):
    found = ag.check(id)
    assert [v.verdict for v in found] == verdicts
    assert not any(v.unexpected for v in found)


def test_the_docs_table_has_every_statement():
    page = (ROOT / "docs" / "mathematics" / "statements.md").read_text(encoding="utf-8")
    assert [id for id in statements() if f"| `{id}` " not in page] == []


@pytest.mark.parametrize(
    ("id", "number", "twin"),
    [
        ("lemma-4.2", 0, Claim("lp(1) <= opt", [independent])),
        ("lemma-4.2", 0, Claim("lp(19/10) <= opt", [independent])),
        ("lemma-4.5", 0, partial(non_adaptive.lemma_4_5, factor=1)),
        ("lemma-4.4", 0, partial(non_adaptive.lemma_4_4, constant=Fraction("1.49"))),
        ("theorem-2", 0, partial(non_adaptive.theorem_2, constant=Fraction("1.36"))),
        ("theorem-2", 0, partial(non_adaptive.theorem_2, constant=Fraction("1.49"))),
        ("theorem-2", 0, partial(non_adaptive.theorem_2, share=Fraction("0.334"))),
        ("claim-4.6", 0, partial(selection.claim_4_6, constant=Fraction("0.97"))),
        ("select-progress", 0, partial(selection.select_progress, share=Fraction("0.334"))),
        ("select-contracts", 0, partial(selection.select_contracts, constant=Fraction(1, 40))),
        ("select-contracts", 0, partial(selection.select_contracts, share=Fraction(49, 100))),
        ("lemma-4.7", 0, partial(selection.lemma_4_7, share=Fraction(2, 3))),
        ("theorem-1", 0, partial(selection.theorem_1, constant=Fraction("0.97"))),
        ("theorem-1", 0, partial(selection.theorem_1, share=Fraction(2, 3))),
        ("claim-5.1", 0, partial(selection.claim_5_1, conditioned_opt=False)),
        ("claim-5.1", 0, partial(selection.claim_5_1, share=Fraction("0.66"))),
        ("claim-5.2", 0, partial(reduce.claim_5_2, constant=Fraction("0.95"))),
        ("lemma-5.3", 0, partial(reduce.lemma_5_3, repeats=0)),
        ("lemma-5.3", 0, partial(reduce.lemma_5_3, power=18)),
        ("lemma-5.3", 1, partial(reduce.phases_halve, repeats=1)),
        ("lemma-5.3", 1, partial(reduce.phases_halve, share=Fraction(1, 400))),
        ("claim-5.4", 0, partial(reduce.claim_5_4, power=0)),
        ("claim-5.4", 0, partial(reduce.claim_5_4, constant=Fraction("0.999"))),
        ("lemma-5.5", 0, partial(reduce.lemma_5_5, factor=lambda _: Fraction(19, 10))),
        ("theorem-5.1", 0, partial(algorithm.theorem_5_1, guarantee=lambda _: Fraction(19, 10))),
        ("result-1", 0, partial(algorithm.real_runs, guarantee=lambda _: Fraction(19, 10))),
        ("claim-6.1", 0, partial(lower_bound.claim_6_1, spare=0)),
        ("lemma-6.2", 0, partial(lower_bound.lemma_6_2, slack=Fraction(1, 100))),
        ("theorem-6.1", 0, partial(lower_bound.theorem_6_1, constant=Fraction("2.01"))),
        ("theorem-6.1", 1, partial(lower_bound.child_is_rarely_listed, share=Fraction(9, 10))),
        ("theorem-6.1", 2, partial(lower_bound.point_is_rarely_covered, share=Fraction(99, 100))),
        ("theorem-6.1", 3, partial(lower_bound.cost_is_rarely_low, share=Fraction(87, 100))),
        ("round-models", 0, "opt(2) <= opt_stopping(2)"),
        ("round-models", 0, "opt_batch(2) <= opt_stopping(2)"),
        ("round-models", 0, "opt_stopping(2) <= opt"),
        ("greedy-independent", 0, Claim("greedy <= 1.5 * opt", [independent])),
        ("greedy-independent", 0, Claim("greedy <= 2.7 * opt", [independent])),
        ("greedy-independent", 0, Claim("greedy < H(Q) * opt", [independent])),
        ("greedy-independent", 0, Claim("greedy <= H(Q - 1) * opt", [independent])),
        ("greedy-four-log", 0, greedy.bound("greedy <= 1.05 * (1 + ln(Q)) * opt")),
        ("greedy-four-log", 0, greedy.bound("greedy <= 1.4 * (1 + ln(Q)) * opt")),
    ],
)
def test_the_statements_own_instances_refute_its_twin(id, number, twin):
    assert on_its_families(sweep_of(id, number), twin).verdict == "refuted"


@pytest.mark.parametrize(("id", "number"), [("lemma-5.3", 1), *(("theorem-6.1", n) for n in (1, 2, 3))])
def test_the_steps_of_the_proofs_hold(id, number):
    verdict = on_its_families(sweep_of(id, number))
    assert verdict.verdict == "exhausted" and verdict.ratio > 0
    assert ("vacuous" in verdict.scope) == (number > 1)


def test_the_sweep_of_theorem_1_runs_the_sampled_select(monkeypatch):
    def short_of_one(*arguments, **options):
        run = ag.algorithms.select(*arguments, **options)
        return replace(run, items=run.items[1:])

    monkeypatch.setattr(selection, "select", short_of_one)
    assert "which its law rules out" in on_its_families(sweep_of("theorem-1")).scope


def test_the_sweep_of_result_1_runs_the_real_reduce(monkeypatch):
    phase = reduction.phase

    def backwards(*arguments):
        added, distribution = phase(*arguments)
        return added[::-1], distribution

    monkeypatch.setattr(reduction, "phase", backwards)
    verdict = on_its_families(sweep_of("result-1"))
    assert verdict.verdict == "refuted" and "Reduce cannot give" in verdict.scope


def test_the_printed_rule_misses_the_goal_and_the_repaired_one_does_not():
    [verdict] = ag.check("theorem-5.1-as-printed")
    assert "short of the goal with probability 1." in verdict.scope
    assert algorithm.as_printed(verdict.witness, reduction.Constants).holds


def test_too_many_samples_leave_a_statement_untested():
    rare = ag.Item("rare", 1, [("0.999999", [1]), ("0.000001", [])])
    [verdict] = ag.check("lemma-4.7", on=ag.Instance([rare], backstop=True))
    assert verdict.verdict == "undecided" and "too many samples" in verdict.scope


@pytest.mark.parametrize(
    "twin",
    [
        partial(example.solver_agrees, formula=lambda n: n / 2),
        partial(example.one_batch_costs_n, model="threshold"),
    ],
)
def test_the_solver_refutes_wrong_formulas_for_the_example(twin):
    verdict = verdict_of(Sweep(twin, ag.Cases("small n", range(2, 6))))
    assert verdict.verdict == "refuted"
    assert verdict.witness.Q == 4


def test_lemma_4_2_needs_independence():
    names = "abcd"
    outcomes = [ag.Outcome(covers=[1], name="yes"), ag.Outcome(name="no")]
    items = [
        ag.Item("hint", 1, [ag.Outcome(name=n) for n in names]),
        *(ag.Item(n, 1, outcomes) for n in names),
    ]
    worlds = [{"hint": n, **{k: "yes" if k == n else "no" for k in names}} for n in names]
    x = ag.Instance(items, scenarios=[ag.Scenario("1/4", world) for world in worlds])
    assert ag.check("lp <= opt", on=x)[0].ratio == 2
    assert ag.check("lemma-4.2", on=x)[0].verdict == "undecided"
    assert "adaptive submodularity fails" in ag.check("greedy-log", on=x)[0].scope


def test_the_greedy_bounds_need_an_integer_utility():
    x = ag.Instance([ag.Item("a", 1, [(1, [1])])], utility=ag.Coverage({1: "1/2"}))
    assert ag.check("greedy <= 4 * (1 + ln(Q)) * opt / 2", on=x)[0].verdict == "refuted"
    assert ag.check("greedy-four-log", on=x)[0].premise_met == 0


def test_the_stored_witness_has_the_known_ratio():
    known = EXPECTED["greedy-four-items.json"]
    assert ag.check("greedy-log")[0].ratio == Fraction(known["greedy"]) / Fraction(known["adaptive"])


def test_a_witness_that_refutes_nothing_is_reported():
    [own] = statements()["greedy-log"].methods
    twin = copy.copy(own)
    twin.claim = greedy.bound("greedy <= 2 * opt")
    verdict = verdict_of(twin, standing="false")
    assert verdict.verdict != "refuted"
    assert verdict.unexpected


def test_level_price_is_tight_and_needs_independence():
    own = sweep_of("level-price")
    assert on_its_families(own).ratio == 1
    assert on_its_families(own, partial(levels.level_price, factor=Fraction(99, 100))).verdict == "refuted"
    assert ag.check(levels.level_price, on=greedy.lure())[0].ratio == ag.check("greedy-log")[0].ratio
    assert ag.check("level-price", on=greedy.lure())[0].premise_met == 0


def test_level_partition_fails_by_4_against_5_halves():
    [verdict] = ag.check("level-partition")
    assert (verdict.verdict, verdict.ratio, verdict.unexpected) == ("refuted", Fraction(8, 5), False)


@pytest.mark.parametrize("id", ["spec-select", "lemma-4.7", "theorem-1"])
@pytest.mark.parametrize(
    ("name", "cap"), [("union_of_picks", 3), ("union_of_picks", 10**6), ("samples", 3), ("sample_count", 3)]
)
def test_the_sweeps_notice_a_cap_on_selects_samples(monkeypatch, id, name, cap):
    owner = ExactDistribution if name == "samples" else algorithms.selection
    real = getattr(owner, name)

    def capped(first, count, *rest):
        return min(real(first, count), cap) if name == "sample_count" else real(first, min(count, cap), *rest)

    monkeypatch.setattr(owner, name, capped)
    verdict = verdict_of(sweep_of(id))
    assert verdict.verdict == "refuted" and "elect" in verdict.scope.partition("Re-checked")[2]
