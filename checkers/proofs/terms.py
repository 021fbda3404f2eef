"""Python's operators on the kernel's formulas. Each one builds a formula or raises, and no float gets in."""

import functools
import numbers
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any, NoReturn

from adaptgap.checkers.proofs.kernel import syntax
from adaptgap.checkers.proofs.kernel.syntax import ELEMENT, SET, TRUTH, Node, Sort, make
from adaptgap.checkers.proofs.printing import shown
from adaptgap.runtime.errors import InputError, quoted

MAX_EXPONENT = 100

Method = Any  # Of an operator. Which operands it takes, and what it gives, depends on their sorts.


def _refused(what: str, remedy: str) -> Method:
    def method(self: "Expression", *others: object) -> NoReturn:
        raise InputError(f"a symbolic {type(self).__name__.lower()} {what}", remedy)

    return method


def _operator(name: str, flipped: bool = False) -> Method:
    def method(self: "Expression", other: object) -> "Expression":
        first, second = (node_of(each, self.sort) for each in ((other, self) if flipped else (self, other)))
        # A long sum stays nearly flat: within Python's recursion limit, and quick to extend.
        longer = name in ("+", "*") and first.operator == name and len(first.parts) < 200
        return wrapped(make(name, *(first.parts if longer else [first]), second))

    return method


class Expression:
    """A symbolic value. Python must never answer a question about one by comparing objects.

    So every operator but == and != is refused here, and a subclass defines those that it has.
    """

    __array_ufunc__ = None  # numpy's integers then leave their operators to us.

    def __init__(self, node: Node) -> None:
        self.node = node
        self.sort = node.sort

    def __repr__(self) -> str:
        return shown(self.node)

    def __ne__(self, other: object) -> "Formula":  # type: ignore[override]
        return ~(self == other)

    __eq__ = _operator("=")
    __bool__ = __contains__ = _refused(
        "has no truth value for if, and, or, not, in, min or max",
        "Use &, |, ~, implies(), S.has(e), minimum() and maximum(), and split a <= b <= c in two.",
    )
    __hash__ = _refused("cannot be put in a set or a dict", "Use a list: write S | [e] for S ∪ {e}.")
    __float__ = __int__ = __index__ = __round__ = _refused("has no value yet", "Compare it, and use prove().")
    __and__ = __or__ = __xor__ = __rand__ = __ror__ = __rxor__ = __invert__ = _refused(
        "cannot take this &, |, ^ or ~", "Put each comparison in parentheses: (a <= b) & (b <= c)."
    )
    __lt__ = __le__ = __gt__ = __ge__ = _refused("has no order", "Use implies() between formulas.")
    __add__ = __sub__ = __mul__ = __radd__ = __rsub__ = __rmul__ = __neg__ = __pos__ = _refused(
        "is not a number", "Join formulas with &, | and ~, and sets with &, | and -."
    )
    __truediv__ = __floordiv__ = __mod__ = __pow__ = __abs__ = __lshift__ = __rshift__ = _refused(
        "does not have this operator", "Terms have +, -, *, /, and ** by a whole number."
    )
    __rtruediv__ = __rfloordiv__ = __rmod__ = __rpow__ = __rlshift__ = __rrshift__ = __truediv__


class Formula(Expression):
    """A truth value. Join formulas with `&`, `|`, `~` and `^`. Between two, `==` is "if and only if"."""

    def __and__(self, other: object) -> "Formula":
        return every([self, other])

    def __or__(self, other: object) -> "Formula":
        return some([self, other])

    def __invert__(self) -> "Formula":
        return Formula(make("not", self.node))

    __rand__ = __and__
    __ror__ = __or__
    __xor__ = __rxor__ = Expression.__ne__


class Term(Expression):
    """A number. Comparing it gives a Formula."""

    __add__, __sub__, __mul__ = (_operator(sign) for sign in "+-*")
    __radd__, __rsub__, __rmul__ = (_operator(sign, flipped=True) for sign in "+-*")
    __le__, __lt__, __ge__, __gt__ = (_operator(sign) for sign in ("<=", "<", ">=", ">"))

    def __neg__(self) -> "Term":
        return -1 * self

    def __pos__(self) -> "Term":
        return self

    def __pow__(self, exponent: object) -> "Term":
        if isinstance(exponent, Term):
            return power(self, exponent)
        if type(exponent) is not int or not 0 <= exponent <= MAX_EXPONENT:
            remedy = f"Give an exponent from 0 to {MAX_EXPONENT}, or one from integer()."
            raise InputError("a term has only whole powers", remedy)
        return Term(make("*", *[self.node] * exponent))

    def __rpow__(self, base: object) -> "Term":
        if isinstance(base, float):  # Before Python 3.13, that is what becomes of a Fraction here.
            raise InputError("the base of this power is a float", "Write power(Fraction(1, 2), n).")
        return power(base, self)

    def __truediv__(self, other: object) -> "Term":
        divisor = node_of(other, self.sort)
        if divisor.operator != "constant":
            return self * built("inverse", other)
        if not divisor.data:
            raise InputError("a term cannot be divided by 0", "Give another divisor.")
        return self * (1 / divisor.data)

    def __rtruediv__(self, other: object) -> "Term":
        return Term(node_of(other)) / self


class Set(Expression):
    """A finite set, with the operators of Python's sets. An element stands for the set of it alone."""

    __or__, __and__, __sub__ = (_operator(name) for name in ("union", "intersection", "difference"))
    __ror__, __rand__ = __or__, __and__
    __rsub__ = _operator("difference", flipped=True)
    __iter__ = __len__ = _refused(
        "has no list of members", "Add over it with Sum(e, S). Its size is Sum(e, S)(1)."
    )
    __invert__ = _refused("has no complement", "Name the ground set V with sets(), and write V - S.")

    def __xor__(self, other: object) -> "Set":
        return (self | other) - (self & other)

    def __le__(self, other: object) -> Formula:
        return self - other == EMPTY

    def __ge__(self, other: object) -> Formula:
        return Set(node_of(other, SET)) <= self

    def __lt__(self, other: object) -> Formula:
        return (self <= other) & (self != other)

    def __gt__(self, other: object) -> Formula:
        return (self >= other) & (self != other)

    def has(self, element: object) -> Formula:
        """The formula e ∈ S."""
        return built("has", self, element)


def _as_set(name: str) -> Method:
    def method(self: "Element", other: object) -> Expression:
        return getattr(Set(node_of(self, SET)), name)(other)

    return method


class Element(Expression):
    """Beside a set's operator it stands for the set of it alone."""

    __or__, __and__, __sub__, __xor__ = map(_as_set, ("__or__", "__and__", "__sub__", "__xor__"))
    __le__, __lt__, __ge__, __gt__ = map(_as_set, ("__le__", "__lt__", "__ge__", "__gt__"))

    def __eq__(self, other: object) -> Formula:  # type: ignore[override]
        return built("=", self, other) if isinstance(other, Element) else Set(node_of(self, SET)) == other

    __hash__ = Expression.__hash__


class Function(Expression):
    def __call__(self, argument: object) -> Any:
        return wrapped(make("apply", self.node, node_of(argument, self.sort.parts[0])))

    def marginal(self, S: object, T: object) -> Term:
        """f_S(T) = f(S ∪ T) − f(S)."""
        return self(Set(node_of(S, SET)) | T) - self(S)


_CLASSES = {
    "truth": Formula,
    "real": Term,
    "whole": Term,
    "set": Set,
    "element": Element,
    "function": Function,
}
EMPTY = Set(make("empty"))


def wrapped(node: Node) -> Any:
    return _CLASSES.get(node.sort.name, Expression)(node)


def node_of(value: object, sort: Sort | None = None) -> Node:
    """The kernel's form of an expression or a Python constant. `sort` says how to read the constant."""
    if isinstance(value, Expression):
        return make("singleton", value.node) if (value.sort, sort) == (ELEMENT, SET) else value.node
    if isinstance(value, bool):
        return syntax.constant(value)
    if sort == TRUTH:
        return truth(value).node
    if sort == SET:
        return _listed_set(value)
    if isinstance(value, numbers.Rational):
        return syntax.constant(Fraction(int(value.numerator), int(value.denominator)))
    raise InputError(f"{quoted(value)} is not an exact number", "Give an integer or a Fraction, not a float.")


def _listed_set(value: object) -> Node:
    if not isinstance(value, set | frozenset | tuple | list) or not all(
        isinstance(e, Element) for e in value
    ):
        remedy = 'Unpack sets(), as in [S] = sets("S"). For sets of numbers, use a function with a size.'
        raise InputError(f"{quoted(value)} is not a symbolic set", remedy)
    return functools.reduce(lambda union, e: union | e, value, EMPTY).node


def built(operator: str, *parts: object) -> Any:
    return wrapped(make(operator, *map(node_of, parts)))


def unknown(name: str, sort: Sort, **notes: object) -> Any:
    return wrapped(syntax.variable(name, sort, **notes))


def truth(value: object) -> Formula:
    """A formula, or the conjunction of an iterable of them."""
    if isinstance(value, Formula | bool):
        return Formula(node_of(value))
    if isinstance(value, Mapping):  # Hypotheses by their names.
        return every(value.values())
    if isinstance(value, Iterable) and not isinstance(value, str | bytes | Expression):
        return every(value)
    cause = f"{quoted(type(value).__name__)} is not a formula"
    raise InputError(cause, "Give a comparison, or a list of them.")


def power(base: object, exponent: object) -> Term:
    """base ** exponent, for a whole exponent. Proofs know its value only where the exponent is at least 0.

    >>> power(Fraction(1, 2), ag.symbolic.integer("n"))
    (1/2)^n
    """
    if not syntax.fits(node_of(exponent), syntax.WHOLE):
        raise InputError("a term has only whole powers", "Give an exponent from integer().")
    return built("power", base, exponent)


def every(formulas: Iterable[object]) -> Formula:
    """All of the formulas hold. It takes time linear in their number.

    >>> every(unknown(name, syntax.REAL) > 0 for name in "ab")
    a > 0 ∧ b > 0
    """
    return _joined("and", formulas)


def some(formulas: Iterable[object]) -> Formula:
    """At least one of the formulas holds. It takes time linear in their number.

    >>> some(unknown(name, syntax.REAL) > 0 for name in "ab")
    a > 0 ∨ b > 0
    """
    return _joined("or", formulas)


def implies(premise: object, conclusion: object) -> Formula:
    """The conclusion holds if the premise does. Each is a formula or a list of them.

    >>> a = ag.symbolic.real("a")
    >>> implies(a > 1, a > 0)
    a > 1 ⇒ a > 0
    """
    return built("=>", truth(premise), truth(conclusion))


def _joined(word: str, formulas: Iterable[object]) -> Formula:
    parts: list[Node] = []
    for formula in map(truth, formulas):
        parts += formula.node.parts if formula.node.operator == word else [formula.node]
    return Formula(parts[0] if len(parts) == 1 else make(word, *parts))
