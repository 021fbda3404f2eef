"""Covers with nothing random in them: the exact optimum against HiGHS's integer programming in floats.

Run `python benchmarks/set_cover.py [FILE...]`, with set cover files to add to the random ones. Times are
CPU seconds on one core. Ours include making the instance.
"""

import random
import sys
import time
from collections import defaultdict

import adaptgap as ag
from adaptgap.runtime import highs

Sets = list[tuple[int, list[int]]]  # Each has a cost and its elements.
SHAPES = [(20, 60, 0.12, 30), (200, 1000, 0.02, 100), (200, 1000, 0.05, 100), (300, 3000, 0.02, 100)]
SEEDS = 5


def random_sets(rows: int, columns: int, density: float, most_cost: int, seed: int) -> Sets:
    rng = random.Random(seed)
    covers = [[e for e in range(rows) if rng.random() < density] for _ in range(columns)]
    return [(rng.randint(1, most_cost), cover) for cover in covers]


def by_highs(sets: Sets) -> int:
    mip = highs.solver(mip_rel_gap=0.0)
    coverers = defaultdict(list)
    for cost, cover in sets:
        taken = mip.addBinary(obj=cost)
        for e in cover:
            coverers[e].append(taken)
    for row in coverers.values():
        mip.addConstr(mip.qsum(row) >= 1)
    highs.optimize(mip)
    return round(mip.getObjectiveValue())


def compare(name: str, problems: list[Sets]) -> None:
    times = []
    for sets in problems:
        started = time.process_time()
        x = ag.Instance([ag.Item(f"s{k}", cost, [(1, cover)]) for k, (cost, cover) in enumerate(sets)])
        optimum = ag.solve(x).cost
        solved = time.process_time()
        assert by_highs(sets) == optimum
        times.append((solved - started, time.process_time() - solved))
    ours, theirs = map(sum, zip(*times, strict=True))
    worst = max(mine / other for mine, other in times)
    print(f"{name}: {ours:.2f} s, HiGHS {theirs:.2f} s, ratio {ours / theirs:.1f}, at worst {worst:.1f}")


if __name__ == "__main__":
    ag.solve(ag.Instance([ag.Item("warm", 1, [(1, [1])])]), engine="set-cover")
    for file in sys.argv[1:]:
        compare(file, [[(int(item.cost), list(item.outcomes[0].covers)) for item in ag.load(file).items]])
    for shape in SHAPES:
        name = "{} by {}, density {:.0%}, costs to {}".format(*shape)
        compare(f"{SEEDS} of {name}", [random_sets(*shape, seed) for seed in range(SEEDS)])
