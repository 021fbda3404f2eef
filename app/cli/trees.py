"""A policy as an indented tree of text."""

from collections import deque

from adaptgap.runtime.errors import listed
from adaptgap.runtime.numbers import short
from adaptgap.theory.model.copies import in_ranges
from adaptgap.theory.model.policy import Exit, Policy, Position, Step
from adaptgap.theory.model.state import in_words

_MOST_BRANCHES = 8


def tree(policy: Policy, most_lines: int) -> list[str]:
    """The top of the tree, in about this many lines. The nearest rounds are opened first."""
    steps: dict[Position, Step] = {}
    opened = set()
    room = most_lines - 1
    queue = deque([policy.start])
    while queue:
        position = queue.popleft()
        if position in steps:
            continue
        step = steps[position] = policy.play(position)
        needed = min(len(step.exits), _MOST_BRANCHES + 1)
        if needed <= room and not _finishes(policy, step):
            opened.add(position)
            room -= needed
            queue += [way.position for way in step.exits[:_MOST_BRANCHES]]
    cut = any(at not in opened and not _finishes(policy, step) for at, step in steps.items())
    lines: list[str] = []

    def show(position: Position, lead: str, indent: str) -> None:
        step = steps[position]
        more = position not in opened and not _finishes(policy, step)
        lines.append(lead + _decision(policy, position, step) + (" …" if more else ""))
        if position not in opened:
            return
        opened.remove(position)  # A state that comes up again is not drawn again.
        hidden = len(step.exits) - _MOST_BRANCHES
        for way in step.exits[:_MOST_BRANCHES]:
            last = way is step.exits[-1]
            label = f"{indent}{'└─' if last else '├─'} {_outcome(policy, way)}: "
            show(way.position, label, indent + ("   " if last else "│  "))
        if hidden > 0:
            lines.append(f"{indent}└─ … and {hidden:,} more outcomes")

    show(policy.start, "", "")
    return [*lines, "(… marks a cut. --lines shows more, and --policy saves all.)"] if cut else lines


def _finishes(policy: Policy, step: Step) -> bool:
    return all(way.position.state.done for way in step.exits)


def _decision(policy: Policy, position: Position, step: Step) -> str:
    x = policy.instance
    if step.round is None:
        return "done" if position.state.done else "give up" if policy.budget is None else "stop"
    names = listed(in_ranges(x.items[i].name for i in step.round.order))
    if policy.model == "adaptive":
        return f"take {names}" + (", done" if _finishes(policy, step) else "")
    if policy.model == "batch":
        ending = "all at once"
    elif _finishes(policy, step):
        ending = "until done"
    elif len(step.round.order) == 1:
        ending = "alone"
    elif step.round.threshold is not None:
        ending = f"until f ≥ {short(step.round.threshold, 15)}"
    else:
        ending = "stopping as below"
    return f"round {position.played + 1}: {names} ({ending})"


def _outcome(policy: Policy, way: Exit) -> str:
    x = policy.instance
    seen = x.describe(*way.seen[0]) if policy.model == "adaptive" else in_words(x, way.seen)
    return f"{seen} " + f"[p = {short(way.p, 15)}]".replace("= ≈", "≈ ")
