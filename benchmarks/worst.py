"""The worst gap over all costs: its reach, its targets, and why it lays the policies out for itself.

Run: python benchmarks/worst.py [--quick]
"""

import random
import sys
import time

import adaptgap as ag
from adaptgap.theory.costs.policies import Policies
from adaptgap.theory.costs.worst import at_costs
from adaptgap.theory.solvers.search.graph import StateGraph

SIX_ITEMS, CENSUS = 60, 600  # The targets, in seconds.


def timed(work):
    started = time.process_time()
    return work(), time.process_time() - started


def instance(items, seed, scenarios=0):
    return ag.families.random(
        items=items, elements=6, outcomes=3, denominator=12, seed=seed, scenarios=scenarios
    )


def slowest(items, rounds, seeds):
    """Independent items, and items that are correlated through 40 scenarios."""
    drawn = [instance(items, seed, scenarios) for seed in range(seeds) for scenarios in (0, 40)]
    return max(timed(lambda x=x: ag.worst(x, rounds))[1] for x in drawn)


def against_solve():
    x, rng = instance(6, 0), random.Random(0)
    vectors = [[rng.randrange(10**30) for _ in x.items] for _ in range(20)]  # The cone's rays are as long.
    graph = StateGraph(x)
    policies = Policies(graph, 2)
    ours, fast = timed(lambda: [policies.optimum(costs) for costs in vectors])
    with ag.many_solves():
        ag.solve(x, 2)
        theirs, slow = timed(lambda: [ag.solve(at_costs(x, costs), 2).cost for costs in vectors])
    print(
        f"\nOPT_2 of six items at new costs: the policies laid out are {slow / fast:.0f}× as fast as solve."
    )
    return ours == [cost * graph.start.scale for cost in theirs]


def main(quick):
    ag.worst(instance(6, 0))  # Load the libraries first.
    met = True
    print("| work | CPU seconds | target |\n|---|---|---|")
    for items, rounds, seeds in [
        (6, 1, 3),
        (6, 2, 3),
        (6, 3, 1),
        *[(7, 1, 2), (7, 2, 1), (8, 1, 1)] * (not quick),
    ]:
        seconds = slowest(items, rounds, seeds)
        met &= items > 6 or seconds < SIX_ITEMS
        target = SIX_ITEMS if items == 6 else ""
        print(
            f"| `worst`, {items} items, r = {rounds}, {2 * seeds} instances | {seconds:.1f} | {target} |",
            flush=True,
        )
    found, seconds = timed(lambda: ag.census(ag.Shape(items=4, elements=3, costs="any")))
    work = f"`census --items 4 --elements 3 --costs any`, {found.classes:,} classes"
    print(f"| {work} | {seconds:.1f} | {CENSUS} |")
    return against_solve() and met and seconds < CENSUS


if __name__ == "__main__":
    sys.exit(0 if main("--quick" in sys.argv) else 1)
