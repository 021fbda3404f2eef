"""An instance as a Markov decision process in the PRISM language, whose least expected reward is OPT.

Every identifier is made here from a number. Users' names occur only in comments, escaped to ASCII.
"""

import json
import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import NamedTuple

from adaptgap.runtime.errors import InputError
from adaptgap.runtime.limits import checkpoint
from adaptgap.runtime.numbers import common_denominator, text
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.model.items import Outcome
from adaptgap.theory.model.sets import Element, members
from adaptgap.theory.model.utility import MAX_CHECKED_TABLE, AnyDemand, Coverage, Totals
from adaptgap.theory.solvers.arrays import merged_elements

QUERY = 'Rmin=? [ F "done" ]'
MAX_INTEGER = 2**30 - 1  # PRISM's integers have 32 bits, and two of them get added.


class Progress(NamedTuple):
    """How the model keeps track of f."""

    variables: list[str]
    updates: Callable[[Outcome], list[str]]
    goal: str


def prism(x: Instance) -> str:
    """The model, with the label "done" and one reward structure."""
    x = x.expanded()
    progress = _demands(x, x.utility) if isinstance(x.utility, Totals) else _sets(x)
    formulas = [f"formula reached = {progress.goal};"]
    variables = []
    commands = []
    if x.scenarios is not None:
        formulas += _beliefs(x)
    for i, item in enumerate(x.items):
        checkpoint()
        # With independent items an outcome matters only by what it covers, so it is not remembered.
        most = 1 if x.independent else len(item.outcomes)
        variables.append(f"  x{i} : [0..{most}] init 0; // item {_comment(item.name)}; 0 while unused")
        branches = []
        for o, p in x.chances[i]:
            updates = [f"(x{i}'={1 if x.independent else o + 1})", *progress.updates(item.outcomes[o])]
            chance = _number(p) if x.independent else f"mass{i}_{o} / mass"
            branches.append(f"{chance} : {' & '.join(updates)}")
        guard = f"!reached & x{i}=0" + ("" if x.independent else " & mass > 0")
        commands.append(f"  [take{i}] {guard} ->\n      " + "\n    + ".join(branches) + ";")
    lines = [
        f"// The instance {_comment(x.name)}, exported by adaptgap. OPT is {QUERY}.",
        *("mdp", "", *formulas, "", "module cover"),
        *(variables + progress.variables or ["  idle : bool init false;"]),
        *("", *commands, "  [stop] reached -> true;", "endmodule", ""),
        *('label "done" = reached;', "", 'rewards "cost"'),
        *(f"  [take{i}] true : {_number(item.cost)};" for i, item in enumerate(x.items)),
        *("  [stop] true : 0;", "endrewards"),
    ]
    return "\n".join(lines) + "\n"


def _sets(x: Instance) -> Progress:
    elements = x.universe
    if isinstance(x.utility, Coverage):  # One element stands for all that are always covered with it.
        merged = merged_elements(x, x.utility)
        elements = tuple(x.universe[position] for position in merged)
        weights = list(merged.values())
        if sum(weights) == x.Q:
            goal = _joined("&", [f"e{k}" for k in range(len(elements))], "true")
        else:
            *whole, Q = _integers([*weights, x.Q])
            goal = _joined("+", [f"(e{k} ? {w} : 0)" for k, w in enumerate(whole)], "0") + f" >= {Q}"
    else:
        least = [_joined("&", [f"e{k}" for k in members(S)], "true") for S in _minimal(x)]
        goal = _joined("|", least, "false")
    return Progress(
        [f"  e{k} : bool init false; // covers {_comment(e)}" for k, e in enumerate(elements)],
        lambda outcome: [f"(e{k}'=true)" for k, e in enumerate(elements) if e in outcome.covers],
        goal,
    )


def _minimal(x: Instance) -> list[int]:
    """The least sets that reach the goal."""
    if len(x.universe) > MAX_CHECKED_TABLE:
        cause = f"a function is exported by its values, which are limited to {MAX_CHECKED_TABLE} elements"
        raise InputError(cause, "Use Coverage or Demands, or fewer elements.")
    enough = {S for S in range(1 << len(x.universe)) if x.f(S) == x.Q}
    return [S for S in sorted(enough) if not any(S ^ 1 << k in enough for k in members(S))]


def _demands(x: Instance, utility: Totals) -> Progress:
    demands = utility.demands
    one_will_do = isinstance(utility, AnyDemand)
    added = [min(a, demands[row]) for item in x.items for o in item.outcomes for row, a in o.adds.items()]
    scale = common_denominator([*demands.values(), *added, *([] if one_will_do else [x.Q])])
    _integers([Fraction(1, scale), *demands.values()])
    place = {row: k for k, row in enumerate(x.universe)}

    def update(row: Element, amount: Fraction) -> str:
        cap = demands[row] * scale
        return f"(r{place[row]}'=min(r{place[row]} + {min(amount * scale, cap)}, {cap}))"

    caps = [demands[row] * scale for row in x.universe]
    if not one_will_do:
        goal = _joined("+", [f"r{k}" for k in place.values()], "0") + f" >= {x.Q * scale}"
    elif utility.maximum(x.universe) == x.Q:
        goal = _joined("|", [f"r{k} >= {cap}" for k, cap in enumerate(caps)], "false")
    else:  # f ≥ Q exactly when the product of what the rows lack is small enough.
        (product,) = _integers([math.prod(caps, start=Fraction(1))])
        lacking = _joined("*", [f"({cap} - r{k})" for k, cap in enumerate(caps)], "1")
        goal = f"{lacking} <= {math.floor(product - x.Q * scale ** len(caps))}"
    return Progress(
        [
            f"  r{k} : [0..{max(demands[row] * scale, 1)}] init 0; // row {_comment(row)}, times {scale}"
            for row, k in place.items()
        ],
        lambda outcome: [update(row, amount) for row, amount in outcome.adds.items()],
        goal,
    )


def _beliefs(x: Instance) -> list[str]:
    """The scenario is never drawn, as a scheduler would see it. Outcomes get conditional probabilities."""
    lines = []
    sharing: dict[tuple[int, int], list[str]] = defaultdict(list)
    for k, (p, row) in enumerate(x.realizations()):
        checkpoint()
        agrees = _joined("&", [f"(x{i}=0 | x{i}={o + 1})" for i, o in enumerate(row)], "true")
        lines.append(f"formula s{k} = ({agrees} ? {_number(p)} : 0.0);")
        for i, o in enumerate(row):
            sharing[i, o].append(f"s{k}")
    lines.append(f"formula mass = {_joined('+', [f's{k}' for k in range(len(lines))], '0')};")
    return lines + [f"formula mass{i}_{o} = {_joined('+', terms, '0')};" for (i, o), terms in sharing.items()]


def _integers(numbers: Sequence[Fraction]) -> list[int]:
    """The numbers on one scale, as integers: PRISM would compare sums of fractions in floats."""
    scale = common_denominator(numbers)
    whole = [int(number * scale) for number in numbers]
    if sum(whole) > MAX_INTEGER:
        cause = f"scaled to integers, the utility is past PRISM's limit of {MAX_INTEGER:,}"
        raise InputError(cause, "Use weights, demands and a goal with fewer digits.")
    return whole


def _number(number: Fraction) -> str:
    """Long integers are written as decimals, which do not overflow, and which Storm reads exactly."""
    above, below = (text(n) + ".0" * (n > MAX_INTEGER) for n in number.as_integer_ratio())
    return above if below == "1" else f"{above}/{below}"


def _joined(sign: str, terms: Sequence[str], empty: str) -> str:
    """In brackets, and nested when long, as the tools recurse through a flat chain."""
    if len(terms) > 32:
        terms = [_joined(sign, half, empty) for half in (terms[: len(terms) // 2], terms[len(terms) // 2 :])]
    return "(" + (f" {sign} ".join(terms) or empty) + ")"


def _comment(name: object) -> str:
    return json.dumps(str(name)[:80]).replace("\x7f", "\\u007f")
