"""An edifice from polynomials over GF(q). Nothing is listed until it is asked for."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from adaptgap.instances.families.edifices import field
from adaptgap.instances.families.example import all_but_one, singletons
from adaptgap.instances.families.family import MAX_ENTRIES, Family, Size
from adaptgap.runtime.errors import InputError, quoted
from adaptgap.runtime.limits import checkpoint
from adaptgap.runtime.numbers import short, whole
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.model.items import fill

Vertex = tuple[int, ...]
"""The children taken on the way down from the root, which is (). Each number stands for a polynomial."""

MAX_Q = 10**12  # So that q is factored at once.
MAX_DIGITS = 100_000  # Of the number of vertices.


@dataclass(frozen=True, init=False)
class Edifice:
    """A complete tree of k levels with a set U_v at each vertex, on the universe GF(q)^k.

    The vertex (g_1, …, g_j) holds the points (x, y_1, …, y_{k−1}) with y_i = g_i(x) for all i ≤ j, where
    the polynomials g_i have at most the given degree. A point's number is 1 more than its coordinates
    read in base q, and a polynomial's number is its coefficients read in base q, the constant first.

    >>> Edifice(3, 2).points((1,))
    [1, 5, 9]
    """

    q: int
    k: int
    degree: int

    def __init__(self, q: int, k: int, degree: int = 1) -> None:
        q = whole(q, "q", 2)
        k = whole(k, "k", 1)
        degree = whole(degree, "degree", 0)
        if degree >= q:
            cause = "it must be below q, or two polynomials would hold the same points"
            raise InputError(cause, "Lower the degree, or raise q.", "degree")
        digits = int(max(k, (degree + 1) * (k - 1)) * Fraction(math.log10(q)))
        if q > MAX_Q or digits > MAX_DIGITS:
            cause = f"it is too large even to describe: its number of items has {short(digits + 1)} digits"
            raise InputError(cause, f"Keep q at most 10^12, and that number within {MAX_DIGITS:,} digits.")
        field.galois_field(q)
        fill(self, q=q, k=k, degree=degree)

    def __str__(self) -> str:
        return f"edifice:q={self.q},k={self.k},degree={self.degree}"

    @cached_property
    def arity(self) -> int:
        return self.q ** (self.degree + 1) if self.k > 1 else 0

    @cached_property
    def size(self) -> Size:
        """The size of the instance, by counting."""
        q, k, arity = self.q, self.k, self.arity
        leaves = arity ** (k - 1)
        inner = _geometric(arity, k - 1)
        # An outcome at depth j lists q^(k−j) − q^(k−j−1) elements, and there are arity^(j+1) of them.
        entries = arity * (q**k - q ** (k - 1)) * _geometric(arity // q, k - 1) + leaves * q * (q - 1) + q**k
        return Size(inner + leaves + q**k, q**k, inner * arity + leaves * q + q**k, entries)

    def vertices(self) -> Iterator[Vertex]:
        """Level by level, from the root."""
        return (vertex for depth in range(self.k) for vertex in self._level(depth))

    def _level(self, depth: int) -> Iterable[Vertex]:
        return (v for u in self._level(depth - 1) for v in self.children(u)) if depth else [()]

    def children(self, vertex: Vertex) -> Iterator[Vertex]:
        return ((*vertex, g) for g in range(self.arity if len(vertex) < self.k - 1 else 0))

    def points(self, vertex: Vertex) -> list[int]:
        """U_v, in rising order."""
        if len(vertex) >= self.k or not all(0 <= g < self.arity for g in vertex):
            remedy = f"Give at most {self.k - 1} numbers, each below {short(self.arity)}."
            raise InputError(f"{quoted(vertex)} is not a vertex", remedy)
        free = self.q ** (self.k - 1 - len(vertex))
        if self.q * free > MAX_ENTRIES:
            raise InputError(f"the vertex holds {short(self.q * free)} points", "Ask for a deeper one.")
        firsts = (self.first_point(vertex, x) for x in range(self.q))
        return [point for first in firsts for point in range(first, first + free)]

    def first_point(self, vertex: Vertex, x: int) -> int:
        """The least point of U_v above x. A leaf has no other."""
        number = x
        for g in vertex:
            coefficients = [g // self.q**place % self.q for place in range(self.degree, -1, -1)]
            number = number * self.q + field.value(self.q, coefficients, x)
        return 1 + number * self.q ** (self.k - 1 - len(vertex))

    def tree(self) -> dict[Vertex, frozenset[int]]:
        """Every vertex with its set."""
        self.size.require_buildable(f"`adaptgap families {self}` evaluates its path policies unbuilt.")
        sets = {}
        for vertex in self.vertices():
            checkpoint()
            sets[vertex] = frozenset(self.points(vertex))
        return sets

    def instance(self) -> Instance:
        """The instance of the lower bound, at unit costs.

        An inner vertex u covers U_u ∖ U_v for a uniformly random child v, a leaf covers all its points but
        a uniformly random one, and every element has its singleton.
        """
        sets = self.tree()
        items = []
        for vertex, held in sets.items():
            holes = [sets[child] for child in self.children(vertex)] or [frozenset([e]) for e in sorted(held)]
            items.append(all_but_one(name(vertex), held, holes))
        # The singletons make it feasible.
        return Instance([*items, *singletons(self.size.elements)], name=str(self), check=False)


def name(vertex: Vertex) -> str:
    """The name of a vertex and of its item.

    >>> name(()), name((0, 3))
    ('v', 'v.0.3')
    """
    return ".".join(["v", *map(str, vertex)])


def edifice(q: int, k: int, degree: int = 1) -> Instance:
    """The instance of the lower bound for k rounds, for a prime power q. `Edifice.size` gives its cost.

    >>> len(edifice(2, 2).items)
    9
    """
    return Edifice(q, k, degree).instance()


def _geometric(ratio: int, terms: int) -> int:
    """1 + ratio + ratio² + …"""
    return terms if ratio == 1 else (ratio**terms - 1) // (ratio - 1)


_SUMMARY = "The lower bound for k rounds: a tree of sets, each hiding a random child."
_PARAMETERS = {
    "q": "the size of a leaf: a prime power",
    "k": "the number of levels",
    "degree": "the most points that two leaves share, below q",
}
FAMILY = Family("edifice", edifice, _SUMMARY, _PARAMETERS, "edifice:q=3,k=2,degree=1")
