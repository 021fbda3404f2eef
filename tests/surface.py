"""The public surface as a set of lines, so that a release's can be kept in a file and compared.

It uses public names only, so any release can run it: `python tests/surface.py > surface.txt`.
"""

import contextlib
import importlib
import inspect
import io
import json
import re
import shlex
import tempfile
from pathlib import Path

import adaptgap as ag
from adaptgap.cli.main import COMMANDS, execute

EXAMPLES = Path(__file__).parent.parent / "examples"
MODULES = [
    "adaptgap.checkers.proofs.symbolic",
    "adaptgap.figures",
    "adaptgap.instances.families",
    "adaptgap.instances.families.edifices",
    "adaptgap.instances.spaces.strategies",
    "adaptgap.theory.algorithms",
]
OTHER_NAMES = ["adaptgap.checkers.methods.Statement", "adaptgap.checkers.sweeps.Sweep"]
# The library's own bookkeeping, which a user's code could see but had no use for.
PRIVATE = ("<state>.of", "<state>.asked", "<draw>.made", "<argument>.grounds", "<argument>.used")
SHAPE = "--items 3 --elements 2 --costs 1,2"
COMMAND_LINES = [
    "solve {examples}/sensors.toml --rounds 1,2",
    "solve example-4.1:n=3 --rounds 1 --model batch --failure 1/3",
    "solve example-4.1:n=3 --rounds 1 --time-limit 0",
    "evaluate example-4.1:n=3 --order X,e1,e2,e3 --distribution",
    "run greedy example-4.1:n=3 --distribution --table latex",
    "run non-adapt-greedy example-4.1:n=3",
    "run r-round example-4.1:n=3 --rounds 2 --model batch --failure 1/4",
    "run ggn example-4.1:n=3 --variant sampled --samples 50 --trials 50",
    "worst example-4.1:n=3",
    "lp example-4.1:n=3",
    "formula {examples}/symbolic.toml --rounds 1",
    "formula example-4.1 --rounds 1",
    "check --list",
    f"check 'opt(1) <= opt' 'opt <= opt(1)' {SHAPE} --table markdown",
    "check 'opt <= opt(1)' --samples 3",
    "check fact-2.2 --explain",
    f"census {SHAPE} --engine reference --table latex",
    f"census {SHAPE} --count",
    "hunt 'opt(1) <= opt' --items 3 --start example-4.1:n=2 --episodes 1 --shrink-seconds 1",
    "records gap-r1-m4 --table latex",
    "solve example-4.1:n=3 --rounds 1 --certificate {folder}/certificate.json",
    "verify {folder}/certificate.json",
    "verify --save-verifier {folder}/verifier.py",
    "make example-4.1:n=3 -o {folder}/made.json",
    "make --identify {examples}/sorting.csv -o {folder}/table.json",
    "families example-4.1",
    "families example-4.1:n=3",
    "families edifice:q=2,k=2",
    "families --axioms edifice:q=2,k=2",
    "figure gap example-4.1:n=3 -o {folder}/gap.csv",
    "export example-4.1:n=2 --to prism",
    "report fact-2.2 -o {folder}/report --time-limit 0",
]


def arguments(name, function):
    """Each argument by its name and, where it can be given so, by its place. Then those that it needs."""
    try:
        parameters = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    except ValueError:  # A class that is built in.
        return
    needed = []
    for place, parameter in enumerate(parameters):
        if parameter.kind in (parameter.POSITIONAL_OR_KEYWORD, parameter.KEYWORD_ONLY):
            yield f"{name}({parameter.name}=)"
            if parameter.default is parameter.empty:
                needed.append(parameter.name)
        if parameter.kind == parameter.POSITIONAL_OR_KEYWORD:
            yield f"{name}({parameter.name} at {place})"
    yield " ".join([name, "needs:", *needed])


def members(name, value):
    """The public members of a class or an object, but for those that Python's own types gave it."""
    kind = value if inspect.isclass(value) else type(value)
    inherited = {member for base in kind.__mro__ if base.__module__ == "builtins" for member in dir(base)}
    for member in {*dir(value), *getattr(value, "__dataclass_fields__", {})} - inherited:
        if not member.startswith("_"):
            yield f"{name}.{member}"
            if inspect.isfunction(inspect.getattr_static(kind, member, None)):
                yield from arguments(f"{name}.{member}", getattr(kind, member))


def lines_of(name, value):
    yield name
    if inspect.ismodule(value):
        for inner in value.__all__:
            yield from lines_of(f"{name}.{inner}", getattr(value, inner))
    elif inspect.isfunction(value):
        yield from arguments(name, value)
    elif inspect.isclass(value) and not issubclass(value, Warning):
        yield from arguments(name, value)
        yield from members(name, value)


def names():
    lines = {line for name in ag.__all__ for line in lines_of(name, getattr(ag, name))}
    for module in MODULES:
        lines |= {f"{module}.{name}" for name in importlib.import_module(module).__all__}
    for name in OTHER_NAMES:
        module, _, inner = name.rpartition(".")
        lines |= set(arguments(name, getattr(importlib.import_module(module), inner)))
    return lines


def handed_objects():
    """What public functions return, and what they hand to a user's code, each under a name of its own."""
    x = ag.families.example_4_1(3)
    found = {"instance": x}

    @ag.algorithm
    def first(state):
        found.setdefault("state", state)
        return state.unused[0]

    @ag.space
    def sure(draw):
        found.setdefault("draw", draw)
        return ag.Instance([ag.Item("a", draw.cost(), [(1, [1])])])

    f, [S, T] = ag.symbolic.function(), ag.symbolic.sets("S", "T")

    @ag.symbolic.lemma(f(S) <= f(S | T))
    def monotone(argument):
        found.setdefault("argument", argument)
        return argument.use("monotone", f=f, S=S, T=S | T)

    policy = ag.solve(x, rounds=1).policy
    step = policy.play(policy.start)
    edifice = ag.edifice.Edifice(q=2, k=2)
    returned = {
        "run": ag.run(first, x),
        "verdicts": ag.check("opt <= opt(1)", space=sure, samples=1),
        "hunt": ag.hunt("opt <= opt(1)", space=sure, episodes=1),
        "lemma's verdict": ag.symbolic.prove(monotone),
        "listed state": ag.states(x)[0],
        "branch": ag.states(x)[0].branches(0)[0],
        "position": policy.start,
        "step": step,
        "round": step.round,
        "exit": step.exits[0],
        "census": ag.census(ag.Shape(items=2, elements=1), engine="reference"),
        "distribution": ag.distribution(x, policy),
        "lp": ag.lp(x),
        "formula": ag.formula(EXAMPLES / "symbolic.toml"),
        "record": ag.records()[0],
        "verification": ag.verify(ag.certify(x)),
        "axioms": ag.edifice.check_axioms(edifice),
        "family": ag.families.FAMILIES["example-4.1"],
        "input error": ag.InputError("a cause"),
        "limit": ag.LimitReached("a reason"),
    }
    return returned | found


def objects():
    lines = set()
    for name, value in handed_objects().items():
        lines |= set(members(f"<{name}>", value))
        if "state" not in name:
            lines |= {
                f"<{name}> is a {kind.__name__}" for kind in (list, tuple, dict) if isinstance(value, kind)
            }
    decorated = {
        "algorithm": ag.algorithm(lambda state: None),
        "quantity": ag.quantity(lambda x: 0),
        "family": ag.family(lambda n: None),
        "space": ag.space(lambda draw: None),
        "claim": ag.claim(lambda x: True),
    }
    for name, value in decorated.items():
        lines |= {
            f"<@{name}>.{member}" for member in ("name", "id", "text", "function") if hasattr(value, member)
        }
        lines |= {f"<@{name}> can be called"} if callable(value) else set()
    return {line for line in lines if not line.startswith(PRIVATE)}


def printed(words):
    with contextlib.redirect_stdout(io.StringIO()) as out, contextlib.redirect_stderr(io.StringIO()):
        status = execute(words)
    return status, out.getvalue()


def flags():
    lines = set()
    for name in COMMANDS:
        options = printed([name, "--help"])[1].partition("\nOptions:")[2]
        for spelt in re.findall(r"^  (-\S+(?:(?:,| /) -\S+)*)", options.replace(",", " /"), re.MULTILINE):
            lines |= {f"adaptgap {name} {flag}" for flag in spelt.split(" / ")}
    return lines


def keys(path, value):
    """Each key with the type of its value. An instance's own keys belong to its file format."""
    if isinstance(value, dict) and isinstance(value.get("items"), list) and "format" in value:
        yield f"{path}: instance"
        return
    yield path if value is None else f"{path}: {type(value).__name__}"
    if value is not None:
        yield path
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from keys(f"{path}.{'<number>' if key[:1].isdigit() else key}", inner)
    elif isinstance(value, list):
        for inner in value:
            yield from keys(f"{path}[]", inner)


def json_keys():
    lines = set()
    with tempfile.TemporaryDirectory() as folder:
        for line in COMMAND_LINES:
            words = [word.format(examples=EXAMPLES, folder=folder) for word in shlex.split(line)]
            status, out = printed([*words, "--json"])
            lines |= {f"$ {line} exits {status}", *keys(f"$ {line} prints ", json.loads(out or "null"))}
    return lines


def missing(released, present):
    """The released lines that are gone. A function may need fewer arguments than it did."""
    needs = {
        name: set(rest.split())
        for name, mark, rest in (line.partition(" needs:") for line in present)
        if mark
    }

    def is_kept(line):
        name, mark, rest = line.partition(" needs:")
        return needs.get(name, {None}) <= set(rest.split()) if mark else line in present

    return sorted(line for line in released if not is_kept(line))


if __name__ == "__main__":
    print("\n".join(sorted(names() | objects() | flags() | json_keys())))
