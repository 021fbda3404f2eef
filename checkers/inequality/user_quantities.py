"""The names that users add to inequalities: their quantities, and their algorithms."""

import numbers
from collections.abc import Callable, Sequence
from fractions import Fraction

from adaptgap.checkers import floats
from adaptgap.checkers.inequality.parser import RESERVED
from adaptgap.checkers.sketch import sketch
from adaptgap.runtime import defined, user_code
from adaptgap.runtime.errors import InputError, shown
from adaptgap.runtime.numbers import exact
from adaptgap.theory.algorithms.cost_distribution import distribution
from adaptgap.theory.algorithms.running import ALGORITHMS
from adaptgap.theory.algorithms.user_algorithm import UserAlgorithm
from adaptgap.theory.model.instance import Instance

_BUILT_IN = {*RESERVED, *ALGORITHMS}
_EXACTLY = "Use ints and Fractions. Roots and logarithms belong in the inequality, as sqrt() and ln()."


class UserQuantity(defined.Definition):
    kind = "quantity"

    def value(self, x: Instance) -> Fraction:
        """The exact number. One that a float's rounding changes is an error."""
        with floats.WatchedRun() as run:
            value = self._once(x)
        if not run.met_a_float:
            return value
        nudged = floats.nudged(lambda: self._once(x), lambda: user_code.clear_caches(self.function))
        if set(nudged) != {value}:
            raise self.error(f"its value turns on the rounding of a float, on {sketch(x)}", _EXACTLY)
        return value

    def _once(self, x: Instance) -> Fraction:
        with self.running(lambda: f" on {sketch(x)}"):
            answer = self.function(x)
        if not isinstance(answer, numbers.Rational) or isinstance(answer, bool):
            raise self.error(f"it returned {shown(answer)}, not an exact number, on {sketch(x)}", _EXACTLY)
        return exact(answer)


def quantity(function: Callable[[Instance], object]) -> UserQuantity:
    """Give a function of an instance its name in inequalities. It must return an int or a Fraction.

    It is called once on each instance, or six times where a float meets a Fraction.

    >>> @ag.quantity
    ... def everything(x):
    ...     return sum(item.cost for item in x.items)
    >>> ag.check("opt(1) <= everything", on="example-4.1:n=3")[0].verdict
    'exhausted'
    """
    return UserQuantity(function).register(_BUILT_IN)


def algorithm(function: Callable[..., object]) -> UserAlgorithm:
    """Make an algorithm of a function of a state, for `run`, `evaluate`, `tree`, inequalities and figures.

    Its move is an item's name, a set of tied names, a round (ordering, threshold or condition), or a dict
    from such choices to exact probabilities. A function returns its move, and is called once in each state,
    or after each history if it reads `seen`. A generator yields its moves and is sent the next state, and
    each branch replays it. Further parameters are given as `mine(2)`. In an inequality, NAME is its cost
    under the worst ties, and NAME_best under the best.

    >>> @ag.algorithm
    ... def cheapest(state):
    ...     return min((i for i in state.unused if state.gain(i) > 0), key=state.cost)
    >>> ag.run(cheapest, ag.families.example_4_1(6)).cost
    Fraction(2, 1)
    """
    return UserAlgorithm(function).register(_BUILT_IN)


def names() -> list[str]:
    algorithms = defined.names(UserAlgorithm)
    return [*defined.names(UserQuantity), *algorithms, *(f"{name}_best" for name in algorithms)]


def named(name: str) -> defined.Definition | None:
    """The quantity or the algorithm that one of the `names` stands for."""
    found = defined.find(UserQuantity, name) or defined.find(UserAlgorithm, name)
    return found or defined.find(UserAlgorithm, name.removesuffix("_best"))


def require_parameters(definition: defined.Definition, count: int) -> None:
    if isinstance(definition, UserAlgorithm) and definition.parameters:
        definition.given([None] * count).require_complete()
    elif count:
        name = definition.name
        raise InputError(f"{name} takes no arguments", f"Write {name}, with * before a bracket.")


def algorithm_of(
    name: str, definition: UserAlgorithm, parameters: Sequence[object]
) -> tuple[UserAlgorithm, str]:
    """The algorithm that the name stands for, and its ties."""
    ties = "worst" if name == definition.name else "best"
    return definition.given(parameters) if parameters else definition, ties


def value(
    name: str, definition: defined.Definition, parameters: Sequence[object], x: Instance, confirm: bool
) -> Fraction:
    if isinstance(definition, UserQuantity):
        return definition.value(x)
    assert isinstance(definition, UserAlgorithm)
    own, ties = algorithm_of(name, definition, parameters)
    if not x.must_cover:
        x.require_feasible()
    try:
        if not confirm:
            return own.cost(x, ties)
        found = own.exact(x, ties, None)
    except user_code.CodeError as error:  # In a sweep, the user has not seen the instance.
        error.cause += f", on {sketch(x)}"
        raise
    if distribution(x, found).mean != found.cost:
        raise RuntimeError(f"{name} is not the cost of its own play: this is a bug in adaptgap")
    return found.cost
