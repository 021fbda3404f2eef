import itertools
import json
import math
import random
import tracemalloc
from collections import Counter
from fractions import Fraction

import pytest
from known import ROOT

import adaptgap as ag
from adaptgap.theory.model.state import State
from adaptgap.theory.solvers.hidden_bits import bit_bounds, finishes_or_fails


def drawn(seed, elements):
    rng = random.Random(seed)
    bits = {f"b{k}": rng.choice([0, 1, *(Fraction(n, 7) for n in range(1, 7))]) for k in range(4)}

    def some():
        return [e for e in range(1, elements + 1) if rng.random() < 0.7 or elements == 1]

    items = []
    for i in range(4):
        watches = rng.sample(sorted(bits), rng.randint(0, 2))
        items.append(ag.Item(f"w{i}", rng.randint(0, 6), watches=watches, covers=some()))
    coin = ag.Item("coin", rng.randint(1, 4), [("1/3", some()), ("2/3", [])])
    return ag.Instance([*items, coin], bits=bits, universe=range(1, elements + 1), backstop=True)


def worlds(x):
    """Straight from the definition: every value of every bit, and every outcome of the other items."""
    found = Counter()
    own = [[*enumerate(o.p for o in i.outcomes)] if i.watches is None else [(None, 1)] for i in x.items]
    for values in itertools.product([0, 1], repeat=len(x.bits)):
        ones = {bit for bit, value in zip(x.bits, values, strict=True) if value}
        p = math.prod(q if bit in ones else 1 - q for bit, q in x.bits.items())
        for choice in itertools.product(*own):
            pairs = zip(x.items, choice, strict=True)
            row = tuple(o if o is not None else int(not ones & {*item.watches}) for item, (o, _) in pairs)
            found[row] += p * math.prod(q for _, q in choice)
    return +found


def test_states_and_scenarios_are_the_definition():
    changed_by_a_success = 0
    for seed in range(40):
        x = drawn(seed, 3)
        assert {row: p for p, row in x.realizations()} == worlds(x)
        for row, p in worlds(x).items():
            state = State.start(x)
            chance = 1
            for i, o in enumerate(row):
                q = {branch.outcome: branch.p for branch in state.branches(i)}[o]
                changed_by_a_success += i == 1 and row[0] == 0 and q != dict(x.chances[i])[o]
                chance *= q
                state = state.given(i, o)
            assert chance == p
    assert changed_by_a_success


def test_bits_and_their_scenarios_have_the_same_values():
    gaps = 0
    for seed in range(25):
        x = drawn(seed, 3)
        y = x.expanded()
        assert State.start(x).opt == ag.solve(y).cost == ag.evaluate(x, ag.solve(x).policy)
        assert (
            ag.evaluate(x, ag.solve(x, 2, model="stopping").policy) == ag.solve(y, 2, model="stopping").cost
        )
        for ties in ("first", "best", "worst"):
            assert ag.run("greedy", x, ties=ties).cost == ag.run("greedy", y, ties=ties).cost
        assert ag.lp(x).value == ag.lp(y).value
        assert ag.algorithms.ggn(x, 2).cost == ag.algorithms.ggn(y, 2).cost
        gaps += ag.solve(x, 1).cost > ag.solve(x).cost
    assert gaps


def test_the_bounds_hold_and_the_form_is_adaptive_submodular():
    strict = Counter()
    for seed in range(60):
        x = drawn(seed, 1 + seed % 2)
        lower, upper = bit_bounds(x)
        assert lower <= ag.solve(x).cost <= ag.solve(x, 1).cost <= upper
        assert ag.solve(x, 1, model="batch").cost <= bit_bounds(x, "batch").upper
        assert (ag.algorithms.violation(x) is None) == (ag.algorithms.violation(x.expanded()) is None)
        strict[finishes_or_fails(x), ag.algorithms.violation(x) is None] += lower < ag.solve(x).cost
    assert strict[True, True] and strict[False, False]


def test_a_watcher_that_covers_nothing_is_a_hint():
    items = [ag.Item(name, 1, watches=["b"], covers=covers) for name, covers in (("hint", []), ("try", [1]))]
    x = ag.Instance(items, bits={"b": "1/2"}, backstop=True)
    assert not finishes_or_fails(x)
    assert ag.algorithms.violation(x).item == "try"


@pytest.mark.parametrize("ending", ["json", "toml"])
def test_a_file_keeps_its_bits(tmp_path, ending):
    x = drawn(1, 2)
    ag.save(x, tmp_path / f"x.{ending}")
    assert ag.load(tmp_path / f"x.{ending}") == x
    assert ag.to_dict(x)["format"] == 2


def test_files_of_format_2_stay_readable():
    folder = ROOT / "tests" / "data" / "format-2"
    assert ag.load(folder / "bits.json") == ag.families.staircase(2, "1/2")
    assert ag.verify(folder / "bits-certificate.json").statement["adaptive_at_most"] == "10997/1000"


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"bits": {"c": "1/2"}}, 'there is no bit "b"'),
        ({"bits": {"b": "3/2"}}, "above 1"),
        ({"bits": {"b": "1/2"}}, "infeasible"),
        ({"scenarios": [{"outcomes": {}}]}, "scenarios"),
        ({"items": [{"watches": "b", "covers": [1]}]}, "watches"),
        ({"items": [{"watches": ["b"]}]}, "covers"),
        ({"items": [{"watches": ["b"], "covers": [1], "outcomes": []}]}, "both"),
        ({"items": [{"watches": ["b"], "covers": [1], "copies": 2}]}, "copies"),
    ],
)
def test_bad_bits_are_refused(change, words):
    good = {"bits": {"b": 1}, "items": [{"watches": ["b"], "covers": [1]}]}
    assert ag.solve(ag.from_dict(good)).cost == 1
    with pytest.raises(ag.InputError, match=words):
        ag.from_dict(good | change)


@pytest.mark.parametrize(
    "command",
    [
        "solve X --rounds 1,2 --model batch --failure 1/5",
        "solve X --rounds 2 --certificate c.json",
        "evaluate X --order w0,w1,coin,w2,w3,backstop --distribution",
        "run greedy X",
        "run r-round X",
        "run select X",
        "lp X",
        "worst X",
        "export X --to prism -o x.prism",
    ],
)
def test_each_command_answers_as_for_the_scenarios(cli, tmp_path, monkeypatch, command):
    monkeypatch.chdir(tmp_path)
    x = drawn(3, 3)
    answers = []
    for each in (x, x.expanded()):
        ag.save(each, "x.json")
        result = cli(*command.replace("X", "x.json").split(), "--json")
        assert result.status == 0, result.err
        answers.append({key: value for key, value in result.json.items() if key != "witness"})
    assert json.dumps(answers[0]) == json.dumps(answers[1])


def test_memory_is_linear_in_the_bits_watched():
    def size(m):
        items = [ag.Item(f"w{i}", 1, watches=[i, i + 1], covers=[1]) for i in range(m)]
        tracemalloc.start()
        x = ag.Instance(items, bits=dict.fromkeys(range(m + 1), "1/2"), backstop=True)
        assert ag.start(x).gain(f"w{m - 1}") == Fraction(3, 4)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak

    assert size(4000) < 4.6 * size(1000)


def test_greedy_keeps_no_mask_for_each_item():
    items = [ag.Item(f"w{i}", 2, watches=[i, i + 1], covers=[1]) for i in range(6000)]
    x = ag.Instance([*items, ag.Item("sure", 1, [(1, [1])])], bits=dict.fromkeys(range(6001), "1/2"))
    tracemalloc.start()
    assert ag.run("greedy", x).cost == 1 == bit_bounds(x).lower
    kept = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert kept < 1500 * len(items)  # Two masks would take 2,000 bytes an item.
