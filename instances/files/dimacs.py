"""A formula in conjunctive normal form, from a DIMACS file."""

import re

from adaptgap.runtime.errors import InputError, located, quoted
from adaptgap.runtime.limits import checkpoint
from adaptgap.runtime.numbers import whole

_HEADER = re.compile(r"^[ \t]*+p[ \t]++cnf\b", re.M)
_LAYOUT = 'Start with a line like "p cnf 3 2", for 3 variables and 2 clauses, and end each clause with 0.'


def is_dimacs(source: str) -> bool:
    return bool(_HEADER.search(source, 0, 100_000))


def parse_dimacs(source: str) -> list[list[int]]:
    """The clauses. The literal v says that variable v is true, and −v that it is false."""
    counts = None
    clauses: list[list[int]] = [[]]
    for number, line in enumerate(source.split("\n"), 1):
        checkpoint()
        words = line.split()
        if not words or words[0].startswith(("c", "#")):
            continue
        if words[0] == "%":  # SATLIB's files close so, and the 0 that follows is no clause.
            break
        with located(f"line {number}"):
            if counts is None:
                counts = _counts(words)
                continue
            for word in words:
                literal = whole(word, "literal", -counts[0], counts[0])
                if literal:
                    clauses[-1].append(literal)
                else:
                    clauses.append([])
    if counts is None:
        raise InputError("it has no header", _LAYOUT)
    if not clauses[-1]:  # Otherwise the last clause lacks its 0, which many files leave out.
        clauses.pop()
    if len(clauses) != counts[1]:
        cause = f"the header announces {counts[1]:,} clauses, but there are {len(clauses):,}"
        raise InputError(cause, "Check that the file is whole, and that each clause ends with one 0.")
    return clauses


def _counts(words: list[str]) -> tuple[int, int]:
    if words[:2] != ["p", "cnf"] or len(words) != 4:
        raise InputError(f"{quoted(' '.join(words))} is not the header of a CNF file", _LAYOUT)
    return whole(words[2], "variables", 0), whole(words[3], "clauses", 0)
