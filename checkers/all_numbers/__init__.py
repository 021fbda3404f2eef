"""Inequalities decided for all costs and all probabilities.

`structure` puts `unknowns` in place of an instance's numbers, and `splitting` runs ordinary code on those.
`quantities` gives the polynomials that each quantity can be, `excess` reads the inequality, and `queries`
puts the two together for `multipliers` and `solver`. `deciding` is the whole decision, and `supremum`
repeats it.
"""

from typing import TYPE_CHECKING

from adaptgap.checkers.inequality import Quantity, parse
from adaptgap.instances.enumeration.shape import is_any
from adaptgap.runtime.errors import InputError
from adaptgap.runtime.lazy import lazy
from adaptgap.runtime.numbers import Number, whole
from adaptgap.theory.algorithms.running import is_algorithm, resolved
from adaptgap.theory.algorithms.user_algorithm import UserAlgorithm
from adaptgap.theory.costs.worst import Worst, worst_gap
from adaptgap.theory.model.instance import Instance, require_instance
from adaptgap.theory.model.items import at_least_zero

if TYPE_CHECKING:  # It loads flint and an LP solver.
    from adaptgap.checkers.all_numbers import supremum
else:
    supremum = lazy("adaptgap.checkers.all_numbers.supremum")

__all__ = ["worst"]


def worst(
    x: Instance,
    rounds: int | None = None,
    *,
    of: str | UserAlgorithm | None = None,
    probabilities: str | None = None,
    tolerance: Number = "1/1000",
) -> Worst:
    """The largest OPT_r/OPT, in the `threshold` model, over all costs from 0 on. By default r is 1.

    That is exact, and the instance's own costs play no part. The work grows faster than exponentially:
    milliseconds for four items, and seconds for six.

    With `of`, it is the ratio of "greedy" or of your algorithm to OPT, under the worst ties and over positive
    costs. With `probabilities="any"`, those vary too. The supremum is then bounded within the `tolerance`,
    and exactly where it is a simple fraction. When a limit or Ctrl-C stops the work, or z3 cannot bring the
    bounds that close, the exception's `partial` is the Worst so far.

    >>> found = ag.worst(ag.families.example_4_1(4))
    >>> found.ratio, [int(item.cost) for item in found.witness.items]
    (Fraction(5, 2), [0, 1, 1, 1, 1])
    """
    require_instance(x)
    if not (width := at_least_zero(tolerance, "tolerance")):
        raise InputError("it is 0", "Give a positive number, like 1/1000.", "tolerance")
    any_probabilities = is_any(probabilities, "probabilities")
    if of is not None:
        return supremum.supremum(x, _algorithm(of, rounds), any_probabilities, width)
    r = 1 if rounds is None else whole(rounds, "rounds")
    return supremum.supremum(x, Quantity("opt", r), True, width) if any_probabilities else worst_gap(x, r)


def _algorithm(given: str | UserAlgorithm, rounds: int | None) -> Quantity:
    name = given.partition("(")[0] if isinstance(given, str) else ""
    if name.endswith("_best") and is_algorithm(name.removesuffix("_best")) and not is_algorithm(name):
        found = parse(f"{given} <= 0").quantities[0]
    elif isinstance(own := resolved(given), UserAlgorithm):
        if own.takes_rounds and rounds is not None:
            own, rounds = own.given((), {"r": rounds}), None
        own.require_complete()
        found = Quantity(own.name, own)
    elif own == "greedy":
        found = Quantity(own)
    else:
        raise InputError(
            f"{own} cannot be run on unknown numbers", "Give greedy, or an algorithm of your own."
        )
    if rounds is not None:
        raise InputError(f"{found} has no parameter r", "Leave out `rounds=`.")
    return found
