"""Questions to z3."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from adaptgap.checkers.proofs.kernel.script import Script
from adaptgap.checkers.proofs.kernel.semantics import value_of
from adaptgap.checkers.proofs.kernel.syntax import TRUTH, Node, Symbol, subterms
from adaptgap.runtime import z3_process

PATIENCE = 120  # Seconds for one call of z3, unless a time limit comes first.
_UNKNOWN = "z3 answered unknown"


class Reply(NamedTuple):
    answer: str  # "sat", "unsat", or words that say why there is no answer.
    model: Mapping[Symbol, Any] = {}


def satisfy(formulas: Sequence[Node], seconds: float) -> Reply:
    """For formulas about numbers and truth values alone. A model is re-checked in exact arithmetic."""
    script = Script([formulas])
    [(answer, values)] = _replies([script.text], 0, seconds)
    if answer != "sat":
        return Reply(answer)
    # z3 leaves out the variables whose values do not matter.
    found = {x: values.get(name, ("0", "1")) for name, x in script.variables.items()}
    model: dict[Any, Any] = {}
    for x in (node for node in subterms(formulas) if node.operator == "variable"):
        above, below = found.get(x, ("0", "1"))
        number = Fraction(int(above, 16), int(below, 16))
        model[x.data] = bool(number) if x.sort == TRUTH else number
    if not all(value_of(formula, model) for formula in formulas):
        return Reply("z3 proposed values that exact rational arithmetic does not confirm")
    return Reply("sat", model)


def answers(scripts: Sequence[str], effort: int, seconds: float) -> list[str]:
    """The answer to each script, as in `Reply`. `effort` bounds z3's own count of its work on each."""
    return [answer for answer, _ in _replies(scripts, effort, seconds)] if scripts else []


def _replies(scripts: Sequence[str], effort: int, seconds: float) -> list[tuple[str, Any]]:
    replies = z3_process.ask({"scripts": scripts, "effort": effort}, seconds)
    if isinstance(replies, str):
        return [(replies, {})] * len(scripts)
    return [(r["answer"], r["model"]) if r["answer"] in ("sat", "unsat") else (_UNKNOWN, {}) for r in replies]
