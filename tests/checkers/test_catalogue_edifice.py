"""The statements about the edifice and the round models, and their false twins."""

from fractions import Fraction
from functools import partial

import pytest
from known import REFERENCE

import adaptgap as ag
from adaptgap.checkers.catalogue import edifice, rounds

TABLE = {
    (2, 2, 0): (7, "3", "4", "3", "3"),
    (2, 2, 1): (9, "3", "4", "3", "3"),
    (3, 2, 0): (13, "3", "7", "4", "3"),
    (3, 2, 1): (19, "3", "15797/2187", "4", "3"),
    (2, 3, 0): (15, "4", "7", "9/2", "4"),
}


def verdict_on(test, sizes):
    (verdict,) = ag.check(ag.claim(test, on=ag.Cases(edifice.words(sizes), sizes)))
    return verdict


@pytest.mark.parametrize("size", TABLE)
def test_known_optima_of_small_edifices(size):
    x = ag.families.edifice(*size)
    assert (len(x.items), *(str(ag.solve(x, r).cost) for r in (None, 1, 2, 3))) == TABLE[size]


def test_the_conjecture_holds_at_degree_one_and_fails_at_degree_two():
    assert (
        verdict_on(edifice.conjectured, [(5, 1, 0), (2, 2, 1), (3, 2, 1), (4, 2, 0)]).verdict == "exhausted"
    )
    twin = verdict_on(edifice.conjectured, [(3, 2, 0), (3, 2, 2)])
    assert twin.verdict == "refuted" and "35/9" in twin.scope and len(twin.witness.items) == 37


def test_the_axioms_hold_and_fail_with_a_smaller_overlap():
    assert [verdict.verdict for verdict in ag.check("edifice-axioms")] == ["exhausted"]
    assert verdict_on(partial(edifice.as_described, slack=1), [(4, 2, 1)]).verdict == "refuted"


def test_the_lower_bound_is_only_measured():
    (verdict,) = ag.check("result-2")
    assert verdict.verdict == "measured" and verdict.reconstructed
    assert {"q": "4", "k": "2", "OPT_k": "9/2", "gap": "1.5"}.items() <= verdict.figures[5].items()


def test_the_order_of_the_models_holds_and_its_reverse_is_refuted(monkeypatch):
    path = REFERENCE / "stopping-helps.json"
    (verdict,) = ag.check("round-models", on=path)
    assert verdict.verdict == "exhausted" and "the models differ" in verdict.scope
    swapped = {"stopping": "threshold", "threshold": "stopping", "batch": "batch"}
    monkeypatch.setattr(
        rounds, "solve", lambda x, r=None, model="batch": ag.solve(x, r, model=swapped[model])
    )
    (twin,) = ag.check("round-models", on=path)
    assert twin.verdict == "refuted" and "stopping against threshold, r = 2" in twin.scope


def test_batches_can_beat_threshold_rounds():
    (verdict,) = ag.check("threshold-below-batch")
    assert verdict.verdict == "refuted" and not verdict.unexpected
    assert ag.solve(verdict.witness, 2, model="batch").cost == Fraction(8) < ag.solve(verdict.witness, 2).cost
