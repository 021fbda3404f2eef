"""An instance as plain data, and back. JSON and TOML share this schema, and CSV is turned into it."""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction

from adaptgap.instances.files import bounds
from adaptgap.instances.files.fields import as_flag, as_list, as_mapping, as_name, as_record
from adaptgap.instances.files.lookalikes import suspected_range, tell_lookalikes
from adaptgap.instances.files.repairs import rescaled, tell_backstop, tell_rescaled
from adaptgap.instances.files.syntax import JsonObject
from adaptgap.runtime.errors import InputError, located, quoted, require_one_of
from adaptgap.runtime.limits import checkpoint
from adaptgap.runtime.numbers import exact, text, whole
from adaptgap.theory.model.copies import folded
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.model.items import SUCCESS, Item, Outcome, Scenario
from adaptgap.theory.model.sets import Element, element, in_order, members
from adaptgap.theory.model.utility import (
    MAX_CHECKED_TABLE,
    AnyDemand,
    Coverage,
    Demands,
    Table,
    Totals,
    Utility,
)

FORMAT = 3
_KEYS = ("format", "name", "items", "universe", "utility", "goal", "scenarios", "bits", "must_cover")
_UTILITY_KEYS = {"coverage": "weights", "demands": "demands", "any": "demands", "table": "values"}


def from_dict(
    data: object, *, normalize: bool = False, backstop: bool = False, must_cover: bool = True
) -> Instance:
    """The instance that `data` describes, checked. The two repairs say what they changed.

    `data` is laid out like a JSON file. The time is linear in it, apart from the check of feasibility.

    >>> from_dict({"items": [{"cost": "1/2", "outcomes": [{"covers": [1, 2]}]}]}).Q
    Fraction(2, 1)
    """
    if isinstance(data, Mapping):
        _require_instance(data)
    top = as_record(data, (*_KEYS, "$schema"), required=("items",))
    top = {key: value for key, value in top.items() if value is not None}
    sums: dict[str, Fraction] | None = {} if normalize else None  # What was rescaled, to be told at the end.
    entries = as_list(top.get("items"), "items")
    bounds.require_within(sum(map(_size, entries)), bounds.MAX_ROWS, "outcomes")
    items = [_item(entry, number, sums) for number, entry in enumerate(entries, 1)]
    with located("costs"):
        bounds.require_summable(item.cost for item in items)
    scenarios = _scenarios(top["scenarios"], len(items), sums) if "scenarios" in top else None
    with located("utility"):
        utility = _utility(top.get("utility", {}), items)
    bits = as_mapping(top["bits"], "bits") if "bits" in top else None
    bounds.require_within(len(bits or ()), bounds.MAX_ROWS, "bits")
    x = Instance(
        items,
        utility=utility,
        goal=top.get("goal"),
        universe=as_list(top["universe"], "universe") if "universe" in top else None,
        scenarios=scenarios,
        name=as_name(top.get("name", ""), "name"),
        backstop=backstop,
        bits=bits,
        must_cover=as_flag(top.get("must_cover", True), "must_cover") and must_cover,
    )
    bounds.require_within(len(x.universe), bounds.MAX_ELEMENTS, "elements")
    if "universe" not in top and any(isinstance(e, str) for e in x.universe):
        _require_no_range(x, typed="format" not in top)
    tell_rescaled(sums or {})
    if backstop:
        tell_backstop(x)
    return x


def _require_instance(data: Mapping[str, object]) -> None:
    """The format comes before all else, since a newer one may have keys that are unknown here."""
    if data.get("kind") in ("policy", "certificate"):
        raise InputError(f"this is a {data['kind']}, not an instance", "Name an instance file.")
    if data.get("format") is not None and whole(data["format"], "format") > FORMAT:
        cause = f"{quoted(data['format'])} is newer than format {FORMAT}, which this program reads"
        raise InputError(cause, "Upgrade adaptgap.", "format")


def _require_no_range(x: Instance, typed: bool) -> None:
    """A file that a program wrote states its format and must always open, so it only gets a notice."""
    suspect = suspected_range([outcome.covers for item in x.items for outcome in item.outcomes])
    if suspect and typed:
        remedy = 'List each of its elements. If it is one element, list them all under "universe".'
        raise InputError(f"{quoted(suspect)} looks like a range of elements", remedy, "covers")
    tell_lookalikes(x.universe, suspect)


def _size(item: object) -> int:
    outcomes = item.get("outcomes") if isinstance(item, dict) else None
    return len(outcomes) if isinstance(outcomes, list) else 1


def _item(data: object, number: int, sums: dict[str, Fraction] | None) -> Item:
    name = place = f"item {number}"
    if isinstance(data, Mapping) and "name" in data:
        name = as_name(data["name"], f"{place}, name")
        place = f"item {quoted(name)}"
    if isinstance(data, Mapping) and "watches" in data:
        return _watcher(data, name, place)
    with located(place):
        fields = as_record(data, ("name", "cost", "copies", "outcomes", "watches"), required=("outcomes",))
        outcomes = [_outcome(entry, k) for k, entry in enumerate(as_list(fields["outcomes"], "outcomes"), 1)]
        chances = [outcome.p for outcome in outcomes if outcome.p is not None]
        bounds.require_summable(chances)
        if sums is not None and len(chances) == len(outcomes):
            new = rescaled(chances, place, sums)
            outcomes = [outcome.with_p(p) for outcome, p in zip(outcomes, new, strict=True)]
    return Item(name, fields.get("cost", 1), outcomes, copies=fields.get("copies", 1))


def _watcher(data: Mapping[str, object], name: str, place: str) -> Item:
    with located(place):
        if "outcomes" in data:
            raise InputError('it has both "watches" and "outcomes"', 'Give a watching item "covers" alone.')
        fields = as_record(data, ("name", "cost", "copies", "watches", "covers"), required=("covers",))
        watches = [as_name(bit, "watches") for bit in as_list(fields["watches"], "watches")]
        covers = as_list(fields["covers"], "covers")
    return Item(name, fields.get("cost", 1), copies=fields.get("copies", 1), watches=watches, covers=covers)


def _outcome(data: object, number: int) -> Outcome:
    checkpoint()
    with located(f"outcome {number}"):
        fields = as_record(data, ("p", "covers", "adds", "name"))
        adds = as_mapping(fields["adds"], "adds") if "adds" in fields else None
        name = as_name(fields["name"], "name") if "name" in fields else None
        return Outcome(fields.get("p"), as_list(fields.get("covers", ()), "covers"), adds=adds, name=name)


def _scenarios(data: object, items: int, sums: dict[str, Fraction] | None) -> list[Scenario]:
    entries = as_list(data, "scenarios")
    bounds.require_within(len(entries), bounds.MAX_ROWS, "scenarios")
    bounds.require_within(len(entries) * items, bounds.MAX_CELLS, "scenarios times items")
    scenarios = []
    for number, entry in enumerate(entries, 1):
        checkpoint()
        with located(f"scenario {number}"):
            needed = ("outcomes",) if len(entries) == 1 else ("p", "outcomes")
            fields = as_record(entry, ("p", "outcomes"), required=needed)
            named = {i: as_name(o, "outcomes") for i, o in as_mapping(fields["outcomes"], "outcomes").items()}
            scenarios.append(Scenario(fields.get("p", 1), named))
    with located("scenarios"):
        chances = [scenario.p for scenario in scenarios]
        bounds.require_summable(chances)
        if sums is not None:
            new = rescaled(chances, "the scenarios", sums)
            return [Scenario(p, s.outcomes) for s, p in zip(scenarios, new, strict=True)]
    return scenarios


def _utility(data: object, items: Sequence[Item]) -> Utility:
    given = as_record(data, ("kind", *_UTILITY_KEYS.values()))
    kind = given.get("kind", "coverage")
    require_one_of(kind, _UTILITY_KEYS, "kind")
    key = _UTILITY_KEYS[kind]
    for other, its_key in _UTILITY_KEYS.items():
        if its_key != key and its_key in given:
            raise InputError(f'the kind "{kind}" has no "{its_key}"', f'Write "kind": "{other}".')
    fields = as_record(data, ("kind", key), required=() if kind == "coverage" else (key,))
    if kind == "coverage":
        coverage = Coverage(as_mapping(fields.get(key, {}), key))
        bounds.require_summable(coverage.weights.values())
        return coverage
    if key == "demands":
        demands = (AnyDemand if kind == "any" else Demands)(as_mapping(fields[key], key))
        added = [a for item in items for outcome in item.outcomes for a in outcome.adds.values()]
        bounds.require_summable([*demands.demands.values(), *added])
        return demands
    table = Table(_table_rows(as_list(fields[key], key)))
    bounds.require_summable(table.values.values())
    return table


def _table_rows(entries: Sequence[object]) -> Iterator[tuple[Sequence[Element], Fraction]]:
    bounds.require_within(len(entries), bounds.MAX_ROWS, "values")
    for number, entry in enumerate(entries, 1):
        checkpoint()
        with located(f"value {number}"):
            fields = as_record(entry, ("set", "value"), required=("set", "value"))
            row = as_list(fields["set"], "set"), exact(fields["value"])
        yield row


def to_dict(x: Instance) -> JsonObject:
    """The instance as in a file, ready for `json.dumps`. `from_dict` reads it back equal.

    The format is the oldest that can hold it. The time is linear, except that a Python function is
    written as its table over all subsets.

    >>> to_dict(ag.load("example-4.1:n=2"))["items"][1]
    {'name': 'e1', 'cost': '1', 'outcomes': [{'p': '1', 'covers': [1]}]}
    """
    spelt = _spellings(x.universe)
    data: JsonObject = {"format": 1, **({"name": x.name} if x.name else {})}
    covered = set().union(*(outcome.covers for item in x.items for outcome in item.outcomes))
    if len(covered.union(x.utility.mentions())) < len(x.universe):
        data["universe"] = list(spelt.values())
    if x.utility != Coverage():
        data["utility"] = _utility_to_dict(x, spelt)
    if x.goal is not None:
        data["goal"] = text(x.goal)
    data["items"] = [_item_to_dict(item, spelt, isinstance(x.utility, Totals)) for item in folded(x.items)]
    if len(data["items"]) < len(x.items) or isinstance(x.utility, AnyDemand):
        data["format"] = 2
    if x.bits is not None:
        data["format"] = 2
        data["bits"] = {name: text(p) for name, p in x.bits.items()}
    elif x.scenarios is not None:
        data["scenarios"] = [{"p": text(s.p), "outcomes": dict(s.outcomes)} for s in x.scenarios]
    return data if x.must_cover else data | {"format": 3, "must_cover": False}


def _spellings(universe: Sequence[Element]) -> dict[Element, Element]:
    """Each element as an integer or a string. From Python it may be a tuple, say."""
    spelt = {e: e if isinstance(e, int | str) else element(str(e)) for e in universe}
    if len(set(spelt.values())) < len(spelt):
        raise InputError("two elements have the same text", "Use integers or strings as elements.")
    return spelt


def _item_to_dict(item: Item, spelt: Mapping[Element, Element], adds: bool) -> JsonObject:
    if item.watches is not None:
        covers = [spelt[e] for e in in_order(item.outcomes[SUCCESS].covers)]
        return {"name": item.name, "cost": text(item.cost), "watches": list(item.watches), "covers": covers}
    copies = {"copies": item.copies} if item.copies > 1 else {}
    outcomes = [_outcome_to_dict(outcome, spelt, adds) for outcome in item.outcomes]
    return {"name": str(item.name), "cost": text(item.cost), **copies, "outcomes": outcomes}


def _outcome_to_dict(outcome: Outcome, spelt: Mapping[Element, Element], adds: bool) -> JsonObject:
    data: JsonObject = {} if outcome.name is None else {"name": outcome.name}
    if outcome.p is not None:
        data["p"] = text(outcome.p)
    if adds:
        return data | {"adds": _amounts(outcome.adds, spelt)}
    return data | {"covers": [spelt[e] for e in in_order(outcome.covers)]}


def _utility_to_dict(x: Instance, spelt: Mapping[Element, Element]) -> JsonObject:
    if isinstance(x.utility, Coverage):
        return {"kind": "coverage", "weights": _amounts(x.utility.weights, spelt)}
    if isinstance(x.utility, Totals):
        return {"kind": x.utility.kind, "demands": _amounts(x.utility.demands, spelt)}
    if not isinstance(x.utility, Table) and len(x.universe) > MAX_CHECKED_TABLE:
        cause = f"a function is written as a table, which is limited to {MAX_CHECKED_TABLE} elements"
        raise InputError(cause, "Use Coverage or Demands, or fewer elements.")
    subsets = ([x.universe[k] for k in members(mask)] for mask in range(1 << len(x.universe)))
    values = [{"set": [spelt[e] for e in S], "value": text(x.utility(frozenset(S)))} for S in subsets]
    return {"kind": "table", "values": values}


def _amounts(given: Mapping[Element, Fraction], spelt: Mapping[Element, Element]) -> dict[str, str]:
    return {str(spelt[e]): text(given[e]) for e in in_order(given)}
