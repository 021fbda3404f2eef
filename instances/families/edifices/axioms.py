"""The axioms of an edifice, checked on any tree of sets."""

import os
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import chain
from typing import NamedTuple

from adaptgap.instances.families.edifices.construction import Edifice, name
from adaptgap.instances.files import read_data
from adaptgap.instances.files.bounds import require_within
from adaptgap.instances.files.decoding import label
from adaptgap.instances.files.fields import as_list, as_record
from adaptgap.runtime.errors import InputError, located, quoted
from adaptgap.runtime.limits import checkpoint, report
from adaptgap.runtime.numbers import whole
from adaptgap.theory.model.sets import Element, braces, elements

MAX_SHOWN = 20  # Violations of one axiom.
MAX_VERTICES = 1_000_000


class BrokenAxiom(NamedTuple):
    axiom: str  # "complete", "root", "nested", "leaves" or "overlap".
    vertices: tuple[str, ...]
    message: str


@dataclass(frozen=True)
class Axioms:
    """What was found. It is true exactly when no axiom is broken."""

    levels: int
    vertices: int
    overlap: int  # The most elements that a leaf shares with a vertex off its path: the least s that fits.
    violations: tuple[BrokenAxiom, ...]  # Up to 20 for each axiom.

    def __bool__(self) -> bool:
        return not self.violations


@dataclass(eq=False)
class _Vertex:
    name: str
    held: frozenset[Element]
    parent: "_Vertex | None"
    depth: int
    children: list["_Vertex"] = field(default_factory=list)


def check_axioms(tree: object, *, overlap: int | None = None) -> Axioms:
    """Check that a tree of sets is an edifice, and name the vertices that break an axiom.

    `tree` is an Edifice; a mapping from vertices (tuples, with () the root) to sets; nested mappings with the
    keys "set", "children" and, optionally, "name"; or a JSON or TOML file of those. `overlap` is the bound s.
    It is an Edifice's degree by default. For any other tree, it is only measured unless it is given.
    The time is the sum, over the elements of each leaf, of the number of vertices that hold the element.

    >>> check_axioms({(): {1, 2, 3}, (0,): {1, 2}, (1,): {2, 3}}, overlap=0).violations[0].vertices
    ('v.0', 'v.1')
    """
    bound = None if overlap is None else whole(overlap, "overlap", 0)
    if isinstance(tree, Edifice):
        bound = tree.degree if bound is None else bound
        tree = tree.tree()
    vertices = _read(tree)
    leaves = [v for v in vertices if not v.children]
    largest, crowded = _overlaps(vertices, leaves, bound)
    found: dict[str, list[BrokenAxiom]] = defaultdict(list)
    depths = _odd_ones("complete", "depth", {leaf: leaf.depth for leaf in leaves})
    arities = _odd_ones("complete", "arity", {v: len(v.children) for v in vertices if v.children})
    sizes = _odd_ones("leaves", "size", {leaf: len(leaf.held) for leaf in leaves})
    for violation in chain(depths, arities, _outside(vertices), sizes, crowded):
        if len(found[violation.axiom]) < MAX_SHOWN:
            found[violation.axiom].append(violation)
    return Axioms(1 + max(v.depth for v in leaves), len(vertices), largest, tuple(chain(*found.values())))


def _odd_ones(axiom: str, what: str, values: dict[_Vertex, int]) -> Iterator[BrokenAxiom]:
    """Each vertex that differs from the commonest value, beside a vertex that has that value."""
    for usual, _ in Counter(values.values()).most_common(1):
        model = next(v for v in values if values[v] == usual)
        for v in (v for v in values if values[v] != usual):
            message = f"{quoted(v.name)} has {what} {values[v]}, but {quoted(model.name)} has {what} {usual}"
            yield BrokenAxiom(axiom, (v.name, model.name), message)


def _outside(vertices: list[_Vertex]) -> Iterator[BrokenAxiom]:
    """The universe is all that the tree mentions."""
    root = vertices[0]
    for v in vertices[1:]:
        if lacking := v.held - root.held:
            message = f"the root {quoted(root.name)} lacks {braces(lacking)}, which {quoted(v.name)} holds"
            yield BrokenAxiom("root", (root.name, v.name), message)
        if v.parent and (extra := v.held - v.parent.held):
            message = f"{quoted(v.name)} holds {braces(extra)}, outside its parent {quoted(v.parent.name)}"
            yield BrokenAxiom("nested", (v.name, v.parent.name), message)


def _overlaps(vertices: list[_Vertex], leaves: list[_Vertex], s: int | None) -> tuple[int, list[BrokenAxiom]]:
    """The most that a leaf shares with a vertex off its path, and the leaves that share more than s."""
    holders: dict[Element, list[_Vertex]] = defaultdict(list)
    for v in vertices:
        for e in v.held:
            holders[e].append(v)
    largest = 0
    found: list[BrokenAxiom] = []
    for number, leaf in enumerate(leaves):
        report("leaves checked", number, len(leaves))
        shared: Counter[_Vertex] = Counter()
        for e in leaf.held:
            checkpoint()
            shared.update(holders[e])
        above: _Vertex | None = leaf
        while above:
            shared.pop(above, 0)
            above = above.parent
        most = max(shared.values(), default=0)
        largest = max(largest, most)
        if s is not None and most > s and len(found) < MAX_SHOWN:
            v = max(shared, key=lambda v: (shared[v], -v.depth, v.name))
            both = f"{braces(leaf.held & v.held)} with {quoted(v.name)}"
            message = f"the leaf {quoted(leaf.name)} shares {both}, which is off its path: more than {s}"
            found.append(BrokenAxiom("overlap", (leaf.name, v.name), message))
    return largest, found


def _read(tree: object) -> list[_Vertex]:
    """The vertices, each after its parent."""
    if isinstance(tree, str | os.PathLike):
        with located(file=label(tree)):
            return _from_nesting(read_data(tree))
    if isinstance(tree, Mapping) and tree and all(isinstance(key, tuple) for key in tree):
        return _from_paths(tree)
    return _from_nesting(tree)


def _from_paths(tree: Mapping[tuple[int, ...], Iterable[Element]]) -> list[_Vertex]:
    made: dict[tuple[int, ...], _Vertex] = {}
    for path in sorted(tree, key=len):
        if path and path[:-1] not in made:
            raise InputError(f"the vertex {quoted(path)} has no parent", f"Add {quoted(path[:-1])}.")
        made[path] = _attached(name(path), tree[path], made[path[:-1]] if path else None)
    return list(made.values())


def _from_nesting(root: object) -> list[_Vertex]:
    vertices: list[_Vertex] = []
    waiting: list[tuple[object, str, _Vertex | None]] = [(root, "v", None)]
    for data, title, parent in waiting:  # The list grows as children are found, so nothing recurses.
        require_within(len(waiting), MAX_VERTICES, "vertices")
        with located(f"vertex {quoted(title)}"):
            fields = as_record(data, ("name", "set", "children"), required=("set",))
            children = as_list(fields.get("children", []), "children")
        vertices.append(_attached(str(fields.get("name", title)), fields["set"], parent))
        waiting += [(child, f"{title}.{j}", vertices[-1]) for j, child in enumerate(children)]
    return vertices


def _attached(title: str, held: Iterable[Element], parent: _Vertex | None) -> _Vertex:
    checkpoint()
    with located(f"vertex {quoted(title)}"):
        vertex = _Vertex(title, elements(held), parent, parent.depth + 1 if parent else 0)
    if parent:
        parent.children.append(vertex)
    return vertex
