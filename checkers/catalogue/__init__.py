"""The statements that `adaptgap check` knows: a draft like a user's, in the modules' lists `CLAIMS`.

Claims that share an id are the methods of one statement, and the first says what that is. A proof with this
id, in `checkers/proofs/paper`, comes before them.
"""

import functools
import importlib

from adaptgap.checkers.claims.claim import Claim
from adaptgap.checkers.methods import Method, Statement
from adaptgap.checkers.proofs.lemmas import LIBRARY
from adaptgap.checkers.proofs.proof import Proof
from adaptgap.checkers.sweeps.own import methods_of

_MODULES = (
    "submodularity",
    "example",
    "non_adaptive",
    "selection",
    "reduce",
    "algorithm",
    "lower_bound",
    "edifice",
    "specifications",
    "rounds",
    "greedy",
    "levels",
    "conjectures",
)


@functools.cache
def statements() -> dict[str, Statement]:
    """Every statement by its id: the paper's, then those about adaptive greedy, then our conjectures."""
    by_id: dict[str, list[Claim]] = {}
    for name in _MODULES:
        for claim in importlib.import_module(f"{__name__}.{name}").CLAIMS:
            by_id.setdefault(claim.id, []).append(claim)
    for id, lemma in LIBRARY.items():
        if not lemma.auxiliary:
            by_id.setdefault(id, [Claim(lemma)])
    return {id: _statement(claims) for id, claims in by_id.items()}


def _statement(claims: list[Claim]) -> Statement:
    first = claims[0]
    text = first.statement or LIBRARY[first.id].text
    has_proof = first.id in LIBRARY and not LIBRARY[first.id].auxiliary
    methods: list[Method] = [Proof(first.id)] if has_proof else []
    methods += [method for claim in claims for method in methods_of(claim)]
    if first.expect == "false":  # Its own instance is a counterexample, which stays when others are named.
        methods[-1].name = "witness"
    return Statement(first.id, text, first.source, methods, first.expect or "true", first.ours)
