"""The finite sets of instances that a sweep can run over."""

import hashlib
import itertools
import json
import os
import pickle
import random
from collections.abc import Callable, Iterable, Iterator, Sequence, Sized
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

from adaptgap.checkers.methods import counted
from adaptgap.instances.enumeration import Shape
from adaptgap.instances.enumeration.orderly import is_wide
from adaptgap.instances.enumeration.shape import kinds_of
from adaptgap.instances.files import from_dict, to_dict
from adaptgap.instances.sources import load
from adaptgap.instances.spaces.sampling import sample
from adaptgap.instances.spaces.space import Space
from adaptgap.runtime import user_code
from adaptgap.runtime.errors import InputError, listed, quoted
from adaptgap.runtime.lazy import lazy
from adaptgap.runtime.limits import checkpoint
from adaptgap.runtime.numbers import text, whole
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.model.utility import Function

spaces = lazy("adaptgap.instances.spaces.registry")

DEFAULT_SAMPLES = 300
MAX_SAMPLES = 10**12
# Saved progress counts in parts, so a change to these needs a new format in `resuming.JOB`.
_CLASSES_IN_A_PART = 200
_SAMPLES_IN_A_PART = 25
_count = lru_cache(16)(Shape.count)  # Each part of a sweep asks.


class Domain:
    verdict = "exhausted"  # What it means that a claim held on all of it.

    def words(self) -> str:
        """A noun phrase that names the whole set."""
        raise NotImplementedError

    def size(self) -> int | None:
        return None

    def parts(self) -> Iterable[Any]:
        return [None]

    def instances(self, part: Any) -> Iterable[Instance]:
        raise NotImplementedError

    def at_least(self, part: Any) -> int:
        """How many instances there are sure to be, once this part is reached."""
        return self.size() or 1

    def keep(self, x: Instance, part: Any) -> Any:
        """Plain JSON from which `restore` gets the instance back."""
        return to_dict(x)

    def restore(self, kept: Any) -> Instance:
        return from_dict(kept)

    def fingerprint(self) -> Any:
        return self.words()

    def splitting(self) -> list[str]:
        """A mark if its parts are not those of format 1, whose saved results must then be redone."""
        return []


@dataclass(frozen=True)
class Classes(Domain):
    """One instance from each class of a shape."""

    shape: Shape

    def words(self) -> str:
        return f"every class of {shape_words(self.shape)}"

    def size(self) -> int:
        return _count(self.shape)

    def parts(self) -> Iterator[Any]:
        return self.shape.parts(_CLASSES_IN_A_PART)

    def instances(self, part: Any) -> Iterable[Instance]:
        return self.shape.instances(part)

    def splitting(self) -> list[str]:
        return ["wide parts"] * is_wide(kinds_of(self.shape))


class Joined(Domain):
    """Some shapes and lists, one after the other."""

    def __init__(self, *members: "Listed | Shape") -> None:
        self.members = [member if isinstance(member, Listed) else Classes(member) for member in members]

    def words(self) -> str:
        return "; ".join(member.words() for member in self.members)

    def at_least(self, part: Any) -> int:
        return sum(member.size() or 1 for member in self.members)

    def parts(self) -> Iterator[Any]:
        return ((k, part) for k, member in enumerate(self.members) for part in member.parts())

    def instances(self, part: Any) -> Iterable[Instance]:
        return self.members[part[0]].instances(part[1])


@dataclass(frozen=True)
class Listed(Domain):
    """The instances that `build()` yields. The description must name exactly those."""

    description: str
    build: Callable[[], Iterable[Instance]]

    def words(self) -> str:
        return self.description

    def instances(self, part: Any) -> Iterable[Instance]:
        return self.build()


@dataclass(frozen=True)
class Given(Domain):
    """A user's own instances. Their utility may be a Python function, which JSON cannot hold."""

    given: tuple[Instance, ...]

    def words(self) -> str:
        return "the given instance" + "s" * (len(self.given) != 1)

    def size(self) -> int:
        return len(self.given)

    def parts(self) -> Sequence[int]:
        return range(len(self.given))

    def instances(self, part: int) -> Iterable[Instance]:
        return [self.given[part]]

    def keep(self, x: Instance, part: int) -> int:
        return part

    def restore(self, kept: int) -> Instance:
        return self.given[kept]

    def fingerprint(self) -> Any:
        return hashlib.sha256(json.dumps([to_dict(x) for x in self.given]).encode()).hexdigest()


class Batch(NamedTuple):
    """Consecutive instances of a Stream."""

    start: int
    given: tuple[Instance, ...]

    def digest(self) -> str:
        return f"{self.start} {Given(self.given).fingerprint()}"

    def __reduce__(self) -> tuple[Any, ...]:
        """A utility that is a function of the user's must travel by value."""
        return _unpickled_batch, (self.start, user_code.dumps(self.given))


def _unpickled_batch(start: int, data: bytes) -> Batch:
    return Batch(start, pickle.loads(data))


class Stream(Domain):
    """A user's instances, read only as the sweep needs them. So there may be endlessly many."""

    def __init__(self, given: Iterable[Any]) -> None:
        self.unread: Iterator[Instance] = map(_instance, given)
        self.readers = 0  # The sweeps that have not begun. What one reads is kept only for those.
        self.held: dict[int, Instance] = {}  # By their numbers, the instances that JSON cannot hold.

    def __getstate__(self) -> dict[str, Any]:
        return {}  # A worker gets its instances in the parts.

    def words(self) -> str:
        return "the given instances"

    def parts(self) -> Iterator[Batch]:
        """They grow slowly, so that little is read past a counterexample."""
        self.readers -= 1
        unread = self.unread
        if self.readers > 0:
            self.unread, unread = itertools.tee(unread)
        start = 0
        while batch := tuple(itertools.islice(unread, min(1 + start // 20, _SAMPLES_IN_A_PART))):
            self.held |= {k: x for k, x in enumerate(batch, start) if isinstance(x.utility, Function)}
            yield Batch(start, batch)
            start += len(batch)

    def instances(self, part: Batch) -> Iterable[Instance]:
        return part.given

    def at_least(self, part: Batch) -> int:
        return part.start + 1

    def keep(self, x: Instance, part: Batch) -> Any:
        return part.start + part.given.index(x) if isinstance(x.utility, Function) else to_dict(x)

    def restore(self, kept: Any) -> Instance:
        return self.held[kept] if isinstance(kept, int) else from_dict(kept)


@dataclass(frozen=True)
class Samples(Domain):
    """Random instances. Each has its own generator, so it is the same however the work is split."""

    count: int
    seed: int = 0
    shape: Shape | None = None
    verdict = "sampled"

    def words(self) -> str:
        kind = "independent coverage with 2 to 6 items, 1 to 6 elements and varied costs"
        kind = shape_words(self.shape) if self.shape is not None else kind
        return f"random instances (seed {self.seed}) of {kind}"

    def size(self) -> int:
        return self.count

    def parts(self) -> Sequence[int]:
        return range(0, self.count, _SAMPLES_IN_A_PART)

    def instances(self, part: int) -> Iterator[Instance]:
        for number in range(part, min(part + _SAMPLES_IN_A_PART, self.count)):
            yield sample(random.Random(f"{self.seed} {number}"), self.shape)

    def fingerprint(self) -> Any:
        return [self.count, self.words()]


@dataclass(frozen=True, kw_only=True)
class SpaceSamples(Samples):
    """Random instances of a space. There are fewer than `count` if nearly all draws are passed over."""

    space: Space

    def words(self) -> str:
        narrowed = listed(
            f"{key} {value}".replace("'", "") for key, value in self.space.constraints().items()
        )
        name = quoted(self.space.name) + f" ({narrowed})" * bool(narrowed)
        return f"random instances (seed {self.seed}) of the space {name}"

    def instances(self, part: int) -> Iterator[Instance]:
        for number in range(part, min(part + _SAMPLES_IN_A_PART, self.count)):
            x = self.space.sample(random.Random(f"{self.seed} {number}"))
            if x is None:
                return
            yield x

    def keep(self, x: Instance, part: int) -> Any:
        return self.space.candidate_of(x).recipe()

    def restore(self, kept: Any) -> Instance:
        return self.space.restore(kept).instance()

    def fingerprint(self) -> Any:
        return [self.count, self.words(), self.space.fingerprint()]


def chosen(on: Any, shape: Shape | None, samples: int | None, seed: int, space: Any = None) -> Domain | None:
    """The instances that the arguments of `check` name, or None if they name none."""
    if space is not None:
        if on is not None or shape is not None:
            raise InputError("`space=` cannot go with `on=` or with a shape", "Keep one of them.")
        count = whole(DEFAULT_SAMPLES if samples is None else samples, "samples", most=MAX_SAMPLES)
        return SpaceSamples(count, seed, space=spaces.space_from(space))
    if on is not None and (shape is not None or samples is not None):
        raise InputError("`on=` cannot go with a shape or with `samples=`", "Keep one of them.")
    if shape is not None and not isinstance(shape, Shape):
        raise InputError(f"{quoted(shape)} is not a shape", "Give one like Shape(items=3, elements=2).")
    if samples is not None:
        return Samples(whole(samples, "samples", most=MAX_SAMPLES), seed, shape)
    if shape is not None or isinstance(on, Shape):
        return Classes(shape or on)
    if on is None:
        return None
    is_one = isinstance(on, str | os.PathLike | dict) or not isinstance(on, Iterable)
    if not is_one and not isinstance(on, Sized):
        return Stream(on)
    return Given(tuple(map(_instance, [on] if is_one else on)))


def _instance(given: Any) -> Instance:
    checkpoint()
    if isinstance(given, str | os.PathLike):
        return load(given)
    if not isinstance(given, Instance):
        raise InputError(f"{quoted(given)} is not an instance", "Give an Instance, or a list of them.", "on")
    return given


def shape_words(shape: Shape) -> str:
    costs = f", cost{'s' * (len(shape.costs) > 1)} {listed(map(text, shape.costs), len(shape.costs))}"
    return (
        f"{counted(shape.items, 'independent item')} on {counted(shape.elements, 'element')} "
        f"(at most {counted(shape.outcomes, 'outcome')}, probabilities in steps of 1/{shape.denominator}"
        f"{costs * (not shape.any_costs)}{', plus a backstop' * shape.backstop})"
    )
