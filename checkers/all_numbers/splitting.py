"""Ordinary code, run on unknown numbers. A comparison that can go both ways splits the run."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import NamedTuple, NoReturn

from flint import fmpq_mpoly

from adaptgap.checkers.all_numbers.conditions import ALL_SIGNS, Condition, Point, condition
from adaptgap.checkers.all_numbers.solver import satisfy
from adaptgap.checkers.all_numbers.structure import Structure
from adaptgap.checkers.all_numbers.unknowns import STALE, value_at
from adaptgap.checkers.inequality.reals import TooHard
from adaptgap.runtime import user_code
from adaptgap.runtime.errors import InputError
from adaptgap.runtime.limits import checkpoint
from adaptgap.theory.model.instance import Instance

MOST_SPLITS = 100  # In one run. A loop that doubles a budget until it passes a cost would split for ever.
_REMEDY = "Use only + - * /, whole powers and comparisons, with ints and Fractions."


class Region(NamedTuple):
    """The points that meet some conditions, with a few that are known to."""

    conditions: dict[str, Condition]  # By their polynomials.
    points: list[Point]


class _Stop(BaseException):
    """It ends a run. It is no Exception, so that the user's own `except Exception` lets it pass."""


class SymbolicRun:
    """It follows one side of each comparison, and leaves the other in `pending`."""

    def __init__(self, structure: Structure, region: Region, pending: list[Region]) -> None:
        self.structure = structure
        self.region = region
        self.pending = pending
        self.signs = {text: each.signs for text, each in region.conditions.items()}  # And what those imply.
        self.stop: _Stop | None = None  # This stays, even if the user's code catches everything.
        self.has_ended = False

    def holds(self, polynomial: fmpq_mpoly, relation: str) -> bool:
        if self.has_ended:
            self.refuse(STALE)
        asked = condition(polynomial, relation)
        if isinstance(asked, bool):
            return asked
        possible = self.signs.get(asked.text, ALL_SIGNS)
        if possible & asked.signs and possible - asked.signs:
            checkpoint()
            self._split([asked.with_signs(possible & asked.signs), asked.with_signs(possible - asked.signs)])
        return self.signs[asked.text] <= asked.signs

    def _split(self, sides: list[Condition]) -> None:
        regions = [self._narrowed(side) for side in sides]
        self.signs[sides[0].text] = sides[0 if regions[0] else 1].signs
        if regions[0] and regions[1]:
            self.region = regions[0]
            self.pending.append(regions[1])
        if len(self.region.conditions) > MOST_SPLITS:
            self.refuse("")

    def _narrowed(self, side: Condition) -> Region | None:
        """None only if z3 shows that it is empty."""
        conditions = self.region.conditions | {side.text: side}
        points = list(filter(side.holds_at, self.region.points))
        if not points:
            answer = satisfy(self.structure.names, [(each,) for each in conditions.values()])
            if answer == "unsat":
                return None
            if answer != "unknown" and all(each.holds_at(answer) for each in conditions.values()):
                points = [answer]
        return Region(conditions, points)

    def refuse(self, need: str) -> NoReturn:
        self.stop = self.stop or _Stop(need)
        raise self.stop


def cases(
    structure: Structure, function: Callable[[Instance], Fraction], place: str, file: str
) -> Iterator[tuple[frozenset[Condition], Fraction]]:
    """The function's value in each of some regions, which between them hold every point.

    Each value is compared with an ordinary run at a point of its region. Raises TooHard.
    """
    pending = [Region({}, structure.samples)]
    while pending:
        run = SymbolicRun(structure, pending.pop(), pending)
        failure = None
        try:
            value = function(structure.symbolic(run))
        except _Stop as stop:
            run.stop = run.stop or stop
        except InputError as error:
            failure = error
        run.has_ended = True
        # An error that the code has on ordinary numbers too is raised here, with its instance.
        expected = {point: function(structure.at(point)) for point in run.region.points[:1]}
        if len(run.region.conditions) > MOST_SPLITS:
            raise TooHard(f"a run of the {place} split more than {MOST_SPLITS} times")
        if run.stop is not None:
            refusal = user_code.failure(run.stop, file, place, remedy=_REMEDY)
            refusal.cause = f"a cost or a probability is unknown here, but the code {run.stop}"
            raise refusal
        if failure is not None:
            if not expected:
                raise TooHard(f"the {place} fails in a case that could not be ruled out")
            failure.cause = f"with unknown costs or probabilities, {failure.cause}"
            raise failure
        for point, number in expected.items():
            if number != value_at(value, point):
                cause = "its value at some numbers differs from its value at unknown ones"
                raise user_code.CodeError(cause, "Make it depend on the numbers alone.", place, file)
        yield frozenset(run.region.conditions.values()), value
