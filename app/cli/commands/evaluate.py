"""`adaptgap evaluate`."""

import csv
import os
from typing import Annotated, Any

import typer

from adaptgap.cli import distributions, options, output
from adaptgap.cli.supervision import supervised
from adaptgap.instances.files import load_policy
from adaptgap.instances.sources import load
from adaptgap.runtime.errors import InputError, located
from adaptgap.runtime.numbers import text, with_decimal
from adaptgap.theory.algorithms.cost_distribution import distribution
from adaptgap.theory.algorithms.running import is_algorithm, run
from adaptgap.theory.model.evaluation import evaluate


def command(
    *,
    source: options.Source,
    policy: Annotated[str | None, options.flag("FILE", "A saved policy, or an algorithm's name.")] = None,
    order: Annotated[str | None, options.flag("a,b,c", 'An ordering. "Quote" a name with a comma.')] = None,
    rounds: Annotated[int | None, typer.Option(min=1, help="Reject a policy that plays more rounds.")] = None,
    with_law: distributions.Wanted = False,
    repairs: options.Repairs,
    limits: options.Limits,
    as_json: options.Json = False,
) -> None:
    """The exact expected cost of a saved policy, an algorithm or an ordering.

    Example: adaptgap evaluate example-4.1:n=3 --order X,e1,e2,e3
    """
    if (policy is None) == (order is None):
        raise InputError("there must be one thing to evaluate", "Give either --policy FILE or --order a,b,c.")
    with supervised(*limits):
        x = load(source, **repairs._asdict())
        given: Any
        if policy and is_algorithm(policy) and not os.path.isfile(policy):
            given = run(policy, x, rounds=rounds, variant="exact")
            cost = (
                given.cost if rounds is None or not given.policy else evaluate(x, given.policy, rounds=rounds)
            )
        else:
            with located("" if policy else "--order", file=str(policy or "")):
                given = load_policy(x, policy) if policy else _names(order or "", {i.name for i in x.items})
                cost = evaluate(x, given, rounds=rounds)
        data, lines = distributions.shown(distribution(x, given) if with_law else None)
    failure = getattr(given, "failure", 0) or 0
    caveat = f" (the policy may miss the goal with probability up to {text(failure)})" if failure else ""
    lines = [f"cost = {with_decimal(cost)}{caveat}", *lines]
    output.emit({"cost": cost, "failure": text(failure), **data}, lines, as_json)


def _names(order: str, known: set[str]) -> list[str]:
    try:
        cells = next(csv.reader([order], skipinitialspace=True))
    except csv.Error:
        raise InputError("it is not one line of names", "Write it like a,b,c.") from None
    return [cell if cell in known else cell.strip() for cell in cells]
