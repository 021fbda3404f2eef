"""A space that is a function from draws to an instance: a user's own, or `k-of-n`."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from random import Random

from adaptgap.instances.families.counting import bit
from adaptgap.instances.spaces import draws
from adaptgap.instances.spaces.draws import Choice, Draw, Record
from adaptgap.instances.spaces.simpler import size
from adaptgap.instances.spaces.space import Candidate, Recipe, Space, chances_in
from adaptgap.runtime import premises
from adaptgap.runtime.defined import Definition
from adaptgap.runtime.errors import Infeasible, InputError, printable, quoted
from adaptgap.runtime.limits import checkpoint
from adaptgap.theory.model.cache import per_instance
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.model.utility import AnyDemand

TRIES = 2000  # So many draws in a row may be passed over, before the space counts as empty.
_MUTATIONS = 20  # The same, before a candidate counts as having no neighbour.
_MATCHING_STEPS = 20_000
_MOST_BITS = 7


@per_instance
def _draws_of(x: Instance) -> list[Choice]:
    """Those that built it, if they are known. Otherwise `shrink` must search for them."""
    return []


class Drawn(Candidate):
    def __init__(self, space: DrawnSpace, record: Record, x: Instance) -> None:
        self.space = space
        self.record = record
        self.x = x
        self.items = self.size = len(x.items)
        _draws_of(x)[:] = record

    def instance(self) -> Instance:
        return self.x

    def key(self) -> Hashable:
        return tuple(choice.value for choice in self.record)

    def recipe(self) -> Recipe:
        return {"draws": [str(choice.value) for choice in self.record]}

    def mutated(self, rng: Random) -> Candidate:
        tries = (self.space.built(draws.mutated(self.record, rng), rng) for _ in range(_MUTATIONS))
        return next(self._members(tries), self)

    def simpler(self) -> Sequence[Iterator[Candidate]]:
        passes = [
            self._fewer_parts(),
            draws.with_simpler_values(self.record, ["integer"]),
            draws.rounded_together(self.record),
            draws.with_simpler_values(self.record, ["cost", "probability"]),
        ]
        own = self._complexity()
        built = (self._members(map(self.space.built, records)) for records in passes)
        return [(other for other in others if other._complexity() < own) for others in built]

    def _members(self, candidates: Iterable[Drawn | None]) -> Iterator[Drawn]:
        return (other for other in candidates if other is not None and other.x in self.space)

    def _fewer_parts(self) -> Iterator[Record]:
        for k, choice in enumerate(self.record):
            if choice.kind == "integer" and choice.value > choice.least:
                lowered = [*self.record[:k], draws.changed(choice, choice.value - 1), *self.record[k + 1 :]]
                draw = Draw(self.space, lowered)
                self.space.attempt(draw)
                yield from draws.without_parts(self.record, draw.made, k)

    def _complexity(self) -> tuple[int, ...]:
        heights = (c.value.denominator if c.kind == "probability" else c.value - c.least for c in self.record)
        return *size(self.x), len(self.record), sum(heights)


class DrawnSpace(Space):
    """The instances that `build` can return, and that meet the constraints."""

    def build(self, draw: Draw) -> Instance | None:
        """None if the instance is infeasible."""
        raise NotImplementedError

    def attempt(self, draw: Draw) -> Instance | None:
        """None if these draws are passed over."""
        checkpoint()
        with premises.collected() as unmet:
            x = self.build(draw)
        return None if unmet else x

    def built(self, record: Record, rng: Random | None = None) -> Drawn | None:
        """What the function makes of the record, whether or not that meets the constraints."""
        draw = Draw(self, record, rng)
        x = self.attempt(draw)
        return None if x is None else Drawn(self, draw.made, x)

    def kinds(self, greedy: bool) -> Sequence[type[Candidate]]:
        return [Drawn]

    def draw(self, rng: Random, kind: type[Candidate] = Drawn, small: bool = False) -> Iterator[Drawn]:
        misses = 0
        while misses < TRIES:
            candidate = self.built((), rng)
            misses += 1
            if candidate is not None and candidate.x in self:
                misses = 0
                self._require_repeatable(candidate)
                yield candidate

    def _require_repeatable(self, candidate: Drawn) -> None:
        again = self.built(candidate.record)
        if again is None or _features(again.x) != _features(candidate.x):
            raise self._unrepeatable()

    def _unrepeatable(self) -> InputError:
        cause = "the same draws gave two different instances"
        return InputError(cause, "Make every random choice with `draw`.", f"space {quoted(self.name)}")

    def restore(self, recipe: Recipe) -> Drawn:
        candidate = self.built([Choice(None, "", Fraction(value)) for value in recipe["draws"]])
        if candidate is None:
            raise self._unrepeatable()
        return candidate

    def candidate_of(self, x: Instance) -> Drawn:
        """A file holds no draws, so they are searched for: change any, and keep what is no less like x."""
        wanted = _features(x)
        numbers = {"cost": [item.cost for item in x.items], "probability": chances_in(x)}
        rng = Random(0)
        best = self.built(_draws_of(x)) or next(self.draw(rng), None)
        fewest = len(_features(best.x) ^ wanted) if best else 0  # Differences from x.
        for step in range(_MATCHING_STEPS if best else 0):
            assert best is not None
            if not fewest:
                return best
            record = list(draws.mutated(best.record, rng) if step % 2 else best.record)
            for k in rng.sample(range(len(record)), min(1, len(record))):
                record[k] = draws.changed(
                    record[k], rng.choice(numbers.get(record[k].kind) or [record[k].value])
                )
            other = self.built(record, rng)
            differences = len(_features(other.x) ^ wanted) if other else fewest + 1
            if differences <= fewest:
                best, fewest = other, differences
        cause = f"no draws were found from which the space {quoted(self.name)} builds this instance"
        raise InputError(cause, "Give an instance that a hunt or a check found in that space.")

    def near(self, x: Instance, rng: Random) -> Candidate | None:
        return self.candidate_of(x) if x in self else None


def _features(x: Instance) -> set[Hashable]:
    """Facts that together tell an instance from any other, unless its utility is a Python function."""
    found: set[Hashable] = {("Q", x.Q), *(("element", e) for e in x.universe)}
    for part in ("weights", "demands", "values"):
        found |= {(part, *pair) for pair in (getattr(x.utility, part, None) or {}).items()}
    for i, item in enumerate(x.items):
        found.add((i, "cost", item.cost))
        for o, outcome in enumerate(item.outcomes):
            found |= {(i, o, "p", outcome.p), *((i, o, "covers", e) for e in outcome.covers)}
            found |= {(i, o, "adds", *pair) for pair in outcome.adds.items()}
    for k, scenario in enumerate(x.scenarios or ()):
        found |= {(k, "scenario", scenario.p), *((k, "shows", *pair) for pair in scenario.outcomes.items())}
    return found


class SpaceFunction(Definition):
    kind = "space"


@dataclass(frozen=True)
class UserSpace(DrawnSpace):
    function: SpaceFunction = field(kw_only=True)

    def build(self, draw: Draw) -> Instance | None:
        with self.function.running():
            try:
                x = self.function(draw)
            except Infeasible:
                return None
        if not isinstance(x, Instance):
            remedy = "Return an ag.Instance, and pass over other draws with ag.assume."
            raise self.function.error(f"it returned {printable(repr(x)[:60])}", remedy)
        return x

    def fingerprint(self) -> dict[str, object]:
        return {**super().fingerprint(), "function": self.function.fingerprint()}


class KOfN(DrawnSpace):
    """Test n independent bits until k ones or n − k + 1 zeros are seen. A bit may be sure."""

    def build(self, draw: Draw) -> Instance:
        n = draw.integer(1 if self.fewer_items else self.items or 1, self.items or _MOST_BITS)
        k = draw.integer(1, n)
        items = []
        for i in range(1, n + 1):
            uncertain = [draw.probability()] * 2 if self.denominator != 1 else []
            p = draw.choice([Fraction(0), Fraction(1), *uncertain])
            items.append(bit(f"x{i}", draw.cost(), p))
        return Instance(items, utility=AnyDemand({"ones": k, "zeros": n - k + 1}), check=False)
