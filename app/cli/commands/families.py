"""`adaptgap families`: list the families, describe one instance of them, or check a tree of sets."""

from typing import Annotated

import typer

from adaptgap.cli import options, output
from adaptgap.cli.options import argument, flag
from adaptgap.cli.output import Shown
from adaptgap.instances import families
from adaptgap.instances.families import registry
from adaptgap.instances.families.edifices import Edifice, check_axioms, path_cost
from adaptgap.runtime.errors import InputError, located
from adaptgap.runtime.numbers import short, text, with_decimal


def command(
    *,
    family: Annotated[str | None, argument("[FAMILY]", "A name, or an instance: edifice:q=101,k=5.")] = None,
    axioms: Annotated[str | None, flag("TREE", "Check the axioms on a file or on edifice:q=4,k=3.")] = None,
    overlap: Annotated[int | None, flag("S", "With --axioms: the most that a leaf may share.")] = None,
    limits: options.Limits,
    as_json: options.Json = False,
) -> None:
    """List the families of instances, with their parameters.

    Given an edifice of any size, print that size and the exact costs of its two path policies. With --axioms,
    check that a tree of sets is an edifice, and exit with 1 if it is not.
    """
    if axioms is not None and family is not None:
        raise InputError("--axioms takes the tree itself", "Write: adaptgap families --axioms TREE.")
    if axioms is None and overlap is not None:
        raise InputError("--overlap is for --axioms", "Add --axioms TREE, or leave it out.")
    with limits.applied():
        if axioms is not None:
            data, lines = _checked(axioms, overlap)
        elif family is not None and families.parse(family)[1]:
            data, lines = _described(family)
        else:
            data, lines = _listed(
                [families.parse(name)[0] for name in ([family] if family else registry.names())]
            )
    output.emit(data, lines, as_json)
    if data.get("valid") is False:
        raise typer.Exit(1)


def _listed(some: list[families.Family]) -> Shown:
    entries = []
    lines = []
    for family in some:
        defaults = family.defaults
        known = [{"name": n, "meaning": m, "default": defaults.get(n)} for n, m in family.parameters.items()]
        entry = {"name": family.name, "summary": family.summary, "example": family.example}
        entries.append(entry | {"parameters": known})
        status = {name: f"default {value}" for name, value in defaults.items()}
        rows = [[f"  {n}", status.get(n, "required"), meaning] for n, meaning in family.parameters.items()]
        lines += [f"{family.name}: {family.summary}", *output.columns(rows), f"  Try {family.example}", ""]
    return {"families": entries}, lines[:-1]


def _edifice(source: str) -> Edifice | None:
    family, given = families.parse(source, complete=True)
    with located(file=family.name):
        return Edifice(**given) if family.name == "edifice" else None


def _described(source: str) -> Shown:
    edifice = _edifice(source)
    if edifice is None:
        x = families.build(source)
        data = {"name": x.name, "items": len(x.items), "elements": len(x.universe), "goal": x.Q}
        return data, [f"{x.name}: {len(x.items):,} items on {len(x.universe):,} elements, Q = {text(x.Q)}"]
    size = edifice.size
    costs = {str(r): path_cost(edifice, r) for r in (edifice.k, edifice.k + 1)}
    lines = [
        f"{edifice}: {short(size.items)} items on {short(size.elements)} elements"
        + ("" if size.buildable else " (too large to build)"),
        "Following the realized path, which bounds each optimum from above:",
        *(f"  {r} round{'s' * (r != '1')}: {with_decimal(cost)}" for r, cost in costs.items()),
    ]
    counts = {"items": size.items, "elements": size.elements, "buildable": size.buildable}
    return {"name": str(edifice), **counts, "path_costs": costs}, lines


def _checked(source: str, overlap: int | None) -> Shown:
    tree = (families.is_family(source) and _edifice(source)) or source
    found = check_axioms(tree, overlap=overlap)
    data = {**vars(found), "valid": bool(found), "violations": [v._asdict() for v in found.violations]}
    if not found:
        return data, ["Not an edifice:", *(f"  {v.axiom}: {v.message}" for v in found.violations)]
    line = f"An edifice with {found.levels} levels, {found.vertices:,} vertices and s = {found.overlap}."
    if overlap is None and not isinstance(tree, Edifice):
        line += " That s was measured: give --overlap to require a bound."
    return data, [line]
