"""What a process has loaded decides how fast an answer comes, and never which answer."""

import json
import random
import subprocess
import sys
from fractions import Fraction

import pytest
from differential import meets, met
from row_tables import random_table

import adaptgap as ag
from adaptgap.runtime.loading import Loading
from adaptgap.theory.scenarios import driver
from adaptgap.theory.solvers import choice
from adaptgap.theory.solvers.engine import Question
from adaptgap.theory.solvers.tables.engine import Tables


def full_of_ties(seed, items=6, costs=(1, 1, 2)):
    rng = random.Random(seed)
    elements = range(rng.randint(1, 4))
    made = []
    for k in range(items - 1):
        ways = rng.randint(1, 2)
        outcomes = [(Fraction(1, ways), [e for e in elements if rng.random() < 0.4]) for _ in range(ways)]
        made.append(ag.Item(f"i{k}", rng.choice(costs), outcomes))
    made.insert(rng.randrange(items), ag.Item("sure", rng.randint(2, 5), [(1, elements)]))
    x = ag.Instance(made)
    if seed % 5 == 1:
        return x.replace(utility=lambda covered: min(len(covered), 2) + (0 in covered))
    if seed % 5 == 2:
        return ag.families.random(items=items, elements=2, demand=2, seed=seed)
    return x.replace(utility=ag.Coverage({e: rng.randint(1, 3) for e in elements})) if seed % 5 == 3 else x


@meets("the order of the items decides")
@pytest.mark.parametrize("rounds", [None, 1, 2, 3])
def test_engines_that_say_so_break_ties_alike(rounds):
    for seed in range(60):
        x = full_of_ties(seed)
        question = Question(rounds)
        kinds = [k for k in choice.ENGINES if not k.obstacle(x, question) and k.ties_in_order(x, question)]
        assert {"kernel", "search"} <= {kind.name for kind in kinds}
        names = [kind.name for kind in kinds] + ["reference"] * (rounds is None)
        policies = {name: ag.solve(x, rounds, engine=name).policy.to_json() for name in names}
        assert len(set(policies.values())) == 1, (seed, policies)
        backwards = ag.solve(x.replace(items=x.items[::-1]), rounds, engine="search")
        met("the order of the items decides", backwards.policy.to_json() != policies["search"])


@meets("another engine answered")
@pytest.mark.parametrize("model", ["threshold", "stopping", "batch"])
def test_no_policy_depends_on_what_is_loaded(model, monkeypatch):
    def answers(price):
        monkeypatch.setattr(Loading, "price", lambda self, part: price * self.seconds)
        covers = [full_of_ties(seed, 7, costs=(1, 1, 2, seed % 3)) for seed in range(10)]
        found = [each for x in covers for _, each in ag.optima(x, [1, 2, 3], model=model)]
        return [(each.cost, each.policy.to_json()) for each in found], [each.engine for each in found]

    (cold, cold_engines), (warm, warm_engines) = answers(1), answers(0)
    assert cold == warm
    met("another engine answered", "kernel" in warm_engines and "kernel" not in cold_engines)


@meets("it went on in compiled code")
def test_nor_does_one_for_correlated_items(monkeypatch):
    def answers(x, steps):
        monkeypatch.setattr(driver, "_plain_steps", lambda function: steps)
        monkeypatch.setattr(Loading, "price", lambda self, part: 0)
        found = ag.optima(x, [1, 2], engine="scenarios")
        return [(each.cost, each.policy.to_json()) for _, each in found]

    for seed in range(8):
        x = random_table(24, 8, seed, density=0.35, costs=[1, 1, seed % 3])
        if seed % 2:
            x = ag.families.random(items=7, scenarios=12, seed=seed)
        warm = x.replace()
        assert answers(x, 10**9) == answers(warm, 9)
        assert ag.solve(x, engine="reference").policy.to_json() == answers(warm, 9)[0][1]
        met("it went on in compiled code", len(choice.engines_of(warm).popitem()[1].search.graphs) == 2)


def test_a_bare_loop_loads_the_kernels_once_it_has_lost_that_time_and_then_keeps_to_them():
    program = """
import json, adaptgap as ag
from adaptgap.theory.solvers.tables.engine import Tables
Tables.loading = 0.2
names = []
while names[-3:] != ["kernel"] * 3 and len(names) < 500:
    names.append(ag.solve(ag.families.random(items=7, seed=len(names)), 1).engine)
print(json.dumps(names))
"""
    names = json.loads(subprocess.check_output([sys.executable, "-c", program]))
    assert names[0] != "kernel"
    assert names[names.index("kernel") :] == ["kernel"] * 3


def test_loading_is_not_begun_under_a_limit_that_it_might_break():
    loading = Loading(1.0)
    loading.lost = 5
    assert loading.price("OPT") == 0
    with ag.limits(seconds=2):
        assert loading.price("OPT") == 1
        loading.loaded.add("OPT")
        assert (loading.price("OPT"), loading.price("batches")) == (0, 1)


def test_the_hint_loads_the_kernels_at_once(monkeypatch):
    monkeypatch.setattr(choice.loading_of(Tables), "loaded", set())
    monkeypatch.setattr(choice.loading_of(Tables), "lost", 0)
    assert ag.solve(ag.families.random(items=7), 2).engine != "kernel"
    with ag.many_solves():
        assert ag.solve(ag.families.random(items=7), 2).engine == "kernel"


@pytest.mark.parametrize("source", ["random:items=7", "random:items=7,scenarios=20", "example-4.1:n=30"])
def test_a_solution_names_the_one_engine_that_found_it(source):
    assert len(set(choice.NAMES)) == len(choice.NAMES)
    x = ag.load(source)
    found = ag.solve(x, 1)
    assert [engine.name for engine in choice.engines_of(x)] == [found.engine]
    again = x.replace()
    assert ag.solve(again, 1, engine=found.engine).cost == found.cost


@pytest.mark.parametrize("name", ["kernel", "search"])
def test_a_released_name_still_takes_correlated_items(name):
    assert ag.solve(random_table(8, 4), engine=name).engine == name
