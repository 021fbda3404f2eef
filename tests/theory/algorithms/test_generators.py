"""Algorithms as they are printed, and their trees, against one plain run on each realization."""

import itertools
from collections import Counter
from fractions import Fraction

import pytest
from gaps import variations

import adaptgap as ag


def coins(n):
    return ag.Instance([ag.Item(f"c{i}", 1, [("1/2", [1]), ("1/2", [])]) for i in range(n)], backstop=True)


def plain_law(function, x):
    """One live generator for each realization: no state is merged, and nothing is replayed."""
    law = Counter()
    for p, outcomes in x.realizations():
        state = ag.start(x)
        generator = function(state)
        while not state.done:
            move = generator.send(state if state.used else None)
            order, end = ([move], 0) if isinstance(move, str) else move
            for name in order:
                state = state.given(x.index(name), outcomes[x.index(name)])
                if state.done or (end(state) if callable(end) else state.value >= end):
                    break
        law[sum(map(state.cost, state.seen))] += p
    return law


def in_turn(state, r: int):
    for k in range(1, r + 1):
        state = yield state.unused, state.instance.Q * k / r


def fickle(state):
    """It turns round after each gain, which equal states do not tell."""
    end = 0
    while True:
        before = state.value
        state = yield state.unused[end]
        end = -1 - end if state.value > before else end


def until_a_gain(state):
    while True:
        state = yield state.unused[::-1], lambda later: later.value > state.value  # noqa: B023


def until_a_repeat(state):
    def repeats(later):
        last = [o for _, o in later.history[-2:]]
        return len(last) == 2 and last[0] == last[1] == later.history[0][1]

    state = yield state.unused[1:], repeats
    yield from fickle(state)


@pytest.mark.parametrize("function", [lambda s: in_turn(s, 2), fickle, until_a_gain, until_a_repeat])
def test_a_generator_costs_what_its_plain_runs_do(function, tmp_path):
    algorithm = ag.algorithm(function)
    for x in variations(1)[::2]:
        law = plain_law(function, x)
        found = ag.run(algorithm, x)
        assert ag.distribution(x, found) == law and ag.distribution(x, found).mean == found.cost
        found.policy.save(tmp_path / "p.json")
        assert ag.distribution(x, ag.load_policy(x, tmp_path / "p.json")) == law
        for of in (algorithm, found):
            leaves = Counter()
            for node in ag.tree(x, of):
                leaves[node.paid] += node.p * (node.item is None)
            assert +leaves == law


def by_recursion(function, starts, pick):
    """The cost from the last of these states. Each question goes to a new generator, and nothing is kept."""

    def of_move(move):
        if isinstance(move, dict):
            return sum(p * of_move(one) for one, p in move.items())
        if isinstance(move, set | frozenset):
            return pick(map(of_move, move))
        return of_round(starts[-1], *(([move], 0) if isinstance(move, str) else move))

    def of_round(state, order, end):
        cost = state.cost(order[0])
        for p, later in state.after(order[0]):
            ends = later.done or len(order) == 1 or (end(later) if callable(end) else later.value >= end)
            cost += p * (
                by_recursion(function, [*starts, later], pick) if ends else of_round(later, order[1:], end)
            )
        return cost

    if starts[-1].done:
        return 0
    generator = function(starts[0])
    return of_move([next(generator), *map(generator.send, starts[1:])][-1])


def moody(state):
    """Its count of vain rounds decides between a tie and a draw."""
    vain = 0
    while True:
        unused, before = state.unused, state.value
        draw = {frozenset(unused[:2]): Fraction(1, 3), (unused[::-1], before + 1): Fraction(2, 3)}
        state = yield draw if vain % 2 else set(unused)
        vain += state.value == before


def looks_back(state):
    state = yield {(state.unused[:2], lambda _: False), (state.unused[1::-1], lambda later: later.value > 0)}
    while True:
        state = yield state.unused[-1] if next(iter(state.seen.values())).covers else set(state.unused[:2])


@pytest.mark.parametrize("function", [moody, looks_back])
def test_ties_and_draws_that_depend_on_memory(function):
    differing = 0
    for x in variations(1)[::4]:
        costs = [ag.distribution(x, ag.algorithm(function), ties=ties).mean for ties in ("best", "worst")]
        assert costs == [by_recursion(function, [ag.start(x)], pick) for pick in (min, max)]
        differing += costs[0] < costs[1]
    assert differing


def test_a_policy_remembers_only_if_it_must():
    items = [ag.Item(name, 1, [("1/2", [1]), ("1/2", [])]) for name in "ab"]
    x = ag.Instance([*items, ag.Item("c", 1, [(1, [2])]), ag.Item("d", 5, [(1, [1, 2])])])

    @ag.algorithm
    def recalls(state):
        first = yield "a"
        yield "b"
        yield "c" if first.value else "d"

    assert ag.run(recalls, x).policy.remembers
    assert ag.evaluate(x, ag.run(recalls, x).policy) == ag.run(recalls, x).cost == 5
    assert not ag.run(ag.algorithm(in_turn), x, rounds=2).policy.remembers


def test_ties_and_draws_in_a_generator():
    def anything(state):
        return set(state.unused) if len(state.unused) % 2 else dict.fromkeys(state.unused[:2], "1/2")

    def generating(state):
        while True:
            state = yield anything(state)

    for x in variations(1)[::4]:
        costs = []
        for ties in ("first", "best", "worst"):
            law = ag.distribution(x, ag.algorithm(anything), ties=ties)
            assert ag.distribution(x, ag.algorithm(generating), ties=ties) == law
            nodes = ag.tree(x, ag.algorithm(generating), ties=ties)
            assert sum(node.p * node.state.cost(node.item) for node in nodes if node.item) == law.mean
            costs.append(law.mean)
        assert costs[1] < costs[2]


def test_a_generator_is_closed_at_the_goal_and_a_chain_is_replayed_only_once():
    events = []

    @ag.algorithm
    def in_order(state):
        try:
            for name in state.unused:
                events.append(name)
                assert not (yield name).done
        finally:
            events.append("closed")

    assert ag.run(in_order, coins(2)).cost == Fraction(9, 4)
    assert events == ["c0", "c1", "backstop", "closed"] * 2


def test_a_generator_is_simulated_too():
    x = ag.families.example_4_1(5)
    for function in (fickle, until_a_gain):
        low, high = ag.run(ag.algorithm(function), x, variant="sampled").interval
        assert low < ag.run(ag.algorithm(function), x).cost < high


def test_what_cannot_be_replayed_is_refused():
    count = itertools.count()

    def gives_up(state):
        yield "X"

    def unsteady(state):
        yield (["X"], 0) if next(count) else "X"
        yield state.unused[1:], state.instance.Q

    def counting(state):
        asked = itertools.count()
        yield state.unused[1:], lambda _: next(asked) > 0

    x = ag.families.example_4_1(3)
    with pytest.raises(ag.InputError, match=r"after \[X → .*returned before the goal"):
        ag.run(ag.algorithm(gives_up), x)
    with pytest.raises(ag.InputError, match="two different answers"):
        ag.run(ag.algorithm(counting), x)
    with pytest.raises(ag.InputError, match="otherwise when it was replayed"):
        ag.run(ag.algorithm(unsteady), x)


@pytest.mark.parametrize(
    "ask", [ag.run, lambda mine, x: list(ag.tree(x, mine)), lambda mine, x: mine.cost(x, "worst")]
)
def test_a_generator_that_is_no_function_of_its_states_has_no_cost(ask):
    turns = itertools.count()

    def outside_memory(state):  # No branch needs a replay here, and only the last move differs.
        yield "c0"
        yield (["c1", "backstop"] if next(turns) % 2 else ["backstop"]), 1

    def taking_notes(state):
        notes = []
        yield ["c0", "c1"], notes.append
        yield "backstop" if len(notes) == 2 else "c2"
        yield "backstop"

    def rebinding(state):
        def ends(later):
            nonlocal state
            state = later

        yield ["c0", "c1"], ends
        yield state.unused, 1

    with pytest.raises(ag.InputError, match="otherwise when it was replayed"):
        ask(ag.algorithm(outside_memory), coins(3))
    for function in (taking_notes, rebinding, lambda state: (yield from taking_notes(state))):
        with pytest.raises(ag.InputError, match="changes the generator's variables"):
            ask(ag.algorithm(function), coins(3))


def test_parameters_are_given_in_brackets_or_by_the_rounds():
    mine = ag.algorithm(in_turn)
    x = ag.families.example_4_1(4)
    costs = [ag.run(mine, x, rounds=r).cost for r in (1, 2)]
    assert costs == [Fraction(7, 2)] * 2
    assert {ag.run(given, x).algorithm for given in (mine(2), mine(r=2), "in_turn( r=2)")} == {"in_turn(2)"}
    assert [ag.run(f"in_turn({r})", x).rounds for r in (1, 3)] == [1, 3]
    assert next(mine(ag.start(x), 2))[1] == 2
    for given, words in (
        ("in_turn", "no value"),
        ("in_turn(1/2)", "whole"),
        ("in_turn(r=1,r=2)", "twice"),
        ("ggn(2)", "no p"),
    ):
        with pytest.raises(ag.InputError, match=words):
            ag.run(given, x)


def test_the_nodes_of_a_tree():
    x = ag.Instance([ag.Item("coin", 1, [("1/2", [1]), ("1/2", [])]), ag.Item("sure", 3, [(1, [1])])])
    nodes = ag.tree(x, "greedy")
    half = Fraction(1, 2)
    rows = [("coin", 1, 0), (None, half, 1), ("sure", half, 1), (None, half, 4)]
    assert [(node.item, node.p, node.paid) for node in nodes] == rows and len(list(nodes)) == 4
    root = next(nodes)
    assert root.parent is None and root.state == ag.start(x) and len(list(nodes)) == 3
    assert all(child.parent is root and list(child.state.seen) == ["coin"] for child in root.children)
    assert sum(node.p * node.state.opt for node in ag.tree(x, "greedy")) == 4


def test_every_kind_of_policy_has_a_tree():
    x = ag.families.example_4_1(3)
    failing = ag.solve(x, 2, model="batch", failure="1/2")
    for of in (ag.solve(x, 1), failing, ["X", "e3", "e1", "e2"], "ggn", "select", "non-adapt-greedy"):
        leaves = [node for node in ag.tree(x, of) if node.item is None]
        assert sum(node.p for node in leaves) == 1
        assert sum(node.p * node.paid for node in leaves) == ag.distribution(x, of).mean
    for of in (["X", "e1"], lambda seen: None if seen else "X"):
        with pytest.raises(ag.InputError, match="too early"):
            list(ag.tree(x, of))


def test_a_draw_gives_one_node_for_each_item():
    @ag.algorithm
    def shuffled(state):
        orders = list(itertools.permutations(state.unused))
        return {(order, 1): Fraction(1, len(orders)) for order in orders}

    roots = [node for node in ag.tree(coins(2), shuffled) if node.parent is None]
    assert [(node.item, 3 * node.p) for node in roots] == [("c0", 1), ("c1", 1), ("backstop", 1)]
    assert [12 * child.p for child in roots[0].children] == [2, 1, 1]


def test_nodes_come_lazily():
    asked = []

    @ag.algorithm
    def first(state):
        asked.append(state)
        return state.unused[0]

    assert next(ag.tree(ag.families.example_4_1(30), first)).item == "X"
    assert len(asked) == 1


def test_a_run_with_no_policy_does_not_lend_its_costs_to_another_instance():
    x = coins(2)
    dearer = x.replace(items=[ag.Item(item.name, 7 * item.cost, item.outcomes) for item in x.items])
    picked = ag.run("non-adapt-greedy", x)
    assert ag.distribution(dearer, picked).mean == 7 * picked.cost > 0

    @ag.algorithm
    def uniform(state):
        return dict.fromkeys(state.unused, Fraction(1, len(state.unused)))

    drawn = ag.run(uniform, x)
    assert sum(node.p * node.paid for node in ag.tree(coins(2), drawn) if not node.item) == drawn.cost
    for function in (ag.distribution, ag.tree):
        with pytest.raises(ag.InputError, match="on another instance"):
            function(dearer, drawn)


@pytest.mark.parametrize("function", [ag.evaluate, ag.distribution, ag.tree])
def test_a_bad_instance_is_not_blamed_on_the_algorithm(function):
    short = ag.Instance(coins(2).items[:2], must_cover=False)
    for x, words in ((short, "infeasible"), ("coins.json", "not an instance")):
        with pytest.raises(ag.InputError, match=words):
            function(x, ag.algorithm(fickle))


def test_a_threshold_that_rounding_has_lifted_is_pointed_out():
    @ag.algorithm
    def rounded(state):
        return state.unused, (0.1 + 0.2) / 0.3

    with pytest.warns(UserWarning, match="just above 1,"):
        ag.run(rounded, coins(2))
