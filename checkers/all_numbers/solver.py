"""Queries as SMT-LIB, and z3's answers to them."""

import functools
import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Literal

from flint import fmpq, fmpq_mpoly

from adaptgap.checkers.all_numbers.conditions import SIGNS, Condition, Point, Query
from adaptgap.runtime import z3_process

Answer = Point | Literal["unsat", "unknown"]
"""A point is only a proposal, as an irrational one is rounded."""

QUICK = 60_000  # In z3's own count of its work. It is about a twentieth of a second.
# z3 leaves some of its work uncounted. So it is also stopped at 30 times the usual processor time.
_EFFORT_A_SECOND = 40_000
_RELATIONS = {signs: {"==": "=", "!=": "distinct"}.get(name, name) for name, signs in SIGNS.items()}


def number(value: Fraction | fmpq) -> str:
    size = (
        f"{abs(value.numerator)}"
        if value.denominator == 1
        else f"(/ {abs(value).numerator} {value.denominator})"
    )
    return size if value >= 0 else f"(- {size})"


def applied(operator: str, parts: Iterable[str]) -> str:
    """A sum, a product, a conjunction or a disjunction. SMT-LIB wants at least two parts."""
    parts = list(parts)
    if len(parts) > 1:
        return f"({operator} {' '.join(parts)})"
    return parts[0] if parts else {"+": "0", "*": "1", "and": "true", "or": "false"}[operator]


def term(polynomial: fmpq_mpoly) -> str:
    names = polynomial.context().names()
    products = []
    for powers, coefficient in polynomial.terms():
        factors = [name for name, power in zip(names, powers, strict=True) for _ in range(power)]
        products.append(applied("*", factors if coefficient == 1 else [number(coefficient), *factors]))
    return applied("+", products)


def atom(condition: Condition) -> str:
    return f"({_RELATIONS[condition.signs]} {term(condition.polynomial)} 0)"


def formula(query: Query) -> str:
    return applied("and", (applied("or", map(atom, clause)) for clause in query))


def declarations(variables: Iterable[str], others: Iterable[str] = ()) -> list[str]:
    """The `variables` are positive, and the `others` are any real numbers."""
    lines = [f"(declare-const {name} Real) (assert (> {name} 0))" for name in variables]
    return lines + [f"(declare-const {name} Real)" for name in others]


def script(variables: Sequence[str], formula: str, others: Iterable[str] = ()) -> str:
    return "\n".join([*declarations(variables, others), f"(assert {formula})"])


def satisfy(variables: Sequence[str], query: Query, effort: int = QUICK, seed: int = 0) -> Answer:
    """A `seed` shuffles the variables, whose order can change z3's work a thousandfold."""
    text = script(variables, formula(query))
    return solved(tuple(variables), text, "qfnra-nlsat", effort, seed)


def has_solutions_for_all(variables: Sequence[str], queries: Sequence[Query]) -> bool:
    """Whether z3 confirms that, for every value of the last variable, one of the queries has a solution."""
    *others, last = variables
    bound = " ".join(f"({name} Real)" for name in others)
    met = applied("and", [*(f"(> {name} 0)" for name in others), applied("or", map(formula, queries))])
    text = script([last], f"(forall ({bound}) (not {met}))")
    return solved((last,), text, "nra", 25 * QUICK) == "unsat"


@functools.lru_cache(4096)
def solved(variables: tuple[str, ...], text: str, tactic: str, effort: int = 0, seed: int = 0) -> Answer:
    """With no `effort`, only the user's limits end the work."""
    options = {"shuffle_vars": True, "seed": seed} if seed else {}
    request = {"scripts": [text], "effort": effort, "tactic": tactic, "options": options}
    replies = z3_process.ask(request, processor_seconds=1 + effort / _EFFORT_A_SECOND if effort else math.inf)
    if isinstance(replies, str) or replies[0]["answer"] == "unknown":
        return "unknown"
    if replies[0]["answer"] == "unsat":
        return "unsat"
    values = (replies[0]["model"].get(name, ("1", "1")) for name in variables)
    point = tuple(fmpq(int(above, 16), int(below, 16)) for above, below in values)
    return point if all(value > 0 for value in point) else "unknown"
