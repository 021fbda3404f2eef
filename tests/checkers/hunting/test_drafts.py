"""The floats that guide a hunt, against the exact solvers."""

from random import Random

import pytest

import adaptgap as ag
from adaptgap.checkers.hunting.drafts import CorrelatedDraft, IndependentDraft, Needs
from adaptgap.checkers.hunting.episodes import Episode
from adaptgap.checkers.hunting.grid import GridDraft
from adaptgap.checkers.hunting.spaces import Space
from adaptgap.checkers.inequality import parse
from adaptgap.theory.algorithms import greedy
from adaptgap.theory.algorithms.adaptive_submodularity import violation


def agrees(draft):
    floats, x = draft.floats(Needs(4, True)), draft.instance().replace()  # `replace` checks feasibility.
    exact = [ag.solve(x, r, engine="reference").cost for r in (None, 1, 2, 3, 4)]
    assert (floats.optima + floats.optima[:1] * 4)[:5] == pytest.approx(exact, rel=1e-9)
    assert [floats.greedy, floats.greedy_best] == pytest.approx(
        [greedy(x, ties=t).cost for t in ("worst", "best")]
    )
    assert (floats.Q, floats.rise < 1e-9) == (x.Q, violation(x) is None)
    return x, exact


@pytest.mark.parametrize("seed", range(40))
def test_random_drafts(seed):
    rng = Random(seed)
    items, goal = rng.randint(1, 5), rng.choice([None, 1, 3, 50])
    draft = (
        IndependentDraft(rng, items, goal) if seed % 2 else CorrelatedDraft(rng, items, goal, seed % 4 == 0)
    )
    for _ in range(rng.choice([0, 5, 60])):
        draft = draft.moved(rng)
    x, _ = agrees(draft)
    assert Space("correlated", items, goal).holds(x)


@pytest.mark.parametrize("independent", [True, False])
def test_drafts_with_a_gap_at_three_rounds(independent):
    for seed in range(40):
        rng = Random(seed)
        draft = IndependentDraft(rng, 5, 4) if independent else CorrelatedDraft(rng, 5, None, False)
        episode = Episode(None, Space("correlated"), rng, float("inf"), first=False)
        episode.walk_in_floats(draft, parse("opt(3) <= opt"), 5, 200_000)
        if episode.best[0].refutes:
            break
    _, (opt, _, _, three_rounds, _) = agrees(episode.best[1])
    assert three_rounds > opt


@pytest.mark.parametrize("items", [3, 4, 6, 8])
def test_a_rounded_grid_keeps_greedy_on_its_columns(items):
    rng = Random(items)
    episode = Episode(None, Space("adaptive-submodular"), rng, float("inf"), first=False)
    episode.walk_in_floats(GridDraft(rng, items, None), parse("greedy <= opt"), items, 30_000)
    rounded = episode.best[1].rounded()
    x = rounded.instance()
    assert violation(x) is None
    assert greedy(x, ties="best").cost == greedy(x, ties="worst").cost == pytest.approx(rounded.greedy)
    assert ag.solve(x).cost <= rounded.opt * (1 + 1e-12)
    assert rounded.greedy / rounded.opt == pytest.approx(episode.best[0].strain, rel=2e-3)
