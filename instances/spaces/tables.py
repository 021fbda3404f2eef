"""The space of identification tables: find the true row by testing columns."""

from fractions import Fraction

from adaptgap.instances.files.tables import Hypothesis
from adaptgap.instances.reductions.identification import of_hypotheses
from adaptgap.instances.spaces.drawn import DrawnSpace
from adaptgap.instances.spaces.draws import Draw
from adaptgap.runtime.premises import assume
from adaptgap.theory.model.instance import Instance

_MOST_TESTS, _MOST_ROWS, _MOST_RESULTS = 6, 8, 3  # Unless the constraints say otherwise.


class TableSpace(DrawnSpace):
    """The items are the tests, the outcomes their results, and the elements the rows. Q is one row less."""

    def build(self, draw: Draw) -> Instance:
        wanted_rows = self.elements or (self.goal and self.goal + 1)
        tests = draw.integer(1 if self.fewer_items else self.items or 1, self.items or _MOST_TESTS)
        count = draw.integer(wanted_rows or 2, wanted_rows or _MOST_ROWS)
        last_result = draw.integer(1, max((self.outcomes or _MOST_RESULTS) - 1, 1))
        costs = {f"t{k + 1}": draw.cost() for k in range(tests)}
        priors: dict[tuple[str, ...], Fraction] = {}
        for prior in self._priors(draw, count):  # Rows that no test tells apart count as one.
            results = tuple(str(draw.integer(0, last_result)) for _ in costs)
            priors[results] = priors.get(results, 0) + prior
        assume(len(priors) > 1)
        rows = [Hypothesis(f"h{k + 1}", p, results) for k, (results, p) in enumerate(priors.items())]
        return of_hypotheses(rows, costs)

    def _priors(self, draw: Draw, count: int) -> list[Fraction]:
        if self.denominator is None:
            weights = [draw.probability() for _ in range(count)]
            return [weight / sum(weights) for weight in weights]
        assume(count <= self.denominator)
        parts: list[int] = []
        for later in range(count - 1, 0, -1):
            parts.append(draw.integer(1, self.denominator - sum(parts) - later))
        return [Fraction(part, self.denominator) for part in (*parts, self.denominator - sum(parts))]
