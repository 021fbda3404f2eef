"""Claims for all costs and all probabilities, against their targets. The times include z3's process.

Run: python benchmarks/all_numbers.py [--quick]
"""

import sys
import time

import psutil

import adaptgap as ag

# The claim, items, elements, whether the probabilities vary, the verdict, and the target in seconds.
QUICK = [
    ("opt(1) <= 3/2 * opt", 3, 3, "any", "proved-bounded", 30),
    ("greedy <= H(Q) * opt", 3, 2, "any", "proved-bounded", 30),
    ("opt(1) <= 3/2 * opt", 4, 2, "any", "refuted", 30),
    ("cheapest <= m * opt", 3, 2, "any", "proved-bounded", 60),
    ("cheapest <= 299/100 * opt", 3, 2, "any", "refuted", 60),
    ("greedy <= H(Q) * opt", 4, 2, None, "exhausted", None),
]
SLOW = [
    ("greedy <= H(Q) * opt", 3, 3, "any", "proved-bounded", 600),
    ("opt(1) <= 8/5 * opt", 4, 2, "any", "proved-bounded", 600),
]


@ag.algorithm
def cheapest(state):
    return min((i for i in state.unused if state.gain(i) > 0), key=state.cost)


def processor_seconds():
    us = psutil.Process()
    ended = us.cpu_times().children_user + us.cpu_times().children_system
    return time.process_time() + ended + sum(sum(child.cpu_times()[:2]) for child in us.children())


def main(rows):
    met = True
    print("| claim | items, elements | any | verdict | structures | CPU seconds | target |")
    print("|---|---|---|---|---|---|---|")
    for claim, items, elements, probabilities, verdict, target in rows:
        shape = ag.Shape(items=items, elements=elements, costs="any", probabilities=probabilities)
        started = processor_seconds()
        [found] = ag.check(claim, shape=shape)
        seconds = processor_seconds() - started
        met &= found.verdict == verdict and (target is None or seconds < target)
        numbers = "costs and probabilities" if probabilities else "costs"
        decided = "" if found.decided is None else f"{found.decided} of {found.classes}"
        cells = [f"`{claim}`", f"{items}, {elements}", numbers, found.verdict, decided, f"{seconds:.1f}"]
        print(f"| {' | '.join(cells)} | {target or ''} |", flush=True)
    return met


if __name__ == "__main__":
    sys.exit(0 if main(QUICK if "--quick" in sys.argv else QUICK + SLOW) else 1)
