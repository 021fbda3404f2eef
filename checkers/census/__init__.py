"""The census: the r-round gap of every class of a shape."""

import functools
from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

from adaptgap.checkers.jobs import without_progress
from adaptgap.checkers.sweeps import kernels
from adaptgap.instances.enumeration.orderly import Part, has_few_least_rows
from adaptgap.instances.enumeration.shape import Shape, instance_of, kinds_of, plain_rows
from adaptgap.runtime.atomic import PathLike
from adaptgap.runtime.errors import STOPS, InputError, notice, quoted, require_one_of
from adaptgap.runtime.limits import report
from adaptgap.runtime.numbers import text, whole
from adaptgap.runtime.workers import run_tasks
from adaptgap.theory.costs.worst import CostSearch
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.solvers.choice import many_solves
from adaptgap.theory.solvers.solve import solve

__all__ = ["Census", "census"]

ENGINES = ("auto", "reference", "kernel")
BINS = 100  # The distribution rounds each gap up to a multiple of 1/100.
_TINY = 15_000  # Classes times subsets of items. The reference tier ends these before a compiler would.
_LONG = 10**9  # Classes.


@dataclass
class Census:
    """What a census found. Each mapping is keyed by the number of rounds r."""

    shape: Shape
    engine: str
    total: int | None = None
    """The shape's classes, by Burnside's lemma."""
    classes: int = 0
    """The classes that were solved: all of them, unless the census was stopped."""
    max_gap: dict[int, Fraction] = field(default_factory=dict)
    witnesses: dict[int, Instance] = field(default_factory=dict)
    """The first instance, in the shape's order, that has the largest gap."""
    attained: dict[int, int] = field(default_factory=dict)
    """How many classes have the largest gap."""
    distribution: dict[int, dict[Fraction, int]] = field(default_factory=dict, repr=False)
    """How many classes have each gap, rounded up to a multiple of 1/100. So 1 counts those with no gap."""

    @property
    def note(self) -> str:
        """What a gap means if the shape has any costs, as sentences for a caption. Otherwise it is empty."""
        if not self.shape.any_costs:
            return ""
        costs = "all costs, the backstop's included" if self.shape.backstop else "all costs"
        return f"A class's gap is its largest over {costs}, so each row holds for infinitely many instances."

    @property
    def with_gap(self) -> dict[int, int]:
        """How many classes have OPT_r > OPT."""
        return {r: self.classes - bins.get(Fraction(1), 0) for r, bins in self.distribution.items()}


def census(
    shape: Shape,
    rounds: int | Iterable[int] = (1,),
    *,
    engine: str = "auto",
    jobs: int = 1,
    scheduler: str | None = None,
    resume: PathLike | None = None,
) -> Census:
    """The exact gap OPT_r / OPT, in the `threshold` model, of one instance of each class of the shape.

    If the shape has `costs="any"`, the gap of a class is its `worst`, and a witness has those costs.
    The time is in proportion to `shape.count()`, and the memory does not grow with it.
    The result does not depend on the engine, on how the work is split, or on being resumed. The number of
    classes is checked against Burnside's lemma, and each witness is solved again on its own. When a limit or
    Ctrl-C stops the census, the exception's `partial` is the Census of the classes solved so far.

    >>> census(Shape(items=3, elements=2, costs=[1, 2])).max_gap
    {1: Fraction(4, 3)}
    >>> census(Shape(items=3, elements=2, costs="any")).with_gap
    {1: 11}
    """
    wanted = _rounds(rounds)
    require_one_of(engine, ENGINES, "engine")
    if not isinstance(shape, Shape):
        raise InputError(f"{quoted(shape)} is not a shape", "Give one like Shape(items=3, elements=2).")
    if shape.probabilities:
        raise InputError('a census cannot take `probabilities="any"`', "Give a denominator, or use `check`.")
    if shape.any_costs and engine != "auto":
        raise InputError('a census with `costs="any"` has only one engine', "Leave out `engine=`.")
    result = Census(shape, engine)
    try:
        result.total = total = shape.count()
        result.engine, size = _plan(shape, wanted, engine)
        job = {"command": "census", **shape.to_dict(), "rounds": wanted}
        job |= {"engine": result.engine, "size": size}
        work = functools.partial(without_progress, _tally, shape, wanted, result.engine)
        # Format 1 split a wide shape otherwise, so what it saved under a part's index must not be read.
        where: dict[str, Any] = {"key": str} if has_few_least_rows(kinds_of(shape)) else {}
        where |= {"jobs": jobs, "scheduler": scheduler, "resume": resume}
        tallies = run_tasks(work, shape.parts(size), job=job, **where)
        with closing(tallies):
            for _, tally in tallies:
                result = without_progress(_merged, result, tally)
                report("census", result.classes, total if total < 1e300 else None)
    except STOPS as stop:
        vars(stop)["partial"] = result
        raise
    if result.classes != total:
        raise RuntimeError(f"the census met {result.classes} classes, but Burnside's lemma counts {total}")
    return result


def _rounds(given: int | Iterable[int]) -> list[int]:
    rounds = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    if not rounds:
        raise InputError("the list is empty", "Give one like [1, 2].", "rounds")
    return sorted({whole(r, "rounds") for r in rounds})


def _plan(shape: Shape, rounds: Sequence[int], engine: str) -> tuple[str, int]:
    """The engine, and a size of part that it finishes in about a second at most."""
    total = shape.count()
    if total > _LONG:
        notice("The shape has over a billion classes. The census runs until it ends or meets a limit.")
    if shape.any_costs:
        return "worst", max(1, 2**16 >> 2 * (shape.items + shape.backstop))
    few = max(1, 2000 >> shape.items)
    if engine == "reference" or (engine == "auto" and total << shape.items <= _TINY):
        return "reference", few
    if reason := kernels.obstacle(shape, rounds):
        notice(f"The compiled census cannot take this shape, as {reason}. Each class is solved on its own.")
        return "general", few
    return "kernel", kernels.part_size(shape, rounds)


def _gap(x: Instance, r: int, engine: str) -> Fraction:
    if engine == "worst":
        return CostSearch(x, r).run().ratio
    engine = "auto" if engine == "general" else engine
    opt = solve(x, engine=engine).cost
    # If OPT is 0 the free items are sure to cover everything, and one round of them costs 0 too.
    return solve(x, r, engine=engine).cost / opt if opt else Fraction(1)


def _plain_gaps(shape: Shape, rounds: Sequence[int], part: Part, engine: str) -> Iterable[kernels.Found]:
    instances = ((row, instance_of(shape, row)) for row in plain_rows(shape, part))
    with many_solves(min(shape.count(), _LONG)):
        return [(r, _gap(x, r, engine), 1, list(row)) for row, x in instances for r in rounds]


def _tally(shape: Shape, rounds: Sequence[int], engine: str, part: Part) -> list[dict[str, Any]]:
    """One task: for each r, the part's largest gap, its first row and count, and the distribution."""
    gaps = kernels.gaps if engine == "kernel" else functools.partial(_plain_gaps, engine=engine)
    bins: dict[int, Counter[int]] = {r: Counter() for r in rounds}
    top: dict[int, tuple[Fraction, int, list[int]]] = {}
    for r, gap, count, row in gaps(shape, rounds, part):
        bins[r][-(-BINS * gap.numerator // gap.denominator)] += count  # Rounded up.
        if r not in top or gap > top[r][0]:
            top[r] = gap, count, row
        elif gap == top[r][0]:
            top[r] = gap, count + top[r][1], min(row, top[r][2])
    return [{"r": r, "gap": text(g), "count": n, "row": w, "bins": bins[r]} for r, (g, n, w) in top.items()]


def _merged(old: Census, tally: list[dict[str, Any]]) -> Census:
    """A new Census, so that an interruption never leaves half a part counted. Parts come in order."""
    copies: Any = {name: dict(value) for name, value in vars(old).items() if isinstance(value, dict)}
    new = replace(old, **copies)
    for entry in tally:
        r = entry["r"]
        gap = Fraction(entry["gap"])
        if gap > new.max_gap.get(r, 0):
            x = instance_of(new.shape, entry["row"]).replace(name=f"largest {r}-round gap of {new.shape}")
            if new.shape.any_costs:
                x = CostSearch(x, r).run().witness
            if _gap(x, r, "reference" if len(x.items) <= 7 else "general") != gap:
                raise RuntimeError(f"the census and the solver disagree on the row {entry['row']}")
            new.max_gap[r] = gap
            new.witnesses[r] = x
            new.attained[r] = 0
        if gap == new.max_gap[r]:
            new.attained[r] += entry["count"]
        counts = Counter(new.distribution.get(r))
        counts.update({Fraction(int(edge), BINS): count for edge, count in entry["bins"].items()})
        new.distribution[r] = dict(sorted(counts.items()))
        new.classes = counts.total()
    return new
