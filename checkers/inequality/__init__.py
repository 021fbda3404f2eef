"""Inequalities such as `opt(1) <= 5/4 * opt`: what they use, and whether they hold. None is executed."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

from adaptgap.checkers.inequality import user_quantities
from adaptgap.checkers.inequality.parser import QUANTITIES, RESERVED, Expression, read
from adaptgap.checkers.inequality.reals import (
    ARITHMETIC,
    Real,
    TooHard,
    Undefined,
    apply,
    lower_bound,
    sign,
    whole_number,
)
from adaptgap.runtime.defined import Definition
from adaptgap.runtime.errors import InputError, located, quoted
from adaptgap.runtime.lazy import lazy
from adaptgap.runtime.numbers import text
from adaptgap.theory import algorithms
from adaptgap.theory.model.evaluation import evaluate
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.model.objectives import objective_of
from adaptgap.theory.solvers.solve import solve

if TYPE_CHECKING:
    from adaptgap.theory.lp import relaxation
else:
    relaxation = lazy("adaptgap.theory.lp.relaxation")

Number = TypeVar("Number", Fraction, float)

MODELS = {"opt": "threshold", "opt_stopping": "stopping", "opt_batch": "batch"}
OBJECTIVES = ("opt_worst", "opt_moment", "value")
MAX_ITEMS_RESOLVED = 8  # A witness this small is solved again by the reference tier,
MAX_OUTCOMES_RESOLVED = 60  # unless its items have more outcomes than this in all.
_SIGNS = {"<=": (-1, 0), "<": (-1,), ">=": (0, 1), ">": (1,), "==": (0,)}


class Quantity(NamedTuple):
    """A number read off an instance: `Quantity("opt")`, `Quantity("opt", 2)`, `Quantity("lp", 2)`.

    The argument is the rounds (an int) or the factor (a Fraction). Where it depends on m or Q, as in
    `opt(m - 1)`, it is a Node, and `on(x)` works it out. For a name of the user's, it is their Definition,
    and `mine(2, m)` has its `parameters` besides. The other objectives, like `value(4, 1)`, have only those.
    """

    name: str
    argument: Any = None
    parameters: tuple["Side", ...] = ()

    def __str__(self) -> str:
        if self.parameters:
            return str(Expression(self.name, self.parameters))
        if isinstance(self.argument, Definition | None) or self == Quantity("lp", 2):
            return self.name
        argument = self.argument if isinstance(self.argument, Expression) else text(self.argument)
        return f"{self.name}({argument})"

    def on(self, x: Instance) -> "Quantity":
        if self.parameters:
            numbers = tuple(value_of(each, lambda size: size.value(x), apply) for each in self.parameters)
            if not all(isinstance(number, Fraction) for number in numbers):
                raise Undefined(f"a parameter of {self.name} is not a rational number")
            return self._replace(parameters=numbers)
        if not isinstance(self.argument, Expression):
            return self
        return _quantity(self.name, value_of(self.argument, lambda size: size.value(x), apply))

    def value(self, x: Instance, *, confirm: bool = False) -> Fraction:
        """The exact value. With `confirm`, an optimum is checked against the cost of its policy."""
        name, argument, parameters = self.on(x)
        if isinstance(argument, Definition):
            return user_quantities.value(name, argument, parameters, x, confirm)
        if name in OBJECTIVES:
            return _other_optimum(x, *_terms(name, parameters), confirm)
        if name in ("m", "Q"):
            return Fraction(len(x.items)) if name == "m" else x.Q
        if name == "lp":
            value = relaxation.lp(x, factor=argument).value
            if value is None:
                raise Undefined("the LP is infeasible")
            return value
        if name in MODELS:
            outcomes = sum(len(item.outcomes) for item in x.items)
            small = len(x.items) <= MAX_ITEMS_RESOLVED and outcomes <= MAX_OUTCOMES_RESOLVED
            engine = "reference" if confirm and small else "auto"
            found: Any = solve(x, argument, model=MODELS[name], engine=engine)
        else:
            found = algorithms.greedy(x, ties="best" if name == "greedy_best" else "worst")
        if confirm and evaluate(x, found.policy) != found.cost:
            raise RuntimeError(f"{self} is not the cost of its own policy: this is a bug in adaptgap")
        return found.cost


Side = Fraction | Quantity | Expression


class Comparison(NamedTuple):
    holds: bool
    ratio: Fraction | None  # Left over right.
    tightness: Fraction
    rounded: bool  # Whether the ratio is irrational, and so was rounded down.


@dataclass(frozen=True)
class Inequality:
    """`left relation right`."""

    text: str
    left: Side
    relation: str  # "<=", "<", ">=", ">" or "==".
    right: Side

    @cached_property
    def quantities(self) -> tuple[Quantity, ...]:
        """Those that it uses, each once, from left to right."""
        return tuple(dict.fromkeys([*_leaves(self.left), *_leaves(self.right)]))

    def allows(self, order: int) -> bool:
        """Whether it holds when left − right has this sign."""
        return order in _SIGNS[self.relation]

    def decide(self, values: Mapping[Quantity, Fraction]) -> Comparison:
        """Raises Undefined or TooHard."""
        left, right = (
            value_of(side, lambda q: Fraction(values[q]), apply) for side in (self.left, self.right)
        )
        return compared(left, self.relation, right)

    def sides(self, values: Mapping[Quantity, float]) -> tuple[float, float]:
        """Both sides in floats, to guide a search. They are nan where the inequality has no value."""
        try:
            left, right = (value_of(s, values.__getitem__, _in_floats) for s in (self.left, self.right))
            return float(left), float(right)
        except (ArithmeticError, ValueError):
            return math.nan, math.nan

    def tightness(self, values: Mapping[Quantity, float]) -> float:
        """The tightness in floats: what a search should raise past 1. It is −inf where there is no value."""
        result = tightness(*self.sides(values), self.relation)
        return result if math.isfinite(result) else -math.inf


def parse(given: str) -> Inequality:
    """Read an inequality. Raises InputError for any text that is not one, and does so quickly.

    >>> [str(quantity) for quantity in parse("opt(1) <= 5/4 * opt").quantities]
    ['opt(1)', 'opt']
    """
    with located(f"inequality {quoted(given)}"):
        left, relation, right = read(given, user_quantities.names)
        try:
            return Inequality(" ".join(given.split()), _bound(left), relation, _bound(right))
        except (Undefined, TooHard) as error:
            raise InputError(str(error), "Correct that part.") from None


def compared(left: Real, relation: str, right: Real) -> Comparison:
    """The exact comparison of two numbers. Raises TooHard."""
    if isinstance(left, Fraction) and isinstance(right, Fraction):
        order = -1 if left < right else int(left != right)
        quotient: Real | None = left / right if right else None
    else:
        order = sign(apply("-", left, right))
        quotient = None if sign(right) == 0 else apply("/", left, right) if order else Fraction(1)
    ratio = None if quotient is None else lower_bound(quotient)
    if order == 0:
        tight = Fraction(1)
    elif ratio is not None and relation in ("<=", "<") and sign(right) > 0:
        tight = ratio
    else:
        tight = tightness(lower_bound(left), lower_bound(right), relation)
    return Comparison(order in _SIGNS[relation], ratio, tight, ratio is not quotient)


def tightness(left: Number, right: Number, relation: str) -> Number:
    """How near a comparison is to false: the side said to be smaller over the other, if that is positive."""
    small, large = (right, left) if relation in (">=", ">") else (left, right)
    excess = abs(small - large) if relation == "==" else small - large
    return 1 + excess / (abs(large) or 1)


def _bound(node: Side) -> Side:
    """The syntax with its names made Quantities, and its rational constants worked out."""
    if not isinstance(node, Expression):
        return node
    parts = tuple(map(_bound, node.parts))
    if node.operation not in RESERVED and (own := user_quantities.named(node.operation)):
        user_quantities.require_parameters(own, len(parts))
        _sizes_in(Expression(node.operation, parts))
        return Quantity(node.operation, own, parts)
    if node.operation not in QUANTITIES:
        node = Expression(node.operation, parts)
        if any(_leaves(node)):
            if node.operation == "/" and parts[1] == 0:
                raise Undefined("it divides by zero")
            return node
        value = value_of(node, _no_quantity, apply)
        return value if isinstance(value, Fraction) else node
    if node.operation in OBJECTIVES:
        if not _sizes_in(Expression(node.operation, parts)):
            _terms(node.operation, parts)  # Bad numbers are refused at once.
        return Quantity(node.operation, None, parts)
    if not parts:
        return Quantity("lp", Fraction(2)) if node.operation == "lp" else Quantity(node.operation)
    if _sizes_in(Expression(node.operation, parts)):
        return Quantity(node.operation, Expression("", parts))
    return _quantity(node.operation, value_of(parts[0], _no_quantity, apply))


def _sizes_in(call: Expression) -> set[Quantity]:
    used = set(_leaves(call))
    if not used <= {Quantity("m"), Quantity("Q")}:
        raise Undefined(f"the argument of {call.operation} may use only numbers, m and Q")
    return used


def _no_quantity(quantity: Quantity) -> Fraction:
    raise KeyError(quantity)


def _quantity(name: str, argument: Real) -> Quantity:
    if name == "lp":
        if not isinstance(argument, Fraction) or argument < 0:
            raise Undefined("the factor of lp is not a rational number from 0 on")
        return Quantity(name, argument)
    rounds = whole_number(argument)
    if rounds is None or rounds < 1:
        raise Undefined(f"the rounds of {name} are not a whole number from 1 on")
    return Quantity(name, rounds)


def _terms(name: str, parameters: Sequence[Side]) -> tuple[int | None, dict[str, Any]]:
    """The rounds and the objective that one of OBJECTIVES stands for, as `solve` takes them."""
    numbers = [number for number in parameters if isinstance(number, Fraction)]
    if len(numbers) < len(parameters):
        raise Undefined(f"a parameter of {name} is not a rational number")
    terms: dict[str, Any] = {"objective": "worst-case"}
    if name == "opt_moment":
        terms = {"objective": f"moment:{text(numbers.pop(0))}"}
    elif name == "value":
        terms = {"budget": numbers.pop(0)}
    try:
        objective_of(**terms)
    except InputError as error:
        raise Undefined(f"in {name}, {error.cause}") from None
    return _quantity(name, numbers[0]).argument if numbers else None, terms


def _other_optimum(x: Instance, rounds: int | None, terms: dict[str, Any], confirm: bool) -> Fraction:
    found = solve(x, rounds, **terms)
    if confirm and evaluate(x, found.policy, **terms) != found.optimum:
        raise RuntimeError("an optimum is not what its own policy achieves: this is a bug in adaptgap")
    return found.optimum


def _leaves(node: Side) -> Iterator[Quantity]:
    if isinstance(node, Quantity):
        yield node
    elif isinstance(node, Expression):
        for part in node.parts:
            yield from _leaves(part)


def value_of(node: Side, look_up: Callable[[Quantity], object], operate: Callable[..., object]) -> Any:
    """The value in the arithmetic of `operate`: exact numbers, intervals or floats."""
    if not isinstance(node, Expression):
        return look_up(node) if isinstance(node, Quantity) else node
    parts = [value_of(part, look_up, operate) for part in node.parts]
    return operate(node.operation, *parts) if node.operation else parts[0]


def _float_harmonic(n: float) -> float:
    if n < 50:
        return sum(1 / k for k in range(1, round(n) + 1))
    return math.log(n) + 0.5772156649015329 + 1 / (2 * n) - 1 / (12 * n * n)


_FLOATS: dict[str, Callable[..., float]] = {
    **ARITHMETIC,
    "^": math.pow,
    "ln": math.log,
    "exp": math.exp,
    "e": lambda: math.e,
    "sqrt": math.sqrt,
    "H": _float_harmonic,
    "min": min,
    "max": max,
}


def _in_floats(operation: str, *parts: float | Fraction) -> float:
    return _FLOATS[operation](*map(float, parts))
