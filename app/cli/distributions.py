"""The law of a cost, as `run` and `evaluate` print it."""

from itertools import accumulate
from typing import Annotated, Any

import typer

from adaptgap.cli import output
from adaptgap.runtime.numbers import decimal, text, with_decimal
from adaptgap.theory.algorithms.cost_distribution import CostDistribution

Wanted = Annotated[bool, typer.Option("--distribution", help="Also give the exact law of the total cost.")]

_SHARES = ("1/4", "1/2", "3/4", "9/10", "99/100")


def shown(law: CostDistribution | None) -> tuple[dict[str, Any], list[str]]:
    """The JSON keys and the lines to add."""
    if law is None:
        return {}, []
    quantiles = {share: law.quantile(share) for share in _SHARES}
    chances = {text(cost): p for cost, p in law.items()}
    totals = accumulate(law.values())
    rows = [
        [cost, with_decimal(p), decimal(total)]
        for (cost, p), total in zip(chances.items(), totals, strict=True)
    ]
    lines = [
        f"variance = {with_decimal(law.variance)}",
        "quantiles: " + ", ".join(f"{text(cost)} at {share}" for share, cost in quantiles.items()),
        *output.columns([["cost", "probability", "cumulative"], *rows]),
    ]
    return {"distribution": chances, "variance": law.variance, "quantiles": quantiles}, lines
