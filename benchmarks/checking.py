"""The whole catalogue against its two minutes, and each kind of sweep against a plain one.

Run: python benchmarks/checking.py [--quick] [--sweeps]
"""

import os
import sys

import adaptgap as ag

TARGET = 120  # Seconds for the catalogue.


def timed(*claims, **options):
    """The CPU time counts z3's processes too."""
    started = sum(os.times()[:4])
    return ag.check(*claims, **options), sum(os.times()[:4]) - started


def function(x):
    return ag.solve(x, 1).cost <= 2 * ag.solve(x).cost


def by_the_reference(x):
    return ag.solve(x, 1, engine="reference").cost <= 2 * ag.solve(x, engine="reference").cost


def unshared(x):
    return ag.solve(x, 1, engine="kernel").cost <= 2 * ag.solve(x, engine="kernel").cost


@ag.algorithm
def cheapest(state):
    return min((i for i in state.unused if state.gain(i) > 0), key=state.cost)


def catalogue(quick):
    verdicts, seconds = timed(*(["fact-2.1", "greedy-log"] if quick else []))
    print(f"{len(verdicts)} verdicts in {seconds:.1f} s of CPU: {seconds / TARGET:.0%} of {TARGET} s\n")


def sweeps(quick):
    small = ag.Shape(items=3, elements=3) if quick else ag.Shape(items=4, elements=3)
    large = ag.Shape(items=4, elements=3, costs=[1] if quick else [1, 2])
    timed("opt(1) <= 2 * opt", shape=ag.Shape(items=4, elements=3))  # Compile first.
    print("| sweep of opt(1) <= 2 * opt | instances | a second | against plain |\n|---|---|---|---|")
    plain = None
    for name, claim, where in [
        ("plain: the reference solves each class", by_the_reference, {"shape": small}),
        ("a function", function, {"shape": small}),
        ("a function, on a larger shape", function, {"shape": large}),
        ("a function, on a generator", function, {"on": iter(small)}),
        ("the kernel, on samples of up to 6 items", unshared, {"samples": 100 if quick else 1000}),
        ("a function, on samples of up to 6 items", function, {"samples": 100 if quick else 1000}),
        ("a user's algorithm in place of opt(1)", "cheapest <= m * opt", {"shape": small}),
        ("an inequality, compiled", "opt(1) <= 2 * opt", {"shape": large}),
    ]:
        [verdict], seconds = timed(claim, **where)
        rate = verdict.instances / seconds
        plain = plain or rate
        print(f"| {name} | {verdict.instances:,} | {rate:,.0f} | {rate / plain:.1f}× |")


if __name__ == "__main__":
    if "--sweeps" not in sys.argv:
        catalogue("--quick" in sys.argv)
    sweeps("--quick" in sys.argv)
