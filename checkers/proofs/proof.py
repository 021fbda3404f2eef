"""A lemma's proof as one of the methods of `check`."""

import hashlib
from collections.abc import Sequence
from pathlib import Path
from typing import TypedDict

from adaptgap.checkers.methods import Method, counted
from adaptgap.checkers.proofs import checking, small_models
from adaptgap.checkers.proofs.kernel.inference import Fact
from adaptgap.checkers.proofs.lemmas import LIBRARY, Lemma
from adaptgap.checkers.verdicts import Verdict

# A step is limited by the effort that z3 counts, whatever the load. These seconds only end a z3 that hangs.
_MOST_SECONDS = 900


class Findings(TypedDict):
    """The fields of a lemma's verdict, as plain JSON."""

    verdict: str
    scope: str
    limited: bool
    depends_on: list[str]
    rules: list[str]
    specifications: list[str]


class Proof(Method):
    """`proved` if z3 confirms every step, of this proof and of all that it rests on. Otherwise `undecided`.

    A step that does not follow refutes nothing: the statement may have another proof.
    """

    name = "z3"

    def __init__(self, id: str) -> None:
        self.id = id  # Only the id is sent to a worker.

    def fingerprint(self) -> str:
        sources = (path.read_bytes() for path in sorted(Path(__file__).parent.rglob("*.py")))
        return hashlib.sha256(b"".join(sources)).hexdigest()

    def run(self, part: None) -> Findings:
        return findings(LIBRARY[self.id])

    def conclude(self, id: str, results: Sequence[Findings], complete: bool) -> Verdict:
        if not results:
            return Verdict(id, "undecided", "Stopped before the proof was checked.", limited=True)
        return Verdict(id, **results[0])


def findings(lemma: Lemma, seconds: float = _MOST_SECONDS) -> Findings:
    failure = checking.failure(lemma, seconds)
    depends_on = checking.depends_on(lemma)
    specifications = checking.postulates(checking.below(lemma.fact), "specification")
    if failure is None:
        scope = _scope(lemma, depends_on, specifications)
    else:
        scope = f"Not shown: {failure.words}.{_lesson(failure.step, seconds) if failure.step else ''}"
    return Findings(
        verdict="undecided" if failure else "proved",
        scope=scope,
        limited=bool(failure and failure.limited),
        depends_on=depends_on,
        rules=checking.rules_of(checking.own_facts(lemma)),
        specifications=specifications,
    )


def _lesson(step: Fact, seconds: float) -> str:
    """A small model in which the grounds of a step hold, and its goal does not."""
    # A ground that assumes nothing, and rests on no specification, holds in every model.
    telling = [
        g.formula
        for g in step.premises
        if g.assumptions or checking.postulates(checking.below(g), "specification")
    ]
    model = small_models.search([*telling, checking.negation(step)[-1]], seconds)
    if model is None:
        return (
            " No small model was found in which it fails, so it may only need more grounds, or smaller steps."
        )
    trouble = "".join(f" It {words}." for words in model.undefined)
    extent = ", as far as they could be checked," * bool(model.unchecked)
    return f" In this model its grounds hold{extent} and it does not: {model}{trouble}"


def _scope(lemma: Lemma, depends_on: list[str], specifications: list[str]) -> str:
    steps = sum(bool(fact.inference == "step" and fact.name) for fact in checking.own_facts(lemma))
    sentences = [f"For all sizes, in {counted(steps, 'step')} that z3 confirms."]
    sentences += [" ".join(lemma.argue.__doc__.split())] if lemma.argue.__doc__ else []
    if depends_on:
        sentences.append(f"It uses {_all_of(depends_on)}.")
    if specifications:
        sentences.append(f"It trusts the specification of {_all_of(sorted(specifications))}.")
    return " ".join(sentences)


def _all_of(names: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
