"""Run each record's command, and compare what it finds with what is stored. `--write` stores it.

A change to the hunt's mutations changes what a hunt finds. Run this with `--write` after one, so that each
record's command is again the one that found it. No record is replaced by a worse one. It takes some minutes.
"""

import argparse
import json
import shlex
import time

import adaptgap as ag
from adaptgap.instances.records import FOLDER, FORMAT
from adaptgap.runtime import atomic
from adaptgap.runtime.numbers import text


def hunted(side: str, **terms) -> dict:
    terms = {"space": "independent", **terms, "seed": 0}
    found = ag.hunt(f"{side} <= opt", **terms, shrink_seconds=0)
    command = ["adaptgap", "hunt", found.claim]
    for key, value in terms.items():
        command += [f"--{key.replace('_', '-')}"] + ([] if value is True else [str(value)])
    return fields(side, terms["space"], found.witness, found.ratio, command, found.recipe)


def solved(family: str, rounds: int) -> dict:
    x = ag.load(family)
    ratio = ag.solve(x, rounds).cost / ag.solve(x).cost
    command = ["adaptgap", "solve", family, "--rounds", str(rounds)]
    return fields(f"opt({rounds})", "independent", x, ratio, command, {"family": family})


def fields(side, space, x, ratio, command, recipe) -> dict:
    named = {"quantity": f"{side}/opt", "space": space, "items": len(x.items), "ratio": ratio}
    return named | {"command": shlex.join(command), "recipe": recipe}


def find(name: str) -> dict:
    if name == "greedy-q1":
        return hunted("greedy_best", space="adaptive-submodular", items=16, goal=1, episodes=124)
    m = int(name.rpartition("-m")[2])
    if name.startswith("greedy"):
        return hunted("greedy_best", space="adaptive-submodular", goal=1, items=m, episodes=16)
    rounds = int(name[len("gap-r")])
    if rounds == 1:
        return hunted("opt(1)", items=m, start=f"example-4.1:n={m - 1}", free_items=True, episodes=1)
    levels = 5 if rounds == 2 or m == 5 else 3  # More levels widen the gap, but take longer to check.
    return solved(f"blocks:q={m - rounds},levels={levels},rounds={rounds}", rounds)


NAMES = ["greedy-q1", "greedy-m4", "greedy-m7", "greedy-m10"]  # `greedy-staircase` is a bound: see `check`.
NAMES += [f"gap-r{r}-m{m}" for r in (1, 2, 3) for m in range(r + 2, 9)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="the records to find again (default: all)")
    parser.add_argument("--quick", action="store_true", help="only the smallest record")
    parser.add_argument("--write", action="store_true", help="replace the stored records")
    arguments = parser.parse_args()
    stored = {record.name: record.ratio for record in ag.records()}
    print(f"{'record':12}{'ratio':>10}{'CPU s':>8}  as stored")
    for name in arguments.names or (["gap-r1-m3"] if arguments.quick else NAMES):
        started = time.process_time()
        record = {"format": FORMAT, "name": name, **find(name)}
        ratio = record["ratio"]
        same = "yes" if stored.get(name) == ratio else "NO"
        print(f"{name:12}{float(ratio):10.5f}{time.process_time() - started:8.0f}  {same}", flush=True)
        if arguments.write and ratio >= stored.get(name, 0):
            record["ratio"] = text(ratio)
            lines = ",\n".join(f" {json.dumps(key)}: {json.dumps(value)}" for key, value in record.items())
            atomic.write(FOLDER / f"{name}.json", f"{{\n{lines}\n}}\n")


if __name__ == "__main__":
    main()
