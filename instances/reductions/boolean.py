"""Instances of evaluating a Boolean formula, or any Python function of bits."""

import itertools
import os
import re
import unicodedata
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Set
from fractions import Fraction
from pathlib import Path

from adaptgap.instances.files.bounds import require_within
from adaptgap.instances.files.decoding import label, read_text
from adaptgap.instances.files.dimacs import parse_dimacs, parse_weights
from adaptgap.runtime.errors import InputError, listed, located, notice, quoted, shown, suggestion
from adaptgap.runtime.limits import checkpoint
from adaptgap.runtime.numbers import Number
from adaptgap.theory.model.decision_diagrams import FALSE, MAX_STEPS, MAX_VARIABLES, TRUE, DecisionDiagram
from adaptgap.theory.model.functions import Bit, FunctionInstance
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.model.items import at_least_zero, probability

__all__ = ["from_formula", "from_function"]

MAX_LENGTH = 1_000_000
MAX_BITS = 26  # Of a Python function, which is called on every input.
_BLOCK_BITS = 10  # Its values are taken in blocks, so that no table of them all is kept.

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
_CONNECTIVES: dict[str, Callable[[DecisionDiagram, int, int], int]] = {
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
    Equivalent formulas give the same elements, up to their names. Their number may be exponential in the
    formula's length, so they are listed only when something needs them.

    >>> from_formula("a & b | b & c | a & c", p="1/3").Q
    Fraction(6, 1)
    """
    if not isinstance(formula, str | os.PathLike):
        raise InputError(f"{quoted(formula)} is not a formula", "Give a text, or the path of a .cnf file.")
    with located("formula"):
        postfix, names, title, weights = _parse(formula)
        require_within(len(names), MAX_VARIABLES, "variables")
        function = _diagram(postfix, names)
    chances = by_name(names, p, probabilities, "probability")
    chances |= {name: weight for name, weight in weights.items() if name not in (probabilities or {})}
    return FunctionInstance(function, _bits(chances, by_name(names, cost, costs, "cost")), title)


def from_function(
    g: Callable[[tuple[int, ...]], Hashable],
    probabilities: Iterable[Number],
    costs: Iterable[Number] | Mapping[str, Number] | Number = 1,
    *,
    name: str = "",
) -> Instance:
    """The instance of finding `g(bits)` by testing the independent bits x1, x2 and so on.

    `g` takes a tuple of zeros and ones, and may have any number of values. It is called here, once on each
    of the 2^n inputs. Each bit is 1 with its entry of `probabilities`. `costs` is a list too, or a mapping
    by name, or one number for all. The elements are those of `from_formula`, and are listed as late.

    >>> ag.solve(from_function(lambda bits: min(sum(bits), 2), ["1/2", "1/2", "1/3"], costs=[1, 2, 3])).cost
    Fraction(21, 4)
    """
    if not callable(g):
        raise InputError(f"{quoted(g)} is not a function", "Give a function of a tuple of zeros and ones.")
    if isinstance(probabilities, str | Mapping | Set) or not isinstance(probabilities, Iterable):
        raise InputError(f"{quoted(probabilities)} is not a list", "Give one for each bit.", "probabilities")
    chances = {f"x{v}": p for v, p in enumerate(itertools.islice(probabilities, MAX_BITS + 1), 1)}
    require_within(len(chances), MAX_BITS, "bits of a Python function")
    names = list(chances)
    bits = _bits(by_name(names, 0, chances, "probability"), _costs(names, costs))
    return FunctionInstance(_tabulated(g, len(bits)), bits, str(name))


def _costs(names: list[str], costs: Iterable[Number] | Mapping[str, Number] | Number) -> dict[str, Fraction]:
    if isinstance(costs, Mapping):
        return by_name(names, 1, costs, "cost")
    if isinstance(costs, str) or not isinstance(costs, Iterable):
        return by_name(names, 1 if costs is None else costs, None, "cost")
    if isinstance(costs, Set):
        raise InputError("a set has no order", "Give a list, with one for each bit.", "costs")
    given = list(costs)
    if len(given) != len(names):
        raise InputError(f"there are {len(given)}, for {len(names)} bits", "Give one for each bit.", "costs")
    return by_name(names, 1, dict(zip(names, given, strict=True)), "cost")


def _bits(chances: Mapping[str, Fraction], costs: Mapping[str, Fraction]) -> list[Bit]:
    if certain := [name for name, p in chances.items() if p in (0, 1)]:
        notice(f"A certain variable ({listed(certain)}) still counts only once tested; 0 and 1 are free.")
    return [Bit(name, probability(p, f"probability of {name}"), costs[name]) for name, p in chances.items()]


def _tabulated(g: Callable[[tuple[int, ...]], Hashable], n: int) -> DecisionDiagram:
    diagram = DecisionDiagram(n)
    constants: dict[Hashable, int] = {}
    inputs = itertools.product((0, 1), repeat=n)
    blocks = []
    while values := list(map(g, itertools.islice(inputs, 1 << _BLOCK_BITS))):
        checkpoint()
        for value in _distinct(values):
            if value not in constants:
                constants[value] = diagram.constant()
        blocks.append(diagram.of_table(max(n - _BLOCK_BITS, 0), tuple(map(constants.__getitem__, values))))
    diagram.root = diagram.of_table(0, tuple(blocks))
    return diagram.copy()


def _distinct(values: list[Hashable]) -> Iterable[Hashable]:
    remedy = "Let it return a number, a text or a tuple."
    try:
        distinct = dict.fromkeys(values)
    except TypeError as error:
        raise InputError(f"the function's values cannot be told apart ({error})", remedy) from None
    for value in distinct:
        if value != value:
            raise InputError(f"the function returned {shown(value)}, which is not equal to itself", remedy)
    return distinct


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
    if unused := sorted(weights.keys() - variables):
        notice(f"No clause has the variables {listed(unused)}, so their weights play no part.")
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
    if not isinstance(given, Mapping | None):
        raise InputError(f"{quoted(given)} is not a mapping", "Give a number for each name.", what)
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


def _diagram(postfix: list[str], names: list[str]) -> DecisionDiagram:
    diagram = DecisionDiagram(len(names), MAX_STEPS)
    atoms = {"0": FALSE, "1": TRUE} | {name: diagram.node(v, FALSE, TRUE) for v, name in enumerate(names)}
    stack: list[int] = []
    for token in postfix:
        if token in atoms:
            stack.append(atoms[token])
        elif token == "~":
            stack.append(diagram.negation(stack.pop()))
        else:
            right = stack.pop()
            stack.append(_CONNECTIVES[token](diagram, stack.pop(), right))
    diagram.root = stack[0]
    return diagram.copy()
