"""Lemmas, and the means to argue for one. None of this is trusted: every fact is made by the kernel."""

import functools
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from adaptgap.checkers.claims.drafts import claim
from adaptgap.checkers.proofs.kernel import inference, rules
from adaptgap.checkers.proofs.kernel.inference import Fact
from adaptgap.checkers.proofs.kernel.linearity import normal
from adaptgap.checkers.proofs.kernel.syntax import WHOLE, Node, opened, substituted, subterms, variables
from adaptgap.checkers.proofs.notation import Expectation, Sum, function_of
from adaptgap.checkers.proofs.terms import (
    EMPTY,
    Formula,
    built,
    every,
    implies,
    node_of,
    truth,
    unknown,
    wrapped,
)
from adaptgap.runtime.errors import InputError, listed, quoted, suggestion

LIBRARY: dict[str, "Lemma"] = {}
"""The lemmas that a proof can use by their ids. They are those of `paper`."""

Grounds = Fact | Sequence["Grounds"]
"""What a step rests on, and what a proof returns."""


class Twin(NamedTuple):
    """A false variant of a lemma: it `shows` more, or does `without` one hypothesis."""

    words: str
    shows: Any = None
    without: str = ""


@dataclass(frozen=True, eq=False)
class Lemma:
    """For all values of its variables, the hypotheses in `given` imply what it `shows`.

    The docstring of `argue`, if it has one, goes into the scope of the verdict.
    """

    id: str
    text: str
    given: Mapping[str, Any]
    shows: Any
    argue: Callable[["Argument"], Any]
    twins: Sequence[Twin] = ()
    auxiliary: bool = False  # Whether it is no statement of the catalogue, and counts as part of its users.

    @functools.cached_property
    def hypotheses(self) -> Formula:
        return every(self.given.values())

    @functools.cached_property
    def formula(self) -> Node:
        return implies(self.hypotheses, self.shows).node

    @functools.cached_property
    def argument(self) -> "Argument":
        p = Argument(self.hypotheses)
        p.grounds = facts_in(self.argue(p))
        return p

    @functools.cached_property
    def fact(self) -> Fact:
        """The statement, as the kernel derives it. Its steps are yet to be checked."""
        return self.argument.conclusion(self.shows)

    def fact_for(self, twin: Twin) -> Fact:
        """What the same argument makes of a twin. Some step of it must fail."""
        if not twin.without:
            return self.argument.conclusion(twin.shows)
        if twin.without not in self.given:
            raise InputError(f"{self.id} has no hypothesis {quoted(twin.without)}")
        return replace(self, given={k: v for k, v in self.given.items() if k != twin.without}).fact


@dataclass(frozen=True, eq=False)
class Postulate:
    """A definition or a specification: a formula that is taken to hold for all values of its variables."""

    kind: str
    name: str
    text: str
    formula: Any

    @functools.cached_property
    def fact(self) -> Fact:
        return inference.postulate(self.kind, self.name, truth(self.formula).node)

    def __call__(self, **values: Any) -> Fact:
        return instantiated(self.fact, **values)


def from_library(lemma: str | Lemma) -> Lemma:
    if isinstance(lemma, Lemma):
        return lemma
    if not isinstance(lemma, str) or lemma not in LIBRARY:
        raise InputError(
            f"no statement with a proof has the id {quoted(lemma)}", suggestion(str(lemma), LIBRARY)
        )
    return LIBRARY[lemma]


def instantiated(fact: Fact, /, **values: Any) -> Fact:
    """The fact, with terms for the variables of these names."""
    named = {x.data.name: x for x in variables(fact.formula)}
    if len(named) < len(variables(fact.formula)) and values:
        raise InputError("two variables of this statement have one name", "Rename one.")
    for name in values.keys() - named.keys():
        raise InputError(f"the statement has no variable {quoted(name)}", f"It has {listed(sorted(named))}.")
    terms = {named[name]: node_of(value, named[name].sort) for name, value in values.items()}
    return inference.substitute(fact, terms)


def at(universal: Any, *terms: Any) -> Fact:
    """The fact that a formula "for all ..." implies its instance at these terms.

    >>> from adaptgap.checkers.proofs.cover import c, e, priced
    >>> ag.symbolic.prove(ag.symbolic.lemma(c(e) >= 0, given=priced())(lambda p: at(priced(), e))).verdict
    'proved'
    """
    return inference.instance(universal.node, map(node_of, terms))


def facts_in(given: Any) -> list[Fact]:
    if isinstance(given, Fact):
        return [given]
    if not isinstance(given, list | tuple):
        raise InputError(f"{quoted(given)} is not a fact", "Give what a step returned, or a list of such.")
    return [fact for part in given for fact in facts_in(part)]


@dataclass(eq=False)
class Argument:
    """A proof as it is written. Each method returns facts, to be given as the grounds of later steps."""

    hypotheses: Formula
    used: dict[Fact, Lemma] = field(default_factory=dict)
    grounds: list[Fact] = field(default_factory=list)  # Of the conclusion.

    def __post_init__(self) -> None:
        self._open = [self.hypotheses.node]  # What is being supposed now,
        self._supposed = [self.hypotheses.node]  # and all that ever was, in order.

    def step(self, words: str, goal: Any, *grounds: Any) -> Fact:
        """The goal follows from the grounds, the hypotheses and what is being supposed."""
        return self._follows(_name(words), goal, grounds)

    def _follows(self, words: str, goal: Any, grounds: Any) -> Fact:
        facts = [self._here(fact) for fact in facts_in(grounds)]
        return _step(truth(goal), [*map(inference.assume, self._open), *facts], words)

    def algebra(self, words: str, goal: Any, *grounds: Any) -> Fact:
        """The goal follows from the grounds alone. z3 finds products easier with less around them."""
        return _step(truth(goal), [self._here(fact) for fact in facts_in(grounds)], _name(words))

    @contextmanager
    def suppose(self, *conditions: Any) -> Iterator[None]:
        """Inside, steps may use the conditions. Outside, what they showed holds if the conditions do."""
        self._open.append(every(conditions).node)
        self._supposed.append(self._open[-1])
        try:
            yield
        finally:
            self._open.pop()

    def use(self, lemma: "str | Lemma", /, **values: Any) -> Fact:
        """A lemma as stated, at these values. A step that needs its conclusion must meet its hypotheses."""
        found = from_library(lemma)
        self.used[found.fact] = found
        return instantiated(found.fact, **values)

    @staticmethod
    def instance(universal: Any, *terms: Any) -> Fact:
        """The function `at`, for those who have only the argument at hand."""
        return at(universal, *terms)

    def again(self, fact: Fact, /, **values: Any) -> Fact:
        """An earlier step, at these values of variables that the hypotheses do not mention."""
        return instantiated(self._here(fact), **values)

    def for_all(self, fact: Fact, *xs: Any) -> Fact:
        """The fact holds for all values of these variables, if what was supposed of them does."""
        for assumption in self._about(fact, *xs):
            fact = inference.discharge(assumption, fact)
        for x in reversed(xs):
            fact = inference.generalize(x.node, fact)
        return fact

    def average(self, fact: Fact, *operators: Sum | Expectation, by: Any = ()) -> Fact:
        """Apply sums and expectations to both sides of a comparison, the first one innermost.

        What was supposed of a variable must hold on the range of its sum, or have probability 1 `by` facts.
        """
        if fact.formula.operator not in ("<=", ">=", "="):
            raise InputError("only <=, >= and == can be summed or averaged", "State the step as one of them.")
        words = ", then ".join(f"{'sum' if _kind(o) is Sum else 'average'} over {o.x!r}" for o in operators)
        for count, operator in enumerate(operators, 1):
            fact = self._averaged(fact, operator, facts_in(by), words * (count == len(operators)))
        return fact

    def _averaged(self, fact: Fact, operator: Any, by: list[Fact], words: str) -> Fact:
        x, relation = operator.x, fact.formula.operator
        left, right = map(wrapped, fact.formula.parts)
        guards = self._about(fact, x)
        for assumption in guards:
            fact = inference.discharge(assumption, fact)
        guard = every(map(Formula, guards))
        rule = rules.monotonicity(operator.kind, x.sort, False)
        grounds = []
        for low, high in {"<=": [(left, right)], ">=": [(right, left)]}.get(relation) or [
            (left, right),
            (right, left),
        ]:
            a, b, others = low, high, operator.domain()
            if isinstance(operator, Sum):
                everywhere = implies(operator.within(), a <= b)
            else:
                everywhere = implies(guard, a <= b)
                others["p"] = function_of(x, guard)
            grounds.append(inference.generalize(x.node, inference.step(everywhere.node, [fact])))
            grounds.append(instantiated(rule, a=function_of(x, a), b=function_of(x, b), **others))
        if guards:
            grounds += [*by, *(inference.assume(a) for a in self._open if x.node not in variables(a))]
        return inference.step(built(relation, operator(left), operator(right)).node, grounds, words)

    def induction(self, words: str, x: Any, claim: Any, base: Any, passes: Any, adding: Any = None) -> Fact:
        """The claim for every whole x ≥ 0, or for every set x, which grows by the element `adding`."""
        claim = truth(claim)
        whole = x.sort == WHOLE
        first, following = (0, x + 1) if whole else (EMPTY, x | adding)
        possible = x >= 0 if whole else ~x.has(adding)

        def at_(value: Any) -> Formula:
            return Formula(substituted(claim.node, {x.node: node_of(value)}))

        start = self._follows("", at_(first), base)
        onward = self.step(
            "the induction step", implies(built("and", possible, claim), at_(following)), passes
        )
        rule = instantiated(rules.induction(x.sort), p=function_of(x, claim), t=x)
        grounds = [start, self.for_all(onward, *([x] if whole else [x, adding])), rule]
        return inference.step((implies(possible, claim) if whole else claim).node, grounds, _name(words))

    def stages(self, equation: Fact, x: Any, body: Any) -> Fact:
        """E[body] by the tower rule, where the equation gives the law of x as a series of draws.

        If the equation has a premise, that must hold here.
        """
        formula = equation.formula
        while formula.operator == "=>":
            formula = formula.parts[1]
        law, draws = formula.parts
        tower = self._towered(draws, x, body)
        goal = Expectation(x, wrapped(law))(body) == wrapped(tower.formula.parts[1])
        return self.step("draw it in stages", goal, equation, tower)

    def _towered(self, law: Node, x: Any, body: Any) -> Fact:
        h = function_of(x, body)
        if law.operator == "surely":
            return instantiated(rules.sure_value(x.sort), t=wrapped(law.parts[0]), h=h)
        first, then = map(wrapped, law.parts)
        y = unknown(then.node.data.data.name, then.sort.parts[0])
        inner = self._averaged(
            self._towered(opened(then.node, y.node), x, body), Expectation(y, first), [], ""
        )
        tower = instantiated(rules.tower(y.sort, x.sort), L=first, K=then, h=h)
        goal = Expectation(x, wrapped(law))(body) == wrapped(inner.formula.parts[1])
        return inference.step(goal.node, [tower, inner])

    @staticmethod
    def exchange(outer: Any, inner: Any, body: Any) -> Fact:
        """outer(inner(body)) = inner(outer(body))."""
        both: list[Sum | Expectation] = []
        for operator in (outer, inner):
            if isinstance(operator, Sum) and operator.over is not None:
                body, operator = operator.term(body), Sum(operator.x)
            both.append(operator)
        outer, inner = both
        rule = rules.exchange(outer.kind, outer.x.sort, inner.kind, inner.x.sort)
        h = function_of(outer.x, function_of(inner.x, body))
        return instantiated(rule, h=h, **outer.domain(), **inner.domain("2"))

    @staticmethod
    def one_term(x: Any, value: Any, body: Any) -> Fact:
        """Σ over x of 1[value = x]·body is the body at that value."""
        return instantiated(rules.one_term(x.sort), t=value, h=function_of(x, body))

    @staticmethod
    def condition(E: Expectation, event: Any, body: Any) -> Fact:
        """E[1[event]·body] = Pr[event]·E[body given the event]."""
        values = {"L": E.law, "p": function_of(E.x, event), "h": function_of(E.x, body)}
        return instantiated(rules.conditioning(E.x.sort), **values)

    @staticmethod
    def redraw(E: Expectation, A: Any, body: Any) -> Fact:
        """With independent coordinates, E[body] is the same when those in A come from a second draw."""
        return instantiated(rules.independence(), L=E.law, A=A, h=function_of(E.x, body))

    @staticmethod
    def markov(E: Expectation, body: Any, level: Any) -> Fact:
        """level·Pr[body ≥ level] ≤ E[body], if the body is never negative."""
        return instantiated(rules.markov(E.x.sort), L=E.law, t=level, h=function_of(E.x, body))

    def conclusion(self, goal: Any) -> Fact:
        fact = inference.discharge(self.hypotheses.node, self.step("the conclusion", goal, self.grounds))
        if fact.assumptions:
            raise InputError("the proof uses a step of another proof", "Use that proof's lemma.")
        return fact

    def _about(self, fact: Fact, *xs: Any) -> list[Node]:
        """What was supposed of these variables for the fact. A hypothesis is no supposition."""
        mine = [a for a in dict.fromkeys(self._supposed[1:]) if a in fact.assumptions]
        return [a for a in mine if any(x.node in variables(a) for x in xs)]

    def _here(self, fact: Fact) -> Fact:
        """The fact, with what is no longer supposed turned into its premise."""
        for assumption in reversed(self._supposed):
            if assumption in fact.assumptions and assumption not in self._open:
                fact = inference.discharge(assumption, fact)
        return fact


def _kind(operator: object) -> Any:
    if not isinstance(operator, Sum | Expectation):
        raise InputError(
            f"{quoted(operator)} is no sum and no expectation", "Give Sum(e) or Expectation(x, L)."
        )
    return type(operator)


def _name(words: object) -> str:
    """Only a step with a name is printed, and guarded against grounds that contradict each other."""
    if not isinstance(words, str) or not words:
        raise InputError("a step needs a name", "Give a few words first, and then the goal.")
    return words


def _step(goal: Formula, grounds: list[Fact], words: str) -> Fact:
    """A symbol may carry `facts` that go without saying wherever it occurs. They are added here."""
    seen: set[Node] = set()
    fresh: Iterable[Node] = [goal.node, *(fact.formula for fact in grounds)]
    while nodes := [n for n in subterms(map(normal, fresh)) if n.operator == "symbol" and n not in seen]:
        seen.update(nodes)
        more = [fact for n in nodes if "facts" in n.data.notes for fact in n.data.notes["facts"](*n.parts)]
        grounds = grounds + more
        fresh = [fact.formula for fact in more]
    return inference.step(goal.node, grounds, words)


def proof_of(
    id: str, text: str, given: Mapping[str, Any], shows: Any, *twins: Twin, auxiliary: bool = False
) -> Callable[[Callable[[Argument], Any]], Lemma]:
    """Like `lemma`, with a text and named hypotheses, which a `Twin` can do without.

    An `auxiliary` lemma counts as a part of each proof that uses it.

    >>> a = ag.symbolic.real("a")
    >>> stated = proof_of("sign", "a is positive.", {"large": a > 1}, a > 0, Twin("any a", without="large"))
    >>> ag.symbolic.prove(stated(lambda p: [])).verdict
    'proved'
    """
    return lambda argue: stated_as_a_claim(Lemma(id, text, given, shows, argue, twins, auxiliary))


def stated_as_a_claim(lemma: Lemma) -> Lemma:
    """So that `check FILE.py` finds it, whether or not a name keeps it."""
    claim(lemma)
    return lemma


auxiliary = functools.partial(proof_of, auxiliary=True)
