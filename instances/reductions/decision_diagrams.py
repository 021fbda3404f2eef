"""Boolean functions as reduced ordered decision diagrams: just enough to list prime implicants."""

from adaptgap.instances.files.bounds import require_within
from adaptgap.runtime.limits import checkpoint

FALSE, TRUE = 0, 1
MAX_STEPS = 1_000_000

Term = tuple[tuple[int, bool], ...]
"""A conjunction of literals (variable, value), by rising variable."""


class Diagrams:
    """A function is the number of its node, so equal functions are equal numbers."""

    def __init__(self, variables: int) -> None:
        self.nodes = [(variables, FALSE, FALSE), (variables, TRUE, TRUE)]  # (variable, if false, if true)
        self.numbers: dict[tuple[int, int, int], int] = {}
        self.choices: dict[tuple[int, int, int], int] = {}
        self.implicants: dict[int, frozenset[Term]] = {FALSE: frozenset(), TRUE: frozenset([()])}
        self.steps = 0

    def node(self, v: int, low: int, high: int) -> int:
        if low == high:
            return low
        if (v, low, high) not in self.numbers:
            self.numbers[v, low, high] = len(self.nodes)
            self.nodes.append((v, low, high))
        return self.numbers[v, low, high]

    def choose(self, f: int, g: int, h: int) -> int:
        """If f then g, else h. Every connective is a case of it."""
        if f in (FALSE, TRUE) or g == h:
            return g if f else h
        if (f, g, h) not in self.choices:
            self._spend(1)
            v = min(self.nodes[k][0] for k in (f, g, h))
            (f0, f1), (g0, g1), (h0, h1) = (self._halves(k, v) for k in (f, g, h))
            self.choices[f, g, h] = self.node(v, self.choose(f0, g0, h0), self.choose(f1, g1, h1))
        return self.choices[f, g, h]

    def negation(self, f: int) -> int:
        return self.choose(f, FALSE, TRUE)

    def derivative(self, f: int, v: int) -> int:
        """The function that is true where flipping variable v flips f."""
        known: dict[int, int] = {}

        def below(g: int) -> int:
            top, low, high = self.nodes[g]
            if top >= v:
                return FALSE if top > v else self.choose(low, self.negation(high), high)
            if g not in known:
                self._spend(1)
                known[g] = self.node(top, below(low), below(high))
            return known[g]

        return below(f)

    def primes(self, f: int) -> frozenset[Term]:
        """The minimal terms that force f to be true."""
        if f not in self.implicants:
            v, low, high = self.nodes[f]
            # A prime without v is one of both halves at once. Any other is a prime of one half alone.
            free = self.primes(self.choose(low, high, FALSE))
            halves = ((False, self.primes(low)), (True, self.primes(high)))
            self._spend(sum(len(terms) for _, terms in halves))
            self.implicants[f] = free | {((v, b), *term) for b, terms in halves for term in terms - free}
        return self.implicants[f]

    def _halves(self, f: int, v: int) -> tuple[int, int]:
        top, low, high = self.nodes[f]
        return (low, high) if top == v else (f, f)

    def _spend(self, steps: int) -> None:
        checkpoint()
        self.steps += steps
        require_within(self.steps, MAX_STEPS, "steps in listing its prime implicants")
