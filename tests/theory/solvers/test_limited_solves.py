import gc
import itertools
import pickle
import random
import weakref
from contextlib import suppress

import pytest
from differential import meets, met
from hypothesis import given
from row_tables import random_table

import adaptgap as ag
from adaptgap.instances.spaces.strategies import instances
from adaptgap.theory.scenarios import driver, plain
from adaptgap.theory.solvers.bounds import find_bounds
from adaptgap.theory.solvers.choice import engines_of
from adaptgap.theory.solvers.engine import Question
from adaptgap.theory.solvers.scenarios import ScenarioEngine
from adaptgap.theory.solvers.solve import known_bounds
from adaptgap.theory.solvers.tables import bellman
from adaptgap.theory.solvers.tables.engine import Tables


@given(instances() | instances(goals=False, utilities=["coverage", "weights"]) | instances(correlated=True))
def test_partial_bounds_hold_at_every_stage(x):
    jobs = [(None, "threshold"), (1, "threshold"), (2, "threshold"), (2, "stopping"), (1, "batch")]
    truth = [ag.solve(x.replace(), r, model=model).cost for r, model in jobs]
    for r, model in jobs:
        for (other, its_model), value in zip(jobs, truth, strict=True):
            known = known_bounds(x, other, model=its_model)
            assert known.lower <= value <= known.upper
            assert not known.policy or value <= ag.evaluate(x, known.policy, rounds=other) <= known.upper
        ag.solve(x, r, model=model, symmetry=None if model != "threshold" else True)


@pytest.mark.parametrize("engine", ["reference", "kernel", "search"])
def test_a_time_limit_gives_bounds(engine):
    x = ag.families.random(items=25, seed=1)
    with pytest.raises(ag.LimitReached, match="time limit") as stop, ag.limits(seconds=0.1):
        ag.solve(x, 3, engine=engine)
    assert 0 < stop.value.partial.lower < stop.value.partial.upper


def test_work_that_was_broken_off_never_spoils_a_later_answer():
    expected = ag.solve(ag.families.random(items=17), 3).cost
    x = ag.families.random(items=17)
    stops = 0
    for tenths in range(1, 1000):
        try:
            with ag.limits(seconds=0.01 * 1.5**tenths):
                assert ag.solve(x, 3).cost == expected
            break
        except ag.LimitReached:
            stops += 1
    assert stops


def test_tables_are_shared_between_calls_and_freed_with_the_instance(monkeypatch):
    x = ag.families.random(items=9)
    ag.solve(x, 3, engine="kernel")
    monkeypatch.setattr(bellman, "sweep", None)
    assert ag.solve(x, engine="kernel").cost <= ag.solve(x, 2, engine="kernel").cost
    table = weakref.ref(engines_of(x)[Tables].passes["threshold"].floats)
    gc.disable()
    try:
        del x
        assert table() is None
    finally:
        gc.enable()


def stopped_after(calls, monkeypatch):
    """Make the limit pass at the given look at it, in the search on scenarios."""
    looks = itertools.count()

    def checkpoint():
        if next(looks) == calls:
            raise ag.LimitReached("the time limit was reached")

    monkeypatch.setattr(plain, "checkpoint", checkpoint)


@meets("a better lower bound", "better than greedy")
@pytest.mark.parametrize("rounds", [None, 2])
def test_wherever_a_search_stops_its_bounds_and_its_policy_are_true(rounds, monkeypatch):
    monkeypatch.setattr(driver, "STEPS", 40)
    monkeypatch.setattr(driver, "MOST_COMPILED_ITEMS", 0)
    for seed in range(3):
        stopped_after(-1, monkeypatch)
        x = random_table(20, 7, seed, density=0.3, priors=True, costs=range(1, 9))
        truth = {r: ag.solve(x.replace(), r).cost for r in (None, rounds)}
        greedy = ag.run("greedy", x.replace()).cost
        engine = engines_of(x).setdefault(ScenarioEngine, ScenarioEngine(x))
        lowers = []
        for calls in itertools.count(10, 10):
            stopped_after(calls, monkeypatch)
            with suppress(ag.LimitReached):
                assert engine.cost(Question(rounds)) == truth[rounds]
                break
            stopped_after(-1, monkeypatch)
            for r, cost in truth.items():
                known = known_bounds(x, r)
                assert known.lower <= cost <= ag.evaluate(x, known.policy, rounds=r) <= known.upper
            lowers.append(known.lower)
            met("a better lower bound", lowers[0] < lowers[-1] < truth[rounds])
            met("better than greedy", known_bounds(x, None).upper < greedy)
        assert lowers == sorted(lowers)


def test_a_large_set_cover_gets_close_bounds():
    rng = random.Random(0)
    sets = [rng.sample(range(100), 4) for _ in range(400)]
    x = ag.Instance([ag.Item(f"s{k}", rng.randint(1, 100), [(1, covers)]) for k, covers in enumerate(sets)])
    find_bounds(x, 60)
    known = known_bounds(x, None)
    assert known.lower < ag.evaluate(x, known.policy) == known.upper < 1.25 * known.lower


def test_the_policy_at_a_limit_is_saved_as_partial(tmp_path):
    x = ag.families.random(items=12, seed=1)
    find_bounds(x, 60)
    with pytest.raises(ag.LimitReached) as stop, ag.limits(seconds=0):
        ag.solve(x, engine="reference")
    lower, upper = pickle.loads(pickle.dumps(stop.value.partial))
    stop.value.partial.policy.save(tmp_path / "policy.json")
    assert "not known to be optimal" in (tmp_path / "policy.json").read_text()
    policy = ag.load_policy(x, tmp_path / "policy.json")
    assert policy.partial
    assert lower < ag.evaluate(x, policy) <= upper < ag.run("greedy", x).cost * 1.0001
