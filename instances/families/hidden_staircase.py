"""The staircase: hidden bits on which greedy pays more than twice the optimum, although Q = 1.

Row i and column j share a bit when i ≤ j. The rows are the good buy, but each column is a little better when
its turn comes. Its failure then lowers the chance of every row so far, so the next column wins too.
"""

from fractions import Fraction
from typing import Any

from adaptgap.instances.families.family import Family
from adaptgap.runtime.errors import InputError, quoted
from adaptgap.runtime.limits import checkpoint
from adaptgap.runtime.numbers import MAX_DIGITS, Number, text, whole
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.model.items import Item, at_least_zero

EPSILON = Fraction(1, 1000)  # By how much a column undercuts the rows, so that greedy meets no tie.
MAX_STEPS = 300
_MAX_DIGITS = 50_000_000  # Of all the bits' probabilities together.


def staircase(n: int, h: Number) -> Instance:
    """n rows, n columns and a sure item, on n(n + 3)/2 hidden bits. Each row succeeds with probability h.

    Greedy takes the columns, where the rows would cost far less. Building it takes time in n².

    >>> ag.run("greedy", staircase(2, "1/2")).cost
    Fraction(16983, 3500)
    """
    n, h = checked(n, h)
    g = 1 / (1 - h)
    # left[j − i] is the chance that row i fails, once the columns before j have failed.
    left = [1 - h / g**distance for distance in range(n + 1)]
    bits = {}
    for i in range(n):
        checkpoint()
        for j in range(i, n):
            bits[f"r{i}c{j}"] = 1 - left[j - i] / left[j - i + 1]
        bits[f"r{i}c{n}"] = 1 - left[n - i]
    rows = []
    for i in range(n):
        rows.append(Item(f"row{i}", g**i, watches=[f"r{i}c{j}" for j in range(i, n + 1)], covers=[1]))
    columns = []
    for j in range(n):
        cost = (1 - EPSILON) * (1 - (1 - h) / left[j + 1]) * g**j / h
        columns.append(Item(f"column{j}", cost, watches=[f"r{i}c{j}" for i in range(j + 1)], covers=[1]))
    sure = Item("sure", (1 - EPSILON) * g**n / h, [(1, [1])])
    return Instance([*rows, *columns, sure], bits=bits, name=f"staircase:n={n},h={text(h)}")


def greedy_over_rows(n: int, h: Any) -> Any:
    """Greedy's cost over that of the rows in order, in closed form. It is at most greedy/OPT.

    It is exact for a Fraction h.
    """
    product = Fraction(1)  # P_j = Π_{k=1..j} (1 − h(1 − h)^k)
    total = Fraction(0)
    for j in range(n):
        factor = 1 - h * (1 - h) ** (j + 1)
        total += (1 - (1 - h) / factor) / product
        product *= factor
    sure = (1 - EPSILON) / h
    return sure * (total + 1 / product) / (n + sure)


def checked(n: int, h: Number) -> tuple[int, Fraction]:
    n = whole(n, "n", 1, MAX_STEPS)
    h = at_least_zero(h, "h")
    if not 0 < h < 1:
        raise InputError(f"{quoted(text(h))} is not between 0 and 1", "Give one like 1/5.", "h")
    digits = (n + 2) * len(text(h.denominator))
    if digits > MAX_DIGITS // 2 or n * n * digits > _MAX_DIGITS:
        cause = f"its numbers would have up to {digits:,} digits"
        raise InputError(cause, "Choose a smaller n or a simpler h.")
    return n, h


FAMILY = Family(
    "staircase",
    staircase,
    "Hidden bits on which greedy pays over twice the optimum, although Q = 1.",
    {"n": "the number of rows, and of columns", "h": "the probability that a row succeeds"},
    "staircase:n=7,h=1/3",
    ("h",),
)
