"""The short proof for hidden bits at Q = 1: greedy's run, and one ordering that bounds OPT from above."""

from adaptgap.checkers.certificates import verifier
from adaptgap.instances.files import to_dict
from adaptgap.instances.files.syntax import JsonObject
from adaptgap.runtime.errors import InputError
from adaptgap.runtime.numbers import text
from adaptgap.theory.algorithms import greedy
from adaptgap.theory.algorithms.adaptive_submodularity import finishes_or_fails
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.solvers.hidden_bits import good_ordering


def by_orderings(x: Instance) -> tuple[JsonObject, JsonObject, verifier.Values]:
    """The statement, the proof, and the values that the verifier will have for an inequality."""
    remedy = "Use at most 16 items, so that every state can be listed."
    if x.Q != 1 or not finishes_or_fails(x):
        raise InputError("a certificate for so many items on hidden bits needs Q = 1", remedy)
    run = greedy(x).policy
    assert run is not None
    taken = dict.fromkeys(decision.order[0] for decision in run.decisions())
    proof = {"greedy": list(taken), "ordering": good_ordering(x)}
    try:
        values = verifier.two_orderings(to_dict(x), proof)
    except verifier.Invalid as failure:
        raise InputError(f"the instance cannot be certified by an ordering: {failure}", remedy) from None
    statement = {
        "greedy": text(values["greedy"]),
        "greedy_best": text(values["greedy_best"]),
        "adaptive_at_most": text(values["opt"][-1]),
        "adaptive_submodular": True,
    }
    return statement, proof, values
