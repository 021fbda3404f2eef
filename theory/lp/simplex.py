"""The dual simplex method in integers, for few variables and many constraints."""

import operator
from collections.abc import Hashable, Sequence
from fractions import Fraction
from typing import NamedTuple

from adaptgap.runtime.limits import checkpoint


class Row(NamedTuple):
    """The constraint a·y ≥ b."""

    name: Hashable
    a: Sequence[int]
    b: int


class Vertex:
    """The least c·y over the tight rows, which at first are y ≥ 0, for c ≥ 0.

    A step may break an earlier row, or y ≥ 0, so the caller goes on meeting rows until none is violated.
    The point is `y / det`. There `tight[k]` holds with equality, and moving along `edges[k] / det` loosens
    it by 1 and keeps the others tight. All are minors of the rows, so every division below is exact.
    """

    def __init__(self, c: Sequence[int]) -> None:
        self.c = c
        self.det = 1
        self.y = [0] * len(c)
        self.edges = [[int(i == k) for i in range(len(c))] for k in range(len(c))]
        self.tight = [Row(None, edge, 0) for edge in self.edges]

    def shortfall(self, row: Row) -> int:
        return row.b * self.det - dot(row.a, self.y)

    def meet(self, row: Row) -> bool:
        """Move onto a violated row by the cheapest edge. False if no edge leads there."""
        checkpoint()
        rates = [dot(row.a, edge) for edge in self.edges]
        best = None
        for k, rate in enumerate(rates):
            if rate > 0 and (best is None or self._cheaper(k, best, rates)):
                best = k
        if best is None:
            return False
        edge = self.edges[best]
        rate = rates[best]

        def slide(vector: list[int], amount: int) -> list[int]:
            return [(v * rate + e * amount) // self.det for v, e in zip(vector, edge, strict=True)]

        self.y = slide(self.y, self.shortfall(row))
        self.edges = [edge if k == best else slide(other, -rates[k]) for k, other in enumerate(self.edges)]
        self.tight[best] = row
        self.det = rate
        return True

    def _cheaper(self, k: int, j: int, rates: list[int]) -> bool:
        """Ties in c·y go by y itself. No two edges tie then, and so the method cannot cycle."""
        first, second = ([dot(self.c, edge), *edge] for edge in (self.edges[k], self.edges[j]))
        return [v * rates[j] for v in first] < [v * rates[k] for v in second]

    def combination(self, vector: Sequence[int]) -> list[tuple[Row, Fraction]]:
        """The multipliers of the tight rows whose left sides add up to `vector`."""
        pairs = zip(self.tight, self.edges, strict=True)
        return [(row, Fraction(dot(vector, edge), self.det)) for row, edge in pairs]


def dot(a: Sequence[int], b: Sequence[int]) -> int:
    return sum(map(operator.mul, a, b))
