"""The verdict on a user's goal or lemma: a proof with a model of its hypotheses, or a case against it."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

from adaptgap.checkers.methods import counted
from adaptgap.checkers.proofs import checking, ground_sets, small_models
from adaptgap.checkers.proofs.derived import fresh
from adaptgap.checkers.proofs.kernel.syntax import (
    WHOLE,
    Node,
    every_node,
    make,
    opened,
    substituted,
    variables,
)
from adaptgap.checkers.proofs.lemmas import Argument, Citation, Grounds, Lemma, Proved, from_library
from adaptgap.checkers.proofs.notation import variables_in
from adaptgap.checkers.proofs.proof import findings
from adaptgap.checkers.proofs.set_functions import SymbolicFunction, functions_in
from adaptgap.checkers.proofs.small_models import SmallModel
from adaptgap.checkers.proofs.terms import Formula, every, implies, some, truth, unknown
from adaptgap.checkers.verdicts import Verdict
from adaptgap.runtime.errors import InputError

_LONGEST_SHOWN = 160  # Characters of a goal, in its scope.
_FUNCTIONS = "functions"  # The hypothesis that holds the properties of each `function()`.


def hypotheses(goal: Formula, given: Formula) -> Mapping[str, object]:
    """What was given, and what each function is known to be."""
    axioms = [axiom for f in functions_in([goal.node, given.node]) for axiom in f.axioms()]
    return {_FUNCTIONS: axioms, "given": given}


class Goal:
    """A formula that is to hold for all values of its unknowns that meet the hypotheses."""

    def __init__(self, id: str, shows: Formula, given: Formula, seconds: float) -> None:
        self.id, self.given, self.seconds = id, given, seconds
        self.stated, self.shows = shows, _freed(shows)
        self.functions = functions_in([shows.node, given.node])

    @property
    def negation(self) -> list[Node]:
        if self.shows.node.operator == "=>":
            premise, conclusion = self.shows.node.parts
            return [*cases(self.given), premise, make("not", conclusion)]
        return [*cases(self.given), (~self.shows).node]

    @property
    def premises(self) -> list[Node]:
        """What must be possible for the goal to say anything: the hypotheses, with one case's premise."""
        if any(case.operator != "=>" for case in cases(self.shows)):
            return list(cases(self.given))
        return [*cases(self.given), some(Formula(case.parts[0]) for case in cases(self.shows)).node]

    @property
    def label(self) -> str:
        range_ = " and ".join(f"every {f}" for f in self.functions) or "all values"
        premise = f", given {_words(self.given, 'the hypotheses')}" if cases(self.given) else ""
        return f"{_words(self.shows, 'the goal')}{premise}, for {range_}"

    def lemma(self, argue: Callable[[Argument], Grounds]) -> Lemma:
        return Lemma(self.id, "", hypotheses(self.shows, self.given), self.shows, argue)

    def decided(self, using: Sequence[Citation]) -> Verdict:
        """With no script. Venn regions decide a plain goal, and the search takes any other."""
        cited = [from_library(each) for each in using]
        if not all(map(ground_sets.is_plain, self.negation)):
            return self.searched(cited)
        case = ground_sets.find(self.negation, self.seconds)
        if case.answer == "sat":
            return self.refuted(case.values, case.sets)
        if case.answer == "unsat":
            lemma = self.lemma(lambda p: p.by_regions(self.negation))
            return self.tested(lemma, Verdict(self.id, "proved", f"z3 shows: {self.label}.", method="z3"))
        if cited and (verdict := self.searched(cited)):
            return verdict
        return self.undecided(f"Not shown: {self.label}, as {case.answer}.", limited=True)

    def searched(self, cited: Sequence[Lemma]) -> Verdict:
        model = small_models.search(self.negation, self.seconds, small_models.TINY)
        if model is not None and model.exact:
            return self.refuted(model.values, model.sets, model.notes)
        limited = False
        for argue in self.arguments(cited):
            lemma = self.lemma(argue)
            failure = checking.failure(lemma, self.seconds)
            if failure is None:
                found = self.verdict(lemma)
                return self.tested(lemma, replace(found, scope=f"z3 shows: {self.label}. {found.scope}"))
            limited |= failure.limited
        scope = f"Not shown: {self.label}. The search found no proof: write one, with symbolic.lemma."
        return self.unproved(self.undecided(scope, limited))

    def arguments(self, cited: Sequence[Lemma]) -> Iterator[Callable[[Argument], Grounds]]:
        """One step, or else an induction on one of the goal's integers."""
        yield lambda p: [p.use(lemma) for lemma in cited]
        for n in [x for x in variables_in([self.shows.node]) if x.sort == WHOLE][:2]:
            yield self.by_induction(n, cited)

    def by_induction(self, n: Node, cited: Sequence[Lemma]) -> Callable[[Argument], Grounds]:
        about_n = every(Formula(case) for case in cases(self.given) if n in variables(case))
        counter = unknown(f"{n.data.name}′", WHOLE)
        claim = Formula(substituted(implies(about_n, self.shows).node, {n: counter.node}))
        return lambda p: p.induction(f"induction on {n.data.name}", counter, claim, list(map(p.use, cited)))

    def checked(self, lemma: Lemma) -> Verdict:
        found = self.verdict(lemma)
        return self.tested(lemma, found) if found else self.unproved(found)

    def verdict(self, lemma: Lemma) -> Verdict:
        return Verdict(self.id, method="z3", **findings(lemma, self.seconds))

    def tested(self, lemma: Lemma, found: Verdict) -> Verdict:
        """What follows from hypotheses that nothing meets says nothing, and is not called proved."""
        remark = " Its hypotheses are satisfiable." * bool(self.premises)
        answer = self.possible()
        if answer != "sat":
            model = (
                None
                if answer == "unsat"
                else small_models.search(self.premises, self.seconds, any_integers=True)
            )
            if answer == "unsat" or ((model is None or model.unchecked) and self.is_contradictory()):
                cause = "its hypotheses and premises can never hold" if cases(self.shows) else "it is empty"
                return self.undecided(f"Not tested: {self.label}, as {cause}.")
            if model is None:
                cause = "no model of its hypotheses was found, so perhaps nothing meets them"
                return self.undecided(f"Not tested: {self.label}. It follows, but {cause}.")
            if model.unchecked:
                remark = f" No full model of its hypotheses was found. {model.reservation}"
        found = replace(found, scope=found.scope + remark)
        if any(isinstance(f, SymbolicFunction) for f in self.functions):
            return replace(found, verdict="proved-bounded")
        return Proved(**vars(found), lemma=lemma)

    def possible(self) -> str:
        """Whether plain premises can hold, as z3 answers. For others there is no answer here."""
        if not self.premises:
            return "sat"
        plain = list(filter(ground_sets.is_plain, self.premises))
        try:
            answer = ground_sets.find(plain, self.seconds, smallest=False).answer
        except InputError:  # There are too many sets.
            return ""
        return answer if plain == self.premises or answer == "unsat" else ""

    def is_contradictory(self) -> bool:
        premises = every(map(Formula, self.premises))
        return Argument(every(hypotheses(self.shows, premises).values())).is_contradictory()

    def unproved(self, found: Verdict) -> Verdict:
        """Perhaps no proof could succeed."""
        model = small_models.search(self.negation, self.seconds)
        if model is not None and model.exact:
            return self.refuted(model.values, model.sets, model.notes)
        remark = "No small case was found against it." if model is None else _against(model)
        told = model is not None and not model.undefined and str(model) in found.scope
        return replace(found, scope=f"{found.scope}{'' if told else ' ' + remark}{self.captured()}")

    def refuted(
        self, values: Mapping[str, Fraction], sets: Mapping[str, tuple[int, ...]], notes: Sequence[str] = ()
    ) -> Verdict:
        at = small_models.listing(values, sets)
        confirmed = f"Exact arithmetic confirms it{' at ' * bool(at)}{at}."
        scope = " ".join([f"This is false: {self.label}.", confirmed, *notes]) + self.captured()
        return Verdict(self.id, "refuted", scope, method="z3", values=values, sets=sets)

    def undecided(self, scope: str, limited: bool = False) -> Verdict:
        return Verdict(self.id, "undecided", scope, method="z3", limited=limited)

    def captured(self) -> str:
        """A warning, if a hypothesis seems to speak of a variable that the goal binds."""
        bound = {node.data for node in every_node([self.stated.node]) if node.operator == "λ"}
        free = [x for x in variables_in(self.premises) if x in bound]
        if not free:
            return ""
        x = free[0].data.name
        return (
            f" Note that {x} is free in a hypothesis and bound in the goal, so these are two variables. To "
            f"say something of every {x}, use for_all({x}, ...), or E.chance(...) == 1 for a random one."
        )


def _against(model: SmallModel) -> str:
    if model.undefined:
        cause = " and ".join(model.undefined)
        return f"The only case found against it {cause}, so rule that out by a hypothesis: {model}"
    return f"It may be false, as this case suggests: {model}"


def cases(formula: Formula) -> tuple[Node, ...]:
    return formula.node.parts if formula.node.operator == "and" else (formula.node,)


def of_lemma(lemma: Lemma, id: str, seconds: float) -> Goal:
    given = every(formula for name, formula in lemma.given.items() if name != _FUNCTIONS)
    return Goal(id, truth(lemma.shows), given, seconds)


def _freed(goal: Formula) -> Formula:
    """Without a leading "for all": a goal is asked for all values of its unknowns anyway."""
    node = goal.node
    while node.operator == "all":
        node = opened(node.parts[0], fresh(node.parts[0]).node)
    return Formula(node)


def _words(formula: Formula, otherwise: str) -> str:
    count = len(cases(formula))
    short = 0 < count < 10 and len(repr(formula)) <= _LONGEST_SHOWN
    return repr(formula) if short else f"{otherwise} ({counted(count, 'formula')})"
