"""No import is hidden from the type checker or from import-linter, and a small job loads nothing heavy."""

import ast
import subprocess
import sys

from known import ROOT

FOLDERS = ("app", "checkers", "instances", "runtime", "theory")
HEAVY = {
    "adaptgap.theory.algorithms.running",
    "numpy",
    "numba",
    "sympy",
    "z3",
    "matplotlib",
    "igraph",
    "highspy",
    "jinja2",
    "hypothesis",
}


def imported(statements):
    """The module that each name stands for."""
    for line in statements:
        if isinstance(line, ast.Import | ast.ImportFrom):
            package = f"{line.module}." if isinstance(line, ast.ImportFrom) else ""
            yield from ((alias.asname or alias.name, package + alias.name) for alias in line.names)


def without_twin(source):
    """The lines of `lazy(...)` that are not the `else` of the same import under `if TYPE_CHECKING`."""
    nodes = list(ast.walk(ast.parse(source)))
    calls = {node for node in nodes if isinstance(node, ast.Call) and ast.unparse(node.func) == "lazy"}
    for node in nodes:
        if isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING":
            twins = {f"{name} = lazy({module!r})" for name, module in imported(node.body)}
            calls -= {line.value for line in node.orelse if ast.unparse(line) in twins}
    return sorted(call.lineno for call in calls)


def test_a_missing_or_different_twin_is_found():
    guarded = "if TYPE_CHECKING:\n    from a import b\nelse:\n    b = lazy('{}')"
    assert without_twin(guarded.format("a.b")) == []
    assert without_twin(guarded.format("a.c")) == [4]
    assert without_twin("b = lazy('a.b')") == [1]


def test_each_lazy_import_has_its_typed_twin():
    files = [file for folder in FOLDERS for file in (ROOT / folder).rglob("*.py")]
    lines = [f"{file}:{line}" for file in files for line in without_twin(file.read_bytes())]
    assert len(files) > 300 and lines == []


def test_a_small_solve_loads_nothing_heavy():
    script = "import sys, adaptgap.cli.main as m; m.execute(sys.argv[1:]); print(*sys.modules)"
    words = ["solve", ROOT / "examples" / "sensors.toml", "--rounds", "1,2"]
    printed = subprocess.check_output([sys.executable, "-c", script, *words], text=True).split()
    assert "OPT_2" in printed and not HEAVY & set(printed)
