"""A lemma's proof as one of the methods of `check`."""

import hashlib
from collections.abc import Sequence
from typing import Any

from adaptgap.checkers.methods import Method, counted
from adaptgap.checkers.proofs import checking
from adaptgap.checkers.proofs.lemmas import LIBRARY, Lemma
from adaptgap.checkers.proofs.printing import shown
from adaptgap.checkers.verdicts import Verdict

# A step is limited by the effort that z3 counts, whatever the load. These seconds only end a z3 that hangs.
_PATIENCE = 900


class Proof(Method):
    """`proved` if z3 confirms every step, of this proof and of all that it rests on. Otherwise `undecided`.

    A step that does not follow refutes nothing: the statement may have another proof.
    """

    name = "z3"

    def __init__(self, id: str) -> None:
        self.id = id  # Only the id is sent to a worker.

    def fingerprint(self) -> Any:
        texts = [shown(fact.formula) for fact in checking.below(LIBRARY[self.id].fact)]
        return hashlib.sha256("\n".join(texts).encode()).hexdigest()

    def run(self, part: None) -> dict[str, Any]:
        return findings(LIBRARY[self.id])

    def conclude(self, id: str, results: Sequence[Any], complete: bool) -> Verdict:
        if not results:
            return Verdict(id, "undecided", "Stopped before the proof was checked.", limited=True)
        return Verdict(id, **results[0])


def findings(lemma: Lemma, seconds: float = _PATIENCE) -> dict[str, Any]:
    """The fields of the lemma's verdict, as plain JSON."""
    found: dict[str, Any] = {
        "depends_on": checking.depends_on(lemma),
        "rules": checking.rules_of(checking.own_facts(lemma)),
        "specifications": checking.postulates(checking.below(lemma.fact), "specification"),
    }
    failure = checking.failure(lemma, seconds)
    if failure is not None:
        return {
            **found,
            "verdict": "undecided",
            "scope": f"Not shown: {failure.words}.",
            "limited": failure.limited,
        }
    return {
        **found,
        "verdict": "proved",
        "scope": _scope(lemma, found["depends_on"], found["specifications"]),
    }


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
