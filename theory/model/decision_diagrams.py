"""Functions of bits, with any number of values, as reduced ordered decision diagrams."""

import math
from collections.abc import Callable, Collection

from adaptgap.runtime.errors import InputError
from adaptgap.runtime.limits import checkpoint

FALSE, TRUE, UNSETTLED = 0, 1, 2  # Every diagram has these three constants.
MAX_VARIABLES = 200
MAX_STEPS = 2_000_000

Node = tuple[int, int, int]
"""A variable, and the functions that are left if it is 0 and if it is 1."""

Term = tuple[tuple[int, bool], ...]
"""A conjunction of literals (variable, value), by rising variable."""


class TooManyElements(InputError):
    """A function's diagram or its prime implicants have passed their limit."""


class DecisionDiagram:
    """The function `root`, and others made from it. Each is the number of its node, so equal ones are equal.

    The node of a constant has `variables` as its variable, and itself on both sides.
    """

    def __init__(self, variables: int, most_steps: float = math.inf) -> None:
        self.variables = variables
        self.root = FALSE
        self.nodes: list[Node] = [(variables, k, k) for k in (FALSE, TRUE, UNSETTLED)]
        self._numbers: dict[Node, int] = {}
        self._results: dict[tuple[object, ...], int] = {}  # By the operation and its arguments.
        self._primes: dict[int, frozenset[Term]] = {FALSE: frozenset(), TRUE: frozenset([()])}
        self._steps_left = most_steps

    def copy(self, most_steps: float = math.inf) -> "DecisionDiagram":
        """A diagram with nothing but the root and the nodes below it."""
        other = DecisionDiagram(self.variables, most_steps)
        renamed = {FALSE: FALSE, TRUE: TRUE}

        def copied(f: int) -> int:
            if f not in renamed:
                v, low, high = self.nodes[f]
                renamed[f] = other.constant() if low == high else other.node(v, copied(low), copied(high))
            return renamed[f]

        other.root = copied(self.root)
        return other

    def constant(self) -> int:
        """A new value."""
        f = len(self.nodes)
        self.nodes.append((self.variables, f, f))
        return f

    def node(self, v: int, low: int, high: int) -> int:
        if low == high:
            return low
        if (v, low, high) not in self._numbers:
            self._numbers[v, low, high] = len(self.nodes)
            self.nodes.append((v, low, high))
        return self._numbers[v, low, high]

    def of_table(self, v: int, table: tuple[int, ...]) -> int:
        """The function that looks up the variables from v on, as a binary number, in a table of functions."""
        half = len(table) // 2
        if not half:
            return table[0]
        if (v, table) not in self._results:
            low, high = self.of_table(v + 1, table[:half]), self.of_table(v + 1, table[half:])
            self._results[v, table] = self.node(v, low, high)
        return self._results[v, table]

    def of_terms(self, terms: Collection[Term]) -> int:
        """The function that is true where one of the terms is."""
        if not terms or () in terms:
            return TRUE if terms else FALSE
        checkpoint()
        v = min(term[0][0] for term in terms)
        low, high = ([term[1:] for term in terms if term[0] == (v, bit)] for bit in (False, True))
        free = self.of_terms([term for term in terms if term[0][0] != v])
        return self.choose(free, TRUE, self.node(v, self.of_terms(low), self.of_terms(high)))

    def halves(self, f: int, v: int) -> tuple[int, int]:
        """f if v is 0 and if v is 1, where f has no earlier variable."""
        top, low, high = self.nodes[f]
        return (low, high) if top == v else (f, f)

    def given(self, f: int, v: int, bit: int) -> int:
        """f with one variable fixed."""
        top, low, high = self.nodes[f]
        if top >= v:
            return self.halves(f, v)[bit]
        if (key := ("given", f, v, bit)) not in self._results:
            self.spend(1)
            self._results[key] = self.node(top, self.given(low, v, bit), self.given(high, v, bit))
        return self._results[key]

    def choose(self, f: int, g: int, h: int) -> int:
        """If f then g, else h. Every connective is a case of it."""
        if f in (FALSE, TRUE) or g == h:
            return g if f else h
        return self._by_halves(self.choose, f, g, h)

    def negation(self, f: int) -> int:
        return self.choose(f, FALSE, TRUE)

    def differ(self, f: int, g: int) -> int:
        """The function that is true where f and g have different values."""
        if f == g or self.nodes[f][0] == self.nodes[g][0] == self.variables:
            return FALSE if f == g else TRUE
        return self._by_halves(self.differ, f, g)

    def derivative(self, f: int, v: int) -> int:
        """The function that is true where flipping the variable v changes f."""
        return self.differ(self.given(f, v, 0), self.given(f, v, 1))

    def agreed(self, f: int, g: int) -> int:
        """The common value of f and g, and UNSETTLED where they have none."""
        if f == g or UNSETTLED in (f, g) or self.nodes[f][0] == self.nodes[g][0] == self.variables:
            return f if f == g else UNSETTLED
        return self._by_halves(self.agreed, f, g)

    def primes(self, f: int) -> frozenset[Term]:
        """The minimal terms that force f to be true."""
        if f not in self._primes:
            v, low, high = self.nodes[f]
            # A prime without v is one of both halves at once. Any other is a prime of one half alone.
            free = self.primes(self.choose(low, high, FALSE))
            halves = (((v, False), self.primes(low)), ((v, True), self.primes(high)))
            self.spend(sum(len(terms) for _, terms in halves))
            self._primes[f] = free | {(literal, *term) for literal, terms in halves for term in terms - free}
        return self._primes[f]

    def _by_halves(self, operation: Callable[..., int], *functions: int) -> int:
        """An operation that works value by value can be done on each side of the first variable."""
        if (key := (operation.__name__, *functions)) not in self._results:
            self.spend(1)
            v = min([self.nodes[f][0] for f in functions])
            lows, highs = zip(*[self.halves(f, v) for f in functions], strict=True)
            self._results[key] = self.node(v, operation(*lows), operation(*highs))
        return self._results[key]

    def spend(self, steps: int) -> None:
        checkpoint()
        self._steps_left -= steps
        if self._steps_left < 0:
            cause = f"it is past the limit of {MAX_STEPS:,} steps in listing its prime implicants"
            raise TooManyElements(cause, "Make it smaller.")
