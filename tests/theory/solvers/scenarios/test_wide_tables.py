"""Tables with hundreds of tests, against the plain recurrence."""

import itertools
from fractions import Fraction

import pytest
from differential import meets, met
from row_tables import plain_opt, random_table, table

import adaptgap as ag
from adaptgap.theory.scenarios import wide
from adaptgap.theory.solvers import scenarios
from adaptgap.theory.solvers.engine import Question
from adaptgap.theory.solvers.scenarios import WideTables


def drawn(seed):
    costs = [None, range(1, 9), [0, 3, 4, 5, 6, 7, 8, 9], [1, 10**20, 2 + Fraction(1, 10**20)]][seed % 4]
    ways = [(2,), (2, 2, 4), (3,)][seed % 3]
    return random_table(14, 11, seed, density=0.3, ways=ways, priors=seed % 5 < 3, costs=costs)


def mastermind(pegs, colours):
    def score(code, guess):
        shared = sum(min(code.count(c), guess.count(c)) for c in range(colours))
        return sum(map(int.__eq__, code, guess)), shared

    codes = list(itertools.product(range(colours), repeat=pegs))
    return table([[score(code, guess) for guess in codes] for code in codes])


def solved(x):
    engine = WideTables(x)
    cost = engine.cost(Question())
    assert ag.evaluate(x, ag.Policy(x, engine.plan(Question()))) == cost
    return cost, engine.search


@meets("the first tree is not the best", "the numbers pass a word")
def test_the_optimum_and_every_bound_on_the_way():
    for seed in range(24):
        x = drawn(seed)
        cost, search = solved(x)
        assert cost == plain_opt(x)
        fresh = wide.WideSearch(search.masks)
        tests = wide.np.array(search.masks.cheapest_first)
        first = fresh._first_tree(search.masks.start, tests)
        met("the first tree is not the best", first > search.upper[search.masks.start])
        met("the numbers pass a word", search.costs.dtype == object)
        for state, lower in search.lower.items():
            assert lower <= fresh._opt(state, tests, search.masks.never)


@meets("symmetric tests were skipped")
def test_symmetry_changes_no_optimum(monkeypatch):
    monkeypatch.setattr(wide, "FEW_STATES", 0)
    pairs = list(itertools.combinations(range(5), 2))
    pools = [[int(bool({*pair} & {*pool})) for pool in pairs] for pair in pairs]
    uneven = [table(pools, [9, *[1] * 9]), table(pools, costs=[2, 1, 1, 3, 1, 1, 1, 1, 1, 1])]
    for x in [table(pools), *uneven, mastermind(2, 4), mastermind(3, 2), *map(drawn, range(6))]:
        cost, search = solved(x)
        assert cost == plain_opt(x)
        met("symmetric tests were skipped", 2 * len(search._unlike_at_start) < len(x.items))


@meets("the bounds had not met")
def test_wherever_it_stops_its_bounds_and_its_policy_are_true(monkeypatch):
    monkeypatch.setattr(scenarios, "MOST_COMPILED_ITEMS", 0)
    for seed, calls in itertools.product(range(4), (3, 12, 25, 60)):
        left = iter(range(calls))

        def checkpoint(left=left):
            if next(left, None) is None:
                raise ag.LimitReached("stop")

        x = drawn(seed)
        monkeypatch.setattr(wide, "checkpoint", checkpoint)
        try:
            ag.solve(x, engine="wide-tables")
        except ag.LimitReached as stop:
            assert stop.partial.lower <= plain_opt(x) <= ag.evaluate(x, stop.partial.policy)
            assert ag.evaluate(x, stop.partial.policy) <= stop.partial.upper
            met("the bounds had not met", stop.partial.lower < stop.partial.upper)
        monkeypatch.setattr(wide, "checkpoint", lambda: None)
        assert ag.solve(x, engine="wide-tables").cost == plain_opt(x)


@pytest.mark.parametrize("seed", range(2))
def test_solve_takes_it_for_many_tests(seed):
    x = random_table(12, 90, seed, density=0.15, priors=True)
    found = ag.solve(x)
    assert (found.cost, found.engine) == (ag.solve(x, engine="scenarios").cost, "wide-tables")
