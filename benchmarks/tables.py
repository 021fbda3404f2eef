"""Correlated items and tables: the search on scenarios against a plain script and the other engines.

Run `python benchmarks/tables.py [PART...]` with the parts script, wide, small, sorting and rounds.
Times are CPU seconds. Compiled code is loaded first, except in `small`, which times whole processes.
"""

import functools
import itertools
import os
import random
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from fractions import Fraction
from pathlib import Path
from typing import Any

import psutil

import adaptgap as ag
from adaptgap.instances.files.tables import Hypotheses, Hypothesis
from adaptgap.instances.reductions.identification import identification
from adaptgap.theory.scenarios.floors import balanced_depth
from adaptgap.theory.solvers.engine import Question
from adaptgap.theory.solvers.scenarios import CompiledScenarios
from adaptgap.theory.solvers.search.engine import Search

Rows = list[tuple[int, ...]]
SHAPES = {  # The rows, the chance that a cell is not 0, and the tests' numbers of results.
    "24 faces": (24, 0.25, [2]),
    "balanced": (100, 0.5, [2]),
    "skewed": (100, 0.2, [2]),
    "very skewed": (100, 0.06, [2]),
    "two tests of six results": (100, 0.4, [2] * 7 + [6]),
    "three results": (100, 0.66, [3]),
}


def timed(work: Callable[[], Any], seconds: float = 600) -> tuple[Any, float]:
    """The result, or the bounds at the limit, and the time."""
    started = time.process_time()
    try:
        with ag.limits(seconds=seconds):
            result = work()
    except ag.LimitReached as stop:
        result = (
            f"between {float(stop.partial.lower):.3f} and {float(stop.partial.upper):.3f}"
            if stop.partial
            else "?"
        )
    return result, time.process_time() - started


def random_rows(n: int, m: int, density: float = 0.5, ways: Any = (2,)) -> Rows:
    rng = random.Random(1)
    rows: set[tuple[int, ...]] = set()
    while len(rows) < n:
        rows.add(tuple(rng.randrange(1, ways[k % len(ways)]) * (rng.random() < density) for k in range(m)))
    return rng.sample(sorted(rows), n)


def sorting_rows(keys: int) -> Rows:
    pairs = list(itertools.combinations(range(keys), 2))
    return [tuple(int(p[a] < p[b]) for a, b in pairs) for p in itertools.permutations(range(keys))]


def table(rows: Rows, uneven: bool = False) -> ag.Instance:
    """If `uneven`, the priors follow Zipf's law, and the costs are from 1 to 10."""
    rng = random.Random(2)
    weights = [1000 // (k + 1) + 1 if uneven else 1 for k in range(len(rows))]
    total = sum(weights)
    costs = {f"t{k}": rng.randint(1, 10) if uneven else 1 for k in range(len(rows[0]))}
    made = [Hypothesis(f"r{k}", Fraction(weights[k], total), tuple(map(str, r))) for k, r in enumerate(rows)]
    return identification(Hypotheses("", list(costs), made, None), 1, costs)


def plain_script(rows: Rows) -> Fraction:
    """The memoized recurrence on sets of rows, for tests of yes or no."""
    tests = [sum(row[k] << r for r, row in enumerate(rows)) for k in range(len(rows[0]))]

    @functools.cache
    def best(alive: int) -> int:
        if alive.bit_count() == 1:
            return 0
        return alive.bit_count() + min(
            best(alive & t) + best(alive & ~t) for t in tests if 0 < alive & t < alive
        )

    return Fraction(best((1 << len(rows)) - 1), len(rows))


def script() -> None:
    rows = random_rows(200, 22)
    ours, fast = timed(lambda: ag.solve(table(rows)).cost)
    theirs, slow = timed(lambda: plain_script(rows))
    assert ours == theirs
    print(f"200 by 22: OPT = {ours} in {fast:.3f} s, the script {slow:.1f} s, {slow / fast:.0f} times")


def weighing_rows(coins: int) -> Rows:
    """One coin is heavy or light. A test puts as many coins on the left pan as on the right."""
    pans = [pan for pan in itertools.product((0, 1, -1), repeat=coins) if sum(pan) == 0 and any(pan)]
    pans = [pan for pan in pans if next(filter(None, pan)) == 1]
    return [tuple(pan[coin] * sign for pan in pans) for coin in range(coins) for sign in (1, -1)]


def mastermind_rows(pegs: int, colours: int) -> Rows:
    def score(code: tuple[int, ...], guess: tuple[int, ...]) -> int:
        shared = sum(min(code.count(c), guess.count(c)) for c in range(colours))
        return (pegs + 1) * sum(map(int.__eq__, code, guess)) + shared

    codes = list(itertools.product(range(colours), repeat=pegs))
    return [tuple(score(code, guess) for guess in codes) for code in codes]


def pruning_script(rows: Rows) -> Fraction:
    """For many tests: the memoized recurrence over the distinct splits, best bound first."""
    tests = []
    for column in zip(*rows, strict=True):
        tests.append([sum(1 << r for r, cell in enumerate(column) if cell == v) for v in set(column)])
    ways = max(map(len, tests))
    least = [0, 0] + [balanced_depth(n, ways) for n in range(2, len(rows) + 1)]

    @functools.cache
    def best(alive: int) -> int:
        splits = set()
        for test in tests:
            split = frozenset([part for result in test if (part := alive & result) & part - 1])
            if not split:
                return alive.bit_count()
            splits.add(split)
        splits.discard(frozenset([alive]))
        found = 10**9
        for total, split in sorted((sum(least[p.bit_count()] for p in s), tuple(s)) for s in splits):
            for part in split:
                if total < found:
                    total += best(part) - least[part.bit_count()]
            found = min(found, total)
        return alive.bit_count() + found

    return Fraction(best((1 << len(rows)) - 1), len(rows))


def wide() -> None:
    """Each is solved by a whole process too, which reads the instance and loads its libraries."""
    tables = {"eight coins": weighing_rows(8), "Mastermind 3 by 5": mastermind_rows(3, 5)}
    for name, rows in (tables | {"Mastermind 4 by 4": mastermind_rows(4, 4)}).items():
        x = table(rows)
        ours, fast = timed(lambda x=x: ag.solve(x).cost)
        theirs, slow = timed(lambda rows=rows: pruning_script(rows))
        assert ours == theirs
        print(f"{name}, {len(rows[0])} tests: OPT = {ours} in {fast:.2f} s, ", end="")
        print(f"as a whole process {whole_process(x):.2f} s, the script {slow:.2f} s")


def whole_process(x: ag.Instance) -> float:
    """The time of `solve`, with nothing compiled."""
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "table.json")
        ag.save(x, file)
        command = [sys.executable, "-m", "adaptgap", "solve", str(file)]
        before = sum(psutil.Process().cpu_times()[2:4])
        subprocess.run(command, env=os.environ | {"ADAPTGAP_CACHE": folder}, check=True, capture_output=True)
        return sum(psutil.Process().cpu_times()[2:4]) - before


def small() -> None:
    for (name, (n, density, ways)), uneven in itertools.product(SHAPES.items(), (False, True)):
        seconds = whole_process(table(random_rows(n, 16, density, ways), uneven))
        print(f"{n} by 16, {name}{', priors and costs' * uneven}: {seconds:.2f} s as a whole process")


def sorting() -> None:
    x, seconds = timed(lambda: table(sorting_rows(7)))
    print(f"sorting 7 keys: made in {seconds:.1f} s")
    for limit in (5, 600):
        result, seconds = timed(lambda: ag.solve(x.replace(check=False)).cost, limit)
        print(f"sorting 7 keys, with a limit of {limit} s: {result} in {seconds:.1f} s")


def rounds() -> None:
    x = table(random_rows(40, 11, 0.3))
    for r in (None, 1, 2, 3):
        found = [
            timed(lambda kind=kind, r=r: kind(x).cost(Question(r)), 60)
            for kind in (Search, CompiledScenarios)
        ]
        print(f"40 by 11, r = {r}: general search {found[0][1]:.2f} s, compiled {found[1][1]:.3f} s")
    x = table(random_rows(60, 16, 0.3))
    for r in (None, 1, 2):
        result, seconds = timed(lambda r=r: ag.solve(x, r).cost, 60)
        print(f"60 by 16, r = {r}: {result} in {seconds:.2f} s")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    parts = {part.__name__: part for part in (script, wide, small, sorting, rounds)}
    if sys.argv[1:] not in (["small"], ["wide"]):
        CompiledScenarios(table(random_rows(6, 4))).cost(Question(2))
    for name in sys.argv[1:] or parts:
        parts[name]()
