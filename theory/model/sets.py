"""Elements, and sets of them as the bits of an integer."""

import numbers
import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from fractions import Fraction

from adaptgap.runtime.errors import InputError, listed, quoted
from adaptgap.runtime.numbers import common_denominator

Element = Hashable
"""An integer or a string. From Python, anything hashable."""

_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,17}")


def element(given: object) -> Element:
    """The one spelling of an element: 1 and "1" are the same, and so are the two encodings of é."""
    if type(given) is int and abs(given) < 10**18:
        return given
    if isinstance(given, str):
        return int(given) if _INTEGER.fullmatch(given) else unicodedata.normalize("NFC", given)
    if isinstance(given, bool | float | None) or not isinstance(given, Hashable):
        raise InputError(f"{quoted(given)} is not an element", "Use an integer or a string.")
    if isinstance(given, numbers.Integral):
        return element(str(given))
    return given


def elements(given: Iterable[object]) -> frozenset[Element]:
    if type(given) is not tuple and (isinstance(given, str | bytes) or not isinstance(given, Iterable)):
        raise InputError(f"{quoted(given)} is not a list of elements", "Put the elements in brackets.")
    return frozenset(map(element, given))


def in_order(some: Iterable[Element]) -> list[Element]:
    """Integers first, then the rest by their text: the same in every process."""
    return sorted(some, key=lambda e: (0, e, "") if isinstance(e, int) else (1, 0, str(e)))


def braces(some: Iterable[Element], most: int = 12) -> str:
    return "{" + listed(in_order(some), most) + "}"


def mask_of(positions: Iterable[int]) -> int:
    """The integer with these bits, in linear time (a sum of shifts would be quadratic)."""
    positions = list(positions)
    data = bytearray(max(positions, default=0) // 8 + 1)
    for position in positions:
        data[position >> 3] |= 1 << (position & 7)
    return int.from_bytes(data, "little")


def members(mask: int) -> Iterator[int]:
    """The positions of the bits, rising."""
    digits = bin(mask)[:1:-1]
    position = digits.find("1")
    while position >= 0:
        yield position
        position = digits.find("1", position + 1)


def weigher(weights: Sequence[Fraction]) -> Callable[[int], Fraction]:
    """The function from a mask to the sum of its bits' weights."""
    positions: dict[Fraction, list[int]] = defaultdict(list)
    for position, weight in enumerate(weights):
        positions[weight].append(position)
    unit = common_denominator(positions)  # Whole numbers add without a gcd at every step.
    if len(positions) > 16:
        whole = [weight.numerator * (unit // weight.denominator) for weight in weights]
        return lambda mask: Fraction(sum([whole[position] for position in members(mask)]), unit)
    groups = [(int(weight * unit), mask_of(group)) for weight, group in positions.items()]
    return lambda mask: Fraction(sum([w * (mask & group).bit_count() for w, group in groups]), unit)
