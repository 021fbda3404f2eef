"""The whole catalogue against its two minutes, and a compiled sweep against a plain one.

Run: python benchmarks/checking.py [--quick]
"""

import os
import sys

import adaptgap as ag

TARGET = 120  # Seconds for the catalogue.


def timed(*claims, **options):
    """The CPU time counts z3's processes too."""
    started = sum(os.times()[:4])
    return ag.check(*claims, **options), sum(os.times()[:4]) - started


def main(quick):
    verdicts, seconds = timed(*(["fact-2.1", "greedy-log"] if quick else []))
    print(f"{len(verdicts)} verdicts in {seconds:.1f} s of CPU: {seconds / TARGET:.0%} of {TARGET} s\n")
    small = ag.Shape(items=3, elements=3) if quick else ag.Shape(items=4, elements=3)
    large = ag.Shape(items=4 if quick else 5, elements=3, costs=[1, 2])
    timed("opt(1) <= 2 * opt", shape=ag.Shape(items=4, elements=3))  # Compile first.
    print("| sweep of opt(1) <= 2 * opt | classes | classes a second | against plain |\n|---|---|---|---|")
    plain = None
    for name, claim, shape in [
        ("plain, as a function", lambda x: (ag.solve(x, 1).cost, 2 * ag.solve(x).cost), small),
        ("compiled, as an inequality", "opt(1) <= 2 * opt", large),
    ]:
        [verdict], seconds = timed(claim, shape=shape)
        rate = verdict.instances / seconds
        plain = plain or rate
        print(f"| {name} | {verdict.instances:,} | {rate:,.0f} | {rate / plain:.0f}× |")


if __name__ == "__main__":
    main("--quick" in sys.argv)
