"""From a command line to the one command that it names, with what every command gets around it."""

import functools
import gc
import inspect
import os
from collections.abc import Callable
from inspect import Parameter
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from adaptgap import __version__
from adaptgap.cli import flags, output, streams
from adaptgap.cli.commands import COMMANDS, GROUPS
from adaptgap.cli.overwriting import inputs_protected
from adaptgap.cli.supervision import supervised
from adaptgap.runtime import defined
from adaptgap.runtime.errors import STOPS, InputError, quoted, suggestion
from adaptgap.runtime.lazy import imported
from adaptgap.runtime.limits import seconds_left

_WITH_HELP = "Use the algorithms, quantities, families and spaces of this file. Repeatable."
_With = Annotated[list[str] | None, typer.Option("--with", metavar="FILE.py", help=_WITH_HELP)]
# What is loaded by then lasts to the end, so the collector need never search it. A user's code comes later.
_freeze = functools.cache(gc.freeze)


class _Commands(TyperGroup):
    """Imports a command only when it is asked for."""

    def list_commands(self, context: object) -> list[str]:
        return list(COMMANDS)

    def get_command(self, context: Any, name: str) -> Any:
        if name not in COMMANDS:
            if context.resilient_parsing:  # The shell is completing a word.
                return None
            raise InputError(f"there is no command {quoted(name)}", suggestion(name, COMMANDS))
        single = typer.Typer(add_completion=False, rich_markup_mode=None)
        single.command(name)(_guarded(imported(f"adaptgap.cli.commands.{name}").command))
        command = typer.main.get_command(single)
        flags.offer(flag for option in command.params for flag in (*option.opts, *option.secondary_opts))
        return command

    def format_commands(self, context: object, formatter: Any) -> None:
        for purpose, summaries in GROUPS.items():
            with formatter.section(purpose):
                formatter.write_dl([(name.ljust(8), summary) for name, summary in summaries.items()])


def _guarded(command: Callable[..., None]) -> Callable[..., None]:
    """The command as Typer must see it: with --with, and with a parameter for each flag of a group."""
    parameters = inspect.signature(command).parameters.values()
    groups = {p.name: p.annotation for p in parameters if hasattr(p.annotation, "_fields")}

    @functools.wraps(command)
    def run(**arguments: Any) -> None:
        _freeze()
        try:
            to_stdout = any(map(_is_standard_output, arguments.values()))
            with (
                inputs_protected(arguments),
                streams.results_alone(descriptor_too=not to_stdout),
                defined.scope(),
            ):
                for file in arguments["with_files"] or ():
                    with supervised(arguments.get("time_limit"), arguments.get("memory_limit")):
                        defined.load(file)
                        if arguments.get("time_limit"):
                            arguments["time_limit"] = max(0, seconds_left())
                grouped = {name: kind(*map(arguments.get, kind._fields)) for name, kind in groups.items()}
                command(**{p.name: (arguments | grouped)[p.name] for p in parameters})
        except STOPS as stop:  # A command that knows part of its answer has printed that itself.
            output.emit_partial(stop, {}, [], arguments.get("as_json", False))
        except SystemExit as stop:  # Commands leave by typer.Exit, so this status is no verdict.
            raise RuntimeError(f"the work was ended by sys.exit({stop.code!r})") from stop

    flat: list[Parameter] = []
    for parameter in parameters:
        is_group = parameter.name in groups
        flat += inspect.signature(parameter.annotation).parameters.values() if is_group else [parameter]
    flat.append(Parameter("with_files", Parameter.KEYWORD_ONLY, default=None, annotation=_With))
    vars(run)["__signature__"] = inspect.Signature([p.replace(kind=Parameter.KEYWORD_ONLY) for p in flat])
    run.__annotations__ = {p.name: p.annotation for p in flat}
    return run


def _is_standard_output(given: object) -> bool:
    """Whether it is an output such as /dev/stdout, which needs descriptor 1 to stay where it is."""
    return isinstance(given, Path) and given.exists() and os.path.samestat(given.stat(), os.fstat(1))


def _version(wanted: bool) -> None:
    if wanted:
        print(f"adaptgap {__version__}")
        raise typer.Exit


def _root(
    version: Annotated[bool, typer.Option("--version", callback=_version, help="Print the version.")] = False,
) -> None:
    """Exact optima, claim checking and counterexamples for stochastic submodular cover.

    Try: adaptgap solve example-4.1:n=6 --rounds 1
    """


def run(arguments: list[str]) -> int:
    """The status that the command chose, or 2 for a misused flag. Other failures are raised."""
    app = typer.Typer(
        cls=_Commands,
        callback=_root,
        no_args_is_help=True,
        rich_markup_mode=None,  # Plain text: users' words are never read as markup.
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
    )
    try:
        return typer.main.get_command(app)(arguments, prog_name="adaptgap", standalone_mode=False) or 0
    except Exception as error:
        # Typer exports no class for usage errors, and its versions take that class from different places.
        if getattr(error, "exit_code", None) != 2:
            raise
        error.show()  # type: ignore[attr-defined]
        return 2
