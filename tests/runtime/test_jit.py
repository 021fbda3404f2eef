import gc
import importlib
import inspect
import os
import subprocess
import sys
import tomllib
import types
from pathlib import Path

import numba
import pytest
from numba.core import event
from packaging.requirements import Requirement

from adaptgap.runtime import jit

HEAD = "from adaptgap.runtime.jit import kernel\n"


@pytest.fixture
def outer(tmp_path, monkeypatch):
    """Import afresh, as a new process would, a kernel that calls one of another package."""
    monkeypatch.setenv("ADAPTGAP_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "far").mkdir()
    imports = f"{HEAD}from far.callee import inner\nfrom constant import TERM\n"
    (tmp_path / "caller.py").write_text(f"{imports}@kernel\ndef outer(): return inner() + TERM")

    def load(inner=1, term=0):
        (tmp_path / "far/callee.py").write_text(f"{HEAD}@kernel\ndef inner(): return {inner}")
        (tmp_path / "constant.py").write_text(f"TERM = {term}")
        for name in ("caller", "far.callee", "far", "constant"):
            sys.modules.pop(name, None)
        importlib.invalidate_caches()
        return importlib.import_module("caller").outer

    return load


def from_cache(function, answer):
    assert function() == answer
    return bool(function.stats.cache_hits)


def test_the_cache_notices_a_change_in_a_called_kernel_or_a_constant(outer, tmp_path):
    assert not from_cache(outer(), 1)
    assert from_cache(outer(), 1)
    assert not from_cache(outer(inner=22), 22)
    assert not from_cache(outer(term=300), 301)
    assert not list(tmp_path.rglob("__pycache__"))


@pytest.mark.parametrize(
    "damage",
    [
        lambda _: b"",
        lambda content: content[: len(content) // 2],
        lambda _: b"garbage\n" * 99,
        lambda content: content[:900] + bytes([content[900] ^ 1]) + content[901:],
    ],
)
def test_a_damaged_cache_is_rebuilt(outer, tmp_path, damage):
    outer()()
    for path in tmp_path.glob("cache/kernels/*"):
        path.write_bytes(damage(path.read_bytes()))
    assert not from_cache(outer(), 1)
    assert from_cache(outer(), 1)


def test_with_nowhere_to_write_every_process_compiles(outer, tmp_path):
    (tmp_path / "cache").touch()
    assert not from_cache(outer(), 1)
    assert not from_cache(outer(), 1)


def test_the_cache_keeps_only_the_latest_files(outer, tmp_path, monkeypatch):
    monkeypatch.setattr(jit, "MOST_FILES", 2)
    outer()()
    for path in tmp_path.glob("cache/kernels/*"):
        os.utime(path, (0, 0))
    outer(inner=2)()
    assert len(list(tmp_path.glob("cache/kernels/*"))) == 2
    assert from_cache(outer(inner=2), 2)


def test_without_a_compiler_another_engine_answers_and_a_kernel_says_why_not():
    program = """
import adaptgap as ag, pytest
x = ag.families.random(items=6, elements=3)
with ag.many_solves():
    assert ag.solve(x, 1).engine != "kernel"
with pytest.raises(ag.InputError, match="NUMBA_DISABLE_JIT"):
    ag.solve(x, engine="kernel")
from adaptgap.runtime.jit import kernel
with pytest.raises(ag.InputError, match="NUMBA_DISABLE_JIT"):
    kernel(lambda: 1)()
"""
    subprocess.run([sys.executable, "-c", program], env={**os.environ, "NUMBA_DISABLE_JIT": "1"}, check=True)


def test_numba_is_a_version_whose_private_parts_were_tested():
    """To admit another, run this file and those of the kernels with it, and then raise the bound."""
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text())["project"]
    bounds = [Requirement(line) for line in project["dependencies"]]
    (tested,) = [bound.specifier for bound in bounds if bound.name == "numba" and not bound.marker]
    assert numba.__version__ in tested
    assert any(bound.operator == "<" for bound in tested)


def test_plain_functions_are_compiled_to_call_others_while_the_collector_rests(monkeypatch):
    plain = types.ModuleType(__name__)
    plain.twice = twice
    monkeypatch.setattr(inspect, "getsource", lambda module: "")
    monkeypatch.setattr(jit._Cache, "load_overload", lambda *_: None)
    monkeypatch.setattr(jit._Cache, "save_overload", lambda *_: None)
    namespace = {"__name__": __name__, "once": jit.inner(lambda: 21)}
    jit.compile_into(namespace, plain, ("twice",))
    with event.install_listener("numba:run_pass", listener := CollectorListener()):
        assert namespace["twice"]() == 42
    assert listener.seen == {False}
    assert gc.isenabled()


def twice():
    return 2 * once()  # noqa: F821


class CollectorListener(event.Listener):
    seen = frozenset()

    def on_start(self, event):
        self.seen |= {gc.isenabled()}

    on_end = on_start
