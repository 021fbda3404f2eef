"""Whether a lemma is proved: z3 confirms every step below it, and the guards against empty proofs hold."""

import functools
from collections.abc import Container, Iterable
from typing import NamedTuple

from adaptgap.checkers.proofs.kernel.inference import Fact
from adaptgap.checkers.proofs.kernel.linearity import normal
from adaptgap.checkers.proofs.kernel.rules import RULES
from adaptgap.checkers.proofs.kernel.script import Script
from adaptgap.checkers.proofs.kernel.syntax import AGGREGATES, SET, VECTOR, make, subterms
from adaptgap.checkers.proofs.lemmas import Lemma, Twin
from adaptgap.checkers.proofs.smt import EFFORT, SECONDS_PER_CALL, Question, decided
from adaptgap.checkers.proofs.terms import every
from adaptgap.runtime.errors import InputError, quoted

EXPORT_FORMAT = 2


class Failure(NamedTuple):
    words: str
    limited: bool  # Whether z3 gave no answer.
    step: Fact | None = None  # The step that was not seen to follow, if that is the cause.


def below(fact: Fact, boundary: Container[Fact] = ()) -> list[Fact]:
    """The fact and all that it rests on, each after its premises, short of the boundary."""
    found: dict[Fact, None] = {}
    stack = [(fact, False)]
    while stack:
        fact, ready = stack.pop()
        if ready:
            found[fact] = None
        elif fact not in found and fact not in boundary:
            stack += [(fact, True), *((premise, False) for premise in reversed(fact.premises))]
    return list(found)


def steps(fact: Fact, boundary: Container[Fact] = ()) -> list[Fact]:
    return [each for each in below(fact, boundary) if each.inference == "step"]


def negation(step: Fact) -> Question:
    """The step is right if this is unsatisfiable."""
    return (*(premise.formula for premise in step.premises), make("not", step.formula))


def occasion(step: Fact) -> Question:
    """The step says something if this is satisfiable: its premises, with that of its goal."""
    own = step.formula.parts[:1] if step.formula.operator == "=>" else ()
    return (*(premise.formula for premise in step.premises), *own)


def failure(lemma: Lemma, seconds: float = SECONDS_PER_CALL) -> Failure | None:
    """Why the lemma is not proved, or None if it is. All that it uses is checked too, to any depth."""
    if lemma.fact.formula is not lemma.formula or lemma.fact.assumptions:
        return Failure("the proof is of another statement", limited=False)
    wanted = {step: _wanted(step) for step in steps(lemma.fact)}
    for step, pairs in wanted.items():
        for question, expected in pairs:
            answer = decided([question], EFFORT, seconds)[question]
            if answer != expected:
                return _failed(lemma, step, answer, expected == "unsat")
    for each in closure(lemma):
        for twin in each.twins:
            replies = set()
            for question in _twin_questions(each, twin):
                replies.add(decided([question], EFFORT, seconds)[question])
                if "sat" in replies:
                    break
            else:
                cause = ", ".join(sorted(replies - {"unsat"}))
                outcome = f"was not seen to fail, as {cause}" if cause else "passes too"
                return Failure(f"the false twin of {each.id} ({twin.words}) {outcome}", limited=bool(cause))
    return None


def _twin_questions(lemma: Lemma, twin: Twin) -> list[Question]:
    """The steps in which the same proof differs for the twin. One of them must fail."""
    argument = lemma.argument
    if not twin.without:
        depth = argument.depths[lemma.fact.premises[0]]  # The search goes as far as it did for the lemma.
        fact = argument.conclusion(twin.shows, depth)
        return [negation(step) for step in steps(fact, {*below(lemma.fact), *argument.used})]
    if twin.without not in lemma.given:
        raise InputError(f"{lemma.id} has no hypothesis {quoted(twin.without)}")
    all_, fewer = lemma.hypotheses.node, every(v for k, v in lemma.given.items() if k != twin.without).node
    questions = (negation(step) for step in steps(lemma.fact, argument.used))
    return [tuple(fewer if f is all_ else f for f in question) for question in questions if all_ in question]


def _wanted(step: Fact) -> list[tuple[Question, str]]:
    """A step without a name only hands the formulas of named steps to a rule, and needs no guard."""
    return [(negation(step), "unsat"), *([(occasion(step), "sat")] if step.name else [])]


def _failed(lemma: Lemma, step: Fact, answer: str, is_goal: bool) -> Failure:
    owners = (each for each in closure(lemma) if step in below(each.fact, each.argument.used))
    owner = next(owners, lemma)
    named = next(s for s in steps(owner.fact) if s.name and step in below(s))
    where = f"the step '{named.name}'" + ("" if owner is lemma else f" of {owner.id}, on which this rests,")
    if answer == "sat":
        return Failure(f"{where} does not follow from its grounds", False, step)
    if answer == "unsat":
        return Failure(f"{where} has hypotheses that can never hold", limited=False)
    return Failure(f"{where} is not settled, as {answer}", True, step if is_goal else None)


def uses(lemma: Lemma) -> list[Lemma]:
    """The lemmas that the conclusion rests on directly."""
    used = lemma.argument.used
    premises = (premise for fact in below(lemma.fact, used) for premise in fact.premises)
    return list(dict.fromkeys(used[premise] for premise in premises if premise in used))


@functools.lru_cache(256)
def closure(lemma: Lemma, only_auxiliary: bool = False) -> tuple[Lemma, ...]:
    """The lemma, after all that it rests on, or after just the auxiliary lemmas of its proof."""
    earlier = (closure(each, only_auxiliary) for each in uses(lemma) if each.auxiliary or not only_auxiliary)
    return (*dict.fromkeys(each for lemmas in earlier for each in lemmas), lemma)


def depends_on(lemma: Lemma) -> list[str]:
    """The ids of the statements that the proof uses, itself or through auxiliary lemmas."""
    found = (each for part in closure(lemma, True) for each in uses(part) if not each.auxiliary)
    return list(dict.fromkeys(each.id for each in found))


def own_facts(lemma: Lemma) -> list[Fact]:
    """Those of the proof and of its auxiliary lemmas."""
    return [fact for part in closure(lemma, True) for fact in below(part.fact, part.argument.used)]


def postulates(facts: Iterable[Fact], kind: str) -> list[str]:
    return list(dict.fromkeys(fact.name for fact in facts if fact.inference == f"postulated {kind}"))


def rules_of(facts: list[Fact]) -> list[str]:
    """The basic rules in these facts. Two of them are applied wherever their subject occurs."""
    found = set(postulates(facts, "rule"))
    nodes = subterms(normal(f) for fact in facts if fact.inference == "step" for f in negation(fact))
    if any(node.operator in AGGREGATES for node in nodes):
        found.add("linearity")
    if any(node.sort in (SET, VECTOR) for node in nodes):
        found.add("extensionality")
    return [*(name for name in RULES if name in found), *sorted(found - RULES.keys())]


def exported(lemma: Lemma) -> str:
    """One SMT-LIB question: can any step of the proof, or of its auxiliary lemmas, fail?"""
    questions = dict.fromkeys(negation(fact) for fact in own_facts(lemma) if fact.inference == "step")
    comments = [
        f"adaptgap SMT-LIB export, format {EXPORT_FORMAT}: {lemma.id}.",
        f"Each of the {len(questions)} cases below is one step: its grounds, and its negated goal.",
        "They share no symbol, so unsat confirms them all.",
        f"The statements that it uses have exports of their own: {', '.join(depends_on(lemma)) or 'none'}.",
    ]
    return Script(questions, comments).text
