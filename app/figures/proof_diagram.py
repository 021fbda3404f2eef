"""The `proofs` figure: which statement rests on which, from the top down, each with its verdict."""

import functools
import itertools
from collections.abc import Iterable, Iterator
from graphlib import TopologicalSorter

from matplotlib.axes import Axes

from adaptgap.checkers.proofs import checking
from adaptgap.checkers.proofs.lemmas import LIBRARY, from_library
from adaptgap.checkers.proofs.proof import findings
from adaptgap.checkers.verdicts import Verdict
from adaptgap.figures import diagram_key, graph_layout
from adaptgap.figures.drawings import POINTS, Box, Diagram, Drawing, Mark, Path, Words, inches
from adaptgap.figures.fonts import width_of
from adaptgap.figures.graph_layout import Slot
from adaptgap.figures.kinds import on_axes

DEFAULT = "all"
_NAME, _SMALL, _LINE, _PAD, _SIGN, _MARGIN = 8, 6.5, 8.5, 4, 8, 2  # Points.


class _Box(Slot):
    """The layout runs from left to right, so its x is our y, and its height is our width."""

    @property
    def inlet(self) -> float:
        return self.height / 2


@on_axes
def proofs(
    of: str | list[Verdict] = DEFAULT, *, width: float | None = None, ax: Axes | None = None
) -> Drawing:
    """The graph of the paper's proofs, or of those below one id, with each statement's verdict.

    It checks the proofs that it draws, unless it is given their verdicts.

    >>> ag.figures.proofs("claim-5.4").texts[0].get_text()
    'claim-5.4'
    """
    room = inches(width) * POINTS
    if isinstance(of, list) and of and all(isinstance(verdict, Verdict) for verdict in of):
        subject = "the proofs"
        verdicts = [v for v in of if v.depends_on is not None and not v.proof]
    else:
        subject = "all proofs" if of == DEFAULT else f"the proof of {of}"
        verdicts = _checked(str(of))
    shown = {verdict.id: verdict.verdict for verdict in verdicts}
    lemmas = [
        each
        for id in shown
        for each in checking.closure(from_library(id))
        if each.id in shown or not each.auxiliary
    ]
    uses = {lemma.id: checking.depends_on(lemma) for lemma in lemmas}
    own = {lemma.id: checking.postulates(checking.own_facts(lemma), "specification") for lemma in lemmas}
    header = ("statement", "verdict", "depends_on", "specifications")
    rows = [(id, shown.get(id, "not checked"), " ".join(uses[id]), " ".join(own[id])) for id in uses]
    caption = f"The graph of {subject}. An edge leads down to a statement from one that it uses."
    return Drawing(_diagram(uses, own, shown, room), [header, *rows], caption)


def _checked(id: str) -> list[Verdict]:
    lemmas = LIBRARY.values() if id == DEFAULT else checking.closure(from_library(id))
    return [Verdict(lemma.id, **findings(lemma)) for lemma in lemmas if not lemma.auxiliary or lemma.id == id]


def _nearest(uses: dict[str, list[str]]) -> dict[str, list[str]]:
    """Without the edges that a longer path implies."""

    @functools.cache
    def beneath(id: str) -> frozenset[str]:
        return frozenset(uses[id]).union(*map(beneath, uses[id]))

    return {id: [a for a in used if not any(a in beneath(b) for b in used)] for id, used in uses.items()}


def _diagram(
    uses: dict[str, list[str]], specifications: dict[str, list[str]], verdicts: dict[str, str], room: float
) -> Diagram:
    notes = {id: ", ".join(names) for id, names in specifications.items()}
    boxes = {}
    for id in TopologicalSorter(uses).static_order():
        across = 2 * _PAD + max(width_of(id, _NAME) + _SIGN, width_of(notes[id], _SMALL))
        boxes[id] = _Box(_PAD + _LINE * (1 + bool(notes[id])), across)
    for id, used in _nearest(uses).items():
        for other in used:
            boxes[other].outlets.append((boxes[other].inlet, boxes[id]))
    _lower_the_sources(boxes, uses)
    slots = graph_layout.arrange(list(boxes.values()))
    across = max(slot.y + slot.height for slot in slots)
    width = max(room, across + 2 * _MARGIN)
    for slot in slots:
        slot.x += _MARGIN
        slot.y += (width - across) / 2
    lines = [[(slot.x, slot.y), (slot.x + slot.width, slot.y)] for slot in slots if not slot.height]
    curves = [graph_layout.curve(slot, *outlet) for slot in slots for outlet in slot.outlets]
    marks: list[Mark] = [
        Path([(y, x) for x, y in line], "dark", curved=line in curves) for line in lines + curves
    ]
    for id, box in boxes.items():
        marks += _box_marks(box, id, notes[id], verdicts.get(id))
    key, bottom = diagram_key.key(
        _key(map(verdicts.get, boxes)), max(s.x + s.width for s in slots) + 4, width
    )
    return Diagram(width, bottom, [*marks, *key])


def _lower_the_sources(boxes: dict[str, _Box], uses: dict[str, list[str]]) -> None:
    """What rests on nothing goes just above its first use, or in a spare row, to save width."""
    for id, box in boxes.items():
        box.column = max((boxes[other].column + 1 for other in uses[id]), default=0)
    spare_rows = itertools.cycle(range(max(box.column for box in boxes.values()), -1, -1))
    for id, box in boxes.items():
        if not uses[id]:
            below = [target.column for _, target in box.outlets]
            box.column = min(below) - 1 if below else next(spare_rows)


def _sign(verdict: str | None) -> tuple[diagram_key.Symbol, str]:
    if verdict is None:
        return diagram_key.dots, "not checked in this run"
    return (diagram_key.tick, "proved for all sizes") if verdict == "proved" else (diagram_key.cross, verdict)


def _box_marks(box: Slot, id: str, note: str, verdict: str | None) -> Iterator[Mark]:
    left = box.y
    baseline = box.x + (box.width - _LINE * bool(note)) / 2 + 2.7
    yield Box(left, box.x, box.height, box.width, "tint", "black")
    yield Words(left + (box.height - _SIGN) / 2, baseline, id, "center", _NAME)
    yield from _sign(verdict)[0](left + box.height - _PAD - 2, baseline - 2.7)
    if note:
        yield Words(left + box.height / 2, baseline + _LINE - 0.5, note, "center", _SMALL, "dark")


def _key(verdicts: Iterable[str | None]) -> Iterator[diagram_key.Entry]:
    yield from dict.fromkeys(map(_sign, verdicts))
    yield None, "second line: the specifications used"
    yield None, "An edge that a longer path implies is left out."
