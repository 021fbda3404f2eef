"""`adaptgap solve`."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from adaptgap.cli import options, output
from adaptgap.cli.options import flag
from adaptgap.cli.trees import tree
from adaptgap.instances.sources import load
from adaptgap.runtime.errors import STOPS, InputError, printable
from adaptgap.runtime.lazy import lazy
from adaptgap.runtime.limits import limits as within
from adaptgap.runtime.numbers import exact, text, with_decimal
from adaptgap.theory.model.decision_diagrams import TooManyElements
from adaptgap.theory.model.functions import FunctionInstance
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.model.objectives import EXPECTED, Objective, objective_of
from adaptgap.theory.solvers.engine import Bounds
from adaptgap.theory.solvers.solve import Solution, known_bounds, optima

if TYPE_CHECKING:
    from adaptgap.checkers import certificates
else:  # It would slow a small solve.
    certificates = lazy("adaptgap.checkers.certificates")

Results = dict[int | None, Solution]

_SECONDS_TO_SAVE = 5  # After a limit. To write a policy is to play it out.
_SAVED = "Saved the best policy so far to {}. It is not known to be optimal."


def command(
    *,
    source: options.Source,
    rounds: Annotated[str | None, flag("1,2,3|all", "Also OPT_r. `all` goes on until OPT_r = OPT.")] = None,
    model: Annotated[str | None, flag("threshold|stopping|batch", "Default: threshold.")] = None,
    aim: options.ObjectiveFlags,
    failure: Annotated[str, flag("P", "How often a batch policy may fail.")] = "0",
    policy: Annotated[Path | None, flag("FILE", "Save the last policy.")] = None,
    certificate: Annotated[Path | None, flag("FILE", "Save a proof for `verify`.")] = None,
    engine: Annotated[str, flag("NAME", "Force an engine, such as reference, kernel or search.")] = "auto",
    symmetry: Annotated[
        bool | None, typer.Option("--symmetry/--no-symmetry", help="Force symmetry reduction on or off.")
    ] = None,
    jobs: Annotated[int, typer.Option(min=1, help="Cores to use on large independent instances.")] = 1,
    lines: Annotated[int, typer.Option(min=0, help="About how many lines of the policy to print.")] = 30,
    repairs: options.Repairs,
    limits: options.Limits,
    table: options.TableStyle = None,
    as_json: options.Json = False,
) -> None:
    """The exact optimal adaptive policy, and the best policies of r rounds.

    Example: adaptgap solve example-4.1:n=6 --rounds 1,2
    """
    until_equal = rounds is not None and rounds.strip().lower() == "all"
    numbers = [] if until_equal else options.round_numbers(rounds)
    objective = objective_of(*aim)
    if certificate and objective != EXPECTED:
        raise InputError("certificates cover the expected cost only", "Leave out --certificate.")
    if certificate and rounds and model not in (None, "threshold"):
        raise InputError("certificates cover OPT and the threshold model only", "Leave out --model.")
    x: Instance | None = None
    results: Results = {}
    terms: dict[str, Any] = {"model": model, "failure": failure, **aim._asdict()}
    try:
        with limits.applied():
            x = load(source, **repairs._asdict(), must_cover=aim.budget is None)
            choice = {**terms, "engine": engine, "symmetry": symmetry, "jobs": jobs}
            for r, solution in optima(x, "all" if until_equal else numbers, **choice):
                results[r] = solution
            last = results[list(results)[-1]]
            if policy:
                last.policy.save(policy)
            if certificate:
                certificates.certify(x, [r for r in results if r]).save(certificate)
            shown = [] if as_json else _shown(x, results, lines, table)
    except STOPS as stop:
        if x is None:
            raise
        wanted = [None, *(range(1, max(len(results), 1) + 1) if until_equal else numbers)]
        unfinished = [r for r in wanted if r not in results]
        bounds = {r: known_bounds(x, r, **terms) for r in unfinished}
        ranges = {"adaptive" if r is None else str(r): b._asdict() for r, b in bounds.items()}
        data = {**_data(results, terms), "bounds": ranges}
        shown = [*_values(x, results, objective), *_ranges(bounds, objective)]
        if policy and wanted[-1] in bounds:
            data["policy"] = str(policy) if _saved_in_time(bounds[wanted[-1]], policy) else None
            shown.append(_SAVED.format(policy) if data["policy"] else "No policy could be saved in time.")
        output.emit_partial(stop, data, shown, as_json)
    files = {"policy": policy, "certificate": certificate}
    saved = [f"Saved the {what} to {path}." for what, path in files.items() if path]
    output.emit(_data(results, terms), shown if table else [*shown, *saved], as_json)


def _saved_in_time(bounds: Bounds, path: Path) -> bool:
    if bounds.policy is not None:
        with suppress(*STOPS), within(seconds=_SECONDS_TO_SAVE):
            bounds.policy.save(path)
            return True
    return False


def _data(results: Results, terms: dict[str, Any]) -> dict[str, object]:
    limited = {str(r): solution for r, solution in results.items() if r}
    budget = terms["budget"] and exact(terms["budget"])
    return {
        "adaptive": results[None].optimum if results else None,
        "rounds": {r: solution.optimum for r, solution in limited.items()},
        "gaps": {r: solution.gap_to(results[None]) for r, solution in limited.items()},
        "model": terms["model"] or ("threshold" if budget is None else "batch"),
        "failure": exact(terms["failure"]),
        "objective": terms["objective"] if budget is None else "budget",
        "budget": budget,
    }


def _shown(x: Instance, results: Results, lines: int, table: str | None) -> list[str]:
    if table:
        return [output.tables.table(results, style=table)]
    r = list(results)[-1]
    objective = results[r].objective
    title = f"A policy that achieves {_name(r, objective)}:"
    try:
        drawn = ["", title, *tree(results[r].policy, lines)] if lines else []
    except TooManyElements as error:
        drawn = ["", f"The policy cannot be shown. {error}"]
    return [*_values(x, results, objective), *drawn]


def _values(x: Instance, results: Results, objective: Objective) -> Iterator[str]:
    kind = "independent" if x.independent else "correlated"
    items = f"{len(x.items)} {kind} item" + "s" * (len(x.items) != 1)
    goal = "" if isinstance(x, FunctionInstance) and not x.is_listed else f", Q = {text(x.Q)}"
    yield f"{printable(x.name) or 'The instance'}: {items}{goal}"
    if objective != EXPECTED:
        yield f"The objective is {objective}."
    rows = []
    for r, solution in results.items():
        ratio = solution.gap_to(results[None])
        policy = solution.policy
        note = f"gap {'infinite' if ratio is None else with_decimal(ratio)}" if r else ""
        if policy.model in ("stopping", "batch"):
            note += f"  ({policy.model}" + (f", failure ≤ {text(policy.failure)})" if policy.failure else ")")
        rows.append([f"{_name(r, objective)} = {with_decimal(solution.optimum)}", note])
    yield from output.columns(rows)


def _ranges(bounds: dict[int | None, Bounds], objective: Objective) -> Iterator[str]:
    for r, known in bounds.items():
        yield f"{_name(r, objective)} is between {with_decimal(known.lower)} and {with_decimal(known.upper)}"


def _name(r: int | None, objective: Objective) -> str:
    return objective.symbol if r is None else f"{objective.symbol}_{r}"
