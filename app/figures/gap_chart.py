"""The `gap` figure: cost over OPT against the number of rounds."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import count, product

from matplotlib.axes import Axes

from adaptgap.figures import axis_ticks
from adaptgap.figures.drawings import Chart, Drawing, inches
from adaptgap.figures.kinds import on_axes
from adaptgap.figures.ratios import (
    COLUMNS,
    MAX_ROUNDS,
    PlottedRatio,
    chosen,
    compared,
    series_of,
    whole_numbers,
)
from adaptgap.instances.sources import load
from adaptgap.runtime.atomic import PathLike
from adaptgap.runtime.errors import InputError
from adaptgap.runtime.numbers import Number, short
from adaptgap.theory.algorithms import Run, run
from adaptgap.theory.algorithms.cost_distribution import Playable, distribution, exact_result
from adaptgap.theory.algorithms.running import takes_rounds
from adaptgap.theory.algorithms.user_algorithm import UserAlgorithm
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.model.items import at_least_zero
from adaptgap.theory.model.objectives import EXPECTED, Objective, objective_of
from adaptgap.theory.model.policy import ROUND_MODELS
from adaptgap.theory.solvers.solve import Solution, solve


@on_axes
def gap(
    x: Instance | PathLike = "edifice:q=3,k=2,degree=0",
    *,
    rounds: int | Iterable[int] | None = None,
    models: Iterable[str] = (),
    algorithms: Iterable[Playable] = (),
    failure: Number = 0,
    objective: str = "expected",
    budget: Number | None = None,
    seed: int = 0,
    width: float | None = None,
    ax: Axes | None = None,
) -> Drawing:
    """OPT_r / OPT against r: for a list of `rounds`, from 1 to a number, or by default until the gap is 1.

    `models` picks among "threshold" (the default), "stopping" and "batch", which may have a `failure`.
    `algorithms` adds any of "r-round", "ggn" and "greedy", and whatever `evaluate` takes, with first ties.
    `objective` and `budget` are those of `solve`. It costs one exact solve or run for each point.

    >>> def in_order(seen):
    ...     return ["X", "e1", "e2", "e3"][len(seen)]
    >>> ax = ag.figures.gap("example-4.1:n=3", rounds=2, algorithms=[in_order])
    >>> [line.get_ydata().tolist() for line in ax.lines]
    [[1.5, 1.0], [1.5, 1.5]]
    """
    x = x if isinstance(x, Instance) else load(x, must_cover=budget is None)
    aim = objective_of(objective, budget)
    best = partial(solve, x, objective=objective, budget=budget)
    models = chosen(models, ROUND_MODELS) or ["threshold" if budget is None else "batch"]
    epsilon = at_least_zero(failure, "failure")
    width = inches(width)
    if epsilon and "batch" not in models:
        raise InputError("only the batch model may fail", "Add batch to `models=`, or leave out `failure=`.")
    rs = _until_adaptive(best) if rounds is None else whole_numbers(rounds, "rounds", MAX_ROUNDS)
    opt = best().optimum
    points = []
    for model, r in product(models, rs):
        found = best(r, model=model, failure=epsilon if model == "batch" else 0)
        points.append(PlottedRatio(model, r, "exact", found.optimum, opt, is_value=budget is not None))
    points += _algorithms(x, algorithms, rs, opt, seed, aim)
    labels = {model: f"{model} optimum" for model in models} | {"greedy": "adaptive greedy"}
    if epsilon:
        labels["batch"] = rf"batch, $\varepsilon={short(epsilon)}$".replace("=≈", r"\approx")
    series = list(series_of(points, labels))
    if len(series) == 1 and len(rs) <= 6:
        series = [replace(series[0], notes=[short(Fraction(y), 7) for y in series[0].ys])]
    values = [1, *axis_ticks.heights(series)]
    label = r"$\mathrm{OPT}_r$ / OPT" if len(points) == len(models) * len(rs) else "cost / OPT"
    if budget is not None:
        label = r"value / $\mathrm{value}_r$"
    y = axis_ticks.logarithmic(label, values) if max(values) > 30 else axis_ticks.linear(label, values)
    columns = ["value" if column == "cost" and budget is not None else column for column in COLUMNS]
    data = [("series", "rounds", *columns), *((p.series, p.at, *p.cells()) for p in points)]
    caption = f"The gap of {x.name or 'the instance'} against the number of rounds."
    if aim != EXPECTED:
        caption += f" The objective is {aim}."
    if any(point.is_level for point in points):
        caption += " A line with no markers is not held to r rounds."
    across = axis_ticks.integers("rounds $r$", sorted({int(point.at) for point in points}))
    return Drawing(Chart(across, y, series, width), data, caption)


def _algorithms(
    x: Instance, given: object, rs: list[int], opt: Fraction, seed: int, aim: Objective
) -> Iterator[PlottedRatio]:
    """One that takes r is a curve. Any other is level: from its own number of rounds on, if it has one."""

    def judged(one: Playable, rounds: int | None = None) -> Run:
        if aim.budget is not None:
            raise InputError("an algorithm keeps to no budget", "Leave out `algorithms=`.")
        if not isinstance(one, str | UserAlgorithm):
            policy = exact_result(x, one, {})
            return Run("", aim.of_law(distribution(x, policy)), rounds=policy.rounds)
        found = run(one, x, rounds=rounds, seed=seed, variant="auto" if aim == EXPECTED else "exact")
        return found if aim == EXPECTED else replace(found, cost=aim.of_law(distribution(x, found)))

    for name, one in compared(given).items():
        if takes_rounds(one):
            yield from (PlottedRatio.of(name, judged(one, r), r, opt) for r in rs)
            continue
        level = judged(one)
        at = [r for r in rs if r >= (level.rounds or 1)] or [level.rounds or 1]
        yield from (PlottedRatio.of(name, level, r, opt)._replace(is_level=not level.rounds) for r in at)


def _until_adaptive(best: Callable[[int | None], Solution]) -> list[int]:
    """1, 2, 3, and on until the rounds have caught up with the adaptive optimum."""
    last = next(r for r in count(1) if best(r).optimum == best(None).optimum)
    return list(range(1, max(last, 3) + 1))
