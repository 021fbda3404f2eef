"""A formula in conjunctive normal form, from a DIMACS file."""

import itertools
import re
from fractions import Fraction

from adaptgap.runtime.errors import InputError, located, notice, quoted
from adaptgap.runtime.limits import checkpoint
from adaptgap.runtime.numbers import whole
from adaptgap.theory.model.items import at_least_zero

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
        if not words or words[0].startswith(("c", "#")) or words[0] == "w":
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


def parse_weights(source: str) -> dict[int, Fraction]:
    """The probability of each variable that has a weight, as in weighted model counting.

    A literal with no weight of its own has 1 less that of its negation. Two weights are rescaled to sum to 1.
    """
    weights: dict[int, Fraction] = {}
    for number, line in enumerate(source.split("\n"), 1):
        with located(f"line {number}"):
            for literal, weight in _weights_on(line.split()):
                if weights.setdefault(literal, weight) != weight:
                    raise InputError(f"the literal {literal} has two weights", "Keep one.")
    chances = {}
    for v in sorted(set(map(abs, weights))):
        true = weights[v] if v in weights else 1 - weights[-v]
        false = weights.get(-v, 1 - true)
        if min(true, false) < 0 or true + false == 0:
            raise InputError(f"the weights of variable {v} give no probability", "Make them sum to 1.")
        chances[v] = true / (true + false)
    if any(weights[v] != chances[v] for v in chances if v in weights):
        notice("Some variables' two weights do not sum to 1, and were rescaled.")
    return chances


def _weights_on(words: list[str]) -> list[tuple[int, Fraction]]:
    """The forms are `c p weight 1 0.9 0`, `w 1 0.9`, and `c weights` before those of 1, −1, 2 and so on."""
    if words[:2] == ["c", "weights"] and words[2:] and all(word[-1].isdigit() for word in words[2:]):
        return [((k // 2 + 1) * (-1) ** k, at_least_zero(w, "weight")) for k, w in enumerate(words[2:])]
    if words[2:] and re.match(r"(?i)c ?(?:p )?w(?:eights?)?:? [-+]?[0-9]+ [0-9.]", " ".join(words[:5])):
        words = ["w", *itertools.dropwhile(lambda word: word[0].isalpha(), words)]  # It is no mere comment.
    match words:
        case ["w", _, "-1"]:  # Cachet's mark for a variable with no weight.
            return []
        case ["w", literal, weight, *end] if end in ([], ["0"]):
            variable = whole(literal.removeprefix("-"), "variable")
            return [(-variable if literal[0] == "-" else variable, at_least_zero(weight, "weight"))]
        case ["c", "p", "weight", *_] | ["w", *_]:
            raise InputError(
                f"{quoted(' '.join(words))} is not a weight", 'Write it like "c p weight 1 0.9 0".'
            )
    return []


def _counts(words: list[str]) -> tuple[int, int]:
    if words[:2] != ["p", "cnf"] or len(words) != 4:
        raise InputError(f"{quoted(' '.join(words))} is not the header of a CNF file", _LAYOUT)
    return whole(words[2], "variables", 0), whole(words[3], "clauses", 0)
