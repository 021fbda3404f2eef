"""The finite sets of instances that a sweep can run over."""

import hashlib
import itertools
import json
import os
import pickle
import random
from collections.abc import Callable, Iterable, Iterator, Sequence, Sized
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from adaptgap.checkers.claims.claim import is_built_in
from adaptgap.checkers.methods import counted
from adaptgap.instances.enumeration import Shape
from adaptgap.instances.enumeration.orderly import Part, has_few_least_rows
from adaptgap.instances.enumeration.shape import builder, kinds_of, rows
from adaptgap.instances.files import from_dict, to_dict
from adaptgap.instances.sources import load
from adaptgap.instances.spaces.drawn import SpaceFunction
from adaptgap.instances.spaces.sampling import sample
from adaptgap.instances.spaces.space import Space
from adaptgap.runtime import user_code
from adaptgap.runtime.errors import STOPS, InputError, listed, quoted
from adaptgap.runtime.lazy import lazy
from adaptgap.runtime.limits import checkpoint
from adaptgap.runtime.numbers import text, whole
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.model.utility import Function

if TYPE_CHECKING:
    from adaptgap.instances.spaces import registry
else:
    registry = lazy("adaptgap.instances.spaces.registry")

DEFAULT_SAMPLES = 300
MAX_SAMPLES = 10**12
# Saved progress counts in parts, so a change to these needs a new format in `resuming.JOB`.
_CLASSES_IN_A_PART = 200
_SAMPLES_IN_A_PART = 25


class Domain:
    """A set of instances, split into parts that can run anywhere."""

    verdict = "exhausted"  # What it means that a claim held on all of it.
    up_to_renaming = False  # Whether one instance stands for all that differ from it in order and names.
    shape: Shape | None = None  # That its instances are of.

    def words(self) -> str:
        """A noun phrase that names the whole set."""
        raise NotImplementedError

    def size(self) -> int | None:
        return None

    def varies(self) -> bool:
        """Whether it has a shape with any costs or any probabilities."""
        return self.shape is not None and bool(self.shape.any_costs or self.shape.probabilities)

    def parts(self) -> Iterable[object]:
        return [None]

    def instances(self, part: Any) -> Iterable[Instance]:
        raise NotImplementedError

    def at_least(self, part: Any) -> int:
        """How many instances there are sure to be, once this part is reached."""
        return self.size() or 1

    def keep(self, x: Instance, part: Any) -> object:
        """Plain JSON from which `restore` gets the instance back."""
        return to_dict(x)

    def restore(self, kept: Any) -> Instance:
        return from_dict(kept)

    def in_every_order(self, part: Any) -> Iterable[Iterable[Instance]]:
        """For each instance, those that it stands for and that differ from it in the order of the items."""
        return ([x] for x in self.instances(part))

    def fingerprint(self) -> object:
        return self.words()

    def marks(self) -> list[object]:
        """What else a sweep's saved results depend on."""
        return []


@dataclass(frozen=True)
class Classes(Domain):
    """One instance from each class of a shape."""

    shape: Shape
    part_size: int = _CLASSES_IN_A_PART
    up_to_renaming = True

    def words(self) -> str:
        return f"every class of {shape_words(self.shape)}"

    def size(self) -> int:
        return self.shape.count()

    def parts(self) -> Iterator[Part]:
        return self.shape.parts(self.part_size)

    def instances(self, part: Part) -> Iterable[Instance]:
        return self.shape.instances(part)

    def in_every_order(self, part: Part) -> Iterable[Iterable[Instance]]:
        """A backstop stays last, and names go by places."""
        return (map(builder(self.shape), _distinct_orders(list(row))) for row in rows(self.shape, part))

    def marks(self) -> list[object]:
        """Format 1 split a wide shape in another way, so what it saved must not be read."""
        return ["wide parts"] if has_few_least_rows(kinds_of(self.shape)) else []


def _distinct_orders(row: list[int]) -> Iterator[list[int]]:
    if not row:
        yield []
    for first in dict.fromkeys(row):
        rest = row.copy()
        rest.remove(first)
        yield from ([first, *order] for order in _distinct_orders(rest))


class Joined(Domain):
    """Some domains, one after the other."""

    def __init__(self, *members: Domain | Shape) -> None:
        self.members = [domain_of(member) for member in members]
        self.up_to_renaming = any(member.up_to_renaming for member in self.members)
        self.verdict = "sampled" if any(each.verdict == "sampled" for each in self.members) else "exhausted"

    def words(self) -> str:
        return "; ".join(member.words() for member in self.members)

    def varies(self) -> bool:
        return any(member.varies() for member in self.members)

    def fingerprint(self) -> str:
        return "; ".join(str(member.fingerprint()) for member in self.members)

    def at_least(self, part: object) -> int:
        return sum(member.size() or 1 for member in self.members)

    def parts(self) -> Iterator[tuple[int, object]]:
        return ((k, part) for k, member in enumerate(self.members) for part in member.parts())

    def instances(self, part: tuple[int, object]) -> Iterable[Instance]:
        return self.members[part[0]].instances(part[1])

    def in_every_order(self, part: tuple[int, object]) -> Iterable[Iterable[Instance]]:
        return self.members[part[0]].in_every_order(part[1])

    def keep(self, x: Instance, part: tuple[int, object]) -> object:
        return [part[0], self.members[part[0]].keep(x, part[1])]

    def restore(self, kept: Any) -> Instance:
        """Earlier releases saved the instance alone."""
        return from_dict(kept) if isinstance(kept, dict) else self.members[kept[0]].restore(kept[1])


@dataclass(frozen=True)
class Listed(Domain):
    """For a claim's `on=`: the instances that `build()` yields when it is checked.

    The scope quotes the description, so that must name exactly those.

    >>> small = Listed("Example 4.1 with n = 2 and 3", lambda: map(ag.families.example_4_1, (2, 3)))
    >>> ag.check(ag.claim("opt == 2", on=small))[0].instances
    2
    """

    description: str
    build: Callable[[], Iterable[Instance]]

    def words(self) -> str:
        return self.description

    def instances(self, part: None) -> Iterable[Instance]:
        return self.build()


class Cases(Domain):
    """For a claim's `on=`: values such as a family's parameters, for its function to get one by one.

    The function returns the instance that it built, and the answer on it. If the claim `measures`, it
    returns a dict of figures. The description must name exactly these cases.

    >>> def opt_is_2(n):
    ...     x = ag.families.example_4_1(n)
    ...     return x, ag.solve(x).cost == 2
    >>> ag.check(ag.claim(opt_is_2, on=Cases("Example 4.1 with n = 2 and 3", [2, 3])))[0].verdict
    'exhausted'
    """

    def __init__(self, description: str, cases: Iterable[object]) -> None:
        self.description = description
        self.cases = list(cases)

    def words(self) -> str:
        return self.description

    def parts(self) -> Sequence[int]:
        return range(len(self.cases))

    def instances(self, part: int) -> Iterable[Any]:
        return [self.cases[part]]

    def fingerprint(self) -> object:
        return [self.description, repr(self.cases)]


@dataclass(frozen=True)
class Given(Domain):
    """A user's own instances. Their utility may be a Python function, which JSON cannot hold."""

    given: tuple[Instance, ...]
    description: str = ""

    def words(self) -> str:
        return self.description or "the given instance" + "s" * (len(self.given) != 1)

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

    def fingerprint(self) -> object:
        return hashlib.sha256(json.dumps([to_dict(x) for x in self.given]).encode()).hexdigest()


class Batch(NamedTuple):
    """Consecutive instances of a Stream."""

    start: int
    given: tuple[Instance, ...]

    def digest(self) -> str:
        return f"{self.start} {Given(self.given).fingerprint()}"

    def __reduce__(self) -> tuple[object, ...]:
        """A utility that is a function of the user's must travel by value."""
        return _unpickled_batch, (self.start, user_code.dumps(self.given))


def _unpickled_batch(start: int, data: bytes) -> Batch:
    return Batch(start, pickle.loads(data))


class Stream(Domain):
    """A user's instances, read only as the sweep needs them. So there may be endlessly many."""

    def __init__(self, given: Iterable[object]) -> None:
        self.unread: Iterator[Instance] = map(_instance, given)
        self.readers = 0  # The sweeps that have not begun. What one reads is kept only for those.
        self.held: dict[int, Instance] = {}  # By their numbers, the instances that JSON cannot hold.

    def __getstate__(self) -> dict[str, object]:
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

    def keep(self, x: Instance, part: Batch) -> object:
        return part.start + part.given.index(x) if isinstance(x.utility, Function) else to_dict(x)

    def restore(self, kept: Any) -> Instance:
        return self.held[kept] if isinstance(kept, int) else from_dict(kept)


@dataclass(frozen=True)
class Samples(Domain):
    """Random instances. Each has its own generator, so it is the same however the work is split.

    Of a space, there are fewer than `count` if nearly all its draws are passed over.
    """

    count: int
    seed: int = 0
    shape: Shape | None = None
    space: Space | None = None
    verdict = "sampled"

    def words(self) -> str:
        kind = "independent coverage with 2 to 6 items, 1 to 6 elements and varied costs"
        if self.shape is not None:
            kind = shape_words(self.shape)
        if self.space is not None:
            constraints = self.space.constraints().items()
            limits = listed(f"{key} {value}".replace("'", "") for key, value in constraints)
            kind = f"the space {quoted(self.space.name)}" + (f" ({limits})" if limits else "")
        return f"random instances (seed {self.seed}) of {kind}"

    def size(self) -> int:
        return self.count

    def parts(self) -> Sequence[int]:
        return range(0, self.count, _SAMPLES_IN_A_PART)

    def instances(self, part: int) -> Iterator[Instance]:
        for number in range(part, min(part + _SAMPLES_IN_A_PART, self.count)):
            rng = random.Random(f"{self.seed} {number}")
            x = sample(rng, self.shape) if self.space is None else self.space.sample(rng)
            if x is None:
                return
            yield x

    def keep(self, x: Instance, part: int) -> object:
        return to_dict(x) if self.space is None else self.space.candidate_of(x).recipe()

    def restore(self, kept: Any) -> Instance:
        return from_dict(kept) if self.space is None else self.space.restore(kept).instance()

    def fingerprint(self) -> object:
        return [self.count, self.words(), *([] if self.space is None else [self.space.fingerprint()])]


def chosen(
    on: object, shape: Shape | None, samples: int | None, seed: int, space: "registry.SpaceLike | None" = None
) -> Domain | None:
    """The instances that the arguments of `check` name, or None if they name none."""
    if space is not None:
        if on is not None or shape is not None:
            raise InputError("`space=` cannot go with `on=` or with a shape", "Keep one of them.")
        count = whole(DEFAULT_SAMPLES if samples is None else samples, "samples", most=MAX_SAMPLES)
        return Samples(count, seed, space=registry.space_from(space))
    if on is not None and (shape is not None or samples is not None):
        raise InputError("`on=` cannot go with a shape or with `samples=`", "Keep one of them.")
    if shape is not None and not isinstance(shape, Shape):
        raise InputError(f"{quoted(shape)} is not a shape", "Give one like Shape(items=3, elements=2).")
    if samples is not None:
        return Samples(whole(samples, "samples", most=MAX_SAMPLES), seed, shape)
    if shape is not None:
        return Classes(shape)
    if isinstance(on, Cases):
        raise InputError("`Cases` belong to one claim", "Give them to `ag.claim`.", "on")
    return None if on is None else domain_of([on] if isinstance(on, Listed) else on)


def domain_of(on: object) -> Domain:
    """A shape, an instance or its name, or any number of instances."""
    if isinstance(on, Domain):
        return on
    if isinstance(on, Shape):
        return Classes(on)
    if isinstance(on, str | os.PathLike | dict) or not isinstance(on, Iterable):
        return Given((_instance(on),))
    return joined(list(on)) if isinstance(on, Sized) else Stream(on)


def joined(members: Sequence[object], seed: int = 0) -> Domain:
    """Shapes, spaces and lists in turn, and then the single instances."""
    domains: list[Domain] = []
    single = []
    for member in members:
        if isinstance(member, Listed) and not is_built_in(member.build):
            # A user's description may stay as it is when the instances change, so `resume=` must see those.
            domains.append(Given(_built(member), member.description))
        elif isinstance(member, Domain | Shape):
            domains.append(domain_of(member))
        elif isinstance(member, Space | SpaceFunction):
            domains.append(Samples(DEFAULT_SAMPLES, seed, space=registry.space_from(member)))
        else:
            single.append(member)
    if single or not domains:
        names = [member for member in single if isinstance(member, str)]
        names = [os.path.basename(name) if os.path.isfile(name) else name for name in names]
        description = listed(names, len(names)) if len(names) == len(single) else ""
        domains.append(Given(tuple(map(_instance, single)), description))
    if len(domains) > 1 and any(isinstance(domain, Cases) for domain in domains):
        raise InputError("`Cases` cannot go with instances", "Make two claims.", "on")
    return domains[0] if len(domains) == 1 else Joined(*domains)


def _built(given: Listed) -> tuple[Instance, ...]:
    try:
        return tuple(map(_instance, given.build()))
    except STOPS:
        raise
    except Exception as error:
        raise user_code.failure(error, "", quoted(given.description)) from error


def _instance(given: object) -> Instance:
    checkpoint()
    if isinstance(given, str | os.PathLike):
        return load(given)
    if not isinstance(given, Instance):
        raise InputError(f"{quoted(given)} is not an instance", "Give an Instance, or a list of them.", "on")
    return given


def shape_words(shape: Shape) -> str:
    costs = f", cost{'s' * (len(shape.costs) > 1)} {listed(map(text, shape.costs), len(shape.costs))}"
    steps = "" if shape.probabilities else f", probabilities in steps of 1/{shape.denominator}"
    return (
        f"{counted(shape.items, 'independent item')} on {counted(shape.elements, 'element')} "
        f"(at most {counted(shape.outcomes, 'outcome')}{steps}"
        f"{costs * (not shape.any_costs)}{', plus a backstop' * shape.backstop})"
    )
