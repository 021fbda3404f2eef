"""The syntax of inequalities.

inequality = sum relation sum        sum  = product {(+ | -) product}
product    = signed {(* | /) signed}  signed = (+ | -) signed | atom [^ signed]
atom       = number | (sum) | name [(sum {, sum})]
"""

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple, NoReturn

from adaptgap.runtime.errors import InputError, located, quoted, suggestion
from adaptgap.runtime.numbers import exact, text

MAX_CHARACTERS = 10_000
MAX_TOKENS = 300
MAX_NESTING = 40

# Each name, with the numbers of arguments that it may take.
QUANTITIES = {
    "opt": (0, 1),
    "opt_stopping": (1,),
    "opt_batch": (1,),
    "opt_worst": (0, 1),
    "opt_moment": (1, 2),
    "value": (1, 2),
    "greedy": (0,),
    "greedy_best": (0,),
    "lp": (0, 1),
    "Q": (0,),
    "m": (0,),
}
FUNCTIONS = {"H": (1,), "ln": (1,), "exp": (1,), "e": (0,), "sqrt": (1,), "min": (2,), "max": (2,)}
NAMES = {**QUANTITIES, **FUNCTIONS}
# A user cannot define these. Any other built-in name gives way to a user's own, so that theirs keep working.
RESERVED = {"opt", "opt_stopping", "opt_batch", "greedy", "greedy_best", "lp", "Q", "m"}
RESERVED |= {"H", "ln", "sqrt", "min", "max"}
_EXAMPLES = {"opt": "opt or opt(2)", "lp": "lp or lp(1)", "min": "min(m, Q)", "max": "max(m, Q)"}
_EXAMPLES |= {"opt_moment": "opt_moment(k) or opt_moment(k, r)", "value": "value(B) or value(B, r)"}
_RELATIONS = ("<=", "<", ">=", ">", "==")
_SPELLINGS = {"≤": "<=", "≥": ">=", "=": "==", "**": "^", "−": "-", "·": "*", "×": "*"}
_TOKEN = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?|[^\W\d]\w*|<=|>=|==|!=|\*\*|\S")
_LIKE = 'Write it like "opt(1) <= 5/4 * opt".'


@dataclass(frozen=True)
class Expression:
    operation: str  # A sign, a name, or "" for a bare argument.
    parts: tuple[Any, ...] = ()

    def __str__(self) -> str:
        if self.operation and not self.parts:
            return self.operation
        if self.operation and not self.operation[0].isalpha():
            return f" {self.operation} ".join(_shown(part, brackets=True) for part in self.parts)
        inside = ", ".join(map(_shown, self.parts))
        return f"{self.operation}({inside})" if self.operation else inside


def _shown(part: object, brackets: bool = False) -> str:
    shown = text(part) if isinstance(part, Fraction) else str(part)
    return f"({shown})" if brackets and not re.fullmatch(r"\w+(\([^()]*\))?", shown) else shown


class _Token(NamedTuple):
    text: str
    column: int


def read(
    given: str, own: Callable[[], Collection[str]] = tuple
) -> tuple[Expression | Fraction, str, Expression | Fraction]:
    """The left side, the relation and the right side. `own()` gives the names that the user has added."""
    parser = _Parser(_tokens(given), own)
    left = parser.sum()
    relation = parser.take(*_RELATIONS) or parser.expected("a comparison (<=, <, >=, > or ==)")
    right = parser.sum()
    if parser.next in _RELATIONS:
        parser.refuse("there is a second comparison", "Give each inequality on its own.")
    if parser.next:
        parser.expected("the end")
    return left, relation, right


def read_expression(given: str) -> Expression | Fraction:
    """A sum on its own. Every name in it is a symbol, which is a Node with no parts."""
    parser = _Parser(_tokens(given), symbols=True)
    result = parser.sum()
    if parser.next:
        parser.expected("the end")
    return result


def _tokens(given: str) -> list[_Token]:
    if len(given) > MAX_CHARACTERS:
        raise InputError(f"it is past the limit of {MAX_CHARACTERS:,} characters", "Shorten it.")
    tokens = [_Token(_SPELLINGS.get(m[0], m[0]), m.start() + 1) for m in _TOKEN.finditer(given)]
    if len(tokens) > MAX_TOKENS:
        raise InputError(f"it is past the limit of {MAX_TOKENS} numbers, names and signs", "Shorten it.")
    return [*tokens, _Token("", len(given) + 1)]


class _Parser:
    def __init__(
        self, tokens: list[_Token], own: Callable[[], Collection[str]] = tuple, *, symbols: bool = False
    ) -> None:
        self.own = own
        self.tokens = tokens
        self.symbols = symbols
        self.at = 0
        self.depth = 0

    @property
    def next(self) -> str:
        return self.tokens[self.at].text

    def take(self, *wanted: str) -> str:
        """The next token if it is one of these, and else nothing."""
        found = self.next if self.next in wanted else ""
        self.at += bool(found)
        return found

    def sum(self) -> Expression | Fraction:
        result = self.product()
        while sign := self.take("+", "-"):
            result = Expression(sign, (result, self.product()))
        return result

    def product(self) -> Expression | Fraction:
        result = self.signed()
        while sign := self.take("*", "/"):
            result = Expression(sign, (result, self.signed()))
        if self.next == "(" or self.next[:1].isalnum():
            self.refuse(f"a sign is missing before {quoted(self.next)}", "Write * for a product.")
        return result

    def signed(self) -> Expression | Fraction:
        self.depth += 1
        if self.depth > MAX_NESTING:
            self.refuse(f"it is nested past the limit of {MAX_NESTING} levels", "Flatten it.")
        if sign := self.take("+", "-"):
            result: Expression | Fraction = Expression(sign, (Fraction(0), self.signed()))
        else:
            result = self.atom()
            if self.take("^"):
                result = Expression("^", (result, self.signed()))
        self.depth -= 1
        return result

    def atom(self) -> Expression | Fraction:
        word = self.next
        if self.take("("):
            inside = self.sum()
            self.close()
            return inside
        if re.match(r"\.?[0-9]", word):
            with located(f"column {self.tokens[self.at].column}"):
                return exact(self.take(word))
        if self.symbols and word.isidentifier():
            return Expression(self.take(word))
        if word in RESERVED or (word in NAMES and word not in self.own()):
            return self.call()
        if word.isidentifier():
            if word not in self.own():
                self.refuse(f"the name {quoted(word)} is not known", _remedy_for(word, self.own()))
            return Expression(self.take(word), self.arguments())
        return self.expected("a number, a name or a bracket")

    def call(self) -> Expression:
        start = self.at
        name = self.take(self.next)
        arguments = self.arguments()
        if len(arguments) not in NAMES[name]:
            self.at = start
            usual = name if NAMES[name] == (0,) else f"{name}({2 if name in QUANTITIES else 'Q'})"
            self.refuse(f"{name} has the wrong number of arguments", f"Write {_EXAMPLES.get(name, usual)}.")
        return Expression(name, arguments)

    def arguments(self) -> tuple[Expression | Fraction, ...]:
        if not self.take("("):
            return ()
        found = [self.sum()]
        while self.take(","):
            found.append(self.sum())
        self.close()
        return tuple(found)

    def close(self) -> None:
        if not self.take(")"):
            self.expected("a closing bracket")

    def expected(self, what: str) -> NoReturn:
        self.refuse(f"expected {what}, but found {quoted(self.next) if self.next else 'the end'}", _LIKE)

    def refuse(self, cause: str, remedy: str) -> NoReturn:
        raise InputError(cause, remedy, f"column {self.tokens[self.at].column}")


def _remedy_for(word: str, own: Collection[str]) -> str:
    if rounds := re.fullmatch(r"opt_?([0-9]{1,3})", word.lower()):
        return f"Write opt({rounds[1]})."
    return "Write ln(Q), or ln(Q)/ln(2)." if word.startswith("log") else suggestion(word, [*NAMES, *own])
