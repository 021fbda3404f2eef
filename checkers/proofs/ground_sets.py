"""Whether formulas about unknown sets and set functions can hold on some ground set.

Elements that lie in the same ones of the sets that occur form a region. Merging each region into one element
keeps f monotone and submodular, and changes no value that occurs. So with few regions, one small ground set
stands for all, if each of its elements may be absent. With many, the axioms of f are taken on a few sets
only, which can show that the formulas never hold, and small ground sets are searched for a case.
"""

import functools
import itertools
import operator
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple, TypeVar

from adaptgap.checkers.proofs.automation.proposals import needed
from adaptgap.checkers.proofs.derived import conjuncts
from adaptgap.checkers.proofs.kernel.semantics import Value, value_of
from adaptgap.checkers.proofs.kernel.syntax import (
    ELEMENT,
    REAL,
    SET,
    TRUTH,
    WHOLE,
    Node,
    Sort,
    Symbol,
    rebuilt,
    subterms,
)
from adaptgap.checkers.proofs.notation import either, indicator, variables_in
from adaptgap.checkers.proofs.set_functions import AnyFunction, functions_in, subsets
from adaptgap.checkers.proofs.smt import satisfy
from adaptgap.checkers.proofs.terms import (
    EMPTY,
    Formula,
    Set,
    Term,
    every,
    implies,
    node_of,
    unknown,
    wrapped,
)
from adaptgap.runtime.errors import InputError
from adaptgap.runtime.limits import checkpoint

MAX_SETS = 12
MAX_REGIONS = 7  # Three sets have this many. f then has 128 values.
MAX_FAMILY = 80  # With more regions, the axioms are taken on about this many sets,
MAX_SEARCHED = 5  # and ground sets up to this size are searched.

Truth = Formula | bool
Membership = dict[Node, Truth]
"""For one element, whether it is in each unknown set."""
Table = Callable[[frozenset[int]], Term]
"""The values of a function, on sets of regions."""
Assignment = dict[Symbol | Sort, Value]
_Value = TypeVar("_Value")


class Case(NamedTuple):
    """`answer` is "sat" with values that were re-checked, "unsat", or words that say why it is neither."""

    answer: str
    values: Mapping[str, Fraction] = {}
    sets: Mapping[str, tuple[int, ...]] = {}


def find(formulas: Sequence[Node], seconds: float, smallest: bool = True) -> Case:
    """A case in which all the formulas hold, with the axioms of their functions."""
    first = ground_for(formulas)
    case = first.case(seconds)
    if case.answer == "unsat" or not first.unknowns or (case.answer == "sat" and not smallest):
        return case
    # Either the case is to be made smaller, or there is none yet. Disjoint sets are quick to try.
    if not first.complete and len(first.unknowns) <= MAX_REGIONS:
        apart: list[Membership] = [{x: x is own for x in first.unknowns} for own in first.unknowns]
        found = Ground(formulas, apart, complete=True).case(seconds)
        case = found if found.answer == "sat" else case
    size = len({e for members in case.sets.values() for e in members})
    for smaller in range(1, min(size, 4) if case.answer == "sat" else MAX_SEARCHED + 1):
        members = [{x: unknown("member", TRUTH) for x in first.unknowns} for _ in range(smaller)]
        found = Ground(formulas, members, complete=True).case(seconds)
        if found.answer == "sat":
            return found
    return case


def is_plain(formula: Node) -> bool:
    """Whether it speaks only of numbers, sets, elements and the values of set functions."""
    nodes = subterms([formula])
    applied = {node.parts[0] for node in nodes if node.operator == "apply"}
    functions = {f.node for f in functions_in(applied) if isinstance(f, AnyFunction)}
    return all(
        (node.sort in (REAL, WHOLE, TRUTH, SET, ELEMENT) or node in functions)
        and node.operator not in ("symbol", "power", "inverse")
        and (node.operator != "if" or node.sort in (REAL, TRUTH))
        and (node.operator != "=" or node.parts[0] not in functions)
        for node in nodes
    )


def ground_for(formulas: Sequence[Node]) -> "Ground":
    """The ground set of the regions. If the formulas cannot hold on it, they can hold on none."""
    if not all(map(is_plain, formulas)):
        cause = "a goal with a sum, an expectation or 'for all' cannot be decided in one go"
        raise InputError(cause, "Give it a proof, with symbolic.lemma.")
    regions = _regions(formulas)
    return Ground(formulas, [cells[0] for cells in regions], complete=len(regions) <= MAX_REGIONS)


def _regions(formulas: Sequence[Node]) -> list[list[Membership]]:
    """The cells of the unknowns' Venn diagram. Those that no set that occurs tells apart are one region."""
    nodes = subterms(formulas)
    unknowns = [x for x in variables_in(formulas) if x.sort in (SET, ELEMENT)]
    if len(unknowns) > MAX_SETS:
        raise InputError(f"a goal takes at most {MAX_SETS} unknown sets and elements", "Use fewer.")
    occurring = [part for n in nodes if n.sort != SET for part in n.parts if part.sort in (SET, ELEMENT)]
    occurring += [x for x in unknowns if x.sort == ELEMENT]
    stated = [f.parts for f in conjuncts(formulas) if f.operator == "=" and f.parts[0].sort == SET]
    regions: dict[tuple[Truth, ...], list[Membership]] = defaultdict(list)
    patterns = itertools.product([False, True], repeat=len(unknowns))
    for pattern in (p for p in patterns if sum(p) == 1) if _only_unions(formulas) else patterns:
        checkpoint()
        member: Membership = dict(zip(unknowns, pattern, strict=True))
        signature = tuple(_inside(term, member) for term in occurring)
        if any(signature) and all(_inside(a, member) == _inside(b, member) for a, b in stated):
            regions[signature].append(member)
    return list(regions.values())


class Use(NamedTuple):
    """Sets at which a property of f is used: two for monotonicity, or A ∩ B, A, B and A ∪ B."""

    f: AnyFunction
    sets: list[Set]


def properties_used(formulas: Sequence[Node]) -> list[Use]:
    """What z3 needs of the functions to show that the formulas cannot hold. Nothing, if they can."""
    if not functions_in(formulas) or sum(x.sort in (SET, ELEMENT) for x in variables_in(formulas)) > MAX_SETS:
        return []
    ground, apart = ground_for(formulas), not _only_unions(formulas)
    regions = [_union(_cell(member, apart) for member in cells) for cells in _regions(formulas)]
    axioms, others = ground.question[: -len(formulas)], ground.question[-len(formulas) :]
    found = []
    for place, f in itertools.product(needed(others, axioms) or (), ground.functions):
        values = [(f.node, x) for x in variables_in([axioms[place]])]
        sets = sorted((ground.arguments[value] for value in values if value in ground.arguments), key=len)
        terms = [_union(regions[e] for e in sorted(S)) for S in sets]
        found += [Use(f, terms if len(terms) > 1 else [EMPTY, *terms])] * bool(terms)
    return found


def _cell(member: Membership, apart: bool) -> Set:
    inside, outside = (
        [Set(node_of(wrapped(x), SET)) for x in member if member[x] == side] for side in (True, False)
    )
    common = functools.reduce(operator.and_, inside)
    return common - _union(outside) if apart and outside else common


def _union(sets: Iterable[Set]) -> Set:
    return functools.reduce(operator.or_, sets, EMPTY)


def _only_unions(formulas: Sequence[Node]) -> bool:
    """Whether sets occur only in unions, and those only as arguments of monotone functions.

    Then each unknown set can be taken as one element of its own: I ↦ f(the union of the sets in I) is again
    monotone, and submodular if f is.
    """
    of_sets = (n for n in subterms(formulas) if any(part.sort in (SET, ELEMENT) for part in n.parts))
    plain = all(node.operator in ("union", "singleton", "apply") for node in of_sets)
    return plain and all(f.monotone for f in functions_in(formulas))


def _inside(term: Node, member: Membership) -> Truth:
    """Whether the element is in the set. An unknown element counts as the set of it alone."""
    parts = [_inside(part, member) for part in term.parts]
    match term.operator:
        case "variable":
            return member[term]
        case "singleton":
            return parts[0]
        case "union":
            return parts[0] | parts[1]
        case "intersection":
            return parts[0] & parts[1]
        case "difference":
            return parts[0] & (parts[1] ^ True)
    return False


class Ground:
    """The formulas on a ground set whose elements may each be absent, as `question`, which has no sets.

    If it is `complete`, a function has a value on every subset, and so a model of the question is a case.
    """

    def __init__(self, formulas: Sequence[Node], members: list[Membership], complete: bool) -> None:
        self.formulas = formulas
        self.members = members
        self.complete = complete
        self.unknowns = [x for x in variables_in(formulas) if x.sort in (SET, ELEMENT)]
        self.present = [unknown("present", TRUTH) for _ in members]
        self._translated = functools.cache(self._translate)
        functions = functions_in(formulas)
        self.functions = [f for f in functions if isinstance(f, AnyFunction)]
        self.sized = [f for f in functions if not isinstance(f, AnyFunction)]
        self.tables: dict[Node, Table] = {}
        self.arguments: dict[tuple[Node, Node], frozenset[int]] = {}  # For a function and one of its values.
        axioms = [axiom for f in self.sized for axiom in f.axioms()]
        for f in self.functions:
            axioms += self._every_axiom(f) if complete else self._some_axioms(f)
        for x in self.unknowns:
            if x.sort == ELEMENT:
                count = sum(indicator(here & member[x]) for here, member in self._elements())
                axioms.append(every([count == 1]))
        self.question = [*(every([a]).node for a in axioms), *map(self._translated, formulas)]

    def _elements(self) -> Iterable[tuple[Formula, Membership]]:
        return zip(self.present, self.members, strict=True)

    def _every_axiom(self, f: AnyFunction) -> list[Formula]:
        table = self.tables[f.node] = f.on(len(self.members))
        self.arguments |= {(f.node, table(S).node): S for S in subsets(range(len(self.members)))}
        absent = [
            implies(~here, table(S | {e}) == table(S))
            for (e, here), S in itertools.product(enumerate(self.present), table.subsets())
            if e not in S
        ]
        return [*table.axioms(), *absent]

    def _some_axioms(self, f: AnyFunction) -> list[Formula]:
        """On the sets that occur, and on as many of their unions and intersections as fit."""

        @functools.cache
        def table(S: frozenset[int]) -> Term:
            value = unknown(f.name, REAL)
            self.arguments[f.node, value.node] = S
            return value

        self.tables[f.node] = table
        terms = (n for n in subterms(self.formulas) if n.sort == SET)
        occurring = list(dict.fromkeys([frozenset[int](), *map(self._regions_of, terms)]))
        family = list(occurring)
        for number, A in enumerate(family):  # The list grows meanwhile.
            for B in family[:number]:
                family += [S for S in (A | B, A & B) if S not in family and len(family) < MAX_FAMILY]
        axioms = [table(frozenset()) == 0]
        for A, B in itertools.permutations(family, 2):
            checkpoint()
            if f.monotone and (A <= B or (A in occurring and B in occurring)):
                axioms.append(implies([~self.present[e] for e in sorted(A - B)], table(A) <= table(B)))
            if f.submodular and family.index(A) < family.index(B):
                axioms.append(table(A | B) + table(A & B) <= table(A) + table(B))
                if f.monotone and A & B not in family:
                    axioms.append(table(A & B) >= 0)
        return axioms

    def _regions_of(self, term: Node) -> frozenset[int]:
        return frozenset(e for e, member in enumerate(self.members) if _inside(term, member))

    def _translate(self, node: Node) -> Node:
        if node.operator == "apply" and node.parts[0] in self.tables:
            inside = [_inside(node.parts[1], member) for member in self.members]
            return _looked_up(self.tables[node.parts[0]], inside, frozenset()).node
        if node.operator == "has":
            S, e = map(wrapped, node.parts)
            return self._translated((e <= S).node)
        if node.operator == "=" and node.parts[0].sort in (SET, ELEMENT):
            a, b = node.parts
            return every(implies(here, _inside(a, m) == _inside(b, m)) for here, m in self._elements()).node
        return rebuilt(node, map(self._translated, node.parts))

    def case(self, seconds: float) -> Case:
        model = self.model(seconds)
        if isinstance(model, str):
            return Case(model)
        in_some_set = frozenset[int]().union(*(self._members(x, model) for x in self.unknowns))
        return self.reported(model, variables_in(self.formulas), sorted(in_some_set))

    def model(self, seconds: float) -> Assignment | str:
        """Values under which the formulas hold, or else "unsat", or words that say why there is no answer."""
        answer, found = satisfy(self.question, seconds)
        if answer != "sat":
            return answer
        if not self.complete:
            return (
                f"its sets have over {MAX_REGIONS} regions, and no ground set of up to {MAX_SEARCHED} "
                "elements refutes it"
            )
        model: Assignment = defaultdict(
            Fraction, found
        )  # What the question does not mention may be 0, or false.
        sets = {x: self._members(x, model) for x in self.unknowns}
        model |= {x.data: min(S) if x.sort == ELEMENT else S for x, S in sets.items()}
        model |= {f.data: functools.partial(_value, table, model) for f, table in self.tables.items()}
        # The formulas are evaluated as they were given, on the sets and the functions themselves.
        if not all(value_of(formula, model) for formula in self.formulas):
            return "z3 proposed sets that exact arithmetic does not confirm"
        return model

    def _members(self, x: Node, model: Assignment) -> frozenset[int]:
        inside = [value_of((here & member[x]).node, model) for here, member in self._elements()]
        return frozenset(itertools.compress(itertools.count(), inside))

    def reported(self, model: Assignment, shown: list[Node], ground: Sequence[int]) -> Case:
        """The values of these variables and of the functions, with the ground set renumbered from 1."""

        def renumbered(S: frozenset[int]) -> tuple[int, ...]:
            return tuple(ground.index(e) + 1 for e in sorted(S))

        sized = [f(S).node for f in self.sized for S in f.subsets()]
        numbers = [x for x in variables_in([*sized, *shown]) if x.sort in (REAL, WHOLE)]
        values = [(x.data.name, model[x.data]) for x in numbers]
        for f, S in itertools.product(self.functions, subsets(ground)):
            values.append((f"{f.name}({{{','.join(map(str, renumbered(S)))}}})", model[f.node.data](S)))
        sets = [(x.data.name, renumbered(self._members(x, model))) for x in shown if x in self.unknowns]
        return Case("sat", named(values), named(sets))


def _value(table: Table, model: Assignment, S: frozenset[int]) -> Fraction:
    return model[table(S).node.data]


def _looked_up(table: Table, inside: list[Truth], chosen: frozenset[int]) -> Term:
    """The table's value on the elements that are `inside`, as a choice where that is not yet known."""
    if not inside:
        return table(chosen)
    *others, last = inside
    if isinstance(last, bool):
        return _looked_up(table, others, chosen | {len(others)} if last else chosen)
    return either(last, _looked_up(table, others, chosen | {len(others)}), _looked_up(table, others, chosen))


def named(pairs: Iterable[tuple[str, _Value]]) -> dict[str, _Value]:
    found: dict[str, _Value] = {}
    for name, value in pairs:
        while name in found:  # Two variables may share a name.
            name += "'"
        found[name] = value
    return found
