"""From a space's name, or a user's function, to the space."""

from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from adaptgap.instances.spaces.drawn import KOfN, SpaceFunction, UserSpace
from adaptgap.instances.spaces.draws import Draw
from adaptgap.instances.spaces.space import Space
from adaptgap.instances.spaces.tables import TableSpace
from adaptgap.runtime import defined
from adaptgap.runtime.errors import InputError, quoted, require_one_of
from adaptgap.runtime.lazy import lazy
from adaptgap.runtime.numbers import whole
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.model.items import at_least_zero

if TYPE_CHECKING:
    from adaptgap.instances.spaces import builtin
else:
    builtin = lazy("adaptgap.instances.spaces.builtin")

SPACES = ("independent", "correlated", "adaptive-submodular", "k-of-n", "tables")
_DRAWN: dict[str, type[Space]] = {"k-of-n": KOfN, "tables": TableSpace}
_LIMITS = {"items": 100, "goal": 10**9, "elements": 200, "outcomes": 10**9, "denominator": 10**9}

SpaceLike = str | Space | Callable[[Draw], Instance]


def space(function: Callable[[Draw], Instance]) -> SpaceFunction:
    """Make a space of a function that builds an instance from draws, for `hunt`, `shrink` and `check`.

    Its argument has `integer(lo, hi)`, `probability()`, `cost()`, `choice(seq)` and `subset(seq)`. A hunt
    mutates and shrinks these draws, so each witness is an instance that the function returned. Draws that
    fail `assume`, or give an infeasible instance, are passed over. It is run once for each instance tried.

    >>> @space
    ... def one_item(draw):
    ...     return ag.Instance([ag.Item("a", draw.integer(3, 9), [(1, [1])])])
    >>> ag.hunt("opt <= 6", space=one_item, episodes=1).smallest.items[0].cost
    Fraction(7, 1)
    """
    reserved = [name.replace("-", "_") for name in SPACES if name != "tables"]  # Users had that name first.
    return SpaceFunction(function).register(reserved)


def space_from(given: SpaceLike, *, costs: object = None, free_items: bool = False, **sizes: object) -> Space:
    """The space with these constraints, which are checked. One that is None allows anything.

    >>> ag.families.example_4_1(3) in space_from("independent", items=4, costs=[1])
    True
    """
    if isinstance(given, Space):
        return given
    fields: dict[str, Any] = {k: whole(n, k, 1, _LIMITS[k]) for k, n in sizes.items() if n is not None}
    fields |= {"costs": _costs(costs), "free_items": bool(free_items)}
    function = defined.find(SpaceFunction, given) or (SpaceFunction(given) if callable(given) else None)
    if function is not None:
        return UserSpace(function.name, **fields, function=function)
    require_one_of(given, [*SPACES, *defined.names(SpaceFunction)], "space")
    return (_DRAWN.get(str(given)) or builtin.BuiltIn)(str(given), **fields)


def _costs(given: object) -> tuple[Fraction, ...] | None:
    if given is None:
        return None
    if given in ("any", ["any"]):
        raise InputError('a space cannot have the costs "any"', "Leave them out to allow all.", "costs")
    costs = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else []
    if not costs:
        raise InputError(f"{quoted(given)} is not a list of costs", "Give one like [1, 2].", "costs")
    return tuple(sorted({at_least_zero(cost, "costs") for cost in costs}))
