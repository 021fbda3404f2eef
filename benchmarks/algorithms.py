"""The algorithms on 200 items and 100 elements with 3 rounds, and LP (2) on up to 16 items.

Run: python benchmarks/algorithms.py [--quick]
"""

import sys
import time

import adaptgap as ag

TARGET = 120  # Seconds for each run.


def timed(function, *arguments, **options):
    started = time.process_time()
    return function(*arguments, **options), time.process_time() - started


def main(quick):
    items, elements, trials = (60, 30, 20) if quick else (200, 100, 200)
    x = ag.families.random(items=items, elements=elements, outcomes=3, denominator=10, density="0.08", seed=1)
    print(f"{items} items, {elements} elements\n")
    print("| algorithm | variant | cost | 95% interval | cost / greedy's | CPU s | share of 120 s |")
    print("|---|---|---|---|---|---|---|")
    baseline = None
    for algorithm, options in [
        ("greedy", {}),
        ("ggn", {"rounds": 3}),
        ("r-round", {"rounds": 3}),
        ("r-round", {"rounds": 3, "model": "batch", "failure": "1/10"}),
    ]:
        variant = "sampled" if quick else "auto"
        result, seconds = timed(ag.run, algorithm, x, trials=trials, variant=variant, **options)
        baseline = baseline or result.cost
        interval = "" if result.exact else " to ".join(f"{float(end):.1f}" for end in result.interval)
        name = " ".join([algorithm, *(f"--{flag} {value}" for flag, value in options.items())])
        print(
            f"| {name} | {'exact' if result.exact else 'sampled'} | {float(result.cost):.1f} | {interval} "
            f"| {float(result.cost / baseline):.2f} | {seconds:.1f} | {seconds / TARGET:.2f} |"
        )
    print("\n| LP: items | factor | constraints | CPU s |\n|---|---|---|---|")
    for m in (4, 10) if quick else (4, 12, 16):
        for factor in (2, 1):
            x = ag.families.random(items=m, elements=12, outcomes=3, denominator=10, seed=1)
            solution, seconds = timed(ag.lp, x, factor)
            print(f"| {m} | {factor} | {solution.constraints:,} | {seconds:.3f} |")


if __name__ == "__main__":
    main("--quick" in sys.argv)
