"""What it costs to load and to compile the kernels.

Run: python benchmarks/loading.py [loop] [compile [OTHER_PYTHON]]

`loop` times 200 solves at each size, in a bare loop and inside `many_solves`. The bare loop may take twice as
long, plus two seconds. `compile` times a solve with an empty cache, and with the Python of another release.
Times are the CPU seconds of whole processes.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import psutil

LOOP = """
import contextlib, sys, adaptgap as ag
items, rounds, hint = map(int, sys.argv[1:])
with ag.many_solves() if hint else contextlib.nullcontext():
    for seed in range(200):
        ag.solve(ag.families.random(items=items, seed=seed), rounds or None)
"""
BENCH = Path(__file__).parents[1] / "tests/data/reference/bench-m16.json"


def seconds(*command: object, **variables: str) -> float:
    before = sum(psutil.Process().cpu_times()[2:4])
    subprocess.run(list(map(str, command)), env=os.environ | variables, check=True, capture_output=True)
    return sum(psutil.Process().cpu_times()[2:4]) - before


def loop() -> None:
    seconds(sys.executable, "-m", "adaptgap", "solve", BENCH, "--rounds", "1,2")  # It fills the cache.
    print("| items | question | bare loop, s | with `many_solves`, s | met |\n" + "|---" * 5 + "|")
    for items, rounds in [*((items, 0) for items in range(5, 13)), (7, 1), (7, 2), (10, 2)]:
        bare, hinted = (seconds(sys.executable, "-c", LOOP, items, rounds, hint) for hint in (0, 1))
        cells = [items, f"OPT_{rounds}" if rounds else "OPT", f"{bare:.2f}", f"{hinted:.2f}"]
        print(
            "|", *(f"{cell} |" for cell in cells), "yes |" if bare <= 2 * hinted + 2 else "NO |", flush=True
        )


def first_compile(python: str) -> float:
    with tempfile.TemporaryDirectory() as empty:
        return seconds(python, "-m", "adaptgap", "solve", BENCH, "--rounds", "1,2", ADAPTGAP_CACHE=empty)


if __name__ == "__main__":
    parts = sys.argv[1:] or ["loop", "compile"]
    if "loop" in parts:
        loop()
    if "compile" in parts:
        ours = first_compile(sys.executable)
        print(f"OPT to OPT_2 of bench-m16 with an empty cache: {ours:.1f} s")
        for other in parts[parts.index("compile") + 1 :]:
            theirs = first_compile(other)
            print(f"with {other}: {theirs:.1f} s, so the ratio is {ours / theirs:.2f}")
