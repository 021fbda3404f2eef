"""The compiled census against the reference tier, two processes against one, and every known count.

It also shows why the census has a solver and a generator of its own.

Run: python benchmarks/census.py [--quick]
"""

import sys
import time
from fractions import Fraction

import adaptgap as ag
from adaptgap.checkers.sweeps import kernels
from adaptgap.instances.enumeration.shape import blocks, plain_rows

# Items, elements, costs, classes, and the largest OPT_1/OPT where it is known from elsewhere.
KNOWN = [
    (2, 2, [1], 10, "1"),
    (3, 2, [1], 53, "1"),
    (3, 2, [1, 2], 370, "4/3"),
    (3, 3, [1], 437, "5/4"),
    (4, 3, [1], 5_688, "5/4"),
    (4, 3, [1, 2], 83_917, None),
    (5, 3, [1, 2], 1_613_166, None),
    (5, 4, [1], 6_748_450, None),
    (6, 4, [1], 203_813_023, None),
]
SPEED_UP, SCALING = 100, 1.8


def timed(shape, **options):
    started = time.perf_counter()
    result = ag.census(shape, **options)
    return result, result.classes / (time.perf_counter() - started)


def microseconds(work, count):
    started = time.process_time()
    work()
    return 1e6 * (time.process_time() - started) / count


def second_programs():
    """CPU time for each class: the general program, and the one that the census uses."""
    shape = ag.Shape(items=5, elements=3, costs=[1, 2])
    part = list(shape.parts(50_000))[5]
    count = sum(len(block) for block, _ in kernels.optima(shape, [1], part))
    some = [x for x, _ in zip(shape.instances(part), range(300), strict=False)]
    with ag.many_solves(count):
        ag.solve(some.pop(), 1)
        general = microseconds(lambda: [(ag.solve(x), ag.solve(x, 1)) for x in some], len(some))
    tiny = microseconds(lambda: list(kernels.optima(shape, [1], part)), count)
    plain = microseconds(lambda: list(plain_rows(shape, part)), count)
    compiled = microseconds(lambda: list(blocks(shape, part, 20_000)), count)
    print("\n| µs a class | general | the census's | ratio |\n|---|---|---|---|")
    print(f"| OPT and OPT_1 | {general:.0f} | {tiny:.2f}, with generating | {general / tiny:.0f}× |")
    print(f"| generating | {plain:.1f} | {compiled:.2f} | {plain / compiled:.0f}× |")


def main(quick):
    ag.census(ag.Shape(items=3, elements=3), engine="kernel")  # Compile first.
    right, rates = True, {}
    print("| shape | classes | largest OPT_1/OPT | as known |\n|---|---|---|---|")
    for items, elements, costs, classes, gap in KNOWN:
        shape = ag.Shape(items=items, elements=elements, costs=costs)
        if classes > (10**5 if quick else 10**7):
            met, shown, same = shape.count(), "(counted only)", True
        else:
            result, rates[shape] = timed(shape, engine="kernel")
            met, shown = result.classes, result.max_gap[1]
            same = gap is None or Fraction(gap) == shown
        right &= same and met == classes
        print(f"| {shape} | {met:,} | {shown} | {'yes' if same and met == classes else 'NO'} |", flush=True)

    # The reference tier gets a smaller shape, with easier instances, which flatters it.
    small, large = ag.Shape(items=3 if quick else 4, elements=3), list(rates)[-1]
    plain, one, two = timed(small, engine="reference")[1], rates[large], timed(large, jobs=2)[1]
    print("\n| census | shape | classes a second | ratio | target |\n|---|---|---|---|---|")
    print(f"| reference | {small} | {plain:,.0f} | | |")
    print(f"| kernel | {large} | {one:,.0f} | {one / plain:.0f}× the reference | {SPEED_UP}× |")
    print(f"| kernel, --jobs 2 | {large} | {two:,.0f} | {two / one:.2f}× one process | {SCALING}× |")
    second_programs()
    return right


if __name__ == "__main__":
    sys.exit(0 if main("--quick" in sys.argv) else 1)
