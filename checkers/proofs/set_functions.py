"""An unknown monotone submodular function: on a few given elements, or on any ground set."""

import itertools
from collections.abc import Hashable, Iterable, Iterator
from typing import TypeVar

from adaptgap.checkers.methods import counted
from adaptgap.checkers.proofs.kernel.syntax import ELEMENT, REAL, SET, Node, functions, variable
from adaptgap.checkers.proofs.notation import define, for_all, variables_in
from adaptgap.checkers.proofs.terms import EMPTY, Expression, Formula, Function, Term, implies, unknown
from adaptgap.runtime.errors import InputError, quoted

_Thing = TypeVar("_Thing")
_f = unknown("f", functions(SET, REAL))
_S, _T, _e = unknown("S", SET), unknown("T", SET), unknown("e", ELEMENT)

monotone = define("monotone", [_f], for_all([_S, _T], implies(_S <= _T, _f(_S) <= _f(_T))))
submodular = define(
    "submodular",
    [_f],
    for_all([_S, _T, _e], implies([_S <= _T, ~_T.has(_e)], _f.marginal(_T, _e) <= _f.marginal(_S, _e))),
)


def subsets(things: Iterable[_Thing]) -> list[frozenset[_Thing]]:
    things = list(things)
    return [frozenset(S) for size in range(len(things) + 1) for S in itertools.combinations(things, size)]


class SymbolicFunction:
    """One real variable for each subset of the elements. Make one with `symbolic.function(n)`."""

    def __init__(self, elements: tuple[Hashable, ...], name: str, monotone: bool, submodular: bool) -> None:
        self.elements = elements
        self.name = name
        self.monotone = monotone
        self.submodular = submodular
        self._values = {
            S: unknown(f"{name}({{{','.join(str(e) for e in elements if e in S)}}})", REAL, owner=self)
            for S in subsets(elements)
        }

    def __call__(self, S: Iterable[Hashable]) -> Term:
        """f(S)."""
        if isinstance(S, Expression):
            raise InputError(
                f"{self.name} has a size, so it takes no unknown set", "Use function() for those."
            )
        subset = frozenset(S) if isinstance(S, Iterable) else None
        if subset is None or subset not in self._values:
            cause = f"{quoted(S)} is not a set of {self.name}'s elements"
            raise InputError(cause, f"Give some of {quoted(list(self.elements))}, in braces.")
        return self._values[subset]

    def marginal(self, S: Iterable[Hashable], T: Iterable[Hashable]) -> Term:
        """f_S(T) = f(S ∪ T) − f(S)."""
        S = frozenset(S)
        return self(S.union(T)) - self(S)

    def subsets(self) -> list[frozenset[Hashable]]:
        """Every subset of the elements, smallest first."""
        return list(self._values)

    def axioms(self) -> Iterator[Formula]:
        """Only single steps are assumed. On a finite set they amount to the definitions."""
        f = self._values
        yield f[frozenset()] == 0
        for S in f:
            outside = [e for e in self.elements if e not in S]
            for a in outside if self.monotone else ():
                yield f[S] <= f[S | {a}]
            for a, b in itertools.combinations(outside, 2) if self.submodular else ():
                yield f[S | {a, b}] + f[S] <= f[S | {a}] + f[S | {b}]

    def __str__(self) -> str:
        return _described(self, counted(len(self.elements), "element"))


class AnyFunction(Function):
    """A set function on any ground set. Make one with `symbolic.function()`."""

    def __init__(self, name: str, monotone: bool, submodular: bool) -> None:
        super().__init__(variable(name, functions(SET, REAL), owner=self))
        self.name = name
        self.monotone = monotone
        self.submodular = submodular

    def axioms(self) -> Iterator[Formula]:
        """In the words of the paper's lemmas, so that they apply."""
        yield self(EMPTY) == 0
        if self.monotone:
            yield monotone(self)
        if self.submodular:
            yield submodular(self)

    def on(self, size: int) -> SymbolicFunction:
        return SymbolicFunction(tuple(range(size)), self.name, self.monotone, self.submodular)

    def __str__(self) -> str:
        return _described(self, "any ground set")


def _described(f: SymbolicFunction | AnyFunction, ground: str) -> str:
    kind = "monotone " * f.monotone + "submodular " * f.submodular
    return f"{kind}{f.name} on {ground} with {f.name}(∅) = 0"


def functions_in(nodes: Iterable[Node]) -> list[SymbolicFunction | AnyFunction]:
    """The set functions that the formulas speak of."""
    owners = [x.data.notes["owner"] for x in variables_in(nodes) if "owner" in x.data.notes]
    return list({id(owner): owner for owner in owners}.values())
