"""A small instance, for people."""

from fractions import Fraction

from adaptgap.cli.output import columns
from adaptgap.runtime.errors import listed
from adaptgap.runtime.numbers import decimal, short, text, with_decimal
from adaptgap.theory.model.copies import folded, title
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.model.items import SUCCESS, Item, Outcome
from adaptgap.theory.model.sets import braces
from adaptgap.theory.model.utility import AnyDemand, Coverage, Table, Totals

_MOST_ITEMS = 24
_MOST_ROWS = 16


def sketch(x: Instance) -> list[str]:
    """Indented lines: each item with its cost and outcomes, and then the scenarios if they are few."""
    items = list(folded(x.items))
    lines = columns([[title(i), f"cost {short(i.cost, 40)}", _outcomes(x, i)] for i in items[:_MOST_ITEMS]])
    if len(items) > _MOST_ITEMS:
        lines.append(f"and {sum(item.copies for item in items[_MOST_ITEMS:]):,} more items")
    lines += _utility(x)
    lines.append(f"Q = {text(x.Q)}")
    if x.bits is not None:
        lines.append("bits: " + listed(f"{name}: {short(p)}" for name, p in x.bits.items()))
    elif x.scenarios is not None and len(x.scenarios) > _MOST_ROWS:
        lines[-1] += f", with {len(x.scenarios):,} scenarios"
    elif x.scenarios is not None:
        names = [item.name for item in x.items[:_MOST_ITEMS] if len(item.outcomes) > 1]
        table = [[text(s.p), *(s.outcomes[name] for name in names)] for s in x.scenarios]
        lines += columns([["probability", *names], *table])
    return [f"  {line}" for line in lines]


def brief(ratio: Fraction, rounded: bool) -> str:
    """The fraction with its decimal, or the decimal alone if it is rounded or would fill the line."""
    return with_decimal(ratio) if ratio.denominator < 10**15 and not rounded else f"≈ {decimal(ratio)}"


def _utility(x: Instance) -> list[str]:
    f = x.utility
    if isinstance(f, Table):
        values = [f"{braces(subset)}: {text(value)}" for subset, value in f.values.items()]
        return ["f: " + listed(values, _MOST_ROWS)]
    if isinstance(f, Totals):
        label = "any one of the demands: " if isinstance(f, AnyDemand) else "demands: "
        return [label + listed(f"{row}: {text(demand)}" for row, demand in f.demands.items())]
    if isinstance(f, Coverage):
        return ["weights: " + listed(f"{e}: {text(f.weight(e))}" for e in x.universe)] if f.weights else []
    return ["f is a Python function"]


def _outcomes(x: Instance, item: Item) -> str:
    def effect(outcome: Outcome) -> str:
        if isinstance(x.utility, Totals):
            return braces(f"{row} +{text(amount)}" for row, amount in outcome.adds.items())
        return braces(outcome.covers)

    if item.watches is not None:
        return f"{effect(item.outcomes[SUCCESS])} if any of the bits {listed(item.watches, 4)} is 1"
    if len(item.outcomes) == 1:
        return effect(item.outcomes[0])
    shown = [f"{o.name if o.p is None else text(o.p)}: {effect(o)}" for o in item.outcomes[:_MOST_ROWS]]
    return "   ".join(shown + ["…"] * (len(item.outcomes) > _MOST_ROWS))
