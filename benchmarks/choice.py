"""The choice of engine, on 100 mixed questions: `solve` may take twice the best engine's time, plus a second.

Run: python benchmarks/choice.py [--quick] [--fit] [--fresh[=SEED]] [ROW...]

A row is a number, or a word from its description. Times are CPU seconds, with all compiled code loaded, which
favours the forced kernels. A forced engine is stopped once it can no longer show the choice to be too slow.
With `--fit` each runs for longer, and is printed with its estimate. The exit status is 1 if a row misses.
The estimates were fitted to the fixed rows. `--fresh` draws 50 others, of random kinds and sizes.
"""

import itertools
import math
import random
import sys
import time
import warnings
from collections.abc import Callable
from fractions import Fraction

from tables import random_rows, sorting_rows, table

import adaptgap as ag
from adaptgap.theory.solvers.choice import ENGINES, estimates
from adaptgap.theory.solvers.engine import Engine, Question, TooLarge

LONGEST = 20  # Seconds for `solve`. A row that it does not finish counts as missed.
SHORTEST = 0.15  # Seconds that a forced engine gets in any case,
FITTING = 3  # and with `--fit`.


def bits(*counts: int) -> ag.Instance:
    """Test unlike kinds of bit until half of them are known to be 1, or more than half to be 0."""
    n = sum(counts)
    items = []
    for k, count in enumerate(counts):
        p = Fraction(k + 2, len(counts) + 4)
        outcomes = [ag.Outcome(p, adds={"ones": 1}), ag.Outcome(1 - p, adds={"zeros": 1})]
        items.append(ag.Item(f"kind {k}", 1 + k % 3, outcomes, copies=count))
    return ag.Instance(items, utility=ag.AnyDemand({"ones": n // 2, "zeros": n - n // 2 + 1}))


def copies(kinds: int, count: int) -> ag.Instance:
    *items, sure = ag.families.random(items=kinds + 1, elements=6).items
    return ag.Instance([*(ag.Item(i.name, i.cost, i.outcomes, copies=count) for i in items), sure])


def set_cover(sets: int, elements: int) -> ag.Instance:
    rng = random.Random(1)
    covers = [rng.sample(range(elements), elements // 4) for _ in range(sets)]
    return ag.Instance([ag.Item(f"s{k}", rng.randint(1, 9), [(1, c)]) for k, c in enumerate(covers)])


MAKERS: dict[str, Callable[..., ag.Instance]] = {
    "table": lambda n, m, percent: table(random_rows(n, m, percent / 100)),
    "uneven-table": lambda n, m, ways: table(random_rows(n, m, 0.4, [ways, 2, 2]), uneven=True),
    "sorting": lambda keys: table(sorting_rows(keys)),
    "bits": bits,
    "copies": copies,
    "set-cover": set_cover,
}
# A question is OPT, or a model's first letter and the rounds. With `f`, batches may fail one time in ten.
ROWS = """
random:items=5,elements=4 opt s2 f2
random:items=8 t2 s2 b2 f1
random:items=10,seed=1 opt t3 s2 b3
random:items=13,seed=2 t1 s2 b1 b2
random:items=16,seed=3 opt t2 b1
random:items=19,elements=6 opt t1
random:items=9,elements=30 opt t2
random:items=12,elements=24,outcomes=2 opt b2
random:items=18,elements=1,outcomes=2 opt t2
set-cover:18,24 opt t1
set-cover:28,40 opt
random:items=8,elements=3,demand=4 opt t2 b2
random:items=12,elements=4,demand=3 opt t1 s2
random:items=9,elements=5,demand=30 opt t2
random:items=14,elements=2,demand=8 opt t2
k-of-n:n=104,cost=0,ones=2,zeros=2 opt t1
k-of-n:n=15,p=1/3 t2 s2 b2
bits:12,12,12 opt t1
bits:4,4,4 t2 b2
bits:1,1,1,1,1,1,1,1,1,1,1,1 opt t1
copies:3,8 opt t1 t2
copies:5,3 opt t2 b2
example-4.1:n=12 opt t1 b2
example-4.1:n=30 t1 t2
edifice:q=3,k=2,degree=0 t2 s2 b2
edifice:q=3,k=2,degree=1 opt t1 t2
edifice:q=2,k=3,degree=0 t2 t3
edifice:q=4,k=2,degree=0 opt t2
table:24,16,25 opt t1 t2
table:40,9,30 t3 s2 b2
table:100,16,20 opt t1
table:200,22,50 opt
table:600,12,50 opt t1
uneven-table:30,10,4 opt t2
uneven-table:150,18,3 opt
sorting:4 t2 b2
sorting:5 opt t1
sorting:6 opt
random:items=7,scenarios=20 opt s2 b2
random:items=14,scenarios=100 opt t1 t2
random:items=9,scenarios=40,elements=3,demand=4 opt t2
staircase:n=5,h=1/3 opt t2
"""


def fresh_row(rng: random.Random) -> tuple[str, str]:
    n = rng.randint
    seed = f"seed={n(100, 10**6)}"
    any_question = ["opt", "t1", "t2", "t3", "s2", "b1", "b2"]
    source, words = rng.choice(
        [
            (f"random:items={n(13, 19)},elements={n(2, 12)},outcomes={n(2, 4)},{seed}", any_question),
            (f"random:items={n(10, 13)},elements={n(15, 30)},{seed}", any_question[:3]),
            (f"random:items={n(11, 15)},elements={n(1, 4)},demand={n(2, 9)},{seed}", any_question),
            (f"random:items={n(12, 16)},scenarios={n(30, 300)},{seed}", any_question[:3]),
            (f"set-cover:{n(30, 120)},{n(20, 60)}", any_question[:3]),
            (f"bits:{n(5, 25)},{n(5, 25)},{n(3, 12)},{n(1, 4)}", any_question[:2]),
            (f"copies:{n(3, 5)},{n(3, 6)}", any_question[:3]),
            (f"table:{n(100, 400)},{n(16, 20)},{n(25, 50)}", any_question[:2]),
            (f"table:{n(30, 70)},{n(40, 160)},{n(20, 50)}", any_question[:1]),
            (f"uneven-table:{n(40, 100)},{n(12, 16)},{n(2, 5)}", any_question[:3]),
        ]
    )
    return source, rng.choice(words)


def instance(source: str) -> ag.Instance:
    name, _, numbers = source.partition(":")
    return MAKERS[name](*map(int, numbers.split(","))) if name in MAKERS else ag.load(source).expanded()


def question_of(word: str) -> Question:
    if word == "opt":
        return Question()
    model = {"t": "threshold", "s": "stopping"}.get(word[0], "batch")
    return Question(int(word[1:]), model, Fraction(word[0] == "f", 10))


def timed(work: Callable[[], Fraction], seconds: float) -> tuple[Fraction | None, float]:
    started = time.process_time()
    try:
        with ag.limits(seconds=seconds):
            return work(), time.process_time() - started
    except (ag.LimitReached, TooLarge):
        return None, math.inf


def forced(
    x: ag.Instance, question: Question, cost: Fraction | None, seconds: float
) -> dict[type[Engine], float]:
    times = {}
    for kind in ENGINES:
        if not kind.obstacle(x, question):
            fresh = x.replace(check=False)
            found, times[kind] = timed(lambda: kind(fresh).cost(question), seconds)  # noqa: B023
            assert None in (cost, found) or cost == found, kind
    return times


def row(number: int, source: str, word: str, fit: bool) -> bool:
    x = instance(source)
    question = question_of(word)
    fresh = x.replace(check=False)
    options = {"model": question.model, "failure": question.failure}
    cost, seconds = timed(lambda: ag.solve(fresh, question.rounds, **options).cost, LONGEST)
    times = forced(x, question, cost, max((min(seconds, LONGEST) - 1) / 2, FITTING if fit else SHORTEST))
    expected = estimates(x, question)
    best = min(times, key=times.__getitem__)
    met = cost is not None and seconds <= 2 * times[best] + 1
    fastest = f"{best.__name__} {times[best]:.2f}" if times[best] < math.inf else "all were stopped"
    if fit:
        fastest = ", ".join(f"{k.__name__} {t:.2g} ({k.work(x, question):.2g})" for k, t in times.items())
    chosen = min(expected, key=expected.__getitem__).__name__
    cells = [number, f"`{source}`", word, f"{chosen} {seconds:.2f}", fastest, "yes" if met else "NO"]
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)
    return met


def load_compiled_code() -> None:
    covers = [ag.families.random(items=7, elements=5), ag.families.random(items=6, elements=3, demand=3)]
    for x, model in itertools.product(covers, ("threshold", "stopping", "batch")):
        dict(ag.optima(x, [1, 2, 3], model=model, engine="kernel"))
    dict(ag.optima(table(random_rows(16, 6)), [2], engine="kernel"))
    ag.solve(covers[0], symmetry=True)


def main(arguments: list[str]) -> bool:
    lines = [line.split() for line in ROWS.strip().splitlines()]
    rows = list(enumerate(((source, word) for source, *words in lines for word in words), 1))
    for fresh in (argument for argument in arguments if argument.startswith("--fresh")):
        seed = int(fresh.partition("=")[2] or random.randrange(10**6))
        print(f"The seed is {seed}.")
        rng = random.Random(seed)
        rows = [(number, fresh_row(rng)) for number in range(1, 51)]
    if wanted := [argument for argument in arguments if not argument.startswith("--")]:
        rows = [(k, r) for k, r in rows if any(w == str(k) if w.isdigit() else w in r[0] for w in wanted)]
    if "--quick" in arguments:
        rows = rows[::10]
    load_compiled_code()
    print("| row | instance | question | `solve`, s | best forced engine, s | met |\n" + "|---" * 6 + "|")
    met = [row(number, *what, "--fit" in arguments) for number, what in rows]
    print(f"\n{sum(met)} of {len(met)} are within twice the best forced engine's time, plus a second.")
    return all(met)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    sys.exit(not main(sys.argv[1:]))
