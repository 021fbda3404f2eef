"""Your own lemmas about every monotone submodular function, decided by z3 or proved step by step.

>>> f = function()
>>> S, T = sets("S", "T")
>>> prove(f(S | T) <= f(S) + f(T)).verdict
'proved'
"""

import itertools
from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import Any

from adaptgap.checkers.methods import counted
from adaptgap.checkers.proofs import checking, counterexamples, cover, ground_sets
from adaptgap.checkers.proofs.declarations import declare, floor, specification, variable
from adaptgap.checkers.proofs.explanation import explanation
from adaptgap.checkers.proofs.kernel.script import Script
from adaptgap.checkers.proofs.kernel.syntax import (
    ELEMENT,
    REAL,
    SET,
    WHOLE,
    Node,
    laws,
    make,
    opened,
)
from adaptgap.checkers.proofs.lemmas import (
    Argument,
    Grounds,
    Lemma,
    Twin,
    at,
    auxiliary,
    from_library,
    proof_of,
    stated_as_a_claim,
)
from adaptgap.checkers.proofs.notation import (
    Expectation,
    Sum,
    define,
    either,
    for_all,
    function_of,
    indicator,
    maximum,
    minimum,
    surely,
)
from adaptgap.checkers.proofs.proof import findings
from adaptgap.checkers.proofs.set_functions import AnyFunction, SymbolicFunction, functions_in
from adaptgap.checkers.proofs.smt import PATIENCE
from adaptgap.checkers.proofs.terms import (
    EMPTY,
    Expression,
    Formula,
    Function,
    Set,
    Term,
    every,
    implies,
    power,
    some,
    truth,
    unknown,
)
from adaptgap.checkers.verdicts import Verdict
from adaptgap.runtime.errors import InputError, listed
from adaptgap.runtime.numbers import text, whole

__all__ = [
    "EMPTY",
    "Argument",
    "Expectation",
    "Expression",
    "Formula",
    "Function",
    "Grounds",
    "Lemma",
    "Set",
    "Sum",
    "Term",
    "Twin",
    "at",
    "auxiliary",
    "cover",
    "declare",
    "define",
    "either",
    "elements",
    "every",
    "explain",
    "floor",
    "for_all",
    "function",
    "function_of",
    "implies",
    "indicator",
    "integer",
    "law",
    "lemma",
    "maximum",
    "minimum",
    "power",
    "proof_of",
    "prove",
    "real",
    "sequence",
    "sets",
    "smtlib",
    "some",
    "specification",
    "surely",
    "variable",
]

MAX_ELEMENTS = 12
_LONGEST_SHOWN = 160  # Characters of a goal, in its scope.


def function(
    elements: int | Iterable[Hashable] | None = None,
    *,
    name: str = "f",
    monotone: bool = True,
    submodular: bool = True,
) -> Any:
    """An unknown real set function with f(∅) = 0: on any ground set, on 1..n, or on the given elements.

    `f(S)` and `f.marginal(S, T)` are terms, to add, multiply and compare. With no `elements`, S comes from
    `sets`. With them, S is a Python set, `f.subsets()` lists those, and each one costs a variable.

    >>> f = function(2)
    >>> prove(f({1, 2}) <= f({1}) + f({2})).verdict
    'proved-bounded'
    """
    if elements is None:
        return AnyFunction(str(name), monotone, submodular)
    given = elements if isinstance(elements, Iterable) else range(1, whole(elements, "elements", 0) + 1)
    ground = tuple(itertools.islice(given, MAX_ELEMENTS + 1))
    if len(ground) > MAX_ELEMENTS or len(set(ground)) < len(ground):
        cause = f"a symbolic function takes at most {MAX_ELEMENTS} elements, each once"
        raise InputError(cause, "Give fewer, or none for every ground set.")
    return SymbolicFunction(ground, name, monotone, submodular)


def sets(*names: str) -> tuple[Set, ...]:
    """New unknown subsets of the ground set, one for each name. They take `|`, `&`, `-`, `^`, `<=` and `==`.

    >>> S, T = sets("S", "T")
    >>> prove(S & T <= S).verdict
    'proved'
    """
    return tuple(unknown(str(name), SET) for name in names)


def elements(*names: str) -> tuple[Expression, ...]:
    """New unknown elements, one for each name. Where a set is expected, e stands for {e}.

    >>> [S], [e] = sets("S"), elements("e")
    >>> prove(S | e == S, given=S.has(e)).verdict
    'proved'
    """
    return tuple(unknown(str(name), ELEMENT) for name in names)


def real(name: str) -> Term:
    """A new real variable, such as a goal, a cost or a probability.

    >>> prove(real("t") ** 2 >= 0).verdict
    'proved'
    """
    return unknown(str(name), REAL)


def integer(name: str) -> Term:
    """A new integer variable, such as the counter of an induction.

    >>> n = integer("n")
    >>> prove(n >= 1, given=n > 0).verdict
    'proved'
    """
    return unknown(str(name), WHOLE)


def sequence(name: str, of: str = "real") -> Function:
    """A new unknown sequence a, with a value a(k) for each integer k. `of` is a kind, as in `variable`.

    >>> sequence("A", of="set")(0) == EMPTY
    A(0) = ∅
    """
    return variable(name, f"integer -> {of}")


def law(name: str, of: Expression) -> Expression:
    """A new unknown distribution, with finitely many values, for a variable such as `of`.

    >>> [R] = sets("R")
    >>> Expectation(R, law("L", R)).chance(R == R)
    Pr{R ~ L}[R = R]
    """
    if not isinstance(of, Expression):
        raise InputError(
            "a law is that of a symbolic variable", "Give one from sets(), elements() or real()."
        )
    return unknown(str(name), laws(of.sort))


def lemma(goal: Any, *, given: Any = (), twin: Any = None) -> Callable[[Callable[[Argument], Any]], Lemma]:
    """Decorate a proof of the goal: a function that takes steps, and returns the facts that give the goal.

    `prove` checks the result. `twin` is a false variant of the goal, for which the same proof must fail.
    The ground set is finite here, and has at least one element.

    >>> f, [S, T] = function(), sets("S", "T")
    >>> @lemma(f(S) <= f(S | T))
    ... def more_is_more(p):
    ...     return p.use("monotone", f=f, S=S, T=S | T)
    >>> prove(more_is_more).verdict
    'proved'
    """
    shows, stated = truth(goal), truth(given)
    functions = functions_in([shows.node, stated.node])
    if not all(isinstance(f, AnyFunction) for f in functions):
        raise InputError("a lemma is about every ground set", "Use function() with no size.")
    hypotheses: Mapping[str, Any] = {"functions": [a for f in functions for a in f.axioms()], "given": stated}
    twins = [] if twin is None else [Twin(repr(truth(twin)), twin)]
    return lambda argue: stated_as_a_claim(Lemma(argue.__name__, "", hypotheses, shows, argue, twins))


def prove(goal: Any, *, given: Any = (), id: str = "lemma", seconds: float = PATIENCE) -> Verdict:
    """Ask z3 whether the goal holds for all values of its unknowns that satisfy `given`, or check a `lemma`.

    Each of the two is a formula or a list of formulas. The verdict is `proved` (`proved-bounded` if a
    function has a size) only when the hypotheses can be satisfied. It is `refuted` only with `values` and
    `sets` that exact arithmetic confirms, and `undecided` otherwise. A linear goal about three unknown sets
    is always decided, within seconds. One with a sum or an expectation can be refuted here, and is proved
    only as a `lemma`. z3 is killed after `seconds` on one question.

    >>> f, [S, T] = function(), sets("S", "T")
    >>> verdict = prove(f(S | T) == f(S) + f(T))
    >>> verdict.verdict, verdict.sets
    ('refuted', {'S': (1,), 'T': (1,)})
    """
    if isinstance(goal, Lemma):
        _require_nothing(given)
        return _checked(goal, goal.id if id == "lemma" else id, seconds)
    goal, stated = _freed(truth(goal)), truth(given)
    if ground_sets.is_plain(goal.node) and ground_sets.is_plain(stated.node):
        return _decided(goal, stated, id, seconds)
    case = counterexamples.search(_negation(goal, stated), seconds)
    if case is not None:
        return _refuted(id, _label(goal, stated), case)
    scope = (
        f"Not shown: {_label(goal, stated)}. No small case was found against it. With a sum, an "
        "expectation or 'for all', it needs a proof: see symbolic.lemma."
    )
    return Verdict(id, "undecided", scope, method="z3")


def explain(lemma: str | Lemma) -> str:
    """The steps of a `lemma`, or of the catalogue's proof with this id, as text. It checks nothing.

    >>> print(explain("fact-2.2").splitlines()[2])
      Shows  monotone(V ↦ f(S ∪ V) − f(S))
    """
    return explanation(from_library(lemma))


def smtlib(goal: Any, *, given: Any = ()) -> str:
    """The hypotheses and the goal's negation, for any SMT solver: `unsat` means that the goal follows.

    For a `lemma`, it asks whether any step can fail.

    >>> smtlib(real("t") > 0).splitlines()[-2:]
    ['(assert (not (> |0:t| 0.0)))', '(check-sat)']
    """
    if isinstance(goal, Lemma):
        _require_nothing(given)
        return checking.exported(goal)
    return Script([ground_sets.ground_for(_negation(truth(goal), truth(given))).question]).text


def _decided(goal: Formula, given: Formula, id: str, seconds: float) -> Verdict:
    label = _label(goal, given)
    case = ground_sets.find(_negation(goal, given), seconds)
    if case.answer == "sat":
        return _refuted(id, label, case)
    if case.answer != "unsat":
        return Verdict(id, "undecided", f"Not shown: {label}, as {case.answer}.", method="z3", limited=True)
    case = ground_sets.find(_occasion(goal, given), seconds, smallest=False)
    if case.answer == "unsat":
        cause = "its hypotheses and premises can never hold" if _cases(goal) else "the goal is empty"
        return Verdict(id, "undecided", f"Not tested: {label}, as {cause}.", method="z3")
    if case.answer != "sat":
        scope = f"Not tested: {label}. It follows, but no case was found in which its hypotheses hold."
        return Verdict(id, "undecided", scope, method="z3", limited=True)
    bounded = any(isinstance(f, SymbolicFunction) for f in functions_in([goal.node, given.node]))
    scope = f"z3 shows: {label}." + " Its hypotheses are satisfiable." * bool(_occasion(goal, given))
    return Verdict(id, "proved-bounded" if bounded else "proved", scope, method="z3")


def _checked(lemma: Lemma, id: str, seconds: float) -> Verdict:
    found = findings(lemma, seconds)
    if found["verdict"] == "proved" and _is_empty(lemma, seconds):
        found |= {"verdict": "undecided", "scope": "Not tested: its hypotheses and premises can never hold."}
    elif found["verdict"] != "proved" and "given" in lemma.given:  # Perhaps no proof could succeed.
        goal, given = truth(lemma.shows), lemma.given["given"]
        if case := counterexamples.search(_negation(goal, given), seconds):
            return _refuted(id, _label(goal, given), case)
    return Verdict(id, method="z3", **found)


def _is_empty(lemma: Lemma, seconds: float) -> bool:
    """A step's guard sees f only where the step cites it. Here all that is known of f counts."""
    plain = list(filter(ground_sets.is_plain, _occasion(truth(lemma.shows), lemma.hypotheses)))
    try:
        return ground_sets.ground_for(plain).case(seconds).answer == "unsat"
    except InputError:  # It has too many sets, or it compares laws.
        return False


def _require_nothing(given: Any) -> None:
    if _cases(truth(given)):
        raise InputError("a lemma has its hypotheses already", "Give `given=` to lemma().")


def _freed(goal: Formula) -> Formula:
    """Without a leading "for all": a goal is asked for all values of its unknowns anyway."""
    node = goal.node
    while node.operator == "all":
        x = node.parts[0].data
        node = opened(node.parts[0], unknown(x.data.name, x.sort).node)
    return Formula(node)


def _cases(formula: Formula) -> tuple[Node, ...]:
    return formula.node.parts if formula.node.operator == "and" else (formula.node,)


def _negation(goal: Formula, given: Formula) -> list[Node]:
    if goal.node.operator == "=>":
        premise, conclusion = goal.node.parts
        return [*_cases(given), premise, make("not", conclusion)]
    return [*_cases(given), (~goal).node]


def _occasion(goal: Formula, given: Formula) -> list[Node]:
    """What must be possible for the goal to say anything: the hypotheses, with one case's premise."""
    if any(case.operator != "=>" for case in _cases(goal)):
        return list(_cases(given))
    return [*_cases(given), some(Formula(case.parts[0]) for case in _cases(goal)).node]


def _label(goal: Formula, given: Formula) -> str:
    def words(formula: Formula, otherwise: str) -> str:
        count = len(_cases(formula))
        short = 0 < count < 10 and len(repr(formula)) <= _LONGEST_SHOWN
        return repr(formula) if short else f"{otherwise} ({counted(count, 'formula')})"

    functions = functions_in([goal.node, given.node])
    range_ = " and ".join(f"every {f}" for f in functions) or "all values"
    premise = f", given {words(given, 'the hypotheses')}" if _cases(given) else ""
    return f"{words(goal, 'the goal')}{premise}, for {range_}"


def _refuted(id: str, label: str, case: ground_sets.Case) -> Verdict:
    found = [f"{name} = {{{','.join(map(str, members))}}}" for name, members in case.sets.items()]
    found += [f"{name} = {text(value)}" for name, value in case.values.items()]
    scope = (
        f"This is false: {label}. Exact arithmetic confirms it{' at ' if found else ''}{listed(found, 24)}."
    )
    if any(name.endswith("[1]") for name in (*case.sets, *case.values)):
        scope += " A law gives each of its numbered values with equal chance."
    return Verdict(id, "refuted", scope, method="z3", values=case.values, sets=case.sets)
