"""Which of an instance's states a refuted lemma fails in.

The lemma is run again while `states` lists fewer and fewer of them. That finds the state however the
lemma is written: as a loop, with `all`, or with a maximum.
"""

from bisect import bisect_left
from collections.abc import Callable
from typing import Any

from adaptgap.runtime.errors import InputError
from adaptgap.runtime.numbers import text
from adaptgap.theory.model.all_states import listing_only, states
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.model.state import State, in_words

_MOST = 3  # States that fail only together, as the two in adaptive submodularity do.


def failing_states(x: Instance, fails: Callable[[], bool]) -> list[State]:
    """A few states that are enough to make it fail, none of them needless. Empty if there are no such few."""
    if not x.memo.get("states were listed"):
        return []
    candidates = states(x)
    needed: list[State] = []

    def fails_with(count: int) -> bool:
        try:
            with listing_only(x, [*candidates[:count], *needed]):
                return fails()
        except InputError:  # A maximum over no states, say.
            return False

    while not fails_with(0):  # Find the shortest list that still fails: its last state is needed.
        count = bisect_left(range(len(candidates) + 1), True, key=fails_with)
        if count > len(candidates) or len(needed) == _MOST:
            return []
        needed.insert(0, candidates[count - 1])
        candidates = candidates[: count - 1]
    return needed


def in_text(some: list[State]) -> str:
    places = [
        f"after [{in_words(s.instance, s.history)}], where f = {text(s.value)}"
        if s.history
        else "at the start"
        for s in some
    ]
    return "it fails in the state " + ", together with the state ".join(places)


def to_dict(state: State) -> dict[str, Any]:
    """`seen` gives each outcome in words, and `outcomes` by its place in the item's list, from 0."""
    x = state.instance
    return {
        "seen": {x.items[i].name: x.describe(i, o) for i, o in state.history or ()},
        "outcomes": {x.items[i].name: o for i, o in state.history or ()},
        "unused": list(state.unused),
        "value": text(state.value),
        "deficit": text(state.deficit),
    }
