"""Your own lemmas about every monotone submodular function, decided by z3 or proved step by step.

>>> f = function()
>>> S, T = sets("S", "T")
>>> prove(f(S | T) <= f(S) + f(T)).verdict
'proved'
"""

import itertools
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any

from adaptgap.checkers.proofs import checking, cover, goals, ground_sets
from adaptgap.checkers.proofs.declarations import declare, floor, specification, variable
from adaptgap.checkers.proofs.explanation import as_latex, as_text
from adaptgap.checkers.proofs.kernel.script import Script
from adaptgap.checkers.proofs.kernel.syntax import (
    ELEMENT,
    REAL,
    SET,
    WHOLE,
    laws,
)
from adaptgap.checkers.proofs.lemmas import (
    Argument,
    Citation,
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
from adaptgap.checkers.proofs.set_functions import AnyFunction, SymbolicFunction, functions_in
from adaptgap.checkers.proofs.smt import SECONDS_PER_CALL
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
from adaptgap.runtime.errors import InputError
from adaptgap.runtime.numbers import whole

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


def lemma(
    goal: object, *, given: object = (), twin: object = None
) -> Callable[[Callable[[Argument], Grounds]], Lemma]:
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
    if not all(isinstance(f, AnyFunction) for f in functions_in([shows.node, stated.node])):
        raise InputError("a lemma is about every ground set", "Use function() with no size.")
    hypotheses = goals.hypotheses(shows, stated)
    twins = [] if twin is None else [Twin(repr(truth(twin)), twin)]
    return lambda argue: stated_as_a_claim(Lemma(argue.__name__, "", hypotheses, shows, argue, twins))


def prove(
    goal: object,
    *,
    given: object = (),
    using: Citation | Sequence[Citation] = (),
    id: str = "lemma",
    seconds: float = SECONDS_PER_CALL,
) -> Verdict:
    """Decide whether the goal holds for all values of its unknowns that satisfy `given`, or check a `lemma`.

    Each of the two is a formula or a list of formulas. `using` lists what the proof may cite: verdicts that
    are `proved`, lemmas, and ids of the catalogue. The verdict is `proved` (`proved-bounded` if a function
    has a size) only if the hypotheses were seen to be possible. It is `refuted` only with `values` and `sets`
    that exact arithmetic confirms, and `undecided` otherwise. A linear goal about three unknown sets is
    always decided, within seconds. For one with sums, expectations or "for all", a proof is searched for.
    z3 is killed after `seconds` on one question.

    >>> f, [S, T] = function(), sets("S", "T")
    >>> verdict = prove(f(S | T) == f(S) + f(T))
    >>> verdict.verdict, verdict.sets
    ('refuted', {'S': (1,), 'T': (1,)})
    """
    cited = [using] if isinstance(using, str) or not isinstance(using, Sequence) else list(using)
    if isinstance(goal, Lemma):
        _require_nothing(given, cited)
        return goals.of_lemma(goal, goal.id if id == "lemma" else id, seconds).checked(goal)
    return goals.Goal(id, truth(goal), truth(given), seconds).decided(cited)


def explain(lemma: Citation, *, latex: bool = False) -> str:
    """The steps of a `lemma`, a `proved` verdict or the catalogue's proof with this id. It gives no verdict.

    They are text, or with `latex` a part of a LaTeX document that needs no package.

    >>> print(explain("fact-2.2").splitlines()[2])
      Shows  monotone(V ↦ f(S ∪ V) − f(S))
    """
    return (as_latex if latex else as_text)(from_library(lemma))


def smtlib(goal: object, *, given: object = ()) -> str:
    """The hypotheses and the goal's negation, for any SMT solver: `unsat` means that the goal follows.

    For a `lemma`, or a verdict that is `proved`, it asks whether any step can fail.

    >>> smtlib(real("t") > 0).splitlines()[-2:]
    ['(assert (not (> |0:t| 0.0)))', '(check-sat)']
    """
    if isinstance(goal, Lemma | Verdict):
        _require_nothing(given)
        return checking.exported(from_library(goal))
    negation = goals.Goal("", truth(goal), truth(given), SECONDS_PER_CALL).negation
    return Script([ground_sets.ground_for(negation).question]).text


def _require_nothing(given: object, cited: Sequence[object] = ()) -> None:
    if goals.cases(truth(given)) or cited:
        raise InputError("a lemma has its hypotheses and its grounds already", "Give them to lemma().")
