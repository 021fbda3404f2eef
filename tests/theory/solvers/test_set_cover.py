import itertools
import random
from fractions import Fraction

import numpy as np
import pytest
from differential import meets, met
from solving import solved

import adaptgap as ag
from adaptgap.runtime import highs
from adaptgap.theory.solvers.choice import engines_of
from adaptgap.theory.solvers.engine import Question
from adaptgap.theory.solvers.set_cover import branching, relaxation
from adaptgap.theory.solvers.set_cover.engine import SetCover

TINY = Fraction(1, 10**30)


def drawn(seed):
    """Weights, demands, copies, partial goals, and costs that floats cannot tell apart or cannot hold."""
    rng = random.Random(seed)
    rows = range(rng.randint(3, 6))
    costs = rng.choice([[1], [0, 1, 2, 3], [2, 3, "7/2"], [1 + k * TINY for k in range(9)], [1, 2, 10**400]])
    items = []
    while len(items) < 7:
        some = rng.sample(rows, rng.randint(1, 3))
        adds = {row: rng.choice([1, 2, "3/2"]) for row in some}
        outcome = ag.Outcome(adds=adds) if seed % 2 else ag.Outcome(covers=some)
        cost = rng.choice(costs)
        items += [ag.Item(f"s{len(items) + k}", cost, [outcome]) for k in range(rng.choice([1, 1, 1, 2]))]
    amounts = {row: rng.choice([0, 1, 2, "5/2"]) if row else 1 for row in rows}
    x = ag.Instance(items, utility=ag.Demands(amounts) if seed % 2 else ag.Coverage(amounts), backstop=True)
    return x.replace(goal=x.Q * rng.choice([1, 1, Fraction(3, 4), 1 - TINY]))


def random_cover(seed, rows, columns, density, most_cost):
    rng = random.Random(seed)
    sets = [[e for e in range(rows) if rng.random() < density] for _ in range(columns)]
    return ag.Instance([ag.Item(f"s{k}", rng.randint(1, most_cost), [(1, s)]) for k, s in enumerate(sets)])


@meets("it branched", "the first cover was too dear", "a partial goal", "copies", "floats see a tie")
def test_it_agrees_with_the_reference(monkeypatch):
    solve_box = relaxation.Relaxation.solve
    boxes = []
    monkeypatch.setattr(relaxation.Relaxation, "solve", lambda *given: boxes.append(1) or solve_box(*given))
    for seed in range(400):
        x = drawn(seed)
        boxes.clear()
        first = SetCover(x).bounds(Question()).upper
        cost = solved(x, engine="set-cover")
        assert cost == ag.solve(x, engine="reference").cost
        met("it branched", len(boxes) > 2)
        met("the first cover was too dear", cost < first)
        met("floats see a tie", 0 < first - cost < 100 * TINY)
        met("a partial goal", x.utility.maximum(x.universe) > x.Q)
        met("copies", max(engines_of(x)[SetCover].search.best.counts.values()) > 1)


def test_every_model_and_number_of_rounds_has_the_same_optimum():
    for seed, model, rounds in itertools.product(range(4), ["threshold", "stopping", "batch"], [1, 2]):
        x = drawn(seed)
        expected = ag.solve(x, rounds, model=model, engine="search").cost
        assert solved(x, rounds, model=model, engine="set-cover") == expected


@pytest.mark.parametrize("status", [highs.Status.kOptimal, highs.Status.kInfeasible])
def test_nothing_that_the_lp_solver_says_can_make_it_wrong(monkeypatch, status):
    rng = np.random.default_rng(0)

    def nonsense(lp):
        solution = highs.highspy.HighsSolution()
        solution.row_dual = rng.choice([-1, 0, 0.1, 0.4, np.nan, np.inf], lp.getNumRow())
        solution.col_value = rng.choice([-1, 0, 0.5, 1, 9, np.nan], lp.getNumCol())
        return solution

    monkeypatch.setattr(highs, "optimize", lambda lp: status)
    monkeypatch.setattr(highs.highspy.Highs, "getSolution", nonsense)
    for seed in range(40):
        assert solved(drawn(seed), engine="set-cover") == ag.solve(drawn(seed), engine="reference").cost


def test_a_large_cover_goes_to_it_unasked_and_matches_highs():
    x = random_cover(6, 200, 1000, 0.02, 100)
    mip = highs.solver(mip_rel_gap=0.0)
    taken = [mip.addBinary(obj=int(item.cost)) for item in x.items]
    for e in x.universe:
        mip.addConstr(
            sum(z for z, item in zip(taken, x.items, strict=True) if e in item.outcomes[0].covers) >= 1
        )
    highs.optimize(mip)
    assert solved(x) == round(mip.getObjectiveValue())
    assert ag.solve(x).engine == "set-cover"


def test_a_limit_gives_bounds_with_a_cover():
    x = random_cover(1, 300, 600, 0.03, 1)
    with pytest.raises(ag.LimitReached) as stop, ag.limits(seconds=1.5):
        ag.solve(x)
    bounds = stop.value.partial
    assert 0 < bounds.lower < ag.evaluate(x, bounds.policy) <= bounds.upper


@meets("it was broken off with a bound")
def test_ctrl_c_at_any_box_leaves_true_bounds_and_spoils_nothing(monkeypatch):
    expected = ag.solve(random_cover(3, 40, 80, 0.12, 1)).cost
    for boxes in range(4):
        engine = SetCover(random_cover(3, 40, 80, 0.12, 1))
        left = iter(range(boxes))

        def interrupt(left=left):
            if next(left, None) is None:
                raise KeyboardInterrupt

        with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
            patch.setattr(branching, "checkpoint", interrupt)
            engine.cost(Question())
        lower, upper = engine.bounds(Question())
        assert lower <= expected <= upper
        met("it was broken off with a bound", lower > 0)
        assert engine.cost(Question()) == expected


def test_an_instance_that_was_never_checked_is_found_infeasible():
    x = ag.Instance([ag.Item("a", 1, [(1, [1])])], universe=[1, 2], check=False)
    with pytest.raises(ag.InputError, match="infeasible"):
        ag.solve(x, engine="set-cover")
