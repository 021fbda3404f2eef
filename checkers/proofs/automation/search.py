"""What each part of a formula adds to a search, and the search itself."""

import itertools
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from adaptgap.checkers.proofs import derived
from adaptgap.checkers.proofs.automation import proposals
from adaptgap.checkers.proofs.automation.agenda import Cite
from adaptgap.checkers.proofs.automation.comparisons import Comparisons
from adaptgap.checkers.proofs.automation.polynomials import (
    aggregates,
    brought_under,
    difference,
    domain,
    products,
    total,
)
from adaptgap.checkers.proofs.derived import instantiated
from adaptgap.checkers.proofs.kernel import inference, rules
from adaptgap.checkers.proofs.kernel.extensionality import at, signed_parts
from adaptgap.checkers.proofs.kernel.inference import Fact
from adaptgap.checkers.proofs.kernel.linearity import normal
from adaptgap.checkers.proofs.kernel.syntax import (
    AGGREGATES,
    ELEMENT,
    SET,
    TRUTH,
    Node,
    bind,
    constant,
    make,
    subterms,
    unfolded,
    variables,
    widened,
)
from adaptgap.checkers.proofs.notation import Expectation, function_of, indicator
from adaptgap.checkers.proofs.printing import is_indicator
from adaptgap.checkers.proofs.set_functions import monotone, submodular
from adaptgap.checkers.proofs.terms import Term, built, power, wrapped

MAX_DEPTH = 12
LINEAR_DEPTH = 3  # Up to here a product is only known by the signs that the search has added.
_MAX_UNROLLED = 10

STANDARD = ("signs", "powers", "same-elements", "union-and-intersection", "fact-2.1", "more-items")
"""The lemmas that the search may cite. Each rests only on those before it."""

_PROPERTIES = (monotone.symbol, submodular.symbol)  # These stay abbreviations, to be recognized.


class Grounds(NamedTuple):
    grounds: list[Fact]  # With these too, the goal follows.
    depth: int


def search(goal: Node, grounds: Sequence[Fact], cite: Cite, limit: int = MAX_DEPTH) -> Grounds | None:
    """More grounds, from which the goal follows, or None if the search finds none."""
    state = _Search(goal, grounds, cite)
    question = [*(fact.formula for fact in grounds), make("not", goal)]
    asked = 0
    while state.depth < limit:
        state.deepen()
        facts = list(state.facts.values())
        nonlinear = state.depth > LINEAR_DEPTH
        if len(facts) > asked or state.depth == LINEAR_DEPTH + 1:
            asked = len(facts)
            needed = proposals.needed(question, [fact.formula for fact in facts], nonlinear)
            if needed is not None:
                return Grounds(state.without_witnesses([facts[place] for place in needed]), state.depth)
    return None


def citable(id: str) -> tuple[str, ...]:
    """The lemmas that the search may cite in the proof of this one."""
    return STANDARD[: STANDARD.index(id)] if id in STANDARD else STANDARD


def evident(formulas: Iterable[Node]) -> list[Fact]:
    """A symbol may carry `facts` that go without saying wherever it occurs."""
    found: list[Fact] = []
    seen: set[Node] = set()
    while nodes := [n for n in subterms(map(normal, formulas)) if n.operator == "symbol" and n not in seen]:
        seen.update(nodes)
        more = [fact for n in nodes if "facts" in n.data.notes for fact in n.data.notes["facts"](*n.parts)]
        found += more
        formulas = [fact.formula for fact in more]
    return found


class _Search(Comparisons):
    def __init__(self, goal: Node, grounds: Sequence[Fact], cite: Cite) -> None:
        super().__init__(goal, grounds, cite)
        self._holding: set[Node] = set()  # The formulas "for all" that may hold.
        self._written: list[Node] = []  # The sums and expectations, before they are multiplied out.
        self._unrolled: set[Node] = set()
        self._laws: list[tuple[Node, ...]] = []  # Equations that give a law as a series of draws.
        self.show(goal)
        for fact in grounds:
            self.read(fact.formula)
            if fact.inference != "instance":
                self.generalize(fact)
        stated = [
            each for each in derived.conjuncts(fact.formula for fact in grounds) if each.operator == "not"
        ]
        for node, holds in signed_parts([derived.expanded(make("not", goal)), *stated]):
            if node.operator == "=" and node.parts[0].sort == SET and not holds:
                self.later(1, self._compare_elements, *node.parts)

    def show(self, goal: Node) -> None:
        denial = make("not", goal)
        for node, holds in signed_parts([derived.expanded(denial)]):
            if node.operator == "all" and not holds:
                self.take_witness(node)
        self.read(denial)

    def read(self, formula: Node) -> None:
        for node, holds in signed_parts([derived.expanded(formula, _PROPERTIES)]):
            if node.sort == TRUTH and self.is_new("formula", normal(node), holds):
                self._read_formula(node, holds)
            elif node.operator in AGGREGATES and self.is_new("written", node):
                self.later(1, self._rewrite, node)
                self.later(4, self._compare_with_others, node, list(self._written))
                self._written.append(node)
        self._read_terms(normal(formula))

    def _read_terms(self, formula: Node) -> None:
        for term in subterms([formula]):
            if term not in self.terms:
                self.terms[term] = self.depth
                self._read_term(term)

    def _read_formula(self, node: Node, holds: bool) -> None:
        kind = widened(node.parts[0].sort).name if node.parts else ""
        if node.operator == "all" or node.data in _PROPERTIES:
            self._read_universal(node, holds)
        elif node.operator in derived.COMPARISONS and kind == "real":
            self._read_comparison(node, holds)
        elif node.operator == "=" and kind == "law" and holds and derived.is_staged(node.parts[1]):
            self._laws.append(node.parts)
            self.later(1, self._draw_in_stages)

    def _read_universal(self, node: Node, holds: bool) -> None:
        if not holds:
            self.later(1, self._meet_premise, node)
            return
        self._holding.add(normal(node))
        if node.operator == "all" or node.parts[0].operator != "variable":
            self.take_universal(node)
        elif node.data is monotone.symbol:
            self.monotone[node.parts[0]] = node
        else:
            self.submodular.add(node.parts[0])

    def _meet_premise(self, universal: Node) -> None:
        if normal(universal) not in self._holding:
            self.take_witness(unfolded(universal))

    def _read_comparison(self, node: Node, holds: bool) -> None:
        for low, high in derived.ordered(node):
            if holds:
                self.know(difference(high, low))
                self._note_sure_event(low, high)
            else:
                self.want(difference(high, low), node.operator in ("<", ">"))

    def _note_sure_event(self, low: Node, high: Node) -> None:
        """From 1 ≤ Pr[p], or from Pr[not p] ≤ 0."""
        for chance, other, sure in ((high, low, True), (low, high, False)):
            if chance.operator == "expect" and other is constant(int(sure)):
                x = derived.fresh(chance.parts[1]).node
                body = derived.expanded(make("apply", chance.parts[1], x))
                if is_indicator(body):
                    event = body.parts[0] if sure else make("not", body.parts[0])
                    self.sure[normal(chance.parts[0])].append(bind(x, event))

    def _read_term(self, term: Node) -> None:
        if term.operator == "symbol" and "facts" in term.data.notes:
            for fact in term.data.notes["facts"](*term.parts):
                self.add(fact)
            self._standard("more-items")
        elif term.operator == "λ" and term.sort.parts[0] == ELEMENT:
            self.note_gains(term)
        elif term.operator == "has":
            self._read_terms(at(*term.parts))
        elif term.operator == "power":
            self._standard("powers")
            b, n = map(wrapped, term.parts)
            self.add(instantiated(rules.powers(), b=b, n=wrapped(derived.shifted(n.node, -1))), read=False)
            if n.node is constant(0):
                self.read((power(b, n) == 1).node)
            elif self._may_unroll(n.node):
                self.read((power(b, n) == b * power(b, wrapped(derived.shifted(n.node, -1)))).node)
        elif term.operator == "inverse":
            self.add(instantiated(rules.division(), b=wrapped(term.parts[0])))
        elif term.operator == "expect" and term.parts[0].operator == "given":
            self._condition(*term.parts)

    def _may_unroll(self, n: Node) -> bool:
        """Whether to go on from a power or a sum at n to the one before. That must come to an end."""
        if n.operator == "constant":
            return 0 < n.data <= _MAX_UNROLLED
        if n.operator != "+":
            self._unrolled.add(derived.shifted(n, -1))
        return n not in self._unrolled

    def _standard(self, id: str) -> None:
        if self.is_new("lemma", id) and (lemma := self.cite(id)):
            self.generalize(lemma, read=False)

    def _compare_elements(self, A: Node, B: Node) -> None:
        if self.speaks_of_each_element() and (lemma := self.cite("same-elements")):
            self.add(instantiated(lemma, A=wrapped(A), B=wrapped(B)))

    def _compare_with_others(self, aggregate: Node, others: list[Node]) -> None:
        self.want(difference(aggregate, constant(0)))
        self.later(2, self.want, difference(constant(0), aggregate))
        for other in others:
            if domain(other) == domain(aggregate) and self.related(aggregate, other):
                self.by_terms(difference(aggregate, other), aggregate, False)
                self.by_terms(difference(other, aggregate), aggregate, False)

    def _rewrite(self, aggregate: Node) -> None:
        h = wrapped(aggregate.parts[-1])
        if aggregate.operator == "series":
            start, stop = map(wrapped, aggregate.parts[:2])
            last = wrapped(derived.shifted(stop.node, -1))
            for n in (stop, last):
                self.add(instantiated(rules.ranges(), start=start, n=n, h=h), read=False)
            if self._may_unroll(stop.node):
                self.read((Term(aggregate) == built("series", start, last, h) + h(last)).node)
        elif aggregate.operator == "expect" and derived.is_staged(aggregate.parts[0]):
            self.add(derived.in_stages(aggregate.parts[0], h))
        self._draw_in_stages()
        self._exchange(aggregate)

    def _draw_in_stages(self) -> None:
        means = [node for node in self._written if node.operator == "expect"]
        for (law, draws), mean in itertools.product(self._laws, means):
            if normal(law) is normal(mean.parts[0]) and self.is_new("stages", draws, mean):
                tower = derived.in_stages(draws, wrapped(mean.parts[1]))
                same = make("=>", make("=", law, draws), make("=", mean, tower.formula.parts[1]))
                self.add(inference.step(same, [tower]))

    def _exchange(self, aggregate: Node) -> None:
        x = derived.fresh(aggregate.parts[-1])
        body = difference(make("apply", aggregate.parts[-1], x.node), constant(0))
        for inner in {domain(each): each for each in aggregates(body)}.values():
            if not any(x.node in variables(part) for part in inner.parts[:-1]):
                y = derived.fresh(inner.parts[-1])
                under, _ = brought_under(products(body), inner, y.node)
                operators = derived.operator_of(aggregate, x), derived.operator_of(inner, y)
                self.add(derived.exchanged(*operators, Term(total(under))))

    def _condition(self, law: Node, h: Node) -> None:
        whole, event = map(wrapped, law.parts)
        rule = rules.conditioning(law.sort.parts[0])
        self.later(1, self.add, instantiated(rule, L=whole, p=event, h=wrapped(h)))
        if self.is_new("given", law):  # Given an event that is possible, the event is sure.
            x = derived.fresh(h)
            E, happens = Expectation(x, whole), indicator(event(x))
            self.sure[law].append(event.node)
            self.add(instantiated(rule, L=whole, p=event, h=function_of(x, happens)), read=False)
            self.want(difference(E(happens * happens).node, E(happens).node))
            self.want(difference(E(happens).node, E(happens * happens).node))
