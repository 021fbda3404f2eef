"""Tables for papers: an instance, its optima, verdicts, a census or records, in LaTeX or Markdown."""

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any

from adaptgap.checkers.census import Census
from adaptgap.checkers.verdicts import Verdict
from adaptgap.reporting import table_markup
from adaptgap.reporting.table_markup import Cell, Grid, Math
from adaptgap.reporting.typesetting import typeset
from adaptgap.runtime.errors import InputError, quoted, require_one_of
from adaptgap.runtime.numbers import decimal, text
from adaptgap.theory.algorithms import Run
from adaptgap.theory.algorithms.cost_distribution import CostDistribution
from adaptgap.theory.model.copies import folded, title
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.model.items import Outcome
from adaptgap.theory.model.objectives import EXPECTED
from adaptgap.theory.model.sets import Element, in_order, members
from adaptgap.theory.model.utility import AnyDemand, Coverage, Totals
from adaptgap.theory.solvers.solve import Solution

__all__ = ["table"]

_STYLES = {"latex": table_markup.latex, "markdown": table_markup.markdown}
_MOST_LISTED = 10  # Elements of a utility that is known only by its values.
_SCENARIO_COLUMNS = 45  # Letters. Past that, a scenario's outcomes share one cell.


def table(thing: object, *, style: str = "latex") -> str:
    """`thing` as a "latex" (booktabs) or "markdown" table, with exact numbers, and names as plain text.

    It is an Instance, a Solution or a mapping from None and numbers of rounds to Solutions, verdicts,
    algorithms' Runs, a distribution, the result of a census, or records. Nothing is solved.

    >>> print(ag.table(ag.solve(ag.families.example_4_1(3)), style="markdown"))
    | optimum | cost | decimal |
    | --- | ---: | --- |
    | OPT | 2 | 2 |
    """
    require_one_of(style, _STYLES, "style")
    return ("\n\n\\medskip\n" if style == "latex" else "\n\n").join(map(_STYLES[style], grids_of(thing)))


def grids_of(thing: object) -> list[Grid]:
    if isinstance(thing, Instance):
        return [_items(thing), *_scenarios(thing), *_values(thing)]
    if isinstance(thing, Solution):
        thing = {thing.policy.rounds: thing}
    if isinstance(thing, Mapping) and thing and all(isinstance(s, Solution) for s in thing.values()):
        return [_optima(thing)]
    if isinstance(thing, CostDistribution):
        chances: list[list[Cell]] = [[cost, *_exact_and_rounded(p)] for cost, p in thing.items()]
        note = f"The mean is {text(thing.mean)}, and the variance {text(thing.variance)}."
        return [Grid(["cost", "probability", "decimal"], chances, note)]
    if isinstance(thing, Census):
        return [_census(thing)]
    things: list[Any] = list(thing) if isinstance(thing, Iterable) and not isinstance(thing, str) else [thing]
    if all(isinstance(one, Verdict) for one in things):
        rows: list[list[Cell]] = [[_statement(v), v.verdict, v.scope] for v in things]
        return [Grid(["statement", "verdict", "scope"], rows, prose=True)]
    if all(isinstance(one, Run) for one in things):
        return [_runs(things)]
    if all(hasattr(one, "command") for one in things):
        rows = [[r.name, r.quantity, r.items, *_exact_and_rounded(r.ratio, 40)] for r in things]
        note = " ".join(f"The ratio of {r.name} is a lower bound." for r in things if not r.exact)
        return [Grid(["record", "ratio of", "items", "ratio", "decimal"], rows, note)]
    remedy = "Give an instance, solutions, runs, a distribution, verdicts, a census or records."
    raise InputError(f"{quoted(thing)} has no table", remedy)


def _statement(verdict: Verdict) -> Cell:
    latex = typeset(verdict.inequality) if verdict.inequality else None
    if latex is None:
        return verdict.id
    return Math(latex, verdict.id, "" if verdict.id == verdict.inequality else f"{verdict.id}: ")


def _exact_and_rounded(number: Fraction | None, most: int = 10**9) -> list[Cell]:
    if number is None:
        return [Math(r"\infty", "∞"), ""]
    exact = number if len(text(number)) <= most else f"({len(text(number.denominator)):,} digits)"
    return [exact, decimal(number)]


def _opt(r: int | None, name: str = "OPT") -> Math:
    upright = rf"\mathrm{{{name}}}"
    return Math(upright, name) if r is None else Math(f"{upright}_{{{r}}}", f"{name}_{r}")


def _optima(solutions: Mapping[int | None, Solution]) -> Grid:
    objective, *others = {solution.objective for solution in solutions.values()}
    if others:
        raise InputError("the solutions have different objectives", "Make a table for each.")
    rows: list[list[Cell]] = [
        [_opt(r, objective.symbol), *_exact_and_rounded(s.optimum)] for r, s in solutions.items()
    ]
    header = ["optimum", "cost" if objective.budget is None else "value", "decimal"]
    if None in solutions and len(solutions) > 1:
        header += ["gap", "decimal"]
        for row, solution in zip(rows, solutions.values(), strict=True):
            row += _exact_and_rounded(solution.gap_to(solutions[None]))
    notes = {
        f"Rounds are in the {p.model} model"
        + (f", with failure at most {text(p.failure)}." if p.failure else ".")
        for p in (solution.policy for solution in solutions.values())
        if p.model in ("stopping", "batch")
    }
    if objective != EXPECTED:
        notes.add(f"The objective is {objective}.")
    return Grid(header, rows, " ".join(sorted(notes)))


def _runs(runs: Sequence[Run]) -> Grid:
    """Several runs show their rounds, and their ratios if the first is the optimum."""
    header = ["algorithm", "cost", "decimal"]
    rows: list[list[Cell]] = [
        [run.algorithm, run.cost if run.exact else "simulated", decimal(run.cost)] for run in runs
    ]
    if len(runs) > 1 and any(run.rounds for run in runs):
        header.insert(1, "rounds")
        for row, run in zip(rows, runs, strict=True):
            row.insert(1, run.rounds or "")
    if runs[0].algorithm == "OPT" and runs[0].cost:
        header.append("over OPT")
        for row, run in zip(rows, runs, strict=True):
            row.append(decimal(run.cost / runs[0].cost))
    return Grid(header, rows, " ".join(dict.fromkeys(filter(None, map(_caveat, runs)))))


def _caveat(run: Run) -> str:
    """Why its cost may be below OPT."""
    if run.failure:
        share = (
            f"in {decimal(run.failure)} of the plays"
            if run.trials
            else f"with probability {text(run.failure)}"
        )
        return f"{run.algorithm} with r = {run.rounds} misses the goal {share}."
    if run.algorithm in ("select", "non-adapt-greedy"):
        return f"{run.algorithm} picks a set, which need not reach the goal."
    return ""


def _census(found: Census) -> Grid:
    rows: list[list[Cell]] = [
        [r, found.with_gap[r], *_exact_and_rounded(top), found.attained[r]]
        for r, top in found.max_gap.items()
    ]
    counted = f"{found.classes:,}" + ("" if found.classes == found.total else " (not all)")
    header = ["rounds", "classes with a gap", "largest gap", "decimal", "classes at it"]
    return Grid(header, rows, f"{counted} classes of the shape {found.shape}. {found.note}".strip())


def _set(some: Iterable[Element]) -> str:
    return "{" + ", ".join(map(str, in_order(some))) + "}"


def _amounts(amounts: Mapping[Element, Fraction], form: str = "{}: {}") -> str:
    return ", ".join(form.format(key, text(amounts[key])) for key in in_order(amounts))


def _items(x: Instance) -> Grid:
    demands = isinstance(x.utility, Totals)

    def effect(outcome: Outcome) -> str:
        return (_amounts(outcome.adds) if demands else outcome.covers and _set(outcome.covers)) or "nothing"

    rows: list[list[Cell]] = []
    for item in folded(x.items):
        for number, outcome in enumerate(item.outcomes):
            which = outcome.name or "" if outcome.p is None else outcome.p
            rows.append([*(("", "") if number else (title(item), item.cost)), which, effect(outcome)])
    note = f"Q = {text(x.Q)}."
    if isinstance(x.utility, Totals):
        note += f" Demands: {_amounts(x.utility.demands, 'd({}) = {}')}."
        note += " Any one of them is enough." * isinstance(x.utility, AnyDemand)
    elif not isinstance(x.utility, Coverage):
        note += " The utility is a function on sets." if len(x.universe) > _MOST_LISTED else ""
    elif any(weight != 1 for weight in x.utility.weights.values()):
        weights = {e: weight for e, weight in x.utility.weights.items() if weight != 1}
        rest = "" if len(weights) == len(x.universe) else ", and 1 otherwise"
        note += f" Weights: {_amounts(weights, 'w({}) = {}')}{rest}."
    header = ["item", "cost", "probability" if x.independent else "outcome", "adds" if demands else "covers"]
    return Grid(header, rows, note)


def _scenarios(x: Instance) -> list[Grid]:
    if x.bits is not None:
        watchers: dict[str, list[str]] = {bit: [] for bit in x.bits}
        for item in x.items:
            for bit in item.watches or ():
                watchers[bit].append(item.name)
        bits: list[list[Cell]] = [[bit, p, ", ".join(watchers[bit])] for bit, p in x.bits.items()]
        return [Grid(["bit", "probability of 1", "makes these succeed"], bits)]
    if x.scenarios is None:
        return []
    varying = [item for item in x.items if len(item.outcomes) > 1]
    names = [item.name for item in varying]
    rows: Sequence[Sequence[Cell]]
    widths = [max(len(item.name), *(len(o.name or "") for o in item.outcomes)) for item in varying]
    if sum(widths) + 3 * len(widths) <= _SCENARIO_COLUMNS:
        rows = [[s.p, *(s.outcomes[name] for name in names)] for s in x.scenarios]
        return [Grid(["probability", *names], rows)]
    rows = [[s.p, ", ".join(f"{name}: {s.outcomes[name]}" for name in names)] for s in x.scenarios]
    return [Grid(["probability", "outcomes"], rows)]


def _values(x: Instance) -> list[Grid]:
    if isinstance(x.utility, Coverage | Totals) or len(x.universe) > _MOST_LISTED:
        return []
    masks = sorted(range(1, 1 << len(x.universe)), key=int.bit_count)
    rows: list[list[Cell]] = [[_set(x.universe[e] for e in members(S)), x.valuation.value(S)] for S in masks]
    return [Grid([Math("S", "S"), Math("f(S)", "f(S)")], rows)]
