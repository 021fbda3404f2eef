"""What a formula means in a finite model, in exact arithmetic.

No proof runs this. It defines what the rules must be true of, and the tests hold them to it. It also
re-checks a counterexample, and evaluates each specification on the real code.

An element is an index, a set a frozenset, a vector a tuple, a function a callable, and a law a dict from
each possible value to its positive probability.
"""

import itertools
import math
import operator
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from typing import Any

from adaptgap.checkers.proofs.kernel.syntax import Node, Sort, Symbol

Value = Any  # Of the Python type that its sort has, as above.
Law = dict[Value, Fraction]
Model = Mapping[Symbol | Sort, Value]
"""The value of each variable, a callable for each other symbol, and the members of each sort."""


def drawn(law: Mapping[Value, Fraction], then: Callable[[Value], Law]) -> Law:
    """Draw x from the law, and then draw from `then(x)`."""
    result: Law = defaultdict(Fraction)
    for x, p in law.items():
        for y, q in then(x).items():
            result[y] += p * q
    return dict(result)


def _given(law: Law, event: Callable[[Value], bool]) -> Law:
    """An impossible event leaves the law as it is."""
    kept = {x: p for x, p in law.items() if event(x)} or law
    mass = sum(kept.values())
    return {x: p / mass for x, p in kept.items()}


def _independent(law: Law) -> bool:
    """Whether a law of vectors is the product of the laws of its coordinates."""
    marginals: list[Law] = [defaultdict(Fraction) for _ in next(iter(law))]
    for vector, p in law.items():
        for marginal, outcome in zip(marginals, vector, strict=True):
            marginal[outcome] += p
    product = itertools.product(*marginals)
    return all(law.get(v, 0) == math.prod(map(operator.getitem, marginals, v)) for v in product)


_MEANINGS: dict[str, Callable[..., Value]] = {
    "+": lambda *parts: sum(parts),
    "*": lambda *parts: math.prod(parts),
    "-": operator.sub,
    "floor": math.floor,
    "inverse": lambda a: 1 / Fraction(a) if a else 0,  # No rule speaks of 1/0,
    "power": lambda b, n: Fraction(b) ** int(n) if b or n >= 0 else 0,  # or of a negative power.
    "series": lambda start, stop, function: sum(map(function, range(int(start), int(stop)))),
    "<=": operator.le,
    "<": operator.lt,
    ">=": operator.ge,
    ">": operator.gt,
    "=": operator.eq,
    "not": operator.not_,
    "empty": frozenset,
    "singleton": lambda e: frozenset([e]),
    "union": operator.or_,
    "intersection": operator.and_,
    "difference": operator.sub,
    "has": operator.contains,
    "coordinate": operator.getitem,
    "mix": lambda A, inside, outside: tuple((inside if i in A else outside)[i] for i in range(len(inside))),
    "apply": lambda function, x: function(x),
    "expect": lambda law, function: sum(p * function(x) for x, p in law.items()),
    "surely": lambda x: {x: Fraction(1)},
    "draw": drawn,
    "given": _given,
    "independent": _independent,
}


def value_of(node: Node, model: Model, bound: tuple[Value, ...] = ()) -> Value:
    """The exact value. `bound` holds the values of the λs around the node, the nearest first."""
    values: Iterable[Value] = (value_of(part, model, bound) for part in node.parts)
    match node.operator:
        case "constant":
            return node.data
        case "bound":
            return bound[node.data]
        case "variable":
            return model[node.data]
        case "symbol" if node.data.body is None:
            return model[node.data](*values)
        case "symbol":
            arguments = {x.data: value for x, value in zip(node.data.parameters, values, strict=True)}
            return value_of(node.data.body, {**model, **arguments})
        case "λ":
            return lambda x: value_of(node.parts[0], model, (x, *bound))
        case "all" | "sum":
            [function] = values
            each = map(function, model[node.parts[0].sort.parts[0]])
            return all(each) if node.operator == "all" else sum(each)
        case "and":
            return all(values)
        case "or":
            return any(values)
        case "=>":
            return not value_of(node.parts[0], model, bound) or value_of(node.parts[1], model, bound)
        case "if":
            return value_of(node.parts[1 if value_of(node.parts[0], model, bound) else 2], model, bound)
    return _MEANINGS[node.operator](*values)
