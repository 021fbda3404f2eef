"""Every example in a docstring runs, and every public function has one."""

import doctest
import importlib
import inspect

import pytest
from known import ROOT

import adaptgap as ag


def modules_with_examples():
    for folder in ("app", "checkers", "instances", "runtime", "theory"):
        for path in sorted((ROOT / folder).rglob("*.py")):
            if ">>>" in path.read_text(encoding="utf-8"):
                parts = path.relative_to(ROOT).with_suffix("").parts
                yield ".".join(["adaptgap", *(part for part in parts if part not in ("app", "__init__"))])


def public_functions():
    for name in ag.__all__:
        value = getattr(ag, name)
        if inspect.ismodule(value):
            yield from ((f"{name}.{inner}", getattr(value, inner)) for inner in value.__all__)
        else:
            yield name, value


@pytest.mark.parametrize("name", list(modules_with_examples()))
def test_the_examples_run(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    module = importlib.import_module(name)
    result = doctest.testmod(module, extraglobs={"ag": ag}, optionflags=doctest.ELLIPSIS)
    assert result.attempted
    assert not result.failed


def test_every_public_function_has_an_example():
    functions = {name: value for name, value in public_functions() if inspect.isfunction(value)}
    assert "solve" in functions
    assert [name for name, function in functions.items() if ">>>" not in (function.__doc__ or "")] == []
