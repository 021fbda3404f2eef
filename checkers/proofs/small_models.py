"""A search for a small model of formulas with sums, expectations and "for all".

On a ground set of a known size each of those can be written out, with unknown numbers and truth values. An
item has two outcomes, and a law has a few values. So the search can find a model, and can never show that
there is none. A model is evaluated again by the kernel's `semantics`, in exact arithmetic.
"""

import functools
import itertools
import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from adaptgap.checkers.proofs import cover
from adaptgap.checkers.proofs.derived import COMPARISONS, conjuncts, expanded, ordered
from adaptgap.checkers.proofs.finite_values import (
    FALSE,
    ONE,
    TRUE,
    ZERO,
    FiniteFunction,
    FiniteLaw,
    Reader,
    Symbolic,
    choice,
    folded,
)
from adaptgap.checkers.proofs.ground_sets import named
from adaptgap.checkers.proofs.kernel.semantics import Model, value_of
from adaptgap.checkers.proofs.kernel.syntax import (
    ELEMENT,
    REAL,
    SET,
    TRUTH,
    VECTOR,
    WHOLE,
    Node,
    Sort,
    constant,
    every_node,
    functions,
    make,
    subterms,
    variable,
    widened,
)
from adaptgap.checkers.proofs.notation import variables_in
from adaptgap.checkers.proofs.set_functions import functions_in, subsets
from adaptgap.checkers.proofs.smt import satisfy
from adaptgap.runtime.errors import listed
from adaptgap.runtime.limits import checkpoint
from adaptgap.runtime.numbers import text

INTEGERS = range(-1, 6)  # What "for all" and a sum over a range are written out on.
_MOST_SHOWN = 40
_MAX_TERMS = 60_000
_EFFORT = 500_000  # For each size. A true lemma whose proof is still wrong should not wait long.


class ModelSize(NamedTuple):
    elements: int
    uniform: bool = True  # Whether a law's values are equally likely, which keeps the formulas linear.


TINY = (ModelSize(1), ModelSize(2))
SMALL = (
    *TINY,
    ModelSize(3),
    ModelSize(1, False),
    ModelSize(2, False),
    ModelSize(3, False),
    ModelSize(4),
    ModelSize(6),
    ModelSize(12),
)


class SmallModel(NamedTuple):
    values: dict[str, Fraction]
    sets: dict[str, tuple[int, ...]]
    notes: list[str]  # How to read them.
    unchecked: list[str]  # What the formulas say that was not written out. With none, the model is exact.
    undefined: list[str]  # What it does that has no value on paper, such as dividing by 0.

    @property
    def exact(self) -> bool:
        return not (self.unchecked or self.undefined)

    @property
    def reservation(self) -> str:
        return f"The search could not check {' or '.join(self.unchecked)}." * bool(self.unchecked)

    def __str__(self) -> str:
        return " ".join([f"{listing(self.values, self.sets)}.", *self.notes, self.reservation]).strip()


def listing(values: Mapping[str, Fraction], sets: Mapping[str, tuple[int, ...]]) -> str:
    found = [f"{name} = {{{','.join(map(str, members))}}}" for name, members in sets.items()]
    return listed([*found, *(f"{name} = {text(value)}" for name, value in values.items())], _MOST_SHOWN)


class _TooLong(Exception):
    pass


def search(
    formulas: Sequence[Node], seconds: float, sizes: Iterable[ModelSize] = SMALL, any_integers: bool = False
) -> SmallModel | None:
    """A model of the formulas and of their functions' axioms. One with no reservation is preferred.

    With `any_integers`, one will do in which a range or an exponent is too large to be written out.
    """
    axioms = [axiom.node for f in functions_in(formulas) for axiom in f.axioms()]
    formulas = [expanded(formula) for formula in (*axioms, *formulas)]
    sorts = {node.sort for node in every_node(formulas)}
    has_law = any(sort.name == "law" for sort in sorts)
    most = (
        4 if sorts & {VECTOR, functions(SET, TRUTH), functions(SET, REAL)} else math.inf
    )  # 2^n values each.
    fallback = None
    for size in (size for size in sizes if size.elements <= most and (size.uniform or has_law)):
        try:
            written = _WrittenOut(formulas, size, seconds)
        except _TooLong:
            continue
        if found := written.model(within_limits=True, defined=True):
            return found
        if fallback is None and written.defined:
            fallback = written.model(within_limits=True, defined=False)
        if fallback is None and any_integers and written.limits:
            fallback = written.model(within_limits=False, defined=False)
    return fallback


class _WrittenOut:
    def __init__(self, formulas: Sequence[Node], size: ModelSize, seconds: float) -> None:
        self.formulas, self.size, self.seconds = formulas, size, seconds
        self.ground = range(size.elements)
        self.conditions: list[Node] = []  # That define the unknowns.
        self.limits: list[Node] = []  # That keep integers where they were written out.
        self.defined: dict[Node, str] = {}  # That give each term a value on paper.
        self.unchecked: dict[str, None] = {}
        self.terms = itertools.count()
        self.independent = {node.parts[0] for node in subterms(formulas) if node.operator == "independent"}
        self.variables = {x: self.variable(x) for x in variables_in(formulas)}
        self.covered = self.unknown(functions(ELEMENT, functions(TRUTH, SET)))  # By an item, at an outcome.
        self.others: dict[object, FiniteFunction] = {}
        self.value = functools.cache(self._value)
        self.question = [self.value(formula, ()) for formula in formulas]

    def variable(self, x: Node) -> Symbolic:
        if x not in self.independent:
            return self.unknown(x.sort)
        coins = [self.probabilities(2) for _ in self.ground]
        chances = (folded("*", *each) for each in itertools.product(*coins))
        return FiniteLaw(list(zip(self.members(VECTOR), chances, strict=True)))

    def unknown(self, sort: Sort) -> Symbolic:
        if sort in (REAL, WHOLE, TRUTH):
            return variable("unknown", sort)
        if sort.name == "function":
            return self.table(sort.parts[1])
        if sort.name == "law":
            chances = self.probabilities(max(2, self.size.elements))
            return FiniteLaw([(self.unknown(sort.parts[0]), p) for p in chances])
        bits = tuple(variable("member", TRUTH) for _ in self.ground)
        if sort == ELEMENT:
            self.conditions.append(make("=", make("+", *(choice(b, ONE, ZERO) for b in bits)), ONE))
        return bits

    def table(self, result: Sort) -> FiniteFunction:
        return FiniteFunction(functools.partial(self.unknown, result), self.equal)

    def probabilities(self, count: int) -> list[Node]:
        if self.size.uniform:
            return [constant(Fraction(1, count))] * count
        chances = [variable("probability", REAL) for _ in range(count)]
        self.conditions += [make("=", make("+", *chances), ONE), *(make(">", p, ZERO) for p in chances)]
        return chances

    def members(self, sort: Sort) -> Iterable[Symbolic]:
        if sort == ELEMENT:
            return [tuple(constant(e == other) for other in self.ground) for e in self.ground]
        if sort in (TRUTH, WHOLE):
            return map(constant, INTEGERS if sort == WHOLE else (False, True))
        return itertools.product((FALSE, TRUE), repeat=self.size.elements)

    def equal(self, a: Symbolic, b: Symbolic) -> Node:
        if a is b:
            return TRUE
        if isinstance(a, tuple):
            if any({x, y} == {TRUE, FALSE} for x, y in zip(a, b, strict=True)):
                return FALSE
            self.count_term()
            return folded("and", *map(self.equal, a, b))
        return (
            folded("=", a, b) if isinstance(a, Node) else self.left_open("an equation of laws", TRUTH, a, b)
        )

    def left_open(self, words: str, sort: Sort, *key: object) -> Symbolic:
        """Some value, for what cannot be written out."""
        self.unchecked[words] = None
        return self.others.setdefault((words, *key), self.table(sort))(TRUE)

    def count_term(self) -> None:
        checkpoint()
        if next(self.terms) > _MAX_TERMS:
            raise _TooLong

    def _value(self, node: Node, bound: tuple[Symbolic, ...]) -> Symbolic:
        self.count_term()
        values = (self.value(part, bound[: part.reach]) for part in node.parts)
        match node.operator:
            case "constant":
                return node
            case "bound":
                return bound[node.data]
            case "variable":
                return self.variables[node]
            case "λ":
                return lambda x: self.value(node.parts[0], (x, *bound)[: node.parts[0].reach])
            case "=>":
                premise = next(values)
                return TRUE if premise is FALSE else folded("or", folded("not", premise), next(values))
            case "all":
                return folded("and", *map(next(values), self.range_of(node)))
            case "sum":
                return folded("+", *map(next(values), self.members(node.parts[0].sort.parts[0])))
            case "symbol":
                return self.symbol(node, *values)
            case "independent":
                known = node.parts[0] in self.variables
                return TRUE if known else self.left_open("independence", TRUTH, *values)
        return self.operation(node.operator, list(values))

    def operation(self, operator: str, values: list[Symbolic]) -> Symbolic:
        match operator, values:
            case "=", [a, b]:
                return self.equal(a, b)
            case "if", _:
                return choice(*values)
            case "apply" | "expect", [function, argument]:
                return function(argument)
            case "empty", _:
                return (FALSE,) * self.size.elements
            case "singleton", [e]:
                return e
            case "union" | "intersection", [A, B]:
                return tuple(map(functools.partial(folded, "or" if operator == "union" else "and"), A, B))
            case "difference", [A, B]:
                return self.operation("intersection", [A, [folded("not", b) for b in B]])
            case "has", _:
                return folded("or", *self.operation("intersection", values))
            case "mix", _:
                return tuple(map(choice, *values))
            case "surely", [x]:
                return FiniteLaw([(x, ONE)])
            case "draw", [law, then]:
                return lambda h: law(lambda x: then(x)(h))
            case "given", [law, event]:
                return functools.partial(self.conditional_mean, law, event)
            case "series" | "power" | "inverse", _:
                return getattr(self, operator)(*values)
        return folded(operator, *values)

    def range_of(self, universal: Node) -> Iterable[Symbolic]:
        sort = universal.parts[0].sort.parts[0]
        if sort not in (REAL, WHOLE) and not sort.parts:
            return self.members(sort)
        if sort == WHOLE and (bounds := _bounds(universal)):
            self.limit(*(self.value(bound, ()) for bound in bounds))
            return self.members(sort)
        self.unchecked[f"'for all' over every {'integer' if sort == WHOLE else sort.name}"] = None
        free = [self.value(node, ()) for node in subterms(self.formulas) if _may_stand_for(node, sort)]
        if sort.parts:
            return free
        near = [folded("+", x, constant(step)) for x in free[:8] for step in (-1, 0, 1)]
        return list(dict.fromkeys([*self.members(WHOLE), *near]))

    def limit(self, low: Node, high: Node) -> None:
        self.limits += [
            folded(">=", low, constant(INTEGERS[0])),
            folded("<=", high, constant(INTEGERS[-1])),
        ]

    def series(self, start: Node, stop: Node, h: Callable[[Node], Node]) -> Node:
        self.limit(start, folded("-", stop, ONE))
        inside = {k: folded("and", folded("<=", start, k), folded("<", k, stop)) for k in self.members(WHOLE)}
        total = folded("+", *(choice(test, h(k), ZERO) for k, test in inside.items() if test is not FALSE))
        return choice(folded("and", *self.limits[-2:]), total, self.unknown(REAL))

    def power(self, base: Node, exponent: Node) -> Node:
        if exponent.operator == "constant" and exponent.data >= 0:
            return folded("*", *[base] * int(exponent.data))
        self.limits.append(folded("and", folded(">=", exponent, ZERO), folded("<=", exponent, constant(6))))
        value = self.others.setdefault("power", self.table(REAL))((base, exponent))
        for n in range(7):
            value = choice(folded("=", exponent, constant(n)), folded("*", *[base] * n), value)
        return value

    def inverse(self, a: Node) -> Node:
        zero = folded("=", a, ZERO)
        self.defined[folded("not", zero)] = "divides by 0"
        if a.operator == "constant":
            return folded("inverse", a)
        b = self.unknown(REAL)
        self.conditions.append(choice(zero, make("=", b, ZERO), make("=", make("*", a, b), ONE)))
        return b

    def conditional_mean(self, law: Symbolic, event: Symbolic, h: Callable[[Symbolic], Node]) -> Node:
        mean = self.unknown(REAL)
        excess = law(lambda x: choice(event(x), make("-", h(x), mean), ZERO))
        possible = folded(">", law(lambda x: choice(event(x), ONE, ZERO)), ZERO)
        self.defined[possible] = "conditions on an impossible event"
        self.conditions.append(choice(possible, make("=", excess, ZERO), make("=", mean, law(h))))
        return mean

    def symbol(self, node: Node, *arguments: Symbolic) -> Symbolic:
        if node.data is not cover.realized.symbol:
            self.unchecked[f"the specification of {node.data.name}"] = None
            functions_given = tuple(a for a in arguments if callable(a))
            table = self.others.setdefault((node.data, functions_given), self.table(node.sort))
            return table(tuple(a for a in arguments if not callable(a)))
        union = nothing = self.operation("empty", [])
        for item, outcome, taken in zip(self.members(ELEMENT), *arguments, strict=True):
            covers = choice(outcome, self.covered(item)(TRUE), self.covered(item)(FALSE))
            union = self.operation("union", [union, choice(taken, covers, nothing)])
        return union

    def model(self, within_limits: bool, defined: bool) -> SmallModel | None:
        question = [
            *self.question,
            *self.conditions,
            *self.limits * within_limits,
            *[*self.defined] * defined,
        ]
        reply = satisfy(question, self.seconds, _EFFORT) if FALSE not in question else None
        if reply is None or reply.answer != "sat":
            return None
        reader = Reader(defaultdict(Fraction, reply.model))
        unchecked = [*self.unchecked, *["integers beyond the smallest"] * (not reader.holds(*self.limits))]
        if not unchecked and not self.confirms(reader):
            return None
        for x, value in self.variables.items():
            reader.report(x.data.name, value, x.sort)
        for item, outcomes in self.covered.entries.items():
            for outcome, covers in outcomes.entries.items():
                name = f"outcome {int(outcome.data)} of item {reader.value(item, ELEMENT) + 1}"
                reader.report(name, covers, SET)
        undefined = list(
            dict.fromkeys(words for test, words in self.defined.items() if not reader.holds(test))
        )
        ground = [("ground set", tuple(e + 1 for e in self.ground))] * bool(reader.sets)
        sets = named([*ground, *reader.sets])
        return SmallModel(named(reader.numbers), sets, list(reader.notes), unchecked, undefined)

    def confirms(self, reader: Reader) -> bool:
        covered = reader.value(self.covered, functions(ELEMENT, functions(TRUTH, SET)))
        vectors = itertools.product((0, 1), repeat=self.size.elements)
        model: Model = {
            **{x.data: reader.value(value, x.sort) for x, value in self.variables.items()},
            ELEMENT: self.ground,
            SET: subsets(self.ground),
            VECTOR: list(vectors),
            WHOLE: INTEGERS,
            TRUTH: (False, True),
            cover.realized.symbol: lambda X, A: frozenset().union(*(covered(i)(X[i]) for i in A)),
        }
        return all(value_of(formula, model) for formula in self.formulas)


def _bounds(universal: Node) -> tuple[Node, Node] | None:
    """The two limits that the premise of a "for all" sets on its integer, if it has both."""
    body, place = universal.parts[0].parts[0], 0
    while body.operator == "all":
        body, place = body.parts[0].parts[0], place + 1
    premises = conjuncts(body.parts[:1] if body.operator == "=>" else [])
    pairs = [pair for each in premises if each.operator in COMPARISONS for pair in ordered(each)]
    lows = [a for a, b in pairs if not a.reach and (b.operator, b.data) == ("bound", place)]
    highs = [b for a, b in pairs if not b.reach and (a.operator, a.data) == ("bound", place)]
    return (lows[0], highs[0]) if lows and highs else None


def _may_stand_for(node: Node, sort: Sort) -> bool:
    return node.sort == sort or (sort == REAL == widened(node.sort))
