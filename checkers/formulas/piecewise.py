"""Piecewise polynomials on an interval: their sums, and the least of two."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from adaptgap.checkers.formulas.roots import ZERO, End, Polynomial, Root, signs
from adaptgap.runtime.limits import checkpoint


class Piecewise(NamedTuple):
    """The polynomial at the left end, and what is added to it at each break point. No change is zero."""

    first: Polynomial
    changes: dict[Root, Polynomial]


class Interval(NamedTuple):
    low: End
    high: End

    def cells(self, function: Piecewise) -> Iterator[tuple[End, End, Polynomial]]:
        """From left to right, the stretches on which the function is one polynomial."""
        low = self.low
        polynomial = function.first
        for cut in sorted(function.changes):
            yield low, cut, polynomial
            low = cut
            polynomial = polynomial + function.changes[cut]
        yield low, self.high, polynomial

    def least(self, a: Piecewise, b: Piecewise) -> Piecewise:
        """min(a, b), which is b plus the negative part of a − b."""
        first = before = ZERO
        changes = {}
        for low, high, difference in self.cells(combination(ZERO, [(1, a), (-1, b)])):
            checkpoint()
            for start, negative in signs(difference, low, high):
                now = difference if negative else ZERO
                if start is None or start is self.low:
                    first = now
                elif now != before:
                    changes[start] = now - before
                before = now
        return combination(ZERO, [(1, b), (1, Piecewise(first, changes))])

    def ever_below(self, a: Piecewise, b: Piecewise) -> bool:
        """Whether a < b somewhere."""
        checkpoint()
        cells = self.cells(combination(ZERO, [(1, a), (-1, b)]))
        return any(negative for low, high, d in cells for _, negative in signs(d, low, high))


def combination(constant: Polynomial, terms: Iterable[tuple[Polynomial, Piecewise]]) -> Piecewise:
    """constant + Σ weight · function."""
    changes: dict[Root, Polynomial] = {}
    for weight, function in terms:
        constant = constant + weight * function.first
        for cut, change in function.changes.items():
            changes[cut] = changes.get(cut, ZERO) + weight * change
    return Piecewise(constant, {cut: change for cut, change in changes.items() if change})
