"""`adaptgap evaluate`."""

import csv
import os
from dataclasses import replace
from typing import Annotated

import typer

from adaptgap.cli import distributions, options, output
from adaptgap.instances.files import load_policy
from adaptgap.instances.sources import load
from adaptgap.runtime.errors import InputError, located
from adaptgap.runtime.numbers import text, with_decimal
from adaptgap.theory.algorithms import Run
from adaptgap.theory.algorithms.cost_distribution import distribution
from adaptgap.theory.algorithms.running import is_algorithm, run
from adaptgap.theory.model.evaluation import as_policy, evaluate
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.model.objectives import EXPECTED, objective_of
from adaptgap.theory.model.policy import Policy


def command(
    *,
    source: options.Source,
    policy: Annotated[str | None, options.flag("FILE", "A saved policy, or an algorithm's name.")] = None,
    order: Annotated[str | None, options.flag("a,b,c", 'An ordering. "Quote" a name with a comma.')] = None,
    rounds: Annotated[int | None, typer.Option(min=1, help="Reject a policy that plays more rounds.")] = None,
    aim: options.ObjectiveFlags,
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
    objective = objective_of(*aim)
    with limits.applied():
        x = load(source, **repairs._asdict(), must_cover=False)  # A saved policy may bring a budget.
        given: Run | Policy
        if policy and is_algorithm(policy) and not os.path.isfile(policy):
            if objective.budget is not None:
                raise InputError("an algorithm keeps to no budget", "Give a saved policy or an ordering.")
            _require_feasible(x, source)
            given = run(policy, x, rounds=rounds, variant="exact")
            if rounds is not None and given.policy:
                evaluate(x, given.policy, rounds=rounds)  # It refuses one that plays more.
            found = {
                "cost": given.cost if objective == EXPECTED else objective.of_law(distribution(x, given))
            }
        else:
            where = located("" if policy else "--order", file=str(policy or ""))
            with where:
                given = load_policy(x, policy) if policy else as_policy(x, _names(order or "", x))
            if objective.budget is not None:
                given = replace(given, budget=objective.budget)
            if given.budget is None:
                _require_feasible(x, source)
            with where:
                found = {"cost": evaluate(x, given, rounds=rounds, objective=aim.objective)}
            if given.budget is not None:
                found["value"] = evaluate(x, given, budget=given.budget)
        data, law = distributions.shown(distribution(x, given) if with_law else None)
    lines = [f"{name} = {with_decimal(number)}" for name, number in found.items()]
    if objective != EXPECTED:
        lines[0 if objective.budget is None else -1] += f" ({objective})"
    if isinstance(given, Run) and given.algorithm in ("select", "non-adapt-greedy"):
        lines[0] += " (of the set that it picks, which need not reach the goal)"
    if given.failure:
        lines[0] += f" (the policy may miss the goal with probability up to {text(given.failure)})"
    output.emit({**found, "failure": text(given.failure or 0), **data}, [*lines, *law], as_json)


def _require_feasible(x: Instance, source: str) -> None:
    with located(file=source):
        x.require_feasible()


def _names(order: str, x: Instance) -> list[str]:
    known = {item.name for item in x.items}
    try:
        cells = next(csv.reader([order], skipinitialspace=True))
    except csv.Error:
        raise InputError("it is not one line of names", "Write it like a,b,c.") from None
    return [cell if cell in known else cell.strip() for cell in cells]
