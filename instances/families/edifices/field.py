"""The field GF(q), with its elements numbered from 0 to q − 1.

For q = pⁿ, an element's number, written in base p, lists its coefficients over the prime field.
"""

import functools
import itertools
from collections.abc import Sequence
from typing import TYPE_CHECKING

from adaptgap.runtime.errors import InputError
from adaptgap.runtime.lazy import lazy

if TYPE_CHECKING:
    import flint
else:
    flint = lazy("flint")


def is_prime_power(q: int) -> bool:
    return len(flint.fmpz(q).factor()) == 1


@functools.lru_cache(64)
def galois_field(q: int) -> "flint.fq_default_ctx":
    if not is_prime_power(q):
        remedy = f"The next prime power is {next(filter(is_prime_power, itertools.count(q)))}."
        raise InputError(f"{q} is not a prime power, so no field has that size", remedy, "q")
    return flint.fq_default_ctx(*flint.fmpz(q).factor()[0])


def value(q: int, coefficients: Sequence[int], x: int) -> int:
    """The polynomial with these coefficients, the constant first, at x."""
    terms = (_element(q, c) * _element(q, x) ** power for power, c in enumerate(coefficients))
    total = sum(terms, _element(q, 0))
    p = int(galois_field(q).prime())
    return sum(int(digit) * p**place for place, digit in enumerate(total.to_list()))


@functools.lru_cache(4096)
def _element(q: int, number: int) -> "flint.fq_default":
    field = galois_field(q)
    p = int(field.prime())
    return field([number // p**place % p for place in range(field.degree())])
