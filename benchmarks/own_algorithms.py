"""Tries a second in hunts on users' algorithms with 5 items, beside built-in greedy, whose hunt is compiled.

Release 0.2 made 66 tries of greedy for each of `likeliest`, and the target is a tenth of that. Given the
Python of another installation, it measures that too. Times are CPU times, with the kernels loaded.

Run: python benchmarks/own_algorithms.py [--quick] [OTHER_PYTHON]
"""

import json
import runpy
import subprocess
import sys
import time
from pathlib import Path

import adaptgap as ag

EXAMPLES = Path(__file__).parent.parent / "examples"
HUNTS = [
    ("greedy", "independent"),
    ("likeliest", "independent"),
    ("cheapest", "independent"),
    ("any_useful", "independent"),
    ("likeliest", "correlated"),
    ("likeliest", "sensors"),
]


def rates(seconds):
    for file in ("likeliest.py", "my_algorithms.py"):
        runpy.run_path(EXAMPLES / file)
    found = []
    for name, space in HUNTS:
        terms = {"space": space, "items": 5, "shrink_seconds": 0}
        ag.hunt(f"{name} <= 1000 * opt", episodes=2, **terms)
        started = time.process_time()
        tried = ag.hunt(f"{name} <= 1000 * opt", seconds=seconds, seed=1, **terms).tried
        found.append(tried / (time.process_time() - started))
    return found


def main(arguments):
    quick = ["--quick"] * ("--quick" in arguments)
    ours = rates(3 if quick else 10)
    if "--json" in arguments:
        print(json.dumps(ours))
        return
    other = [argument for argument in arguments if argument != "--quick"]
    theirs = json.loads(subprocess.check_output([*other, __file__, "--json", *quick])) if other else None
    print("| algorithm | space | tries a second | greedy's over this | times the other's |")
    print("|---|---|---|---|---|")
    for k, (name, space) in enumerate(HUNTS):
        gain = f"{ours[k] / theirs[k]:.1f}" if theirs else ""
        print(f"| {name} | {space} | {ours[k]:,.0f} | {ours[0] / ours[k]:.1f} | {gain} |")


if __name__ == "__main__":
    main(sys.argv[1:])
