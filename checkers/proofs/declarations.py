"""Unknowns of any kind, and algorithms that are known by their specifications."""

from collections.abc import Sequence
from typing import Any

from adaptgap.checkers.proofs import notation
from adaptgap.checkers.proofs.kernel.syntax import (
    ELEMENT,
    REAL,
    SET,
    TRUTH,
    VECTOR,
    WHOLE,
    Sort,
    functions,
    laws,
)
from adaptgap.checkers.proofs.lemmas import Postulate
from adaptgap.checkers.proofs.notation import Notation
from adaptgap.checkers.proofs.terms import Expression, Term, built, truth, unknown
from adaptgap.runtime.errors import InputError, listed, quoted

_KINDS = {
    "real": REAL,
    "integer": WHOLE,
    "truth": TRUTH,
    "element": ELEMENT,
    "item": ELEMENT,
    "set": SET,
    "realization": VECTOR,
    "object": Sort("object"),  # Of which a proof knows only what a specification says.
}


def variable(name: str, kind: str, meaning: str = "") -> Any:
    """A new unknown of any kind. `meaning` is printed under a proof that speaks of it.

    The kinds are `real`, `integer`, `truth`, `element` or `item`, `set`, `realization` and `object`, a
    `law of` one of these, and functions between them, written with `->`. They take one argument at a time.

    >>> taken = variable("taken", "integer -> realization -> set")
    >>> taken(0)(ag.symbolic.cover.X) <= ag.symbolic.cover.U
    taken(0)(X) ⊆ U
    """
    return unknown(str(name), _sort(kind), **_notes(meaning))


def declare(
    name: str, kind: str, arguments: Sequence[Expression], context: Sequence[Expression], meaning: str = ""
) -> Notation:
    """A symbol for what an algorithm does, which depends only on the variables `arguments` and `context`.

    Call it with its arguments. A variable of the context stands for itself unless it is given by name, so
    the algorithm can be run on another instance. Only a `specification` says anything about the symbol.

    >>> from adaptgap.checkers.proofs.cover import U, S, c, k
    >>> pick = declare("pick", "item", [k], [U, c])
    >>> pick(0, U=U - S)
    pick(0)[U := U∖S]
    """
    for x in (*arguments, *context):
        if not isinstance(x, Expression) or x.node.operator != "variable":
            raise InputError(f"{name} cannot depend on {quoted(x)}", "Give variables.")
    return notation.declare(str(name), _sort(kind), arguments, context, **_notes(meaning))


def specification(name: str, text: str, formula: object) -> Postulate:
    """A formula that is taken on trust for all values of its variables, absurd ones too.

    Call it, with values by name, for a ground of a step. Each verdict that rests on it names it. A hypothesis
    needs no trust, so prefer one unless a proof must run the algorithm on several instances.

    >>> from adaptgap.checkers.proofs.cover import U, c
    >>> chosen = declare("chosen", "set", [], [U, c])
    >>> picks_items = specification("mine", "It picks only items.", chosen() <= U)
    >>> proof = ag.symbolic.lemma(chosen() | U == U)(lambda p: picks_items())
    >>> ag.symbolic.prove(proof).specifications
    ['mine']
    """
    return Postulate("specification", str(name), str(text), truth(formula))


def floor(term: object) -> Term:
    """The largest integer that is at most the term. So `floor(a) == a` says that a is an integer.

    >>> floor(ag.symbolic.real("a"))
    ⌊a⌋
    """
    return built("floor", term)


def _sort(kind: str) -> Sort:
    argument, arrow, result = (part.strip() for part in str(kind).partition("->"))
    if arrow:
        return functions(_sort(argument), _sort(result))
    if argument.startswith("law of "):
        return laws(_sort(argument.removeprefix("law of ")))
    if argument not in _KINDS:
        remedy = f"Give one of {listed(list(_KINDS))}, a 'law of' one, or a function such as 'set -> real'."
        raise InputError(f"{quoted(argument)} is no kind of value", remedy)
    return _KINDS[argument]


def _notes(meaning: str) -> dict[str, str]:
    return {"meaning": str(meaning)} if meaning else {}
