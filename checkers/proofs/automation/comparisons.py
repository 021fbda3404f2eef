"""Inequalities in a search. Each is kept as a polynomial that is at least 0.

One that z3 may need to show is *wanted*, and one that it may use is *known*. A wanted one is compared term by
term, both by itself and less a known one. Its products get their signs, and its values of f their bounds.
"""

import itertools
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence

from adaptgap.checkers.proofs import derived
from adaptgap.checkers.proofs.automation.agenda import Agenda, Cite
from adaptgap.checkers.proofs.automation.polynomials import (
    Monomial,
    Polynomial,
    aggregates,
    brought_under,
    collected,
    difference,
    domain,
    has_aggregate,
    products,
    quotient,
    total,
)
from adaptgap.checkers.proofs.derived import instantiated
from adaptgap.checkers.proofs.kernel import inference, rules
from adaptgap.checkers.proofs.kernel.inference import Fact
from adaptgap.checkers.proofs.kernel.linearity import normal
from adaptgap.checkers.proofs.kernel.syntax import (
    AGGREGATES,
    ELEMENT,
    SET,
    Node,
    constant,
    every_node,
    make,
    opened,
    substituted,
    subterms,
    variables,
)
from adaptgap.checkers.proofs.notation import Expectation, Sum, function_of, indicator
from adaptgap.checkers.proofs.printing import is_indicator
from adaptgap.checkers.proofs.terms import EMPTY, Formula, Term, every, wrapped

_ZERO = constant(0)
_MAX_SINGLED_OUT = 3


class Comparisons(Agenda):
    def __init__(self, goal: Node, grounds: Sequence[Fact], cite: Cite) -> None:
        super().__init__(goal, grounds, cite)
        self.sure: dict[Node, list[Node]] = defaultdict(list)  # For a law, events that may be sure.
        self.monotone: dict[Node, Node] = {}  # A function, with the formula that says so.
        self.submodular: set[Node] = set()
        self._wanted: list[Polynomial] = []
        self._known: list[Polynomial] = []
        self._stated: list[Polynomial] = []  # Known from the grounds themselves.
        self._products: list[Monomial] = []
        # Values of set functions. It helps the goal if these are large, and if those are small.
        self._large: list[Node] = []
        self._small: list[Node] = []
        self._to_bound: dict[Node, None] = {}  # Those that the goal or the grounds need to be small.
        self._bases: dict[tuple[Node, Node | None], None] = {}  # f and S, from f(S ∪ {e}). None is any S.

    def want(self, polynomial: Polynomial, strict: bool = False) -> None:
        if not self.is_new("want", frozenset(polynomial.items()), strict):
            return
        self._wanted.append(polynomial)
        # The operator that most terms have is tried first.
        examples = {domain(each): each for each in aggregates(polynomial)}
        counts = Counter(
            each for monomial in polynomial for each in dict.fromkeys(map(domain, monomial)) if each
        )
        for place, (each, _) in enumerate(counts.most_common()):
            self.later(4 if place else 1, self.by_terms, polynomial, examples[each], strict)
        for branch in _branches(polynomial):
            self.later(1, self.want, branch, strict)
        for known in self._known:
            self._subtract(polynomial, known, strict)
        self._note_terms(polynomial, 1)

    def know(self, polynomial: Polynomial) -> None:
        if not self.is_new("know", frozenset(polynomial.items())):
            return
        self._known.append(polynomial)
        self._stated += [polynomial] * (self.depth == 0)
        for wanted in self._wanted:
            self._subtract(wanted, polynomial, False)
        self._note_terms(polynomial, -1)

    def _subtract(self, wanted: Polynomial, known: Polynomial, strict: bool) -> None:
        """What remains to be shown, once a multiple of the known comparison cancels one of the terms."""
        stated = known in self._stated
        if not (wanted and aggregates(known) and self.related(*itertools.chain(*wanted, *known))):
            return
        # It is better subtracted before the wanted one is taken apart into terms.
        delay = 3 * (
            self.witnesses_in(*itertools.chain(*wanted)) > self.witnesses_in(*itertools.chain(*known))
        )
        multiples: list[tuple[Node, Monomial, int]] = []  # Each with the rounds that it waits.
        if stated and _share_a_domain(wanted, known):
            multiples.append((constant(-1), (), 3))
        for (mine, a), (theirs, b) in itertools.product(wanted.items(), known.items()):
            factor = quotient(mine, theirs) if a * b > 0 else None
            if factor is not None and (theirs or (stated and factor and not aggregates({mine: a}))):
                multiples.append((constant(-a / b), factor, 1 + bool(factor)))
        for coefficient, factor, rounds in multiples:
            rest = collected([*products(wanted), *products(known, coefficient, *factor)])
            if aggregates(rest) and _degree(rest) <= max(1, _degree(wanted)):
                self.later(rounds + delay + (len(rest) > len(wanted) + 1), self.want, rest, strict)

    # Sums and expectations.

    def by_terms(self, polynomial: Polynomial, aggregate: Node, strict: bool) -> None:
        """A polynomial is at least 0 if, brought under one of its sums or expectations, each term is."""
        x = derived.fresh(aggregate.parts[-1])
        operator = derived.operator_of(aggregate, x)
        under, apart = brought_under(products(polynomial), aggregate, x.node)
        body = Term(total(under))
        if isinstance(operator, Expectation):
            events = [Formula(opened(event, x.node)) for event in self.sure[normal(aggregate.parts[0])]]
            for guard in [True, *events, every(events)] if len(events) > 1 else [True, *events]:
                self._bound(derived.monotonic(operator, 0, Term(total([*under, *apart])), strict, guard))
            if any(domain(factor) == domain(aggregate) for factors in under for factor in factors):
                self.later(2, self._symmetrize, operator, aggregate, [*under, *apart])
            if apart:
                self.later(3, self._bound, derived.monotonic(operator, 0, body, False))
            return
        self._bound(derived.monotonic(operator, 0, body, False))
        if x.sort == ELEMENT:
            self.later(2, self._single_out, operator, body)
        elif strict:
            self._bound(derived.monotonic(operator, 0, body, True))

    def _symmetrize(self, E: Expectation, aggregate: Node, terms: list[list[Node]]) -> None:
        """Over two draws x and y from one law, g(x, y) has the same expectation as g(y, x)."""
        y = derived.fresh(aggregate.parts[-1])
        g = total(itertools.chain(*brought_under(terms, aggregate, y.node)))
        swapped = substituted(g, {E.x.node: y.node, y.node: E.x.node})
        self.add(derived.exchanged(E, Expectation(y, E.law), Term(g)), read=False)
        self._bound(derived.monotonic(E, 0, Expectation(y, E.law)(Term(g) + Term(swapped)), False))

    def _bound(self, monotonicity: Fact) -> None:
        """Only the premise of the rule is read. Its conclusion is what was wanted."""
        self.add(monotonicity, read=False)
        self.show(monotonicity.formula.parts[0])

    def _single_out(self, operator: Sum, body: Term) -> None:
        """A sum is at least its terms at the elements that occur, if no other term is negative."""
        x = operator.x
        own = [e for e in subterms([body.node]) if x.node not in variables(e)]
        stated = [e for e, depth in self.terms.items() if depth == 0 or self._is_example(e)]
        elements = [wrapped(e) for e in dict.fromkeys([*own, *stated]) if e.sort == ELEMENT]
        terms = []
        for place, e in enumerate(elements[:_MAX_SINGLED_OUT]):
            term = function_of(x, indicator(every(e != other for other in elements[:place])) * body)
            self.add(instantiated(rules.one_term(ELEMENT), t=e, h=term), read=False)
            self.show((term(e) >= 0).node)
            terms.append(indicator(e == x) * term(x))
        if terms:
            self._bound(derived.monotonic(operator, sum(terms), body, False))

    def speaks_of_each_element(self) -> bool:
        """Whether a sum or a "for all" over elements occurs."""
        return any(term.operator == "λ" and term.sort.parts[0] == ELEMENT for term in self.terms)

    def _is_example(self, e: Node) -> bool:
        """Whether it is the element at which two sets differ."""
        return e in self.witnesses and self.witnesses[e].formula.parts[0].operator == "="

    # Products, and values of set functions.

    def _note_terms(self, polynomial: Polynomial, sign: int) -> None:
        for product in self._products:
            self._scale(polynomial, product)
        for monomial, coefficient in polynomial.items():
            factors = [factor for factor in monomial if not is_indicator(factor)]
            if len(factors) > 1 and self.is_new("product", monomial):
                self._products.append(monomial)
                for other in [*self._known, *self._wanted]:
                    self._scale(other, monomial)
            for value in subterms(factors):
                if value.operator == "apply" and value.parts[1].sort == SET:
                    for large in [sign * coefficient > 0] if factors == [value] else [True, False]:
                        self._soon(value, self._note_value, value, large)
                    if len(factors) == 1 and sign * coefficient < 0 and (sign > 0 or self.depth == 0):
                        self._to_bound[value] = None
                        self.later(1, self._one_by_one)

    def _soon(self, term: Node, task: Callable[..., object], *arguments: object) -> None:
        """At once for a term near the goal. One that came from instances of instances has to wait."""
        if self.depth < 2 or self.witnesses_in(term):
            task(*arguments)
        else:
            self.later(3, task, *arguments)

    def _scale(self, polynomial: Polynomial, product: Monomial) -> None:
        """Multiply a comparison by each factor that turns one of its terms into the product."""
        for monomial in filter(None, polynomial):
            factor = quotient(product, monomial)
            if factor and self.related(*itertools.chain(product, *polynomial)):
                self.later(2, self._sign, make("*", *factor), total(products(polynomial)))

    def _sign(self, a: Node, b: Node) -> None:
        if self.is_new("sign", a, b) and (lemma := self.cite("signs")):
            self.add(instantiated(lemma, a=Term(a), b=Term(b)), read=False)
            self.want(difference(a, _ZERO))

    def _note_value(self, value: Node, large: bool, rounds: int = 2) -> None:
        if not self.is_new("value", value, large):
            return
        for other in self._small if large else self._large:
            if other.parts[0] is value.parts[0] and other is not value and self.related(value, other):
                pair = (other, value) if large else (value, other)
                self.later(1, self._grows, *pair)
        for other in self._large if large else ():
            if other.parts[0] is value.parts[0] and self.related(value, other):
                self.later(rounds, self._union_and_intersection, other, value)
        (self._large if large else self._small).append(value)

    def _grows(self, small: Node, large: Node) -> None:
        if hypothesis := self.monotone.get(small.parts[0]):
            self.add(inference.instance(hypothesis, [small.parts[1], large.parts[1]]), read=False)

    def _union_and_intersection(self, first: Node, second: Node) -> None:
        f, S, T = map(wrapped, (*first.parts, second.parts[1]))
        trivial = EMPTY.node in (S.node, T.node)
        if f.node in self.submodular and not trivial and (lemma := self.cite("union-and-intersection")):
            self.add(instantiated(lemma, f=f, S=S, T=T), read=False)
            for value in (f(S | T), f(S & T)):
                self._note_value(value.node, True, rounds=5)

    def note_gains(self, function: Node) -> None:
        """The values f(S ∪ {e}) in a function of an element e, such as the body of a sum."""
        for value in (node for node in every_node([function]) if node.operator == "apply"):
            f, argument = value.parts
            sides = argument.parts if argument.operator == "union" else (EMPTY.node, argument)
            for S, single in itertools.permutations(sides):
                if single.operator == "singleton" and single.reach:
                    self._soon(function, self._note_base, f, None if S.reach else S)

    def _note_base(self, f: Node, S: Node | None) -> None:
        self._bases[f, S] = None
        self.later(1, self._one_by_one)

    def _one_by_one(self) -> None:
        """Fact 2.1, from each set that single elements are added to."""
        for (f, base), small in itertools.product(list(self._bases), list(self._to_bound)):
            T = small.parts[1]
            is_a_term = any(x.sort == ELEMENT for x in self.witnesses_in(T))
            if small.parts[0] is not f or f not in self.submodular or T is EMPTY.node or is_a_term:
                continue
            for S in [base] if base else [large.parts[1] for large in self._large if large.parts[0] is f]:
                new = S is not T and self.related(S, T) and self.is_new("one by one", f, S, T)
                if new and (lemma := self.cite("fact-2.1")):
                    self.add(instantiated(lemma, f=wrapped(f), S=wrapped(S), T=wrapped(T)))


def _degree(polynomial: Polynomial) -> int:
    """In its sums and expectations."""
    return max(sum(factor.operator in AGGREGATES for factor in monomial) for monomial in polynomial)


def _share_a_domain(a: Polynomial, b: Polynomial) -> bool:
    return not {*map(domain, aggregates(a))}.isdisjoint(map(domain, aggregates(b)))


def _branches(polynomial: Polynomial) -> Iterator[Polynomial]:
    """With each of the two values of a choice, such as a minimum, that hides a sum or an expectation."""
    choices = [f for monomial in polynomial for f in monomial if f.operator == "if" and has_aggregate(f)]
    for value in choices[0].parts[1:] if choices else ():
        terms = [[value if f is choices[0] else f for f in factors] for factors in products(polynomial)]
        yield difference(total(terms), _ZERO)
