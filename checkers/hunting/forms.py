"""What a hunt reads off the form of an inequality."""

from fractions import Fraction

from adaptgap.checkers.inequality import Inequality, Quantity, Side, value_of
from adaptgap.checkers.inequality.parser import Expression
from adaptgap.checkers.inequality.reals import Real, apply, sign


def without_constants(inequality: Inequality) -> tuple[str, Real] | None:
    """For `a * left <= b * right`, the text of left/right, and b/a. None unless a, b > 0 and both vary.

    >>> without_constants(ag.claim("4 * opt(2) <= 5 * m * opt").inequality)
    ('opt(2)/(m * opt)', Fraction(5, 4))
    """
    a, left = _factored(inequality.left)
    b, right = _factored(inequality.right)
    if not (sign(a) > 0 and sign(b) > 0 and left and right):
        return None
    below = _product(right) if len(right) == 1 else f"({_product(right)})"
    return f"{_product(left)}/{below}", apply("/", b, a)


def gap_rounds(inequality: Inequality) -> int:
    """The r of a claim `opt(r) <= c * opt`, where c may depend on m and Q. It is 0 for any other claim.

    >>> gap_rounds(ag.claim("m/2 * opt >= opt(1)").inequality)
    1
    """
    (a, gap), (b, bound) = map(_factored, _small_and_large(inequality))
    others = {q for q in inequality.quantities if q.name not in ("m", "Q")} - {Quantity("opt")}
    if min(sign(a), sign(b)) <= 0 or bound.count(Quantity("opt")) != 1 or len(gap) != 1 or others != set(gap):
        return 0
    [limited] = others
    return limited.argument if limited.name == "opt" and isinstance(limited.argument, int) else 0


def rises_with(inequality: Inequality, quantity: Quantity) -> bool:
    """Whether the claim bounds a positive multiple of the quantity from above, by a side that lacks it."""
    small, large = _small_and_large(inequality)
    a, factors = _factored(small)
    others = Inequality("", large, "<=", large).quantities
    return inequality.relation != "==" and factors == [quantity] and sign(a) > 0 and quantity not in others


def _small_and_large(inequality: Inequality) -> tuple[Side, Side]:
    left, right = inequality.left, inequality.right
    return (right, left) if inequality.relation in (">=", ">") else (left, right)


def _factored(side: Side) -> tuple[Real, list[Side]]:
    """A product's constant, and its other factors."""
    if _is_constant(side):
        no_quantities: dict[Quantity, Real] = {}
        return value_of(side, no_quantities.__getitem__, apply), []
    if isinstance(side, Expression) and side.operation == "*":
        (a, first), (b, second) = map(_factored, side.parts)
        return apply("*", a, b), first + second
    if isinstance(side, Expression) and side.operation == "/" and _is_constant(side.parts[1]):
        (a, above), (b, _) = map(_factored, side.parts)
        return apply("/", a, b), above
    return Fraction(1), [side]


def _is_constant(side: Side) -> bool:
    return all(map(_is_constant, side.parts)) if isinstance(side, Expression) else isinstance(side, Fraction)


def _product(factors: list[Side]) -> str:
    return " * ".join(
        f"({f})" if isinstance(f, Expression) and not f.operation.isalpha() else str(f) for f in factors
    )
