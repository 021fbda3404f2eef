"""The two repairs that a user may ask for. Each says what it changed."""

from collections.abc import Mapping, Sequence
from fractions import Fraction

from adaptgap.runtime.errors import InputError, notice, quoted
from adaptgap.runtime.numbers import decimal, text, with_decimal
from adaptgap.theory.model.instance import Instance

_MOST_TOLD = 20


def rescaled(chances: Sequence[Fraction], owner: str, sums: dict[str, Fraction]) -> list[Fraction]:
    """The probabilities divided by their sum, which is noted in `sums` unless it is 1."""
    total = sum(chances, Fraction(0))
    if total == 1 or not chances:
        return list(chances)
    if total == 0:
        raise InputError("the probabilities are all 0, so they cannot be rescaled", "Make one positive.")
    sums[owner] = total
    return [p / total for p in chances]


def tell_rescaled(sums: Mapping[str, Fraction]) -> None:
    for owner, total in list(sums.items())[:_MOST_TOLD]:
        shown = with_decimal(total) if len(text(total)) < 80 else f"1 + ({decimal(total - 1)})"
        notice(f"`normalize=True` rescaled the probabilities of {owner}, which summed to {shown}.")
    if len(sums) > _MOST_TOLD:
        notice(f"`normalize=True` rescaled the probabilities of {len(sums) - _MOST_TOLD:,} more items.")


def with_backstop(x: Instance) -> Instance:
    repaired = x.replace(backstop=True)
    tell_backstop(repaired)
    return repaired


def tell_backstop(x: Instance) -> None:
    cost = with_decimal(x.items[-1].cost)
    notice(f"`backstop=True` added the item {quoted(x.items[-1].name)}, which covers all and costs {cost}.")
