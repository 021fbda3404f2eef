"""The round models: the search against the reference, and the compiled tables against the search.

It also shows why there is an engine for first successes.

Run: python benchmarks/round_models.py [--quick]
"""

import resource
import sys
import time
from fractions import Fraction

import adaptgap as ag
from adaptgap.instances.files import to_dict
from adaptgap.theory.solvers.engine import Question
from adaptgap.theory.solvers.orderings import Orderings
from adaptgap.theory.solvers.reference.engine import Reference
from adaptgap.theory.solvers.search.engine import Search
from adaptgap.theory.solvers.tables.engine import Tables

# Each job, and the most items on which the reference is timed too.
JOBS = {
    "OPT": (Question(), 9),
    "two threshold rounds": (Question(2), 9),
    "two stopping rounds": (Question(2, "stopping"), 6),
    "two batches": (Question(2, "batch"), 8),
    "two batches, failure 1/10": (Question(2, "batch", Fraction(1, 10)), 4),
}


def timed(engine, x, question):
    x = x.replace()  # A copy has none of the tables.
    started = time.process_time()
    return engine(x).cost(question), time.process_time() - started


def row(name, job, x, question, fast, slow):
    cost, seconds = timed(fast, x, question)
    ratio = ""
    if slow:
        expected, slow_seconds = timed(slow, x, question)
        assert cost == expected
        ratio = f"{slow_seconds / seconds:.1f} times as fast as {slow.__name__}"
    print(f"| {name} | {job} | {fast.__name__} | {seconds:.3f} | {ratio} |", flush=True)


def with_a_symbol(x):
    """In every random item, p splits the probability of the first two outcomes."""
    data = to_dict(x)
    for first, second, *_ in (item["outcomes"] for item in data["items"][:-1]):
        both = f"({first['p']} + {second['p']})"
        first["p"], second["p"] = f"{both} * p", f"{both} * (1 - p)"
    return data


def compiled(quick):
    jobs = ("two stopping rounds", "two batches")
    for job in jobs:
        Tables(ag.load("random:items=7")).cost(JOBS[job][0])  # Load the kernels.
    for m in (9,) if quick else (12, 16):
        name = f"random:items={m}"
        for job in jobs:
            row(name, job, ag.load(name), JOBS[job][0], Tables, Search if m <= 12 else None)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024  # Linux counts in kB.
    print(f"\nThe peak memory was {peak:,} MB.")


def main(quick):
    ag.formula(with_a_symbol(ag.families.random(items=2)))  # The imports are not to be timed.
    print("| instance | job | engine | CPU s | ratio |\n|---|---|---|---|---|")
    for m in (4, 6) if quick else (4, 6, 8, 9):
        name = f"random:items={m},elements=6,seed=3"
        for job, (question, most) in JOBS.items():
            row(name, job, ag.load(name), question, Search, Reference if m <= most else None)
        started = time.process_time()
        ag.formula(with_a_symbol(ag.load(name)), 2)
        print(f"| {name} | formula, p in every item | | {time.process_time() - started:.3f} | |")
    if not quick:
        record = next(record for record in ag.records() if record.name == "greedy-q1")
        row(record.name, "OPT", record.witness.expanded(), Question(), Orderings, Search)
    compiled(quick)


if __name__ == "__main__":
    main("--quick" in sys.argv)
