"""The `distribution` figure: for some policies, the probability of paying at most each cost."""

from collections.abc import Iterable
from fractions import Fraction
from itertools import accumulate
from typing import Any

from matplotlib.axes import Axes

from adaptgap.figures import axis_ticks
from adaptgap.figures.drawings import Chart, Drawing, Series, inches
from adaptgap.figures.kinds import on_axes
from adaptgap.figures.ratios import MAX_ROUNDS, as_list, compared, whole_numbers
from adaptgap.instances.sources import load
from adaptgap.runtime.atomic import PathLike
from adaptgap.runtime.numbers import decimal
from adaptgap.theory.algorithms.cost_distribution import CostDistribution, Playable
from adaptgap.theory.algorithms.cost_distribution import distribution as law_of
from adaptgap.theory.algorithms.running import takes_rounds
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.solvers.solve import solve


@on_axes
def distribution(
    x: Instance | PathLike = "example-4.1:n=6",
    *,
    rounds: int | Iterable[int] = 1,
    algorithms: Iterable[Playable] = (),
    seed: int = 0,
    width: float | None = None,
    ax: Axes | None = None,
) -> Drawing:
    """The probability of paying at most c, for the optimal policy and the best of `rounds` (1) rounds.

    `algorithms` adds others, as in `gap`. Each curve is exact, and costs one solve or run.

    >>> len(ag.figures.distribution("example-4.1:n=3", algorithms=["greedy"]).lines)
    3
    """
    x = x if isinstance(x, Instance) else load(x)
    width = inches(width)
    rs = whole_numbers(as_list(rounds), "rounds", MAX_ROUNDS)
    others = compared(algorithms)
    laws = [("optimal", law_of(x, solve(x)))]
    laws += [(f"best of {r} round{'s' * (r > 1)}", law_of(x, solve(x, r))) for r in rs]
    for name, one in others.items():
        options = {"rounds": rs[-1], "seed": seed} if takes_rounds(one) else {}
        laws.append((name, law_of(x, one, **options)))
    costs = [cost for _, law in laws for cost in law]
    across = axis_ticks.linear("total cost $c$", [0, *costs])
    up = axis_ticks.linear(r"Pr[cost $\leq c$]", [0, 1])._replace(high=1.05)
    series = [_steps(name, law, style, across.high) for style, (name, law) in enumerate(laws)]
    data: list[tuple[object, ...]] = [("policy", "cost", "probability", "cumulative")]
    for name, law in laws:
        data += [(name, c, law[c], total) for c, total in zip(law, accumulate(law.values()), strict=True)]
    caption = f"The distribution of the total cost on {x.name or 'the instance'}."
    return Drawing(Chart(across, up, series, width), data, caption)


def _steps(name: str, law: CostDistribution, style: int, end: float) -> Series:
    totals = [Fraction(0), *accumulate(law.values())]
    xs: list[Any] = [0, *(cost for cost in law for _ in range(2)), end]
    ys = [total for total in totals for _ in range(2)]
    return Series(f"{name}, mean {decimal(law.mean, 4)}", "steps", style, xs, ys, literal=True)
