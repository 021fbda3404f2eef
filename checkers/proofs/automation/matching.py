"""Instances of a general fact, chosen by the terms that occur in a step. A poor choice only loses a proof."""

import itertools
from collections.abc import Callable, Iterator, Mapping, Sequence

from adaptgap.checkers.proofs.derived import COMPARISONS, shifted
from adaptgap.checkers.proofs.kernel.linearity import normal
from adaptgap.checkers.proofs.kernel.syntax import (
    AGGREGATES,
    ELEMENT,
    WHOLE,
    Node,
    constant,
    fits,
    subterms,
    variables,
)

Values = dict[Node, Node]
"""A term for each of some variables."""

_APPLICATIONS = ("apply", "symbol", "has", "power", "inverse", *AGGREGATES)
_MAX_COMBINATIONS = 400  # Of partial matches, for one fact at a time.


class General:
    """A fact about all values of some variables. Its patterns are the parts of `body` that hold them."""

    def __init__(self, xs: Sequence[Node], body: Node, add: Callable[[Values], None], depth: int) -> None:
        self.add = add  # Adds the instance at these values.
        self.depth = depth
        self.xs = [x for x in xs if x in variables(body)]
        parts = [node for node in subterms([normal(body)]) if not variables(node).isdisjoint(xs)]
        applications = [node for node in parts if node.operator in _APPLICATIONS]
        self._unguided = [x for x in self.xs if not any(x in variables(node) for node in applications)]
        comparisons = [node for node in parts if node.operator in COMPARISONS]
        self._patterns = applications + [
            c for c in comparisons if not variables(c).isdisjoint(self._unguided)
        ]
        # Where one term could settle every variable, values from several terms are less likely to help.
        self._penalty = 2 * any(variables(node).issuperset(self.xs) for node in applications)
        self._matches: dict[frozenset[tuple[Node, Node]], tuple[Values, int]] = {}
        self._terms_seen = 0
        self._given: set[frozenset[tuple[Node, Node]]] = set()

    def new_values(self, terms: Mapping[Node, int], depth: int) -> Iterator[Values]:
        """Values for the variables, from terms of less than this depth. Each is given once."""
        self._read(terms)
        matches = [values for values, found in self._matches.values() if found < depth]
        whole = [values for values in matches if len(values) == len(self.xs)]
        early = [values for values, found in self._matches.values() if found + self._penalty < depth]
        combined = itertools.islice(_combined(self.xs, early, {}), _MAX_COMBINATIONS)
        for values in [*whole, *combined] if self.depth < depth else ():
            if values and frozenset(values.items()) not in self._given:
                self._given.add(frozenset(values.items()))
                yield values

    def _read(self, terms: Mapping[Node, int]) -> None:
        for term, depth in itertools.islice(terms.items(), self._terms_seen, None):
            patterns = [pattern for pattern in self._patterns if pattern.operator == term.operator]
            if term.operator in COMPARISONS and depth > self.depth:  # Else products could grow without end.
                continue
            found = [values for pattern in patterns for values in _matches(pattern, term, self.xs, {})]
            if term.operator == "variable":
                found += [{x: term} for x in self._unguided if fits(term, x.sort)]
            if term.operator == "variable" and term.sort == ELEMENT and len(self.xs) == 1:
                found += [{x: term} for x in self.xs if x.sort == ELEMENT]
            for values in found:
                self._matches.setdefault(frozenset(values.items()), (values, depth))
        self._terms_seen = len(terms)


def _combined(xs: Sequence[Node], matches: list[Values], values: Values) -> Iterator[Values]:
    """Unions of matches that agree. A variable that none of them settles is left out."""
    if not xs:
        yield values
        return
    x, *others = xs
    candidates = [] if x in values else [match for match in matches if x in match]
    agreeing = [m for m in candidates if all(values.get(y, term) is term for y, term in m.items())]
    for match in agreeing or [{}]:
        yield from _combined(others, matches, values | match)


def _matches(pattern: Node, term: Node, xs: Sequence[Node], values: Values) -> Iterator[Values]:
    """The ways to extend the values so that the pattern becomes the term."""
    if pattern in xs:
        if not term.reach and fits(term, pattern.sort):
            value = shifted(term, 0) if pattern.sort == WHOLE else term
            yield from [values | {pattern: value}] * (values.get(pattern, value) is value)
    elif _alike(pattern, term):
        yield from _all_match(pattern.parts, term.parts, xs, values)
        if pattern.operator in ("union", "intersection"):
            yield from _all_match(pattern.parts, term.parts[::-1], xs, values)
    elif _is_successor(pattern) and not term.reach and fits(term, WHOLE):  # k + 1 is n, if k is n − 1.
        yield from _matches(pattern.parts[0], shifted(term, -1), xs, values)


def _all_match(
    patterns: Sequence[Node], terms: Sequence[Node], xs: Sequence[Node], values: Values
) -> Iterator[Values]:
    if not patterns:
        yield values
        return
    for extended in _matches(patterns[0], terms[0], xs, values):
        yield from _all_match(patterns[1:], terms[1:], xs, extended)


def _alike(a: Node, b: Node) -> bool:
    same_kind = a.operator != "λ" or a.sort == b.sort
    return same_kind and (a.operator, a.data, len(a.parts)) == (b.operator, b.data, len(b.parts))


def _is_successor(pattern: Node) -> bool:
    return pattern.operator == "+" and pattern.parts[1:] == (constant(1),)
