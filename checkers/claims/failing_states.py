"""Which of an instance's states, or of a tree's nodes, a refuted lemma fails in.

The lemma is run again while `states` and `tree` list fewer and fewer of them. That finds the place however
the lemma is written: as a loop, with `all`, or with a maximum.
"""

from bisect import bisect_left
from collections.abc import Callable, Hashable, Sequence

from adaptgap.checkers.claims.judgements import Judgement
from adaptgap.runtime.errors import InputError
from adaptgap.runtime.numbers import text
from adaptgap.theory.algorithms.trees import Node
from adaptgap.theory.model.all_states import listing
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.model.state import State, in_words

_MOST = 3  # States that fail only together, as the two in adaptive submodularity do.
_MOST_TRIED = 20  # States that are tried one by one, for one in which the lemma holds.

Keys = Sequence[Hashable]


def located(x: Instance, judge: Callable[[], Judgement]) -> Judgement:
    """The judgement of x. If a few states are enough to make the lemma fail, it names them."""
    with listing(x) as met:
        judgement = judge()
    if judgement.holds is not False or not met:
        return judgement

    def holds_on(keys: Keys) -> bool | None:
        try:
            with listing(x, only=keys):
                return judge().holds
        except InputError:  # A maximum over no states, say.
            return None

    needed = _needed(list(met), lambda keys: holds_on(keys) is False)
    if not needed or not _is_about_each(list(met), needed, holds_on):
        return judgement
    places = [met[key] for key in needed]
    words = "it fails " + ", together with ".join(map(_in_words, places)).replace("with in ", "with ")
    detail = "; ".join(filter(None, [judgement.detail, words]))
    return judgement._replace(detail=detail, state=_to_dict(places[-1]))


def _needed(candidates: Keys, fails_on: Callable[[Keys], bool]) -> Keys:
    """A few that are enough to make it fail, none of them needless. Empty if there are no such few."""
    needed: list[Hashable] = []

    def fails_with(count: int) -> bool:
        return fails_on([*candidates[:count], *needed])

    while not fails_with(0):  # Find the shortest list that still fails: its last state is needed.
        count = bisect_left(range(len(candidates) + 1), True, key=fails_with)
        if count > len(candidates) or len(needed) == _MOST:
            return []
        needed.insert(0, candidates[count - 1])
        candidates = candidates[: count - 1]
    return needed


def _is_about_each(candidates: Keys, needed: Keys, holds_on: Callable[[Keys], bool | None]) -> bool:
    """Whether the lemma goes through the list, and does not just take a state from it, such as the root.

    Then it holds without the needed states, and fails with them wherever they stand.
    """
    if holds_on([]):
        return True
    others = [key for key in candidates if key not in needed][:_MOST_TRIED]
    harmless = next(([key] for key in others if holds_on([key])), None)
    if harmless is None:
        return False
    return holds_on([*harmless, *needed]) is False and holds_on([*needed, *harmless]) is False


def _in_words(state: State | Node) -> str:
    if isinstance(state, Node):
        action = "is a leaf" if state.item is None else f"takes {state.item}"
        return f"{_in_words(state.state)}, at the node that {action}"
    if not state.history:
        return "in the state at the start"
    return f"in the state after [{in_words(state.instance, state.history)}], where f = {text(state.value)}"


def _to_dict(state: State | Node) -> dict[str, object]:
    """`seen` gives each outcome in words, and `outcomes` by its place in the item's list, from 0."""
    if isinstance(state, Node):
        return _to_dict(state.state) | {"item": state.item, "p": text(state.p), "paid": text(state.paid)}
    x = state.instance
    return {
        "seen": {x.items[i].name: x.describe(i, o) for i, o in state.history or ()},
        "outcomes": {x.items[i].name: o for i, o in state.history or ()},
        "unused": list(state.unused),
        "value": text(state.value),
        "deficit": text(state.deficit),
    }
