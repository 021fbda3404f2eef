"""The choices that a space's function makes, recorded so that they can be changed and made again.

Whatever is done to the record, the function is run on the result and gets only values that it asked for.
So every instance that a hunt mutates or shrinks is one that the function could have returned.
"""

import sys
from collections import Counter, defaultdict, deque
from collections.abc import Hashable, Iterable, Iterator, Sequence, Set
from fractions import Fraction
from random import Random
from typing import Any, NamedTuple, TypeVar

from adaptgap.instances.spaces.simpler import SCALES, lower_amounts
from adaptgap.instances.spaces.space import Space, nudged
from adaptgap.runtime.errors import InputError
from adaptgap.runtime.numbers import whole
from adaptgap.runtime.premises import assume

T = TypeVar("T")
Value = Any  # An int or a Fraction, as the kind of its choice says.
MAX_DRAWS = 10_000
MAX_COST = 10**6
_FINEST = Fraction(1, 10**4)  # The smallest probability.
_LIKELIEST = 1 - _FINEST
_MAX_INTEGER = 10**100


class Choice(NamedTuple):
    """A value from `least` to `most`. It is a Fraction for a probability, and otherwise an int."""

    site: Hashable  # The line of code that asked for it. None: it answers whichever question comes next.
    kind: str  # "integer", "cost" or "probability".
    value: Value
    least: Value = 0
    most: Value = 0


Record = Sequence[Choice]


class Draw:
    """What a space's function is given. All of its randomness must come from these five methods.

    Each line of code gets its own recorded values back in their order. So when an earlier choice adds an
    item, the other items keep theirs. A value that was not recorded is random, or the least with no `rng`.
    """

    def __init__(self, space: Space, recorded: Record = (), rng: Random | None = None) -> None:
        self.made: list[Choice] = []
        self._space = space
        self._rng = rng
        # Coarse numbers meet ties, and fine ones avoid them. One instance has one sort.
        self._scale = rng.choice([2, 4, 6, 10, 10, 100, 100, 1000]) if rng else 0
        self._recorded: dict[Hashable, deque[Choice]] = defaultdict(deque)
        for choice in recorded:
            self._recorded[choice.site].append(choice)

    def integer(self, lo: int, hi: int) -> int:
        """A whole number from lo to hi, both included. It shrinks towards lo."""
        lo = whole(lo, "lo", -_MAX_INTEGER, _MAX_INTEGER)
        return self._next(_site(), "integer", lo, whole(hi, "hi", lo, _MAX_INTEGER))

    def probability(self) -> Fraction:
        """A Fraction strictly between 0 and 1, and a multiple of 1/denominator if that is given."""
        d = self._space.denominator
        if d is None:
            return self._next(_site(), "probability", _FINEST, _LIKELIEST)
        assume(d > 1)
        return Fraction(self._next(_site(), "integer", 1, d - 1), d)

    def cost(self) -> Fraction:
        """One of the costs that are given, or else a positive whole number. It is a Fraction."""
        costs = self._space.costs
        if costs is None:
            return Fraction(self._next(_site(), "cost", 1, MAX_COST))
        return costs[self._next(_site(), "integer", 0, len(costs) - 1)]

    def choice(self, seq: Iterable[T]) -> T:
        """One of them. It shrinks towards the first."""
        options = _ordered(seq)
        if not options:
            raise InputError("there is nothing to choose from")
        return options[self._next(_site(), "integer", 0, len(options) - 1)]

    def subset(self, seq: Iterable[T]) -> list[T]:
        """Some of them, in their order: perhaps none, and perhaps all. It shrinks towards none."""
        site = _site()
        return [option for option in _ordered(seq) if self._next(site, "integer", 0, 1)]

    def _next(self, site: Hashable, kind: str, least: Value, most: Value) -> Value:
        if len(self.made) >= MAX_DRAWS:  # The least values may never end a loop.
            assume(False)
        waiting = self._recorded.get(site) or self._recorded.get(None)
        if waiting:
            choice = waiting.popleft()
            if (choice.kind, choice.least, choice.most) != (kind, least, most):
                choice = changed(Choice(site, kind, least, least, most), choice.value)
        else:
            choice = Choice(site, kind, least, least, most)
            if self._rng is not None:
                choice = changed(choice, _fresh(self._rng, choice, self._scale))
        self.made.append(choice)
        return choice.value


def _site() -> Hashable:
    """The method of `Draw` that is running, and the line that called it."""
    method = sys._getframe(1)
    caller = sys._getframe(2)
    return method.f_code.co_name, caller.f_code.co_filename, caller.f_lineno


def _ordered(options: Iterable[T]) -> Sequence[T]:
    """The order of a set differs between processes, and a recorded choice must mean the same in all."""
    if isinstance(options, Set):
        return sorted(options, key=lambda o: repr(_ordered(o) if isinstance(o, Set) else o))
    return options if isinstance(options, Sequence) else list(options)


def changed(choice: Choice, value: Value) -> Choice:
    """The choice with the allowed value that is nearest to this one."""
    value = Fraction(value) if choice.kind == "probability" else round(value)
    site, kind, _, least, most = choice
    return Choice(site, kind, max(least, min(most, value)), least, most)


def _fresh(rng: Random, choice: Choice, scale: int) -> Value:
    if choice.kind == "integer":
        return rng.randint(choice.least, choice.most)
    if choice.kind == "probability":
        return Fraction(rng.randint(1, scale - 1), scale)
    return rng.randint(1, scale) if scale <= 10 else scale ** rng.random()


def mutated(record: Record, rng: Random) -> Record:
    """The record with a few of its values changed."""
    result = list(record)
    changeable = [k for k, choice in enumerate(record) if choice.least != choice.most]
    for k in rng.sample(changeable, min(len(changeable), rng.choice([1, 1, 1, 2, 2, 3]))):
        value = _neighbour(rng, record[k], record)
        # Worst cases often have items that are alike, and that gain only if they change together.
        together = record[k].kind != "integer" and rng.random() < 0.2
        for j in [j for j in changeable if record[j].site == record[k].site] if together else [k]:
            result[j] = changed(record[j], value)
    return result


def _neighbour(rng: Random, choice: Choice, record: Record) -> Value:
    how = rng.random()
    if choice.kind == "integer":
        others = choice.most - choice.least
        step = (
            rng.randint(1, others) if how < 0.4 else rng.choice([-1, 1]) * round(others ** rng.random() ** 3)
        )
        return choice.least + (choice.value - choice.least + step) % (others + 1)
    if how < 0.1:
        return rng.choice([other.value for other in record if other.kind == choice.kind])
    if how < 0.25:
        return _fresh(rng, choice, rng.choice([4, 10, 1000]))
    if choice.kind == "cost":
        return nudged(rng, choice.value, MAX_COST)
    odds = choice.value / (1 - choice.value) * 2 ** rng.gauss(0, rng.choice([0.1, 0.5, 2]))
    d = rng.choice([100, 1000] if 0.01 < odds < 100 else [1000, 10**4])
    return Fraction(round(d * odds / (1 + odds)), d)


def without_parts(record: Record, shorter: Record, k: int) -> Iterator[Record]:
    """Choice k counts some parts, and `shorter` has one less. Lose each part in turn, not just the last."""
    lowered = [*record[:k], shorter[k], *record[k + 1 :]]
    lost = Counter(choice.site for choice in record) - Counter(choice.site for choice in shorter)
    if not lost:
        return
    for part in range(min(record[k].value, len(record))):  # If all parts are of one size.
        seen: Counter[Hashable] = Counter()
        kept = []
        for choice in lowered:
            if not part * lost[choice.site] <= seen[choice.site] < (part + 1) * lost[choice.site]:
                kept.append(choice)
            seen[choice.site] += 1
        yield kept
    for start in range(k + 1, len(record)):  # If a part's choices are made one after the other.
        if record[start].site == record[k + 1].site:
            ends = [end for end in range(start + 1, len(record)) if record[end].site == record[start].site]
            yield from (lowered[:start] + lowered[end:] for end in ends[:1])


def rounded_together(record: Record) -> Iterator[Record]:
    """All probabilities and costs at once, as a witness is often tuned so that none can move alone."""
    largest = max((choice.value for choice in record if choice.kind == "cost"), default=1)
    pairs = sorted(((d, top) for d in SCALES[1:15] for top in SCALES[:15]), key=sum)
    pairs += [(d, largest) for d in SCALES[1:]] + [(None, top) for top in SCALES]  # type: ignore[misc]

    def rounded(choice: Choice, d: int | None, top: int) -> Choice:
        if choice.kind == "cost":
            return changed(choice, Fraction(choice.value * top, largest))
        return changed(choice, _multiple(choice.value, d)) if choice.kind == "probability" and d else choice

    return iter(dict.fromkeys(tuple(rounded(choice, d, top) for choice in record) for d, top in pairs))


def with_simpler_values(record: Record, kinds: Sequence[str]) -> Iterator[Record]:
    """The record with one value of these kinds made simpler."""
    for k, choice in enumerate(record):
        if choice.kind not in kinds:
            continue
        if choice.kind == "probability":
            values: list[Value] = [
                _multiple(choice.value, d) for d in SCALES[1:] if d < choice.value.denominator
            ]
        else:
            values = [choice.least - 1 + lower for lower in lower_amounts(choice.value - choice.least + 1)]
        for value in dict.fromkeys(values):
            if value != choice.value:
                yield [*record[:k], changed(choice, value), *record[k + 1 :]]


def _multiple(p: Fraction, d: int) -> Fraction:
    """The nearest multiple of 1/d that is strictly between 0 and 1."""
    return Fraction(max(1, min(d - 1, round(p * d))), d)
