"""The evaluation of functions, beside plain scripts and beside the general engine.

Run: python benchmarks/functions.py [--quick] [FORMULA.cnf]
"""

import json
import random
import subprocess
import sys
import tempfile
import time
from bisect import bisect
from fractions import Fraction
from functools import cache
from pathlib import Path

import numba
import numpy as np

import adaptgap as ag


def timed(work):
    started = time.process_time()
    result = work()
    return result, time.process_time() - started


def row(*cells):
    print("|", " | ".join(f"{c:.3g}" if isinstance(c, float) else str(c) for c in cells), "|", flush=True)


def both_optima(x):
    return [found.cost for _, found in ag.optima(x, [1])]


def numbers(n):
    """Probabilities in tenths, and costs from 1 to 20."""
    rng = random.Random(n)
    return [Fraction(rng.randint(1, 9), 10) for _ in range(n)], [rng.randint(1, 20) for _ in range(n)]


def random_cnf(variables, clauses):
    """Clauses of three literals, in which every variable occurs."""
    rng = random.Random(0)
    while True:
        drawn = [rng.sample(range(1, variables + 1), 3) for _ in range(clauses)]
        if len({v for clause in drawn for v in clause}) == variables:
            lines = [" ".join(str(rng.choice([v, -v])) for v in clause) + " 0" for clause in drawn]
            return "\n".join([f"p cnf {variables} {clauses}", *lines])


@numba.njit
def plain_table(truth, n):
    """OPT of fair bits at unit costs, in floats, over all 3^n partial assignments. 2 means untested."""
    value = np.empty(3**n, np.int8)
    cost = np.zeros(3**n, np.float32)
    for state in range(3**n):
        rest, step, bits, best = state, 1, 0, np.inf
        value[state] = -1
        for v in range(n):
            if rest % 3 == 2:
                low, high = state - 2 * step, state - step
                value[state] = value[low] if value[low] == value[high] else 2
                best = min(best, 1 + (cost[low] + cost[high]) / 2)
            bits |= (rest % 3 & 1) << v
            rest, step = rest // 3, 3 * step
        if value[state] == -1:
            value[state] = truth[bits]
        elif value[state] == 2:
            cost[state] = best
    return cost[-1]


def truth_table(source):
    lines = [line.split()[:-1] for line in source.splitlines() if line[:1] not in "cp"]
    variables = sorted({abs(int(word)) for line in lines for word in line})
    inputs = np.arange(1 << len(variables))
    true = {str(s * v): (inputs >> k & 1) == (s > 0) for k, v in enumerate(variables) for s in (1, -1)}
    return np.all([np.any([true[word] for word in line], axis=0) for line in lines], axis=0), len(variables)


def process(*arguments):
    started = time.perf_counter()
    command = [sys.executable, "-m", "adaptgap", *map(str, arguments), "--json"]
    printed = subprocess.run(command, capture_output=True, check=True).stdout
    return json.loads(printed), time.perf_counter() - started


def formula(source):
    truth, n = truth_table(source)
    plain_table(truth, 1)
    estimate, table = timed(lambda: plain_table(truth, n))
    with tempfile.TemporaryDirectory() as folder:
        cnf, saved = Path(folder, "formula.cnf"), Path(folder, "formula.json")
        cnf.write_text(source)
        _, making = process("make", "--evaluate", cnf, "-o", saved)
        found, ours = process("solve", saved)
        general, kernel = process("solve", saved, "--engine", "kernel")
    assert found == general
    assert abs(Fraction(found["adaptive"]) - float(estimate)) < 1e-4
    print(
        "| CNF | OPT | `make`, s | `solve`, s | `--engine kernel`, s | speed-up | compiled table alone, s |"
    )
    row(*["---"] * 7)
    row(f"{n} variables", found["adaptive"], making, ours, kernel, kernel / ours, table)


def plain_script(cuts, chances, costs):
    """OPT and OPT_1 of score classes, where a state is the set of tested bits and the number of ones."""
    n = len(costs)

    def is_settled(tested, ones):
        return bisect(cuts, ones) == bisect(cuts, ones + n - tested.bit_count())

    def untested(tested):
        return [(tested | 1 << v, chances[v], costs[v]) for v in range(n) if not tested >> v & 1]

    @cache
    def opt(tested, ones):
        if is_settled(tested, ones):
            return 0
        return min(c + p * opt(more, ones + 1) + (1 - p) * opt(more, ones) for more, p, c in untested(tested))

    @cache
    def law(tested):
        if not tested:
            return [1]
        v = tested.bit_length() - 1
        before = law(tested ^ 1 << v)
        return [
            chances[v] * a + (1 - chances[v]) * b for a, b in zip([0, *before], [*before, 0], strict=True)
        ]

    @cache
    def ordering(tested):
        running = sum(p for ones, p in enumerate(law(tested)) if not is_settled(tested, ones))
        return running and min(c * running + ordering(more) for more, _, c in untested(tested))

    return [opt(0, 0), ordering(0)]


def score_classes(n, with_script):
    cuts = [n // 4, n // 2, 3 * n // 4]
    found, ours = timed(lambda: both_optima(ag.from_function(lambda b: bisect(cuts, sum(b)), *numbers(n))))
    beside = ["", ""]
    if with_script:
        expected, script = timed(lambda: plain_script(cuts, *numbers(n)))
        assert found == expected
        beside = [script, script / ours]
    row(f"four score classes of {n} unlike bits", ours, *beside)


def tribes(terms, width):
    n = terms * width

    def g(bits):
        return any(all(bits[k : k + width]) for k in range(0, n, width))

    text = " | ".join(" & ".join(f"x{k + j + 1}" for j in range(width)) for k in range(0, n, width))
    found, seconds = timed(lambda: both_optima(ag.from_formula(text)))
    row(f"tribes of {terms} × {width} fair bits, as a formula", seconds, "", "")
    same, seconds = timed(lambda: both_optima(ag.from_function(g, ["1/2"] * n)))
    assert found == same
    row("the same, as a Python function", seconds, "", "")
    if n <= 20:
        _, seconds = timed(lambda: both_optima(ag.from_function(g, *numbers(n))))
        row("the same, with unlike bits", seconds, "", "")


def main(quick, paths):
    formula(Path(paths[0]).read_text() if paths else random_cnf(10 if quick else 15, 12))
    print("\n| OPT and OPT_1 of | CPU s | plain script, s | speed-up |\n|---|---|---|---|")
    both_optima(ag.from_formula("a & b"))  # The imports are not charged to the first row.
    for n in [8] if quick else [11, 12, 16]:
        score_classes(n, with_script=n <= 12)
    for terms, width in [(4, 3)] if quick else [(5, 4), (8, 3)]:
        tribes(terms, width)


if __name__ == "__main__":
    main("--quick" in sys.argv, [word for word in sys.argv[1:] if word != "--quick"])
