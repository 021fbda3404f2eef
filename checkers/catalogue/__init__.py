"""The statements that `adaptgap check` knows. Each module declares some, in its list `STATEMENTS`.

A statement's proof is found by its id, in `checkers/proofs/paper`, and becomes the first of its methods.
"""

import functools
import importlib

from adaptgap.checkers.methods import Statement
from adaptgap.checkers.proofs.lemmas import LIBRARY
from adaptgap.checkers.proofs.proof import Proof

_MODULES = (
    "submodularity",
    "example",
    "relaxation",
    "non_adaptive",
    "selection",
    "reduce",
    "algorithm",
    "lower_bound",
    "edifice",
    "specifications",
    "rounds",
    "greedy",
    "conjectures",
)


@functools.cache
def statements() -> dict[str, Statement]:
    """Every statement by its id: the paper's, then those about adaptive greedy, then our conjectures."""
    modules = [importlib.import_module(f"{__name__}.{name}") for name in _MODULES]
    known = {statement.id: statement for module in modules for statement in module.STATEMENTS}
    for id, lemma in LIBRARY.items():
        if not lemma.auxiliary:
            statement = known.get(id, Statement(id, lemma.text, "", []))
            known[id] = statement._replace(methods=[Proof(id), *statement.methods])
    return known
