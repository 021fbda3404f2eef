"""The `policy` figure: a box for each decision, with a row for each way that it can turn out."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from graphlib import TopologicalSorter
from itertools import pairwise
from typing import Any, NamedTuple

from matplotlib.axes import Axes

from adaptgap.figures import diagram_key, graph_layout
from adaptgap.figures.decision_graph import FAIL, GOAL, DecisionBox, decisions, path_to
from adaptgap.figures.drawings import COLUMN, PAGE, POINTS, Box, Diagram, Drawing, Mark, Path, Words, inches
from adaptgap.figures.fonts import width_of, wrapped
from adaptgap.figures.graph_layout import Slot
from adaptgap.figures.kinds import on_axes
from adaptgap.figures.ratios import compared
from adaptgap.instances.sources import load
from adaptgap.runtime.atomic import PathLike
from adaptgap.runtime.errors import InputError, listed
from adaptgap.runtime.limits import checkpoint
from adaptgap.runtime.numbers import Number, short, whole
from adaptgap.theory.algorithms import Run
from adaptgap.theory.algorithms.cost_distribution import Playable
from adaptgap.theory.algorithms.running import is_algorithm, policy_of, run
from adaptgap.theory.model.copies import in_ranges
from adaptgap.theory.model.evaluation import as_policy
from adaptgap.theory.model.instance import Instance
from adaptgap.theory.model.policy import Policy
from adaptgap.theory.solvers.solve import Solution, solve

MOST_EXPLORED = 20_000  # Positions.
MOST_NODES = 200
_MOST_ROWS = 9
_LETTERS = 26  # In a line of a box.
_NAME, _SMALL, _LINE, _PAD, _SIGN, _MARGIN = 8.5, 7, 9, 3, 9, 2  # Points.
_CUT = "cut"
_SIGNS = {GOAL: diagram_key.tick, FAIL: diagram_key.cross, _CUT: diagram_key.dots}


class BoxRow(NamedTuple):
    lines: list[str]
    p: Fraction
    to: DecisionBox | str  # A decision that is shown, or a key of _SIGNS.
    on_path: bool = False


class Card(NamedTuple):
    head: list[tuple[str, float]]  # Lines, each with its size.
    rows: list[BoxRow]
    marked: bool

    @property
    def width(self) -> float:
        rows = [width_of(line + short(row.p), _SMALL) for row in self.rows for line in row.lines]
        return 2 * _PAD + max(max(rows) + 5 + _SIGN, *(width_of(*line) for line in self.head))

    @property
    def tops(self) -> list[float]:
        """Where each row begins, and where the last one ends."""
        tops = [_LINE * len(self.head) + 4.0]
        for row in self.rows:
            tops.append(tops[-1] + _LINE * len(row.lines) + 1.5)
        return tops


@on_axes
def policy(
    of: Instance | Solution | Run | Policy | PathLike = "example-4.1:n=4",
    *,
    rounds: int | None = None,
    model: str = "threshold",
    failure: Number = 0,
    algorithms: Playable | Iterable[Playable] = (),
    ties: str = "first",
    mark: object = None,
    nodes: int = 64,
    seed: int = 0,
    width: float | None = None,
    ax: Axes | None = None,
) -> Drawing:
    """A given policy, or for an instance the optimal one that `solve` finds, with equal subtrees merged.

    Given one of `algorithms`, it is that algorithm's policy on the instance, with first ties or `ties`.
    `mark` is a node or a state to mark, with the path to it, or the verdict of a lemma that fails there.
    A policy of at most `nodes` (64) decisions is drawn whole. Of a larger one, or when a `width` is given,
    it shows the likeliest decisions that fit, and marks each cut. It plays at most 20,000 positions.

    >>> ag.figures.policy("example-4.1:n=3").texts[0].get_text()
    'X'
    """
    nodes = whole(nodes, "nodes", most=MOST_NODES)
    width = None if width is None else inches(width)
    of = policy_of(of) if isinstance(of, Run) else of.policy if isinstance(of, Solution) else of
    drawn = compared(algorithms)
    if len(drawn) > 1 or (drawn and isinstance(of, Policy)):
        raise InputError("this figure shows one policy", "Give an instance, and one of `algorithms=`.")
    if ties != "first" and not any(map(is_algorithm, drawn.values())):
        raise InputError("only an algorithm has ties", "Give one of `algorithms=`, or leave out `ties=`.")
    if isinstance(of, Policy):
        if rounds is not None or model != "threshold" or failure:
            raise InputError("the policy has its own rounds", "Leave out `rounds=`, `model=` and `failure=`.")
        return drawing(of, "The given", nodes, width, mark)
    x = of if isinstance(of, Instance) else load(of)
    terms: dict[str, Any] = {"rounds": rounds, "model": model, "failure": failure}
    if not drawn:
        return drawing(solve(x, **terms).policy, "An optimal", nodes, width, mark)
    [(name, one)] = drawn.items()
    if not is_algorithm(one):
        return drawing(as_policy(x, one), f"{name}'s", nodes, width, mark)
    found = run(one, x, ties=ties, seed=seed, variant="exact", **terms)
    return drawing(policy_of(found), f"{name}'s", nodes, width, mark)


def drawing(
    policy: Policy,
    whose: str,
    nodes: int,
    width: float | None = None,
    mark: object = None,
    explored: int = MOST_EXPLORED,
) -> Drawing:
    room = (width or PAGE) * POINTS
    x = policy.instance
    root = decisions(policy, explored, [] if mark is None else path_to(policy, mark))
    what = "adaptive policy" if policy.rounds is None else f"{policy.rounds}-round {policy.model} policy"
    caption = f"{whose} {what} for {x.name or 'the instance'}."
    header = ("node", "round", "items", "threshold", "cost", "cost_to_go", "case", "probability", "next")
    if not isinstance(root, DecisionBox):
        words = "The goal is met with no item." if root == GOAL else "The policy stops at once."
        return Drawing(Diagram(COLUMN * POINTS, 20, [Words(_MARGIN, 13, words)]), [header], caption)
    reach = _reach(root)
    # A small policy is drawn whole, however large that is, unless the user has set a width.
    uncut = width is None and len(reach) <= nodes
    shown = _likeliest(reach, nodes, lambda some: uncut or _fits(_diagram(policy, some, room), room))
    return Drawing(_diagram(policy, shown, room), [header, *_data(x, reach)], caption)


def _reach(root: DecisionBox) -> dict[DecisionBox, Fraction]:
    """Every decision with its probability, each before those that it leads to."""
    parents: dict[DecisionBox, list[DecisionBox]] = {root: []}
    waiting = [root]
    for decision in waiting:
        for way in decision.ways:
            if isinstance(way.to, DecisionBox):
                waiting += [] if way.to in parents else [way.to]
                parents.setdefault(way.to, []).append(decision)
    reach = dict.fromkeys(TopologicalSorter(parents).static_order(), Fraction(0)) | {root: Fraction(1)}
    for decision in reach:
        for _, p, to, _ in decision.ways:
            if isinstance(to, DecisionBox):
                reach[to] += reach[decision] * p
    return reach


def _data(x: Instance, reach: dict[DecisionBox, Fraction]) -> Iterator[tuple[object, ...]]:
    numbers: dict[DecisionBox | str, int] = {decision: number for number, decision in enumerate(reach, 1)}
    for d in reach:
        names = ", ".join(x.items[i].name for i in d.order)
        head = (numbers[d], d.number, names, d.threshold, d.cost, d.to_go)
        yield from ((*head, " or ".join(cases), p, numbers.get(to, to)) for cases, p, to, _ in d.ways)


def _likeliest(
    reach: dict[DecisionBox, Fraction], most: int, fit: Callable[[list[DecisionBox]], bool]
) -> list[DecisionBox]:
    """Add decisions, the likeliest first, while they fit. Each comes before those that it leads to."""
    rank = {decision: number for number, decision in enumerate(reach)}
    shown = [d for d in reach if d.marked or any(way.on_path for way in d.ways)] or [next(iter(reach))]
    tried = set(shown)
    while len(shown) < most and len(tried) < 2 * most:
        checkpoint()
        targets = (row.to for decision in shown for row in _listed(decision))
        frontier = [to for to in targets if isinstance(to, DecisionBox) and to not in tried]
        if not frontier:
            break
        likeliest = max(frontier, key=reach.__getitem__)
        tried.add(likeliest)
        more = sorted([*shown, likeliest], key=rank.__getitem__)
        if fit(more):
            shown = more
    return shown


def _fits(diagram: Diagram, room: float) -> bool:
    return diagram.width <= room and diagram.height <= max(1.1 * room, 400)


def _listed(decision: DecisionBox) -> list[BoxRow]:
    """The rows of a box. If there are too many, the least likely share one."""
    ways = list(decision.ways)
    if len(ways) == 1 and len(ways[0].cases) > 1:
        return [BoxRow(["any outcome"], ways[0].p, ways[0].to, ways[0].on_path)]
    ranked = sorted(ways, key=lambda way: (not way.on_path, -way.p))
    kept = ways if len(ways) <= _MOST_ROWS else ranked[: _MOST_ROWS - 1]
    rows = [BoxRow(_case_lines(way.cases), way.p, way.to, way.on_path) for way in ways if way in kept]
    others = [way for way in ways if way not in kept]
    if others:
        count = sum(len(way.cases) for way in others)
        rows.append(BoxRow([f"{count:,} more cases"], sum((way.p for way in others), Fraction(0)), _CUT))
    return rows


def _case_lines(cases: tuple[str, ...]) -> list[str]:
    joined = " or ".join(cases)
    if len(joined) <= _LETTERS or len(cases) == 1:
        return wrapped(joined, _LETTERS + 4, 2)
    others = cases[1:] if len(cases) <= 3 else [f"{len(cases) - 1:,} more"]
    parts = [cases[0], *(f"or {other}" for other in others)]
    return [line for part in parts for line in wrapped(part, _LETTERS + 4, 2)]


def _card(policy: Policy, decision: DecisionBox, shown: list[DecisionBox]) -> Card:
    head = [] if decision.number is None else [(_round_title(policy, decision), float(_SMALL))]
    names = [policy.instance.items[i].name for i in decision.order]
    ordering = names[0] if len(names) == 1 else listed(in_ranges(names), 14)
    head += [(line, _NAME) for line in wrapped(ordering, _LETTERS, 4)]
    # Each cost has a line of its own, so that six boxes fit across a page.
    head.append((f"cost {short(decision.cost, 7)}", _SMALL))
    if decision.to_go is not None:
        head.append((f"to go {short(decision.to_go, 7)}", _SMALL))
    rows = [row if row.to in (*shown, GOAL, FAIL) else row._replace(to=_CUT) for row in _listed(decision)]
    return Card(head, rows, decision.marked)


def _round_title(policy: Policy, decision: DecisionBox) -> str:
    if policy.model == "batch":
        return f"batch {decision.number}"
    if decision.threshold is not None:
        return f"round {decision.number}, until f ≥ {short(decision.threshold)}"
    return f"round {decision.number}" + (", with early stops" if decision.stops else "")


def _diagram(policy: Policy, shown: list[DecisionBox], room: float) -> Diagram:
    cards = {decision: _card(policy, decision, shown) for decision in shown}
    slots = {decision: Slot(card.width, card.tops[-1]) for decision, card in cards.items()}
    for decision, card in cards.items():
        for row, (top, bottom) in zip(card.rows, pairwise(card.tops), strict=True):
            if isinstance(row.to, DecisionBox):
                slots[decision].outlets.append(((top + bottom) / 2, slots[row.to]))
    placed = graph_layout.arrange(list(slots.values()))
    used = max(slot.x + slot.width for slot in placed)
    width = max(used + 2 * _MARGIN, min(room, COLUMN * POINTS))
    for slot in placed:
        slot.x += (width - used) / 2
        slot.y += _MARGIN
    marks: list[Mark] = [Path([(s.x, s.y), (s.x + s.width, s.y)], "dark") for s in placed if not s.height]
    for slot in placed:
        marks += [Path(graph_layout.curve(slot, *outlet), "dark", curved=True) for outlet in slot.outlets]
    for decision, card in cards.items():
        marks += _card_marks(card, slots[decision])
    key, bottom = diagram_key.key(_key(cards), max(slot.y + slot.height for slot in placed) + 4, width)
    return Diagram(width, bottom, [*marks, *key])


def _card_marks(card: Card, slot: Slot) -> Iterator[Mark]:
    x, y = slot.x, slot.y
    right = x + slot.width
    yield Box(x, y, slot.width, card.tops[0], "amber" if card.marked else "tint")
    for number, (line, size) in enumerate(card.head, 1):
        colour = "black" if size == _NAME else "dark"
        yield Words(x + _PAD, y + number * _LINE, line, size=size, colour=colour)
    for row, (top, bottom) in zip(card.rows, pairwise(card.tops), strict=True):
        middle = y + (top + bottom) / 2
        if row.on_path:
            colour = "cream" if isinstance(row.to, DecisionBox) else "amber"  # A marked leaf has no box.
            yield Box(x, y + top, slot.width, bottom - top, colour)
        yield Path([(x, y + top), (right, y + top)], "grey", 0.3)
        for number, line in enumerate(row.lines, 1):
            yield Words(x + _PAD, y + top + number * _LINE - 1.4, line, size=_SMALL)
        yield Words(right - _SIGN - _PAD, middle + 2.35, short(row.p), "right", _SMALL)
        if isinstance(row.to, DecisionBox):
            yield Path([(right - _SIGN + 0.5, middle), (right, middle)], "dark")
        else:
            yield from _SIGNS[row.to](right - _SIGN / 2 - 1.5, middle)
    yield Box(x, y, slot.width, slot.height, edge="black", weight=1.5 if card.marked else 0.5)


def _key(cards: dict[DecisionBox, Card]) -> Iterator[diagram_key.Entry]:
    """Only the signs that occur, the mark of a cut with the probability of meeting one."""
    reach: dict[DecisionBox | str, Fraction] = defaultdict(Fraction, {next(iter(cards)): Fraction(1)})
    for decision, card in cards.items():
        for row in card.rows:
            reach[row.to] += reach[decision] * row.p
    meanings = {
        GOAL: "goal reached",
        FAIL: "stops short",
        _CUT: f"cut off (probability {short(reach[_CUT], 7)})",
    }
    yield from ((_SIGNS[to], meanings[to]) for to in _SIGNS if reach[to])
    if any(card.marked or any(row.on_path for row in card.rows) for card in cards.values()):
        yield diagram_key.swatch("amber"), "marked node"
    yield None, "to go: expected cost from this box on"
