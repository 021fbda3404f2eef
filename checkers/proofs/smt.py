"""Questions to z3."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

from adaptgap.checkers.proofs.kernel.script import Script
from adaptgap.checkers.proofs.kernel.semantics import Model, value_of
from adaptgap.checkers.proofs.kernel.syntax import TRUTH, Node, Sort, Symbol, subterms
from adaptgap.runtime import z3_process
from adaptgap.runtime.limits import checkpoint

SECONDS_PER_CALL = 120  # Seconds for one call of z3, unless a time limit comes first.
EFFORT = 5_000_000  # In z3's own units, for one step. That is a few seconds.
_FIRST_EFFORT = 200_000  # For a step as it is written, before the search begins.
_WITH_MODEL = {"tactic": "smt", "options": {}}
_UNKNOWN = "z3 answered unknown"

Question = tuple[Node, ...]
"""Can these formulas all hold?"""
_DECIDED: dict[Question, str] = {}  # A lemma that many proofs use is checked once.


class SolverReply(NamedTuple):
    answer: str  # "sat", "unsat", or words that say why there is no answer.
    model: Model


def satisfy(formulas: Sequence[Node], seconds: float, effort: int = 0) -> SolverReply:
    """For formulas about numbers and truth values alone. A model is re-checked in exact arithmetic."""
    script = Script([formulas])
    [(answer, values)] = _replies([script.text], effort, seconds, **(_WITH_MODEL if effort else {}))
    if answer != "sat":
        return SolverReply(answer, {})
    # z3 leaves out the variables whose values do not matter.
    found = {x: values.get(name, ["0", "1"]) for name, x in script.variables.items()}
    model: dict[Symbol | Sort, Fraction | bool] = {}
    for x in (node for node in subterms(formulas) if node.operator == "variable"):
        above, below = found.get(x, ["0", "1"])
        number = Fraction(int(above, 16), int(below, 16))
        model[x.data] = bool(number) if x.sort == TRUTH else number
    if not all(value_of(formula, model) for formula in formulas):
        return SolverReply("z3 proposed values that exact rational arithmetic does not confirm", {})
    return SolverReply("sat", model)


def answers(scripts: Sequence[str], effort: int, seconds: float) -> list[str]:
    """The answer to each script, as in `SolverReply`. `effort` bounds z3's own count of its work on each."""
    return [answer for answer, _ in _replies(scripts, effort, seconds)] if scripts else []


def decided(questions: Iterable[Question], effort: int, seconds: float) -> dict[Question, str]:
    found = {question: _DECIDED.get(question, "") for question in questions}
    for question in (question for question, answer in found.items() if not answer):
        checkpoint()
        [found[question]] = answers([Script([question]).text], effort, seconds)
        if found[question] in ("sat", "unsat"):
            _DECIDED[question] = found[question]
    return found


def is_plainly_impossible(question: Question) -> bool:
    return decided([question], _FIRST_EFFORT, SECONDS_PER_CALL)[question] == "unsat"


def _replies(
    scripts: Sequence[str], effort: int, seconds: float, **more: object
) -> list[tuple[str, dict[str, list[str]]]]:
    replies = z3_process.ask({"scripts": scripts, "effort": effort, **more}, seconds)
    if isinstance(replies, str):
        return [(replies, {})] * len(scripts)
    return [(r["answer"], r["model"]) if r["answer"] in ("sat", "unsat") else (_UNKNOWN, {}) for r in replies]
