"""Select's samplers against their weights. No sweep can tell, as each puts an exact law in their place."""

import random
from collections import Counter

import pytest

import adaptgap as ag
from adaptgap.theory.algorithms import distributions
from adaptgap.theory.algorithms.samples import Sampler
from adaptgap.theory.algorithms.selection import union_of_picks

CHANCES = [0.7, 0.2, 0.1]
RUNS = 1000


def hinted():
    """The hint misses element k with the chance CHANCES[k], and then Select picks item k."""
    patches = [ag.Item(f"e{k}", 1, [(1, [k])]) for k in range(3)]
    hint = ag.Item("hint", 1, [(p, {0, 1, 2} - {k}) for k, p in enumerate(CHANCES)])
    return ag.start(ag.Instance([*patches, hint]))


def exact():
    return distributions.ExactDistribution.at(hinted()).after(3)


def sampled():
    start = hinted()
    return Sampler(start.instance, 20_000).sample(start, random.Random(0)).after(3)


def largest_error(distribution, psi):
    """Of how often each item is picked, in standard deviations."""
    rng = random.Random(0)
    picked = Counter(k for _ in range(RUNS) for k in union_of_picks(distribution, psi, rng))
    expected = [1 - (1 - p) ** psi for p in CHANCES]
    return max(abs(picked[k] - RUNS * p) / (RUNS * p * (1 - p)) ** 0.5 for k, p in enumerate(expected))


@pytest.mark.parametrize("make", [exact, sampled])
@pytest.mark.parametrize("psi", [1, 4])
def test_a_state_is_drawn_as_often_as_its_weight_says(make, psi):
    assert largest_error(make(), psi) < 4


@pytest.mark.parametrize("psi", [1, 4])
def test_that_would_show_a_sampler_that_ignores_its_weights(monkeypatch, psi):
    monkeypatch.setattr(distributions, "weighted_index", lambda weights, rng: rng.randrange(len(weights)))
    assert largest_error(exact(), psi) > 4
