"""A family whose parameter is a probability or a cost, as the data of a file with one symbol.

A family is a Python function, so all that can be done is to call it. Each of its numbers is fitted as a
ratio of polynomials in the parameter, and the fit is tested at many more values. The optima of the fitted
file are then exact, but that the family equals it everywhere is a conjecture.
"""

import copy
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

from adaptgap.checkers.formulas import envelopes
from adaptgap.checkers.formulas.fitting import Fit, interpolated
from adaptgap.checkers.formulas.forms import Formula
from adaptgap.checkers.formulas.roots import Polynomial, between
from adaptgap.checkers.formulas.template import Key, Record, Template, entries
from adaptgap.instances.files import to_dict
from adaptgap.runtime.errors import InputError
from adaptgap.runtime.limits import checkpoint
from adaptgap.runtime.numbers import exact, text
from adaptgap.runtime.rationals import Rational, as_fmpq, as_fraction
from adaptgap.theory.model.instance import Instance

MAX_COEFFICIENTS = 12
FIRST_VALUES = 20  # More than any fit sees.
# A family may allow only small values, or only large ones. The prime keeps clear of special cases.
_CANDIDATES = [Fraction(k * scale, 211) for scale in (4, Fraction(1, 100), 1000) for k in range(1, 53)]
_EXTREMES = [Fraction(10) ** power for power in (-12, -6, -3, 1, 2, 3, 6, 12)]

Make = Callable[[Fraction], Instance]


def formulas(make: Make, symbol: str, rounds: Sequence[int], backstop: bool) -> Iterator[Formula]:
    """The formula so far: before any optimum, and after each."""
    members = _first_members(make)
    template = Template(_fitted(members, symbol), backstop=backstop)
    plain = Template(_fitted(members, symbol))
    tested = set(members)
    for found in envelopes.envelopes(template, rounds):
        for t in set(_telling_values(found)) - tested:
            if _is_tested_at(make, plain, t):
                tested.add(t)
        caveat = f"that the family has these costs and probabilities was tested at {len(tested)} values"
        scope = f"{found.scope} But {caveat} of {symbol}, and is not proved. It may refuse other values."
        verdict = "exhausted" if found.verdict == "proved" else found.verdict
        yield replace(found, verdict=verdict, scope=scope, caveat=f"{caveat}, and is not proved")


def _data(x: Instance) -> Record:
    return {key: value for key, value in to_dict(x.expanded()).items() if key != "name"}


def _first_members(make: Make) -> dict[Fraction, Record]:
    members = {}
    refusals = []
    for t in _CANDIDATES:
        try:
            members[t] = _data(make(t))
        except InputError as error:
            refusals.append(error)
        if len(members) == FIRST_VALUES:
            return members
    raise refusals[0]


def _fitted(members: dict[Fraction, Record], symbol: str) -> Record:
    """The first member's data, with an expression in place of each cost and probability."""
    blanks = {t: copy.deepcopy(data) for t, data in members.items()}
    numbers: dict[Key, dict[Rational, Fraction]] = {}
    for t, data in blanks.items():
        for key, record, _ in entries(data):
            numbers.setdefault(key, {})[as_fmpq(t)] = exact(record[key[0]])
            record[key[0]] = ""
    first, *others = blanks.values()
    if any(other != first for other in others):
        cause = f"{symbol} changes more than the costs and the probabilities"
        raise InputError(cause, "If it is a size, annotate it as an int.")
    for key, record, place in entries(first):
        found = _through(numbers[key])
        if found is None:
            remedy = (
                f"Build it from {symbol} with + - * / alone. If {symbol} is a size, annotate it as an int."
            )
            raise InputError(f"it is not one short ratio of polynomials in {symbol}", remedy, place)
        record[key[0]] = f"({_spelt(found.above, symbol)}) / ({_spelt(found.below, symbol)})"
    return first


def _through(cases: dict[Rational, Fraction]) -> Fit | None:
    for size in range(1, MAX_COEFFICIENTS + 1):
        checkpoint()
        for degree in range(size):
            found = interpolated(cases, list(cases)[:size], degree)
            if found and not found.misses(cases):
                return found
    return None


def _spelt(polynomial: Polynomial, symbol: str) -> str:
    terms = [f"({text(as_fraction(c))})" + f" * {symbol}^{k}" * bool(k) for k, c in enumerate(polynomial)]
    return " + ".join(terms) or "0"


def _telling_values(found: Formula) -> Iterator[Fraction]:
    """One in each piece of each optimum, and the very small and very large ones that lie in a piece."""
    for r in (None, *found.rounds):
        for piece in found.form(r):
            if piece.low is None or piece.low != piece.high:
                yield as_fraction(between(piece.low, piece.high))
    yield from _CANDIDATES[::4]
    yield from _EXTREMES


def _is_tested_at(make: Make, template: Template, t: Fraction) -> bool:
    """False where the family or the template has no instance. Where both do, they must agree."""
    try:
        member = _data(make(t))
        expected = _data(template.at(as_fmpq(t)))
    except (InputError, ZeroDivisionError):
        return False
    if member != expected:
        cause = f"its numbers follow one formula for some values of {template.symbol}, but not at {text(t)}"
        raise InputError(cause, "Make a family of each case, or have it refuse the other values.")
    return True
