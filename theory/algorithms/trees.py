"""The decision tree of a policy or an algorithm, node by node."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

from adaptgap.runtime.errors import InputError
from adaptgap.runtime.limits import checkpoint
from adaptgap.runtime.numbers import ONE, text, whole
from adaptgap.theory.algorithms.adaptive_greedy import greedy_player
from adaptgap.theory.algorithms.cost_distribution import Playable, exact_result
from adaptgap.theory.algorithms.running import resolved
from adaptgap.theory.algorithms.ties import Draws, require_ties
from adaptgap.theory.algorithms.user_algorithm import UserAlgorithm
from adaptgap.theory.model.all_states import listed
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.model.policy import RULES, Policy, Position, Round
from adaptgap.theory.model.state import State, in_words, start


class _Rule(NamedTuple):
    """`next_rounds` is given the states in which the rounds so far began. It has no draws if it gives up."""

    next_rounds: Callable[[Sequence[State]], Draws]
    ends_early: bool = True
    most_rounds: int | None = None


class _Course(NamedTuple):
    """One way to be at a node. There are several if different random rounds have taken the same items."""

    p: Fraction
    starts: tuple[State, ...]
    round: Round | None
    taken: int  # Of the round's items.


class Node:
    """A node of a decision tree. Its `children` are made when they are first asked for.

    `state` has the history that leads here, `p` is the chance of getting here, and `paid` is what that has
    cost. `item` is the name of the item that is taken next, or None at a leaf. If it is drawn at random,
    each item that may be drawn has its own node, and `p` includes the draw.

    >>> root = next(ag.tree(ag.families.example_4_1(2), "greedy"))
    >>> root.item, [(child.item, str(child.p), str(child.paid)) for child in root.children]
    ('X', [('e1', '1/2', '1'), ('e2', '1/2', '1')])
    """

    def __init__(
        self, state: State, i: int | None, parent: Node | None, courses: list[_Course], rule: _Rule
    ) -> None:
        self.state = state
        self.item = None if i is None else state.instance.items[i].name
        self.parent = parent
        self.p: Fraction = sum((course.p for course in courses[1:]), courses[0].p)
        self.paid: Fraction = parent.paid + state.cost(parent.item or "") if parent else Fraction(0)
        self._courses = courses
        self._rule = rule

    @cached_property
    def children(self) -> list[Node]:
        """In the order of the item's outcomes."""
        if self.item is None:
            return []
        found = []
        for q, state in self.state.after(self.item):
            courses = [later for course in self._courses for later in _going_on(course, q, state, self._rule)]
            found += _nodes(state, self, courses, self._rule)
        return found

    def __repr__(self) -> str:
        history = in_words(self.state.instance, self.state.history or ())
        action = "a leaf" if self.item is None else f"takes {self.item}"
        return f"<Node after [{history}]: {action}, p = {text(self.p)}>"


class Tree:
    """The nodes that `next` has not taken. A loop does not use them up, so a second loop sees them too."""

    def __init__(self, roots: list[Node]) -> None:
        self._roots = roots
        self._rest = _depth_first(roots)
        self._taken = 0

    def __iter__(self) -> Iterator[Node]:
        nodes = itertools.islice(_depth_first(self._roots), self._taken, None)
        return iter(
            listed(self._roots[0].state.instance, nodes, lambda node: (node.state.history, node.item))
        )

    def __next__(self) -> Node:
        self._taken += 1
        return next(self._rest)


def tree(x: Instance, policy: Playable, *, ties: str = "first", **options: Any) -> Tree:
    """The nodes of a decision tree, root first, and each before those below it. They are made as needed.

    `policy` is what `distribution` takes: a Solution, a Run, a Policy, an ordering, or an algorithm or its
    name, with the options of `run`. Each history has its own node, so their number is often exponential.
    If a claim that loops over them is refuted, its verdict names the failing node.

    >>> nodes = ag.tree(ag.families.example_4_1(3), "greedy", ties="worst")
    >>> sum(node.p * node.paid for node in nodes if node.item is None)
    Fraction(2, 1)
    """
    first = start(x)
    require_ties(ties)
    rule = _rule(x, policy, ties, options)
    return Tree(_nodes(first, None, _new_round(ONE, (first,), rule), rule))


def _rule(x: Instance, of: Playable, ties: str, options: dict[str, Any]) -> _Rule:
    if isinstance(of, str | UserAlgorithm):
        algorithm = resolved(of)
        if algorithm == "greedy" and not options:
            return _Rule(greedy_player(x, ties).next_rounds)
        if isinstance(algorithm, UserAlgorithm) and options.keys() <= {"rounds"}:
            rounds = None if options.get("rounds") is None else whole(options["rounds"], "rounds")
            return _Rule(algorithm.play(x, ties, rounds).next_rounds, most_rounds=rounds)
    found = exact_result(x, of, options if ties == "first" else options | {"ties": ties})
    if isinstance(found, Policy):
        return _rule_of(found)
    if found._next_rounds is not None:
        return _Rule(found._next_rounds)
    picked = Round(tuple(map(x.index, found.items or ())))
    once = Policy(x, lambda at: None if at.played or not picked.order else picked, "batch", failure=ONE)
    return _rule_of(once)


def _rule_of(policy: Policy) -> _Rule:
    def next_rounds(starts: Sequence[State]) -> Draws:
        state = starts[-1]
        shown = state if policy.remembers else state.without_history()
        this = policy.round_at(Position(shown, len(starts) - 1))
        if this is None and not policy.failure and policy.budget is None:
            raise _missed(state, "the policy ends")
        return [] if this is None else [(ONE, this)]

    return _Rule(next_rounds, RULES[policy.model].ends_early)


def _missed(state: State, event: str) -> InputError:
    cause = f"{event} too early, after [{in_words(state.instance, state.history or ())}]"
    return InputError(cause, "Make it go on until the goal is reached.")


def _going_on(course: _Course, q: Fraction, state: State, rule: _Rule) -> list[_Course]:
    """The course once its next item has led to this state, with the conditional probability q."""
    p, starts, this, taken = course
    assert this is not None
    if not (rule.ends_early and this.ends_in(state)):
        if taken + 1 < len(this.order):
            return [_Course(p * q, starts, this, taken + 1)]
        if this.threshold is not None:
            raise _missed(state, "an ordering runs out of items")
    return _new_round(p * q, (*starts, state), rule)


def _new_round(p: Fraction, starts: tuple[State, ...], rule: _Rule) -> list[_Course]:
    draws = [] if starts[-1].done else rule.next_rounds(starts)
    if draws and rule.most_rounds is not None and len(starts) > rule.most_rounds:
        raise InputError(f"it plays more than {rule.most_rounds} rounds", "Allow more with `rounds=`.")
    return [_Course(p * q, starts, this, 0) for q, this in draws] or [_Course(p, starts, None, 0)]


def _nodes(state: State, parent: Node | None, courses: list[_Course], rule: _Rule) -> list[Node]:
    by_item: dict[int | None, list[_Course]] = defaultdict(list)
    for course in courses:
        by_item[None if course.round is None else course.round.order[course.taken]].append(course)
    return [Node(state, i, parent, some, rule) for i, some in by_item.items()]


def _depth_first(roots: list[Node]) -> Iterator[Node]:
    waiting = roots[::-1]
    while waiting:
        checkpoint()
        node = waiting.pop()
        yield node
        waiting += reversed(node.children)
