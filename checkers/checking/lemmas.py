"""A user's lemma as a method of `check`, and what a proof is worth beside the other verdicts of its run."""

from collections.abc import Sequence
from dataclasses import replace
from typing import cast

from adaptgap.checkers.claims.claim import Claim
from adaptgap.checkers.methods import Method
from adaptgap.checkers.proofs import checking, symbolic
from adaptgap.checkers.proofs.lemmas import LIBRARY, Lemma
from adaptgap.checkers.verdicts import Verdict
from adaptgap.runtime import user_code
from adaptgap.runtime.errors import STOPS, listed, quoted


class OwnProof(Method):
    name = "z3"
    in_process = True

    def __init__(self, claim: Claim) -> None:
        self.claim = claim
        self.lemma = cast(Lemma, claim.lemma)

    def run(self, part: None) -> Verdict:
        if self.claim.modules is not None:
            self.claim.modules.activate()
        try:
            steps = symbolic.explain(self.lemma)  # This runs the user's function.
        except STOPS:
            raise
        except (Exception, SystemExit) as error:
            raise user_code.failure(error, self.claim.file, f"lemma {quoted(self.claim.id)}") from error
        return replace(symbolic.prove(self.lemma), proof=steps)

    def conclude(self, id: str, results: Sequence[Verdict], complete: bool) -> Verdict:
        if not results:
            return Verdict(id, "undecided", "Stopped before the proof was checked.", limited=True)
        return replace(results[0], id=id)


def steps_of(verdict: Verdict) -> str:
    """For a verdict that has `depends_on`."""
    return verdict.proof or symbolic.explain(verdict.id)


def in_view_of(refuted: Sequence[Verdict], proved: Verdict, method: Method) -> Verdict:
    """A proof is no longer `proved` once the real code is seen to break something that it rests on."""
    lemma = method.lemma if isinstance(method, OwnProof) else LIBRARY[proved.id]
    trusted = [f"spec-{name}" for name in proved.specifications or ()]
    if checking.postulates(checking.below(lemma.fact), "definition"):
        trusted.append("spec-definitions")
    used = [each.id for each in checking.closure(lemma)]
    broken = dict.fromkeys(v.id for v in refuted if v.id in trusted or (v.standing and v.id in used))
    if not broken:
        return proved
    scope = f"Not shown of the real code: z3 confirms each step, but this run refutes {listed(broken)}."
    return replace(proved, verdict="undecided", scope=scope)
