"""The `gap` figure: cost over OPT against the number of rounds."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from fractions import Fraction
from typing import Any

from adaptgap.figures import axis_ticks
from adaptgap.figures.drawings import Chart, Drawing, inches
from adaptgap.figures.ratios import COLUMNS, MAX_ROUNDS, Ratio, chosen, compared, series_of, whole_numbers
from adaptgap.instances.sources import load
from adaptgap.runtime.atomic import PathLike
from adaptgap.runtime.errors import InputError
from adaptgap.runtime.numbers import Number, short
from adaptgap.theory.algorithms import Run, run
from adaptgap.theory.algorithms.running import is_algorithm
from adaptgap.theory.model.evaluation import evaluate
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.model.items import at_least_zero
from adaptgap.theory.model.policy import ROUND_MODELS
from adaptgap.theory.solvers.solve import solve

DEFAULT = "edifice:q=3,k=2,degree=0"
ALGORITHMS = ("r-round", "ggn", "greedy")


def drawing(
    of: Instance | PathLike,
    *,
    rounds: int | Iterable[int] | None = None,
    models: Iterable[str] = (),
    algorithms: Iterable[Any] = (),
    failure: Number = 0,
    seed: int = 0,
    width: float | None = None,
) -> Drawing:
    x = of if isinstance(of, Instance) else load(of)
    models = chosen(models, ROUND_MODELS) or ["threshold"]
    epsilon = at_least_zero(failure, "failure")
    width = inches(width)
    if epsilon and "batch" not in models:
        raise InputError("only the batch model may fail", "Add batch to `models=`, or leave out `failure=`.")
    rs = _until_adaptive(x) if rounds is None else whole_numbers(rounds, "rounds", MAX_ROUNDS)
    opt = solve(x).cost
    points = [
        Ratio(
            model, r, "exact", solve(x, r, model=model, failure=epsilon if model == "batch" else 0).cost, opt
        )
        for model in models
        for r in rs
    ]
    points += _algorithms(x, algorithms, rs, opt, seed)
    labels = {model: f"{model} optimum" for model in models} | {"greedy": "adaptive greedy"}
    if epsilon:
        labels["batch"] = rf"batch, $\varepsilon={short(epsilon)}$".replace("=≈", r"\approx")
    series = list(series_of(points, labels))
    if len(series) == 1 and len(rs) <= 6:
        series = [replace(series[0], notes=[short(Fraction(y), 7) for y in series[0].ys])]
    values = [1, *axis_ticks.heights(series)]
    label = r"$\mathrm{OPT}_r$ / OPT" if len(points) == len(models) * len(rs) else "cost / OPT"
    y = axis_ticks.logarithmic(label, values) if max(values) > 30 else axis_ticks.linear(label, values)
    data = [("series", "rounds", *COLUMNS), *((p.series, p.at, *p.cells()) for p in points)]
    caption = f"The gap of {x.name or 'the instance'} against the number of rounds."
    return Drawing(Chart(axis_ticks.integers("rounds $r$", rs), y, series, width), data, caption)


def _algorithms(x: Instance, given: Any, rs: list[int], opt: Fraction, seed: int) -> Iterator[Ratio]:
    """Greedy and what the user brings take no number of rounds, so each is a level line."""
    for name, one in compared(given, ALGORITHMS).items():
        if name in ("r-round", "ggn"):
            yield from (Ratio.of(name, run(name, x, rounds=r, seed=seed), r, opt) for r in rs)
        else:
            level = run(one, x, seed=seed) if is_algorithm(one) else Run(name, evaluate(x, one))
            yield from (Ratio.of(name, level, r, opt) for r in rs)


def _until_adaptive(x: Instance) -> list[int]:
    """1, 2, 3, and on until the threshold model has caught up with OPT."""
    last = next(r for r in range(1, len(x.items) + 2) if solve(x, r).cost == solve(x).cost)
    return list(range(1, max(last, 3) + 1))
