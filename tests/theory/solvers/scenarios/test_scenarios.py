import itertools
import random
import subprocess
import sys
from fractions import Fraction

import definitions
import pytest
from differential import meets, met
from gaps import note_gaps, variations
from hypothesis import given
from known import REFERENCE
from row_tables import plain_opt, random_table, table

import adaptgap as ag
from adaptgap.instances.spaces.strategies import instances
from adaptgap.theory.algorithms.adaptive_greedy import greedy_items
from adaptgap.theory.algorithms.ties import TIES, TieBreaker
from adaptgap.theory.model.state import State
from adaptgap.theory.scenarios import driver, floors, plain, search
from adaptgap.theory.scenarios.masks import is_table, masks_of
from adaptgap.theory.solvers import scenarios as module
from adaptgap.theory.solvers.engine import Question
from adaptgap.theory.solvers.orderings import Orderings
from adaptgap.theory.solvers.scenarios import CompiledScenarios, ScenarioEngine, SymmetricScenarios

both = pytest.mark.parametrize("kind", [ScenarioEngine, CompiledScenarios], ids=["plain", "compiled"])


def mixed_table(seed, n, m):
    rng = random.Random(seed)
    return random_table(
        n,
        m,
        seed,
        density=rng.choice([0.15, 0.3, 0.5]),
        ways=rng.choice([(2,), (2,), (3,), (5, 2, 2, 2, 2, 2), (3, 2, 2, 2, 2, 2, 2, 2)]),
        priors=rng.random() < 0.5,
        costs=rng.choice([None, range(1, 10), ["0", "1/2", "3", "2"]]),
    )


def check_optima(kind, x, rounds=(None, 1, 2, 3)):
    engine = kind(x)
    optima = {r: ag.solve(x, r, engine="reference").cost for r in rounds}
    for r, cost in optima.items():
        assert engine.cost(Question(r)) == cost
        policy = ag.Policy(x, engine.plan(Question(r)), "threshold" if r else "adaptive", r)
        assert ag.evaluate(x, policy) == cost
    return optima


def check_greedy(kind, x):
    costs = {ties: TieBreaker(greedy_items, ties).cost(State.start(x)) for ties in TIES}
    for ties, expected in costs.items():
        cost, rule = kind(x).search.greedy(ties)
        assert cost == expected == ag.evaluate(x, ag.Policy(x, rule))
    met("ties matter", costs["best"] < costs["worst"])


@both
@meets("OPT_1 > OPT", "OPT_2 > OPT", "ties matter")
def test_it_agrees_with_the_reference(kind):
    tables = [mixed_table(seed, 9, 5) for seed in range(12)]
    for seed in range(8):
        check_greedy(kind, random_table(14, 6, seed, density=0.35))
    for x in [*variations(2, ["correlated"]), *tables]:
        note_gaps(check_optima(kind, x))
        check_greedy(kind, x)


@meets("demands", "a set function", "a goal")
@given(instances(correlated=True))
def test_it_takes_any_utility(x):
    if x.Q:
        check_optima(ScenarioEngine, x, (None, 1, 2))
        check_greedy(ScenarioEngine, x)
        met("demands", isinstance(x.utility, ag.Demands))
        met("a set function", isinstance(x.utility, ag.Table))
        met("a goal", x.goal is not None)


@both
@meets("greedy > OPT")
def test_no_bound_cuts_off_the_best_tree(kind):
    for seed in range(30):
        x = mixed_table(seed, 70 if seed % 10 == 0 else 24, 7)
        assert is_table(x)
        assert kind(x).cost(Question()) == plain_opt(x)
        met("greedy > OPT", kind(x).search.greedy("best")[0] > plain_opt(x) if seed < 8 else False)


def test_every_lower_bound_in_the_graph_is_true():
    for seed in range(40):
        masks = masks_of(mixed_table(seed, 24, 7))
        g = plain.PlainGraph(masks)
        g.run(search.opt, 10**9, g.node(masks.start), g.never)
        exact = {0: 0, plain.DONE: 0}

        def value(node, g=g, exact=exact):
            if node not in exact:
                useful = [(i, row) for i, row in enumerate(plain.split(g, node)) if node not in row]
                exact[node] = min(g.costs[i] * g.mass[node] + sum(map(value, row)) for i, row in useful)
            return exact[node]

        assert all(g.lower[node] <= value(node) <= g.upper[node] for node in list(g.lower))


def test_the_balanced_tree_is_huffmans():
    for rows, ways in itertools.product(range(2, 70), range(2, 7)):
        assert floors.balanced_depth(rows, ways) == floors.huffman_depth([1] * rows, ways)
    assert floors.huffman_depth([1, 1, 2, 4], 2) == 14


@pytest.mark.parametrize(("keys", "comparisons"), [(5, 832), (6, 6896), (7, 62416)])
def test_sorting(keys, comparisons):
    """Seven keys are the fewest that miss Huffman's bound, which is 62368."""
    pairs = list(itertools.combinations(range(keys), 2))
    x = table([[p[a] < p[b] for a, b in pairs] for p in itertools.permutations(range(keys))])
    assert ag.solve(x).cost == Fraction(comparisons, len(x.universe))


@meets("states were merged", "greedy > OPT")
def test_symmetry_changes_no_optimum(monkeypatch):
    monkeypatch.setattr(module, "FEW_SYMMETRIES", 1)
    for seed in range(12):
        rng = random.Random(seed)
        drawn = [[rng.randrange(2 + seed % 2) for _ in range(6)] for _ in range(7)]
        weights = {tuple(row[k:] + row[:k]): 1 + w for w, row in enumerate(drawn) for k in range(6)}
        x = table(list(weights), list(weights.values()), [[1] * 6, [1, 2] * 3, [1, 2, 3] * 2][seed % 3])
        engine = SymmetricScenarios(x)
        assert (
            engine.cost(Question()) == ag.evaluate(x, ag.Policy(x, engine.plan(Question()))) == plain_opt(x)
        )
        met("states were merged", len(engine.search.graphs[0]) > 1.5 * len(engine.search.graphs[0].mass))
        met("greedy > OPT", ag.run("greedy", x).cost > plain_opt(x))


@meets("siblings were merged")
def test_symmetric_siblings_are_each_paid_for(monkeypatch):
    """To flip all results maps these tables to themselves, so both results of a first test share a node."""
    monkeypatch.setattr(module, "FEW_SYMMETRIES", 1)
    for seed in range(20):
        rng = random.Random(seed)
        drawn = [[int(rng.random() < 0.25) for _ in range(7)] for _ in range(16)]
        rows = {
            tuple(cell ^ flip for cell in row): 1 + w % 3 for w, row in enumerate(drawn) for flip in (0, 1)
        }
        x = table(list(rows), list(rows.values()), [rng.randint(1, 3) for _ in range(7)])
        engine = SymmetricScenarios(x)
        assert engine.cost(Question()) == plain_opt(x)
        assert ag.evaluate(x, ag.Policy(x, engine.plan(Question()))) == plain_opt(x)
        g = engine.search.graphs[0]
        met("siblings were merged", any(a == b for a, b in g.edges[g.node(g.masks.start)]))


def test_a_table_is_known_by_its_structure_alone():
    x = random_table(8, 4)
    renamed = [
        ag.Item(
            i.name,
            i.cost,
            [ag.Outcome(covers=[e[::-1] + "!" for e in o.covers], name=o.name) for o in i.outcomes],
        )
        for i in x.items
    ]
    assert is_table(x.replace(items=renamed, universe=None, scenarios=x.scenarios[::-1]))
    assert not is_table(x.replace(goal=6))
    assert not is_table(x.replace(utility=ag.Coverage({"r0": 2})))
    first = x.items[0]
    yes, no = first.outcomes
    swapped = [ag.Outcome(covers=no.covers, name=yes.name), ag.Outcome(covers=yes.covers, name=no.name)]
    assert not is_table(x.replace(items=[ag.Item(first.name, 1, swapped), *x.items[1:]], check=False))


def test_the_work_goes_on_in_compiled_code_and_in_larger_arrays(monkeypatch):
    x = random_table(40, 9, density=0.3, priors=True, costs=range(1, 9))
    expected = [ScenarioEngine(x).cost(Question(r)) for r in (None, 2)]
    monkeypatch.setattr(driver, "STEPS", 20)
    monkeypatch.setattr(driver, "FEW_STEPS", 20)
    monkeypatch.setattr(driver, "FEW_TESTS", 0)
    monkeypatch.setattr("adaptgap.theory.scenarios.compiled.FIRST_ROOM", 32)
    for r, cost in zip((None, 2), expected, strict=True):
        engine = ScenarioEngine(x)
        assert engine.cost(Question(r)) == cost
        assert len(engine.search.graphs[1].mass) > 128
        assert ag.evaluate(x, ag.Policy(x, engine.plan(Question(r)), "threshold", r)) == cost


def test_numbers_past_64_bits_stay_exact():
    x = table(
        [(0, 0, 1), (0, 1, 0), (1, 0, 0), (1, 1, 1)], [1, 2, 3, 10**30], [10**25, 10**25 + 1, 10**25 + 2]
    )
    assert "64 bits" in CompiledScenarios.obstacle(x, Question())
    assert Orderings(x).cost(Question(1)) == check_optima(ScenarioEngine, x)[1]


@pytest.mark.parametrize("kind", [ScenarioEngine, CompiledScenarios, Orderings])
def test_an_unchecked_instance_that_is_infeasible_is_refused(kind):
    x = random_table(6, 3)
    with pytest.raises(ag.InputError, match="infeasible"):
        kind(x.replace(goal=None, check=False)).cost(Question(1))


def test_a_small_table_waits_for_no_compiler(tmp_path):
    ag.save(random_table(60, 12, density=0.3, priors=True), tmp_path / "x.json")
    program = """
import sys, adaptgap as ag
dict(ag.optima(ag.load("x.json"), [1]))
assert "numba" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", program], check=True, cwd=tmp_path)


def finish_or_nothing(seed):
    rng = random.Random(seed)
    outcomes = [ag.Outcome(covers=[1], name="yes"), ag.Outcome(covers=[], name="no")]
    items = [ag.Item(name, rng.randint(0, 5), outcomes) for name in "abcd"]
    rows = [{name: rng.choice(["yes", "no", "no"]) for name in "abcd"} for _ in range(8)]
    return ag.Instance(items, scenarios=[ag.Scenario("1/8", row) for row in rows], backstop=True)


@meets("greedy > OPT")
def test_where_items_finish_or_do_nothing_an_ordering_is_optimal():
    for x in [*map(finish_or_nothing, range(15)), ag.load(REFERENCE / "greedy-four-items.json")]:
        assert Orderings.obstacle(x, Question()) is None
        opt = check_optima(Orderings, x, (None, 1))[None]
        assert opt == definitions.opt(x)
        met("greedy > OPT", ag.run("greedy", x).cost > opt)


@meets("a table", "a cover")
def test_the_best_ordering_is_opt_1():
    for x in [*variations(4, ["correlated"]), *(mixed_table(seed, 9, 5) for seed in range(12))]:
        if not Orderings.obstacle(x, Question(1)):
            cost = check_optima(Orderings, x, [1])[1]
            met("a table" if is_table(x) else "a cover", cost > ag.solve(x).cost)


def test_orderings_decline_batches_and_an_item_that_only_tells():
    assert Orderings.obstacle(finish_or_nothing(0), Question(1, "batch"))
    assert Orderings.obstacle(ag.load(REFERENCE / "useless-but-telling.json"), Question())
