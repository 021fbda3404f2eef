"""Whether a lemma is proved: z3 confirms every step below it, and the guards against empty proofs hold."""

import functools
from collections.abc import Container, Iterable
from typing import NamedTuple

from adaptgap.checkers.proofs.kernel.inference import Fact
from adaptgap.checkers.proofs.kernel.linearity import normal
from adaptgap.checkers.proofs.kernel.rules import RULES
from adaptgap.checkers.proofs.kernel.script import Script
from adaptgap.checkers.proofs.kernel.syntax import AGGREGATES, SET, VECTOR, Node, make, subterms
from adaptgap.checkers.proofs.lemmas import Lemma
from adaptgap.checkers.proofs.smt import PATIENCE, answers
from adaptgap.runtime.limits import checkpoint

EXPORT_FORMAT = 2
EFFORT = 5_000_000  # In z3's own units, for one question. That is a few seconds.

Question = tuple[Node, ...]
"""Can these formulas all hold?"""
_DECIDED: dict[Question, str] = {}  # A lemma that many proofs use is checked once.


class Failure(NamedTuple):
    words: str
    limited: bool  # Whether z3 gave no answer.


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


def failure(lemma: Lemma, seconds: float = PATIENCE) -> Failure | None:
    """Why the lemma is not proved, or None if it is. All that it uses is checked too, to any depth."""
    if lemma.fact.formula is not lemma.formula or lemma.fact.assumptions:
        return Failure("the proof is of another statement", limited=False)
    wanted = {step: _wanted(step) for step in steps(lemma.fact)}
    twins = {
        (each.id, twin.words): [negation(step) for step in steps(each.fact_for(twin), each.argument.used)]
        for each in closure(lemma)
        for twin in each.twins
    }
    questions = [question for pairs in wanted.values() for question, _ in pairs]
    found = _ask([*questions, *(q for each in twins.values() for q in each)], seconds)
    for step, pairs in wanted.items():
        for question, expected in pairs:
            if found[question] != expected:
                return _failed(lemma, step, found[question])
    for (id, words), each in twins.items():
        replies = {found[question] for question in each}
        if "sat" not in replies:
            cause = ", ".join(sorted(replies - {"unsat"}))
            outcome = f"was not seen to fail, as {cause}" if cause else "passes too"
            return Failure(f"the false twin of {id} ({words}) {outcome}", limited=bool(cause))
    return None


def _wanted(step: Fact) -> list[tuple[Question, str]]:
    """A step without a name only hands the formulas of named steps to a rule, and needs no guard."""
    return [(negation(step), "unsat"), *([(occasion(step), "sat")] if step.name else [])]


def _ask(questions: Iterable[Question], seconds: float) -> dict[Question, str]:
    found = {question: _DECIDED.get(question, "") for question in questions}
    new = [question for question, answer in found.items() if not answer]
    scripts = []
    for question in new:
        checkpoint()
        scripts.append(Script([question]).text)
    found.update(zip(new, answers(scripts, EFFORT, seconds), strict=True))
    _DECIDED.update({question: answer for question, answer in found.items() if answer in ("sat", "unsat")})
    return found


def _failed(lemma: Lemma, step: Fact, answer: str) -> Failure:
    owners = (each for each in closure(lemma) if step in below(each.fact, each.argument.used))
    owner = next(owners, lemma)
    named = next(s for s in steps(owner.fact) if s.name and step in below(s))
    where = f"the step '{named.name}'" + ("" if owner is lemma else f" of {owner.id}, on which this rests,")
    if answer == "sat":
        return Failure(f"{where} does not follow from its grounds", limited=False)
    if answer == "unsat":
        return Failure(f"{where} has hypotheses that can never hold", limited=False)
    return Failure(f"{where} is not settled, as {answer}", limited=True)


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
