"""`adaptgap make`"""

from pathlib import Path
from typing import Annotated

import typer

from adaptgap.cli import options, output
from adaptgap.cli.options import argument, flag
from adaptgap.instances import files, sources
from adaptgap.instances.files.repairs import with_backstop
from adaptgap.instances.files.syntax import JsonObject
from adaptgap.instances.files.tables import Choices, Hypotheses, read_table
from adaptgap.instances.reductions.boolean import from_formula
from adaptgap.instances.reductions.identification import identification
from adaptgap.runtime.errors import InputError, listed, quoted
from adaptgap.runtime.numbers import text
from adaptgap.theory.model.copies import in_ranges
from adaptgap.theory.model.instance import Instance


def command(
    *,
    source: Annotated[str | None, argument("[FAMILY]", "Like edifice:q=3,k=2, or a file to convert.")] = None,
    file: Annotated[Path | None, flag("FILE", "A .json, .toml or .csv file.", "-o", "--output")] = None,
    evaluate: Annotated[str | None, flag("FORMULA", 'Evaluate "a & b | ~c", or a .cnf file.')] = None,
    identify: Annotated[str | None, flag("TABLE", "Find a table's true row by testing columns.")] = None,
    p: Annotated[list[str] | None, flag("[NAME=]P", "A variable's chance (default 1/2).", "--p")] = None,
    cost: Annotated[list[str] | None, flag("[NAME=]COST", "The cost of a test (default 1).")] = None,
    names: Annotated[str | None, flag("COLUMN", "The column that names the rows.")] = None,
    no_names: Annotated[bool, typer.Option("--no-names", help="No column names the rows.")] = False,
    prior: Annotated[str | None, flag("COLUMN", "The column of probabilities or counts.")] = None,
    ignore: Annotated[list[str] | None, flag("COLUMN", "A column to leave out. Repeatable.")] = None,
    test: Annotated[list[str] | None, flag("COLUMN", "A column that is a test, or '*' for all.")] = None,
    header: Annotated[bool | None, typer.Option(help="Whether the table's first row holds titles.")] = None,
    merge: Annotated[bool, typer.Option("--merge", help="Count rows that no test splits as one.")] = False,
    repairs: options.Repairs,
    as_json: options.Json = False,
) -> None:
    """Write an instance file: of a family, a Boolean formula or a table of hypotheses.

    Without -o, print it as JSON. A COLUMN is a title, or a number from 1.

    \b
    adaptgap make edifice:q=3,k=2 -o edifice.json
    adaptgap make --evaluate "a & b | ~c" --p 1/3 --p a=1/2 --cost a=2 -o formula.json
    adaptgap make --identify examples/sorting.csv -o sorting.json
    """
    if [source, evaluate, identify].count(None) != 2:
        remedy = "`adaptgap families` lists the families."
        raise InputError("give one of FAMILY, --evaluate FORMULA and --identify TABLE", remedy)
    choices = Choices(False if no_names else names, prior, ignore or (), test or (), header)
    for start, given, fits, home in (
        ("--p goes", p, evaluate is not None, "--evaluate"),
        ("--cost goes", cost, source is None, "--evaluate or --identify"),
        ("--merge and the flags for columns go", merge or choices != Choices(), identify, "--identify"),
        ("--names goes", names, not no_names, "a table that has names, and --no-names says it has none"),
    ):
        if given and not fits:
            raise InputError(f"{start} with {home}", "Leave it out.")
    chance, chances = _assignments(p, "--p", "1/2")
    price, prices = _assignments(cost, "--cost", "1")
    data: JsonObject = {}
    if source is not None:
        x = sources.load(source, **repairs._asdict())
    elif evaluate is not None:
        x = from_formula(evaluate, p=chance, probabilities=chances, cost=price, costs=prices)
    else:
        table = read_table(str(identify), choices, normalize=repairs.normalize, merge=merge)
        x = identification(table, price, prices)
        data["table"] = _understood(table)
    if repairs.backstop and source is None:
        x = with_backstop(x)
    lines = [f"{role.capitalize()}: {meaning}." for role, meaning in data.get("table", {}).items()]
    if file is None or str(file) == "-":
        typer.echo("\n".join(lines), err=True, nl=bool(lines))
        output.emit(files.to_dict(x), [], as_json=True)
        return
    files.save(x, file)
    data |= {"files": [str(file)], "instance": files.to_dict(x) if as_json else None}
    output.emit(data, [*lines, f"Wrote {file}: {_summary(x)}."], as_json)


def _understood(table: Hypotheses) -> dict[str, str]:
    """What each column was taken for. A test's number of results gives away one that is no test."""
    roles = table.roles
    counts = {test: len({row.results[k] for row in table.rows}) for k, test in enumerate(table.tests)}
    tests = [test if n == 2 else f"{test} ({n} result{'s' * (n > 1)})" for test, n in counts.items()]
    return {
        "names": str(roles.names or "none, so the rows are numbered"),
        "prior": str(roles.prior or "the rows are equally likely"),
        "tests": listed(tests, 40),
    } | ({"ignored": listed(roles.ignored)} if roles.ignored else {})


def _assignments(given: list[str] | None, place: str, default: str) -> tuple[str, dict[str, str]]:
    """The value for all names, and the values for single ones."""
    values: dict[str, str] = {}
    for assignment in given or []:
        name, _, value = (part.strip() for part in assignment.rpartition("="))
        if values.setdefault(name, value) != value:
            raise InputError(f"{quoted(name) if name else 'the default'} has two values", "Keep one.", place)
    return values.pop("", default), values


def _summary(x: Instance) -> str:
    items = (
        f"{len(x.items):,} item{'s' * (len(x.items) != 1)} ({listed(in_ranges(i.name for i in x.items), 8)})"
    )
    if x.bits is not None:
        return f"{items}, {len(x.bits):,} hidden bits, Q = {text(x.Q)}"
    scenarios = "" if x.scenarios is None else f", {len(x.scenarios):,} scenarios"
    return f"{items}{scenarios}, Q = {text(x.Q)}"
