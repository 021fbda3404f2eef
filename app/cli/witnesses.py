"""A small instance, for people."""

from fractions import Fraction

from adaptgap.cli.output import columns
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.model.sets import braces
from adaptgap.theory.model.utility import Coverage
from adaptgap.theory.numbers import decimal, text, with_decimal

_MOST_SCENARIOS = 16


def sketch(x: Instance) -> list[str]:
    """Indented lines: each item with its cost and outcomes, and then the scenarios if they are few."""
    rows = [[item.name, f"cost {text(item.cost)}", _outcomes(x, i)] for i, item in enumerate(x.items)]
    lines = columns(rows)
    if isinstance(x.utility, Coverage) and x.utility.weights:
        lines.append("weights: " + ", ".join(f"{e}: {text(x.utility.weight(e))}" for e in x.universe))
    lines.append(f"Q = {text(x.Q)}")
    if x.scenarios is not None and len(x.scenarios) > _MOST_SCENARIOS:
        lines[-1] += f", with {len(x.scenarios):,} scenarios"
    elif x.scenarios is not None:
        names = [item.name for item in x.items if len(item.outcomes) > 1]
        table = [[text(s.p), *(s.outcomes[name] for name in names)] for s in x.scenarios]
        lines += columns([["probability", *names], *table])
    return [f"  {line}" for line in lines]


def brief(ratio: Fraction) -> str:
    """The exact number with its decimal, or the decimal alone if the fraction would fill the line."""
    return with_decimal(ratio) if ratio.denominator < 10**15 else f"≈ {decimal(ratio)}"


def _outcomes(x: Instance, i: int) -> str:
    outcomes = x.items[i].outcomes
    if len(outcomes) == 1:
        return braces(outcomes[0].covers)
    return "   ".join(f"{o.name if o.p is None else text(o.p)}: {braces(o.covers)}" for o in outcomes)
