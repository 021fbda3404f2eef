"""The steps of a proof, as SMT-LIB for any other solver."""

from adaptgap.checkers import catalogue
from adaptgap.checkers.methods import Statement
from adaptgap.checkers.proofs.checking import exported
from adaptgap.checkers.proofs.lemmas import LIBRARY
from adaptgap.runtime.errors import InputError, listed, quoted, suggestion


def smtlib(claim: str | Statement) -> str:
    """The negation of the steps that prove a statement of the catalogue: `unsat` confirms them."""
    id = claim if isinstance(claim, str) else claim.id
    if id in exportable():
        return exported(LIBRARY[id])
    if id in catalogue.statements() or not isinstance(claim, str):
        raise InputError(f"z3 has no part in {id}", f"Choose from: {listed(exportable())}.")
    raise InputError(f"there is no claim {quoted(id)} that z3 decides", suggestion(id, exportable()))


def exportable() -> list[str]:
    return [id for id in catalogue.statements() if id in LIBRARY]
