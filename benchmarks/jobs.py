"""OPT of random items on one core and on two, in seconds on the clock. Run it alone.

Run: python benchmarks/jobs.py [ITEMS]
"""

import sys
import time

import adaptgap as ag


def seconds(items: int, seed: int, jobs: int) -> float:
    x = ag.families.random(items=items, seed=seed)
    started = time.perf_counter()
    ag.solve(x, engine="kernel", jobs=jobs)
    return time.perf_counter() - started


if __name__ == "__main__":
    items = int(sys.argv[1]) if sys.argv[1:] else 26
    seconds(8, 0, 1)  # It loads the kernels.
    for seed in range(3):
        one, two = seconds(items, seed, 1), seconds(items, seed, 2)
        print(
            f"random:items={items},seed={seed}: {one:.2f} s, with two jobs {two:.2f} s, {one / two:.2f} times"
        )
