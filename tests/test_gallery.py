"""Each file in examples/papers/ is short, uses public names alone, and comes out as it expects."""

import ast
import functools
import runpy

import pytest
from known import ROOT

import adaptgap as ag

pytestmark = pytest.mark.parametrize(
    "file", sorted((ROOT / "examples" / "papers").glob("*.py")), ids=lambda file: file.name
)


def dotted_names(source):
    """What the source reaches in adaptgap, each as the list of names after the package's."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (a.name.split(".")[1:] for a in node.names if a.name.startswith("adaptgap"))
        elif isinstance(node, ast.ImportFrom) and node.module.startswith("adaptgap"):
            yield from ([*node.module.split(".")[1:], alias.name] for alias in node.names)
        elif isinstance(node, ast.Attribute):
            assert not node.attr.startswith("_"), node.attr
            first, *rest = ast.unparse(node).split(".")
            if first in ("ag", "adaptgap") and all(map(str.isidentifier, rest)):
                yield rest


def public_part(owner, name):
    assert name in getattr(owner, "__all__", dir(owner)), name
    return getattr(owner, name)


def test_it_is_short_and_public_and_in_the_manual(file):
    source = file.read_text(encoding="utf-8")
    assert len(source.splitlines()) < 60
    assert [functools.reduce(public_part, names, ag) for names in dotted_names(source)]
    assert file.name in (ROOT / "docs" / "papers.md").read_text(encoding="utf-8")


def test_it_runs(file, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    source = file.read_text(encoding="utf-8")
    has_claims = "ag.claim" in source or "lemma(" in source
    assert has_claims or "__main__" in source
    if has_claims:
        result = cli("check", file)
        assert result.status == 0, result.out + result.err
    if "__main__" in source:
        runpy.run_path(str(file), run_name="__main__")
