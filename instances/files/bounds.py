"""The stated limits of the readers. Within them, reading takes time and memory linear in the file."""

import math
from collections.abc import Iterable
from fractions import Fraction

from adaptgap.runtime.errors import InputError

MAX_BYTES = 200 * 10**6
MAX_UNPACKED_BYTES = 100 * 10**6  # Of a workbook, which is an archive.
MAX_WORKBOOK_CELLS = 5_000_000
MAX_NESTING = 32
MAX_BRACKETS = 20_000_000  # Lists and objects. Each takes far more memory than its two bytes in the file.
MAX_ROWS = 5_000_000  # Outcomes, scenarios, a table's values or a sheet's rows.
MAX_ELEMENTS = 10_000_000
MAX_CELLS = 50_000_000  # Scenarios times items, or a sheet's cells.
MAX_COMMON_DIGITS = 20_000


def require_within(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise InputError(f"it is past the limit of {limit:,} {what}", "Make it smaller.")


def require_summable(numbers: Iterable[Fraction]) -> None:
    """Adding fractions with unrelated denominators takes quadratic time, so their common one is limited."""
    common = 1
    for denominator in {number.denominator for number in numbers}:
        common = math.lcm(common, denominator)
        require_within(int(math.log10(common)) + 1, MAX_COMMON_DIGITS, "digits in a common denominator")
