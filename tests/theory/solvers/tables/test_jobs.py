"""Threads fill the same tables as one core does."""

import numpy as np
import pytest
from differential import meets, met

import adaptgap as ag
from adaptgap.theory.solvers.choice import engines_of
from adaptgap.theory.solvers.tables import bellman, float_pass
from adaptgap.theory.solvers.tables.engine import Tables


def drawn(seed):
    x = ag.families.random(items=8, elements=6, seed=seed)
    weighted = x.replace(utility=ag.Coverage({e: 2**k for k, e in enumerate(x.universe)}))
    rank = x.replace(utility=lambda covered: sum(min(2, sum(e % 2 == k for e in covered)) for k in (0, 1)))
    return [x, weighted, rank, ag.families.random(items=7, elements=2, demand=4, seed=seed)]


@meets("a layer was shared", "OPT_2 > OPT")
def test_the_tables_and_the_policies_are_the_same(monkeypatch):
    monkeypatch.setattr(float_pass, "FEW_STATES", 0)
    monkeypatch.setattr("os.cpu_count", lambda: 3)
    sweep = bellman.sweep

    def watched(g, value, covers, may_end):
        met("a layer was shared", 0 not in covers)
        sweep(g, value, covers, may_end)

    monkeypatch.setattr(bellman, "sweep", watched)
    for x in drawn(0) + drawn(1):
        alone, shared = x, x.replace()
        for r in (None, 2):
            one, three = ag.solve(alone, r, engine="kernel"), ag.solve(shared, r, engine="kernel", jobs=3)
            assert (one.cost, one.policy.to_json()) == (three.cost, three.policy.to_json())
        floats = [engines_of(each)[Tables].passes["threshold"].floats for each in (alone, shared)]
        assert np.array_equal(floats[0].opt, floats[1].opt)
        met("OPT_2 > OPT", one.cost > ag.solve(x).cost)


def test_a_limit_stops_every_thread(cli):
    ag.solve(ag.families.random(items=6), engine="kernel")
    run = cli("solve", "random:items=28", "--jobs", 2, "--time-limit", 0.5, "--json")
    assert (run.status, run.json["adaptive"]) == (3, None)


def test_jobs_are_a_count():
    with pytest.raises(ag.InputError, match="jobs"):
        ag.solve(ag.families.example_4_1(3), jobs=0)
