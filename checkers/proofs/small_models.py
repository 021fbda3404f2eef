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
from adaptgap.checkers.proofs.ground_sets import named
from adaptgap.checkers.proofs.kernel.semantics import Model, Value, value_of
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
_TRUE, _FALSE, _ZERO, _ONE = (constant(value) for value in (True, False, 0, 1))


class Size(NamedTuple):
    elements: int
    uniform: bool = True  # Whether a law's values are equally likely, which keeps the formulas linear.


TINY = (Size(1), Size(2))
SMALL = (*TINY, Size(3), Size(1, False), Size(2, False), Size(3, False), Size(4), Size(6), Size(12))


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
    formulas: Sequence[Node], seconds: float, sizes: Iterable[Size] = SMALL, any_integers: bool = False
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


Symbolic = Value
"""A number or a truth value is a node. A set, an element or a vector is a tuple of truth values, one for each
element. A function is a callable. So is a law: it takes a function to its expectation."""


def _folded(operator: str, *parts: Node) -> Node:
    """The operator on these parts, with what is constant worked out."""
    if operator in ("and", "or", "+", "*"):
        unit = {"and": _TRUE, "or": _FALSE, "+": _ZERO, "*": _ONE}[operator]
        absorbing = {"and": _FALSE, "or": _TRUE, "*": _ZERO}.get(operator)
        parts = tuple(part for part in parts if part is not unit)
        if absorbing in parts or len(parts) == 1:
            return absorbing if absorbing in parts else parts[0]
    node = make(operator, *parts)
    return constant(value_of(node, {})) if all(part.operator == "constant" for part in parts) else node


def _choice(condition: Node, yes: Symbolic, no: Symbolic) -> Symbolic:
    if condition.operator == "constant" or yes is no:
        return no if condition is _FALSE else yes
    if isinstance(yes, tuple):
        return tuple(_choice(condition, a, b) for a, b in zip(yes, no, strict=True))
    if isinstance(yes, Node):
        return make("if", condition, yes, no)
    return lambda x: _choice(condition, yes(x), no(x))


class _Table:
    """An unknown function. Its value is that of the first of its arguments so far that equals the new one."""

    def __init__(self, world: "_WrittenOut", result: Sort) -> None:
        self.world, self.result = world, result
        self.entries: dict[Symbolic, Symbolic] = {}

    def __call__(self, argument: Symbolic) -> Symbolic:
        if argument not in self.entries:
            self.entries[argument] = self.world.unknown(self.result)
        value = self.entries[argument]
        for earlier in reversed(list(itertools.takewhile(lambda a: a != argument, self.entries))):
            value = _choice(self.world.equal(argument, earlier), self.entries[earlier], value)
        return value


class _Law:
    def __init__(self, cases: list[tuple[Symbolic, Node]]) -> None:
        self.cases = cases  # Each value, with its probability.

    def __call__(self, h: Callable[[Symbolic], Node]) -> Node:
        return _folded("+", *(_folded("*", p, h(x)) for x, p in self.cases))


class _WrittenOut:
    def __init__(self, formulas: Sequence[Node], size: Size, seconds: float) -> None:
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
        self.others: dict[object, _Table] = {}
        self.value = functools.cache(self._value)
        self.question = [self.value(formula, ()) for formula in formulas]

    def variable(self, x: Node) -> Symbolic:
        if x not in self.independent:
            return self.unknown(x.sort)
        coins = [self.probabilities(2) for _ in self.ground]
        chances = (_folded("*", *each) for each in itertools.product(*coins))
        return _Law(list(zip(self.members(VECTOR), chances, strict=True)))

    def unknown(self, sort: Sort) -> Symbolic:
        if sort in (REAL, WHOLE, TRUTH):
            return variable("unknown", sort)
        if sort.name == "function":
            return _Table(self, sort.parts[1])
        if sort.name == "law":
            chances = self.probabilities(max(2, self.size.elements))
            return _Law([(self.unknown(sort.parts[0]), p) for p in chances])
        bits = tuple(variable("member", TRUTH) for _ in self.ground)
        if sort == ELEMENT:
            self.conditions.append(make("=", make("+", *(_choice(b, _ONE, _ZERO) for b in bits)), _ONE))
        return bits

    def probabilities(self, count: int) -> list[Node]:
        if self.size.uniform:
            return [constant(Fraction(1, count))] * count
        chances = [variable("probability", REAL) for _ in range(count)]
        self.conditions += [make("=", make("+", *chances), _ONE), *(make(">", p, _ZERO) for p in chances)]
        return chances

    def members(self, sort: Sort) -> Iterable[Symbolic]:
        if sort == ELEMENT:
            return [tuple(constant(e == other) for other in self.ground) for e in self.ground]
        if sort in (TRUTH, WHOLE):
            return map(constant, INTEGERS if sort == WHOLE else (False, True))
        return itertools.product((_FALSE, _TRUE), repeat=self.size.elements)

    def equal(self, a: Symbolic, b: Symbolic) -> Node:
        if a is b:
            return _TRUE
        if isinstance(a, tuple):
            if any({x, y} == {_TRUE, _FALSE} for x, y in zip(a, b, strict=True)):
                return _FALSE
            self.count_term()
            return _folded("and", *map(self.equal, a, b))
        return (
            _folded("=", a, b) if isinstance(a, Node) else self.left_open("an equation of laws", TRUTH, a, b)
        )

    def left_open(self, words: str, sort: Sort, *key: object) -> Symbolic:
        """Some value, for what cannot be written out."""
        self.unchecked[words] = None
        return self.others.setdefault((words, *key), _Table(self, sort))(_TRUE)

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
                return _TRUE if premise is _FALSE else _folded("or", _folded("not", premise), next(values))
            case "all":
                return _folded("and", *map(next(values), self.range_of(node)))
            case "sum":
                return _folded("+", *map(next(values), self.members(node.parts[0].sort.parts[0])))
            case "symbol":
                return self.symbol(node, *values)
            case "independent":
                known = node.parts[0] in self.variables
                return _TRUE if known else self.left_open("independence", TRUTH, *values)
        return self.operation(node.operator, list(values))

    def operation(self, operator: str, values: list[Symbolic]) -> Symbolic:
        match operator, values:
            case "=", [a, b]:
                return self.equal(a, b)
            case "if", _:
                return _choice(*values)
            case "apply" | "expect", [function, argument]:
                return function(argument)
            case "empty", _:
                return (_FALSE,) * self.size.elements
            case "singleton", [e]:
                return e
            case "union" | "intersection", [A, B]:
                return tuple(map(functools.partial(_folded, "or" if operator == "union" else "and"), A, B))
            case "difference", [A, B]:
                return self.operation("intersection", [A, [_folded("not", b) for b in B]])
            case "has", _:
                return _folded("or", *self.operation("intersection", values))
            case "mix", _:
                return tuple(map(_choice, *values))
            case "surely", [x]:
                return _Law([(x, _ONE)])
            case "draw", [law, then]:
                return lambda h: law(lambda x: then(x)(h))
            case "given", [law, event]:
                return functools.partial(self.conditional_mean, law, event)
            case "series" | "power" | "inverse", _:
                return getattr(self, operator)(*values)
        return _folded(operator, *values)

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
        near = [_folded("+", x, constant(step)) for x in free[:8] for step in (-1, 0, 1)]
        return list(dict.fromkeys([*self.members(WHOLE), *near]))

    def limit(self, low: Node, high: Node) -> None:
        self.limits += [
            _folded(">=", low, constant(INTEGERS[0])),
            _folded("<=", high, constant(INTEGERS[-1])),
        ]

    def series(self, start: Node, stop: Node, h: Callable[[Node], Node]) -> Node:
        self.limit(start, _folded("-", stop, _ONE))
        inside = {
            k: _folded("and", _folded("<=", start, k), _folded("<", k, stop)) for k in self.members(WHOLE)
        }
        total = _folded(
            "+", *(_choice(test, h(k), _ZERO) for k, test in inside.items() if test is not _FALSE)
        )
        return _choice(_folded("and", *self.limits[-2:]), total, self.unknown(REAL))

    def power(self, base: Node, exponent: Node) -> Node:
        if exponent.operator == "constant" and exponent.data >= 0:
            return _folded("*", *[base] * int(exponent.data))
        self.limits.append(
            _folded("and", _folded(">=", exponent, _ZERO), _folded("<=", exponent, constant(6)))
        )
        value = self.others.setdefault("power", _Table(self, REAL))((base, exponent))
        for n in range(7):
            value = _choice(_folded("=", exponent, constant(n)), _folded("*", *[base] * n), value)
        return value

    def inverse(self, a: Node) -> Node:
        zero = _folded("=", a, _ZERO)
        self.defined[_folded("not", zero)] = "divides by 0"
        if a.operator == "constant":
            return _folded("inverse", a)
        b = self.unknown(REAL)
        self.conditions.append(_choice(zero, make("=", b, _ZERO), make("=", make("*", a, b), _ONE)))
        return b

    def conditional_mean(self, law: Symbolic, event: Symbolic, h: Callable[[Symbolic], Node]) -> Node:
        mean = self.unknown(REAL)
        excess = law(lambda x: _choice(event(x), make("-", h(x), mean), _ZERO))
        possible = _folded(">", law(lambda x: _choice(event(x), _ONE, _ZERO)), _ZERO)
        self.defined[possible] = "conditions on an impossible event"
        self.conditions.append(_choice(possible, make("=", excess, _ZERO), make("=", mean, law(h))))
        return mean

    def symbol(self, node: Node, *arguments: Symbolic) -> Symbolic:
        if node.data is not cover.realized.symbol:
            self.unchecked[f"the specification of {node.data.name}"] = None
            functions_given = tuple(a for a in arguments if callable(a))
            table = self.others.setdefault((node.data, functions_given), _Table(self, node.sort))
            return table(tuple(a for a in arguments if not callable(a)))
        union = nothing = self.operation("empty", [])
        for item, outcome, taken in zip(self.members(ELEMENT), *arguments, strict=True):
            covers = _choice(outcome, self.covered(item)(_TRUE), self.covered(item)(_FALSE))
            union = self.operation("union", [union, _choice(taken, covers, nothing)])
        return union

    def model(self, within_limits: bool, defined: bool) -> SmallModel | None:
        question = [
            *self.question,
            *self.conditions,
            *self.limits * within_limits,
            *[*self.defined] * defined,
        ]
        reply = satisfy(question, self.seconds, _EFFORT) if _FALSE not in question else None
        if reply is None or reply.answer != "sat":
            return None
        reader = _Reader(defaultdict(Fraction, reply.model))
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

    def confirms(self, reader: "_Reader") -> bool:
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


class _Reader:
    """Symbolic values under z3's model: as `semantics` takes them, and as names and values for a reader."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.numbers: list[tuple[str, Fraction]] = []
        self.sets: list[tuple[str, tuple[int, ...]]] = []
        self.notes: dict[str, None] = {}

    def holds(self, *formulas: Node) -> bool:
        return all(value_of(formula, self.model) for formula in formulas)

    def value(self, x: Symbolic, sort: Sort) -> Value:
        if isinstance(x, _Table):
            table = self.table(x, sort)
            return lambda argument: self.value(table[argument], sort.parts[1])
        if isinstance(x, _Law):
            law: dict[Value, Fraction] = defaultdict(Fraction)
            for case, p in x.cases:
                law[self.value(case, sort.parts[0])] += value_of(p, self.model)
            return dict(law)
        if isinstance(x, Node):
            return value_of(x, self.model)
        bits = tuple(int(self.holds(bit)) for bit in x)
        members = frozenset(itertools.compress(itertools.count(), bits))
        return members if sort == SET else min(members) if sort == ELEMENT else bits

    def table(self, function: _Table, sort: Sort) -> dict[Value, Symbolic]:
        """Of entries whose arguments have one value, the first counts."""
        table: dict[Value, Symbolic] = {}
        for argument, result in function.entries.items():
            table.setdefault(self.value(argument, sort.parts[0]), result)
        return table

    def report(self, name: str, x: Symbolic, sort: Sort) -> None:
        if isinstance(x, _Table):
            for argument, result in self.table(x, sort).items():
                self.report(f"{name}({_label(argument, sort.parts[0])})", result, sort.parts[1])
        elif isinstance(x, _Law):
            uniform = all(p.operator == "constant" for _, p in x.cases)
            chance = "equal chance" if uniform else "the chance Pr"
            self.notes[f"A law gives each of its numbered values with {chance}."] = None
            for number, (case, p) in enumerate(x.cases, 1):
                self.report(f"{name}[{number}]", case, sort.parts[0])
                self.numbers += [(f"Pr {name}[{number}]", value_of(p, self.model))] * (not uniform)
        elif isinstance(x, Node):
            self.numbers.append((name, Fraction(value_of(x, self.model))))
        else:
            self.sets.append((name, tuple(e + 1 for e in sorted(self.value(x, SET)))))
            if sort == VECTOR:
                self.notes[
                    "A realization is shown as the set of items with outcome 1. The others have 0."
                ] = None


def _label(value: Value, sort: Sort) -> str:
    if isinstance(value, tuple):
        value = frozenset(itertools.compress(itertools.count(), value))
    if isinstance(value, frozenset):
        return f"{{{','.join(str(e + 1) for e in sorted(value))}}}"
    return text(Fraction(value) + (sort == ELEMENT))
