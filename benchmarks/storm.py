"""adaptgap and Storm's exact engine side by side, on one core. Stops if they ever disagree.

Run: python benchmarks/storm.py [--quick] [--seed N] [--most-items M] [--storm-items M]

Run it alone. Storm needs two minutes and 8 GB for 16 items. Every measurement has a process of its own.
Storm gets the exported PRISM model, whose state is the used items and the covered elements, and is timed
while it builds and checks that. adaptgap is timed from a loaded instance, with its kernels loaded.
"""

import argparse
import multiprocessing
import random
import resource
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

import adaptgap as ag

FILES = Path(__file__).parent.parent / "tests" / "data" / "reference"
BENCH = ["bench-m12", "bench-m14", "bench-m14-hard", "bench-m16"]


class Measured(NamedTuple):
    opt: Fraction
    seconds: float
    megabytes: float


def measured(opt, started):
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return Measured(opt, time.perf_counter() - started, peak / (1e6 if sys.platform == "darwin" else 1e3))


def by_storm(x):
    import stormpy

    with tempfile.TemporaryDirectory() as folder:
        ag.export(x, "prism", path := f"{folder}/model.prism")
        started = time.perf_counter()
        program = stormpy.parse_prism_program(path)
    (query,) = stormpy.parse_properties('Rmin=? [ F "done" ]', program)
    model = stormpy.build_model[stormpy.Rational](program, [query])
    result = stormpy.model_checking(model, query, only_initial_states=True)
    return measured(Fraction(str(result.get_value(model.initial_states[0]))), started)


def by_adaptgap(x, rounds):
    dict(ag.optima(ag.families.random(items=7, elements=5), [1, 2, 3], engine="kernel"))
    started = time.perf_counter()
    return measured(dict(ag.optima(x, rounds))[None].cost, started)


def alone(job, *arguments):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(job, *arguments).result()


def compare(instances):
    print("| instance | Storm s | Storm MB | OPT s | MB | Storm/OPT | with OPT_1..3, s | Storm/all |")
    print("|---|---|---|---|---|---|---|---|")
    for label, x in instances.items():
        ours = alone(by_adaptgap, x, [])
        together = alone(by_adaptgap, x, [1, 2, 3])
        storm = alone(by_storm, x)
        if storm.opt != ours.opt:
            sys.exit(f"{label}: Storm says {storm.opt}, and adaptgap {ours.opt}")
        theirs = f"{storm.seconds:.1f} | {storm.megabytes:,.0f}"
        print(
            f"| {label} | {theirs} | {ours.seconds:.3f} | {ours.megabytes:,.0f} "
            f"| {storm.seconds / ours.seconds:,.0f} | {together.seconds:.2f} "
            f"| {storm.seconds / together.seconds:,.0f} |",
            flush=True,
        )


def growth(sizes, seed):
    print("\n| items | OPT s | MB | with OPT_1..3, s | MB |\n|---|---|---|---|---|")
    for m in sizes:
        x = ag.families.random(items=m, seed=seed)
        runs = [alone(by_adaptgap, x, rounds) for rounds in ([[], [1, 2, 3]] if m <= 24 else [[]])]
        print(f"| {m} |", " ".join(f"{r.seconds:.3f} | {r.megabytes:,.0f} |" for r in runs), flush=True)


def with_large_denominators(x):
    """The same instance, with its probabilities rounded to multiples of 1/1,000,003."""
    items = []
    for item in x.items:
        most = [Fraction(round(outcome.p * 1_000_003), 1_000_003) for outcome in item.outcomes[1:]]
        chances = zip([1 - sum(most), *most], item.outcomes, strict=True)
        items.append(ag.Item(item.name, item.cost, [(p, outcome.covers) for p, outcome in chances]))
    return ag.Instance(items)


def denominators(x):
    for rounds, what in (([], "OPT"), ([1, 2, 3], "OPT to OPT_3")):
        small, large = (alone(by_adaptgap, y, rounds).seconds for y in (x, with_large_denominators(x)))
        print(f"{what} of {x.name}, denominators near 10^6 over small ones: {large / small:.2f}")


def start_up(repeats):
    def fastest(*arguments):
        times = []
        for _ in range(repeats):
            started = time.perf_counter()
            subprocess.run([sys.executable, *arguments], check=True, capture_output=True)
            times.append(time.perf_counter() - started)
        return min(times)

    ours = fastest("-m", "adaptgap", "solve", "example-4.1:n=5", "--rounds", "1")
    theirs = fastest("-c", "import sympy, z3")
    print(
        f"A whole small solve, {ours:.3f} s, over importing sympy and z3, {theirs:.3f} s: {ours / theirs:.2f}"
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="small sizes only")
    parser.add_argument("--seed", type=int, default=random.randrange(10**6), help="fresh by default")
    parser.add_argument("--most-items", type=int, default=26, help="where the growth table ends")
    parser.add_argument("--storm-items", type=int, default=12, help="the most items that Storm is given")
    given = parser.parse_args()
    names = ["cover-m8"] if given.quick else BENCH
    fresh = {
        f"random:items={m},seed={given.seed + k}": ag.families.random(items=m, seed=given.seed + k)
        for k, m in enumerate([9] if given.quick else [10, 11, 12])
    }
    files = {name: ag.load(FILES / f"{name}.json") for name in names}
    compare({name: x for name, x in (fresh | files).items() if len(x.items) <= given.storm_items})
    growth([10] if given.quick else range(12, given.most_items + 1, 2), given.seed)
    print()
    denominators(files["cover-m8" if given.quick else "bench-m16"])
    start_up(1 if given.quick else 10)


if __name__ == "__main__":
    main()
