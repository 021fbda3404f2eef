"""Tries a second in hunts on users' algorithms with 5 items, beside built-in greedy, whose hunt is compiled.

Given another installation's Python, it measures that too. Times are CPU times, with the kernels loaded.
A try counts only if the algorithm was played: not a repeat, nor one that a bound settled.

Run: python benchmarks/own_algorithms.py [--quick] [OTHER_PYTHON]
"""

import functools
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


def counting(algorithm, plays):
    """It replaces the algorithm of that name, and notes each play."""
    function = algorithm.function

    @ag.algorithm
    @functools.wraps(function)
    def counted(state):
        if not state.used:
            plays.append(None)
        return function(state)


def rates(seconds):
    defined = runpy.run_path(EXAMPLES / "likeliest.py") | runpy.run_path(EXAMPLES / "my_algorithms.py")
    plays = []
    for name in ("likeliest", "cheapest", "any_useful"):
        counting(defined[name], plays)
    found = []
    for name, space in HUNTS:
        terms = {"space": space, "items": 5, "shrink_seconds": 0}
        ag.hunt(f"{name} <= 1000 * opt", episodes=2, **terms)
        plays.clear()
        started = time.process_time()
        tried = ag.hunt(f"{name} <= 1000 * opt", seconds=seconds, seed=1, **terms).tried
        found.append((len(plays) or tried) / (time.process_time() - started))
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
