"""The stopping and batch models, and formulas, against the reference solver of the threshold model.

Run: python benchmarks/round_models.py [--quick]
"""

import sys
import time

import adaptgap as ag
from adaptgap.instances.files import to_dict

MODELS = {
    "threshold, reference tier": {"engine": "reference"},
    "stopping": {"model": "stopping"},
    "batch": {"model": "batch"},
    "batch, failure 1/10": {"model": "batch", "failure": "1/10"},
}


def seconds_for(job, *arguments, **options):
    started = time.process_time()
    job(*arguments, **options)
    return time.process_time() - started


def with_a_symbol(x):
    """In every random item, p splits the probability of the first two outcomes."""
    data = to_dict(x)
    for first, second, *_ in (item["outcomes"] for item in data["items"][:-1]):
        both = f"({first['p']} + {second['p']})"
        first["p"], second["p"] = f"{both} * p", f"{both} * (1 - p)"
    return data


def main(quick):
    ag.formula(with_a_symbol(ag.families.random(items=2)))  # The imports are not to be timed.
    print("| OPT_2 of | job | CPU s | over the first job |\n|---|---|---|---|")
    for m in (6,) if quick else (6, 8, 9):
        name = f"random:items={m},elements=6,seed=3"
        times = {job: seconds_for(ag.solve, ag.load(name), 2, **options) for job, options in MODELS.items()}
        times["formula, p in every item"] = seconds_for(ag.formula, with_a_symbol(ag.load(name)), 2)
        for job, seconds in times.items():
            print(f"| {name} | {job} | {seconds:.2f} | {seconds / times[next(iter(MODELS))]:.2f} |")


if __name__ == "__main__":
    main("--quick" in sys.argv)
