"""The steps of a proof, or the queries of a claim about all numbers, as SMT-LIB for any other solver."""

from adaptgap.checkers import catalogue
from adaptgap.checkers.all_numbers import solver
from adaptgap.checkers.checking.check import any_number_sweeps, statements_of
from adaptgap.checkers.checking.lemmas import OwnProof
from adaptgap.checkers.methods import Statement
from adaptgap.checkers.proofs.checking import EXPORT_FORMAT, exported
from adaptgap.checkers.proofs.lemmas import LIBRARY
from adaptgap.checkers.sweeps.any_numbers import AnyNumbers
from adaptgap.checkers.sweeps.domains import Domain
from adaptgap.runtime.errors import InputError, listed, printable, quoted, suggestion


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


def queries(claim: object, domain: Domain | None, costs: bool, probabilities: bool) -> str:
    """One question: does any query of any structure have a solution? Each has a name, to be asked alone."""
    statements = statements_of(claim, 0, has_instances=domain is not None)
    if len(statements) != 1:
        raise InputError(f"{quoted(claim)} holds {len(statements)} claims", "Choose one, as in FILE.py:NAME.")
    if isinstance(proof := statements[0].methods[0], OwnProof):
        return exported(proof.lemma)
    declared: dict[str, None] = {}
    lines = []
    names: list[str] = []
    for sweep in any_number_sweeps(statements[0], domain, costs, probabilities):
        if not isinstance(sweep, AnyNumbers):
            remedy = 'Add `costs="any"` or `probabilities="any"`.'
            raise InputError(f"z3 has no part in {quoted(statements[0].id)} at fixed numbers", remedy)
        for violation in sweep.violations():
            structure = violation.quantities.structure
            formula, values = violation.linear_formula() or (None, [])
            declared |= dict.fromkeys(solver.declarations(structure.names, values))
            lines.append(f"; {sweep.name_of(structure.x)}")
            for each in map(solver.formula, violation.queries()) if formula is None else [formula]:
                names.append(f"query{len(names) + 1}")
                lines.append(f"(define-fun {names[-1]} () Bool {each})")
    comments = [
        f"; adaptgap SMT-LIB export, format {EXPORT_FORMAT}: {printable(statements[0].id)}.",
        "; It holds if no query has a solution. Irrational constants are rounded against it, at 12 digits.",
        "; costI is the cost of item I. oddsD_K is the probability of outcome K of distribution D, over",
        "; that of its last outcome.",
    ]
    question = [f"(assert {solver.applied('or', names)})", "(check-sat)", ""]
    return "\n".join([*comments, "(set-logic QF_NRA)", *declared, *lines, *question])
