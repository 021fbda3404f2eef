"""Lemmas, and the means to argue for one. None of this is trusted: every fact is made by the kernel."""

import functools
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, fields
from typing import NamedTuple

from adaptgap.checkers.claims.drafts import claim
from adaptgap.checkers.proofs import derived, ground_sets, smt
from adaptgap.checkers.proofs.automation import search as automation
from adaptgap.checkers.proofs.automation.proposals import is_nonlinear
from adaptgap.checkers.proofs.derived import instantiated
from adaptgap.checkers.proofs.kernel import inference, rules
from adaptgap.checkers.proofs.kernel.inference import Fact
from adaptgap.checkers.proofs.kernel.syntax import WHOLE, Node, make, substituted, variables
from adaptgap.checkers.proofs.notation import Expectation, Operator, Sum, function_of
from adaptgap.checkers.proofs.terms import (
    EMPTY,
    Element,
    Expression,
    Formula,
    Set,
    built,
    every,
    implies,
    node_of,
    truth,
    wrapped,
)
from adaptgap.checkers.verdicts import Verdict
from adaptgap.runtime.errors import InputError, quoted, suggestion

LIBRARY: dict[str, "Lemma"] = {}
"""The lemmas that a proof can use by their ids. They are those of `paper`."""

Grounds = Fact | Sequence["Grounds"]
"""What a step rests on, and what a proof returns."""


class Twin(NamedTuple):
    """A false variant of a lemma: it `shows` more, or does `without` one hypothesis."""

    words: str
    shows: object = None
    without: str = ""


@dataclass(frozen=True, eq=False)
class Lemma:
    """For all values of its variables, the hypotheses in `given` imply what it `shows`.

    The docstring of `argue`, if it has one, goes into the scope of the verdict.
    """

    id: str
    text: str
    given: Mapping[str, object]
    shows: object
    argue: Callable[["Argument"], Grounds]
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
        p = Argument(self.hypotheses, automation.citable(self.id))
        p.grounds = facts_in(self.argue(p))
        return p

    @functools.cached_property
    def fact(self) -> Fact:
        """The statement, as the kernel derives it. Its steps are yet to be checked."""
        return self.argument.conclusion(self.shows)


@dataclass(frozen=True, eq=False)
class Postulate:
    """A definition or a specification: a formula that is taken to hold for all values of its variables."""

    kind: str
    name: str
    text: str
    formula: object

    @functools.cached_property
    def fact(self) -> Fact:
        return inference.postulate(self.kind, self.name, truth(self.formula).node)

    def __call__(self, **values: object) -> Fact:
        return instantiated(self.fact, **values)


@dataclass(frozen=True, eq=False)
class Proved(Verdict):
    """A verdict that can be cited, for as long as it stays in this process."""

    lemma: Lemma | None = field(default=None, repr=False)

    def to_dict(self) -> dict[str, object]:
        return {key: value for key, value in super().to_dict().items() if key != "lemma"}

    def __reduce__(self) -> tuple[object, ...]:
        return Verdict, tuple(getattr(self, each.name) for each in fields(Verdict))


Citation = str | Lemma | Verdict


def from_library(lemma: Citation) -> Lemma:
    if isinstance(lemma, Verdict):
        if lemma.verdict != "proved":
            raise InputError(f"{lemma.id} is {lemma.verdict}", "Cite only what is proved for all sizes.")
        lemma = lemma.lemma if isinstance(lemma, Proved) and lemma.lemma else lemma.id
    if isinstance(lemma, Lemma):
        return lemma
    if not isinstance(lemma, str) or lemma not in LIBRARY:
        raise InputError(
            f"no statement with a proof has the id {quoted(lemma)}", suggestion(str(lemma), LIBRARY)
        )
    return LIBRARY[lemma]


def at(universal: Formula, *terms: object) -> Fact:
    """The fact that a formula "for all ..." implies its instance at these terms.

    >>> from adaptgap.checkers.proofs.cover import c, e, priced
    >>> ag.symbolic.prove(ag.symbolic.lemma(c(e) >= 0, given=priced())(lambda p: at(priced(), e))).verdict
    'proved'
    """
    return inference.instance(universal.node, map(node_of, terms))


def facts_in(given: object) -> list[Fact]:
    if isinstance(given, Fact):
        return [given]
    if not isinstance(given, list | tuple):
        raise InputError(f"{quoted(given)} is not a fact", "Give what a step returned, or a list of such.")
    return [fact for part in given for fact in facts_in(part)]


@dataclass(eq=False)
class Argument:
    """A proof as it is written. Each method returns facts, to be given as the grounds of later steps."""

    hypotheses: Formula
    citable: Sequence[str] = automation.STANDARD  # The lemmas that a step may cite unasked.
    used: dict[Fact, Lemma] = field(default_factory=dict)
    grounds: list[Fact] = field(default_factory=list)  # Of the conclusion.
    depths: dict[Fact, int] = field(default_factory=dict)  # How far the search went for each step.

    def __post_init__(self) -> None:
        self._open = [self.hypotheses.node]  # What is being supposed now,
        self._supposed = [self.hypotheses.node]  # and all that ever was, in order.

    def step(self, words: str, goal: object, *grounds: object) -> Fact:
        """The goal follows from the grounds, the hypotheses and what is being supposed."""
        return self._follows(_name(words), goal, grounds)

    def _follows(self, words: str, goal: object, grounds: object, limit: int = automation.MAX_DEPTH) -> Fact:
        facts = [*map(inference.assume, self._open), *map(self._here, facts_in(grounds))]
        return self._step(truth(goal).node, facts, words, limit)

    def algebra(self, words: str, goal: object, *grounds: object) -> Fact:
        """The goal follows from the grounds alone. z3 finds products easier with less around them."""
        return self._step(truth(goal).node, [self._here(fact) for fact in facts_in(grounds)], _name(words))

    def _step(self, goal: Node, grounds: list[Fact], words: str, limit: int = automation.MAX_DEPTH) -> Fact:
        """If the grounds do not suffice, and the search finds no more, the step fails when it is checked."""
        grounds = [*grounds, *automation.evident([goal, *(fact.formula for fact in grounds)])]
        negation = (*(fact.formula for fact in grounds), make("not", goal))
        found, depth = None, 0
        if limit and smt.is_plainly_impossible(negation):
            if is_nonlinear(negation):  # With the signs of its products at hand, any solver can confirm it.
                found = automation.search(goal, grounds, self._cite, automation.LINEAR_DEPTH)
        elif limit and (found := automation.search(goal, grounds, self._cite, limit)):
            depth = found.depth
        elif limit == automation.MAX_DEPTH and ground_sets.is_plain(goal):
            grounds += self.by_regions(list(filter(ground_sets.is_plain, derived.conjuncts(negation))))
        fact = inference.step(goal, [*grounds, *(found.grounds if found else ())], words)
        self.depths[fact] = depth
        return fact

    def by_regions(self, formulas: Sequence[Node]) -> list[Fact]:
        """The cases of monotonicity and submodularity by which the Venn regions rule out these formulas."""
        facts = []
        for f, sets in ground_sets.properties_used(formulas):
            if len(sets) == 2:
                facts += [self.use("monotone", f=f, S=A, T=B) for A, B in (sets, sets[::-1])]
                continue
            common, A, B, both = sets
            cases = [self.use("union-and-intersection", f=f, S=A, T=B)]
            cases += [self.use("monotone", f=f, S=common, T=A & B)] * f.monotone
            facts.append(self._follows(f"{f!r} is submodular", f(both) + f(common) <= f(A) + f(B), cases, 0))
        return facts

    def is_contradictory(self) -> bool:
        """Whether a short search finds that the hypotheses cannot hold. That is not checked."""
        grounds = list(map(inference.assume, self._open))
        return (
            automation.search(truth(False).node, grounds, self._cite, automation.MAX_DEPTH // 2) is not None
        )

    def _cite(self, id: str) -> Fact | None:
        return self.use(id) if id in self.citable and id in LIBRARY else None

    @contextmanager
    def suppose(self, *conditions: object) -> Iterator[None]:
        """Inside, steps may use the conditions. Outside, what they showed holds if the conditions do."""
        self._open.append(every(conditions).node)
        self._supposed.append(self._open[-1])
        try:
            yield
        finally:
            self._open.pop()

    def use(self, lemma: Citation, /, **values: object) -> Fact:
        """A lemma as stated, at these values. A step that needs its conclusion must meet its hypotheses."""
        found = from_library(lemma)
        self.used[found.fact] = found
        return instantiated(found.fact, **values)

    @staticmethod
    def instance(universal: Formula, *terms: object) -> Fact:
        """The function `at`, for those who have only the argument at hand."""
        return at(universal, *terms)

    def again(self, fact: Fact, /, **values: object) -> Fact:
        """An earlier step, at these values of variables that the hypotheses do not mention."""
        return instantiated(self._here(fact), **values)

    def for_all(self, fact: Fact, *xs: Expression) -> Fact:
        """The fact holds for all values of these variables, if what was supposed of them does."""
        for assumption in self._about(fact, *xs):
            fact = inference.discharge(assumption, fact)
        for x in reversed(xs):
            fact = inference.generalize(x.node, fact)
        return fact

    def average(self, fact: Fact, *operators: Operator, by: object = ()) -> Fact:
        """Apply sums and expectations to both sides of a comparison, the first one innermost.

        What was supposed of a variable must hold on the range of its sum, or have probability 1 `by` facts.
        A strict comparison needs a sum that is not empty.
        """
        if fact.formula.operator not in derived.COMPARISONS:
            raise InputError("only a comparison can be summed or averaged", "State the step as one.")
        words = ", then ".join(f"{_verb(operator)} over {operator.x!r}" for operator in operators)
        for count, operator in enumerate(operators, 1):
            guards = self._about(fact, operator.x)
            goal, grounds = derived.averaging(fact, operator, guards)
            name = words * (count == len(operators))
            if guards or fact.formula.operator in ("<", ">"):
                others = (a for a in self._open if operator.x.node not in variables(a))
                fact = self._step(goal.node, [*grounds, *facts_in(by), *map(inference.assume, others)], name)
            else:
                fact = inference.step(goal.node, grounds, name)
        return fact

    def induction(
        self,
        words: str,
        x: Expression,
        claim: object,
        base: object = (),
        passes: object = None,
        adding: Expression | None = None,
    ) -> Fact:
        """The claim for every whole x ≥ 0, or for every set x, which grows by the element `adding`.

        `base` holds the grounds of the first case, and also of the step if `passes` is left out.
        """
        stated = truth(claim)
        if x.sort == WHOLE:
            xs, first, following, possible = [x], node_of(0), (x + 1).node, x >= 0
        elif isinstance(x, Set) and isinstance(adding, Element):
            xs, first, following, possible = [x, adding], EMPTY.node, (x | adding).node, ~x.has(adding)
        else:
            raise InputError(f"there is no induction on {x!r}", "Give an integer, or a set with `adding=e`.")
        at_first, at_next = (Formula(substituted(stated.node, {x.node: t})) for t in (first, following))
        start = self._follows("", at_first, base)
        passing = implies(built("and", possible, stated), at_next)
        onward = self.step("the induction step", passing, base if passes is None else passes)
        rule = instantiated(rules.induction(x.sort), p=function_of(x, stated), t=x)
        goal = implies(possible, stated) if x.sort == WHOLE else stated
        return inference.step(goal.node, [start, self.for_all(onward, *xs), rule], _name(words))

    def stages(self, equation: Fact, x: Expression, body: object) -> Fact:
        """E[body] by the tower rule, where the equation gives the law of x as a series of draws.

        If the equation has a premise, that must hold here.
        """
        formula = equation.formula
        while formula.operator == "=>":
            formula = formula.parts[1]
        if formula.operator != "=" or not derived.is_staged(formula.parts[1]):
            raise InputError("this fact gives no law as a series of draws", "Use E.then() or surely().")
        law, draws = formula.parts
        tower = derived.in_stages(draws, function_of(x, body))
        goal = Expectation(x, wrapped(law))(body) == wrapped(tower.formula.parts[1])
        return self.step("draw it in stages", goal, equation, tower)

    exchange = staticmethod(derived.exchanged)

    @staticmethod
    def one_term(x: Expression, value: object, body: object) -> Fact:
        """Σ over x of 1[value = x]·body is the body at that value."""
        return instantiated(rules.one_term(x.sort), t=value, h=function_of(x, body))

    @staticmethod
    def condition(E: Expectation, event: object, body: object) -> Fact:
        """E[1[event]·body] = Pr[event]·E[body given the event]."""
        values = {"L": E.law, "p": function_of(E.x, event), "h": function_of(E.x, body)}
        return instantiated(rules.conditioning(E.x.sort), **values)

    @staticmethod
    def redraw(E: Expectation, A: object, body: object) -> Fact:
        """With independent coordinates, E[body] is the same when those in A come from a second draw."""
        return instantiated(rules.independence(), L=E.law, A=A, h=function_of(E.x, body))

    @staticmethod
    def markov(E: Expectation, body: object, level: object) -> Fact:
        """level·Pr[body ≥ level] ≤ E[body], if the body is never negative."""
        return instantiated(rules.markov(E.x.sort), L=E.law, t=level, h=function_of(E.x, body))

    def conclusion(self, goal: object, limit: int = automation.MAX_DEPTH) -> Fact:
        shown = self._follows("the conclusion", goal, self.grounds, limit)
        fact = inference.discharge(self.hypotheses.node, shown)
        if fact.assumptions:
            raise InputError("the proof uses a step of another proof", "Use that proof's lemma.")
        return fact

    def _about(self, fact: Fact, *xs: Expression) -> list[Node]:
        """What was supposed of these variables for the fact. A hypothesis is no supposition."""
        mine = [a for a in dict.fromkeys(self._supposed[1:]) if a in fact.assumptions]
        return [a for a in mine if any(x.node in variables(a) for x in xs)]

    def _here(self, fact: Fact) -> Fact:
        """The fact, with what is no longer supposed turned into its premise."""
        for assumption in reversed(self._supposed):
            if assumption in fact.assumptions and assumption not in self._open:
                fact = inference.discharge(assumption, fact)
        return fact


def _verb(operator: object) -> str:
    if not isinstance(operator, Sum | Expectation):
        remedy = "Give Sum(e) or Expectation(x, L)."
        raise InputError(f"{quoted(operator)} is no sum and no expectation", remedy)
    return "sum" if isinstance(operator, Sum) else "average"


def _name(words: object) -> str:
    """Only a step with a name is printed, and guarded against grounds that contradict each other."""
    if not isinstance(words, str) or not words:
        raise InputError("a step needs a name", "Give a few words first, and then the goal.")
    return words


def proof_of(
    id: str, text: str, given: Mapping[str, object], shows: object, *twins: Twin, auxiliary: bool = False
) -> Callable[[Callable[[Argument], Grounds]], Lemma]:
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
