"""A policy as a graph of decisions, in which equal subtrees are one node."""

import heapq
import itertools
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from adaptgap.runtime.errors import InputError, quoted
from adaptgap.runtime.limits import report
from adaptgap.runtime.numbers import text
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.model.policy import Exit, Policy, Position, Round, Step, outcome_index
from adaptgap.theory.model.sets import braces
from adaptgap.theory.model.state import State
from adaptgap.theory.model.utility import AnyDemand, Coverage, Totals

GOAL, FAIL, UNSEEN = "goal", "fail", "not explored"


class Way(NamedTuple):
    """All the cases in which one decision is followed by the same thing."""

    cases: tuple[str, ...]
    p: Fraction
    to: "DecisionBox | str"  # GOAL, FAIL or UNSEEN, if no decision.
    on_path: bool  # To the marked node.


@dataclass(frozen=True, eq=False)
class DecisionBox:
    number: int | None  # Of the round. None in a fully adaptive policy.
    order: tuple[int, ...]
    threshold: Fraction | None
    stops: bool  # Whether the round may end early by a rule of its own.
    cost: Fraction
    to_go: Fraction | None  # The expected cost from here on, if all of that was explored.
    ways: tuple[Way, ...]
    marked: bool


def decisions(policy: Policy, most: int, path: Sequence[Position] = ()) -> DecisionBox | str:
    """The first decision. Only the `most` likeliest positions are explored, and the path to a marked one."""
    x = policy.instance
    steps = _explore(policy, most) | {at: policy.play(at) for at in path if not at.state.done}
    taken = set(itertools.pairwise(path))
    made: dict[Position, DecisionBox] = {}
    distinct: dict[tuple[object, ...], DecisionBox] = {}

    def node(position: Position) -> DecisionBox | str:
        return GOAL if position.state.done else made.get(position, FAIL if position in steps else UNSEEN)

    for position in sorted(steps, key=lambda position: -position.played):
        step = steps[position]
        this = step.round
        if this is None:
            continue
        groups: dict[DecisionBox | str, list[Exit]] = defaultdict(list)
        for end in step.exits:
            groups[node(end.position)].append(end)
        ways = tuple(
            Way(
                _cases(x, position.state, this, ends),
                sum((end.p for end in ends), Fraction(0)),
                to,
                any((position, end.position) in taken for end in ends),
            )
            for to, ends in groups.items()
        )
        number = None if policy.model == "adaptive" else position.played + 1
        threshold = this.threshold if len(this.order) > 1 else None
        to_go = _to_go(step, ways)
        marked = position in path[-1:]
        fields = (number, this.order, threshold, bool(step.passed), step.cost, to_go, ways, marked)
        # What was not explored may differ, however alike its start looks.
        made[position] = DecisionBox(*fields)
        if made[position].to_go is not None:
            made[position] = distinct.setdefault(fields, made[position])
    return node(policy.start)


def path_to(policy: Policy, mark: object) -> list[Position]:
    """Where the rounds begin on the way to a node. The last round holds it, unless it is a leaf."""
    seen = _outcomes_of(policy.instance, mark)
    path = [policy.start]
    state = policy.start.state
    this = policy.round_at(path[-1])
    for name, outcome in seen.items():
        i = policy.instance.index(name)
        due = None if this is None else next(j for j in this.order if not state.used >> j & 1)
        if this is None or i != due:
            does = "has ended" if due is None else f"takes {quoted(policy.instance.items[due].name)}"
            cause = f"this policy has no such node: where it would take {quoted(name)}, it {does}"
            raise InputError(cause, "Draw the algorithm and the ties that the node is from.", "mark")
        state = state.given(i, outcome_index(state, i, {name: outcome}))
        if i == this.order[-1] or policy.ends(this, state):
            path.append(Position(state, len(path)))
            this = policy.round_at(path[-1])
    return path


def _outcomes_of(x: Instance, mark: object) -> Mapping[str, int | str]:
    """Of a node, a state, a verdict, a mapping, or text like `a=0,b=heads`, in the order taken."""
    mark = getattr(mark, "state", mark)
    if isinstance(mark, State) and mark.remembers:
        return {mark.instance.items[i].name: o for i, o in mark.history or ()}
    if isinstance(mark, Mapping):
        return mark["outcomes"] if isinstance(mark.get("outcomes"), Mapping) else mark
    if not isinstance(mark, str):
        raise InputError("it names no node", "Give a node, a state, or a verdict that names one.", "mark")
    outcomes: dict[str, int | str] = {}
    for word in [] if mark == "start" else mark.split(","):
        name, _, label = map(str.strip, word.partition("="))
        is_name = any(outcome.name == label for outcome in x.items[x.index(name)].outcomes)
        outcomes[name] = label if is_name or not label.isdecimal() else int(label)
    return outcomes


def _explore(policy: Policy, most: int) -> dict[Position, Step]:
    steps: dict[Position, Step] = {}
    ticket = itertools.count()
    queue = [(Fraction(-1), next(ticket), policy.start)]
    while queue and len(steps) < most:
        p, _, position = heapq.heappop(queue)
        if position not in steps and not position.state.done:
            report("figure: positions of the policy", len(steps))
            steps[position] = policy.play(position)
            for end in steps[position].exits:
                heapq.heappush(queue, (p * end.p, next(ticket), end.position))
    return steps


def _to_go(step: Step, ways: tuple[Way, ...]) -> Fraction | None:
    total = step.cost
    for _, p, to, _ in ways:
        later = to.to_go if isinstance(to, DecisionBox) else None if to == UNSEEN else 0
        if later is None:
            return None
        total += p * later
    return total


def _cases(x: Instance, state: State, this: Round, ends: list[Exit]) -> tuple[str, ...]:
    """For one item, its outcomes. For a longer round, where it stopped and what is left."""
    if len(this.order) == 1:
        i, states = this.order[0], {end.position.state for end in ends}
        return tuple(dict.fromkeys(_outcome(x, i, o) for _, o, s in state.branches(i) if s in states))
    return tuple(dict.fromkeys(_ending(x, this, end) for end in ends))


def _outcome(x: Instance, i: int, o: int) -> str:
    name = x.items[i].outcomes[o].name
    if name is not None:
        return name
    return "nothing" if x.describe(i, o) == "{}" else x.describe(i, o)


def _ending(x: Instance, this: Round, end: Exit) -> str:
    state = end.position.state
    if state.done:
        return GOAL
    if not x.independent:
        return ", ".join(f"{x.items[i].name}: {_outcome(x, i, o)}" for i, o in end.seen)
    if isinstance(x.utility, Totals):
        pairs = zip(x.universe, state.cover, strict=True)
        left = [f"{row}: {text(need)}" for row, has in pairs if (need := x.utility.demands[row] - has)]
    else:
        counts = x.utility.weight if isinstance(x.utility, Coverage) else lambda _: 1
        left = [e for bit, e in enumerate(x.universe) if not state.cover >> bit & 1 and counts(e)]  # type: ignore[misc]
    where = f"at {x.items[end.seen[-1][0]].name}, " if this.threshold is not None or this.stops else ""
    return f"{where}lacks {'one of ' * isinstance(x.utility, AnyDemand)}{braces(left)}"
