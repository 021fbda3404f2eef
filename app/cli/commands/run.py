"""`adaptgap run`."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import Annotated

from adaptgap.cli import distributions, options, output
from adaptgap.cli.options import argument, flag
from adaptgap.instances.sources import load
from adaptgap.runtime.errors import STOPS, InputError, listed, located
from adaptgap.runtime.numbers import decimal, text, with_decimal
from adaptgap.runtime.parameters import split_outside_brackets
from adaptgap.theory.algorithms import ALGORITHMS, Run, run
from adaptgap.theory.algorithms.cost_distribution import distribution
from adaptgap.theory.algorithms.running import policy_of, resolved, takes_rounds
from adaptgap.theory.algorithms.user_algorithm import UserAlgorithm
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.solvers.solve import solve

_MOST_SOLVED = 12  # Items, up to which a table of runs has the optima too.


def command(
    *,
    algorithm: Annotated[list[str], argument("ALGORITHM...", f"{listed(ALGORITHMS)}, or one of --with.")],
    source: options.Source,
    rounds: Annotated[str | None, flag("1,2", "For r-round, ggn (default 2) and yours, or a limit.")] = None,
    ties: Annotated[str, flag("first|best|worst", "first means the file's order.")] = "first",
    seed: options.Seed = 0,
    model: Annotated[str, flag("threshold|batch", "The form of r-round.")] = "threshold",
    failure: Annotated[str, flag("P", "How often the batch form may miss the goal.")] = "0",
    given: Annotated[str | None, flag("a,b", "Select's set S (default empty).")] = None,
    alpha: Annotated[str | None, flag("NUMBER", "Select's alpha (default Q over the deficit).")] = None,
    variant: Annotated[str, flag("auto|exact|sampled", "auto: exact while that is within reach.")] = "auto",
    samples: Annotated[int, flag("N", "Sampled variant: realizations that a round plans on.")] = 1000,
    trials: Annotated[int, flag("N", "Sampled variant: plays that estimate the cost.")] = 200,
    policy: Annotated[Path | None, flag("FILE", "Save the policy of an exact run.")] = None,
    with_law: distributions.Wanted = False,
    repairs: options.Repairs,
    limits: options.Limits,
    table: options.TableStyle = None,
    as_json: options.Json = False,
) -> None:
    """Run one of the paper's algorithms, a greedy baseline or your own, and give its expected cost.

    The cost is exact up to 8 items, and usually far beyond. For a randomized algorithm it is the exact cost
    of the policy that the seed gives, but your own algorithm's draws are averaged exactly. Out of exact
    reach, a sampled variant runs and is labelled.

    Several algorithms or rounds give a table, which has the optima too on up to 12 items.
    Try: adaptgap run greedy,ggn,r-round example-4.1:n=6 --rounds 1,2
    """
    with located("ALGORITHM"):
        chosen = [resolved(word) for word in split_outside_brackets(",".join(algorithm)) or [""]]
    numbers = options.round_numbers(rounds)
    several = len(chosen) > 1 or len(numbers) > 1
    if several and (policy or with_law):
        raise InputError("--policy and --distribution are for one run", "Give one algorithm and one number.")
    if policy and chosen[0] in ("non-adapt-greedy", "select"):
        raise InputError(f"{chosen[0]} picks a set, and has no policy", "Leave out --policy.")
    if policy and variant == "sampled":
        raise InputError("a sampled policy is too large to list", "Leave out --policy or --variant.")
    if with_law and variant == "sampled":
        raise InputError("a simulation has no exact distribution", "Leave out --distribution or --variant.")
    variant = "exact" if (policy or with_law) and variant == "auto" else variant
    runs: list[Run] = []
    try:
        with limits.applied():
            x = load(source, **repairs._asdict())
            S = [] if not given else [given] if given in (i.name for i in x.items) else given.split(",")
            running = partial(run, x=x, seed=seed, model=model, failure=failure, alpha=alpha, variant=variant)
            running = partial(running, given=[name.strip() for name in S], samples=samples, trials=trials)
            if several:
                _compare(x, chosen, numbers, ties, running, runs)
                output.emit(*_comparison(runs, table), as_json)
                return
            result = running(chosen[0], rounds=numbers[0] if numbers else None, ties=ties)
            law = distribution(x, result) if with_law else None
            if policy:
                policy_of(result).save(policy)
    except STOPS as stop:
        known = getattr(stop, "partial", None)
        if runs:
            output.emit_partial(stop, *_comparison(runs, table), as_json)
        if isinstance(known, Run):
            output.emit_partial(stop, _data(known), _lines(x, known, ties, seed), as_json)
        raise
    data, lines = distributions.shown(law)
    lines = [*_lines(x, result, ties, seed), *lines]
    if table is not None:
        data["table"] = output.tables.table(law or result, style=table)
        lines = [data["table"]]
    output.emit(_data(result) | data, lines, as_json)


def _compare(
    x: Instance,
    chosen: Sequence[str | UserAlgorithm],
    numbers: list[int],
    ties: str,
    running: Callable[..., Run],
    runs: list[Run],
) -> None:
    """Add each run as it ends, so that a limit loses none. Rounds and ties go to those that take them."""
    for one in chosen:
        own_ties = "first" if one in ("select", "r-round", "ggn") else ties
        for r in numbers if numbers and takes_rounds(one) else [None]:
            found = running(one, rounds=r, ties=own_ties)
            runs.append(replace(found, rounds=r or found.rounds))
    for place, r in enumerate([None, *numbers] if len(x.items) <= _MOST_SOLVED else []):
        runs.insert(place, Run(f"OPT_{r}" if r else "OPT", solve(x, r).cost, rounds=r))


def _comparison(runs: list[Run], style: str | None) -> tuple[dict[str, object], list[str]]:
    data: dict[str, object] = {"runs": list(map(_data, runs))}
    if style is not None:
        data["table"] = table = output.tables.table(runs, style=style)
        return data, [table]
    [grid] = output.tables.grids_of(runs)
    cells = [[text(c) if isinstance(c, Fraction) else str(c) for c in row] for row in grid.rows]
    return data, [*output.columns([list(map(str, grid.header)), *cells]), *filter(None, [grid.note])]


def _data(result: Run) -> dict[str, object]:
    """A simulated number is a rounded decimal, so that it does not pass for an exact one."""
    show = decimal if result.trials else text
    data = {
        "algorithm": result.algorithm,
        "cost": show(result.cost),
        "exact": result.exact,
        "variant": "exact" if result.exact else "sampled",
        "interval": result.interval and [show(end) for end in result.interval],
        "trials": result.trials,
        "items": result.items,
        "value": result.value,
        "rounds": result.rounds,
        "failure": None if result.failure is None else show(result.failure),
    }
    return {key: value for key, value in data.items() if value is not None}


def _lines(x: Instance, result: Run, ties: str, seed: int) -> Iterator[str]:
    policy = result.policy
    is_own = result.algorithm not in ALGORITHMS
    terms = []
    if result.rounds:
        one, many = ("batch", "batches") if policy and policy.model == "batch" else ("round", "rounds")
        terms.append(f"{result.rounds} {one if result.rounds == 1 else many}")
    if result.algorithm.endswith("greedy") or is_own:
        terms.append(f"{ties} ties")
    if result.algorithm in ("select", "r-round") or not result.exact:
        terms.append(f"seed {seed}")
    yield f"{result.algorithm} ({', '.join(terms)})"
    if result.trials and result.interval:
        low, high = map(decimal, result.interval)
        yield f"simulated cost ≈ {decimal(result.cost)}, the mean of {result.trials:,} plays"
        yield f"approximate 95% confidence interval: {low} to {high}"
    else:
        yield f"{'expected cost' if policy or is_own else 'cost'} = {with_decimal(result.cost)}"
    if result.failure is not None:
        yield _failure(result.failure, result.trials)
    if result.items is not None:
        yield f"items: {listed(result.items, 200) or 'none'}"
    if result.value is not None:
        yield f"F = {with_decimal(result.value)}, of Q = {text(x.Q)}"
    if not result.exact and result.algorithm != "greedy" and not is_own:
        yield "This is the sampled variant, which carries no guarantee."


def _failure(failure: Fraction, trials: int | None) -> str:
    if trials:
        return f"it missed the goal in {text(failure * trials)} of the plays"
    return f"it misses the goal with probability {with_decimal(failure)}"
