import json
import os
import re
import shlex
import sys
from fractions import Fraction

import nbformat
import pytest
from browser import needs_browser, shown
from known import ROOT
from nbclient import NotebookClient
from typesetting import marked_up

import adaptgap as ag
from adaptgap.checkers.verdicts import Verdict
from adaptgap.reporting import html_views


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report") / "new"
    result = ag.report(folder, claims=["threshold-below-batch", "greedy-log"])
    assert sorted(result.files) == sorted(path for path in folder.rglob("*") if path.is_file())
    return folder


def test_the_page_links_to_every_file_and_to_nothing_else(folder):
    html = (folder / "index.html").read_text(encoding="utf-8")
    links = {
        link for link in re.findall(r'(?:href|src)="([^"]*)"', html) if not link.startswith(("#", "data:"))
    }
    files = {path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()}
    assert links == files - {"index.html"}
    assert {f"figures/{kind}.pdf" for kind in ("gap", "policy", "growth", "edifice", "census")} <= links


def test_the_witness_on_the_page_refutes(folder):
    [file] = folder.glob("instances/*greedy-log-witness.json")
    x = ag.load(file)
    assert ag.run("greedy", x).cost > ag.solve(x).cost * Fraction(11, 10)
    assert json.loads((folder / "verdicts.json").read_text())["claims"][-1]["verdict"] == "refuted"


def test_each_command_draws_its_figure(folder, cli, tmp_path):
    commands = re.findall(
        r"<pre>adaptgap (.*) -o (.*)\.pdf</pre>", (folder / "index.html").read_text("utf-8")
    )
    assert len(commands) == len(list(folder.glob("figures/*.pdf")))
    for command, name in commands:
        assert cli(*shlex.split(command), "-o", tmp_path / "again.csv").status == 0
        assert (tmp_path / "again.csv").read_bytes() == (folder / "figures" / f"{name}.csv").read_bytes()


@needs_browser
def test_a_browser_shows_every_figure_and_keeps_names_as_text(folder, tmp_path):
    x = marked_up()
    verdict = Verdict("<b>", "refuted", "<i>", witness=x, statement="<i>", figures=({"<b>": "<i>"},))
    section = html_views.page(verdicts=[verdict], files={0: {"witness": "w.json"}}).partition("<body>")[2]
    probe = """<script>onload = () => document.title = [
        [...document.images].filter(image => image.naturalWidth).length,
        document.querySelectorAll("b, i").length,
        document.documentElement.scrollWidth <= innerWidth]</script>"""
    html = (folder / "index.html").read_text("utf-8").replace("</body>", probe + section)
    (tmp_path / "probe.html").write_text(html, "utf-8")
    page = shown((tmp_path / "probe.html").as_uri(), tmp_path / "profile")
    assert f"<title>{len(list(folder.glob('figures/*.pdf')))},0,true</title>" in page


def test_a_stopped_report_says_so(cli, tmp_path):
    found = cli("report", "-o", tmp_path, "--time-limit", 0.2, "--json")
    assert found.status == 3 and found.json["partial"]
    assert "PARTIAL" in (tmp_path / "index.html").read_text("utf-8")


def test_a_file_is_no_folder(cli, tmp_path):
    (tmp_path / "taken").write_text("")
    assert cli("report", "-o", tmp_path / "taken").status == 2


def test_the_example_notebook_runs_and_displays(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", os.pathsep.join([os.path.dirname(sys.executable), os.environ["PATH"]]))
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    notebook = nbformat.read(ROOT / "examples" / "notebook.ipynb", as_version=4)
    notebook.cells.append(nbformat.v4.new_code_cell("[1, 2]"))
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": str(tmp_path)}}).execute()
    outputs = [cell.outputs[-1] for cell in notebook.cells if cell.cell_type == "code"]
    instance, solution, policy, verdicts, figure, table, plain_list = outputs
    assert "east post" in instance.data["text/html"]
    assert "<table>" in solution.data["text/html"] and "<img" in policy.data["text/html"]
    assert "refuted" in verdicts.data["text/html"] and "witness" in verdicts.data["text/html"]
    assert "image/png" in figure.data and "toprule" in table.text
    assert "text/html" not in plain_list.data
