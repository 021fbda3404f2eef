"""An instance of stochastic submodular cover."""

import itertools
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields
from fractions import Fraction
from functools import cached_property
from typing import Any, ClassVar

from adaptgap.runtime.errors import Infeasible, InputError, located, quoted, suggestion
from adaptgap.runtime.numbers import Number, text
from adaptgap.theory.model.bits import HiddenBits
from adaptgap.theory.model.cache import per_instance
from adaptgap.theory.model.copies import written_out
from adaptgap.theory.model.feasibility import Feasibility
from adaptgap.theory.model.items import (
    Amounts,
    Item,
    Outcome,
    Realization,
    Scenario,
    as_correlated,
    as_independent,
    at_least_zero,
    fill,
    probability,
    require_distribution,
)
from adaptgap.theory.model.laws import Law, Scenarios
from adaptgap.theory.model.sets import Element, braces, element, elements, in_order, weigher
from adaptgap.theory.model.utility import (
    Cover,
    Coverage,
    Function,
    SetFunction,
    Totals,
    Utility,
    Valuation,
    describe,
)

MOST_COVERS_KEPT = 500_000  # In a table by covers. A simulation meets new ones for ever.

Chance = tuple[Fraction, int, Cover, int]
"""An outcome's conditional probability, its index, its cover, and what is known after it."""


@dataclass(frozen=True, init=False)
class Instance:
    """Items, a utility f and a goal Q. The items are independent unless there are `scenarios`.

    Items may instead be correlated through `bits`, which maps the name of each independent hidden bit to
    its probability of being 1. Their `scenarios` are then listed only when something asks for them.

    `utility` is `Coverage` (the default), `Demands`, `AnyDemand`, `Table`, or any function of a frozenset
    of elements. An item with `copies` is written out: `items` has `coin#1`, `coin#2` and so on.
    `backstop=True` appends an item that covers everything and costs 1 more than all others together.
    `must_cover=False` admits an instance that may miss its goal, as under a budget.
    `check=False` skips the checks of feasibility and submodularity, for a caller who knows that they hold.

    >>> Instance([Item("coin", 1, [(0.5, [1]), (0.5, [])]), Item("sure", 3, [(1, [1])])]).Q
    Fraction(1, 1)
    """

    items: tuple[Item, ...]
    utility: Utility = field(hash=False)
    goal: Fraction | None
    universe: tuple[Element, ...]  # For demands, the rows.
    _scenarios: tuple[Scenario, ...] | None
    name: str
    bits: Mapping[str, Fraction] | None = field(hash=False)
    must_cover: bool = True
    # Whether costs and probabilities may be symbols, which have arithmetic and comparisons and nothing else.
    symbolic: ClassVar[bool] = False

    def __init__(
        self,
        items: Iterable[Item],
        *,
        utility: Utility | Callable[[frozenset[Element]], Number] | None = None,
        goal: Number | None = None,
        universe: Iterable[Element] | None = None,
        scenarios: Iterable[Scenario] | None = None,
        name: str = "",
        backstop: bool = False,
        check: bool = True,
        bits: Amounts | None = None,
        must_cover: bool = True,
    ) -> None:
        items = written_out(list(map(as_independent if scenarios is None else as_correlated, items)))
        fill(self, bits=_bits(bits, items, scenarios))
        universe = universe if universe is None or isinstance(universe, str) else tuple(universe)
        f = _as_utility(utility, items, universe or ())
        ground = _universe(items, f, universe)
        if backstop:
            items += (_backstop(items, f, ground, correlated=scenarios is not None),)
        for repeated, count in Counter(item.name for item in items).most_common(1):
            if count > 1:
                raise InputError(f"two items are named {quoted(repeated)}", "Give each its own name.")
        goal = None if goal is None else at_least_zero(goal, "goal")
        fill(self, items=items, utility=f, goal=goal, universe=ground, name=str(name))
        fill(self, must_cover=bool(must_cover))
        fill(self, _scenarios=None if scenarios is None else _complete(scenarios, items))
        fill(self, law=self.law)  # It refuses an unknown bit.
        if check and not (backstop and goal is None and isinstance(f, Coverage)):  # That cannot fail.
            self._check()

    def _check(self) -> None:
        if isinstance(self.utility, SetFunction):
            with located("utility"):
                self.utility.check(self.universe)
        if self.must_cover:
            self.require_feasible()

    def require_feasible(self) -> None:
        """Raise InputError if some realization of all the items misses the goal."""
        if self.goal is not None and self.goal > (most := self.utility.maximum(self.universe)):
            cause = f"{text(self.goal)} is above the utility's maximum, {text(most)}"
            raise Infeasible(cause, "Lower the goal, or leave it out.", "goal")
        items, scenarios = self.law.worst_cases()
        Feasibility(items, self.utility, self.universe, self.Q).require(scenarios)

    def replace(self, **changes: Any) -> "Instance":
        """A copy with some arguments changed, checked anew. It shares no solver's tables.

        >>> ag.families.example_4_1(6).replace(goal=2).Q
        Fraction(2, 1)
        """
        for name, value in self.__getstate__().items():
            changes.setdefault(name.lstrip("_"), value)
        return Instance(**changes)

    def with_items(self, items: Iterable[Item]) -> "Instance":
        """Other independent items under the same utility, whose table of values it shares.

        Nothing is checked, so it is only for items that are valid by construction, as a hunt's are.
        """
        other = object.__new__(Instance)
        vars(other).update(self._besides_items, items=tuple(items), _tables={})
        return other

    @cached_property
    def _besides_items(self) -> dict[str, object]:
        return self.__getstate__() | {"Q": self.Q, "valuation": self.valuation, "_values": self._values}

    def __getstate__(self) -> dict[str, object]:
        """Caches and solvers' tables stay behind when an instance goes to another process."""
        return {f.name: getattr(self, f.name) for f in fields(self)}

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        """Kept, because every state holds its instance and is hashed often."""
        outcomes = [outcome for item in self.items for outcome in item.outcomes]
        numbers = [item.cost for item in self.items] + [o.p for o in outcomes if o.p is not None]
        ratios = map(Fraction.as_integer_ratio, numbers)  # These hash several times faster.
        return hash((*ratios, *[o.covers for o in outcomes], self.goal, self.universe, self.name))

    def __repr__(self) -> str:
        kind = "independent" if self.independent else "correlated"
        return f"<Instance {self.name!r}: {len(self.items)} {kind} items, Q = {text(self.Q)}>"

    @property
    def independent(self) -> bool:
        return self._scenarios is None and self.bits is None

    @property
    def scenarios(self) -> tuple[Scenario, ...] | None:
        """None for independent items."""
        return self._scenarios if self.bits is None else self.expanded()._scenarios

    def expanded(self) -> "Instance":
        """The same instance, with scenarios in place of any hidden bits. InputError if they are too many."""
        return self if self.bits is None else with_scenarios(self)

    @cached_property
    def law(self) -> Law:
        if self.bits is not None:
            return HiddenBits(self.items, self.bits)
        if self._scenarios is not None:
            return Scenarios(self.items, self._scenarios, self.symbolic)
        return Law(self.items)

    @property
    def hidden(self) -> HiddenBits | None:
        return self.law if isinstance(self.law, HiddenBits) else None

    @cached_property
    def Q(self) -> Fraction:
        return self.utility.maximum(self.universe) if self.goal is None else self.goal

    def index(self, name: object) -> int:
        """The position of the item with this name."""
        i = self._positions.get(str(name))
        if i is None:
            raise InputError(f"there is no item {quoted(name)}", suggestion(name, self._positions))
        return i

    # The utility, on covers.

    @cached_property
    def valuation(self) -> Valuation:
        return self.utility.on(self.universe)

    @cached_property
    def covers(self) -> list[list[Cover]]:
        """`covers[i][o]` is the cover of outcome o of item i."""
        return [[self.valuation.of(outcome) for outcome in item.outcomes] for item in self.items]

    def f(self, cover: Cover) -> Fraction:
        """The utility, capped at the goal."""
        return self._values[cover]

    # Whole realizations.

    @cached_property
    def chances(self) -> list[list[tuple[int, Fraction]]]:
        """For each item, the outcomes that can happen, with their marginal probabilities."""
        return [self.law.chances(self.law.possible, i) for i in range(len(self.items))]

    @cached_property
    def kinds(self) -> list[tuple[int, ...]]:
        """The positions of the items, grouped if they are alike: independent, with one cost and one law."""
        if self.symbolic or not self.independent:
            return [(i,) for i in range(len(self.items))]
        alike = defaultdict(list)
        for i, item in enumerate(self.items):
            law: dict[Cover, Fraction] = {}
            for o, p in self.chances[i]:
                cover = self.covers[i][o]
                law[cover] = law[cover] + p if cover in law else p
            ratios = frozenset((cover, p.as_integer_ratio()) for cover, p in law.items())  # Quick to hash.
            alike[item.cost.as_integer_ratio(), ratios].append(i)
        return list(map(tuple, alike.values()))

    def unlike(self, used: int) -> list[int]:
        """The first item of each kind that is not in the mask, in order. The others would do the same."""
        firsts = []
        for kind in self.kinds:
            for i in kind:
                if not used >> i & 1:
                    firsts.append(i)
                    break
        return sorted(firsts)

    def realizations(self) -> Iterator[tuple[Fraction, Realization]]:
        """Every realization of all items that has a positive probability."""
        return self.expanded().law.realizations()

    def describe(self, i: int, o: int) -> str:
        """An outcome, in a few words."""
        return describe(self.items[i].outcomes[o], self.utility, self.universe)

    @cached_property
    def memo(self) -> dict[object, object]:
        """A dictionary for the user's own tables. The library does not use it."""
        return {}

    @cached_property
    def _tables(self) -> dict[object, object]:
        """It belongs to `cache.py`."""
        return {}

    @cached_property
    def _values(self) -> "_CappedValues":
        return _CappedValues(self.valuation, self.Q)

    @cached_property
    def _positions(self) -> dict[str, int]:
        return {item.name: i for i, item in enumerate(self.items)}

    # What is known of correlated items, as the mask `State.alive`. See `laws.py`.

    def draws(self, alive: int, i: int) -> Sequence[Chance]:
        """The outcomes of item i that can happen, given what is known."""
        if not alive:
            return self._independent_draws[i]
        covers = self.covers[i]
        return [(p, o, covers[o], alive & self.law.agreeing(i, o)) for o, p in self.law.chances(alive, i)]

    @cached_property
    def _independent_draws(self) -> list[list[Chance]]:
        chances = self.law.chances
        return [[(p, o, covers[o], 0) for o, p in chances(0, i)] for i, covers in enumerate(self.covers)]

    @property
    def possible(self) -> int:
        """What is known at the start. With scenarios, it is the mask of those that can happen."""
        return self.law.possible

    @cached_property
    def agreeing(self) -> list[list[int]]:
        """With scenarios, `agreeing[i][o]` is the mask of the possible ones in which item i has outcome o."""
        agreeing = self.law.agreeing
        return [[agreeing(i, o) for o in range(len(item.outcomes))] for i, item in enumerate(self.items)]

    @cached_property
    def mass(self) -> Callable[[int], Fraction]:
        """The probability of a mask of scenarios."""
        assert self.bits is None, "with hidden bits, a mask is no set of scenarios: use `expanded()`"
        return self.law.mass if isinstance(self.law, Scenarios) else weigher([])


def require_instance(x: object) -> None:
    if not isinstance(x, Instance):
        raise InputError(f"{quoted(x)} is not an instance", "Read a file with `load` first.")


class _CappedValues(dict[Cover, Fraction]):
    """f of each cover that was asked for. At the goal it is the very object Q, so `is` tests for that."""

    def __init__(self, valuation: Valuation, Q: Fraction) -> None:
        self.value = valuation.value
        self.Q = Q

    def __missing__(self, cover: Cover) -> Fraction:
        if len(self) > MOST_COVERS_KEPT:
            self.clear()
        value = self.value(cover)
        capped = self[cover] = value if value < self.Q else self.Q
        return capped


@per_instance
def with_scenarios(x: Instance) -> Instance:
    assert x.hidden is not None
    items, scenarios = x.hidden.listed()
    return x.replace(items=items, scenarios=scenarios, bits=None, check=False)


def _bits(given: object, items: Iterable[Item], scenarios: object) -> dict[str, Fraction] | None:
    """None unless an item watches bits. If none does, the items are independent."""
    if given is not None and scenarios is not None:
        raise InputError("there are both bits and scenarios", "Correlate the items in one of these ways.")
    if not isinstance(given, Mapping | None):
        raise InputError(f"{quoted(given)} is not a mapping", "Give a probability for each name.", "bits")
    bits = {str(name): probability(p, f"bit {quoted(name)}") for name, p in (given or {}).items()}
    if len(bits) < len(given or {}):
        raise InputError('one name is given twice, as 1 and "1" are the same', "Keep one.", "bits")
    watching = any(item.watches is not None for item in items)
    if watching and scenarios is not None:
        raise InputError("an item watches bits, but there are scenarios", "Give it named outcomes.")
    return bits if watching else None


def _as_utility(given: object, items: Iterable[Item], universe: Iterable[Element]) -> Utility:
    if given is None:
        return Coverage()
    if isinstance(given, Utility):
        return given
    if not callable(given):
        remedy = "Give Coverage, Demands, AnyDemand, Table or a function."
        raise InputError(f"{quoted(given)} is not a utility", remedy)
    spelt = itertools.chain((e for item in items for o in item.outcomes for e in o._spelt), universe)
    return Function(given, {element(e): e for e in spelt})


def _universe(items: Iterable[Item], f: Utility, given: Iterable[Element] | None) -> tuple[Element, ...]:
    mentioned = set(f.mentions())
    with located("universe"):
        allowed = None if given is None else elements(given)
        if allowed is not None and mentioned - allowed:
            raise InputError(f"it lacks {braces(mentioned - allowed)}, which the utility names", "Add them.")
        if allowed is not None and isinstance(f, Totals) and allowed - mentioned:
            raise InputError(f"{braces(allowed - mentioned)} has no demand", "Leave the universe out.")
    for item in items:
        with located(f"item {quoted(item.name)}"):
            for outcome in item.outcomes:
                _require_fit(outcome, f, allowed)
                mentioned |= outcome.covers
    return tuple(in_order(mentioned if allowed is None else allowed))


def _require_fit(outcome: Outcome, f: Utility, universe: frozenset[Element] | None) -> None:
    if isinstance(f, Totals):
        if outcome.covers:
            raise InputError('the utility is of demands, but an outcome has "covers"', 'Write "adds".')
        for row in outcome.adds:
            if row not in f.demands:
                raise InputError(f"the row {quoted(row)} has no demand", suggestion(row, f.demands))
    elif outcome.adds:
        raise InputError('an outcome has "adds", but the utility is not of demands', 'Write "covers".')
    elif universe is not None and not outcome.covers <= universe:
        cause = f"it covers {braces(outcome.covers - universe)}, outside the universe"
        raise InputError(cause, "Correct the element, or add it to the universe.")


def _backstop(items: tuple[Item, ...], f: Utility, universe: Iterable[Element], correlated: bool) -> Item:
    taken = {item.name for item in items}
    names = itertools.chain(["backstop"], (f"backstop {k}" for k in itertools.count(2)))
    p, label = (None, "all") if correlated else (1, None)
    everything = (
        Outcome(p, adds=f.demands, name=label) if isinstance(f, Totals) else Outcome(p, universe, name=label)
    )
    return Item(next(n for n in names if n not in taken), 1 + sum(i.cost for i in items), [everything])


def _complete(scenarios: Iterable[Scenario], items: tuple[Item, ...]) -> tuple[Scenario, ...]:
    """The scenarios, checked, with each sole outcome filled in if it has a name."""
    names = {item.name: dict.fromkeys(o.name for o in item.outcomes) for item in items}
    sole = {item.name: item.outcomes[0].name for item in items if len(item.outcomes) == 1}
    filled = {item: outcome for item, outcome in sole.items() if outcome is not None}
    result = []
    for number, scenario in enumerate(scenarios, 1):
        with located(f"scenario {number}"):
            for item, outcome in scenario.outcomes.items():
                if item not in names:
                    raise InputError(f"there is no item {quoted(item)}", suggestion(item, names))
                if outcome not in names[item]:
                    cause = f"item {quoted(item)} has no outcome named {quoted(outcome)}"
                    unnamed = None in names[item]
                    raise InputError(cause, "Name it." if unnamed else suggestion(outcome, names[item]))
            for item in names:
                if item not in scenario.outcomes and item not in sole:
                    raise InputError(f"item {quoted(item)} is given no outcome", "Name one for every item.")
        result.append(Scenario(scenario.p, {**scenario.outcomes, **filled}))
    with located("scenarios"):
        require_distribution([scenario.p for scenario in result])
    return tuple(result)
