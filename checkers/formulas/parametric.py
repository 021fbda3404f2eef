"""OPT and OPT_r as functions of a symbol: the reference recurrences, with piecewise polynomials for numbers.

They are written again here because the least of two functions is in general neither of them, so a solver
that compares its options cannot run on these numbers. Solving at points would miss narrow pieces.

To avoid ratios, a state's value is kept multiplied by its `scale`, which clears every denominator below it.
One set of states serves the whole interval: where an outcome's probability touches 0, a policy that was best
without it can be completed at no cost, so the optimum is continuous there.
"""

import math
from collections.abc import Iterable
from fractions import Fraction
from functools import cache, reduce

from adaptgap.checkers.formulas.expressions import FIELD, polynomials
from adaptgap.checkers.formulas.piecewise import Piecewise, combination
from adaptgap.checkers.formulas.roots import ONE, ZERO, Polynomial
from adaptgap.checkers.formulas.template import Key, Part, Template
from adaptgap.runtime.limits import report
from adaptgap.theory.model.sets import mask_of, members
from adaptgap.theory.model.state import State
from adaptgap.theory.solvers.reference.threshold import attainable_values

Distribution = dict[State, Polynomial]
"""States short of the goal. A state's probability is its weight times its scale, over the first scale."""


class Parametric:
    """The optima of a template on one part of its range."""

    def __init__(self, template: Template, part: Part) -> None:
        def cleared(keys: Iterable[Key]) -> tuple[list[Polynomial], Polynomial]:
            """Numerators over a common denominator, and that. Having no root in the part, it is positive."""
            pairs = [polynomials(template.values.get(key, FIELD(1))) for key in keys]  # The default is 1.
            common = reduce(lambda a, b: a * b // a.gcd(b), (below for _, below in pairs), ONE)
            common /= common(part.typical)
            return [above * (common // below) for above, below in pairs], common

        x = self.x = template.at(part.typical)
        self.origins = template.origins
        self.interval = part.interval
        self.costs, self.unit = cleared(("cost", i, 0) for i in template.origins)
        self.priors, _ = cleared(("p", None, k) for k in range(len(x.scenarios or ())))
        # With scenarios, an outcome has no probability of its own, so all of these are 1.
        pairs = zip(template.origins, x.items, strict=True)
        rows = [cleared(("p", i, o) for o in range(len(item.outcomes))) for i, item in pairs]
        self.chances = [numerators for numerators, _ in rows]
        self.denominators = [common for _, common in rows]
        self.value = cache(self._value)
        self.after = cache(self._after)
        self.scale = cache(self._scale)
        self.useless = cache(lambda state: mask_of(set(state.remaining()) - set(state.useful())))

    def optimum(self, r: int | None) -> tuple[Piecewise, Polynomial]:
        """OPT, or OPT_r in the threshold model, as a numerator and a denominator."""
        start = self._reduced(State.start(self.x))
        if start.done:
            return Piecewise(ZERO, {}), ONE
        return self.value(start, r), self.unit * self.scale(start)

    def _reduced(self, state: State) -> State:
        """The state with its useless items counted as used, so that more histories share it."""
        return state._replace(used=state.used | self.useless(state._replace(used=0)))

    def _firsts(self, items: Iterable[int]) -> list[int]:
        """The first copy of each of these items. Copies are alike for every value of the symbol."""
        return sorted({self.origins[i]: i for i in sorted(items, reverse=True)}.values())

    def _scale(self, state: State) -> Polynomial:
        mass = ONE if self.x.independent else sum(self.priors[k] for k in members(state.alive))
        return mass * math.prod(self.denominators[i] for i in state.remaining())

    def _after(self, state: State, i: int) -> Distribution:
        if state.used >> i & 1:  # A round may take an item that only its other runs need.
            return {state: ONE}
        result: Distribution = {}
        for _, o, later in state.branches(i):
            if not later.done:
                reduced = self._reduced(later)
                dropped = math.prod(self.denominators[j] for j in members(reduced.used ^ later.used))
                result[reduced] = result.get(reduced, ZERO) + self.chances[i][o] * dropped
        return result

    def _expected(self, states: Distribution, r: int | None) -> list[tuple[Polynomial, Piecewise]]:
        return [(weight, self.value(state, r)) for state, weight in states.items()]

    def _value(self, state: State, r: int | None) -> Piecewise:
        report("states solved for every value", self.value.cache_info().currsize)
        items = state.remaining()
        if r is None:  # Bellman's recurrence.
            options = (
                combination(self.costs[i] * self.scale(state), self._expected(self.after(state, i), None))
                for i in self._firsts(items)
            )
            return reduce(self.interval.least, options)
        if r >= len(items):
            return self.value(state, None)
        if r == 1:
            everything = sum(self.costs[i] for i in items) * self.scale(state)
            return self._shortest_path(state, 1, self.x.Q, Piecewise(everything, {}))
        best = self.value(state, r - 1)
        for threshold in sorted(attainable_values(state) - {self.x.Q}):  # With Q, it is one round.
            if best != self.value(state, None):  # Nothing beats OPT.
                best = self._shortest_path(state, r, threshold, best)
        return best

    def _shortest_path(self, start: State, r: int, threshold: Fraction, best: Piecewise) -> Piecewise:
        """min(best, the cheapest policy whose first round has this threshold), by prefixes of rising size."""
        # For each set of items: what its best order has paid, with the later rounds of the states that have
        # left, and the states that still run.
        layer = {0: (Piecewise(ZERO, {}), {start: ONE})}
        while layer:
            shorter, layer = layer, {}
            for chosen, (paid, running) in shorter.items():
                mass = sum(weight * self.scale(state) for state, weight in running.items())
                for i in self._firsts({i for state in running for i in state.remaining()}):
                    staying = self._spread(running, i)
                    total = combination(self.costs[i] * mass, [(1, paid)])
                    if r > 1:  # Later rounds are solved only if even OPT in their place could beat `best`.
                        bound = combination(ZERO, [(1, total), *self._expected(staying, None)])
                        if not self.interval.ever_below(bound, best):
                            continue
                        leaving = {s: staying.pop(s) for s in list(staying) if s.value >= threshold}
                        total = combination(ZERO, [(1, total), *self._expected(leaving, r - 1)])
                    longer = chosen | 1 << i
                    if not staying:
                        best = self.interval.least(total, best)
                    elif longer in layer:
                        layer[longer] = (self.interval.least(total, layer[longer][0]), staying)
                    else:
                        layer[longer] = (total, staying)
        return best

    def _spread(self, running: Distribution, i: int) -> Distribution:
        result: Distribution = {}
        for state, weight in running.items():
            for later, chance in self.after(state, i).items():
                result[later] = result.get(later, ZERO) + weight * chance
        return result
