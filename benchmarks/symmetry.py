"""Symmetric instances, each read from a file whose items and elements are shuffled and renamed.

Run: python benchmarks/symmetry.py [--quick]
"""

import sys
import tempfile
import time
from pathlib import Path

import adaptgap as ag

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))
from symmetric import shuffled

ALLOWED = 120  # Seconds for OPT and OPT_r together.
SIZES = [(4, 2, 0), (5, 2, 0), (4, 2, 1), (3, 2, 2), (3, 3, 0), (2, 4, 0), (2, 3, 1)]
LARGER = [(4, 3, 0), (3, 4, 0), (4, 2, 2), (5, 2, 1), (7, 2, 0), (3, 3, 1)]


def row(family, r):
    with tempfile.TemporaryDirectory() as folder:
        ag.save(shuffled(ag.load(family)), path := f"{folder}/instance.json")
        started = time.perf_counter()
        x = ag.load(path)
    found = []
    try:
        with ag.limits(seconds=ALLOWED):
            found += (str(solution.cost) for _, solution in ag.optima(x, [r]))
    except ag.LimitReached as stop:
        found += [f"unsolved, at least {stop.partial.lower}", ""][: 2 - len(found)]
    seconds = time.perf_counter() - started
    cells = [family, len(x.items), found[0], r, found[1], f"{seconds:.1f}", f"{seconds / ALLOWED:.3f}"]
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def without_symmetry(m):
    """What looking for symmetry costs where there is none."""

    def seconds(symmetry):
        x = ag.families.random(items=m, max_cost=1, outcomes=2, denominator=2)  # Its items all look alike.
        started = time.perf_counter()
        dict(ag.optima(x, [1, 2], symmetry=symmetry))
        return time.perf_counter() - started

    seconds(False)
    ratio = min(seconds(None) for _ in range(5)) / min(seconds(False) for _ in range(5))
    print(f"\n{m} items with no symmetry, the default over --no-symmetry: {ratio:.2f}")


def main(quick):
    print("| instance | items | OPT | r | OPT_r | s | share of two minutes |\n|---|---|---|---|---|---|---|")
    row("example-4.1:n=40", 1)
    for q, k, degree in SIZES[:1] if quick else SIZES + LARGER:
        row(f"edifice:q={q},k={k},degree={degree}", k)
    without_symmetry(16)


if __name__ == "__main__":
    main("--quick" in sys.argv)
