"""The recipe in which hunts and records keep an instance on hidden bits."""

from adaptgap.instances.files.syntax import JsonObject
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.model.items import Item, Outcome
from adaptgap.theory.model.utility import Coverage


def from_bits(data: JsonObject) -> Instance:
    """One element. `data` has `costs` by item name, and `bits` as pairs (probability, names of watchers).

    The item named "sure" always succeeds. `goal`, if given, is the element's weight.
    """
    bits = {f"b{k}": bit for k, bit in enumerate(data["bits"], 1)}
    items = []
    for name, cost in data["costs"].items():
        if name == "sure":
            items.append(Item(name, cost, [Outcome(1, [1], name="yes")]))
        else:
            watches = [bit for bit, (_, watchers) in bits.items() if name in watchers]
            items.append(Item(name, cost, watches=watches, covers=[1]))
    goal = data.get("goal", 1)
    chances = {bit: p for bit, (p, _) in bits.items()}
    return Instance(items, bits=chances, utility=Coverage({} if goal == 1 else {1: goal}))
