"""`adaptgap run`."""

from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from adaptgap.cli import distributions, options, output
from adaptgap.cli.options import argument, flag
from adaptgap.cli.supervision import supervised
from adaptgap.instances.sources import load
from adaptgap.runtime.errors import STOPS, InputError, listed, located
from adaptgap.runtime.lazy import lazy
from adaptgap.runtime.numbers import decimal, text, with_decimal
from adaptgap.theory.algorithms import ALGORITHMS, Run, run
from adaptgap.theory.algorithms.cost_distribution import distribution
from adaptgap.theory.algorithms.running import policy_of, resolved
from adaptgap.theory.model.instance import Instance

if TYPE_CHECKING:
    from adaptgap.reporting import tables
else:
    tables = lazy("adaptgap.reporting.tables")


def command(
    *,
    algorithm: Annotated[str, argument("ALGORITHM", ", ".join(ALGORITHMS) + ", or one of --with.")],
    source: options.Source,
    rounds: Annotated[int | None, flag("r", "For r-round and ggn (default 2). For yours, a limit.")] = None,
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
    """
    with located("ALGORITHM"):
        resolved(algorithm)
    if policy and algorithm in ("non-adapt-greedy", "select"):
        raise InputError(f"{algorithm} picks a set, and has no policy", "Leave out --policy.")
    if policy and variant == "sampled":
        raise InputError("a sampled policy is too large to list", "Leave out --policy or --variant.")
    if with_law and variant == "sampled":
        raise InputError("a simulation has no exact distribution", "Leave out --distribution or --variant.")
    try:
        with supervised(*limits):
            x = load(source, **repairs._asdict())
            S = [] if not given else [given] if given in (i.name for i in x.items) else given.split(",")
            variant = "exact" if (policy or with_law) and variant == "auto" else variant
            asked: dict[str, Any] = {"rounds": rounds, "ties": ties, "seed": seed, "model": model}
            asked |= {"failure": failure, "given": [name.strip() for name in S], "alpha": alpha}
            result = run(algorithm, x, **asked, variant=variant, samples=samples, trials=trials)
            law = distribution(x, result) if with_law else None
            if policy:
                policy_of(result).save(policy)
    except STOPS as stop:
        known = getattr(stop, "partial", None)
        if isinstance(known, Run):
            output.emit_partial(stop, _data(known), _lines(x, known, ties, seed), as_json)
        raise
    data, lines = distributions.shown(law)
    lines = [*_lines(x, result, ties, seed), *lines]
    if table is not None:
        data["table"] = tables.table(law or result, style=table)
        lines = [data["table"]]
    output.emit(_data(result) | data, lines, as_json)


def _data(result: Run) -> dict[str, Any]:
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
        "rounds": result.policy and result.policy.rounds,
        "failure": None if result.failure is None else show(result.failure),
    }
    return {key: value for key, value in data.items() if value is not None}


def _lines(x: Instance, result: Run, ties: str, seed: int) -> Iterator[str]:
    policy = result.policy
    is_own = result.algorithm not in ALGORITHMS
    terms = []
    if policy and policy.rounds:
        one, many = ("batch", "batches") if policy.model == "batch" else ("round", "rounds")
        terms.append(f"{policy.rounds} {one if policy.rounds == 1 else many}")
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
