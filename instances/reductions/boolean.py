"""Stochastic Boolean function evaluation, as an instance of stochastic cover.

The variables seen so far leave a subcube of inputs. A cube is connected, so the formula is still open
exactly when that subcube holds an edge on which the formula flips. The flipping edges along variable v
are the prime implicants of the derivative by v. Each such pair (v, implicant) is an element, and it is
covered by testing v or by contradicting the implicant.
"""

import os
import re
import unicodedata
from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from pathlib import Path

from adaptgap.instances.files.bounds import require_within
from adaptgap.instances.files.decoding import label, read_text
from adaptgap.instances.files.dimacs import parse_dimacs, parse_weights
from adaptgap.instances.reductions.decision_diagrams import FALSE, TRUE, Diagrams
from adaptgap.runtime.errors import InputError, listed, located, notice, quoted, suggestion
from adaptgap.runtime.numbers import Number, text
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.model.items import Item, Outcome, at_least_zero

__all__ = ["from_formula"]

MAX_LENGTH = 1_000_000
MAX_VARIABLES = 200
MAX_LITERALS = 5_000_000

# A name may have indices, as in x₁, x[0] or x_{1}.
_VARIABLE = re.compile(r"[^\W\d]\w*+(?:\[[\w,]++\]|(?<=_)\{[\w,]++\})*+")
_TOKEN = re.compile(_VARIABLE.pattern + r"|\w+|<->|<=>|->|=>|&&|\|\||\S")
_SPELLINGS = {
    "~": "! ¬ not",
    "&": "&& ∧ and",
    "^": "⊕ xor",
    "|": "|| ∨ or",
    "->": "=> → ⇒",
    "<->": "<=> ↔ ⇔",
    "0": "false",
    "1": "true",
}
_SIGNS = {word: sign for sign, words in _SPELLINGS.items() for word in words.split()}
_BINDING = {"(": 0, "<->": 1, "->": 2, "|": 3, "^": 4, "&": 5, "~": 6}
_CONNECTIVES: dict[str, Callable[[Diagrams, int, int], int]] = {
    "&": lambda d, f, g: d.choose(f, g, FALSE),
    "|": lambda d, f, g: d.choose(f, TRUE, g),
    "^": lambda d, f, g: d.choose(f, d.negation(g), g),
    "->": lambda d, f, g: d.choose(f, g, TRUE),
    "<->": lambda d, f, g: d.choose(f, g, d.negation(g)),
}
_SYNTAX = "Write it like a & (b | ~c), with ~ & ^ | -> <-> and the constants 0 and 1."


def from_formula(
    formula: str | os.PathLike[str],
    *,
    p: Number = Fraction(1, 2),
    cost: Number = 1,
    probabilities: Mapping[str, Number] | None = None,
    costs: Mapping[str, Number] | None = None,
) -> Instance:
    """The instance of testing a formula's variables until they fix its value.

    The formula is a text, or the path of a DIMACS .cnf file, whose variables are named x1, x2 and so on.
    Each variable is true with probability `p`, independently, and costs `cost` to test; `probabilities`
    and `costs` give other values by name. A file's weights are probabilities, and come before `p`.
    Equivalent formulas give the same elements, up to their names. Their number, and so the time, may be
    exponential in the formula's length.

    >>> from_formula("a & b | b & c | a & c", p="1/3").Q
    Fraction(6, 1)
    """
    with located("formula"):
        postfix, names, title, weights = _parse(formula)
        require_within(len(names), MAX_VARIABLES, "variables")
        covers = _covers(postfix, names)
    chances = by_name(names, p, {**weights, **(probabilities or {})}, "probability")
    prices = by_name(names, cost, costs, "cost")
    items = []
    for v, (name, q) in enumerate(chances.items()):
        if q > 1:
            raise InputError(f"{text(q)} is above 1", "Give a number from 0 to 1.", f"probability of {name}")
        outcomes = [Outcome(q, covers[v, True], name="true"), Outcome(1 - q, covers[v, False], name="false")]
        items.append(Item(name, prices[name], outcomes))
    if certain := [name for name, q in chances.items() if q in (0, 1)]:
        notice(f"A certain variable ({listed(certain)}) still counts only once tested; 0 and 1 are free.")
    return Instance(items, name=title)


def _parse(formula: str | os.PathLike[str]) -> tuple[list[str], list[str], str, dict[str, Fraction]]:
    """The formula in postfix, its variables, a name for the instance, and the probabilities in a file."""
    if isinstance(formula, str) and not formula.lower().endswith((".cnf", ".dimacs")):
        require_within(len(formula), MAX_LENGTH, "characters")
        postfix = list(_postfix(formula))
        names = list(dict.fromkeys(filter(_is_variable, postfix)))
        _require_one_spelling(names)
        return postfix, names, " ".join(formula.split()), {}
    with located(file=label(formula)):
        source = read_text(formula)
        clauses, weights = parse_dimacs(source), parse_weights(source)
    postfix = ["1"]
    for clause in clauses:
        postfix.append("0")
        for literal in clause:
            postfix += [f"x{literal}", "|"] if literal > 0 else [f"x{-literal}", "~", "|"]
        postfix.append("&")
    variables = sorted({abs(literal) for clause in clauses for literal in clause})
    chances = {f"x{v}": weights[v] for v in variables if v in weights}
    if chances:
        notice(f"The file's weights give the probabilities of {listed(chances)}.")
    return postfix, [f"x{v}" for v in variables], Path(formula).stem, chances


def _is_variable(token: str) -> bool:
    return token.isidentifier() or (token[0].isidentifier() and bool(_VARIABLE.fullmatch(token)))


def _require_one_spelling(names: list[str]) -> None:
    """x_{1} beside x_1 is far likelier a slip than a second variable. Plain identifiers may be that alike."""
    first: dict[tuple[str, ...], str] = {}
    for name in names:
        parts = re.findall(r"\d+|[^\W\d_]+", unicodedata.normalize("NFKC", name))
        other = first.setdefault(tuple(parts), name)
        if other != name and not (name.isidentifier() and other.isidentifier()):
            cause = f"{quoted(other)} and {quoted(name)} look like one variable"
            raise InputError(cause, "Spell it one way, or give the two clearly different names.")


def by_name(
    names: list[str], default: Number, given: Mapping[str, Number] | None, what: str
) -> dict[str, Fraction]:
    """A number for each name: its own, or the default."""
    result = dict.fromkeys(names, at_least_zero(default, what))
    for name, number in (given or {}).items():
        if name not in result:
            raise InputError(f"there is no {quoted(name)} to test", suggestion(name, names), what)
        result[name] = at_least_zero(number, f"{what} of {quoted(name)}")
    return result


def _postfix(formula: str) -> Iterator[str]:
    """The shunting-yard algorithm, which needs no recursion however deep the brackets are."""
    waiting: list[str] = []
    wants_operand = True
    for match in _TOKEN.finditer(formula):
        token = _SIGNS.get(match[0].lower(), match[0])
        place = f"character {match.start() + 1}"
        is_operand = _is_variable(token) or token in ("0", "1")
        fits = is_operand or token in ("(", "~") if wants_operand else token in _CONNECTIVES or token == ")"
        if not fits:
            wanted = "a variable" if wants_operand else "an operator"
            raise InputError(f"{quoted(match[0])} stands where {wanted} should", _SYNTAX, place)
        wants_operand = not is_operand and token != ")"
        if is_operand:
            yield token
            continue
        if token not in ("(", "~"):
            least = 1 if token == ")" else _BINDING[token] + (token == "->")  # a -> b -> c is a -> (b -> c).
            while waiting and _BINDING[waiting[-1]] >= least:
                yield waiting.pop()
        if token != ")":
            waiting.append(token)
        elif waiting:
            waiting.pop()
        else:
            raise InputError('this ")" closes no bracket', "Remove it.", place)
    if wants_operand:
        raise InputError("it ends where a variable should stand", _SYNTAX)
    if "(" in waiting:
        raise InputError('a "(" is never closed', 'Add a ")".')
    yield from reversed(waiting)


def _covers(postfix: list[str], names: list[str]) -> dict[tuple[int, bool], list[str]]:
    """The elements that each value of each variable covers. `a:b&~c` is: a decides when b & ~c holds."""
    diagrams = Diagrams(len(names))
    f = _function(diagrams, postfix, names)
    covers: dict[tuple[int, bool], list[str]] = {(v, b): [] for v in range(len(names)) for b in (False, True)}
    literals = 0
    for v, name in enumerate(names):
        terms = diagrams.primes(diagrams.derivative(f, v))
        literals += sum(map(len, terms))
        require_within(literals, MAX_LITERALS, "literals in its elements")
        for term in terms:
            element = f"{name}:" + ("&".join(("" if b else "~") + names[u] for u, b in term) or "1")
            for literal in [(v, False), (v, True), *((u, not b) for u, b in term)]:
                covers[literal].append(element)
    return covers


def _function(diagrams: Diagrams, postfix: list[str], names: list[str]) -> int:
    atoms = {"0": FALSE, "1": TRUE} | {name: diagrams.node(v, FALSE, TRUE) for v, name in enumerate(names)}
    stack: list[int] = []
    for token in postfix:
        if token in atoms:
            stack.append(atoms[token])
        elif token == "~":
            stack.append(diagrams.negation(stack.pop()))
        else:
            right = stack.pop()
            stack.append(_CONNECTIVES[token](diagrams, stack.pop(), right))
    return stack[0]
