"""The evaluation of a function by testing its bits, as an instance of stochastic cover.

The bits seen so far leave a subcube of inputs. A cube is connected, so the value is still open exactly when
that subcube holds an edge on which the value changes. Those edges along the bit v make up the prime
implicants of the derivative by v. Each such pair (v, implicant) is an element, and it is covered by testing v
or by contradicting the implicant. There may be very many, so they are listed only when something reads them.
"""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cache, cached_property, partial
from typing import NamedTuple

from adaptgap.runtime.errors import located
from adaptgap.runtime.limits import checkpoint
from adaptgap.theory.model.decision_diagrams import MAX_STEPS, DecisionDiagram, TooManyElements
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.model.items import Item, Outcome, fill
from adaptgap.theory.model.sets import Element, in_order
from adaptgap.theory.model.utility import Coverage

MAX_LITERALS = 5_000_000

Covers = list[tuple[list[Element], list[Element]]]
"""For each bit, the elements that it covers if it is 0 and if it is 1."""


class Bit(NamedTuple):
    name: str
    p: Fraction  # Of being 1.
    cost: Fraction


class FunctionInstance(Instance):
    """It equals the ordinary instance with its items. An item's outcomes are named true and false."""

    function: DecisionDiagram
    variables: Sequence[Bit]

    def __init__(self, function: DecisionDiagram, variables: Sequence[Bit], name: str = "") -> None:
        covers = cache(partial(_covers, function, [bit.name for bit in variables]))
        items = [
            Item(bit.name, bit.cost, [_Lazy.of(bit.p, covers, v, 1), _Lazy.of(1 - bit.p, covers, v, 0)])
            for v, bit in enumerate(variables)
        ]
        fill(self, function=function, variables=variables, items=tuple(items), name=name)
        fill(self, utility=Coverage(), goal=None, _scenarios=None, bits=None)

    @property
    def is_constant(self) -> bool:
        return self.function.nodes[self.function.root][0] == len(self.items)

    @cached_property
    def universe(self) -> tuple[Element, ...]:
        return tuple(in_order(set().union(*(item.outcomes[0].covers for item in self.items))))

    @property
    def is_listed(self) -> bool:
        """Whether the elements have been listed, so that it costs nothing to read Q."""
        return "universe" in vars(self)

    def replace(self, **changes: object) -> Instance:
        if changes.keys() <= {"name", "check"}:
            return FunctionInstance(self.function, self.variables, str(changes.get("name", self.name)))
        return super().replace(**changes)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Instance) and self.__getstate__() == other.__getstate__()

    __hash__ = Instance.__hash__

    def __reduce__(self) -> tuple[object, ...]:
        return FunctionInstance, (self.function, self.variables, self.name)

    def __repr__(self) -> str:
        return f"<Instance {self.name!r}: a function of {len(self.items)} independent bits>"


class _Lazy(Outcome):
    """An outcome whose elements are listed when they are first read."""

    _listed: Callable[[], list[Element]]

    @classmethod
    def of(cls, p: Fraction, covers: Callable[[], Covers], v: int, value: int) -> Outcome:
        outcome = cls.__new__(cls)
        fill(outcome, p=p, adds={}, name="true" if value else "false", _listed=lambda: covers()[v][value])
        return outcome

    @cached_property
    def _spelt(self) -> tuple[Element, ...]:
        return tuple(self._listed())

    @cached_property
    def covers(self) -> frozenset[Element]:
        return frozenset(self._spelt)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Outcome):
            return False
        return (self.p, self.name, self.adds, self.covers) == (other.p, other.name, other.adds, other.covers)

    __hash__ = Outcome.__hash__

    def __reduce__(self) -> tuple[object, ...]:
        return partial(Outcome, name=self.name), (self.p, self._spelt)


def _covers(function: DecisionDiagram, names: Sequence[str]) -> Covers:
    """The element `a:b&~c` is: a changes the value where b & ~c holds."""
    diagram = function.copy(MAX_STEPS)
    covers: Covers = [([], []) for _ in names]
    words = [(f"~{name}", name) for name in names]
    literals = 0
    with located("the function's elements"):
        for v, name in enumerate(names):
            terms = diagram.primes(diagram.derivative(diagram.root, v))
            literals += sum(map(len, terms))
            if literals > MAX_LITERALS:
                size = f"with {literals:,} for {v + 1} of the {len(names)} bits"
                cause = f"they are past the limit of {MAX_LITERALS:,} literals, {size}"
                raise TooManyElements(cause, "Use fewer bits, or ask only for OPT and OPT_1.")
            for term in terms:
                checkpoint()
                element = f"{name}:" + ("&".join([words[u][b] for u, b in term]) or "1")
                for u, b in (*term, (v, False), (v, True)):
                    covers[u][not b].append(element)
    return covers
